//! A child process that ends when its handle does.

use super::leftovers;
#[cfg(unix)]
use rustix::process::{Resource, Rlimit, getrlimit, setrlimit};
use std::io;
use std::process::{Command, ExitStatus};

/// Keeps Ctrl-C from the child, so that this process decides whether a file is finished or given up.
fn use_own_process_group(command: &mut Command) {
    #[cfg(unix)]
    std::os::unix::process::CommandExt::process_group(command, 0);
    #[cfg(windows)]
    {
        const CREATE_NEW_PROCESS_GROUP: u32 = 0x200;
        std::os::windows::process::CommandExt::creation_flags(command, CREATE_NEW_PROCESS_GROUP);
    }
}

/// A child process that is killed when this is dropped.
pub struct Child(pub std::process::Child);

impl Child {
    pub fn spawn(command: &mut Command) -> io::Result<Self> {
        use_own_process_group(command);
        let mut leftovers = leftovers::lock();
        let child = command.spawn()?;
        leftovers.children.push(child.id());
        Ok(Self(child))
    }

    /// For a child to call: past `memory_bytes` it aborts, and leaves no core file. Only Linux holds it to that.
    pub fn confine_self(memory_bytes: u64) {
        #[cfg(unix)]
        for (resource, most) in [(Resource::Data, memory_bytes), (Resource::Core, 0)] {
            let limit = getrlimit(resource);
            let current = Some(limit.current.map_or(most, |current| current.min(most)));
            let _ = setrlimit(resource, Rlimit { current, ..limit });
        }
        #[cfg(not(unix))]
        let _ = memory_bytes;
    }

    pub fn wait(&mut self) -> io::Result<ExitStatus> {
        let status = self.0.wait();
        leftovers::lock().children.retain(|&id| id != self.0.id());
        status
    }
}

impl Drop for Child {
    fn drop(&mut self) {
        let _ = self.0.kill();
        let _ = self.wait();
    }
}

/// A child that is asked to end when its handle does, with all that it has started.
pub struct Leader(pub std::process::Child);

impl Leader {
    pub fn spawn(command: &mut Command) -> io::Result<Self> {
        use_own_process_group(command);
        let mut leftovers = leftovers::lock();
        let child = command.spawn()?;
        leftovers.leaders.push(child.id());
        Ok(Self(child))
    }
}

impl Drop for Leader {
    fn drop(&mut self) {
        let mut leftovers = leftovers::lock();
        leftovers::dismiss(self.0.id());
        leftovers.leaders.retain(|&id| id != self.0.id());
    }
}

/// A frame is megabytes, and the usual 64 KiB costs a task switch for each. Not a pipe: no effect.
#[cfg(target_os = "linux")]
pub fn widen_pipe(pipe: &impl std::os::fd::AsFd) {
    let _ = rustix::pipe::fcntl_setpipe_size(pipe, 1 << 20);
}

#[cfg(not(target_os = "linux"))]
pub fn widen_pipe<T>(_: &T) {}
