//! Plays animated GIF, PNG and WebP files. Frames are decoded one at a time, so a long animation needs little memory.

use crate::content::framing::Framing;
use crate::content::image_crate::{self, decode_error, decoder_limits, format_of};
use crate::content::metadata::ImageMetadata;
use crate::emulator::frame::Frame;
use crate::input::FrameSource;
use crate::support::diagnostics::Diagnostics;
use crate::support::error::Result;
use crate::support::geometry::Size;
use image::codecs::{gif::GifDecoder, png::PngDecoder, webp::WebPDecoder};
use image::{AnimationDecoder, Frames, ImageDecoder, ImageFormat};
use std::io::Cursor;
use std::path::{Path, PathBuf};
use std::sync::Arc;

/// An animated picture file in memory, with the timing of its frames.
#[derive(Clone)]
pub struct Animation {
    bytes: Arc<[u8]>,
    name: PathBuf,
    /// The size of the upright frames.
    pub size: Size,
    /// When each frame ends, in seconds from the start.
    end_times: Vec<f64>,
}

/// The frames of an animation that are still to be decoded, and the metadata that applies to all of them.
struct FrameDecoder {
    frames: Frames<'static>,
    metadata: ImageMetadata,
}

/// Starts decoding at the first frame. Returns `None` if the format or the header says that the file is a still image.
fn open_decoder(bytes: &Arc<[u8]>, name: &Path) -> Result<Option<FrameDecoder>> {
    let reader = Cursor::new(Arc::clone(bytes));
    let to_error = |error| decode_error(name, error);
    match format_of(bytes) {
        Some(ImageFormat::Gif) => {
            let mut decoder = GifDecoder::new(reader).map_err(to_error)?;
            let metadata = image_crate::read_metadata(bytes, &mut decoder, name)?;
            decoder.set_limits(decoder_limits()).map_err(to_error)?;
            Ok(Some(FrameDecoder { frames: decoder.into_frames(), metadata }))
        }
        Some(ImageFormat::Png) => {
            let mut decoder = PngDecoder::with_limits(reader, decoder_limits()).map_err(to_error)?;
            let metadata = image_crate::read_metadata(bytes, &mut decoder, name)?;
            if !decoder.is_apng().map_err(to_error)? {
                return Ok(None);
            }
            Ok(Some(FrameDecoder { frames: decoder.apng().map_err(to_error)?.into_frames(), metadata }))
        }
        Some(ImageFormat::WebP) => {
            let mut decoder = WebPDecoder::new(reader).map_err(to_error)?;
            let metadata = image_crate::read_metadata(bytes, &mut decoder, name)?;
            if !decoder.has_animation() {
                return Ok(None);
            }
            Ok(Some(FrameDecoder { frames: decoder.into_frames(), metadata }))
        }
        _ => Ok(None),
    }
}

impl Animation {
    /// Decodes every frame once to find its timing. Returns `None` if the file is a still picture.
    pub fn open(bytes: &Arc<[u8]>, name: &Path) -> Result<Option<Self>> {
        let Some(FrameDecoder { frames, metadata }) = open_decoder(bytes, name)? else { return Ok(None) };
        let shortest_ms = if format_of(bytes) == Some(ImageFormat::Gif) { 10.0 } else { 0.0 };
        let mut end_times = Vec::new();
        let mut end = 0.0;
        let mut size = Size::default();
        for frame in frames {
            let frame = frame.map_err(|error| decode_error(name, error))?;
            size = metadata
                .upright_size(Size::new(frame.buffer().width() as usize, frame.buffer().height() as usize));
            let (numerator, denominator) = frame.delay().numer_denom_ms();
            let ms = f64::from(numerator) / f64::from(denominator);
            // As in browsers, a frame without a delay (or with 10 ms, in a GIF) lasts a tenth of a second.
            end += if ms > shortest_ms { ms / 1000.0 } else { 0.1 };
            end_times.push(end);
        }
        Ok((end_times.len() > 1).then(|| Self {
            bytes: Arc::clone(bytes),
            name: name.to_owned(),
            size,
            end_times,
        }))
    }

    pub fn duration_seconds(&self) -> f64 {
        self.end_times[self.end_times.len() - 1]
    }
}

/// Gives the frames of an animated picture, fitted to one panel.
pub struct AnimationSource {
    animation: Animation,
    framing: Framing,
    diagnostics: Diagnostics,
    position: Option<AnimationPosition>,
}

/// The frame of an animation that was decoded last, and the decoder that continues after it.
struct AnimationPosition {
    decoder: FrameDecoder,
    index: usize,
    frame: Frame,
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
        let Animation { bytes, name, end_times, .. } = &self.animation;
        let wanted = end_times.partition_point(|&end| self.framing.refresh_at(end) <= refresh);
        if wanted == end_times.len() {
            return Ok(None);
        }
        if let Some(position) = &self.position
            && position.index == wanted
        {
            return Ok(Some(position.frame.clone()));
        }
        // A decoder only moves forward, so an earlier frame needs a new one.
        let (decoder, frames_to_skip) = match self.position.take() {
            Some(position) if position.index < wanted => {
                (Some(position.decoder), wanted - position.index - 1)
            }
            _ => (open_decoder(bytes, name)?, wanted),
        };
        let Some(mut decoder) = decoder else { return Ok(None) };
        let Some(decoded) = decoder.frames.nth(frames_to_skip) else { return Ok(None) };
        let picture = decoded.map_err(|error| decode_error(name, error))?.into_buffer();
        let frame = self.framing.fit_image(decoder.metadata.apply(picture.into(), name, &self.diagnostics));
        self.position = Some(AnimationPosition { decoder, index: wanted, frame: frame.clone() });
        Ok(Some(frame))
    }
}
