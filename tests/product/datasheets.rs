//! Values are read from a datasheet's PDF, with each trap that real sheets have.

use crate::datasheet_support::{
    Rows, SEVEN_INCHES, assert_read, assert_warns, general_page, rated_page, read_sheet,
};
use crate::pdf_writer::{PdfPage, pdf};
use crate::support::{Workspace, text};
use serde_json::json;

const OPTICS: Rows = &[
    &["Contrast ratio", "CR", "θ=0°", "(450)", "(600)", "-", "-"],
    &["Luminance", "L", "^", "", "320", "", "cd/m²"],
    &["Response time", "T_{R}", "^", "-", "4", "9", "ms"],
    &["^", "T_{F}", "^", "", "12", "21", "^"],
    &["Viewing angle", "θ_{L}", "CR≥10", "55", "65", "-", "deg"],
    &["^", "θ_{R}", "^", "56", "66", "-", "^"],
    &["^", "θ_{T}", "^", "35", "45", "-", "^"],
    &["^", "θ_{B}", "^", "50", "60", "-", "^"],
    &["Red", "x", "", "Typ-0.03", "0.601", "Typ+0.03", ""],
    &["^", "y", "", "^", "0.342", "^", ""],
    &["White", "u'", "", "^", "0.198", "^", ""],
    &["^", "v'", "", "^", "0.468", "^", ""],
    &["^", "x", "", "^", "0.305", "^", ""],
    &["^", "y", "", "^", "0.325", "^", ""],
    &["Green", "x", "", "^", "TBD", "^", ""],
    &["^", "y", "", "^", "TBD", "^", ""],
];

fn tn_panel() -> Vec<&'static [&'static str]> {
    [SEVEN_INCHES, &[&["Display mode", "Normally white, transmissive"]]].concat()
}

fn with(rows: Rows) -> serde_json::Value {
    read_sheet(&[SEVEN_INCHES, rows].concat(), &[])
}

#[test]
fn the_optical_table_is_read_by_columns_with_or_without_borders_and_under_a_watermark() {
    for has_borders in [true, false] {
        let optics = rated_page(OPTICS, has_borders).styled_text(150.0, 420.0, 60.0, 45.0, "DRAFT 2020");
        let info = Workspace::new().info(pdf(&[general_page(&tn_panel()), optics]));
        assert_read(
            &info,
            json!({
                "resolution": [800, 480], "pitch_mm": 0.1905, "mode": "tn",
                "contrast": {"min": 450, "typ": 600}, "white_nits": {"typ": 320},
                "rise_ms": {"typ": 4, "max": 9}, "fall_ms": {"typ": 12, "max": 21},
                "angle_left": {"min": 55, "typ": 65}, "angle_right": {"min": 56, "typ": 66},
                "angle_up": {"min": 35, "typ": 45}, "angle_down": {"min": 50, "typ": 60},
                "red": [0.601, 0.342], "white": [0.305, 0.325], "green": null, "blue": null, "bits": null,
            }),
        );
    }
}

#[test]
fn each_value_names_its_page_and_row_and_one_note_sums_up() {
    let workspace = Workspace::new();
    workspace.write("sheet.pdf", pdf(&[general_page(&tn_panel()), rated_page(OPTICS, true)]));
    let info = workspace.json("info -m sheet.pdf").0;
    let source = |key: &str| info["sources"][key].as_str().unwrap().to_owned();
    assert!(source("contrast").starts_with("page 2: \"") && source("contrast").contains("(450) (600)"));
    assert_eq!(
        source("mode"),
        "page 1: \"Display mode Normally white, transmissive\"; a normally white panel is TN"
    );

    let notes = workspace.notes("panelemu -m sheet.pdf scene:bars --crop 16x16+0+0 --backend cpu -o out.png");
    let summary: Vec<_> = notes.lines().filter(|line| line.contains("assumed")).collect();
    assert!(
        matches!(summary[..], [note] if note.contains("read from the datasheet: 800x480, cell type")),
        "{notes}"
    );

    workspace.write("mine.toml", "base = 'sheet.pdf'\nwhite_nits = 100");
    assert_read(
        &workspace.json("info -m mine.toml").0,
        json!({"contrast": {"min": 450, "typ": 600}, "white_nits": null}),
    );
    workspace.sh("panelemu export -m sheet.pdf -o sheet.toml");
    assert!(text(&workspace.read("sheet.toml")).contains("page 2"));
    assert_eq!(workspace.json("info -m sheet.toml").0["figures"], info["figures"]);
    let panel = panelemu::Panel::from_bytes("sheet.pdf", &workspace.read("sheet.pdf")).unwrap();
    assert_eq!((panel.name(), panel.resolution()), ("sheet", [800, 480]));
}

#[test]
fn a_resolution_has_many_names_and_forms() {
    for (label, value) in [
        ("Number of Dots", "800 × RGB × 480"),
        ("Pixel Format", "800 horiz. by 480 vert. pixels"),
        ("Display Format", "Graphic 800RGB*480 dot matrix"),
        ("Dot arrangement", "800 x 3(RGB) x 480"),
        ("分辨率", "2400(W) x 480(H) dots"),
    ] {
        assert_read(&read_sheet(&[&[label, value], SEVEN_INCHES[1]], &[]), json!({"resolution": [800, 480]}));
    }
}

#[test]
fn the_pitch_is_a_whole_pixels_and_is_checked() {
    let sized = |rows: Rows| read_sheet(&[&SEVEN_INCHES[..1], rows].concat(), &[]);
    assert_read(
        &sized(&[&["Dot pitch", "0.0635(W) x 0.18(H) mm"]]),
        json!({"pitch_mm": 0.1905, "pitch_down_mm": 0.18}),
    );
    assert_read(
        &sized(&[&["Pixel pitch", "190.5 x 190.5 um"]]),
        json!({"pitch_mm": 0.1905, "pitch_down_mm": null}),
    );
    assert_read(&sized(&[&["Active area", "91.44 x 152.4"]]), json!({"pitch_mm": 0.1905}));
    for other in [&["Active area", "152.4 x 91.44 mm"][..], &["Screen size", "7.0 inch"]] {
        let info = sized(&[&["Pixel pitch", "0.381 x 0.381 mm"], other]);
        assert_read(&info, json!({"pitch_mm": null}));
        assert_warns(&info, &["pitch_mm", "0.381", other[1]]);
    }
}

#[test]
fn the_cell_type_depth_and_interface_come_from_their_rows() {
    let stray = general_page(&tn_panel()).text(50.0, 400.0, "Our IPS modules are sold apart.");
    assert_read(&Workspace::new().info(pdf(&[stray])), json!({"mode": "tn"}));
    assert_read(&with(&[&["Display mode", "MVA, normally black"]]), json!({"mode": "va"}));
    let info = with(&[&["LCD type", "IPS"], &["Display mode", "Normally white"]]);
    assert_read(&info, json!({"mode": null}));
    assert_warns(&info, &["IPS", "Normally white"]);

    for (colors, bits) in [
        ("262,144", json!(6)),
        ("65K/262K/16.7M", json!(8)),
        ("16.7M (6 bit + FRC)", json!(6)),
        ("65K", json!(null)),
    ] {
        assert_read(&with(&[&["Display colors", colors]]), json!({"bits": bits}));
    }
    let info = with(&[&["Display colors", "16.7M"], &["47 DITHB", "Dithering function"]]);
    assert_read(&info, json!({"bits": null}));
    assert_warns(&info, &["16.7M", "DITHB"]);

    for (row, interface) in [
        ("3-wire SPI + 18-bit RGB", "rgb"),
        ("8080 MCU / SPI / RGB", "spi"),
        ("MIPI, 4 lanes", "dsi"),
        ("eDP 1.2", "other"),
    ] {
        assert_read(&with(&[&["Interface", row]]), json!({"interface": interface}));
    }
    assert_read(&with(&[&["Pixel format", "B.G.R. vertical stripe"]]), json!({"stripes": "bgr"}));
}

#[test]
fn sides_are_named_in_many_ways() {
    let degrees = ["61", "62", "43", "54"];
    for names in [
        ["3 o'clock", "9 o'clock", "12 o'clock", "6 o'clock"],
        ["θx+", "θx-", "θy+", "θy-"],
        ["Θ3", "Θ9", "Θ12", "Θ6"],
        ["θR", "θL", "φH", "φL"],
        ["Φ=0°", "Φ=180°", "Φ=90°", "Φ=270°"],
        ["φ=90 (3:00)", "φ=270 (9:00)", "φ=180 (12:00)", "φ=0 (6:00)"],
    ] {
        let rows: Vec<_> = (0..4)
            .map(|side| ["Viewing angle", names[side], "CR>10", "-", degrees[side], "-", "deg"])
            .collect();
        let info = read_sheet(SEVEN_INCHES, &rows.iter().map(|row| &row[..]).collect::<Vec<_>>());
        assert_read(
            &info,
            json!({"angle_right": {"typ": 61}, "angle_left": {"typ": 62}, "angle_up": {"typ": 43}, "angle_down": {"typ": 54}}),
        );
    }
}

#[test]
fn one_row_for_several_angles_is_read_only_where_it_is_clear() {
    let info = read_sheet(
        SEVEN_INCHES,
        &[
            &["Viewing angle", "θ21,θ22", "Horizontal", "-", "70", "-", "deg"],
            &["^", "θ11", "Vertical", "-", "40", "-", "deg"],
            &["^", "θ12", "^", "-", "60", "-", "deg"],
        ],
    );
    assert_read(
        &info,
        json!({"angle_left": {"typ": 70}, "angle_right": {"typ": 70}, "angle_up": null, "angle_down": null}),
    );
    let info = read_sheet(
        SEVEN_INCHES,
        &[
            &["Viewing angle", "Horizontal", "CR>10", "120", "140", "-", "deg"],
            &["^", "Vertical", "^", "-", "80", "-", "deg"],
        ],
    );
    assert_read(&info, json!({"angle_left": {"min": 60, "typ": 70}, "angle_up": null}));
    assert_warns(&info, &["one side or for two", "Vertical"]);
    let info = with(&[&["Viewing angle (U/D/L/R)", "40/60/70/75"]]);
    assert_read(
        &info,
        json!({"angle_up": {"typ": 40}, "angle_down": {"typ": 60}, "angle_left": {"typ": 70}, "angle_right": {"typ": 75}}),
    );

    let info = read_sheet(SEVEN_INCHES, &[&["Viewing angle", "Left", "CR≥5", "-", "80", "-", "deg"]]);
    assert_read(&info, json!({"angle_left": null}));
    assert_warns(&info, &["contrast of 5"]);
}

#[test]
fn luminance_is_the_panels_and_not_the_backlights() {
    let luminance = |rows: Rows| read_sheet(SEVEN_INCHES, rows);
    assert_read(
        &luminance(&[&["LCM brightness", "Lv", "If=40mA", "280", "-", "-", "cd/m2"]]),
        json!({"white_nits": {"min": 280}}),
    );
    assert_read(
        &luminance(&[&["Luminous intensity", "Iv", "If=40mA", "3000", "-", "-", "cd/m2"]]),
        json!({"white_nits": null}),
    );
    assert_read(
        &luminance(&[&["Backlight luminance", "Lv", "", "-", "1200", "-", "cd/m2"]]),
        json!({"white_nits": null}),
    );
    let info = luminance(&[
        &["Contrast ratio", "CR", "", "-", "500", "-", "-"],
        &["Luminance", "L", "without touch panel", "-", "400", "-", "cd/m2"],
        &["Luminance", "L", "with touch panel", "-", "320", "-", "cd/m2"],
    ]);
    assert_read(&info, json!({"white_nits": null, "contrast": {"typ": 500}}));
    assert_warns(&info, &["white_nits", "400", "320"]);
    let info = with(&[&["Contrast Ratio (Typ)", "700:1"], &["Brightness", "350 typ. / 300 min. cd/m2"]]);
    assert_read(&info, json!({"contrast": {"typ": 700}, "white_nits": {"min": 300, "typ": 350}}));
}

#[test]
fn columns_out_of_order_are_not_believed() {
    let info = read_sheet(SEVEN_INCHES, &[&["Contrast ratio", "CR", "", "800", "500", "-", "-"]]);
    assert_read(&info, json!({"contrast": null}));
    assert_warns(&info, &["not in order", "800 500"]);
}

#[test]
fn the_rise_is_the_change_to_black() {
    let general = general_page(&[SEVEN_INCHES, &[&["Display mode", "Normally black"]]].concat());
    let times: Rows =
        &[&["Response time", "Rise", "", "-", "14", "20", "ms"], &["^", "Decay", "", "-", "9", "15", "ms"]];
    let read = |definition: &str| {
        Workspace::new().info(pdf(&[general.clone(), rated_page(times, true).text(50.0, 500.0, definition)]))
    };
    let info = read("The rise time is from black to white, and the decay time is from white to black.");
    assert_read(&info, json!({"rise_ms": {"typ": 9, "max": 15}, "fall_ms": {"typ": 14, "max": 20}}));
    assert_read(&read("See the figure."), json!({"rise_ms": null, "response_ms": {"typ": 23, "max": 35}}));
    let grey = read_sheet(SEVEN_INCHES, &[&["Response time", "Gray to gray", "", "-", "5", "-", "ms"]]);
    assert_read(&grey, json!({"response_ms": null}));
}

#[test]
fn the_timing_is_checked_against_the_refresh_rate() {
    let timing = |clock: &'static str| {
        read_sheet(
            SEVEN_INCHES,
            &[
                &["DCLK frequency", "fclk", "", "-", clock, "70", "MHz"],
                &["Horizontal", "TH", "Period", "900", "1000", "1100", "Clock"],
                &["^", "THd", "Display period", "800", "<", "<", "Clock"],
                &["^", "THp", "Pulse width", "-", "30", "-", "Clock"],
                &["^", "THb", "Back porch", "-", "90", "-", "Clock"],
                &["^", "THf", "Front porch", "-", "110", "-", "Clock"],
                &["Vertical total", "TV", "", "490", "500", "-", "Line"],
            ],
        )
    };
    let info = timing("30");
    assert_read(
        &info,
        json!({
            "clock_limits_mhz": {"typ": 30, "max": 70}, "pixel_clock_mhz": 30, "h_blanking": [110, 30, 60],
            "h_total_limits": {"min": 900, "typ": 1000, "max": 1100}, "v_total_limits": {"min": 490, "typ": 500},
        }),
    );
    assert_eq!(
        info["timing"],
        json!({"pixel_clock_hz": 30_000_000, "h_total": 1000, "v_total": 500, "refresh_hz": 60.0})
    );
    let info = timing("9");
    assert_read(&info, json!({"clock_limits_mhz": null, "h_total_limits": null}));
    assert_warns(&info, &["18 Hz", "fclk", "1000"]);
}

#[test]
fn a_clock_and_a_line_for_each_lvds_link_are_doubled() {
    let general: Rows =
        &[&["Resolution", "1920 x 1080"], &["Pixel pitch", "0.18 x 0.18"], &["Interface", "LVDS"]];
    let info = read_sheet(
        general,
        &[
            &["Clock frequency", "1/Tc", "", "-", "74.25", "80", "MHz"],
            &["Horizontal total", "TH", "", "1000", "1100", "-", "Tc"],
            &["Vertical total", "TV", "", "-", "1125", "-", "TH"],
        ],
    );
    assert_read(
        &info,
        json!({"clock_limits_mhz": {"typ": 148.5, "max": 160}, "h_total_limits": {"min": 2000, "typ": 2200}, "links": 2}),
    );
}

#[test]
fn a_table_goes_on_over_the_next_page_without_its_header() {
    let rest: Rows = &[&["Viewing angle", "Left", "CR≥10", "50", "60", "-", "deg"]];
    let next = PdfPage::new().table(40.0, 60.0, &[130.0, 70.0, 110.0, 50.0, 50.0, 50.0, 50.0], rest);
    let info =
        Workspace::new().info(pdf(&[general_page(SEVEN_INCHES), rated_page(&OPTICS[..1], true), next]));
    assert_read(&info, json!({"angle_left": {"min": 50, "typ": 60}}));
}

#[test]
fn the_page_of_a_pictured_table_is_named() {
    let contents = PdfPage::new().text(50.0, 60.0, "5. Optical characteristics ... 3");
    let picture =
        PdfPage::new().text(50.0, 60.0, "5. Optical characteristics").picture(50.0, 80.0, 450.0, 300.0);
    let more_rows = [SEVEN_INCHES, &[&["Weight", "80 g"][..]; 8]].concat();
    let info = Workspace::new().info(pdf(&[contents, general_page(&more_rows), picture]));
    assert_warns(&info, &["optical table on page 3 is a picture"]);
}
