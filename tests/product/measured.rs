//! Tests of a panel file's `measured` key, with an ICC profile or colorimeter readings.
//!
//! The display here is given by a formula, and is measured through a known video-card calibration.

use crate::support::*;
use panelemu::{Backend, Panel};

/// The XYZ that full red, green and blue each add to black, in cd/m2.
const CHANNEL_XYZ: [[f64; 3]; 3] = [[80.0, 46.0, 6.0], [72.0, 124.0, 24.0], [38.0, 29.5, 199.0]];
const BLACK: [f64; 3] = [0.5, 0.5, 0.9];
const GAMMAS: [f64; 3] = [2.4, 2.1, 1.7];
/// Each table of the video card is `top * value ^ power`.
const CALIBRATION: [[f64; 2]; 3] = [[1.0, 0.9], [0.95, 1.05], [0.9, 1.3]];

/// The XYZ of the made-up display, for codes from 0 to 1.
fn display(codes: [f64; 3]) -> [f64; 3] {
    [0, 1, 2].map(|i| {
        BLACK[i] + (0..3).map(|color| CHANNEL_XYZ[color][i] * codes[color].powf(GAMMAS[color])).sum::<f64>()
    })
}

fn calibrated(values: [f64; 3]) -> [f64; 3] {
    [0, 1, 2].map(|i| CALIBRATION[i][0] * values[i].powf(CALIBRATION[i][1]))
}

/// ArgyllCMS readings of the display, for a 7x7x7 colour cube.
fn ti3() -> String {
    let white = display(calibrated([1.0; 3]));
    let chart = (0..343).map(|i| [i % 7, i / 7 % 7, i / 49].map(|step| f64::from(step) / 6.0));
    let row =
        |numbers: Vec<f64>| numbers.iter().map(|number| format!("{number:.5} ")).collect::<String>() + "\n";
    let reading = |values: [f64; 3]| {
        row([values.map(|v| v * 100.0), display(calibrated(values)).map(|v| v * 100.0 / white[1])].concat())
    };
    let table: String = (0..256)
        .map(|i| f64::from(i) / 255.0)
        .map(|v| row([&[v][..], &calibrated([v; 3])].concat()))
        .collect();
    format!(
        "CTI3\nDEVICE_CLASS \"DISPLAY\"\nLUMINANCE_XYZ_CDM2 \"{} {} {}\"\n# A comment\nBEGIN_DATA_FORMAT\nRGB_R RGB_G RGB_B\nXYZ_X XYZ_Y XYZ_Z\n\
         END_DATA_FORMAT\nNUMBER_OF_SETS 343\nBEGIN_DATA\n{}END_DATA\nCAL\nBEGIN_DATA_FORMAT\nRGB_I RGB_R RGB_G RGB_B\nEND_DATA_FORMAT\nBEGIN_DATA\n{table}END_DATA\n",
        white[0],
        white[1],
        white[2],
        chart.map(reading).collect::<String>()
    )
}

fn fixed_point(numbers: &[f64]) -> Vec<u8> {
    numbers.iter().flat_map(|number| ((number * 65536.0).round() as i32).to_be_bytes()).collect()
}

/// A version 4 ICC profile of the display, with curves and colorants. Its `chad` only scales X, Y and Z, so a reader
/// cannot guess it from the white point.
fn profile(class: &str, readings: Option<&str>) -> Vec<u8> {
    let white = display(calibrated([1.0; 3]));
    let scale = [0, 1, 2].map(|i| [0.9642, 1.0, 0.8249][i] / white[i]);
    let typed = |kind: &str, data: Vec<u8>| [kind.as_bytes(), &[0; 4], &data].concat();
    let formulas = CALIBRATION.map(|[top, power]| fixed_point(&[power, 0.0, top])).concat();
    let mut tags = vec![
        ("wtpt", typed("XYZ ", fixed_point(&[0.9642, 1.0, 0.8249]))),
        ("lumi", typed("XYZ ", fixed_point(&[0.0, white[1], 0.0]))),
        (
            "chad",
            typed(
                "sf32",
                fixed_point(
                    &(0..9)
                        .map(|i| if i % 4 == 0 { scale[i / 4] * white[1] } else { 0.0 })
                        .collect::<Vec<_>>(),
                ),
            ),
        ),
        ("vcgt", typed("vcgt", [vec![0, 0, 0, 1], formulas].concat())),
    ];
    for (color, [colorant, curve]) in
        [["rXYZ", "rTRC"], ["gXYZ", "gTRC"], ["bXYZ", "bTRC"]].into_iter().enumerate()
    {
        let [top, power] = CALIBRATION[color];
        tags.push((
            colorant,
            typed(
                "XYZ ",
                fixed_point(&[0, 1, 2].map(|i| CHANNEL_XYZ[color][i] * top.powf(GAMMAS[color]) * scale[i])),
            ),
        ));
        tags.push((curve, typed("para", fixed_point(&[0.0, power * GAMMAS[color]]))));
    }
    if let Some(text) = readings {
        tags.push(("targ", typed("text", format!("{text}\0").into_bytes())));
    }
    let mut table = (tags.len() as u32).to_be_bytes().to_vec();
    let mut data = Vec::new();
    let start = 132 + 12 * tags.len();
    for (name, bytes) in tags {
        table.extend(
            [
                name.as_bytes(),
                &((start + data.len()) as u32).to_be_bytes(),
                &(bytes.len() as u32).to_be_bytes(),
            ]
            .concat(),
        );
        data.extend(bytes);
    }
    let length = ((start + data.len()) as u32).to_be_bytes();
    let mut header = [
        &length[..],
        &[0, 0, 0, 0, 4, 0x30, 0, 0],
        class.as_bytes(),
        b"RGB XYZ ",
        &[7, 234, 0, 1, 0, 1, 0, 0, 0, 0, 0, 0],
        b"acsp",
    ]
    .concat();
    header.resize(128, 0);
    [header, table, data].concat()
}

/// Loads a panel file whose `measured` names `file`. `more` is added to the panel file.
fn measured_panel(workspace: &Workspace, file: &[u8], more: &str) -> Panel {
    workspace.write("unit", file);
    workspace.write(
        "unit.toml",
        format!("resolution = [64, 600]\nmode = 'tn'\nbits = 8\nmeasured = 'unit'\n{more}"),
    );
    Panel::load(workspace.path("unit.toml")).unwrap()
}

/// Asserts that the panel's X, Y and Z are each within 1% plus `floor` of the made-up display's.
#[track_caller]
fn assert_is_the_display(panel: &Panel, floor: f64) {
    let color = |x: usize| if x < 16 { [17 * x as u8; 3] } else { noise(x as u32, 0) };
    let picture = light(panel, &settings(|_| {}), Backend::Cpu, |x, _| color(x));
    for x in 0..64 {
        let seen = xyz(picture.pixel(x, 0));
        let real = display(color(x).map(|code| f64::from(code) / 255.0));
        assert!(
            (0..3).all(|i| (seen[i] - real[i]).abs() < floor + 0.01 * real[i]),
            "{:?}: {seen:?}, not {real:?}",
            color(x)
        );
    }
}

#[test]
fn readings_and_profiles_give_the_display_without_its_calibration() {
    let workspace = Workspace::new();
    assert_is_the_display(&measured_panel(&workspace, ti3().as_bytes(), ""), 0.03);
    assert_is_the_display(&measured_panel(&workspace, ti3().replace('\n', "\r\n").as_bytes(), ""), 0.03);
    assert_is_the_display(&measured_panel(&workspace, &profile("mntr", Some(&ti3())), ""), 0.03);
    // Curves that start from 0 do not tell the black level, so the error may be as large as black itself.
    let black = BLACK.into_iter().fold(0.0, f64::max);
    assert_is_the_display(&measured_panel(&workspace, &profile("mntr", None), ""), black);
    assert!(
        workspace.json("info -m unit.toml").0["assumed"].as_array().unwrap().contains(&"contrast".into())
    );
}

#[test]
fn the_cell_still_gives_angles_and_motion_and_the_export_stands_alone() {
    let workspace = Workspace::new();
    measured_panel(
        &workspace,
        ti3().as_bytes(),
        "angle_up = { min = 19, typ = 20 }\nresponse_ms = { typ = 16, max = 16.3 }",
    );
    let (report, status) = workspace.json("measure -m unit.toml");
    let read = |item: &str| {
        report["rows"].as_array().unwrap().iter().find(|row| row["item"] == item).unwrap()["measured"]
            .as_f64()
            .unwrap()
    };
    assert_eq!(status, 0, "{report}");
    assert_near(read("Viewing angle, up"), 20.0, 0.2);
    assert_near(read("Response, rise + fall"), 16.0, 0.3);

    workspace.refused("panelemu export -m unit.toml -o unit.toml", &["is an input"]);
    workspace.sh("panelemu export -m unit.toml -o alone.toml && rm unit");
    assert_is_the_display(&Panel::load(workspace.path("alone.toml")).unwrap(), 0.03);
}

#[test]
fn what_the_panel_file_states_comes_first_and_its_base_last() {
    let workspace = Workspace::new();
    let panel = measured_panel(&workspace, ti3().as_bytes(), "base = 'B140XW02'\nwhite_nits = 77");
    assert!(panel.warnings().iter().any(|warning| warning.contains("`white_nits`")));
    let spec = &workspace.json("info -m unit.toml").0["figures"];
    assert!(spec["white_nits"]["typ"] == 77.0 && spec["contrast"]["typ"] == 400.0, "{spec}");
}

#[test]
fn a_file_that_does_not_describe_a_display_is_refused() {
    let workspace = Workspace::new();
    workspace.write("unit.toml", "resolution = [8, 8]\nmeasured = 'unit'");
    for (file, words) in [
        (profile("prtr", None), "printer"),
        (profile("scnr", None), "scanner"),
        (profile("mntr", None)[..300].to_vec(), "cut short"),
        (ti3().replace("DISPLAY", "OUTPUT").into(), "OUTPUT"),
        (ti3()[..ti3().len() - 500].into(), "cut short"),
        (ti3().replace("\n0.00000 0.00000 0.00000 0.2", "\nnan 0 0 0.2").into(), "line 11"),
        (b"hello".to_vec(), "neither"),
    ] {
        workspace.write("unit", file);
        workspace.refused("panelemu info -m unit.toml", &["line 2", "`measured`", words]);
    }
    workspace.write("unit.icc", profile("mntr", None));
    workspace.refused("panelemu info -m unit.icc", &["measured = "]);
    workspace.write("unit.toml", "resolution = [8, 8]\ntones_red = [0, 0.6, 0.5, 1]");
    workspace.refused("panelemu info -m unit.toml", &["line 2", "`tones_red`"]);
}
