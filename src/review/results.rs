//! What a review gives: the labels of a screen, its findings, and the palette that fixes them.

use super::colors::Rgb;
use super::contrast::{FindingKind, Sample};
use super::response::Condition;
use crate::emulator::settings::{Crop, Rotation};
use crate::support::geometry::Rect;
use crate::support::named::named_enum;

/// What a [`Reviewer`](super::Reviewer) found in one frame.
///
/// A frame on which no text is found has no findings about text either. A test should therefore also check
/// that `labels` is not empty, or use [`Review::is_readable`], which does.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Review {
    /// All text that was found, whether it passes or not.
    pub labels: Vec<Label>,
    /// One for each place and condition with a problem. A washed-out screen comes first, then text, then
    /// graphics, and within each the worst place. The findings of one place stand together, the worst first.
    pub findings: Vec<Finding>,
    /// All that was judged: the labels in their order, and then the graphics.
    pub(crate) places: Vec<Place>,
    /// How the panel was mounted for this frame.
    pub(crate) rotation: Rotation,
}

impl Review {
    /// Whether text was found, all of it is readable in every condition, and there is no finding.
    pub fn is_readable(&self) -> bool {
        !self.labels.is_empty()
            && self.findings.is_empty()
            && self.labels.iter().all(|label| label.readable.iter().all(|&is_readable| is_readable))
    }
}

/// A line of text on a screen.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Label {
    /// Where it is, in the pixels of the panel as it is mounted.
    pub area: Crop,
    /// The height of its capitals.
    pub height_px: usize,
    /// The colours of the text and of its background, in sRGB.
    pub colors: [[u8; 3]; 2],
    /// For each of the reviewer's conditions, whether it reaches the minimum contrast and has no finding.
    ///
    /// Text that is already faint in the source, and that the panel makes no worse, has no finding but is not
    /// readable.
    pub readable: Vec<bool>,
    /// Its contrast ratio in the source, as it was judged.
    pub(crate) source_ratio: f64,
    /// Whether it has no finding of contrast, but is under the limit in a condition that is not washed out.
    pub(crate) is_faint_by_design: bool,
}

named_enum! {
    /// What a finding is about.
    pub enum Subject {
        /// A label.
        #[default]
        Text = "text",
        /// An icon, a control, a gauge or a chart's line.
        Graphic = "graphic",
        /// The whole screen.
        Screen = "screen",
    }
}

/// A part of a screen that is hard to read in one condition.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Finding {
    /// What is wrong.
    pub kind: FindingKind,
    /// Whether it is text, a graphic or the whole screen.
    pub subject: Subject,
    /// How the screen is seen.
    pub condition: Condition,
    /// Where it is, in the pixels of the panel as it is mounted.
    pub area: Crop,
    /// The foreground and the background, in sRGB.
    pub colors: [[u8; 3]; 2],
    /// Its contrast ratio in the source, by WCAG 2. It is lower than that of `colors` for text whose strokes
    /// are too thin to reach their colour, and for text on a gradient.
    pub source_ratio: f64,
    /// The same ratio on the panel. The reflected ambient light takes the place of WCAG's 5% if it is more.
    pub panel_ratio: f64,
    /// The plain ratio of the two luminances that reach the eye, as ISO 15008 defines it.
    pub luminance_ratio: f64,
    /// A foreground colour that passes wherever this one is used, if there is one.
    pub suggestion: Option<[u8; 3]>,
    /// The index of `condition` in the reviewer's conditions.
    pub(crate) condition_index: usize,
    /// The index in `Review::places`, which for text is also that in `Review::labels`. The screen has none.
    pub(crate) place: Option<usize>,
    /// By how much it misses its limit, as a factor. It is higher for a worse finding.
    pub(crate) severity: f64,
}

impl Finding {
    /// Whether another foreground colour could fix it.
    pub(crate) fn is_about_colors(&self) -> bool {
        !matches!(self.kind, FindingKind::WashedOut | FindingKind::Small)
    }
}

/// A label or a graphic, as it is judged.
#[derive(Debug, Clone, Copy)]
pub struct Place {
    pub area: Rect,
    /// The full colours of the foreground and of the background.
    pub colors: [Rgb; 2],
    pub sample: Sample,
    /// The height of a label's capitals. A graphic has none.
    pub text_height_px: Option<usize>,
}

/// A foreground colour that has findings on one panel, and the colour to use in its place.
#[derive(Debug, Clone)]
pub struct PaletteEntry {
    /// Near colours that anti-aliasing made of it count as this one.
    pub color: Rgb,
    /// The backgrounds on which it has findings, the most frequent first.
    pub backgrounds: Vec<Rgb>,
    /// `None` if no colour passes in all places where this one is used.
    pub suggestion: Option<Rgb>,
    /// In how many places it has findings.
    pub places: usize,
}

/// How far a screen stays free of findings of contrast.
#[derive(Debug, Clone, Copy)]
pub struct ReadableRange {
    /// The angle to each of the [`SIDES`](super::response::SIDES), in the dark.
    pub angles_deg: [usize; 4],
    /// The ambient light, head-on.
    pub ambient_lux: f64,
}

/// The physical size of a label's capitals.
#[derive(Debug, Clone, Copy)]
pub struct TextSize {
    pub height_px: usize,
    pub height_mm: f64,
    /// The distance up to which they subtend 16 arc minutes.
    pub max_distance_mm: f64,
}
