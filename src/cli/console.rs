//! Prints results to standard output, and notes, progress and errors to standard error.

use crate::support::advice::MessagePlace;
use crate::support::diagnostics::Diagnostics;
use crate::support::error::{Error, Result};
use indicatif::{ProgressBar, ProgressDrawTarget, ProgressStyle};
use std::io::Write;
use std::path::Path;
use std::time::Duration;

/// The progress bar appears only after this long, so that short jobs show none.
const PROGRESS_BAR_DELAY: Duration = Duration::from_millis(700);
/// The bar counts in whole steps, so each input gets many in order to show progress within a video.
const STEPS_PER_INPUT: u64 = 1000;

/// Owns the progress bar, and prints notes and errors without disturbing it.
///
/// The bar is drawn only if standard error is a terminal.
pub struct Console {
    pub diagnostics: Diagnostics,
    bar: ProgressBar,
}

impl Console {
    pub fn new() -> Self {
        let bar = ProgressBar::hidden();
        let bar_for_notes = bar.clone();
        Self {
            diagnostics: Diagnostics::new(move |note| {
                bar_for_notes.suspend(|| print_to_stderr(&format!("note: {note}")))
            }),
            bar,
        }
    }

    /// Shows how many frames are done, and how many are `expected` if that is known.
    pub fn show_frame_progress(&self, done: u64, expected: Option<u64>) {
        if self.bar.position() == 0 || self.bar.length() != expected {
            let template = match expected {
                Some(_) => "{wide_bar} {pos}/{len} frames, {eta} left",
                None => "{spinner} {pos} frames",
            };
            self.set_template(template);
            if let Some(expected) = expected {
                self.bar.set_length(expected);
            }
        }
        self.move_bar_to(done);
    }

    /// Shows how many of `count` inputs are done. A video in progress adds a fraction to `done`.
    pub fn show_input_progress(&self, done: f64, count: usize) {
        if self.bar.length().is_none() {
            self.set_template("{wide_bar} {msg} inputs, {eta} left");
            self.bar.set_length(count as u64 * STEPS_PER_INPUT);
        }
        self.bar.set_message(format!("{}/{count}", done as u64));
        self.move_bar_to((done * STEPS_PER_INPUT as f64) as u64);
    }

    pub fn end_progress(&self) {
        self.bar.finish_and_clear();
    }

    /// Prints an error that does not end the run.
    pub fn report_error(&self, error: &Error) {
        self.bar.suspend(|| print_error(error));
    }

    fn set_template(&self, template: &str) {
        self.bar.set_style(
            ProgressStyle::with_template(template).unwrap_or_else(|_| ProgressStyle::default_bar()),
        );
    }

    fn move_bar_to(&self, done: u64) {
        if self.bar.is_hidden() && self.bar.elapsed() > PROGRESS_BAR_DELAY {
            self.bar.set_draw_target(ProgressDrawTarget::stderr());
        }
        self.bar.set_position(done);
    }
}

impl Drop for Console {
    fn drop(&mut self) {
        self.end_progress();
    }
}

/// Prints an error in the command line's terms: with the option that caused it, or the one that avoids it.
pub fn print_error(error: &Error) {
    let message = error.message().wording(MessagePlace::Terminal);
    print_to_stderr(&format!("panelemu: {message}"));
}

/// Prints one line to standard error. A failure is ignored, because there is nowhere left to report it.
pub fn print_to_stderr(line: &str) {
    let _ = writeln!(std::io::stderr(), "{}", crate::support::text::one_line(line));
}

/// Writes to standard output. A closed pipe is not an error: its reader has read enough, and the exit status
/// must still say whether a test passed.
pub fn print(text: impl AsRef<[u8]>) -> Result<()> {
    let mut stdout = std::io::stdout();
    match stdout.write_all(text.as_ref()).and_then(|()| stdout.flush()) {
        Err(error) if error.kind() != std::io::ErrorKind::BrokenPipe => {
            Err(Error::writing(Path::new("standard output"), error))
        }
        _ => Ok(()),
    }
}

pub fn print_json(value: &impl serde::Serialize) -> Result<()> {
    print(serde_json::to_string_pretty(value).map_err(|error| Error::Failed(error.to_string()))? + "\n")
}

/// Runs `action` with standard error sent to `/dev/null`. Mesa's drivers print harmless errors while the GPUs
/// are being listed.
pub fn with_stderr_silenced<T>(action: impl FnOnce() -> T) -> T {
    #[cfg(unix)]
    if let (Ok(original_stderr), Ok(null)) =
        (rustix::io::fcntl_dupfd_cloexec(std::io::stderr(), 3), std::fs::File::create("/dev/null"))
    {
        let _ = rustix::stdio::dup2_stderr(&null);
        let result = action();
        let _ = rustix::stdio::dup2_stderr(&original_stderr);
        return result;
    }
    action()
}
