//! Reads displays from macros that each hold one value, as a board's header and a build's `-D` flags have them.
//!
//! Macros have no blocks, but their names have a structure: a *prefix* that says whose value it is, and then a
//! keyword. `LCD_RGB_HFP` has the prefix `LCD_RGB_`. Macros with the same prefix form a *group*, and a group counts
//! for a display only if its prefix fits that display.

use super::facts::PanelFacts;
use super::keywords::{self, Fact, Quantity};
use crate::panel::controllers;
use crate::panel::syntax::expression::{self, SourceValue};
use crate::panel::syntax::macros::ExpandedMacro;
use crate::panel::syntax::tree::TreeNode;
use crate::support::limits;
use std::collections::HashMap;

/// Words that mean the display.
const DISPLAY_WORDS: &str = "LCD TFT DISPLAY DISP SCREEN";
/// Words that may be in the prefix of a display's value, because they name no other device.
const NEUTRAL_WORDS: &str = "ACTIVE APP BOARD BSP BUS CFG CONFIG DCLK DEFAULT DEMO DPI DSI ELCDIF EXAMPLE FLAGS IMG LCDIF LTDC MIPI MY \
                             PANEL PIXEL RGB TIMING TIMINGS VIDEO";
/// Words that show a macro to be about a pin or about another device.
const FOREIGN_WORDS: &str = "PIN GPIO IO TOUCH TP CTP CAM CAMERA SENSOR BACKLIGHT EXPANDER AUDIO I2S FONT";
/// Constants that libraries define in their own headers.
const CONSTANTS: [(&str, f64); 3] = [
    ("ESP_PANEL_LCD_COLOR_BITS_RGB565", 16.0),
    ("ESP_PANEL_LCD_COLOR_BITS_RGB666", 18.0),
    ("ESP_PANEL_LCD_COLOR_BITS_RGB888", 24.0),
];
const UNCERTAIN_SIZE: &str =
    "no macro's name shows that it is the size of the display; check the one that is taken";
/// No macro of a display has a longer name.
const MAX_NAME_BYTES: usize = 100;

/// The macros that have the same prefix.
struct MacroGroup {
    /// The words of the prefix, in upper case.
    prefix: Vec<String>,
    /// The values, by their keywords.
    node: TreeNode,
}

/// How well a group's prefix fits a display. The best fit comes first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum PrefixFit {
    /// It is the display's own prefix.
    Same,
    /// It has only words of the display's prefix, and neutral ones.
    Neutral,
    /// It ends in a word that means the display.
    EndsInDisplay,
    /// It may belong to anything, so only a size under an unambiguous keyword counts.
    Unknown,
}

fn is_among(words: &str, word: &str) -> bool {
    words.split_whitespace().any(|known| known == word)
}

/// The facts of each display that the macros describe.
pub fn displays(macros: &[ExpandedMacro]) -> Result<Vec<PanelFacts>, String> {
    let groups = group_by_prefix(macros)?;
    let groups_with = |wanted: fn(Quantity) -> bool| -> Vec<&MacroGroup> {
        groups.iter().filter(|group| keywords::node_gives(&group.node, wanted)).collect()
    };
    // A display is known by its timing, or else by its size, or else by its controller or its bus.
    let mut displays = groups_with(|quantity| quantity.is_blanking(0));
    if displays.is_empty() {
        displays = groups_with(|quantity| quantity == Quantity::Active(0));
    }
    if displays.is_empty() {
        displays.extend(groups.iter().find(|group| {
            let mut facts = PanelFacts::default();
            facts.read_node(&group.node, |_| true);
            facts.names_a_display()
        }));
    }
    Ok(displays.iter().map(|display| read_display(display, &displays, &groups)).collect())
}

/// Reads the groups that belong to `display`, with the best fit first.
fn read_display(display: &MacroGroup, displays: &[&MacroGroup], groups: &[MacroGroup]) -> PanelFacts {
    let belongs_to_another = |group: &MacroGroup| {
        displays.iter().any(|other| {
            let is_nearer = group.shared_words(other) > group.shared_words(display);
            other.prefix != display.prefix
                && (is_nearer || other.prefix == group.prefix && !group.prefix.is_empty())
        })
    };
    let mut related: Vec<_> = groups.iter().filter(|group| !belongs_to_another(group)).collect();
    related.sort_by_cached_key(|group| (group.fit(display), std::cmp::Reverse(group.shared_words(display))));
    let mut facts = PanelFacts::default();
    for group in &related {
        if group.fit(display) == PrefixFit::Unknown {
            facts.read_sure_numbers(&group.node, |quantity| matches!(quantity, Quantity::Active(_)));
        } else {
            facts.read_node(&group.node, |_| true);
        }
    }
    // A timing needs a size, so a plain width and height under any prefix are better than none.
    if facts.has(|quantity| quantity.is_blanking(0)) && facts.number(Quantity::Active(0)) == Ok(None) {
        facts.found.push(Fact::Warning(UNCERTAIN_SIZE));
        for group in related {
            if let (Some(width), Some(height)) = (group.node.first("WIDTH"), group.node.first("HEIGHT")) {
                let mut size = TreeNode::default();
                size.insert("WIDTH", group.node.properties["WIDTH"].line, width.clone());
                size.insert("HEIGHT", group.node.properties["HEIGHT"].line, height.clone());
                facts.read_node(&size, |_| true);
            }
        }
    }
    facts
}

impl MacroGroup {
    /// How many words the two prefixes start with in common.
    fn shared_words(&self, other: &Self) -> usize {
        self.prefix.iter().zip(&other.prefix).take_while(|(own, other)| own == other).count()
    }

    fn fit(&self, display: &Self) -> PrefixFit {
        let means_display =
            |word: &String| is_among(DISPLAY_WORDS, word) || controllers::find(word).is_some();
        let is_neutral = |word: &String| {
            means_display(word) || is_among(NEUTRAL_WORDS, word) || display.prefix.contains(word)
        };
        if self.prefix == display.prefix {
            PrefixFit::Same
        } else if self.prefix.iter().all(is_neutral) {
            PrefixFit::Neutral
        } else if self.prefix.last().is_some_and(means_display) {
            PrefixFit::EndsInDisplay
        } else {
            PrefixFit::Unknown
        }
    }
}

/// Sorts the macros that end in a keyword into groups, in the file's order.
fn group_by_prefix(macros: &[ExpandedMacro]) -> Result<Vec<MacroGroup>, String> {
    let mut groups: Vec<MacroGroup> = Vec::new();
    let mut by_prefix = HashMap::new();
    for ExpandedMacro { line, name, body } in macros {
        let name = name.to_ascii_uppercase();
        let is_foreign = name.split('_').any(|word| is_among(FOREIGN_WORDS, word));
        if name.len() > MAX_NAME_BYTES || is_foreign || body.contains('=') {
            continue;
        }
        let Some((prefix, keyword, value)) = split_switch(&name).or_else(|| split_value(&name, body)) else {
            continue;
        };
        let index = *by_prefix.entry(prefix.to_owned()).or_insert(groups.len());
        if index == limits::MAX_DISPLAYS {
            return Err(format!("more than {} groups of macros", limits::MAX_DISPLAYS));
        } else if index == groups.len() {
            let prefix = prefix.split_terminator('_').map(str::to_owned).collect();
            groups.push(MacroGroup { prefix, node: TreeNode::default() });
        }
        groups[index].node.insert(&keyword, *line, value);
    }
    Ok(groups)
}

/// The prefix, the keyword and the value of a macro that chooses a driver by its mere name: TFT_eSPI's
/// `ILI9341_DRIVER`, or `DISPLAY_ILI9341_SPI` of Sunton's boards.
fn split_switch(name: &str) -> Option<(&str, String, SourceValue)> {
    let (controller, keyword) = match name.strip_suffix("_DRIVER") {
        Some(driver) => {
            let controller = driver.trim_start_matches("RPI_");
            controllers::find(controller)?;
            (
                controller,
                if controller == driver { "tft_espi_driver" } else { "tft_espi_rpi_driver" }.to_owned(),
            )
        }
        None => {
            let (controller, bus) = name.strip_prefix("DISPLAY_")?.split_once('_')?;
            (controller, format!("smartdisplay_{bus}"))
        }
    };
    let is_switch =
        controller.contains(|c: char| c.is_ascii_digit()) && !keywords::meanings(&keyword).is_empty();
    // The controller is part of the key, so that two drivers are both kept and their disagreement is seen.
    is_switch.then(|| ("", format!("{controller}.{keyword}"), SourceValue::Name(controller.to_owned())))
}

/// The prefix, the keyword and the value of a macro whose name ends in a keyword.
fn split_value<'a>(name: &'a str, body: &str) -> Option<(&'a str, String, SourceValue)> {
    // The keyword does not start with `LCD_`, because Allwinner's `lcd_hbp` includes the sync and a header's
    // `LCD_HBP` does not.
    let is_keyword = |end: &str| !end.starts_with("LCD_") && !keywords::meanings(end).is_empty();
    let mut starts = [0].into_iter().chain(name.match_indices('_').map(|(at, _)| at + 1));
    let (prefix, keyword) = name.split_at(starts.find(|&at| is_keyword(&name[at..]))?);
    let constant = |name: &str| CONSTANTS.iter().find(|(known, _)| *known == name).map(|(_, value)| *value);
    let value = match expression::evaluate(body, &constant) {
        Some(number @ SourceValue::Number(_)) => number,
        // A clock from another file is left out, so that the rest of the timing can still be used.
        _ if keywords::gives_quantity(keyword, |quantity| quantity == Quantity::ClockHz) => return None,
        // A macro without a value is a switch, and only a library's exact name for it counts.
        _ if body.is_empty() && !prefix.is_empty() => return None,
        _ => SourceValue::Name(body.to_owned()),
    };
    Some((prefix, keyword.to_owned(), value))
}
