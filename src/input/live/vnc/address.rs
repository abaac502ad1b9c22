//! Parses the address of a VNC server, and connects to it.

use crate::support::advice::Advice;
use crate::support::message::Message;
use std::io::{self, Read, Write};
use std::net::{Shutdown, TcpStream, ToSocketAddrs};
use std::time::Duration;

const SCHEME: &str = "vnc://";
const DEFAULT_PORT: u16 = 5900;
const CONNECT_TIMEOUT: Duration = Duration::from_secs(3);

/// The address of a VNC server: a host and a TCP port, or a Unix socket.
#[derive(Debug, Clone, PartialEq)]
pub enum VncAddress {
    Host(String, u16),
    #[cfg(target_os = "linux")]
    Socket(std::path::PathBuf),
}

/// Whether the name of an input starts with `vnc://`.
pub fn is_address(name: &std::path::Path) -> bool {
    name.to_str()
        .and_then(|name| name.get(..SCHEME.len()))
        .is_some_and(|start| start.eq_ignore_ascii_case(SCHEME))
}

impl VncAddress {
    /// Parses `vnc://HOST[:PORT]`. The caller must have checked `name` with [`is_address`].
    pub fn parse(name: &str) -> Result<Self, Message> {
        let rest = name[SCHEME.len()..].trim_end_matches('/');
        if rest.contains(['@', '?']) {
            let cause = "a vnc:// address takes no user or password";
            return Err(Message::advising(cause, Advice::GivePasswordSeparately));
        }
        let (host, port) = match rest.strip_prefix('[').and_then(|rest| rest.split_once(']')) {
            Some(bracketed) => bracketed,
            None => rest.split_at(rest.find(':').unwrap_or(rest.len())),
        };
        let port = if port.is_empty() { Ok(DEFAULT_PORT) } else { port.trim_start_matches(':').parse() };
        match port {
            Ok(port @ 1..) if !host.is_empty() && !host.contains('/') => {
                Ok(Self::Host(host.to_owned(), port))
            }
            _ => Err("expected vnc://HOST or vnc://HOST:PORT, with an IPv6 address in [brackets]".into()),
        }
    }

    pub fn connect(&self) -> Result<Box<dyn VncStream>, String> {
        match self {
            Self::Host(host, port) => {
                // Other VNC viewers take a small number as a display number, so the user may have meant one.
                let advice = if *port < 100 {
                    format!("; display :{port} is port {}", DEFAULT_PORT + port)
                } else {
                    String::new()
                };
                Ok(Box::new(
                    connect_tcp(host, *port).map_err(|error| format!("cannot connect: {error}{advice}"))?,
                ))
            }
            #[cfg(target_os = "linux")]
            Self::Socket(path) => Ok(Box::new(
                std::os::unix::net::UnixStream::connect(path)
                    .map_err(|error| format!("cannot connect: {error}"))?,
            )),
        }
    }
}

/// Tries each IP address of the host, until one answers.
fn connect_tcp(host: &str, port: u16) -> io::Result<TcpStream> {
    let mut last_error = io::Error::other("it has no address");
    for address in (host, port).to_socket_addrs()? {
        match TcpStream::connect_timeout(&address, CONNECT_TIMEOUT) {
            Ok(stream) => {
                stream.set_nodelay(true)?;
                return Ok(stream);
            }
            Err(error) => last_error = error,
        }
    }
    Err(last_error)
}

/// A connection to a VNC server, over TCP or a Unix socket.
pub trait VncStream: Read + Write + Send {
    /// Another handle to the same connection.
    fn duplicate(&self) -> io::Result<Box<dyn VncStream>>;

    fn close(&self);
}

macro_rules! impl_vnc_stream {
    ($type:ty) => {
        impl VncStream for $type {
            fn duplicate(&self) -> io::Result<Box<dyn VncStream>> {
                Ok(Box::new(self.try_clone()?))
            }

            fn close(&self) {
                let _ = self.shutdown(Shutdown::Both);
            }
        }
    };
}

impl_vnc_stream!(TcpStream);
#[cfg(target_os = "linux")]
impl_vnc_stream!(std::os::unix::net::UnixStream);

#[cfg(test)]
mod tests {
    use super::VncAddress;

    #[test]
    fn addresses_are_read_as_people_write_them() {
        for (name, host, port) in [
            ("vnc://pi", "pi", 5900),
            ("VNC://10.0.0.2:5901/", "10.0.0.2", 5901),
            ("vnc://pi::77", "pi", 77),
            ("vnc://[::1]:9", "::1", 9),
        ] {
            assert_eq!(VncAddress::parse(name), Ok(VncAddress::Host(host.to_owned(), port)));
        }
        assert!(
            ["vnc://", "vnc://pi:x", "vnc://pi:70000", "vnc://me:secret@pi"]
                .iter()
                .all(|name| VncAddress::parse(name).is_err())
        );
    }
}
