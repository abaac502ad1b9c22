//! Arranges pictures in a grid, with a label above each one.

use crate::emulator::picture::Picture;
use crate::emulator::settings::Encoding;
use crate::scene::text_rendering::{self, EmbeddedFont};
use crate::support::error::{Error, Result};
use crate::support::geometry::{Point, Size};
use crate::support::limits;

/// The space between two pictures in a row, in pixels.
const GAP: usize = 8;
const BACKGROUND_GRAY: u8 = 24;
const LABEL_GRAY: u8 = 230;

/// The layout of a grid of labelled pictures, called tiles. It is made once and used for every frame.
pub struct Montage {
    /// The whole grid with its labels and gaps, but without the tiles.
    background: Picture,
    /// The top left corner of each tile.
    origins: Vec<Point>,
}

impl Montage {
    /// Lays out `tiles`, each given as a size and a label, in rows of `columns`.
    ///
    /// If `encoding` is linear light, `white_nits` is the luminance that the labels' white has.
    pub fn new(
        tiles: &[(Size, String)],
        columns: usize,
        encoding: Encoding,
        white_nits: f64,
    ) -> Result<Self> {
        let narrowest = tiles.iter().map(|(size, _)| size.width).min().unwrap_or(1);
        let text_px = (narrowest as f64 / 24.0).clamp(12.0, 28.0).round();
        let label_height = (text_px as usize * 8 / 5).next_multiple_of(2);
        let mut origins = Vec::new();
        let mut size = Size::default();
        for row in tiles.chunks(columns) {
            let top = size.height + label_height;
            let mut left = 0;
            for (Size { width, height }, _) in row {
                origins.push(Point::new(left, top));
                size = Size::new(size.width.max(left + width), size.height.max(top + height));
                left += width + GAP;
            }
        }
        limits::check_picture_size(size)
            .map_err(|reason| Error::invalid("--zoom", format!("side by side, {reason}")))?;

        let mut gray = vec![BACKGROUND_GRAY; size.area()];
        let top_margin = label_height / 8;
        for ((tile_size, label), origin) in tiles.iter().zip(&origins) {
            let left_margin = (label_height / 6).min(tile_size.width - 1);
            let text_area = Size::new(tile_size.width - left_margin, label_height - top_margin);
            let text = text_rendering::rasterize(label, text_px, EmbeddedFont::Sans, true, text_area);
            let text_origin = Point::new(origin.x + left_margin, origin.y - label_height + top_margin);
            for (y, alpha_row) in text.alpha.chunks(text.size.width).enumerate() {
                let line = &mut gray[(text_origin.y + y) * size.width + text_origin.x..];
                for (value, &alpha) in line.iter_mut().zip(alpha_row) {
                    *value += (u16::from(LABEL_GRAY - BACKGROUND_GRAY) * u16::from(alpha) / 255) as u8;
                }
            }
        }
        Ok(Self {
            background: Picture::from_srgb(size, gray.repeat(3)).encoded(encoding, white_nits),
            origins,
        })
    }

    pub fn size(&self) -> Size {
        self.background.dimensions()
    }

    /// Replaces `picture` with the grid of `tiles`.
    pub fn compose(&self, tiles: &[Picture], picture: &mut Picture) {
        picture.clone_from(&self.background);
        for (tile, &origin) in tiles.iter().zip(&self.origins) {
            picture.paste(tile, origin);
        }
    }
}
