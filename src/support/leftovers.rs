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
    let Ok(mut next_signal) = system::listen() else { return };
    std::thread::spawn(move || {
        let Some(signal) = next_signal() else { return };
        let leftovers = lock();
        leftovers.children.iter().for_each(|&child| system::end(child));
        leftovers.paths.iter().for_each(|path| remove(path));
        // Dying by the signal tells a shell's loop to stop too.
        let _ = signal_hook::low_level::emulate_default_handler(signal);
        std::process::exit(128 + signal);
    });
}

#[cfg(unix)]
mod system {
    use rustix::process::{Pid, Signal, WaitOptions, kill_process, waitpid};
    use signal_hook::consts::{SIGHUP, SIGINT, SIGQUIT, SIGTERM, SIGXFSZ};

    pub fn listen() -> std::io::Result<impl FnMut() -> Option<i32> + Send> {
        let caught = [SIGINT, SIGTERM, SIGQUIT, SIGXFSZ].into_iter().chain(hangs_up().then_some(SIGHUP));
        let mut signals = signal_hook::iterator::Signals::new(caught)?;
        // Once SIGXFSZ is caught, a file-size limit shows as an ordinary failed write.
        Ok(move || signals.forever().find(|&signal| signal != SIGXFSZ))
    }

    /// False under `nohup`, whose job must outlive its terminal. A child inherits that, and can try it on itself.
    fn hangs_up() -> bool {
        let tried = std::process::Command::new("/bin/sh").args(["-c", "kill -HUP $$"]).status();
        !tried.is_ok_and(|status| status.success())
    }

    pub fn end(child: u32) {
        if let Some(child) = Pid::from_raw(child as i32) {
            let _ =
                kill_process(child, Signal::KILL).and_then(|()| waitpid(Some(child), WaitOptions::empty()));
        }
    }
}

#[cfg(not(unix))]
mod system {
    use std::sync::Arc;
    use std::sync::atomic::{AtomicUsize, Ordering};

    /// Windows has nothing to wait on for a signal, so a flag is polled.
    pub fn listen() -> std::io::Result<impl FnMut() -> Option<i32> + Send> {
        let caught = Arc::new(AtomicUsize::new(0));
        for &signal in signal_hook::consts::TERM_SIGNALS {
            signal_hook::flag::register_usize(signal, Arc::clone(&caught), signal as usize)?;
        }
        Ok(move || {
            while caught.load(Ordering::Relaxed) == 0 {
                std::thread::sleep(std::time::Duration::from_millis(50));
            }
            Some(caught.load(Ordering::Relaxed) as i32)
        })
    }

    pub fn end(child: u32) {
        let _ = std::process::Command::new("taskkill").args(["/F", "/PID", &child.to_string()]).output();
    }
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

    /// A folder that only this user can enter, with one file in it.
    pub fn holding(bytes: &[u8], ending: &str) -> io::Result<(Self, PathBuf)> {
        let builder = &mut std::fs::DirBuilder::new();
        #[cfg(unix)]
        std::os::unix::fs::DirBuilderExt::mode(builder, 0o700);
        let (folder, ()) = Self::new(&std::env::temp_dir(), |path| builder.create(path))?;
        let path = folder.path().join(format!("input.{ending}"));
        let no_clean_up = lock();
        let written = std::fs::write(&path, bytes);
        drop(no_clean_up);
        written.map(|()| (folder, path))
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
