//! ZRLE, of RFC 6143's section 7.7.6: tiles with palettes and runs, in one zlib stream for the whole connection.

use super::protocol::{VncError, VncResult, read_bytes, read_u32};
use crate::support::geometry::{Point, Size};
use flate2::{Decompress, FlushDecompress};
use std::io::Read;

const TILE: usize = 64;
/// A tile's first byte and its largest palette.
const TILE_HEAD_BYTES: usize = 1 + 3 * 127;

pub type BgrxPixel = [u8; 4];

/// Decodes VNC's ZRLE (zlib run-length) encoding. It keeps the zlib state between updates.
pub struct ZrleDecoder(Decompress);

fn invalid_data() -> VncError {
    VncError::Protocol("the server's ZRLE data is damaged".to_owned())
}

impl ZrleDecoder {
    pub fn new() -> Self {
        Self(Decompress::new(true))
    }

    /// Gives `paint` each tile's corner in the rectangle, its width and its pixels.
    pub fn read(
        &mut self,
        input: &mut impl Read,
        Size { width, height }: Size,
        mut paint: impl FnMut(Point, usize, &[BgrxPixel]),
    ) -> VncResult<()> {
        let most = 4 * width * height + TILE_HEAD_BYTES * width.div_ceil(TILE) * height.div_ceil(TILE);
        let length = read_u32(input)? as usize;
        if length > 2 * most + 1024 {
            return Err(VncError::Protocol(format!(
                "the server sends {length} bytes for {width}x{height} pixels, which no picture needs"
            )));
        }
        let data = self.inflate(&read_bytes(input, length)?, most).ok_or_else(invalid_data)?;
        let (mut data, mut pixels) = (TileReader(&data), Vec::with_capacity(TILE * TILE));
        for (left, top) in
            (0..height).step_by(TILE).flat_map(|top| (0..width).step_by(TILE).map(move |left| (left, top)))
        {
            let size = Size::new(TILE.min(width - left), TILE.min(height - top));
            pixels.clear();
            data.tile(size, &mut pixels).ok_or_else(invalid_data)?;
            paint(Point::new(left, top), size.width, &pixels);
        }
        Ok(())
    }

    fn inflate(&mut self, mut packed: &[u8], most: usize) -> Option<Vec<u8>> {
        let mut data = Vec::new();
        while data.len() <= most {
            data.reserve(1 << 16);
            let before = (self.0.total_in(), data.len());
            self.0.decompress_vec(packed, &mut data, FlushDecompress::None).ok()?;
            packed = &packed[(self.0.total_in() - before.0) as usize..];
            if before == (self.0.total_in(), data.len()) {
                return Some(data);
            }
        }
        None
    }
}

/// Reads values from the decompressed bytes of ZRLE tiles.
struct TileReader<'a>(&'a [u8]);

impl TileReader<'_> {
    fn byte(&mut self) -> Option<usize> {
        self.0.split_off_first().map(|&byte| byte.into())
    }

    fn pixels(&mut self, count: usize) -> Option<impl Iterator<Item = BgrxPixel>> {
        Some(
            self.0
                .split_off(..3 * count)?
                .as_chunks()
                .0
                .iter()
                .map(|&[blue, green, red]| [red, green, blue, 255]),
        )
    }

    fn run_length(&mut self) -> Option<usize> {
        let full = self.0.iter().take_while(|&&byte| byte == 255).count();
        self.0.split_off(..full)?;
        Some(1 + 255 * full + self.byte()?)
    }

    fn tile(&mut self, Size { width, height }: Size, pixels: &mut Vec<BgrxPixel>) -> Option<()> {
        let (kind, count) = (self.byte()?, width * height);
        let palette: Vec<BgrxPixel> = self.pixels(kind & 127)?.collect();
        match kind {
            0 => pixels.extend(self.pixels(count)?),
            1 => pixels.resize(count, palette[0]),
            2..=16 => {
                let bits = (kind.next_power_of_two().ilog2() as usize).next_power_of_two();
                for _ in 0..height {
                    let row = self.0.split_off(..(width * bits).div_ceil(8))?;
                    for at in (0..width).map(|x| x * bits) {
                        pixels.push(*palette.get(usize::from(row[at / 8] << (at % 8) >> (8 - bits)))?);
                    }
                }
            }
            128 | 130.. => {
                while pixels.len() < count {
                    let index = if kind == 128 { 128 } else { self.byte()? };
                    let pixel =
                        if kind == 128 { self.pixels(1)?.next()? } else { *palette.get(index & 127)? };
                    let end = pixels.len() + if index < 128 { 1 } else { self.run_length()? };
                    (end <= count).then(|| pixels.resize(end, pixel))?;
                }
            }
            _ => return None,
        }
        Some(())
    }
}
