//! Tests each VNC pixel encoding separately with a real server. The number of bytes that it sends shows which
//! one it used.

#[expect(dead_code, reason = "the product's tests use the rest")]
#[path = "../../../../tests/product/xvnc.rs"]
mod xvnc;

use super::framebuffer::{COPY_RECT, RAW, RemoteFramebuffer, ZRLE};
use super::{ServerReader, VncAddress, handshake};
use std::io::Read;
use std::time::Duration;
use x11rb::protocol::xproto::ConnectionExt;

const SIZE: [u32; 2] = [450, 150];

/// Bands of tiles with 1, 2, 4, 16, 100 and any number of colours, in short runs and in long ones.
fn color(x: u32, y: u32) -> [u8; 3] {
    let colors = [1, 2, 4, 16, 100, 1 << 24, 1 << 24, 3][x as usize / 64];
    let run = if y < 64 { 1 } else { 7 };
    let shade = ((x / run * 7919 + y * 104_729).wrapping_mul(2_654_435_761) >> 8) % colors;
    let [red, green, blue, _] = (shade + 1).wrapping_mul(0x01f3_5a77).to_le_bytes();
    [red, green, blue]
}

#[test]
fn each_encoding_gives_the_exact_pixels() {
    let server = xvnc::Xvnc::start(SIZE, "");
    let raw_bytes = u64::from(4 * SIZE[0] * SIZE[1]);
    let moved = |x: u32, y: u32| {
        if (20..420).contains(&x) && (9..139).contains(&y) { color(x - 15, y - 6) } else { color(x, y) }
    };
    for encodings in [&[RAW][..], &[ZRLE], &[RAW, COPY_RECT]] {
        server.paint(SIZE, color);
        let mut output = VncAddress::Host("127.0.0.1".to_owned(), server.port).connect().unwrap();
        let mut input = ServerReader::new(&*output, Duration::from_secs(60)).unwrap().take(u64::MAX);
        let size = handshake::perform(&mut input, &mut output, &mut || unreachable!(), encodings).unwrap();
        let mut framebuffer = RemoteFramebuffer::new(size).unwrap();
        // Receives updates until the screen is as wanted, and returns how many bytes that took.
        let mut bytes_until = |wanted: &dyn Fn(u32, u32) -> [u8; 3], whole: bool| {
            let before = input.limit();
            while framebuffer.picture().enumerate_pixels().any(|(x, y, pixel)| pixel.0[..3] != wanted(x, y)) {
                output.write_all(&framebuffer.update_request(whole && input.limit() == before)).unwrap();
                framebuffer.read_message(&mut input).unwrap();
            }
            before - input.limit()
        };
        assert_eq!(bytes_until(&color, true) > raw_bytes, encodings[0] == RAW, "{encodings:?}");
        server
            .x
            .copy_area(server.root, server.root, server.pen, 5, 3, 20, 9, 400, 130)
            .unwrap()
            .check()
            .unwrap();
        assert_eq!(bytes_until(&moved, false) < 100, encodings.contains(&COPY_RECT), "{encodings:?}");
    }
}
