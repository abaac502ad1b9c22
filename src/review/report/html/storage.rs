//! Keeps the screenshots of a report, compressed, outside of memory.

use crate::review::screenshot::Screenshot;
use crate::support::geometry::Size;
use image::codecs::png::{CompressionType, FilterType, PngDecoder, PngEncoder};
use image::{ExtendedColorType, ImageDecoder, ImageEncoder};
use std::collections::BTreeMap;
use std::io::{self, BufReader, Read, Seek, SeekFrom, Write};

/// Screenshots, stored as one PNG after another in `S`.
pub struct ScreenshotStorage<S> {
    scratch: S,
    /// By the panel's index, where each of its screenshots starts.
    offsets: BTreeMap<usize, Vec<u64>>,
}

impl<S: Read + Write + Seek> ScreenshotStorage<S> {
    pub fn new(scratch: S) -> Self {
        Self { scratch, offsets: BTreeMap::new() }
    }

    /// Stores the next screenshot of a panel.
    pub fn push(&mut self, panel: usize, screenshot: &Screenshot) -> io::Result<()> {
        let [width, height] = screenshot.size.to_array().map(|side| side as u32);
        let mut png = Vec::new();
        PngEncoder::new_with_quality(&mut png, CompressionType::Fast, FilterType::Up)
            .write_image(screenshot.pixels.as_flattened(), width, height, ExtendedColorType::Rgb8)
            .map_err(io::Error::other)?;
        self.offsets.entry(panel).or_default().push(self.scratch.seek(SeekFrom::End(0))?);
        self.scratch.write_all(&png)
    }

    pub fn load(&mut self, panel: usize, screen: usize) -> io::Result<Screenshot> {
        self.scratch.seek(SeekFrom::Start(self.offsets[&panel][screen]))?;
        let decoder = PngDecoder::new(BufReader::new(&mut self.scratch)).map_err(io::Error::other)?;
        let (width, height) = decoder.dimensions();
        let size = Size::new(width as usize, height as usize);
        let mut pixels = vec![[0; 3]; size.area()];
        decoder.read_image(pixels.as_flattened_mut()).map_err(io::Error::other)?;
        Ok(Screenshot { size, pixels })
    }
}
