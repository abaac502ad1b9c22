//! Still pictures through ffmpeg, at their own size and with their own values.

use super::decoder::{DecodeRequest, VideoDecoder};
use super::probe::Probe;
use super::sample_format::SampleFormat;
use crate::support::diagnostics::Diagnostics;
use crate::support::error::{Error, InFile, Result};
use crate::support::geometry::Size;
use crate::support::limits;
use std::path::{Path, PathBuf};
use std::sync::Arc;

pub type Rgba16Image = image::ImageBuffer<image::Rgba<u16>, Vec<u16>>;

/// Decodes still images with ffmpeg.
pub struct StillDecoder {
    decoder: Option<VideoDecoder>,
    samples: Arc<SampleFormat>,
    name: PathBuf,
}

impl StillDecoder {
    /// The pictures of `streams`, one stream after the other. With `upright`, ffmpeg may turn them.
    pub fn start(probe: &Probe, path: &Path, name: &Path, streams: &[usize], upright: bool) -> Result<Self> {
        let samples = Arc::new(SampleFormat::for_stills(&probe.stream).in_file(name)?);
        let mut options = probe.options.clone();
        options.extend((!upright).then(|| "-noautorotate".to_owned()));
        let inputs: String = streams.iter().map(|stream| format!("[0:{stream}]")).collect();
        let joined = if streams.len() > 1 { format!("concat=n={},", streams.len()) } else { String::new() };
        let graph = format!("{inputs}{joined}{}", samples.filter("w=iw:h=ih"));
        let request = DecodeRequest {
            path,
            name,
            piped: None,
            options,
            graph,
            max_size: Size::new(limits::MAX_PICTURE_SIDE, limits::MAX_PICTURE_SIDE),
        };
        Ok(Self { decoder: Some(VideoDecoder::start(request, &samples)?), samples, name: name.to_owned() })
    }

    pub fn next(&mut self) -> Result<Rgba16Image> {
        match self.decoder.as_mut().and_then(VideoDecoder::next) {
            Some(Ok(decoded)) => Ok(self.samples.picture(decoded.size, &decoded.data)),
            _ => {
                let reason =
                    self.decoder.take().map(VideoDecoder::finish).unwrap_or_default().no_frames_reason();
                Err(Error::file(&self.name, format!("ffmpeg cannot decode it: {reason}")))
            }
        }
    }

    /// Whether there are more pictures, and whether ffmpeg has met an ICC profile.
    pub fn finish(mut self, diagnostics: &Diagnostics) -> (bool, bool) {
        let Some(mut decoder) = self.decoder.take() else { return (false, false) };
        let (has_more, has_profile) = (decoder.next().is_some(), Arc::clone(&decoder.has_profile));
        if !has_more && let Some(error) = decoder.finish().errors.first() {
            diagnostics.note_about(
                &self.name,
                format!("it is damaged or cut short, and may be shown wrong: {error}"),
            );
        }
        (has_more, has_profile.get().is_some())
    }
}
