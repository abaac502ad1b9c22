//! The *roles* that a recorded wire can have: its job for the panel, such as clock or red.

use crate::link::COLOR_LETTERS;

/// What a captured wire does for the panel. The first LVDS link has lanes 0 to 3, and the second has 4 to 7.
/// Colours 0 to 2 are red, green and blue.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum WireRole {
    /// The LVDS clock, or a clock whose name does not say that it is a pixel clock.
    Clock,
    /// One LVDS data lane.
    Lane(usize),
    /// A bus with a bit for each LVDS data lane, from this lane up.
    LaneBus(usize),
    PixelClock,
    DataEnable,
    HSync,
    VSync,
    /// A bus with the bits of one colour.
    Color(usize),
    /// A colour, and one of its bits.
    ColorBit(usize, usize),
    /// A bus with all three colours.
    Rgb,
    /// The clock of an SPI bus.
    SpiClock,
    /// The data from the host on an SPI bus.
    Mosi,
    /// The pin that tells an SPI panel whether a byte is data or a command.
    DataCommand,
    ChipSelect,
    /// An SPI panel's reset pin.
    Reset,
    Supply,
    /// The backlight's enable pin.
    Backlight,
    /// The backlight's dimming pin.
    Pwm,
}

/// The names of the roles, for help and messages.
pub const WIRE_ROLE_NAMES: &str =
    "clk, d0 to d7, data, data2, pclk, de, hs, vs, r, g, b, rgb, sck, mosi, dc, cs, rst, vdd, bl, pwm";

impl std::fmt::Display for WireRole {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match *self {
            Self::Clock => write!(formatter, "clk"),
            Self::Lane(lane) => write!(formatter, "d{lane}"),
            Self::LaneBus(0) => write!(formatter, "data"),
            Self::LaneBus(_) => write!(formatter, "data2"),
            Self::PixelClock => write!(formatter, "pclk"),
            Self::DataEnable => write!(formatter, "de"),
            Self::HSync => write!(formatter, "hs"),
            Self::VSync => write!(formatter, "vs"),
            Self::Color(channel) => write!(formatter, "{}", COLOR_LETTERS[channel]),
            Self::ColorBit(channel, bit) => write!(formatter, "{}{bit}", COLOR_LETTERS[channel]),
            Self::Rgb => write!(formatter, "rgb"),
            Self::SpiClock => write!(formatter, "sck"),
            Self::Mosi => write!(formatter, "mosi"),
            Self::DataCommand => write!(formatter, "dc"),
            Self::ChipSelect => write!(formatter, "cs"),
            Self::Reset => write!(formatter, "rst"),
            Self::Supply => write!(formatter, "vdd"),
            Self::Backlight => write!(formatter, "bl"),
            Self::Pwm => write!(formatter, "pwm"),
        }
    }
}
