//! Round glass: its framebuffer is a rectangle, but the corners have no pixels.

use super::picture::{Picture, PictureRow};
use super::settings::{Crop, Encoding};

/// Whether a pixel's centre is on the glass that fills a panel of `size`.
pub fn contains_pixel(pixel: [usize; 2], size: [usize; 2]) -> bool {
    let [x, y] = [0, 1].map(|i| (2 * pixel[i] + 1) as f64 / size[i] as f64 - 1.0);
    x * x + y * y <= 1.0
}

/// `picture` shows `crop` of a panel of `size`.
pub fn darken_outside(picture: &mut Picture, crop: Crop, size: [usize; 2]) {
    let (outputs, black) =
        (picture.size(), if picture.encoding() == Encoding::YCbCr { [16, 128, 128] } else { [0; 3] });
    let under =
        |axis: usize, at: usize| crop.origin[axis] + (2 * at + 1) * crop.size[axis] / (2 * outputs[axis]);
    for (y, mut row) in picture.rows_mut().into_iter().enumerate() {
        let is_dark = |x: &usize| !contains_pixel([under(0, *x), under(1, y)], size);
        let left = (0..outputs[0]).take_while(is_dark).count();
        let right = outputs[0] - (left..outputs[0]).rev().take_while(is_dark).count();
        for (plane, dark) in (0..3).flat_map(|plane| [(plane, 0..left), (plane, right..outputs[0])]) {
            match &mut row {
                PictureRow::Bytes(planes) => planes[plane][dark].fill(black[plane]),
                PictureRow::Floats(planes) => planes[plane][dark].fill(0.0),
            }
        }
    }
}
