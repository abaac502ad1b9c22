//! Draws in a child process with a bound on time, memory and stack.
//!
//! A few hundred bytes of SVG can ask for any amount of each, in more ways than can be listed.
//! Each message between the two is a line of JSON and then bytes: the SVG in, and its pixels or its links out.

use super::draw::{self, Drawn};
use super::remarks::Remarks;
use super::{linked_files, omissions};
use crate::input::framing::{Fit, Framing};
use crate::support::Child;
use crate::support::notes::Notes;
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
const TIME: Duration = Duration::from_secs(15);
const MEMORY_BYTES: u64 = 2 << 30;
const STACK_BYTES: usize = 4 << 20;
const MOST_NOTES: usize = 40;

/// False in a test binary, which would not answer to the command.
static IS_THE_PROGRAM: AtomicBool = AtomicBool::new(false);

/// What the child process is to do with an SVG.
#[derive(Serialize, Deserialize)]
enum Request {
    Draw { canvas: [usize; 2], fit: Fit, background: [u8; 3] },
    ListLinkedFiles,
}

/// The child's answer to a request to draw. The pixels follow it.
#[derive(Serialize, Deserialize)]
struct Reply {
    notes: Vec<String>,
    size: Result<[usize; 2], String>,
}

fn ask<T: DeserializeOwned>(request: &Request, bytes: &[u8], name: &Path) -> Result<(T, Vec<u8>), String> {
    let child = std::env::current_exe().and_then(|program| {
        let mut command = Command::new(program);
        command.arg(COMMAND).arg(name).env("RUST_BACKTRACE", "0");
        Child::spawn(command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped()))
    });
    let mut child = child.map_err(|error| format!("cannot start the process that draws it: {error}"))?;
    let reply = send(child.0.stdin.take().expect("the input was piped"), request, bytes)
        .and_then(|()| receive(child.0.stdout.take().expect("the output was piped")));
    reply.map_err(|_| {
        let mut last_words = String::new();
        let _ = child.0.stderr.take().expect("the errors were piped").read_to_string(&mut last_words);
        cause_of_death(&last_words)
    })
}

/// Empty for an SVG that cannot be parsed within the limits. Drawing it fails too, and says why.
pub fn list_linked_files(bytes: &[u8], name: &Path) -> Vec<PathBuf> {
    if !IS_THE_PROGRAM.load(Ordering::Relaxed) {
        return linked_files::list(bytes, name);
    }
    let (files, _) = ask::<Vec<OsString>>(&Request::ListLinkedFiles, bytes, name).unwrap_or_default();
    files.into_iter().map(PathBuf::from).collect()
}

pub fn draw(bytes: &[u8], name: &Path, framing: &Framing, notes: &Notes) -> Result<Drawn, String> {
    if !IS_THE_PROGRAM.load(Ordering::Relaxed) {
        return draw::draw(bytes, framing, &Remarks::new(name, notes));
    }
    let request = Request::Draw { canvas: framing.canvas, fit: framing.fit, background: framing.background };
    let (reply, rgb) = ask::<Reply>(&request, bytes, name)?;
    let size = reply.size?;
    if rgb.len() != 3 * size[0] * size[1] {
        return Err(cause_of_death(""));
    }
    reply.notes.iter().take(MOST_NOTES).for_each(|note| notes.say(note));
    if let more @ 1.. = reply.notes.len().saturating_sub(MOST_NOTES) {
        Remarks::new(name, notes).say(format!("{more} more notes are not shown"));
    }
    Ok(Drawn { size, rgb })
}

fn cause_of_death(last_words: &str) -> String {
    if last_words.contains("overflowed its stack") {
        "its clip paths, masks, patterns or other references are nested too deep to draw".to_owned()
    } else if last_words.contains("memory allocation") || last_words.contains("capacity overflow") {
        let limit = MEMORY_BYTES >> 30;
        format!(
            "drawing it takes too much memory (the limit is {limit} GiB); look for a huge pattern, filter or picture"
        )
    } else {
        "the renderer failed on it; export it as PNG".to_owned()
    }
}

/// Gives a status if this process is the child. If not, it may start children from now on.
pub fn serve_if_asked() -> Option<ExitCode> {
    let arguments: Vec<_> = std::env::args_os().skip(1).collect();
    match &arguments[..] {
        [command, name] if command == COMMAND => {
            Some(if serve(name.into()).is_ok() { ExitCode::SUCCESS } else { ExitCode::FAILURE })
        }
        _ => {
            IS_THE_PROGRAM.store(true, Ordering::Relaxed);
            None
        }
    }
}

fn serve(name: PathBuf) -> io::Result<()> {
    Child::confine_self(MEMORY_BYTES);
    let (request, bytes) = receive(io::stdin())?;
    match request {
        Request::Draw { canvas, fit, background } => {
            serve_pixels(bytes, &name, Framing { canvas, fit, background, refresh_hz: 0.0 })
        }
        Request::ListLinkedFiles => {
            let files = in_time(move || linked_files::list(&bytes, &name))?.unwrap_or_default();
            // Unlike a path, an `OsString` goes into JSON even if it is not UTF-8.
            let files: Vec<_> = files.into_iter().map(OsString::from).collect();
            send(io::stdout().lock(), &files, &[])
        }
    }
}

/// The child keeps the time itself, so it ends even if its parent is killed.
fn in_time<T: Send + 'static>(
    work: impl FnOnce() -> T + Send + 'static,
) -> io::Result<Result<T, RecvTimeoutError>> {
    let (finish, finished) = mpsc::channel();
    std::thread::Builder::new().stack_size(STACK_BYTES).spawn(move || drop(finish.send(work())))?;
    Ok(finished.recv_timeout(TIME))
}

fn serve_pixels(bytes: Vec<u8>, name: &Path, framing: Framing) -> io::Result<()> {
    let (say, said) = mpsc::channel();
    let remarks = Remarks::new(name, &Notes::new(move |note| drop(say.send(note.to_owned()))));
    omissions::relay_warnings(remarks.clone());
    let drawn = in_time(move || draw::draw(&bytes, &framing, &remarks))?.unwrap_or_else(|error| {
        Err(match error {
            RecvTimeoutError::Timeout => {
                format!("drawing it takes over the limit of {} seconds; export it as PNG", TIME.as_secs())
            }
            RecvTimeoutError::Disconnected => cause_of_death(""),
        })
    });
    let (size, rgb) = match drawn {
        Ok(Drawn { size, rgb }) => (Ok(size), rgb),
        Err(reason) => (Err(reason), Vec::new()),
    };
    send(io::stdout().lock(), &Reply { notes: said.try_iter().collect(), size }, &rgb)
}

fn send(mut pipe: impl Write, header: &impl Serialize, body: &[u8]) -> io::Result<()> {
    writeln!(pipe, "{}", serde_json::to_string(header)?)?;
    pipe.write_all(body)?;
    pipe.flush()
}

fn receive<T: DeserializeOwned>(pipe: impl Read) -> io::Result<(T, Vec<u8>)> {
    let (mut pipe, mut header, mut body) = (BufReader::new(pipe), String::new(), Vec::new());
    pipe.read_line(&mut header)?;
    pipe.read_to_end(&mut body)?;
    Ok((serde_json::from_str(&header)?, body))
}
