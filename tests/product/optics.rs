//! Compares the light of still pictures with the datasheets, and with reference values from a numerical
//! prototype. Also tests the `measure` command.

use crate::support::*;
use panelemu::{Backend, Corner, Panel};

/// The optical values in the datasheet of a built-in panel.
#[derive(Clone, Copy)]
struct DatasheetValues {
    white_nits: f64,
    contrast: f64,
    /// The x and y of red, green, blue and white.
    chromaticities: [[f64; 2]; 4],
}

/// These are in the order of `ALL`.
const DATASHEETS: [DatasheetValues; 5] = [
    DatasheetValues {
        white_nits: 350.0,
        contrast: 1500.0,
        chromaticities: [[0.581, 0.340], [0.326, 0.558], [0.153, 0.138], [0.313, 0.329]],
    },
    DatasheetValues {
        white_nits: 200.0,
        contrast: 500.0,
        chromaticities: [[0.585, 0.343], [0.322, 0.540], [0.155, 0.148], [0.313, 0.329]],
    },
    DatasheetValues {
        white_nits: 200.0,
        contrast: 500.0,
        chromaticities: [[0.590, 0.345], [0.340, 0.570], [0.150, 0.120], [0.313, 0.329]],
    },
    DatasheetValues {
        white_nits: 200.0,
        contrast: 500.0,
        chromaticities: [[0.590, 0.345], [0.340, 0.570], [0.150, 0.120], [0.313, 0.329]],
    },
    DatasheetValues {
        white_nits: 200.0,
        contrast: 400.0,
        chromaticities: [[0.588, 0.345], [0.327, 0.542], [0.151, 0.143], [0.313, 0.329]],
    },
];

/// The RGB pixels of an OpenEXR file, row by row.
fn read_exr(path: &std::path::Path) -> Vec<Vec<[f32; 3]>> {
    use exr::math::Vec2;
    let allocate = |size: Vec2<usize>, _: &_| vec![vec![[0.0; 3]; size.width()]; size.height()];
    let store = |rows: &mut Vec<Vec<_>>, position: Vec2<usize>, (r, g, b, _): (f32, f32, f32, f32)| {
        rows[position.y()][position.x()] = [r, g, b];
    };
    let image = exr::prelude::read_first_rgba_layer_from_file(path, allocate, store).unwrap();
    image.layer_data.channel_data.pixels
}

#[test]
fn an_exr_has_the_datasheets_white_contrast_primaries_and_gamma() {
    let workspace = Workspace::new();
    let patches = [[255, 0, 0], [0, 255, 0], [0, 0, 255], [255; 3], [0; 3], [128; 3]];
    workspace.png("patches.png", [6, 1], |x, _| patches[x as usize]);
    for ((model, datasheet), backend) in
        ALL.iter().zip(DATASHEETS).flat_map(|panel| BACKEND_NAMES.map(|backend| (panel, backend)))
    {
        workspace.sh(&format!(
            "panelemu -m '{model}' patches.png --fit none --dither none --backend {backend} -o light.exr"
        ));
        let rows = read_exr(&workspace.path("light.exr"));
        let patch = |index: usize| xyz(rows[(rows.len() - 1) / 2][rows[0].len() / 2 - 3 + index]);
        assert_near(patch(3)[1] / datasheet.white_nits, 1.0, 0.01);
        assert_near(patch(3)[1] / patch(4)[1] / datasheet.contrast, 1.0, 0.02);
        assert_near(patch(5)[1] / patch(3)[1], (32.0f64 / 63.0).powf(2.2), 0.008);
        for (index, [x, y]) in datasheet.chromaticities.into_iter().enumerate() {
            let sum: f64 = patch(index).iter().sum();
            assert_near(patch(index)[0] / sum, x, 0.005);
            assert_near(patch(index)[1] / sum, y, 0.005);
        }
    }
}

/// The luminance of each of the 64 greys.
fn greys(model: &str, angle: [f64; 2], backend: Backend) -> Vec<f64> {
    let panel = Workspace::new().panel("ramp.toml", model, [64, 4], "");
    let ramp =
        light(&panel, &settings(|settings| settings.angle_deg = angle), backend, |x, _| [widen(x as u8); 3]);
    (0..64).map(|code| nits(&ramp, code, 0)).collect()
}

#[test]
fn twisted_panels_have_contrast_ten_at_the_rated_angles_and_invert_from_below() {
    for (model, backend) in TN.iter().flat_map(|model| BACKENDS.map(|backend| (model, backend))) {
        for angle in [[-45.0, 0.0], [45.0, 0.0], [0.0, 15.0], [0.0, -35.0]] {
            let greys = greys(model, angle, backend);
            assert_near(greys[63] / greys[0], 10.0, 1.0);
        }
        let below = greys(model, [0.0, -25.0], backend);
        let above = greys(model, [0.0, 25.0], backend);
        assert!(below[32] < below[16] && below[24] < below[8]);
        assert!(above[..=32].is_sorted());
    }
}

#[test]
fn a_built_in_panel_follows_the_prototype_off_axis() {
    // The tolerance is 0.015 of white, because the panel's primaries differ from the prototype's.
    // The prototype has no backlight, so the backlight's dimming with angle is divided out.
    let backlight =
        |across: f64, up: f64| 0.12 + 0.88 * (-(across / 38.0).powi(2) - (up / 27.0).powi(2)).exp2();
    for (model, white, [across, up], expected) in [
        (TN[1], 200.0, [0.0, 15.0], [0.100, 0.174, 0.302, 0.603, 0.892, 0.993]),
        (TN[1], 200.0, [0.0, -35.0], [0.102, 0.144, 0.159, 0.112, 0.048, 1.013]),
    ] {
        for greys in BACKENDS.map(|backend| greys(model, [across, up], backend)) {
            for (code, expected) in [0, 8, 16, 32, 48, 63].into_iter().zip(expected) {
                assert_near(greys[code] / white / backlight(across, up), expected, 0.015);
            }
        }
    }
}

#[test]
fn the_va_panel_keeps_its_contrast_and_does_not_invert_greys() {
    for (axis, backend) in [[1.0, 0.0], [-1.0, 0.0], [0.0, 1.0], [0.0, -1.0]]
        .iter()
        .flat_map(|axis| BACKENDS.map(|backend| (axis, backend)))
    {
        let far = greys(VA, axis.map(|sign| sign * 85.0), backend);
        assert!(far[63] / far[0] > 10.0);
        assert!(
            [20.0, 45.0]
                .iter()
                .all(|degrees| greys(VA, axis.map(|sign| sign * degrees), backend).is_sorted())
        );
    }
}

#[test]
fn from_half_a_metre_grey_brightens_down_the_screen() {
    for (model, backend) in TN.iter().flat_map(|model| BACKENDS.map(|backend| (model, backend))) {
        let grey = light(
            &Panel::load(model).unwrap(),
            &settings(|settings| settings.distance_mm = Some(500.0)),
            backend,
            |_, _| [128; 3],
        );
        let [top, centre, bottom] = [0, 384, 767].map(|y| nits(&grey, 683, y));
        assert!(bottom > 1.5 * centre && centre > 1.5 * top, "{model}: {top} {centre} {bottom}");
    }
}

#[test]
fn each_pixel_of_a_near_panel_looks_as_a_far_one_does_from_its_angle() {
    let panel = Panel::load(TN[3]).unwrap();
    let near =
        light(&panel, &settings(|settings| settings.distance_mm = Some(300.0)), Backend::Cpu, |x, _| {
            [widen(x as u8 % 64); 3]
        });
    for (left, y) in [(64, 30), (1216, 700), (320, 500)] {
        for code in [0, 12, 32, 55, 63] {
            let mm = [683.0 - (left + code) as f64, y as f64 - 384.0].map(|pixels| pixels * 0.2265);
            let far = greys(TN[3], mm.map(|mm| (mm / 300.0).atan().to_degrees()), Backend::Cpu)[code];
            assert_near(nits(&near, left + code, y), far, 0.15 + 0.02 * far);
        }
    }
}

#[test]
fn the_worst_unit_is_at_the_datasheets_limits() {
    for backend in BACKENDS {
        let shown = |value: u8| {
            light(
                &Panel::load(TN[3]).unwrap(),
                &settings(|settings| settings.corner = Corner::Worst),
                backend,
                |_, _| [value; 3],
            )
        };
        let white = shown(255);
        let mut points =
            [(683, 384), (341, 192), (1024, 192), (341, 576), (1024, 576)].map(|(x, y)| nits(&white, x, y));
        assert_near(points[0] / nits(&shown(0), 683, 384), 300.0, 3.0);
        points.sort_by(f64::total_cmp);
        assert_near(points.iter().sum::<f64>() / 5.0, 170.0, 0.5);
        assert_near(points[4] / points[0], 1.25, 0.005);
    }
}

#[test]
fn ambient_light_brightens_black() {
    for backend in BACKENDS {
        let black = light(
            &Panel::load(VA).unwrap(),
            &settings(|settings| settings.ambient_lux = 1000.0),
            backend,
            |_, _| [0; 3],
        );
        assert_near(nits(&black, 640, 400), 5.5, 0.5);
    }
}

#[test]
fn measure_passes_every_built_in_panel_and_fails_a_cold_one() {
    let workspace = Workspace::new();
    let options = ALL
        .iter()
        .flat_map(|model| ["typ", "likely", "worst"].map(|corner| format!("-m '{model}' --corner {corner}")));
    for options in options.chain([format!("-m '{}' --backend gpu", TN[0])]) {
        let (report, status) = workspace.json(&format!("measure {options}"));
        assert!(
            status == 0 && report["ok"] == true && report["rows"].as_array().unwrap().len() >= 15,
            "{options}: {report}"
        );
    }
    workspace.panel("dim.toml", VA, [320, 200], "white_nits = { min = 297, typ = 250 }");
    for (options, item) in
        [("-m B116XW03 --temperature 0", "Response, rise + fall"), ("-m dim.toml", "White luminance")]
    {
        let (report, status) = workspace.json(&format!("measure {options}"));
        let out: Vec<_> = report["rows"]
            .as_array()
            .unwrap()
            .iter()
            .filter(|row| row["ok"] == false)
            .map(|row| &row["item"])
            .collect();
        assert!(status == 3 && report["ok"] == false && out == [item], "{report}");
    }
}

#[test]
fn measure_finds_the_rated_response_time_of_a_fast_panel() {
    let workspace = Workspace::new();
    for (mode, rows, refresh_hz, ms) in
        [("tn", 160, 60, 1.0), ("va", 48, 60, 1.0), ("ips", 1080, 10, 1.0), ("tn", 1080, 60, 0.0)]
    {
        workspace.write(
            "quick.toml",
            format!(
                "resolution = [64, {rows}]\nmode = '{mode}'\nrefresh_hz = {refresh_hz}\n\
                 response_ms = {{ typ = {ms}, max = {ms} }}"
            ),
        );
        let (report, status) = workspace.json("measure -m quick.toml");
        let sum =
            report["rows"].as_array().unwrap().iter().find(|row| row["item"] == "Response, rise + fall");
        assert!(status == 0 && sum.unwrap()["measured"] == ms, "{mode}, {rows} rows: {sum:?}");
    }
}

#[test]
fn the_report_is_self_contained_and_escapes_the_panels_name() {
    let workspace = Workspace::new();
    workspace.panel("odd.toml", VA, [320, 200], r#"name = "<script>alert('&')</script>""#);
    workspace.sh("panelemu measure -m odd.toml -o report.html");
    let page = text(&workspace.read("report.html"));
    assert!(
        page.contains("&lt;script&gt;alert(&#39;&amp;&#39;)")
            && !page.contains("<script")
            && !page.contains("http")
    );
    assert_eq!(page.matches("<svg").count(), 5);
}

#[test]
fn an_in_plane_panel_passes_and_does_not_invert() {
    let workspace = Workspace::new();
    let angles: String = ["right", "left", "up", "down"]
        .map(|side| format!("angle_{side} = {{ min = 80, typ = 85 }}\n"))
        .concat();
    workspace.write("ips.toml", format!("resolution = [256, 160]\nmode = 'ips'\ncontrast = {{ min = 800, typ = 900 }}\nresponse_ms = {{ typ = 25, max = 26 }}\n{angles}"));
    let (report, status) = workspace.json("measure -m ips.toml");
    assert_eq!(status, 0, "{report}");
    let panel = Panel::load(workspace.path("ips.toml")).unwrap();
    for (angle, backend) in
        [[60.0, 0.0], [-60.0, 0.0], [0.0, 60.0], [0.0, -60.0]].into_iter().zip(BACKENDS.into_iter().cycle())
    {
        let ramp =
            light(&panel, &settings(|settings| settings.angle_deg = angle), backend, |x, _| [x as u8; 3]);
        assert!((0..256).map(|x| nits(&ramp, x, 0)).is_sorted());
        assert!(
            (8..255).all(|x| nits(&ramp, x + 1, 0) > nits(&ramp, x, 0)),
            "an 8-bit panel shows every grey differently"
        );
    }
}
