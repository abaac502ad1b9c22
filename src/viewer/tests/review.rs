//! Tests of the review pane, of the marks on the picture, and of the split with the source.

use super::support::TestViewer;
use crate::emulator::frame::Frame;
use crate::emulator::settings::{Backend, Dither, Settings, View, Vision};
use crate::emulator::{ComputeDevice, Emulator};
use crate::panel::Panel;
use crate::support::geometry::Size;
use crate::viewer::frame_reviewer::FrameReviewer;
use crate::viewer::overlay::{Overlay, OverlayRenderer};
use eframe::egui::{Key, vec2};
use egui_kittest::kittest::Queryable;

/// A scene with one label in each colour, on white. The first label is 6 pixels from the top, and each of the
/// others is 28 pixels lower.
pub fn labels_on_white(colors: &[&str]) -> String {
    let mut scene = "background = 'white'\n".to_owned();
    for (index, (text, color)) in
        ["HELLO 12", "FUEL 34", "LEVEL 56", "TEMP 78"].iter().zip(colors).enumerate()
    {
        let y = 6 + 28 * index;
        scene += &format!(
            "[[layer]]\ntext = '{text}'\nx = 30\ny = {y}\nsize = 22\nbold = true\ncolor = '{color}'\n"
        );
    }
    scene
}

/// Four labels that are all readable in the dark, with the review open.
fn four_labels() -> TestViewer {
    let mut viewer = TestViewer::new(&labels_on_white(&["black", "#666666", "#8a8a8a", "#8a8a8a"]));
    viewer.click("Review");
    viewer.wait_for_label("4 of 4 labels are readable.");
    viewer
}

/// The contrast of a grey on white in the shade, by the datasheet: 200 cd/m2, a gamma of 2.2, and a reflection
/// of 4.2% of 5000 lux.
fn contrast_in_the_shade(gray: u8) -> f64 {
    let reflected = 0.042 * 5000.0 / std::f64::consts::PI;
    (200.0 + reflected) / (200.0 * (f64::from(gray) / 255.0).powf(2.2) + reflected)
}

#[test]
fn findings_are_listed_worst_first_with_their_ratios_and_a_suggestion_to_copy() {
    let mut viewer = four_labels();
    assert!(!viewer.has("Finding 1"));
    viewer.click("Shade");
    viewer.wait_for_label("1 of 4 labels are readable.");
    viewer.wait_for_label("5000 lux");
    viewer.harness.get_by_label("2 labels");
    // The source's ratios are WCAG 2's.
    for (number, gray, source_ratio) in [(1, 0x8a, "3.45"), (2, 0x66, "5.74")] {
        let card = viewer.control(&format!("Finding {number}")).rect();
        let colors = format!("#{gray:02x}{gray:02x}{gray:02x} on #ffffff");
        assert!(card.contains_rect(viewer.harness.get_by_label(&colors).rect()));
        let source = format!("({source_ratio} in the source)");
        let ratios = viewer.harness.get_by_label_contains(&source);
        assert!(card.contains_rect(ratios.rect()));
        let panel_ratio: f64 = ratios.value().unwrap().split(' ').nth(1).unwrap().parse().unwrap();
        assert!((panel_ratio - contrast_in_the_shade(gray)).abs() < 0.03, "{panel_ratio}");
    }

    let copied = viewer.copied_text("Copy the suggestion of finding 1");
    let suggested_gray = u8::from_str_radix(&copied[1..3], 16).unwrap();
    assert!((3.0..3.3).contains(&contrast_in_the_shade(suggested_gray)), "{copied}");
    let fixed = labels_on_white(&["black", &copied, &copied, &copied]);
    std::fs::write(viewer.folder.path().join("fixed.toml"), fixed).unwrap();
    viewer.drop_files(&["fixed.toml"]);
    viewer.wait_for_label("4 of 4 labels are readable.");
    assert!(!viewer.has("Box 1"));
}

#[test]
fn choosing_a_finding_zooms_to_each_of_its_numbered_boxes() {
    let mut viewer = four_labels();
    viewer.click("Shade");
    viewer.wait_for_label("Box 2");
    assert_eq!(viewer.harness.query_all_by_label("Box 1").count(), 2);
    let zoom = |viewer: &TestViewer| viewer.app().layout.placements[0].zoom;
    let initial_zoom = zoom(&viewer);

    // The middle of a label's capitals is about 13 pixels below the top of its layer.
    for (number, layer_top) in [(2, 34.0), (1, 62.0), (1, 90.0), (1, 62.0)] {
        viewer.click(&format!("Finding {number}"));
        let layout = &viewer.app().layout;
        let middle = layout.viewport_rect(0).unwrap().center();
        let [x, y] = layout.panel_position_at(0, middle).unwrap();
        assert!((65.0..85.0).contains(&x) && (y - layer_top - 13.0).abs() < 3.0, "{x} {y}");
        let label = format!("Box {number}");
        assert!(
            viewer.harness.query_all_by_label(&label).any(|node| node.rect().center().distance(middle) < 3.0)
        );
        assert!(zoom(&viewer) > initial_zoom);
    }
    viewer.click("Zoom out");
    assert_eq!(zoom(&viewer), initial_zoom);
}

#[test]
fn the_review_follows_the_eye_and_closes_by_its_key_or_its_button() {
    let mut viewer = four_labels();
    let pad = viewer.control("Eye position").rect();
    viewer.drag(pad.center(), pad.center() - vec2(0.0, 0.25 * pad.height()));
    viewer.wait_for_label("0 of 4 labels are readable.");
    viewer.wait_for_label("The screen is washed out");
    viewer.click("Head-on");
    viewer.wait_for_label("4 of 4 labels are readable.");

    viewer.click("Close the review");
    assert!(viewer.harness.query_by_label_contains("4 of 4").is_none());
    viewer.harness.key_press(Key::R);
    viewer.wait_for_label("4 of 4 labels are readable.");
    viewer.harness.key_press(Key::R);
    viewer.harness.run_steps(3);
    assert!(viewer.harness.query_by_label_contains("4 of 4").is_none());
}

#[test]
fn each_panel_has_its_own_review() {
    let mut viewer = four_labels();
    let setup = &mut viewer.app_mut().request.setup;
    let mut bright = setup.panels[0].clone();
    bright.spec.white_nits.typ = Some(2000.0);
    setup.panels.insert(0, bright);
    setup.settings.ambient_lux = 5000.0;
    viewer.wait_for_label("1 of 4 labels are readable.");
    viewer.harness.get_by_label("4 of 4 labels are readable.");
    let second_panel = viewer.app().layout.viewport_rect(1).unwrap();
    assert!(second_panel.contains_rect(viewer.harness.get_by_label("Box 2").rect()));
}

#[test]
fn neither_a_screen_without_text_nor_text_that_is_faint_in_the_source_is_called_readable() {
    let mut viewer = TestViewer::new("background = 'white'");
    viewer.click("Review");
    viewer.wait_for_label("No text was found");
    assert!(viewer.harness.query_by_label_contains("readable").is_none());

    std::fs::write(viewer.folder.path().join("faint.toml"), labels_on_white(&["#aaaaaa"])).unwrap();
    viewer.drop_files(&["faint.toml"]);
    viewer.wait_for_label("0 of 1 label is readable.");
    viewer.wait_for_label("Already too faint in the source: 1 label.");
}

#[test]
fn the_review_follows_a_video_while_it_plays() {
    let blinking = labels_on_white(&["black", "black"]) + "blink = 2\n";
    let mut viewer = TestViewer::new(&format!("duration = 2\n{blinking}"));
    viewer.click("Review");
    for verdict in ["2 of 2 labels", "1 of 1 label", "2 of 2 labels"] {
        viewer.wait_for_label(verdict);
    }
    assert!(viewer.app().request.playing);
}

#[test]
fn a_frame_is_searched_once_and_judged_for_each_view() {
    let mut panel = Panel::load("B116XW03").unwrap();
    panel.spec.resolution = [200, 120];
    let button = |x, y| [if (100..160).contains(&x) && (50..70).contains(&y) { 138 } else { 255 }; 3];
    let frame = Frame::from_fn(panel.pixel_size(), button);
    let mut reviewer = FrameReviewer::new(&panel);
    for (ambient_lux, brightness_percent, vision, findings) in [
        (0.0, 100.0, Vision::Normal, 0),
        (5000.0, 100.0, Vision::Normal, 1),
        (500.0, 100.0, Vision::Deutan, 0),
        (500.0, 10.0, Vision::Deutan, 1),
    ] {
        let settings = Settings { ambient_lux, brightness_percent, ..Settings::default() };
        assert_eq!(reviewer.review(&frame, &settings, vision).unwrap().findings.len(), findings);
    }
    assert_eq!(reviewer.search_count, 1);
    let blank = Frame::from_fn(panel.pixel_size(), |_, _| [255; 3]);
    let in_the_shade = Settings { ambient_lux: 5000.0, ..Settings::default() };
    assert!(reviewer.review(&blank, &in_the_shade, Vision::Normal).unwrap().findings.is_empty());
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
fn findings_are_outlined_in_a_saved_picture_for_the_current_angle() {
    let panel = Panel::load("B140XW03").unwrap();
    let mut renderer = OverlayRenderer::default();
    let mut emulator = Emulator::on_device(&panel, &Settings::default(), &ComputeDevice::Cpu).unwrap();
    let gray_on_white = |x, y| [if (100..160).contains(&x) && (50..70).contains(&y) { 138 } else { 255 }; 3];
    emulator.hold(&Frame::from_fn(panel.pixel_size(), gray_on_white)).unwrap();
    for (up, is_marked) in [(0.0, false), (15.0, true), (0.0, false)] {
        emulator.update_settings(&Settings { angle_deg: [0.0, up], ..Settings::default() }).unwrap();
        let mut picture = emulator.look(&View::default()).unwrap();
        renderer.draw_into(Overlay::Review, &mut emulator, &View::default(), &mut picture).unwrap();
        let is_on = |x: usize| picture.pixel(x, 60) == [255.0, 0.0, 255.0];
        assert_eq!([90, 97, 130, 162].map(is_on), [false, is_marked, false, is_marked]);
    }
}

#[test]
fn the_split_is_dragged_and_a_held_key_shows_the_source() {
    let mut viewer = TestViewer::new("background = 'white'");
    viewer.click("Split with the source");
    viewer.wait_until("it is split", |app| (app.layout.split_fractions[0] - 0.5).abs() < 0.01);
    // The picture starts 400 pixels wide.
    let middle = viewer.picture_center();
    viewer.drag(middle, middle - vec2(100.0, 0.0));
    assert!((viewer.app().layout.split_fractions[0] - 0.25).abs() < 0.01);
    viewer.harness.key_down(Key::O);
    viewer.wait_until("the source fills it", |app| app.layout.split_fractions[0] == 1.0);
}
