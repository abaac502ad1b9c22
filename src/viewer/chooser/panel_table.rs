//! The chooser's table, with one row for each panel.

use super::named_panel::NamedPanel;
use super::summary;
use crate::panel::Panel;
use crate::support::text::one_line;
use crate::viewer::theme;
use crate::viewing::panel_text::{self, MainFact};
use eframe::egui::{
    Align, CursorIcon, Label, Layout, Rect, Response, RichText, Role, ScrollArea, Sense, Ui, UiBuilder,
    WidgetInfo, vec2,
};

const ROW_HEIGHT: f32 = 40.0;
/// The space at the left of each row.
const ROW_MARGIN: f32 = 8.0;
/// The title and the width of each column after the first, which takes the rest. The last has a button.
const COLUMNS: [(&str, f32); 6] = [
    ("Size", 84.0),
    ("Resolution", 92.0),
    ("Type", 48.0),
    ("Luminance", 92.0),
    ("Optics", 72.0),
    ("", 104.0),
];

/// What the user has clicked in the row of a panel.
pub enum RowClick {
    Choose,
    Specification,
}

/// Shows `panels` in a table that is `height` high. Those that are in `shown` are highlighted.
pub fn show<'a>(
    ui: &mut Ui,
    panels: &[&'a NamedPanel],
    shown: &[Panel],
    height: f32,
    must_scroll_to_top: bool,
) -> Option<(RowClick, &'a NamedPanel)> {
    // The rows leave room for the scroll bar even without one, so that they stay under their titles.
    let width = ui.available_width() - ui.spacing().scroll.allocated_width();
    let (header, _) = ui.allocate_exact_size(vec2(width, theme::ROW_HEIGHT), Sense::hover());
    let (first_cell, other_cells) = split_row(header);
    text_cell(ui, first_cell, RichText::new("Panel and boards").weak());
    for (cell, (title, _)) in other_cells.into_iter().zip(COLUMNS) {
        text_cell(ui, cell, RichText::new(title).weak());
    }

    let list_height = height - header.height() - ui.spacing().item_spacing.y;
    let mut list = ScrollArea::vertical().id_salt("panels").auto_shrink(false).max_height(list_height);
    if must_scroll_to_top {
        list = list.vertical_scroll_offset(0.0);
    }
    let mut clicked = None;
    list.show_rows(ui, ROW_HEIGHT, panels.len(), |ui, visible| {
        for &named in &panels[visible] {
            let is_same =
                |panel: &Panel| panel.name() == named.panel.name() && panel.files == named.panel.files;
            // The id follows the panel, so that a click cannot move to another one when the list scrolls.
            let row = ui.push_id(&named.model, |ui| panel_row(ui, named, width, shown.iter().any(is_same)));
            if let Some(click) = row.inner {
                clicked = Some((click, named));
            }
        }
    });
    clicked
}

fn panel_row(ui: &mut Ui, named: &NamedPanel, width: f32, is_shown: bool) -> Option<RowClick> {
    let panel = &named.panel;
    let name = one_line(panel.name());
    let (rect, row) = ui.allocate_exact_size(vec2(width, ROW_HEIGHT), Sense::click());
    row.widget_info(|| WidgetInfo::selected(Role::Button, true, is_shown, &name));
    let fill = if row.contains_pointer() || row.has_focus() {
        ui.visuals().widgets.inactive.bg_fill
    } else if is_shown {
        theme::ACCENT_COLOR.gamma_multiply(0.35)
    } else {
        theme::CARD_COLOR
    };
    ui.painter().rect_filled(rect, 4.0, fill);

    let (name_cell, [fact_cells @ .., optics_cell, button_cell]) = split_row(rect);
    let origin = summary::origin(named);
    if origin.is_empty() {
        text_cell(ui, name_cell, RichText::new(&name).strong());
    } else {
        let (upper, lower) = name_cell.shrink2(vec2(0.0, 3.0)).split_top_bottom_at_fraction(0.55);
        text_cell(ui, upper, RichText::new(&name).strong());
        text_cell(ui, lower, RichText::new(origin).small().weak());
    }
    for (cell, MainFact { text, is_assumed }) in fact_cells.into_iter().zip(panel_text::main_facts(panel)) {
        if is_assumed {
            text_cell(ui, cell, RichText::new(text + " *").color(theme::WARNING_COLOR))
                .on_hover_text("Assumed: the panel's source does not give this value");
        } else {
            text_cell(ui, cell, RichText::new(text));
        }
    }
    let (optics, explanation) = if panel.has_stated_optics() {
        (RichText::new("Real"), summary::REAL_OPTICS_TOOLTIP)
    } else {
        (RichText::new("Assumed").color(theme::WARNING_COLOR), summary::ASSUMED_OPTICS_TOOLTIP)
    };
    text_cell(ui, optics_cell, optics).on_hover_text(explanation);
    let button =
        theme::button(&mut cell_ui(ui, button_cell), "Specification", summary::SPECIFICATION_TOOLTIP);
    if button.accessible_name(format!("Specification of {name}")).clicked() {
        return Some(RowClick::Specification);
    }
    row.on_hover_cursor(CursorIcon::PointingHand).clicked().then_some(RowClick::Choose)
}

/// The cell of the first column, and those of [`COLUMNS`].
fn split_row(row: Rect) -> (Rect, [Rect; COLUMNS.len()]) {
    let mut left = row.right() - COLUMNS.iter().map(|(_, width)| width).sum::<f32>();
    let first = Rect::from_x_y_ranges(row.left() + ROW_MARGIN..=left - theme::GAP, row.y_range());
    let others = COLUMNS.map(|(_, width)| {
        left += width;
        Rect::from_x_y_ranges(left - width..=left, row.y_range())
    });
    (first, others)
}

fn cell_ui(ui: &mut Ui, cell: Rect) -> Ui {
    ui.new_child(UiBuilder::new().max_rect(cell).layout(Layout::left_to_right(Align::Center)))
}

/// Shows `text` in `cell`. A text that is too long is shortened, and its tooltip has all of it.
fn text_cell(ui: &mut Ui, cell: Rect, text: RichText) -> Response {
    cell_ui(ui, cell).add(Label::new(text).truncate().selectable(false))
}
