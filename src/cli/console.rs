//! Results on standard output; notes, progress and errors on standard error.

use crate::support::diagnostics::Diagnostics;
use crate::support::error::{Error, Result};
use indicatif::{ProgressBar, ProgressDrawTarget, ProgressStyle};
use std::io::Write;
use std::path::Path;
use std::time::Duration;

/// Work that is over sooner shows no bar.
const PROGRESS_BAR_DELAY: Duration = Duration::from_millis(700);
const STEPS_PER_INPUT: u64 = 1000;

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

    /// The bar is drawn only on a terminal.
    pub fn show_frame_progress(&self, done: u64, expected: Option<u64>) {
        if self.bar.position() == 0 || self.bar.length() != expected {
            let template = match expected {
                Some(_) => "{wide_bar} {pos}/{len} frames, {eta} left",
                None => "{spinner} {pos} frames",
            };
            self.set_template(template);
            expected.into_iter().for_each(|expected| self.bar.set_length(expected));
        }
        self.move_bar_to(done);
    }

    /// `done` counts the parts of films too.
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

    /// An error that does not end the run.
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
    let message = match error {
        Error::Invalid { option, reason } => format!("{option}: {reason}"),
        Error::Gpu(reason) => format!("{reason}; use --backend cpu"),
        _ => error.to_string(),
    };
    print_to_stderr(&format!("panelemu: {message}"));
}

/// One line on standard error. If nobody is listening, there is nobody to tell that either.
pub fn print_to_stderr(line: &str) {
    let _ = writeln!(std::io::stderr(), "{}", crate::support::text::one_line(line));
}

/// A closed pipe is no error: its reader has what it wanted, and the exit status must still give the verdict.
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

/// Runs `probe` with standard error shut. Mesa's drivers print false alarms while they are listed.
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
