//! The limits on inputs and settings. Sizes are checked before memory is allocated. `docs/reference.md` lists
//! them.

use crate::support::error::{Error, Result};
use crate::support::geometry::Size;
use std::ops::RangeInclusive;

pub const MAX_PANEL_SIDE: usize = 8192;
/// How many panels can be shown side by side.
pub const MAX_PANELS: usize = 8;
pub const MAX_PICTURE_SIDE: usize = 65_535;
pub const MAX_PICTURE_PIXELS: usize = 128_000_000;
pub const MAX_TEXT_FILE_BYTES: u64 = 16 << 20;
/// How large an LVGL image in C can be. With all four colour depths, a pixel takes 72 characters.
pub const MAX_C_IMAGE_BYTES: u64 = 256 << 20;
pub const MAX_PDF_BYTES: u64 = 64 << 20;
pub const MAX_DATASHEET_WORDS: usize = 200_000;
pub const MAX_PDF_PAGES: usize = 500;
/// How many bytes of a PDF are decoded and parsed. Images are not. A form counts each time that it is drawn.
pub const MAX_PDF_DECODED_BYTES: usize = 256 << 20;
/// How many numbers, names, strings, arrays and dictionaries a PDF can have outside its streams.
pub const MAX_PDF_VALUES: usize = 2_000_000;
pub const MAX_PDF_GLYPHS: usize = 2_000_000;
pub const MAX_PDF_PAGE_GLYPHS: usize = 50_000;
/// How deeply a PDF's forms, which are reusable pieces of a page, can be nested.
pub const MAX_PDF_FORM_DEPTH: usize = 32;
/// How long a chain of panel files can be, where each names the next as its `base`.
pub const MAX_BASE_DEPTH: usize = 16;
/// How deeply SVG, PDF objects, device trees, C source and VCD scopes can be nested.
pub const MAX_NESTING: usize = 200;
/// How many nodes or blocks a file that describes a panel can have.
pub const MAX_NODES: usize = 100_000;
/// How many display timings one file can describe.
pub const MAX_DISPLAYS: usize = 500;
pub const MAX_SCENE_LAYERS: usize = 1000;
/// How many viewing conditions one review can have.
pub const MAX_CONDITIONS: usize = 500;
/// How large the JSON of an earlier review can be.
pub const MAX_BASELINE_BYTES: u64 = 256 << 20;
pub const MAX_VNC_TEXT_BYTES: usize = 1 << 16;
pub const MAX_VNC_CLIPBOARD_BYTES: u64 = 64 << 20;
pub const MAX_VNC_CURSOR_SIDE: usize = 1024;
/// How much of a piped input the viewer keeps on disk, so that it can be replayed.
pub const MAX_PIPE_BYTES: u64 = 2 << 30;
/// How much memory the live frames that a recording has not yet processed can take.
pub const MAX_BACKLOG_BYTES: usize = 256 << 20;

pub const SECONDS: RangeInclusive<f64> = 0.0..=1e6;
pub const REFRESH_HZ: RangeInclusive<f64> = 1.0..=1000.0;
pub const FPS: RangeInclusive<f64> = 0.001..=1000.0;
pub const TEMPERATURE_C: RangeInclusive<f64> = -40.0..=100.0;
pub const BRIGHTNESS_PERCENT: RangeInclusive<f64> = 0.0..=100.0;
pub const PWM_HZ: RangeInclusive<f64> = 1.0..=1e6;
pub const AMBIENT_LUX: RangeInclusive<f64> = 0.0..=200_000.0;
pub const DISTANCE_MM: RangeInclusive<f64> = 10.0..=1e6;
pub const ZOOM: RangeInclusive<f64> = 1e-4..=1000.0;
pub const SLOW_MOTION: RangeInclusive<f64> = 1.0..=1024.0;
pub const PURSUIT_PX: RangeInclusive<f64> = -256.0..=256.0;
pub const CONTRAST_RATIO: RangeInclusive<f64> = 1.0..=21.0;
pub const TEXT_HEIGHT_ARCMIN: RangeInclusive<f64> = 1.0..=600.0;
pub const MONITOR_DPI: RangeInclusive<f64> = 10.0..=2000.0;
pub const EXPOSURE_EV: RangeInclusive<f64> = -30.0..=30.0;

/// Checks that `value` is in `range`. NaN is always rejected.
pub fn check_range(value: f64, range: &RangeInclusive<f64>) -> Result<(), String> {
    if range.contains(&value) {
        return Ok(());
    }
    let shown = if value.abs() < 1e12 { value.to_string() } else { format!("{value:e}") };
    Err(format!("{shown} is not from {} to {}", range.start(), range.end()))
}

/// Like [`check_range`], but the error names the setting.
pub fn check_option(option: &'static str, value: f64, range: &RangeInclusive<f64>) -> Result<()> {
    check_range(value, range).map_err(|reason| Error::invalid(option, reason))
}

/// Rejects an empty or oversized picture. The same limits apply to reading and to writing.
pub fn check_picture_size(size: Size) -> Result<(), String> {
    if size.width == 0 || size.height == 0 {
        return Err(format!("a picture of {size} is empty"));
    }
    if size.longer_side() > MAX_PICTURE_SIDE || size.area() > MAX_PICTURE_PIXELS {
        let megapixels = MAX_PICTURE_PIXELS / 1_000_000;
        return Err(format!(
            "a picture of {size} is over the limit of {megapixels} megapixels and {MAX_PICTURE_SIDE} a side"
        ));
    }
    Ok(())
}
