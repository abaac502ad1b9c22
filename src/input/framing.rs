//! How content of any size lands on a panel.

use crate::emulator::frame::{Frame, Planes};
use crate::support::named::named_enum;
use fast_image_resize::images::{TypedImage, TypedImageRef};
use fast_image_resize::pixels::U8x4;
use fast_image_resize::{FilterType, ResizeAlg, ResizeOptions, Resizer};
use image::RgbaImage;

named_enum! {
    pub enum Fit {
        #[default]
        Contain = "contain",
        Cover = "cover",
        Stretch = "stretch",
        None = "none",
    }
}

/// What a source needs to know to make frames for one panel.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Framing {
    pub canvas: [usize; 2],
    pub fit: Fit,
    pub background: [u8; 3],
    pub refresh_hz: f64,
}

/// The centred part of the content that shows, and the size that it shows at.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Placement {
    pub part: [f64; 2],
    pub size: [usize; 2],
}

impl Framing {
    pub fn place(&self, content: [f64; 2]) -> Placement {
        let ratios = [0, 1].map(|i| self.canvas[i] as f64 / content[i]);
        let scale = match self.fit {
            Fit::Contain => [ratios[0].min(ratios[1]); 2],
            Fit::Cover => [ratios[0].max(ratios[1]); 2],
            Fit::Stretch => ratios,
            Fit::None => [1.0; 2],
        };
        Placement {
            part: [0, 1].map(|i| (self.canvas[i] as f64 / scale[i]).min(content[i])),
            size: [0, 1].map(|i| ((content[i] * scale[i]).round() as usize).clamp(1, self.canvas[i])),
        }
    }

    /// The pixel of the content that shows at `pixel` of the panel. It lies outside the content beside the picture.
    pub fn locate(&self, content: [usize; 2], pixel: [f64; 2]) -> [f64; 2] {
        let Placement { part, size } = self.place(content.map(|side| side as f64));
        [0, 1].map(|i| {
            let (margin, cut) = ((self.canvas[i] - size[i]) / 2, (content[i] as f64 - part[i]) / 2.0);
            let cut = if part[i] == size[i] as f64 { cut.floor() } else { cut };
            (cut + (pixel[i] - margin as f64) * part[i] / size[i] as f64).floor()
        })
    }

    /// The refresh on which something that happens at `seconds` first shows: the nearest.
    pub fn refresh_at(&self, seconds: f64) -> u64 {
        (seconds * self.refresh_hz + 0.5001) as u64
    }

    /// Blends an sRGB picture over the background, and scales it.
    pub fn frame(&self, mut picture: RgbaImage) -> Frame {
        let (width, height) = picture.dimensions();
        let pixels: &mut [[u8; 4]] = picture.as_chunks_mut().0;
        for pixel in pixels.iter_mut().filter(|pixel| pixel[3] != 255) {
            (0..3).for_each(|i| pixel[i] = blend(self.background[i], pixel[i], pixel[3]));
        }
        let content = [f64::from(width), f64::from(height)];
        let Placement { part, size } = self.place(content);
        if part == content && size == [width as usize, height as usize] {
            return Planes::from_pixels(size, pixels, self.background).into();
        }
        let unscaled = part == size.map(|side| side as f64);
        let [left, top] = [0, 1].map(|i| (content[i] - part[i]) / 2.0);
        let options = match unscaled {
            true => ResizeOptions::new().resize_alg(ResizeAlg::Nearest).crop(
                left.floor(),
                top.floor(),
                part[0],
                part[1],
            ),
            false => ResizeOptions::new()
                .resize_alg(ResizeAlg::Convolution(FilterType::CatmullRom))
                .crop(left, top, part[0], part[1]),
        };
        let source: Vec<U8x4> = pixels.iter().copied().map(U8x4::new).collect();
        drop(picture);
        let source = TypedImageRef::new(width, height, &source).expect("the buffer is the picture's own");
        let mut scaled = TypedImage::<U8x4>::new(size[0] as u32, size[1] as u32);
        Resizer::new()
            .resize_typed(&source, &mut scaled, &options.use_alpha(false))
            .expect("the part lies inside the picture");
        let pixels: Vec<[u8; 4]> = scaled.pixels().iter().map(|pixel| pixel.0).collect();
        Planes::from_pixels(size, &pixels, self.background).into()
    }
}

/// On sRGB values, as browsers and toolkits do it.
#[inline]
pub fn blend(under: u8, over: u8, alpha: u8) -> u8 {
    ((u16::from(over) * u16::from(alpha) + u16::from(under) * u16::from(255 - alpha) + 127) / 255) as u8
}
