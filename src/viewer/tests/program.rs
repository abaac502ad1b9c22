//! Tests a real program that runs on its own screen, under Xvnc.

use super::support::{PANEL_FILE, TestViewer, empty_options, write_panel_file};
use crate::emulator::ComputeDevice;
use crate::input::Input;
use crate::input::folder::InputList;
use crate::input::live::LiveInput;
use crate::panel::Panel;
use std::path::{Path, PathBuf};

/// Waits until the screen has this size, and the program's red window covers all of it.
#[track_caller]
fn wait_for_red_screen(viewer: &mut TestViewer, program: &LiveInput, size: (u32, u32)) {
    viewer.wait_until(&format!("the program fills a screen of {size:?}"), |app| {
        assert!(!app.notes.iter().any(|(note, _)| note.contains("turned by 90 degrees")));
        program.feed.newest().is_some_and(|screen| {
            screen.dimensions() == size && screen.pixels().all(|pixel| pixel.0 == [255, 0, 0, 255])
        })
    });
}

#[test]
fn a_programs_screen_and_its_window_follow_the_panel() {
    let folder = tempfile::tempdir().unwrap();
    let mut options = empty_options();
    options.models.push(write_panel_file(folder.path()));
    options.setup.panels.push(Panel::load(&options.models[0]).unwrap());
    options.input_options = options.setup.adapt_input_options(options.input_options.clone()).unwrap();
    let live_options = &mut options.input_options.live;
    live_options.is_in_window = true;
    live_options.is_view_only = true;
    live_options.program = ["xlogo", "-bg", "#ff0000", "-fg", "#ff0000"].map(PathBuf::from).to_vec();
    let input = Input::open(Path::new("xlogo"), &options.input_options, &options.diagnostics).unwrap();
    let program = input.live().unwrap().clone();
    options.listing = InputList::single(&input.name);
    options.input = Some(input);
    let mut viewer = TestViewer::with_options(folder, options, ComputeDevice::Cpu);
    wait_for_red_screen(&mut viewer, &program, (200, 120));

    for (rotation, size) in [("90° clockwise", (120, 200)), ("Upright", (200, 120))] {
        viewer.choose("Rotation", rotation);
        wait_for_red_screen(&mut viewer, &program, size);
    }

    viewer.write("portrait.toml", "base = 'B116XW03'\nresolution = [160, 240]");
    viewer.drop_files(&["portrait.toml"]);
    wait_for_red_screen(&mut viewer, &program, (160, 240));

    // The screen stays portrait, so the landscape panel is turned.
    viewer.choose("Rotation", "Automatic");
    viewer.drop_files(&[PANEL_FILE]);
    wait_for_red_screen(&mut viewer, &program, (120, 200));
}
