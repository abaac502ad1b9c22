//! Tests of the playback bar, the status bar and the keys.

use super::support::TestViewer;
use crate::emulator::ComputeDevice;
use crate::emulator::settings::Backend;
use crate::viewer::messages::PlaybackPosition;
use crate::viewer::overlay::Overlay;
use crate::viewer::playback_bar::PlaybackBar;
use crate::viewer::state::UiAction;
use eframe::egui::{Key, Modifiers, Ui, vec2};
use egui_kittest::Harness;
use egui_kittest::kittest::Queryable;
use std::path::Path;
use std::sync::atomic::{AtomicU64, Ordering};

#[test]
fn playback_on_a_gpu_reads_nothing_back_but_the_readouts_pixel() {
    let folder = tempfile::tempdir().unwrap();
    let gpu = ComputeDevice::open_gpu(Backend::Gpu).unwrap().unwrap();
    let mut viewer =
        TestViewer::open_on_device(folder, Path::new("scene:demo"), ComputeDevice::Gpu(gpu.clone(), None));
    let count = |counter: &AtomicU64| counter.load(Ordering::Relaxed);
    for overlay in [Overlay::Off, Overlay::Gamut] {
        viewer.app_mut().request.overlay = overlay;
        for _ in 0..12 {
            let shown = viewer.app().position.frame;
            viewer.wait_until("it plays on", |app| {
                app.position.frame != shown && app.textures.iter().flatten().count() == 1
            });
        }
    }
    assert!(count(&gpu.stats.submissions) >= 24);
    assert_eq!([count(&gpu.stats.readbacks), count(&gpu.stats.stalls)], [0, 0]);

    viewer.wait_for_readout("cd/m²");
    // The GPU renders and reads back at least one tile.
    let tile_bytes = 3 * 4 * 128 * 16;
    assert!(count(&gpu.stats.bytes_read) <= tile_bytes * (count(&gpu.stats.readbacks) + 1));
}

#[test]
fn the_playback_bar_pauses_seeks_steps_and_slows_down() {
    let mut viewer = TestViewer::new("[[layer]]\nwidth = 9\nspeed = [200, 0]");
    viewer.click("Pause");
    viewer.slide("Position", 1.0);
    // The panel is refreshed 60 times a second.
    viewer.wait_until("it is at one second", |app| app.position.frame == 60);
    for (label, frame) in [("One refresh forward", 61), ("One refresh back", 60)] {
        viewer.click(label);
        viewer.wait_until(label, |app| app.position.frame == frame);
    }
    viewer.click("Speed");
    viewer.click("4x slower");
    viewer.wait_until("each refresh has four frames", |app| app.position.frame == 240);
    viewer.click("Play");
    viewer.wait_until("it plays on", |app| app.position.frame > 240);
}

#[test]
fn the_m_key_mutes_and_shift_m_marks_merged_shades() {
    let mut viewer = TestViewer::new("background = 'white'");
    assert!(!viewer.has("Mute"), "a scene has no sound");
    viewer.harness.key_press(Key::M);
    viewer.harness.key_press_modifiers(Modifiers::SHIFT, Key::M);
    viewer.wait_until("it is muted and marked", |app| app.is_muted && app.request.overlay == Overlay::Merged);
}

/// The bar is shown alone, because a real sound track would be played on the tester's loudspeakers.
#[test]
fn an_input_with_sound_has_a_mute_button() {
    let mut request = TestViewer::new("background = 'white'").app().request.clone();
    let position = &PlaybackPosition { has_sound: true, ..PlaybackPosition::default() };
    let show = |ui: &mut Ui, actions: &mut Vec<UiAction>| {
        PlaybackBar { request: &mut request, forwarder: None, position, is_muted: false, actions }.show(ui);
    };
    let mut harness = Harness::new_ui_state(show, Vec::new());
    harness.get_by_label("Mute").click();
    harness.step();
    assert!(matches!(harness.state()[..], [UiAction::ToggleMute]));
}

#[test]
fn the_luminance_is_whole_even_in_a_narrow_window() {
    let mut viewer = TestViewer::new("background = 'white'");
    for width in [1280.0, 700.0] {
        viewer.harness.set_size(vec2(width, 720.0));
        viewer.wait_for_readout("cd/m²");
        viewer.wait_for_label("cd/m²  x 0.313  y 0.329");
        let light = viewer.harness.get_by_label_contains("cd/m²  x 0.313  y 0.329").rect();
        // It has 30 characters, and each is 7 points wide.
        assert!(light.width() > 200.0 && light.right() <= width, "{light:?}");
    }
}
