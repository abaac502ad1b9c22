//! Cleans up when a signal, such as Ctrl-C, ends the program.
//!
//! No destructors run in that case. So child processes and temporary files are recorded in a global list, and a
//! thread that waits for signals ends and removes them.

use std::io;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Mutex, MutexGuard, OnceLock, PoisonError};
use std::time::{Duration, Instant};

/// The child processes to end and the temporary paths to remove if a signal ends the program.
pub struct CleanupList {
    /// The ids of children that are killed at once.
    pub children: Vec<u32>,
    /// The ids of children that lead a process group. They get time to clean up after themselves.
    pub process_groups: Vec<u32>,
    paths: Vec<PathBuf>,
}

/// Signals within this time count as one request, because `timeout` signals its child and then the whole group.
const REPEATED_SIGNAL_WINDOW: Duration = Duration::from_millis(300);

static CLEANUP_LIST: Mutex<CleanupList> =
    Mutex::new(CleanupList { children: Vec::new(), process_groups: Vec::new(), paths: Vec::new() });
static FINISH_ON_INTERRUPT: AtomicBool = AtomicBool::new(false);
static INTERRUPTED_AT: OnceLock<Instant> = OnceLock::new();

/// From now on, the first Ctrl-C or SIGTERM does not end the program. It only sets [`interrupted_at`], so that
/// work without an end, such as a live recording, can finish its file.
pub fn finish_on_interrupt() {
    FINISH_ON_INTERRUPT.store(true, Ordering::Relaxed);
}

/// When the user asked to finish, after [`finish_on_interrupt`].
pub fn interrupted_at() -> Option<Instant> {
    INTERRUPTED_AT.get().copied()
}

pub use system::terminate_group;

/// Locks the list. Hold the lock while creating or renaming a temporary file or starting a child. The clean-up
/// takes the same lock and never releases it, so it cannot miss anything.
pub fn lock() -> MutexGuard<'static, CleanupList> {
    CLEANUP_LIST.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Starts the thread that waits for a signal, cleans up and ends the process. Only the program may call this: a
/// library must not take over the signals of its host.
pub fn clean_up_on_signals() {
    let Ok(mut next_signal) = system::listen_for_signals() else { return };
    std::thread::spawn(move || {
        let is_finish_request = |signal: &i32| {
            let asks_to_finish = [signal_hook::consts::SIGINT, signal_hook::consts::SIGTERM].contains(signal);
            asks_to_finish
                && FINISH_ON_INTERRUPT.load(Ordering::Relaxed)
                && INTERRUPTED_AT.get_or_init(Instant::now).elapsed() < REPEATED_SIGNAL_WINDOW
        };
        let Some(signal) = std::iter::from_fn(&mut next_signal).find(|signal| !is_finish_request(signal))
        else {
            return;
        };
        let cleanup_list = lock();
        for &leader in cleanup_list.process_groups.iter().rev() {
            system::terminate_group(leader);
        }
        for &child in &cleanup_list.children {
            system::kill_child(child);
        }
        for path in &cleanup_list.paths {
            remove(path);
        }
        // If the process dies by the signal itself, a shell loop that started it stops too.
        let _ = signal_hook::low_level::emulate_default_handler(signal);
        std::process::exit(128 + signal);
    });
}

#[cfg(unix)]
mod system {
    use rustix::process::{Pid, Signal, WaitOptions, kill_process, kill_process_group, waitpid};
    use signal_hook::consts::{SIGHUP, SIGINT, SIGQUIT, SIGTERM, SIGXFSZ};

    /// Returns a function that blocks until the next signal that should end the program.
    pub fn listen_for_signals() -> std::io::Result<impl FnMut() -> Option<i32> + Send> {
        let mut caught = vec![SIGINT, SIGTERM, SIGQUIT, SIGXFSZ];
        if is_sighup_fatal() {
            caught.push(SIGHUP);
        }
        let mut signals = signal_hook::iterator::Signals::new(caught)?;
        // Once SIGXFSZ is caught, a file-size limit shows as an ordinary failed write.
        Ok(move || signals.forever().find(|&signal| signal != SIGXFSZ))
    }

    /// Whether SIGHUP would end this process. Under `nohup` it is ignored, and must stay ignored. A child
    /// inherits that setting, so a shell finds out by sending the signal to itself.
    fn is_sighup_fatal() -> bool {
        let tried = std::process::Command::new("/bin/sh").args(["-c", "kill -HUP $$"]).status();
        !tried.is_ok_and(|status| status.success())
    }

    pub fn kill_child(child: u32) {
        if let Some(child) = Pid::from_raw(child as i32) {
            let _ =
                kill_process(child, Signal::KILL).and_then(|()| waitpid(Some(child), WaitOptions::empty()));
        }
    }

    /// Sends SIGTERM to a child's whole process group. When the child has ended, or after two seconds, it kills
    /// whatever is left of the group.
    pub fn terminate_group(leader: u32) {
        let Some(leader) = Pid::from_raw(leader as i32) else { return };
        let _ = kill_process_group(leader, Signal::TERM);
        for _ in 0..200 {
            let is_running = matches!(waitpid(Some(leader), WaitOptions::NOHANG), Ok(None));
            if !is_running {
                break;
            }
            std::thread::sleep(std::time::Duration::from_millis(10));
        }
        let _ = kill_process_group(leader, Signal::KILL)
            .and_then(|()| waitpid(Some(leader), WaitOptions::empty()));
    }
}

#[cfg(not(unix))]
mod system {
    use std::sync::Arc;
    use std::sync::atomic::{AtomicUsize, Ordering};

    /// Windows has nothing to wait on for a signal, so a flag is polled.
    pub fn listen_for_signals() -> std::io::Result<impl FnMut() -> Option<i32> + Send> {
        let caught = Arc::new(AtomicUsize::new(0));
        for &signal in signal_hook::consts::TERM_SIGNALS {
            signal_hook::flag::register_usize(signal, Arc::clone(&caught), signal as usize)?;
        }
        Ok(move || {
            while caught.load(Ordering::Relaxed) == 0 {
                std::thread::sleep(std::time::Duration::from_millis(50));
            }
            Some(caught.swap(0, Ordering::Relaxed) as i32)
        })
    }

    pub fn kill_child(child: u32) {
        let _ = std::process::Command::new("taskkill").args(["/F", "/PID", &child.to_string()]).output();
    }

    pub fn terminate_group(leader: u32) {
        kill_child(leader);
    }
}

fn remove(path: &Path) {
    let _ = std::fs::remove_file(path).or_else(|_| std::fs::remove_dir_all(path));
}

/// A hidden temporary file or folder. It is removed when this is dropped or a signal ends the program, unless
/// it was renamed before.
#[derive(Debug)]
pub struct TemporaryPath(PathBuf);

impl TemporaryPath {
    /// Calls `create` with a new random path in `folder`, and returns its result too. `create` must fail if the
    /// path exists.
    pub fn new<T>(folder: &Path, create: impl FnMut(&Path) -> io::Result<T>) -> io::Result<(Self, T)> {
        let mut cleanup_list = lock();
        let (made, path) =
            tempfile::Builder::new().prefix(".panelemu-").make_in(folder, create)?.into_parts();
        let path = path.keep()?;
        cleanup_list.paths.push(path.clone());
        Ok((Self(path), made))
    }

    /// Creates a folder that only this user can enter, and writes `bytes` to a file in it. Returns the folder
    /// and the file's path.
    pub fn folder_with_file(bytes: &[u8], extension: &str) -> io::Result<(Self, PathBuf)> {
        let builder = &mut std::fs::DirBuilder::new();
        #[cfg(unix)]
        std::os::unix::fs::DirBuilderExt::mode(builder, 0o700);
        let (folder, ()) = Self::new(&std::env::temp_dir(), |path| builder.create(path))?;
        let path = folder.path().join(format!("input.{extension}"));
        let cleanup_lock = lock();
        let written = std::fs::write(&path, bytes);
        drop(cleanup_lock);
        written?;
        Ok((folder, path))
    }

    pub fn path(&self) -> &Path {
        &self.0
    }

    /// Cancels the removal, and returns the path.
    pub fn keep(self) -> PathBuf {
        let path = std::mem::take(&mut std::mem::ManuallyDrop::new(self).0);
        lock().paths.retain(|other| *other != path);
        path
    }
}

impl Drop for TemporaryPath {
    fn drop(&mut self) {
        let mut cleanup_list = lock();
        remove(&self.0);
        cleanup_list.paths.retain(|path| *path != self.0);
    }
}
