//! What joins a panel to its host, and the pins of a parallel bus.

use crate::support::named::named_enum;

named_enum! {
    pub enum Interface {
        #[default]
        Lvds = "lvds",
        Rgb = "rgb",
        Spi = "spi",
        Dsi = "dsi",
        Other = "other",
    }
}

named_enum! {
    /// What a link other than LVDS carries.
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
    /// Of the pixel clock.
    pub enum ClockEdge {
        #[default]
        Rising = "rising",
        Falling = "falling",
    }
}

named_enum! {
    /// Which pixels the first of two links carries. The leftmost pixel is odd.
    pub enum LinkOrder {
        #[default]
        OddEven = "odd-even",
        EvenOdd = "even-odd",
    }
}

impl BusFormat {
    /// The narrowest that holds so many bits a pixel.
    pub fn from_bits_per_pixel(bits: u32) -> Self {
        match bits {
            ..=16 => Self::Rgb565,
            17..=18 => Self::Rgb666,
            _ => Self::Rgb888,
        }
    }

    /// Of red, green and blue.
    pub fn color_bits(self) -> [u32; 3] {
        match self {
            Self::Rgb565 => [5, 6, 5],
            Self::Rgb666 => [6; 3],
            Self::Rgb888 => [8; 3],
        }
    }
}
