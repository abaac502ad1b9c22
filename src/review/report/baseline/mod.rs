//! Compares a review with an earlier one, so that only new and worse findings set the exit status.

mod file;
mod inputs;
mod places;

pub use file::Baseline;

use super::json::settings_json;
use super::summary::{ReviewSummary, ScreenResult, counted};
use crate::review::color_groups::is_thin;
use crate::review::response::Condition;
use file::StoredFinding;
use places::NewFinding;
use serde_json::Value;
use std::collections::{BTreeSet, HashMap};

/// The findings of a baseline on one panel, by their input and condition.
type StoredFindings<'a> = HashMap<(&'a str, &'a str), Vec<&'a StoredFinding>>;

/// The first of `names`, and how many others there are.
fn first_and_others(names: &[&str], noun: &str) -> Option<String> {
    match names {
        [] => None,
        [name] => Some((*name).to_owned()),
        [name, others @ ..] => {
            Some(format!("{name} and {}", counted(others.len(), &format!("other {noun}"))))
        }
    }
}

fn setting_text(value: &Value) -> String {
    match value {
        Value::Null => "not set".to_owned(),
        Value::String(name) => name.clone(),
        _ => value.as_f64().map_or_else(|| value.to_string(), |number| number.to_string()),
    }
}

impl Baseline {
    /// Marks the findings of `summary` that are known. Returns notes on how the two reviews differ.
    pub fn mark_known(&self, summary: &mut ReviewSummary) -> Vec<String> {
        let mut notes = self.differences(summary);
        for panel_index in 0..summary.panels.len() {
            let panel = &summary.panels[panel_index];
            let mut stored = StoredFindings::new();
            for finding in self.findings.iter().filter(|finding| finding.panel == panel.name) {
                stored.entry((&finding.input, &finding.condition)).or_default().push(finding);
            }
            // Screens without findings count too, so that they are not mistaken for others of their file name.
            let old_screens = self.screens.iter().filter(|screen| screen.panel == panel.name);
            let mut old_inputs: BTreeSet<_> = old_screens.map(|screen| screen.input.as_str()).collect();
            old_inputs.extend(stored.keys().map(|&(input, _)| input));
            let new_inputs: Vec<_> = panel.screens.iter().map(|screen| screen.input.as_str()).collect();
            let paired_inputs = inputs::pair_inputs(&new_inputs, &Vec::from_iter(old_inputs));

            let mut missing = Vec::new();
            let mut known = Vec::new();
            for (screen, old_input) in panel.screens.iter().zip(paired_inputs) {
                if old_input.is_none() && !screen.review.findings.is_empty() {
                    missing.push(screen.input.as_str());
                }
                known.push(old_input.map(|input| self.find_known(summary, screen, input, &stored)));
            }
            if let Some(screens) = first_and_others(&missing, "screen") {
                notes.push(format!("it lacks {screens} on {}, so all findings there are new", panel.name));
            }
            for (screen, known) in summary.panels[panel_index].screens.iter_mut().zip(known) {
                if let Some(known) = known {
                    screen.known = known;
                }
            }
        }
        notes
    }

    /// For each finding of `screen`, whether it is known. The baseline calls that screen `old_input`.
    fn find_known(
        &self,
        summary: &ReviewSummary,
        screen: &ScreenResult,
        old_input: &str,
        stored: &StoredFindings,
    ) -> Vec<bool> {
        let findings = &screen.review.findings;
        let mut by_condition = vec![Vec::new(); summary.conditions.len()];
        for (index, finding) in findings.iter().enumerate() {
            by_condition[finding.condition_index].push(index);
        }
        let mut known = vec![false; findings.len()];
        for (condition, indices) in summary.conditions.iter().zip(by_condition) {
            let condition = condition.to_string();
            let Some(old) = stored.get(&(old_input, condition.as_str())) else { continue };
            let new: Vec<_> = indices
                .iter()
                .map(|&index| &findings[index])
                .map(|finding| NewFinding {
                    finding,
                    height_arcmin: summary.height_arcmin(finding),
                    is_thin: finding.place.is_some_and(|place| is_thin(&screen.review.places[place])),
                })
                .collect();
            let answers = places::find_known(&new, old, self.format.is_some());
            for (index, is_known) in indices.into_iter().zip(answers) {
                known[index] = is_known;
            }
        }
        known
    }

    /// Notes on the rules, conditions and limits that are not those of `summary`.
    fn differences(&self, summary: &ReviewSummary) -> Vec<String> {
        let mut notes = Vec::new();
        if self.format.is_none() {
            notes.push(
                "it is from a release with other rules, so its findings are compared by place and colours \
                 only; save a new one"
                    .to_owned(),
            );
        }
        let conditions: Vec<_> = summary.conditions.iter().map(Condition::to_string).collect();
        let only_in = |these: &[String], others: &[String]| {
            let extra = these.iter().filter(|condition| !others.contains(condition));
            first_and_others(&extra.map(String::as_str).collect::<Vec<_>>(), "condition")
        };
        if let Some(added) = only_in(&conditions, &self.conditions) {
            notes.push(format!("its conditions differ: it lacks {added}, so all findings there are new"));
        }
        if let Some(dropped) = only_in(&self.conditions, &conditions) {
            notes.push(format!("its conditions differ: it also has {dropped}"));
        }
        let settings = settings_json(summary);
        for (key, old) in &self.settings {
            let Some(new) = settings.get(key) else { continue };
            let [old, new] = [old, new].map(setting_text);
            if old != new {
                notes.push(format!("its {} was {old}, and is now {new}", key.replace('_', "-")));
            }
        }
        notes
    }
}
