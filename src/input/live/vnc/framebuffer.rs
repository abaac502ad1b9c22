//! The server's screen, and the messages of RFC 6143's section 7.6 that change it.

use super::protocol::{VncError, VncResult, read_array, read_bytes, read_u16, read_u32, skip};
use super::zrle::{BgrxPixel, ZrleDecoder};
use crate::support::geometry::{Point, Rect, Size};
use crate::support::limits;
use image::RgbaImage;
use std::io::Read;

pub const RAW: i32 = 0;
pub const COPY_RECT: i32 = 1;
pub const ZRLE: i32 = 16;
pub const DESKTOP_SIZE: i32 = -223;
/// Asked for only so that the server does not draw its cursor into the picture.
const CURSOR: i32 = -239;
pub const ENCODINGS: &[i32] = &[ZRLE, COPY_RECT, RAW, DESKTOP_SIZE, CURSOR];

/// What a message from the VNC server did to the screen.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum ServerMessage {
    /// Not an update.
    Other,
    /// An update without pixels.
    EmptyUpdate,
    Pixels,
    /// The screen has a new size, and must be asked for whole.
    Resized,
}

/// The local copy of a VNC server's screen.
pub struct RemoteFramebuffer {
    pub size: Size,
    pixels: Vec<BgrxPixel>,
    zrle: ZrleDecoder,
}

impl RemoteFramebuffer {
    pub fn new(size: Size) -> VncResult<Self> {
        let mut desktop = Self { size, pixels: Vec::new(), zrle: ZrleDecoder::new() };
        desktop.resize(size).map(|()| desktop)
    }

    fn resize(&mut self, Size { width, height }: Size) -> VncResult<()> {
        if ![width, height].iter().all(|side| (1..=limits::MAX_PANEL_SIDE).contains(side)) {
            return Err(VncError::Protocol(format!(
                "the server's screen of {width}x{height} is not from 1 to the limit of {} a side",
                limits::MAX_PANEL_SIDE
            )));
        }
        // Zeros cost no memory until they are written over.
        (self.size, self.pixels) = (Size { width, height }, vec![[0; 4]; width * height]);
        Ok(())
    }

    pub fn picture(&self) -> RgbaImage {
        let opaque: Vec<BgrxPixel> =
            self.pixels.iter().map(|&[red, green, blue, _]| [red, green, blue, 255]).collect();
        RgbaImage::from_raw(self.size.width as u32, self.size.height as u32, opaque.into_flattened())
            .expect("the screen is whole")
    }

    /// The message that asks for the screen: `whole`, or what changes.
    pub fn update_request(&self, whole: bool) -> Vec<u8> {
        let [width, height] = self.size.to_array().map(|side| (side as u16).to_be_bytes());
        [&[3, u8::from(!whole), 0, 0, 0, 0][..], &width, &height].concat()
    }

    /// Reads one message.
    pub fn read_message(&mut self, input: &mut impl Read) -> VncResult<ServerMessage> {
        match read_array(input)? {
            [0] => {
                let count = read_array::<1>(input).and_then(|_| read_u16(input))?;
                let add = |message: ServerMessage, _| {
                    Ok(match (message, self.read_rectangle(input)?) {
                        (earlier, ServerMessage::EmptyUpdate) | (earlier @ ServerMessage::Resized, _) => {
                            earlier
                        }
                        (_, later) => later,
                    })
                };
                return (0..count).try_fold(ServerMessage::EmptyUpdate, add);
            }
            // A colour map, which true colour does not use; the bell; the clipboard.
            [1] => read_array::<3>(input)
                .and_then(|_| read_u16(input))
                .and_then(|colors| skip(input, 6 * colors as u64))?,
            [2] => {}
            [3] => match read_array::<3>(input).and_then(|_| read_u32(input))?.into() {
                length @ ..=limits::MAX_VNC_CLIPBOARD_BYTES => skip(input, length)?,
                length => {
                    return Err(VncError::Protocol(format!(
                        "the server's clipboard of {length} bytes is over the limit of {}",
                        limits::MAX_VNC_CLIPBOARD_BYTES
                    )));
                }
            },
            [kind] => {
                return Err(VncError::Protocol(format!(
                    "the server sends a message of the unknown type {kind}"
                )));
            }
        }
        Ok(ServerMessage::Other)
    }

    fn check_rectangle(&self, rect: Rect) -> VncResult<usize> {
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
                return skip(input, ((4 * width + width.div_ceil(8)) * height) as u64)
                    .map(|()| ServerMessage::EmptyUpdate);
            }
            CURSOR => {
                return Err(VncError::Protocol(format!(
                    "the server's cursor is over the limit of {} a side",
                    limits::MAX_VNC_CURSOR_SIDE
                )));
            }
            RAW => {
                let start = self.check_rectangle(Rect::new(corner, size))?;
                for row in 0..height {
                    let (sent, row) =
                        (read_bytes(input, 4 * width)?, &mut self.pixels[start + row * stride..]);
                    row.iter_mut()
                        .zip(sent.as_chunks().0)
                        .for_each(|(pixel, &[blue, green, red, _])| *pixel = [red, green, blue, 255]);
                }
            }
            COPY_RECT => {
                let (to, from) = (
                    self.check_rectangle(Rect::new(corner, size))?,
                    self.check_rectangle(Rect::new(Point::new(read_u16(input)?, read_u16(input)?), size))?,
                );
                // The two may overlap, so no row is written over before it is read.
                for row in (0..height).map(|row| if to > from { height - 1 - row } else { row }) {
                    self.pixels
                        .copy_within(from + row * stride..from + row * stride + width, to + row * stride);
                }
            }
            ZRLE => {
                let (start, screen) = (self.check_rectangle(Rect::new(corner, size))?, &mut self.pixels);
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
