//! Decodes VNC's ZRLE encoding (RFC 6143, section 7.7.6): *tiles* of up to 64x64 pixels, with palettes and
//! run-length encoding, compressed with zlib.

use super::protocol::{VncError, VncResult, read_bytes, read_u32};
use crate::support::geometry::{Point, Size};
use flate2::{Decompress, FlushDecompress};
use std::io::Read;

const TILE_SIDE: usize = 64;
/// The size of a tile's first byte and the largest palette.
const TILE_HEAD_BYTES: usize = 1 + 3 * 127;

/// Red, green, blue and one unused byte.
pub type RgbxPixel = [u8; 4];

/// The ZRLE decoder of one connection. All rectangles of a connection share one zlib stream.
pub struct ZrleDecoder(Decompress);

fn invalid_data() -> VncError {
    VncError::Protocol("the server's ZRLE data is damaged".to_owned())
}

impl ZrleDecoder {
    pub fn new() -> Self {
        Self(Decompress::new(true))
    }

    /// Reads one rectangle. `paint` gets each tile's position in the rectangle, its width and its pixels.
    pub fn read(
        &mut self,
        input: &mut impl Read,
        Size { width, height }: Size,
        mut paint: impl FnMut(Point, usize, &[RgbxPixel]),
    ) -> VncResult<()> {
        let max_bytes =
            4 * width * height + TILE_HEAD_BYTES * width.div_ceil(TILE_SIDE) * height.div_ceil(TILE_SIDE);
        let length = read_u32(input)? as usize;
        if length > 2 * max_bytes + 1024 {
            return Err(VncError::Protocol(format!(
                "the server sends {length} bytes for {width}x{height} pixels, which is more than any picture needs"
            )));
        }
        let data = self.inflate(&read_bytes(input, length)?, max_bytes).ok_or_else(invalid_data)?;
        let mut tiles = TileReader(&data);
        let mut pixels = Vec::with_capacity(TILE_SIDE * TILE_SIDE);
        for top in (0..height).step_by(TILE_SIDE) {
            for left in (0..width).step_by(TILE_SIDE) {
                let size = Size::new(TILE_SIDE.min(width - left), TILE_SIDE.min(height - top));
                pixels.clear();
                tiles.tile(size, &mut pixels).ok_or_else(invalid_data)?;
                paint(Point::new(left, top), size.width, &pixels);
            }
        }
        Ok(())
    }

    /// Decompresses the next part of the stream. Returns `None` if it is damaged, or gives more than `max_bytes`.
    fn inflate(&mut self, mut compressed: &[u8], max_bytes: usize) -> Option<Vec<u8>> {
        let mut data = Vec::new();
        while data.len() <= max_bytes {
            data.reserve(1 << 16);
            let input_before = self.0.total_in();
            let output_before = data.len();
            self.0.decompress_vec(compressed, &mut data, FlushDecompress::None).ok()?;
            let consumed = (self.0.total_in() - input_before) as usize;
            if consumed == 0 && data.len() == output_before {
                return Some(data);
            }
            compressed = &compressed[consumed..];
        }
        None
    }
}

/// Reads tiles from decompressed ZRLE data. Its methods return `None` if the data is damaged.
struct TileReader<'a>(&'a [u8]);

impl TileReader<'_> {
    fn byte(&mut self) -> Option<usize> {
        self.0.split_off_first().map(|&byte| byte.into())
    }

    fn pixels(&mut self, count: usize) -> Option<impl Iterator<Item = RgbxPixel>> {
        let (pixels, _) = self.0.split_off(..3 * count)?.as_chunks();
        Some(pixels.iter().map(|&[blue, green, red]| [red, green, blue, 255]))
    }

    /// A run's length is 1 plus the sum of its bytes. The first byte that is not 255 is the last.
    fn run_length(&mut self) -> Option<usize> {
        let full_bytes = self.0.iter().take_while(|&&byte| byte == 255).count();
        self.0.split_off(..full_bytes)?;
        Some(1 + 255 * full_bytes + self.byte()?)
    }

    /// Decodes one tile into `pixels`, which must be empty.
    fn tile(&mut self, size: Size, pixels: &mut Vec<RgbxPixel>) -> Option<()> {
        let count = size.area();
        // The top bit means run-length encoding. The other bits are the size of the palette.
        let subencoding = self.byte()?;
        let palette: Vec<RgbxPixel> = self.pixels(subencoding & 127)?.collect();
        match subencoding {
            // Raw pixels.
            0 => pixels.extend(self.pixels(count)?),
            // One colour.
            1 => pixels.resize(count, palette[0]),
            // Palette indices of 1, 2 or 4 bits. Each row starts in a new byte.
            2..=16 => {
                let bits = match palette.len() {
                    2 => 1,
                    3..=4 => 2,
                    _ => 4,
                };
                for _ in 0..size.height {
                    let row = self.0.split_off(..(size.width * bits).div_ceil(8))?;
                    for bit in (0..size.width).map(|x| x * bits) {
                        let index = (row[bit / 8] << (bit % 8)) >> (8 - bits);
                        pixels.push(*palette.get(usize::from(index))?);
                    }
                }
            }
            // Runs of colours (128), or of palette indices.
            128 | 130.. => {
                while pixels.len() < count {
                    let (pixel, has_length) = if palette.is_empty() {
                        (self.pixels(1)?.next()?, true)
                    } else {
                        let index = self.byte()?;
                        (*palette.get(index & 127)?, index >= 128)
                    };
                    let end = pixels.len() + if has_length { self.run_length()? } else { 1 };
                    if end > count {
                        return None;
                    }
                    pixels.resize(end, pixel);
                }
            }
            _ => return None,
        }
        Some(())
    }
}
