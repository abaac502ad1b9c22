//! Tests of changing a running emulator's settings, and of the frame constructors' errors.

use crate::support::geometry::Size;
use crate::{Backend, Corner, Dither, Emulator, Error, Fault, Frame, Framebuffer, Mapping, Panel, Picture};
use crate::{Rotation, Settings, View};

fn panel(keys: &str) -> Panel {
    Panel::from_bytes("test.toml", format!("resolution = [150, 40]\nmode = 'tn'\n{keys}").as_bytes()).unwrap()
}

/// A frame that fits on the panel in every rotation.
fn frame(seed: usize) -> Frame {
    Frame::from_fn(Size::new(40, 40), |x, y| {
        [x * 6 + seed, y * 6 + seed, x * y + seed].map(|value| value as u8)
    })
}

fn look(emulator: &mut Emulator) -> Picture {
    emulator.look(&View::default()).unwrap()
}

/// Settings in which each step changes one field and keeps the earlier changes, and then the default again.
fn changing_settings() -> Vec<Settings> {
    let changes: [fn(Settings) -> Settings; 15] = [
        |settings| settings.with_angle_deg([10.0, -20.0]),
        |settings| settings.with_ambient_lux(500.0),
        |settings| settings.with_rotation(Rotation::Quarter),
        |settings| settings.with_dither(Dither::Temporal),
        |settings| settings.with_corner(Corner::Worst),
        |settings| settings.with_refresh_hz(50.0),
        |settings| settings.with_temperature_c(10.0),
        |settings| settings.with_pursuit_px(3.0),
        |settings| settings.with_slow_motion(2),
        |settings| settings.with_brightness_percent(60.0),
        |settings| settings.with_pwm_hz(130.0),
        |settings| settings.with_distance_mm(100.0),
        |settings| settings.with_framebuffer(Framebuffer::Rgb565),
        |settings| settings.with_mapping(Mapping::Vesa24),
        |_| Settings::default(),
    ];
    let mut settings = Settings::default();
    let mut steps = Vec::new();
    for change in changes {
        settings = change(settings);
        steps.push(settings.clone());
    }
    steps
}

#[test]
fn after_set_settings_the_picture_is_that_of_a_new_emulator() {
    let lvds = panel("mapping = 'jeida-18'");
    let parallel = panel("interface = 'rgb'\nbus = 'rgb666'");
    let mut steps_with_a_fault = changing_settings();
    steps_with_a_fault.push(Settings::default().with_faults(["swap:0,1".parse::<Fault>().unwrap()]));
    let cases = [
        (&lvds, Backend::Cpu, &steps_with_a_fault),
        (&lvds, Backend::Gpu, &steps_with_a_fault),
        (&parallel, Backend::Cpu, &changing_settings()),
    ];
    for (panel, backend, steps) in cases {
        for give_frame in [Emulator::show, Emulator::hold] {
            let mut changed = Emulator::new(panel, &Settings::default(), backend).unwrap();
            give_frame(&mut changed, &frame(0)).unwrap();
            // The picture is reused, so a stale part of it would show.
            let mut picture = look(&mut changed);
            for settings in steps {
                changed.set_settings(settings).unwrap();
                changed.look_into(&View::default(), &mut picture).unwrap();
                let mut new = Emulator::new(panel, settings, backend).unwrap();
                give_frame(&mut new, &frame(0)).unwrap();
                assert!(picture == look(&mut new), "{backend} {settings:?}");
            }
        }
    }
}

#[test]
fn a_transition_continues_only_if_just_the_light_changes() {
    let run = |settings: &Settings, seeds: &[usize]| {
        let mut emulator = Emulator::new(&panel(""), settings, Backend::Cpu).unwrap();
        for &seed in seeds {
            emulator.show(&frame(seed)).unwrap();
        }
        emulator
    };
    let tilted = Settings::default().with_angle_deg([0.0, 30.0]);
    let cold = Settings::default().with_temperature_c(0.0).with_pursuit_px(2.0);
    let mut emulator = run(&Settings::default(), &[0, 100]);

    emulator.set_settings(&tilted).unwrap();
    assert!(look(&mut emulator) == look(&mut run(&tilted, &[0, 100])));
    assert!(look(&mut emulator) != look(&mut run(&tilted, &[100])));

    emulator.set_settings(&cold).unwrap();
    assert!(look(&mut emulator) == look(&mut run(&cold, &[100])));
}

#[test]
fn refused_settings_leave_the_emulator_unchanged() {
    let mut emulator =
        Emulator::new(&panel("interface = 'rgb'"), &Settings::default(), Backend::Cpu).unwrap();
    emulator.show(&frame(0)).unwrap();
    emulator.show(&Frame::from_fn(Size::new(150, 40), |_, _| [200; 3])).unwrap();
    let before = look(&mut emulator);
    let dim = Settings::default().with_brightness_percent(50.0);
    for refused in [
        dim.clone().with_angle_deg([f64::NAN, 0.0]),
        dim.clone().with_mapping(Mapping::Jeida18).with_slow_motion(0),
        dim.clone().with_faults(["dead:0".parse::<Fault>().unwrap()]),
        dim.clone().with_rotation(Rotation::Quarter),
    ] {
        assert!(matches!(emulator.set_settings(&refused), Err(Error::Invalid { .. })), "{refused:?}");
        assert_eq!(*emulator.settings(), Settings::default());
        assert!(look(&mut emulator) == before, "{refused:?}");
    }
}

#[test]
fn a_buffer_of_the_wrong_length_is_refused() {
    let message = |frame: Result<Frame, Error>| frame.unwrap_err().to_string();
    assert!(message(Frame::from_rgb([2, 2], &[0; 16])).contains("needs 12 bytes"));
    assert!(message(Frame::from_rgba([2, 2], &[0; 12])).contains("needs 16 bytes"));
    assert!(message(Frame::from_rgb565([2, 2], &[0; 8])).contains("needs 4 RGB565 values"));
    assert!(message(Frame::from_rgba([usize::MAX, 2], &[])).contains("over the limit"));
}
