//! All screens' issues, as a ranked list and as JSON.

use super::colors::hex;
use super::glass::Condition;
use super::judge::Kind;
use super::verdict::{Finding, Issue};
use crate::lab::table::{columns, row};
use crate::support::text::one_line;
use serde_json::{Value, json};

const LISTED: usize = 20;

/// One input on one panel.
pub struct Entry {
    pub input: String,
    pub panel: String,
    pub issues: Vec<Issue>,
}

pub struct Summary {
    pub conditions: Vec<Condition>,
    pub least: f64,
    pub entries: Vec<Entry>,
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

impl Issue {
    /// The worst condition, and how many others there are.
    pub(super) fn when(&self, conditions: &[Condition]) -> String {
        let more = if self.findings.len() > 1 {
            format!(" (+{} more)", self.findings.len() - 1)
        } else {
            String::new()
        };
        format!("{}{more}", conditions[self.findings[0].condition])
    }

    pub(super) fn advice(&self) -> String {
        match self.suggestion {
            _ if self.findings[0].kind == Kind::WashedOut => "even white on black fails".to_owned(),
            Some(color) => format!("try {}", hex(color)),
            None => "no colour passes on this ground".to_owned(),
        }
    }
}

impl Summary {
    pub fn is_ok(&self) -> bool {
        self.failures == 0 && self.entries.iter().all(|entry| entry.issues.is_empty())
    }

    fn issues(&self) -> impl Iterator<Item = (&Entry, &Issue)> {
        self.entries.iter().flat_map(|entry| entry.issues.iter().map(move |issue| (entry, issue)))
    }

    /// Each finding is made as it is written, and the worst comes first.
    fn findings(&self) -> impl Iterator<Item = Value> {
        let mut all: Vec<_> = self
            .issues()
            .flat_map(|(entry, issue)| issue.findings.iter().map(move |finding| (entry, issue, finding)))
            .collect();
        all.sort_by(|a, b| b.2.severity.total_cmp(&a.2.severity));
        all.into_iter().map(
            |(entry, Issue { meeting, suggestion, .. }, &Finding { condition, kind, contrast, .. })| {
                let (condition, area) = (self.conditions[condition], meeting.area);
                json!({
                    "input": entry.input,
                    "panel": entry.panel,
                    "condition": condition.to_string(),
                    "angle": condition.angle_deg.map(|degrees| degrees + 0.0),
                    "ambient": condition.ambient_lux,
                    "corner": condition.corner,
                    "kind": kind,
                    "box": ([area.start, area.size()].concat()),
                    "colors": meeting.colors.map(hex),
                    "source_ratio": contrast.source_ratio(),
                    "panel_ratio": contrast.panel_ratio(),
                    "suggestion": suggestion.map(hex),
                })
            },
        )
    }

    pub fn verdict(&self) -> String {
        let mut inputs: Vec<_> = self.entries.iter().map(|entry| &entry.input).collect();
        inputs.dedup();
        let scope = format!(
            "{} in {}, at a least contrast of {}",
            counted(inputs.len(), "screen"),
            counted(self.conditions.len(), "condition"),
            self.least
        );
        match self.issues().count() {
            0 => format!("Nothing is lost on the glass: {scope}."),
            count => format!("{} will be hard to read: {scope}.", counted(count, "place")),
        }
    }

    pub fn text(&self) -> String {
        let mut issues: Vec<_> = self.issues().collect();
        issues.sort_by(|a, b| b.1.findings[0].severity.total_cmp(&a.1.findings[0].severity));
        let has_several = self.entries.iter().any(|entry| entry.panel != self.entries[0].panel);
        let line = |&(entry, issue): &(&Entry, &Issue)| {
            let (Finding { kind, contrast, .. }, area) = (issue.findings[0], issue.meeting.area);
            let ([width, height], [left, top], [ink, ground]) =
                (area.size(), area.start, issue.meeting.colors.map(hex));
            let screen = one_line(&if has_several {
                format!("{} on {}", entry.input, entry.panel)
            } else {
                entry.input.clone()
            });
            let ratios =
                format!("{} > {}", ratio_text(contrast.source_ratio()), ratio_text(contrast.panel_ratio()));
            row([
                &kind,
                &screen,
                &format!("{width}x{height}+{left}+{top}"),
                &format!("{ink} on {ground}"),
                &ratios,
                &issue.when(&self.conditions),
                &issue.advice(),
            ])
        };
        let heading = row([&"Kind", &"Screen", &"Where", &"Colours", &"Contrast", &"Worst from", &"Mend"]);
        let rows: Vec<_> = [heading].into_iter().chain(issues.iter().take(LISTED).map(line)).collect();
        match issues.len() {
            0 => format!("{}\n", self.verdict()),
            1..=LISTED => format!("{}\n{}\n", columns(&rows), self.verdict()),
            _ => format!(
                "{}\n{} These are the worst; -o report.html and --json have all.\n",
                columns(&rows),
                self.verdict()
            ),
        }
    }
}

impl serde::Serialize for Summary {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        use serde::ser::SerializeMap;
        struct Findings<'a>(&'a Summary);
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
