//! Pictures in a grid, each under a label.

use crate::emulator::picture::Picture;
use crate::emulator::settings::Encoding;
use crate::scene::text_rendering::{self, EmbeddedFont};
use crate::support::error::{Error, Result};
use crate::support::geometry::{Point, Size};
use crate::support::limits;

const GAP: usize = 8;
const BACKGROUND_GRAY: u8 = 24;
const LABEL_GRAY: u8 = 230;

pub struct Montage {
    /// The labels and the gaps.
    background: Picture,
    origins: Vec<Point>,
}

impl Montage {
    /// `tiles` are sizes and labels. `white_nits` is for labels in linear light.
    pub fn new(
        tiles: &[(Size, String)],
        columns: usize,
        encoding: Encoding,
        white_nits: f64,
    ) -> Result<Self> {
        let narrowest = tiles.iter().map(|(size, _)| size.width).min().unwrap_or(1);
        let text_px = (narrowest as f64 / 24.0).clamp(12.0, 28.0).round();
        let label_height = (text_px as usize * 8 / 5).next_multiple_of(2);
        let (mut origins, mut size) = (Vec::new(), Size::default());
        for row in tiles.chunks(columns) {
            let (mut left, top) = (0, size.height + label_height);
            for (Size { width, height }, _) in row {
                origins.push(Point::new(left, top));
                size = Size::new(size.width.max(left + width), size.height.max(top + height));
                left += width + GAP;
            }
        }
        limits::check_picture_size(size)
            .map_err(|reason| Error::invalid("--zoom", format!("side by side, {reason}")))?;

        let mut gray = vec![BACKGROUND_GRAY; size.area()];
        for ((Size { width, .. }, label), Point { x: left, y: top }) in tiles.iter().zip(&origins) {
            let inset = (label_height / 6).min(width - 1);
            let text = text_rendering::rasterize(
                label,
                text_px,
                EmbeddedFont::Sans,
                true,
                Size::new(width - inset, label_height - label_height / 8),
            );
            for (y, row) in text.alpha.chunks(text.size.width).enumerate() {
                let line =
                    &mut gray[(top - label_height + label_height / 8 + y) * size.width + left + inset..];
                line.iter_mut().zip(row).for_each(|(value, &alpha)| {
                    *value += (u16::from(LABEL_GRAY - BACKGROUND_GRAY) * u16::from(alpha) / 255) as u8
                });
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

    pub fn compose(&self, tiles: &[Picture], picture: &mut Picture) {
        picture.clone_from(&self.background);
        tiles.iter().zip(&self.origins).for_each(|(tile, &origin)| picture.paste(tile, origin));
    }
}
