//! Decodes still pictures with ffmpeg, without scaling them or converting their colour space.

use super::decoder::{DecodeRequest, VideoDecoder};
use super::probe::Probe;
use super::sample_format::SampleFormat;
use crate::support::diagnostics::Diagnostics;
use crate::support::error::{Error, InFile, Result};
use crate::support::geometry::Size;
use crate::support::limits;
use std::path::{Path, PathBuf};
use std::sync::Arc;

/// An RGBA picture with 16 bits for each channel.
pub type Rgba16Image = image::ImageBuffer<image::Rgba<u16>, Vec<u16>>;

/// A run of ffmpeg that decodes one or more still pictures from a file.
pub struct StillDecoder {
    /// This is `None` after a failure.
    decoder: Option<VideoDecoder>,
    samples: Arc<SampleFormat>,
    name: PathBuf,
}

impl StillDecoder {
    /// Starts to decode `streams`, one after the other. With `auto_rotate`, ffmpeg applies their orientation tags.
    pub fn start(
        probe: &Probe,
        path: &Path,
        name: &Path,
        streams: &[usize],
        auto_rotate: bool,
    ) -> Result<Self> {
        let samples = Arc::new(SampleFormat::for_stills(&probe.stream).in_file(name)?);
        let mut options = probe.options.clone();
        if !auto_rotate {
            options.push("-noautorotate".to_owned());
        }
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

    /// Ends the run. Returns whether there are more pictures, and whether ffmpeg found an ICC profile.
    pub fn finish(mut self, diagnostics: &Diagnostics) -> (bool, bool) {
        let Some(mut decoder) = self.decoder.take() else { return (false, false) };
        let has_more = decoder.next().is_some();
        let has_profile = Arc::clone(&decoder.has_profile);
        if !has_more && let Some(error) = decoder.finish().errors.first() {
            diagnostics.note_about(
                &self.name,
                format!("it is damaged or cut short, and may be shown wrong: {error}"),
            );
        }
        (has_more, has_profile.get().is_some())
    }
}
