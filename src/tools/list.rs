//! The `list` command: lists or searches the built-in panels, and lists the built-in *scenes* (test pictures
//! and animations).

use crate::panel::{MinTypMax, Panel, catalog, search};
use crate::scene::Scene;
use crate::support::table::{format_columns, row};
use serde_json::{Value, json};

/// The built-in panels that the `list` command shows, ready to be printed as text or JSON.
pub struct BuiltInList {
    panels: Vec<Panel>,
    /// In the short list, how many panels are left out because their optical values are assumed.
    hidden_count: Option<usize>,
    query: String,
}

impl BuiltInList {
    /// Searches all panels for `words`. With no words and without `all`, it makes the short list: only the
    /// panels whose optical values come from a datasheet.
    pub fn new(words: &[String], all: bool) -> Self {
        let query = words.join(" ");
        if all || !words.is_empty() {
            let panels = search::all_panels().into_iter().filter(|panel| search::matches(panel, &query));
            return Self { panels: panels.collect(), hidden_count: None, query };
        }
        let (panels, rest): (Vec<_>, Vec<_>) =
            Panel::built_in().into_iter().partition(Panel::has_stated_optics);
        Self { panels, hidden_count: Some(rest.len() + catalog::linux_count()), query }
    }

    pub fn json(&self) -> Value {
        let panel = |panel: &Panel| {
            json!({
                "name": panel.name(),
                "resolution": panel.resolution(),
                "optics": panel.has_stated_optics(),
                "interface": panel.spec.interface,
                "found_in": panel.spec.found_in,
            })
        };
        let scenes: Vec<_> = Scene::built_in().map(|(name, _)| format!("scene:{name}")).collect();
        json!({ "panels": self.panels.iter().map(panel).collect::<Vec<_>>(), "scenes": scenes })
    }

    pub fn text(&self) -> String {
        if self.panels.is_empty() {
            return format!(
                "No built-in panel fits `{}`. --model also takes a file that describes one.\n",
                self.query
            );
        }
        let mut text = format!(
            "Panels, for --model:\n{}",
            format_columns(&self.panels.iter().map(panel_row).collect::<Vec<_>>())
        );
        if let Some(count) = self.hidden_count {
            text += &format!(
                "  and {count} more, whose optics are assumed: add --all, or search, as in `list 800x480 rgb`\n"
            );
        }
        if self.query.is_empty() {
            let scene = |(name, scene): (&str, Scene)| row([&format!("  scene:{name}"), &scene.description]);
            text += &format!(
                "\nScenes, as input:\n{}",
                format_columns(&Scene::built_in().map(scene).collect::<Vec<_>>())
            );
        }
        text
    }
}

/// One panel's row of the table. Assumed values are shown as a dash.
fn panel_row(panel: &Panel) -> Vec<String> {
    let spec = &panel.spec;
    let assumed = panel.assumed_keys();
    let known = |key: &str, text: String| if assumed.contains(&key) { "-".to_owned() } else { text };
    let typical = |range: MinTypMax| range.typical().unwrap_or_default();
    let has_interface = panel.is_stated("interface") || !assumed.contains(&"mapping");
    row([
        &format!("  {}", panel.name()),
        &known("pitch_mm", format!("{:.1}\"", panel.diagonal_inches())),
        &panel.pixel_size(),
        &known("mode", spec.mode.to_string().to_uppercase()),
        &known("white_nits", format!("{} cd/m2", typical(spec.white_nits))),
        &known("contrast", format!("{}:1", typical(spec.contrast))),
        &known("response_ms", format!("{} ms", typical(spec.response_ms))),
        &if has_interface { spec.interface.to_string() } else { "-".to_owned() },
        &spec.found_in.first().map_or("", String::as_str),
    ])
}
