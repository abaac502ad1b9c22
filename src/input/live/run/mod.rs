//! Runs a program on its own X11 screen, which TigerVNC's `Xvnc` serves. This is for Linux only.

mod environment;
mod window_manager;

use super::feed::LiveFeed;
use super::options::LiveOptions;
use super::vnc::{VncAddress, VncClient};
use crate::support::error::{Error, InFile, Result};
use crate::support::geometry::Size;
use crate::support::{ChildProcessGroup, TemporaryPath};
use std::fs::File;
use std::io::{BufRead, BufReader, ErrorKind};
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, Weak};
use std::time::Duration;
use window_manager::{COOKIE_KIND, WindowManager};

const POLL_INTERVAL: Duration = Duration::from_millis(100);
/// The server does not listen on the network. If panelemu is killed, the server ends 5 seconds later.
const SERVER_OPTIONS: &str = "-displayfd 1 -depth 24 -dpi 96 -nolisten tcp -rfbport -1 -rfbunixmode 0600 -SecurityTypes None \
    -nocursor -noreset -MaxDisconnectionTime 5";

/// A running program and its X server. When this is dropped, the fields are cleaned up in their order here.
pub struct ProgramSession {
    program: Arc<Mutex<ChildProcessGroup>>,
    _server: ChildProcessGroup,
    /// A folder that only this user can enter. It holds the VNC socket and the Xauthority file.
    folder: TemporaryPath,
    has_window: Arc<AtomicBool>,
}

/// The content of an Xauthority file with one entry, which matches any display.
fn xauthority_entry(cookie: &[u8]) -> Vec<u8> {
    let field = |bytes: &[u8]| [&(bytes.len() as u16).to_be_bytes(), bytes].concat();
    let any_family = vec![255, 255];
    // The two empty fields are the address and the display number.
    [any_family, field(b""), field(b""), field(COOKIE_KIND.as_bytes()), field(cookie)].concat()
}

/// Starts Xvnc, and returns it with its display number. `key` is the Xauthority file.
fn start_server(folder: &Path, key: &Path, size: Size) -> Result<(ChildProcessGroup, u32)> {
    let log = folder.join("log");
    let start = |program: &str| {
        let mut command = Command::new(program);
        command.args(SERVER_OPTIONS.split_whitespace()).args(["-geometry", &size.to_string()]);
        command.arg("-auth").arg(key).arg("-rfbunixpath").arg(folder.join("vnc"));
        ChildProcessGroup::spawn(
            command.stdin(Stdio::null()).stdout(Stdio::piped()).stderr(File::create(&log)?),
        )
    };
    // If several VNC servers are installed, `Xvnc` may not be TigerVNC's.
    let mut server = start("Xtigervnc").or_else(|_| start("Xvnc")).map_err(|error| match error.kind() {
        ErrorKind::NotFound => Error::Failed(
            "`run` needs TigerVNC's Xvnc: install tigervnc-standalone-server (Debian, Ubuntu), tigervnc-server (Fedora) or tigervnc (Arch)".to_owned(),
        ),
        _ => Error::Failed(format!("Xvnc cannot be started: {error}")),
    })?;
    let output = BufReader::new(server.0.stdout.take().expect("the output was piped"));
    let display = output.lines().next().and_then(|line| line.ok()?.trim().parse().ok()).ok_or_else(|| {
        let log = std::fs::read_to_string(&log).unwrap_or_default();
        let mut lines =
            log.lines().map(|line| line.trim_start_matches("(EE)").trim()).filter(|line| !line.is_empty());
        Error::Failed(format!("Xvnc did not start: {}", lines.next_back().unwrap_or("it gave no reason")))
    })?;
    Ok((server, display))
}

impl ProgramSession {
    pub fn start(program: &[PathBuf], options: &LiveOptions) -> Result<Self> {
        let mut cookie = [0; 16];
        getrandom::fill(&mut cookie)
            .map_err(|error| Error::Failed(format!("no key can be made for the screen: {error}")))?;
        let (folder, key) = TemporaryPath::folder_with_file(&xauthority_entry(&cookie), "key")
            .in_file(&std::env::temp_dir())?;
        let (server, display) = start_server(folder.path(), &key, options.screen_size)?;
        let manager = WindowManager::take_over(display, &cookie)
            .map_err(|error| Error::Failed(format!("Xvnc cannot be reached: {error}")))?;
        let has_window = Arc::<AtomicBool>::default();
        let shared_has_window = Arc::clone(&has_window);
        std::thread::spawn(move || manager.run(|| shared_has_window.store(true, Ordering::Relaxed)));

        let mut command = Command::new(&program[0]);
        command.args(&program[1..]).env("DISPLAY", format!(":{display}")).env("XAUTHORITY", key);
        environment::hide_desktop(&mut command);
        if options.is_stdout_taken {
            command.stdout(std::io::stderr());
        }
        let program = ChildProcessGroup::spawn(command.stdin(Stdio::null()))
            .map_err(|error| Error::file(&program[0], format!("it cannot be started: {error}")))?;
        Ok(Self { program: Arc::new(Mutex::new(program)), _server: server, folder, has_window })
    }

    pub fn address(&self) -> VncAddress {
        VncAddress::Socket(self.folder.path().join("vnc"))
    }

    pub fn has_window(&self) -> bool {
        self.has_window.load(Ordering::Relaxed)
    }

    /// Starts threads that publish the screen's pictures until the program or the X server ends.
    pub fn follow(&self, mut client: VncClient, name: &Path) {
        let feed = Arc::clone(&client.feed);
        let program = Arc::downgrade(&self.program);
        let program_name = name.to_owned();
        std::thread::spawn(move || end_feed_on_exit(&program, &feed, &program_name));

        let name = name.to_owned();
        std::thread::spawn(move || match client.connect_and_receive() {
            Ok(()) => client.feed.end(None),
            Err(_) => client.feed.end(Some(Error::file(&name, "its screen, Xvnc, has ended"))),
        });
    }
}

/// Waits for the program to exit, and then ends the feed. If the program failed, the feed ends with an error.
fn end_feed_on_exit(program: &Weak<Mutex<ChildProcessGroup>>, feed: &LiveFeed, name: &Path) {
    while !feed.ends_within(POLL_INTERVAL) {
        match program.upgrade().and_then(|program| program.lock().ok()?.0.try_wait().ok()?) {
            Some(status) if status.success() => feed.end(None),
            Some(status) => feed.end(Some(Error::file(name, format!("it ended with {status}")))),
            None => {}
        }
    }
}
