//! Pictures in a grid, each under a label.

use crate::emulator::picture::Picture;
use crate::emulator::settings::Encoding;
use crate::input::lettering::{self, Font};
use crate::support::error::{Error, Result};
use crate::support::limits;

const GAP: usize = 8;
const PAPER: u8 = 24;
const INK: u8 = 230;

pub struct Montage {
    /// The labels and the gaps.
    backdrop: Picture,
    origins: Vec<[usize; 2]>,
}

impl Montage {
    /// `tiles` are sizes and labels. `white_nits` is for labels in linear light.
    pub fn new(
        tiles: &[([usize; 2], String)],
        columns: usize,
        encoding: Encoding,
        white_nits: f64,
    ) -> Result<Self> {
        let narrowest = tiles.iter().map(|(size, _)| size[0]).min().unwrap_or(1);
        let text_px = (narrowest as f64 / 24.0).clamp(12.0, 28.0).round();
        let band = (text_px as usize * 8 / 5).next_multiple_of(2);
        let (mut origins, mut size) = (Vec::new(), [0, 0]);
        for row in tiles.chunks(columns) {
            let (mut left, top) = (0, size[1] + band);
            for ([width, height], _) in row {
                origins.push([left, top]);
                size = [size[0].max(left + width), size[1].max(top + height)];
                left += width + GAP;
            }
        }
        limits::picture_size(size)
            .map_err(|reason| Error::invalid("--zoom", format!("side by side, {reason}")))?;

        let mut grey = vec![PAPER; size[0] * size[1]];
        for (([width, _], label), [left, top]) in tiles.iter().zip(&origins) {
            let inset = (band / 6).min(width - 1);
            let text = lettering::draw(label, text_px, Font::Sans, true, [width - inset, band - band / 8]);
            for (y, row) in text.alpha.chunks(text.size[0]).enumerate() {
                let line = &mut grey[(top - band + band / 8 + y) * size[0] + left + inset..];
                line.iter_mut().zip(row).for_each(|(value, &alpha)| {
                    *value += (u16::from(INK - PAPER) * u16::from(alpha) / 255) as u8
                });
            }
        }
        Ok(Self { backdrop: Picture::from_srgb(size, grey.repeat(3)).encoded(encoding, white_nits), origins })
    }

    pub fn size(&self) -> [usize; 2] {
        self.backdrop.size()
    }

    pub fn compose(&self, tiles: &[Picture], picture: &mut Picture) {
        picture.clone_from(&self.backdrop);
        tiles.iter().zip(&self.origins).for_each(|(tile, &origin)| picture.paste(tile, origin));
    }
}
