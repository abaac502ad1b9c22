//! Collects what a timing file, such as a device tree or a driver's source, says about one panel.
//!
//! The file has been parsed into a tree of *nodes*, each with properties (a key and its values). A *keyword* is
//! a key that we know. It gives a *quantity* (a number, such as the front porch) or a *fact* (anything else,
//! such as a signal's polarity). An unambiguous keyword wins over an ambiguous one. Otherwise the first wins, and
//! a disagreement gets a warning.

use super::keywords::{self, Fact, KeywordMeaning, Quantity};
use super::libraries::Library;
use crate::link::Polarity;
use crate::panel::controllers;
use crate::panel::syntax::expression::{self, SourceValue};
use crate::panel::syntax::tree::{NodeProperty, TreeNode};
use std::collections::{BTreeSet, HashMap};
use std::mem::discriminant;

/// The minimum, typical and maximum of a timing value. All three are equal if the file gives one number.
pub type TimingTriple = [f64; 3];

/// The numbers and other facts that have been found for one panel, before they become its specifications.
#[derive(Default)]
pub struct PanelFacts {
    /// The library that the file is written for, if it has words or defaults of its own.
    pub dialect: Option<&'static Library>,
    /// The numbers of keywords that have one meaning.
    numbers: HashMap<Quantity, NumberReading>,
    /// The numbers of keywords that may mean something else. They count only where `numbers` has none.
    ambiguous_numbers: HashMap<Quantity, NumberReading>,
    /// How many nodes have been read. The first is the display's own.
    node_count: usize,
    /// What the library's defaults have given, such as "size".
    defaults_used: BTreeSet<&'static str>,
    /// The facts other than numbers, in the order in which they were found.
    pub found: Vec<Fact>,
    /// Facts that hold only if the interface is LVDS.
    pub lvds_facts: Vec<Fact>,
    /// The bus formats and mappings that were not recognized.
    pub unknown_formats: Vec<UnknownFormat>,
    /// The line of the timing's first keyword, for messages.
    line: Option<usize>,
}

/// The first value that was found for a quantity.
struct NumberReading {
    /// A bad value becomes an error only when it is needed.
    value: Result<TimingTriple, String>,
    /// Its line and keyword, for messages.
    place: String,
    /// The number of the node that has it, counted from 1.
    node: usize,
    /// A message about a later keyword that gives another value.
    disagreement: Option<String>,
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

/// What a message calls the group of values that a quantity is in. The depth and the millimetres are in none.
fn group_name(quantity: Quantity) -> Option<&'static str> {
    match quantity {
        Quantity::Active(_) => Some("size"),
        Quantity::ClockHz => Some("clock"),
        _ => (quantity.is_blanking(0) || quantity.is_blanking(1)).then_some("porches"),
    }
}

impl PanelFacts {
    /// No facts yet, of a file that is written for `library`.
    pub fn for_library(library: &'static Library) -> Self {
        Self { dialect: Some(library), ..Self::default() }
    }

    fn meanings(&self, key: &str) -> &'static [KeywordMeaning] {
        self.dialect.map_or_else(|| keywords::meanings(key), |library| library.meanings(key))
    }

    /// Reads the properties of `node`, in those of their meanings that are `wanted`.
    fn read_meanings(&mut self, node: &TreeNode, wanted: impl Fn(&str, KeywordMeaning) -> bool) {
        self.node_count += 1;
        for (key, property) in &node.properties {
            for &meaning in self.meanings(key).iter().filter(|meaning| wanted(key, **meaning)) {
                self.read_property(key, property, meaning);
            }
        }
    }

    /// Reads the properties of `node`. An unambiguous number is skipped unless its quantity is `wanted`.
    pub fn read_node(&mut self, node: &TreeNode, wanted: impl Fn(Quantity) -> bool) {
        self.read_meanings(
            node,
            |_, meaning| !matches!(meaning, KeywordMeaning::Number(quantity, _) if !wanted(quantity)),
        );
    }

    /// Reads only the unambiguous numbers that are `wanted`, from a node that may belong to something else.
    pub fn read_sure_numbers(&mut self, node: &TreeNode, wanted: impl Fn(Quantity) -> bool) {
        self.read_meanings(
            node,
            |_, meaning| matches!(meaning, KeywordMeaning::Number(quantity, _) if wanted(quantity)),
        );
    }

    /// Fills the gaps with a library's defaults, which are written as `keyword=value` with spaces between.
    pub fn read_defaults(&mut self, defaults: &str) {
        let mut node = TreeNode::default();
        for (key, value) in defaults.split_whitespace().filter_map(|default| default.split_once('=')) {
            node.insert(key, 0, expression::number_or_name(value, &|_| None));
        }
        let mut defaults = Self { dialect: self.dialect, ..Self::default() };
        defaults.read_node(&node, |_| true);
        for (quantity, reading) in defaults.numbers {
            if self.reading(quantity).is_none() {
                self.defaults_used.extend(group_name(quantity));
                self.numbers.insert(quantity, reading);
            }
        }
        for fact in defaults.found {
            if !self.found.iter().any(|known| discriminant(known) == discriminant(&fact)) {
                self.found.push(fact);
            }
        }
    }

    /// Reads only what a controller or a bridge says about its link to the panel.
    pub fn read_link_node(&mut self, node: &TreeNode) {
        self.read_meanings(node, |key, meaning| match meaning {
            // These describe the device itself and its input, not the panel.
            _ if ["compatible", "dsi,lanes", "dsi,format"].contains(&key) => false,
            KeywordMeaning::Number(quantity, _) | KeywordMeaning::AmbiguousNumber(quantity) => {
                quantity == Quantity::BitsPerPixel
            }
            _ => true,
        });
    }

    /// Keeps the first value of a quantity, and notes whether a later one disagrees with it.
    fn record_number(&mut self, quantity: Quantity, is_ambiguous: bool, reading: NumberReading) {
        let numbers = if is_ambiguous { &mut self.ambiguous_numbers } else { &mut self.numbers };
        let Some(first) = numbers.get_mut(&quantity) else {
            numbers.insert(quantity, reading);
            return;
        };
        // Other devices have clocks, and other things have a `width`, so the display's own node settles those.
        let is_common_word = is_ambiguous || quantity == Quantity::ClockHz;
        let is_settled = is_common_word && first.node == 1 && reading.node != 1;
        if let (Ok([_, taken, _]), Ok([_, other, _])) = (&first.value, reading.value)
            && *taken != other
            && !is_settled
            && group_name(quantity).is_some()
        {
            let (first_place, other_place) = (&first.place, reading.place);
            first.disagreement.get_or_insert_with(|| {
                format!("{first_place} is {taken}, but {other_place} is {other}; {taken} is taken")
            });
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
        let node = self.node_count;
        let reading = |factor: f64| {
            let keyword = key.rsplit('.').next().unwrap_or(key);
            let place =
                if *line == 0 { format!("`{keyword}`") } else { format!("`{keyword}` in line {line}") };
            NumberReading {
                value: triple(values, factor).map_err(with_location),
                place,
                node,
                disagreement: None,
            }
        };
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
                self.record_number(quantity, false, reading(factor));
            }
            KeywordMeaning::AmbiguousNumber(quantity) => self.record_number(quantity, true, reading(1.0)),
            KeywordMeaning::BitField(mask, choices) => {
                if let [SourceValue::Number(bits)] = values[..] {
                    let index = (bits as u32 & mask) >> mask.trailing_zeros();
                    self.found.extend(choices.get(index as usize).copied().unwrap_or_default());
                }
            }
            KeywordMeaning::ControllerName => {
                if let [SourceValue::Name(name)] = &values[..] {
                    self.found.extend(controllers::find(name).map(Fact::Controller));
                }
            }
            KeywordMeaning::Choice(choices) => self.found.extend(facts_for_value(choices)),
            KeywordMeaning::LvdsChoice(choices) => self.lvds_facts.extend(facts_for_value(choices)),
            // An `...invert` flag with the value 0 is switched off.
            KeywordMeaning::Flag(_)
                if values[..] == [SourceValue::Number(0.0)] && key.ends_with("invert") => {}
            KeywordMeaning::Flag(facts) | KeywordMeaning::CodeName(facts) => self.found.extend(facts),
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

    /// The reading that counts for a quantity.
    fn reading(&self, quantity: Quantity) -> Option<&NumberReading> {
        self.numbers.get(&quantity).or(self.ambiguous_numbers.get(&quantity))
    }

    /// The value of a quantity, if a keyword gives it. It is an error if that keyword's value is not a valid number.
    pub fn number(&self, quantity: Quantity) -> Result<Option<TimingTriple>, String> {
        self.reading(quantity).map(|reading| reading.value.clone()).transpose()
    }

    /// Whether a controller or an interface is named, so that a plain `width` nearby is a display's.
    pub fn names_a_display(&self) -> bool {
        self.found.iter().any(|fact| matches!(fact, Fact::Controller(_) | Fact::StatedInterface(_)))
    }

    /// Warnings about statements that disagree, about defaults that were used, and about what was not followed.
    pub fn warnings(&self) -> BTreeSet<String> {
        let quantities = self.numbers.keys().chain(self.ambiguous_numbers.keys());
        let mut warnings: BTreeSet<_> =
            quantities.filter_map(|quantity| self.reading(*quantity)?.disagreement.clone()).collect();
        let mut first_of_kind = HashMap::new();
        for fact in &self.found {
            let subject = match fact {
                Fact::StatedInterface(_) => "interface",
                Fact::Controller(_) => "controller",
                Fact::HSync(_) => "polarity of HSYNC",
                Fact::VSync(_) => "polarity of VSYNC",
                Fact::DataEnable(_) => "polarity of DE",
                Fact::SampleEdge(_) => "clock edge",
                Fact::Warning(warning) => {
                    warnings.insert((*warning).to_owned());
                    continue;
                }
                _ => continue,
            };
            if *first_of_kind.entry(subject).or_insert(fact) != fact {
                warnings
                    .insert(format!("the file gives more than one {subject}; check the one that is taken"));
            }
        }
        if let Some(library) = self.dialect.filter(|_| !self.defaults_used.is_empty()) {
            let groups = Vec::from_iter(self.defaults_used.iter().copied()).join(", ");
            warnings.insert(format!(
                "{}'s defaults are taken for what the file leaves out: {groups}",
                library.name
            ));
        }
        warnings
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
