//! The pieces that RFB's messages are made of, and what can go wrong in reading them.

use crate::support::limits;
use std::io::{self, ErrorKind, Read};

#[derive(Debug, Clone, PartialEq)]
pub enum Trouble {
    /// The server cannot be reached, has left, or has stalled.
    Gone(String),
    /// It has broken the protocol or a limit.
    Broken(String),
    /// It will not let us in, and asking again would not help.
    Refused(String),
}

impl From<io::Error> for Trouble {
    fn from(error: io::Error) -> Self {
        Self::Gone(match error.kind() {
            ErrorKind::UnexpectedEof => "the server closed the connection".to_owned(),
            ErrorKind::TimedOut => "the server has stopped answering".to_owned(),
            _ => format!("the connection was lost: {error}"),
        })
    }
}

pub type Result<T> = std::result::Result<T, Trouble>;

pub fn bytes<const N: usize>(input: &mut impl Read) -> Result<[u8; N]> {
    let mut bytes = [0; N];
    input.read_exact(&mut bytes)?;
    Ok(bytes)
}

pub fn short(input: &mut impl Read) -> Result<usize> {
    bytes(input).map(|bytes| u16::from_be_bytes(bytes).into())
}

pub fn long(input: &mut impl Read) -> Result<u32> {
    bytes(input).map(u32::from_be_bytes)
}

/// Memory is taken only for what really comes.
pub fn block(input: &mut impl Read, length: usize) -> Result<Vec<u8>> {
    let mut block = Vec::with_capacity(length.min(1 << 20));
    input.take(length as u64).read_to_end(&mut block)?;
    if block.len() < length { Err(io::Error::from(ErrorKind::UnexpectedEof).into()) } else { Ok(block) }
}

pub fn skip(input: &mut impl Read, length: u64) -> Result<()> {
    let skipped = io::copy(&mut input.take(length), &mut io::sink())?;
    if skipped < length { Err(io::Error::from(ErrorKind::UnexpectedEof).into()) } else { Ok(()) }
}

/// A name or a reason, cut to what a message can hold.
pub fn text(input: &mut impl Read) -> Result<String> {
    match long(input)? as usize {
        length @ ..=limits::VNC_TEXT_BYTES => {
            Ok(String::from_utf8_lossy(&block(input, length)?).chars().take(200).collect())
        }
        length => Err(Trouble::Broken(format!(
            "the server sends a text of {length} bytes, over the limit of {}",
            limits::VNC_TEXT_BYTES
        ))),
    }
}
