//! Tests of the dialogs for opening and saving a file.

use super::support::TestViewer;
use eframe::egui::Key;

#[test]
fn a_file_and_a_folder_are_opened_by_the_pointer() {
    let mut viewer = TestViewer::new("background = 'white'");
    viewer.write("shots/red.toml", "background = 'red'");
    viewer.write("shots/more/blue.toml", "background = 'blue'");
    viewer.write("shots/lime.toml", "background = 'lime'");
    viewer.click("Open");
    viewer.click("Open a file or folder");
    viewer.choose_file("missing.png");
    viewer.wait_for_label("There is no file with this name.");

    // The name of a folder leads into it.
    viewer.choose_file("");
    for label in ["shots", "more", "blue.toml", "Open file"] {
        viewer.run_until(label, |viewer| viewer.has(label));
        viewer.click(label);
    }
    viewer.wait_for_readout("source 0 0 255");

    // The next dialog starts where the last one ended.
    for label in ["Open", "Open a file or folder", "Up", "Open this folder"] {
        viewer.click(label);
    }
    viewer.wait_for_label("1 of 2");
    viewer.wait_for_readout("source 0 255 0");
}

#[test]
fn cancelling_goes_back_and_no_shortcut_acts_behind_a_dialog() {
    let mut viewer = TestViewer::new("background = 'white'");
    viewer.click("Open");
    viewer.harness.key_press(Key::V);
    viewer.click("Open a file or folder");
    viewer.click("Home folder");
    viewer.wait_for_label(std::env::home_dir().unwrap().to_str().unwrap());
    viewer.click("Cancel");
    viewer.click("Close");
    assert!(!viewer.has("Open a file or folder") && !viewer.app().view_state.is_split);
    viewer.harness.key_press(Key::V);
    viewer.wait_until("the keys work again", |app| app.view_state.is_split);
}

#[test]
fn saving_adds_the_extension_and_asks_before_it_replaces_a_file() {
    let mut viewer = TestViewer::new("background = 'white'");
    let taken = viewer.write("my.panel.png", "precious");
    viewer.click("Export");
    viewer.click("Picture as shown…");
    viewer.save_as("nowhere/picture");
    viewer.wait_for_label("That folder does not exist.");
    viewer.save_as("my.panel");
    viewer.wait_for_label("my.panel.png already exists");
    viewer.click("Choose another name");
    assert_eq!(std::fs::read(&taken).unwrap(), b"precious");

    viewer.save_as("my.panel.png");
    viewer.click("Replace");
    viewer.run_until("the file is a picture", |_| image::open(&taken).is_ok());
}
