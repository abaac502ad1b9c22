//! Round glass: its framebuffer is a rectangle, but the corners have no pixels.

use super::picture::{Picture, PictureRow};
use super::settings::Encoding;
use crate::support::geometry::{Point, Rect, Size};

/// Whether a pixel's centre is on the glass that fills a panel of `size`.
pub fn contains_pixel(pixel: Point, size: Size) -> bool {
    let [x, y] = [0, 1].map(|i| (2 * pixel.along(i) + 1) as f64 / size.along(i) as f64 - 1.0);
    x * x + y * y <= 1.0
}

/// `picture` shows `crop` of a panel of `size`.
pub fn darken_outside(picture: &mut Picture, crop: Rect, size: Size) {
    let (outputs, black) =
        (picture.dimensions(), if picture.encoding() == Encoding::YCbCr { [16, 128, 128] } else { [0; 3] });
    let under = |axis: usize, at: usize| {
        crop.origin.along(axis) + (2 * at + 1) * crop.size.along(axis) / (2 * outputs.along(axis))
    };
    for (y, mut row) in picture.rows_mut().into_iter().enumerate() {
        let is_dark = |x: &usize| !contains_pixel(Point::new(under(0, *x), under(1, y)), size);
        let left = (0..outputs.width).take_while(is_dark).count();
        let right = outputs.width - (left..outputs.width).rev().take_while(is_dark).count();
        for (plane, dark) in (0..3).flat_map(|plane| [(plane, 0..left), (plane, right..outputs.width)]) {
            match &mut row {
                PictureRow::Bytes(planes) => planes[plane][dark].fill(black[plane]),
                PictureRow::Floats(planes) => planes[plane][dark].fill(0.0),
            }
        }
    }
}
