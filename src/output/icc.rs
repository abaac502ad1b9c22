//! Writes ICC version 4 display profiles, which consist of a matrix and three tone curves.
//!
//! The colour library can write profiles too, but its tags are not aligned, so libpng and others reject them.

use crate::physics::color::{self, Mat3, Vec3};

/// The white point of ICC's profile connection space in XYZ, rounded as in the standard.
const D50: Vec3 = [0.964_203, 1.0, 0.824_905];
const HEADER_BYTES: usize = 128;

/// Encodes numbers as ICC's big-endian fixed-point type, which has 16 fraction bits.
fn s15_fixed16_bytes(values: &[f64]) -> Vec<u8> {
    values.iter().flat_map(|value| ((value * 65536.0).round() as i32).to_be_bytes()).collect()
}

/// Encodes numbers as big-endian 32-bit integers.
fn u32_bytes<const N: usize>(values: [usize; N]) -> Vec<u8> {
    values.into_iter().flat_map(|count| (count as u32).to_be_bytes()).collect()
}

/// Returns the bytes of a profile. `to_xyz` converts linear RGB to XYZ, with white at Y = 1. Each curve lists
/// the linear light, from 0 to 1, at evenly spaced input values.
pub fn display_profile(name: &str, to_xyz: &Mat3, curves: &[Vec<f64>; 3]) -> Vec<u8> {
    let adaptation = color::adapt(color::apply(to_xyz, [1.0; 3]), D50);
    let [red, green, blue] = color::transpose(color::multiply(&adaptation, to_xyz));

    let number_tag =
        |kind: &[u8; 4], values: &[f64]| [&kind[..], &[0; 4], &s15_fixed16_bytes(values)].concat();
    // A `multiLocalizedUnicodeType` with one record of 12 bytes, whose text starts at byte 28.
    let text = |text: &str| {
        let units: Vec<u8> = text.encode_utf16().flat_map(u16::to_be_bytes).collect();
        [&b"mluc"[..], &u32_bytes([0, 1, 12]), b"enUS", &u32_bytes([units.len(), 28]), &units].concat()
    };
    let curve = |curve: &[f64]| {
        let points: Vec<u8> =
            curve.iter().flat_map(|light| ((light * 65535.0).round() as u16).to_be_bytes()).collect();
        [&b"curv"[..], &u32_bytes([0, curve.len()]), &points].concat()
    };
    let tags = [
        (b"desc", text(name)),
        (b"cprt", text("No copyright. Written by panelemu.")),
        (b"wtpt", number_tag(b"XYZ ", &D50)),
        (b"chad", number_tag(b"sf32", adaptation.as_flattened())),
        (b"rXYZ", number_tag(b"XYZ ", &red)),
        (b"gXYZ", number_tag(b"XYZ ", &green)),
        (b"bXYZ", number_tag(b"XYZ ", &blue)),
        (b"rTRC", curve(&curves[0])),
        (b"gTRC", curve(&curves[1])),
        (b"bTRC", curve(&curves[2])),
    ];

    // The header is followed by the number of tags, a table with 12 bytes for each tag, and the tags' data.
    let start = HEADER_BYTES + 4 + 12 * tags.len();
    let mut table = u32_bytes([tags.len()]);
    let mut data = Vec::new();
    for (signature, bytes) in &tags {
        table.extend([&signature[..], &u32_bytes([start + data.len(), bytes.len()])].concat());
        data.extend(bytes);
        data.resize(data.len().next_multiple_of(4), 0);
    }
    // A fixed date, so that the same picture gives the same file.
    let date: Vec<u8> = [2026u16, 1, 1, 0, 0, 0].into_iter().flat_map(u16::to_be_bytes).collect();
    // The size, no preferred colour engine, version 4.3, and the class of an RGB monitor.
    let mut header = [
        &u32_bytes([start + data.len(), 0, 0x0430_0000])[..],
        b"mntrRGB XYZ ",
        &date,
        b"acsp",
        &[0; 28],
        &s15_fixed16_bytes(&D50),
    ]
    .concat();
    header.resize(HEADER_BYTES, 0);
    [header, table, data].concat()
}

pub fn srgb_profile() -> Vec<u8> {
    let curve = |_| (0..=255).map(|value| color::srgb_to_linear(f64::from(value) / 255.0)).collect();
    display_profile("sRGB", &color::SRGB.to_xyz(), &std::array::from_fn(curve))
}
