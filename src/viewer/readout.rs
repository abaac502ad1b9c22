//! One pixel, followed down the signal path.

use crate::emulator::Emulator;
use crate::emulator::settings::{Crop, Encoding, Stage, View};
use crate::link::widen;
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
        let word = emulator.words(Some(crop))?.map(|words| words[0].to_le_bytes());
        let figures = &emulator.panel().figures;
        let (bits, mapping) = (figures.code_bits(), figures.mapping);
        let codes = codes.map(|widened| (widened as u8 >> (8 - bits)).to_string()).join(" ");
        let link = match (word, figures.bus) {
            (None, _) => "no signal".to_owned(),
            (Some(word), None) => {
                format!("lanes {}", word.map(|lane| format!("{lane:07b}"))[..mapping.lanes()].join(" "))
            }
            (Some(word), Some(bus)) => {
                let pins = |(value, pins): (u8, u32)| {
                    format!("{:01$b}", widen(value, mapping.bits()) >> (8 - pins), pins as usize)
                };
                let colors = mapping.slots().unpack(word).into_iter().zip(bus.bits());
                format!("{bus} {}", colors.map(pins).collect::<Vec<_>>().join(" "))
            }
        };
        Ok(Self([
            format!("pixel {},{}", pixel[0], pixel[1]),
            format!("source {red} {green} {blue}"),
            format!("{bits}-bit code {codes}"),
            link,
            format!("{nits:.2} cd/m²  x {x:.3}  y {y:.3}"),
        ]))
    }
}
