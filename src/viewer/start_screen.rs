//! The start screen: the ways to open something. It fills the window at first, and is a dialog later.

use super::opening::OpenRequest;
use super::theme;
use crate::input::live;
use crate::scene::Scene;
use eframe::egui::text::LayoutJob;
use eframe::egui::{
    self, Align, Button, Color32, Context, FontId, Id, Key, Label, Layout, Modal, Response, RichText,
    ScrollArea, TextEdit, TextFormat, Ui, vec2,
};
use std::path::Path;

const MAX_WIDTH: f32 = 820.0;
/// About the height of the whole screen with a message. It is used only to centre the screen.
const USUAL_HEIGHT: f32 = 560.0;
const SCENE_COLUMNS: usize = 3;
const SCENE_BUTTON_HEIGHT: f32 = 44.0;
const FIELD_WIDTH: f32 = 260.0;

/// What the user has chosen on the start screen.
pub enum StartAction {
    ChooseFile,
    Paste,
    Open(OpenRequest),
    ChoosePanel,
    CancelOpening,
    Close,
}

/// The start screen's text fields and its message. They are kept while it is hidden.
pub struct StartScreen {
    /// The name and the description of each built-in scene.
    scenes: Vec<(&'static str, String)>,
    address: String,
    /// The text in the password field. There is no such field until the server has asked for a password.
    password: Option<String>,
    /// Whether the password field has just appeared, and must get the keyboard's focus.
    is_password_field_new: bool,
    /// Why the last attempt to open something failed.
    pub error: Option<String>,
    /// Whether something is being opened now.
    pub is_busy: bool,
    /// Whether something has been chosen, and will be shown as soon as there is a panel.
    pub is_waiting_for_panel: bool,
}

impl StartScreen {
    pub fn new() -> Self {
        Self {
            scenes: Scene::built_in().map(|(name, scene)| (name, scene.description)).collect(),
            address: String::new(),
            password: None,
            is_password_field_new: false,
            error: None,
            is_busy: false,
            is_waiting_for_panel: false,
        }
    }

    pub fn set_address(&mut self, address: &str) {
        address.clone_into(&mut self.address);
    }

    /// Shows an empty password field under the address.
    pub fn ask_for_password(&mut self) {
        self.password = Some(String::new());
        self.is_password_field_new = true;
    }

    /// Fills the window. `panel_names` is empty if no panel has been chosen.
    pub fn show_as_page(&mut self, ui: &mut Ui, panel_names: &str) -> Option<StartAction> {
        let mut action = None;
        egui::CentralPanel::no_frame().frame(theme::pane_frame()).show(ui, |ui| {
            let available = ui.available_size();
            ScrollArea::vertical().auto_shrink(false).show(ui, |ui| {
                let width = (ui.available_width() - theme::SECTION_GAP).clamp(200.0, MAX_WIDTH);
                ui.add_space(((available.y - USUAL_HEIGHT) / 2.0).max(0.0));
                ui.horizontal(|ui| {
                    ui.add_space(((ui.available_width() - width) / 2.0).max(0.0));
                    ui.vertical(|ui| {
                        ui.set_width(width);
                        ui.label(RichText::new("panelemu").size(28.0).strong());
                        ui.weak(
                            "See a picture, a video or a running interface as an LCD panel would show it.",
                        );
                        ui.add_space(theme::GAP);
                        self.show_panel_card(ui, panel_names, &mut action);
                        self.show_choices(ui, &mut action);
                    });
                });
            });
        });
        action
    }

    /// Shows the same choices over what is open.
    pub fn show_as_dialog(&mut self, context: &Context) -> Option<StartAction> {
        let mut action = None;
        let window = context.content_rect().size();
        let modal = Modal::new(Id::unique("start screen")).frame(theme::dialog_frame());
        let response = modal.show(context, |ui| {
            ui.set_width((window.x - 60.0).clamp(200.0, MAX_WIDTH));
            ui.horizontal(|ui| {
                ui.label(theme::heading("Open something else"));
                ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
                    if theme::button(ui, "Close", "Go back to the picture (Esc)").clicked() {
                        action = Some(StartAction::Close);
                    }
                });
            });
            // A dialog offers only the height that it had before, so the list needs a lower limit too.
            let height = (window.y - 90.0).max(60.0);
            let choices = ScrollArea::vertical().max_height(height).min_scrolled_height(height);
            choices.show(ui, |ui| self.show_choices(ui, &mut action));
        });
        if response.should_close() { Some(StartAction::Close) } else { action }
    }

    fn show_panel_card(&self, ui: &mut Ui, panel_names: &str, action: &mut Option<StartAction>) {
        card(ui, "Panel", |ui| {
            ui.horizontal(|ui| {
                let label = if panel_names.is_empty() { "Choose a panel" } else { "Change the panel" };
                let button = if self.is_waiting_for_panel { theme::primary_button } else { theme::button };
                if button(ui, label, "Choose a built-in panel, or open a panel's file").clicked() {
                    *action = Some(StartAction::ChoosePanel);
                }
                let text = if !panel_names.is_empty() {
                    RichText::new(panel_names).strong()
                } else if self.is_waiting_for_panel {
                    RichText::new("What you opened will be shown once you choose a panel.")
                } else {
                    RichText::new("You can also choose it after you open something.").weak()
                };
                ui.add(Label::new(text).truncate());
            });
        });
    }

    fn show_choices(&mut self, ui: &mut Ui, action: &mut Option<StartAction>) {
        card(ui, "Open your own", |ui| {
            ui.horizontal(|ui| {
                let tooltip =
                    "A picture, an SVG, a video, a scene, a captured signal or a folder of them (Ctrl+O)";
                if theme::primary_button(ui, "Open a file or folder", tooltip).clicked() {
                    *action = Some(StartAction::ChooseFile);
                }
                if theme::button(ui, "Paste", "A copied picture, a copied file or its path (Ctrl+V)")
                    .clicked()
                {
                    *action = Some(StartAction::Paste);
                }
                ui.weak("or drop files on this window.");
            });
            ui.weak("A datasheet, a panel file, an EDID, a device tree or a timing changes the panel.");
        });
        card(ui, "Try a built-in scene", |ui| self.show_scenes(ui, action));
        card(ui, "Connect to a running interface", |ui| self.show_server_fields(ui, action));
        if self.is_busy {
            ui.horizontal(|ui| {
                ui.spinner();
                ui.label("Opening…");
                if theme::button(ui, "Stop", "Do not wait for it any longer").clicked() {
                    *action = Some(StartAction::CancelOpening);
                }
            });
        } else if let Some(error) = &self.error {
            ui.label(theme::error_text(error));
        }
    }

    fn show_scenes(&self, ui: &mut Ui, action: &mut Option<StartAction>) {
        for row in self.scenes.chunks(SCENE_COLUMNS) {
            ui.columns(SCENE_COLUMNS, |columns| {
                for (ui, (name, description)) in columns.iter_mut().zip(row) {
                    if scene_button(ui, name, description).clicked() {
                        let names = vec![format!("scene:{name}").into()];
                        *action = Some(StartAction::Open(OpenRequest::Names(names)));
                    }
                }
            });
        }
    }

    fn show_server_fields(&mut self, ui: &mut Ui, action: &mut Option<StartAction>) {
        let is_entered =
            |field: &Response| field.lost_focus() && field.ctx.input(|input| input.key_pressed(Key::Enter));
        let mut wants_to_connect = false;
        let tooltip = "The host that runs a VNC server, and its port if that is not 5900";
        let address = theme::labelled_row(ui, "VNC address", tooltip, |ui| {
            let field = TextEdit::singleline(&mut self.address).hint_text("localhost:5900");
            let field = ui.add(field.desired_width(FIELD_WIDTH));
            let tooltip = "Show the server's screen, and send it the pointer and keys";
            wants_to_connect = theme::button(ui, "Connect", tooltip).clicked() || is_entered(&field);
            field
        });
        // One server's password must not be sent to another.
        if address.changed() {
            self.password = None;
        }
        if let Some(password) = &mut self.password {
            let field =
                theme::labelled_row(ui, "Password", "The VNC server's password. It is not saved.", |ui| {
                    ui.add(TextEdit::singleline(password).password(true).desired_width(FIELD_WIDTH))
                });
            if self.is_password_field_new && !field.has_focus() {
                field.request_focus();
            } else {
                self.is_password_field_new = false;
            }
            wants_to_connect |= is_entered(&field);
        }
        if wants_to_connect {
            let password = self.password.clone().filter(|password| !password.is_empty());
            *action = Some(StartAction::Open(OpenRequest::Server(self.full_address(), password)));
        }
    }

    /// The address with `vnc://` before it. An empty field means this computer, as its hint says.
    fn full_address(&self) -> String {
        match self.address.trim() {
            "" => "vnc://localhost".to_owned(),
            address if live::is_address(Path::new(address)) => address.to_owned(),
            address => format!("vnc://{address}"),
        }
    }
}

/// A box as wide as the screen, with a heading.
fn card(ui: &mut Ui, title: &str, add_contents: impl FnOnce(&mut Ui)) {
    theme::card_frame().inner_margin(10).show(ui, |ui| {
        ui.set_min_width(ui.available_width());
        ui.label(theme::heading(title));
        add_contents(ui);
    });
    ui.add_space(theme::GAP / 2.0);
}

/// A button with a scene's name above its description.
fn scene_button(ui: &mut Ui, name: &str, description: &str) -> Response {
    let mut text = LayoutJob::default();
    let format = |size, color| TextFormat::simple(FontId::proportional(size), color);
    text.append(name, 0.0, format(13.5, Color32::WHITE));
    text.append(&format!("\n{description}"), 0.0, format(11.5, theme::TEXT_COLOR));
    let button = Button::new(text).wrap().min_size(vec2(ui.available_width(), SCENE_BUTTON_HEIGHT));
    ui.add(button).accessible_name(name).on_hover_text("Show this scene on the panel")
}
