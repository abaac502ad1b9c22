//! Masks the picture of a round panel. Its framebuffer is a rectangle, but the corners have no pixels.

use super::picture::{Picture, PictureRow};
use super::settings::Encoding;
use crate::support::geometry::{Point, Rect, Size};

/// Whether a pixel's centre is inside the ellipse that fills a panel of `size`.
pub fn contains_pixel(pixel: Point, size: Size) -> bool {
    let x = (2 * pixel.x + 1) as f64 / size.width as f64 - 1.0;
    let y = (2 * pixel.y + 1) as f64 / size.height as f64 - 1.0;
    x * x + y * y <= 1.0
}

/// Makes `picture` black outside the round panel. The picture shows the part `crop` of a panel of `size`.
pub fn darken_outside(picture: &mut Picture, crop: Rect, size: Size) {
    let Size { width, height } = picture.dimensions();
    let black = if picture.encoding() == Encoding::YCbCr { [16, 128, 128] } else { [0; 3] };
    for (y, mut row) in picture.rows_mut().into_iter().enumerate() {
        // An output pixel is outside if the panel pixel under its centre is.
        let panel_y = crop.top() + (2 * y + 1) * crop.size.height / (2 * height);
        let is_outside = |x: &usize| {
            let panel_x = crop.left() + (2 * x + 1) * crop.size.width / (2 * width);
            !contains_pixel(Point::new(panel_x, panel_y), size)
        };
        let left = (0..width).take_while(is_outside).count();
        let right = width - (left..width).rev().take_while(is_outside).count();
        for (plane, black) in black.into_iter().enumerate() {
            for outside in [0..left, right..width] {
                match &mut row {
                    PictureRow::Bytes(planes) => planes[plane][outside].fill(black),
                    PictureRow::Floats(planes) => planes[plane][outside].fill(0.0),
                }
            }
        }
    }
}
