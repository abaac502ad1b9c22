//! Tests of the start screen, of dropping and pasting, and of the window's layout.

use super::support::{PANEL_FILE, TestViewer};
use crate::panel::{Panel, edid};
use crate::viewer::clipboard::PasteListener;
use crate::viewer::window::DEFAULT_SIZE;
use eframe::egui::{
    Color32, ColorImage, Event, Key, Modifiers, Pos2, Rect, Ui, ViewportCommand, ViewportId, vec2,
};
use egui_kittest::Harness;
use std::io::{self, Read, Write};
use std::net::{TcpListener, TcpStream};
use std::sync::Arc;

fn start_screen_with_panel() -> TestViewer {
    let mut viewer = TestViewer::start_screen();
    viewer.drop_files(&[PANEL_FILE]);
    viewer.wait_for_label("Change the panel");
    viewer
}

#[test]
fn a_scene_is_tried_and_the_window_asks_for_a_panel() {
    let mut viewer = TestViewer::start_screen();
    assert_eq!(viewer.harness.state().title, "Start - panelemu");
    viewer.click("bars");
    viewer.wait_for_label("Search panels");
    viewer.click("Cancel");
    viewer.wait_for_label("will be shown once you choose a panel");

    viewer.click("Choose a panel");
    viewer.click("Open a panel file");
    viewer.choose_file(PANEL_FILE);
    viewer.wait_for_picture();
    assert_eq!(viewer.harness.state().title, "it's a panel - scene:bars - panelemu");

    viewer.click("Open");
    viewer.click("steps");
    viewer.wait_until("the other scene shows", |app| app.selection.input.ends_with("scene:steps"));
    assert!(!viewer.has("Paste"), "the dialog has closed");
}

#[test]
fn a_file_that_cannot_be_opened_is_reported_and_loses_nothing() {
    let mut viewer = start_screen_with_panel();
    viewer.write("broken.toml", "background = 'bl");
    viewer.write("red.toml", "background = 'red'");
    viewer.harness.key_press_modifiers(Modifiers::COMMAND, Key::O);
    viewer.choose_file("broken.toml");
    viewer.wait_for_label("broken.toml: line 1");

    viewer.click("Open a file or folder");
    viewer.choose_file("red.toml");
    viewer.wait_for_readout("source 255 0 0");
    viewer.drop_files(&["broken.toml"]);
    viewer.wait_for_error("broken.toml: line 1");
    viewer.wait_for_label("Dismiss");
    viewer.click("Dismiss");
    assert!(viewer.app().failure.is_none() && viewer.app().selection.input.ends_with("red.toml"));
}

#[test]
fn dropping_a_panels_file_changes_the_panel_and_keeps_the_input() {
    let mut viewer = TestViewer::new("background = 'red'");
    let tree = "/ { panel { panel-timing { clock-frequency = <9000000>; hactive = <480>; vactive = <272>;
        hfront-porch = <2>; hback-porch = <2>; hsync-len = <41>;
        vfront-porch = <2>; vback-porch = <2>; vsync-len = <10>; }; }; };";
    for (name, content, resolution) in [
        ("small.toml", "base = 'B101EW05'\nresolution = [160, 100]", [160, 100]),
        ("xorg.conf", "Modeline \"800x480\" 29.5 800 824 896 992 480 485 492 504", [800, 480]),
        ("board.dts", tree, [480, 272]),
    ] {
        viewer.write(name, content);
        viewer.drop_files(&[name]);
        viewer.wait_until(name, |app| app.request.setup.panels[0].resolution() == resolution);
        assert!(viewer.app().selection.input.ends_with("scene.toml"));
        assert!(viewer.copy_command_line().contains(name));
    }

    let (edid, _) = edid::write(&Panel::load("B101EW05").unwrap()).unwrap();
    viewer.write("edid.bin", edid);
    viewer.write("lime.toml", "background = 'lime'");
    viewer.drop_files(&["lime.toml", "edid.bin"]);
    viewer.wait_until("the EDID is the panel", |app| app.request.setup.panels[0].resolution() == [1280, 800]);
    viewer.wait_for_readout("source 0 255 0");

    viewer.write("wrong.toml", "base = 'B101EW05'\nresolution = 'large'");
    viewer.drop_files(&["wrong.toml"]);
    viewer.wait_for_label("wrong.toml: line 2");
    assert_eq!(viewer.app().request.setup.panels[0].resolution(), [1280, 800]);
}

#[test]
fn a_picture_a_path_and_a_file_address_are_pasted() {
    let mut viewer = start_screen_with_panel();
    viewer.control("Paste").click();
    viewer.harness.step();
    let commands = &viewer.harness.output().viewport_output[&ViewportId::ROOT].commands;
    assert!(commands.contains(&ViewportCommand::RequestPaste));
    let picture = ColorImage::filled([200, 120], Color32::from_rgb(10, 20, 30));
    viewer.harness.event(Event::PasteImage(Arc::new(picture)));
    viewer.wait_for_readout("source 10 20 30");
    let pasted_file = viewer.app().selection.input.clone();
    assert!(pasted_file.ends_with("pasted.png"));

    let red = viewer.write("a b.toml", "background = 'red'");
    viewer.harness.event(Event::Paste(format!("\"{}\"\n", red.display())));
    viewer.wait_for_readout("source 255 0 0");
    let blue = viewer.write("c d.toml", "background = 'blue'");
    viewer
        .harness
        .event(Event::Paste(format!("copy\nfile://{}", blue.to_str().unwrap().replace(' ', "%20"))));
    viewer.wait_for_readout("source 0 0 255");

    drop(viewer);
    assert!(!pasted_file.exists());
}

#[test]
fn a_paste_that_gives_no_event_is_seen_by_the_release_of_its_key() {
    let v = |pressed, modifiers| Event::Key {
        key: Key::V,
        physical_key: None,
        pressed,
        repeat: false,
        modifiers,
    };
    let [down, up] = [Modifiers::COMMAND, Modifiers::NONE].map(Event::ModifiersChanged);
    let text = Event::Paste("text".to_owned());
    for (events, expected_pastes) in [
        (vec![down.clone(), v(false, Modifiers::COMMAND), up.clone()], 1),
        (vec![down.clone(), up.clone(), v(false, Modifiers::NONE)], 1),
        (vec![down.clone(), text, v(false, Modifiers::COMMAND), up.clone()], 1),
        (vec![down, up, v(true, Modifiers::NONE), v(false, Modifiers::NONE)], 0),
        // The key was pressed while another window had the focus.
        (vec![v(false, Modifiers::NONE)], 0),
    ] {
        let mut listener = PasteListener::default();
        let count = |ui: &mut Ui, pastes: &mut u32| *pastes += u32::from(listener.poll(ui.ctx()).is_some());
        let mut harness = Harness::new_ui_state(count, 0);
        events.iter().for_each(|event| harness.event(event.clone()));
        harness.step();
        assert_eq!(*harness.state(), expected_pastes, "{events:?}");
    }
}

/// Serves a green screen of one pixel by RFB 3.3 (RFC 6143). It refuses the password of its first `refusals` clients.
fn serve_with_password(listener: TcpListener, refusals: usize) {
    let serve = |mut client: TcpStream, is_refused: bool| -> io::Result<u64> {
        client.write_all(&[&b"RFB 003.003\n\0\0\0\x02"[..], &[7; 16]].concat())?;
        // The client's version, and its answer to the challenge.
        client.read_exact(&mut [0; 12 + 16])?;
        client.write_all(&[0, 0, 0, is_refused.into()])?;
        let size_format_and_name = [&[0, 1, 0, 1][..], &[0; 20]].concat();
        let update = [0, 0, 0, 1, 0, 0, 0, 0, 0, 1, 0, 1, 0, 0, 0, 0, 0, 255, 0, 0];
        client.write_all(&[&size_format_and_name[..], &update].concat())?;
        io::copy(&mut client, &mut io::sink())
    };
    std::thread::spawn(move || {
        for (index, client) in listener.incoming().take(refusals + 1).enumerate() {
            let _ = serve(client.unwrap(), index < refusals);
        }
    });
}

#[test]
fn connecting_shows_each_failure_and_asks_for_the_password() {
    let mut viewer = start_screen_with_panel();
    let listener = TcpListener::bind("127.0.0.1:0").unwrap();
    viewer.type_into("VNC address", &listener.local_addr().unwrap().to_string());
    viewer.click("Connect");
    // The server says nothing until it is accepted.
    let (silent, _) = listener.accept().unwrap();
    viewer.wait_for_label("Opening…");
    viewer.click("Stop");
    drop(silent);
    assert!(!viewer.has("Opening…"));

    let listener = TcpListener::bind("127.0.0.1:0").unwrap();
    let address = listener.local_addr().unwrap().to_string();
    viewer.type_into("VNC address", &address);
    viewer.click("Connect");
    drop(listener.accept().unwrap());
    viewer.wait_for_label(&format!("vnc://{address}: "));
    assert!(!viewer.harness.state().start_screen.error.as_ref().unwrap().contains("again"));
    assert!(!viewer.has("Password"));

    let listener = TcpListener::bind("127.0.0.1:0").unwrap();
    viewer.type_into("VNC address", &listener.local_addr().unwrap().to_string());
    serve_with_password(listener, 2);
    viewer.click("Connect");
    viewer.wait_for_label("Password");
    viewer.type_into("Password", "barley");
    viewer.click("Connect");
    viewer.wait_for_label("refused the password");
    viewer.type_into("Password", "sesame");
    viewer.click("Connect");
    viewer.wait_for_readout("source 0 255 0");
    assert!(!viewer.copy_command_line().contains("sesame"));

    for (label, is_forwarding) in [("Viewer", false), ("Interface", true)] {
        viewer.click(label);
        assert_eq!(viewer.app().is_forwarding(), is_forwarding);
    }
}

#[track_caller]
fn assert_all_visible_and_named(viewer: &mut TestViewer, labels: &[&str]) {
    for scale in [2.0, 1.0] {
        // A new scale changes the size in points, so the size is set after it.
        viewer.harness.set_pixels_per_point(scale).step();
        viewer.harness.set_size(DEFAULT_SIZE).run_steps(3);
        assert_eq!(viewer.harness.ctx.content_rect().size(), DEFAULT_SIZE);
        let areas: Vec<_> = labels.iter().map(|label| viewer.control(label).rect()).collect();
        for (label, area) in labels.iter().zip(&areas) {
            assert!(Rect::from_min_size(Pos2::ZERO, DEFAULT_SIZE).contains_rect(*area), "{label}: {area:?}");
            assert_eq!(areas.iter().filter(|other| other.intersects(*area)).count(), 1, "{label} overlaps");
        }
    }
    assert_eq!(viewer.harness.unnamed_widgets(), [""; 0]);
}

#[test]
fn nothing_is_cut_off_at_the_default_size_and_the_picture_has_room() {
    let mut viewer = start_screen_with_panel();
    let choices = ["Open a file or folder", "Paste", "bars", "text", "VNC address", "Connect"];
    assert_all_visible_and_named(&mut viewer, &choices);

    let long_name = format!("shots/{}.toml", "a long name ".repeat(18));
    for name in [&long_name[..], "shots/z.toml"] {
        viewer.write(name, "[[layer]]\nwidth = 9\nspeed = [200, 0]");
    }
    viewer.drop_files(&["shots"]);
    viewer.wait_for_picture();
    viewer.click("Review");
    let bars =
        ["Open", "Export", "Copy command line", "Review", "Controls", "Keys", "Next", "Position", "Speed"];
    assert_all_visible_and_named(&mut viewer, &bars);
    let picture_size = |viewer: &TestViewer| viewer.app().layout.viewport_rect(0).unwrap().size();
    assert_eq!(picture_size(&viewer).min(vec2(560.0, 480.0)), vec2(560.0, 480.0));

    viewer.click("Controls");
    assert!(picture_size(&viewer).x > 880.0);
    viewer.click("Keys");
    viewer.wait_for_label("Paste a picture, a file or a path");
    viewer.click("Keys");
    viewer.click("Open");
    assert_all_visible_and_named(&mut viewer, &[&choices[..], &["Close"]].concat());
}
