//! The table of LVGL's colour formats, with the number that a `.bin` file has for each and the name that C has.

use crate::input::pixel_layout::PixelLayout;
use LvglFormat::{AlphaOnly, ChromaKeyed, Direct, Indexed, Planar, Premultiplied};

/// The two generations of LVGL's image formats. Versions 6 and 7 have the formats of version 8.
#[derive(Clone, Copy, PartialEq)]
pub enum LvglVersion {
    V8,
    V9,
}

/// How an LVGL image stores its pixels. A string is the name of a packed pixel layout.
#[derive(Clone, Copy)]
pub enum LvglFormat {
    /// Each pixel holds its own colour.
    Direct(&'static str),
    /// Like `Direct`, but pure green is transparent.
    ChromaKeyed(&'static str),
    /// Like `Direct`, but the colours are already multiplied by alpha.
    Premultiplied(&'static str),
    /// A palette of BGRA colours, followed by indexes of this many bits.
    Indexed(usize),
    /// Each pixel has this many bits of alpha, and no colour.
    AlphaOnly(usize),
    /// A plane of RGB565, followed by a plane of 8-bit alpha.
    Planar,
}

/// One of LVGL's colour formats.
#[derive(Clone, Copy)]
pub struct FormatEntry {
    /// It is `None` for a name that only stands for another format.
    pub number: Option<u8>,
    /// The name in C, without `LV_IMG_CF_` or `LV_COLOR_FORMAT_`.
    pub name: &'static str,
    /// The `LV_COLOR_DEPTH` at which the name has this meaning. It is `None` if the depth does not matter.
    pub depth: Option<u8>,
    pub format: LvglFormat,
}

const fn fixed(number: u8, name: &'static str, format: LvglFormat) -> FormatEntry {
    FormatEntry { number: Some(number), name, depth: None, format }
}

const fn at_depth(depth: u8, number: Option<u8>, name: &'static str, format: LvglFormat) -> FormatEntry {
    FormatEntry { number, name, depth: Some(depth), format }
}

/// An image does not record its depth. The deepest meaning of a name comes first, and each is tried until one fits.
const VERSION_8_FORMATS: &[FormatEntry] = &[
    at_depth(32, Some(4), "TRUE_COLOR", Direct("bgr0")),
    at_depth(16, Some(4), "TRUE_COLOR", Direct("rgb565le")),
    at_depth(8, Some(4), "TRUE_COLOR", Direct("rgb8")),
    at_depth(32, Some(5), "TRUE_COLOR_ALPHA", Direct("bgra")),
    at_depth(16, Some(5), "TRUE_COLOR_ALPHA", Direct("argb8565le")),
    at_depth(8, Some(5), "TRUE_COLOR_ALPHA", Direct("argb8332le")),
    at_depth(32, Some(6), "TRUE_COLOR_CHROMA_KEYED", ChromaKeyed("bgr0")),
    at_depth(16, Some(6), "TRUE_COLOR_CHROMA_KEYED", ChromaKeyed("rgb565le")),
    at_depth(8, Some(6), "TRUE_COLOR_CHROMA_KEYED", ChromaKeyed("rgb8")),
    fixed(7, "INDEXED_1BIT", Indexed(1)),
    fixed(8, "INDEXED_2BIT", Indexed(2)),
    fixed(9, "INDEXED_4BIT", Indexed(4)),
    fixed(10, "INDEXED_8BIT", Indexed(8)),
    fixed(11, "ALPHA_1BIT", AlphaOnly(1)),
    fixed(12, "ALPHA_2BIT", AlphaOnly(2)),
    fixed(13, "ALPHA_4BIT", AlphaOnly(4)),
    fixed(14, "ALPHA_8BIT", AlphaOnly(8)),
    fixed(18, "RGB565", Direct("rgb565le")),
    fixed(20, "RGB565A8", Planar),
];
const VERSION_9_FORMATS: &[FormatEntry] = &[
    fixed(0x06, "L8", Direct("gray")),
    fixed(0x07, "I1", Indexed(1)),
    fixed(0x08, "I2", Indexed(2)),
    fixed(0x09, "I4", Indexed(4)),
    fixed(0x0a, "I8", Indexed(8)),
    fixed(0x0b, "A1", AlphaOnly(1)),
    fixed(0x0c, "A2", AlphaOnly(2)),
    fixed(0x0d, "A4", AlphaOnly(4)),
    fixed(0x0e, "A8", AlphaOnly(8)),
    fixed(0x0f, "RGB888", Direct("bgr24")),
    fixed(0x10, "ARGB8888", Direct("bgra")),
    fixed(0x11, "XRGB8888", Direct("bgr0")),
    fixed(0x12, "RGB565", Direct("rgb565le")),
    fixed(0x13, "ARGB8565", Direct("argb8565le")),
    fixed(0x14, "RGB565A8", Planar),
    fixed(0x15, "AL88", Direct("ya8")),
    fixed(0x16, "ARGB1555", Direct("argb1555le")),
    fixed(0x17, "ARGB4444", Direct("argb4444le")),
    fixed(0x18, "ARGB2222", Direct("argb2222")),
    fixed(0x1a, "ARGB8888_PREMULTIPLIED", Premultiplied("bgra")),
    fixed(0x1b, "RGB565_SWAPPED", Direct("rgb565be")),
    at_depth(32, None, "NATIVE", Direct("bgr0")),
    at_depth(24, None, "NATIVE", Direct("bgr24")),
    at_depth(16, None, "NATIVE", Direct("rgb565le")),
    at_depth(8, None, "NATIVE", Direct("gray")),
    at_depth(32, None, "NATIVE_WITH_ALPHA", Direct("bgra")),
    at_depth(24, None, "NATIVE_WITH_ALPHA", Direct("bgra")),
    at_depth(16, None, "NATIVE_WITH_ALPHA", Planar),
    at_depth(8, None, "NATIVE_WITH_ALPHA", Direct("ya8")),
];

impl LvglVersion {
    pub fn formats(self) -> &'static [FormatEntry] {
        match self {
            Self::V8 => VERSION_8_FORMATS,
            Self::V9 => VERSION_9_FORMATS,
        }
    }
}

impl LvglFormat {
    /// The layout of one colour: of a pixel, or of an entry in the palette.
    pub fn color_layout(self) -> PixelLayout {
        let name = match self {
            Direct(name) | ChromaKeyed(name) | Premultiplied(name) => name,
            Planar => "rgb565le",
            Indexed(_) | AlphaOnly(_) => "bgra",
        };
        PixelLayout::from_name(name).expect("the tables name only layouts that exist")
    }

    pub fn bits_per_pixel(self) -> usize {
        match self {
            Indexed(bits) | AlphaOnly(bits) => bits,
            _ => 8 * self.color_layout().bytes_per_pixel,
        }
    }

    pub fn palette_bytes(self) -> usize {
        if let Indexed(bits) = self { 4 << bits } else { 0 }
    }
}
