//! The library's way to review a frame.

use super::evaluate::{self, Evaluator};
use super::palette;
use super::response::{Condition, PanelResponse};
use super::results::{PaletteEntry, ReadableRange, Review, TextSize};
use super::screenshot::Screenshot;
use crate::emulator::frame::Frame;
use crate::emulator::settings::{Rotation, Settings, Vision};
use crate::panel::Panel;
use crate::support::error::{Error, Result};
use crate::support::limits;
use std::fmt;

/// WCAG 2's limit for large text and for graphics.
pub const DEFAULT_MIN_CONTRAST: f64 = 3.0;

/// Finds what will be hard to read in frames on one panel, as `panelemu review` does.
///
/// In a test, assert [`Review::is_readable`]. A check for empty `findings` alone also passes on a frame where no
/// text was found, such as a blank one.
///
/// ```
/// use panelemu::review::{Condition, FindingKind, Reviewer, Subject};
/// use panelemu::{Corner, Frame, Panel, Settings};
///
/// // The word "HELLO" in grey on black. Each dot of the font is 3 pixels wide.
/// let word = [
///     "#...#.#####.#.....#......###.",
///     "#...#.#.....#.....#.....#...#",
///     "#...#.#.....#.....#.....#...#",
///     "#####.####..#.....#.....#...#",
///     "#...#.#.....#.....#.....#...#",
///     "#...#.#.....#.....#.....#...#",
///     "#...#.#####.#####.#####..###.",
/// ];
/// let dots = word.map(|row| row.bytes().flat_map(|dot| [if dot == b'#' { 140 } else { 0 }; 9]));
/// let rgb: Vec<u8> = dots.into_iter().flat_map(|row| row.collect::<Vec<u8>>().repeat(3)).collect();
/// let frame = Frame::from_rgb([87, 21], &rgb)?;
///
/// let panel = Panel::load("JC8048B070N")?;
/// let conditions = [0.0, 5000.0].map(|lux| Condition::new([0.0, 0.0], lux, Corner::Typical));
/// let review = Reviewer::new(&panel, &Settings::default(), &conditions)?.review(&frame)?;
///
/// assert!(!review.is_readable());
/// assert_eq!(review.labels[0].height_px, 21);
/// assert_eq!(review.labels[0].readable, [true, false]);
/// let finding = &review.findings[0];
/// assert_eq!((finding.kind, finding.subject), (FindingKind::Faint, Subject::Text));
/// assert!(finding.suggestion.is_some_and(|[red, _, _]| red > 140));
/// # Ok::<(), panelemu::Error>(())
/// ```
pub struct Reviewer {
    response: PanelResponse,
    conditions: Vec<Condition>,
    min_contrast: f64,
    min_height_arcmin: Option<f64>,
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
            min_height_arcmin: None,
        })
    }

    /// Sets the contrast ratio that text must reach, from 1 to 21. The default is 3. Graphics never need more than 3.
    pub fn with_min_contrast(self, min_contrast: f64) -> Result<Self> {
        limits::check_option("--min-contrast", min_contrast, &limits::CONTRAST_RATIO)?;
        Ok(Self { min_contrast, ..self })
    }

    /// Sets the angle that capitals must subtend, in arc minutes. By default the size of text is not checked.
    ///
    /// ISO 9241-3 and NUREG-0700 ask for 16, and prefer 20 to 22. It is an error if the settings have no
    /// [`distance_mm`](Settings::distance_mm).
    pub fn with_min_height(self, arc_minutes: f64) -> Result<Self> {
        limits::check_option("--min-height", arc_minutes, &limits::TEXT_HEIGHT_ARCMIN)?;
        if self.response.settings.distance_mm.is_none() {
            return Err(Error::invalid("--min-height", "it needs a viewing distance"));
        }
        Ok(Self { min_height_arcmin: Some(arc_minutes), ..self })
    }

    /// Reviews for a viewer with this colour vision. The default is normal vision.
    pub fn with_vision(self, vision: Vision) -> Self {
        Self { response: self.response.with_vision(vision), ..self }
    }

    /// Reviews a frame that fits the panel. A smaller one is centred.
    ///
    /// The suggestions suit all places of this frame. They know nothing of other frames.
    pub fn review(&mut self, frame: &Frame) -> Result<Review> {
        let mut review = self.review_without_suggestions(&self.screenshot(frame)?)?;
        self.suggest_palette(&mut [&mut review])?;
        Ok(review)
    }

    pub(crate) fn response(&self) -> &PanelResponse {
        &self.response
    }

    /// Mounts the panel in another way, for the frames that follow.
    pub(crate) fn set_rotation(&mut self, rotation: Rotation) {
        self.response.settings.rotation = rotation;
    }

    /// The pixels of the whole panel when it shows `frame`.
    pub(crate) fn screenshot(&self, frame: &Frame) -> Result<Screenshot> {
        self.response.check_fits(frame)?;
        Screenshot::of(frame, self.response.size())
            .ok_or_else(|| Error::Failed("a captured signal cannot be reviewed".to_owned()))
    }

    /// Reviews one of many screens. [`Self::suggest_palette`] adds the suggestions when all are there.
    pub(crate) fn review_without_suggestions(&mut self, screenshot: &Screenshot) -> Result<Review> {
        let places = evaluate::find_places(screenshot, &self.response);
        self.evaluator().review(&places)
    }

    /// Makes one palette for all of this reviewer's `reviews`, and gives each finding its suggestion.
    pub(crate) fn suggest_palette(&mut self, reviews: &mut [&mut Review]) -> Result<Vec<PaletteEntry>> {
        palette::suggest_palette(&mut self.evaluator(), reviews)
    }

    /// The range of the screen that was reviewed last. It is `None` if that fails head-on in the dark.
    pub(crate) fn readable_range(&mut self, review: &Review) -> Result<Option<ReadableRange>> {
        self.evaluator().readable_range(&review.places)
    }

    /// The size of the smallest label of the screen that was reviewed last, if it has any.
    pub(crate) fn smallest_text(&self, review: &Review) -> Option<TextSize> {
        let height_px = review.labels.iter().map(|label| label.height_px).min()?;
        Some(evaluate::text_size(height_px, &self.response))
    }

    fn evaluator(&mut self) -> Evaluator<'_> {
        Evaluator {
            response: &mut self.response,
            conditions: &self.conditions,
            min_contrast: self.min_contrast,
            min_height_arcmin: self.min_height_arcmin,
        }
    }
}

impl fmt::Debug for Reviewer {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter
            .debug_struct("Reviewer")
            .field("panel", &self.response.panel.name())
            .field("conditions", &self.conditions)
            .field("min_contrast", &self.min_contrast)
            .field("min_height_arcmin", &self.min_height_arcmin)
            .finish_non_exhaustive()
    }
}
