//! Starts `ffmpeg` or `ffprobe`, reads its log on a second thread, and reports why it failed.

use super::log::FfmpegLog;
use crate::support::child::ChildProcess;
use crate::support::error::{Error, Result};
use std::ffi::{OsStr, OsString};
use std::io::{BufRead, BufReader, ErrorKind, Read};
use std::path::Path;
use std::process::{Command, Stdio};
use std::thread::JoinHandle;

/// Options to put before each input, so that a playlist or a link in a file cannot reach the network.
pub const FILES_ONLY: [&str; 2] = ["-protocol_whitelist", "file"];
/// The oldest supported release of ffmpeg, as major and minor version. Older ones lack `-fps_mode`.
const MIN_FFMPEG_VERSION: [u32; 2] = [5, 1];
/// The version of libavformat in that release. It is used for builds of ffmpeg that have no version number.
const MIN_LIBAVFORMAT_VERSION: [u32; 2] = [59, 27];

/// A path as a `file:` URL, which ffmpeg cannot mistake for an option or another protocol.
pub fn file_url(path: &Path) -> OsString {
    let mut url = OsString::from("file:");
    url.push(path);
    url
}

/// A command for `ffmpeg` or `ffprobe`, with piped output and a log in the form that this module can parse.
pub fn command(program: &str, log_level: &str) -> Command {
    let mut command = Command::new(program);
    command.args(["-hide_banner", "-loglevel", &format!("repeat+level+{log_level}")]);
    command.env("AV_LOG_FORCE_NOCOLOR", "1").env_remove("AV_LOG_FORCE_COLOR").env_remove("FFREPORT");
    command.stdin(Stdio::null()).stdout(Stdio::piped()).stderr(Stdio::piped());
    command
}

/// A running `ffmpeg` or `ffprobe`. It is killed when this is dropped.
pub struct FfmpegProcess {
    pub child: ChildProcess,
    program: OsString,
    /// The thread that reads the log. It returns the errors in it.
    log_reader: JoinHandle<Vec<String>>,
}

/// How a run of ffmpeg ended.
#[derive(Default)]
pub struct FfmpegOutcome {
    /// The reason for the failure, or `None` if the exit status says that it succeeded.
    pub failure: Option<String>,
    /// The first few errors in the log, and the last one. A successful run can have some too.
    pub errors: Vec<String>,
    /// The run failed, and this release of the program is older than the oldest that works.
    pub is_too_old: bool,
}

impl FfmpegOutcome {
    /// The best explanation for a run that produced no frame.
    pub fn no_frames_reason(self) -> String {
        self.failure.or(self.errors.into_iter().next()).unwrap_or_else(|| "it has no frames".to_owned())
    }
}

/// A message if `program` is older than the oldest supported release. This starts another process, so it is
/// called only after a failure.
fn too_old_message(program: &OsStr) -> Option<String> {
    let printed = Command::new(program).arg("-version").stdin(Stdio::null()).output().ok()?.stdout;
    let printed = String::from_utf8_lossy(&printed);
    let name = printed.split_whitespace().nth(2)?;
    let parse_version = |text: &str| {
        let (major, rest) = text.trim_start_matches('n').split_once('.')?;
        let minor = rest.trim_start().split(|c: char| !c.is_ascii_digit()).next()?;
        Some([major.trim().parse().ok()?, minor.parse().ok()?])
    };
    let is_old = match parse_version(name) {
        Some(version) => version < MIN_FFMPEG_VERSION,
        None => {
            let library = printed.lines().find_map(|line| line.strip_prefix("libavformat"))?;
            parse_version(library)? < MIN_LIBAVFORMAT_VERSION
        }
    };
    let [major, minor] = MIN_FFMPEG_VERSION;
    is_old.then(|| format!("{} {name} is too old; install {major}.{minor} or later", program.display()))
}

impl FfmpegProcess {
    /// Starts `command`. `for_file` is the file that an error message names. `on_line` gets each line of the
    /// log.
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
        let mut log = FfmpegLog::for_command(command);
        let log_reader = std::thread::spawn(move || {
            let lines = stderr.into_iter().flat_map(|stderr| BufReader::new(stderr).split(b'\n'));
            for line in lines.map_while(|line| line.ok()) {
                log.process_line(&String::from_utf8_lossy(&line), &mut on_line);
            }
            log.errors
        });
        Ok(Self { child, program: command.get_program().to_owned(), log_reader })
    }

    /// Waits for the process to end.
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

    /// Waits for the process to end, and returns its standard output too.
    pub fn wait_with_output(mut self) -> (Vec<u8>, FfmpegOutcome) {
        let mut printed = Vec::new();
        if let Some(mut stdout) = self.child.0.stdout.take() {
            // A failed read leaves the output cut short, which its reader notices.
            let _ = stdout.read_to_end(&mut printed);
        }
        (printed, self.finish())
    }
}
