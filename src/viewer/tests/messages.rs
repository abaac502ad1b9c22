//! Tests that the errors and notes which the worker sends to the window name controls, and no options.

use super::support::{empty_options, write_panel_file};
use crate::emulator::ComputeDevice;
use crate::emulator::settings::View;
use crate::input::folder::InputList;
use crate::panel::Panel;
use crate::support::diagnostics::Diagnostics;
use crate::support::error::Error;
use crate::viewer::messages::{ViewRequest, WorkerEvent};
use crate::viewer::overlay::Overlay;
use crate::viewer::worker::WorkerHandle;
use crate::viewing::PlaybackSetup;
use eframe::egui;
use std::path::Path;
use std::sync::mpsc;
use std::time::Duration;

#[track_caller]
fn assert_is_plain(message: &str) {
    assert!(!message.contains("--") && !message.contains("`panelemu"), "{message}");
}

/// Shows `input` on the test panel, until the worker sends a message that contains `words`. Returns the notes that
/// the terminal has received by then.
#[track_caller]
fn wait_for_message(input: &Path, change_setup: impl FnOnce(&mut PlaybackSetup), words: &str) -> String {
    let (terminal, terminal_notes) = mpsc::channel();
    let mut options = empty_options();
    options.setup.panels.push(Panel::load(write_panel_file(input.parent().unwrap())).unwrap());
    options.input_options = options.setup.input_options().unwrap();
    options.listing = InputList::single(input);
    options.diagnostics = Diagnostics::new(move |note| drop(terminal.send(note.to_owned())));
    change_setup(&mut options.setup);
    let request = ViewRequest {
        setup: options.setup.clone(),
        views: vec![Some(View::default())],
        with_source: false,
        overlay: Overlay::Off,
        playing: false,
    };
    let worker = WorkerHandle::spawn(options, request, ComputeDevice::Cpu, &egui::Context::default());
    let mut messages = Vec::new();
    // The time limit only turns a hang into a failure.
    while let Ok(event) = worker.events.recv_timeout(Duration::from_secs(60)) {
        let (WorkerEvent::Note(message) | WorkerEvent::Failed(message)) = event else { continue };
        assert_is_plain(&message);
        if message.contains(words) {
            return terminal_notes.try_iter().collect();
        }
        messages.push(message);
    }
    panic!("no message has `{words}`: {messages:#?}");
}

#[test]
fn messages_about_files_quote_no_option() {
    let folder = tempfile::tempdir().unwrap();
    let unknown_wires = "$var wire 1 ! x $end\n$enddefinitions $end\n#0\n0!\n";
    for (name, content, words) in [
        ("dump.raw", vec![0; 200 * 120 * 2], "the length of a framebuffer with 16 bits a pixel"),
        ("odd.raw", vec![0; 1001], "not a picture or a video"),
        ("dark.lvds", vec![0; 4000], "no frame was found"),
        ("wires.vcd", unknown_wires.into(), "Its wires are x"),
    ] {
        let input = folder.path().join(name);
        std::fs::write(&input, content).unwrap();
        wait_for_message(&input, |_| {}, words);
    }
}

#[test]
fn a_setting_is_named_by_its_control_in_the_window_and_by_its_option_in_the_terminal() {
    let folder = tempfile::tempdir().unwrap();
    let input = folder.path().join("portrait.png");
    image::RgbImage::new(120, 200).save(&input).unwrap();

    let terminal = wait_for_message(&input, |_| {}, "change Rotation");
    assert!(terminal.contains("give --rotate"), "{terminal}");

    let too_cold = |setup: &mut PlaybackSetup| setup.settings.temperature_c = -10.0;
    let terminal = wait_for_message(&input, too_cold, "Temperature is outside the rated range");
    assert!(terminal.contains("--temperature is outside"), "{terminal}");

    let bare_panel = Panel::from_bytes("bare.toml", b"resolution = [200, 120]").unwrap();
    let terminal = wait_for_message(&input, |setup| setup.panels = vec![bare_panel], "Specification shows");
    assert!(terminal.contains("`panelemu export"), "{terminal}");

    wait_for_message(&input, |setup| setup.settings.ambient_lux = -1.0, "Ambient light: -1 is not");
}

#[test]
fn an_error_inside_another_is_worded_for_the_window_too() {
    let folder = tempfile::tempdir().unwrap();
    let model = folder.path().join("panel.toml");
    std::fs::write(&model, "base = 'B116XW0Z9'").unwrap();
    for (error, words) in [
        (Panel::load(&model).err().unwrap(), "line 1: `base`: no panel or file is called"),
        (Error::invalid("--rotate", "no").for_input(Path::new("a.png")), "a.png: Rotation: no"),
        (Error::Gpu("the GPU failed".to_owned()), "the GPU failed"),
    ] {
        let message = error.for_window();
        assert_is_plain(&message);
        assert!(message.contains(words), "{message}");
    }
}
