//! What `check` has to say.

use crate::panel::Spread;
use crate::support::named::named_enum;
use crate::support::text::number;

named_enum! {
    pub enum Level {
        #[default]
        Pass = "pass",
        Fail = "fail",
        /// The capture does not show it, or the datasheet has no limit for it.
        Unknown = "unknown",
        /// Odd, but against no limit.
        Warning = "warning",
        /// A likely cause.
        Hint = "hint",
    }
}

#[derive(serde::Serialize)]
pub struct Finding {
    pub level: Level,
    pub message: String,
}

#[derive(Default, serde::Serialize)]
pub struct Findings(pub Vec<Finding>);

impl Findings {
    pub fn add(&mut self, level: Level, message: impl Into<String>) {
        self.0.push(Finding { level, message: message.into() });
    }

    /// Holds the least and the greatest value that was measured against `limits`.
    pub fn hold(&mut self, item: &str, measured: Option<[f64; 2]>, unit: &str, limits: Spread) {
        let Some(measured) = measured else {
            return self.add(Level::Unknown, format!("{item}: the capture does not show it"));
        };
        let [least, most] = measured.map(|value| number(value, 3));
        let shown = if least == most { least } else { format!("{least} to {most}") };
        let (level, limit) = match measured.map(|value| limits.admits(value, 5e-4)) {
            [Some(low), Some(high)] => (
                if low && high { Level::Pass } else { Level::Fail },
                format!("limit {}", limits.limits_text()),
            ),
            _ => (
                Level::Unknown,
                limits.typ.map_or(String::new(), |typ| format!("typical {typ}; ")) + "limit unknown",
            ),
        };
        self.add(level, format!("{item}: {shown} {unit} ({limit})"));
    }
}
