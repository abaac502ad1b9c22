//! Renders the report's pictures, as `data:` URLs.

use crate::emulator::frame::Frame;
use crate::emulator::picture::Picture;
use crate::emulator::settings::{Adaptation, Corner, Rotation, Settings, View};
use crate::emulator::{ComputeDevice, Emulator};
use crate::review::colors::{self, Rgb};
use crate::review::report::summary::ReviewSummary;
use crate::review::results::Finding;
use crate::review::reviewer::Reviewer;
use crate::review::screenshot::Screenshot;
use crate::support::error::Result;
use crate::support::geometry::{Point, Rect, Size};
use base64::Engine;
use image::ExtendedColorType::Rgb8;
use image::codecs::jpeg::JpegEncoder;
use image::codecs::png::PngEncoder;
use image::{ImageEncoder, ImageFormat};
use std::io;

const JPEG_QUALITY: u8 = 90;
/// A larger screen is reduced until its longer side has this length.
const MAX_SIDE: f64 = 1024.0;
/// How many pixels a close-up shows around its finding.
const CLOSE_UP_MARGIN: usize = 8;
const MAX_CLOSE_UP_HEIGHT: usize = 200;
/// A close-up of a long label is cut off at this width, or at three times its height if that is more.
const CLOSE_UP_WIDTH: usize = 120;

/// A picture for the page.
pub struct Thumbnail {
    pub url: String,
    pub size: Size,
}

/// One input on one panel, ready to be rendered.
pub struct LoadedScreen {
    panel: usize,
    rotation: Rotation,
    pub screenshot: Screenshot,
    frame: Frame,
}

/// Renders screens for the report, and keeps the emulators that it needs.
pub struct ThumbnailRenderer<'a> {
    summary: &'a ReviewSummary,
    reviewers: &'a [Reviewer],
    device: &'a ComputeDevice,
    load_screenshot: &'a mut dyn FnMut(usize, usize) -> io::Result<Screenshot>,
    /// One for each panel's index, unit and rotation so far.
    emulators: Vec<((usize, Corner, Rotation), Emulator)>,
}

/// Encodes interleaved RGB as JPEG or PNG.
fn encode(pixels: &[u8], size: Size, format: ImageFormat) -> io::Result<Thumbnail> {
    let [width, height] = size.to_array().map(|side| side as u32);
    let mut bytes = Vec::new();
    let written = match format {
        ImageFormat::Jpeg => {
            JpegEncoder::new_with_quality(&mut bytes, JPEG_QUALITY).write_image(pixels, width, height, Rgb8)
        }
        _ => PngEncoder::new(&mut bytes).write_image(pixels, width, height, Rgb8),
    };
    written.map_err(io::Error::other)?;
    let text = base64::engine::general_purpose::STANDARD.encode(bytes);
    Ok(Thumbnail { url: format!("data:{};base64,{text}", format.to_mime_type()), size })
}

/// The screen with `color` in place of the finding's foreground. Anti-aliased edges are blended again.
fn with_suggestion(screenshot: &Screenshot, finding: &Finding, color: Rgb) -> Frame {
    let [foreground, background] = finding.colors;
    let mut pixels = screenshot.pixels.clone();
    for index in Rect::from(finding.area).grown(1, screenshot.size).pixel_indices(screenshot.size.width) {
        let coverage = colors::coverage(pixels[index], [background, foreground]);
        // Scaling and compression make some pixels overshoot the foreground.
        if let Some(share) = coverage.filter(|share| (0.0..1.5).contains(share)) {
            let change = |i: usize| share * (f64::from(color[i]) - f64::from(foreground[i]));
            pixels[index] = [0, 1, 2].map(|i| (f64::from(pixels[index][i]) + change(i)).round() as u8);
        }
    }
    Screenshot { size: screenshot.size, pixels }.frame()
}

/// What a close-up shows of `area`. Of a large area, that is the middle of its left side.
fn close_up_area(area: Rect, screen: Size) -> Rect {
    let area = area.grown(CLOSE_UP_MARGIN, screen);
    let height = area.size.height.min(MAX_CLOSE_UP_HEIGHT);
    let width = area.size.width.min(CLOSE_UP_WIDTH.max(3 * height));
    Rect::new(Point::new(area.left(), area.top() + (area.size.height - height) / 2), Size::new(width, height))
}

impl<'a> ThumbnailRenderer<'a> {
    /// `load_screenshot` takes the indices of a panel and of a screen.
    pub fn new(
        summary: &'a ReviewSummary,
        reviewers: &'a [Reviewer],
        device: &'a ComputeDevice,
        load_screenshot: &'a mut dyn FnMut(usize, usize) -> io::Result<Screenshot>,
    ) -> Self {
        Self { summary, reviewers, device, load_screenshot, emulators: Vec::new() }
    }

    pub fn load(&mut self, panel: usize, screen: usize) -> io::Result<LoadedScreen> {
        let screenshot = (self.load_screenshot)(panel, screen)?;
        let rotation = self.summary.panels[panel].screens[screen].review.rotation;
        Ok(LoadedScreen { panel, rotation, frame: screenshot.frame(), screenshot })
    }

    /// The whole screen in the condition with this index.
    pub fn whole_screen(&mut self, screen: &LoadedScreen, condition: usize) -> io::Result<Thumbnail> {
        let view =
            View::default().with_zoom((MAX_SIDE / screen.screenshot.size.longer_side() as f64).min(1.0));
        let picture = self.render(screen, &screen.frame, condition, view).map_err(io::Error::other)?;
        encode(&picture.interleaved(), picture.dimensions(), ImageFormat::Jpeg)
    }

    /// Close-ups of the source, of the panel and, if the finding has a suggestion, of that on the panel.
    pub fn close_ups(&mut self, screen: &LoadedScreen, finding: &Finding) -> io::Result<Vec<Thumbnail>> {
        let Screenshot { size, pixels } = &screen.screenshot;
        let crop = close_up_area(finding.area.into(), *size);
        let source: Vec<Rgb> = crop.pixel_indices(size.width).map(|index| pixels[index]).collect();
        let mut close_ups = vec![encode(source.as_flattened(), crop.size, ImageFormat::Png)?];
        let fixed = finding.suggestion.map(|color| with_suggestion(&screen.screenshot, finding, color));
        for frame in std::iter::once(&screen.frame).chain(&fixed) {
            let view = View { crop: Some(crop.into()), ..View::default() };
            let picture =
                self.render(screen, frame, finding.condition_index, view).map_err(io::Error::other)?;
            close_ups.push(encode(&picture.interleaved(), picture.dimensions(), ImageFormat::Png)?);
        }
        Ok(close_ups)
    }

    /// The picture is exposed for the white of its condition, to which the eye adapts.
    fn render(
        &mut self,
        screen: &LoadedScreen,
        frame: &Frame,
        condition: usize,
        view: View,
    ) -> Result<Picture> {
        let response = self.reviewers[screen.panel].response();
        let settings = self.summary.conditions[condition].applied_to(&response.settings);
        let settings = Settings { rotation: screen.rotation, ..settings };
        let key = (screen.panel, settings.corner, settings.rotation);
        let index =
            self.emulators.iter().position(|(other, _)| *other == key).unwrap_or(self.emulators.len());
        if index == self.emulators.len() {
            self.emulators.push((key, Emulator::on_device(&response.panel, &settings, self.device)?));
        }
        let emulator = &mut self.emulators[index].1;
        // Settling on a frame can take many refreshes, and a new angle or ambient light does not need it.
        let keeps_state = *emulator.settings() == settings || emulator.update_settings(&settings)?;
        if !(emulator.limit_to_view(&view)? && keeps_state && emulator.current_frame()?.ptr_eq(frame)) {
            emulator.hold(frame)?;
        }
        emulator.look(&view.with_adaptation(Adaptation::View).with_vision(response.vision))
    }
}

impl Thumbnail {
    /// An `img` element. `description` is HTML.
    pub fn image(&self, description: &str) -> String {
        let Size { width, height } = self.size;
        format!("<img alt=\"{description}\" width=\"{width}\" height=\"{height}\" src=\"{}\">", self.url)
    }
}
