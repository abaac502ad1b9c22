//! All screens' issues, as a ranked list and as JSON.

use crate::review::colors::hex;
use crate::review::contrast::FindingKind;
use crate::review::evaluate::{ConditionFinding, PairFindings};
use crate::review::response::Condition;
use crate::support::table::{format_columns, row};
use crate::support::text::one_line;
use serde_json::{Value, json};

const MAX_LISTED: usize = 20;

/// One input on one panel.
pub struct ScreenResult {
    pub input: String,
    pub panel: String,
    pub problems: Vec<PairFindings>,
}

/// The results of all screens on all panels.
pub struct ReviewSummary {
    pub conditions: Vec<Condition>,
    pub min_contrast: f64,
    pub screens: Vec<ScreenResult>,
    /// The inputs that could not be read.
    pub failures: usize,
}

pub fn counted(count: usize, what: &str) -> String {
    format!("{count} {what}{}", if count == 1 { "" } else { "s" })
}

/// Cut and not rounded, so that what misses a limit never reads as meeting it.
pub fn ratio_text(ratio: f64) -> String {
    format!("{:.2}", (ratio * 100.0 + 1e-6).floor() / 100.0)
}

impl PairFindings {
    /// The worst condition, and how many others there are.
    pub(super) fn worst_condition_text(&self, conditions: &[Condition]) -> String {
        let more = if self.findings.len() > 1 {
            format!(" (+{} more)", self.findings.len() - 1)
        } else {
            String::new()
        };
        format!("{}{more}", conditions[self.findings[0].condition])
    }

    pub(super) fn advice(&self) -> String {
        match self.suggestion {
            _ if self.findings[0].kind == FindingKind::WashedOut => "even white on black fails".to_owned(),
            Some(color) => format!("try {}", hex(color)),
            None => "no colour passes on this background".to_owned(),
        }
    }
}

impl ReviewSummary {
    pub fn is_ok(&self) -> bool {
        self.failures == 0 && self.screens.iter().all(|screen_result| screen_result.problems.is_empty())
    }

    fn problems(&self) -> impl Iterator<Item = (&ScreenResult, &PairFindings)> {
        self.screens.iter().flat_map(|screen_result| {
            screen_result.problems.iter().map(move |problem| (screen_result, problem))
        })
    }

    /// Each finding is made as it is written, and the worst comes first.
    fn findings(&self) -> impl Iterator<Item = Value> {
        let mut all: Vec<_> = self
            .problems()
            .flat_map(|(screen_result, problem)| {
                problem.findings.iter().map(move |finding| (screen_result, problem, finding))
            })
            .collect();
        all.sort_by(|a, b| b.2.severity.total_cmp(&a.2.severity));
        all.into_iter().map(
            |(
                screen_result,
                PairFindings { pair, suggestion, .. },
                &ConditionFinding { condition, kind, contrast, .. },
            )| {
                let (condition, area) = (self.conditions[condition], pair.area);
                json!({
                    "input": screen_result.input,
                    "panel": screen_result.panel,
                    "condition": condition.to_string(),
                    "angle": condition.angle_deg.map(|degrees| degrees + 0.0),
                    "ambient": condition.ambient_lux,
                    "corner": condition.corner,
                    "kind": kind,
                    "box": [area.left(), area.top(), area.size.width, area.size.height],
                    "colors": pair.colors.map(hex),
                    "source_ratio": contrast.source_ratio(),
                    "panel_ratio": contrast.panel_ratio(),
                    "suggestion": suggestion.map(hex),
                })
            },
        )
    }

    pub fn verdict(&self) -> String {
        let mut inputs: Vec<_> = self.screens.iter().map(|screen_result| &screen_result.input).collect();
        inputs.dedup();
        let scope = format!(
            "{} in {}, at a minimum contrast of {}",
            counted(inputs.len(), "screen"),
            counted(self.conditions.len(), "condition"),
            self.min_contrast
        );
        match self.problems().count() {
            0 => format!("No legibility problems found: {scope}."),
            count => format!("{} will be hard to read: {scope}.", counted(count, "place")),
        }
    }

    pub fn text(&self) -> String {
        let mut problems: Vec<_> = self.problems().collect();
        problems.sort_by(|a, b| b.1.findings[0].severity.total_cmp(&a.1.findings[0].severity));
        let has_several =
            self.screens.iter().any(|screen_result| screen_result.panel != self.screens[0].panel);
        let line = |&(screen_result, problem): &(&ScreenResult, &PairFindings)| {
            let (ConditionFinding { kind, contrast, .. }, area) = (problem.findings[0], problem.pair.area);
            let [foreground, background] = problem.pair.colors.map(hex);
            let screen = one_line(&if has_several {
                format!("{} on {}", screen_result.input, screen_result.panel)
            } else {
                screen_result.input.clone()
            });
            let ratios =
                format!("{} > {}", ratio_text(contrast.source_ratio()), ratio_text(contrast.panel_ratio()));
            row([
                &kind,
                &screen,
                &area,
                &format!("{foreground} on {background}"),
                &ratios,
                &problem.worst_condition_text(&self.conditions),
                &problem.advice(),
            ])
        };
        let heading = row([&"Kind", &"Screen", &"Where", &"Colours", &"Contrast", &"Worst from", &"Fix"]);
        let rows: Vec<_> = [heading].into_iter().chain(problems.iter().take(MAX_LISTED).map(line)).collect();
        match problems.len() {
            0 => format!("{}\n", self.verdict()),
            1..=MAX_LISTED => format!("{}\n{}\n", format_columns(&rows), self.verdict()),
            _ => format!(
                "{}\n{} These are the worst; -o report.html and --json have all.\n",
                format_columns(&rows),
                self.verdict()
            ),
        }
    }
}

impl serde::Serialize for ReviewSummary {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        use serde::ser::SerializeMap;
        /// The findings of a summary, written one by one so that they are never all in memory.
        struct Findings<'a>(&'a ReviewSummary);
        impl serde::Serialize for Findings<'_> {
            fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
                serializer.collect_seq(self.0.findings())
            }
        }
        let mut map = serializer.serialize_map(None)?;
        map.serialize_entry("ok", &self.is_ok())?;
        map.serialize_entry(
            "conditions",
            &self.conditions.iter().map(Condition::to_string).collect::<Vec<_>>(),
        )?;
        map.serialize_entry("findings", &Findings(self))?;
        map.end()
    }
}
