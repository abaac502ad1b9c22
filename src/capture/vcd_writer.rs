//! Writes link words as wire levels in a VCD (value change dump): as LVDS lanes, or as a parallel RGB bus. A
//! *link word* holds the bits that one link sends in one pixel clock.
//!
//! Times are in picoseconds. The wires' identifier codes are the letters from `a` on, in the order of declaration.

use super::receiver_config::{ParallelPins, ReceiverConfig};
use crate::link::{
    CLOCK_PATTERN, ClockEdge, DATA_ENABLE, H_SYNC, Mapping, Polarity, SLOTS, Timing, V_SYNC, expand_to_8_bits,
};
use std::io::{self, Write};

/// Writes LVDS lanes into a VCD. The wires are the clock lane, and then the data lanes of each link.
pub struct LvdsVcdWriter {
    /// The number of data lanes in each link.
    lanes: usize,
    slot_ps: f64,
    slots_sent: u64,
    /// The level that was last written for each wire.
    levels: Vec<Option<bool>>,
}

impl LvdsVcdWriter {
    /// Writes the header.
    pub fn start(file: &mut impl Write, timing: &Timing, lanes: usize) -> io::Result<Self> {
        let mut names = vec!["clk_p".to_owned()];
        for link in 0..timing.links {
            let prefix = if timing.links == 1 { "" } else { ["a_", "b_"][link] };
            names.extend((0..lanes).map(|lane| format!("{prefix}d{lane}_p")));
        }
        writeln!(file, "$version panelemu $end\n$timescale 1ps $end\n$scope module lvds $end")?;
        for (code, name) in ('a'..).zip(&names) {
            writeln!(file, "$var wire 1 {code} {name} $end")?;
        }
        writeln!(file, "$upscope $end\n$enddefinitions $end")?;
        let slot_ps = 1e12 * timing.links as f64 / (timing.pixel_clock_hz * SLOTS as f64);
        let mut writer = Self { lanes, slot_ps, slots_sent: 0, levels: vec![None; names.len()] };
        // A receiver needs a rising clock edge before the first word, so the last slots of a blank word come first.
        let blank_words = [0; 2];
        writer.write_clock(file, &blank_words[..timing.links], 4)?;
        Ok(writer)
    }

    /// The time at which the next slot starts.
    pub fn now_ps(&self) -> u64 {
        (self.slots_sent as f64 * self.slot_ps).round() as u64
    }

    /// Writes one clock from `first_slot` on. `words` has a word for each link.
    pub fn write_clock(&mut self, file: &mut impl Write, words: &[u32], first_slot: usize) -> io::Result<()> {
        for slot in first_slot..SLOTS {
            let data_lanes = words.iter().flat_map(|word| word.to_le_bytes().into_iter().take(self.lanes));
            let lanes = std::iter::once(CLOCK_PATTERN).chain(data_lanes);
            // The time is written only if a wire changes.
            let mut unwritten_time = Some(self.now_ps());
            for (index, (lane, last_level)) in lanes.zip(&mut self.levels).enumerate() {
                let level = (lane >> (SLOTS - 1 - slot)) & 1 == 1;
                if *last_level == Some(level) {
                    continue;
                }
                *last_level = Some(level);
                if let Some(time) = unwritten_time.take() {
                    writeln!(file, "#{time}")?;
                }
                file.write_all(&[b'0' + u8::from(level), b'a' + index as u8, b'\n'])?;
            }
            self.slots_sent += 1;
        }
        Ok(())
    }
}

/// Writes a parallel RGB bus into a VCD: the pixel clock, DE, the syncs and the colours.
///
/// All wires change at the clock edge at which the panel does not sample.
pub struct ParallelVcdWriter {
    pins: ParallelPins,
    /// The mapping by which the words were packed.
    mapping: Mapping,
    period_ps: f64,
    clocks_sent: u64,
    /// The values that were last written for DE, HS, VS, red, green and blue.
    values: [Option<u8>; 6],
}

impl ParallelVcdWriter {
    /// Writes the header.
    pub fn start(file: &mut impl Write, receiver: &ReceiverConfig) -> io::Result<Self> {
        writeln!(file, "$version panelemu $end\n$timescale 1ps $end\n$scope module lcd $end")?;
        for (code, name) in ('a'..).zip(["pclk", "de", "hsync", "vsync"]) {
            writeln!(file, "$var wire 1 {code} {name} $end")?;
        }
        for ((code, name), width) in ('e'..).zip(["r", "g", "b"]).zip(receiver.pins.color_bits) {
            writeln!(file, "$var wire {width} {code} {name} [{}:0] $end", width - 1)?;
        }
        writeln!(file, "$upscope $end\n$enddefinitions $end")?;
        Ok(Self {
            pins: receiver.pins,
            mapping: receiver.host_mapping,
            period_ps: 1e12 / receiver.timing.pixel_clock_hz,
            clocks_sent: 0,
            values: [None; 6],
        })
    }

    /// The time at which the next clock starts.
    pub fn now_ps(&self) -> u64 {
        (self.clocks_sent as f64 * self.period_ps).round() as u64
    }

    /// The values of DE, HS, VS, red, green and blue in `word`.
    fn pin_values(&self, word: u32) -> [u8; 6] {
        let level = |flag: u32, active: Polarity| u8::from((word & flag != 0) == (active == Polarity::High));
        let [h_polarity, v_polarity] = self.pins.sync_polarities;
        let codes = self.mapping.slot_layout().unpack(word.to_le_bytes());
        let color = |channel: usize| {
            expand_to_8_bits(codes[channel], self.mapping.bits()) >> (8 - self.pins.color_bits[channel])
        };
        [
            level(DATA_ENABLE, self.pins.de_polarity.unwrap_or(Polarity::High)),
            level(H_SYNC, h_polarity.unwrap_or(Polarity::Low)),
            level(V_SYNC, v_polarity.unwrap_or(Polarity::Low)),
            color(0),
            color(1),
            color(2),
        ]
    }

    /// Writes one period of the pixel clock.
    pub fn write_clock(&mut self, file: &mut impl Write, word: u32) -> io::Result<()> {
        let values = self.pin_values(word);
        let level_after_sampling = u8::from(self.pins.sample_edge != Some(ClockEdge::Falling));
        writeln!(file, "#{}\n{}a", self.now_ps(), 1 - level_after_sampling)?;
        for ((code, value), last_value) in ('b'..).zip(values).zip(&mut self.values) {
            if *last_value == Some(value) {
                continue;
            }
            *last_value = Some(value);
            let is_color = code >= 'e';
            if is_color {
                writeln!(file, "b{value:b} {code}")?;
            } else {
                writeln!(file, "{value}{code}")?;
            }
        }
        let sampling_time = (self.clocks_sent as f64 + 0.5) * self.period_ps;
        writeln!(file, "#{sampling_time:.0}\n{level_after_sampling}a")?;
        self.clocks_sent += 1;
        Ok(())
    }
}
