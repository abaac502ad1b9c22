//! Sizes, positions and rectangles, in whole pixels. The origin is at the top left, and y points down.
//!
//! Code that treats both directions alike can use an *axis*: 0 is across and 1 is down.

use std::fmt;
use std::ops::{Add, Range, Sub};

/// A width and a height, in pixels.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, Default)]
pub struct Size {
    pub width: usize,
    pub height: usize,
}

/// The position of a pixel.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, Default)]
pub struct Point {
    pub x: usize,
    pub y: usize,
}

/// A rectangle of pixels.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, Default)]
pub struct Rect {
    /// The top left pixel.
    pub origin: Point,
    pub size: Size,
}

impl Size {
    pub const fn new(width: usize, height: usize) -> Self {
        Self { width, height }
    }

    /// The number of pixels.
    pub const fn area(self) -> usize {
        self.width * self.height
    }

    /// The width for axis 0, and the height for axis 1.
    pub fn along(self, axis: usize) -> usize {
        self.to_array()[axis]
    }

    pub fn longer_side(self) -> usize {
        self.width.max(self.height)
    }

    pub fn shorter_side(self) -> usize {
        self.width.min(self.height)
    }

    /// The same size with its width and height exchanged.
    pub const fn transposed(self) -> Self {
        Self::new(self.height, self.width)
    }

    pub fn fits_in(self, other: Self) -> bool {
        self.width <= other.width && self.height <= other.height
    }

    pub const fn to_array(self) -> [usize; 2] {
        [self.width, self.height]
    }

    pub fn to_f64(self) -> [f64; 2] {
        [self.width as f64, self.height as f64]
    }
}

impl Point {
    pub const ZERO: Self = Self::new(0, 0);

    pub const fn new(x: usize, y: usize) -> Self {
        Self { x, y }
    }

    /// x for axis 0, and y for axis 1.
    pub fn along(self, axis: usize) -> usize {
        self.to_array()[axis]
    }

    pub const fn to_array(self) -> [usize; 2] {
        [self.x, self.y]
    }
}

impl Rect {
    pub const fn new(origin: Point, size: Size) -> Self {
        Self { origin, size }
    }

    /// The whole of a picture of this size.
    pub const fn from_size(size: Size) -> Self {
        Self::new(Point::ZERO, size)
    }

    /// One pixel.
    pub const fn from_point(point: Point) -> Self {
        Self::new(point, Size::new(1, 1))
    }

    /// The rectangle that covers these columns and rows.
    pub fn from_ranges(columns: Range<usize>, rows: Range<usize>) -> Self {
        Self::new(Point::new(columns.start, rows.start), Size::new(columns.len(), rows.len()))
    }

    pub const fn left(self) -> usize {
        self.origin.x
    }

    pub const fn top(self) -> usize {
        self.origin.y
    }

    /// The first column to the right of the rectangle.
    pub const fn right(self) -> usize {
        self.origin.x + self.size.width
    }

    /// The first row below the rectangle.
    pub const fn bottom(self) -> usize {
        self.origin.y + self.size.height
    }

    pub const fn columns(self) -> Range<usize> {
        self.left()..self.right()
    }

    pub const fn rows(self) -> Range<usize> {
        self.top()..self.bottom()
    }

    /// Its columns for axis 0, and its rows for axis 1.
    pub fn span(self, axis: usize) -> Range<usize> {
        if axis == 0 { self.columns() } else { self.rows() }
    }

    /// The smallest rectangle that holds both.
    pub fn union(self, other: Self) -> Self {
        Self::from_ranges(
            self.left().min(other.left())..self.right().max(other.right()),
            self.top().min(other.top())..self.bottom().max(other.bottom()),
        )
    }

    /// The columns and the rows that both have. It is empty along an axis on which they do not overlap.
    pub fn intersection(self, other: Self) -> Self {
        Self::from_ranges(
            self.left().max(other.left())..self.right().min(other.right()),
            self.top().max(other.top())..self.bottom().min(other.bottom()),
        )
    }

    pub fn translated(self, offset: Point) -> Self {
        Self::new(self.origin + offset, self.size)
    }

    /// The rectangle with `margin` added on each side, as far as a picture of `bounds` has room.
    pub fn grown(self, margin: usize, bounds: Size) -> Self {
        Self::from_ranges(
            self.left().saturating_sub(margin)..(self.right() + margin).min(bounds.width),
            self.top().saturating_sub(margin)..(self.bottom() + margin).min(bounds.height),
        )
    }

    /// How many columns and rows lie between two rectangles. It is 0 along an axis on which they overlap.
    pub fn gap_to(self, other: Self) -> Size {
        Size::new(
            self.left().max(other.left()).saturating_sub(self.right().min(other.right())),
            self.top().max(other.top()).saturating_sub(self.bottom().min(other.bottom())),
        )
    }

    /// The indices of its pixels in a picture that is stored row by row, and is `width` pixels wide.
    pub fn pixel_indices(self, width: usize) -> impl Iterator<Item = usize> {
        self.rows().flat_map(move |y| y * width + self.left()..y * width + self.right())
    }
}

impl Add for Point {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self::new(self.x + other.x, self.y + other.y)
    }
}

impl Sub for Point {
    type Output = Self;

    fn sub(self, other: Self) -> Self {
        Self::new(self.x - other.x, self.y - other.y)
    }
}

impl From<[usize; 2]> for Size {
    fn from([width, height]: [usize; 2]) -> Self {
        Self::new(width, height)
    }
}

impl From<Size> for [usize; 2] {
    fn from(size: Size) -> Self {
        size.to_array()
    }
}

impl From<[usize; 2]> for Point {
    fn from([x, y]: [usize; 2]) -> Self {
        Self::new(x, y)
    }
}

impl From<Point> for [usize; 2] {
    fn from(point: Point) -> Self {
        point.to_array()
    }
}

/// As `WIDTHxHEIGHT`.
impl fmt::Display for Size {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "{}x{}", self.width, self.height)
    }
}

/// As `WIDTHxHEIGHT+LEFT+TOP`, the geometry of X11 and ImageMagick.
impl fmt::Display for Rect {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "{}+{}+{}", self.size, self.left(), self.top())
    }
}
