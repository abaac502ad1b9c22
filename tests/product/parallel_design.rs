//! Helpers for the tests of captures: a model of a design that drives a parallel RGB bus, and its signal as a VCD.

use crate::support::*;
use std::fmt::Write;

pub const SIZE: [u32; 2] = [40, 12];
const H_BLANKING: [u32; 3] = [3, 5, 8];
const V_BLANKING: [u32; 3] = [2, 1, 3];
pub const H_TOTAL: u32 = 56;
pub const V_TOTAL: u32 = 18;
/// The period of the pixel clock, which runs at 50 kHz.
pub const PERIOD_US: u64 = 20;

/// A workspace with the file `bus.toml`: a 24-bit parallel panel that fits the design, with `extra_keys` added.
pub fn with_bus_panel(extra_keys: &str) -> Workspace {
    let workspace = Workspace::new();
    let timing = format!("resolution = {SIZE:?}\nh_blanking = {H_BLANKING:?}\nv_blanking = {V_BLANKING:?}");
    workspace.write(
        "bus.toml",
        format!("{timing}\ninterface = 'rgb'\nbits = 8\npixel_clock_mhz = 0.05\n{extra_keys}"),
    );
    workspace
}

/// The outputs of the test design in one period of its pixel clock. The syncs are true during their pulses.
#[derive(Clone, Copy)]
pub struct BusState {
    /// The number of clock periods since the start of the capture.
    pub number: u32,
    pub x: u32,
    pub y: u32,
    pub de: bool,
    pub hs: bool,
    pub vs: bool,
    pub rgb: [u8; 3],
    /// Whether this is the half of the period in which the clock is high.
    pub is_clock_high: bool,
}

impl BusState {
    /// The top `widths` bits of each colour as one bus value, with red in the highest bits.
    pub fn packed(&self, widths: [u32; 3]) -> u64 {
        self.rgb
            .iter()
            .zip(widths)
            .fold(0, |bus, (&value, width)| bus << width | u64::from(value) << width >> 8)
    }

    pub fn top_bits(&self, channel: usize, width: u32) -> u64 {
        u64::from(self.rgb[channel]) << width >> 8
    }
}

/// The states in `lines` lines, starting at line `first`. `paint` gives the colour of each pixel.
pub fn bus_states(first: u32, lines: u32, paint: impl Fn(u32, u32) -> [u8; 3]) -> Vec<BusState> {
    let in_sync = |at: u32, active: u32, [front, sync, _]: [u32; 3]| {
        (active + front..active + front + sync).contains(&at)
    };
    let clock = |number: u32| {
        let x = number % H_TOTAL;
        let y = (first + number / H_TOTAL) % V_TOTAL;
        let de = x < SIZE[0] && y < SIZE[1];
        let hs = in_sync(x, SIZE[0], H_BLANKING);
        let vs = in_sync(y, SIZE[1], V_BLANKING);
        let rgb = if de { paint(x, y) } else { [0; 3] };
        BusState { number, x, y, de, hs, vs, rgb, is_clock_high: false }
    };
    (0..lines * H_TOTAL).map(clock).collect()
}

/// One frame of noise, with a VS pulse before it and after it.
pub fn frame_of_noise() -> Vec<BusState> {
    bus_states(13, 22, noise)
}

/// A wire to put in a VCD: its name, its width, and a function that gives its value.
pub type Probe = (String, u32, Box<dyn Fn(&BusState) -> u64>);

pub fn probe<T: Into<u64>>(name: &str, width: u32, value: impl Fn(&BusState) -> T + 'static) -> Probe {
    (name.to_owned(), width, Box::new(move |clock| value(clock).into()))
}

/// Wires with the top `width` bits of red, green and blue.
pub fn color_probes(names: [&str; 3], width: u32) -> [Probe; 3] {
    [0, 1, 2].map(|channel| probe(names[channel], width, move |clock| clock.top_bits(channel, width)))
}

/// A clock, DE, active-low syncs and three colours. Each of `changes` replaces the wire of the same name, or is added.
pub fn standard_probes(changes: impl IntoIterator<Item = Probe>) -> Vec<Probe> {
    let controls = [
        probe("tft_clk", 1, |clock| clock.is_clock_high),
        probe("tft_de", 1, |clock| clock.de),
        probe("tft_hs", 1, |clock| !clock.hs),
        probe("tft_vs", 1, |clock| !clock.vs),
    ];
    let mut probes: Vec<_> =
        controls.into_iter().chain(color_probes(["tft_r", "tft_g", "tft_b"], 8)).collect();
    for change in changes {
        probes.retain(|probe| probe.0 != change.0);
        probes.push(change);
    }
    probes
}

pub fn without(names: &[&str], mut probes: Vec<Probe>) -> Vec<Probe> {
    probes.retain(|probe| !names.contains(&&*probe.0));
    probes
}

/// Splits each clock period into its low half and its high half, each with its time in microseconds.
pub fn half_periods(clocks: &[BusState]) -> Vec<(u64, BusState)> {
    let half = |clock: &BusState, is_clock_high: bool| {
        (
            u64::from(clock.number) * PERIOD_US + u64::from(is_clock_high) * PERIOD_US / 2,
            BusState { is_clock_high, ..*clock },
        )
    };
    clocks.iter().flat_map(|clock| [half(clock, false), half(clock, true)]).collect()
}

/// A VCD of `probes`, with the codes `w0`, `w1` and so on. The times of `samples` are in microseconds.
pub fn vcd_of_samples(probes: &[Probe], samples: &[(u64, BusState)]) -> String {
    let mut vcd = "$timescale 1us $end\n$scope module top $end\n".to_owned();
    for (code, (name, width, _)) in probes.iter().enumerate() {
        writeln!(vcd, "$var wire {width} w{code} {name} $end").unwrap();
    }
    vcd += "$upscope $end\n$enddefinitions $end\n";
    let mut last_values = vec![None; probes.len()];
    for (time, clock) in samples {
        writeln!(vcd, "#{time}").unwrap();
        for (code, (_, _, value_in)) in probes.iter().enumerate() {
            let value = value_in(clock);
            if last_values[code] != Some(value) {
                last_values[code] = Some(value);
                writeln!(vcd, "b{value:b} w{code}").unwrap();
            }
        }
    }
    vcd
}

/// A VCD of one frame of noise. The wires change at the falling edge of the clock.
pub fn vcd_of_noise(probes: &[Probe]) -> String {
    vcd_of_samples(probes, &half_periods(&frame_of_noise()))
}

/// The top `bits` of a value, repeated downwards.
pub fn repeat_top_bits(value: u8, bits: u32) -> u8 {
    (0..8).fold(0, |wide, bit| wide << 1 | value >> (7 - bit % bits) & 1)
}

/// Asserts that the capture shows the noise, with `bits` bits of each colour. Returns the program's notes.
#[track_caller]
pub fn assert_shows_noise(workspace: &Workspace, capture: &str, bits: [u32; 3]) -> String {
    let notes =
        workspace.notes(&format!("panelemu -m bus.toml {capture} --backend cpu --stage codes -o seen.png"));
    let wanted = |x, y| [0, 1, 2].map(|channel| repeat_top_bits(noise(x, y)[channel], bits[channel]));
    assert!(
        workspace.picture("seen.png").enumerate_pixels().all(|(x, y, pixel)| pixel.0 == wanted(x, y)),
        "{capture}: {notes}"
    );
    notes
}

/// Runs `check`. Returns its exit status, its findings other than `pass` and `unknown`, and the measured timing.
pub fn check(workspace: &Workspace, capture: &str) -> (i32, String, serde_json::Value) {
    let (report, status) = workspace.json(&format!("check -m bus.toml {capture}"));
    let findings = report["findings"].as_array().unwrap().iter();
    let lines = findings.map(|finding| {
        format!("{}: {}\n", finding["level"].as_str().unwrap(), finding["message"].as_str().unwrap())
    });
    (
        status,
        lines.filter(|line| !line.starts_with("pass") && !line.starts_with("unknown")).collect(),
        report["timing"].clone(),
    )
}
