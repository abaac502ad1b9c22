//! A value with the row that it was read from, and the choice among several readings of one value.

use super::quote::Quote;
use crate::panel::partial_spec::PartialSpec;
use crate::panel::provenance::ValueSource;
use serde::Serialize;

/// A value, and where it is from.
#[derive(Debug, Clone)]
pub struct Reading<T> {
    pub value: T,
    pub quote: Quote,
    /// How the value was worked out, if the row does not state it.
    pub method: Option<&'static str>,
}

impl<T> Reading<T> {
    pub fn new(value: T, quote: &Quote) -> Self {
        Self { value, quote: quote.clone(), method: None }
    }

    /// A value that is worked out from this reading's row by `method`.
    pub fn derive<U>(&self, value: U, method: &'static str) -> Reading<U> {
        Reading { value, quote: self.quote.clone(), method: Some(method) }
    }

    pub fn source(&self) -> ValueSource {
        match self.method {
            Some(method) => ValueSource::stated_by_file(&format!("{}; {method}", self.quote)),
            None => ValueSource::stated_by_file(&self.quote.to_string()),
        }
    }
}

impl<T: Serialize> Reading<T> {
    pub fn store(&self, spec: &mut PartialSpec, key: &str) {
        spec.set(key, &self.value, &self.source());
    }
}

/// Warns that two rows disagree about `key`.
pub fn warn_of_contradiction(spec: &mut PartialSpec, key: &str, first: &Quote, second: &Quote) {
    spec.warn(format!("`{key}` is not read, because two rows disagree: {first} and {second}"));
}

/// The first of the readings, if each of the others `agrees` with it. Otherwise the user is warned.
pub fn first_if_agreed<T>(
    spec: &mut PartialSpec,
    key: &str,
    readings: impl IntoIterator<Item = Reading<T>>,
    agrees: impl Fn(&T, &T) -> bool,
) -> Option<Reading<T>> {
    let mut readings = readings.into_iter();
    let first = readings.next()?;
    match readings.find(|other| !agrees(&first.value, &other.value)) {
        Some(other) => {
            warn_of_contradiction(spec, key, &first.quote, &other.quote);
            None
        }
        None => Some(first),
    }
}
