//! Child processes that end when their handle is dropped, or when a signal ends this program.

use super::cleanup;
#[cfg(unix)]
use rustix::process::{Resource, Rlimit, getrlimit, setrlimit};
use std::io;
use std::process::{Command, ExitStatus};

/// Keeps Ctrl-C from reaching the child, so that this process decides whether a file is finished or discarded.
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
pub struct ChildProcess(pub std::process::Child);

impl ChildProcess {
    pub fn spawn(command: &mut Command) -> io::Result<Self> {
        use_own_process_group(command);
        let mut cleanup_list = cleanup::lock();
        let child = command.spawn()?;
        cleanup_list.children.push(child.id());
        Ok(Self(child))
    }

    /// Called inside a child process: makes it abort, without a core file, if it uses more than `memory_bytes`.
    /// Only Linux enforces the limit.
    pub fn limit_own_memory(memory_bytes: u64) {
        #[cfg(unix)]
        for (resource, max) in [(Resource::Data, memory_bytes), (Resource::Core, 0)] {
            let limit = getrlimit(resource);
            let current = Some(limit.current.map_or(max, |current| current.min(max)));
            let _ = setrlimit(resource, Rlimit { current, ..limit });
        }
        #[cfg(not(unix))]
        let _ = memory_bytes;
    }

    pub fn wait(&mut self) -> io::Result<ExitStatus> {
        let status = self.0.wait();
        cleanup::lock().children.retain(|&id| id != self.0.id());
        status
    }
}

impl Drop for ChildProcess {
    fn drop(&mut self) {
        let _ = self.0.kill();
        let _ = self.wait();
    }
}

/// A child process and all processes that it starts. When this is dropped, they are asked to end, and are
/// killed if they do not.
pub struct ChildProcessGroup(pub std::process::Child);

impl ChildProcessGroup {
    pub fn spawn(command: &mut Command) -> io::Result<Self> {
        use_own_process_group(command);
        let mut cleanup_list = cleanup::lock();
        let child = command.spawn()?;
        cleanup_list.process_groups.push(child.id());
        Ok(Self(child))
    }
}

impl Drop for ChildProcessGroup {
    fn drop(&mut self) {
        let mut cleanup_list = cleanup::lock();
        cleanup::terminate_group(self.0.id());
        cleanup_list.process_groups.retain(|&id| id != self.0.id());
    }
}

/// Gives a pipe a buffer of 1 MiB. A frame is several megabytes, and the default buffer costs a task switch for
/// every 64 KiB. It has no effect on a file that is not a pipe.
#[cfg(target_os = "linux")]
pub fn enlarge_pipe_buffer(pipe: &impl std::os::fd::AsFd) {
    let _ = rustix::pipe::fcntl_setpipe_size(pipe, 1 << 20);
}

/// Does nothing, because only Linux can resize a pipe.
#[cfg(not(target_os = "linux"))]
pub fn enlarge_pipe_buffer<T>(_: &T) {}
