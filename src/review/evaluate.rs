//! Judges the text and the graphics of one screen on one panel, in each condition.

use super::contrast::{FindingKind, PairContrast, Role, Sample};
use super::elements::{Graphic, TextLine};
use super::response::{Condition, PanelResponse, SIDES};
use super::results::{Finding, Label, Place, ReadableRange, Review, Subject, TextSize};
use super::screenshot::Screenshot;
use super::{graphics, text};
use crate::support::error::Result;
use crate::support::geometry::Rect;

const WHITE_ON_BLACK: Sample = Sample::solid(Role::Text, [255; 3], [0; 3]);
/// This ranks a washed-out screen above all other findings.
const WASHED_OUT_SEVERITY: f64 = 1000.0;
/// The height that ISO 9241-3 and NUREG-0700 ask of capitals.
const STANDARD_HEIGHT_ARCMIN: f64 = 16.0;
const ANGLE_STEP_DEG: usize = 5;
const MAX_ANGLE_DEG: usize = 80;
const AMBIENT_STEPS_LUX: [f64; 11] =
    [0.0, 100.0, 200.0, 500.0, 1000.0, 2000.0, 5000.0, 10_000.0, 20_000.0, 50_000.0, 100_000.0];

/// The labels of a screen, and then its graphics. What lies outside a round panel is left out.
pub fn find_places(screenshot: &Screenshot, response: &PanelResponse) -> Vec<Place> {
    let lines = text::find(screenshot);
    let graphics = graphics::find(screenshot, &lines);
    let places = lines.iter().map(text_place).chain(graphics.iter().map(graphic_place));
    places.filter(|place| response.can_show(place.area)).collect()
}

fn text_place(line: &TextLine) -> Place {
    Place {
        area: line.area,
        colors: [line.foreground, line.background],
        sample: Sample {
            role: Role::Text,
            foreground: line.foreground,
            background: line.worst_background,
            coverage_percent: (100.0 * line.stroke_coverage.clamp(0.0, 1.0)).round() as u8,
        },
        text_height_px: Some(line.height_px),
    }
}

fn graphic_place(graphic: &Graphic) -> Place {
    let role = if graphic.is_filled { Role::Area } else { Role::Strokes };
    Place {
        area: graphic.area,
        colors: [graphic.foreground, graphic.background],
        sample: Sample::solid(role, graphic.foreground, graphic.background),
        text_height_px: None,
    }
}

/// The size on the panel of capitals that are `height_px` high.
pub fn text_size(height_px: usize, response: &PanelResponse) -> TextSize {
    let height_mm = height_px as f64 * response.pixel_height_mm();
    let half_angle = (STANDARD_HEIGHT_ARCMIN / 60.0 / 2.0).to_radians();
    TextSize { height_px, height_mm, max_distance_mm: height_mm / 2.0 / half_angle.tan() }
}

/// Judges places on one panel, in a list of conditions.
pub struct Evaluator<'a> {
    pub response: &'a mut PanelResponse,
    pub conditions: &'a [Condition],
    /// The contrast ratio that text must reach.
    pub min_contrast: f64,
    /// The angle that capitals must subtend. It counts only if the response's settings have a distance.
    pub min_height_arcmin: Option<f64>,
}

impl Evaluator<'_> {
    /// Judges the places that [`find_places`] gave. The findings have no suggestions yet.
    pub fn review(&mut self, places: &[Place]) -> Result<Review> {
        let washed_out = self.washed_out_findings()?;
        let usable_conditions: Vec<usize> = (0..self.conditions.len())
            .filter(|&index| washed_out.iter().all(|finding| finding.condition_index != index))
            .collect();
        let mut labels = Vec::new();
        let mut findings_by_place = vec![washed_out];
        for (index, place) in places.iter().enumerate() {
            let (label, findings) = self.judge(index, place, &usable_conditions)?;
            labels.extend(label);
            findings_by_place.push(findings);
        }
        Ok(Review {
            labels,
            findings: ranked(findings_by_place),
            places: places.to_vec(),
            rotation: self.response.settings.rotation,
        })
    }

    /// One finding for each condition in which even white on black misses the limit.
    fn washed_out_findings(&mut self) -> Result<Vec<Finding>> {
        let screen = Place {
            area: Rect::from_size(self.response.size()),
            colors: WHITE_ON_BLACK.drawn_colors(),
            sample: WHITE_ON_BLACK,
            text_height_px: None,
        };
        let mut findings = Vec::new();
        for (index, &condition) in self.conditions.iter().enumerate() {
            let response = self.response.view_response(condition, screen.area)?;
            let contrast = PairContrast::new(screen.sample, &response);
            if contrast.panel_ratio() < self.min_contrast {
                findings.push(Finding {
                    subject: Subject::Screen,
                    severity: WASHED_OUT_SEVERITY / contrast.panel_ratio(),
                    ..self.finding(FindingKind::WashedOut, &screen, index, contrast)
                });
            }
        }
        Ok(findings)
    }

    /// The findings of one place in the conditions that are not washed out, and its label if it is text.
    fn judge(
        &mut self,
        place_index: usize,
        place: &Place,
        usable_conditions: &[usize],
    ) -> Result<(Option<Label>, Vec<Finding>)> {
        let size_severity = self.size_severity(place);
        let mut findings = Vec::new();
        let mut readable = vec![false; self.conditions.len()];
        let mut is_ever_under_limit = false;
        for &index in usable_conditions {
            let response = self.response.view_response(self.conditions[index], place.area)?;
            let contrast = PairContrast::new(place.sample, &response);
            let finding =
                |kind| Finding { place: Some(place_index), ..self.finding(kind, place, index, contrast) };
            let problem = contrast.problem(self.min_contrast);
            if let Some(kind) = problem {
                findings.push(finding(kind));
            }
            if let Some(severity) = size_severity {
                findings.push(Finding { severity, ..finding(FindingKind::Small) });
            }
            let reaches_limit = contrast.panel_ratio() >= self.min_contrast;
            readable[index] = reaches_limit && problem.is_none() && size_severity.is_none();
            is_ever_under_limit |= !reaches_limit;
        }
        let label = place.text_height_px.map(|height_px| Label {
            area: place.area.into(),
            height_px,
            colors: place.colors,
            readable,
            source_ratio: place.sample.source_ratio(),
            is_faint_by_design: is_ever_under_limit && !findings.iter().any(Finding::is_about_colors),
        });
        Ok((label, findings))
    }

    /// By what factor a label's capitals are too small, if they are.
    fn size_severity(&self, place: &Place) -> Option<f64> {
        let height_mm = text_size(place.text_height_px?, self.response).height_mm;
        let half_angle = (height_mm / 2.0 / self.response.settings.distance_mm?).atan();
        let severity = self.min_height_arcmin? / (2.0 * half_angle.to_degrees() * 60.0);
        (severity > 1.0).then_some(severity)
    }

    fn finding(
        &self,
        kind: FindingKind,
        place: &Place,
        condition_index: usize,
        contrast: PairContrast,
    ) -> Finding {
        Finding {
            kind,
            subject: if place.sample.role == Role::Text { Subject::Text } else { Subject::Graphic },
            condition: self.conditions[condition_index],
            area: place.area.into(),
            colors: place.colors,
            source_ratio: contrast.source_ratio(),
            panel_ratio: contrast.panel_ratio(),
            luminance_ratio: contrast.luminance_ratio(),
            suggestion: None,
            condition_index,
            place: None,
            severity: contrast.severity(self.min_contrast),
        }
    }

    /// The range for the first condition's unit. It is `None` if there is a finding head-on in the dark.
    pub fn readable_range(&mut self, places: &[Place]) -> Result<Option<ReadableRange>> {
        let head_on = Condition { corner: self.conditions[0].corner, ..Condition::default() };
        let brighter = AMBIENT_STEPS_LUX.map(|ambient_lux| Condition { ambient_lux, ..head_on });
        let Some(last_step) = self.count_passing(places, brighter)?.checked_sub(1) else { return Ok(None) };
        let mut angles_deg = [0; 4];
        for (angle, (_, direction)) in angles_deg.iter_mut().zip(SIDES) {
            let steeper = (ANGLE_STEP_DEG..=MAX_ANGLE_DEG).step_by(ANGLE_STEP_DEG).map(|degrees| Condition {
                angle_deg: direction.map(|part| part * degrees as f64),
                ..head_on
            });
            *angle = ANGLE_STEP_DEG * self.count_passing(places, steeper)?;
        }
        Ok(Some(ReadableRange { angles_deg, ambient_lux: AMBIENT_STEPS_LUX[last_step] }))
    }

    /// How many of `steps` come before the first one that has a finding of contrast.
    fn count_passing(
        &mut self,
        places: &[Place],
        steps: impl IntoIterator<Item = Condition>,
    ) -> Result<usize> {
        let mut count = 0;
        for condition in steps {
            let mut evaluator = Evaluator {
                response: self.response,
                conditions: &[condition],
                min_contrast: self.min_contrast,
                min_height_arcmin: None,
            };
            if !evaluator.review(places)?.findings.is_empty() {
                break;
            }
            count += 1;
        }
        Ok(count)
    }
}

/// Joins the findings of all places, in the order that [`Review::findings`] promises.
fn ranked(mut findings_by_place: Vec<Vec<Finding>>) -> Vec<Finding> {
    let worst_first = |a: &Finding, b: &Finding| {
        let is_graphic = |finding: &Finding| finding.subject == Subject::Graphic;
        is_graphic(a).cmp(&is_graphic(b)).then(b.severity.total_cmp(&a.severity))
    };
    findings_by_place.retain(|findings| !findings.is_empty());
    for findings in &mut findings_by_place {
        findings.sort_by(worst_first);
    }
    findings_by_place.sort_by(|a, b| worst_first(&a[0], &b[0]));
    findings_by_place.into_iter().flatten().collect()
}
