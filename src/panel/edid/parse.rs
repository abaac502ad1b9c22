//! Reads a panel's values from an EDID, the data that a display reports about itself.
//!
//! An EDID is a *base block* of 128 bytes, followed by extension blocks. A *detailed timing* is a descriptor
//! of 18 bytes for one video mode.
//!
//! Many real EDIDs have errors. A value that is not plausible is replaced with an assumed one, with a warning. The
//! byte offsets are those of the VESA E-EDID 1.4 standard.

use super::block::{BLOCK_BYTES, HEADER, checksum};
use super::detailed_timing::{DetailedTiming, PLAUSIBLE_REFRESH_HZ, detailed_timing};
use super::display_id;
use crate::link::Polarity;
use crate::panel::catalog;
use crate::panel::description::Panel;
use crate::panel::partial_spec::PartialSpec;
use crate::panel::provenance::{ASSUMED, ValueSource};
use crate::physics::color::{self, Primaries, Xy};
use crate::support::geometry::Size;
use crate::support::text::format_number;
use std::ops::RangeInclusive;

const SOURCE: &ValueSource = &ValueSource::stated("EDID");
const PLAUSIBLE_GAMMA: RangeInclusive<f64> = 1.4..=3.2;
const PLAUSIBLE_PITCH_MM: RangeInclusive<f64> = 0.02..=1.7;
/// A display of this size or more that does not state its depth is assumed to be a monitor, with 8 bits.
const MIN_MONITOR_INCHES: f64 = 18.0;
/// The first byte of a CTA-861 extension block.
const CTA_TAG: u8 = 0x02;

/// The first detailed timing of an extension block.
fn extension_timing(block: &[u8]) -> Option<DetailedTiming> {
    match block[0] {
        // Byte 2 is the offset of the block's first detailed timing.
        CTA_TAG if block[2] >= 4 => {
            block[..BLOCK_BYTES - 1].get(usize::from(block[2])..)?.chunks_exact(18).find_map(detailed_timing)
        }
        display_id::TAG => display_id::timings(block).into_iter().next().map(|found| found.timing),
        _ => None,
    }
}

/// Reads the timing, size, name, primaries, gamma and depth. Only an EDID that is cut short or has no timing is
/// refused.
pub fn parse(edid: &[u8]) -> Result<PartialSpec, String> {
    let base = edid
        .first_chunk::<BLOCK_BYTES>()
        .ok_or_else(|| format!("the EDID is cut short: {} of its first {BLOCK_BYTES} bytes", edid.len()))?;
    let mut spec = PartialSpec::default();
    if !base.starts_with(&HEADER) {
        spec.warn("the EDID's header is damaged; the rest is used as it is");
    }
    if checksum(base) != 0 {
        spec.warn(
            "the EDID's checksum is wrong, so any of its values may be wrong; they are used as they are",
        );
    }
    // Bytes 54 to 125 hold four descriptors. Byte 126 is the number of extension blocks.
    let in_base = base[54..126]
        .chunks(18)
        .enumerate()
        .find_map(|(index, bytes)| Some((index, detailed_timing(bytes)?)));
    let mut timing = match in_base {
        Some((index, timing)) => {
            if base[54..].chunks(18).take(index).any(|bytes| bytes[..2] != [0; 2]) {
                spec.warn("the EDID's first detailed timing is not valid; a later one is taken");
            }
            timing
        }
        None => {
            spec.warn("the EDID's base block has no detailed timing; an extension's is taken");
            let mut extensions = edid.chunks_exact(BLOCK_BYTES).skip(1).take(base[126].into());
            extensions
                .find_map(extension_timing)
                .ok_or("the EDID has no detailed timing, so it does not tell the panel's resolution")?
        }
    };
    // The base block cannot hold a side over 4095 or a clock over 655 MHz, so the native timing may be in DisplayID.
    // Byte 19 is the revision. From EDID 1.4 on, bit 1 of byte 24 says whether the first timing is native.
    let base_timing_is_native = base[19] < 4 || base[24] & 2 != 0;
    let area = |timing: &DetailedTiming| timing.active[0] * timing.active[1];
    let is_better = |native: &DetailedTiming| {
        area(native) > area(&timing) || (!base_timing_is_native && area(native) == area(&timing))
    };
    if let Some(native) =
        display_id::native(edid.chunks_exact(BLOCK_BYTES).skip(1).take(base[126].into())).filter(is_better)
    {
        timing = DetailedTiming { size_mm: timing.size_mm, ..native };
    }
    read_timing(&mut timing, &mut spec);
    let inches = read_size(base, &timing, &mut spec);
    let built_in = read_names(base, timing.active.into(), &mut spec);
    read_primaries(base, built_in.as_ref(), &mut spec);
    read_gamma_and_depth(base, inches, &mut spec);
    Ok(spec)
}

/// Sets the resolution, clock, blanking and sync polarities. An interlaced `timing` is changed to whole frames.
fn read_timing(timing: &mut DetailedTiming, spec: &mut PartialSpec) {
    let refresh_hz = timing.refresh_hz();
    if timing.interlaced {
        timing.active[1] *= 2;
        timing.blanking[1] = 2 * timing.blanking[1] + 1;
        spec.warn("the EDID's timing is interlaced; whole frames are emulated at the rate of its fields");
        spec.set("refresh_hz", (refresh_hz * 1000.0).round() / 1000.0, SOURCE);
    }
    if !PLAUSIBLE_REFRESH_HZ.contains(&refresh_hz) {
        spec.warn(format!("the EDID's timing comes to {} Hz; 60 is emulated", format_number(refresh_hz, 2)));
        spec.set("refresh_hz", 60, ASSUMED);
    }
    for (key, is_positive) in
        ["hsync_active", "vsync_active"].into_iter().zip(timing.sync_is_positive.into_iter().flatten())
    {
        spec.set(key, if is_positive { Polarity::High } else { Polarity::Low }, SOURCE);
    }
    spec.set("resolution", timing.active, SOURCE);
    spec.set("pixel_clock_mhz", timing.clock_khz as f64 / 1000.0, SOURCE);
    for (i, (key, axis)) in [("h_blanking", "horizontal"), ("v_blanking", "vertical")].into_iter().enumerate()
    {
        let total = timing.blanking[i];
        let front = timing.front_porch[i].min(total);
        let sync = timing.sync[i].min(total - front);
        if total == 0 {
            spec.warn(format!("the EDID gives no {axis} blanking; a usual one is assumed"));
            continue;
        } else if front != timing.front_porch[i] || sync != timing.sync[i] {
            spec.warn(format!(
                "the EDID's {axis} sync ends after its blanking; it is shortened, and the total kept"
            ));
        }
        spec.set(key, [front, sync, total - front - sync], SOURCE);
    }
}

/// Sets the pixel pitch, and gives the diagonal in inches, if the EDID has a plausible size. It states two: a fine
/// one in millimetres in the timing, and a coarse one in centimetres in the base block.
fn read_size(base: &[u8; BLOCK_BYTES], timing: &DetailedTiming, spec: &mut PartialSpec) -> Option<f64> {
    let [across, down] = timing.active.map(|side| side as f64);
    let pitch = |[width, height]: [usize; 2]| {
        // Some portrait panels give their size in landscape order.
        let [wide, high] =
            if (width > height) == (across > down) { [width, height] } else { [height, width] }
                .map(|mm| mm as f64);
        let has_square_pixels = (wide / across / (high / down)).ln().abs() < 0.2;
        let pitch_mm = wide.hypot(high) / across.hypot(down);
        (has_square_pixels && PLAUSIBLE_PITCH_MM.contains(&pitch_mm)).then_some(pitch_mm)
    };
    // Bytes 21 and 22 are the width and the height in centimetres.
    let coarse = [base[21], base[22]].map(|cm| 10 * usize::from(cm));
    let [width, height] = timing.size_mm;
    let [coarse_width, coarse_height] = coarse;
    let pitch_mm = match (pitch(timing.size_mm), pitch(coarse)) {
        (Some(fine), Some(coarse)) if (fine / coarse).ln().abs() > 0.25 => {
            let taken = if fine > coarse { "first" } else { "second" };
            spec.warn(format!("the EDID gives two sizes, {width}x{height} and {coarse_width}x{coarse_height} mm; the {taken} is taken"));
            fine.max(coarse)
        }
        (Some(fine), _) => fine,
        (None, Some(coarse)) => {
            spec.warn(format!("the EDID's timing gives a size of {width}x{height} mm, which does not fit; its {coarse_width}x{coarse_height} mm is taken"));
            coarse
        }
        (None, None) => {
            spec.warn(format!("the EDID's size, {width}x{height} or {coarse_width}x{coarse_height} mm, is missing or absurd; a usual pitch is assumed"));
            return None;
        }
    };
    spec.set("pitch_mm", (pitch_mm * 1e5).round() / 1e5, SOURCE);
    Some(pitch_mm * across.hypot(down) / 25.4)
}

/// Sets the name, the maker and the product code. Gives the built-in panel that this EDID belongs to, if there is
/// one.
fn read_names(base: &[u8; BLOCK_BYTES], resolution: Size, spec: &mut PartialSpec) -> Option<Panel> {
    // Bytes 8 and 9 hold the maker's three letters, in 5 bits each. Bytes 10 and 11 are the product code.
    let letters = u16::from_be_bytes([base[8], base[9]]);
    let maker: String =
        [10, 5, 0].map(|shift| char::from(b'@' + (letters >> shift & 31) as u8)).into_iter().collect();
    let id = format!("{maker}{:04X}", u16::from_le_bytes([base[10], base[11]]));
    let texts = |tag: u8| {
        base[54..126].chunks(18).filter(move |bytes| bytes[..4] == [0, 0, 0, tag]).filter_map(|bytes| {
            // Some makers put a part number of their own first, with an unprintable byte after it.
            let pieces =
                bytes[5..].split(|&byte| byte == b'\n').next()?.split(|byte| !(32..127).contains(byte));
            pieces
                .map(|piece| String::from_utf8_lossy(piece).trim().to_owned())
                .rfind(|piece| piece.len() > 1)
        })
    };
    // Monitors have a name descriptor (0xfc). Laptop panels put their part number in a text descriptor (0xfe).
    let model =
        texts(0xfc).next().or(texts(0xfe).rfind(|text| text.len() > 4 && text.contains(char::is_numeric)));
    spec.set("name", model.as_ref().unwrap_or(&id), SOURCE);
    spec.set("maker", maker, SOURCE);
    spec.set("edid_ids", [&id], SOURCE);
    // Makers reuse product codes, so the first six characters of the model name must match too.
    let is_same_panel = |panel: &Panel| {
        let family = |name: &str| name.chars().take(6).collect::<String>();
        panel.spec.edid_ids.contains(&id)
            && panel.pixel_size() == resolution
            && model.as_ref().is_none_or(|model| family(model) == family(panel.name()))
    };
    let built_in = catalog::references().find(is_same_panel)?;
    spec.warn(format!(
        "this is the EDID of the built-in {}; use the name {} to get its datasheet's specifications too",
        built_in.name(),
        built_in.file_stem()
    ));
    Some(built_in)
}

/// Sets the primaries and white. An implausible one is replaced with that of the built-in panel, or else left
/// to be assumed.
fn read_primaries(base: &[u8; BLOCK_BYTES], built_in: Option<&Panel>, spec: &mut PartialSpec) {
    const KEYS: [&str; 4] = ["red", "green", "blue", "white"];
    /// How far each point may be from its fallback in CIE xy, and still be the colour that it is called.
    const MAX_DISTANCES: [f64; 4] = [0.2, 0.3, 0.2, 0.12];
    // Each coordinate has 10 bits. The low 2 are packed in bytes 25 and 26, and the high 8 are in bytes 27 to 34.
    let low_bits = u16::from_be_bytes([base[25], base[26]]);
    let coordinate =
        |i: usize| f64::from(u16::from(base[27 + i]) << 2 | low_bits >> (14 - 2 * i) & 3) / 1024.0;
    let given: [Xy; 4] = std::array::from_fn(|point| [coordinate(2 * point), coordinate(2 * point + 1)]);
    let Primaries { red, green, blue, white } = built_in.map_or(color::SRGB, |panel| panel.spec.primaries());
    let fallback = [red, green, blue, white];

    let is_plausible = |i: usize| {
        let [x, y] = given[i];
        x.min(y) > 0.0 && (x - fallback[i][0]).hypot(y - fallback[i][1]) < MAX_DISTANCES[i]
    };
    let mut accepted = [0, 1, 2, 3].map(is_plausible);
    // Use only fallback values if most points are implausible, or if the accepted points and the fallback
    // points together do not form a valid gamut.
    let [red, green, blue, white] = [0, 1, 2, 3].map(|i| if accepted[i] { given[i] } else { fallback[i] });
    let accepted_count = accepted.iter().filter(|&&is_accepted| is_accepted).count();
    if (Primaries { red, green, blue, white }).problem().is_some() || accepted_count < 2 {
        accepted = [false; 4];
    }
    let mut rejected = Vec::new();
    for (i, key) in KEYS.into_iter().enumerate() {
        if accepted[i] {
            spec.set(key, given[i], SOURCE);
        } else {
            if built_in.is_some() {
                spec.set(key, fallback[i], ASSUMED);
            }
            rejected.push(format!("{key} {:.3},{:.3}", given[i][0], given[i][1]));
        }
    }
    if !rejected.is_empty() {
        let replacement =
            built_in.map_or("a usual one".to_owned(), |panel| format!("that of {}", panel.name()));
        spec.warn(format!(
            "the EDID's chromaticity is impossible or missing ({}); {replacement} is used there",
            rejected.join("; ")
        ));
    }
}

/// Sets the gamma and the bits per colour. Where the EDID gives no depth, it is assumed from the diagonal.
fn read_gamma_and_depth(base: &[u8; BLOCK_BYTES], inches: Option<f64>, spec: &mut PartialSpec) {
    // Byte 23 holds 100 * gamma - 100. The value 255 means that it holds no gamma.
    let gamma = (f64::from(base[23]) + 100.0) / 100.0;
    if base[23] == 255 {
        spec.warn("the EDID gives no gamma; a usual one is assumed");
    } else if PLAUSIBLE_GAMMA.contains(&gamma) {
        spec.set("gamma", gamma, SOURCE);
    } else {
        spec.warn(format!("the EDID's gamma of {gamma:.2} is not plausible; a usual one is assumed"));
    }
    // Only EDID 1.4 (byte 19) with a digital input (bit 7 of byte 20) states the depth, in bits 4 to 6.
    let may_state_depth = base[19] >= 4 && base[20] & 0x80 != 0;
    let depth_code = base[20] >> 4 & 7;
    if may_state_depth && (1..=6).contains(&depth_code) {
        let bits = 4 + 2 * depth_code;
        spec.set("bits", bits.min(8), SOURCE);
        if bits > 8 {
            spec.warn(format!("the EDID gives {bits} bits a colour; 8 are emulated"));
        }
    } else {
        let is_monitor = inches.is_none_or(|inches| inches >= MIN_MONITOR_INCHES);
        spec.set("bits", if is_monitor { 8 } else { 6 }, ASSUMED);
    }
}
