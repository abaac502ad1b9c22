//! Running `ffmpeg` and `ffprobe`, and reading what they say.

use super::log::FfmpegLog;
use crate::support::child::ChildProcess;
use crate::support::error::{Error, Result};
use std::ffi::{OsStr, OsString};
use std::io::{BufRead, BufReader, ErrorKind, Read};
use std::path::Path;
use std::process::{Command, Stdio};
use std::thread::JoinHandle;

/// Before each input, so that a playlist or a reference in a file cannot reach the network.
pub const FILES_ONLY: [&str; 2] = ["-protocol_whitelist", "file"];
/// Older releases lack `-fps_mode`. The second is the version of its libavformat, for builds that have no number.
const OLDEST: [[u32; 2]; 2] = [[5, 1], [59, 27]];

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

pub struct FfmpegProcess {
    pub child: ChildProcess,
    program: OsString,
    log_reader: JoinHandle<Vec<String>>,
}

/// How a run ended: whether it says that it succeeded, and its first and last errors.
#[derive(Default)]
pub struct FfmpegOutcome {
    pub failure: Option<String>,
    pub errors: Vec<String>,
    /// The run failed, and this release of the program is older than the oldest that works.
    pub is_too_old: bool,
}

impl FfmpegOutcome {
    /// Why there was no frame.
    pub fn no_frames_reason(self) -> String {
        self.failure.or(self.errors.into_iter().next()).unwrap_or_else(|| "it has no frames".to_owned())
    }
}

/// Asked only after a failure, so that a run which works pays nothing for it.
fn too_old_message(program: &OsStr) -> Option<String> {
    let printed = Command::new(program).arg("-version").stdin(Stdio::null()).output().ok()?.stdout;
    let printed = String::from_utf8_lossy(&printed);
    let name = printed.split_whitespace().nth(2)?;
    let numbers = |text: &str| {
        let (major, rest) = text.trim_start_matches('n').split_once('.')?;
        let minor = rest.trim_start().split(|c: char| !c.is_ascii_digit()).next()?;
        Some([major.trim().parse().ok()?, minor.parse().ok()?])
    };
    let library = || numbers(printed.lines().find_map(|line| line.strip_prefix("libavformat"))?);
    let is_old = numbers(name).map(|found| found < OLDEST[0]).or_else(|| Some(library()? < OLDEST[1]))?;
    let [major, minor] = OLDEST[0];
    is_old.then(|| format!("{} {name} is too old; install {major}.{minor} or later", program.display()))
}

impl FfmpegProcess {
    /// `for_file` is what the work is for. `listen` hears each line of the log.
    pub fn start(
        command: &mut Command,
        for_file: &Path,
        mut on_line: impl FnMut(&str) + Send + 'static,
    ) -> Result<Self> {
        let mut child = ChildProcess::spawn(command).map_err(|error| {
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
        let mut log_reader = FfmpegLog::for_command(command);
        let log_reader = std::thread::spawn(move || {
            let lines = stderr.into_iter().flat_map(|stderr| BufReader::new(stderr).split(b'\n'));
            for line in lines.map_while(|line| line.ok()) {
                log_reader.process_line(&String::from_utf8_lossy(&line), &mut on_line);
            }
            log_reader.errors
        });
        Ok(Self { child, program: command.get_program().to_owned(), log_reader })
    }

    pub fn finish(mut self) -> FfmpegOutcome {
        let status = self.child.wait();
        let errors = self.log_reader.join().unwrap_or_default();
        let failure = match status {
            Ok(status) if status.success() => None,
            Ok(status) if errors.is_empty() => Some(format!("it ended with {status}")),
            Ok(_) => Some(errors[..errors.len().min(2)].join("; ")),
            Err(error) => Some(error.to_string()),
        };
        if failure.is_some()
            && let Some(message) = too_old_message(&self.program)
        {
            return FfmpegOutcome { failure: Some(message), errors, is_too_old: true };
        }
        FfmpegOutcome { failure, errors, is_too_old: false }
    }

    /// Waits for the end, and gives all that was printed.
    pub fn wait_with_output(mut self) -> (Vec<u8>, FfmpegOutcome) {
        let mut printed = Vec::new();
        if let Some(mut stdout) = self.child.0.stdout.take() {
            // A failed read leaves the output cut short, which its reader notices.
            let _ = stdout.read_to_end(&mut printed);
        }
        (printed, self.finish())
    }
}
