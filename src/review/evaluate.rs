//! Judges the colour pairs of one screen on one panel in each condition, and suggests colours that fix them.

use super::color_pairs::{ColorPair, are_adjacent};
use super::colors::Rgb;
use super::contrast::{FindingKind, PairContrast};
use super::response::{Condition, PanelResponse, SIDES, ViewResponse};
use super::suggest;
use crate::support::error::Result;
use crate::support::geometry::Rect;

const WHITE_ON_BLACK: [Rgb; 2] = [[255; 3], [0; 3]];
const ANGLE_STEP_DEG: usize = 5;
const MAX_ANGLE_DEG: usize = 80;
const AMBIENT_STEPS_LUX: [f64; 11] =
    [0.0, 100.0, 200.0, 500.0, 1000.0, 2000.0, 5000.0, 10_000.0, 20_000.0, 50_000.0, 100_000.0];

/// What is wrong with a pair of colours in one condition.
#[derive(Debug, Clone, Copy)]
pub struct ConditionFinding {
    /// Its place in the list of conditions.
    pub condition: usize,
    pub kind: FindingKind,
    pub contrast: PairContrast,
    pub severity: f64,
}

/// A pair of colours in one place, with each condition in which it is lost, the worst first.
#[derive(Debug, Clone)]
pub struct PairFindings {
    pub pair: ColorPair,
    pub findings: Vec<ConditionFinding>,
    pub suggestion: Option<Rgb>,
}

/// How far all stays readable: degrees to each of the [`SIDES`], and the ambient light in lux. `None` where it fails head-on in the dark.
pub type ReadableRange = Option<([usize; 4], f64)>;

/// Judges colour pairs on one panel, in a list of conditions.
pub struct Evaluator<'a> {
    pub response: &'a mut PanelResponse,
    pub conditions: &'a [Condition],
    /// The contrast ratio that a pair must keep.
    pub min_contrast: f64,
}

impl Evaluator<'_> {
    /// The worst first, and as yet without suggestions.
    pub fn find_problems(&mut self, pairs: &[ColorPair]) -> Result<Vec<PairFindings>> {
        let whole =
            ColorPair { area: Rect::from_size(self.response.size()), colors: WHITE_ON_BLACK, is_flat: false };
        let mut problems: Vec<_> = [&whole]
            .into_iter()
            .chain(pairs)
            .map(|&pair| PairFindings { pair, findings: Vec::new(), suggestion: None })
            .collect();
        for (index, &condition) in self.conditions.iter().enumerate() {
            let best = PairContrast::new(
                WHITE_ON_BLACK,
                false,
                &self.response.view_response(condition, whole.area)?,
            );
            if best.panel_ratio() < self.min_contrast {
                problems[0].findings.push(ConditionFinding {
                    condition: index,
                    kind: FindingKind::WashedOut,
                    contrast: best,
                    severity: 1e3 / best.panel_ratio(),
                });
                continue;
            }
            for PairFindings { pair, findings, .. } in &mut problems[1..] {
                let contrast = PairContrast::new(
                    pair.colors,
                    pair.is_flat,
                    &self.response.view_response(condition, pair.area)?,
                );
                findings.extend(contrast.problem(self.min_contrast).map(|kind| ConditionFinding {
                    condition: index,
                    kind,
                    contrast,
                    severity: contrast.severity(self.min_contrast),
                }));
            }
        }
        problems.retain(|problem| !problem.findings.is_empty());
        problems
            .iter_mut()
            .for_each(|problem| problem.findings.sort_by(|a, b| b.severity.total_cmp(&a.severity)));
        problems.sort_by(|a, b| b.findings[0].severity.total_cmp(&a.findings[0].severity));
        Ok(problems)
    }

    /// A new colour should also do for all else that meets the old one there, and on a ground that gets a new colour too.
    pub fn add_suggestions(&mut self, problems: &mut [PairFindings], pairs: &[ColorPair]) -> Result<()> {
        let mut order: Vec<usize> = (0..problems.len())
            .filter(|&index| problems[index].findings[0].kind != FindingKind::WashedOut)
            .collect();
        order.sort_by_key(|&index| std::cmp::Reverse(problems[index].pair.area.size.area()));
        for index in order {
            let own @ ColorPair { area, colors: [foreground, background], is_flat } = problems[index].pair;
            let responses = self
                .conditions
                .iter()
                .map(|&condition| self.response.view_response(condition, area))
                .collect::<Result<Vec<ViewResponse>>>()?;
            let is_issue = |pair: &ColorPair| problems.iter().any(|problem| problem.pair == *pair);
            let originals: Vec<_> =
                responses.iter().map(|response| PairContrast::new(own.colors, is_flat, response)).collect();
            let fixes = |color: Rgb, background: Rgb| {
                let in_all = |is_flat: bool| {
                    responses.iter().zip(&originals).all(|(response, &original)| {
                        PairContrast::new([color, background], is_flat, response)
                            .fixes(original, self.min_contrast)
                    })
                };
                // Most candidates fail by their ratio, which costs far less than their difference.
                in_all(false) && (!is_flat || in_all(true))
            };
            let mut partners: Vec<(Rgb, bool)> = Vec::new();
            for other in pairs.iter().filter(|other| **other != own && are_adjacent(other.area, area)) {
                let partner = match other.colors {
                    [first, second] if first == foreground && other.area == area => second,
                    [first, second] if second == foreground && !is_issue(other) => first,
                    _ => continue,
                };
                partners.extend(Some((partner, other.is_flat)).filter(|partner| !partners.contains(partner)));
            }
            let under = |problem: &&PairFindings| {
                problem.pair.colors[0] == background && are_adjacent(problem.pair.area, area)
            };
            let new_background = problems.iter().find(under).and_then(|problem| problem.suggestion);
            let suits_all = |color: Rgb| {
                let passes = |&(other, is_flat): &(Rgb, bool)| {
                    responses.iter().all(|response| {
                        PairContrast::new([color, other], is_flat, response)
                            .problem(self.min_contrast)
                            .is_none()
                    })
                };
                fixes(color, background)
                    && new_background.is_none_or(|background| fixes(color, background))
                    && partners.iter().all(passes)
            };
            let is_alone = partners.is_empty() && new_background.is_none();
            let suggestion = suggest::nearest(foreground, suits_all).or_else(|| {
                (!is_alone).then(|| suggest::nearest(foreground, |color| fixes(color, background)))?
            });
            problems[index].suggestion = suggestion;
        }
        Ok(())
    }

    /// For the first condition's unit.
    pub fn readable_range(&mut self, pairs: &[ColorPair]) -> Result<ReadableRange> {
        let (start, min_contrast) =
            (Condition { corner: self.conditions[0].corner, ..Condition::default() }, self.min_contrast);
        let mut passed = |conditions: Vec<Condition>| -> Result<usize> {
            for (count, &condition) in conditions.iter().enumerate() {
                if !(Evaluator { response: self.response, conditions: &[condition], min_contrast })
                    .find_problems(pairs)?
                    .is_empty()
                {
                    return Ok(count);
                }
            }
            Ok(conditions.len())
        };
        let Some(room) =
            passed(AMBIENT_STEPS_LUX.map(|ambient_lux| Condition { ambient_lux, ..start }).to_vec())?
                .checked_sub(1)
        else {
            return Ok(None);
        };
        let mut angles = [0; 4];
        for (angle, (_, direction)) in angles.iter_mut().zip(SIDES) {
            let steps = (ANGLE_STEP_DEG..=MAX_ANGLE_DEG).step_by(ANGLE_STEP_DEG);
            *angle = ANGLE_STEP_DEG
                * passed(
                    steps
                        .map(|degrees| Condition {
                            angle_deg: direction.map(|part| part * degrees as f64),
                            ..start
                        })
                        .collect(),
                )?;
        }
        Ok(Some((angles, AMBIENT_STEPS_LUX[room])))
    }
}
