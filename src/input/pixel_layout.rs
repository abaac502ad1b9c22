//! The packed pixel formats, such as RGB565 and BGRA, in which framebuffer dumps and LVGL images are stored.

/// Where a colour channel is in a pixel: the position of its lowest bit, and its number of bits.
type ChannelBits = (u32, u32);

/// A packed pixel format: the size of a pixel, its byte order, and the bits of each channel.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct PixelLayout {
    /// The name of the format in ffmpeg, or a name in the same style.
    pub name: &'static str,
    pub bytes_per_pixel: usize,
    big_endian: bool,
    /// Red, green, blue and alpha.
    channels: [ChannelBits; 4],
}

/// A channel that the format does not store. It is read as 255.
const ABSENT: ChannelBits = (0, 0);

const fn little_endian(
    name: &'static str,
    bytes_per_pixel: usize,
    channels: [ChannelBits; 4],
) -> PixelLayout {
    PixelLayout { name, bytes_per_pixel, big_endian: false, channels }
}

const fn big_endian(name: &'static str, bytes_per_pixel: usize, channels: [ChannelBits; 4]) -> PixelLayout {
    PixelLayout { name, bytes_per_pixel, big_endian: true, channels }
}

/// Every supported format. Among formats with the same size of pixel, the most common one comes first.
pub const PIXEL_LAYOUTS: &[PixelLayout] = &[
    little_endian("rgb565le", 2, [(11, 5), (5, 6), (0, 5), ABSENT]),
    big_endian("rgb565be", 2, [(11, 5), (5, 6), (0, 5), ABSENT]),
    little_endian("bgr565le", 2, [(0, 5), (5, 6), (11, 5), ABSENT]),
    big_endian("bgr565be", 2, [(0, 5), (5, 6), (11, 5), ABSENT]),
    little_endian("rgb555le", 2, [(10, 5), (5, 5), (0, 5), ABSENT]),
    big_endian("rgb555be", 2, [(10, 5), (5, 5), (0, 5), ABSENT]),
    little_endian("rgb444le", 2, [(8, 4), (4, 4), (0, 4), ABSENT]),
    little_endian("ya8", 2, [(0, 8), (0, 8), (0, 8), (8, 8)]),
    little_endian("rgb24", 3, [(0, 8), (8, 8), (16, 8), ABSENT]),
    big_endian("bgr24", 3, [(0, 8), (8, 8), (16, 8), ABSENT]),
    little_endian("bgr0", 4, [(16, 8), (8, 8), (0, 8), ABSENT]),
    little_endian("rgb0", 4, [(0, 8), (8, 8), (16, 8), ABSENT]),
    big_endian("0rgb", 4, [(16, 8), (8, 8), (0, 8), ABSENT]),
    big_endian("0bgr", 4, [(0, 8), (8, 8), (16, 8), ABSENT]),
    little_endian("bgra", 4, [(16, 8), (8, 8), (0, 8), (24, 8)]),
    little_endian("rgba", 4, [(0, 8), (8, 8), (16, 8), (24, 8)]),
    big_endian("argb", 4, [(16, 8), (8, 8), (0, 8), (24, 8)]),
    big_endian("abgr", 4, [(0, 8), (8, 8), (16, 8), (24, 8)]),
    little_endian("gray", 1, [(0, 8), (0, 8), (0, 8), ABSENT]),
    little_endian("rgb8", 1, [(5, 3), (2, 3), (0, 2), ABSENT]),
    // ffmpeg has no name for these.
    little_endian("argb1555le", 2, [(10, 5), (5, 5), (0, 5), (15, 1)]),
    little_endian("argb4444le", 2, [(8, 4), (4, 4), (0, 4), (12, 4)]),
    little_endian("argb8565le", 3, [(11, 5), (5, 6), (0, 5), (16, 8)]),
    little_endian("argb8332le", 2, [(5, 3), (2, 3), (0, 2), (8, 8)]),
    little_endian("argb2222", 1, [(4, 2), (2, 2), (0, 2), (6, 2)]),
];

impl PixelLayout {
    /// Finds a format by its name. As in ffmpeg, a name without a byte order means little-endian.
    pub fn from_name(name: &str) -> Option<Self> {
        let name = name.to_lowercase();
        PIXEL_LAYOUTS
            .iter()
            .find(|layout| layout.name == name || layout.name.strip_suffix("le") == Some(&name))
            .copied()
    }

    pub fn is_565(self) -> bool {
        self.channels.map(|(_, bits)| bits) == [5, 6, 5, 0]
    }

    /// Converts the pixel at the start of `bytes` to 8-bit RGBA.
    #[inline]
    pub fn read_rgba(&self, bytes: &[u8]) -> [u8; 4] {
        let bytes = bytes[..self.bytes_per_pixel].iter();
        let join = |word: u32, &byte| word << 8 | u32::from(byte);
        let word = if self.big_endian { bytes.fold(0, join) } else { bytes.rev().fold(0, join) };
        self.channels
            .map(|(shift, bits)| if bits == 0 { u8::MAX } else { replicate_bits(word >> shift, bits) })
    }
}

/// Expands the lowest `bits` bits of `value` to 8 bits by bit replication, as display controllers do.
#[inline]
pub fn replicate_bits(value: u32, bits: u32) -> u8 {
    let top = u32::from((value << (8 - bits)) as u8);
    let twice = top | top >> bits;
    let four_times = twice | twice >> (2 * bits);
    (four_times | (four_times >> (2 * bits)) >> (2 * bits)) as u8
}
