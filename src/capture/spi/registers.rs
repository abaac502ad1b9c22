//! The settings of an SPI panel's controller that MIPI DCS (the Display Command Set) defines.
//!
//! The values follow the datasheets of the ST7789V, the ILI9341 and the GC9A01A.

use crate::link::expand_to_8_bits;
use crate::support::geometry::{Point, Size};

/// The format of the pixels in a memory write, which the command COLMOD sets.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum PixelFormat {
    /// Two pixels in three bytes.
    Rgb444,
    Rgb565,
    /// Each colour in the top six bits of a byte.
    Rgb666,
    Rgb888,
}

impl PixelFormat {
    /// All formats, the most usual first.
    pub const ALL: [Self; 4] = [Self::Rgb565, Self::Rgb666, Self::Rgb444, Self::Rgb888];

    /// The parameter of COLMOD that selects it. A controller reads only the low three bits for SPI.
    pub fn colmod(self) -> u8 {
        match self {
            Self::Rgb444 => 0x53,
            Self::Rgb565 => 0x55,
            Self::Rgb666 => 0x66,
            Self::Rgb888 => 0x77,
        }
    }

    pub fn color_bits(self) -> [u32; 3] {
        match self {
            Self::Rgb444 => [4; 3],
            Self::Rgb565 => [5, 6, 5],
            Self::Rgb666 => [6; 3],
            Self::Rgb888 => [8; 3],
        }
    }

    /// The bits of colour in a pixel.
    pub fn bits_per_pixel(self) -> u32 {
        self.color_bits().iter().sum()
    }

    /// The clock periods that a pixel takes on the bus.
    pub fn bits_on_bus(self) -> u32 {
        if self == Self::Rgb666 { 24 } else { self.bits_per_pixel() }
    }

    /// The bytes that a number of pixels takes on the bus.
    pub fn bytes_for(self, pixels: u64) -> u64 {
        (pixels * u64::from(self.bits_on_bus())).div_ceil(8)
    }

    /// Converts a pixel, which is in the low bits of `value`, to 8 bits for each colour.
    pub fn decode(self, value: u32) -> [u8; 3] {
        let shifts = match self {
            Self::Rgb444 => [8, 4, 0],
            Self::Rgb565 => [11, 5, 0],
            Self::Rgb666 => [18, 10, 2],
            Self::Rgb888 => [16, 8, 0],
        };
        let bits = self.color_bits();
        std::array::from_fn(|color| {
            expand_to_8_bits((value >> shifts[color]) as u8 & (u8::MAX >> (8 - bits[color])), bits[color])
        })
    }
}

/// The parameter of the command MADCTL, which sets the orientation and the order of the colours.
#[derive(Debug, Clone, Copy, PartialEq, Default)]
pub struct Madctl(pub u8);

impl Madctl {
    /// Rows are counted from the bottom of the memory.
    pub const MY: u8 = 0x80;
    /// Columns are counted from the right of the memory.
    pub const MX: u8 = 0x40;
    /// Column and row addresses are exchanged.
    pub const MV: u8 = 0x20;
    /// The panel is refreshed from the bottom, which also turns the scrolling area upside down.
    pub const ML: u8 = 0x10;
    /// Red and blue are exchanged.
    pub const BGR: u8 = 0x08;
    /// The bits to flip for each quarter turn of the picture.
    pub const ROTATIONS: [u8; 4] = [0, Self::MX | Self::MV, Self::MX | Self::MY, Self::MY | Self::MV];

    pub fn has(self, bit: u8) -> bool {
        self.0 & bit != 0
    }

    /// Whether it mirrors the picture. Each of the three bits does so, and any two together make a rotation.
    pub fn is_mirrored(self) -> bool {
        self.has(Self::MX) ^ self.has(Self::MY) ^ self.has(Self::MV)
    }

    /// The number of column and row addresses of an area that has `size` in the memory, or the reverse.
    pub fn oriented(self, size: Size) -> Size {
        if self.has(Self::MV) { size.transposed() } else { size }
    }

    /// The place in an area of `size` to which an address leads, or `None` if it is outside.
    pub fn locate(self, address: Point, size: Size) -> Option<Point> {
        let Point { x, y } = if self.has(Self::MV) { Point::new(address.y, address.x) } else { address };
        let from_right = size.width.checked_sub(x + 1)?;
        let from_bottom = size.height.checked_sub(y + 1)?;
        Some(Point::new(
            if self.has(Self::MX) { from_right } else { x },
            if self.has(Self::MY) { from_bottom } else { y },
        ))
    }
}

impl std::fmt::Display for Madctl {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(formatter, "{:02X}h", self.0)
    }
}

/// The state of an SPI panel's controller, as far as a capture shows it. `None` is a value that the capture has
/// not set.
#[derive(Debug, Clone, Copy, PartialEq, Default)]
pub struct Registers {
    /// Whether the capture shows the set-up, so that whatever it has not set has its value from power-up.
    pub shows_setup: bool,
    pub is_awake: Option<bool>,
    pub is_display_on: Option<bool>,
    pub is_inverted: Option<bool>,
    pub pixel_format: Option<PixelFormat>,
    pub madctl: Option<Madctl>,
    /// The first and the last column of the address window, and then the first and the last row.
    pub window: [[Option<u16>; 2]; 2],
    /// Whether the panel shows only eight colours.
    pub is_idle_mode: bool,
    /// The first row and the number of rows that scroll.
    pub scroll_area: Option<[u16; 2]>,
    /// The row that is shown at the top of the scrolling area, while scrolling is on.
    pub scroll_start: Option<u16>,
}

impl Registers {
    /// Gives each value that is not set its value from power-up.
    pub fn assume_power_up(&mut self) {
        self.shows_setup = true;
        self.is_awake.get_or_insert(false);
        self.is_display_on.get_or_insert(false);
        self.is_inverted.get_or_insert(false);
        self.pixel_format.get_or_insert(PixelFormat::Rgb666);
        self.madctl.get_or_insert_default();
    }

    /// Whether the panel shows its memory. A capture that starts after the set-up is assumed to be of such a panel.
    pub fn shows_picture(&self) -> bool {
        self.is_awake != Some(false) && self.is_display_on != Some(false)
    }
}
