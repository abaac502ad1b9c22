//! Renders an SVG in a child process that has limits on time, memory and stack.
//!
//! A few hundred bytes of SVG can use any amount of these, in more ways than could be checked in advance. The child
//! is this program, started with a hidden command. Each message is one line of JSON followed by bytes: the SVG goes
//! to the child, and its RGB pixels or the list of its linked files come back.

use super::diagnostics::SvgDiagnostics;
use super::render::{self, RenderedSvg};
use super::{linked_files, unsupported};
use crate::content::framing::{Fit, Framing};
use crate::support::ChildProcess;
use crate::support::diagnostics::Diagnostics;
use crate::support::geometry::Size;
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use std::ffi::OsString;
use std::io::{self, BufRead, BufReader, Read, Write};
use std::path::{Path, PathBuf};
use std::process::{Command, ExitCode, Stdio};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::Duration;

const COMMAND: &str = "draw-svg";
const MAX_TIME: Duration = Duration::from_secs(15);
const MAX_MEMORY_BYTES: u64 = 2 << 30;
const STACK_BYTES: usize = 4 << 20;
const MAX_NOTES: usize = 40;

/// Whether the running executable understands the hidden command. A test binary does not, so it renders in-process.
static CAN_SPAWN_SELF: AtomicBool = AtomicBool::new(false);

/// What the child process is to do with an SVG.
#[derive(Serialize, Deserialize)]
enum SvgRenderRequest {
    Draw { canvas: [usize; 2], fit: Fit, background: [u8; 3] },
    ListLinkedFiles,
}

/// The JSON line with which the child process answers a request to render an SVG.
#[derive(Serialize, Deserialize)]
struct SvgRenderReply {
    notes: Vec<String>,
    /// The size of the picture that follows and the SVG's own size, or the reason why there is no picture.
    sizes: Result<([usize; 2], [f64; 2]), String>,
}

/// Starts a child process and sends it one request. Returns the JSON line of its answer, and the bytes after it.
fn ask<T: DeserializeOwned>(
    request: &SvgRenderRequest,
    bytes: &[u8],
    name: &Path,
) -> Result<(T, Vec<u8>), String> {
    let child = std::env::current_exe().and_then(|program| {
        let mut command = Command::new(program);
        command.arg(COMMAND).arg(name).env("RUST_BACKTRACE", "0");
        ChildProcess::spawn(command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped()))
    });
    let mut child = child.map_err(|error| format!("cannot start the process that draws it: {error}"))?;
    let reply = send(child.0.stdin.take().expect("the input was piped"), request, bytes)
        .and_then(|()| receive(child.0.stdout.take().expect("the output was piped")));
    reply.map_err(|_| {
        let mut stderr = String::new();
        let _ = child.0.stderr.take().expect("the errors were piped").read_to_string(&mut stderr);
        explain_crash(&stderr)
    })
}

/// Lists an SVG's linked files in a child process. The list is empty if the SVG cannot be parsed within the limits;
/// rendering then fails too, and gives the reason.
pub fn list_linked_files(bytes: &[u8], name: &Path) -> Vec<PathBuf> {
    if !CAN_SPAWN_SELF.load(Ordering::Relaxed) {
        return linked_files::list(bytes, name);
    }
    let (files, _) =
        ask::<Vec<OsString>>(&SvgRenderRequest::ListLinkedFiles, bytes, name).unwrap_or_default();
    files.into_iter().map(PathBuf::from).collect()
}

/// Renders an SVG in a child process, and passes on the child's notes.
pub fn render(
    bytes: &[u8],
    name: &Path,
    framing: &Framing,
    diagnostics: &Diagnostics,
) -> Result<RenderedSvg, String> {
    if !CAN_SPAWN_SELF.load(Ordering::Relaxed) {
        return render::render(bytes, framing, &SvgDiagnostics::new(name, diagnostics));
    }
    let request = SvgRenderRequest::Draw {
        canvas: framing.canvas.into(),
        fit: framing.fit,
        background: framing.background,
    };
    let (reply, rgb) = ask::<SvgRenderReply>(&request, bytes, name)?;
    let (size, content_size) = reply.sizes?;
    let size = Size::from(size);
    if rgb.len() != 3 * size.area() {
        return Err(explain_crash(""));
    }
    for note in reply.notes.iter().take(MAX_NOTES) {
        diagnostics.note(note);
    }
    if reply.notes.len() > MAX_NOTES {
        let more = reply.notes.len() - MAX_NOTES;
        SvgDiagnostics::new(name, diagnostics).note(format!("{more} more notes are not shown"));
    }
    Ok(RenderedSvg { size, content_size, rgb })
}

/// Returns a message for the user, from what a child that crashed wrote to standard error.
fn explain_crash(stderr: &str) -> String {
    if stderr.contains("overflowed its stack") {
        "its clip paths, masks, patterns or other references are nested too deep to draw".to_owned()
    } else if stderr.contains("memory allocation") || stderr.contains("capacity overflow") {
        let limit = MAX_MEMORY_BYTES >> 30;
        format!(
            "drawing it takes too much memory (the limit is {limit} GiB); look for a huge pattern, filter or picture"
        )
    } else {
        "the renderer failed on it; export it as PNG".to_owned()
    }
}

/// Must be called when the program starts. If this process is the child, it renders and returns the exit status.
///
/// Otherwise it returns `None`, and SVGs are rendered in child processes from then on.
pub fn serve_if_asked() -> Option<ExitCode> {
    let arguments: Vec<_> = std::env::args_os().skip(1).collect();
    match &arguments[..] {
        [command, name] if command == COMMAND => {
            Some(if serve(name.into()).is_ok() { ExitCode::SUCCESS } else { ExitCode::FAILURE })
        }
        _ => {
            CAN_SPAWN_SELF.store(true, Ordering::Relaxed);
            None
        }
    }
}

/// The child's side: answers one request.
fn serve(name: PathBuf) -> io::Result<()> {
    ChildProcess::limit_own_memory(MAX_MEMORY_BYTES);
    let (request, bytes) = receive(io::stdin())?;
    match request {
        SvgRenderRequest::Draw { canvas, fit, background } => {
            serve_pixels(bytes, &name, Framing { canvas: canvas.into(), fit, background, refresh_hz: 0.0 })
        }
        SvgRenderRequest::ListLinkedFiles => {
            let files = in_time(move || linked_files::list(&bytes, &name))?.unwrap_or_default();
            // Unlike a path, an `OsString` goes into JSON even if it is not UTF-8.
            let files: Vec<_> = files.into_iter().map(OsString::from).collect();
            send(io::stdout().lock(), &files, &[])
        }
    }
}

/// Runs `work` on a thread with a limited stack, and gives up after `MAX_TIME`.
///
/// The child enforces this limit itself, so it ends even if its parent is killed.
fn in_time<T: Send + 'static>(
    work: impl FnOnce() -> T + Send + 'static,
) -> io::Result<Result<T, RecvTimeoutError>> {
    let (result_sender, result_receiver) = mpsc::channel();
    std::thread::Builder::new().stack_size(STACK_BYTES).spawn(move || drop(result_sender.send(work())))?;
    Ok(result_receiver.recv_timeout(MAX_TIME))
}

/// Renders the SVG, and writes the reply and the pixels to standard output.
fn serve_pixels(bytes: Vec<u8>, name: &Path, framing: Framing) -> io::Result<()> {
    let (note_sender, note_receiver) = mpsc::channel();
    let svg_diagnostics =
        SvgDiagnostics::new(name, &Diagnostics::new(move |note| drop(note_sender.send(note.to_owned()))));
    unsupported::forward_resvg_warnings(svg_diagnostics.clone());
    let rendered =
        in_time(move || render::render(&bytes, &framing, &svg_diagnostics))?.unwrap_or_else(|error| {
            Err(match error {
                RecvTimeoutError::Timeout => {
                    format!(
                        "drawing it takes over the limit of {} seconds; export it as PNG",
                        MAX_TIME.as_secs()
                    )
                }
                RecvTimeoutError::Disconnected => explain_crash(""),
            })
        });
    let (sizes, rgb) = match rendered {
        Ok(RenderedSvg { size, content_size, rgb }) => (Ok((size.into(), content_size)), rgb),
        Err(reason) => (Err(reason), Vec::new()),
    };
    send(io::stdout().lock(), &SvgRenderReply { notes: note_receiver.try_iter().collect(), sizes }, &rgb)
}

fn send(mut pipe: impl Write, header: &impl Serialize, body: &[u8]) -> io::Result<()> {
    writeln!(pipe, "{}", serde_json::to_string(header)?)?;
    pipe.write_all(body)?;
    pipe.flush()
}

fn receive<T: DeserializeOwned>(pipe: impl Read) -> io::Result<(T, Vec<u8>)> {
    let mut pipe = BufReader::new(pipe);
    let mut header = String::new();
    let mut body = Vec::new();
    pipe.read_line(&mut header)?;
    pipe.read_to_end(&mut body)?;
    Ok((serde_json::from_str(&header)?, body))
}
