//! Reads the entries of `display` in an ESPHome configuration, which is YAML.
//!
//! Substitutions, anchors and packages that are written in the file are followed. `!include` is not.

use crate::link::Interface::{self, Dsi, Other, Rgb, Spi};
use crate::panel::choice::{Candidate, CandidateRank};
use crate::panel::controllers;
use crate::panel::provenance::ValueSource;
use crate::panel::syntax::cursor::is_word_char;
use crate::panel::syntax::expression::{self, SourceValue};
use crate::panel::syntax::tree::TreeNode;
use crate::panel::syntax::yaml::{YamlDocument, YamlNode};
use crate::panel::timings::keywords::Fact;
use crate::panel::timings::{PanelFacts, libraries};
use std::collections::HashMap;

/// The defaults of each platform and model. The file explains its columns.
const MODELS: &str = include_str!("esphome_models.txt");
/// The platforms that drive colour LCDs, separated by spaces, and their interface.
const PLATFORMS: [(&str, Interface); 3] = [
    ("rpi_dpi_rgb st7701s mipi_rgb", Rgb),
    ("mipi_dsi", Dsi),
    ("mipi_spi ili9xxx ili9341 st7735 st7789v qspi_dbi qspi_amoled", Spi),
];
/// All RGB platforms have 16 data pins, and leave ESP-IDF's polarity flags at 0.
const RGB_DEFAULTS: &str = "data_width=16 hsync_idle_low=0 vsync_idle_low=0 de_idle_high=0";
/// The keys at the top of a file that can hold a display or its values.
const RELEVANT_KEYS: [&str; 4] = ["display", "substitutions", "defaults", "packages"];
/// A limit on the packages and the displays that are read.
const MAX_BLOCKS: usize = 64;
/// A limit on the keys that are read of one display.
const MAX_KEYS: usize = 100;
/// A limit on the length of a value, since substitutions may refer to each other.
const MAX_VALUE_BYTES: usize = 200;
const NO_DISPLAY: &str = "it has no `display` of its own; `!include` and remote packages are not followed, so give \
                          the file that has it, or the output of `esphome config`";
const DISPLAY_ID: &ValueSource = &ValueSource::stated("the display's id");

/// The keys of one display with their values. If a key is listed twice, the first counts.
type DisplayEntries<'a> = Vec<(&'a str, YamlNode<'a>)>;

/// The values that `$name` and `${name}` stand for.
struct Substitutions<'a>(HashMap<&'a str, &'a str>);

/// Each display of the configuration.
pub fn displays(text: &str) -> Result<Vec<Candidate>, String> {
    let has_line = |start: &str| text.lines().any(|line| line.trim_start().starts_with(start));
    let is_whole = has_line("esphome:") || has_line("display:") && text.contains("platform:");
    if !is_whole && !has_line("- platform:") {
        return Ok(Vec::new());
    }
    let read = |text: &str| {
        // ESPHome accepts a closing bracket that is not indented, and YAML does not.
        let indent = |line: &str| if line.trim_start().starts_with([']', '}']) { "  " } else { "" };
        let text: String = text.lines().flat_map(|line| [indent(line), line, "\n"]).collect();
        Ok::<_, String>(YamlDocument::parse(&text)?.root().map(read_document).unwrap_or_default())
    };
    if !is_whole {
        return Ok(read(text).unwrap_or_default());
    }
    // A mistake in another component does not matter, so the others are parsed only if an anchor may be in them.
    let displays = match read(&without_other_components(text)) {
        Ok(displays) if !displays.is_empty() || !has_line("display:") => displays,
        _ => read(text)?,
    };
    if displays.is_empty() { Err(NO_DISPLAY.to_owned()) } else { Ok(displays) }
}

/// The text with all lines blanked that are not under one of [`RELEVANT_KEYS`].
fn without_other_components(text: &str) -> String {
    let mut is_relevant = false;
    let mut kept = String::new();
    for line in text.lines() {
        if !line.is_empty() && !line.starts_with([' ', '\t', '#', '-']) {
            is_relevant =
                line.split_once(':').is_some_and(|(key, _)| RELEVANT_KEYS.contains(&key.trim_end()));
        }
        kept += if is_relevant { line } else { "" };
        kept.push('\n');
    }
    kept
}

fn read_document(root: YamlNode) -> Vec<Candidate> {
    // The file comes before its packages, and a later package before an earlier one.
    let mut configurations = vec![root];
    for index in 0..MAX_BLOCKS {
        let Some(packages) = configurations.get(index).and_then(|outer| outer.get("packages")) else {
            continue;
        };
        let named = packages.entries().into_iter().map(|(_, package)| package);
        configurations.extend(named.chain(packages.items()).rev().take(MAX_BLOCKS));
    }
    configurations.truncate(MAX_BLOCKS);
    let blocks =
        |key: &'static str| configurations.iter().filter_map(move |configuration| configuration.get(key));
    let mut substitutions = Substitutions(HashMap::new());
    for (name, value) in blocks("substitutions").chain(blocks("defaults")).flat_map(YamlNode::entries) {
        // A secret's text is only its name.
        if let Some(text) = value.text().filter(|_| value.tag().is_empty()) {
            substitutions.0.entry(name).or_insert(text);
        }
    }

    let mut entries: Vec<_> = blocks("display").flat_map(YamlNode::items).take(MAX_BLOCKS).collect();
    if entries.is_empty() {
        // An entry may have been copied out without its `display:`.
        let is_display = |entry: &YamlNode| {
            entry.get("platform").and_then(YamlNode::text).and_then(interface_of).is_some()
        };
        entries.extend(root.items().into_iter().take(MAX_BLOCKS).filter(is_display));
    }
    // Entries with the same id are one display, as `id: !extend NAME` makes them.
    let mut displays: Vec<(Option<String>, DisplayEntries)> = Vec::new();
    for entry in entries.into_iter().map(YamlNode::entries).filter(|entry| !entry.is_empty()) {
        let id = substitutions.text_of(&entry, "id");
        match displays.iter_mut().find(|(known, _)| id.is_some() && *known == id) {
            Some((_, earlier)) => earlier.extend(entry),
            None => displays.push((id, entry)),
        }
    }
    let has_several = displays.len() > 1;
    let read = |(id, entries): (Option<String>, DisplayEntries)| {
        let mut candidate = read_display(&entries, &substitutions);
        if let (Ok(spec), Some(id), true) = (&mut candidate.spec, id, has_several) {
            spec.set("name", id, DISPLAY_ID);
        }
        candidate
    };
    displays.into_iter().map(read).collect()
}

fn interface_of(platform: &str) -> Option<Interface> {
    let found = PLATFORMS.iter().find(|(names, _)| names.split(' ').any(|name| name == platform));
    found.map(|(_, interface)| *interface)
}

/// The defaults in the row of [`MODELS`] for a platform and a model.
fn model_defaults(platform: &str, model: &str) -> Option<&'static str> {
    MODELS.lines().find_map(|row| {
        let mut columns = row.splitn(3, ' ');
        let is_match = columns.next()? == platform && columns.next()?.eq_ignore_ascii_case(model);
        is_match.then(|| columns.next().unwrap_or_default())
    })
}

fn read_display(entries: &DisplayEntries, substitutions: &Substitutions) -> Candidate {
    let text_of = |key: &str| substitutions.text_of(entries, key).unwrap_or_default();
    let platform = text_of("platform");
    let Some(mut interface) = interface_of(&platform) else {
        let reason = if platform.is_empty() {
            "the display's `platform` is in another file; give that file, or the output of `esphome config`"
                .to_owned()
        } else {
            format!("`{platform:.60}` is not one of ESPHome's platforms for colour LCDs")
        };
        return Candidate { spec: Err(reason), rank: CandidateRank::Alternative };
    };
    let model = text_of("model").replace(' ', "_");
    let of_model = model_defaults(&platform, &model);
    // An octal bus is the parallel bus of Intel's 8080.
    let bus_mode = text_of("bus_mode");
    let is_octal_model = of_model.is_some_and(|defaults| defaults.contains("bus_mode=octal"));
    let is_octal = bus_mode.eq_ignore_ascii_case("octal") || bus_mode.is_empty() && is_octal_model;
    if is_octal || text_of("bus_type") == "i80" {
        interface = Other;
    }

    let mut facts = PanelFacts::for_library(&libraries::ESPHOME);
    facts.found.push(Fact::StatedInterface(interface));
    facts.found.extend(controllers::find(&model).map(Fact::Controller));
    if entries.iter().any(|(key, value)| *key == "<<" && value.tag() == "include") {
        facts.found.push(Fact::Warning("the display has an `!include`, which is not followed"));
    }
    facts.read_node(&display_node(entries, interface, substitutions), |_| true);
    facts.read_defaults(of_model.unwrap_or_default());
    // A model that is newer than the table may replace any of its platform's defaults.
    if of_model.is_some() || model.is_empty() {
        facts.read_defaults(model_defaults(&platform, "*").unwrap_or_default());
    }
    if interface == Rgb {
        facts.read_defaults(RGB_DEFAULTS);
    }
    facts.into_candidate()
}

/// A node with the display's own values and its `dimensions`. Anything else that is nested is left out.
fn display_node(entries: &DisplayEntries, interface: Interface, substitutions: &Substitutions) -> TreeNode {
    let mut node = TreeNode::default();
    let mut set = |key: &str, line: usize, text: &str| {
        if !node.properties.contains_key(key) {
            node.insert(key, line, parse_value(text));
        }
    };
    for &(key, value) in entries.iter().take(MAX_KEYS) {
        match (key, substitutions.apply(value)) {
            ("dimensions", Some(size)) => {
                let (width, height) = size.split_once(['x', 'X']).unwrap_or((&size, &size));
                set("width", value.line(), width);
                set("height", value.line(), height);
            }
            ("dimensions", None) => {
                for (key, value) in value.entries().into_iter().take(MAX_KEYS) {
                    set(key, value.line(), &substitutions.apply(value).unwrap_or_default());
                }
            }
            // On an RGB bus, this sets a register of the panel and not the number of wires.
            ("pixel_mode", _) if interface == Rgb => {}
            (_, Some(text)) => set(key, value.line(), &text),
            _ => {}
        }
    }
    node
}

/// Reads a number with its unit, such as `12.5 MHz` or `18bit`, or one of ESPHome's words for true and false.
fn parse_value(text: &str) -> SourceValue {
    match text.to_ascii_lowercase().as_str() {
        "yes" | "on" | "enable" => SourceValue::Number(1.0),
        "no" | "off" | "disable" => SourceValue::Number(0.0),
        _ => expression::number_or_name(text.replace(' ', "").trim_end_matches("bit"), &|_| None),
    }
}

impl Substitutions<'_> {
    /// The text of a scalar, with the substitutions that are known put in.
    fn apply(&self, node: YamlNode) -> Option<String> {
        const MAX_ROUNDS: usize = 8;
        let shorten = |text: &str| text[..text.floor_char_boundary(MAX_VALUE_BYTES)].to_owned();
        let mut text = shorten(node.text()?);
        for _ in 0..MAX_ROUNDS {
            let Some((before, after)) = text.split_once('$') else { break };
            let braced = after.strip_prefix('{').and_then(|inner| inner.split_once('}'));
            let (name, rest) = braced
                .unwrap_or_else(|| after.split_at(after.find(|c| !is_word_char(c)).unwrap_or(after.len())));
            let Some(value) = self.0.get(name.trim()) else { break };
            text = shorten(&format!("{before}{}{rest}", shorten(value)));
        }
        Some(text)
    }

    /// The text of one key of a display.
    fn text_of(&self, entries: &DisplayEntries, key: &str) -> Option<String> {
        self.apply(entries.iter().find(|(known, _)| *known == key)?.1)
    }
}
