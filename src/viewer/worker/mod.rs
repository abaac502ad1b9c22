//! The thread that runs the show, so that the window never waits for it.

mod pictures;

use super::Launch;
use super::messages::{News, Order, Wish};
use super::overlay::Marker;
use super::readout::Readout;
use crate::emulator::Processor;
use crate::input::{Hints, Input};
use crate::show::{Player, Show};
use crate::support::error::{Error, Result};
use crate::support::notes::Notes;
use eframe::egui;
use std::path::Path;
use std::sync::mpsc::{self, Receiver, RecvTimeoutError, Sender};
use std::thread::JoinHandle;
use std::time::{Duration, Instant, SystemTime};

const WATCH_EVERY: Duration = Duration::from_millis(300);
const READOUT_EVERY: Duration = Duration::from_millis(200);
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
        let post = Post { outbox, context: context.clone() };
        let work = move || Worker::new(launch, wish, processor, post).run(&inbox);
        // As much stack as the main thread has, for the same inputs.
        Self { orders, news, thread: std::thread::Builder::new().stack_size(8 << 20).spawn(work).ok() }
    }

    pub fn send(&self, order: Order) {
        let _ = self.orders.send(order);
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
    show: Option<Show>,
    marker: Marker,
    /// The file's time and length when it was last read, and when that was last checked.
    stamp: (Option<(SystemTime, u64)>, Instant),
    pointer: Option<(usize, [usize; 2])>,
    /// The output frame that is wanted, and while playing, when it was due.
    frame: u64,
    due: Instant,
    /// Known once the end has been run into.
    end: Option<u64>,
    needs_pictures: bool,
    needs_exact: bool,
    needs_readout: bool,
    read_out: Instant,
    dropped: Option<Instant>,
    drawn: bool,
    failed: bool,
}

fn stamp(path: &Path) -> Option<(SystemTime, u64)> {
    path.metadata()
        .ok()
        .filter(|found| found.is_file())
        .and_then(|found| Some((found.modified().ok()?, found.len())))
}

impl Worker {
    fn new(mut launch: Launch, wish: Wish, processor: Processor, post: Post) -> Self {
        let (console, window) = (launch.notes.clone(), post.clone());
        launch.notes = Notes::new(move |note| {
            console.say(note);
            window.send(News::Note(note.to_owned()));
        });
        let now = Instant::now();
        let mut worker = Self {
            stamp: (stamp(&launch.input.name), now),
            launch,
            processor,
            post,
            wish,
            show: None,
            marker: Marker::default(),
            pointer: None,
            frame: 0,
            due: now,
            end: None,
            needs_pictures: true,
            needs_exact: true,
            needs_readout: false,
            read_out: now,
            dropped: None,
            drawn: true,
            failed: false,
        };
        worker.frame = worker.first_frame();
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
            let result = self.watch().and_then(|()| self.work(quiet));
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

    /// In slow motion even a still has something to show: the backlight's flicker, and the dither.
    fn moves(&self) -> bool {
        self.launch.input.moves() || self.sub_steps() > 1
    }

    fn is_playing(&self) -> bool {
        self.wish.playing && self.moves() && !self.failed
    }

    fn period(&self) -> Duration {
        Duration::from_secs_f64(self.wish.setup.refresh_hz().recip())
    }

    /// How long there is nothing to do unless an order comes.
    fn patience(&self) -> Duration {
        match () {
            () if self.needs_pictures => Duration::ZERO,
            () if self.is_playing() && self.drawn => {
                (self.due + self.period()).saturating_duration_since(Instant::now()).min(WATCH_EVERY)
            }
            () if self.needs_exact && !self.is_playing() => EXACT_AFTER,
            () => WATCH_EVERY,
        }
    }

    fn obey(&mut self, order: Order) -> Result<()> {
        match order {
            Order::Wish(wish) => {
                let seconds = self.frame as f64 / self.frames_a_second();
                let earlier = std::mem::replace(&mut self.wish, *wish);
                if earlier.playing != self.wish.playing {
                    self.due = Instant::now();
                }
                if earlier.setup != self.wish.setup {
                    (self.frame, self.end) = ((seconds * self.frames_a_second() + 1e-6) as u64, None);
                }
                self.needs_pictures = true;
            }
            Order::Point(pointer) => (self.pointer, self.needs_readout) = (pointer, true),
            Order::Step(by) => self.seek(self.frame.saturating_add_signed(by)),
            Order::SeekTo(seconds) => self.seek((seconds * self.frames_a_second()) as u64),
            Order::SeekBy(seconds) => {
                self.seek(self.frame.saturating_add_signed((seconds * self.frames_a_second()) as i64))
            }
            Order::Open(path) => {
                let hints = self.wish.setup.hints()?;
                self.open(&path, &hints)?;
                (self.launch.hints, self.launch.part) = (hints, Default::default());
                self.seek(0);
            }
            Order::Save(splits) => {
                let name = self.save(&splits)?;
                self.post.send(News::Note(format!("Saved {}", name.display())));
            }
            Order::Drawn => self.drawn = true,
            Order::Quit => {}
        }
        Ok(())
    }

    fn seek(&mut self, frame: u64) {
        let length = self.launch.input.seconds(self.wish.setup.refresh_hz());
        let end = self.end.or(length.map(|seconds| (seconds * self.frames_a_second()).round() as u64));
        self.frame = frame.min(end.map_or(u64::MAX, |end| end.saturating_sub(1)));
        (self.due, self.needs_pictures) = (Instant::now(), true);
    }

    /// Takes the place of the present input only once it has given a frame.
    fn open(&mut self, path: &Path, hints: &Hints) -> Result<()> {
        let stamped = stamp(path);
        let input = Input::open(path, hints, &self.launch.notes)?;
        let mut show = Show::new(&self.wish.setup, &input, &self.processor, &self.launch.notes)?;
        show.go_to(0)?;
        (self.launch.input, self.show, self.stamp.0, self.end) = (input, Some(show), stamped, None);
        self.seek(self.frame);
        self.post.send(News::Opened(path.to_owned()));
        self.post.send(News::Recovered);
        Ok(())
    }

    fn watch(&mut self) -> Result<()> {
        if self.stamp.1.elapsed() < WATCH_EVERY {
            return Ok(());
        }
        let (name, hints) = (self.launch.input.name.clone(), self.launch.hints.clone());
        let now = stamp(&name);
        let changed = std::mem::replace(&mut self.stamp, (now, Instant::now())).0 != now;
        // Editors save by renaming, so a file that is missing for a moment is no news.
        if changed && now.is_some() { self.open(&name, &hints) } else { Ok(()) }
    }

    fn work(&mut self, quiet: bool) -> Result<()> {
        let behind = (self.due.elapsed().as_secs_f64() / self.period().as_secs_f64()) as u32;
        if self.is_playing() && self.drawn && behind > 0 {
            (self.frame, self.due) = (self.frame + u64::from(behind), self.due + self.period() * behind);
            self.dropped = (behind > 1).then(Instant::now).or(self.dropped);
            self.needs_pictures = true;
        }
        let exactly = quiet && self.needs_exact && !self.needs_pictures && !self.is_playing();
        if std::mem::take(&mut self.needs_pictures) || exactly {
            let result = self.advance(exactly).and_then(|()| self.publish());
            if std::mem::replace(&mut self.failed, result.is_err()) && result.is_ok() {
                self.post.send(News::Recovered);
            }
            self.needs_exact &= result.is_ok();
            result?;
        }
        if self.needs_readout
            && !self.failed
            && (!self.is_playing() || self.read_out.elapsed() > READOUT_EVERY)
        {
            let read = |((panel, pixel), show): ((usize, _), &mut Show)| {
                Readout::take(&mut show.players.get_mut(panel)?.emulator, pixel).ok()
            };
            self.post.send(News::Readout(self.pointer.zip(self.show.as_mut()).and_then(read)));
            (self.needs_readout, self.read_out) = (false, Instant::now());
        }
        Ok(())
    }

    /// Brings the show to the wanted setup and frame: `exactly`, or as quickly as may be.
    fn advance(&mut self, exactly: bool) -> Result<()> {
        let (setup, input, notes) = (&self.wish.setup, &self.launch.input, &self.launch.notes);
        let (sub_steps, first, moves, playing) =
            (self.sub_steps(), self.first_frame(), self.moves(), self.is_playing());
        let retuned = self.show.as_mut().map(|show| show.retune(setup, notes)).transpose()?;
        let show = match &mut self.show {
            Some(show) if retuned == Some(true) => show,
            show => {
                self.due = Instant::now();
                show.insert(Show::new(setup, input, &self.processor, notes)?)
            }
        };
        if !moves {
            self.needs_exact = false;
            return show.hold().map(drop);
        }
        let most = self.launch.part.most_frames(setup.refresh_hz(), sub_steps).filter(|_| playing);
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
            self.due = Instant::now();
        }
        self.needs_exact = !show.players.iter().all(Player::is_exact);
        Ok(())
    }
}
