//! What is on the link, blanking included: as `.lvds` words, or as the wires' levels in a VCD.

use super::socket::Socket;
use crate::link::{CLOCK_PATTERN, SLOTS, Timing, Wiring};
use crate::support::Staged;
use crate::support::error::{Error, Result};
use std::fs::File;
use std::io::{self, BufWriter, Write};
use std::path::Path;

pub struct LinkWriter {
    staged: Staged,
    file: BufWriter<File>,
    timing: Timing,
    wiring: Wiring,
    order: Wiring,
    waveform: Option<Waveform>,
}

impl LinkWriter {
    /// With `vcd_lanes`, a VCD with that many data lanes a link.
    pub fn start(name: &Path, socket: &Socket, vcd_lanes: Option<usize>) -> Result<Self> {
        let Socket { timing, wiring, order, .. } = *socket;
        let staged = Staged::new(name)?;
        let mut file = BufWriter::with_capacity(1 << 20, staged.file()?);
        let waveform = vcd_lanes.map(|lanes| Waveform::start(&mut file, &timing, lanes)).transpose();
        Ok(Self {
            waveform: waveform.map_err(|error| Error::writing(name, error))?,
            staged,
            file,
            timing,
            wiring,
            order: if vcd_lanes.is_some() { order } else { socket.slot_order },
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
            let written = match &mut self.waveform {
                Some(waveform) => line
                    .chunks(self.timing.links)
                    .try_for_each(|words| waveform.clock(&mut self.file, words, 0)),
                None => self
                    .file
                    .write_all(line.iter().map(|word| word.to_le_bytes()).collect::<Vec<_>>().as_flattened()),
            };
            written.map_err(|error| Error::writing(self.staged.name(), error))?;
        }
        Ok(())
    }

    pub fn finish(mut self) -> Result<()> {
        let ended =
            self.waveform.as_ref().map_or(Ok(()), |waveform| writeln!(self.file, "#{}", waveform.now_ps()));
        ended.and_then(|()| self.file.flush()).map_err(|error| Error::writing(self.staged.name(), error))?;
        self.staged.commit()
    }
}

/// The clock lane, then each link's data lanes.
struct Waveform {
    lanes: usize,
    slot_ps: f64,
    slots_sent: u64,
    levels: Vec<Option<bool>>,
}

impl Waveform {
    fn start(file: &mut impl Write, timing: &Timing, lanes: usize) -> io::Result<Self> {
        writeln!(file, "$version panelemu $end\n$timescale 1ps $end\n$scope module lvds $end")?;
        let prefix = |link: usize| if timing.links == 1 { "" } else { ["a_", "b_"][link] };
        let data = (0..timing.links * lanes).map(|i| format!("{}d{}_p", prefix(i / lanes), i % lanes));
        for (index, name) in std::iter::once("clk_p".to_owned()).chain(data).enumerate() {
            writeln!(file, "$var wire 1 {} {name} $end", char::from(b'a' + index as u8))?;
        }
        writeln!(file, "$upscope $end\n$enddefinitions $end")?;
        let slot_ps = 1e12 * timing.links as f64 / (timing.pixel_clock_hz * SLOTS as f64);
        let mut waveform =
            Self { lanes, slot_ps, slots_sent: 0, levels: vec![None; 1 + timing.links * lanes] };
        // A receiver needs a rising clock edge before the first word, so the end of a blank one leads in.
        waveform.clock(file, &[0; 2][..timing.links], 4)?;
        Ok(waveform)
    }

    fn now_ps(&self) -> u64 {
        (self.slots_sent as f64 * self.slot_ps).round() as u64
    }

    fn clock(&mut self, file: &mut impl Write, words: &[u32], first_slot: usize) -> io::Result<()> {
        for slot in first_slot..SLOTS {
            let data = words.iter().flat_map(|word| word.to_le_bytes().into_iter().take(self.lanes));
            let mut time = Some(self.now_ps());
            for (index, (lane, held)) in
                std::iter::once(CLOCK_PATTERN).chain(data).zip(&mut self.levels).enumerate()
            {
                let level = lane >> (SLOTS - 1 - slot) & 1;
                if held.replace(level == 1) != Some(level == 1) {
                    time.take().map_or(Ok(()), |time| writeln!(file, "#{time}"))?;
                    file.write_all(&[b'0' + level, b'a' + index as u8, b'\n'])?;
                }
            }
            self.slots_sent += 1;
        }
        Ok(())
    }
}
