//! Still pictures through ffmpeg, at their own size and with their own values.

use super::decoder::{Decoder, Request};
use super::probe::Probe;
use super::samples::Samples;
use crate::support::error::{Error, InFile, Result};
use crate::support::limits;
use crate::support::notes::Notes;
use std::path::{Path, PathBuf};
use std::sync::Arc;

pub type Wide = image::ImageBuffer<image::Rgba<u16>, Vec<u16>>;

pub struct Pictures {
    decoder: Option<Decoder>,
    samples: Arc<Samples>,
    name: PathBuf,
}

impl Pictures {
    /// The pictures of `streams`, one stream after the other. With `upright`, ffmpeg may turn them.
    pub fn start(probe: &Probe, path: &Path, name: &Path, streams: &[usize], upright: bool) -> Result<Self> {
        let samples = Arc::new(Samples::for_stills(&probe.stream).in_file(name)?);
        let mut options = probe.options.clone();
        options.extend((!upright).then(|| "-noautorotate".to_owned()));
        let inputs: String = streams.iter().map(|stream| format!("[0:{stream}]")).collect();
        let joined = if streams.len() > 1 { format!("concat=n={},", streams.len()) } else { String::new() };
        let graph = format!("{inputs}{joined}{}", samples.filter("w=iw:h=ih"));
        let request = Request { path, name, piped: None, options, graph, largest: [limits::PICTURE_SIDE; 2] };
        Ok(Self { decoder: Some(Decoder::start(request, &samples)?), samples, name: name.to_owned() })
    }

    pub fn next(&mut self) -> Result<Wide> {
        match self.decoder.as_mut().and_then(Decoder::next) {
            Some(Ok(decoded)) => Ok(self.samples.picture(decoded.size, &decoded.data)),
            _ => {
                let reason = self.decoder.take().map(Decoder::finish).unwrap_or_default().reason();
                Err(Error::file(&self.name, format!("ffmpeg cannot decode it: {reason}")))
            }
        }
    }

    /// Whether there are more pictures, and whether ffmpeg has met an ICC profile.
    pub fn finish(mut self, notes: &Notes) -> (bool, bool) {
        let Some(mut decoder) = self.decoder.take() else { return (false, false) };
        let (has_more, has_profile) = (decoder.next().is_some(), Arc::clone(&decoder.has_profile));
        if !has_more && let Some(error) = decoder.finish().errors.first() {
            notes.about(&self.name, format!("it is damaged or cut short, and may be shown wrong: {error}"));
        }
        (has_more, has_profile.get().is_some())
    }
}
