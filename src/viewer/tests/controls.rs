//! Tests that drive each control by its label, and check what it does to the picture and to the command line.

use super::support::TestViewer;
use crate::panel::Panel;
use crate::viewer::app::ViewerApp;
use crate::viewer::camera::{ViewCamera, ZoomMode};
use crate::viewer::overlay::Overlay;
use eframe::egui::{Key, Rect, Role, vec2};
use egui_kittest::kittest::Queryable;

const FOLDED_GROUPS: [&str; 3] = ["Content", "Eye and exposure", "Motion and signal"];

impl TestViewer {
    /// Opens the folded groups, unless `control` is there already.
    fn unfold(&mut self, control: &str) {
        if !self.has(control) {
            for group in FOLDED_GROUPS {
                self.click(group);
            }
        }
    }

    /// Chooses `value` in a drop-down list.
    pub fn choose(&mut self, control: &str, value: &str) {
        self.unfold(control);
        self.click(control);
        self.click(value);
    }

    /// Moves a slider.
    pub fn set_number(&mut self, control: &str, value: f64) {
        self.unfold(control);
        self.slide(control, value);
    }

    /// Ticks the checkbox that switches a slider on.
    pub fn tick(&mut self, control: &str) {
        self.unfold(control);
        self.click(control);
    }

    /// Enters a value in a number field that has no slider.
    fn enter_number(&mut self, control: &str, value: f64) {
        self.harness.get_by_role_and_label(Role::SpinButton, control).set_value_accesskit(value);
        self.harness.run_steps(3);
    }

    /// Runs the copied command line, and waits until the window shows the picture that it renders.
    #[track_caller]
    fn assert_command_line_renders_the_same(&mut self) {
        let copied = self.copy_command_line();
        // A shell splits the line, as it would for the user.
        let script = format!("printf '%s\\n' {copied}");
        let split = std::process::Command::new("sh").args(["-c", &script]).output().unwrap();
        let output = self.folder.path().join("copied.png");
        let words = String::from_utf8(split.stdout).unwrap();
        let words = words.lines().chain(["-o", output.to_str().unwrap()]).map(Into::into).collect::<Vec<_>>();
        assert_eq!(crate::cli::run_with(words), 0, "{copied}");
        let rendered = image::open(output).unwrap().into_rgb8();
        self.wait_until(&format!("the window shows the picture of {copied}"), |app| {
            let Some(Some(shown)) = app.textures.first() else { return false };
            let mut pixels = shown.pixels.pixels.iter().zip(rendered.pixels());
            shown.pixels.size == [rendered.width() as usize, rendered.height() as usize]
                && pixels.all(|(shown, rendered)| (0..3).all(|i| shown[i].abs_diff(rendered[i]) <= 1))
        });
    }
}

/// One thing that a user does with a control.
#[derive(Debug, Clone, Copy)]
enum Gesture {
    Click(&'static str),
    Choose(&'static str, &'static str),
    Tick(&'static str),
    Slide(&'static str, f64),
    Enter(&'static str, f64),
    Type(&'static str, &'static str),
}

/// Each gesture, and the option that it must add to the command line.
const GESTURES: &[(Gesture, &str)] = {
    use Gesture::{Choose, Click, Enter, Slide, Tick, Type};
    &[
        (Choose("Rotation", "Automatic"), "--rotate=auto"),
        (Choose("Rotation", "90° anticlockwise"), "--rotate=270"),
        (Choose("Panel sample", "Likely in practice"), "--corner=likely"),
        (Choose("Panel sample", "Worst allowed"), "--corner=worst"),
        (Slide("Brightness", 70.0), "--brightness=70"),
        (Click("From below"), "--angle=0,-30"),
        (Click("From left"), "--angle=-30,0"),
        (Click("From right"), "--angle=30,0"),
        (Click("From above"), "--angle=0,30"),
        (Enter("Degrees to the right", 5.0), "--angle=5,30"),
        (Enter("Degrees up", -8.0), "--angle=5,-8"),
        (Click("Daylight"), "--ambient=20000"),
        (Click("Shade"), "--ambient=5000"),
        (Click("Office"), "--ambient=500"),
        (Click("Home"), "--ambient=150"),
        (Slide("Ambient light", 80.0), "--ambient=80"),
        (Choose("Cover glass", "Glass with an air gap"), "--cover=air-gap"),
        (Click("Subpixels"), "--zoom=12"),
        (Enter("Zoom", 150.0), "--zoom=1.5"),
        (Choose("Scaling", "Fill and crop"), "--fit=cover"),
        (Choose("Scaling", "Do not scale"), "--fit=none"),
        (Click("White"), "--background=ffffff"),
        (Type("Background colour", "navy"), "--background=000080"),
        (Choose("Dither", "Changing pattern"), "--dither=temporal"),
        (Choose("Colour depth", "16 bits (RGB565)"), "--framebuffer=rgb565"),
        (Choose("Colour vision", "Green-blind (deutan)"), "--vision=deutan"),
        (Tick("Distance"), "--distance=500"),
        (Slide("Distance", 300.0), "--distance=300"),
        (Choose("Eye adapts to", "White in this view"), "--adapt=view"),
        (Slide("Exposure", -0.5), "--exposure=-0.5"),
        (Tick("Follow motion"), "--pursuit=8"),
        (Slide("Follow motion", -3.0), "--pursuit=-3"),
        (Slide("Temperature", 10.0), "--temperature=10"),
        (Tick("Refresh rate"), "--refresh=60"),
        (Slide("Refresh rate", 50.0), "--refresh=50"),
        (Tick("Backlight rate"), "--pwm=200"),
        (Slide("Backlight rate", 300.0), "--pwm=300"),
        (Choose("LVDS mapping", "VESA, 24 bits"), "--mapping=vesa-24"),
    ]
};

/// A viewer on a picture of 90x60 pixels with two ramps, which is smaller than the panel.
fn open_ramps() -> TestViewer {
    let folder = tempfile::tempdir().unwrap();
    let name = folder.path().join("ramps.png");
    image::RgbImage::from_fn(90, 60, |x, y| image::Rgb([2 * x as u8, 4 * y as u8, 90])).save(&name).unwrap();
    let mut viewer = TestViewer::open(folder, &name);
    viewer.wait_for_picture();
    viewer
}

#[test]
fn each_control_sets_its_option_and_the_picture_follows() {
    let mut viewer = open_ramps();
    let has_option = |viewer: &mut TestViewer, option: &str| {
        viewer.copy_command_line().split(' ').any(|word| word == option)
    };
    for &(gesture, option) in GESTURES {
        assert!(!has_option(&mut viewer, option), "{option} is there before {gesture:?}");
        match gesture {
            Gesture::Click(label) => viewer.click(label),
            Gesture::Choose(label, value) => viewer.choose(label, value),
            Gesture::Tick(label) => viewer.tick(label),
            Gesture::Slide(label, value) => viewer.set_number(label, value),
            Gesture::Type(label, text) => viewer.type_into(label, text),
            Gesture::Enter(label, value) => viewer.enter_number(label, value),
        }
        assert!(has_option(&mut viewer, option), "{gesture:?} gives {}", viewer.copy_command_line());
    }
    viewer.assert_command_line_renders_the_same();
    // This one comes last, because it hides what most of the others do.
    viewer.choose("Picture shows", "The levels in the panel");
    assert!(has_option(&mut viewer, "--stage=codes"));
    viewer.assert_command_line_renders_the_same();
}

#[test]
fn the_readout_shows_a_pixel_at_each_stage() {
    let mut viewer = TestViewer::new("background = '#ff0041'");
    viewer.choose("Dither", "None");
    viewer.wait_for_readout("source 255 0 65|6-bit code 63 0 16|lanes 0111111 0000000 1000100|");
    viewer.harness.get_by_label_contains("6-bit code 63 0 16");
}

#[test]
fn controls_change_the_light() {
    let mut viewer = TestViewer::new("background = 'white'");
    viewer.wait_for_readout("cd/m²  x 0.313  y 0.329");
    viewer.wait_for_luminance(200.0);
    viewer.set_number("Brightness", 50.0);
    viewer.wait_for_luminance(100.0);
    // 4.2% of 1000 lux over pi.
    viewer.set_number("Ambient light", 1000.0);
    viewer.wait_for_luminance(113.37);
    viewer.click("Dark");
    viewer.wait_for_luminance(100.0);
}

#[test]
fn the_eye_is_dragged_and_the_view_is_set() {
    let mut viewer = TestViewer::new("background = 'white'");
    let zoom = |viewer: &TestViewer| viewer.app().layout.placements[0].zoom;
    // A small panel opens below the zoom at which stripes show.
    assert_eq!(zoom(&viewer), 2.0);

    let pad = viewer.control("Eye position").rect();
    viewer.drag(pad.center(), pad.center() + vec2(0.25, 0.125) * pad.width());
    assert_eq!(viewer.app().request.setup.settings.angle_deg, [40.0, -20.0]);
    viewer.click("Head-on");
    assert_eq!(viewer.app().request.setup.settings.angle_deg, [0.0, 0.0]);

    viewer.click("1:1");
    assert_eq!(zoom(&viewer), 1.0);
    viewer.click("Fit");
    assert!(zoom(&viewer) >= 4.0);
    // The panel's pitch is 0.1875 mm.
    viewer.click("True size");
    assert!((zoom(&viewer) - 0.1875 * 100.0 / 25.4).abs() < 1e-4);
    viewer.enter_number("Your monitor", 200.0);
    assert!((zoom(&viewer) - 0.1875 * 200.0 / 25.4).abs() < 1e-4);

    viewer.click("Split with the source");
    assert!(viewer.copy_command_line().ends_with("--compare"));
    viewer.choose("Marks", "Out-of-gamut colours");
    assert_eq!(viewer.app().request.overlay, Overlay::Gamut);
    viewer.harness.key_press(Key::C);
    viewer.harness.run_steps(2);
    assert!(!viewer.has("Eye position"));
}

#[test]
fn turning_the_panel_shows_all_of_it_without_a_restart() {
    let mut viewer = open_ramps();
    let shows = |app: &ViewerApp, size: [usize; 2]| {
        let crop = app.textures.iter().flatten().next().and_then(|shown| shown.view.crop);
        app.failure.is_none() && crop.is_some_and(|crop| crop.size == size)
    };
    // Only a corner of the panel is in view.
    viewer.app_mut().view_state.camera = ViewCamera { zoom: ZoomMode::Fit([0.2; 2]), center: [0.9, 0.1] };
    viewer.choose("Rotation", "90° clockwise");
    viewer.wait_until("the whole panel is portrait", |app| shows(app, [120, 200]));
    viewer.choose("Rotation", "Automatic");
    viewer.wait_until("it is landscape like the content", |app| shows(app, [200, 120]));
}

#[test]
fn a_panel_without_lvds_follows_each_change_of_the_mapping() {
    let mut viewer = open_ramps();
    viewer.click("Change");
    viewer.pick_panel("JC4827B043N");
    viewer.click("1:1");
    for mapping in ["JEIDA, 18 bits", "VESA, 24 bits"] {
        viewer.choose("LVDS mapping", mapping);
        viewer.assert_command_line_renders_the_same();
    }
    viewer.choose("LVDS mapping", "As the panel expects");
    assert_eq!(viewer.app().request.setup.panels, [Panel::load("JC4827B043N").unwrap()]);
}

#[test]
fn the_common_controls_fit_in_720_pixels_and_none_is_too_wide() {
    let mut viewer = TestViewer::new("background = 'white'");
    let window = viewer.harness.ctx.content_rect();
    assert_eq!(window.size(), vec2(1280.0, 720.0));
    viewer.click("True size");
    let rect_of = |viewer: &TestViewer, label: &str| viewer.control(label).rect();
    for label in ["Add a panel to compare", "From right", "Daylight", "Your monitor", "Motion and signal"] {
        assert!(window.contains_rect(rect_of(&viewer, label)), "{label}");
    }
    // Nothing has scrolled, and nothing covers the last group.
    viewer.control("Motion and signal").click();
    viewer.harness.run_steps(3);
    assert!(viewer.has("LVDS mapping"));

    viewer.click("Content");
    viewer.click("Eye and exposure");
    viewer.tick("Backlight rate");
    viewer.set_number("Backlight rate", 50_000.0);
    viewer.set_number("Ambient light", 100_000.0);
    viewer.set_number("Exposure", -3.5);
    let right_edge = rect_of(&viewer, "Add a panel to compare").right();
    assert!(right_edge < window.right());
    for role in [Role::ComboBox, Role::SpinButton] {
        let too_wide: Vec<Rect> = viewer
            .harness
            .get_all_by_role(role)
            .map(|node| node.rect())
            .filter(|rect| rect.right() > right_edge + 1.0)
            .collect();
        assert!(too_wide.is_empty(), "{role:?}: {too_wide:?} passes {right_edge}");
    }
}

#[test]
fn the_copied_command_line_renders_the_same_moment_and_crop() {
    let mut viewer =
        TestViewer::new("[[layer]]\ncolors = ['navy', 'orange']\n[[layer]]\nwidth = 9\nspeed = [200, 0]");
    viewer.click("Pause");
    viewer.choose("Panel sample", "Worst allowed");
    viewer.choose("Dither", "Changing pattern");
    viewer.tick("Distance");
    viewer.set_number("Brightness", 70.0);
    viewer.slide("Position", 1.5);
    for key in [Key::OpenBracket, Key::Period, Key::Plus] {
        viewer.harness.key_press(key);
    }
    let center = viewer.picture_center();
    viewer.drag(center, center + vec2(-130.0, 20.0));
    viewer.wait_until("the frame is exact", |app| app.position.frame == 181 && app.position.is_exact);
    viewer.assert_command_line_renders_the_same();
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
