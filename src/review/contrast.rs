//! The contrast of two colours in the source and on the panel, and the rules that make it a finding.

use super::colors::{self, Rgb};
use super::response::ViewResponse;
use crate::support::named::named_enum;

/// WCAG 2 adds this share of white to both luminances. It stands for the flare of an ordinary room.
const FLARE_SHARE: f64 = 0.05;
/// The ratio that WCAG 1.4.11 asks of graphics.
const GRAPHICS_CONTRAST: f64 = 3.0;
/// A pair under the limit is faint if it keeps less than this share of the source's `ratio - 1`.
const MIN_KEPT_SHARE: f64 = 0.9;
/// From this ratio on, one colour of the source is clearly the lighter one.
pub const MIN_ORDERED_RATIO: f64 = 1.2;
/// The panel inverts such a pair if it has at least this ratio the other way round.
const MIN_INVERTED_RATIO: f64 = 1.02;
/// The colour difference from which two colours can be told apart.
pub const VISIBLE_DELTA_E: f64 = 1.0;
/// Two colours merge only if they also keep less than this share of their difference.
const MERGED_SHARE: f64 = 1.0 / 3.0;
/// This keeps the ratios finite where a panel gives no light at all.
const MIN_NITS: f64 = 1e-9;
const MAX_LUMINANCE_RATIO: f64 = 1e6;

named_enum! {
    /// What is wrong with a part of a screen.
    pub enum FindingKind {
        /// Its contrast is under the limit, and the panel has made it clearly lower than in the source.
        #[default]
        Faint = "faint",
        /// The lighter of its two colours has become the darker one.
        Inverted = "inverted",
        /// Its two colours can no longer be told apart.
        Merged = "merged",
        /// Even white on black is under the limit, so the whole screen is unreadable.
        WashedOut = "washed-out",
        /// Its capitals are under the minimum height, from the viewing distance.
        Small = "small",
    }
}

/// What a foreground colour draws. It decides which rules apply.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum Role {
    Text,
    /// A graphic of strokes, such as an icon or a chart's line.
    Strokes,
    /// A filled graphic, such as a button or a bar.
    Area,
}

/// A foreground on a background, with all that its contrast depends on.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub struct Sample {
    pub role: Role,
    pub foreground: Rgb,
    /// On a gradient, this is the worst background.
    pub background: Rgb,
    /// How far the strokes get from the background to the foreground, in sRGB values.
    pub coverage_percent: u8,
}

impl Sample {
    /// A sample whose foreground reaches its full colour.
    pub const fn solid(role: Role, foreground: Rgb, background: Rgb) -> Self {
        Self { role, foreground, background, coverage_percent: 100 }
    }

    /// The colour that the strokes really have, and the background.
    pub fn drawn_colors(self) -> [Rgb; 2] {
        let coverage = u16::from(self.coverage_percent);
        let blend = |i: usize| {
            let sum =
                u16::from(self.foreground[i]) * coverage + u16::from(self.background[i]) * (100 - coverage);
            ((sum + 50) / 100) as u8
        };
        [[0, 1, 2].map(blend), self.background]
    }

    /// WCAG 2's ratio of the drawn colours.
    pub fn source_ratio(self) -> f64 {
        unsigned(ratio_with_flare(self.drawn_colors().map(colors::luminance), FLARE_SHARE))
    }
}

/// The contrast of a sample in the source, and on the panel in one condition.
#[derive(Clone, Copy)]
pub struct PairContrast<'a> {
    role: Role,
    colors: [Rgb; 2],
    response: &'a ViewResponse,
    /// These two ratios are under 1 where the foreground is the darker colour.
    source: f64,
    panel: f64,
}

fn unsigned(ratio: f64) -> f64 {
    ratio.max(ratio.recip())
}

fn ratio_with_flare([foreground, background]: [f64; 2], flare: f64) -> f64 {
    (foreground + flare) / (background + flare)
}

impl<'a> PairContrast<'a> {
    pub fn new(sample: Sample, response: &'a ViewResponse) -> Self {
        let colors = sample.drawn_colors();
        let flare_nits = response.reflected_nits.max(FLARE_SHARE * response.white_nits).max(MIN_NITS);
        Self {
            role: sample.role,
            colors,
            response,
            source: ratio_with_flare(colors.map(colors::luminance), FLARE_SHARE),
            panel: ratio_with_flare(colors.map(|color| response.emitted_nits(color)), flare_nits),
        }
    }

    pub fn source_ratio(self) -> f64 {
        unsigned(self.source)
    }

    pub fn panel_ratio(self) -> f64 {
        unsigned(self.panel)
    }

    /// The plain ratio of the luminances that reach the eye.
    pub fn luminance_ratio(self) -> f64 {
        let emitted = self.colors.map(|color| self.response.emitted_nits(color));
        unsigned(ratio_with_flare(emitted, self.response.reflected_nits.max(MIN_NITS)))
            .min(MAX_LUMINANCE_RATIO)
    }

    /// Whether the foreground is the lighter colour in the source.
    pub fn is_light_on_dark(self) -> bool {
        self.source >= 1.0
    }

    /// The panel's ratio. It is under 1 where the panel has the colours in the other order than the source.
    pub fn signed_panel_ratio(self) -> f64 {
        if self.is_light_on_dark() { self.panel } else { self.panel.recip() }
    }

    /// The CIELAB difference of the two colours on the panel.
    pub fn panel_delta_e(self) -> f64 {
        panel_delta_e(self.colors, self.response)
    }

    /// The ratio that it must reach on the panel. A graphic that misses WCAG's ratio in the source has none.
    pub fn limit(self, min_contrast: f64) -> Option<f64> {
        match self.role {
            Role::Text => Some(min_contrast),
            Role::Strokes | Role::Area => {
                (self.source_ratio() >= GRAPHICS_CONTRAST).then_some(min_contrast.min(GRAPHICS_CONTRAST))
            }
        }
    }

    pub fn problem(self, min_contrast: f64) -> Option<FindingKind> {
        self.problem_with_margin(min_contrast, 1.0)
    }

    /// As [`Self::problem`], but it must be clear of being faint by the factor `margin`.
    pub fn problem_with_margin(self, min_contrast: f64, margin: f64) -> Option<FindingKind> {
        let (source, panel) = (self.source_ratio(), self.panel_ratio());
        let is_under_limit = self.limit(min_contrast).is_some_and(|limit| panel < margin * limit);
        if source >= MIN_ORDERED_RATIO && self.signed_panel_ratio().recip() >= MIN_INVERTED_RATIO {
            Some(FindingKind::Inverted)
        } else if self.role != Role::Strokes && are_merged(self.colors, self.response) {
            Some(FindingKind::Merged)
        } else if is_under_limit && panel - 1.0 < margin * MIN_KEPT_SHARE * (source - 1.0) {
            Some(FindingKind::Faint)
        } else {
            None
        }
    }

    /// By how much the panel misses the limit, as a factor. Without a limit, the source's ratio counts.
    pub fn severity(self, min_contrast: f64) -> f64 {
        let factor = self.limit(min_contrast).unwrap_or(self.source_ratio()) / self.signed_panel_ratio();
        // The last digits differ between machines, and must not decide the order of equal findings.
        (factor * 1000.0).round() / 1000.0
    }
}

fn panel_delta_e(pair: [Rgb; 2], response: &ViewResponse) -> f64 {
    let white = response.xyz([255; 3]).map(|part| part.max(MIN_NITS));
    colors::delta_e(pair.map(|color| response.xyz(color)), white)
}

/// Whether these two colours can be told apart in the source, and no longer on the panel.
pub fn are_merged(pair: [Rgb; 2], response: &ViewResponse) -> bool {
    let on_panel = panel_delta_e(pair, response);
    on_panel < VISIBLE_DELTA_E && {
        let in_source = colors::source_delta_e(pair);
        in_source >= VISIBLE_DELTA_E && on_panel < MERGED_SHARE * in_source
    }
}
