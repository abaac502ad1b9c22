//! What is on the link, blanking included: as `.lvds` words, or as the wires' levels in a VCD.

use super::receiver_config::ReceiverConfig;
use super::vcd_writer::{LvdsVcdWriter, ParallelVcdWriter};
use crate::link::{Timing, Wiring};
use crate::support::StagedFile;
use crate::support::error::{Error, Result};
use crate::support::geometry::Size;
use std::fs::File;
use std::io::{BufWriter, Write};
use std::path::Path;

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum LinkFileFormat {
    LvdsWords,
    /// A VCD with so many data lanes a link.
    LvdsVcd(usize),
    /// A VCD of the panel's parallel bus.
    ParallelVcd,
}

enum LinkEncoder {
    LvdsWords,
    LvdsVcd(LvdsVcdWriter),
    ParallelVcd(ParallelVcdWriter),
}

pub struct LinkWriter {
    staged: StagedFile,
    file: BufWriter<File>,
    timing: Timing,
    wiring: Wiring,
    order: Wiring,
    encoder: LinkEncoder,
}

impl LinkWriter {
    pub fn start(name: &Path, receiver: &ReceiverConfig, format: LinkFileFormat) -> Result<Self> {
        let ReceiverConfig { timing, wiring, .. } = *receiver;
        let staged = StagedFile::new(name)?;
        let mut file = BufWriter::with_capacity(1 << 20, staged.file()?);
        let (wires, order) = match format {
            LinkFileFormat::LvdsWords => (Ok(LinkEncoder::LvdsWords), receiver.slot_order),
            LinkFileFormat::LvdsVcd(lanes) => (
                LvdsVcdWriter::start(&mut file, &timing, lanes).map(LinkEncoder::LvdsVcd),
                receiver.wire_order,
            ),
            LinkFileFormat::ParallelVcd => (
                ParallelVcdWriter::start(&mut file, receiver).map(LinkEncoder::ParallelVcd),
                Wiring::IDENTITY,
            ),
        };
        Ok(Self {
            encoder: wires.map_err(|error| Error::writing(name, error))?,
            staged,
            file,
            timing,
            wiring,
            order,
        })
    }

    /// One frame, from its first active pixel. Without `active` words it is all blanking.
    pub fn write_frame(&mut self, active: Option<&[u32]>) -> Result<()> {
        let Size { width, height } = self.timing.active;
        for y in 0..self.timing.v_total() {
            let mut line: Vec<u32> =
                (0..self.timing.words_per_line()).map(|x| self.timing.sync_bits(x, y)).collect();
            self.wiring.apply(&mut line);
            if let Some(active) = active.filter(|_| y < height) {
                line[..width].copy_from_slice(&active[y * width..][..width]);
            }
            self.order.apply(&mut line);
            let written = match &mut self.encoder {
                LinkEncoder::LvdsVcd(lanes) => line
                    .chunks(self.timing.links)
                    .try_for_each(|words| lanes.write_clock(&mut self.file, words, 0)),
                LinkEncoder::ParallelVcd(bus) => {
                    line.iter().try_for_each(|&word| bus.write_clock(&mut self.file, word))
                }
                LinkEncoder::LvdsWords => self
                    .file
                    .write_all(line.iter().map(|word| word.to_le_bytes()).collect::<Vec<_>>().as_flattened()),
            };
            written.map_err(|error| Error::writing(self.staged.name(), error))?;
        }
        Ok(())
    }

    pub fn finish(mut self) -> Result<()> {
        let ended = match &self.encoder {
            LinkEncoder::LvdsVcd(lanes) => writeln!(self.file, "#{}", lanes.now_ps()),
            LinkEncoder::ParallelVcd(bus) => writeln!(self.file, "#{}", bus.now_ps()),
            LinkEncoder::LvdsWords => Ok(()),
        };
        ended.and_then(|()| self.file.flush()).map_err(|error| Error::writing(self.staged.name(), error))?;
        self.staged.commit()
    }
}
