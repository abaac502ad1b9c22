//! Tests of the controls, the readout, the overlays and reloading. They need no display.

use super::ViewerOptions;
use super::app::ViewerApp;
use super::camera::{ViewCamera, ZoomMode};
use super::overlay::{Overlay, OverlayRenderer};
use crate::emulator::frame::Frame;
use crate::emulator::settings::{Adaptation, Backend, Corner, Dither, Settings, View, Vision};
use crate::emulator::{ComputeDevice, Emulator};
use crate::input::{Input, folder};
use crate::panel::{Cover, Panel};
use crate::playback::{PlaybackSetup, TimeRange};
use crate::support::diagnostics::Diagnostics;
use crate::support::geometry::Size;
use eframe::egui::{self, Key, Pos2, Role, vec2};
use egui_kittest::Harness;
use egui_kittest::kittest::Queryable;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicU64, Ordering};
use std::time::{Duration, Instant};

/// The viewer in egui's test harness, with a temporary folder for its files.
struct TestViewer {
    harness: Harness<'static, ViewerApp>,
    folder: tempfile::TempDir,
}

impl TestViewer {
    /// Shows `scene` on a 200x120 panel with the optics of B116XW03.
    fn new(scene: &str) -> Self {
        let folder = tempfile::tempdir().unwrap();
        let name = folder.path().join("scene.toml");
        std::fs::write(&name, scene).unwrap();
        let mut viewer = Self::open(folder, &name);
        viewer.wait_until("there is a picture", |app| app.textures.iter().flatten().count() == 1);
        viewer
    }

    /// `name` is a file or a folder in `folder`.
    fn open(folder: tempfile::TempDir, name: &Path) -> Self {
        Self::open_on_device(folder, name, ComputeDevice::Cpu)
    }

    fn open_on_device(folder: tempfile::TempDir, name: &Path, device: ComputeDevice) -> Self {
        let model = folder.path().join("it's a panel.toml");
        std::fs::write(&model, "base = 'B116XW03'\nresolution = [200, 120]").unwrap();
        let setup = PlaybackSetup::new(vec![Panel::load(&model).unwrap()], Settings::default());
        let diagnostics = Diagnostics::new(|_| {});
        let input_options = setup.input_options().unwrap();
        let options = ViewerOptions {
            listing: folder::expand(&[name.to_owned()], folder::is_showable).unwrap(),
            input: name.is_file().then(|| Input::open(name, &input_options, &diagnostics).unwrap()),
            input_options,
            setup,
            models: vec![model],
            view: View::default(),
            zoom_given: false,
            time_range: TimeRange::default(),
            monitor_dpi: Some(100.0),
            diagnostics,
        };
        let harness =
            Harness::builder().with_accessibility_check(false).with_size(vec2(1100.0, 760.0)).build_ui_state(
                |ui, app: &mut ViewerApp| app.show(ui),
                ViewerApp::new(options, device, &egui::Context::default(), None),
            );
        Self { harness, folder }
    }

    /// Runs the viewer until `condition` is true. The time limit only turns a hang into a failure.
    #[track_caller]
    fn wait_until(&mut self, what: &str, condition: impl Fn(&ViewerApp) -> bool) {
        let start = Instant::now();
        self.harness.run_steps(2);
        while !condition(self.harness.state()) {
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
            let dropped = TestDroppedFile(self.folder.path().join(name));
            self.harness.input_mut().dropped_files.push(std::sync::Arc::new(dropped));
        }
    }

    #[track_caller]
    fn wait_for_error(&mut self, words: &str) {
        self.wait_until(words, |app| app.failure.as_ref().is_some_and(|failure| failure.contains(words)));
    }

    /// The emulator's tables are accurate to about a part in ten thousand.
    #[track_caller]
    fn wait_for_luminance(&mut self, expected: f64) {
        let nits = |app: &ViewerApp| app.readout.as_ref()?.0[4].split(' ').next()?.parse::<f64>().ok();
        self.wait_until("the luminance is right", |app| {
            nits(app).is_some_and(|nits| (nits - expected).abs() < 0.03)
        });
    }

    #[track_caller]
    fn wait_for_readout(&mut self, words: &str) {
        self.harness.hover_at(Pos2::new(400.0, 350.0));
        self.wait_until(words, |app| {
            app.readout.as_ref().is_some_and(|readout| readout.0.join("|").contains(words))
        });
    }
}

#[test]
fn the_readout_shows_a_pixel_at_each_stage() {
    let mut viewer = TestViewer::new("background = '#ff0041'");
    viewer.click("none");
    viewer.wait_for_readout("source 255 0 65|6-bit code 63 0 16|lanes 0111111 0000000 1000100|");
    viewer.harness.get_by_label_contains("6-bit code 63 0 16");
}

#[test]
fn playback_on_a_gpu_reads_nothing_back_but_the_readouts_pixel() {
    let folder = tempfile::tempdir().unwrap();
    let gpu = ComputeDevice::open_gpu(Backend::Gpu).unwrap().unwrap();
    let mut viewer =
        TestViewer::open_on_device(folder, Path::new("scene:demo"), ComputeDevice::Gpu(gpu.clone(), None));
    let count = |counter: &AtomicU64| counter.load(Ordering::Relaxed);
    for overlay in [Overlay::Off, Overlay::Gamut] {
        viewer.harness.state_mut().request.overlay = overlay;
        for _ in 0..12 {
            let shown = viewer.harness.state().position.frame;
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
fn controls_change_the_light() {
    let mut viewer = TestViewer::new("background = 'white'");
    viewer.wait_for_readout("cd/m²  x 0.313  y 0.329");
    viewer.wait_for_luminance(200.0);
    viewer.slide("Brightness", 50.0);
    viewer.wait_for_luminance(100.0);
    // 4.2% of 1000 lux over pi.
    viewer.slide("Ambient light", 1000.0);
    viewer.wait_for_luminance(113.37);

    viewer.slide("Temperature", -10.0);
    for label in ["worst", "temporal", "Distance"] {
        viewer.click(label);
    }
    let pad = viewer.harness.get_by_label("Eye position").rect();
    viewer.drag(pad.center(), pad.center() + vec2(0.25, 0.125) * pad.width());
    let Settings { corner, dither, distance_mm, angle_deg, temperature_c, .. } =
        viewer.harness.state().request.setup.settings;
    assert_eq!(
        (corner, dither, distance_mm, angle_deg, temperature_c),
        (Corner::Worst, Dither::Temporal, Some(500.0), [40.0, -20.0], -10.0)
    );

    viewer.click("likely");
    assert_eq!(viewer.harness.state().request.setup.settings.corner, Corner::Likely);
    viewer.click("True size");
    assert!((viewer.harness.state().layout.placements[0].zoom - 0.1875 * 100.0 / 25.4).abs() < 1e-4);
    viewer.click("Add a panel");
    viewer.wait_until("two panels show", |app| app.textures.iter().flatten().count() == 2);
    viewer.harness.key_press(Key::C);
    viewer.harness.run_steps(2);
    assert!(viewer.harness.query_by_label("Eye position").is_none());
}

#[test]
fn the_split_is_dragged_and_a_held_key_shows_the_source() {
    let mut viewer = TestViewer::new("background = 'white'");
    viewer.click("Split with the source");
    viewer.wait_until("it is split", |app| (app.layout.split_fractions[0] - 0.5).abs() < 0.01);
    // The picture starts 400 pixels wide.
    viewer.drag(Pos2::new(405.0, 350.0), Pos2::new(305.0, 350.0));
    assert!((viewer.harness.state().layout.split_fractions[0] - 0.25).abs() < 0.01);
    viewer.harness.key_down(Key::O);
    viewer.wait_until("the source fills it", |app| app.layout.split_fractions[0] == 1.0);
}

/// A file that a test drops on the window.
#[derive(Debug)]
struct TestDroppedFile(PathBuf);

impl egui::DroppedFile for TestDroppedFile {
    fn path(&self) -> &Path {
        &self.0
    }

    fn bytes(&self) -> Result<Vec<u8>, String> {
        Err("only the path is used".to_owned())
    }
}

#[test]
fn a_changed_file_is_shown_again_and_a_broken_one_keeps_the_last_picture() {
    let mut viewer = TestViewer::new("background = 'red'");
    let name = viewer.folder.path().join("scene.toml");
    std::fs::write(&name, "background = 'lime'").unwrap();
    viewer.wait_for_readout("source 0 255 0");
    std::fs::write(&name, "background = 'bl").unwrap();
    viewer.wait_for_error("line 1");
    viewer.click("none");
    viewer.wait_for_readout("source 0 255 0");
    std::fs::write(&name, "background = 'blue' ").unwrap();
    viewer.wait_for_readout("source 0 0 255");
    assert!(viewer.harness.state().failure.is_none());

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
    assert!(viewer.harness.state().failure.is_none());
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
    viewer.click("Prev");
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
fn the_copied_command_line_renders_the_same_picture() {
    let mut viewer =
        TestViewer::new("[[layer]]\ncolors = ['navy', 'orange']\n[[layer]]\nwidth = 9\nspeed = [200, 0]");
    for label in ["Pause", "worst", "temporal", "Distance"] {
        viewer.click(label);
    }
    viewer.slide("Brightness", 70.0);
    viewer.slide("Position", 1.5);
    for key in [Key::OpenBracket, Key::Period, Key::Plus] {
        viewer.harness.key_press(key);
    }
    viewer.drag(Pos2::new(400.0, 300.0), Pos2::new(370.0, 320.0));
    viewer.wait_until("the frame is exact", |app| {
        app.position.frame == 181
            && app.position.is_exact
            && app.textures[0].as_ref().map(|shown| shown.view) == app.request.views[0]
    });
    let copied = viewer.copy_command_line();

    // A shell splits the line, as it would for the user.
    let split =
        std::process::Command::new("sh").args(["-c", &format!("printf '%s\\n' {copied}")]).output().unwrap();
    let output = viewer.folder.path().join("copied.png");
    let words = String::from_utf8(split.stdout)
        .unwrap()
        .lines()
        .chain(["-o", output.to_str().unwrap()])
        .map(Into::into)
        .collect::<Vec<_>>();
    assert_eq!(crate::cli::run_with(words), 0);
    let rendered = image::open(output).unwrap().into_rgb8();
    let shown = &viewer.harness.state().textures[0].as_ref().unwrap().pixels;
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
fn the_copied_command_line_has_the_viewing_options() {
    let mut viewer = TestViewer::new("background = 'white'");
    let options = ["--rotate=auto", "--cover=air-gap", "--adapt=view", "--vision=deutan"];
    let copied = viewer.copy_command_line();
    assert!(
        !["--rotate", "--cover", "--adapt", "--vision"].iter().any(|name| copied.contains(name)),
        "{copied}"
    );

    let app = viewer.harness.state_mut();
    app.request.setup.auto_rotate = true;
    app.request.setup.settings.cover = Some(Cover::AirGap);
    app.view_state.view.adaptation = Adaptation::View;
    app.view_state.view.vision = Vision::Deutan;
    viewer.harness.run_steps(2);
    let copied = viewer.copy_command_line();
    assert!(options.iter().all(|option| copied.contains(option)), "{copied}");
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
    viewer.wait_until("a note names --rotate", |app| {
        app.notes.iter().any(|(note, _)| note.contains("--rotate"))
    });

    viewer.harness.state_mut().request.setup.auto_rotate = true;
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
fn zooming_keeps_what_is_under_the_pointer() {
    let panel = Panel::load("B101EW05").unwrap();
    let placement = |camera: &ViewCamera| {
        camera.place_panel([900.0, 700.0], &panel, Default::default(), [1280.0, 800.0], 1.0)
    };
    let mut camera = ViewCamera::centered(ZoomMode::Fixed(2.0));
    let pointer = [701.0, 123.0];
    let before = placement(&camera);
    camera.zoom_about(&before, pointer, 5.5);
    assert_eq!(
        (placement(&camera).zoom, placement(&camera).pixel_at(pointer)),
        (11.0, before.pixel_at(pointer))
    );
}

#[test]
fn overlays_mark_missing_colors_and_merged_shades() {
    let marked = |overlay: Overlay, dither: Dither, [left, right]: [[u8; 3]; 2]| {
        let mut emulator = Emulator::new(
            &Panel::load("B101EW05").unwrap(),
            &Settings { dither, ..Settings::default() },
            Backend::Cpu,
        )
        .unwrap();
        emulator
            .hold(&Frame::from_fn(Size::new(1280, 800), |x, _| if x < 640 { left } else { right }))
            .unwrap();
        let mut picture = emulator.look(&View::default()).unwrap();
        OverlayRenderer::default().draw_into(overlay, &mut emulator, &View::default(), &mut picture).unwrap();
        (0..1280).filter(|&x| picture.pixel(x, 8) == [255.0, 0.0, 255.0]).collect::<Vec<_>>()
    };
    // sRGB's blue is far outside this panel's triangle, and a skin tone well inside.
    let hatched = marked(Overlay::Gamut, Dither::None, [[0, 0, 255], [200, 160, 140]]);
    assert!(hatched.len() == 160 && hatched.iter().all(|&x| x < 640));
    assert_eq!(marked(Overlay::Merged, Dither::None, [[100; 3], [103; 3]]), [639]);
    // These get the same 6-bit code, but are under 1 CIELAB unit apart in the source too, so nothing is lost.
    assert_eq!(marked(Overlay::Merged, Dither::None, [[100; 3], [101; 3]]), [0usize; 0]);
    assert_eq!(marked(Overlay::Merged, Dither::None, [[103; 3], [104; 3]]), [0usize; 0]);
    assert_eq!(marked(Overlay::Merged, Dither::Spatial, [[100; 3], [103; 3]]), [0usize; 0]);
}

#[test]
fn review_findings_are_outlined_for_the_current_angle() {
    let panel = Panel::load("B140XW03").unwrap();
    let mut renderer = OverlayRenderer::default();
    let mut emulator = Emulator::on_device(&panel, &Settings::default(), &ComputeDevice::Cpu).unwrap();
    let gray_on_white = |x, y| [if (100..160).contains(&x) && (50..70).contains(&y) { 138 } else { 255 }; 3];
    emulator.hold(&Frame::from_fn(panel.pixel_size(), gray_on_white)).unwrap();
    for (up, is_marked) in [(0.0, false), (15.0, true), (0.0, false)] {
        emulator.update_settings(&Settings { angle_deg: [0.0, up], ..Settings::default() }).unwrap();
        let marks = renderer.mask(Overlay::Review, &mut emulator, &View::default()).unwrap().unwrap();
        let is_on = |x: usize| marks[60 * panel.pixel_size().width + x];
        assert_eq!([90, 97, 130, 162].map(is_on), [false, is_marked, false, is_marked]);
    }
}

#[test]
fn a_small_panel_opens_without_stripes_and_the_chooser_searches() {
    let mut viewer = TestViewer::new("background = 'white'");
    assert_eq!(viewer.harness.state().layout.placements[0].zoom, 2.0);
    viewer.click("Model");
    assert!(viewer.harness.query_by_label("innolux,at070tn92").is_none());
    viewer.harness.event(egui::Event::Text("at070tn92".to_owned()));
    viewer.harness.run_steps(3);
    viewer.click("innolux,at070tn92");
    assert_eq!(viewer.harness.state().request.setup.panels[0].resolution(), [800, 480]);
}
