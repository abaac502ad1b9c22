//! How bare pixels lie in memory. Dumps and LVGL's images are both read by this table.

/// The lowest bit and the number of bits. A channel with none is full.
type Channel = (u32, u32);

#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Layout {
    /// As ffmpeg has it.
    pub name: &'static str,
    pub bytes: usize,
    big_endian: bool,
    /// Red, green, blue and alpha.
    channels: [Channel; 4],
}

const NONE: Channel = (0, 0);

const fn little(name: &'static str, bytes: usize, channels: [Channel; 4]) -> Layout {
    Layout { name, bytes, big_endian: false, channels }
}

const fn big(name: &'static str, bytes: usize, channels: [Channel; 4]) -> Layout {
    Layout { name, bytes, big_endian: true, channels }
}

/// The commonest of each size comes first.
pub const LAYOUTS: &[Layout] = &[
    little("rgb565le", 2, [(11, 5), (5, 6), (0, 5), NONE]),
    big("rgb565be", 2, [(11, 5), (5, 6), (0, 5), NONE]),
    little("bgr565le", 2, [(0, 5), (5, 6), (11, 5), NONE]),
    big("bgr565be", 2, [(0, 5), (5, 6), (11, 5), NONE]),
    little("rgb555le", 2, [(10, 5), (5, 5), (0, 5), NONE]),
    big("rgb555be", 2, [(10, 5), (5, 5), (0, 5), NONE]),
    little("rgb444le", 2, [(8, 4), (4, 4), (0, 4), NONE]),
    little("ya8", 2, [(0, 8), (0, 8), (0, 8), (8, 8)]),
    little("rgb24", 3, [(0, 8), (8, 8), (16, 8), NONE]),
    big("bgr24", 3, [(0, 8), (8, 8), (16, 8), NONE]),
    little("bgr0", 4, [(16, 8), (8, 8), (0, 8), NONE]),
    little("rgb0", 4, [(0, 8), (8, 8), (16, 8), NONE]),
    big("0rgb", 4, [(16, 8), (8, 8), (0, 8), NONE]),
    big("0bgr", 4, [(0, 8), (8, 8), (16, 8), NONE]),
    little("bgra", 4, [(16, 8), (8, 8), (0, 8), (24, 8)]),
    little("rgba", 4, [(0, 8), (8, 8), (16, 8), (24, 8)]),
    big("argb", 4, [(16, 8), (8, 8), (0, 8), (24, 8)]),
    big("abgr", 4, [(0, 8), (8, 8), (16, 8), (24, 8)]),
    little("gray", 1, [(0, 8), (0, 8), (0, 8), NONE]),
    little("rgb8", 1, [(5, 3), (2, 3), (0, 2), NONE]),
    // ffmpeg has no name for these.
    little("argb1555le", 2, [(10, 5), (5, 5), (0, 5), (15, 1)]),
    little("argb4444le", 2, [(8, 4), (4, 4), (0, 4), (12, 4)]),
    little("argb8565le", 3, [(11, 5), (5, 6), (0, 5), (16, 8)]),
    little("argb8332le", 2, [(5, 3), (2, 3), (0, 2), (8, 8)]),
    little("argb2222", 1, [(4, 2), (2, 2), (0, 2), (6, 2)]),
];

impl Layout {
    /// As in ffmpeg, a name without a byte order is little-endian.
    pub fn named(name: &str) -> Option<Self> {
        let name = name.to_lowercase();
        LAYOUTS
            .iter()
            .find(|layout| layout.name == name || layout.name.strip_suffix("le") == Some(&name))
            .copied()
    }

    pub fn is_565(self) -> bool {
        self.channels.map(|(_, bits)| bits) == [5, 6, 5, 0]
    }

    /// `bytes` starts with one pixel.
    #[inline]
    pub fn pixel(&self, bytes: &[u8]) -> [u8; 4] {
        let (bytes, join) = (bytes[..self.bytes].iter(), |word: u32, &byte| word << 8 | u32::from(byte));
        let word = if self.big_endian { bytes.fold(0, join) } else { bytes.rev().fold(0, join) };
        self.channels.map(|(shift, bits)| if bits == 0 { u8::MAX } else { repeat_bits(word >> shift, bits) })
    }
}

/// The lowest `bits` of `value`, repeated to fill a byte, as display controllers widen them.
#[inline]
pub fn repeat_bits(value: u32, bits: u32) -> u8 {
    let top = u32::from((value << (8 - bits)) as u8);
    let twice = top | top >> bits;
    let four_times = twice | twice >> (2 * bits);
    (four_times | (four_times >> (2 * bits)) >> (2 * bits)) as u8
}
