//! A datasheet's three columns.

use crate::support::text::format_number;
use serde::de::{self, Deserializer, MapAccess, Visitor};
use serde::{Deserialize, Serialize};
use std::fmt;

/// Least, typical and greatest. In a file, a bare number is the typical figure.
#[derive(Debug, Clone, Copy, PartialEq, Default, Serialize, Deserialize)]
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
    pub fn with_tolerance(typ: f64, tolerance: Option<f64>) -> Self {
        Self { min: tolerance.map(|by| typ - by), typ: Some(typ), max: tolerance.map(|by| typ + by) }
    }

    pub fn values(&self) -> impl Iterator<Item = f64> + use<> {
        [self.min, self.typ, self.max].into_iter().flatten()
    }

    /// The typical figure, or else a limit.
    pub fn typical(&self) -> Option<f64> {
        self.typ.or(self.min).or(self.max)
    }

    /// `None` where there is no limit to hold `value` against.
    pub fn is_within_limits(&self, value: f64, slack: f64) -> Option<bool> {
        self.min.or(self.max)?;
        Some(
            self.min.is_none_or(|min| value >= min - slack)
                && self.max.is_none_or(|max| value <= max + slack),
        )
    }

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
