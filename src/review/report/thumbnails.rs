//! A screen's pictures for the report, as `data:` addresses.

use crate::emulator::frame::{Frame, FramePlanes};
use crate::emulator::picture::Picture;
use crate::emulator::settings::{Adaptation, Corner, View};
use crate::emulator::{ComputeDevice, Emulator};
use crate::review::color_pairs::ColorPair;
use crate::review::colors::{self, Rgb};
use crate::review::response::{Condition, PanelResponse};
use crate::review::screenshot::Screenshot;
use crate::support::error::{Error, Result};
use crate::support::geometry::{Rect, Size};
use base64::Engine;
use image::ExtendedColorType::Rgb8;
use image::codecs::jpeg::JpegEncoder;
use image::codecs::png::PngEncoder;
use image::{ImageEncoder, ImageFormat};

const JPEG_QUALITY: u8 = 95;
/// A larger screen is shown at this width.
const MAX_WIDTH: f64 = 1024.0;
const MAX_CLOSE_UP_SIZE: Size = Size::new(200, 70);
/// Pixels that a close-up shows around its finding.
const CLOSE_UP_MARGIN: usize = 10;

/// Renders screens on one panel for the report, and keeps the emulators that it needs.
pub struct ThumbnailRenderer {
    device: ComputeDevice,
    /// One for each corner so far.
    emulators: Vec<(Corner, Emulator)>,
}

/// A picture as a `data:` URL, in JPEG or PNG.
fn data_url(picture: &Picture, format: ImageFormat) -> Result<String> {
    let [width, height] = picture.size().map(|side| side as u32);
    let pixels = picture.interleaved();
    let mut bytes = Vec::new();
    let written = match format {
        ImageFormat::Jpeg => {
            JpegEncoder::new_with_quality(&mut bytes, JPEG_QUALITY).write_image(&pixels, width, height, Rgb8)
        }
        _ => PngEncoder::new(&mut bytes).write_image(&pixels, width, height, Rgb8),
    };
    written.map_err(|error| Error::Failed(error.to_string()))?;
    let text = base64::engine::general_purpose::STANDARD.encode(bytes);
    Ok(format!("data:{};base64,{text}", format.to_mime_type()))
}

/// The screen, with `color` in place of the meeting's first, and its edges blended anew.
fn with_suggestion(
    screen: &Screenshot,
    ColorPair { area, colors: [foreground, background], .. }: ColorPair,
    color: Rgb,
) -> Frame {
    let mut pixels = screen.pixels.clone();
    for index in area.grown(1, screen.size).pixel_indices(screen.size.width) {
        if let Some(share) = colors::coverage(pixels[index], [background, foreground])
            .filter(|share| (0.0..1.1).contains(share))
        {
            pixels[index] = [0, 1, 2].map(|i| {
                (f64::from(pixels[index][i]) + share * (f64::from(color[i]) - f64::from(foreground[i])))
                    .round() as u8
            });
        }
    }
    Screenshot { size: screen.size, pixels }.frame()
}

impl ThumbnailRenderer {
    pub fn new(processor: &ComputeDevice) -> Self {
        Self { device: processor.clone(), emulators: Vec::new() }
    }

    /// It is exposed for that condition's white, to which the eye adapts.
    fn render(
        &mut self,
        response: &mut PanelResponse,
        condition: Condition,
        frame: &Frame,
        view: View,
    ) -> Result<Picture> {
        let settings = condition.applied_to(&response.settings);
        let index = self
            .emulators
            .iter()
            .position(|(corner, _)| *corner == condition.corner)
            .unwrap_or(self.emulators.len());
        if index == self.emulators.len() {
            self.emulators
                .push((condition.corner, Emulator::on_device(&response.panel, &settings, &self.device)?));
        }
        let emulator = &mut self.emulators[index].1;
        if *emulator.settings() != settings {
            emulator.update_settings(&settings)?;
        }
        // Under temporal dither, settling takes many refreshes, and angle and room leave the cell as it is.
        if !(emulator.limit_to_view(&view)? && emulator.current_frame()?.ptr_eq(frame)) {
            emulator.hold(frame)?;
        }
        emulator.look(&view.with_adaptation(Adaptation::View).with_vision(response.vision))
    }

    pub fn whole_screen(
        &mut self,
        response: &mut PanelResponse,
        condition: Condition,
        frame: &Frame,
    ) -> Result<String> {
        let view = View { zoom: (MAX_WIDTH / response.size().width as f64).min(1.0), ..View::default() };
        data_url(&self.render(response, condition, frame, view)?, ImageFormat::Jpeg)
    }

    /// Of the source, of the panel, and of the panel with the `suggestion`.
    pub fn close_ups(
        &mut self,
        response: &mut PanelResponse,
        condition: Condition,
        screen: &Screenshot,
        pair: ColorPair,
        suggestion: Option<Rgb>,
    ) -> Result<Vec<String>> {
        let area = pair.area.grown(CLOSE_UP_MARGIN, screen.size);
        let width = area.size.width.min(MAX_CLOSE_UP_SIZE.width);
        let height = area.size.height.min(MAX_CLOSE_UP_SIZE.height);
        let crop = Rect::new(area.origin, Size::new(width, height));
        let source = FramePlanes::from_pixels(screen.size, &screen.pixels, [0; 3]);
        let mut pictures =
            vec![Picture::from_srgb(screen.size, source.data.clone()).resampled(crop, crop.size)];
        for frame in [Frame::from(source)]
            .into_iter()
            .chain(suggestion.map(|color| with_suggestion(screen, pair, color)))
        {
            pictures.push(self.render(
                response,
                condition,
                &frame,
                View { crop: Some(crop.into()), ..View::default() },
            )?);
        }
        pictures.iter().map(|picture| data_url(picture, ImageFormat::Png)).collect()
    }
}
