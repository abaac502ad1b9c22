//! Groups the findings of many screens into rows, so that one cause is listed once.

use super::summary::{ScreenResult, counted};
use crate::review::color_groups::ColorGroups;
use crate::review::colors::{Rgb, hex, max_channel_difference};
use crate::review::contrast::FindingKind;
use crate::review::results::{Finding, Subject};
use std::cmp::Ordering;
use std::collections::{BTreeSet, HashMap, HashSet};

/// Backgrounds count as one if no channel differs by more than this. Gradients and grain make such colours.
const MAX_NEAR_DIFFERENCE: u8 = 8;

/// Findings on one panel that one change would fix: those of one pair of colours, all `small` text, or all
/// washed-out screens.
pub struct FindingGroup<'a> {
    /// The worst finding. It is about text if any of the group is.
    pub worst: &'a Finding,
    /// The index of its screen.
    pub worst_screen: usize,
    /// Each of the group's findings: the index of its screen, and its index among that screen's findings.
    pub members: Vec<(usize, usize)>,
    /// The foreground as the palette names it, and the background of the worst finding.
    pub colors: [Rgb; 2],
    /// For `small` text, the height of capitals that would pass.
    needed_height_px: usize,
    /// How many labels have such a finding.
    pub labels: usize,
    /// How many graphics have such a finding.
    pub graphics: usize,
    /// The indices of the screens on which they occur.
    pub screens: BTreeSet<usize>,
    /// The indices of the conditions in which they occur.
    pub conditions: BTreeSet<usize>,
}

/// The labels of one pair of colours that are faint by design.
pub struct FaintGroup {
    pub colors: [Rgb; 2],
    /// The lowest contrast ratio that one of them has in the source.
    pub source_ratio: f64,
    pub labels: usize,
    /// The indices of the screens on which they occur.
    pub screens: BTreeSet<usize>,
}

/// What the findings of one group have in common.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Cause {
    WashedOut,
    Small,
    Colors { colors: [Rgb; 2], suggestion: Option<Rgb> },
}

/// Replaces each colour by the first one near it that was seen. They are kept in a grid, to be found quickly.
#[derive(Default)]
struct NearColors {
    cells: HashMap<[i16; 3], Rgb>,
    answers: HashMap<Rgb, Rgb>,
}

impl NearColors {
    fn first_near(&mut self, color: Rgb) -> Rgb {
        *self.answers.entry(color).or_insert_with(|| {
            // All colours of one cell are near each other, so a cell never needs to hold two.
            let [red, green, blue] = color.map(|value| i16::from(value / MAX_NEAR_DIFFERENCE));
            let neighbours = (0..27).map(|i| [red + i % 3 - 1, green + i / 3 % 3 - 1, blue + i / 9 - 1]);
            let nearest = neighbours
                .filter_map(|cell| self.cells.get(&cell).copied())
                .filter(|&other| max_channel_difference(color, other) <= MAX_NEAR_DIFFERENCE)
                .min_by_key(|&other| max_channel_difference(color, other));
            nearest.unwrap_or_else(|| *self.cells.entry([red, green, blue]).or_insert(color))
        })
    }
}

/// For each place of each screen, its foreground as the palette names it. Thin text falls short of that colour.
fn design_colors(screens: &[ScreenResult]) -> Vec<Vec<Rgb>> {
    let places: Vec<_> = screens.iter().flat_map(|screen| screen.review.places.iter().copied()).collect();
    let groups = ColorGroups::new(&places);
    let mut colors = groups.of_foreground.iter().map(|&group| groups.colors[group]);
    screens.iter().map(|screen| colors.by_ref().take(screen.review.places.len()).collect()).collect()
}

/// The order of all lists: a washed-out screen, then text, then graphics, and within each the worst first.
pub fn most_important_first(a: &Finding, b: &Finding) -> Ordering {
    let rank = |finding: &Finding| match finding.subject {
        Subject::Screen => 0,
        Subject::Text => 1,
        Subject::Graphic => 2,
    };
    rank(a).cmp(&rank(b)).then(b.severity.total_cmp(&a.severity))
}

/// The groups of the `known` findings, or of the new ones, with the most important first. All `screens` are on
/// one panel.
pub fn finding_groups(screens: &[ScreenResult], known: bool) -> Vec<FindingGroup<'_>> {
    let mut findings = Vec::new();
    for (screen_index, screen) in screens.iter().enumerate() {
        let wanted = screen.findings().enumerate().filter(|(_, (_, is_known))| *is_known == known);
        findings.extend(wanted.map(|(index, (finding, _))| (screen_index, index, finding)));
    }
    findings.sort_by(|a, b| most_important_first(a.2, b.2));

    let mut groups = Vec::new();
    let mut group_indices = HashMap::new();
    let mut counted_places = HashSet::new();
    let (foregrounds, mut backgrounds) = (design_colors(screens), NearColors::default());
    for (screen, index, finding) in findings {
        let foreground = finding.place.map_or(finding.colors[0], |place| foregrounds[screen][place]);
        let cause = match finding.kind {
            FindingKind::WashedOut => Cause::WashedOut,
            FindingKind::Small => Cause::Small,
            _ => Cause::Colors {
                colors: [foreground, backgrounds.first_near(finding.colors[1])],
                suggestion: finding.suggestion,
            },
        };
        let group_index = *group_indices.entry(cause).or_insert(groups.len());
        if group_index == groups.len() {
            let height_px = screens[screen].height_px(finding).unwrap_or_default();
            groups.push(FindingGroup {
                worst: finding,
                worst_screen: screen,
                members: Vec::new(),
                colors: [foreground, finding.colors[1]],
                needed_height_px: (height_px as f64 * finding.severity).ceil() as usize,
                labels: 0,
                graphics: 0,
                screens: BTreeSet::new(),
                conditions: BTreeSet::new(),
            });
        }
        let group = &mut groups[group_index];
        group.members.push((screen, index));
        group.screens.insert(screen);
        group.conditions.insert(finding.condition_index);
        if counted_places.insert((group_index, screen, finding.place)) {
            group.labels += usize::from(finding.subject == Subject::Text);
            group.graphics += usize::from(finding.subject == Subject::Graphic);
        }
    }
    groups
}

/// The groups of the labels that are faint by design, with the faintest first.
pub fn faint_groups(screens: &[ScreenResult]) -> Vec<FaintGroup> {
    let mut labels = Vec::new();
    for (screen_index, (screen, foregrounds)) in screens.iter().zip(design_colors(screens)).enumerate() {
        let faint =
            screen.review.labels.iter().zip(foregrounds).filter(|(label, _)| label.is_faint_by_design);
        labels.extend(faint.map(|(label, foreground)| (screen_index, label, foreground)));
    }
    labels.sort_by(|a, b| a.1.source_ratio.total_cmp(&b.1.source_ratio));

    let mut groups = Vec::new();
    let mut group_indices = HashMap::new();
    let mut backgrounds = NearColors::default();
    for (screen, label, foreground) in labels {
        let colors = [foreground, backgrounds.first_near(label.colors[1])];
        let group_index = *group_indices.entry(colors).or_insert(groups.len());
        if group_index == groups.len() {
            let source_ratio = label.source_ratio;
            groups.push(FaintGroup { colors, source_ratio, labels: 0, screens: BTreeSet::new() });
        }
        groups[group_index].labels += 1;
        groups[group_index].screens.insert(screen);
    }
    groups
}

impl FindingGroup<'_> {
    /// How much it concerns, such as "3 labels, 1 graphic".
    pub fn places_text(&self) -> String {
        let counts = [(self.labels, "label"), (self.graphics, "graphic")];
        let parts = counts.iter().filter(|(count, _)| *count > 0).map(|&(count, noun)| counted(count, noun));
        match self.worst.subject {
            Subject::Screen => counted(self.screens.len(), "screen"),
            _ => parts.collect::<Vec<_>>().join(", "),
        }
    }

    /// What to do about it.
    pub fn advice(&self) -> String {
        match (self.worst.kind, self.worst.suggestion) {
            (FindingKind::WashedOut, _) => "even white on black fails".to_owned(),
            (FindingKind::Small, _) => format!("make capitals {} px high", self.needed_height_px),
            (_, Some(color)) => format!("try {}", hex(color)),
            (_, None) => "no colour passes everywhere".to_owned(),
        }
    }
}
