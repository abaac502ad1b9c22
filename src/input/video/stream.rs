//! Decodes a video that is still arriving through a pipe, into pictures of its own size.

use super::decoder::{DecodeRequest, VideoDecoder};
use super::file::VideoFile;
use super::filter_graph;
use super::probe::Probe;
use super::sample_format::SampleFormat;
use crate::content::framing::{Fit, Framing};
use crate::support::diagnostics::Diagnostics;
use crate::support::error::{Error, InFile, Result};
use crate::support::geometry::Size;
use crate::support::limits;
use image::RgbaImage;
use std::io::Read;
use std::ops::ControlFlow;
use std::path::Path;
use std::sync::Arc;

/// Calls `show` with each picture and its time in seconds after the first, until `show` says to stop.
///
/// `pipe` gives the whole video. `path` is a copy of its start, which `probe` describes.
pub fn stream(
    pipe: Box<dyn Read + Send>,
    path: &Path,
    name: &Path,
    probe: Probe,
    diagnostics: &Diagnostics,
    mut show: impl FnMut(Option<f64>, RgbaImage) -> ControlFlow<()>,
) -> Result<()> {
    let video = VideoFile::new(path, name, probe, true, diagnostics)?;
    let converter = video.srgb_converter(diagnostics);
    let samples = Arc::new(SampleFormat::choose(&video.probe.stream, false, converter).in_file(name)?);
    let max_size = Size::new(limits::MAX_PANEL_SIDE, limits::MAX_PANEL_SIDE);
    let unscaled = Framing { canvas: max_size, fit: Fit::None, background: [0; 3], refresh_hz: 1.0 };
    let graph = filter_graph::filters(&video, &unscaled, &samples);
    // Without these options, ffmpeg first analyses five seconds, and then delays by one frame for each thread.
    let options = ["-analyzeduration", "200000", "-thread_type", "slice"].map(str::to_owned).to_vec();
    let piped = Some((video.probe.container(), pipe));
    let mut decoder =
        VideoDecoder::start(DecodeRequest { path, name, piped, options, graph, max_size }, &samples)?;
    let mut first_time = None;
    while let Some(frame) = decoder.next().transpose().in_file(name)? {
        let seconds = frame.time.map(|time| time - *first_time.get_or_insert(time));
        if show(seconds, samples.srgb(frame.size, &frame.data)).is_break() {
            return Ok(());
        }
        decoder.recycle(frame.data);
    }
    match decoder.finish().failure {
        Some(reason) => Err(Error::file(name, format!("ffmpeg failed: {reason}"))),
        None => Ok(()),
    }
}
