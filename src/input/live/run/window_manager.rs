//! A minimal window manager. Main windows fill the screen, dialogs are centred, and the newest window has the
//! keyboard focus. The windows follow when the screen is resized.

use std::error::Error;
use x11rb::connection::Connection;
use x11rb::protocol::Event;
use x11rb::protocol::xproto::{
    AtomEnum, CONFIGURE_NOTIFY_EVENT, ChangeWindowAttributesAux, ConfigureNotifyEvent, ConfigureWindowAux,
    ConnectionExt, EventMask, InputFocus, Window,
};
use x11rb::rust_connection::{DefaultStream, RustConnection};

pub const COOKIE_KIND: &str = "MIT-MAGIC-COOKIE-1";

/// The result of an X11 request, which can fail with several types of error.
type X11Result<T> = std::result::Result<T, Box<dyn Error>>;

/// The window manager of one X server.
pub struct WindowManager {
    server: RustConnection,
    /// The root window, which has the size of the screen.
    root: Window,
    /// The visible windows, oldest first.
    mapped_windows: Vec<Window>,
}

impl WindowManager {
    /// Connects to an X server, and becomes its window manager.
    pub fn take_over(display: u32, cookie: &[u8]) -> X11Result<Self> {
        let stream = std::os::unix::net::UnixStream::connect(format!("/tmp/.X11-unix/X{display}"))?;
        let (stream, _) = DefaultStream::from_unix_stream(stream)?;
        let server =
            RustConnection::connect_to_stream_with_auth_info(stream, 0, COOKIE_KIND.into(), cookie.to_vec())?;
        let root = server.setup().roots[0].root;
        let events =
            EventMask::SUBSTRUCTURE_REDIRECT | EventMask::SUBSTRUCTURE_NOTIFY | EventMask::STRUCTURE_NOTIFY;
        server
            .change_window_attributes(root, &ChangeWindowAttributesAux::new().event_mask(events))?
            .check()?;
        Ok(Self { server, root, mapped_windows: Vec::new() })
    }

    /// Handles events until the server ends. `on_window` is called whenever a window appears.
    pub fn run(mut self, on_window: impl Fn()) {
        while let Ok(event) = self.server.wait_for_event() {
            if matches!(event, Event::MapRequest(_)) {
                on_window();
            }
            // Errors are ignored, because a window may be closed before its event is handled.
            let _ = self.handle_event(event);
            let _ = self.server.flush();
        }
    }

    fn handle_event(&mut self, event: Event) -> X11Result<()> {
        match event {
            Event::MapRequest(request) => {
                self.place(request.window)?;
                self.server.map_window(request.window)?;
                self.mapped_windows.push(request.window);
            }
            Event::ConfigureRequest(request) => {
                if !self.mapped_windows.contains(&request.window) || self.is_dialog(request.window)? {
                    self.server.configure_window(
                        request.window,
                        &ConfigureWindowAux::from_configure_request(&request),
                    )?;
                }
                if self.mapped_windows.contains(&request.window) {
                    self.place(request.window)?;
                }
                return Ok(());
            }
            Event::ConfigureNotify(resized) if resized.window == self.root => {
                for &window in &self.mapped_windows {
                    // A window that has just been closed must not stop the others from following.
                    let _ = self.place(window);
                }
                return Ok(());
            }
            Event::UnmapNotify(gone) if self.mapped_windows.contains(&gone.window) => {
                self.mapped_windows.retain(|&window| window != gone.window)
            }
            _ => return Ok(()),
        }
        if let Some(&newest) = self.mapped_windows.last() {
            self.server.set_input_focus(InputFocus::POINTER_ROOT, newest, x11rb::CURRENT_TIME)?;
        }
        Ok(())
    }

    fn is_dialog(&self, window: Window) -> X11Result<bool> {
        let request =
            self.server.get_property(false, window, AtomEnum::WM_TRANSIENT_FOR, AtomEnum::WINDOW, 0, 1)?;
        Ok(request.reply()?.value_len > 0)
    }

    /// Centres a dialog, or makes any other window fill the screen.
    fn place(&self, window: Window) -> X11Result<()> {
        let screen = self.server.get_geometry(self.root)?.reply()?;
        let current = self.server.get_geometry(window)?.reply()?;
        let mut width = screen.width;
        let mut height = screen.height;
        if self.is_dialog(window)? {
            width = width.min(current.width);
            height = height.min(current.height);
        }
        let x = ((screen.width - width) / 2) as i16;
        let y = ((screen.height - height) / 2) as i16;
        let place = ConfigureWindowAux::new().x(i32::from(x)).y(i32::from(y)).border_width(0);
        self.server.configure_window(window, &place.width(u32::from(width)).height(u32::from(height)))?;
        // A client waits for an answer to its request, even if nothing has changed.
        let notice = ConfigureNotifyEvent {
            response_type: CONFIGURE_NOTIFY_EVENT,
            event: window,
            window,
            x,
            y,
            width,
            height,
            ..Default::default()
        };
        self.server.send_event(false, window, EventMask::STRUCTURE_NOTIFY, notice)?;
        Ok(())
    }
}
