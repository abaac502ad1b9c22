//! Reads the numbers and strings of RFB, the protocol of VNC. Numbers are big-endian.

use crate::support::limits;
use crate::support::message::Message;
use std::io::{self, ErrorKind, Read};

/// Why a connection to a VNC server failed.
#[derive(Debug, Clone, PartialEq)]
pub enum VncError {
    /// The server cannot be reached, has left, or has stalled.
    Disconnected(String),
    /// The server has violated the protocol, or exceeded a limit.
    Protocol(String),
    /// The server refuses access, and trying again would not help.
    Refused(Message),
}

impl From<io::Error> for VncError {
    fn from(error: io::Error) -> Self {
        Self::Disconnected(match error.kind() {
            ErrorKind::UnexpectedEof => "the server closed the connection".to_owned(),
            ErrorKind::TimedOut => "the server has stopped answering".to_owned(),
            _ => format!("the connection was lost: {error}"),
        })
    }
}

/// The result of talking to a VNC server.
pub type VncResult<T> = std::result::Result<T, VncError>;

pub fn read_array<const N: usize>(input: &mut impl Read) -> VncResult<[u8; N]> {
    let mut bytes = [0; N];
    input.read_exact(&mut bytes)?;
    Ok(bytes)
}

pub fn read_u16(input: &mut impl Read) -> VncResult<usize> {
    read_array(input).map(|bytes| u16::from_be_bytes(bytes).into())
}

pub fn read_u32(input: &mut impl Read) -> VncResult<u32> {
    read_array(input).map(u32::from_be_bytes)
}

/// Reads exactly `length` bytes. The buffer grows as they arrive, so a false length cannot use up the memory.
pub fn read_bytes(input: &mut impl Read, length: usize) -> VncResult<Vec<u8>> {
    let mut block = Vec::with_capacity(length.min(1 << 20));
    input.take(length as u64).read_to_end(&mut block)?;
    if block.len() < length { Err(io::Error::from(ErrorKind::UnexpectedEof).into()) } else { Ok(block) }
}

pub fn skip(input: &mut impl Read, length: u64) -> VncResult<()> {
    let skipped = io::copy(&mut input.take(length), &mut io::sink())?;
    if skipped < length { Err(io::Error::from(ErrorKind::UnexpectedEof).into()) } else { Ok(()) }
}

/// Reads a string that starts with its length. It is shortened to fit in an error message.
pub fn read_text(input: &mut impl Read) -> VncResult<String> {
    match read_u32(input)? as usize {
        length @ ..=limits::MAX_VNC_TEXT_BYTES => {
            Ok(String::from_utf8_lossy(&read_bytes(input, length)?).chars().take(200).collect())
        }
        length => Err(VncError::Protocol(format!(
            "the server sends a text of {length} bytes, over the limit of {}",
            limits::MAX_VNC_TEXT_BYTES
        ))),
    }
}
