//! A pipe's bytes, copied to a file where they can be probed and sought.

use crate::support::TemporaryPath;
use std::fs::File;
use std::io::{self, Read, Write};
use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError};
use std::time::Instant;

/// An empty file that only this user can read.
pub fn create() -> io::Result<(TemporaryPath, File)> {
    let mut options = File::options();
    #[cfg(unix)]
    std::os::unix::fs::OpenOptionsExt::mode(&mut options, 0o600);
    TemporaryPath::new(&std::env::temp_dir(), |path| options.write(true).create_new(true).open(path))
}

/// What a [`Spool`] has kept so far.
pub struct SpoolFile {
    pub path: PathBuf,
    pub bytes: AtomicU64,
    /// Past so many bytes, the copy is given up.
    pub limit: AtomicU64,
}

impl SpoolFile {
    pub fn is_complete(&self) -> bool {
        self.bytes.load(Ordering::Relaxed) <= self.limit.load(Ordering::Relaxed)
    }
}

/// Reads as the pipe does, from its first byte, and can also wait for it with a deadline.
pub struct Spool {
    chunks: Receiver<io::Result<Vec<u8>>>,
    file: File,
    pub spool_file: Arc<SpoolFile>,
    pub first_bytes: Option<Instant>,
    /// What is in the file and has not been read: once reading has begun, that and then the last chunk.
    unread: Option<(io::Take<File>, io::Cursor<Vec<u8>>)>,
}

impl Spool {
    /// `open` may wait, as it does for a named pipe without a writer. The copy lasts as long as the [`TemporaryPath`].
    pub fn start(
        open: impl FnOnce() -> io::Result<Box<dyn Read>> + Send + 'static,
        limit: u64,
    ) -> io::Result<(Self, TemporaryPath)> {
        let ((copy, file), (sender, chunks)) = (create()?, mpsc::sync_channel(2));
        std::thread::spawn(move || {
            let pump = || {
                let (mut pipe, mut buffer) = (open()?, vec![0; 1 << 20]);
                loop {
                    match pipe.read(&mut buffer) {
                        Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
                        Ok(length @ 1..) if sender.send(Ok(buffer[..length].to_vec())).is_ok() => {}
                        ended => return ended,
                    }
                }
            };
            pump().map_err(|error| sender.send(Err(error)))
        });
        let spool_file =
            Arc::new(SpoolFile { path: copy.path().to_owned(), bytes: 0.into(), limit: limit.into() });
        Ok((Self { chunks, file, spool_file, first_bytes: None, unread: None }, copy))
    }

    pub fn len(&self) -> u64 {
        self.spool_file.bytes.load(Ordering::Relaxed)
    }

    fn append(&mut self, chunk: &[u8]) -> io::Result<()> {
        self.first_bytes.get_or_insert_with(Instant::now);
        self.spool_file.bytes.fetch_add(chunk.len() as u64, Ordering::Relaxed);
        match (self.unread.is_none() || self.spool_file.is_complete()).then(|| self.file.write_all(chunk)) {
            Some(written) if written.is_ok() || self.unread.is_none() => written,
            // What plays as it comes goes on without a copy, and so it does on a full disk.
            _ if self.spool_file.limit.swap(0, Ordering::Relaxed) > 0 => self.file.set_len(0),
            _ => Ok(()),
        }
    }

    /// Keeps what comes until `deadline`, or until there are `enough` bytes. True if the pipe has ended.
    pub fn fill_until(&mut self, deadline: Instant, enough: u64) -> io::Result<bool> {
        while let Some(left) = deadline.checked_duration_since(Instant::now()).filter(|_| self.len() < enough)
        {
            match self.chunks.recv_timeout(left) {
                Ok(chunk) => self.append(&chunk?)?,
                Err(error) => return Ok(error == RecvTimeoutError::Disconnected),
            }
        }
        Ok(false)
    }
}

impl Read for Spool {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        loop {
            let (file, chunk) = match &mut self.unread {
                Some(unread) => unread,
                unread => unread.insert((
                    File::open(&self.spool_file.path)?.take(self.spool_file.bytes.load(Ordering::Relaxed)),
                    Default::default(),
                )),
            };
            match file.chain(chunk).read(buffer)? {
                0 if !buffer.is_empty() => {}
                length => return Ok(length),
            }
            let Some(next) = self.chunks.recv().ok().transpose()? else { return Ok(0) };
            self.append(&next)?;
            self.unread.iter_mut().zip([next]).for_each(|((_, chunk), next)| *chunk = io::Cursor::new(next));
        }
    }
}
