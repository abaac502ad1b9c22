//! The server's screen, and the messages of RFC 6143's section 7.6 that change it.

use super::wire::{Result, Trouble, block, bytes, long, short, skip};
use super::zrle::{Pixel, Zrle};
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

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Heard {
    /// Not an update.
    Other,
    /// An update without pixels.
    Nothing,
    Pixels,
    /// The screen has a new size, and must be asked for whole.
    Resized,
}

pub struct Desktop {
    pub size: [usize; 2],
    pixels: Vec<Pixel>,
    zrle: Zrle,
}

impl Desktop {
    pub fn new(size: [usize; 2]) -> Result<Self> {
        let mut desktop = Self { size, pixels: Vec::new(), zrle: Zrle::new() };
        desktop.resize(size).map(|()| desktop)
    }

    fn resize(&mut self, [width, height]: [usize; 2]) -> Result<()> {
        if ![width, height].iter().all(|side| (1..=limits::PANEL_SIDE).contains(side)) {
            return Err(Trouble::Broken(format!(
                "the server's screen of {width}x{height} is not from 1 to the limit of {} a side",
                limits::PANEL_SIDE
            )));
        }
        // Zeros cost no memory until they are written over.
        (self.size, self.pixels) = ([width, height], vec![[0; 4]; width * height]);
        Ok(())
    }

    pub fn picture(&self) -> RgbaImage {
        let opaque: Vec<Pixel> =
            self.pixels.iter().map(|&[red, green, blue, _]| [red, green, blue, 255]).collect();
        RgbaImage::from_raw(self.size[0] as u32, self.size[1] as u32, opaque.into_flattened())
            .expect("the screen is whole")
    }

    /// The message that asks for the screen: `whole`, or what changes.
    pub fn request(&self, whole: bool) -> Vec<u8> {
        let [width, height] = self.size.map(|side| (side as u16).to_be_bytes());
        [&[3, u8::from(!whole), 0, 0, 0, 0][..], &width, &height].concat()
    }

    /// Reads one message.
    pub fn hear(&mut self, input: &mut impl Read) -> Result<Heard> {
        match bytes(input)? {
            [0] => {
                let count = bytes::<1>(input).and_then(|_| short(input))?;
                let add = |heard: Heard, _| {
                    Ok(match (heard, self.rectangle(input)?) {
                        (earlier, Heard::Nothing) | (earlier @ Heard::Resized, _) => earlier,
                        (_, later) => later,
                    })
                };
                return (0..count).try_fold(Heard::Nothing, add);
            }
            // A colour map, which true colour does not use; the bell; the clipboard.
            [1] => bytes::<3>(input)
                .and_then(|_| short(input))
                .and_then(|colors| skip(input, 6 * colors as u64))?,
            [2] => {}
            [3] => match bytes::<3>(input).and_then(|_| long(input))?.into() {
                length @ ..=limits::VNC_CLIPBOARD_BYTES => skip(input, length)?,
                length => {
                    return Err(Trouble::Broken(format!(
                        "the server's clipboard of {length} bytes is over the limit of {}",
                        limits::VNC_CLIPBOARD_BYTES
                    )));
                }
            },
            [kind] => {
                return Err(Trouble::Broken(format!(
                    "the server sends a message of the unknown type {kind}"
                )));
            }
        }
        Ok(Heard::Other)
    }

    fn check(&self, [left, top]: [usize; 2], [width, height]: [usize; 2]) -> Result<usize> {
        let [across, down] = self.size;
        if left + width > across || top + height > down {
            return Err(Trouble::Broken(format!(
                "the server sends {width}x{height} pixels at {left},{top}, outside its screen of {across}x{down}"
            )));
        }
        Ok(top * across + left)
    }

    fn rectangle(&mut self, input: &mut impl Read) -> Result<Heard> {
        let (corner, size @ [width, height]) =
            ([short(input)?, short(input)?], [short(input)?, short(input)?]);
        let stride = self.size[0];
        match long(input)? as i32 {
            DESKTOP_SIZE if size == self.size => return Ok(Heard::Nothing),
            DESKTOP_SIZE => return self.resize(size).map(|()| Heard::Resized),
            CURSOR if width.max(height) <= limits::VNC_CURSOR_SIDE => {
                return skip(input, ((4 * width + width.div_ceil(8)) * height) as u64)
                    .map(|()| Heard::Nothing);
            }
            CURSOR => {
                return Err(Trouble::Broken(format!(
                    "the server's cursor is over the limit of {} a side",
                    limits::VNC_CURSOR_SIDE
                )));
            }
            RAW => {
                let start = self.check(corner, size)?;
                for row in 0..height {
                    let (sent, row) = (block(input, 4 * width)?, &mut self.pixels[start + row * stride..]);
                    row.iter_mut()
                        .zip(sent.as_chunks().0)
                        .for_each(|(pixel, &[blue, green, red, _])| *pixel = [red, green, blue, 255]);
                }
            }
            COPY_RECT => {
                let (to, from) =
                    (self.check(corner, size)?, self.check([short(input)?, short(input)?], size)?);
                // The two may overlap, so no row is written over before it is read.
                for row in (0..height).map(|row| if to > from { height - 1 - row } else { row }) {
                    self.pixels
                        .copy_within(from + row * stride..from + row * stride + width, to + row * stride);
                }
            }
            ZRLE => {
                let (start, screen) = (self.check(corner, size)?, &mut self.pixels);
                self.zrle.read(input, size, |[left, top], width, pixels| {
                    for (y, row) in (top..).zip(pixels.chunks(width)) {
                        screen[start + y * stride + left..][..width].copy_from_slice(row);
                    }
                })?;
            }
            other => {
                return Err(Trouble::Broken(format!(
                    "the server sends encoding {other}, which was not asked for"
                )));
            }
        }
        Ok(Heard::Pixels)
    }
}
