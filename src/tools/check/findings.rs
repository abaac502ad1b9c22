//! What `check` has to say.

use crate::panel::MinTypMax;
use crate::support::named::named_enum;
use crate::support::text::format_number;

named_enum! {
    pub enum FindingLevel {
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
pub struct CheckFinding {
    pub level: FindingLevel,
    pub message: String,
}

#[derive(Default, serde::Serialize)]
pub struct CheckFindings(pub Vec<CheckFinding>);

impl CheckFindings {
    pub fn add(&mut self, level: FindingLevel, message: impl Into<String>) {
        self.0.push(CheckFinding { level, message: message.into() });
    }

    /// Holds the least and the greatest value that was measured against `limits`.
    pub fn compare_with_limits(
        &mut self,
        item: &str,
        measured: Option<[f64; 2]>,
        unit: &str,
        limits: MinTypMax,
    ) {
        let Some(measured) = measured else {
            return self.add(FindingLevel::Unknown, format!("{item}: the capture does not show it"));
        };
        let [min, max] = measured.map(|value| format_number(value, 3));
        let shown = if min == max { min } else { format!("{min} to {max}") };
        let (level, limit) = match measured.map(|value| limits.is_within_limits(value, 5e-4)) {
            [Some(low), Some(high)] => (
                if low && high { FindingLevel::Pass } else { FindingLevel::Fail },
                format!("limit {}", limits.limits_text()),
            ),
            _ => (
                FindingLevel::Unknown,
                limits.typ.map_or(String::new(), |typ| format!("typical {typ}; ")) + "limit unknown",
            ),
        };
        self.add(level, format!("{item}: {shown} {unit} ({limit})"));
    }
}
