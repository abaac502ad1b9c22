//! The display controllers that small panels are known by, such as the ILI9341. They have their own frame memory,
//! and are usually driven over SPI.

use super::partial_spec::PartialSpec;
use super::provenance::{ASSUMED, ValueSource};
use super::spec::Shape;
use crate::link::BusFormat::{self, Rgb565, Rgb666};
use crate::link::Interface;

const USUAL: &ValueSource = &ValueSource::stated("usual for the controller");

/// A display controller, and the panel that it is usually sold with.
#[derive(Debug, PartialEq)]
pub struct DisplayController {
    /// Its part number and then those of its variants, separated by spaces.
    names: &'static str,
    pub resolution: [usize; 2],
    pitch_mm: f64,
    /// The pixel format that libraries send over SPI. Some controllers take no RGB565 there.
    pub spi_format: BusFormat,
    pub shape: Shape,
}

const fn rectangular(
    names: &'static str,
    resolution: [usize; 2],
    pitch_mm: f64,
    spi_format: BusFormat,
) -> DisplayController {
    DisplayController { names, resolution, pitch_mm, spi_format, shape: Shape::Rect }
}

/// The sizes and formats are the defaults of TFT_eSPI's drivers.
const CONTROLLERS: &[DisplayController] = &[
    DisplayController { shape: Shape::Round, ..rectangular("GC9A01 GC9A01A", [240, 240], 0.135, Rgb565) },
    rectangular("HX8357 HX8357B HX8357C HX8357D", [320, 480], 0.153, Rgb565),
    rectangular("ILI9163 ILI9163C", [128, 160], 0.219, Rgb565),
    rectangular("ILI9225", [176, 220], 0.18, Rgb565),
    rectangular("ILI9341 ILI9341V ILI9341_2 ILI9340", [240, 320], 0.18, Rgb565),
    rectangular("ILI9342 ILI9342C", [320, 240], 0.1275, Rgb565),
    rectangular("ILI9481", [320, 480], 0.153, Rgb666),
    rectangular("ILI9486", [320, 480], 0.153, Rgb666),
    rectangular("ILI9488", [320, 480], 0.153, Rgb666),
    rectangular("R61581", [320, 480], 0.153, Rgb565),
    rectangular("RM68140", [320, 480], 0.153, Rgb565),
    rectangular("S6D02A1", [128, 160], 0.219, Rgb565),
    rectangular("ST7735 ST7735R ST7735S", [128, 160], 0.219, Rgb565),
    rectangular("ST7789 ST7789V ST7789V2 ST7789P ST7789_2", [240, 320], 0.1275, Rgb565),
    rectangular("ST7796 ST7796S ST7796U", [320, 480], 0.153, Rgb565),
];

/// Finds a controller by its part number or that of a variant, in upper or lower case.
pub fn find(name: &str) -> Option<&'static DisplayController> {
    CONTROLLERS.iter().find(|known| known.names.split(' ').any(|known| known.eq_ignore_ascii_case(name)))
}

/// The part number of each controller, without its variants.
pub fn names() -> impl Iterator<Item = &'static str> {
    CONTROLLERS.iter().map(DisplayController::name)
}

impl DisplayController {
    pub fn name(&self) -> &'static str {
        self.names.split(' ').next().unwrap_or_default()
    }

    /// The controller's usual panel. It has no optical values.
    pub fn usual_panel(&self) -> PartialSpec {
        let mut spec = PartialSpec::default();
        spec.set("name", self.name(), USUAL);
        spec.set("resolution", self.resolution, USUAL);
        spec.set("interface", Interface::Spi, USUAL);
        spec.set("bus", self.spi_format, ASSUMED);
        spec.set("pitch_mm", self.pitch_mm, ASSUMED);
        if self.shape != Shape::Rect {
            spec.set("shape", self.shape, ASSUMED);
        }
        spec
    }
}
