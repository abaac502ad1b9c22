//! Tests that the pointer reaches the right pixel of a live screen after the controls have moved its picture.

use super::support::TestViewer;
use eframe::egui::{Vec2, vec2};
use std::io::{self, Read, Write};
use std::net::TcpListener;
use std::sync::{Arc, Mutex};

const SCREEN_WIDTH: u8 = 40;
const SCREEN_HEIGHT: u8 = 80;

/// Where the server last saw the pointer.
type LastPointer = Arc<Mutex<Option<Vec2>>>;

/// Serves a white screen to one client, by RFB 3.3 without a password, until the client goes away.
fn serve(listener: &TcpListener, last_pointer: &LastPointer) -> io::Result<()> {
    let (stream, _) = listener.accept()?;
    let send = |bytes: &[u8]| (&stream).write_all(bytes);
    let receive = |length: usize| {
        let mut bytes = vec![0; length];
        (&stream).read_exact(&mut bytes).map(|()| bytes)
    };
    let size = [0, SCREEN_WIDTH, 0, SCREEN_HEIGHT];
    send(b"RFB 003.003\n\0\0\0\x01")?;
    // The client's version and its ClientInit message.
    receive(13)?;
    // The size, an unused pixel format and an empty name.
    send(&[&size[..], &[0; 20]].concat())?;
    // An update with one rectangle of raw pixels.
    let pixels = vec![255; 4 * usize::from(SCREEN_WIDTH) * usize::from(SCREEN_HEIGHT)];
    send(&[&[0, 0, 0, 1, 0, 0, 0, 0][..], &size, &[0; 4], &pixels].concat())?;
    loop {
        // The first byte of a message gives its type, and so its length.
        let kind = receive(1)?[0];
        let body = match kind {
            0 => receive(19)?,
            2 => receive(4 * usize::from(receive(3)?[2]))?,
            3 => receive(9)?,
            4 => receive(7)?,
            _ => receive(5)?,
        };
        if kind == 5 {
            *last_pointer.lock().unwrap() = Some(vec2(body[2].into(), body[4].into()));
        }
    }
}

#[test]
fn the_pointer_follows_the_rotation_and_the_scaling() {
    let listener = TcpListener::bind("127.0.0.1:0").unwrap();
    let address = listener.local_addr().unwrap().to_string();
    let last_pointer = LastPointer::default();
    let servers_pointer = last_pointer.clone();
    std::thread::spawn(move || serve(&listener, &servers_pointer));

    let mut viewer = TestViewer::new("background = 'black'");
    viewer.click("Open");
    viewer.type_into("VNC address", &address);
    viewer.click("Connect");
    viewer.wait_for_label("Interface");

    // Each control and its value, the panel's size then, and how many panel pixels a pixel of the screen covers.
    for (control, value, panel_size, scale) in [
        ("Rotation", "Upright", [200, 120], 1.5),
        ("Rotation", "Automatic", [120, 200], 2.5),
        ("Scaling", "Do not scale", [120, 200], 1.0),
    ] {
        viewer.choose(control, value);
        viewer.wait_until("the panel has turned", |app| {
            app.layout.placements[0].panel_size.to_array() == panel_size
        });
        let offset = vec2(15.0, -30.0);
        let expected = vec2(SCREEN_WIDTH.into(), SCREEN_HEIGHT.into()) / 2.0 + offset / scale;
        let position = viewer.picture_center() + offset * viewer.app().layout.placements[0].zoom as f32;
        viewer.run_until(&format!("the pointer is at {expected}"), |viewer| {
            viewer.harness.hover_at(position);
            last_pointer.lock().unwrap().is_some_and(|seen| (seen - expected).abs().max_elem() <= 1.0)
        });
    }
}
