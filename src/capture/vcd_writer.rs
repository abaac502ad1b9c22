//! Words as the wires' levels in a VCD: LVDS lanes, or a parallel bus.

use super::receiver_config::{ParallelPins, ReceiverConfig};
use crate::link::{CLOCK_PATTERN, ClockEdge, DATA_ENABLE, H_SYNC, Mapping, Polarity, SLOTS, Timing, V_SYNC};
use std::io::{self, Write};

/// The clock lane, then each link's data lanes.
pub struct LvdsVcdWriter {
    lanes: usize,
    slot_ps: f64,
    slots_sent: u64,
    levels: Vec<Option<bool>>,
}

impl LvdsVcdWriter {
    pub fn start(file: &mut impl Write, timing: &Timing, lanes: usize) -> io::Result<Self> {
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
        waveform.write_clock(file, &[0; 2][..timing.links], 4)?;
        Ok(waveform)
    }

    pub fn now_ps(&self) -> u64 {
        (self.slots_sent as f64 * self.slot_ps).round() as u64
    }

    pub fn write_clock(&mut self, file: &mut impl Write, words: &[u32], first_slot: usize) -> io::Result<()> {
        for slot in first_slot..SLOTS {
            let data = words.iter().flat_map(|word| word.to_le_bytes().into_iter().take(self.lanes));
            let mut time = Some(self.now_ps());
            for (index, (lane, last_value)) in
                std::iter::once(CLOCK_PATTERN).chain(data).zip(&mut self.levels).enumerate()
            {
                let level = lane >> (SLOTS - 1 - slot) & 1;
                if last_value.replace(level == 1) != Some(level == 1) {
                    time.take().map_or(Ok(()), |time| writeln!(file, "#{time}"))?;
                    file.write_all(&[b'0' + level, b'a' + index as u8, b'\n'])?;
                }
            }
            self.slots_sent += 1;
        }
        Ok(())
    }
}

/// The clock, DE, the syncs and the colours. All change on the edge that the panel does not sample.
pub struct ParallelVcdWriter {
    pins: ParallelPins,
    mapping: Mapping,
    period_ps: f64,
    clocks_sent: u64,
    values: [Option<u8>; 6],
}

impl ParallelVcdWriter {
    pub fn start(file: &mut impl Write, receiver: &ReceiverConfig) -> io::Result<Self> {
        writeln!(file, "$version panelemu $end\n$timescale 1ps $end\n$scope module lcd $end")?;
        for (code, name) in ('a'..).zip(["pclk", "de", "hsync", "vsync"]) {
            writeln!(file, "$var wire 1 {code} {name} $end")?;
        }
        for ((code, name), width) in ('e'..).zip(["r", "g", "b"]).zip(receiver.pins.color_bits) {
            writeln!(file, "$var wire {width} {code} {name} [{}:0] $end", width - 1)?;
        }
        writeln!(file, "$upscope $end\n$enddefinitions $end")?;
        let period_ps = 1e12 / receiver.timing.pixel_clock_hz;
        Ok(Self {
            pins: receiver.pins,
            mapping: receiver.host_mapping,
            period_ps,
            clocks_sent: 0,
            values: [None; 6],
        })
    }

    pub fn now_ps(&self) -> u64 {
        (self.clocks_sent as f64 * self.period_ps).round() as u64
    }

    pub fn write_clock(&mut self, file: &mut impl Write, word: u32) -> io::Result<()> {
        let ParallelPins { color_bits, de_polarity, sync_polarities: [h_sync, v_sync], sample_edge } =
            self.pins;
        let level = |flag: u32, active: Polarity| u8::from((word & flag != 0) == (active == Polarity::High));
        let syncs = [(H_SYNC, h_sync), (V_SYNC, v_sync)]
            .map(|(flag, active)| level(flag, active.unwrap_or(Polarity::Low)));
        let colors = self
            .mapping
            .slot_layout()
            .unpack(word.to_le_bytes())
            .map(|code| crate::link::expand_to_8_bits(code, self.mapping.bits()));
        let colors = [0, 1, 2].map(|channel| colors[channel] >> (8 - color_bits[channel]));
        let values =
            [level(DATA_ENABLE, de_polarity.unwrap_or_default())].into_iter().chain(syncs).chain(colors);
        let sampling = u8::from(sample_edge != Some(ClockEdge::Falling));
        writeln!(file, "#{}\n{}a", self.now_ps(), 1 - sampling)?;
        for ((code, value), last_value) in ('b'..).zip(values).zip(&mut self.values) {
            match last_value.replace(value) {
                Some(was) if was == value => {}
                _ if code < 'e' => writeln!(file, "{value}{code}")?,
                _ => writeln!(file, "b{value:b} {code}")?,
            }
        }
        writeln!(file, "#{:.0}\n{sampling}a", (self.clocks_sent as f64 + 0.5) * self.period_ps)?;
        self.clocks_sent += 1;
        Ok(())
    }
}
