//! Writes the signal on a panel's link, blanking included, as a `.lvds` file (the raw bits of each pixel
//! clock) or a VCD (value change dump). The *link* is the connection from the host to the panel.

use super::receiver_config::ReceiverConfig;
use super::vcd_writer::{LvdsVcdWriter, ParallelVcdWriter};
use crate::link::{Timing, Wiring};
use crate::support::StagedFile;
use crate::support::error::{Error, Result};
use crate::support::geometry::Size;
use std::fs::File;
use std::io::{self, BufWriter, Write};
use std::path::Path;

/// The kinds of file in which the signal on a link can be saved.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum LinkFileFormat {
    /// A `.lvds` file: the link words, four little-endian bytes each.
    LvdsWords,
    /// A VCD of LVDS lanes, with this many data lanes in each link.
    LvdsVcd(usize),
    /// A VCD of the panel's parallel bus.
    ParallelVcd,
}

/// The state of the writer for each [`LinkFileFormat`].
enum LinkEncoder {
    LvdsWords,
    LvdsVcd(LvdsVcdWriter),
    ParallelVcd(ParallelVcdWriter),
}

/// Writes frames of link words to a file, and adds the blanking and the syncs.
pub struct LinkWriter {
    /// The file gets its name only in `finish`, so a failure leaves no incomplete file.
    staged: StagedFile,
    file: BufWriter<File>,
    timing: Timing,
    /// The wiring faults, for the blanking. The active words have them already.
    wiring: Wiring,
    /// Converts words to the order of slots and links that the file has.
    order: Wiring,
    encoder: LinkEncoder,
}

impl LinkWriter {
    /// Creates the file and writes its header.
    pub fn start(name: &Path, receiver: &ReceiverConfig, format: LinkFileFormat) -> Result<Self> {
        let ReceiverConfig { timing, wiring, .. } = *receiver;
        let staged = StagedFile::new(name)?;
        let mut file = BufWriter::with_capacity(1 << 20, staged.file()?);
        let encoder = match format {
            LinkFileFormat::LvdsWords => Ok(LinkEncoder::LvdsWords),
            LinkFileFormat::LvdsVcd(lanes) => {
                LvdsVcdWriter::start(&mut file, &timing, lanes).map(LinkEncoder::LvdsVcd)
            }
            LinkFileFormat::ParallelVcd => {
                ParallelVcdWriter::start(&mut file, receiver).map(LinkEncoder::ParallelVcd)
            }
        };
        let encoder = encoder.map_err(|error| Error::writing(name, error))?;
        let order = match format {
            LinkFileFormat::LvdsWords => receiver.slot_order,
            LinkFileFormat::LvdsVcd(_) => receiver.wire_order,
            LinkFileFormat::ParallelVcd => Wiring::IDENTITY,
        };
        Ok(Self { staged, file, timing, wiring, order, encoder })
    }

    /// Writes one frame, starting at its first active pixel. `active` has a word for each pixel of the active area.
    /// With `None`, the whole frame is blanking.
    pub fn write_frame(&mut self, active: Option<&[u32]>) -> Result<()> {
        let Size { width, height } = self.timing.active;
        for y in 0..self.timing.v_total() {
            let mut line: Vec<u32> =
                (0..self.timing.words_per_line()).map(|x| self.timing.sync_bits(x, y)).collect();
            self.wiring.apply(&mut line);
            if let Some(active) = active
                && y < height
            {
                line[..width].copy_from_slice(&active[y * width..][..width]);
            }
            self.order.apply(&mut line);
            self.write_line(&line).map_err(|error| Error::writing(self.staged.name(), error))?;
        }
        Ok(())
    }

    fn write_line(&mut self, line: &[u32]) -> io::Result<()> {
        match &mut self.encoder {
            LinkEncoder::LvdsVcd(writer) => {
                for words in line.chunks(self.timing.links) {
                    writer.write_clock(&mut self.file, words, 0)?;
                }
            }
            LinkEncoder::ParallelVcd(writer) => {
                for &word in line {
                    writer.write_clock(&mut self.file, word)?;
                }
            }
            LinkEncoder::LvdsWords => {
                let bytes: Vec<[u8; 4]> = line.iter().map(|word| word.to_le_bytes()).collect();
                self.file.write_all(bytes.as_flattened())?;
            }
        }
        Ok(())
    }

    /// Completes the file and gives it its name.
    pub fn finish(mut self) -> Result<()> {
        self.write_end().map_err(|error| Error::writing(self.staged.name(), error))?;
        self.staged.commit()
    }

    /// Ends a VCD with the time at which its last clock ends, and flushes the file.
    fn write_end(&mut self) -> io::Result<()> {
        match &self.encoder {
            LinkEncoder::LvdsVcd(writer) => writeln!(self.file, "#{}", writer.now_ps())?,
            LinkEncoder::ParallelVcd(writer) => writeln!(self.file, "#{}", writer.now_ps())?,
            LinkEncoder::LvdsWords => {}
        }
        self.file.flush()
    }
}
