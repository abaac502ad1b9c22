//! The panel chooser: a dialog that lists the panels with their main specifications, and shows a panel's full
//! specification. It works before any panel or input is open.

mod dialog;
mod named_panel;
mod panel_table;
mod specification;
mod summary;

pub use dialog::{ChooserEvent, PanelChooser};
pub use named_panel::{NamedPanel, PanelSlot};
pub use summary::{ASSUMED_OPTICS_TOOLTIP, SPECIFICATION_TOOLTIP, short_summary};
