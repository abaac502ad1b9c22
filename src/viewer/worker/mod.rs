//! The thread that runs the show, so that the window never waits for it.

mod inputs;
mod live;
mod pictures;
mod states;

use super::launch::Launch;
use super::messages::{News, Order, Place, Wish};
use super::overlay::Marker;
use super::readout::Readout;
use crate::emulator::Processor;
use crate::emulator::picture::Picture;
use crate::emulator::settings::View;
use crate::input::Input;
use crate::show::{Player, Show};
use crate::support::error::{Error, Result};
use crate::support::notes::Notes;
use eframe::egui;
use live::Following;
use states::{Delivery, Pace, Pictures, Reading, WATCH_EVERY, Watch};
use std::collections::HashMap;
use std::sync::mpsc::{self, Receiver, RecvTimeoutError, Sender};
use std::thread::JoinHandle;
use std::time::{Duration, Instant};

/// Long enough that a control which is being dragged gets quick pictures, not exact ones.
const EXACT_AFTER: Duration = Duration::from_millis(60);

pub struct Handle {
    orders: Sender<Order>,
    pub news: Receiver<News>,
    thread: Option<JoinHandle<()>>,
}

impl Handle {
    pub fn spawn(launch: Launch, wish: Wish, processor: Processor, context: &egui::Context) -> Self {
        let ((orders, inbox), (outbox, news)) = (mpsc::channel(), mpsc::channel());
        let post = Post { outbox, context: context.clone(), to_self: orders.clone() };
        let work = move || Worker::new(launch, wish, processor, post).run(&inbox);
        Self { orders, news, thread: crate::support::reader_thread().spawn(work).ok() }
    }

    pub fn send(&self, order: Order) {
        let _ = self.orders.send(order);
    }

    /// Gives the thread to the caller, who must join it after this handle is dropped.
    pub fn take_thread(&mut self) -> Option<JoinHandle<()>> {
        self.thread.take()
    }
}

impl Drop for Handle {
    /// Waits, so that the worker's ffmpeg and spooled files are gone before the program is.
    fn drop(&mut self) {
        self.send(Order::Quit);
        let _ = self.thread.take().map(JoinHandle::join);
    }
}

#[derive(Clone)]
struct Post {
    outbox: Sender<News>,
    context: egui::Context,
    to_self: Sender<Order>,
}

impl Post {
    fn send(&self, news: News) {
        let _ = self.outbox.send(news);
        self.context.request_repaint();
    }
}

struct Worker {
    launch: Launch,
    processor: Processor,
    post: Post,
    wish: Wish,
    place: Place,
    is_waiting_to_open: bool,
    /// Inputs that were stepped past and cannot be read a second time, by their index.
    piped: HashMap<usize, Input>,
    show: Option<Show>,
    /// Each panel's last picture, so that only what changes is painted.
    canvases: Vec<Picture>,
    marker: Marker,
    watch: Watch,
    following: Option<Following>,
    pointer: Option<(usize, [usize; 2])>,
    /// The output frame that is wanted.
    frame: u64,
    /// Known once the end has been run into.
    end: Option<u64>,
    pace: Pace,
    pictures: Pictures,
    delivery: Delivery,
    reading: Reading,
}

impl Worker {
    fn new(mut launch: Launch, wish: Wish, processor: Processor, post: Post) -> Self {
        let (console, window) = (launch.notes.clone(), post.clone());
        launch.notes = Notes::new(move |note| {
            console.say(note);
            window.send(News::Note(note.to_owned()));
        });
        let processor = processor.telling(&launch.notes);
        let mut worker = Self {
            watch: Watch::new(&launch.listing.inputs[0]),
            launch,
            processor,
            post,
            wish,
            place: Place::default(),
            is_waiting_to_open: false,
            piped: HashMap::new(),
            show: None,
            canvases: Vec::new(),
            marker: Marker::default(),
            following: None,
            pointer: None,
            frame: 0,
            end: None,
            pace: Pace::new(),
            pictures: Pictures::Outdated,
            delivery: Delivery::Drawn,
            reading: Reading::Current(Instant::now()),
        };
        worker.frame = worker.first_frame();
        worker.begin();
        worker
    }

    fn run(mut self, inbox: &Receiver<Order>) {
        loop {
            let first = match inbox.recv_timeout(self.patience()) {
                Err(RecvTimeoutError::Disconnected) => return,
                order => order.ok(),
            };
            let quiet = first.is_none();
            for order in first.into_iter().chain(inbox.try_iter()) {
                if matches!(order, Order::Quit) {
                    return;
                }
                let result = self.obey(order);
                self.report(result);
            }
            let result = self.load().and(self.follow()).and_then(|()| self.work(quiet));
            self.report(result);
        }
    }

    fn report(&mut self, result: Result<()>) {
        if let Err(error) = result {
            self.post.send(News::Failed(error.to_string()));
        }
    }

    fn sub_steps(&self) -> u64 {
        self.wish.setup.settings.slow_motion as u64
    }

    fn frames_a_second(&self) -> f64 {
        self.wish.setup.refresh_hz() * self.sub_steps() as f64
    }

    fn first_frame(&self) -> u64 {
        self.launch.part.first_refresh(self.wish.setup.refresh_hz()) * self.sub_steps()
    }

    fn moves(&self) -> bool {
        self.launch.input.as_ref().is_some_and(|input| self.wish.setup.moves(input))
    }

    fn seconds(&self) -> Option<f64> {
        self.launch.input.as_ref()?.seconds(self.wish.setup.refresh_hz())
    }

    fn is_playing(&self) -> bool {
        self.wish.playing && self.moves() && !self.pictures.have_failed() && !self.is_at_rest()
    }

    fn period(&self) -> Duration {
        Duration::from_secs_f64(self.wish.setup.refresh_hz().recip())
    }

    /// How long there is nothing to do unless an order comes.
    fn patience(&self) -> Duration {
        match (self.pictures, self.is_playing(), self.delivery) {
            (Pictures::Outdated | Pictures::Retrying, ..) => Duration::ZERO,
            (_, true, Delivery::Drawn) => self.pace.until_next(self.period()).min(WATCH_EVERY),
            (Pictures::Rough, false, _) => EXACT_AFTER,
            _ => WATCH_EVERY,
        }
    }

    fn obey(&mut self, order: Order) -> Result<()> {
        match order {
            Order::Wish(wish) => {
                let seconds = self.frame as f64 / self.frames_a_second();
                let earlier = std::mem::replace(&mut self.wish, *wish);
                if earlier.playing != self.wish.playing {
                    self.pace.restart();
                }
                if earlier.setup != self.wish.setup {
                    (self.frame, self.end) = ((seconds * self.frames_a_second() + 1e-6) as u64, None);
                }
                self.pictures.outdate();
            }
            Order::Point(pointer) => {
                self.pointer = pointer;
                self.reading.outdate();
            }
            Order::Step(by) => self.seek(self.frame.saturating_add_signed(by)),
            Order::SeekTo(seconds) => self.seek((seconds * self.frames_a_second()) as u64),
            Order::SeekBy(seconds) => {
                self.seek(self.frame.saturating_add_signed((seconds * self.frames_a_second()) as i64))
            }
            Order::Turn(by) => self.turn(by),
            Order::Open(names) => self.take_dropped(&names)?,
            Order::Save(splits) => {
                let name = self.save(&splits)?;
                self.post.send(News::Note(format!("Saved {}", name.display())));
            }
            Order::Drawn => self.delivery = Delivery::Drawn,
            Order::Look | Order::Quit => {}
        }
        Ok(())
    }

    fn seek(&mut self, frame: u64) {
        // Live time only goes on, but a pause can step back through the last changes.
        if self.following.is_some() && self.wish.playing {
            return self.pictures.outdate();
        }
        let end =
            self.end.or(self.seconds().map(|seconds| (seconds * self.frames_a_second()).round() as u64));
        self.frame = frame.min(end.map_or(u64::MAX, |end| end.saturating_sub(1)));
        self.pace.restart();
        self.pictures.outdate();
    }

    fn work(&mut self, quiet: bool) -> Result<()> {
        if self.is_playing() && self.delivery == Delivery::Drawn {
            let behind = self.pace.catch_up(self.period());
            // A live input has no frames to skip, and a jump would lose its smear.
            let behind = if self.following.is_some() { behind.min(2) } else { behind };
            if behind > 0 {
                self.frame += behind;
                self.pictures.outdate();
            }
        }
        let exactly = quiet && self.pictures == Pictures::Rough && !self.is_playing();
        if self.pictures.are_due() || exactly {
            let made = self.advance(exactly).and_then(|made| self.publish(made).map(|()| made));
            let earlier = std::mem::replace(&mut self.pictures, made.clone().unwrap_or(Pictures::Failed));
            made?;
            if earlier.have_failed() {
                self.post.send(News::Recovered);
            }
        }
        if self.reading.is_due(self.is_playing()) && !self.pictures.have_failed() {
            let read = |((panel, pixel), show): ((usize, _), &mut Show)| {
                Readout::take(&mut show.players.get_mut(panel)?.emulator, pixel).ok()
            };
            self.post.send(News::Readout(self.pointer.zip(self.show.as_mut()).and_then(read)));
            self.reading = Reading::Current(Instant::now());
        }
        Ok(())
    }

    /// Brings the show to the wanted setup and frame: `exactly`, or as quickly as may be.
    fn advance(&mut self, exactly: bool) -> Result<Pictures> {
        let Some(input) = &self.launch.input else { return Ok(Pictures::Exact) };
        let (setup, notes) = (&self.wish.setup, &self.launch.notes);
        let (sub_steps, first, moves, playing) =
            (self.sub_steps(), self.first_frame(), self.moves(), self.is_playing());
        let retuned = self.show.as_mut().map(|show| show.retune(setup, notes)).transpose()?;
        let show = match &mut self.show {
            Some(show) if retuned == Some(true) => show,
            show => {
                self.pace.restart();
                show.insert(Show::new(setup, input, &self.processor, notes)?)
            }
        };
        for (player, view) in show.players.iter_mut().zip(&self.wish.views) {
            // Only what is on screen plays. Once paused, a look elsewhere brings in the whole panel, and just once.
            match view {
                Some(view) if playing => player.focus_on(view)?,
                Some(view) if !player.emulator.has_in_focus(view)? => player.focus_on(&View::default())?,
                _ => {}
            }
        }
        if !moves {
            return show.hold().map(|_| Pictures::Exact);
        }
        let most = self
            .launch
            .part
            .most_frames(setup.refresh_hz(), sub_steps)
            .filter(|_| playing && self.following.is_none());
        let step = if exactly { Player::go_to } else { Player::hurry_to };
        while most.is_some_and(|most| self.frame >= first + most)
            || !show.each(|player| step(player, self.frame / sub_steps))?
        {
            if self.frame == 0 {
                return Err(Error::file(&input.name, "it has no frames"));
            }
            self.end = (!playing).then_some(self.frame);
            self.frame = match playing {
                true if self.frame > first => first,
                false if show.players[0].shown().is_some_and(|shown| shown < self.frame / sub_steps) => {
                    show.players[0].shown().unwrap_or(0) * sub_steps
                }
                _ => 0,
            };
            show.each(|player| step(player, self.frame / sub_steps))?;
            self.pace.restart();
        }
        Ok(if show.players.iter().all(Player::is_exact) { Pictures::Exact } else { Pictures::Rough })
    }
}
