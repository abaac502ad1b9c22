//! A list of what must go if a signal ends the program, when no destructor runs.

use std::io;
use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, PoisonError};

pub struct Leftovers {
    pub children: Vec<u32>,
    paths: Vec<PathBuf>,
}

static LEFTOVERS: Mutex<Leftovers> = Mutex::new(Leftovers { children: Vec::new(), paths: Vec::new() });

/// Hold this while making or renaming anything: the clean-up takes it and never lets go.
pub fn lock() -> MutexGuard<'static, Leftovers> {
    LEFTOVERS.lock().unwrap_or_else(PoisonError::into_inner)
}

/// For the binary alone: a library must leave its host's signals be.
pub fn clean_up_on_signals() {
    #[cfg(unix)]
    {
        use rustix::process::{Pid, Signal, WaitOptions, kill_process, waitpid};
        use signal_hook::consts::{SIGHUP, SIGINT, SIGQUIT, SIGTERM, SIGXFSZ};
        let caught = [SIGINT, SIGTERM, SIGQUIT, SIGXFSZ].into_iter().chain(hangs_up().then_some(SIGHUP));
        let Ok(mut signals) = signal_hook::iterator::Signals::new(caught) else {
            return;
        };
        std::thread::spawn(move || {
            // Once SIGXFSZ is caught, a file-size limit shows as an ordinary failed write.
            let Some(signal) = signals.forever().find(|&signal| signal != SIGXFSZ) else { return };
            let leftovers = lock();
            for child in leftovers.children.iter().filter_map(|&id| Pid::from_raw(id as i32)) {
                let _ = kill_process(child, Signal::KILL)
                    .and_then(|()| waitpid(Some(child), WaitOptions::empty()));
            }
            leftovers.paths.iter().for_each(|path| remove(path));
            // Dying by the signal tells a shell's loop to stop too.
            let _ = signal_hook::low_level::emulate_default_handler(signal);
            std::process::exit(128 + signal);
        });
    }
}

/// False under `nohup`, whose job must outlive its terminal, and where that cannot be told.
#[cfg(unix)]
fn hangs_up() -> bool {
    let status = std::fs::read_to_string("/proc/self/status").unwrap_or_default();
    let ignored =
        status.lines().find_map(|line| u128::from_str_radix(line.strip_prefix("SigIgn:")?.trim(), 16).ok());
    ignored.is_some_and(|signals| signals & 1 == 0)
}

fn remove(path: &Path) {
    let _ = std::fs::remove_file(path).or_else(|_| std::fs::remove_dir_all(path));
}

/// A hidden file or folder that is removed when this is dropped, unless it was renamed.
#[derive(Debug)]
pub struct Temporary(PathBuf);

impl Temporary {
    /// `create` must fail if the path exists.
    pub fn new<T>(folder: &Path, create: impl FnMut(&Path) -> io::Result<T>) -> io::Result<(Self, T)> {
        let mut leftovers = lock();
        let (made, path) =
            tempfile::Builder::new().prefix(".panelemu-").make_in(folder, create)?.into_parts();
        let path = path.keep()?;
        leftovers.paths.push(path.clone());
        Ok((Self(path), made))
    }

    pub fn path(&self) -> &Path {
        &self.0
    }
}

impl Drop for Temporary {
    fn drop(&mut self) {
        let mut leftovers = lock();
        remove(&self.0);
        leftovers.paths.retain(|path| *path != self.0);
    }
}
