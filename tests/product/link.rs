//! Tests of the link: dither, the bits in LVDS words, wrong mappings and wiring faults.

use crate::support::*;
use panelemu::{Dither, Panel};
use std::collections::BTreeSet;

/// Gives the pixel that the panel should receive when the host sends a given pixel.
type ExpectedPixel = fn([u8; 3]) -> [u8; 3];

/// The slots of lanes 0 to 3, starting with slot 0, as in Linux's `lvds-data-mapping.yaml`.
pub fn slot_table(mapping: &str) -> [&'static str; 4] {
    let low = ["G0 R5 R4 R3 R2 R1 R0", "B1 B0 G5 G4 G3 G2 G1", "DE VS HS B5 B4 B3 B2"];
    match mapping {
        "jeida-18" => [low[0], low[1], low[2], "-- -- -- -- -- -- --"],
        "vesa-24" => [low[0], low[1], low[2], "-- B7 B6 G7 G6 R7 R6"],
        _ => ["G2 R7 R6 R5 R4 R3 R2", "B3 B2 G7 G6 G5 G4 G3", "DE VS HS B7 B6 B5 B4", "-- B1 B0 G1 G0 R1 R0"],
    }
}

/// An active pixel's four bytes in a `.lvds` file.
pub fn lvds_word(mapping: &str, codes: [u8; 3]) -> [u8; 4] {
    let bit = |slot: &str| match ("RGB".find(&slot[..1]), slot[1..].parse::<u8>()) {
        (Some(channel), Ok(bit)) => codes[channel] >> bit & 1,
        _ => u8::from(slot == "DE"),
    };
    slot_table(mapping).map(|lane| lane.split(' ').fold(0, |byte, slot| byte << 1 | bit(slot)))
}

#[test]
fn words_follow_the_slot_table_at_both_widths() {
    let workspace = Workspace::new();
    for (model, [width, height], [h_total, v_total]) in
        [(VA, [1280, 800], [1464, 808]), (TN[0], [1366, 768], [1456, 793])]
    {
        workspace.png("noise.png", [width, height], noise);
        for (mapping, backend) in
            [("jeida-18", "cpu"), ("jeida-18", "gpu"), ("jeida-24", "gpu"), ("vesa-24", "cpu")]
        {
            workspace.sh(&format!("panelemu -m '{model}' noise.png --dither none --mapping {mapping} --backend {backend} -o noise.lvds"));
            let bytes = workspace.read("noise.lvds");
            assert_eq!(bytes.len() as u32, 4 * h_total * v_total);
            for (index, found) in (0..).zip(bytes.chunks(4)).step_by(7) {
                let (x, y) = (index % h_total, index / h_total);
                if x < width && y < height {
                    assert_eq!(
                        found,
                        lvds_word(
                            mapping,
                            noise(x, y).map(|value| if mapping == "jeida-18" { value >> 2 } else { value })
                        )
                    );
                } else {
                    assert_eq!(found[2] & 0x40, 0);
                }
            }
        }
    }
}

#[test]
fn truncation_is_exact_and_dither_brings_the_levels_back() {
    let workspace = Workspace::new();
    let picture = workspace.png("noise.png", [1366, 768], noise);
    for (backend, name) in BACKENDS.into_iter().zip(BACKEND_NAMES) {
        let codes =
            workspace.render(&format!("-m B116XW03 noise.png --dither none --stage codes --backend {name}"));
        assert!(codes.iter().zip(picture.iter()).all(|(code, value)| *code == widen(value >> 2)));
        for (dither, expected) in
            [(Dither::None, 64..=64), (Dither::Spatial, 250..=256), (Dither::Temporal, 250..=256)]
        {
            let ramp = light(
                &workspace.panel("ramp.toml", VA, [1280, 16], ""),
                &settings(|settings| settings.dither = dither),
                backend,
                |x, _| [(x / 5) as u8; 3],
            );
            let means: Vec<f64> = (0..256)
                .map(|level| (0..80).map(|i| nits(&ramp, 5 * level + i % 5, i / 5)).sum::<f64>() / 80.0)
                .collect();
            let levels: BTreeSet<_> = means.iter().map(|mean| (mean * 1e4) as u64).collect();
            assert!(expected.contains(&levels.len()) && means.is_sorted(), "{dither}: {}", levels.len());
        }
        let ends = workspace
            .png("ends.png", [64, 48], |x, y| noise(x, y).map(|value| if value < 128 { 0 } else { 255 }));
        for dither in ["spatial", "temporal"] {
            workspace.sh(&format!("panelemu -m small.toml ends.png --dither {dither} --stage codes --frames 4 --backend {name} -o f%d.png"));
            for index in 0..4 {
                assert_eq!(workspace.picture(&format!("f{index}.png")), ends);
            }
        }
    }
}

#[test]
fn mismatches_and_faults_look_as_the_slot_tables_say() {
    let workspace = Workspace::new();
    let picture = workspace.png("noise.png", [64, 48], noise);
    for mapping in ["vesa-24", "jeida-24"] {
        workspace.panel(
            &format!("{mapping}.toml"),
            VA,
            [64, 48],
            &format!("bits = 8\nmapping = '{mapping}'\nlinks = 2"),
        );
    }
    workspace.panel("white.toml", TN[0], [64, 48], "");
    let cases: [(&str, ExpectedPixel); 12] = [
        ("-m small.toml --mapping jeida-24", |v| v.map(|v| widen(v >> 2))),
        ("-m small.toml --mapping vesa-24", |v| v.map(|v| widen(v & 63))),
        ("-m vesa-24.toml --mapping jeida-18", |v| v.map(|v| v >> 2)),
        ("-m vesa-24.toml --mapping jeida-24", |v| v.map(|v| v.rotate_right(2))),
        ("-m jeida-24.toml --mapping vesa-24", |v| v.map(|v| v.rotate_left(2))),
        ("-m small.toml --fault invert:0", |[r, g, b]| [63 - (r >> 2), g >> 2 ^ 1, b >> 2].map(widen)),
        ("-m small.toml --fault dead:1", |[r, g, b]| [r >> 2, g >> 2 & 1, b >> 2 & !3].map(widen)),
        ("-m small.toml --fault dead:2", |_| [0; 3]),
        ("-m small.toml --fault invert:2", |_| [0; 3]),
        ("-m white.toml --fault dead:2", |_| [255; 3]),
        ("-m white.toml --fault invert:2", |_| [255; 3]),
        ("-m white.toml --fault mirror", |_| [255; 3]),
    ];
    for backend in BACKEND_NAMES {
        let codes = |options: &str| {
            workspace.render(&format!("{options} noise.png --dither none --stage codes --backend {backend}"))
        };
        for (options, expected) in cases {
            assert!(
                codes(options).pixels().zip(picture.pixels()).all(|(seen, sent)| seen.0 == expected(sent.0)),
                "{options} {backend}"
            );
        }
        assert!(
            codes("-m vesa-24.toml --fault swap-links")
                .enumerate_pixels()
                .all(|(x, y, seen)| *seen == picture[(x ^ 1, y)])
        );
        assert_eq!(
            codes("-m vesa-24.toml --fault mirror --fault swap:1,6 --fault swap:6,1 --fault mirror"),
            picture
        );
    }
    workspace.refused("panelemu -m small.toml noise.png --fault dead:3 -o x.png", &["--fault", "0 to 2"]);
    workspace
        .refused("panelemu -m small.toml noise.png --fault swap-links -o x.png", &["--fault", "one link"]);
}

#[test]
fn frc_shows_eight_bits_on_a_six_bit_panel() {
    let workspace = Workspace::new();
    let panel: Panel = workspace.panel("frc.toml", VA, [1024, 4], "mapping = 'vesa-24'");
    for backend in BACKENDS {
        let ramp = light(&panel, &settings(|_| {}), backend, |x, _| [(x / 4) as u8; 3]);
        let means: Vec<f64> =
            (0..256).map(|level| (0..16).map(|i| nits(&ramp, 4 * level + i % 4, i / 4)).sum()).collect();
        assert!(means.windows(2).all(|pair| pair[1] > pair[0]));
    }
}

#[test]
fn the_fault_sheet_has_a_tile_for_each_case() {
    let workspace = Workspace::new();
    workspace.png("red.png", [64, 48], |_, _| [255, 0, 0]);
    assert!(workspace.notes("panelemu faults -m small.toml red.png").contains("red.small.faults.png"));
    let sheet = workspace.picture("red.small.faults.png");
    let red = |tile: u32| sheet[(tile % 5 * 72 + 30, tile / 5 * 68 + 40)][0];
    assert_eq!(sheet.dimensions(), (5 * 72 - 8, 4 * 68));
    assert!(red(0) > 200 && red(3) < 20 && red(4) > 200, "red is on lane 0, and not on lane 1");
}

#[test]
fn bytes_are_exchanged_and_colors_inverted_on_any_bus() {
    let workspace = Workspace::new();
    let picture = workspace.png("noise.png", [64, 48], noise);
    workspace.panel("wide.toml", VA, [64, 48], "bits = 8\nmapping = 'jeida-24'\nlinks = 2");
    workspace.write("spi.toml", "resolution = [64, 48]\ninterface = 'spi'\nbus = 'rgb666'");
    let to_rgb565 = |[r, g, b]: [u8; 3]| u16::from(r >> 3) << 11 | u16::from(g >> 2) << 5 | u16::from(b >> 3);
    for backend in BACKEND_NAMES {
        for model in ["wide.toml", "spi.toml"] {
            let codes = |options: &str| {
                workspace.render(&format!("-m {model} noise.png --stage codes --backend {backend} {options}"))
            };
            let sent = codes("--framebuffer rgb565");
            let swapped = codes("--fault swap-bytes");
            let mut pairs = swapped.pixels().zip(sent.pixels());
            assert!(pairs.all(|(seen, sent)| to_rgb565(seen.0) == to_rgb565(sent.0).swap_bytes()), "{model}");

            let inverted = codes("--dither none --fault invert-colors");
            let expected = |value: u8| if model == "spi.toml" { widen(!value >> 2) } else { !value };
            let mut pairs = inverted.pixels().zip(picture.pixels());
            assert!(pairs.all(|(seen, sent)| seen.0 == sent.0.map(expected)), "{model} {backend}");
        }
    }
}

#[test]
fn the_fault_sheet_of_an_spi_panel_has_its_three_faults_and_their_combinations() {
    let workspace = Workspace::new();
    workspace.png("red.png", [64, 48], |_, _| [255, 0, 0]);
    workspace.panel("spi.toml", VA, [64, 48], "interface = 'spi'\nbus = 'rgb565'");
    let sheet = workspace.render("faults -m spi.toml red.png");
    let bright_colors =
        |tile: u32| sheet[(tile % 5 * 72 + 30, tile / 5 * 68 + 40)].0.map(|value| value > 160);
    // Red is F800h. With exchanged bytes it is 00F8h, a blue. Its negative is cyan.
    let [red, blue, cyan, yellow] =
        [[true, false, false], [false, false, true], [false, true, true], [true, true, false]];
    assert_eq!(
        (0..8).map(bright_colors).collect::<Vec<_>>(),
        [red, blue, cyan, blue, yellow, red, yellow, cyan]
    );
}

#[test]
fn color_faults_act_on_the_bits_that_the_panel_takes() {
    let workspace = Workspace::new();
    let picture = workspace.png("noise.png", [64, 48], noise);
    workspace.panel("wide.toml", VA, [64, 48], "bits = 8\nmapping = 'jeida-24'\nlinks = 2");
    workspace.panel("narrow.toml", VA, [64, 48], "bits = 8\ninterface = 'rgb'\nbus = 'rgb565'");
    fn widen_5_bits(code: u8) -> u8 {
        code << 3 | code >> 2
    }
    let cases: [(&str, ExpectedPixel); 5] = [
        ("wide.toml --fault swap:r,b", |[r, g, b]| [b, g, r]),
        ("wide.toml --fault stuck:b3=1 --fault stuck:G7=0", |[r, g, b]| [r, g & 127, b | 8]),
        ("wide.toml --fault reverse:r --fault swap:r,g", |[r, g, b]| [g, r.reverse_bits(), b]),
        ("small.toml --fault stuck:r0=1 --fault reverse:b", |[r, g, b]| {
            [r >> 2 | 1, g >> 2, b.reverse_bits() & 63].map(widen)
        }),
        ("narrow.toml --fault stuck:r4=0 --fault reverse:b", |[r, g, b]| {
            [widen_5_bits(r >> 3 & 15), g, widen_5_bits(b.reverse_bits() & 31)]
        }),
    ];
    for (backend, (options, expected)) in
        BACKEND_NAMES.into_iter().flat_map(|name| cases.map(|case| (name, case)))
    {
        let codes = |model: &str| {
            workspace.render(&format!("noise.png --dither none --stage codes --backend {backend} -m {model}"))
        };
        let sent = if options.starts_with("narrow") { codes("narrow.toml") } else { picture.clone() };
        assert!(
            codes(options).pixels().zip(sent.pixels()).all(|(seen, sent)| seen.0 == expected(sent.0)),
            "{options} {backend}"
        );
    }
    workspace
        .refused("panelemu -m narrow.toml noise.png --fault stuck:b5=1 -o x.png", &["--fault", "0 to 4"]);

    workspace.png("red.png", [64, 48], |_, _| [255, 0, 0]);
    workspace.sh("panelemu faults -m narrow.toml red.png -o sheet.png");
    let sheet = workspace.picture("sheet.png");
    let [red, _, blue] = sheet[(72 + 30, 40)].0;
    assert!(
        sheet.height() == 5 * 68 && blue > 2 * red,
        "the first fault of a parallel bus swaps red and blue"
    );
}
