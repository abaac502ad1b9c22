//! A panel's full specification: every value, with its meaning and its source.

use super::named_panel::NamedPanel;
use crate::panel::KEYS;
use crate::support::text::one_line;
use crate::viewer::theme;
use crate::viewing::panel_text;
use eframe::egui::{Align, Label, Layout, RichText, ScrollArea, Ui, vec2};

/// The share of the width that the name, the value and the source have.
const COLUMN_SHARES: [f32; 3] = [0.36, 0.28, 0.36];

/// One value of a panel, as text.
struct SpecificationRow {
    /// The value's key in a panel file.
    key: &'static str,
    meaning: &'static str,
    value: String,
    source: String,
    is_assumed: bool,
}

/// A panel, and the table of its values.
pub struct Specification {
    pub named: NamedPanel,
    rows: Vec<SpecificationRow>,
}

impl Specification {
    pub fn new(named: NamedPanel) -> Self {
        let panel = &named.panel;
        let mut rows = Vec::new();
        for (key, value, source) in panel.entries() {
            rows.push(SpecificationRow {
                key,
                meaning: KEYS.iter().find(|(known, _)| *known == key).map_or("", |(_, meaning)| meaning),
                value: panel_text::value_lines(panel, key, &value),
                source: one_line(source),
                is_assumed: panel.is_assumed(key) == Some(true),
            });
        }
        Self { named, rows }
    }

    /// Shows the table, which is `height` high and scrolls.
    pub fn show(&self, ui: &mut Ui, height: f32) {
        let width = ui.available_width() - ui.spacing().scroll.allocated_width();
        let top = ui.cursor().top();
        table_row(
            ui,
            width,
            ["Name", "Value: typical (limits)", "Source"].map(|title| vec![RichText::new(title).weak()]),
        );
        let list_height = height - (ui.cursor().top() - top);
        let list =
            ScrollArea::vertical().id_salt(&self.named.model).auto_shrink(false).max_height(list_height);
        list.show(ui, |ui| {
            for warning in self.named.panel.warnings() {
                ui.colored_label(theme::WARNING_COLOR, one_line(warning));
            }
            for row in &self.rows {
                let color = if row.is_assumed { theme::WARNING_COLOR } else { theme::TEXT_COLOR };
                let cells = [
                    vec![RichText::new(row.key).strong(), RichText::new(row.meaning).small().weak()],
                    vec![RichText::new(&row.value).color(color)],
                    vec![RichText::new(&row.source).color(color)],
                ];
                table_row(ui, width, cells);
            }
        });
    }
}

/// A row of three cells with a line under it. Each cell has its texts one below the other.
fn table_row(ui: &mut Ui, width: f32, cells: [Vec<RichText>; 3]) {
    ui.horizontal_top(|ui| {
        for (texts, share) in cells.into_iter().zip(COLUMN_SHARES) {
            let cell_width = width * share - theme::GAP;
            ui.allocate_ui_with_layout(vec2(cell_width, 0.0), Layout::top_down(Align::Min), |ui| {
                ui.set_width(cell_width);
                ui.spacing_mut().item_spacing.y = 1.0;
                for text in texts {
                    ui.add(Label::new(text).wrap().selectable(true));
                }
            });
        }
    });
    ui.separator();
}
