//! Tests of the primaries and the grey balance that are assumed where a panel's source gives none.

use crate::support::*;
use serde_json::{Value, json};

/// The x and y of red, green and blue.
type Gamut = [[f64; 2]; 3];

const SMALL: Gamut = [[0.63, 0.33], [0.32, 0.56], [0.14, 0.14]];
const MEDIUM: Gamut = [[0.61, 0.34], [0.32, 0.59], [0.15, 0.11]];
const SRGB: Gamut = [[0.64, 0.33], [0.30, 0.60], [0.15, 0.06]];
const PRIMARY_KEYS: [&str; 3] = ["red", "green", "blue"];

fn gamut(info: &Value) -> Gamut {
    PRIMARY_KEYS.map(|key| [0, 1].map(|axis| info["chromaticity"][key][axis].as_f64().unwrap()))
}

/// By the shoelace formula. The area of NTSC's triangle is 0.1582.
fn ntsc_percent([red, green, blue]: Gamut) -> f64 {
    let cross = |a: [f64; 2], b: [f64; 2]| a[0] * b[1] - a[1] * b[0];
    100.0 * (cross(red, green) + cross(green, blue) + cross(blue, red)) / 2.0 / 0.1582
}

#[test]
fn primaries_and_grey_balance_follow_the_size() {
    let workspace = Workspace::new();
    for (resolution, keys, expected, is_balanced) in [
        ([1024, 600], "pitch_mm = 0.15", SMALL, false),
        ([600, 1024], "", SMALL, false),
        ([720, 720], "", SMALL, false),
        ([1024, 768], "", MEDIUM, false),
        ([1920, 1080], "pitch_mm = 0.179", MEDIUM, false),
        ([1280, 1024], "pitch_mm = 0.264", SRGB, true),
        ([640, 480], "pitch_mm = 0.64", SRGB, true),
        // Without a pitch, the resolution and the interface decide.
        ([1280, 1024], "", SRGB, true),
        ([1920, 1080], "", SRGB, true),
        ([1080, 1920], "", MEDIUM, false),
        ([1920, 1200], "interface = 'dsi'", MEDIUM, false),
        ([1080, 1920], "pitch_mm = 0.2\nsources.pitch_mm = 'assumed'", MEDIUM, false),
    ] {
        let file = format!("resolution = {resolution:?}\nbits = 8\n{keys}");
        let info = workspace.info(&file);
        assert_eq!(gamut(&info), expected, "{file}");
        assert_eq!(info["figures"]["grey_balance"], is_balanced, "{file}");
        assert!(PRIMARY_KEYS.iter().all(|key| info["sources"][key] == "assumed"), "{file}");
        assert!(info["sources"]["grey_balance"].as_str().unwrap().starts_with("assumed"), "{file}");
    }
    assert_eq!(workspace.info("resolution = [1920, 1080]\nbits = 6")["figures"]["grey_balance"], false);
}

#[test]
fn a_stated_share_of_ntsc_scales_only_the_assumed_primaries() {
    let workspace = Workspace::new();
    for (keys, percent) in [
        ("resolution = [320, 240]", 30.0),
        ("resolution = [320, 240]\nwhite = [0.29, 0.31]", 70.0),
        ("resolution = [320, 240]", 110.0),
        ("resolution = [1366, 768]", 45.0),
        ("resolution = [1920, 1080]", 45.0),
        ("resolution = [320, 240]\nred = [0.6, 0.35]", 60.0),
    ] {
        let info = workspace.info(format!("{keys}\nntsc_percent = {percent}"));
        assert_near(ntsc_percent(gamut(&info)), percent, 0.05);
        assert!(info["sources"]["blue"] == "assumed" && info["warnings"] == json!([]), "{keys}");
        assert!(!keys.contains("red") || gamut(&info)[0] == [0.6, 0.35], "{keys}");
    }
    let stated = workspace.info(format!("resolution = [320, 240]\n{SRGB_PRIMARIES}\nntsc_percent = 45"));
    assert_eq!(gamut(&stated), SRGB);

    workspace.write("limit.toml", "resolution = [320, 240]\nntsc_percent = { min = 65 }");
    let (report, status) = workspace.json("measure -m limit.toml");
    assert_eq!(status, 0, "{report}");
}

#[test]
fn a_share_of_ntsc_that_cannot_be_met_gets_a_warning() {
    let workspace = Workspace::new();
    for percent in [0, 250] {
        let info = workspace.info(format!("resolution = [320, 240]\nntsc_percent = {percent}"));
        assert!(info["warnings"].to_string().contains("`ntsc_percent`"), "{percent}: {}", info["warnings"]);
    }
}

#[test]
fn stated_colors_are_kept_and_the_rest_is_assumed_to_fit_them() {
    let workspace = Workspace::new();
    let info = workspace.info("resolution = [320, 240]\ngreen = [0.28, 0.58]\nwhite = [0.3, 0.32]");
    assert_eq!(gamut(&info), [SMALL[0], [0.28, 0.58], SMALL[2]]);
    assert_eq!(info["chromaticity"]["white"], json!([0.3, 0.32]));
    // This white is inside sRGB's triangle, but outside that of a typical small panel.
    let info = workspace.info("resolution = [320, 240]\nwhite = [0.25, 0.16]");
    assert_eq!(gamut(&info), SRGB);
}

#[test]
fn a_file_that_an_earlier_release_exported_keeps_its_assumed_values() {
    let file = format!(
        "resolution = [320, 240]\nbits = 8\ngrey_balance = true\n{SRGB_PRIMARIES}\n\
         [sources]\ngrey_balance = 'assumed from `bits`'\nred = 'assumed'\ngreen = 'assumed'\nblue = 'assumed'"
    );
    let info = Workspace::new().info(&file);
    assert!(gamut(&info) == SRGB && info["figures"]["grey_balance"] == true, "{info}");
    let panel = panelemu::Panel::from_bytes("old.toml", file.as_bytes()).unwrap();
    assert_eq!(["grey_balance", "red"].map(|key| panel.is_assumed(key)), [Some(true); 2]);
}
