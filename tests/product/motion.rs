//! Tests how light changes in time: response times, slow motion, backlight flicker and motion blur.

use crate::support::*;
use panelemu::{Backend, Corner, Emulator, Panel, Settings};

const REFRESH_MS: f64 = 1000.0 / 60.0;

/// The luminance of a pixel in row `y` at each sub-step, from just before a step between greys to its end.
fn trace(
    panel: &Panel,
    settings: &Settings,
    backend: Backend,
    greys: [u8; 2],
    refreshes: usize,
    y: usize,
) -> Vec<f64> {
    let mut emulator = Emulator::new(panel, settings, backend).unwrap();
    let [before, after] = greys.map(|grey| frame(emulator.size(), |_, _| [widen(grey); 3]));
    let read = |emulator: &mut Emulator, sub_step: usize| {
        nits(&emulator.look(&linear(|view| view.sub_step = sub_step)).unwrap(), 4, y)
    };
    emulator.show(&before).unwrap();
    let mut trace = vec![read(&mut emulator, 0)];
    for _ in 0..refreshes {
        emulator.show(&after).unwrap();
        trace.extend((0..settings.slow_motion).map(|sub_step| read(&mut emulator, sub_step)));
    }
    emulator.hold(&after).unwrap();
    trace.push(read(&mut emulator, 0));
    trace
}

/// The time from 10% to 90% of a step between two 6-bit greys, at 60 Hz.
fn step_ms(model: &str, backend: Backend, greys: [u8; 2], change: impl FnOnce(&mut Settings)) -> f64 {
    let mut settings = settings(change);
    settings.slow_motion = 32;
    let panel = Workspace::new().panel("tiny.toml", model, [8, 2], "");
    transition_samples(&trace(&panel, &settings, backend, greys, 14, 0)) * REFRESH_MS / 32.0
}

#[test]
fn rise_and_fall_times_match_the_datasheets() {
    for backend in BACKENDS {
        for (model, [rise, fall]) in TN.into_iter().zip([[3.0, 5.0], [2.0, 6.0], [2.0, 6.0], [2.0, 6.0]]) {
            assert_near(step_ms(model, backend, [63, 0], |_| {}), rise, 0.3);
            assert_near(step_ms(model, backend, [0, 63], |_| {}), fall, 0.3);
        }
        assert_near(
            [[63, 0], [0, 63]].map(|greys| step_ms(VA, backend, greys, |_| {})).iter().sum(),
            25.0,
            1.0,
        );
        let worst = |greys| step_ms(TN[3], backend, greys, |settings| settings.corner = Corner::Worst);
        assert_near(worst([63, 0]) + worst([0, 63]), 16.0, 0.3);
    }
}

#[test]
fn a_tn_panel_that_darkens_more_slowly_than_it_lightens_gets_a_warning() {
    for (keys, is_warned) in [
        ("mode = 'tn'\nrise_ms = 15\nfall_ms = 10", true),
        ("mode = 'tn'\nrise_ms = 10\nfall_ms = 10", false),
        ("mode = 'tn'\nrise_ms = 10\nfall_ms = 15", false),
        ("mode = 'ips'\nrise_ms = 15\nfall_ms = 10", false),
    ] {
        let workspace = Workspace::new();
        workspace.write("base.toml", format!("resolution = [8, 2]\n{keys}"));
        workspace.write("derived.toml", "base = 'base.toml'");
        workspace.write("corrected.toml", "base = 'base.toml'\nrise_ms = 10\nfall_ms = 15");
        let warning_count = |name: &str| {
            let panel = Panel::load(workspace.path(name)).unwrap();
            panel.warnings().iter().filter(|warning| warning.contains("`rise_ms`")).count()
        };
        assert_eq!(warning_count("base.toml"), usize::from(is_warned), "{keys}");
        assert_eq!(warning_count("derived.toml"), usize::from(is_warned), "{keys}");
        assert_eq!(warning_count("corrected.toml"), 0, "{keys}");
    }
}

#[test]
fn greys_are_slow_and_slower_in_the_cold() {
    for backend in BACKENDS {
        assert!(step_ms(VA, backend, [0, 16], |_| {}) > 40.0);
        let [warm, cold] = [25.0, 0.0]
            .map(|celsius| step_ms(TN[1], backend, [16, 48], |settings| settings.temperature_c = celsius));
        assert!(warm > 10.0 && (2.0..5.0).contains(&(cold / warm)), "{warm} {cold}");
    }
}

#[test]
fn response_time_does_not_depend_on_the_refresh_rate() {
    let at =
        |hz: f64| step_ms(VA, Backend::Cpu, [16, 48], |settings| settings.refresh_hz = Some(hz)) * 60.0 / hz;
    assert_near(at(30.0), 34.6, 1.0);
    assert_near(at(120.0), 34.6, 1.0);
}

#[test]
fn a_refresh_is_the_mean_of_its_slow_motion_even_off_axis() {
    let panel = Workspace::new().panel("tiny.toml", TN[1], [8, 2], "");
    for (greys, backend) in
        [[63, 0], [0, 63], [8, 56]].into_iter().flat_map(|greys| BACKENDS.map(|backend| (greys, backend)))
    {
        let trace_with = |sub_steps: usize| {
            let settings = settings(|settings| {
                settings.angle_deg = [0.0, -30.0];
                settings.slow_motion = sub_steps;
            });
            trace(&panel, &settings, backend, greys, 3, 0)
        };
        let plain = trace_with(1);
        let slow = trace_with(128);
        for refresh in 0..3 {
            let mean = slow[1 + 128 * refresh..][..128].iter().sum::<f64>() / 128.0;
            assert_near(plain[1 + refresh], mean, 0.3);
        }
    }
}

#[test]
fn a_slow_pixel_does_not_stall_short_of_its_target() {
    let settings = settings(|settings| {
        settings.temperature_c = -20.0;
        settings.refresh_hz = Some(240.0);
    });
    let panel = Workspace::new().panel("tiny.toml", VA, [8, 2], "");
    let trace = trace(&panel, &settings, Backend::Cpu, [0, 6], 6000, 0);
    assert_eq!(trace[trace.len() - 2], trace[trace.len() - 1]);
}

#[test]
fn slow_motion_shows_the_scan() {
    let panel = Workspace::new().panel("tall.toml", TN[1], [8, 768], "");
    for backend in BACKENDS {
        let halfway_at = |y: usize| {
            let trace =
                trace(&panel, &settings(|settings| settings.slow_motion = 32), backend, [63, 0], 2, y);
            trace.iter().position(|&nits| nits < 100.0).unwrap() as f64
        };
        assert_near(halfway_at(767) - halfway_at(0), 32.0 * 767.0 / 803.0, 1.0);
    }
}

#[test]
fn a_dimmed_backlight_flickers_in_slow_motion_and_not_otherwise() {
    let panel = Workspace::new().panel("tiny.toml", VA, [8, 2], "");
    for backend in BACKENDS {
        let trace_with = |sub_steps: usize| {
            let settings = settings(|settings| {
                settings.brightness_percent = 25.0;
                settings.pwm_hz = Some(240.0);
                settings.slow_motion = sub_steps;
            });
            trace(&panel, &settings, backend, [63, 63], 1, 0)
        };
        for (sub_step, &nits) in trace_with(16)[1..17].iter().enumerate() {
            assert_near(nits, if sub_step % 4 == 0 { 350.0 } else { 0.0 }, 0.5);
        }
        assert_near(trace_with(1)[1], 87.5, 0.2);
    }
}

/// The luminance across an edge that moves 40 pixels in each refresh, as an eye that follows it sees it.
/// `greys` are those before and after the edge passes.
fn followed_edge(
    panel: &Panel,
    backend: Backend,
    greys: [u8; 2],
    change: impl FnOnce(&mut Settings),
) -> Vec<f64> {
    let mut settings = settings(change);
    settings.pursuit_px = Some(40.0);
    let seen = light(panel, &settings, backend, |x, _| [widen(greys[usize::from(x < 1000)]); 3]);
    (300..1100).rev().map(|x| nits(&seen, x, 0)).collect()
}

#[test]
fn a_followed_edge_is_blurred_by_the_hold_and_the_response() {
    let workspace = Workspace::new();
    for backend in BACKENDS {
        let instant = workspace.panel("instant.toml", TN[1], [2000, 1], "response_ms = 0");
        assert_near(transition_samples(&followed_edge(&instant, backend, [0, 63], |_| {})) / 40.0, 0.8, 0.01);
        assert_near(
            transition_samples(&followed_edge(&instant, backend, [48, 16], |_| {})) / 40.0,
            0.8,
            0.01,
        );
        // The expected blurred-edge times come from the numerical prototype.
        for (model, greys, ms) in
            [(TN[1], [0, 63], 14.0), (TN[1], [16, 48], 27.4), (VA, [63, 0], 19.8), (VA, [48, 16], 41.7)]
        {
            let seen =
                followed_edge(&workspace.panel("wide.toml", model, [2000, 1], ""), backend, greys, |_| {});
            assert_near(transition_samples(&seen) / 40.0 * REFRESH_MS, ms, 0.03 * ms);
        }
        let flashed = followed_edge(&instant, backend, [0, 63], |settings| {
            settings.brightness_percent = 10.0;
            settings.pwm_hz = Some(240.0);
        });
        let rising: Vec<bool> = flashed.windows(2).map(|pair| pair[1] - pair[0] > 0.5).collect();
        assert_eq!(
            rising.windows(2).filter(|pair| pair == &[false, true]).count(),
            4,
            "four flashes a refresh make four edges"
        );
    }
}
