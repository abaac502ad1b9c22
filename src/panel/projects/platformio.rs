//! Reads the `-D` flags of PlatformIO: `build_flags` in `platformio.ini`, and `extra_flags` in a board's JSON file.
//! Each flag defines a macro, so they are read as a header's macros are.

use crate::panel::choice::{Candidate, CandidateRank};
use crate::panel::partial_spec::PartialSpec;
use crate::panel::provenance::ValueSource;
use crate::panel::syntax::cursor::{TextCursor, is_word_char};
use crate::panel::syntax::macros::MacroTable;
use crate::panel::timings::{PanelFacts, defines};
use crate::support::limits;
use std::collections::{BTreeSet, HashMap};

const ENVIRONMENT_NAME: &ValueSource = &ValueSource::stated("the environment's name");
/// A limit on the text that `${section.option}` and `extends` may make a reader go through.
const MAX_EXPANDED_BYTES: usize = 4 << 20;

/// The display of a board's JSON file.
pub fn in_board(text: &str) -> Result<Vec<Candidate>, String> {
    if !text.trim_start().starts_with('{') || !text.contains("\"extra_flags\"") {
        return Ok(Vec::new());
    }
    let board: serde_json::Value = serde_json::from_str(text).map_err(|error| error.to_string())?;
    let flags = &board["build"]["extra_flags"];
    let flags = flags.as_array().map_or(std::slice::from_ref(flags), Vec::as_slice);
    let flags: Vec<_> = flags.iter().filter_map(serde_json::Value::as_str).collect();
    let displays = displays_in_flags(&flags.join("\n"), "")?;
    if displays.is_empty() { Err("its `extra_flags` describe no display".to_owned()) } else { Ok(displays) }
}

/// The display of each environment of a `platformio.ini`.
pub fn in_project(text: &str) -> Result<Vec<Candidate>, String> {
    let starts_flags =
        |line: &str| line.strip_prefix("build_flags").is_some_and(|rest| rest.trim_start().starts_with('='));
    if !text.lines().any(|line| starts_flags(line.trim_start())) {
        return Ok(Vec::new());
    }
    let ini = IniFile::parse(text)?;
    let mut expander = OptionExpander { ini: &ini, bytes_left: MAX_EXPANDED_BYTES, missing: BTreeSet::new() };
    let default_names = expander.value("platformio", "default_envs")?;
    let default_names: Vec<_> = default_names.split([',', '\n']).map(str::trim).collect();
    // A part of a project that was copied out may have no environment.
    let has_environments = ini.section_names.iter().any(|section| section.starts_with("env:"));
    let mut candidates = Vec::new();
    let mut distinct_panels: Vec<PartialSpec> = Vec::new();
    for section in ini.section_names.iter().filter(|section| section.starts_with("env:") || !has_environments)
    {
        expander.missing.clear();
        let flags =
            expander.value(section, "build_flags")? + "\n" + &expander.value(section, "build_src_flags")?;
        let name = section.trim_start_matches("env:");
        for mut candidate in displays_in_flags(&flags, &expander.value(section, "build_unflags")?)? {
            // Environments often differ in other things than the display, and then there is nothing to choose.
            if let Ok(spec) = &candidate.spec {
                if distinct_panels.iter().any(|earlier| earlier.has_same_values(spec)) {
                    candidate.rank = CandidateRank::Alternative;
                } else {
                    distinct_panels.push(spec.clone());
                }
            }
            if default_names.contains(&name) {
                candidate.rank = CandidateRank::Preferred;
            }
            if let Ok(spec) = &mut candidate.spec {
                if !name.is_empty() {
                    spec.set("name", name, ENVIRONMENT_NAME);
                }
                if let Some(missing) = expander.missing.first() {
                    spec.warn(format!("`{missing:.60}` is not in this file, and may have more flags"));
                }
            }
            candidates.push(candidate);
        }
        if candidates.len() > limits::MAX_DISPLAYS {
            return Err(format!("more than {} displays", limits::MAX_DISPLAYS));
        }
    }
    if candidates.is_empty() && has_environments {
        return Err(
            "no `build_flags` describe a display; give the board's JSON file or the header that does"
                .to_owned(),
        );
    }
    Ok(candidates)
}

/// The displays that a compiler's flags describe, leaving out the flags in `removed`.
fn displays_in_flags(flags: &str, removed: &str) -> Result<Vec<Candidate>, String> {
    let removed: BTreeSet<_> = definitions(removed).into_iter().collect();
    let mut macros = MacroTable::new(flags.len());
    for (name, value) in definitions(flags).into_iter().filter(|definition| !removed.contains(definition)) {
        macros.define(&format!("{name} {value}"), 0);
    }
    Ok(defines::displays(&macros.definitions()?)?.into_iter().map(PanelFacts::into_candidate).collect())
}

/// The name and the value of each `-DNAME=VALUE`, `-D NAME` or `'-D NAME=(A * B)'`.
fn definitions(flags: &str) -> Vec<(&str, &str)> {
    let is_separator = |c: char| c.is_whitespace() || c == '\'' || c == '"';
    let mut cursor = TextCursor::new(flags);
    let mut found = Vec::new();
    while !cursor.rest.is_empty() {
        cursor.take_while(is_separator);
        if cursor.eat("-D") {
            cursor.take_while(is_separator);
            let name = cursor.take_while(is_word_char);
            let mut value = "1";
            if cursor.rest.starts_with('=') {
                cursor.take(1);
                cursor.take_while(|c| c == '\'' || c == '"');
                let mut depth = 0;
                let end = cursor.rest.find(|c| {
                    depth += i32::from(c == '(') - i32::from(c == ')');
                    c == '\n' || depth <= 0 && is_separator(c)
                });
                value = cursor.take(end.unwrap_or(cursor.rest.len()));
            }
            found.push((name, value));
        }
        cursor.take_while(|c| !is_separator(c));
    }
    found
}

/// The sections and options of an INI file. A line that starts neither continues the option before it.
struct IniFile<'a> {
    /// The names in the file's order. Options before the first section are in one with an empty name.
    section_names: Vec<&'a str>,
    /// The values, by their section and their name.
    options: HashMap<(&'a str, &'a str), String>,
}

impl<'a> IniFile<'a> {
    fn parse(text: &'a str) -> Result<Self, String> {
        let mut ini = Self { section_names: vec![""], options: HashMap::new() };
        let mut section = "";
        let mut option = "";
        for whole_line in text.lines() {
            let line = [" ;", "\t;", " #", "\t#"].iter().fold(whole_line, |line, comment| {
                line.split_once(comment).map_or(line, |(before, _)| before)
            });
            let line = line.trim();
            let assignment = line.split_once('=').map(|(name, value)| (name.trim_end(), value));
            if line.starts_with([';', '#']) {
                continue;
            } else if let Some(name) = line.strip_prefix('[').and_then(|rest| rest.strip_suffix(']')) {
                section = name.trim();
                ini.section_names.push(section);
                option = "";
            } else if let Some((name, value)) = assignment
                && name.chars().all(|c| is_word_char(c) || c == '.')
            {
                option = name;
                ini.options.insert((section, option), value.trim().to_owned());
            } else if let Some(value) = ini.options.get_mut(&(section, option)) {
                value.push('\n');
                value.push_str(line);
            }
        }
        if ini.section_names.len() > limits::MAX_DISPLAYS {
            return Err(format!("more than {} sections", limits::MAX_DISPLAYS));
        }
        Ok(ini)
    }
}

/// Works out the values of options as PlatformIO does, with `extends`, `[env]` and `${section.option}`.
struct OptionExpander<'a> {
    ini: &'a IniFile<'a>,
    bytes_left: usize,
    /// The sections that were needed and are not in the file.
    missing: BTreeSet<String>,
}

impl OptionExpander<'_> {
    /// The full value of an option. It is empty if the option is not set.
    fn value(&mut self, section: &str, option: &str) -> Result<String, String> {
        self.expand(section, option, 0)
    }

    fn charge_budget(&mut self, bytes: usize, depth: usize) -> Result<(), String> {
        // Each step may search all the sections, so it costs more than its own bytes.
        let cost = bytes + 32;
        if cost > self.bytes_left || depth > limits::MAX_BASE_DEPTH {
            return Err("its options refer to each other in a circle, or expand to too much text".to_owned());
        }
        self.bytes_left -= cost;
        Ok(())
    }

    /// The text of an option in the section itself, or else in the sections that it extends. The last of those wins.
    fn inherited(&mut self, section: &str, option: &str, depth: usize) -> Result<Option<String>, String> {
        let ini = self.ini;
        let own = |option| ini.options.get(&(section, option)).cloned();
        let bases = own("extends").unwrap_or_default();
        self.charge_budget(bases.len(), depth)?;
        if let Some(text) = own(option) {
            return Ok(Some(text));
        } else if !ini.section_names.contains(&section) && !["env", "sysenv"].contains(&section) {
            self.missing.insert(format!("[{section}]"));
        }
        for base in bases.rsplit([',', '\n']).map(str::trim).filter(|base| !base.is_empty()) {
            if let Some(text) = self.inherited(base, option, depth + 1)? {
                return Ok(Some(text));
            }
        }
        Ok(None)
    }

    fn expand(&mut self, section: &str, option: &str, depth: usize) -> Result<String, String> {
        let mut text = self.inherited(section, option, depth)?;
        if text.is_none() && section.starts_with("env:") {
            text = self.inherited("env", option, depth)?;
        }
        let text = text.unwrap_or_default();
        self.charge_budget(text.len(), depth)?;
        let mut expanded = String::new();
        let mut rest = text.as_str();
        while let Some((before, after)) = rest.split_once("${")
            && let Some((reference, after)) = after.split_once('}')
        {
            expanded += before;
            if let Some((other, option)) = reference.split_once('.') {
                expanded += &self.expand(if other == "this" { section } else { other }, option, depth + 1)?;
            }
            rest = after;
        }
        Ok(expanded + rest)
    }
}
