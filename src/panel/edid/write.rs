//! Writes a panel as an EDID 1.4 base block.
//!
//! An EDID is the data that a display reports about itself. The *base block* is its first 128 bytes.

use super::block::{BLOCK_BYTES, HEADER, checksum};
use crate::link::Polarity;
use crate::panel::Panel;
use crate::support::geometry::Size;

/// The maker and product code for a panel that has none. Linux uses it for the EDIDs that it generates.
const DEFAULT_ID: &str = "LNX0000";
const NAME_BYTES: usize = 13;

/// Gives the EDID's bytes, and a warning for each value that an EDID cannot hold exactly.
pub fn write(panel: &Panel) -> Result<(Vec<u8>, Vec<String>), String> {
    let spec = &panel.spec;
    let mut warnings = Vec::new();
    let mut edid = HEADER.to_vec();

    // The maker's three letters take five bits each. The product code follows.
    let id = spec.edid_ids.iter().map(String::as_str).find(|id| is_valid_id(id)).unwrap_or(DEFAULT_ID);
    let letters = id.bytes().take(3).fold(0u16, |letters, letter| letters << 5 | u16::from(letter - b'@'));
    edid.extend(letters.to_be_bytes());
    edid.extend(u16::from_str_radix(&id[3..], 16).unwrap_or(0).to_le_bytes());

    // No serial number, the year 2010, version 1.4, and a digital input with its depth.
    edid.extend([0, 0, 0, 0, 0, 20, 1, 4, if spec.mapping.bits() == 6 { 0x90 } else { 0xa0 }]);
    edid.extend(panel.size_mm().map(|mm| (mm / 10.0).round().clamp(1.0, 255.0) as u8));
    edid.push((spec.gamma * 100.0 - 100.0).round().min(254.0) as u8);

    // Each chromaticity coordinate has ten bits. The two low bits of all eight come first.
    let points = [spec.red, spec.green, spec.blue, spec.white]
        .map(|point| point.map(|value| (value * 1024.0).round().min(1023.0) as u16));
    let is_srgb = points == [[655, 338], [307, 614], [154, 61], [320, 337]];
    // The feature byte says that the first timing is the native one, and whether the colours are sRGB's.
    edid.push(0x02 | u8::from(is_srgb) << 2);
    let coordinates = points.as_flattened();
    edid.extend(coordinates.iter().fold(0u16, |low_bits, value| low_bits << 2 | value & 3).to_be_bytes());
    edid.extend(coordinates.iter().map(|value| (value >> 2) as u8));

    // No established timings, and no standard timings.
    edid.extend([0; 3]);
    edid.extend([1; 16]);

    // The four descriptors: the timing, the name, and two that are unused.
    edid.extend(detailed_timing(panel, &mut warnings)?);
    edid.extend(name_descriptor(panel, &mut warnings));
    for _ in 0..2 {
        edid.extend([0, 0, 0, 0x10]);
        edid.extend([0; 14]);
    }
    edid.resize(BLOCK_BYTES, 0);
    edid[BLOCK_BYTES - 1] = checksum(&edid).wrapping_neg();
    Ok((edid, warnings))
}

/// Whether `id` is three capital letters and four hexadecimal digits, such as `AUO22EC`.
fn is_valid_id(id: &str) -> bool {
    let id = id.as_bytes();
    id.len() == 7 && id[..3].iter().all(u8::is_ascii_uppercase) && id[3..].iter().all(u8::is_ascii_hexdigit)
}

/// The 18-byte descriptor that holds the panel's name.
fn name_descriptor(panel: &Panel, warnings: &mut Vec<String>) -> Vec<u8> {
    let to_ascii = |c: char| if c.is_ascii_graphic() || c == ' ' { c as u8 } else { b'?' };
    let mut name: Vec<u8> = panel.name().chars().map(to_ascii).take(NAME_BYTES).collect();
    name.truncate(name.trim_ascii_end().len());
    if name != panel.name().as_bytes() {
        warnings.push(format!(
            "an EDID's name is {NAME_BYTES} ASCII characters, so it is `{}`",
            String::from_utf8_lossy(&name)
        ));
    }
    // A shorter name ends with a line feed, and is padded with spaces.
    name.push(b'\n');
    name.resize(NAME_BYTES, b' ');
    [&[0, 0, 0, 0xfc, 0][..], &name].concat()
}

/// The 18-byte descriptor that holds the panel's timing and size.
fn detailed_timing(panel: &Panel, warnings: &mut Vec<String>) -> Result<[u8; 18], String> {
    let timing = panel.timing();
    let Size { width, height } = timing.active;
    let clock = (timing.pixel_clock_hz / 1e4).round() as usize;
    let h_blanking = timing.h_total() - width;
    let v_blanking = timing.v_total() - height;
    if !(1..=0xffff).contains(&clock)
        || [width, height, h_blanking, v_blanking].iter().any(|&count| count > 4095)
    {
        return Err("an EDID's timing holds 0.01 to 655.35 MHz, and at most 4095 pixels or lines".to_owned());
    }
    if clock as f64 * 1e4 != timing.pixel_clock_hz {
        warnings
            .push(format!("an EDID's clock goes in steps of 10 kHz, so it is {} MHz", clock as f64 / 100.0));
    }
    let [h_front, h_sync] = [0, 1].map(|i| timing.h_blanking[i].min(1023));
    let [v_front, v_sync] = [0, 1].map(|i| timing.v_blanking[i].min(63));
    if [h_front, h_sync] != timing.h_blanking[..2] || [v_front, v_sync] != timing.v_blanking[..2] {
        warnings.push(
            "a porch or sync is too long for an EDID; the excess goes to the back porch, and the totals stay"
                .to_owned(),
        );
    }
    let [width_mm, height_mm] = panel.size_mm().map(|mm| (mm.round() as usize).clamp(1, 4095));
    let spec = &panel.spec;
    let is_high = |level| usize::from(level == Some(Polarity::High));
    // Two 12-bit numbers share one byte for their high bits.
    let high = |first: usize, second: usize| first >> 8 << 4 | second >> 8;
    #[rustfmt::skip]
    let bytes = [
        clock, clock >> 8, width, h_blanking, high(width, h_blanking), height, v_blanking, high(height, v_blanking),
        h_front, h_sync, (v_front & 15) << 4 | v_sync & 15, h_front >> 8 << 6 | h_sync >> 8 << 4 | v_front >> 4 << 2 | v_sync >> 4,
        width_mm, height_mm, high(width_mm, height_mm), 0, 0, 0x18 | is_high(spec.vsync_active) << 2 | is_high(spec.hsync_active) << 1,
    ];
    Ok(bytes.map(|byte| byte as u8))
}
