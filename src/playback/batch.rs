//! Several inputs, each written to a file of its own.
//!
//! A few lanes take whole inputs in turn, so that one's decoding overlaps another's encoding. Each lane bakes
//! its emulators once and keeps them; nothing else outlives an input, so memory does not grow with their number.

use super::destination::OutputPaths;
use super::render::ProgressCallback;
use super::{MultiPanelPlayer, PlaybackSetup, RenderJob, TimeRange};
use crate::emulator::ComputeDevice;
use crate::emulator::settings::View;
use crate::input::{Input, InputOptions, folder};
use crate::output::{Chroma, OutputFile};
use crate::support::diagnostics::Diagnostics;
use crate::support::error::{Error, Result};
use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::mpsc::{self, Receiver, Sender};

/// Each lane holds a decoded picture, which may be huge. The kernels use all cores anyway.
const MAX_WORKERS: usize = 4;

pub struct BatchRenderer<'a> {
    pub setup: &'a PlaybackSetup,
    pub options: &'a InputOptions,
    pub device: &'a ComputeDevice,
    pub diagnostics: &'a Diagnostics,
    pub view: View,
    pub range: TimeRange,
    pub sixteen_bits: bool,
    pub chroma: Chroma,
}

/// What a lane says of the input with this index.
enum BatchEvent {
    Progress(usize, f64),
    Finished(usize, Result<()>),
}

impl BatchRenderer<'_> {
    /// `progress` hears how many inputs are done, with parts of films, and `failed` of each bad one, in their order.
    /// An error is one that no input could escape.
    pub fn run(
        &self,
        jobs: &[(PathBuf, OutputPaths)],
        progress: impl Fn(f64),
        on_failure: impl FnMut(Error),
    ) -> Result<()> {
        let workers = match self.device {
            // One more than the cores, for the time that is spent waiting for the disk.
            ComputeDevice::Cpu => (rayon::current_num_threads() + 1).min(MAX_WORKERS).min(jobs.len()),
            // One lane keeps a GPU busy, and each more would hold a panel's textures.
            ComputeDevice::Gpu(..) => 1,
        };
        let (next_job, (sender, events)) = (&AtomicUsize::new(0), mpsc::channel());
        std::thread::scope(|scope| {
            let spawn = |sender: Sender<BatchEvent>| {
                crate::support::reader_thread()
                    .spawn_scoped(scope, move || self.run_worker(jobs, next_job, &sender))
                    .map_err(|error| Error::Failed(format!("cannot start a thread: {error}")))
            };
            let workers: Vec<_> = std::iter::repeat_n(sender, workers).map(spawn).collect();
            forward_events(events, progress, on_failure);
            let join = |worker: std::thread::ScopedJoinHandle<_>| {
                worker.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))
            };
            // A lane that found no memory has taken no input, so any one that ran has finished the work.
            workers.into_iter().map(|worker| worker.and_then(join)).reduce(Result::or).unwrap_or(Ok(()))
        })
    }

    fn run_worker(
        &self,
        jobs: &[(PathBuf, OutputPaths)],
        next_job: &AtomicUsize,
        sender: &Sender<BatchEvent>,
    ) -> Result<()> {
        let mut player = MultiPanelPlayer::without_input(self.setup, self.device)?;
        player.prepare(&self.view)?;
        loop {
            let index = next_job.fetch_add(1, Ordering::Relaxed);
            let Some((name, target)) = jobs.get(index) else { return Ok(()) };
            let progress = |done: u64, expected: Option<u64>| {
                let fraction = expected.map_or(0.0, |expected| done as f64 / expected.max(done) as f64);
                let _ = sender.send(BatchEvent::Progress(index, fraction));
            };
            let result =
                self.render(&mut player, name, target, &progress).map_err(|error| error.for_input(name));
            let _ = sender.send(BatchEvent::Finished(index, result));
        }
    }

    fn render(
        &self,
        player: &mut MultiPanelPlayer,
        name: &Path,
        target: &OutputPaths,
        progress: ProgressCallback,
    ) -> Result<()> {
        let input = Input::open(name, &folder::options_for(name, self.options), self.diagnostics)?;
        let is_video = self.setup.needs_video(&input);
        let output = OutputFile::single_file(target.path(is_video))?;
        output.check_not_an_input(&self.setup.files_read(&input))?;
        if is_video && self.sixteen_bits {
            self.diagnostics.note("--depth 16 is for the pictures; the films have 8 bits");
        }
        player.load(&input, self.diagnostics)?;
        let Self { view, range, chroma, .. } = *self;
        let job = RenderJob { output, view, range, sixteen_bits: self.sixteen_bits && !is_video, chroma };
        job.run(player, &input, self.diagnostics, progress)
    }
}

/// Passes the lanes' reports on until they have all ended.
fn forward_events(events: Receiver<BatchEvent>, progress: impl Fn(f64), mut on_failure: impl FnMut(Error)) {
    let (mut in_progress, mut finished_early, mut next_to_report) = (BTreeMap::new(), BTreeMap::new(), 0);
    for event in events {
        match event {
            BatchEvent::Progress(index, fraction) => drop(in_progress.insert(index, fraction)),
            BatchEvent::Finished(index, result) => {
                in_progress.remove(&index);
                finished_early.insert(index, result);
            }
        }
        while let Some(result) = finished_early.remove(&next_to_report) {
            result.unwrap_or_else(&mut on_failure);
            next_to_report += 1;
        }
        progress((next_to_report + finished_early.len()) as f64 + in_progress.values().sum::<f64>());
    }
}
