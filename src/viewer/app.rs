//! The window's state, and one pass over it.

use super::camera::{Camera, Pose, WHOLE, Zoom};
use super::canvas::Textures;
use super::messages::{News, Order, Position, Wish};
use super::overlay::Overlay;
use super::readout::Readout;
use super::worker::Handle;
use super::{Launch, transport};
use crate::emulator::Processor;
use crate::emulator::settings::View;
use crate::input::Hints;
use crate::panel::Panel;
use crate::show::Setup;
use crate::support::text;
use eframe::egui::{self, Align2, Color32, Context, Frame, Ui, ViewportCommand};
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

const CONTROLS_WIDTH: f32 = 290.0;
const NOTE_SHOWS_FOR: Duration = Duration::from_secs(5);
/// Neither black nor white, so that the panel's edge shows.
const SURROUND: Color32 = Color32::from_gray(46);

pub struct App {
    pub worker: Handle,
    /// What is wanted, and what the worker was last told.
    pub wish: Wish,
    sent: Wish,
    pub models: Vec<PathBuf>,
    /// The panels to choose from, each with its name on a command line.
    pub offered: Vec<(PathBuf, Panel)>,
    pub input_name: PathBuf,
    pub hints: Hints,
    /// The exposure and the stage; crop and zoom come from the camera.
    pub view: View,
    pub camera: Camera,
    pub monitor_dpi: Option<f64>,
    pub poses: Vec<Pose>,
    pub textures: Vec<Option<Textures>>,
    pub position: Position,
    pub pointer: Option<(usize, [usize; 2])>,
    pub readout: Option<Readout>,
    pub splitting: bool,
    pub split: f32,
    pub split_shares: Vec<f32>,
    pub source_held: bool,
    pub showing_controls: bool,
    pub showing_keys: bool,
    notes: Vec<(String, Instant)>,
    pub failure: Option<String>,
    title: String,
}

pub fn title(setup: &Setup, input: &Path) -> String {
    let names: Vec<_> = setup.panels.iter().map(Panel::name).collect();
    text::one_line(&format!(
        "{} - {} - panelemu",
        names.join(", "),
        input.file_name().unwrap_or_default().display()
    ))
}

/// Room for the panels at one to one, if the monitor has it.
pub fn window_size(setup: &Setup) -> [f32; 2] {
    let [width, height] =
        setup.settings.rotation.turn_size(setup.panels[0].resolution()).map(|side| side as f32);
    [
        (width * setup.panels.len() as f32 + CONTROLS_WIDTH).clamp(1000.0, 1900.0),
        (height + transport::HEIGHT).clamp(680.0, 1140.0),
    ]
}

impl App {
    pub fn new(launch: Launch, processor: Processor, context: &Context) -> Self {
        context.set_theme(egui::Theme::Dark);
        context.all_styles_mut(|style| {
            style.visuals.widgets.noninteractive.fg_stroke.color = Color32::from_gray(200)
        });
        let Launch { setup, models, view, .. } = launch.clone();
        let mut offered: Vec<_> = models.iter().cloned().zip(setup.panels.iter().cloned()).collect();
        let is_new = |panel: &Panel| setup.panels.iter().all(|given| given.figures != panel.figures);
        offered.extend(
            Panel::built_in().into_iter().filter(is_new).map(|panel| (panel.file_stem().into(), panel)),
        );

        let size = setup.settings.rotation.turn_size(setup.panels[0].resolution()).map(|side| side as f64);
        let mut camera = Camera::showing(WHOLE);
        if let Some(crop) = view.crop {
            camera.zoom = Zoom::Fit([0, 1].map(|i| crop.size[i] as f64 / size[i]));
            camera.centre = [0, 1].map(|i| (crop.origin[i] as f64 + crop.size[i] as f64 / 2.0) / size[i]);
        }
        if launch.zoom_given {
            camera.zoom = Zoom::Fixed(view.zoom);
        }
        let splitting = setup.compare;
        let wish = Wish {
            setup: Setup { compare: false, ..setup },
            views: Vec::new(),
            with_source: false,
            overlay: Overlay::Off,
            playing: true,
        };
        Self {
            title: title(&wish.setup, &launch.input.name),
            input_name: launch.input.name.clone(),
            hints: launch.hints.clone(),
            monitor_dpi: launch.monitor_dpi,
            worker: Handle::spawn(launch, wish.clone(), processor, context),
            sent: wish.clone(),
            wish,
            models,
            offered,
            view,
            camera,
            poses: Vec::new(),
            textures: Vec::new(),
            position: Position::default(),
            pointer: None,
            readout: None,
            splitting,
            split: 0.5,
            split_shares: Vec::new(),
            source_held: false,
            showing_controls: true,
            showing_keys: false,
            notes: Vec::new(),
            failure: None,
        }
    }

    pub fn show(&mut self, ui: &mut Ui) {
        let (context, pointed) = (ui.ctx().clone(), self.pointer);
        self.take_news(&context);
        if let Some(path) =
            context.input(|input| input.raw.dropped_files.first().map(|file| file.path().to_owned()))
        {
            self.worker.send(Order::Open(path));
        }
        self.keys(&context);
        if self.showing_controls {
            let panel = egui::Panel::right("controls").resizable(false).exact_size(CONTROLS_WIDTH);
            panel.show(ui, |ui| egui::ScrollArea::vertical().show(ui, |ui| self.controls(ui)));
        }
        egui::Panel::bottom("transport").exact_size(transport::HEIGHT).show(ui, |ui| self.transport(ui));
        self.wish.with_source = self.splitting || self.source_held;
        egui::CentralPanel::no_frame().show(ui, |ui| {
            self.canvas(ui);
            self.messages(ui);
        });
        self.key_list(&context);

        self.send_wish();
        if pointed != self.pointer {
            self.worker.send(Order::Point(self.pointer));
        }
        let title = title(&self.wish.setup, &self.input_name);
        if title != self.title {
            self.title.clone_from(&title);
            context.send_viewport_cmd(ViewportCommand::Title(title));
        }
    }

    fn send_wish(&mut self) {
        if self.wish != self.sent {
            self.sent = self.wish.clone();
            self.worker.send(Order::Wish(Box::new(self.wish.clone())));
        }
    }

    pub fn step(&mut self, by: i64) {
        self.wish.playing = false;
        self.send_wish();
        self.worker.send(Order::Step(by));
    }

    pub fn save(&self) {
        self.worker.send(Order::Save(self.split_shares.clone()));
    }

    pub fn tell(&mut self, note: String) {
        self.notes.push((note, Instant::now()));
        self.notes.drain(..self.notes.len().saturating_sub(3));
    }

    fn take_news(&mut self, context: &Context) {
        let mut newest = None;
        for news in self.worker.news.try_iter().collect::<Vec<_>>() {
            match news {
                News::Pictures(tiles, position) => (newest, self.position) = (Some(tiles), position),
                News::Readout(readout) => self.readout = readout,
                News::Opened(name) if name == self.input_name => {}
                News::Opened(name) => {
                    (self.input_name, self.hints.fps, self.hints.wires) = (name, None, Vec::new())
                }
                News::Note(note) => self.tell(note),
                News::Failed(reason) => self.failure = Some(reason),
                News::Recovered => self.failure = None,
            }
        }
        if let Some(tiles) = newest {
            let mut earlier = std::mem::take(&mut self.textures).into_iter();
            let load = |tile: Option<_>| {
                let earlier = earlier.next().flatten();
                tile.map(|tile| Textures::load(context, tile, earlier))
            };
            self.textures = tiles.into_iter().map(load).collect();
            self.worker.send(Order::Drawn);
        }
    }

    fn messages(&mut self, ui: &Ui) {
        self.notes.retain(|(_, since)| since.elapsed() < NOTE_SHOWS_FOR);
        if let Some((_, since)) = self.notes.first() {
            ui.request_repaint_after(NOTE_SHOWS_FOR.saturating_sub(since.elapsed()));
        }
        if self.notes.is_empty() && self.failure.is_none() {
            return;
        }
        let room = ui.max_rect();
        let area = egui::Area::new(ui.scope_id().with("messages"))
            .pivot(Align2::LEFT_BOTTOM)
            .fixed_pos(room.left_bottom() + egui::vec2(12.0, -12.0));
        area.show(ui.ctx(), |ui| {
            ui.set_max_width((room.width() - 40.0).max(40.0));
            for (note, _) in &self.notes {
                Frame::popup(ui.style()).show(ui, |ui| ui.label(note));
            }
            let red = Frame::popup(ui.style()).fill(Color32::from_rgb(110, 24, 24));
            let dismissed = self.failure.as_ref().is_some_and(|failure| {
                red.show(ui, |ui| {
                    ui.colored_label(Color32::WHITE, failure);
                    ui.button("Dismiss").clicked()
                })
                .inner
            });
            self.failure.take_if(|_| dismissed);
        });
    }
}

impl eframe::App for App {
    fn ui(&mut self, ui: &mut Ui, _: &mut eframe::Frame) {
        self.show(ui);
    }

    fn clear_color(&self, _: &egui::Visuals) -> [f32; 4] {
        SURROUND.to_normalized_gamma_f32()
    }
}
