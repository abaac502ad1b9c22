//! The fuzz target for captures of four-wire SPI.

use super::targets::{FuzzTarget, plays, tiny_panel};
use crate::emulator::settings::Settings;
use crate::viewing::PlaybackSetup;

/// The bit of a step's first byte that is the level of DC.
const DC: u8 = 1;
/// The bit that raises CS after the step.
const RELEASE: u8 = 2;
/// The bits that, all together, pulse the reset pin.
const RESET: u8 = 0x1c;
/// The bits that, all together, leave out three clock periods.
const SHORT: u8 = 0xe0;

/// Writes a VCD from steps of two bytes: some flags, and the byte to send.
fn to_vcd(steps: &[[u8; 2]]) -> String {
    let mut vcd = "$timescale 10us $end\n".to_owned();
    for (code, name) in [('k', "sck"), ('m', "mosi"), ('d', "dc"), ('c', "cs"), ('e', "res")] {
        vcd += &format!("$var wire 1 {code} {name} $end\n");
    }
    vcd += "$enddefinitions $end\n";
    for (index, &[flags, value]) in steps.iter().enumerate() {
        let start = 20 * index;
        let bits = if flags & SHORT == SHORT { 5 } else { 8 };
        vcd += &format!("#{start} 0k 0c {}d {}e\n", flags & DC, u8::from(flags & RESET != RESET));
        for bit in 0..bits {
            let time = start + 1 + 2 * bit;
            vcd += &format!("#{time} 0k {}m\n#{} 1k\n", value >> (7 - bit) & 1, time + 1);
        }
        vcd += &format!("#{} {}c\n", start + 18, u8::from(flags & RELEASE != 0));
    }
    vcd
}

/// SPI captures. The input is a list of steps and not a VCD, so that a mutation changes a command or an address.
/// Its first byte chooses the panel.
pub fn spi_captures() -> FuzzTarget {
    let folder = tempfile::tempdir().unwrap();
    let setups = [
        "resolution = [4, 2]",
        "resolution = [3, 5]\nmemory_size = [4, 9]\nmemory_offset = [2, 1]\nupright_madctl = 0x68",
        "resolution = [160, 80]",
    ]
    .map(|keys| {
        PlaybackSetup::new(vec![tiny_panel(&format!("interface = 'spi'\n{keys}"))], Settings::default())
    });
    let commands: [&[u8]; 12] = [
        &[0x01],
        &[0x11],
        &[0x3a, 0x55],
        &[0x36, 0x78],
        &[0x21],
        &[0x29],
        &[0x33, 0, 0, 0, 2, 0, 0],
        &[0x37, 0, 1],
        &[0x2a, 0, 0, 0, 3],
        &[0x2b, 0, 0, 0, 1],
        &[0x2c, 1, 2, 3, 4, 5, 6, 7, 8],
        &[0x3c, 9, 10, 11, 12, 13, 14, 15, 16],
    ];
    let seeds = [(0, 0), (1, 0), (2, 8)].map(|(panel, first_command)| {
        let mut seed = vec![panel];
        for command in &commands[first_command..] {
            seed.extend([0, command[0]]);
            seed.extend(command[1..].iter().flat_map(|&parameter| [DC | RELEASE, parameter]));
        }
        seed
    });
    FuzzTarget::new(&seeds, move |bytes| {
        let Some((&panel, steps)) = bytes.split_first() else { return false };
        let (steps, rest) = steps.as_chunks();
        // A byte that is left over damages the end of the file.
        let vcd = to_vcd(steps) + if rest.is_empty() { "" } else { "#x\n" };
        plays(folder.path(), "input.vcd", vcd.as_bytes(), &setups[usize::from(panel) % setups.len()])
    })
}
