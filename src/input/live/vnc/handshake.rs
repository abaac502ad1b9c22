//! RFC 6143's sections 7.1 to 7.3: version, security, and the screen's size.

use super::protocol::{VncError, VncResult, read_array, read_bytes, read_text, read_u16, read_u32};
use crate::support::geometry::Size;
use des::cipher::{BlockCipherEncrypt, KeyInit};
use std::io::{Read, Write};

const SECURITY_NONE: u32 = 1;
const SECURITY_PASSWORD: u32 = 2;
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
/// wayvnc has no VNC password, and Weston's login cannot be turned off, so each needs its own advice.
const SECURITY_ADVICE: &str = "set it to a VNC password or to none, and connect through an SSH tunnel \
    (wayvnc: put enable_auth=false and address=127.0.0.1 in its config file; \
    Weston always wants a login, so start it with `panelemu run -m MODEL -- weston --backend=x11`)";
/// SetPixelFormat: 32 bits, little-endian, so that the bytes are blue, green, red and one unused.
const PIXEL_FORMAT: [u8; 20] = [0, 0, 0, 0, 32, 24, 0, 1, 0, 255, 0, 255, 0, 255, 16, 8, 0, 0, 0, 0];

fn minor_version(greeting: &[u8; 12]) -> Option<u32> {
    let (major, minor) = str::from_utf8(greeting).ok()?.strip_prefix("RFB ")?.trim_end().split_once('.')?;
    // Other numbers mean 3.3, but for the later ones of makers who know 3.8.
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
    VncError::Refused(format!("the server's security, {names}, is not supported; {SECURITY_ADVICE}"))
}

/// The key is the password's first eight bytes, each with its bits in reverse.
fn password_response(mut challenge: [u8; 16], password: &str) -> [u8; 16] {
    let key: [u8; 8] =
        std::array::from_fn(|at| password.as_bytes().get(at).map_or(0, |byte| byte.reverse_bits()));
    let cipher = des::Des::new(&key.into());
    challenge.as_chunks_mut::<8>().0.iter_mut().for_each(|block| cipher.encrypt_block(block.into()));
    challenge
}

/// Asks for `encodings`, the best first, and gives the screen's size. Other clients stay connected.
pub fn perform(
    input: &mut impl Read,
    output: &mut impl Write,
    password: &mut dyn FnMut() -> VncResult<String>,
    encodings: &[i32],
) -> VncResult<Size> {
    let minor = minor_version(&read_array(input)?)
        .ok_or(VncError::Refused("what answers there is no VNC server".to_owned()))?;
    output.write_all(format!("RFB 003.00{minor}\n").as_bytes())?;
    let kinds: Vec<u32> = match minor {
        3 => Some(read_u32(input)?).filter(|&kind| kind != 0).into_iter().collect(),
        _ => read_array(input)
            .and_then(|[count]| read_bytes(input, count.into()))?
            .into_iter()
            .map(u32::from)
            .collect(),
    };
    if kinds.is_empty() {
        return Err(VncError::Disconnected(format!("the server turns us away: {}", read_text(input)?)));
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
        let reason = (minor == 8)
            .then(|| read_text(input).ok())
            .flatten()
            .map_or(String::new(), |reason| format!(" ({reason})"));
        let refused = if kind == SECURITY_PASSWORD { "the password" } else { "the connection" };
        return Err(VncError::Refused(format!("the server refused {refused}{reason}")));
    }
    output.write_all(&[1])?;
    let size = Size::new(read_u16(input)?, read_u16(input)?);
    read_array::<16>(input).and_then(|_own_format| read_text(input))?;
    let encodings: Vec<u8> = encodings.iter().flat_map(|encoding| encoding.to_be_bytes()).collect();
    output.write_all(&[&PIXEL_FORMAT[..], &[2, 0, 0, (encodings.len() / 4) as u8], &encodings].concat())?;
    Ok(size)
}
