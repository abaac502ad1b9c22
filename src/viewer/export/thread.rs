//! The thread that writes an exported file. The file gets its name only when it is complete, so an error or a
//! cancellation leaves no partial file, and keeps an older file of that name.

use super::progress::ExportProgress;
use super::report;
use super::request::{ExportKind, ExportRequest};
use super::snapshot::ExportSnapshot;
use crate::output::picture_file::{self, BitDepth};
use crate::output::{self, Chroma, OutputFile, OutputKind};
use crate::playback::{MultiPanelPlayer, RenderJob};
use crate::support::error::{Error, InFile, Result};
use crate::support::{self, write_file};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;
use std::thread::JoinHandle;

/// A running or finished export. Dropping it cancels the export.
pub struct ExportThread {
    progress: Arc<ExportProgress>,
    thread: Option<JoinHandle<()>>,
}

impl ExportThread {
    /// Starts to write the file. Any error, also that of `snapshot`, is reported through the request's progress.
    pub fn start(request: ExportRequest, snapshot: Result<ExportSnapshot>) -> Self {
        let progress = Arc::clone(&request.progress);
        let work = move || {
            let result = catch_unwind(AssertUnwindSafe(|| write(&request, &snapshot?)));
            let stopped = |_| Err(Error::Failed("the export has stopped unexpectedly".to_owned()));
            request.progress.finish(result.unwrap_or_else(stopped));
        };
        let thread = support::reader_thread().spawn(work).inspect_err(|error| {
            progress.finish(Err(Error::Failed(format!("cannot start a thread: {error}"))));
        });
        Self { thread: thread.ok(), progress }
    }
}

impl Drop for ExportThread {
    /// Waits for the thread, so that its ffmpeg process and its unfinished file are gone before the program ends.
    fn drop(&mut self) {
        self.progress.cancel();
        if let Some(thread) = self.thread.take() {
            let _ = thread.join();
        }
    }
}

/// Writes the file, and returns the remarks about it.
fn write(request: &ExportRequest, snapshot: &ExportSnapshot) -> Result<Vec<String>> {
    let ExportRequest { kind, path, progress, .. } = request;
    if path.is_file() {
        output::check_not_an_input(path, &snapshot.files_read())?;
    } else if path.exists() {
        // Writing to a named pipe could wait for ever, and could not be cancelled.
        return Err(Error::file(path, "this is not a regular file; choose another name"));
    }
    match kind {
        ExportKind::PictureAsShown | ExportKind::FullSizePicture => write_picture(request, snapshot)?,
        ExportKind::Video => write_video(request, snapshot)?,
        ExportKind::Report => return report::write_report(path, snapshot, progress),
    }
    Ok(Vec::new())
}

fn write_picture(request: &ExportRequest, snapshot: &ExportSnapshot) -> Result<()> {
    let Some(picture) = &snapshot.picture else {
        return Err(Error::Failed("there is no picture on screen".to_owned()));
    };
    let OutputKind::Still(format) = OutputFile::single_file(&request.path)?.kind else {
        return Err(Error::file(&request.path, "this is not the name of a picture"));
    };
    format.check_size(picture.dimensions()).in_file(&request.path)?;
    let bytes = picture_file::encode(picture, format, BitDepth::Eight).in_file(&request.path)?;
    request.progress.check_not_cancelled()?;
    write_file(&request.path, &bytes)
}

fn write_video(request: &ExportRequest, snapshot: &ExportSnapshot) -> Result<()> {
    let ExportSnapshot { setup, diagnostics, .. } = snapshot;
    // The input can have changed while the save dialog was open.
    let input = snapshot.input.as_ref().filter(|input| input.live().is_none() && setup.needs_video(input));
    let input = input.ok_or_else(|| Error::Failed("there is no video on screen".to_owned()))?;
    let job = RenderJob {
        output: OutputFile::single_file(&request.path)?,
        view: snapshot.view,
        range: snapshot.time_range,
        sixteen_bits: false,
        chroma: Chroma::default(),
    };
    let mut player = MultiPanelPlayer::new(setup, input, &snapshot.device, diagnostics)?;
    job.run_cancellable(&mut player, input, diagnostics, &|done, expected| match expected {
        // The expected number is an estimate, and can be too low.
        Some(expected) if done <= expected => {
            request.progress.advance(done as f32 / expected as f32, format!("Frame {done} of {expected}"))
        }
        _ => request.progress.advance(if expected.is_some() { 1.0 } else { 0.0 }, format!("Frame {done}")),
    })
}
