//! Keeps a copy of a VNC server's screen, and applies the server's messages to it (RFC 6143, section 7.6).

use super::protocol::{VncError, VncResult, read_array, read_bytes, read_u16, read_u32, skip};
use super::zrle::{RgbxPixel, ZrleDecoder};
use crate::support::geometry::{Point, Rect, Size};
use crate::support::limits;
use image::RgbaImage;
use std::io::Read;

// Message types.
const UPDATE_REQUEST: u8 = 3;
const FRAMEBUFFER_UPDATE: u8 = 0;
const SET_COLOR_MAP: u8 = 1;
const BELL: u8 = 2;
const CLIPBOARD_TEXT: u8 = 3;

// Encodings of rectangles.
pub const RAW: i32 = 0;
pub const COPY_RECT: i32 = 1;
pub const ZRLE: i32 = 16;
pub const DESKTOP_SIZE: i32 = -223;
/// This is requested only so that the server does not draw its cursor into the picture.
const CURSOR: i32 = -239;
/// The encodings that the client asks for, the best first.
pub const ENCODINGS: &[i32] = &[ZRLE, COPY_RECT, RAW, DESKTOP_SIZE, CURSOR];

/// What a message from a VNC server did to the screen.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum ServerMessage {
    /// The message was not an update of the screen.
    Other,
    /// The message was an update without pixels.
    EmptyUpdate,
    /// Some pixels were written.
    Pixels,
    /// The screen has a new size, and all of it must be requested again.
    Resized,
}

/// The client's copy of a VNC server's screen.
pub struct RemoteFramebuffer {
    pub size: Size,
    pixels: Vec<RgbxPixel>,
    zrle: ZrleDecoder,
}

impl RemoteFramebuffer {
    pub fn new(size: Size) -> VncResult<Self> {
        let mut framebuffer = Self { size, pixels: Vec::new(), zrle: ZrleDecoder::new() };
        framebuffer.resize(size)?;
        Ok(framebuffer)
    }

    fn resize(&mut self, size: Size) -> VncResult<()> {
        if size.shorter_side() == 0 || size.longer_side() > limits::MAX_PANEL_SIDE {
            return Err(VncError::Protocol(format!(
                "the server's screen of {size} is empty or over the limit of {} a side",
                limits::MAX_PANEL_SIDE
            )));
        }
        self.size = size;
        // The system gives zeroed pages no memory until they are written.
        self.pixels = vec![[0; 4]; size.area()];
        Ok(())
    }

    pub fn picture(&self) -> RgbaImage {
        let opaque: Vec<RgbxPixel> =
            self.pixels.iter().map(|&[red, green, blue, _]| [red, green, blue, 255]).collect();
        RgbaImage::from_raw(self.size.width as u32, self.size.height as u32, opaque.into_flattened())
            .expect("the screen is whole")
    }

    /// The message that asks for the `whole` screen, or else only for its changes.
    pub fn update_request(&self, whole: bool) -> Vec<u8> {
        let [width, height] = self.size.to_array().map(|side| (side as u16).to_be_bytes());
        [&[UPDATE_REQUEST, u8::from(!whole), 0, 0, 0, 0][..], &width, &height].concat()
    }

    /// Reads one message, and applies it to the screen.
    pub fn read_message(&mut self, input: &mut impl Read) -> VncResult<ServerMessage> {
        let [message_type] = read_array(input)?;
        match message_type {
            FRAMEBUFFER_UPDATE => return self.read_update(input),
            // True colour does not use a colour map.
            SET_COLOR_MAP => {
                let _padding_and_first_color = read_array::<3>(input)?;
                let colors = read_u16(input)?;
                skip(input, 6 * colors as u64)?;
            }
            BELL => {}
            CLIPBOARD_TEXT => {
                let _padding = read_array::<3>(input)?;
                let length = u64::from(read_u32(input)?);
                if length > limits::MAX_VNC_CLIPBOARD_BYTES {
                    return Err(VncError::Protocol(format!(
                        "the server's clipboard of {length} bytes is over the limit of {}",
                        limits::MAX_VNC_CLIPBOARD_BYTES
                    )));
                }
                skip(input, length)?;
            }
            _ => {
                return Err(VncError::Protocol(format!(
                    "the server sends a message of the unknown type {message_type}"
                )));
            }
        }
        Ok(ServerMessage::Other)
    }

    /// Reads the rectangles of an update. If one of them resizes the screen, that is the result.
    fn read_update(&mut self, input: &mut impl Read) -> VncResult<ServerMessage> {
        let _padding = read_array::<1>(input)?;
        let mut result = ServerMessage::EmptyUpdate;
        for _ in 0..read_u16(input)? {
            let effect = self.read_rectangle(input)?;
            if effect != ServerMessage::EmptyUpdate && result != ServerMessage::Resized {
                result = effect;
            }
        }
        Ok(result)
    }

    /// The index of the rectangle's top left pixel. It is an error if the rectangle is not inside the screen.
    fn start_index(&self, rect: Rect) -> VncResult<usize> {
        if rect.right() > self.size.width || rect.bottom() > self.size.height {
            return Err(VncError::Protocol(format!(
                "the server sends {} pixels at {},{}, outside its screen of {}",
                rect.size,
                rect.left(),
                rect.top(),
                self.size
            )));
        }
        Ok(rect.top() * self.size.width + rect.left())
    }

    fn read_rectangle(&mut self, input: &mut impl Read) -> VncResult<ServerMessage> {
        let corner = Point::new(read_u16(input)?, read_u16(input)?);
        let size @ Size { width, height } = Size::new(read_u16(input)?, read_u16(input)?);
        let stride = self.size.width;
        match read_u32(input)? as i32 {
            DESKTOP_SIZE if size == self.size => return Ok(ServerMessage::EmptyUpdate),
            DESKTOP_SIZE => return self.resize(size).map(|()| ServerMessage::Resized),
            CURSOR if width.max(height) <= limits::MAX_VNC_CURSOR_SIDE => {
                // The cursor has pixels, and then a mask with one bit for each.
                skip(input, ((4 * width + width.div_ceil(8)) * height) as u64)?;
                return Ok(ServerMessage::EmptyUpdate);
            }
            CURSOR => {
                return Err(VncError::Protocol(format!(
                    "the server's cursor is over the limit of {} a side",
                    limits::MAX_VNC_CURSOR_SIDE
                )));
            }
            RAW => {
                let start = self.start_index(Rect::new(corner, size))?;
                for y in 0..height {
                    let received = read_bytes(input, 4 * width)?;
                    let row = &mut self.pixels[start + y * stride..];
                    for (pixel, &[blue, green, red, _]) in row.iter_mut().zip(received.as_chunks().0) {
                        *pixel = [red, green, blue, 255];
                    }
                }
            }
            COPY_RECT => {
                let to = self.start_index(Rect::new(corner, size))?;
                let source_corner = Point::new(read_u16(input)?, read_u16(input)?);
                let from = self.start_index(Rect::new(source_corner, size))?;
                // The rectangles may overlap. This order reads each row before it is overwritten.
                for row in (0..height).map(|row| if to > from { height - 1 - row } else { row }) {
                    let source = from + row * stride;
                    self.pixels.copy_within(source..source + width, to + row * stride);
                }
            }
            ZRLE => {
                let start = self.start_index(Rect::new(corner, size))?;
                let screen = &mut self.pixels;
                self.zrle.read(input, size, |Point { x: left, y: top }, width, pixels| {
                    for (y, row) in (top..).zip(pixels.chunks(width)) {
                        screen[start + y * stride + left..][..width].copy_from_slice(row);
                    }
                })?;
            }
            other => {
                return Err(VncError::Protocol(format!(
                    "the server sends encoding {other}, which was not asked for"
                )));
            }
        }
        Ok(ServerMessage::Pixels)
    }
}
