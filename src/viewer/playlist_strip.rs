//! The strip under the picture that lists several inputs, such as the files of a folder.

use super::messages::PlaylistPosition;
use super::state::UiAction;
use super::theme;
use crate::support::text;
use eframe::egui::{Button, Label, Rect, ScrollArea, Ui, UiBuilder, vec2};
use std::path::PathBuf;

/// It leaves room for a scroll bar.
pub const HEIGHT: f32 = 48.0;
const ENTRY_WIDTH: f32 = 140.0;

/// The inputs of the playlist, as a row of buttons that scrolls.
#[derive(Default)]
pub struct PlaylistStrip {
    names: Vec<PathBuf>,
    pub position: PlaylistPosition,
    /// The entry that has last been scrolled into view.
    revealed_index: Option<usize>,
}

impl PlaylistStrip {
    pub fn set_names(&mut self, names: Vec<PathBuf>) {
        self.names = names;
        self.revealed_index = None;
    }

    /// A single input needs no strip.
    pub fn is_needed(&self) -> bool {
        self.names.len() > 1
    }

    pub fn show(&mut self, ui: &mut Ui, actions: &mut Vec<UiAction>) {
        ui.horizontal_top(|ui| {
            let steps =
                [("Previous", "The previous input (Page Up)", -1), ("Next", "The next input (Page Down)", 1)];
            for (label, tooltip, by) in steps {
                if theme::button(ui, label, tooltip).clicked() {
                    actions.push(UiAction::SwitchInput(by));
                }
            }
            let PlaylistPosition { index, count } = self.position;
            // The width is that of the longest text, so that the entries do not move.
            let width = 8.0 * (2 * count.to_string().len() + 4) as f32;
            ui.add_sized([width, theme::ROW_HEIGHT], Label::new(format!("{} of {count}", index + 1)));
            ui.style_mut().always_scroll_the_only_direction = true;
            let strip = ScrollArea::horizontal().id_salt("playlist").auto_shrink([false, true]);
            strip.show_viewport(ui, |ui, visible| self.show_entries(ui, visible, actions));
        });
    }

    /// Draws only the entries in `visible`, which is relative to the first entry.
    fn show_entries(&mut self, ui: &mut Ui, visible: Rect, actions: &mut Vec<UiAction>) {
        let step = ENTRY_WIDTH + theme::GAP;
        let origin = ui.max_rect().min;
        let area_of = |index: usize| {
            Rect::from_min_size(origin + vec2(step * index as f32, 0.0), vec2(ENTRY_WIDTH, theme::ROW_HEIGHT))
        };
        ui.set_min_size(vec2(step * self.names.len() as f32 - theme::GAP, theme::ROW_HEIGHT));
        if self.revealed_index.replace(self.position.index) != Some(self.position.index) {
            ui.scroll_to_rect(area_of(self.position.index), None);
        }
        let first = (visible.left() / step) as usize;
        let end = (visible.right() / step) as usize + 1;
        for (index, path) in self.names.iter().enumerate().take(end).skip(first) {
            let name = text::one_line(&path.file_name().unwrap_or_default().to_string_lossy());
            let button = Button::new(name).selected(index == self.position.index).truncate();
            let builder = UiBuilder::new().id_salt(index).max_rect(area_of(index));
            let response = ui.new_child(builder).put(area_of(index), button);
            if response.on_hover_text(text::one_line(&path.to_string_lossy())).clicked() {
                actions.push(UiAction::SelectInput(index));
            }
        }
    }
}
