//! What some nodes say of one panel, whatever their dialect. The first to say a thing is believed.

use super::keywords::{self, Fact, KeywordMeaning, Quantity};
use crate::link::Polarity;
use crate::panel::syntax::expression::SourceValue;
use crate::panel::syntax::tree::{NodeProperty, TreeNode};
use std::collections::HashMap;

/// Least, typical and greatest.
pub type TimingTriple = [f64; 3];

#[derive(Default)]
pub struct PanelFacts {
    /// Sure words, and those that may mean something else. A bad value is only an error once it is needed.
    numbers: [HashMap<Quantity, Result<TimingTriple, String>>; 2],
    pub facts: Vec<Fact>,
    pub lvds_facts: Vec<Fact>,
    /// Formats that are not known, each with whether it was meant as a mapping.
    pub unknown_formats: Vec<(String, bool)>,
    /// Of the first word of the timing.
    line: Option<usize>,
}

fn at_line(line: usize) -> String {
    if line == 0 { String::new() } else { format!("line {line}: ") }
}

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
    /// Takes all that `node` says, but for sure words of a quantity that is not `wanted` from there.
    pub fn read_node(&mut self, node: &TreeNode, wanted: impl Fn(Quantity) -> bool) {
        for (key, property) in &node.properties {
            for meaning in keywords::meanings(key) {
                if !matches!(meaning, KeywordMeaning::Number(quantity, _) if !wanted(*quantity)) {
                    self.read_property(key, property, *meaning);
                }
            }
        }
    }

    /// Takes what a controller or a bridge says of the link. What it is itself, and its input, are no facts of the panel.
    pub fn read_link_node(&mut self, node: &TreeNode) {
        for (key, property) in
            node.properties.iter().filter(|(key, _)| !["compatible", "dsi,lanes"].contains(&key.as_str()))
        {
            let is_of_link = |meaning: &&KeywordMeaning| match meaning {
                KeywordMeaning::Number(quantity, _) | KeywordMeaning::AmbiguousNumber(quantity) => {
                    *quantity == Quantity::BitsPerPixel
                }
                _ => true,
            };
            keywords::meanings(key)
                .iter()
                .filter(is_of_link)
                .for_each(|meaning| self.read_property(key, property, *meaning));
        }
    }

    fn read_property(
        &mut self,
        key: &str,
        NodeProperty { line, values }: &NodeProperty,
        meaning: KeywordMeaning,
    ) {
        let wrong = |reason: String| format!("{}`{key}`: {reason}", at_line(*line));
        let chosen = |choices: &[&'static [Fact]]| match values[..] {
            [SourceValue::Number(index @ 0.0..)] => choices.get(index as usize).copied().unwrap_or_default(),
            // As in `de-active;`.
            [] => choices[1],
            _ => &[],
        };
        match meaning {
            KeywordMeaning::Number(quantity, factor) => {
                self.line = self.line.or(quantity.is_blanking(0).then_some(*line));
                self.numbers[0].entry(quantity).or_insert_with(|| triple(values, factor).map_err(wrong));
            }
            KeywordMeaning::AmbiguousNumber(quantity) => {
                self.numbers[1].entry(quantity).or_insert_with(|| triple(values, 1.0).map_err(wrong));
            }
            KeywordMeaning::Choice(choices) => self.facts.extend(chosen(choices)),
            KeywordMeaning::LvdsChoice(choices) => self.lvds_facts.extend(chosen(choices)),
            KeywordMeaning::Flag(_)
                if values[..] == [SourceValue::Number(0.0)] && key.ends_with("invert") => {}
            KeywordMeaning::Flag(facts) => self.facts.extend(facts),
            KeywordMeaning::Names | KeywordMeaning::Format => {
                let names = values.iter().take(16).flat_map(|value| match value {
                    SourceValue::Number(number) => vec![format!("{:04x}", *number as u64)],
                    SourceValue::Text(name) => vec![name.clone()],
                    SourceValue::Name(names) => {
                        names.split([' ', '\t', '\n', '|', '(', ')']).take(64).map(str::to_owned).collect()
                    }
                });
                let is_format = matches!(meaning, KeywordMeaning::Format);
                let first = self.facts.len();
                for name in names.filter(|name| !name.is_empty()) {
                    match keywords::facts_of(&name)
                        .filter(|_| is_format || !matches!(values[0], SourceValue::Number(_)))
                    {
                        Some(facts) => self.facts.extend(facts),
                        None if is_format => self
                            .unknown_formats
                            .push((wrong(format!("`{name:.60}`")), key.ends_with("mapping"))),
                        None => {}
                    }
                }
                // Flags that contradict one another are a driver's mask of all that it knows.
                let has = |polarity: &Polarity| self.facts[first..].contains(&Fact::DataEnable(*polarity));
                if [Polarity::Low, Polarity::High].iter().all(has) {
                    self.facts.truncate(first);
                }
            }
        }
    }

    pub fn number(&self, quantity: Quantity) -> Result<Option<TimingTriple>, String> {
        self.numbers.iter().find_map(|numbers| numbers.get(&quantity)).cloned().transpose()
    }

    /// Whether a sure word gives it.
    pub fn has(&self, wanted: impl Fn(Quantity) -> bool) -> bool {
        self.numbers[0].keys().any(|quantity| wanted(*quantity))
    }

    pub fn timing_message(&self, reason: &str) -> String {
        format!("{}the timing {reason}", at_line(self.line.unwrap_or(0)))
    }
}
