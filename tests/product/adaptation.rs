//! Cover glass, the eye's adaptation and colour-vision deficiency, on both back ends.

use crate::support::*;
use panelemu::{
    Adaptation, Backend, Corner, Cover, Emulator, Encoding, Panel, Picture, Settings, View, Vision,
};
use std::f64::consts::PI;

const WHITE: usize = 0;
const BLACK: usize = 1;
const RED: usize = 2;
const COLORS: [[u8; 3]; 5] = [[255; 3], [0; 3], [255, 0, 0], [0, 255, 0], [0, 0, 255]];
const IDEAL: &str = "resolution = [40, 8]\nmode = 'ips'\nbits = 8\ncontrast = 1000000\nwhite_nits = { min = 100, typ = 200 }\n\
    red = [0.64, 0.33]\ngreen = [0.30, 0.60]\nblue = [0.15, 0.06]\n";
const GREENISH: &str = "white = [0.31, 0.37]\n";

fn panel(more: &str) -> Panel {
    Panel::from_bytes("ideal.toml", format!("{IDEAL}{more}").as_bytes()).unwrap()
}

/// A picture of `COLORS`, each in a patch of 8 pixels.
fn look(panel: &Panel, settings: &Settings, view: &View, backend: Backend) -> Picture {
    let mut emulator = Emulator::new(panel, settings, backend).unwrap();
    emulator.hold(&frame([40, 8], |x, _| COLORS[x / 8])).unwrap();
    emulator.look(view).unwrap()
}

/// The curve of IEC 61966-2-1.
fn level(linear: f64) -> f64 {
    let linear = linear.clamp(0.0, 1.0);
    255.0 * if linear <= 0.0031308 { 12.92 * linear } else { 1.055 * linear.powf(1.0 / 2.4) - 0.055 }
}

#[track_caller]
fn assert_patch(picture: &Picture, patch: usize, linear: [f64; 3]) {
    for (found, expected) in picture.pixel(8 * patch + 4, 4).into_iter().zip(linear) {
        assert_near(found.into(), level(expected), 1.0);
    }
}

#[test]
fn a_cover_reflects_and_passes_its_shares() {
    let linear = View::default().with_encoding(Encoding::Linear);
    for backend in BACKENDS {
        for (cover, reflected, passed) in [
            (Cover::None, 0.042, 1.0),
            (Cover::BondedAntiReflection, 0.025, 0.98),
            (Cover::Bonded, 0.067, 0.96),
            (Cover::AirGap, 0.13, 0.92),
            (Cover::Resistive, 0.21, 0.80),
        ] {
            // The setting overrides the panel file.
            let settings = Settings::default().with_ambient_lux(1000.0).with_cover(cover);
            let picture = look(&panel("cover = 'bonded'"), &settings, &linear, backend);
            assert_near(nits(&picture, 12, 4), reflected * 1000.0 / PI, 0.05);
            assert_near(nits(&picture, 4, 4) - nits(&picture, 12, 4), passed * 200.0, 0.2);
        }
        let from_file = look(&panel("cover = 'resistive'"), &Settings::default(), &linear, backend);
        assert_near(nits(&from_file, 4, 4), 160.0, 0.2);
    }
}

#[test]
fn measure_tests_the_bare_panel() {
    let workspace = Workspace::new();
    workspace.panel("covered.toml", VA, [64, 48], "name = 'small'\ncover = 'resistive'");
    assert_eq!(workspace.json("measure -m covered.toml"), workspace.json("measure -m small.toml"));
}

#[test]
fn in_sunlight_white_stays_white_and_black_turns_grey() {
    let settings = Settings::default().with_ambient_lux(25_000.0).with_cover(Cover::AirGap);
    let reflected = 0.13 * 25_000.0 / PI;
    for backend in BACKENDS {
        let picture = look(&panel(""), &settings, &View::default(), backend);
        assert_patch(&picture, WHITE, [1.0; 3]);
        assert_patch(&picture, BLACK, [reflected / (reflected + 0.92 * 200.0); 3]);
        let unadapted =
            look(&panel(""), &settings, &View::default().with_adaptation(Adaptation::None), backend);
        assert_patch(&unadapted, BLACK, [1.0; 3]);
    }
}

#[test]
fn a_tinted_white_looks_white_but_keeps_its_tint_in_linear_light() {
    for backend in BACKENDS {
        let look = |view: View| look(&panel(GREENISH), &Settings::default(), &view, backend);
        assert_patch(&look(View::default()), WHITE, [1.0; 3]);
        let [red, green, blue] = look(View::default().with_adaptation(Adaptation::None)).pixel(4, 4);
        assert!(green == 255.0 && red < 245.0 && blue < 235.0);
        let light = xyz(
            look(View::default().with_encoding(Encoding::Linear).with_vision(Vision::Protan)).pixel(4, 4)
        );
        assert_near(light[1] / light.iter().sum::<f64>(), 0.37, 0.001);
    }
}

#[test]
fn head_on_shows_what_dimming_and_a_bad_unit_cost_and_view_does_not() {
    let dimmed = Settings::default().with_corner(Corner::Worst).with_brightness_percent(50.0);
    let own_view = View::default().with_adaptation(Adaptation::View);
    for backend in BACKENDS {
        assert_patch(&look(&panel(GREENISH), &dimmed, &View::default(), backend), WHITE, [0.25; 3]);
        let from_the_side = dimmed.clone().with_angle_deg([50.0, 20.0]).with_ambient_lux(300.0);
        let darker = own_view.with_exposure_ev(-1.0);
        assert_patch(&look(&panel(GREENISH), &from_the_side, &darker, backend), WHITE, [0.5; 3]);
        let switched_off = Settings::default().with_brightness_percent(0.0);
        assert_patch(&look(&panel(""), &switched_off, &own_view, backend), WHITE, [0.0; 3]);
    }
}

#[test]
fn colour_vision_deficiencies_give_machados_values() {
    // The first column of each of the paper's matrices for a severity of 1.
    for (vision, red) in [
        (Vision::Protan, [0.152286, 0.114503, -0.003882]),
        (Vision::Deutan, [0.367322, 0.280085, -0.011820]),
        (Vision::Tritan, [1.255528, -0.078411, 0.004733]),
    ] {
        for backend in BACKENDS {
            let view = View::default().with_vision(vision);
            assert_patch(&look(&panel(""), &Settings::default(), &view, backend), RED, red);
            assert_patch(&look(&panel(GREENISH), &Settings::default(), &view, backend), WHITE, [1.0; 3]);
        }
    }
}

#[test]
fn several_panels_share_the_brightest_level_in_8_and_16_bits() {
    let workspace = Workspace::new();
    workspace.write("dim.toml", format!("{IDEAL}{GREENISH}"));
    workspace.write("bright.toml", IDEAL.replace("typ = 200", "typ = 800"));
    workspace.png("white.png", [40, 8], |_, _| [255; 3]);
    for depth in [8, 16] {
        let picture =
            workspace.render(&format!("-m dim.toml -m bright.toml white.png --compare --depth {depth}"));
        let y = picture.height() - 4;
        for (x, linear) in [(20, 1.0), (68, 0.25), (116, 1.0)] {
            for value in picture[(x, y)].0 {
                assert_near(value.into(), level(linear), 1.0);
            }
        }
    }
}

#[test]
fn the_source_half_of_a_comparison_is_not_rounded_to_the_framebuffer() {
    let workspace = Workspace::new();
    let ramp = workspace.png("ramp.png", [64, 48], |x, _| [100 + x as u8; 3]);
    let picture = workspace.render("-m small.toml ramp.png --compare --framebuffer rgb565 --ambient 5000");
    assert_eq!(image::imageops::crop_imm(&picture, 0, picture.height() - 48, 64, 48).to_image(), ramp);
    assert_ne!(workspace.source("ramp.png --framebuffer rgb565"), ramp);
}
