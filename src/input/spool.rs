//! Copies a pipe to a temporary file while it is read. The copy allows probing, seeking and replaying.

use crate::support::TemporaryPath;
use std::fs::File;
use std::io::{self, Read, Write};
use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError, SyncSender};
use std::time::Instant;

/// Creates an empty temporary file that only this user can read.
pub fn create() -> io::Result<(TemporaryPath, File)> {
    let mut options = File::options();
    #[cfg(unix)]
    std::os::unix::fs::OpenOptionsExt::mode(&mut options, 0o600);
    TemporaryPath::new(&std::env::temp_dir(), |path| options.write(true).create_new(true).open(path))
}

/// The temporary copy of a pipe, and how far it has come. Several threads share it.
pub struct SpoolFile {
    pub path: PathBuf,
    /// How many bytes have come through the pipe.
    pub bytes: AtomicU64,
    /// If more bytes than this come, the copy is abandoned. It is 0 after that.
    pub limit: AtomicU64,
}

impl SpoolFile {
    /// Whether the file has every byte that has come so far.
    pub fn is_complete(&self) -> bool {
        self.bytes.load(Ordering::Relaxed) <= self.limit.load(Ordering::Relaxed)
    }
}

/// A pipe that is copied to a file.
///
/// First, [`fill_until`](Self::fill_until) collects its start in the file, to be examined. Then [`Read`] gives all
/// bytes from the first one: those in the file, and then the rest as it arrives.
pub struct Spool {
    chunks: Receiver<io::Result<Vec<u8>>>,
    writer: File,
    pub spool_file: Arc<SpoolFile>,
    pub first_byte_time: Option<Instant>,
    /// The unread part of what was collected before reading began. It is `None` until then.
    collected: Option<io::Take<File>>,
    /// The newest chunk, which is read after `collected`.
    chunk: io::Cursor<Vec<u8>>,
}

/// Sends what the pipe gives, until it ends or the receiver is dropped.
fn send_chunks(mut pipe: Box<dyn Read>, sender: &SyncSender<io::Result<Vec<u8>>>) -> io::Result<()> {
    let mut buffer = vec![0; 1 << 20];
    loop {
        let length = match pipe.read(&mut buffer) {
            Err(error) if error.kind() == io::ErrorKind::Interrupted => continue,
            result => result?,
        };
        if length == 0 || sender.send(Ok(buffer[..length].to_vec())).is_err() {
            return Ok(());
        }
    }
}

impl Spool {
    /// Opens and reads the pipe on a new thread, because opening a named pipe waits for a writer.
    /// The copy is deleted when the [`TemporaryPath`] is dropped.
    pub fn start(
        open: impl FnOnce() -> io::Result<Box<dyn Read>> + Send + 'static,
        limit: u64,
    ) -> io::Result<(Self, TemporaryPath)> {
        let (copy, writer) = create()?;
        let (sender, chunks) = mpsc::sync_channel(2);
        std::thread::spawn(move || {
            if let Err(error) = open().and_then(|pipe| send_chunks(pipe, &sender)) {
                let _ = sender.send(Err(error));
            }
        });
        let spool_file =
            Arc::new(SpoolFile { path: copy.path().to_owned(), bytes: 0.into(), limit: limit.into() });
        let spool = Self {
            chunks,
            writer,
            spool_file,
            first_byte_time: None,
            collected: None,
            chunk: io::Cursor::default(),
        };
        Ok((spool, copy))
    }

    /// How many bytes have come through the pipe.
    pub fn len(&self) -> u64 {
        self.spool_file.bytes.load(Ordering::Relaxed)
    }

    fn append(&mut self, chunk: &[u8]) -> io::Result<()> {
        self.first_byte_time.get_or_insert_with(Instant::now);
        self.spool_file.bytes.fetch_add(chunk.len() as u64, Ordering::Relaxed);
        // Until reading begins, the file is the only place that has these bytes.
        if self.collected.is_none() {
            return self.writer.write_all(chunk);
        }
        if self.spool_file.is_complete() && self.writer.write_all(chunk).is_ok() {
            return Ok(());
        }
        // The limit is reached or the disk is full. Reading continues without a copy.
        let had_copy = self.spool_file.limit.swap(0, Ordering::Relaxed) > 0;
        if had_copy {
            self.writer.set_len(0)?;
        }
        Ok(())
    }

    /// Copies bytes until `deadline`, or until there are `enough` in all. Returns true if the pipe has ended.
    pub fn fill_until(&mut self, deadline: Instant, enough: u64) -> io::Result<bool> {
        while self.len() < enough {
            let Some(time_left) = deadline.checked_duration_since(Instant::now()) else { break };
            match self.chunks.recv_timeout(time_left) {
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
            let bytes_so_far = self.len();
            let collected = match &mut self.collected {
                Some(collected) => collected,
                none => none.insert(File::open(&self.spool_file.path)?.take(bytes_so_far)),
            };
            let length = collected.chain(&mut self.chunk).read(buffer)?;
            if length > 0 || buffer.is_empty() {
                return Ok(length);
            }
            let Ok(next) = self.chunks.recv() else { return Ok(0) };
            let next = next?;
            self.append(&next)?;
            self.chunk = io::Cursor::new(next);
        }
    }
}
