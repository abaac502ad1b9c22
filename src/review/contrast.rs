//! The contrast of two colours in the source and on the panel, and the rules that make it a finding.

use super::colors::{self, Rgb};
use super::response::ViewResponse;
use crate::support::named::named_enum;

/// A pair must keep less than this share of its ratio to be faint, so that no rounding makes it so.
const MAX_KEPT_SHARE: f64 = 0.95;
/// From this ratio on, one colour of the source is clearly the lighter one.
const MIN_ORDERED_RATIO: f64 = 1.2;
/// The panel inverts such a pair if it has at least this ratio the other way round.
const MIN_INVERTED_RATIO: f64 = 1.02;
/// The colour difference from which flat areas can be told apart. They merge only if they also lose most of theirs.
const VISIBLE_DELTA_E: f64 = 1.0;
const MERGED_SHARE: f64 = 1.0 / 3.0;
/// A suggestion clears each limit by this factor, since thin text never quite reaches its colour.
const SUGGESTION_MARGIN: f64 = 1.03;

named_enum! {
    /// What is wrong with a part of a screen.
    pub enum FindingKind {
        /// Its contrast has fallen under the limit.
        #[default]
        Faint = "faint",
        /// The lighter of its two colours has become the darker one.
        Inverted = "inverted",
        /// Two areas can no longer be told apart.
        Merged = "merged",
        /// Even white on black is under the limit, so the whole screen is unreadable.
        WashedOut = "washed-out",
    }
}

/// The contrast ratio of a foreground to its background, in the source and on the panel. A ratio is under 1 where the first is the darker.
#[derive(Debug, Clone, Copy)]
pub struct PairContrast {
    source: f64,
    panel: f64,
    /// In the source and on the panel, of flat areas.
    differences: Option<[f64; 2]>,
}

fn unsigned(ratio: f64) -> f64 {
    ratio.max(ratio.recip())
}

impl PairContrast {
    pub fn new(pair: [Rgb; 2], is_flat: bool, response: &ViewResponse) -> Self {
        let ratio = |[first, second]: [f64; 2], white: f64| (first + 0.05 * white) / (second + 0.05 * white);
        let lights = pair.map(|color| response.xyz(color));
        Self {
            source: ratio(pair.map(colors::luminance), 1.0),
            panel: ratio(lights.map(|light| light[1].max(0.0)), response.white[1]),
            differences: is_flat
                .then(|| [colors::source_delta_e(pair), colors::delta_e(lights, response.white)]),
        }
    }

    pub fn source_ratio(self) -> f64 {
        unsigned(self.source)
    }

    pub fn panel_ratio(self) -> f64 {
        unsigned(self.panel)
    }

    /// The panel's ratio, under 1 where its order is not the source's.
    fn signed_panel_ratio(self) -> f64 {
        if self.source >= 1.0 { self.panel } else { self.panel.recip() }
    }

    pub fn problem(self, min_contrast: f64) -> Option<FindingKind> {
        let (source, panel) = (self.source_ratio(), self.panel_ratio());
        if source >= MIN_ORDERED_RATIO && self.signed_panel_ratio().recip() >= MIN_INVERTED_RATIO {
            Some(FindingKind::Inverted)
        } else if self.is_merged() {
            Some(FindingKind::Merged)
        } else if source >= min_contrast && panel < min_contrast.min(MAX_KEPT_SHARE * source) {
            Some(FindingKind::Faint)
        } else {
            None
        }
    }

    /// Whether two flat areas can be told apart in the source, and no longer on the panel.
    pub fn is_merged(self) -> bool {
        self.differences.is_some_and(|[in_source, on_panel]| {
            in_source >= VISIBLE_DELTA_E && on_panel < VISIBLE_DELTA_E.min(MERGED_SHARE * in_source)
        })
    }

    /// Whether it does on the panel what `original` was meant to, and does not just give up in the source too.
    pub fn fixes(self, original: Self, min_contrast: f64) -> bool {
        let needed = match original.source_ratio().max(self.source_ratio()) {
            ratio if ratio >= min_contrast => min_contrast * SUGGESTION_MARGIN,
            _ if original.source_ratio() >= MIN_ORDERED_RATIO => {
                original.source_ratio().min(MIN_ORDERED_RATIO)
            }
            _ => 0.0,
        };
        let is_visible = self.differences.is_none_or(|[_, on_panel]| on_panel >= 1.5 * VISIBLE_DELTA_E);
        self.signed_panel_ratio() >= needed && is_visible && self.problem(min_contrast).is_none()
    }

    /// By how much the panel misses what was meant, as a factor.
    pub fn severity(self, min_contrast: f64) -> f64 {
        self.source_ratio().min(min_contrast) / self.signed_panel_ratio()
    }
}

/// Whether flat areas of these two colours can be told apart in the source, and no longer on the panel.
pub fn are_merged(pair: [Rgb; 2], response: &ViewResponse) -> bool {
    PairContrast::new(pair, true, response).is_merged()
}
