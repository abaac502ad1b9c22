//! The frame memory of an SPI panel's controller, and the picture that the panel shows of it.

use super::dcs::DcsEvent;
use super::module::SpiModule;
use super::registers::{Madctl, PixelFormat, Registers};
use crate::support::geometry::{Point, Rect, Size};

/// Collects the bytes of a memory write into pixels.
#[derive(Default)]
pub struct PixelAssembler {
    /// The latest bytes. The lowest `bit_count` bits are not yet part of a pixel.
    bits: u32,
    bit_count: u32,
}

impl PixelAssembler {
    /// Returns the pixel that `value` completes. `is_first` drops what is left of an earlier command's last pixel.
    pub fn push(&mut self, value: u8, is_first: bool, format: PixelFormat) -> Option<[u8; 3]> {
        self.bits = self.bits << 8 | u32::from(value);
        self.bit_count = if is_first { 8 } else { self.bit_count + 8 };
        self.bit_count = self.bit_count.checked_sub(format.bits_on_bus())?;
        Some(format.decode(self.bits >> self.bit_count))
    }
}

/// The memory in which an SPI panel's controller keeps the picture.
pub struct FrameMemory {
    module: SpiModule,
    /// Row by row. `None` is a pixel that the capture has not written.
    pixels: Vec<Option<[u8; 3]>>,
    assembler: PixelAssembler,
    /// The address window of the current write.
    window: Rect,
    /// The number of the next pixel in the window.
    position: usize,
}

impl FrameMemory {
    pub fn new(module: SpiModule) -> Self {
        let pixels = vec![None; module.memory.area()];
        Self { module, pixels, assembler: PixelAssembler::default(), window: Rect::default(), position: 0 }
    }

    pub fn apply(&mut self, event: DcsEvent, registers: &Registers) {
        match event {
            DcsEvent::WriteStarted => {
                self.window = self.module.window(registers);
                self.position = 0;
            }
            DcsEvent::PixelByte { value, is_first } => {
                if let Some(pixel) = self.assembler.push(value, is_first, self.module.pixel_format(registers))
                {
                    self.write_pixel(pixel, self.module.madctl(registers));
                }
            }
            DcsEvent::WriteEnded(_) => {}
        }
    }

    /// Writes at the next address. After the window's last pixel comes its first again.
    fn write_pixel(&mut self, pixel: [u8; 3], madctl: Madctl) {
        let Rect { origin, size } = self.window;
        if size.area() == 0 {
            return;
        }
        let address = origin + Point::new(self.position % size.width, self.position / size.width);
        self.position = (self.position + 1) % size.area();
        // A controller ignores data for addresses that its memory does not have.
        if let Some(Point { x, y }) = madctl.locate(address, self.module.memory) {
            self.pixels[y * self.module.memory.width + x] = Some(pixel);
        }
    }

    /// The row of the memory that is shown in the place of `row`. It is another one while the picture scrolls.
    fn scrolled_row(&self, row: usize, registers: &Registers) -> usize {
        let Some(start) = registers.scroll_start.map(usize::from) else { return row };
        let height = self.module.memory.height;
        let [top, rows] = registers.scroll_area.map_or([0, height], |area| area.map(usize::from));
        let area = top..(top + rows).min(height);
        let is_flipped = self.module.madctl(registers).has(Madctl::ML);
        let flip = |row: usize| if is_flipped { height - 1 - row } else { row };
        if !area.contains(&flip(row)) || !area.contains(&start) {
            return row;
        }
        flip(top + (flip(row) - top + start - top) % area.len())
    }

    /// The memory's pixel for each pixel of the upright panel, row by row.
    fn visible_pixels(&self, registers: &Registers) -> impl Iterator<Item = Option<[u8; 3]>> {
        let SpiModule { memory, visible, upright, .. } = self.module;
        let Size { width, height } = upright.oriented(visible.size);
        (0..width * height).map(move |index| {
            let place =
                visible.origin + upright.locate(Point::new(index % width, index / width), visible.size)?;
            self.pixels[self.scrolled_row(place.y, registers) * memory.width + place.x]
        })
    }

    /// The number of the panel's pixels that the capture has not written.
    pub fn unwritten_pixels(&self, registers: &Registers) -> usize {
        self.visible_pixels(registers).filter(Option::is_none).count()
    }

    /// The colours that the panel shows, row by row, if it is awake and on. Unwritten pixels hold black.
    pub fn picture(&self, registers: &Registers) -> impl Iterator<Item = [u8; 3]> {
        let module = &self.module;
        let is_negative = registers.is_inverted.is_some_and(|is_inverted| is_inverted != module.needs_invon);
        let exchanges_red_and_blue =
            module.madctl(registers).has(Madctl::BGR) != module.upright.has(Madctl::BGR);
        self.visible_pixels(registers).map(move |pixel| {
            let mut color = pixel.unwrap_or_default();
            if exchanges_red_and_blue {
                color.reverse();
            }
            if registers.is_idle_mode {
                color = color.map(|value| if value < 128 { 0 } else { u8::MAX });
            }
            if is_negative { color.map(|value| !value) } else { color }
        })
    }
}
