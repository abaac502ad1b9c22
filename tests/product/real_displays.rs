//! Compares the model with measurements of real displays. `docs/model.md` has the whole comparison.

use crate::support::*;
use panelemu::{Backend, Corner, Emulator, Panel};

/// With this pitch, a panel of 32x2 pixels has a monitor's diagonal of 25 inches.
const MONITOR_PITCH: &str = "pitch_mm = 20";

/// A tiny panel with sRGB's primaries, these lines of a panel file, and these viewing angles.
fn panel_with(workspace: &Workspace, keys: &str, angles: [u32; 3]) -> Panel {
    panel_of_size(workspace, [8, 2], keys, angles)
}

/// The same as [`panel_with`], at any resolution.
fn panel_of_size(workspace: &Workspace, size: [usize; 2], keys: &str, [side, up, down]: [u32; 3]) -> Panel {
    let angles = format!("angle_left = {side}\nangle_right = {side}\nangle_up = {up}\nangle_down = {down}");
    workspace.write("panel.toml", format!("resolution = {size:?}\n{SRGB_PRIMARIES}\n{keys}\n{angles}"));
    Panel::load(workspace.path("panel.toml")).unwrap()
}

/// The XYZ of a plain colour, seen from `angle`, with Y in cd/m2.
fn xyz_seen(panel: &Panel, corner: Corner, angle: [f64; 2], color: [u8; 3]) -> [f64; 3] {
    let settings = settings(|settings| {
        settings.corner = corner;
        settings.angle_deg = angle;
    });
    xyz(light(panel, &settings, Backend::Cpu, |_, _| color).pixel(0, 0))
}

/// The chromaticity of an XYZ colour.
fn xy([x, y, z]: [f64; 3]) -> [f64; 2] {
    [x / (x + y + z), y / (x + y + z)]
}

/// The CIE L* of a luminance that is given as a share of white's.
fn lightness(share: f64) -> f64 {
    116.0 * share.cbrt() - 16.0
}

/// The reference is the mid-grey and the white of an Acer 7736Z, from `lcdemu.m` of MIMT.
#[test]
fn a_likely_laptop_follows_a_real_one_from_above_and_below() {
    let panel = panel_with(&Workspace::new(), "mode = 'tn'\nwhite_nits = 100", [45, 15, 35]);
    let error = |corner: Corner| {
        let rows = [(-30.0, 0.013, 0.468), (-15.0, 0.078, 0.848), (15.0, 0.328, 0.858), (30.0, 0.298, 0.511)];
        let errors = rows.iter().flat_map(|&(up, grey, white)| {
            [(128, grey), (255, white)].map(|(value, real)| {
                lightness(xyz_seen(&panel, corner, [0.0, up], [value; 3])[1] / 100.0) - lightness(real)
            })
        });
        (errors.map(|error| error * error).sum::<f64>() / 8.0).sqrt()
    };
    assert!(error(Corner::Likely) < 4.5 && error(Corner::Typical) > 6.0, "{}", error(Corner::Likely));
}

/// The reference is the median of RTINGS' monitors: the angle at which white's L* has fallen to 75, and the
/// one at which black's luminance has doubled.
#[test]
fn monitors_dim_and_their_blacks_rise_where_real_ones_do() {
    let workspace = Workspace::new();
    for (keys, rated, dim_deg, doubled_deg) in [
        ("mode = 'tn'\ncontrast = 948", [85, 80, 80], 46.0, Some(25.2)),
        ("mode = 'va'\ncontrast = 3372", [89; 3], 33.5, Some(16.0)),
        ("mode = 'ips'\ncontrast = 1119", [89; 3], 45.0, None),
    ] {
        let panel = panel_of_size(&workspace, [32, 2], &format!("{MONITOR_PITCH}\nbits = 8\n{keys}"), rated);
        let luminance =
            |value: u8, degrees: f64| xyz_seen(&panel, Corner::Likely, [degrees, 0.0], [value; 3])[1];
        let white = luminance(255, 0.0);
        let black = luminance(0, 0.0);
        let [before, after] = [-3.0, 3.0].map(|offset| lightness(luminance(255, dim_deg + offset) / white));
        assert!(before > 75.0 && after < 75.0, "{keys}: {before} {after}");
        assert!(luminance(0, doubled_deg.unwrap_or(70.0) - 3.0) < 2.0 * black, "{keys}");
        assert!(doubled_deg.is_none_or(|degrees| luminance(0, degrees + 3.0) > 2.0 * black), "{keys}");
    }
    let panel = workspace.panel("va.toml", VA, [8, 2], "");
    let [head_on, aside] =
        [0.0, 15.0].map(|degrees| xyz_seen(&panel, Corner::Typical, [degrees, 0.0], [0; 3])[1]);
    assert!(aside < 2.5 * head_on);
}

/// The reference is an Asus K52Jr and a MacBook Pro 15, from Kolen Cheung's color-profiles.
#[test]
fn a_laptops_black_is_blue() {
    let workspace = Workspace::new();
    for (keys, rated, real) in [
        ("mode = 'tn'\ncontrast = 313\nwhite = [0.3061, 0.3144]", [45, 15, 35], [0.261, 0.252]),
        ("mode = 'ips'\ncontrast = 819\nwhite = [0.3118, 0.328]", [89; 3], [0.265, 0.252]),
    ] {
        let panel = panel_of_size(&workspace, [1366, 768], keys, rated);
        let [x, y] = xy(xyz_seen(&panel, Corner::Typical, [0.0; 2], [0; 3]));
        assert!((x - real[0]).hypot(y - real[1]) < 0.03, "{keys}: {x} {y}");
    }
}

/// The reference is the top screens of a Nintendo 3DS and a New 3DS XL, from the Handheld Color Space Project.
#[test]
fn a_small_panels_black_is_not_blue() {
    let workspace = Workspace::new();
    for (keys, rated, real) in [
        ("mode = 'tn'\ncontrast = 881\nwhite = [0.2804, 0.2754]", [60, 40, 50], [0.3096, 0.2729]),
        ("mode = 'ips'\ncontrast = 931\nwhite = [0.2977, 0.3237]", [80; 3], [0.2776, 0.3093]),
    ] {
        let panel = panel_of_size(&workspace, [400, 240], keys, rated);
        let [x, y] = xy(xyz_seen(&panel, Corner::Typical, [0.0; 2], [0; 3]));
        assert!((x - real[0]).hypot(y - real[1]) < 0.03, "{keys}: {x} {y}");
    }
}

#[test]
fn a_va_panels_black_does_not_get_bluer_with_its_contrast() {
    let workspace = Workspace::new();
    let [low, high] = [1000, 3000].map(|contrast| {
        let keys = format!("{MONITOR_PITCH}\nmode = 'va'\ncontrast = {contrast}");
        xy(xyz_seen(&panel_of_size(&workspace, [32, 2], &keys, [89; 3]), Corner::Typical, [0.0; 2], [0; 3]))
    });
    assert!((low[0] - high[0]).hypot(low[1] - high[1]) < 0.003, "{low:?} {high:?}");
}

#[test]
fn greys_are_neutral_where_a_controller_balances_them() {
    let workspace = Workspace::new();
    for (keys, is_neutral) in [
        ("mode = 'tn'\nbits = 8", true),
        ("mode = 'va'\nbits = 8", true),
        ("mode = 'tn'\nbits = 6\ngrey_balance = true", true),
        ("mode = 'tn'\nbits = 6", false),
        ("mode = 'va'\nbits = 8\ngrey_balance = false", false),
    ] {
        let panel = panel_of_size(&workspace, [32, 2], &format!("{MONITOR_PITCH}\n{keys}"), [60, 40, 50]);
        for value in [100, 160, 240] {
            let [x, y] = xy(xyz_seen(&panel, Corner::Typical, [0.0; 2], [value; 3]));
            assert_eq!((x - 0.3127).hypot(y - 0.329) < 0.003, is_neutral, "{keys} at {value}: {x} {y}");
        }
    }
}

#[test]
fn wider_rated_angles_change_a_grey_gradually_and_each_corner_meets_them() {
    let workspace = Workspace::new();
    let mut previous_grey: Option<f64> = None;
    for step in 0..12 {
        let rated = [60 + 2 * step, 40 + 3 * step, 60 + 2 * step];
        let panel = panel_with(&workspace, "mode = 'tn'\nwhite_nits = 100", rated);
        let grey = lightness(xyz_seen(&panel, Corner::Typical, [0.0, -20.0], [128; 3])[1] / 100.0);
        if let Some(previous) = previous_grey {
            assert!((0.0..3.0).contains(&(grey - previous)), "{rated:?}");
        }
        previous_grey = Some(grey);
    }
    let panel = panel_with(&workspace, "mode = 'tn'", [70, 50, 70]);
    for angle in [[70.0, 0.0], [0.0, 50.0], [0.0, -70.0]] {
        let contrast = |corner| {
            xyz_seen(&panel, corner, angle, [255; 3])[1] / xyz_seen(&panel, corner, angle, [0; 3])[1]
        };
        assert_near(contrast(Corner::Typical), 10.0, 0.1);
        assert!(contrast(Corner::Likely) > 10.0);
    }
}

/// The time from 10% to 90% in ms, and the overshoot in percent. The pixel must come to rest on its target.
fn transition(panel: &Panel, backend: Backend, greys: [u8; 2]) -> [f64; 2] {
    const SUB_STEPS: usize = 16;
    let mut emulator =
        Emulator::new(panel, &settings(|settings| settings.slow_motion = SUB_STEPS), backend).unwrap();
    let [before, after] = greys.map(|grey| frame([8, 2], |_, _| [grey; 3]));
    let read = |emulator: &mut Emulator, sub_step| {
        nits(&emulator.look(&linear(|view| view.sub_step = sub_step)).unwrap(), 0, 0)
    };
    emulator.show(&before).unwrap();
    let mut trace = vec![read(&mut emulator, 0)];
    for refresh in 0..90 {
        emulator.show(&after).unwrap();
        if refresh < 8 {
            trace.extend((0..SUB_STEPS).map(|sub_step| read(&mut emulator, sub_step)));
        }
    }
    let settled = read(&mut emulator, 0);
    emulator.hold(&after).unwrap();
    assert_eq!(settled, read(&mut emulator, 0));
    trace.push(settled);
    let furthest = trace.iter().map(|nits| (nits - trace[0]) / (settled - trace[0])).fold(1.0, f64::max);
    [transition_samples(&trace) * 1000.0 / emulator.refresh_hz() / SUB_STEPS as f64, 100.0 * (furthest - 1.0)]
}

/// The reference is a BenQ GL2706PQ, from Federico Dossena's OpenLDAT thesis.
#[test]
fn a_tn_monitors_greys_take_as_long_as_a_real_ones() {
    let keys = "mode = 'tn'\nbits = 8\nrise_ms = 1.41\nfall_ms = 19.97";
    let panel = panel_with(&Workspace::new(), keys, [85, 80, 80]);
    let readings = [
        ([0, 64], 18.8),
        ([0, 192], 22.05),
        ([64, 128], 20.16),
        ([128, 255], 19.31),
        ([128, 0], 4.38),
        ([192, 64], 8.95),
        ([192, 128], 18.32),
        ([255, 128], 17.67),
    ];
    for backend in BACKENDS {
        let errors = readings.map(|(greys, ms)| transition(&panel, backend, greys)[0] - ms);
        let mean_square = errors.iter().map(|error| error * error).sum::<f64>() / errors.len() as f64;
        assert!(mean_square.sqrt() < 4.0, "{errors:?}");
    }
}

/// The reference is two IPS monitors, from the photodiode traces of Andrew McDonald's OSRTT.
#[test]
fn transitions_take_as_long_as_real_ones_with_and_without_overdrive() {
    let workspace = Workspace::new();
    let plain = panel_with(
        &workspace,
        "mode = 'ips'\ngrey_balance = true\nrefresh_hz = 144\nrise_ms = 10.96\nfall_ms = 9.66",
        [89; 3],
    );
    for (greys, ms) in [([0, 102], 25.75), ([102, 0], 8.34), ([102, 204], 16.38), ([204, 51], 15.16)] {
        let [time, overshoot] = transition(&plain, Backend::Cpu, greys);
        assert!((time - ms).abs() < 2.5 && overshoot < 0.1, "{greys:?}: {time} {overshoot}");
    }
    let with_overdrive = |strength: f64| {
        panel_with(
            &workspace,
            &format!(
                "mode = 'ips'\ngrey_balance = true\nrefresh_hz = 165\nrise_ms = 3.56\nfall_ms = 3.61\noverdrive = {strength}"
            ),
            [89; 3],
        )
    };
    for (greys, ms, overshoot_percent) in
        [([0, 102], 4.22, 3.0), ([51, 102], 3.56, 11.0), ([255, 204], 3.15, 11.0), ([255, 0], 3.56, 0.0)]
    {
        for backend in BACKENDS {
            let [time, overshoot] = transition(&with_overdrive(1.0), backend, greys);
            assert!(
                (time - ms).abs() < 1.0 && (overshoot - overshoot_percent).abs() < 6.0,
                "{greys:?}: {time} {overshoot}"
            );
        }
    }
    let [off, mild, usual, harsh] =
        [0.0, 0.5, 1.0, 2.0].map(|strength| transition(&with_overdrive(strength), Backend::Cpu, [102, 153]));
    assert!(off[0] > mild[0] && mild[0] > usual[0] && usual[0] > harsh[0] && harsh[1] > 2.0 * usual[1]);
}
