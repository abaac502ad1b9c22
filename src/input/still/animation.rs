//! Animated GIF, PNG and WebP, decoded a frame at a time.

use super::common::{self, damaged, decoder_limits, format_of};
use super::presentation::Presentation;
use crate::emulator::frame::Frame;
use crate::input::Source;
use crate::input::framing::Framing;
use crate::support::error::Result;
use crate::support::notes::Notes;
use image::codecs::{gif::GifDecoder, png::PngDecoder, webp::WebPDecoder};
use image::{AnimationDecoder, Frames, ImageDecoder, ImageFormat};
use std::io::Cursor;
use std::path::{Path, PathBuf};
use std::sync::Arc;

#[derive(Clone)]
pub struct Animation {
    bytes: Arc<[u8]>,
    name: PathBuf,
    /// When each frame ends, in seconds.
    ends: Vec<f64>,
}

/// The frames of a file, unless its header says that it is a still.
fn frames(bytes: &Arc<[u8]>, name: &Path) -> Result<Option<(Frames<'static>, Presentation)>> {
    let (reader, damaged) = (Cursor::new(Arc::clone(bytes)), |error| damaged(name, error));
    Ok(match format_of(bytes) {
        Some(ImageFormat::Gif) => {
            let mut decoder = GifDecoder::new(reader).map_err(damaged)?;
            let presentation = common::presentation(bytes, &mut decoder, name)?;
            decoder.set_limits(decoder_limits()).map_err(damaged)?;
            Some((decoder.into_frames(), presentation))
        }
        Some(ImageFormat::Png) => {
            let mut decoder = PngDecoder::with_limits(reader, decoder_limits()).map_err(damaged)?;
            let presentation = common::presentation(bytes, &mut decoder, name)?;
            let moves = decoder.is_apng().map_err(damaged)?;
            moves
                .then(|| decoder.apng())
                .transpose()
                .map_err(damaged)?
                .map(|decoder| (decoder.into_frames(), presentation))
        }
        Some(ImageFormat::WebP) => {
            let mut decoder = WebPDecoder::new(reader).map_err(damaged)?;
            let presentation = common::presentation(bytes, &mut decoder, name)?;
            decoder.has_animation().then(|| (decoder.into_frames(), presentation))
        }
        _ => None,
    })
}

impl Animation {
    /// `None` for a picture with one frame.
    pub fn open(bytes: &Arc<[u8]>, name: &Path) -> Result<Option<Self>> {
        let Some((frames, _)) = frames(bytes, name)? else { return Ok(None) };
        let shortest_ms = if format_of(bytes) == Some(ImageFormat::Gif) { 10.0 } else { 0.0 };
        let (mut ends, mut end) = (Vec::new(), 0.0);
        for frame in frames {
            let (numerator, denominator) =
                frame.map_err(|error| damaged(name, error))?.delay().numer_denom_ms();
            let ms = f64::from(numerator) / f64::from(denominator);
            // Browsers show a frame that asks for no time for a tenth of a second.
            end += if ms > shortest_ms { ms / 1000.0 } else { 0.1 };
            ends.push(end);
        }
        Ok((ends.len() > 1).then(|| Self { bytes: Arc::clone(bytes), name: name.to_owned(), ends }))
    }

    pub fn seconds(&self) -> f64 {
        self.ends[self.ends.len() - 1]
    }
}

pub struct Playback {
    animation: Animation,
    framing: Framing,
    notes: Notes,
    /// The frames to come, and the index and picture of the last one taken.
    position: Option<((Frames<'static>, Presentation), usize, Frame)>,
}

impl Playback {
    pub fn new(animation: &Animation, framing: &Framing, notes: &Notes) -> Self {
        Self { animation: animation.clone(), framing: *framing, notes: notes.clone(), position: None }
    }
}

impl Source for Playback {
    fn frame(&mut self, refresh: u64) -> Result<Option<Frame>> {
        let Animation { bytes, name, ends } = &self.animation;
        let wanted = ends.partition_point(|&end| self.framing.refresh_at(end) <= refresh);
        if wanted == ends.len() {
            return Ok(None);
        }
        let (decoder, skip) = match self.position.take() {
            Some((decoder, index, frame)) if index == wanted => {
                return Ok(Some(self.position.insert((decoder, index, frame)).2.clone()));
            }
            Some((decoder, index, _)) if index < wanted => (Some(decoder), wanted - index - 1),
            _ => (frames(bytes, name)?, wanted),
        };
        let Some((mut frames, presentation)) = decoder else { return Ok(None) };
        let Some(decoded) = frames.nth(skip) else { return Ok(None) };
        let picture = decoded.map_err(|error| damaged(name, error))?.into_buffer();
        let frame = self.framing.frame(presentation.apply(picture.into(), name, &self.notes));
        self.position = Some(((frames, presentation), wanted, frame.clone()));
        Ok(Some(frame))
    }
}
