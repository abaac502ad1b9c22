//! Several inputs, each written to a file of its own.
//!
//! A few lanes take whole inputs in turn, so that one's decoding overlaps another's encoding. Each lane bakes
//! its emulators once and keeps them; nothing else outlives an input, so memory does not grow with their number.

use super::destination::Target;
use super::render::Progress;
use super::{Job, Part, Setup, Show};
use crate::emulator::Processor;
use crate::emulator::settings::View;
use crate::input::{Hints, Input, folder};
use crate::output::{Chroma, Output};
use crate::support::error::{Error, Result};
use crate::support::notes::Notes;
use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::mpsc::{self, Receiver, Sender};

/// Each lane holds a decoded picture, which may be huge. The kernels use all cores anyway.
const MOST_LANES: usize = 4;

pub struct Batch<'a> {
    pub setup: &'a Setup,
    pub hints: &'a Hints,
    pub processor: &'a Processor,
    pub notes: &'a Notes,
    pub view: View,
    pub part: Part,
    pub sixteen_bits: bool,
    pub chroma: Chroma,
}

/// What a lane says of the input with this index.
enum Report {
    ShareDone(usize, f64),
    Ended(usize, Result<()>),
}

impl Batch<'_> {
    /// `progress` hears how many inputs are done, with parts of films, and `failed` of each bad one, in their order.
    /// An error is one that no input could escape.
    pub fn run(
        &self,
        work: &[(PathBuf, Target)],
        progress: impl Fn(f64),
        failed: impl FnMut(Error),
    ) -> Result<()> {
        let lanes = match self.processor {
            // One more than the cores, for the time that is spent waiting for the disk.
            Processor::Cpu => (rayon::current_num_threads() + 1).min(MOST_LANES).min(work.len()),
            // One lane keeps a GPU busy, and each more would hold a panel's textures.
            Processor::Gpu(..) => 1,
        };
        let (next, (reporter, reports)) = (&AtomicUsize::new(0), mpsc::channel());
        std::thread::scope(|scope| {
            let spawn = |reporter: Sender<Report>| {
                crate::support::reader_thread()
                    .spawn_scoped(scope, move || self.lane(work, next, &reporter))
                    .map_err(|error| Error::Failed(format!("cannot start a thread: {error}")))
            };
            let lanes: Vec<_> = std::iter::repeat_n(reporter, lanes).map(spawn).collect();
            relay(reports, progress, failed);
            let join = |lane: std::thread::ScopedJoinHandle<_>| {
                lane.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))
            };
            // A lane that found no memory has taken no input, so any one that ran has finished the work.
            lanes.into_iter().map(|lane| lane.and_then(join)).reduce(Result::or).unwrap_or(Ok(()))
        })
    }

    fn lane(&self, work: &[(PathBuf, Target)], next: &AtomicUsize, reporter: &Sender<Report>) -> Result<()> {
        let mut show = Show::idle(self.setup, self.processor)?;
        show.prepare(&self.view)?;
        loop {
            let index = next.fetch_add(1, Ordering::Relaxed);
            let Some((name, target)) = work.get(index) else { return Ok(()) };
            let progress = |done: u64, expected: Option<u64>| {
                let share = expected.map_or(0.0, |expected| done as f64 / expected.max(done) as f64);
                let _ = reporter.send(Report::ShareDone(index, share));
            };
            let result = self.render(&mut show, name, target, &progress).map_err(|error| error.about(name));
            let _ = reporter.send(Report::Ended(index, result));
        }
    }

    fn render(&self, show: &mut Show, name: &Path, target: &Target, progress: Progress) -> Result<()> {
        let input = Input::open(name, &folder::hints_for(name, self.hints), self.notes)?;
        let moves = self.setup.moves(&input);
        let output = Output::single_file(target.name(moves))?;
        output.protect(&self.setup.files(&input))?;
        if moves && self.sixteen_bits {
            self.notes.say("--depth 16 is for the pictures; the films have 8 bits");
        }
        show.load(&input, self.notes)?;
        let Self { view, part, chroma, .. } = *self;
        let job = Job { output, view, part, sixteen_bits: self.sixteen_bits && !moves, chroma };
        job.run(show, &input, self.notes, progress)
    }
}

/// Passes the lanes' reports on until they have all ended.
fn relay(reports: Receiver<Report>, progress: impl Fn(f64), mut failed: impl FnMut(Error)) {
    let (mut under_way, mut out_of_turn, mut turn) = (BTreeMap::new(), BTreeMap::new(), 0);
    for report in reports {
        match report {
            Report::ShareDone(index, share) => drop(under_way.insert(index, share)),
            Report::Ended(index, result) => {
                under_way.remove(&index);
                out_of_turn.insert(index, result);
            }
        }
        while let Some(result) = out_of_turn.remove(&turn) {
            result.unwrap_or_else(&mut failed);
            turn += 1;
        }
        progress((turn + out_of_turn.len()) as f64 + under_way.values().sum::<f64>());
    }
}
