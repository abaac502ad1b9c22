//! Tests of unusual panels: pixels that are not square, round panels, grey inversion, and buses other than LVDS.

use crate::support::*;
use panelemu::Panel;

fn panel(workspace: &Workspace, keys: &str) -> Panel {
    workspace.write("panel.toml", format!("resolution = [64, 64]\n{keys}"));
    Panel::load(workspace.path("panel.toml")).unwrap()
}

#[test]
fn a_zoomed_picture_has_the_panels_true_shape() {
    let workspace = Workspace::new();
    panel(&workspace, "pitch_mm = 0.2\npitch_down_mm = 0.15");
    for backend in BACKEND_NAMES {
        for (options, size) in
            [("", (64, 64)), ("--zoom 4", (256, 192)), ("--zoom 4 --rotate 90", (192, 256))]
        {
            let picture =
                workspace.render(&format!("-m panel.toml scene:bars --backend {backend} {options}"));
            assert_eq!(picture.dimensions(), size, "{options}");
        }
    }
}

#[test]
fn no_light_comes_from_outside_a_round_panel() {
    let workspace = Workspace::new();
    let round = panel(&workspace, "shape = 'round'");
    for backend in BACKENDS {
        let white =
            light(&round, &settings(|settings| settings.ambient_lux = 500.0), backend, |_, _| [255; 3]);
        for (x, y) in (0..64 * 64).map(|i| (i % 64, i / 64)) {
            let radius = (x as f64 - 31.5).hypot(y as f64 - 31.5);
            let nits = nits(&white, x, y);
            assert!((radius < 33.0 || nits == 0.0) && (radius > 31.0 || nits > 200.0), "{x},{y}: {nits}");
        }
    }
}

#[test]
fn grays_invert_from_the_stated_side() {
    let workspace = Workspace::new();
    let sides = [("below", [0.0, -1.0]), ("above", [0.0, 1.0]), ("left", [-1.0, 0.0]), ("right", [1.0, 0.0])];
    for (side, direction) in sides {
        let panel = panel(&workspace, &format!("mode = 'tn'\ninverts_from = '{side}'"));
        let gray = |degrees: f64| {
            let settings = settings(|settings| settings.angle_deg = direction.map(|part| part * degrees));
            nits(&light(&panel, &settings, panelemu::Backend::Cpu, |_, _| [100; 3]), 32, 32)
        };
        assert!(gray(25.0) < 0.5 * gray(-25.0), "{side}: {} against {}", gray(25.0), gray(-25.0));
    }
}

#[test]
fn a_non_lvds_bus_keeps_its_bit_depth_and_has_no_lanes() {
    let workspace = Workspace::new();
    panel(&workspace, "interface = 'spi'\nbus = 'rgb565'");
    workspace.png("in.png", [64, 64], |x, _| [4 * x as u8; 3]);
    let codes = workspace.render("-m panel.toml in.png --stage codes");
    let levels = |channel: usize| {
        codes.pixels().map(|pixel| pixel[channel]).collect::<std::collections::BTreeSet<_>>().len()
    };
    assert_eq!([0, 1, 2].map(levels), [32, 64, 32]);
    let info = text(&workspace.sh("panelemu info -m panel.toml")).to_lowercase();
    assert!(["lane", "jeida", "vesa", "lvds"].iter().all(|word| !info.contains(word)), "{info}");
    workspace.refused("panelemu -m panel.toml in.png --fault dead:0 -o x.png", &["--fault", "spi"]);
}
