//! A screen's surfaces: the flat areas and gentle gradients that all else is drawn on. Photographs have next to none.

use super::area::Area;
use super::colors::{Rgb, distance};

/// A pixel is calm if its neighbours are within so many levels.
const CALM: u8 = 2;
/// A surface reaches on through so many pixels that are within so many levels, such as JPEG's noise beside text.
const REACH: (usize, u8) = (8, 10);
const LEAST_PIXELS: usize = 20;
/// In what was drawn, this share of the pixels equal their neighbours along one axis.
const DRAWN: f64 = 0.6;
pub const NONE: u32 = u32::MAX;

pub struct Screen {
    pub size: [usize; 2],
    pub pixels: Vec<Rgb>,
}

pub struct Surface {
    pub area: Area,
    pub pixels: usize,
}

pub struct Surfaces {
    pub list: Vec<Surface>,
    /// For each pixel, its surface or [`NONE`], and that surface's colour there.
    pub ids: Vec<u32>,
    pub colors: Vec<Rgb>,
}

impl Screen {
    pub fn place(&self, index: usize) -> [usize; 2] {
        [index % self.size[0], index / self.size[0]]
    }

    /// Left, right, above and below. At the screen's edge, the pixel itself.
    #[inline]
    fn neighbours(&self, index: usize) -> [usize; 4] {
        let ([x, y], [width, height]) = (self.place(index), self.size);
        let step = usize::from;
        [
            index - step(x > 0),
            index + step(x + 1 < width),
            index - width * step(y > 0),
            index + width * step(y + 1 < height),
        ]
    }
}

impl Surfaces {
    pub fn find(screen: &Screen) -> Self {
        let pixels = &screen.pixels;
        let is_calm = |index: usize| {
            screen.neighbours(index).iter().all(|&next| distance(pixels[index], pixels[next]) <= CALM)
        };
        let mut is_unvisited: Vec<bool> = (0..pixels.len()).map(is_calm).collect();
        let mut found = Self { list: Vec::new(), ids: vec![NONE; pixels.len()], colors: pixels.clone() };
        let (mut members, mut rim) = (Vec::new(), Vec::new());
        for first in 0..pixels.len() {
            if !std::mem::take(&mut is_unvisited[first]) {
                continue;
            }
            let (mut area, mut exact, mut done) = (Area::of_pixel(screen.place(first)), 0, 0);
            members.splice(.., [first]);
            while let Some(&index) = members.get(done) {
                let neighbours = screen.neighbours(index);
                let [left, right, above, below] = neighbours.map(|next| pixels[next] == pixels[index]);
                (area, exact, done) = (
                    area.with(Area::of_pixel(screen.place(index))),
                    exact + usize::from(left && right || above && below),
                    done + 1,
                );
                members
                    .extend(neighbours.into_iter().filter(|&next| std::mem::take(&mut is_unvisited[next])));
            }
            if members.len() >= LEAST_PIXELS && exact as f64 >= DRAWN * members.len() as f64 {
                members.iter().for_each(|&index| found.ids[index] = found.list.len() as u32);
                rim.extend_from_slice(&members);
                found.list.push(Surface { area, pixels: members.len() });
            }
        }
        // A pixel beside an edge is not calm, and belongs first to the surface whose colour it has.
        let spread = found.spread(screen, &rim, CALM);
        (1..REACH.0).fold(spread, |rim, _| found.spread(screen, &rim, REACH.1));
        found
    }

    /// Gives the pixels that were added.
    fn spread(&mut self, screen: &Screen, rim: &[usize], within: u8) -> Vec<usize> {
        let mut added = Vec::new();
        for &index in rim {
            for next in screen.neighbours(index) {
                if self.ids[next] == NONE && distance(screen.pixels[next], self.colors[index]) <= within {
                    (self.ids[next], self.colors[next]) = (self.ids[index], self.colors[index]);
                    let surface = &mut self.list[self.ids[index] as usize];
                    (surface.area, surface.pixels) =
                        (surface.area.with(Area::of_pixel(screen.place(next))), surface.pixels + 1);
                    added.push(next);
                }
            }
        }
        added
    }

    /// The share of `area` that they cover.
    pub fn cover(&self, area: Area, width: usize) -> f64 {
        area.indices(width).filter(|&index| self.ids[index] != NONE).count() as f64 / area.pixels() as f64
    }
}
