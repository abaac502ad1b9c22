//! Parses the `--raw` option, and suggests raw formats that fit a file's length.

use crate::input::pixel_layout::{PIXEL_LAYOUTS, PixelLayout};
use crate::support::geometry::Size;
use crate::support::limits;
use std::fmt;

/// Screens that embedded and desktop framebuffers commonly have.
const COMMON_SIZES: &[Size] = &[
    Size::new(128, 128),
    Size::new(160, 128),
    Size::new(240, 135),
    Size::new(240, 240),
    Size::new(320, 170),
    Size::new(320, 240),
    Size::new(480, 272),
    Size::new(480, 320),
    Size::new(480, 480),
    Size::new(640, 480),
    Size::new(720, 720),
    Size::new(800, 480),
    Size::new(800, 600),
    Size::new(854, 480),
    Size::new(1024, 600),
    Size::new(1024, 768),
    Size::new(1280, 720),
    Size::new(1280, 800),
    Size::new(1280, 1024),
    Size::new(1366, 768),
    Size::new(1920, 1080),
    Size::new(1920, 1200),
    Size::new(2560, 1440),
    Size::new(3840, 2160),
];
const MAX_SUGGESTIONS: usize = 6;

/// The pixel layout, size and stride of a raw pixel dump, as given by `--raw`.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct RawFormat {
    pub layout: PixelLayout,
    /// The size of a frame. `None` means the panel's size.
    pub size: Option<Size>,
    /// Bytes from one row to the next.
    pub stride: Option<usize>,
}

impl std::str::FromStr for RawFormat {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let mut parts = text.splitn(3, ':');
        let layout = parts.next().and_then(PixelLayout::from_name).ok_or_else(|| {
            let names: Vec<_> = PIXEL_LAYOUTS.iter().map(|layout| layout.name).collect();
            format!("the layout must be one of {}", names.join(", "))
        })?;
        let usage = || "expected LAYOUT[:WxH[:STRIDE]], such as rgb565le:800x480:1664".to_owned();
        let size = |text: &str| {
            let size = text
                .split_once(['x', 'X'])
                .and_then(|(w, h)| Some(Size::new(w.parse().ok()?, h.parse().ok()?)));
            size.ok_or_else(usage).and_then(|size| limits::check_picture_size(size).map(|()| size))
        };
        let size = parts.next().map(size).transpose()?;
        let stride: Option<usize> =
            parts.next().map(|stride| stride.parse().map_err(|_| usage())).transpose()?;
        if let Some((Size { width, height }, stride)) = size.zip(stride) {
            let row = width * layout.bytes_per_pixel;
            if stride < row {
                return Err(format!("the stride is in bytes, and a row of {width} pixels has {row}"));
            }
            limits::check_picture_size(Size::new(stride.div_ceil(layout.bytes_per_pixel), height))?;
        }
        Ok(Self { layout, size, stride })
    }
}

impl fmt::Display for RawFormat {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(self.layout.name)?;
        self.size.into_iter().try_for_each(|size| write!(formatter, ":{size}"))?;
        self.stride.into_iter().try_for_each(|stride| write!(formatter, ":{stride}"))
    }
}

impl RawFormat {
    /// The size, the stride and the bytes of a frame.
    pub fn frame_geometry(&self, panel: Size) -> (Size, usize, usize) {
        let size = self.size.unwrap_or(panel);
        let stride = self.stride.unwrap_or(size.width * self.layout.bytes_per_pixel);
        (size, stride, stride * size.height)
    }

    /// What else would make whole frames of `length` bytes, the likeliest first.
    pub fn alternatives(&self, panel: Size, length: usize) -> Vec<Self> {
        let (layout, (size @ Size { width, height }, ..)) = (self.layout, self.frame_geometry(panel));
        let sized = |layout: PixelLayout, size: Size| Self { layout, size: Some(size), stride: None };
        let (stride, row, pixels) =
            (length / height, width * layout.bytes_per_pixel, length / layout.bytes_per_pixel);
        let padded = (row < stride && stride < 2 * row && stride % 4 == 0)
            .then_some(Self { stride: Some(stride), ..sized(layout, size) });
        let other_depths = usual_layouts().map(|other| sized(other, size));
        let common = || COMMON_SIZES.iter().map(|&size| sized(layout, size));
        let same_width = sized(layout, Size::new(width, (pixels / width).max(1)));
        let heights = (pixels.isqrt() / 2..=pixels.isqrt()).rev().filter(|&height| height > 0);
        let any_shape = heights.map(|height| sized(layout, Size::new(pixels / height, height)));

        let frame_bytes = |raw: &Self| raw.frame_geometry(panel).2;
        let single = other_depths.chain(common()).chain(padded).chain([same_width]).chain(any_shape);
        let several = common().rev().filter(|raw| length.is_multiple_of(frame_bytes(raw)));
        let mut found = Vec::new();
        for raw in single.filter(|raw| frame_bytes(raw) == length).chain(several) {
            if !found.contains(&raw) && found.len() < MAX_SUGGESTIONS {
                found.push(raw);
            }
        }
        found
    }
}

fn usual_layouts() -> impl Iterator<Item = PixelLayout> {
    [4, 3, 2, 1]
        .into_iter()
        .filter_map(|bytes| PIXEL_LAYOUTS.iter().find(|layout| layout.bytes_per_pixel == bytes).copied())
}

/// If a file is just as long as a framebuffer, how to read it as one.
pub fn suggestion(length: u64, panel: Size) -> Option<String> {
    let fitting = |size: Size, frames: u64| {
        let layout = usual_layouts()
            .find(|layout| (size.area() * layout.bytes_per_pixel) as u64 * frames == length)?;
        Some(RawFormat { layout, size: Some(size), stride: None })
    };
    let raw = fitting(panel, 1)
        .or_else(|| COMMON_SIZES.iter().find_map(|&size| fitting(size, 1)))
        .or_else(|| (2..=3).find_map(|frames| fitting(panel, frames)))?;
    Some(format!(
        "it has the length of a framebuffer with {} bits a pixel; if it is a dump, give its layout, as in --raw {raw}",
        8 * raw.layout.bytes_per_pixel
    ))
}
