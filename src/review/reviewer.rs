//! The library's way to review a frame.

use super::color_pairs::color_pairs_in;
use super::contrast::FindingKind;
use super::evaluate::Evaluator;
use super::response::{Condition, PanelResponse};
use crate::emulator::frame::Frame;
use crate::emulator::settings::{Crop, Settings, Vision};
use crate::panel::Panel;
use crate::support::error::{Error, Result};
use crate::support::limits;
use std::fmt;

/// WCAG 2's limit for large text and for graphics.
pub const DEFAULT_MIN_CONTRAST: f64 = 3.0;

/// Finds what will be hard to read in frames on one panel, as `panelemu review` does.
///
/// ```
/// use panelemu::review::{Condition, FindingKind, Reviewer};
/// use panelemu::{Corner, Frame, Panel, Settings};
///
/// let panel = Panel::load("JC8048B070N")?;
/// let sunlight = Condition::new([0.0, 0.0], 50_000.0, Corner::Typical);
/// let mut reviewer = Reviewer::new(&panel, &Settings::default(), &[sunlight])?;
/// let review = reviewer.review(&Frame::from_rgb([800, 480], &[0; 3 * 800 * 480])?)?;
/// assert_eq!(review.findings[0].kind, FindingKind::WashedOut);
/// # Ok::<(), panelemu::Error>(())
/// ```
pub struct Reviewer {
    response: PanelResponse,
    conditions: Vec<Condition>,
    min_contrast: f64,
}

/// What a [`Reviewer`] found in one frame.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Review {
    /// One for each place and condition with a problem. The worst place comes first.
    pub findings: Vec<Finding>,
}

/// A part of a screen that is hard to read in one condition.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Finding {
    /// What is wrong.
    pub kind: FindingKind,
    /// How the screen is seen.
    pub condition: Condition,
    /// Where it is, in the pixels of the panel as it is mounted.
    pub area: Crop,
    /// The foreground and the background, in sRGB.
    pub colors: [[u8; 3]; 2],
    /// Their contrast ratio in the source, by WCAG 2.
    pub source_ratio: f64,
    /// Their contrast ratio on the panel.
    pub panel_ratio: f64,
    /// A foreground colour that passes, if there is one.
    pub suggestion: Option<[u8; 3]>,
}

impl Reviewer {
    /// Reviews in each of `conditions`. They take the place of the angle, ambient light and corner of `settings`.
    pub fn new(panel: &Panel, settings: &Settings, conditions: &[Condition]) -> Result<Self> {
        if conditions.is_empty() {
            return Err(Error::Failed("a review needs at least one condition".to_owned()));
        }
        for condition in conditions {
            condition.applied_to(settings).validate()?;
        }
        Ok(Self {
            response: PanelResponse::new(panel, settings),
            conditions: conditions.to_vec(),
            min_contrast: DEFAULT_MIN_CONTRAST,
        })
    }

    /// Sets the contrast ratio that text must reach, from 1 to 21. The default is 3.
    pub fn with_min_contrast(self, min_contrast: f64) -> Result<Self> {
        limits::check_option("--min-contrast", min_contrast, &limits::CONTRAST_RATIO)?;
        Ok(Self { min_contrast, ..self })
    }

    /// Reviews for a viewer with this colour vision. The default is normal vision.
    pub fn with_vision(self, vision: Vision) -> Self {
        Self { response: self.response.with_vision(vision), ..self }
    }

    /// Reviews a frame that fits the panel. A smaller one is centred.
    pub fn review(&mut self, frame: &Frame) -> Result<Review> {
        self.response.check_fits(frame)?;
        let pairs = color_pairs_in(frame, &self.response);
        let mut evaluator = Evaluator {
            response: &mut self.response,
            conditions: &self.conditions,
            min_contrast: self.min_contrast,
        };
        let mut problems = evaluator.find_problems(&pairs)?;
        evaluator.add_suggestions(&mut problems, &pairs)?;
        let mut findings = Vec::new();
        for problem in problems {
            findings.extend(problem.findings.iter().map(|finding| Finding {
                kind: finding.kind,
                condition: self.conditions[finding.condition],
                area: problem.pair.area.into(),
                colors: problem.pair.colors,
                source_ratio: finding.contrast.source_ratio(),
                panel_ratio: finding.contrast.panel_ratio(),
                suggestion: problem.suggestion,
            }));
        }
        Ok(Review { findings })
    }
}

impl fmt::Debug for Reviewer {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter
            .debug_struct("Reviewer")
            .field("panel", &self.response.panel.name())
            .field("conditions", &self.conditions)
            .field("min_contrast", &self.min_contrast)
            .finish_non_exhaustive()
    }
}
