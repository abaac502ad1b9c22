//! A list of what must go if a signal ends the program, when no destructor runs.

use std::io;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Mutex, MutexGuard, OnceLock, PoisonError};
use std::time::Instant;

pub struct CleanupList {
    pub children: Vec<u32>,
    /// Children that lead a process group, and get time to clean up after themselves.
    pub process_groups: Vec<u32>,
    paths: Vec<PathBuf>,
}

static CLEANUP_LIST: Mutex<CleanupList> =
    Mutex::new(CleanupList { children: Vec::new(), process_groups: Vec::new(), paths: Vec::new() });
static FINISH_ON_INTERRUPT: AtomicBool = AtomicBool::new(false);
static INTERRUPTED_AT: OnceLock<Instant> = OnceLock::new();

/// From now on the first Ctrl-C or SIGTERM is only noted, for work that has no other end.
pub fn finish_on_interrupt() {
    FINISH_ON_INTERRUPT.store(true, Ordering::Relaxed);
}

pub fn interrupted_at() -> Option<Instant> {
    INTERRUPTED_AT.get().copied()
}

pub use system::terminate_group;

/// Hold this while making or renaming anything: the clean-up takes it and never lets go.
pub fn lock() -> MutexGuard<'static, CleanupList> {
    CLEANUP_LIST.lock().unwrap_or_else(PoisonError::into_inner)
}

/// For the binary alone: a library must leave its host's signals be.
pub fn clean_up_on_signals() {
    let Ok(mut next_signal) = system::listen_for_signals() else { return };
    std::thread::spawn(move || {
        let is_finish_request = |signal: &i32| {
            let asks_to_finish = [signal_hook::consts::SIGINT, signal_hook::consts::SIGTERM].contains(signal);
            // `timeout` signals its child and then its whole group, which is one request.
            asks_to_finish
                && FINISH_ON_INTERRUPT.load(Ordering::Relaxed)
                && INTERRUPTED_AT.get_or_init(Instant::now).elapsed().as_millis() < 300
        };
        let Some(signal) = std::iter::from_fn(&mut next_signal).find(|signal| !is_finish_request(signal))
        else {
            return;
        };
        let cleanup_list = lock();
        cleanup_list.process_groups.iter().rev().for_each(|&leader| system::terminate_group(leader));
        cleanup_list.children.iter().for_each(|&child| system::kill_child(child));
        cleanup_list.paths.iter().for_each(|path| remove(path));
        // Dying by the signal tells a shell's loop to stop too.
        let _ = signal_hook::low_level::emulate_default_handler(signal);
        std::process::exit(128 + signal);
    });
}

#[cfg(unix)]
mod system {
    use rustix::process::{Pid, Signal, WaitOptions, kill_process, kill_process_group, waitpid};
    use signal_hook::consts::{SIGHUP, SIGINT, SIGQUIT, SIGTERM, SIGXFSZ};

    pub fn listen_for_signals() -> std::io::Result<impl FnMut() -> Option<i32> + Send> {
        let caught =
            [SIGINT, SIGTERM, SIGQUIT, SIGXFSZ].into_iter().chain(is_sighup_fatal().then_some(SIGHUP));
        let mut signals = signal_hook::iterator::Signals::new(caught)?;
        // Once SIGXFSZ is caught, a file-size limit shows as an ordinary failed write.
        Ok(move || signals.forever().find(|&signal| signal != SIGXFSZ))
    }

    /// False under `nohup`, whose job must outlive its terminal. A child inherits that, and can try it on itself.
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

    /// Asks a child's whole group to end, and ends what is left once the child has, or after two seconds.
    pub fn terminate_group(leader: u32) {
        let Some(leader) = Pid::from_raw(leader as i32) else { return };
        let _ = kill_process_group(leader, Signal::TERM);
        let is_running = |_: &u32| matches!(waitpid(Some(leader), WaitOptions::NOHANG), Ok(None));
        (0..200)
            .take_while(is_running)
            .for_each(|_| std::thread::sleep(std::time::Duration::from_millis(10)));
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

/// A hidden file or folder that is removed when this is dropped, unless it was renamed.
#[derive(Debug)]
pub struct TemporaryPath(PathBuf);

impl TemporaryPath {
    /// `create` must fail if the path exists.
    pub fn new<T>(folder: &Path, create: impl FnMut(&Path) -> io::Result<T>) -> io::Result<(Self, T)> {
        let mut cleanup_list = lock();
        let (made, path) =
            tempfile::Builder::new().prefix(".panelemu-").make_in(folder, create)?.into_parts();
        let path = path.keep()?;
        cleanup_list.paths.push(path.clone());
        Ok((Self(path), made))
    }

    /// A folder that only this user can enter, with one file in it.
    pub fn folder_with_file(bytes: &[u8], extension: &str) -> io::Result<(Self, PathBuf)> {
        let builder = &mut std::fs::DirBuilder::new();
        #[cfg(unix)]
        std::os::unix::fs::DirBuilderExt::mode(builder, 0o700);
        let (folder, ()) = Self::new(&std::env::temp_dir(), |path| builder.create(path))?;
        let path = folder.path().join(format!("input.{extension}"));
        let cleanup_lock = lock();
        let written = std::fs::write(&path, bytes);
        drop(cleanup_lock);
        written.map(|()| (folder, path))
    }

    pub fn path(&self) -> &Path {
        &self.0
    }

    /// From now on it is not removed.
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
