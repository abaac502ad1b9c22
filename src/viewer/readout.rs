//! The pixel readout: the value of one pixel at each stage, from the source to the emitted light.
//!
//! The *source* is the colour in the host's framebuffer. It crosses the link to the panel as a *word*, the
//! bits of one pixel clock. The panel turns it into three *codes*, the grey levels that drive the subpixels.

use crate::emulator::Emulator;
use crate::emulator::settings::{Encoding, Stage, View};
use crate::link::expand_to_8_bits;
use crate::physics::color;
use crate::support::error::Result;
use crate::support::geometry::{Point, Rect};

/// Texts that describe one pixel: its position, source colour, panel code, bits on the link, and light.
#[derive(Debug, Clone, PartialEq)]
pub struct PixelReadout(pub [String; 5]);

impl PixelReadout {
    /// Reads `pixel` in the current refresh, by rendering a picture of that one pixel at each stage.
    pub fn read(emulator: &mut Emulator, pixel: Point) -> Result<Self> {
        let crop = Rect::from_point(pixel);
        let mut read = |stage, encoding| {
            emulator
                .look(&View { crop: Some(crop.into()), stage, encoding, ..View::default() })
                .map(|picture| picture.pixel(0, 0))
        };
        let [red, green, blue] = read(Stage::Source, Encoding::Srgb)?;
        let (nits, [x, y]) = color::luminance_and_xy(read(Stage::Light, Encoding::Linear)?.map(f64::from));
        let codes = read(Stage::Codes, Encoding::Srgb)?;
        let word = emulator.link_words(Some(crop))?.map(|words| words[0].to_le_bytes());
        let spec = &emulator.panel().spec;
        let bits = spec.code_bits();
        let mapping = spec.mapping;
        // The picture has the codes widened to 8 bits. The shift restores the panel's own number of bits.
        let codes = codes.map(|expanded| (expanded as u8 >> (8 - bits)).to_string()).join(" ");
        let link = match (word, spec.bus) {
            (None, _) => "no signal".to_owned(),
            // A panel without a bus format uses LVDS. Each byte of the word holds the seven bits of one lane.
            (Some(word), None) => {
                format!("lanes {}", word.map(|lane| format!("{lane:07b}"))[..mapping.lanes()].join(" "))
            }
            // Other interfaces are emulated with LVDS words too. The colours are unpacked from the word, and
            // each is shown with as many bits as the bus has for it.
            (Some(word), Some(bus)) => {
                let pin_levels = |(value, pins): (u8, u32)| {
                    format!("{:01$b}", expand_to_8_bits(value, mapping.bits()) >> (8 - pins), pins as usize)
                };
                let colors = mapping.slot_layout().unpack(word).into_iter().zip(bus.color_bits());
                format!("{bus} {}", colors.map(pin_levels).collect::<Vec<_>>().join(" "))
            }
        };
        Ok(Self([
            format!("pixel {},{}", pixel.x, pixel.y),
            format!("source {red} {green} {blue}"),
            format!("{bits}-bit code {codes}"),
            link,
            format!("{nits:.2} cd/m²  x {x:.3}  y {y:.3}"),
        ]))
    }
}
