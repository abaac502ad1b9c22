//! The chooser's dialog and its state: the search, the panels that are on offer, and the files that are being read.

use super::named_panel::{NamedPanel, PanelSlot};
use super::panel_table::{self, RowClick};
use super::specification::Specification;
use super::summary;
use crate::panel::{Panel, search};
use crate::support::error::Result;
use crate::support::text::one_line;
use crate::viewer::background_task::{BackgroundTask, TaskStatus};
use crate::viewer::theme;
use eframe::egui::{Align, Context, Id, Key, Label, Layout, Modal, TextEdit, Ui, Vec2, vec2};
use std::path::PathBuf;

const MAX_DIALOG_SIZE: Vec2 = vec2(860.0, 600.0);
/// How much smaller than the window the dialog's content is, at least.
const WINDOW_MARGIN: Vec2 = vec2(64.0, 64.0);
/// The height of the buttons at the bottom of the dialog, with the space above them.
const FOOTER_HEIGHT: f32 = theme::ROW_HEIGHT + theme::SECTION_GAP;

/// What the user has done in the panel chooser.
pub enum ChooserEvent {
    Chosen(PanelSlot, Box<NamedPanel>),
    /// The user wants to open a panel file. Its path goes to [`PanelChooser::load_file`].
    OpenFileDialog,
    /// The chooser was closed without a choice.
    Cancelled,
}

/// The dialog in which the user chooses a panel or reads its specification.
#[derive(Default)]
pub struct PanelChooser {
    /// What a panel is being chosen for. It is `None` while the list is closed.
    slot: Option<PanelSlot>,
    /// The specification that is shown. It takes the place of the list.
    specification: Option<Specification>,
    query: String,
    /// The search that the list was last drawn for. With another one, the list starts at its top.
    listed_query: Option<String>,
    /// The panels from files that the user has opened, the newest first.
    own_panels: Vec<NamedPanel>,
    /// The built-in panels. They are read on first use, so that they do not delay opening the window.
    built_in: Vec<NamedPanel>,
    built_in_reader: Option<BackgroundTask<Vec<NamedPanel>>>,
    file_reader: Option<BackgroundTask<Result<NamedPanel>>>,
    /// Why the last file could not be read.
    error: Option<String>,
}

impl PanelChooser {
    /// Opens the list of panels.
    pub fn open(&mut self, slot: PanelSlot) {
        self.close();
        self.slot = Some(slot);
    }

    pub fn open_specification(&mut self, named: NamedPanel) {
        self.specification = Some(Specification::new(named));
    }

    /// Whether the list or a specification is shown.
    pub fn is_open(&self) -> bool {
        self.slot.is_some() || self.specification.is_some()
    }

    fn close(&mut self) {
        self.slot = None;
        self.specification = None;
        self.query.clear();
        self.listed_query = None;
        self.file_reader = None;
        self.error = None;
    }

    /// Starts to read a panel file, which is then chosen. If the list is closed, it replaces the first panel.
    /// If the file cannot be read, the list shows why.
    pub fn load_file(&mut self, path: PathBuf, context: &Context) {
        self.error = None;
        self.file_reader = Some(BackgroundTask::start(context, move || {
            let panel = Panel::load(&path)?;
            Ok(NamedPanel { model: path, panel })
        }));
    }

    /// Keeps a panel from a file in the list, so that the user can come back to it.
    pub fn remember(&mut self, named: NamedPanel) {
        if !named.panel.files.is_empty() {
            self.own_panels.retain(|own| own.model != named.model);
            self.own_panels.insert(0, named);
        }
    }

    /// Shows the dialog if it is open. Call it in every frame. `shown` has the panels that the window shows.
    pub fn show(&mut self, context: &Context, shown: &[Panel]) -> Option<ChooserEvent> {
        if let Some(event) = self.receive_file() {
            return Some(event);
        }
        if !self.is_open() {
            return None;
        }
        self.receive_built_in(context);
        let frame = theme::card_frame().fill(theme::PANE_COLOR).inner_margin(16);
        let size = MAX_DIALOG_SIZE.min(context.content_rect().size() - WINDOW_MARGIN).max(Vec2::splat(160.0));
        let modal = Modal::new(Id::unique("panel chooser")).frame(frame).show(context, |ui| {
            ui.set_width(size.x);
            ui.set_height(size.y);
            if self.specification.is_some() { self.specification_page(ui) } else { self.list_page(ui, shown) }
        });
        // Closing a specification goes back to the list, if it was opened from there.
        if modal.should_close() && self.specification.take().is_none() {
            self.close();
            return Some(ChooserEvent::Cancelled);
        }
        modal.inner
    }

    fn choose(&mut self, named: NamedPanel) -> ChooserEvent {
        let slot = self.slot.unwrap_or(PanelSlot::Replace(0));
        self.close();
        ChooserEvent::Chosen(slot, Box::new(named))
    }

    /// Takes the result of [`Self::load_file`], if it is ready.
    fn receive_file(&mut self) -> Option<ChooserEvent> {
        let result = match self.file_reader.as_ref()?.poll() {
            TaskStatus::Running => return None,
            TaskStatus::Done(result) => result.map_err(|error| one_line(&error.for_window())),
            TaskStatus::Lost => Err("The file could not be read.".to_owned()),
        };
        self.file_reader = None;
        match result {
            Ok(named) => {
                self.remember(named.clone());
                Some(self.choose(named))
            }
            Err(reason) => {
                self.slot.get_or_insert(PanelSlot::Replace(0));
                self.specification = None;
                self.error = Some(reason);
                None
            }
        }
    }

    fn receive_built_in(&mut self, context: &Context) {
        if !self.built_in.is_empty() {
            return;
        }
        let start = || BackgroundTask::start(context, NamedPanel::built_in);
        match self.built_in_reader.get_or_insert_with(start).poll() {
            TaskStatus::Running => {}
            TaskStatus::Done(panels) => self.built_in = panels,
            // No thread could do the work, so it is done here.
            TaskStatus::Lost => self.built_in = NamedPanel::built_in(),
        }
    }

    fn list_page(&mut self, ui: &mut Ui, shown: &[Panel]) -> Option<ChooserEvent> {
        let is_adding = self.slot == Some(PanelSlot::Add);
        ui.label(theme::heading(if is_adding { "Choose a panel to compare" } else { "Choose a panel" }));
        let field = TextEdit::singleline(&mut self.query)
            .hint_text("Search by name, board, size or type, such as ESP32, 7in, 800x480 or IPS")
            .desired_width(f32::INFINITY)
            .margin(vec2(8.0, 5.0));
        let search_field = ui
            .add(field)
            .accessible_name("Search panels")
            .on_hover_text("Enter chooses the first panel that is found");
        let is_entered = search_field.lost_focus() && ui.input(|input| input.key_pressed(Key::Enter));
        if ui.memory(|memory| memory.focused().is_none()) {
            search_field.request_focus();
        }
        if let Some(error) = &self.error {
            ui.colored_label(theme::ERROR_COLOR, error);
        }

        let all_panels = self.own_panels.iter().chain(&self.built_in);
        let found: Vec<_> = all_panels.filter(|named| search::matches(&named.panel, &self.query)).collect();
        let is_loading = self.built_in.is_empty() || self.file_reader.is_some();
        if found.is_empty() && !is_loading {
            ui.label("No panel fits this search. Try fewer words, or open a file that describes your panel.");
        }
        let height = ui.available_height() - FOOTER_HEIGHT;
        let is_new_list = self.listed_query.replace(self.query.clone()).as_ref() != Some(&self.query);
        let mut clicked = panel_table::show(ui, &found, shown, height, is_new_list);
        if is_entered && !self.query.trim().is_empty() {
            clicked = found.first().map(|&first| (RowClick::Choose, first));
        }
        let mut event = None;
        footer(ui, |ui| {
            if theme::button(ui, "Cancel", "Close this list, and change nothing").clicked() {
                ui.close();
            }
            let tooltip =
                "Read a panel from a datasheet, a panel file, an EDID, a device tree or a driver's timing";
            if theme::button(ui, "Open a panel file", tooltip).clicked() {
                event = Some(ChooserEvent::OpenFileDialog);
            }
            ui.with_layout(Layout::left_to_right(Align::Center), |ui| {
                ui.weak(if is_loading { "Reading…".to_owned() } else { format!("{} found.", found.len()) });
                ui.colored_label(theme::WARNING_COLOR, "* Assumed value");
            });
        });
        match clicked.map(|(click, named)| (click, named.clone())) {
            Some((RowClick::Choose, named)) => event = Some(self.choose(named)),
            Some((RowClick::Specification, named)) => self.open_specification(named),
            None => {}
        }
        event
    }

    fn specification_page(&mut self, ui: &mut Ui) -> Option<ChooserEvent> {
        let specification = self.specification.as_ref()?;
        let named = &specification.named;
        ui.add(Label::new(theme::heading(&one_line(named.panel.name()))).truncate());
        ui.weak(summary::short_summary(&named.panel));
        ui.add_space(theme::GAP);
        specification.show(ui, ui.available_height() - FOOTER_HEIGHT);
        let mut chosen = None;
        footer(ui, |ui| {
            let (label, tooltip) = match self.slot {
                Some(_) => ("Back", "Go back to the list of panels"),
                None => ("Close", "Close this specification"),
            };
            if theme::button(ui, label, tooltip).clicked() {
                ui.close();
            }
            if self.slot.is_some()
                && theme::primary_button(ui, "Choose this panel", "Show this panel").clicked()
            {
                chosen = Some(named.clone());
            }
            ui.with_layout(Layout::left_to_right(Align::Center), |ui| {
                ui.colored_label(theme::WARNING_COLOR, "Values in this colour are assumed.");
            });
        });
        chosen.map(|named| self.choose(named))
    }
}

/// The row at the bottom of the dialog. Its widgets are added from right to left.
fn footer(ui: &mut Ui, add_widgets: impl FnOnce(&mut Ui)) {
    ui.add_space(theme::GAP);
    ui.horizontal(|ui| ui.with_layout(Layout::right_to_left(Align::Center), add_widgets));
}
