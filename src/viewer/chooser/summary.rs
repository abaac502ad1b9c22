//! The few specifications by which people tell panels apart, as text.

use super::named_panel::NamedPanel;
use crate::panel::Panel;
use crate::support::text::one_line;
use crate::viewing::panel_text::main_facts;

pub const SPECIFICATION_TOOLTIP: &str = "Show all values of this panel, and where each comes from";
pub const REAL_OPTICS_TOOLTIP: &str =
    "The contrast and the viewing angles come from a datasheet or from your file";
pub const ASSUMED_OPTICS_TOOLTIP: &str = "The panel's source does not give its contrast or its viewing angles. \
                                          Usual values are assumed, so the real panel may look different.";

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
