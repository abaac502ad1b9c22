//! Tests of subpixel stripes, zoom, crop and rotation.

use crate::support::*;
use panelemu::{Crop, Emulator, Encoding, Panel, Picture, Rotation, View};

fn linear_view(zoom: f64, crop: Crop) -> View {
    View::default().with_encoding(Encoding::Linear).with_zoom(zoom).with_crop(crop)
}

fn mean_nits(picture: &Picture) -> f64 {
    let [width, height] = picture.size();
    (0..width * height).map(|i| nits(picture, i % width, i / width)).sum::<f64>() / (width * height) as f64
}

#[test]
fn stripes_are_in_each_panels_order_and_red_stays_red() {
    for ((model, red_column), backend) in
        ALL.into_iter().zip([0, 0, 2, 2, 2]).flat_map(|panel| BACKENDS.map(|backend| (panel, backend)))
    {
        let mut emulator = Emulator::new(&Panel::load(model).unwrap(), &settings(|_| {}), backend).unwrap();
        emulator.hold(&frame(emulator.size(), |_, _| [255, 0, 0])).unwrap();
        let pixel = emulator.look(&linear_view(3.0, Crop::new([5, 5], [1, 1]))).unwrap();
        let [red, green, blue] = pixel.pixel(red_column, 1);
        assert!(red > 5.0 * green && red > 5.0 * blue);
        assert!(
            (0..3)
                .filter(|&x| x != red_column)
                .all(|x| nits(&pixel, x, 1) < 0.05 * nits(&pixel, red_column, 1))
        );
    }
}

#[test]
fn mean_light_is_the_same_at_every_zoom() {
    for (model, backend) in [VA, TN[3]].into_iter().flat_map(|model| BACKENDS.map(|backend| (model, backend)))
    {
        let mut emulator = Emulator::new(&Panel::load(model).unwrap(), &settings(|_| {}), backend).unwrap();
        emulator.hold(&frame(emulator.size(), |x, y| noise(x as u32, y as u32))).unwrap();
        let mut at = |zoom: f64| {
            mean_nits(&emulator.look(&linear_view(zoom, Crop::new([31, 17], [101, 75]))).unwrap())
        };
        let plain = at(1.0);
        for zoom in [0.5, 1.5, 3.0, 4.5, 7.25] {
            assert_near(at(zoom) / plain, 1.0, 0.01);
        }
    }
}

#[test]
fn stripes_cause_no_moire() {
    let mut emulator = Emulator::new(&Panel::load(VA).unwrap(), &settings(|_| {}), BACKENDS[0]).unwrap();
    emulator.hold(&frame(emulator.size(), |_, _| [255; 3])).unwrap();
    for zoom in [3.05, 4.05, 5.95, 7.05] {
        let white = emulator.look(&linear_view(zoom, Crop::new([0, 0], [200, 20]))).unwrap();
        // A Gaussian blur that is wider than a panel pixel removes the stripes, and leaves only the moire.
        let blurred = |center: usize| {
            let weights = (0..81).map(|i| (-((i as f64 - 40.0) / (1.5 * zoom)).powi(2) / 2.0).exp());
            weights.zip(center - 40..).map(|(weight, x)| weight * nits(&white, x, 9)).sum::<f64>()
        };
        for x in 50..500 {
            assert_near(blurred(x) / blurred(50), 1.0, 0.003);
        }
    }
}

#[test]
fn white_just_fits_with_and_without_stripes() {
    let workspace = Workspace::new();
    workspace.png("white.png", [64, 48], |_, _| [255; 3]);
    for zoom in [1.0, 3.0, 4.5, 12.0] {
        let brightest = |ev: f64| {
            *workspace
                .render(&format!("-m small.toml white.png --zoom {zoom} --exposure {ev}"))
                .iter()
                .max()
                .unwrap()
        };
        assert!(brightest(0.0) >= 254);
        // Half the light is 188 in sRGB, so nothing was clipped.
        assert_near(brightest(-1.0).into(), 188.0, 1.0);
    }
}

#[test]
fn a_whole_panel_renders_at_zoom_six() {
    let workspace = Workspace::new();
    let [cpu, gpu] = BACKEND_NAMES
        .map(|backend| workspace.render(&format!("-m B116XW03 scene:demo --zoom 6 --backend {backend}")));
    assert_eq!(gpu.dimensions(), (8196, 4608));
    assert!(difference(&cpu, &gpu).1 <= 1);
}

#[test]
fn a_rotated_panel_keeps_content_upright_and_rotates_its_optics() {
    let workspace = Workspace::new();
    let upright = workspace.png("tall.png", [48, 64], |x, y| noise(x, y).map(|value| widen(value >> 2)));
    for degrees in [90, 270] {
        assert_eq!(
            workspace
                .render(&format!("-m small.toml tall.png --rotate {degrees} --dither none --stage codes")),
            upright
        );
    }
    let panel = workspace.panel("tn.toml", TN[1], [64, 48], "");
    let gray = |rotation, angle| {
        nits(
            &light(
                &panel,
                &settings(|_| {}).with_rotation(rotation).with_angle_deg(angle),
                BACKENDS[0],
                |_, _| [128; 3],
            ),
            9,
            9,
        )
    };
    // Turned clockwise, the panel's top is on the right.
    assert_near(gray(Rotation::Quarter, [20.0, 0.0]), gray(Rotation::None, [0.0, 20.0]), 0.01);
    assert_near(gray(Rotation::Half, [0.0, -20.0]), gray(Rotation::None, [0.0, 20.0]), 0.01);
    workspace.png("red.png", [48, 64], |x, y| if (x, y) == (3, 7) { [255, 0, 0] } else { [0; 3] });
    let stripes = workspace.render("-m small.toml red.png --rotate 90 --zoom 3 --crop 1x1+3+7");
    assert!(stripes[(1, 0)][0] > 200 && stripes[(1, 2)][0] < 30, "the left stripe is now on top");
}

#[test]
fn panels_side_by_side_share_the_brightest_ones_exposure() {
    let workspace = Workspace::new();
    workspace.png("white.png", [64, 48], |_, _| [255; 3]);
    workspace.panel("dim.toml", TN[0], [64, 48], "");
    let sheet = workspace.render("-m small.toml -m dim.toml white.png --compare");
    let row = sheet.height() - 10;
    // 200 of 350 cd/m2 is 199 in sRGB.
    for (x, green) in [(30, 255.0), (100, 255.0), (170, 199.0)] {
        assert_near(sheet[(x, row)][1].into(), green, 1.0);
    }
    assert!((0..sheet.height() - 48).any(|y| (0..60).any(|x| sheet[(x, y)][0] > 150)), "there is a label");
}
