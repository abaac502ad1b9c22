//! A datasheet's text, pasted or from OCR, is a panel too.

use crate::datasheet_support::assert_read;
use crate::support::Workspace;
use serde_json::json;

const TABLES: &str = "\
Items\tUnit\tSpecifications
Active Area\t[mm]\t256.0 x 144.0
Pixels H x V\t\t1280 x 3(RGB) x 720
Pixel Format\t\tB.G.R. Vertical Stripe
Display Mode\t\tNormally White
White Luminance (I_{LED}=20mA)\t[cd/m²]\t210 typ. (5 points average) 180 min. (5 points average)
Support Color\t\t262K colors (RGB 6-bit)

Item\tSymbol\tConditions\tMin.\tTyp.\tMax.\tUnit\tNote
Viewing Angle\tθ_R\tHorizontal (Right)\t41\t46\t-\tdegree\t4, 9
\tθ_L\tCR = 10 (Left)\t42\t47\t-\t\t
\tϕ_H\tVertical (Upper)\t11\t16\t-\t\t
\tϕ_L\tCR = 10 (Lower)\t31\t36\t-\t\t
Contrast Ratio\tCR\t\t350\t450\t-\t\t4, 6
Response Time\tT_{RT}\tRising + Falling\t-\t9\t18\tmsec\t4, 8
Chromaticity\tWhite\tWx\tCIE 1931\t0.28\t0.31\t0.34\t4
\t\tWy\t\t0.30\t0.33\t0.36\t
";

#[test]
fn columns_may_be_set_apart_by_tabs_spaces_or_bars() {
    let each_line = |format: fn(&str) -> String| TABLES.lines().map(format).collect::<Vec<_>>().join("\r\n");
    let aligned = each_line(|line| line.split('\t').map(|cell| format!("{cell:20}  ")).collect());
    let markdown = each_line(|line| format!("| {} |", line.replace('\t', " | ")));
    // A datasheet for a laptop also lists its EDID.
    let with_edid = format!("{TABLES}\n00 ff ff ff ff ff ff 00 {}", "01 ".repeat(120));
    for text in [TABLES, &aligned, &markdown, &TABLES.replace('\t', " "), &with_edid] {
        let info = Workspace::new().info(text);
        assert_read(
            &info,
            json!({
                "resolution": [1280, 720], "pitch_mm": 0.2, "stripes": "bgr", "mode": "tn", "bits": 6,
                "white_nits": {"min": 180, "typ": 210}, "contrast": {"min": 350, "typ": 450},
                "response_ms": {"typ": 9, "max": 18}, "white": [0.31, 0.33],
                "angle_right": {"min": 41, "typ": 46}, "angle_left": {"min": 42, "typ": 47},
                "angle_up": {"min": 11, "typ": 16}, "angle_down": {"min": 31, "typ": 36},
            }),
        );
        assert!(
            info["sources"]["contrast"].as_str().unwrap().starts_with("line 14: \"Contrast Ratio CR 350 450")
        );
    }
}

#[test]
fn a_value_whose_column_is_not_sure_is_left_out() {
    let text = "Resolution 800 x 480\nActive area 152.4 x 91.44\nItem Symbol Min. Typ. Max. Unit\n\
                Response time Tr+Tf 25 50 ms\nContrast ratio CR 400 500 -\n";
    assert_read(
        &Workspace::new().info(text),
        json!({"response_ms": null, "contrast": {"min": 400, "typ": 500}}),
    );
}

#[test]
fn damaged_rows_give_nothing_wrong() {
    let damaged = TABLES
        .replace("θ_R\tHorizontal (Right)\t41\t46", "θR θL\tHorizontal (Right) (Left)\t41 42\t46 47")
        .replace("\tθ_L\tCR = 10 (Left)\t42\t47\t-\t\t\n", "")
        .replace("Support Color", "Pixel Pitch\t[mm]\t0.2 x 0.\t2\nSupport Color");
    let info = Workspace::new().info(damaged);
    assert_read(
        &info,
        json!({"angle_right": null, "angle_left": null, "angle_up": {"min": 11, "typ": 16}, "pitch_mm": 0.2}),
    );
}

#[test]
fn a_driver_that_quotes_its_datasheet_keeps_its_timing() {
    let text = "# Resolution: 800 x 480\n# Active area: 152.4 x 91.44 mm\nModeline \"m\" 29.5 800 824 896 992 480 485 492 504";
    assert_eq!(Workspace::new().info(text)["timing"]["h_total"], 992);
}
