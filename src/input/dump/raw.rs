//! Parses the `--raw` option, and suggests raw formats that fit a file's length.
//!
//! The option describes a file of pixels that has no header, such as a copy of a framebuffer.

use crate::input::pixel_layout::{PIXEL_LAYOUTS, PixelLayout};
use crate::support::advice::Advice;
use crate::support::geometry::Size;
use crate::support::limits;
use crate::support::message::Message;
use std::fmt;

/// Sizes that embedded and desktop framebuffers commonly have.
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

/// How the pixels of a dump are stored. As text, it is `LAYOUT[:WxH[:STRIDE]]`.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct RawFormat {
    pub layout: PixelLayout,
    /// The size of a frame. `None` means the panel's size.
    pub size: Option<Size>,
    /// The bytes from the start of one row to the start of the next. The default is no padding.
    pub stride: Option<usize>,
}

/// The size and the stride of a dump's frames, with the defaults filled in.
#[derive(Debug, Clone, Copy)]
pub struct RawGeometry {
    pub size: Size,
    /// The bytes from the start of one row to the start of the next.
    pub stride: usize,
}

impl RawGeometry {
    /// The length of one frame.
    pub fn bytes(self) -> usize {
        self.stride * self.size.height
    }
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
        let parse_size = |text: &str| -> Result<Size, String> {
            let (width, height) = text.split_once(['x', 'X']).ok_or_else(usage)?;
            let size = Size::new(width.parse().map_err(|_| usage())?, height.parse().map_err(|_| usage())?);
            limits::check_picture_size(size)?;
            Ok(size)
        };
        let size = parts.next().map(parse_size).transpose()?;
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
        if let Some(size) = self.size {
            write!(formatter, ":{size}")?;
        }
        if let Some(stride) = self.stride {
            write!(formatter, ":{stride}")?;
        }
        Ok(())
    }
}

impl RawFormat {
    fn unpadded(layout: PixelLayout, size: Size) -> Self {
        Self { layout, size: Some(size), stride: None }
    }

    pub fn frame_geometry(&self, panel: Size) -> RawGeometry {
        let size = self.size.unwrap_or(panel);
        RawGeometry { size, stride: self.stride.unwrap_or(size.width * self.layout.bytes_per_pixel) }
    }

    /// Other formats in which a file of `length` bytes is a whole number of frames. The most likely is first.
    pub fn alternatives(&self, panel: Size, length: usize) -> Vec<Self> {
        let layout = self.layout;
        let size = self.frame_geometry(panel).size;
        let pixels = length / layout.bytes_per_pixel;
        let common_sizes = || COMMON_SIZES.iter().map(|&size| Self::unpadded(layout, size));

        // The file may be one frame with another depth, a common size, padded rows, another height, or any size.
        let mut candidates: Vec<_> = usual_layouts().map(|other| Self::unpadded(other, size)).collect();
        candidates.extend(common_sizes());
        let stride = length / size.height;
        let row_bytes = size.width * layout.bytes_per_pixel;
        if row_bytes < stride && stride < 2 * row_bytes && stride.is_multiple_of(4) {
            candidates.push(Self { layout, size: Some(size), stride: Some(stride) });
        }
        candidates.push(Self::unpadded(layout, Size::new(size.width, (pixels / size.width).max(1))));
        for height in ((pixels.isqrt() / 2).max(1)..=pixels.isqrt()).rev() {
            candidates.push(Self::unpadded(layout, Size::new(pixels / height, height)));
        }
        let frame_bytes = |format: &Self| format.frame_geometry(panel).bytes();
        candidates.retain(|format| frame_bytes(format) == length);

        // It may also be several frames of a common size.
        candidates.extend(common_sizes().rev().filter(|format| length.is_multiple_of(frame_bytes(format))));

        let mut suggestions = Vec::new();
        for format in candidates {
            if !suggestions.contains(&format) && suggestions.len() < MAX_SUGGESTIONS {
                suggestions.push(format);
            }
        }
        suggestions
    }
}

/// The most common layout for each number of bytes in a pixel.
fn usual_layouts() -> impl Iterator<Item = PixelLayout> {
    [4, 3, 2, 1]
        .into_iter()
        .filter_map(|bytes| PIXEL_LAYOUTS.iter().find(|layout| layout.bytes_per_pixel == bytes).copied())
}

/// Advice on how to read a file as a dump, if it has exactly the length of a usual framebuffer.
pub fn suggestion(length: u64, panel: Size) -> Option<Message> {
    let fitting = |size: Size, frames: u64| {
        let layout = usual_layouts()
            .find(|layout| (size.area() * layout.bytes_per_pixel) as u64 * frames == length)?;
        Some(RawFormat::unpadded(layout, size))
    };
    let raw = fitting(panel, 1)
        .or_else(|| COMMON_SIZES.iter().find_map(|&size| fitting(size, 1)))
        .or_else(|| (2..=3).find_map(|frames| fitting(panel, frames)))?;
    let cause =
        format!("it has the length of a framebuffer with {} bits a pixel", 8 * raw.layout.bytes_per_pixel);
    Some(Message::advising(cause, Advice::GiveDumpLayoutLike(raw.to_string())))
}
