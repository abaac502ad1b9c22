//! A host for tests of SPI captures: it sends commands and pixels, and records its wires.

use crate::support::*;

/// The size of the panel in `spi.toml`.
pub const SIZE: [u32; 2] = [12, 6];
/// Half a period of the clock, which runs at 10 MHz.
pub const HALF_PERIOD_NS: u64 = 50;
/// The bit of each wire in a sample.
pub const SCK: u8 = 1;
pub const MOSI: u8 = 2;
pub const DC: u8 = 4;
pub const CS: u8 = 8;
/// A fifth wire, which tests use as they need.
pub const EXTRA: u8 = 16;
pub const NAMES: [&str; 4] = ["sck", "mosi", "dc", "cs"];

/// A workspace with the file `spi.toml`: an SPI panel of `size`, with `extra_keys` added.
pub fn with_spi_panel(size: [u32; 2], extra_keys: &str) -> Workspace {
    let workspace = Workspace::new();
    workspace.write("spi.toml", format!("resolution = {size:?}\ninterface = 'spi'\n{extra_keys}"));
    workspace
}

pub fn noise_565(x: u32, y: u32) -> u16 {
    let [high, low, _] = noise(x, y);
    u16::from_be_bytes([high, low])
}

/// The codes of a 6-bit panel for an RGB565 pixel, as `--stage codes` writes them.
pub fn codes_of(pixel: u16) -> [u8; 3] {
    let six_bits = |five: u16| five << 1 | five >> 4;
    [six_bits(pixel >> 11), pixel >> 5 & 63, six_bits(pixel & 31)].map(|code| widen(code as u8))
}

/// An SPI host, and the levels of its wires in each half period of the clock.
#[derive(Clone)]
pub struct SpiHost {
    /// The SPI mode, from 0 to 3.
    mode: u8,
    pub samples: Vec<u8>,
}

impl SpiHost {
    pub fn in_mode(mode: u8) -> Self {
        Self { mode, samples: vec![CS | DC | if mode >= 2 { SCK } else { 0 }; 2] }
    }

    /// A host in mode 0 that has sent the set-up.
    pub fn ready() -> Self {
        let mut host = Self::in_mode(0);
        host.setup();
        host
    }

    /// Sends the top `bits` of each byte in one transfer. `others` are the wires besides SCK and MOSI that are high.
    pub fn transfer(&mut self, bytes: &[u8], bits: u32, others: u8) -> &mut Self {
        let idle = self.samples[0] & SCK;
        let clock = if self.mode.is_multiple_of(2) { [idle, idle ^ SCK] } else { [idle ^ SCK, idle] };
        self.samples.push(idle | others);
        for byte in bytes {
            for bit in 0..bits {
                let mosi = if byte << bit & 0x80 == 0 { 0 } else { MOSI };
                self.samples.extend(clock.map(|clock| clock | mosi | others));
            }
        }
        let last = self.samples[self.samples.len() - 1] & !SCK | idle;
        self.samples.extend([last, last | CS]);
        self
    }

    pub fn command(&mut self, command: u8, parameters: &[u8]) -> &mut Self {
        self.transfer(&[command], 8, 0).transfer(parameters, 8, DC)
    }

    /// SWRESET, SLPOUT, a vendor's command whose parameters look like commands, RGB565 and DISPON.
    pub fn setup(&mut self) -> &mut Self {
        self.command(0x01, &[]).command(0x11, &[]).command(0xe0, &[0x10, 0x28, 0x21, 0x2c]);
        self.command(0x3a, &[0x55]).command(0x29, &[])
    }

    pub fn window(&mut self, origin: [u32; 2], size: [u32; 2]) -> &mut Self {
        for (axis, command) in [0x2a, 0x2b].into_iter().enumerate() {
            let ends = [origin[axis], origin[axis] + size[axis] - 1];
            self.command(command, &ends.map(|end| (end as u16).to_be_bytes()).concat());
        }
        self
    }

    /// Sets a window, and fills it with RGB565 pixels. `paint` counts from the window's corner.
    pub fn draw(&mut self, origin: [u32; 2], size: [u32; 2], paint: impl Fn(u32, u32) -> u16) -> &mut Self {
        self.window(origin, size).command(0x2c, &pixel_bytes(size, paint))
    }

    pub fn draw_noise(&mut self) -> &mut Self {
        self.draw([0, 0], SIZE, noise_565)
    }

    pub fn pause_ms(&mut self, milliseconds: usize) -> &mut Self {
        let last = self.samples[self.samples.len() - 1];
        self.samples.extend(vec![last; milliseconds * 1_000_000 / HALF_PERIOD_NS as usize]);
        self
    }

    /// The same host, with each sample changed.
    pub fn map(&self, change: impl Fn(u8) -> u8) -> Self {
        Self { samples: self.samples.iter().copied().map(change).collect(), ..*self }
    }

    /// A VCD with one wire for each of `names`, in the order of their bits.
    pub fn vcd(&self, names: &[&str]) -> String {
        let mut vcd = "$timescale 1ns $end\n$scope module top $end\n".to_owned();
        for (wire, name) in names.iter().enumerate() {
            vcd += &format!("$var wire 1 w{wire} {name} $end\n");
        }
        vcd += "$upscope $end\n$enddefinitions $end\n";
        let mut previous = !self.samples[0];
        for (index, &sample) in self.samples.iter().enumerate() {
            if sample != previous {
                vcd += &format!("#{}\n", index as u64 * HALF_PERIOD_NS);
                for wire in (0..names.len()).filter(|wire| (sample ^ previous) >> wire & 1 == 1) {
                    vcd += &format!("{}w{wire}\n", sample >> wire & 1);
                }
            }
            previous = sample;
        }
        vcd
    }

    /// Writes `spi.vcd`, with the usual names.
    pub fn save(&self, workspace: &Workspace) {
        workspace.write("spi.vcd", self.vcd(&NAMES));
    }
}

pub fn pixel_bytes([width, height]: [u32; 2], paint: impl Fn(u32, u32) -> u16) -> Vec<u8> {
    (0..width * height).flat_map(|index| paint(index % width, index / width).to_be_bytes()).collect()
}

/// Asserts that the panel of `spi.toml` gets the `expected` codes from a capture. Returns the notes.
#[track_caller]
pub fn assert_shows(workspace: &Workspace, capture: &str, expected: impl Fn(u32, u32) -> [u8; 3]) -> String {
    let notes =
        workspace.notes(&format!("panelemu -m spi.toml --backend cpu --stage codes {capture} -o seen.png"));
    for (x, y, pixel) in workspace.picture("seen.png").enumerate_pixels() {
        assert_eq!(pixel.0, expected(x, y), "at {x},{y} of {capture}: {notes}");
    }
    notes
}

#[track_caller]
pub fn assert_shows_noise(workspace: &Workspace, capture: &str) -> String {
    assert_shows(workspace, capture, |x, y| codes_of(noise_565(x, y)))
}

/// Runs `check` on `spi.vcd`. Returns its exit status, its findings other than `pass` and `unknown`, and its JSON.
pub fn check(workspace: &Workspace) -> (i32, String, serde_json::Value) {
    let (report, status) = workspace.json("check -m spi.toml spi.vcd");
    let mut problems = String::new();
    for finding in report["findings"].as_array().unwrap() {
        let [level, message] = ["level", "message"].map(|key| finding[key].as_str().unwrap());
        if level != "pass" && level != "unknown" {
            problems += &format!("{level}: {message}\n");
        }
    }
    (status, problems, report)
}
