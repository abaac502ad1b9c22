//! Tests of `--rotate auto`, `--adapt`, `--cover`, `--vision` and named ambient levels on the command line.

use crate::support::*;
use crate::xvnc::Xvnc;
use image::ImageEncoder;
use panelemu::{Adaptation, Backend, Cover, Emulator, Settings, View, Vision};

/// The size of `small.toml`, and the same size turned by 90 degrees.
const LANDSCAPE: (u32, u32) = (64, 48);
const PORTRAIT: (u32, u32) = (48, 64);

/// A workspace with `wide.png` and `tall.png`, which fit `small.toml` upright and turned.
fn workspace_with_pictures() -> Workspace {
    let workspace = Workspace::new();
    workspace.png("wide.png", LANDSCAPE.into(), noise);
    workspace.png("tall.png", PORTRAIT.into(), noise);
    workspace
}

fn write_svg(workspace: &Workspace, name: &str, size: &str) {
    let svg = format!(
        "<svg xmlns='http://www.w3.org/2000/svg' {size}><rect width='9' height='9' fill='red'/></svg>"
    );
    workspace.write(name, svg);
}

/// EXIF data with only the tag that turns a picture by 90 degrees.
fn quarter_turn_exif() -> Vec<u8> {
    b"II*\0\x08\0\0\0\x01\0\x12\x01\x03\0\x01\0\0\0\x06\0\0\0\0\0\0\0".to_vec()
}

#[test]
fn auto_rotation_follows_the_upright_size_of_every_kind_of_picture() {
    let workspace = workspace_with_pictures();
    workspace.png("square.png", [30, 30], noise);
    workspace.sh("cp tall.png f1.png; cp tall.png f2.png; head -c 9216 /dev/zero > dump");
    workspace.sh("convert -size 20x30 xc:red xc:blue tall.gif");
    workspace.sh("panelemu -m small.toml tall.png --rotate 90 -o capture.lvds");
    write_svg(&workspace, "tall.svg", "width='20' height='30'");
    write_svg(&workspace, "tiny.svg", "viewBox='0 0 0.8 1.2'");
    write_svg(&workspace, "wide.svg", "width='30' height='20' viewBox='0 0 10 90'");
    let mut jpeg =
        image::codecs::jpeg::JpegEncoder::new(std::fs::File::create(workspace.path("exif.jpg")).unwrap());
    jpeg.set_exif_metadata(quarter_turn_exif()).unwrap();
    jpeg.write_image(&workspace.picture("wide.png"), 64, 48, image::ExtendedColorType::Rgb8).unwrap();
    for (input, size) in [
        ("wide.png", LANDSCAPE),
        ("tall.png", PORTRAIT),
        ("square.png", LANDSCAPE),
        ("exif.jpg", PORTRAIT),
        ("tall.gif", PORTRAIT),
        ("f%d.png", PORTRAIT),
        ("tall.svg", PORTRAIT),
        ("tiny.svg", PORTRAIT),
        ("wide.svg", LANDSCAPE),
        ("dump --raw rgb24:48x64", PORTRAIT),
        ("dump --raw rgb24", LANDSCAPE),
        ("- < tall.png", PORTRAIT),
        ("scene:bars", LANDSCAPE),
        ("capture.lvds", LANDSCAPE),
    ] {
        assert_eq!(workspace.source(&format!("--rotate auto {input}")).dimensions(), size, "{input}");
    }
}

#[test]
fn auto_rotation_follows_the_display_size_of_a_video() {
    let workspace = Workspace::new();
    workspace.ffmpeg("-f lavfi -i testsrc2=s=64x48:d=0.1 wide.mp4");
    workspace.ffmpeg("-f lavfi -i testsrc2=s=48x64:d=0.1 tall.mp4");
    workspace.ffmpeg("-i tall.mp4 -vf setsar=2 wide-pixels.mp4");
    // The track's matrix is set by hand, because ffmpeg's options for it differ between releases.
    for (name, matrix) in
        [("left.mp4", [0, -1, 0, 1, 0]), ("right.mp4", [0, 1, 0, -1, 0]), ("half.mp4", [-1, 0, 0, 0, -1])]
    {
        let mut bytes = workspace.read("wide.mp4");
        let start = bytes.windows(4).position(|word| word == b"tkhd").unwrap() + 44;
        bytes
            .splice(start..start + 20, matrix.into_iter().flat_map(|value: i32| (value << 16).to_be_bytes()));
        workspace.write(name, bytes);
    }
    for (input, size) in [
        ("wide.mp4", LANDSCAPE),
        ("tall.mp4", PORTRAIT),
        ("wide-pixels.mp4", LANDSCAPE),
        ("left.mp4", PORTRAIT),
        ("right.mp4", PORTRAIT),
        ("half.mp4", LANDSCAPE),
    ] {
        assert_eq!(workspace.source(&format!("--rotate auto {input}")).dimensions(), size, "{input}");
    }
}

#[test]
fn auto_rotation_follows_a_live_screen() {
    let workspace = workspace_with_pictures();
    let server = Xvnc::start(PORTRAIT.into(), "");
    server.paint(PORTRAIT.into(), noise);
    assert!(
        workspace.source(&format!("{} --rotate auto", server.address())) == workspace.picture("tall.png")
    );
}

#[test]
fn each_panel_is_turned_on_its_own() {
    let workspace = workspace_with_pictures();
    workspace.panel("portrait.toml", VA, [48, 64], "");
    workspace.panel("square.toml", VA, [50, 50], "");
    let render = |arguments: &str| workspace.render(&format!("{arguments} --angle 0,-40"));
    assert!(
        render("-m portrait.toml wide.png --rotate auto") == render("-m portrait.toml wide.png --rotate 90")
    );
    assert!(
        render("-m square.toml tall.png --zoom 3 --rotate AUTO")
            == render("-m square.toml tall.png --zoom 3")
    );

    // Both panels show the content pixel for pixel, below their labels.
    let both = render("-m small.toml -m portrait.toml tall.png --rotate auto --stage source");
    for left in [0, both.width() - 48] {
        let tile = image::imageops::crop_imm(&both, left, both.height() - 64, 48, 64).to_image();
        assert!(tile == workspace.picture("tall.png"), "{left}");
    }
}

#[test]
fn each_input_of_a_batch_decides_the_rotation() {
    let workspace = workspace_with_pictures();
    workspace.panel("tn.toml", TN[0], [64, 48], "name = 'tn'");
    // There are more inputs than workers, so emulators are turned back and forth.
    workspace.sh("mkdir in; for i in 1 3 4 7; do cp tall.png in/$i.png; done; for i in 2 5 6; do cp wide.png in/$i.png; done");
    for backend in BACKEND_NAMES {
        let options = format!("-m tn.toml --angle 0,-30 --distance 50 --zoom 3 --backend {backend}");
        workspace.sh(&format!("panelemu {options} in --rotate auto -o {backend}/"));
        let turned = workspace.render(&format!("{options} tall.png --rotate 90"));
        let upright = workspace.render(&format!("{options} wide.png"));
        for number in 1..=7 {
            let expected = if [2, 5, 6].contains(&number) { &upright } else { &turned };
            assert!(
                workspace.picture(&format!("{backend}/{number}.tn.png")) == *expected,
                "{backend} {number}"
            );
        }
    }
}

#[test]
fn a_crop_is_checked_against_the_turned_panel() {
    let workspace = workspace_with_pictures();
    let line = "panelemu -m small.toml --rotate auto --crop 10x10+0+50";
    workspace.sh(&format!(
        "{line} tall.png -o one.png && cp tall.png again.png && {line} tall.png again.png -o out/"
    ));
    assert_eq!(workspace.picture("one.png").dimensions(), (10, 10));
    workspace.refused(&format!("{line} wide.png -o one.png"), &["--crop", "64x48"]);
    workspace.refused(&format!("{line} tall.png --crop 10x10+50+0 -o one.png"), &["--crop", "48x64"]);
}

#[test]
fn content_of_the_turned_size_gets_a_note() {
    let workspace = workspace_with_pictures();
    workspace.png("other.png", [24, 32], noise);
    workspace.sh("cp tall.png again.png");
    write_svg(&workspace, "tall.svg", "width='48' height='64'");
    for (arguments, expected) in [
        ("tall.png -o out.png", 1),
        ("tall.svg -o out.png", 1),
        ("tall.png --rotate 180 -o out.png", 1),
        ("tall.png again.png -o out/", 1),
        ("review tall.png --angle 0,0", 1),
        ("faults tall.png -o out.png", 1),
        ("tall.png --rotate 90 -o out.png", 0),
        ("tall.png --rotate 270 -o out.png", 0),
        ("tall.png --rotate auto -o out.png", 0),
        ("review tall.png --angle 0,0 --rotate auto", 0),
        ("wide.png -o out.png", 0),
        ("other.png -o out.png", 0),
    ] {
        let notes = text(&workspace.try_sh(&format!("panelemu {arguments} -m small.toml")).stderr);
        assert!(notes.lines().all(|line| line.starts_with("note: ")), "{arguments}: {notes}");
        assert_eq!(notes.matches("--rotate").count(), expected, "{arguments}: {notes}");
    }
}

#[test]
fn a_contact_sheet_takes_the_rotation_and_the_vision() {
    let workspace = workspace_with_pictures();
    let sheet = |options: &str| workspace.render(&format!("faults -m small.toml tall.png {options}"));
    let turned = sheet("--rotate auto");
    assert!(turned == sheet("--rotate 90") && turned.width() < sheet("").width());
    assert!(turned != sheet("--rotate auto --vision protan"));
}

/// Writes a white screen with a block of grey that is hard to read from some angles.
fn write_screen(workspace: &Workspace, name: &str, size: (u32, u32)) {
    let is_in_block = |x, y| (10..40).contains(&x) && (20..30).contains(&y);
    workspace.png(name, size.into(), |x, y| [if is_in_block(x, y) { 138 } else { 255 }; 3]);
}

#[test]
fn a_review_turns_the_panel_for_each_input() {
    let workspace = Workspace::new();
    workspace.panel("tn.toml", TN[3], [64, 48], "");
    write_screen(&workspace, "wide.png", LANDSCAPE);
    write_screen(&workspace, "tall.png", PORTRAIT);
    let findings = |arguments: &str, input: &str| {
        let (review, _) = workspace.json(&format!("review -m tn.toml {arguments} --angle 0,25 --angle 25,0"));
        let all = review["findings"].as_array().unwrap();
        all.iter().filter(|finding| finding["input"] == input).cloned().collect::<Vec<_>>()
    };
    for (input, degrees) in [("wide.png", 0), ("tall.png", 90)] {
        let expected = findings(&format!("{input} --rotate {degrees}"), input);
        assert!(!expected.is_empty(), "{input}");
        assert_eq!(findings("wide.png tall.png --rotate auto -o report.html", input), expected);
        assert_eq!(findings("tall.png wide.png --rotate auto", input), expected);
    }
}

#[test]
fn a_review_takes_a_cover_a_vision_and_a_temperature() {
    let workspace = Workspace::new();
    for (name, color, background) in [("gray.toml", "#8a8a8a", "white"), ("red.toml", "red", "black")] {
        let layer = format!("text = 'Heat', x = 6, y = 12, size = 20, bold = true, color = '{color}'");
        workspace.write(name, format!("background = '{background}'\nlayer = [{{ {layer} }}]"));
    }
    let ratio = |arguments: &str| {
        let (review, _) = workspace.json(&format!("review -m small.toml {arguments}"));
        review["findings"][0]["panel_ratio"].as_f64().unwrap_or_else(|| panic!("{arguments}: {review}"))
    };
    assert!(ratio("gray.toml --ambient daylight --cover bonded") < ratio("gray.toml --ambient daylight"));
    // Without red cones, red looks darker.
    assert!(ratio("red.toml --ambient daylight --vision protan") < ratio("red.toml --ambient daylight"));
    assert!(ratio("gray.toml --ambient daylight --temperature -5") > 1.0);
    workspace.refused("panelemu review -m small.toml gray.toml --temperature -300", &["--temperature"]);
}

#[test]
fn ambient_levels_have_names_in_any_letter_case() {
    let workspace = Workspace::new();
    write_screen(&workspace, "gray.png", LANDSCAPE);
    let (review, _) = workspace.json("review -m small.toml gray.png --ambient dark --ambient Home --ambient OFFICE --ambient shade --ambient daylight");
    let (by_number, _) = workspace.json("review -m small.toml gray.png --ambient 0 --ambient 150 --ambient 500 --ambient 5000 --ambient 20000");
    assert_eq!(review, by_number);

    let render = |level: &str| workspace.render(&format!("-m small.toml gray.png --ambient {level}"));
    assert!(render("Shade") == render("5000") && render("shade") != render("dark"));
    workspace.refused("panelemu -m small.toml gray.png --ambient sunny", &["--ambient", "office (500)"]);
}

#[test]
fn the_options_give_the_same_picture_as_the_library() {
    let workspace = workspace_with_pictures();
    let panel = workspace.panel("tinted.toml", VA, [64, 48], "white = [0.29, 0.34]\ncover = 'bonded'");
    let mut pictures = Vec::new();
    for (options, cover, adaptation, vision) in [
        ("", None, Adaptation::HeadOn, Vision::Normal),
        ("--cover none", Some(Cover::None), Adaptation::HeadOn, Vision::Normal),
        ("--cover Air-Gap", Some(Cover::AirGap), Adaptation::HeadOn, Vision::Normal),
        ("--adapt view", None, Adaptation::View, Vision::Normal),
        ("--adapt none", None, Adaptation::None, Vision::Normal),
        ("--vision tritan", None, Adaptation::HeadOn, Vision::Tritan),
    ] {
        let mut settings = Settings::default().with_ambient_lux(500.0).with_angle_deg([40.0, 0.0]);
        settings.cover = cover;
        let mut view = View::default();
        view.adaptation = adaptation;
        view.vision = vision;
        let mut emulator = Emulator::new(&panel, &settings, Backend::Cpu).unwrap();
        emulator.hold(&frame([64, 48], |x, y| noise(x as u32, y as u32))).unwrap();
        let expected = emulator.look(&view).unwrap();

        let rendered = workspace.render(&format!(
            "-m tinted.toml wide.png --ambient office --angle 40,0 --backend cpu {options}"
        ));
        let is_expected = |(x, y, pixel): (u32, u32, &image::Rgb<u8>)| {
            pixel.0.map(f32::from) == expected.pixel(x as usize, y as usize)
        };
        assert!(rendered.enumerate_pixels().all(is_expected), "{options}");
        assert!(!pictures.contains(&rendered), "{options} has no effect");
        pictures.push(rendered);
    }
}

#[test]
fn an_export_follows_an_option_or_says_that_it_does_not() {
    let workspace = Workspace::new();
    let options = ["--cover resistive", "--adapt none", "--vision deutan"];
    for (name, conditions, followed) in [
        ("panel.cube", "--ambient office", [true; 3]),
        ("panel.icc", "--ambient office", [true, false, false]),
        ("panel.dtsi", "", [false; 3]),
    ] {
        let export = |option: &str| {
            let notes =
                workspace.notes(&format!("panelemu export -m small.toml {conditions} {option} -o {name}"));
            (workspace.read(name), notes)
        };
        let (plain, _) = export("");
        for (option, is_followed) in options.into_iter().zip(followed) {
            let (bytes, notes) = export(option);
            assert_eq!(bytes != plain, is_followed, "{name} {option}");
            let option_name = option.split(' ').next().unwrap();
            assert_eq!(
                notes.contains(&format!("{option_name} has no effect")),
                !is_followed,
                "{name}: {notes}"
            );
        }
    }
}

#[test]
fn measure_takes_no_cover() {
    Workspace::new().refused("panelemu measure -m small.toml --cover bonded", &["--cover"]);
}
