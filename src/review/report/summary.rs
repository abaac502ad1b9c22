//! The results of all screens on all panels, and the counts and sentences that every output shares.

use crate::emulator::settings::{Settings, Vision};
use crate::review::contrast::FindingKind;
use crate::review::response::Condition;
use crate::review::results::{Finding, PaletteEntry, Review, Subject, TextSize};
use std::collections::HashSet;

/// What every output says about a screen without labels.
pub const NO_TEXT_FOUND: &str = "no text was found, so nothing is known about how well it can be read";

/// One input on one panel.
#[derive(Debug)]
pub struct ScreenResult {
    /// The input's name, as the user gave it.
    pub input: String,
    pub review: Review,
    /// For each of `review.findings`, whether the baseline has it too. It is filled in after the last screen.
    pub known: Vec<bool>,
    /// `None` if no text was found.
    pub smallest_text: Option<TextSize>,
}

/// All inputs on one panel.
#[derive(Debug)]
pub struct PanelResult {
    /// No two panels of a summary have the same name.
    pub name: String,
    /// Every panel has the same inputs, in the same order.
    pub screens: Vec<ScreenResult>,
    /// It is filled in after the last screen, as are the findings' suggestions.
    pub palette: Vec<PaletteEntry>,
}

/// An input that could not be read.
#[derive(Debug)]
pub struct Failure {
    pub input: String,
    pub message: String,
}

/// The results of all screens on all panels.
#[derive(Debug)]
pub struct ReviewSummary {
    pub conditions: Vec<Condition>,
    /// What holds in all conditions, such as the distance and the cover.
    pub settings: Settings,
    pub vision: Vision,
    pub min_contrast: f64,
    pub min_height_arcmin: Option<f64>,
    /// There is at least one, in the order that the user gave.
    pub panels: Vec<PanelResult>,
    pub failures: Vec<Failure>,
}

/// How many labels one panel has on all screens, and how many of them are readable in one condition.
#[derive(Debug, Clone, Copy)]
pub struct LabelCount {
    pub labels: usize,
    pub readable: usize,
}

/// A count with its noun, such as "1 label" or "2 labels".
pub fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

/// A ratio with two decimals. It is rounded down, so that what misses a limit never reads as meeting it.
pub fn ratio_text(ratio: f64) -> String {
    format!("{:.2}", (ratio * 100.0 + 1e-6).floor() / 100.0)
}

impl LabelCount {
    /// The readable share, rounded down so that 100 means all. It is `None` if there are no labels.
    pub fn percent(self) -> Option<usize> {
        (100 * self.readable).checked_div(self.labels)
    }
}

impl ScreenResult {
    pub fn new(input: String, review: Review, smallest_text: Option<TextSize>) -> Self {
        Self { input, known: vec![false; review.findings.len()], review, smallest_text }
    }

    pub fn has_text(&self) -> bool {
        !self.review.labels.is_empty()
    }

    /// The height of the capitals that `finding` is about, if it is about text.
    pub fn height_px(&self, finding: &Finding) -> Option<usize> {
        let label = finding.place.filter(|_| finding.subject == Subject::Text)?;
        Some(self.review.labels[label].height_px)
    }

    /// Each finding, and whether it is known.
    pub fn findings(&self) -> impl Iterator<Item = (&Finding, bool)> {
        self.review.findings.iter().zip(self.known.iter().copied())
    }

    /// The findings that the baseline does not have.
    pub fn new_findings(&self) -> impl Iterator<Item = &Finding> {
        self.findings().filter(|(_, is_known)| !is_known).map(|(finding, _)| finding)
    }

    /// Whether it sets the exit status. A screen with no text and no graphic has nothing to wash out.
    pub fn fails(&self) -> bool {
        !self.review.places.is_empty() && self.new_findings().next().is_some()
    }

    /// How many places of this subject have a new finding.
    pub fn new_places(&self, subject: Subject) -> usize {
        let findings = self.new_findings().filter(|finding| finding.subject == subject);
        findings.map(|finding| finding.place).collect::<HashSet<_>>().len()
    }

    /// How many places have findings, all of which are known.
    pub fn known_places(&self) -> usize {
        let all: HashSet<_> = self.review.findings.iter().map(|finding| finding.place).collect();
        let new: HashSet<_> = self.new_findings().map(|finding| finding.place).collect();
        all.len() - new.len()
    }

    pub fn faint_by_design_count(&self) -> usize {
        self.review.labels.iter().filter(|label| label.is_faint_by_design).count()
    }
}

impl PanelResult {
    /// `condition` is an index in the summary's conditions.
    pub fn label_count(&self, condition: usize) -> LabelCount {
        let labels = || self.screens.iter().flat_map(|screen| &screen.review.labels);
        let readable = labels().filter(|label| label.readable[condition]).count();
        LabelCount { labels: labels().count(), readable }
    }

    /// The result on this panel, in words. It never calls a screen without text readable.
    pub fn verdict(&self) -> String {
        verdict(&self.screens)
    }
}

/// The result of some screens on one panel, in words.
pub fn verdict(screens: &[ScreenResult]) -> String {
    let total = |count: &dyn Fn(&ScreenResult) -> usize| screens.iter().map(count).sum::<usize>();
    let labels = total(&|screen| screen.review.labels.len());
    let [washed_out, text, graphics] = [Subject::Screen, Subject::Text, Subject::Graphic]
        .map(|subject| total(&|screen| screen.new_places(subject)));
    let known = total(&ScreenResult::known_places);
    let faint_by_design = total(&ScreenResult::faint_by_design_count);
    let without_text = total(&|screen| usize::from(!screen.has_text()));
    let be = |count: usize| if count == 1 { "is" } else { "are" };

    let mut sentences = Vec::new();
    if washed_out > 0 {
        sentences.push(format!(
            "{} {} washed out in some condition, and no label is readable there.",
            counted(washed_out, "screen"),
            be(washed_out)
        ));
    }
    if text > 0 {
        let scope = if washed_out > 0 { "In the other conditions, " } else { "" };
        sentences.push(format!("{scope}{text} of {} will be hard to read.", counted(labels, "label")));
    }
    if graphics > 0 {
        sentences.push(format!("{} will be hard to see.", counted(graphics, "graphic")));
    }
    if sentences.is_empty() && known > 0 {
        sentences.push("There are no new findings.".to_owned());
    } else if sentences.is_empty() && faint_by_design > 0 {
        sentences.push(format!("There are no findings in {}.", counted(labels, "label")));
    } else if sentences.is_empty() && labels > 0 {
        sentences.push(format!("{labels} of {} {} readable.", counted(labels, "label"), be(labels)));
    }
    if known > 0 {
        sentences.push(format!("{} {} known from the baseline.", counted(known, "place"), be(known)));
    }
    if faint_by_design > 0 {
        let count = faint_by_design;
        sentences.push(format!("{} {} faint by design.", counted(count, "label"), be(count)));
    }
    if without_text > 0 {
        sentences.push(format!("No text was found on {}.", counted(without_text, "screen")));
    }
    sentences.join(" ")
}

impl ReviewSummary {
    /// Whether the exit status is 0: every input was read, and no screen fails.
    pub fn is_ok(&self) -> bool {
        self.failures.is_empty() && !self.screens().any(|(_, screen)| screen.fails())
    }

    /// How many inputs were reviewed.
    pub fn input_count(&self) -> usize {
        self.panels.first().map_or(0, |panel| panel.screens.len())
    }

    /// Each input on each panel. The results of one input stand together.
    pub fn screens(&self) -> impl Iterator<Item = (&PanelResult, &ScreenResult)> {
        (0..self.input_count())
            .flat_map(|input| self.panels.iter().map(move |panel| (panel, &panel.screens[input])))
    }

    /// The angle that the capitals of a `small` finding subtend.
    pub fn height_arcmin(&self, finding: &Finding) -> Option<f64> {
        let limit = self.min_height_arcmin.filter(|_| finding.kind == FindingKind::Small)?;
        Some(limit / finding.severity)
    }

    /// What was reviewed, and by which limits, as a sentence.
    pub fn scope(&self) -> String {
        let height = self.min_height_arcmin.map(|limit| format!(" and height of {limit} arc minutes"));
        format!(
            "Reviewed {} in {}, at a minimum contrast of {}{}.",
            counted(self.input_count(), "screen"),
            counted(self.conditions.len(), "condition"),
            self.min_contrast,
            height.unwrap_or_default()
        )
    }
}

impl FindingKind {
    /// The kind of problem in a few words, and a sentence that explains it.
    pub(crate) fn title_and_explanation(self) -> (&'static str, &'static str) {
        match self {
            Self::Faint => {
                ("Too faint", "The panel lowers the contrast of these colours, and it is under the limit.")
            }
            Self::Inverted => {
                ("Light and dark swap", "On the panel, the lighter of these colours becomes the darker one.")
            }
            Self::Merged => {
                ("Colours look alike", "On the panel, these colours can no longer be told apart.")
            }
            Self::WashedOut => (
                "The screen is washed out",
                "Even white on black is under the limit. Only a brighter panel, less reflection or a better \
                 angle helps.",
            ),
            Self::Small => ("Too small", "This text is too small for the viewing distance."),
        }
    }
}
