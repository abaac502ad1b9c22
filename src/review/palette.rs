//! Chooses one replacement for each foreground colour that has findings, over all screens of one panel.
//!
//! A replacement must fix the places where its colour has findings. It must also do no harm in any other place
//! that has this colour, as its foreground or as its background. The colours are settled one after the other,
//! and each is checked against both the old and the new colour of what it meets.

use super::color_groups::{ColorGroups, SAME_COLOR_LEVELS};
use super::colors::{self, Rgb};
use super::contrast::{FindingKind, MIN_ORDERED_RATIO, PairContrast, Role, Sample, VISIBLE_DELTA_E};
use super::evaluate::Evaluator;
use super::response::ViewResponse;
use super::results::{PaletteEntry, Place, Review};
use super::suggest;
use crate::emulator::settings::Rotation;
use crate::support::error::Result;
use std::cmp::Reverse;
use std::collections::{HashMap, HashSet};

/// A replacement clears each limit by this factor, because the text is drawn and measured anew with it.
const MARGIN: f64 = 1.03;
/// The colour difference that a replacement needs, to be safely clear of merging.
const CLEAR_DELTA_E: f64 = 1.5 * VISIBLE_DELTA_E;

/// Which of a place's two colours is replaced.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
enum Side {
    Foreground,
    Background,
}

/// A place on one of the screens, and the groups that its colours are in.
struct Usage<'a> {
    place: Place,
    rotation: Rotation,
    /// For each condition, whether it washes this place's screen out.
    washed_out: &'a [bool],
    has_findings: bool,
    foreground_group: usize,
    background_group: Option<usize>,
}

/// What a replacement must achieve in one place and condition.
#[derive(Clone)]
struct Requirement {
    /// The candidate takes the place of this sample's `side`.
    sample: Sample,
    side: Side,
    response: ViewResponse,
    /// Whether the place has findings that this colour must fix.
    must_fix: bool,
    min_ratio: f64,
    min_delta_e: f64,
    /// The polarity that must stay, if it must.
    is_light_on_dark: Option<bool>,
    /// The finding that is there today and may stay, because it is for the other colour to fix.
    allowed_problem: Option<FindingKind>,
}

impl Requirement {
    fn is_met_by(&self, candidate: Rgb, min_contrast: f64) -> bool {
        let contrast = PairContrast::new(with_color(self.sample, self.side, candidate), &self.response);
        // The ratio comes first, since it costs the least and rules most candidates out.
        contrast.signed_panel_ratio() >= self.min_ratio
            && self.is_light_on_dark.is_none_or(|polarity| polarity == contrast.is_light_on_dark())
            && contrast.panel_delta_e() >= self.min_delta_e
            && contrast
                .problem_with_margin(min_contrast, MARGIN)
                .is_none_or(|kind| Some(kind) == self.allowed_problem)
    }
}

fn with_color(sample: Sample, side: Side, color: Rgb) -> Sample {
    match side {
        Side::Foreground => Sample { foreground: color, ..sample },
        Side::Background => Sample { background: color, ..sample },
    }
}

/// Makes the palette of `reviews`, with the colour that has the most places first, and gives each finding its
/// suggestion.
pub fn suggest_palette(evaluator: &mut Evaluator, reviews: &mut [&mut Review]) -> Result<Vec<PaletteEntry>> {
    let places: Vec<Place> = reviews.iter().flat_map(|review| review.places.iter().copied()).collect();
    let groups = ColorGroups::new(&places);
    let washed_out: Vec<_> =
        reviews.iter().map(|review| washed_out_conditions(review, evaluator.conditions.len())).collect();
    let usages = usages_in(reviews, &washed_out, &groups);

    let rotation = evaluator.response.settings.rotation;
    let mut search = PaletteSearch::new(evaluator, &groups, &usages);
    let palette = search.run();
    let suggestions = search.suggestions;
    evaluator.response.settings.rotation = rotation;

    let mut first_place = 0;
    for review in reviews {
        for finding in review.findings.iter_mut().filter(|finding| finding.is_about_colors()) {
            finding.suggestion =
                finding.place.and_then(|place| suggestions[groups.of_foreground[first_place + place]]);
        }
        first_place += review.places.len();
    }
    palette
}

fn washed_out_conditions(review: &Review, condition_count: usize) -> Vec<bool> {
    let mut washed_out = vec![false; condition_count];
    for finding in review.findings.iter().filter(|finding| finding.kind == FindingKind::WashedOut) {
        washed_out[finding.condition_index] = true;
    }
    washed_out
}

/// The places of all reviews, in their order.
fn usages_in<'a>(
    reviews: &[&mut Review],
    washed_out: &'a [Vec<bool>],
    groups: &ColorGroups,
) -> Vec<Usage<'a>> {
    let mut usages = Vec::new();
    for (review, washed_out) in reviews.iter().zip(washed_out) {
        let color_findings = review.findings.iter().filter(|finding| finding.is_about_colors());
        let failing: HashSet<usize> = color_findings.filter_map(|finding| finding.place).collect();
        for (index, &place) in review.places.iter().enumerate() {
            let foreground_group = groups.of_foreground[usages.len()];
            usages.push(Usage {
                place,
                rotation: review.rotation,
                washed_out,
                has_findings: failing.contains(&index),
                foreground_group,
                background_group: groups.find(place.colors[1]).filter(|&group| group != foreground_group),
            });
        }
    }
    usages
}

/// The state of the search for a palette.
struct PaletteSearch<'a, 'b> {
    evaluator: &'a mut Evaluator<'b>,
    groups: &'a ColorGroups,
    /// For each group, the places that have its colour, and on which side.
    usages: Vec<Vec<(&'a Usage<'a>, Side)>>,
    /// For each group, the replacement that has been chosen so far.
    suggestions: Vec<Option<Rgb>>,
}

impl<'a, 'b> PaletteSearch<'a, 'b> {
    fn new(evaluator: &'a mut Evaluator<'b>, groups: &'a ColorGroups, all_usages: &'a [Usage<'a>]) -> Self {
        let mut usages = vec![Vec::new(); groups.colors.len()];
        for usage in all_usages {
            usages[usage.foreground_group].push((usage, Side::Foreground));
            if let Some(group) = usage.background_group {
                usages[group].push((usage, Side::Background));
            }
        }
        Self { evaluator, groups, usages, suggestions: vec![None; groups.colors.len()] }
    }

    fn run(&mut self) -> Result<Vec<PaletteEntry>> {
        let mut entries: Vec<(usize, PaletteEntry)> =
            (0..self.usages.len()).map(|group| (group, self.entry(group))).collect();
        entries.retain(|(_, entry)| entry.places > 0);
        // Backgrounds are settled first, because the text on them has more colours to choose from.
        entries.sort_by_cached_key(|(group, entry)| {
            (!self.is_background(*group), Reverse(entry.places), entry.color)
        });
        for (group, entry) in &mut entries {
            entry.suggestion = self.search(*group)?;
            self.suggestions[*group] = entry.suggestion;
        }
        entries.sort_by_key(|(_, entry)| (Reverse(entry.places), entry.color));
        Ok(entries.into_iter().map(|(_, entry)| entry).collect())
    }

    /// A group's row of the palette, still without its suggestion.
    fn entry(&self, group: usize) -> PaletteEntry {
        let mut counts: HashMap<Rgb, usize> = HashMap::new();
        for &(usage, side) in &self.usages[group] {
            if usage.has_findings && side == Side::Foreground {
                *counts.entry(usage.place.colors[1]).or_default() += 1;
            }
        }
        let mut backgrounds: Vec<Rgb> = counts.keys().copied().collect();
        backgrounds.sort_by_key(|background| (Reverse(counts[background]), *background));
        PaletteEntry {
            color: self.groups.colors[group],
            backgrounds,
            suggestion: None,
            places: counts.values().sum(),
        }
    }

    /// Whether something is drawn on this colour, or it fills an area.
    fn is_background(&self, group: usize) -> bool {
        self.usages[group]
            .iter()
            .any(|(usage, side)| *side == Side::Background || usage.place.sample.role == Role::Area)
    }

    fn search(&mut self, group: usize) -> Result<Option<Rgb>> {
        let requirements = self.requirements(group)?;
        let (color, min_contrast) = (self.groups.colors[group], self.evaluator.min_contrast);
        // If only thin text has this colour, the designer's colour may be a fuller one, and that text will fall
        // short of the replacement too. So a replacement that allows for this is preferred.
        let min_reach = self.groups.min_reach[group];
        if min_reach < 1.0 {
            let to_fix = requirements.iter().filter(|requirement| requirement.must_fix);
            let thinner = to_fix.map(|requirement| Requirement {
                sample: with_reach(requirement.sample, min_reach),
                ..requirement.clone()
            });
            let cautious = thinner.chain(requirements.iter().cloned()).collect();
            if let Some(replacement) = nearest_that_meets(cautious, color, min_contrast) {
                return Ok(Some(replacement));
            }
        }
        Ok(nearest_that_meets(requirements, color, min_contrast))
    }

    /// All that a replacement for a group's colour must achieve.
    fn requirements(&mut self, group: usize) -> Result<Vec<Requirement>> {
        let is_background = self.is_background(group);
        let Evaluator { response, conditions, min_contrast, .. } = &mut *self.evaluator;
        let mut seen = HashSet::new();
        let mut requirements = Vec::new();
        for &(usage, side) in &self.usages[group] {
            let Place { area, colors, sample: today, .. } = usage.place;
            let must_fix = usage.has_findings && side == Side::Foreground;
            // Only the worst background of a gradient is known, and the other polarity would have another one.
            let is_on_gradient =
                colors::max_channel_difference(colors[1], today.background) > SAME_COLOR_LEVELS;
            let keeps_polarity = is_background || is_on_gradient;
            // From far away, equal colours look the same in all places.
            let position =
                response.settings.distance_mm.map(|_| (area.origin.to_array(), area.size.to_array()));
            if !seen.insert((today, side, keeps_polarity, usage.rotation.quarter_turns(), position)) {
                continue;
            }

            let sample = in_group_color(usage.place, self.groups.colors[usage.foreground_group]);
            let (other_side, other_group) = match side {
                Side::Foreground => (Side::Background, usage.background_group),
                Side::Background => (Side::Foreground, Some(usage.foreground_group)),
            };
            let other_suggestion = other_group.and_then(|other| self.suggestions[other]);
            response.settings.rotation = usage.rotation;
            for (&condition, _) in
                conditions.iter().zip(usage.washed_out).filter(|(_, is_washed_out)| !**is_washed_out)
            {
                let view = response.view_response(condition, area)?;
                let mut require = |today: Sample, sample: Sample, must_fix: bool| {
                    let contrast = PairContrast::new(today, &view);
                    requirements.push(Requirement {
                        sample,
                        side,
                        response: view.clone(),
                        must_fix,
                        min_ratio: needed_ratio(contrast, must_fix, *min_contrast),
                        min_delta_e: if must_fix {
                            CLEAR_DELTA_E
                        } else {
                            contrast.panel_delta_e().min(CLEAR_DELTA_E)
                        },
                        is_light_on_dark: keeps_polarity.then(|| contrast.is_light_on_dark()),
                        allowed_problem: if must_fix { None } else { contrast.problem(*min_contrast) },
                    });
                };
                require(today, if side == Side::Foreground { sample } else { today }, must_fix);
                if let Some(color) = other_suggestion {
                    let with_other_replaced = with_color(sample, other_side, color);
                    require(with_other_replaced, with_other_replaced, must_fix);
                }
            }
        }
        Ok(requirements)
    }
}

fn nearest_that_meets(mut requirements: Vec<Requirement>, color: Rgb, min_contrast: f64) -> Option<Rgb> {
    suggest::nearest(color, |candidate| {
        let unmet =
            requirements.iter().position(|requirement| !requirement.is_met_by(candidate, min_contrast));
        // What rules out one candidate mostly rules out the next one too, so it is tried first from now on.
        if let Some(index) = unmet {
            requirements[..=index].rotate_right(1);
        }
        unmet.is_none()
    })
}

/// The sample with strokes that get only `reach` of the way that they get now.
fn with_reach(sample: Sample, reach: f64) -> Sample {
    Sample { coverage_percent: (f64::from(sample.coverage_percent) * reach).round() as u8, ..sample }
}

/// A place's sample with its group's colour as the foreground. Thin text that does not reach that colour will
/// not reach a replacement either, so its coverage is lowered to match.
fn in_group_color(place: Place, group_color: Rgb) -> Sample {
    let [foreground, background] = place.colors;
    let reached = colors::coverage(foreground, [background, group_color]).unwrap_or(1.0).clamp(0.0, 1.0);
    with_reach(Sample { foreground: group_color, ..place.sample }, reached)
}

/// The ratio that a place must have on the panel with a replacement, given the contrast that it has today.
fn needed_ratio(today: PairContrast, must_fix: bool, min_contrast: f64) -> f64 {
    // A graphic of low contrast by design only has to stay as clearly lighter or darker as it was meant to be.
    let enough = match today.limit(min_contrast) {
        Some(limit) => MARGIN * limit,
        None => today.source_ratio().min(MIN_ORDERED_RATIO),
    };
    if must_fix { enough } else { today.signed_panel_ratio().min(enough) }
}
