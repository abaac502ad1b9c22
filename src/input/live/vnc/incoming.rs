//! Reads from a VNC server, with a time limit that leaves the connection usable.
//!
//! On Windows a socket must not be used again after one of its reads has timed out. So the socket has no time limit:
//! a thread waits on it, and the limit is on the wait for that thread.

use super::address::VncStream;
use std::io::{self, BufRead, Cursor, ErrorKind, Read};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError, SyncSender};
use std::time::Duration;

const CHUNK_BYTES: usize = 1 << 16;
/// The thread reads no further ahead than this, so a server cannot fill the memory.
const CHUNKS_AHEAD: usize = 16;

/// The bytes that a server sends. Dropping this closes the connection.
pub struct ServerReader {
    stream: Box<dyn VncStream>,
    chunks: Receiver<io::Result<Vec<u8>>>,
    current: Cursor<Vec<u8>>,
    timeout: Duration,
}

impl ServerReader {
    /// A read that gets nothing within `timeout` fails with [`ErrorKind::TimedOut`], and may be tried again.
    pub fn new(stream: &dyn VncStream, timeout: Duration) -> io::Result<Self> {
        let (sender, chunks) = mpsc::sync_channel(CHUNKS_AHEAD);
        let incoming = Self { stream: stream.duplicate()?, chunks, current: Cursor::default(), timeout };
        let input = stream.duplicate()?;
        std::thread::spawn(move || forward(input, &sender));
        Ok(incoming)
    }
}

/// Runs until the connection ends or fails, or nobody wants its bytes.
fn forward(mut input: Box<dyn VncStream>, sender: &SyncSender<io::Result<Vec<u8>>>) {
    let mut buffer = vec![0; CHUNK_BYTES];
    loop {
        let chunk = match input.read(&mut buffer) {
            Ok(0) => return,
            Err(error) if error.kind() == ErrorKind::Interrupted => continue,
            result => result.map(|length| buffer[..length].to_vec()),
        };
        let has_failed = chunk.is_err();
        if sender.send(chunk).is_err() || has_failed {
            return;
        }
    }
}

impl BufRead for ServerReader {
    fn fill_buf(&mut self) -> io::Result<&[u8]> {
        if self.current.fill_buf()?.is_empty() {
            match self.chunks.recv_timeout(self.timeout) {
                Ok(chunk) => self.current = Cursor::new(chunk?),
                Err(RecvTimeoutError::Timeout) => return Err(ErrorKind::TimedOut.into()),
                Err(RecvTimeoutError::Disconnected) => {}
            }
        }
        self.current.fill_buf()
    }

    fn consume(&mut self, amount: usize) {
        self.current.consume(amount);
    }
}

impl Read for ServerReader {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let length = self.fill_buf()?.read(buffer)?;
        self.consume(length);
        Ok(length)
    }
}

impl Drop for ServerReader {
    fn drop(&mut self) {
        self.stream.close();
    }
}
