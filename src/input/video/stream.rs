//! A video that is still arriving, as pictures at its own size.

use super::decoder::{DecodeRequest, VideoDecoder};
use super::file::VideoFile;
use super::filter_graph;
use super::probe::Probe;
use super::sample_format::SampleFormat;
use crate::input::framing::{Fit, Framing};
use crate::support::diagnostics::Diagnostics;
use crate::support::error::{Error, InFile, Result};
use crate::support::geometry::Size;
use crate::support::limits;
use image::RgbaImage;
use std::io::Read;
use std::path::Path;
use std::sync::Arc;

/// `probe` is of the start, which is at `path`. `show` hears each picture and its seconds from the first, until it
/// gives false.
pub fn stream(
    pipe: Box<dyn Read + Send>,
    path: &Path,
    name: &Path,
    probe: Probe,
    notes: &Diagnostics,
    mut show: impl FnMut(Option<f64>, RgbaImage) -> bool,
) -> Result<()> {
    let video = VideoFile::new(path, name, probe, true, notes)?;
    let (stream, max_size) = (&video.probe.stream, Size::new(limits::MAX_PANEL_SIDE, limits::MAX_PANEL_SIDE));
    let converter =
        video.tags.converter(stream.is_grey()).inspect_err(|reason| notes.note_about(name, reason));
    let samples = Arc::new(SampleFormat::choose(stream, false, converter.ok().flatten()).in_file(name)?);
    let graph = filter_graph::filters(
        &video,
        &Framing { canvas: max_size, fit: Fit::None, background: [0; 3], refresh_hz: 1.0 },
        &samples,
    );
    // Else ffmpeg listens for five seconds first, and holds back a frame for each of its threads.
    let options = ["-analyzeduration", "200000", "-thread_type", "slice"].map(str::to_owned).to_vec();
    let piped = Some((video.probe.container(), pipe));
    let (mut decoder, mut origin) =
        (VideoDecoder::start(DecodeRequest { path, name, piped, options, graph, max_size }, &samples)?, None);
    while let Some(frame) = decoder.next().transpose().in_file(name)? {
        let seconds = frame.time.map(|time| time - *origin.get_or_insert(time));
        if !show(seconds, samples.srgb(frame.size, &frame.data)) {
            return Ok(());
        }
        decoder.recycle(frame.data);
    }
    decoder
        .finish()
        .failure
        .map_or(Ok(()), |reason| Err(Error::file(name, format!("ffmpeg failed: {reason}"))))
}
