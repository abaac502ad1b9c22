//! What some nodes say of one panel, whatever their dialect. The first to say a thing is believed.

use super::words::{self, Fact, Meaning, Quantity};
use crate::link::Polarity;
use crate::panel::source::expression::Value;
use crate::panel::source::tree::{Node, Property};
use std::collections::HashMap;

/// Least, typical and greatest.
pub type Triple = [f64; 3];

#[derive(Default)]
pub struct Sheet {
    /// Sure words, and those that may mean something else. A bad value is only an error once it is needed.
    numbers: [HashMap<Quantity, Result<Triple, String>>; 2],
    pub facts: Vec<Fact>,
    pub lvds_facts: Vec<Fact>,
    /// Formats that are not known, each with whether it was meant as a mapping.
    pub unknown: Vec<(String, bool)>,
    /// Of the first word of the timing.
    line: Option<usize>,
}

fn at_line(line: usize) -> String {
    if line == 0 { String::new() } else { format!("line {line}: ") }
}

fn triple(values: &[Value], factor: f64) -> Result<Triple, String> {
    let number = |value: &Value| match value {
        Value::Number(number) if (0.0..=f64::from(u32::MAX)).contains(number) => Ok(number * factor),
        Value::Number(_) => Err("a number is from 0 to 2^32".to_owned()),
        Value::Name(name) => Err(format!("`{name:.60}` is not a number, or is defined in another file")),
        Value::Text(_) => Err("expected a number, not text".to_owned()),
    };
    match values.iter().take(4).map(number).collect::<Result<Vec<_>, _>>()?[..] {
        [typical] => Ok([typical; 3]),
        [least, typical, most] => Ok([least, typical, most]),
        _ => Err("expected one number, or three: min, typ and max".to_owned()),
    }
}

impl Sheet {
    /// Takes all that `node` says, but for sure words of a quantity that is not `wanted` from there.
    pub fn take(&mut self, node: &Node, wanted: impl Fn(Quantity) -> bool) {
        for (key, property) in &node.properties {
            for meaning in words::meanings(key) {
                if !matches!(meaning, Meaning::Number(quantity, _) if !wanted(*quantity)) {
                    self.take_word(key, property, *meaning);
                }
            }
        }
    }

    /// Takes what a controller or a bridge says of the link. What it is itself, and its input, are no facts of the panel.
    pub fn take_link(&mut self, node: &Node) {
        for (key, property) in
            node.properties.iter().filter(|(key, _)| !["compatible", "dsi,lanes"].contains(&key.as_str()))
        {
            let is_of_link = |meaning: &&Meaning| match meaning {
                Meaning::Number(quantity, _) | Meaning::Perhaps(quantity) => {
                    *quantity == Quantity::BitsAPixel
                }
                _ => true,
            };
            words::meanings(key)
                .iter()
                .filter(is_of_link)
                .for_each(|meaning| self.take_word(key, property, *meaning));
        }
    }

    fn take_word(&mut self, key: &str, Property { line, values }: &Property, meaning: Meaning) {
        let wrong = |reason: String| format!("{}`{key}`: {reason}", at_line(*line));
        let chosen = |choices: &[&'static [Fact]]| match values[..] {
            [Value::Number(index @ 0.0..)] => choices.get(index as usize).copied().unwrap_or_default(),
            // As in `de-active;`.
            [] => choices[1],
            _ => &[],
        };
        match meaning {
            Meaning::Number(quantity, factor) => {
                self.line = self.line.or(quantity.is_blanking(0).then_some(*line));
                self.numbers[0].entry(quantity).or_insert_with(|| triple(values, factor).map_err(wrong));
            }
            Meaning::Perhaps(quantity) => {
                self.numbers[1].entry(quantity).or_insert_with(|| triple(values, 1.0).map_err(wrong));
            }
            Meaning::Choice(choices) => self.facts.extend(chosen(choices)),
            Meaning::LvdsChoice(choices) => self.lvds_facts.extend(chosen(choices)),
            Meaning::Flag(_) if values[..] == [Value::Number(0.0)] && key.ends_with("invert") => {}
            Meaning::Flag(facts) => self.facts.extend(facts),
            Meaning::Names | Meaning::Format => {
                let names = values.iter().take(16).flat_map(|value| match value {
                    Value::Number(number) => vec![format!("{:04x}", *number as u64)],
                    Value::Text(name) => vec![name.clone()],
                    Value::Name(names) => {
                        names.split([' ', '\t', '\n', '|', '(', ')']).take(64).map(str::to_owned).collect()
                    }
                });
                let is_format = matches!(meaning, Meaning::Format);
                let first = self.facts.len();
                for name in names.filter(|name| !name.is_empty()) {
                    match words::facts_of(&name)
                        .filter(|_| is_format || !matches!(values[0], Value::Number(_)))
                    {
                        Some(facts) => self.facts.extend(facts),
                        None if is_format => {
                            self.unknown.push((wrong(format!("`{name:.60}`")), key.ends_with("mapping")))
                        }
                        None => {}
                    }
                }
                // Flags that contradict one another are a driver's mask of all that it knows.
                let has = |polarity: &Polarity| self.facts[first..].contains(&Fact::Enable(*polarity));
                if [Polarity::Low, Polarity::High].iter().all(has) {
                    self.facts.truncate(first);
                }
            }
        }
    }

    pub fn number(&self, quantity: Quantity) -> Result<Option<Triple>, String> {
        self.numbers.iter().find_map(|numbers| numbers.get(&quantity)).cloned().transpose()
    }

    /// Whether a sure word gives it.
    pub fn has(&self, wanted: impl Fn(Quantity) -> bool) -> bool {
        self.numbers[0].keys().any(|quantity| wanted(*quantity))
    }

    pub fn about_timing(&self, reason: &str) -> String {
        format!("{}the timing {reason}", at_line(self.line.unwrap_or(0)))
    }
}
