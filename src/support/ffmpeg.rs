//! Running `ffmpeg` and `ffprobe`, and reading what they say.

use super::child::Child;
use crate::support::error::{Error, Result};
use std::ffi::OsString;
use std::io::{BufRead, BufReader, ErrorKind, Read};
use std::path::Path;
use std::process::{Command, Stdio};
use std::thread::JoinHandle;

/// Before each input, so that a playlist or a reference in a file cannot reach the network.
pub const FILES_ONLY: [&str; 2] = ["-protocol_whitelist", "file"];
const ERRORS_KEPT: usize = 8;

/// A name that cannot be taken for an option or a protocol.
pub fn file_url(path: &Path) -> OsString {
    let mut url = OsString::from("file:");
    url.push(path);
    url
}

pub fn command(program: &str, log_level: &str) -> Command {
    let mut command = Command::new(program);
    command.args(["-hide_banner", "-loglevel", &format!("repeat+level+{log_level}")]);
    command.env("AV_LOG_FORCE_NOCOLOR", "1").env_remove("AV_LOG_FORCE_COLOR").env_remove("FFREPORT");
    command.stdin(Stdio::null()).stdout(Stdio::piped()).stderr(Stdio::piped());
    command
}

pub struct Running {
    pub child: Child,
    log: JoinHandle<Vec<String>>,
}

/// How a run ended: whether it says that it succeeded, and its first and last errors.
#[derive(Default)]
pub struct Outcome {
    pub failure: Option<String>,
    pub errors: Vec<String>,
}

impl Running {
    /// `for_file` is what the work is for. `listen` hears each line of the log.
    pub fn start(
        command: &mut Command,
        for_file: &Path,
        mut listen: impl FnMut(&str) + Send + 'static,
    ) -> Result<Self> {
        let mut child = Child::spawn(command).map_err(|error| {
            let program = command.get_program().to_string_lossy();
            let reason = match error.kind() {
                ErrorKind::NotFound => format!(
                    "video needs {program}, which is not installed; get it with `apt install ffmpeg`, \
                     `brew install ffmpeg` or from ffmpeg.org"
                ),
                _ => format!("cannot start {program}: {error}"),
            };
            Error::file(for_file, reason)
        })?;
        let stderr = child.0.stderr.take();
        let log = std::thread::spawn(move || {
            let mut errors = Vec::new();
            for line in stderr
                .into_iter()
                .flat_map(|stderr| BufReader::new(stderr).split(b'\n'))
                .map_while(|line| line.ok())
            {
                let line = String::from_utf8_lossy(&line);
                listen(&line);
                if let Some(error) = as_error(&line).filter(|error| !errors.contains(error)) {
                    errors.truncate(ERRORS_KEPT - 1);
                    errors.push(error);
                }
            }
            errors
        });
        Ok(Self { child, log })
    }

    pub fn finish(mut self) -> Outcome {
        let status = self.child.wait();
        let errors = self.log.join().unwrap_or_default();
        let failure = match status {
            Ok(status) if status.success() => None,
            Ok(status) if errors.is_empty() => Some(format!("it ended with {status}")),
            Ok(_) => Some(errors[..errors.len().min(2)].join("; ")),
            Err(error) => Some(error.to_string()),
        };
        Outcome { failure, errors }
    }

    /// Waits for the end, and gives all that was printed.
    pub fn output(mut self) -> (Vec<u8>, Outcome) {
        let mut printed = Vec::new();
        if let Some(mut stdout) = self.child.0.stdout.take() {
            // A failed read leaves the output cut short, which its reader notices.
            let _ = stdout.read_to_end(&mut printed);
        }
        (printed, self.finish())
    }
}

/// The text of a log line that reports an error, without the level or a file's name.
fn as_error(line: &str) -> Option<String> {
    let untagged = !line.contains("] ") && !line.starts_with(' ') && !line.trim().is_empty();
    let text = match ["[error] ", "[fatal] ", "[panic] "].iter().find_map(|level| line.split_once(level)) {
        Some((before, _)) if before.contains("[info]") => return None,
        Some((_, text)) => text,
        None if untagged || line.contains("Packet corrupt") => line.rsplit("] ").next()?,
        None => return None,
    };
    let text = if text.starts_with("file:") { text.rsplit(": ").next()? } else { text };
    // Frames are timed by the filter's log, so the raw muxer's view of their times does not matter.
    (!text.contains("non monotonically increasing")).then(|| text.trim().to_owned())
}
