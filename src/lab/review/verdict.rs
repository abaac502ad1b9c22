//! One screen on one panel: what is lost in which condition, and how to mend it.

use super::area::Area;
use super::colors::Rgb;
use super::glass::{Condition, Glass, SIDES, Sight};
use super::judge::{Contrast, Kind};
use super::meetings::Meeting;
use super::suggest;
use crate::support::error::Result;

const WHITE_ON_BLACK: [Rgb; 2] = [[255; 3], [0; 3]];
const REACH_STEP_DEG: usize = 5;
const WIDEST_DEG: usize = 80;
const ROOMS_LUX: [f64; 11] =
    [0.0, 100.0, 200.0, 500.0, 1000.0, 2000.0, 5000.0, 10_000.0, 20_000.0, 50_000.0, 100_000.0];

#[derive(Debug, Clone, Copy)]
pub struct Finding {
    /// Its place in the list of conditions.
    pub condition: usize,
    pub kind: Kind,
    pub contrast: Contrast,
    pub severity: f64,
}

/// A pair of colours in one place, with each condition in which it is lost, the worst first.
#[derive(Debug, Clone)]
pub struct Issue {
    pub meeting: Meeting,
    pub findings: Vec<Finding>,
    pub suggestion: Option<Rgb>,
}

/// How far all stays readable: degrees to each of the [`SIDES`], and room light. `None` where it fails head-on in the dark.
pub type Reach = Option<([usize; 4], f64)>;

pub struct Judge<'a> {
    pub glass: &'a mut Glass,
    pub conditions: &'a [Condition],
    /// `--min-contrast`.
    pub least: f64,
}

impl Judge<'_> {
    /// The worst first, and as yet without suggestions.
    pub fn issues(&mut self, meetings: &[Meeting]) -> Result<Vec<Issue>> {
        let whole = Meeting {
            area: Area { start: [0; 2], end: self.glass.size() },
            colors: WHITE_ON_BLACK,
            is_flat: false,
        };
        let mut issues: Vec<_> = [&whole]
            .into_iter()
            .chain(meetings)
            .map(|&meeting| Issue { meeting, findings: Vec::new(), suggestion: None })
            .collect();
        for (index, &condition) in self.conditions.iter().enumerate() {
            let best = Contrast::new(WHITE_ON_BLACK, false, &self.glass.sight(condition, whole.area)?);
            if best.panel_ratio() < self.least {
                issues[0].findings.push(Finding {
                    condition: index,
                    kind: Kind::WashedOut,
                    contrast: best,
                    severity: 1e3 / best.panel_ratio(),
                });
                continue;
            }
            for Issue { meeting, findings, .. } in &mut issues[1..] {
                let contrast = Contrast::new(
                    meeting.colors,
                    meeting.is_flat,
                    &self.glass.sight(condition, meeting.area)?,
                );
                findings.extend(contrast.flaw(self.least).map(|kind| Finding {
                    condition: index,
                    kind,
                    contrast,
                    severity: contrast.severity(self.least),
                }));
            }
        }
        issues.retain(|issue| !issue.findings.is_empty());
        issues.iter_mut().for_each(|issue| issue.findings.sort_by(|a, b| b.severity.total_cmp(&a.severity)));
        issues.sort_by(|a, b| b.findings[0].severity.total_cmp(&a.findings[0].severity));
        Ok(issues)
    }

    /// A new colour should also do for all else that meets the old one there, and on a ground that gets a new colour too.
    pub fn suggest(&mut self, issues: &mut [Issue], meetings: &[Meeting]) -> Result<()> {
        let mut order: Vec<usize> =
            (0..issues.len()).filter(|&index| issues[index].findings[0].kind != Kind::WashedOut).collect();
        order.sort_by_key(|&index| std::cmp::Reverse(issues[index].meeting.area.pixels()));
        for index in order {
            let own @ Meeting { area, colors: [ink, ground], is_flat } = issues[index].meeting;
            let sights = self
                .conditions
                .iter()
                .map(|&condition| self.glass.sight(condition, area))
                .collect::<Result<Vec<Sight>>>()?;
            let is_issue = |meeting: &Meeting| issues.iter().any(|issue| issue.meeting == *meeting);
            let originals: Vec<_> =
                sights.iter().map(|sight| Contrast::new(own.colors, is_flat, sight)).collect();
            let mends = |color: Rgb, ground: Rgb| {
                let in_all = |is_flat: bool| {
                    sights.iter().zip(&originals).all(|(sight, &original)| {
                        Contrast::new([color, ground], is_flat, sight).mends(original, self.least)
                    })
                };
                // Most candidates fail by their ratio, which costs far less than their difference.
                in_all(false) && (!is_flat || in_all(true))
            };
            let mut partners: Vec<(Rgb, bool)> = Vec::new();
            for other in meetings.iter().filter(|other| **other != own && other.area.touches(area)) {
                let partner = match other.colors {
                    [first, second] if first == ink && other.area == area => second,
                    [first, second] if second == ink && !is_issue(other) => first,
                    _ => continue,
                };
                partners.extend(Some((partner, other.is_flat)).filter(|partner| !partners.contains(partner)));
            }
            let under =
                |issue: &&Issue| issue.meeting.colors[0] == ground && issue.meeting.area.touches(area);
            let new_ground = issues.iter().find(under).and_then(|issue| issue.suggestion);
            let suits_all = |color: Rgb| {
                let is_sound = |&(other, is_flat): &(Rgb, bool)| {
                    sights
                        .iter()
                        .all(|sight| Contrast::new([color, other], is_flat, sight).flaw(self.least).is_none())
                };
                mends(color, ground)
                    && new_ground.is_none_or(|ground| mends(color, ground))
                    && partners.iter().all(is_sound)
            };
            let is_alone = partners.is_empty() && new_ground.is_none();
            let suggestion = suggest::nearest(ink, suits_all)
                .or_else(|| (!is_alone).then(|| suggest::nearest(ink, |color| mends(color, ground)))?);
            issues[index].suggestion = suggestion;
        }
        Ok(())
    }

    /// For the first condition's unit.
    pub fn reach(&mut self, meetings: &[Meeting]) -> Result<Reach> {
        let (start, least) =
            (Condition { corner: self.conditions[0].corner, ..Condition::default() }, self.least);
        let mut passed = |conditions: Vec<Condition>| -> Result<usize> {
            for (count, &condition) in conditions.iter().enumerate() {
                if !(Judge { glass: self.glass, conditions: &[condition], least })
                    .issues(meetings)?
                    .is_empty()
                {
                    return Ok(count);
                }
            }
            Ok(conditions.len())
        };
        let Some(room) =
            passed(ROOMS_LUX.map(|ambient_lux| Condition { ambient_lux, ..start }).to_vec())?.checked_sub(1)
        else {
            return Ok(None);
        };
        let mut angles = [0; 4];
        for (angle, (_, towards)) in angles.iter_mut().zip(SIDES) {
            let steps = (REACH_STEP_DEG..=WIDEST_DEG).step_by(REACH_STEP_DEG);
            *angle = REACH_STEP_DEG
                * passed(
                    steps
                        .map(|degrees| Condition {
                            angle_deg: towards.map(|part| part * degrees as f64),
                            ..start
                        })
                        .collect(),
                )?;
        }
        Ok(Some((angles, ROOMS_LUX[room])))
    }
}
