//! Places content of any size on a panel. It decides how the content is scaled and cropped (its *fit*), and
//! on which refresh of the panel it appears.

use crate::emulator::frame::{Frame, FramePlanes};
use crate::physics::color::alpha_blend;
use crate::support::geometry::Size;
use crate::support::named::named_enum;
use fast_image_resize::images::{TypedImage, TypedImageRef};
use fast_image_resize::pixels::U8x4;
use fast_image_resize::{FilterType, ResizeAlg, ResizeOptions, Resizer};
use image::RgbaImage;

named_enum! {
    /// How content is scaled when its size differs from the panel's. The meanings are those of CSS `object-fit`.
    pub enum Fit {
        #[default]
        Contain = "contain",
        Cover = "cover",
        Stretch = "stretch",
        None = "none",
    }
}

/// What an input needs to know to make frames for one panel.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Framing {
    /// The size of the frames, in pixels.
    pub canvas: Size,
    pub fit: Fit,
    /// The sRGB colour around the content and behind its transparent parts.
    pub background: [u8; 3],
    pub refresh_hz: f64,
}

/// The result of fitting content to a panel. The content is always centred.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Placement {
    /// The width and height of the part that is not cropped away, in pixels of the content.
    pub visible_size: [f64; 2],
    /// The size of that part on the panel.
    pub scaled_size: Size,
}

impl Framing {
    /// Fits content of the given width and height. They need not be whole numbers, as an SVG's often are not.
    pub fn placement(&self, content: [f64; 2]) -> Placement {
        let [width, height] = content;
        let [canvas_width, canvas_height] = self.canvas.to_f64();
        let ratio_x = canvas_width / width;
        let ratio_y = canvas_height / height;
        let [scale_x, scale_y] = match self.fit {
            Fit::Contain => [ratio_x.min(ratio_y); 2],
            Fit::Cover => [ratio_x.max(ratio_y); 2],
            Fit::Stretch => [ratio_x, ratio_y],
            Fit::None => [1.0; 2],
        };
        Placement {
            visible_size: [(canvas_width / scale_x).min(width), (canvas_height / scale_y).min(height)],
            scaled_size: Size::new(
                ((width * scale_x).round() as usize).clamp(1, self.canvas.width),
                ((height * scale_y).round() as usize).clamp(1, self.canvas.height),
            ),
        }
    }

    /// Returns the x and y of the content's pixel that is shown at `pixel` of the panel.
    ///
    /// For a pixel in the border around the picture, the result is outside the content.
    pub fn content_position(&self, content: Size, pixel: [f64; 2]) -> [f64; 2] {
        let Placement { visible_size, scaled_size } = self.placement(content.to_f64());
        [0, 1].map(|axis| {
            let visible = visible_size[axis];
            let scaled = scaled_size.along(axis);
            let margin = (self.canvas.along(axis) - scaled) / 2;
            let cropped = (content.along(axis) as f64 - visible) / 2.0;
            let cropped = if visible == scaled as f64 { cropped.floor() } else { cropped };
            (cropped + (pixel[axis] - margin as f64) * visible / scaled as f64).floor()
        })
    }

    /// Returns the number of the refresh that is nearest to `seconds`.
    pub fn refresh_at(&self, seconds: f64) -> u64 {
        (seconds * self.refresh_hz + 0.5001) as u64
    }

    /// Blends an sRGB picture over the background, and then crops and scales it to the panel.
    pub fn fit_image(&self, mut picture: RgbaImage) -> Frame {
        let (width, height) = picture.dimensions();
        let pixels: &mut [[u8; 4]] = picture.as_chunks_mut().0;
        for [color @ .., alpha] in pixels.iter_mut().filter(|pixel| pixel[3] != 255) {
            for (value, background) in color.iter_mut().zip(self.background) {
                *value = alpha_blend(background, *value, *alpha);
            }
        }
        let content = [f64::from(width), f64::from(height)];
        let Placement { visible_size, scaled_size } = self.placement(content);
        if visible_size == content && scaled_size == Size::new(width as usize, height as usize) {
            return FramePlanes::from_pixels(scaled_size, pixels, self.background).into();
        }
        let [visible_width, visible_height] = visible_size;
        let left = (f64::from(width) - visible_width) / 2.0;
        let top = (f64::from(height) - visible_height) / 2.0;
        let is_only_cropped = visible_size == scaled_size.to_f64();
        let options = if is_only_cropped {
            // Cropping at whole pixels keeps the values exact.
            ResizeOptions::new().resize_alg(ResizeAlg::Nearest).crop(
                left.floor(),
                top.floor(),
                visible_width,
                visible_height,
            )
        } else {
            ResizeOptions::new().resize_alg(ResizeAlg::Convolution(FilterType::CatmullRom)).crop(
                left,
                top,
                visible_width,
                visible_height,
            )
        };
        let source: Vec<U8x4> = pixels.iter().copied().map(U8x4::new).collect();
        drop(picture);
        let source = TypedImageRef::new(width, height, &source).expect("the buffer is the picture's own");
        let mut scaled = TypedImage::<U8x4>::new(scaled_size.width as u32, scaled_size.height as u32);
        Resizer::new()
            .resize_typed(&source, &mut scaled, &options.use_alpha(false))
            .expect("the visible part lies inside the picture");
        let pixels: Vec<[u8; 4]> = scaled.pixels().iter().map(|pixel| pixel.0).collect();
        FramePlanes::from_pixels(scaled_size, &pixels, self.background).into()
    }
}
