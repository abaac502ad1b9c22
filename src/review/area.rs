//! A rectangle of a screen.

/// From its first pixel to just past its last.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Area {
    pub start: [usize; 2],
    pub end: [usize; 2],
}

impl Area {
    pub fn of_pixel(at: [usize; 2]) -> Self {
        Self { start: at, end: at.map(|at| at + 1) }
    }

    pub fn size(self) -> [usize; 2] {
        [0, 1].map(|i| self.end[i] - self.start[i])
    }

    pub fn pixels(self) -> usize {
        self.size().iter().product()
    }

    pub fn with(self, other: Self) -> Self {
        Self {
            start: [0, 1].map(|i| self.start[i].min(other.start[i])),
            end: [0, 1].map(|i| self.end[i].max(other.end[i])),
        }
    }

    pub fn moved(self, by: [usize; 2]) -> Self {
        let [start, end] = [self.start, self.end].map(|corner| [0, 1].map(|i| corner[i] + by[i]));
        Self { start, end }
    }

    /// The pixels between them, across and down.
    pub fn gaps(self, other: Self) -> [usize; 2] {
        [0, 1].map(|i| self.start[i].max(other.start[i]).saturating_sub(self.end[i].min(other.end[i])))
    }

    pub fn touches(self, other: Self) -> bool {
        self.gaps(other).iter().all(|&gap| gap <= 2)
    }

    /// As far as a screen of `size` has room.
    pub fn grown(self, by: usize, size: [usize; 2]) -> Self {
        Self {
            start: self.start.map(|at| at.saturating_sub(by)),
            end: [0, 1].map(|i| (self.end[i] + by).min(size[i])),
        }
    }

    /// The indices of its pixels in rows of `width`.
    pub fn indices(self, width: usize) -> impl Iterator<Item = usize> {
        (self.start[1]..self.end[1]).flat_map(move |y| y * width + self.start[0]..y * width + self.end[0])
    }
}
