//! One pixel, followed down the signal path.

use crate::emulator::Emulator;
use crate::emulator::settings::{Crop, Encoding, Stage, View};
use crate::physics::color;
use crate::support::error::Result;

#[derive(Debug, Clone, PartialEq)]
pub struct Readout(pub [String; 5]);

impl Readout {
    pub fn take(emulator: &mut Emulator, pixel: [usize; 2]) -> Result<Self> {
        let crop = Crop::new(pixel, [1; 2]);
        let mut read = |stage, encoding| {
            emulator
                .look(&View { crop: Some(crop), stage, encoding, ..View::default() })
                .map(|picture| picture.pixel(0, 0))
        };
        let [red, green, blue] = read(Stage::Source, Encoding::Srgb)?;
        let (nits, [x, y]) = color::luminance_and_xy(read(Stage::Light, Encoding::Linear)?.map(f64::from));
        let codes = read(Stage::Codes, Encoding::Srgb)?;
        let figures = &emulator.panel().figures;
        let (bits, lanes) = (figures.bits, figures.mapping.lanes());
        let codes = codes.map(|widened| (widened as u8 >> (8 - bits)).to_string()).join(" ");
        let lanes = emulator.words(Some(crop))?.map_or("no signal".to_owned(), |words| {
            words[0].to_le_bytes().map(|lane| format!("{lane:07b}"))[..lanes].join(" ")
        });
        Ok(Self([
            format!("pixel {},{}", pixel[0], pixel[1]),
            format!("source {red} {green} {blue}"),
            format!("{bits}-bit code {codes}"),
            format!("lanes {lanes}"),
            format!("{nits:.2} cd/m²  x {x:.3}  y {y:.3}"),
        ]))
    }
}
