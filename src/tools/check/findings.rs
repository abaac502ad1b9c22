//! The *findings* (single results) that the `check` command reports, and the comparison of a measured value
//! with a panel's limits.

use crate::panel::MinTypMax;
use crate::support::named::named_enum;
use crate::support::text::format_number;

/// A value may be outside a limit by this fraction, because a capture's times are rounded.
const LIMIT_TOLERANCE: f64 = 5e-4;

named_enum! {
    /// The kind of one of `check`'s findings. Only `Fail` makes the whole check fail.
    pub enum FindingLevel {
        /// The value is within the panel's limits.
        #[default]
        Pass = "pass",
        /// The value is outside the panel's limits.
        Fail = "fail",
        /// The capture does not show the value, or the datasheet has no limit for it.
        Unknown = "unknown",
        /// Something is unusual, but breaks no limit.
        Warning = "warning",
        /// A likely cause of a problem.
        Hint = "hint",
    }
}

/// One line of `check`'s report.
#[derive(serde::Serialize)]
pub struct CheckFinding {
    pub level: FindingLevel,
    pub message: String,
}

/// The smallest and the largest value that was measured for one quantity.
#[derive(Debug, Clone, Copy)]
pub struct MeasuredRange {
    pub min: f64,
    pub max: f64,
}

impl MeasuredRange {
    pub fn single(value: f64) -> Self {
        Self { min: value, max: value }
    }

    /// Widens `range` to include `value`. `None` is a range with no value yet.
    pub fn include(range: &mut Option<Self>, value: f64) {
        let Self { min, max } = range.unwrap_or(Self::single(value));
        *range = Some(Self { min: min.min(value), max: max.max(value) });
    }
}

/// All findings of one `check`, in the order in which they are reported.
#[derive(Default, serde::Serialize)]
pub struct CheckFindings(Vec<CheckFinding>);

impl CheckFindings {
    pub fn add(&mut self, level: FindingLevel, message: impl Into<String>) {
        self.0.push(CheckFinding { level, message: message.into() });
    }

    pub fn iter(&self) -> impl Iterator<Item = &CheckFinding> {
        self.0.iter()
    }

    pub fn count(&self, level: FindingLevel) -> usize {
        self.iter().filter(|finding| finding.level == level).count()
    }

    /// Adds a finding that says whether the `measured` values of `item` are within `limits`. Its level is `Unknown`
    /// if nothing was measured, or if there is no limit.
    pub fn compare_with_limits(
        &mut self,
        item: &str,
        measured: Option<MeasuredRange>,
        unit: &str,
        limits: MinTypMax,
    ) {
        let Some(MeasuredRange { min, max }) = measured else {
            self.add(FindingLevel::Unknown, format!("{item}: the capture does not show it"));
            return;
        };
        let [min_text, max_text] = [min, max].map(|value| format_number(value, 3));
        let shown = if min_text == max_text { min_text } else { format!("{min_text} to {max_text}") };
        let (level, limit_text) =
            match [min, max].map(|value| limits.is_within_limits(value, LIMIT_TOLERANCE)) {
                [Some(is_min_within), Some(is_max_within)] => {
                    let level =
                        if is_min_within && is_max_within { FindingLevel::Pass } else { FindingLevel::Fail };
                    (level, format!("limit {}", limits.limits_text()))
                }
                _ => {
                    let typical = limits.typ.map_or(String::new(), |typ| format!("typical {typ}; "));
                    (FindingLevel::Unknown, format!("{typical}limit unknown"))
                }
            };
        self.add(level, format!("{item}: {shown} {unit} ({limit_text})"));
    }
}
