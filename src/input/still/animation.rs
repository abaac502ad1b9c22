//! Animated GIF, PNG and WebP, decoded a frame at a time.

use super::image_crate::{self, decode_error, decoder_limits, format_of};
use super::metadata::ImageMetadata;
use crate::emulator::frame::Frame;
use crate::input::FrameSource;
use crate::input::framing::Framing;
use crate::support::diagnostics::Diagnostics;
use crate::support::error::Result;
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
    end_times: Vec<f64>,
}

/// The frames of a file, unless its header says that it is a still.
fn open_decoder(bytes: &Arc<[u8]>, name: &Path) -> Result<Option<(Frames<'static>, ImageMetadata)>> {
    let (reader, damaged) = (Cursor::new(Arc::clone(bytes)), |error| decode_error(name, error));
    Ok(match format_of(bytes) {
        Some(ImageFormat::Gif) => {
            let mut decoder = GifDecoder::new(reader).map_err(damaged)?;
            let metadata = image_crate::read_metadata(bytes, &mut decoder, name)?;
            decoder.set_limits(decoder_limits()).map_err(damaged)?;
            Some((decoder.into_frames(), metadata))
        }
        Some(ImageFormat::Png) => {
            let mut decoder = PngDecoder::with_limits(reader, decoder_limits()).map_err(damaged)?;
            let metadata = image_crate::read_metadata(bytes, &mut decoder, name)?;
            let moves = decoder.is_apng().map_err(damaged)?;
            moves
                .then(|| decoder.apng())
                .transpose()
                .map_err(damaged)?
                .map(|decoder| (decoder.into_frames(), metadata))
        }
        Some(ImageFormat::WebP) => {
            let mut decoder = WebPDecoder::new(reader).map_err(damaged)?;
            let metadata = image_crate::read_metadata(bytes, &mut decoder, name)?;
            decoder.has_animation().then(|| (decoder.into_frames(), metadata))
        }
        _ => None,
    })
}

impl Animation {
    /// `None` for a picture with one frame.
    pub fn open(bytes: &Arc<[u8]>, name: &Path) -> Result<Option<Self>> {
        let Some((frames, _)) = open_decoder(bytes, name)? else { return Ok(None) };
        let shortest_ms = if format_of(bytes) == Some(ImageFormat::Gif) { 10.0 } else { 0.0 };
        let (mut end_times, mut end) = (Vec::new(), 0.0);
        for frame in frames {
            let (numerator, denominator) =
                frame.map_err(|error| decode_error(name, error))?.delay().numer_denom_ms();
            let ms = f64::from(numerator) / f64::from(denominator);
            // Browsers show a frame that asks for no time for a tenth of a second.
            end += if ms > shortest_ms { ms / 1000.0 } else { 0.1 };
            end_times.push(end);
        }
        Ok((end_times.len() > 1).then(|| Self { bytes: Arc::clone(bytes), name: name.to_owned(), end_times }))
    }

    pub fn duration_seconds(&self) -> f64 {
        self.end_times[self.end_times.len() - 1]
    }
}

pub struct AnimationSource {
    animation: Animation,
    framing: Framing,
    diagnostics: Diagnostics,
    /// The frames to come, and the index and picture of the last one taken.
    position: Option<((Frames<'static>, ImageMetadata), usize, Frame)>,
}

impl AnimationSource {
    pub fn new(animation: &Animation, framing: &Framing, diagnostics: &Diagnostics) -> Self {
        Self {
            animation: animation.clone(),
            framing: *framing,
            diagnostics: diagnostics.clone(),
            position: None,
        }
    }
}

impl FrameSource for AnimationSource {
    fn frame(&mut self, refresh: u64) -> Result<Option<Frame>> {
        let Animation { bytes, name, end_times } = &self.animation;
        let wanted = end_times.partition_point(|&end| self.framing.refresh_at(end) <= refresh);
        if wanted == end_times.len() {
            return Ok(None);
        }
        let (decoder, skip) = match self.position.take() {
            Some((decoder, index, frame)) if index == wanted => {
                return Ok(Some(self.position.insert((decoder, index, frame)).2.clone()));
            }
            Some((decoder, index, _)) if index < wanted => (Some(decoder), wanted - index - 1),
            _ => (open_decoder(bytes, name)?, wanted),
        };
        let Some((mut frames, metadata)) = decoder else { return Ok(None) };
        let Some(decoded) = frames.nth(skip) else { return Ok(None) };
        let picture = decoded.map_err(|error| decode_error(name, error))?.into_buffer();
        let frame = self.framing.fit_image(metadata.apply(picture.into(), name, &self.diagnostics));
        self.position = Some(((frames, metadata), wanted, frame.clone()));
        Ok(Some(frame))
    }
}
