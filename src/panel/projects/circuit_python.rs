//! Reads displays from a CircuitPython program: the arguments of `DotClockFramebuffer`, a dictionary of them, or the
//! arguments of a controller's driver such as `ILI9341(bus, width=320, height=240)`.

use crate::link::Interface;
use crate::panel::choice::{self, Candidate};
use crate::panel::controllers;
use crate::panel::syntax::cursor::{TextCursor, is_word_char};
use crate::panel::syntax::expression::{self, SourceValue};
use crate::panel::syntax::tree::TreeNode;
use crate::panel::timings::keywords::{self, Fact};
use crate::panel::timings::{PanelFacts, libraries};
use crate::support::limits;
use std::collections::HashMap;

/// One of these is in every program that sets up a display.
const SIGNS: [&str; 5] =
    ["\"hsync_pulse_width\"", "'hsync_pulse_width'", "DotClockFramebuffer(", "FourWire(", "ParallelBus("];
/// No value of a display's argument is longer than this.
const MAX_VALUE_BYTES: usize = 200;

/// Each display that the program sets up.
pub fn displays(text: &str) -> Result<Vec<Candidate>, String> {
    if !SIGNS.iter().any(|sign| text.contains(sign)) {
        return Ok(Vec::new());
    }
    let blocks = bracketed_blocks(text)?;
    let calls = |name: &str| blocks.iter().any(|block| block.name == name);
    let bus = match (calls("FourWire"), calls("ParallelBus")) {
        (true, false) => Fact::StatedInterface(Interface::Spi),
        (false, true) => Fact::StatedInterface(Interface::Other),
        _ => Fact::LikelyInterface(Interface::Spi),
    };
    let displays = blocks.iter().filter_map(|block| read_display(block, bus));
    Ok(choice::without_repeats(displays.take(limits::MAX_DISPLAYS)))
}

/// Reads a block if it describes a display. `bus` is the interface of a display that has a controller.
fn read_display(block: &TreeNode, bus: Fact) -> Option<Candidate> {
    let mut facts = PanelFacts::for_library(&libraries::CIRCUIT_PYTHON);
    let has_width = block.properties.contains_key("width");
    if keywords::node_gives(block, |quantity| quantity.is_blanking(0)) {
        facts.found.push(Fact::StatedInterface(Interface::Rgb));
    } else if let Some(controller) = controllers::find(&block.name).filter(|_| has_width) {
        facts.found.extend([bus, Fact::Controller(controller)]);
    } else if block.name == "BusDisplay" && has_width {
        facts.found.push(bus);
    } else {
        return None;
    }
    if block.first("overscan_left").is_some_and(|columns| *columns != SourceValue::Number(0.0)) {
        facts.found.push(Fact::Warning(
            "`overscan_left` adds hidden columns to each line; they are not in this timing",
        ));
    }
    facts.read_node(block, |_| true);
    Some(facts.into_candidate())
}

/// A node for each call and each dictionary, with its named arguments or its entries. A call's node has its name.
fn bracketed_blocks(text: &str) -> Result<Vec<TreeNode>, String> {
    let mut cursor = TextCursor::new(text);
    let mut closed = Vec::new();
    let mut open: Vec<TreeNode> = Vec::new();
    let mut constants: HashMap<&str, f64> = HashMap::new();
    // The name or the string that came last.
    let mut last = "";
    loop {
        cursor.skip_space();
        let name = std::mem::take(&mut last);
        let Some(next) = cursor.rest.chars().next() else { return Ok(closed) };
        if is_word_char(next) {
            last = cursor.take_while(is_word_char);
            continue;
        } else if next == '"' || next == '\'' {
            last = take_string(&mut cursor);
            continue;
        }
        cursor.take_char();
        match next {
            '#' => _ = cursor.take_while(|c| c != '\n'),
            '(' | '[' | '{' => open.push(TreeNode::named(name)),
            ')' | ']' | '}' => {
                closed.extend(open.pop().filter(|node| !node.name.is_empty() || !node.properties.is_empty()))
            }
            '=' | ':' if !name.is_empty() && !cursor.rest.starts_with('=') => {
                let value = expression::number_or_name(&value_text(cursor.rest), &|name| {
                    constants.get(name).copied()
                });
                match (open.last_mut(), value) {
                    (Some(block), value) => block.insert(name, cursor.line, value),
                    (None, SourceValue::Number(number)) if next == '=' => _ = constants.insert(name, number),
                    (None, _) if next == '=' => _ = constants.remove(name),
                    _ => {}
                }
            }
            _ => {}
        }
        if open.len() > limits::MAX_NESTING || closed.len() > limits::MAX_NODES {
            return Err(format!(
                "line {}: too many brackets, or brackets that are nested too deeply",
                cursor.line
            ));
        }
    }
}

/// Reads a string in single, double or triple quotes, and gives its content.
fn take_string<'a>(cursor: &mut TextCursor<'a>) -> &'a str {
    let is_triple = ["\"\"\"", "'''"].iter().any(|quotes| cursor.rest.starts_with(quotes));
    let quotes = cursor.take(if is_triple { 3 } else { 1 });
    let mut is_escaped = false;
    let end = cursor.rest.char_indices().find(|&(at, c)| {
        let is_end = !is_escaped && (cursor.rest[at..].starts_with(quotes) || c == '\n' && !is_triple);
        is_escaped = !is_escaped && c == '\\';
        is_end
    });
    let content = cursor.take(end.map_or(cursor.rest.len(), |(at, _)| at));
    if cursor.rest.starts_with(quotes) {
        cursor.take(quotes.len());
    }
    content
}

/// The value at the start of `text`, spelled as in C.
fn value_text(text: &str) -> String {
    let text = text[..text.floor_char_boundary(MAX_VALUE_BYTES)].trim_start();
    let mut depth = 0;
    let end = text.find(|c| {
        depth += i32::from(c == '(') - i32::from(c == ')');
        depth < 0 || ",}#\n".contains(c)
    });
    let value = text[..end.unwrap_or(text.len())].replace("//", "/").replace("const(", "(");
    // A number may have underscores between its digits.
    let words = value.split_inclusive(|c| !is_word_char(c));
    words
        .map(|word| if word.starts_with(char::is_numeric) { word.replace('_', "") } else { word.to_owned() })
        .collect()
}
