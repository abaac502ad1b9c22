//! Grey pictures of a screen, in at least one of which any text is lighter than its background.

use crate::review::colors::Rgb;
use crate::review::screenshot::Screenshot;
use crate::support::geometry::Size;
use rayon::prelude::*;

/// The usual thresholds are this many levels apart.
const THRESHOLD_STEP: usize = 12;
/// Very faint text is looked for on at most this many flat backgrounds.
const MAX_FLAT_BACKGROUNDS: usize = 4;
/// A flat background has at least one in so many of the screen's pixels.
const FLAT_BACKGROUND_ONE_IN: usize = 100;
/// Very faint text is looked for this many levels above a flat background.
const FAINT_OFFSETS: [usize; 2] = [2, 6];

/// One 8-bit value for each pixel of a screen, row by row.
pub struct Channel {
    pub size: Size,
    pub values: Vec<u8>,
}

impl Channel {
    /// Luma, and the least and the greatest of red, green and blue; then the negative of each.
    /// The last two show coloured text that has the same luma as its background.
    pub fn all(screen: &Screenshot) -> Vec<Self> {
        let conversions: [fn(Rgb) -> u8; 3] = [
            luma,
            |[red, green, blue]| red.min(green).min(blue),
            |[red, green, blue]| red.max(green).max(blue),
        ];
        let mut pictures: Vec<Vec<u8>> = conversions
            .par_iter()
            .map(|&convert| screen.pixels.iter().copied().map(convert).collect())
            .collect();
        // On a grey screen all three are the same.
        pictures.dedup();
        let mut channels = Vec::new();
        for values in pictures {
            channels.push(Self { size: screen.size, values: values.iter().map(|value| !value).collect() });
            channels.push(Self { size: screen.size, values });
        }
        channels
    }

    pub fn row(&self, y: usize) -> &[u8] {
        &self.values[y * self.size.width..][..self.size.width]
    }

    /// Evenly spaced thresholds, and some more just above the commonest values, for very faint text.
    pub fn thresholds(&self) -> Vec<u8> {
        let mut counts = [0; 256];
        for &value in &self.values {
            counts[usize::from(value)] += 1;
        }
        let mut commonest: Vec<usize> = (0..256).collect();
        commonest.sort_by_key(|&value| std::cmp::Reverse(counts[value]));
        let mut thresholds: Vec<usize> = (THRESHOLD_STEP * 2 / 3..255).step_by(THRESHOLD_STEP).collect();
        for &background in &commonest[..MAX_FLAT_BACKGROUNDS] {
            for threshold in FAINT_OFFSETS.map(|offset| background + offset) {
                let is_new = thresholds.iter().all(|other| other.abs_diff(threshold) > 1);
                if is_new && counts[background] * FLAT_BACKGROUND_ONE_IN >= self.values.len() {
                    thresholds.push(threshold);
                }
            }
        }
        let is_used = |value: &usize| counts[*value] > 0;
        let lowest = (0..256).find(is_used).unwrap_or(0);
        let highest = (0..256).rfind(is_used).unwrap_or(0);
        thresholds
            .into_iter()
            .filter(|threshold| (lowest..highest).contains(threshold))
            .map(|threshold| threshold as u8)
            .collect()
    }

    /// The least value within two pixels of each pixel (a 5x5 erosion). At the edge of a stroke that is its background.
    pub fn eroded(&self) -> Self {
        let Size { width, height } = self.size;
        let keep_least = |least: &mut [u8], other: &[u8]| {
            for (least, &other) in least.iter_mut().zip(other) {
                *least = other.min(*least);
            }
        };
        let mut values = self.values.clone();
        let mut down = vec![0; width];
        for (y, row) in values.chunks_mut(width).enumerate() {
            for other in y.saturating_sub(2)..(y + 3).min(height) {
                keep_least(row, self.row(other));
            }
            down.copy_from_slice(row);
            for shift in 1..width.min(3) {
                keep_least(row, &down[shift..]);
                keep_least(&mut row[shift..], &down);
            }
        }
        Self { size: self.size, values }
    }
}

/// Rec. 601 luma.
fn luma([red, green, blue]: Rgb) -> u8 {
    ((77 * u16::from(red) + 150 * u16::from(green) + 29 * u16::from(blue) + 128) >> 8) as u8
}
