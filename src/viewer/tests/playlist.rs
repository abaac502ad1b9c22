//! Tests of reloading a changed file, and of stepping through several inputs.

use super::support::TestViewer;
use eframe::egui::{self, Key};
use egui_kittest::kittest::Queryable;

#[test]
fn a_changed_file_is_shown_again_and_a_broken_one_keeps_the_last_picture() {
    let mut viewer = TestViewer::new("background = 'red'");
    let name = viewer.folder.path().join("scene.toml");
    std::fs::write(&name, "background = 'lime'").unwrap();
    viewer.wait_for_readout("source 0 255 0");
    std::fs::write(&name, "background = 'bl").unwrap();
    viewer.wait_for_error("line 1");
    viewer.harness.key_press(Key::Plus);
    viewer.wait_for_readout("source 0 255 0");
    std::fs::write(&name, "background = 'blue' ").unwrap();
    viewer.wait_for_readout("source 0 0 255");
    assert!(viewer.app().failure.is_none());

    let other = viewer.folder.path().join("other.toml");
    std::fs::write(&other, "background = 'yellow'").unwrap();
    viewer.drop_files(&["other.toml"]);
    viewer.wait_for_readout("source 255 255 0");
}

/// A window on `shots/`, whose first file is broken.
fn open_screenshot_folder() -> TestViewer {
    let folder = tempfile::tempdir().unwrap();
    let shots = folder.path().join("shots");
    std::fs::create_dir(&shots).unwrap();
    for (name, color) in [("s1", "'bl"), ("S2", "'red'"), ("s10", "'lime'")] {
        std::fs::write(shots.join(format!("{name}.toml")), format!("background = {color}")).unwrap();
    }
    TestViewer::open(folder, &shots)
}

#[test]
fn keys_and_buttons_step_through_a_folder_and_past_a_bad_file() {
    let mut viewer = open_screenshot_folder();
    viewer.wait_for_error("s1.toml");
    viewer.harness.get_by_label("1 of 3");
    viewer.harness.key_press(Key::PageDown);
    viewer.wait_for_readout("source 255 0 0");
    assert!(viewer.app().failure.is_none());
    viewer.click("Next");
    viewer.wait_for_readout("source 0 255 0");
    viewer.harness.get_by_label("3 of 3");
    assert!(viewer.harness.state().title.contains("s10.toml"));
    assert!(viewer.copy_command_line().contains("shots/s10.toml"));
    viewer.harness.key_press_modifiers(egui::Modifiers::SHIFT, Key::N);
    viewer.wait_for_readout("source 255 0 0");

    viewer.harness.key_press(Key::PageUp);
    viewer.wait_for_error("s1.toml");
    viewer.wait_until("no other file's picture is left", |app| {
        app.textures.is_empty() && app.readout.is_none()
    });
    std::fs::write(viewer.folder.path().join("shots/s1.toml"), "background = 'blue'").unwrap();
    viewer.wait_for_readout("source 0 0 255");
    viewer.click("Previous");
    viewer.wait_for_readout("source 0 255 0");
}

#[test]
fn several_files_or_a_folder_can_be_dropped() {
    let mut viewer = open_screenshot_folder();
    viewer.drop_files(&["shots/s10.toml", "shots/S2.toml"]);
    viewer.wait_for_readout("source 0 255 0");
    viewer.harness.key_press(Key::N);
    viewer.wait_for_readout("source 255 0 0");

    std::fs::create_dir(viewer.folder.path().join("empty")).unwrap();
    viewer.drop_files(&["empty"]);
    viewer.wait_for_error("in this folder");
    viewer.harness.get_by_label("2 of 2");
    viewer.drop_files(&["shots"]);
    viewer.wait_for_error("s1.toml");
    viewer.harness.get_by_label("1 of 3");
    viewer.drop_files(&["shots/s10.toml"]);
    viewer.wait_for_readout("source 0 255 0");
    assert!(viewer.harness.query_by_label("Next").is_none());
}

#[test]
fn each_input_of_a_playlist_turns_the_panel_to_its_orientation() {
    let folder = tempfile::tempdir().unwrap();
    let shots = folder.path().join("shots");
    std::fs::create_dir(&shots).unwrap();
    for (name, width, height) in [("a.png", 120, 200), ("b.png", 50, 30)] {
        image::RgbImage::new(width, height).save(shots.join(name)).unwrap();
    }
    let mut viewer = TestViewer::open(folder, &shots);
    viewer.wait_until("a note names the control", |app| {
        app.notes.iter().any(|(note, _)| note.contains("Rotation"))
    });

    viewer.app_mut().request.setup.auto_rotate = true;
    for size in [[120, 200], [200, 120], [120, 200]] {
        viewer.wait_until("the whole panel is shown in that orientation", |app| {
            assert_eq!(app.failure, None);
            let crop = app.textures.iter().flatten().next().and_then(|shown| shown.view.crop);
            crop.is_some_and(|crop| crop.size == size)
        });
        viewer.harness.key_press(Key::PageDown);
    }
}

#[test]
fn a_click_in_the_strip_shows_that_file_and_the_strip_follows_the_selection() {
    let folder = tempfile::tempdir().unwrap();
    let shots = folder.path().join("shots");
    std::fs::create_dir(&shots).unwrap();
    for level in 0..200 {
        std::fs::write(shots.join(format!("{level}.toml")), format!("background = 'rgb({level}, 0, 0)'"))
            .unwrap();
    }
    let mut viewer = TestViewer::open(folder, &shots);
    viewer.wait_for_label("1 of 200");
    viewer.click("3.toml");
    viewer.wait_for_readout("source 3 0 0");
    viewer.wait_for_label("4 of 200");
    assert!(!viewer.has("100.toml"), "only the visible entries are drawn");

    for _ in 0..4 {
        viewer.click("Previous");
    }
    viewer.wait_for_label("198.toml");
    viewer.click("198.toml");
    viewer.wait_for_readout("source 198 0 0");
}
