//! The dialogs for opening and saving a file. They are drawn in the window, so they work on every desktop.

use super::background_task::{BackgroundTask, TaskStatus};
use super::theme;
use crate::input::folder;
use crate::support::text;
use eframe::egui::{Align, Button, Context, Id, Key, Label, Layout, Modal, ScrollArea, TextEdit, Ui, vec2};
use std::path::{Path, PathBuf};

const MAX_WIDTH: f32 = 640.0;
const MAX_LIST_HEIGHT: f32 = 340.0;
/// The height of everything in the dialog but the list.
const HEIGHT_WITHOUT_LIST: f32 = 230.0;

/// What a file dialog chooses.
#[derive(PartialEq)]
enum DialogKind {
    OpenFile,
    OpenFileOrFolder,
    /// A file to write, with one of these extensions.
    Save(Vec<String>),
}

/// A file or a folder in a dialog's list.
struct FolderEntry {
    path: PathBuf,
    is_folder: bool,
}

/// The content of the folder that a dialog shows.
enum FolderListing {
    NotStarted,
    Reading(BackgroundTask<Result<Vec<FolderEntry>, String>>),
    Read(Result<Vec<FolderEntry>, String>),
}

/// What the user has clicked in a file dialog.
enum DialogAction {
    Enter(PathBuf),
    Select(PathBuf),
    /// Takes the name that is in the text field.
    Confirm,
    Finish(PathBuf),
    Cancel,
}

/// An open dialog in which the user browses folders and chooses a path. [`show`] draws it.
pub struct FileDialog {
    title: String,
    kind: DialogKind,
    /// The folder that is shown. It is empty until the dialog is first drawn.
    folder: PathBuf,
    listing: FolderListing,
    /// The text in the name field. It may also be a path.
    name: String,
    /// The file that was last clicked. The name field cannot hold a name that is not valid Unicode.
    selected: Option<PathBuf>,
    /// The existing file that the user is asked about.
    file_to_replace: Option<PathBuf>,
    error: Option<String>,
}

/// Draws the dialog, if there is one, and removes it when it ends. Returns the path once it has been chosen.
pub fn show(dialog: &mut Option<FileDialog>, context: &Context) -> Option<PathBuf> {
    let open = dialog.as_mut()?;
    let last_folder_id = Id::unique("last folder of a file dialog");
    if open.folder.as_os_str().is_empty() {
        let last_folder = context.data(|data| data.get_temp(last_folder_id));
        open.folder = last_folder.or_else(|| std::env::current_dir().ok()).unwrap_or_else(|| ".".into());
    }
    open.update_listing(context);
    let modal = Modal::new(Id::unique("file dialog")).frame(theme::dialog_frame());
    let response = modal.show(context, |ui| open.show_contents(ui));
    let action = if response.should_close() { DialogAction::Cancel } else { response.inner? };
    context.request_repaint();
    let is_cancelled = matches!(action, DialogAction::Cancel);
    let chosen = open.perform(action);
    if let Some(folder) = chosen.as_deref().and_then(Path::parent) {
        context.data_mut(|data| data.insert_temp(last_folder_id, folder.to_owned()));
    }
    if is_cancelled || chosen.is_some() {
        *dialog = None;
    }
    chosen
}

impl FileDialog {
    pub fn open(title: &str) -> Self {
        Self::new(title, DialogKind::OpenFile, "")
    }

    pub fn open_file_or_folder(title: &str) -> Self {
        Self::new(title, DialogKind::OpenFileOrFolder, "")
    }

    /// A name that has none of `extensions` gets the first. The dialog asks before it chooses an existing file.
    pub fn save(title: &str, suggested_name: &str, extensions: &[&str]) -> Self {
        let extensions = extensions.iter().map(|&extension| extension.to_owned()).collect();
        Self::new(title, DialogKind::Save(extensions), suggested_name)
    }

    fn new(title: &str, kind: DialogKind, name: &str) -> Self {
        Self {
            title: title.to_owned(),
            kind,
            folder: PathBuf::new(),
            listing: FolderListing::NotStarted,
            name: name.to_owned(),
            selected: None,
            file_to_replace: None,
            error: None,
        }
    }

    fn update_listing(&mut self, context: &Context) {
        match &self.listing {
            FolderListing::NotStarted => {
                let folder = self.folder.clone();
                self.listing = FolderListing::Reading(BackgroundTask::start(context, move || read(&folder)));
            }
            FolderListing::Reading(task) => match task.poll() {
                TaskStatus::Running => {}
                TaskStatus::Done(entries) => self.listing = FolderListing::Read(entries),
                TaskStatus::Lost => {
                    self.listing = FolderListing::Read(Err("The folder cannot be read.".to_owned()));
                }
            },
            FolderListing::Read(_) => {}
        }
    }

    fn show_contents(&mut self, ui: &mut Ui) -> Option<DialogAction> {
        let window = ui.ctx().content_rect().size();
        ui.set_width((window.x - 60.0).clamp(200.0, MAX_WIDTH));
        ui.label(theme::heading(&self.title));
        if self.file_to_replace.is_some() {
            return self.ask_to_replace(ui);
        }
        let navigation = self.show_location(ui);
        let list_height = (window.y - HEIGHT_WITHOUT_LIST).clamp(60.0, MAX_LIST_HEIGHT);
        let list = theme::card_frame().show(ui, |ui| {
            ui.set_min_width(ui.available_width());
            ui.set_height(list_height);
            self.show_list(ui)
        });
        let typed = self.show_name_field(ui);
        let button = self.show_buttons(ui);
        navigation.or(list.inner).or(typed).or(button)
    }

    fn show_location(&self, ui: &mut Ui) -> Option<DialogAction> {
        let places = [
            ("Up", "Go to the folder that contains this one", self.folder.parent().map(Path::to_owned)),
            ("Home folder", "Go to your home folder", std::env::home_dir()),
        ];
        let mut action = None;
        ui.horizontal(|ui| {
            for (label, tooltip, place) in places {
                if ui.add_enabled_ui(place.is_some(), |ui| theme::button(ui, label, tooltip)).inner.clicked()
                {
                    action = place.map(DialogAction::Enter);
                }
            }
            ui.add(Label::new(text::one_line(&self.folder.to_string_lossy())).truncate());
        });
        action
    }

    fn show_list(&self, ui: &mut Ui) -> Option<DialogAction> {
        let entries = match &self.listing {
            FolderListing::Read(Ok(entries)) if !entries.is_empty() => entries,
            other => {
                ui.weak(match other {
                    FolderListing::Read(Ok(_)) => "This folder is empty.",
                    FolderListing::Read(Err(reason)) => reason.as_str(),
                    _ => "Reading the folder…",
                });
                return None;
            }
        };
        let mut action = None;
        ui.spacing_mut().item_spacing.y = 0.0;
        let list = ScrollArea::vertical().id_salt(&self.folder).auto_shrink(false);
        list.show_rows(ui, theme::ROW_HEIGHT, entries.len(), |ui, rows| {
            for FolderEntry { path, is_folder } in &entries[rows] {
                let name = display_name(path);
                let is_selected = self.selected.as_ref() == Some(path);
                let row = Button::selectable(is_selected, name.as_str())
                    .right_text(if *is_folder { "Folder  ›" } else { "" })
                    .truncate()
                    .min_size(vec2(ui.available_width(), theme::ROW_HEIGHT));
                let response = ui.add(row).accessible_name(name.as_str());
                // The second click of a double click on a folder lands on a row of that folder, and is ignored.
                if response.double_clicked() {
                    action = is_selected.then_some(DialogAction::Confirm);
                } else if response.clicked() && *is_folder {
                    action = Some(DialogAction::Enter(path.clone()));
                } else if response.clicked() {
                    action = Some(DialogAction::Select(path.clone()));
                }
            }
        });
        action
    }

    fn show_name_field(&mut self, ui: &mut Ui) -> Option<DialogAction> {
        let tooltip = match &self.kind {
            DialogKind::Save(extensions) => format!("It can end in .{}", extensions.join(", .")),
            _ => "A name in this folder, or a whole path".to_owned(),
        };
        let field = theme::labelled_row(ui, "File name", &tooltip, |ui| {
            ui.add(TextEdit::singleline(&mut self.name).desired_width(ui.available_width()))
        });
        if field.changed() {
            self.selected = None;
            self.error = None;
        }
        let is_entered = field.lost_focus() && ui.input(|input| input.key_pressed(Key::Enter));
        if ui.memory(|memory| memory.focused().is_none()) {
            field.request_focus();
        }
        is_entered.then_some(DialogAction::Confirm)
    }

    fn show_buttons(&self, ui: &mut Ui) -> Option<DialogAction> {
        let (label, tooltip) = match self.kind {
            DialogKind::Save(_) => ("Save", "Save under this name"),
            _ => ("Open file", "Open the file with this name"),
        };
        let mut action = None;
        button_row(ui, |ui| {
            let has_name = !self.name.trim().is_empty();
            if ui.add_enabled_ui(has_name, |ui| theme::primary_button(ui, label, tooltip)).inner.clicked() {
                action = Some(DialogAction::Confirm);
            }
            if self.kind == DialogKind::OpenFileOrFolder
                && theme::button(ui, "Open this folder", "Open every picture and video in it").clicked()
            {
                action = Some(DialogAction::Finish(self.folder.clone()));
            }
            if theme::button(ui, "Cancel", "Close this dialog (Esc)").clicked() {
                action = Some(DialogAction::Cancel);
            }
            if let Some(error) = &self.error {
                ui.add(Label::new(theme::error_text(error)).truncate());
            }
        });
        action
    }

    fn ask_to_replace(&mut self, ui: &mut Ui) -> Option<DialogAction> {
        let path = self.file_to_replace.clone()?;
        ui.label(format!("{} already exists. Do you want to replace it?", display_name(&path)));
        let mut action = None;
        button_row(ui, |ui| {
            if theme::primary_button(ui, "Choose another name", "Keep the file, and go back").clicked() {
                self.file_to_replace = None;
            }
            if theme::button(ui, "Replace", "The file's present content will be lost").clicked() {
                action = Some(DialogAction::Finish(path));
            }
        });
        action
    }

    /// Returns the path, if the action chooses one.
    fn perform(&mut self, action: DialogAction) -> Option<PathBuf> {
        self.error = None;
        match action {
            DialogAction::Enter(folder) => {
                if self.selected.take().is_some() && !matches!(self.kind, DialogKind::Save(_)) {
                    self.name.clear();
                }
                self.folder = folder;
                self.listing = FolderListing::NotStarted;
            }
            DialogAction::Select(path) => {
                self.name = display_name(&path);
                self.selected = Some(path);
            }
            DialogAction::Confirm => return self.confirm_name(),
            DialogAction::Finish(path) => return Some(path),
            DialogAction::Cancel => {}
        }
        None
    }

    fn confirm_name(&mut self) -> Option<PathBuf> {
        let typed = Path::new(self.name.trim());
        if typed.as_os_str().is_empty() {
            return None;
        }
        let path = match (&self.selected, typed.strip_prefix("~").ok().zip(std::env::home_dir())) {
            (Some(selected), _) => selected.clone(),
            (None, Some((rest, home))) => home.join(rest),
            (None, None) => self.folder.join(typed),
        };
        if path.is_dir() {
            self.name.clear();
            return self.perform(DialogAction::Enter(path.canonicalize().unwrap_or(path)));
        }
        let DialogKind::Save(extensions) = &self.kind else {
            // `FILE#2` is one display of a file, and `f%04d.png` is a sequence. No file has such a name.
            if path.exists() || self.name.contains(['#', '%']) {
                return Some(path);
            }
            self.error = Some("There is no file with this name.".to_owned());
            return None;
        };
        let path = with_extension(path, extensions);
        if !path.parent().is_some_and(Path::is_dir) {
            self.error = Some("That folder does not exist.".to_owned());
        } else if path.symlink_metadata().is_ok() {
            self.file_to_replace = Some(path);
        } else {
            return Some(path);
        }
        None
    }
}

/// A row whose first button is at the right.
fn button_row(ui: &mut Ui, add_buttons: impl FnOnce(&mut Ui)) {
    ui.add_space(theme::GAP);
    ui.horizontal(|ui| ui.with_layout(Layout::right_to_left(Align::Center), add_buttons));
}

fn display_name(path: &Path) -> String {
    text::one_line(&path.file_name().unwrap_or_default().to_string_lossy())
}

/// Adds the first of `extensions` to a name that has none of them.
fn with_extension(mut path: PathBuf, extensions: &[String]) -> PathBuf {
    let own = path.extension().unwrap_or_default();
    if !extensions.iter().any(|extension| own.eq_ignore_ascii_case(extension))
        && let Some(first) = extensions.first()
    {
        path.add_extension(first);
    }
    path
}

/// The entries of a folder that are not hidden, with the folders first.
fn read(folder: &Path) -> Result<Vec<FolderEntry>, String> {
    let paths = folder::visible_entries(folder).map_err(|error| error.to_string())?;
    let mut entries: Vec<_> =
        paths.into_iter().map(|path| FolderEntry { is_folder: path.is_dir(), path }).collect();
    entries.sort_by_key(|entry| !entry.is_folder);
    Ok(entries)
}
