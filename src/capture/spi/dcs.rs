//! Interprets the bytes that are sent to an SPI panel as commands of MIPI DCS (the Display Command Set).
//!
//! Any other command, such as a vendor's setting or a read, is skipped with its parameters.

use super::deserializer::SpiEvent;
use super::registers::{Madctl, PixelFormat, Registers};
use std::collections::BTreeSet;

const SWRESET: u8 = 0x01;
const SLPIN: u8 = 0x10;
const SLPOUT: u8 = 0x11;
const PTLON: u8 = 0x12;
const NORON: u8 = 0x13;
const INVOFF: u8 = 0x20;
const INVON: u8 = 0x21;
const DISPOFF: u8 = 0x28;
const DISPON: u8 = 0x29;
const CASET: u8 = 0x2a;
const RASET: u8 = 0x2b;
const RAMWR: u8 = 0x2c;
const VSCRDEF: u8 = 0x33;
const MADCTL: u8 = 0x36;
const VSCSAD: u8 = 0x37;
const IDMOFF: u8 = 0x38;
const IDMON: u8 = 0x39;
const COLMOD: u8 = 0x3a;
const RAMWRC: u8 = 0x3c;
/// The commands that read. Some have a dummy clock period, so they need not end with a whole byte.
const READ_COMMANDS: &[u8] =
    &[0x04, 0x09, 0x0a, 0x0b, 0x0c, 0x0d, 0x0e, 0x0f, 0x2e, 0x3e, 0x45, 0xd3, 0xda, 0xdb, 0xdc];

/// The pixel data that is sent for one address window: a RAMWR command, and each RAMWRC that continues it.
#[derive(Debug, Clone, Copy)]
pub struct MemoryWrite {
    /// The registers when its first byte came.
    pub registers: Registers,
    pub bytes: u64,
    /// The times of its first and its last byte, in ticks (the capture's unit).
    pub ticks: [u64; 2],
    /// Whether the capture ends before any other command.
    pub is_open_at_end: bool,
}

/// What a byte means for the panel's memory.
#[derive(Debug, Clone, Copy)]
pub enum DcsEvent {
    /// A write starts at the top left of the address window.
    WriteStarted,
    /// A byte of pixel data. `is_first` marks the first one after a command, which starts a new pixel.
    PixelByte {
        value: u8,
        is_first: bool,
    },
    WriteEnded(MemoryWrite),
}

/// A callback that takes each event, and the registers at that moment.
pub type DcsListener<'a> = &'a mut dyn FnMut(DcsEvent, &Registers);

/// Follows the commands that are sent to an SPI panel, and keeps its registers and some counts.
#[derive(Default)]
pub struct DcsDecoder {
    pub registers: Registers,
    /// The number of commands, known or not.
    pub commands: u64,
    /// The number of windows, pixel formats and writes that came with the right number of parameters. Misread
    /// traffic has almost none.
    pub well_formed_commands: u64,
    /// The bytes of data before the first command. It is not known what they are for.
    pub leading_bytes: u64,
    /// The bytes that were cut short, except in reads.
    pub incomplete_bytes: u64,
    pub was_ever_awake: bool,
    pub was_ever_on: bool,
    pub was_ever_inverted: bool,
    /// The settings in the capture that change the picture, but are not emulated.
    pub unsupported: BTreeSet<String>,
    has_pixels: bool,
    command: Option<u8>,
    /// The number of bytes since the command.
    parameter_count: u64,
    /// The last two of those bytes.
    last_two_bytes: u16,
    write: Option<MemoryWrite>,
}

impl DcsDecoder {
    pub fn push(&mut self, event: SpiEvent, time: u64, emit: DcsListener) {
        match (event, self.command) {
            (SpiEvent::Command(command), _) => self.start_command(command, emit),
            (SpiEvent::Data(_), None) => self.leading_bytes += 1,
            (SpiEvent::Data(value), Some(RAMWR | RAMWRC)) => self.push_pixel_byte(value, time, emit),
            (SpiEvent::Data(value), Some(command)) => self.push_parameter(command, value),
            (SpiEvent::IncompleteByte, command) => {
                self.incomplete_bytes += u64::from(command.is_none_or(|code| !READ_COMMANDS.contains(&code)));
            }
            (SpiEvent::Reset, _) => {
                self.end_write(emit);
                self.command = None;
                self.registers = Registers::default();
                self.registers.assume_power_up();
            }
        }
    }

    /// Ends the write that is open when the capture ends.
    pub fn finish(&mut self, emit: DcsListener) {
        self.detect_setup();
        if let Some(write) = &mut self.write {
            write.is_open_at_end = matches!(self.command, Some(RAMWR | RAMWRC));
        }
        self.end_write(emit);
    }

    /// Decides, before the first pixel, whether a capture without a reset shows the set-up. A running driver may
    /// send the pixel format, or may wake the panel, but only a set-up does both.
    fn detect_setup(&mut self) {
        let Registers { pixel_format, is_awake, is_display_on, .. } = self.registers;
        if !self.has_pixels && pixel_format.is_some() && (is_awake.is_some() || is_display_on.is_some()) {
            self.registers.assume_power_up();
        }
    }

    fn end_write(&mut self, emit: DcsListener) {
        if let Some(write) = self.write.take() {
            emit(DcsEvent::WriteEnded(write), &self.registers);
        }
    }

    fn start_command(&mut self, command: u8, emit: DcsListener) {
        let is_well_formed =
            matches!((self.command, self.parameter_count), (Some(CASET | RASET), 4) | (Some(COLMOD), 1));
        self.well_formed_commands += u64::from(is_well_formed);
        self.commands += 1;
        self.command = Some(command);
        self.parameter_count = 0;
        if matches!(command, SWRESET | CASET | RASET | RAMWR | MADCTL | COLMOD) {
            self.end_write(emit);
        }
        let registers = &mut self.registers;
        match command {
            SWRESET => {
                // A software reset keeps the memory, the orientation and the pixel format.
                let Registers { pixel_format, madctl, .. } = *registers;
                *registers = Registers { pixel_format, madctl, ..Registers::default() };
                registers.assume_power_up();
            }
            SLPIN | SLPOUT => registers.is_awake = Some(command == SLPOUT),
            DISPOFF | DISPON => registers.is_display_on = Some(command == DISPON),
            INVOFF | INVON => registers.is_inverted = Some(command == INVON),
            IDMOFF | IDMON => registers.is_idle_mode = command == IDMON,
            NORON => registers.scroll_start = None,
            PTLON => drop(self.unsupported.insert("partial mode (12h)".to_owned())),
            _ => {}
        }
        self.was_ever_awake |= command == SLPOUT;
        self.was_ever_on |= command == DISPON;
        self.was_ever_inverted |= command == INVON;
    }

    /// A controller stores each parameter as it comes, so a command that is cut short still sets its first ones.
    fn push_parameter(&mut self, command: u8, value: u8) {
        self.parameter_count += 1;
        self.last_two_bytes = self.last_two_bytes << 8 | u16::from(value);
        let number = self.last_two_bytes;
        let registers = &mut self.registers;
        match (command, self.parameter_count) {
            (CASET | RASET, count @ (2 | 4)) => {
                registers.window[usize::from(command == RASET)][usize::from(count == 4)] = Some(number);
            }
            (MADCTL, 1) => registers.madctl = Some(Madctl(value)),
            (COLMOD, 1) => match PixelFormat::ALL.into_iter().find(|format| format.colmod() & 7 == value & 7)
            {
                Some(format) => registers.pixel_format = Some(format),
                None => drop(self.unsupported.insert(format!("the pixel format {value:02X}h"))),
            },
            (VSCRDEF, count @ (2 | 4)) => {
                registers.scroll_area.get_or_insert([0; 2])[usize::from(count == 4)] = number;
            }
            (VSCSAD, 2) => registers.scroll_start = Some(number),
            _ => {}
        }
    }

    fn push_pixel_byte(&mut self, value: u8, time: u64, emit: DcsListener) {
        if self.write.is_none() {
            self.detect_setup();
            self.has_pixels = true;
            self.well_formed_commands += 1;
            emit(DcsEvent::WriteStarted, &self.registers);
        }
        let registers = self.registers;
        let write = self.write.get_or_insert(MemoryWrite {
            registers,
            bytes: 0,
            ticks: [time; 2],
            is_open_at_end: false,
        });
        write.bytes += 1;
        write.ticks[1] = time;
        emit(DcsEvent::PixelByte { value, is_first: self.parameter_count == 0 }, &self.registers);
        self.parameter_count += 1;
    }
}
