//! Runs TigerVNC's server on the loopback interface. An X11 client draws on its screen, and receives its input events.

use std::io::{BufRead, BufReader};
use std::net::TcpListener;
use std::process::{Child, Command, Stdio};
use x11rb::connection::Connection;
use x11rb::protocol::Event;
use x11rb::protocol::xproto::{
    ChangeWindowAttributesAux, ConnectionExt, CreateGCAux, EventMask, ImageFormat,
};
use x11rb::rust_connection::RustConnection;

pub fn free_port() -> u16 {
    TcpListener::bind("127.0.0.1:0").unwrap().local_addr().unwrap().port()
}

/// A running Xvnc server, with an X11 connection to it.
pub struct Xvnc {
    process: Child,
    pub port: u16,
    pub display: String,
    pub x: RustConnection,
    pub root: u32,
    /// The graphics context for drawing.
    pub pen: u32,
}

impl Xvnc {
    pub fn start(size: [u32; 2], options: &str) -> Self {
        Self::start_on(free_port(), size, options)
    }

    pub fn start_on(port: u16, [width, height]: [u32; 2], options: &str) -> Self {
        let usual = "-displayfd 1 -depth 24 -nolisten tcp -localhost -nocursor -noreset -SecurityTypes None";
        let mut process = Command::new("Xtigervnc")
            .args(format!("{usual} -rfbport {port} -geometry {width}x{height} {options}").split_whitespace())
            .stdout(Stdio::piped())
            .stderr(Stdio::null())
            .spawn()
            .unwrap();
        let display =
            format!(":{}", BufReader::new(process.stdout.take().unwrap()).lines().next().unwrap().unwrap());
        let (x, _) = RustConnection::connect(Some(&display)).unwrap();
        let root = x.setup().roots[0].root;
        let pen = x.generate_id().unwrap();
        x.create_gc(pen, root, &CreateGCAux::new().graphics_exposures(0)).unwrap();
        let events = EventMask::BUTTON_PRESS
            | EventMask::BUTTON_RELEASE
            | EventMask::KEY_PRESS
            | EventMask::KEY_RELEASE;
        x.change_window_attributes(root, &ChangeWindowAttributesAux::new().event_mask(events))
            .unwrap()
            .check()
            .unwrap();
        Self { process, port, display, x, root, pen }
    }

    pub fn address(&self) -> String {
        format!("vnc://127.0.0.1:{}", self.port)
    }

    pub fn paint(&self, [width, height]: [u32; 2], color: impl Fn(u32, u32) -> [u8; 3]) {
        let pixels = (0..width * height).map(|at| color(at % width, at / width));
        let bytes: Vec<u8> = pixels.flat_map(|[red, green, blue]| [blue, green, red, 0]).collect();
        let put = self.x.put_image(
            ImageFormat::Z_PIXMAP,
            self.root,
            self.pen,
            width as u16,
            height as u16,
            0,
            0,
            0,
            24,
            &bytes,
        );
        put.unwrap().check().unwrap();
    }

    /// The next button or key, as `+1 at 20,30` or `-key 0x61`. A key is named by what it types without Shift.
    pub fn heard(&self) -> Option<String> {
        let keysym = |code| self.x.get_keyboard_mapping(code, 1).unwrap().reply().unwrap().keysyms[0];
        Some(match self.x.poll_for_event().unwrap()? {
            Event::ButtonPress(event) => format!("+{} at {},{}", event.detail, event.root_x, event.root_y),
            Event::ButtonRelease(event) => format!("-{} at {},{}", event.detail, event.root_x, event.root_y),
            Event::KeyPress(event) => format!("+key {:#x}", keysym(event.detail)),
            Event::KeyRelease(event) => format!("-key {:#x}", keysym(event.detail)),
            _ => return self.heard(),
        })
    }
}

impl Drop for Xvnc {
    /// Ends the server with SIGTERM, so that it can remove its socket.
    fn drop(&mut self) {
        let _ = Command::new("sh").args(["-c", &format!("kill {}", self.process.id())]).status();
        let _ = self.process.wait();
    }
}
