//! The controls, the readout and reloading, driven without a display.

use super::Launch;
use super::app::App;
use super::camera::{Camera, Zoom};
use super::overlay::{Marker, Overlay};
use crate::emulator::frame::Frame;
use crate::emulator::settings::{Backend, Corner, Dither, Settings, View};
use crate::emulator::{Emulator, Processor};
use crate::input::{Input, folder};
use crate::panel::Panel;
use crate::show::{Part, Setup};
use crate::support::notes::Notes;
use eframe::egui::{self, Key, Pos2, Role, vec2};
use egui_kittest::Harness;
use egui_kittest::kittest::Queryable;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicU64, Ordering};
use std::time::{Duration, Instant};

struct Session {
    harness: Harness<'static, App>,
    folder: tempfile::TempDir,
}

impl Session {
    /// `scene` on B116XW03's glass, 200x120.
    fn new(scene: &str) -> Self {
        let folder = tempfile::tempdir().unwrap();
        let name = folder.path().join("scene.toml");
        std::fs::write(&name, scene).unwrap();
        let mut session = Self::of(folder, &name);
        session.until("there is a picture", |app| app.textures.iter().flatten().count() == 1);
        session
    }

    /// `name` is a file or a folder in `folder`.
    fn of(folder: tempfile::TempDir, name: &Path) -> Self {
        Self::on(folder, name, Processor::Cpu)
    }

    fn on(folder: tempfile::TempDir, name: &Path, processor: Processor) -> Self {
        let model = folder.path().join("it's glass.toml");
        std::fs::write(&model, "base = 'B116XW03'\nresolution = [200, 120]").unwrap();
        let (setup, notes) =
            (Setup::new(vec![Panel::load(&model).unwrap()], Settings::default()), Notes::new(|_| {}));
        let hints = setup.hints().unwrap();
        let launch = Launch {
            listing: folder::expand(&[name.to_owned()], folder::is_showable).unwrap(),
            input: name.is_file().then(|| Input::open(name, &hints, &notes).unwrap()),
            hints,
            setup,
            models: vec![model],
            view: View::default(),
            zoom_given: false,
            part: Part::default(),
            monitor_dpi: Some(100.0),
            notes,
        };
        let harness =
            Harness::builder().with_accessibility_check(false).with_size(vec2(1100.0, 760.0)).build_ui_state(
                |ui, app: &mut App| app.show(ui),
                App::new(launch, processor, &egui::Context::default(), None),
            );
        Self { harness, folder }
    }

    /// The limit only turns a hang into a failure.
    #[track_caller]
    fn until(&mut self, what: &str, holds: impl Fn(&App) -> bool) {
        let start = Instant::now();
        self.harness.run_steps(2);
        while !holds(self.harness.state()) {
            assert!(
                start.elapsed() < Duration::from_secs(60),
                "gave up waiting until {what}: {:?}",
                self.harness.state().failure
            );
            std::thread::sleep(Duration::from_millis(10));
            self.harness.step();
        }
    }

    fn click(&mut self, label: &str) {
        self.harness.get_by_label(label).click();
        self.harness.run_steps(3);
    }

    fn slide(&mut self, label: &str, value: f64) {
        self.harness.get_by_role_and_label(Role::Slider, label).set_value_accesskit(value);
        self.harness.run_steps(2);
    }

    fn drag(&mut self, from: Pos2, to: Pos2) {
        self.harness.hover_at(from);
        self.harness.drag_at(from);
        self.harness.hover_at(to);
        self.harness.drop_at(to);
        self.harness.run_steps(2);
    }

    fn copy_command_line(&mut self) -> String {
        self.harness.get_by_label("Copy command line").click();
        self.harness.step();
        let copied =
            self.harness.output().platform_output.commands.iter().find_map(|command| match command {
                egui::OutputCommand::CopyText(text) => Some(text.clone()),
                _ => None,
            });
        copied.unwrap()
    }

    fn drop_files(&mut self, names: &[&str]) {
        for name in names {
            let dropped = Dropped(self.folder.path().join(name));
            self.harness.input_mut().dropped_files.push(std::sync::Arc::new(dropped));
        }
    }

    #[track_caller]
    fn complains(&mut self, words: &str) {
        self.until(words, |app| app.failure.as_ref().is_some_and(|failure| failure.contains(words)));
    }

    /// The tables hold light to about a part in ten thousand.
    #[track_caller]
    fn reads_nits(&mut self, expected: f64) {
        let nits = |app: &App| app.readout.as_ref()?.0[4].split(' ').next()?.parse::<f64>().ok();
        self.until("the luminance is right", |app| {
            nits(app).is_some_and(|nits| (nits - expected).abs() < 0.03)
        });
    }

    #[track_caller]
    fn reads(&mut self, words: &str) {
        self.harness.hover_at(Pos2::new(400.0, 350.0));
        self.until(words, |app| {
            app.readout.as_ref().is_some_and(|readout| readout.0.join("|").contains(words))
        });
    }
}

#[test]
fn the_readout_follows_a_pixel_down_the_path() {
    let mut session = Session::new("background = '#ff0041'");
    session.click("none");
    session.reads("source 255 0 65|6-bit code 63 0 16|lanes 0111111 0000000 1000100|");
    session.harness.get_by_label_contains("6-bit code 63 0 16");
}

#[test]
fn playback_on_a_gpu_reads_nothing_back_but_the_readouts_pixel() {
    let (folder, gpu) = (tempfile::tempdir().unwrap(), Processor::open_gpu(Backend::Gpu).unwrap().unwrap());
    let mut session = Session::on(folder, Path::new("scene:demo"), Processor::Gpu(gpu.clone(), None));
    let count = |counter: &AtomicU64| counter.load(Ordering::Relaxed);
    for overlay in [Overlay::Off, Overlay::Gamut] {
        session.harness.state_mut().wish.overlay = overlay;
        for _ in 0..12 {
            let shown = session.harness.state().position.frame;
            session.until("it plays on", |app| {
                app.position.frame != shown && app.textures.iter().flatten().count() == 1
            });
        }
    }
    assert!(count(&gpu.traffic.submissions) >= 24);
    assert_eq!([count(&gpu.traffic.read_backs), count(&gpu.traffic.stalls)], [0, 0]);

    session.reads("cd/m²");
    // A pass has no smaller unit than a tile.
    let tile_bytes = 3 * 4 * 128 * 16;
    assert!(count(&gpu.traffic.bytes_read) <= tile_bytes * (count(&gpu.traffic.read_backs) + 1));
}

#[test]
fn controls_change_the_light() {
    let mut session = Session::new("background = 'white'");
    session.reads("cd/m²  x 0.313  y 0.329");
    session.reads_nits(200.0);
    session.slide("Brightness", 50.0);
    session.reads_nits(100.0);
    // 4.2% of 1000 lux over pi.
    session.slide("Room light", 1000.0);
    session.reads_nits(113.37);

    session.slide("Temperature", -10.0);
    ["worst", "temporal", "Distance"].into_iter().for_each(|label| session.click(label));
    let pad = session.harness.get_by_label("Eye position").rect();
    session.drag(pad.center(), pad.center() + vec2(0.25, 0.125) * pad.width());
    let Settings { corner, dither, distance_mm, angle_deg, temperature_c, .. } =
        session.harness.state().wish.setup.settings;
    assert_eq!(
        (corner, dither, distance_mm, angle_deg, temperature_c),
        (Corner::Worst, Dither::Temporal, Some(500.0), [40.0, -20.0], -10.0)
    );

    session.click("likely");
    assert_eq!(session.harness.state().wish.setup.settings.corner, Corner::Likely);
    session.click("True size");
    assert!((session.harness.state().layout.poses[0].zoom - 0.1875 * 100.0 / 25.4).abs() < 1e-4);
    session.click("Add one beside it");
    session.until("two panels show", |app| app.textures.iter().flatten().count() == 2);
    session.harness.key_press(Key::C);
    session.harness.run_steps(2);
    assert!(session.harness.query_by_label("Eye position").is_none());
}

#[test]
fn the_split_is_dragged_and_a_held_key_shows_the_source() {
    let mut session = Session::new("background = 'white'");
    session.click("Split with the source");
    session.until("it is split", |app| (app.layout.split_shares[0] - 0.5).abs() < 0.01);
    // It opens 400 pixels wide.
    session.drag(Pos2::new(405.0, 350.0), Pos2::new(305.0, 350.0));
    assert!((session.harness.state().layout.split_shares[0] - 0.25).abs() < 0.01);
    session.harness.key_down(Key::O);
    session.until("the source fills it", |app| app.layout.split_shares[0] == 1.0);
}

#[derive(Debug)]
struct Dropped(PathBuf);

impl egui::DroppedFile for Dropped {
    fn path(&self) -> &Path {
        &self.0
    }

    fn bytes(&self) -> Result<Vec<u8>, String> {
        Err("only the path is used".to_owned())
    }
}

#[test]
fn a_changed_file_is_shown_again_and_a_broken_one_keeps_the_last_picture() {
    let mut session = Session::new("background = 'red'");
    let name = session.folder.path().join("scene.toml");
    std::fs::write(&name, "background = 'lime'").unwrap();
    session.reads("source 0 255 0");
    std::fs::write(&name, "background = 'bl").unwrap();
    session.complains("line 1");
    session.click("none");
    session.reads("source 0 255 0");
    std::fs::write(&name, "background = 'blue' ").unwrap();
    session.reads("source 0 0 255");
    assert!(session.harness.state().failure.is_none());

    let other = session.folder.path().join("other.toml");
    std::fs::write(&other, "background = 'yellow'").unwrap();
    session.drop_files(&["other.toml"]);
    session.reads("source 255 255 0");
}

/// A window on `shots/`, whose first file is broken.
fn on_shots() -> Session {
    let folder = tempfile::tempdir().unwrap();
    let shots = folder.path().join("shots");
    std::fs::create_dir(&shots).unwrap();
    for (name, color) in [("s1", "'bl"), ("S2", "'red'"), ("s10", "'lime'")] {
        std::fs::write(shots.join(format!("{name}.toml")), format!("background = {color}")).unwrap();
    }
    Session::of(folder, &shots)
}

#[test]
fn keys_and_buttons_step_through_a_folder_and_past_a_bad_file() {
    let mut session = on_shots();
    session.complains("s1.toml");
    session.harness.get_by_label("1 of 3");
    session.harness.key_press(Key::PageDown);
    session.reads("source 255 0 0");
    assert!(session.harness.state().failure.is_none());
    session.click("Next");
    session.reads("source 0 255 0");
    session.harness.get_by_label("3 of 3");
    assert!(session.harness.state().title.contains("s10.toml"));
    assert!(session.copy_command_line().contains("shots/s10.toml"));
    session.harness.key_press_modifiers(egui::Modifiers::SHIFT, Key::N);
    session.reads("source 255 0 0");

    session.harness.key_press(Key::PageUp);
    session.complains("s1.toml");
    session.until("no other file's picture is left", |app| app.textures.is_empty() && app.readout.is_none());
    std::fs::write(session.folder.path().join("shots/s1.toml"), "background = 'blue'").unwrap();
    session.reads("source 0 0 255");
    session.click("Prev");
    session.reads("source 0 255 0");
}

#[test]
fn several_files_or_a_folder_can_be_dropped() {
    let mut session = on_shots();
    session.drop_files(&["shots/s10.toml", "shots/S2.toml"]);
    session.reads("source 0 255 0");
    session.harness.key_press(Key::N);
    session.reads("source 255 0 0");

    std::fs::create_dir(session.folder.path().join("empty")).unwrap();
    session.drop_files(&["empty"]);
    session.complains("in this folder");
    session.harness.get_by_label("2 of 2");
    session.drop_files(&["shots"]);
    session.complains("s1.toml");
    session.harness.get_by_label("1 of 3");
    session.drop_files(&["shots/s10.toml"]);
    session.reads("source 0 255 0");
    assert!(session.harness.query_by_label("Next").is_none());
}

#[test]
fn the_copied_command_line_renders_the_same_picture() {
    let mut session =
        Session::new("[[layer]]\ncolors = ['navy', 'orange']\n[[layer]]\nwidth = 9\nspeed = [200, 0]");
    ["Pause", "worst", "temporal", "Distance"].into_iter().for_each(|label| session.click(label));
    session.slide("Brightness", 70.0);
    session.slide("Position", 1.5);
    [Key::OpenBracket, Key::Period, Key::Plus].into_iter().for_each(|key| session.harness.key_press(key));
    session.drag(Pos2::new(400.0, 300.0), Pos2::new(370.0, 320.0));
    session.until("the frame is exact", |app| {
        app.position.frame == 181
            && app.position.exact
            && app.textures[0].as_ref().map(|shown| shown.view) == app.wish.views[0]
    });
    let copied = session.copy_command_line();

    // A shell splits the line, as it would for the user.
    let split =
        std::process::Command::new("sh").args(["-c", &format!("printf '%s\\n' {copied}")]).output().unwrap();
    let output = session.folder.path().join("copied.png");
    let words = String::from_utf8(split.stdout)
        .unwrap()
        .lines()
        .chain(["-o", output.to_str().unwrap()])
        .map(Into::into)
        .collect::<Vec<_>>();
    assert_eq!(crate::cli::run_with(words), 0);
    let rendered = image::open(output).unwrap().into_rgb8();
    let shown = &session.harness.state().textures[0].as_ref().unwrap().pixels;
    assert_eq!(shown.size, [rendered.width() as usize, rendered.height() as usize]);
    assert!(
        shown
            .pixels
            .iter()
            .zip(rendered.pixels())
            .all(|(shown, rendered)| (0..3).all(|i| shown[i].abs_diff(rendered[i]) <= 1))
    );
}

#[test]
fn zooming_keeps_what_is_under_the_pointer() {
    let panel = Panel::load("B101EW05").unwrap();
    let pose =
        |camera: &Camera| camera.pose([900.0, 700.0], (&panel, Default::default()), [1280.0, 800.0], 1.0);
    let (mut camera, pointer) = (Camera::showing(Zoom::Fixed(2.0)), [701.0, 123.0]);
    let before = pose(&camera);
    camera.zoom_about(&before, pointer, 5.5);
    assert_eq!((pose(&camera).zoom, pose(&camera).pixel_at(pointer)), (11.0, before.pixel_at(pointer)));
}

#[test]
fn overlays_mark_missing_colours_and_merged_shades() {
    let marked = |overlay: Overlay, dither: Dither, [left, right]: [[u8; 3]; 2]| {
        let mut emulator = Emulator::new(
            &Panel::load("B101EW05").unwrap(),
            &Settings { dither, ..Settings::default() },
            Backend::Cpu,
        )
        .unwrap();
        emulator.hold(&Frame::from_fn([1280, 800], |x, _| if x < 640 { left } else { right })).unwrap();
        let mut picture = emulator.look(&View::default()).unwrap();
        Marker::default().mark(overlay, &mut emulator, &View::default(), &mut picture).unwrap();
        (0..1280).filter(|&x| picture.pixel(x, 8) == [255.0, 0.0, 255.0]).collect::<Vec<_>>()
    };
    // sRGB's blue is far outside this panel's triangle, and a skin tone well inside.
    let hatched = marked(Overlay::Gamut, Dither::None, [[0, 0, 255], [200, 160, 140]]);
    assert!(hatched.len() == 160 && hatched.iter().all(|&x| x < 640));
    assert_eq!(marked(Overlay::Merged, Dither::None, [[100; 3], [103; 3]]), [639]);
    assert_eq!(marked(Overlay::Merged, Dither::None, [[103; 3], [104; 3]]), [0usize; 0]);
    assert_eq!(marked(Overlay::Merged, Dither::Spatial, [[100; 3], [103; 3]]), [0usize; 0]);
}

#[test]
fn what_is_hard_to_read_is_boxed_and_follows_the_eye() {
    let (panel, mut marker) = (Panel::load("B140XW03").unwrap(), Marker::default());
    let mut emulator = Emulator::on(&panel, &Settings::default(), &Processor::Cpu).unwrap();
    let grey_on_white = |x, y| [if (100..160).contains(&x) && (50..70).contains(&y) { 138 } else { 255 }; 3];
    emulator.hold(&Frame::from_fn(panel.resolution(), grey_on_white)).unwrap();
    for (up, is_marked) in [(0.0, false), (15.0, true), (0.0, false)] {
        emulator.retune(&Settings { angle_deg: [0.0, up], ..Settings::default() }).unwrap();
        let marks = marker.marks(Overlay::Review, &mut emulator, &View::default()).unwrap().unwrap();
        let is_on = |x: usize| marks[60 * panel.resolution()[0] + x];
        assert_eq!([90, 97, 130, 162].map(is_on), [false, is_marked, false, is_marked]);
    }
}

#[test]
fn a_small_panel_opens_without_stripes_and_the_chooser_searches() {
    let mut session = Session::new("background = 'white'");
    assert_eq!(session.harness.state().layout.poses[0].zoom, 2.0);
    session.click("Model");
    assert!(session.harness.query_by_label("innolux,at070tn92").is_none());
    session.harness.event(egui::Event::Text("at070tn92".to_owned()));
    session.harness.run_steps(3);
    session.click("innolux,at070tn92");
    assert_eq!(session.harness.state().wish.setup.panels[0].resolution(), [800, 480]);
}
