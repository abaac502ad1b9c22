//! The handshake with a VNC server: version, security and screen size (RFC 6143, sections 7.1 to 7.3).

use super::protocol::{VncError, VncResult, read_array, read_bytes, read_text, read_u16, read_u32};
use crate::support::advice::Advice;
use crate::support::geometry::Size;
use crate::support::message::Message;
use des::cipher::{BlockCipherEncrypt, KeyInit};
use std::io::{Read, Write};

const SECURITY_NONE: u32 = 1;
const SECURITY_PASSWORD: u32 = 2;
/// The numbers and the names of unsupported security types, for error messages.
const SECURITY_TYPES: &[(&[u32], &str)] = &[
    (&[5, 6, 13, 129, 130, 133], "RSA-AES (RealVNC)"),
    (&[16], "Tight"),
    (&[17], "UltraVNC"),
    (&[18], "TLS"),
    (&[19], "VeNCrypt"),
    (&[20], "SASL"),
    (&[30, 33, 35, 36], "Apple Remote Desktop"),
    (&[113], "MS-Logon"),
];
const SECURITY_ADVICE: &str = "set it to a VNC password or to none, and connect through an SSH tunnel";
/// wayvnc has no VNC password, and Weston's login cannot be turned off, so each needs its own advice.
const WAYLAND_ADVICE: &str =
    "wayvnc: put enable_auth=false and address=127.0.0.1 in its config file; Weston always wants a login";
const SET_ENCODINGS: u8 = 2;
/// The ClientInit message that lets other clients stay connected.
const SHARED_CLIENT_INIT: [u8; 1] = [1];
/// The SetPixelFormat message. It asks for 4 bytes a pixel: blue, green, red and one unused.
const SET_PIXEL_FORMAT: [u8; 20] = [0, 0, 0, 0, 32, 24, 0, 1, 0, 255, 0, 255, 0, 255, 16, 8, 0, 0, 0, 0];

/// The version to use with a server that sent this greeting: 3, 7 or 8, for RFB 3.3, 3.7 or 3.8.
fn minor_version(greeting: &[u8; 12]) -> Option<u32> {
    let (major, minor) = str::from_utf8(greeting).ok()?.strip_prefix("RFB ")?.trim_end().split_once('.')?;
    // By the RFC, an unknown version means 3.3. But vendors who send a higher version support 3.8.
    match (major.parse::<u32>().ok()?, minor.parse::<u32>().ok()?) {
        (3, 7) => Some(7),
        (3, 8..) | (4.., _) => Some(8),
        (3, _) => Some(3),
        _ => None,
    }
}

fn unsupported(kinds: &[u32]) -> VncError {
    let name = |kind: &u32| {
        SECURITY_TYPES
            .iter()
            .find(|(kinds, _)| kinds.contains(kind))
            .map_or(format!("type {kind}"), |(_, name)| (*name).to_owned())
    };
    let mut names: Vec<_> = kinds.iter().take(12).map(name).collect();
    names.dedup();
    let names = names.join(" or ");
    let cause = format!("the server's security, {names}, is not supported; {SECURITY_ADVICE}");
    VncError::Refused(Message::advising(format!("{cause} ({WAYLAND_ADVICE}"), Advice::RunWeston).then(")"))
}

/// Encrypts the server's challenge with DES. The key is the password's first eight bytes, each with its bits reversed.
fn password_response(mut challenge: [u8; 16], password: &str) -> [u8; 16] {
    let key: [u8; 8] =
        std::array::from_fn(|at| password.as_bytes().get(at).map_or(0, |byte| byte.reverse_bits()));
    let cipher = des::Des::new(&key.into());
    let (blocks, _) = challenge.as_chunks_mut::<8>();
    for block in blocks {
        cipher.encrypt_block(block.into());
    }
    challenge
}

/// Reads the list of security types that the server offers. It is empty if the server refuses the connection.
fn read_security_types(input: &mut impl Read, minor_version: u32) -> VncResult<Vec<u32>> {
    if minor_version == 3 {
        // In version 3.3, the server chooses one type.
        let kind = read_u32(input)?;
        return Ok(if kind == 0 { Vec::new() } else { vec![kind] });
    }
    let [count] = read_array(input)?;
    Ok(read_bytes(input, count.into())?.into_iter().map(u32::from).collect())
}

/// Performs the handshake, and returns the screen's size. It asks for `encodings`, of which the best is first.
pub fn perform(
    input: &mut impl Read,
    output: &mut impl Write,
    password: &mut dyn FnMut() -> VncResult<String>,
    encodings: &[i32],
) -> VncResult<Size> {
    let minor = minor_version(&read_array(input)?).ok_or_else(|| {
        VncError::Refused("there is no VNC server at this address, but another service".into())
    })?;
    output.write_all(format!("RFB 003.00{minor}\n").as_bytes())?;
    let kinds = read_security_types(input, minor)?;
    if kinds.is_empty() {
        return Err(VncError::Disconnected(format!(
            "the server refused the connection: {}",
            read_text(input)?
        )));
    }
    let kind = [SECURITY_NONE, SECURITY_PASSWORD]
        .into_iter()
        .find(|kind| kinds.contains(kind))
        .ok_or_else(|| unsupported(&kinds))?;
    if minor > 3 {
        output.write_all(&[kind as u8])?;
    }
    if kind == SECURITY_PASSWORD {
        output.write_all(&password_response(read_array(input)?, &password()?))?;
    }
    if (kind == SECURITY_PASSWORD || minor == 8) && read_u32(input)? != 0 {
        let mut reason = String::new();
        if minor == 8
            && let Ok(text) = read_text(input)
        {
            reason = format!(" ({text})");
        }
        return Err(VncError::Refused(if kind == SECURITY_PASSWORD {
            Message::advising(format!("the server refused the password{reason}"), Advice::CorrectPassword)
        } else {
            Message::from(format!("the server refused the connection{reason}"))
        }));
    }
    output.write_all(&SHARED_CLIENT_INIT)?;
    let size = Size::new(read_u16(input)?, read_u16(input)?);
    let _server_pixel_format = read_array::<16>(input)?;
    let _desktop_name = read_text(input)?;

    let mut messages = SET_PIXEL_FORMAT.to_vec();
    messages.extend([SET_ENCODINGS, 0, 0, encodings.len() as u8]);
    messages.extend(encodings.iter().flat_map(|encoding| encoding.to_be_bytes()));
    output.write_all(&messages)?;
    Ok(size)
}
