//! The panels that the page can show: the built-in ones, and those that the user has loaded or edited.

use super::panel_form;
use crate::panel::{Panel, panel_file, search};
use crate::support::error::{Error, Result};
use crate::support::text::one_line;
use crate::viewing::panel_text::main_facts;
use serde_json::{Value, json};
use std::collections::HashMap;
use std::sync::LazyLock;

static BUILT_IN: LazyLock<Vec<(String, Panel)>> = LazyLock::new(search::named_panels);

/// The user's own panels, each under the name by which a command line would give it.
#[derive(Default)]
pub struct PanelLibrary {
    own_panels: HashMap<String, Panel>,
}

/// The built-in panels that match every word of `query`, as JSON.
pub fn search_panels(query: &str) -> String {
    let found = BUILT_IN.iter().filter(|(_, panel)| search::matches(panel, query));
    found.map(|(model, panel)| summary(model, panel)).collect::<Value>().to_string()
}

fn summary(model: &str, panel: &Panel) -> Value {
    let spec = &panel.spec;
    let origin = if spec.found_in.is_empty() { spec.maker.clone() } else { spec.found_in.join(", ") };
    json!({
        "model": model,
        "name": panel.name(),
        "origin": one_line(&origin),
        "facts": main_facts(panel).map(|fact| json!({ "text": fact.text, "isAssumed": fact.is_assumed })),
        "hasRealOptics": panel.has_stated_optics(),
    })
}

impl PanelLibrary {
    pub fn find(&self, model: &str) -> Result<Panel> {
        self.own_panels.get(model).cloned().map_or_else(|| Panel::built_in_named(model), Ok)
    }

    /// Stores `panel` under `model`, and returns its details.
    pub fn add(&mut self, model: &str, panel: Panel) -> Result<Value> {
        self.own_panels.insert(model.to_owned(), panel);
        self.details(model)
    }

    /// Stores a copy of a panel with one value changed, under the name of the panel file that can be downloaded.
    pub fn edit(&mut self, model: &str, key: &str, value: &Value) -> Result<Value> {
        let mut panel = self.find(model)?;
        if !self.own_panels.contains_key(model) {
            // A changed panel must not pass for the built-in one.
            panel.spec.name += " (edited)";
        }
        let value =
            panel_form::to_toml(value).map_err(|reason| Error::Failed(format!("`{key}`: {reason}")))?;
        let edited = panel_file::with_value(&panel, key, value).map_err(Error::Failed)?;
        let model = if model.ends_with(".toml") { model.to_owned() } else { self.unused_file_name(&edited) };
        self.add(&model, edited)
    }

    /// A name for the panel file of `panel` that no other panel has.
    fn unused_file_name(&self, panel: &Panel) -> String {
        let stem = panel.file_stem();
        let mut name = format!("{stem}.toml");
        let mut number = 1;
        while self.own_panels.contains_key(&name) {
            number += 1;
            name = format!("{stem}-{number}.toml");
        }
        name
    }

    /// A panel's summary, with all its values and its panel file.
    pub fn details(&self, model: &str) -> Result<Value> {
        let panel = self.find(model)?;
        let notes = panel.warnings().iter().cloned().chain(panel.reading_note());
        let file = panel_file::write(&panel);
        let is_content = |line: &&str| !line.is_empty() && !line.starts_with('#');
        let mut details = summary(model, &panel);
        details["values"] = panel_form::values(&panel).into();
        details["notes"] = notes.map(|note| one_line(&note)).collect();
        details["picturedPages"] = json!(panel.pictured_pages);
        details["compactFile"] = file.lines().filter(is_content).collect::<Vec<_>>().join("\n").into();
        details["file"] = file.into();
        Ok(details)
    }
}
