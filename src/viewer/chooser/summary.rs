//! The few specifications by which people tell panels apart, as text.

use super::named_panel::NamedPanel;
use crate::panel::{Panel, Shape};
use crate::support::text::{format_number, one_line};

pub const SPECIFICATION_TOOLTIP: &str = "Show all values of this panel, and where each comes from";
pub const REAL_OPTICS_TOOLTIP: &str =
    "The contrast and the viewing angles come from a datasheet or from your file";
pub const ASSUMED_OPTICS_TOOLTIP: &str = "The panel's source does not give its contrast or its viewing angles. \
                                          Usual values are assumed, so the real panel may look different.";

/// One specification of a panel, as text.
pub struct Fact {
    pub text: String,
    /// Whether the panel's source does not give it.
    pub is_assumed: bool,
}

/// The size, the resolution, the type and the luminance of `panel`.
pub fn main_facts(panel: &Panel) -> [Fact; 4] {
    let fact = |key: &str, text: String| Fact { text, is_assumed: panel.is_assumed(key) == Some(true) };
    let [width, height] = panel.resolution();
    let shape = if panel.spec.shape == Shape::Round { " round" } else { "" };
    [
        fact("pitch_mm", format!("{:.1} in{shape}", panel.diagonal_inches())),
        fact("resolution", format!("{width} × {height}")),
        fact("mode", panel.cell_type().to_string().to_uppercase()),
        fact("white_nits", format!("{} cd/m²", format_number(panel.white_nits(), 0))),
    ]
}

/// The size, the resolution and the type of `panel`, without those that are assumed.
pub fn short_summary(panel: &Panel) -> String {
    let known = main_facts(panel).into_iter().take(3).filter(|fact| !fact.is_assumed);
    known.map(|fact| fact.text).collect::<Vec<_>>().join(" · ")
}

/// What else identifies a panel: its file and the boards that have it, or else its maker.
pub fn origin(NamedPanel { model, panel }: &NamedPanel) -> String {
    let mut names = panel.spec.found_in.clone();
    if !panel.files.is_empty() {
        names.insert(0, format!("File {}", model.file_name().unwrap_or_default().display()));
    }
    one_line(&if names.is_empty() { panel.spec.maker.clone() } else { names.join(", ") })
}
