//! The kinds of interface between a *host* (the device that sends the frames) and a panel, and the properties
//! of their pins.

use crate::support::named::named_enum;

named_enum! {
    /// The electrical interface through which a panel gets its pixels.
    pub enum Interface {
        /// LVDS (low-voltage differential signalling, also called FPD-Link), with one or two links.
        #[default]
        Lvds = "lvds",
        /// A parallel RGB bus, also called DPI or TTL.
        Rgb = "rgb",
        /// SPI, to a panel with its own frame memory.
        Spi = "spi",
        /// MIPI DSI.
        Dsi = "dsi",
        /// Any other connection, such as eDP or HDMI.
        Other = "other",
    }
}

named_enum! {
    /// The pixel format of an interface other than LVDS, named by its bits of red, green and blue.
    pub enum BusFormat {
        Rgb565 = "rgb565",
        Rgb666 = "rgb666",
        #[default]
        Rgb888 = "rgb888",
    }
}

named_enum! {
    /// The level at which a pin is active.
    pub enum Polarity {
        #[default]
        High = "high",
        Low = "low",
    }
}

named_enum! {
    /// An edge of the pixel clock, such as the one at which a panel samples its parallel bus.
    pub enum ClockEdge {
        #[default]
        Rising = "rising",
        Falling = "falling",
    }
}

named_enum! {
    /// Which pixels each link of a dual-link LVDS panel carries. The leftmost pixel is number 1, so it is odd.
    pub enum LinkOrder {
        /// The first link carries the odd pixels.
        #[default]
        OddEven = "odd-even",
        /// The first link carries the even pixels.
        EvenOdd = "even-odd",
    }
}

impl BusFormat {
    /// The narrowest format that holds `bits` bits for each pixel, or the widest if none does.
    pub fn from_bits_per_pixel(bits: u32) -> Self {
        match bits {
            ..=16 => Self::Rgb565,
            17..=18 => Self::Rgb666,
            _ => Self::Rgb888,
        }
    }

    /// The number of bits of red, green and blue.
    pub fn color_bits(self) -> [u32; 3] {
        match self {
            Self::Rgb565 => [5, 6, 5],
            Self::Rgb666 => [6; 3],
            Self::Rgb888 => [8; 3],
        }
    }
}
