//! Renders several inputs, each to its own file.
//!
//! A few worker threads each take one whole input at a time, so that decoding one input overlaps encoding
//! another. Each worker creates its emulators once and reuses them. Nothing else is kept between inputs, so
//! memory does not grow with the number of inputs.

use super::destination::OutputPaths;
use super::render::ProgressCallback;
use super::{MultiPanelPlayer, RenderJob, TimeRange};
use crate::emulator::ComputeDevice;
use crate::emulator::settings::View;
use crate::input::{Input, InputOptions, folder};
use crate::output::{Chroma, OutputFile};
use crate::support::diagnostics::Diagnostics;
use crate::support::error::{Error, Result};
use crate::viewing::PlaybackSetup;
use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::mpsc::{self, Receiver, Sender};

/// Each worker holds a decoded picture, which may be huge. More would not be faster, because the emulator
/// already uses all cores.
const MAX_WORKERS: usize = 4;

/// Renders a list of inputs to files, all with the same panels and settings.
pub struct BatchRenderer<'a> {
    pub setup: &'a PlaybackSetup,
    pub options: &'a InputOptions,
    pub device: &'a ComputeDevice,
    pub diagnostics: &'a Diagnostics,
    pub view: View,
    pub range: TimeRange,
    /// Whether still images get 16 bits per colour. Videos always have 8.
    pub sixteen_bits: bool,
    pub chroma: Chroma,
}

/// A message from a worker thread about one input, which it names by its index in the list of jobs.
enum BatchEvent {
    /// This fraction of the input, from 0 to 1, is done.
    Progress(usize, f64),
    Finished(usize, Result<()>),
}

impl BatchRenderer<'_> {
    /// Renders each job, which is an input and the paths for its result.
    ///
    /// `progress` gets the number of finished inputs, plus a fraction for videos in progress. `on_failure`
    /// gets the error of each input that fails, in the order of the jobs. This function itself fails only if
    /// no worker could run.
    pub fn run(
        &self,
        jobs: &[(PathBuf, OutputPaths)],
        progress: impl Fn(f64),
        on_failure: impl FnMut(Error),
    ) -> Result<()> {
        let worker_count = match self.device {
            // One extra worker fills the time that the others spend waiting for the disk.
            ComputeDevice::Cpu => (rayon::current_num_threads() + 1).min(MAX_WORKERS).min(jobs.len()),
            // One worker keeps a GPU busy, and each extra one would need its own textures.
            ComputeDevice::Gpu(..) => 1,
        };
        let next_job = &AtomicUsize::new(0);
        let (sender, events) = mpsc::channel();
        std::thread::scope(|scope| {
            let spawn = |sender: Sender<BatchEvent>| {
                crate::support::reader_thread()
                    .spawn_scoped(scope, move || self.run_worker(jobs, next_job, &sender))
                    .map_err(|error| Error::Failed(format!("cannot start a thread: {error}")))
            };
            let workers: Vec<_> = std::iter::repeat_n(sender, worker_count).map(spawn).collect();
            forward_events(events, progress, on_failure);
            let join = |worker: std::thread::ScopedJoinHandle<_>| {
                worker.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))
            };
            // A worker that failed to start, for example for lack of memory, took no job. So if any worker
            // succeeded, all jobs are done.
            workers.into_iter().map(|worker| worker.and_then(join)).reduce(Result::or).unwrap_or(Ok(()))
        })
    }

    /// Takes jobs one after another until none is left.
    fn run_worker(
        &self,
        jobs: &[(PathBuf, OutputPaths)],
        next_job: &AtomicUsize,
        sender: &Sender<BatchEvent>,
    ) -> Result<()> {
        let mut player = MultiPanelPlayer::without_input(self.setup, self.device)?;
        // A view that cannot be shown is one error for all inputs, unless each input decides the rotation.
        if !self.setup.auto_rotate {
            player.prepare(&self.view)?;
        }
        loop {
            let index = next_job.fetch_add(1, Ordering::Relaxed);
            let Some((name, output_paths)) = jobs.get(index) else { return Ok(()) };
            let progress = |done: u64, expected: Option<u64>| {
                let fraction = expected.map_or(0.0, |expected| done as f64 / expected.max(done) as f64);
                let _ = sender.send(BatchEvent::Progress(index, fraction));
            };
            let result = self
                .render(&mut player, name, output_paths, &progress)
                .map_err(|error| error.for_input(name));
            let _ = sender.send(BatchEvent::Finished(index, result));
        }
    }

    fn render(
        &self,
        player: &mut MultiPanelPlayer,
        name: &Path,
        output_paths: &OutputPaths,
        progress: ProgressCallback,
    ) -> Result<()> {
        let input = Input::open(name, &folder::options_for(name, self.options), self.diagnostics)?;
        let is_video = self.setup.needs_video(&input);
        let output = OutputFile::single_file(output_paths.path(is_video))?;
        output.check_not_an_input(&self.setup.files_read(&input))?;
        if is_video && self.sixteen_bits {
            self.diagnostics.note("--depth 16 applies to still images only; the videos have 8 bits");
        }
        player.load(&input, self.diagnostics)?;
        let Self { view, range, chroma, .. } = *self;
        let job = RenderJob { output, view, range, sixteen_bits: self.sixteen_bits && !is_video, chroma };
        job.run(player, &input, self.diagnostics, progress)
    }
}

/// Turns the workers' events into calls of `progress` and `on_failure`, until all workers have ended.
///
/// A result that arrives early is held back, so that failures are reported in the order of the jobs.
fn forward_events(events: Receiver<BatchEvent>, progress: impl Fn(f64), mut on_failure: impl FnMut(Error)) {
    let mut in_progress = BTreeMap::new();
    let mut finished_early = BTreeMap::new();
    let mut next_to_report = 0;
    for event in events {
        match event {
            BatchEvent::Progress(index, fraction) => {
                in_progress.insert(index, fraction);
            }
            BatchEvent::Finished(index, result) => {
                in_progress.remove(&index);
                finished_early.insert(index, result);
            }
        }
        while let Some(result) = finished_early.remove(&next_to_report) {
            if let Err(error) = result {
                on_failure(error);
            }
            next_to_report += 1;
        }
        progress((next_to_report + finished_early.len()) as f64 + in_progress.values().sum::<f64>());
    }
}
