//! A specification as a datasheet gives it: a minimum, a typical and a maximum value.

use crate::support::text::format_number;
use serde::de::{self, Deserializer, MapAccess, Visitor};
use serde::{Deserialize, Serialize};
use std::fmt;

/// A datasheet's minimum, typical and maximum values, any of which may be missing. In a file, a plain number is the
/// typical value.
#[derive(Debug, Clone, Copy, PartialEq, Default, Serialize, Deserialize)]
// `remote` makes the derived code plain methods, which the trait implementations below call.
#[serde(remote = "Self", deny_unknown_fields)]
pub struct MinTypMax {
    #[serde(skip_serializing_if = "Option::is_none")]
    pub min: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub typ: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub max: Option<f64>,
}

impl MinTypMax {
    /// A typical value, with limits `tolerance` below and above it if there is a tolerance.
    pub fn with_tolerance(typ: f64, tolerance: Option<f64>) -> Self {
        Self { min: tolerance.map(|by| typ - by), typ: Some(typ), max: tolerance.map(|by| typ + by) }
    }

    /// Each value times `factor`.
    pub fn scaled(&self, factor: f64) -> Self {
        let [min, typ, max] = [self.min, self.typ, self.max].map(|value| value.map(|value| value * factor));
        Self { min, typ, max }
    }

    /// The values that are given.
    pub fn values(&self) -> impl Iterator<Item = f64> + use<> {
        [self.min, self.typ, self.max].into_iter().flatten()
    }

    /// The typical value, or else the minimum, or else the maximum.
    pub fn typical(&self) -> Option<f64> {
        self.typ.or(self.min).or(self.max)
    }

    /// Whether `value` is within the limits, widened by `slack`. It is `None` if there is no limit.
    pub fn is_within_limits(&self, value: f64, slack: f64) -> Option<bool> {
        self.min.or(self.max)?;
        Some(
            self.min.is_none_or(|min| value >= min - slack)
                && self.max.is_none_or(|max| value <= max + slack),
        )
    }

    /// The limits in words, such as "40 to 60" or "at least 40".
    pub fn limits_text(&self) -> String {
        match [self.min, self.max].map(|limit| limit.map(|limit| format_number(limit, 4))) {
            [Some(min), Some(max)] if min == max => min,
            [Some(min), Some(max)] => format!("{min} to {max}"),
            [Some(min), None] => format!("at least {min}"),
            [None, Some(max)] => format!("at most {max}"),
            [None, None] => "not given".to_owned(),
        }
    }
}

impl fmt::Display for MinTypMax {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match (self.typ, self.min.or(self.max)) {
            (Some(typ), None) => write!(formatter, "{}", format_number(typ, 4)),
            (Some(typ), Some(_)) => write!(formatter, "{} ({})", format_number(typ, 4), self.limits_text()),
            (None, _) => write!(formatter, "{}", self.limits_text()),
        }
    }
}

impl Serialize for MinTypMax {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        Self::serialize(self, serializer)
    }
}

impl<'de> Deserialize<'de> for MinTypMax {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_any(MinTypMaxVisitor)
    }
}

/// Reads a [`MinTypMax`] from either a number or a table.
struct MinTypMaxVisitor;

impl<'de> Visitor<'de> for MinTypMaxVisitor {
    type Value = MinTypMax;

    fn expecting(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str("a number, or a table such as { min = 1, typ = 2, max = 3 }")
    }

    fn visit_f64<E>(self, typ: f64) -> Result<MinTypMax, E> {
        Ok(MinTypMax::with_tolerance(typ, None))
    }

    fn visit_i64<E>(self, typ: i64) -> Result<MinTypMax, E> {
        Ok(MinTypMax::with_tolerance(typ as f64, None))
    }

    fn visit_map<A: MapAccess<'de>>(self, map: A) -> Result<MinTypMax, A::Error> {
        let columns = MinTypMax::deserialize(de::value::MapAccessDeserializer::new(map))?;
        if columns.typical().is_none() {
            return Err(de::Error::custom("give at least one of min, typ and max"));
        }
        if !columns.values().all(f64::is_finite)
            || columns.min.zip(columns.max).is_some_and(|(min, max)| min > max)
        {
            return Err(de::Error::custom("min, typ and max must be finite, and min at most max"));
        }
        Ok(columns)
    }
}
