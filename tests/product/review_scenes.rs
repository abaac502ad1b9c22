//! How `review` judges the anti-aliased text of scenes, and which colours it suggests.

use crate::review_support::*;
use crate::support::*;
use serde_json::{Value, json};

/// Writes a scene with a line of anti-aliased text for each size and colour.
fn write_text_scene(workspace: &Workspace, background: &str, lines: &[(u32, &str)]) {
    let mut scene = format!("background = '{background}'\n");
    for (row, (size, color)) in lines.iter().enumerate() {
        let y = 10 + 60 * row;
        scene += &format!(
            "[[layer]]\ntext = 'Fill 8 big jars'\nx = 10\ny = {y}\nsize = {size}\ncolor = '{color}'\n"
        );
    }
    workspace.write("screen.toml", scene);
}

fn text_workspace() -> Workspace {
    let workspace = Workspace::new();
    workspace.write("ideal.toml", ideal_file([400, 320], 1e6));
    workspace.write("tn.toml", tn_file([400, 320]));
    workspace
}

#[test]
fn thin_text_counts_by_the_light_that_its_strokes_give() {
    let workspace = text_workspace();
    write_text_scene(&workspace, "white", &[(10, "#707070"), (36, "#707070")]);
    let (report, _) = workspace.json("review -m ideal.toml screen.toml --ambient 3000");
    // The full colour has 3.58 on the panel, so only the thin line fails.
    let [finding] = &report["findings"].as_array().unwrap()[..] else { panic!("{report:#}") };
    let colors = [0, 1].map(|i| levels(&finding["colors"][i]));
    assert!(finding["box"][3].as_u64().unwrap() < 14, "{finding}");
    assert!(finding["source_ratio"].as_f64().unwrap() < 0.95 * wcag_ratio(colors), "{finding}");
}

#[test]
fn anti_aliased_text_of_all_sizes_gets_one_suggestion_that_fixes_it() {
    let workspace = text_workspace();
    for (options, kind, background, color) in [
        ("-m ideal.toml --ambient 3000", "faint", "#101820", "#4070d0"),
        ("-m tn.toml --angle 0,10", "faint", "#ffffff", "#8a8a8a"),
        ("-m tn.toml --angle 0,-15", "inverted", "#181818", "#505050"),
    ] {
        let review = |color: &str| {
            // Smaller text of this light font is too thin to pass here in any colour.
            write_text_scene(&workspace, background, &[12, 13, 14, 24, 40].map(|size| (size, color)));
            workspace.json(&format!("review {options} screen.toml"))
        };
        let (report, _) = review(color);
        let findings = report["findings"].as_array().unwrap();
        assert!(findings.len() == 5 && findings[0]["kind"] == kind, "{report:#}");
        let [entry] = &report["palette"].as_array().unwrap()[..] else { panic!("{report:#}") };
        assert_eq!((&entry["color"], &entry["places"]), (&json!(color), &json!(5)));
        assert!(findings.iter().all(|finding| finding["suggestion"] == entry["suggestion"]));

        let (report, status) = review(entry["suggestion"].as_str().unwrap());
        assert!(status == 0 && report["summary"][0]["readable"] == 5, "{options}: {report:#}");
    }
}

#[test]
fn a_suggestion_fixes_text_that_is_too_small_to_reach_its_colour_anywhere() {
    let workspace = text_workspace();
    let review = |color: &str| {
        write_text_scene(&workspace, "black", &[(9, color)]);
        workspace.json("review -m ideal.toml screen.toml --ambient 1500")
    };
    let (report, _) = review("#808080");
    assert!(levels(&report["palette"][0]["color"])[0] < 0x70, "{report:#}");
    let (report, status) = review(report["palette"][0]["suggestion"].as_str().unwrap());
    assert!(status == 0 && report["summary"][0]["readable"] == 1, "{report:#}");
}

#[test]
fn the_built_in_scenes_lose_no_bright_text_on_an_ideal_panel() {
    let workspace = Workspace::new();
    workspace.write("ideal.toml", ideal_file([640, 400], 1e6));
    let (report, status) = workspace.json("review -m ideal.toml --angle 0,0 scene:text scene:dark-ui");
    assert!(status == 0 && report["summary"][0]["labels"].as_u64().unwrap() > 10, "{:#}", report["findings"]);
}

#[test]
fn a_suggestion_also_suits_the_screens_where_its_colour_passes() {
    let workspace = Workspace::new();
    workspace.write("ideal.toml", ideal_file(SIZE, 1e6));
    let gray = [0x84; 3];
    Screen::new(WHITE).label([40, 40], gray).save(&workspace, "light.png");
    Screen::new(BLACK).label([40, 40], gray).save(&workspace, "black.png");
    let palette = |inputs: &str| {
        let (report, _) =
            workspace.json(&format!("review -m ideal.toml --ambient 1850 --min-contrast 3.3 {inputs}"));
        let [entry] = &report["palette"].as_array().unwrap()[..] else { panic!("{report:#}") };
        assert_eq!((&entry["color"], &entry["places"]), (&json!(hex(gray)), &json!(1)));
        assert_eq!(entry["backgrounds"], json!(["#ffffff"]));
        entry["suggestion"].clone()
    };
    // The grey has 3.29 on white, so it must get darker. On black it has 3.37, and a darker grey would fail there.
    assert!(levels(&palette("light.png"))[0] < gray[0]);
    assert_eq!(palette("light.png black.png"), Value::Null);
}

#[test]
fn a_background_is_not_told_to_change_polarity() {
    // On this grey, not even white passes, but black does.
    let (background, light) = ([0xb0; 3], [0xf8; 3]);
    let mut reviewer = reviewer(&ideal(), &[head_on(3000.0)]);
    let text_only = Screen::new(background).label([40, 20], light);
    let suggestion = only_finding(reviewer.review(&text_only.frame()).unwrap()).suggestion;
    assert!(suggestion.unwrap()[0] < background[0]);

    let with_button = text_only.button([40, 80], light, BLACK);
    assert_eq!(only_finding(reviewer.review(&with_button.frame()).unwrap()).suggestion, None);
}
