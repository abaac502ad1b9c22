//! The window's state, and one pass over it.

use super::canvas::{Canvas, Layout};
use super::command;
use super::controls::Controls;
use super::hand::Hand;
use super::keys::{self, Keys};
use super::launch::Launch;
use super::messages::{News, Order, Place, Position, Wish};
use super::overlay::Overlay;
use super::readout::Readout;
use super::state::{Names, Panes, Request, Sight};
use super::textures::Textures;
use super::transport::{self, Transport};
use super::worker::Handle;
use crate::emulator::Processor;
use crate::input::live::{Live, Status};
use crate::panel::Panel;
use crate::show::Setup;
use crate::support::text;
use eframe::egui::{self, Align2, Color32, Context, Frame, Ui, ViewportCommand};
use eframe::egui_wgpu::RenderState;
use std::path::Path;
use std::sync::Arc;
use std::time::{Duration, Instant};

const CONTROLS_WIDTH: f32 = 290.0;
const NOTE_SHOWS_FOR: Duration = Duration::from_secs(5);
/// Neither black nor white, so that the panel's edge shows.
const SURROUND: Color32 = Color32::from_gray(46);

pub struct App {
    pub worker: Handle,
    /// None where nothing is really drawn.
    window: Option<RenderState>,
    /// What is wanted, and what the worker was last told.
    pub wish: Wish,
    sent: Wish,
    names: Names,
    sight: Sight,
    panes: Panes,
    pub layout: Layout,
    live: Option<Arc<Live>>,
    pub hand: Option<Hand>,
    pub textures: Vec<Option<Textures>>,
    place: Place,
    pub position: Position,
    pub readout: Option<Readout>,
    notes: Vec<(String, Instant)>,
    pub failure: Option<String>,
    pub title: String,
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
    pub fn new(launch: Launch, processor: Processor, context: &Context, window: Option<RenderState>) -> Self {
        context.set_theme(egui::Theme::Dark);
        context.all_styles_mut(|style| {
            style.visuals.widgets.noninteractive.fg_stroke.color = Color32::from_gray(200)
        });
        let wish = Wish {
            setup: Setup { compare: false, ..launch.setup.clone() },
            views: Vec::new(),
            with_source: false,
            overlay: Overlay::Off,
            playing: true,
        };
        Self {
            title: title(&wish.setup, &launch.listing.inputs[0]),
            names: Names::new(&launch),
            sight: Sight::new(&launch),
            panes: Panes { controls: true, keys: false },
            worker: Handle::spawn(launch, wish.clone(), processor, context),
            window,
            sent: wish.clone(),
            wish,
            layout: Layout::default(),
            live: None,
            hand: None,
            textures: Vec::new(),
            place: Place::default(),
            position: Position::default(),
            readout: None,
            notes: Vec::new(),
            failure: None,
        }
    }

    pub fn show(&mut self, ui: &mut Ui) {
        let (context, pointed) = (ui.ctx().clone(), self.layout.pointer);
        self.take_news(&context);
        let dropped: Vec<_> = context
            .input(|input| input.raw.dropped_files.iter().map(|file| file.path().to_owned()).collect());
        if !dropped.is_empty() {
            self.worker.send(Order::Open(dropped));
        }
        let Self { wish, names, sight, panes, position, hand, .. } = self;
        hand.iter_mut().for_each(|hand| hand.take(&context, &self.layout, &wish.setup));
        let is_lent = hand.as_ref().is_some_and(|hand| hand.is_on);
        let (pose, requests) = (self.layout.poses.first(), &mut Vec::new());
        if !is_lent {
            Keys { wish, sight, panes, pose, requests }.take(&context);
        }
        if panes.controls {
            let mut controls = Controls { wish, sight, names, pose, requests };
            let panel = egui::Panel::right("controls").resizable(false).exact_size(CONTROLS_WIDTH);
            panel.show(ui, |ui| egui::ScrollArea::vertical().show(ui, |ui| controls.show(ui)));
        }
        let readout = self.readout.as_ref().filter(|_| pointed.is_some());
        let mut transport =
            Transport { wish, panes, hand: hand.as_mut(), place: self.place, position, readout, requests };
        egui::Panel::bottom("transport").exact_size(transport::HEIGHT).show(ui, |ui| transport.show(ui));
        wish.with_source = sight.splitting || sight.source_held;
        egui::CentralPanel::no_frame().show(ui, |ui| {
            self.layout =
                Canvas { wish: &mut self.wish, sight: &mut self.sight, textures: &self.textures, is_lent }
                    .show(ui);
            self.messages(ui);
        });
        keys::list(&context, &mut self.panes.keys);

        self.wish.playing &= !requests.iter().any(|request| matches!(request, Request::Step(_)));
        if self.wish != self.sent {
            self.sent = self.wish.clone();
            self.worker.send(Order::Wish(Box::new(self.wish.clone())));
        }
        requests.drain(..).for_each(|request| self.grant(request, &context));
        if pointed != self.layout.pointer {
            self.worker.send(Order::Point(self.layout.pointer));
        }
        let title = title(&self.wish.setup, &self.names.input);
        if title != self.title {
            self.title.clone_from(&title);
            context.send_viewport_cmd(ViewportCommand::Title(title));
        }
    }

    fn grant(&mut self, request: Request, context: &Context) {
        match request {
            Request::Step(by) => self.worker.send(Order::Step(by)),
            Request::SeekTo(seconds) => self.worker.send(Order::SeekTo(seconds)),
            Request::SeekBy(seconds) => self.worker.send(Order::SeekBy(seconds)),
            Request::Turn(by) => self.worker.send(Order::Turn(by)),
            Request::Save => self.worker.send(Order::Save(self.layout.split_shares.clone())),
            Request::CopyCommandLine => {
                context.copy_text(command::line(
                    &self.names,
                    &self.wish,
                    &self.sight,
                    &self.layout.poses,
                    self.position,
                ));
                self.tell("Copied. Add -o FILE to it to render this view.".to_owned());
                context.request_repaint();
            }
        }
    }

    fn tell(&mut self, note: String) {
        self.notes.push((note, Instant::now()));
        self.notes.drain(..self.notes.len().saturating_sub(3));
    }

    fn take_news(&mut self, context: &Context) {
        let mut newest = None;
        for news in self.worker.news.try_iter().collect::<Vec<_>>() {
            match news {
                News::Pictures(tiles, position) => (newest, self.position) = (Some(tiles), position),
                News::Readout(readout) => self.readout = readout,
                News::Showing(name, hints, place) => {
                    (self.names.input, self.names.hints, self.place) = (name, *hints, place)
                }
                News::Live(live) => (self.hand, self.live) = (live.clone().and_then(Hand::new), live),
                News::Over => context.send_viewport_cmd(ViewportCommand::Close),
                News::Note(note) => self.tell(note),
                News::Failed(reason) => self.failure = Some(reason),
                News::Recovered => self.failure = None,
            }
        }
        if let Some(tiles) = newest {
            let mut earlier = std::mem::take(&mut self.textures).into_iter();
            let load = |tile: Option<_>| {
                let earlier = earlier.next().flatten();
                tile.map(|tile| Textures::load(context, self.window.as_ref(), tile, earlier))
            };
            self.textures = tiles.into_iter().map(load).collect();
            self.worker.send(Order::Drawn);
        }
    }

    /// Why a live input's picture stands still.
    pub fn waiting(&self) -> Option<String> {
        match self.live.as_ref()?.feed.status() {
            Status::Waiting(reason) => Some(text::one_line(&reason)),
            Status::Ended(_, None) => Some("The input has ended.".to_owned()),
            _ => None,
        }
    }

    fn messages(&mut self, ui: &Ui) {
        self.notes.retain(|(_, since)| since.elapsed() < NOTE_SHOWS_FOR);
        if let Some((_, since)) = self.notes.first() {
            ui.request_repaint_after(NOTE_SHOWS_FOR.saturating_sub(since.elapsed()));
        }
        let waiting = self.waiting();
        if self.notes.is_empty() && self.failure.is_none() && waiting.is_none() {
            return;
        }
        let room = ui.max_rect();
        let area = egui::Area::new(ui.scope_id().with("messages"))
            .pivot(Align2::LEFT_BOTTOM)
            .fixed_pos(room.left_bottom() + egui::vec2(12.0, -12.0));
        area.show(ui.ctx(), |ui| {
            ui.set_max_width((room.width() - 40.0).max(40.0));
            for note in self.notes.iter().map(|(note, _)| note).chain(&waiting) {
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
