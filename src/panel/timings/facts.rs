//! Collects what a timing file, such as a device tree or a driver's source, says about one panel.
//!
//! The file has been parsed into a tree of *nodes*, each with properties (a key and its values). A *keyword* is
//! a key that we know. It gives a *quantity* (a number, such as the front porch) or a *fact* (anything else,
//! such as a signal's polarity). If two nodes disagree, the first one wins.

use super::keywords::{self, Fact, KeywordMeaning, Quantity};
use crate::link::Polarity;
use crate::panel::syntax::expression::SourceValue;
use crate::panel::syntax::tree::{NodeProperty, TreeNode};
use std::collections::HashMap;

/// The minimum, typical and maximum of a timing value. All three are equal if the file gives one number.
pub type TimingTriple = [f64; 3];

/// The numbers and other facts that have been found for one panel, before they become its specifications.
#[derive(Default)]
pub struct PanelFacts {
    /// The numbers of keywords that have one meaning. A bad value becomes an error only when it is needed.
    numbers: HashMap<Quantity, Result<TimingTriple, String>>,
    /// The numbers of keywords that may mean something else. They count only where `numbers` has none.
    ambiguous_numbers: HashMap<Quantity, Result<TimingTriple, String>>,
    /// The facts other than numbers, in the order in which they were found.
    pub found: Vec<Fact>,
    /// Facts that hold only if the interface is LVDS.
    pub lvds_facts: Vec<Fact>,
    /// The bus formats and mappings that were not recognized.
    pub unknown_formats: Vec<UnknownFormat>,
    /// The line of the timing's first keyword, for messages.
    line: Option<usize>,
}

/// A bus format or an LVDS mapping that is not in the table of names.
pub struct UnknownFormat {
    /// Its line, key and value, as the start of a message.
    pub quoted: String,
    /// Whether its key says that it is an LVDS mapping.
    pub is_mapping: bool,
}

/// The start of a message about a line. A compiled device tree has no lines, and gives 0.
fn at_line(line: usize) -> String {
    if line == 0 { String::new() } else { format!("line {line}: ") }
}

/// Reads one number or three, and multiplies them by `factor`.
fn triple(values: &[SourceValue], factor: f64) -> Result<TimingTriple, String> {
    let number = |value: &SourceValue| match value {
        SourceValue::Number(number) if (0.0..=f64::from(u32::MAX)).contains(number) => Ok(number * factor),
        SourceValue::Number(_) => Err("a number is from 0 to 2^32".to_owned()),
        SourceValue::Name(name) => {
            Err(format!("`{name:.60}` is not a number, or is defined in another file"))
        }
        SourceValue::Text(_) => Err("expected a number, not text".to_owned()),
    };
    match values.iter().take(4).map(number).collect::<Result<Vec<_>, _>>()?[..] {
        [typical] => Ok([typical; 3]),
        [min, typical, max] => Ok([min, typical, max]),
        _ => Err("expected one number, or three: min, typ and max".to_owned()),
    }
}

impl PanelFacts {
    /// Reads the properties of `node`. An unambiguous number is skipped unless its quantity is `wanted`.
    pub fn read_node(&mut self, node: &TreeNode, wanted: impl Fn(Quantity) -> bool) {
        for (key, property) in &node.properties {
            for meaning in keywords::meanings(key) {
                if !matches!(meaning, KeywordMeaning::Number(quantity, _) if !wanted(*quantity)) {
                    self.read_property(key, property, *meaning);
                }
            }
        }
    }

    /// Reads only what a controller or a bridge says about its link to the panel.
    pub fn read_link_node(&mut self, node: &TreeNode) {
        for (key, property) in &node.properties {
            // These describe the device itself and its input, not the panel.
            if ["compatible", "dsi,lanes"].contains(&key.as_str()) {
                continue;
            }
            for &meaning in keywords::meanings(key) {
                let is_about_link = match meaning {
                    KeywordMeaning::Number(quantity, _) | KeywordMeaning::AmbiguousNumber(quantity) => {
                        quantity == Quantity::BitsPerPixel
                    }
                    _ => true,
                };
                if is_about_link {
                    self.read_property(key, property, meaning);
                }
            }
        }
    }

    /// Records what one property says, for one meaning of its key.
    fn read_property(
        &mut self,
        key: &str,
        NodeProperty { line, values }: &NodeProperty,
        meaning: KeywordMeaning,
    ) {
        let with_location = |reason: String| format!("{}`{key}`: {reason}", at_line(*line));
        // The property's value is an index into `choices`.
        let facts_for_value = |choices: &[&'static [Fact]]| match values[..] {
            [SourceValue::Number(index @ 0.0..)] => choices.get(index as usize).copied().unwrap_or_default(),
            // A property without a value, such as `de-active;`, counts as 1.
            [] => choices[1],
            _ => &[],
        };
        match meaning {
            KeywordMeaning::Number(quantity, factor) => {
                // Axis 0 is horizontal. The first keyword about horizontal blanking marks the timing's line.
                if self.line.is_none() && quantity.is_blanking(0) {
                    self.line = Some(*line);
                }
                self.numbers.entry(quantity).or_insert_with(|| triple(values, factor).map_err(with_location));
            }
            KeywordMeaning::AmbiguousNumber(quantity) => {
                self.ambiguous_numbers
                    .entry(quantity)
                    .or_insert_with(|| triple(values, 1.0).map_err(with_location));
            }
            KeywordMeaning::Choice(choices) => self.found.extend(facts_for_value(choices)),
            KeywordMeaning::LvdsChoice(choices) => self.lvds_facts.extend(facts_for_value(choices)),
            // An `...invert` flag with the value 0 is switched off.
            KeywordMeaning::Flag(_)
                if values[..] == [SourceValue::Number(0.0)] && key.ends_with("invert") => {}
            KeywordMeaning::Flag(facts) => self.found.extend(facts),
            KeywordMeaning::Names | KeywordMeaning::Format => {
                let names = values.iter().take(16).flat_map(|value| match value {
                    SourceValue::Number(number) => vec![format!("{:04x}", *number as u64)],
                    SourceValue::Text(name) => vec![name.clone()],
                    SourceValue::Name(names) => {
                        names.split([' ', '\t', '\n', '|', '(', ')']).take(64).map(str::to_owned).collect()
                    }
                });
                let is_format = matches!(meaning, KeywordMeaning::Format);
                let first = self.found.len();
                for name in names.filter(|name| !name.is_empty()) {
                    // Only a format can be given by its number. Flags and other names cannot.
                    if !is_format && matches!(values[0], SourceValue::Number(_)) {
                        continue;
                    }
                    match keywords::facts_of(&name) {
                        Some(facts) => self.found.extend(facts),
                        None if is_format => self.unknown_formats.push(UnknownFormat {
                            quoted: with_location(format!("`{name:.60}`")),
                            is_mapping: key.ends_with("mapping"),
                        }),
                        None => {}
                    }
                }
                // A value with both polarities of DE (data enable) only lists the flags that a driver supports.
                // It says nothing about this panel, so it is ignored.
                let has = |polarity: &Polarity| self.found[first..].contains(&Fact::DataEnable(*polarity));
                if [Polarity::Low, Polarity::High].iter().all(has) {
                    self.found.truncate(first);
                }
            }
        }
    }

    /// The value of a quantity, if a keyword gives it. It is an error if that keyword's value is not a valid number.
    pub fn number(&self, quantity: Quantity) -> Result<Option<TimingTriple>, String> {
        self.numbers.get(&quantity).or(self.ambiguous_numbers.get(&quantity)).cloned().transpose()
    }

    /// Whether an unambiguous keyword gives a quantity that is `wanted`.
    pub fn has(&self, wanted: impl Fn(Quantity) -> bool) -> bool {
        self.numbers.keys().any(|quantity| wanted(*quantity))
    }

    /// A message that starts with the timing's line and "the timing".
    pub fn timing_message(&self, reason: &str) -> String {
        format!("{}the timing {reason}", at_line(self.line.unwrap_or(0)))
    }
}
