//! What is on the link, blanking included: as `.lvds` words, or as the wires' levels in a VCD.

use super::socket::Socket;
use super::waveform::{Bus, Lanes};
use crate::link::{Timing, Wiring};
use crate::support::Staged;
use crate::support::error::{Error, Result};
use std::fs::File;
use std::io::{BufWriter, Write};
use std::path::Path;

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Form {
    Words,
    /// A VCD with so many data lanes a link.
    Lanes(usize),
    /// A VCD of the panel's parallel bus.
    Bus,
}

enum Wires {
    None,
    Lanes(Lanes),
    Bus(Bus),
}

pub struct LinkWriter {
    staged: Staged,
    file: BufWriter<File>,
    timing: Timing,
    wiring: Wiring,
    order: Wiring,
    wires: Wires,
}

impl LinkWriter {
    pub fn start(name: &Path, socket: &Socket, form: Form) -> Result<Self> {
        let Socket { timing, wiring, .. } = *socket;
        let staged = Staged::new(name)?;
        let mut file = BufWriter::with_capacity(1 << 20, staged.file()?);
        let (wires, order) = match form {
            Form::Words => (Ok(Wires::None), socket.slot_order),
            Form::Lanes(lanes) => (Lanes::start(&mut file, &timing, lanes).map(Wires::Lanes), socket.order),
            Form::Bus => (Bus::start(&mut file, socket).map(Wires::Bus), Wiring::SOUND),
        };
        Ok(Self {
            wires: wires.map_err(|error| Error::writing(name, error))?,
            staged,
            file,
            timing,
            wiring,
            order,
        })
    }

    /// One frame, from its first active pixel. Without `active` words it is all blanking.
    pub fn write(&mut self, active: Option<&[u32]>) -> Result<()> {
        let [width, height] = self.timing.active;
        for y in 0..self.timing.v_total() {
            let mut line: Vec<u32> =
                (0..self.timing.line_words()).map(|x| self.timing.sync_bits(x, y)).collect();
            self.wiring.carry(&mut line);
            if let Some(active) = active.filter(|_| y < height) {
                line[..width].copy_from_slice(&active[y * width..][..width]);
            }
            self.order.carry(&mut line);
            let written = match &mut self.wires {
                Wires::Lanes(lanes) => {
                    line.chunks(self.timing.links).try_for_each(|words| lanes.clock(&mut self.file, words, 0))
                }
                Wires::Bus(bus) => line.iter().try_for_each(|&word| bus.clock(&mut self.file, word)),
                Wires::None => self
                    .file
                    .write_all(line.iter().map(|word| word.to_le_bytes()).collect::<Vec<_>>().as_flattened()),
            };
            written.map_err(|error| Error::writing(self.staged.name(), error))?;
        }
        Ok(())
    }

    pub fn finish(mut self) -> Result<()> {
        let ended = match &self.wires {
            Wires::Lanes(lanes) => writeln!(self.file, "#{}", lanes.now_ps()),
            Wires::Bus(bus) => writeln!(self.file, "#{}", bus.now_ps()),
            Wires::None => Ok(()),
        };
        ended.and_then(|()| self.file.flush()).map_err(|error| Error::writing(self.staged.name(), error))?;
        self.staged.commit()
    }
}
