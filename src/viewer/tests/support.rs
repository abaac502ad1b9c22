//! Runs the window in egui's test harness, and acts on it as a user would.

use crate::emulator::ComputeDevice;
use crate::emulator::settings::{Settings, View};
use crate::input::folder::{self, InputList};
use crate::input::{Input, InputOptions};
use crate::panel::Panel;
use crate::playback::TimeRange;
use crate::support::diagnostics::Diagnostics;
use crate::support::geometry::Size;
use crate::viewer::ViewerOptions;
use crate::viewer::app::ViewerApp;
use crate::viewer::shell::Shell;
use crate::viewing::PlaybackSetup;
use eframe::egui::{self, Key, Modifiers, Pos2, Role, vec2};
use egui_kittest::kittest::{Queryable, by};
use egui_kittest::{Harness, Node};
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

/// The name of the panel file that is in each test's folder. It is 200x120, with the optics of B116XW03.
pub const PANEL_FILE: &str = "it's a panel.toml";

/// The window in egui's test harness, with a temporary folder for its files.
pub struct TestViewer {
    pub harness: Harness<'static, Shell>,
    pub folder: tempfile::TempDir,
}

/// A file that a test drops on the window.
#[derive(Debug)]
struct TestDroppedFile(PathBuf);

impl egui::DroppedFile for TestDroppedFile {
    fn path(&self) -> &Path {
        &self.0
    }

    fn bytes(&self) -> Result<Vec<u8>, String> {
        Err("only the path is used".to_owned())
    }
}

/// The options of a command line without arguments.
pub fn empty_options() -> ViewerOptions {
    ViewerOptions {
        listing: InputList::default(),
        input: None,
        input_options: InputOptions::new(Size::default()),
        setup: PlaybackSetup::new(Vec::new(), Settings::default()),
        models: Vec::new(),
        view: View::default(),
        zoom_given: false,
        time_range: TimeRange::default(),
        monitor_dpi: Some(100.0),
        muted: false,
        diagnostics: Diagnostics::new(|_| {}),
    }
}

pub fn write_panel_file(folder: &Path) -> PathBuf {
    let model = folder.join(PANEL_FILE);
    std::fs::write(&model, "base = 'B116XW03'\nresolution = [200, 120]").unwrap();
    model
}

impl TestViewer {
    /// Shows the scene with this text on the test panel.
    pub fn new(scene: &str) -> Self {
        let folder = tempfile::tempdir().unwrap();
        let name = folder.path().join("scene.toml");
        std::fs::write(&name, scene).unwrap();
        let mut viewer = Self::open(folder, &name);
        viewer.wait_for_picture();
        viewer
    }

    /// `name` is a file or a folder in `folder`.
    pub fn open(folder: tempfile::TempDir, name: &Path) -> Self {
        Self::open_on_device(folder, name, ComputeDevice::Cpu)
    }

    pub fn open_on_device(folder: tempfile::TempDir, name: &Path, device: ComputeDevice) -> Self {
        let mut options = empty_options();
        options.models.push(write_panel_file(folder.path()));
        options.setup.panels.push(Panel::load(&options.models[0]).unwrap());
        options.input_options = options.setup.input_options().unwrap();
        options.listing = folder::expand(&[name.to_owned()], folder::is_showable).unwrap();
        options.input =
            name.is_file().then(|| Input::open(name, &options.input_options, &options.diagnostics).unwrap());
        Self::with_options(folder, options, device)
    }

    /// Shows the start screen, with no panel and no input.
    pub fn start_screen() -> Self {
        let folder = tempfile::tempdir().unwrap();
        write_panel_file(folder.path());
        Self::with_options(folder, empty_options(), ComputeDevice::Cpu)
    }

    pub fn with_options(folder: tempfile::TempDir, options: ViewerOptions, device: ComputeDevice) -> Self {
        let harness = Harness::builder()
            .with_accessibility_check(false)
            .with_size(vec2(1280.0, 720.0))
            .build_ui_state(|ui, shell: &mut Shell| shell.show(ui), Shell::new(options, device, None));
        Self { harness, folder }
    }

    #[track_caller]
    pub fn app(&self) -> &ViewerApp {
        self.harness.state().app.as_ref().expect("the start screen is still shown")
    }

    #[track_caller]
    pub fn app_mut(&mut self) -> &mut ViewerApp {
        self.harness.state_mut().app.as_mut().expect("the start screen is still shown")
    }

    /// Runs the window until `condition` is true. The time limit only turns a hang into a failure.
    #[track_caller]
    pub fn run_until(&mut self, what: &str, condition: impl Fn(&Self) -> bool) {
        let start = Instant::now();
        self.harness.run_steps(2);
        while !condition(self) {
            let shell = self.harness.state();
            let error =
                shell.app.as_ref().and_then(|app| app.failure.as_ref()).or(shell.start_screen.error.as_ref());
            assert!(start.elapsed() < Duration::from_secs(60), "gave up waiting until {what}: {error:?}");
            std::thread::sleep(Duration::from_millis(10));
            self.harness.step();
        }
    }

    #[track_caller]
    pub fn wait_until(&mut self, what: &str, condition: impl Fn(&ViewerApp) -> bool) {
        self.run_until(what, |viewer| viewer.harness.state().app.as_ref().is_some_and(&condition));
    }

    #[track_caller]
    pub fn wait_for_picture(&mut self) {
        self.wait_until("there is a picture", |app| app.textures.iter().flatten().count() > 0);
    }

    /// Waits until a text or a control has these words in it.
    #[track_caller]
    pub fn wait_for_label(&mut self, words: &str) {
        self.run_until(words, |viewer| viewer.harness.query_all_by_label_contains(words).next().is_some());
        // A new dialog finds its size and its place in its first frames.
        self.harness.run_steps(2);
    }

    /// The control with this label. A text beside it may have the same words. Of several, it is the last one drawn.
    #[track_caller]
    pub fn control<'a>(&'a self, label: &'a str) -> Node<'a> {
        self.harness.get_all(by().label(label).predicate(|node| node.role() != Role::Label)).last().unwrap()
    }

    /// Whether a text or a control has exactly this label.
    pub fn has(&self, label: &str) -> bool {
        self.harness.query_all_by_label(label).next().is_some()
    }

    #[track_caller]
    fn scroll_to(&mut self, label: &str) {
        self.control(label).scroll_to_me();
        self.harness.run_steps(3);
    }

    #[track_caller]
    pub fn click(&mut self, label: &str) {
        self.scroll_to(label);
        self.control(label).click();
        self.harness.run_steps(4);
    }

    #[track_caller]
    pub fn slide(&mut self, label: &str, value: f64) {
        self.harness.get_by_role_and_label(Role::Slider, label).set_value_accesskit(value);
        self.harness.run_steps(2);
    }

    /// Replaces the text of a field.
    #[track_caller]
    pub fn type_into(&mut self, label: &str, text: &str) {
        self.control(label).focus();
        self.harness.run_steps(2);
        self.harness.key_press_modifiers(Modifiers::COMMAND, Key::A);
        self.harness.key_press(Key::Backspace);
        self.control(label).type_text(text);
        self.harness.run_steps(2);
    }

    pub fn drag(&mut self, from: Pos2, to: Pos2) {
        self.harness.hover_at(from);
        self.harness.drag_at(from);
        self.harness.hover_at(to);
        self.harness.drop_at(to);
        self.harness.run_steps(2);
    }

    /// The middle of the first panel's part of the window.
    pub fn picture_center(&self) -> Pos2 {
        self.app().layout.viewport_rect(0).unwrap().center()
    }

    /// Clicks a control, and returns what that puts on the clipboard.
    #[track_caller]
    pub fn copied_text(&mut self, label: &str) -> String {
        self.scroll_to(label);
        self.control(label).click();
        self.harness.step();
        let copied =
            self.harness.output().platform_output.commands.iter().find_map(|command| match command {
                egui::OutputCommand::CopyText(text) => Some(text.clone()),
                _ => None,
            });
        copied.expect("nothing was copied")
    }

    pub fn copy_command_line(&mut self) -> String {
        self.copied_text("Copy command line")
    }

    /// Writes a file into the test's folder, and returns its path.
    pub fn write(&self, name: &str, content: impl AsRef<[u8]>) -> PathBuf {
        let path = self.folder.path().join(name);
        std::fs::create_dir_all(path.parent().unwrap()).unwrap();
        std::fs::write(&path, content).unwrap();
        path
    }

    pub fn drop_files(&mut self, names: &[&str]) {
        for name in names {
            let dropped = TestDroppedFile(self.folder.path().join(name));
            self.harness.input_mut().dropped_files.push(std::sync::Arc::new(dropped));
        }
    }

    /// In an open save dialog, saves as `name` in the test's folder.
    #[track_caller]
    pub fn save_as(&mut self, name: &str) -> PathBuf {
        self.confirm_name(name, "Save")
    }

    /// In an open dialog, chooses `name` in the test's folder.
    #[track_caller]
    pub fn choose_file(&mut self, name: &str) -> PathBuf {
        self.confirm_name(name, "Open file")
    }

    #[track_caller]
    fn confirm_name(&mut self, name: &str, button: &str) -> PathBuf {
        let path = self.folder.path().join(name);
        self.wait_for_label("File name");
        self.type_into("File name", path.to_str().unwrap());
        self.click(button);
        path
    }

    #[track_caller]
    pub fn wait_for_error(&mut self, words: &str) {
        self.wait_until(words, |app| app.failure.as_ref().is_some_and(|failure| failure.contains(words)));
    }

    /// The emulator's tables are accurate to about a part in ten thousand.
    #[track_caller]
    pub fn wait_for_luminance(&mut self, expected: f64) {
        let nits = |app: &ViewerApp| app.readout.as_ref()?.0[4].split(' ').next()?.parse::<f64>().ok();
        self.point_at_picture();
        self.wait_until("the luminance is right", |app| {
            nits(app).is_some_and(|nits| (nits - expected).abs() < 0.03)
        });
    }

    #[track_caller]
    pub fn wait_for_readout(&mut self, words: &str) {
        self.point_at_picture();
        self.wait_until(words, |app| {
            app.readout.as_ref().is_some_and(|readout| readout.0.join("|").contains(words))
        });
    }

    #[track_caller]
    fn point_at_picture(&mut self) {
        self.wait_until("the viewer is shown", |app| !app.layout.placements.is_empty());
        self.harness.hover_at(self.picture_center());
    }
}
