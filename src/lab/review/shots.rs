//! A screen's pictures for the report, as `data:` addresses.

use super::area::Area;
use super::colors::{self, Rgb};
use super::glass::{Condition, Glass};
use super::meetings::Meeting;
use super::surfaces::Screen;
use crate::emulator::frame::{Frame, Planes};
use crate::emulator::picture::Picture;
use crate::emulator::settings::{Corner, Crop, View};
use crate::emulator::{Emulator, Processor};
use crate::output::PictureFormat;
use crate::output::picture_file::{self, Depth};
use crate::physics::color;
use crate::support::error::{Error, Result};
use base64::Engine;

/// A larger screen is shown at this width.
const WIDEST: f64 = 1024.0;
/// The most that a close-up shows, and its margin.
const CLOSE_UP: ([usize; 2], usize) = ([200, 70], 10);

pub struct Camera {
    processor: Processor,
    /// One for each corner so far.
    emulators: Vec<(Corner, Emulator)>,
}

fn address(picture: &Picture, format: PictureFormat) -> Result<String> {
    let bytes = picture_file::encode(picture, format, Depth::Eight)
        .map_err(|error| Error::Failed(error.to_string()))?;
    let kind = if format == PictureFormat::Png { "png" } else { "jpeg" };
    Ok(format!("data:image/{kind};base64,{}", base64::engine::general_purpose::STANDARD.encode(bytes)))
}

impl Screen {
    pub fn of(frame: &Frame, size: [usize; 2]) -> Option<Self> {
        Some(Self { size, pixels: frame.pixels(size)? })
    }

    pub fn frame(&self) -> Frame {
        Planes::from_pixels(self.size, &self.pixels, [0; 3]).into()
    }
}

/// The screen, with `color` in place of the meeting's first, and its edges blended anew.
fn mended(screen: &Screen, Meeting { area, colors: [ink, ground], .. }: Meeting, color: Rgb) -> Frame {
    let mut pixels = screen.pixels.clone();
    for index in area.grown(1, screen.size).indices(screen.size[0]) {
        if let Some(share) =
            colors::coverage(pixels[index], [ground, ink]).filter(|share| (0.0..1.1).contains(share))
        {
            pixels[index] = [0, 1, 2].map(|i| {
                (f64::from(pixels[index][i]) + share * (f64::from(color[i]) - f64::from(ink[i]))).round()
                    as u8
            });
        }
    }
    Screen { size: screen.size, pixels }.frame()
}

impl Camera {
    pub fn new(processor: &Processor) -> Self {
        Self { processor: processor.clone(), emulators: Vec::new() }
    }

    /// It is exposed for that condition's white, to which the eye adapts.
    fn take(
        &mut self,
        glass: &mut Glass,
        condition: Condition,
        frame: &Frame,
        view: View,
    ) -> Result<Picture> {
        let settings = condition.applied_to(&glass.settings);
        let index = self
            .emulators
            .iter()
            .position(|(corner, _)| *corner == condition.corner)
            .unwrap_or(self.emulators.len());
        if index == self.emulators.len() {
            self.emulators.push((condition.corner, Emulator::on(&glass.panel, &settings, &self.processor)?));
        }
        let emulator = &mut self.emulators[index].1;
        if *emulator.settings() != settings {
            emulator.retune(&settings)?;
        }
        // Under temporal dither, settling takes many refreshes, and angle and room leave the cell as it is.
        if !(emulator.focus_on(&view)? && emulator.present_frame()?.same_as(frame)) {
            emulator.hold(frame)?;
        }
        let white = glass.sight(condition, Area { start: [0; 2], end: glass.size() })?.white;
        emulator.look(&View {
            full_scale_nits: color::apply(&color::xyz_to_srgb(), white).into_iter().reduce(f64::max),
            ..view
        })
    }

    pub fn whole(&mut self, glass: &mut Glass, condition: Condition, frame: &Frame) -> Result<String> {
        let view = View { zoom: (WIDEST / glass.size()[0] as f64).min(1.0), ..View::default() };
        address(&self.take(glass, condition, frame, view)?, PictureFormat::Jpeg)
    }

    /// Of the source, of the panel, and of the panel with the `suggestion`.
    pub fn close_ups(
        &mut self,
        glass: &mut Glass,
        condition: Condition,
        screen: &Screen,
        meeting: Meeting,
        suggestion: Option<Rgb>,
    ) -> Result<Vec<String>> {
        let area = meeting.area.grown(CLOSE_UP.1, screen.size);
        let crop = Crop::new(area.start, [0, 1].map(|i| area.size()[i].min(CLOSE_UP.0[i])));
        let source = Planes::from_pixels(screen.size, &screen.pixels, [0; 3]);
        let mut pictures =
            vec![Picture::from_srgb(screen.size, source.data.clone()).resampled(crop, crop.size)];
        for frame in
            [Frame::from(source)].into_iter().chain(suggestion.map(|color| mended(screen, meeting, color)))
        {
            pictures.push(self.take(
                glass,
                condition,
                &frame,
                View { crop: Some(crop), ..View::default() },
            )?);
        }
        pictures.iter().map(|picture| address(picture, PictureFormat::Png)).collect()
    }
}
