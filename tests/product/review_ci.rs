//! `review` in CI: its list, its JSON, JUnit XML, a baseline and `--min-height`.

use crate::support::*;
use resvg::usvg::roxmltree;
use serde_json::{Value, json};

/// 250 cd/m2, with pixels of 0.2 mm. It reflects 4.2% of the ambient light.
const IDEAL: &str = "resolution = [480, 320]\npitch_mm = 0.2\nmode = 'ips'\nbits = 8\ngrey_balance = true\n\
                     contrast = 1000000";
/// In 3000 lux the panel reflects 0.16 of its white. On `BACKGROUND`, whose luminance is 0.006 at gamma 2.2,
/// white then has a ratio of 7.0, `BLUE` one of 2.0 and `DARK_BLUE` one of 1.5.
const BRIGHT_ROOM: &str = "-m ideal.toml --ambient 3000";
const BACKGROUND: &str = "#101820";
const BLUE: &str = "#4070d0";
const DARK_BLUE: &str = "#3054a0";

/// A label's words, its left and top, and its colour.
type Label<'a> = (&'a str, [u32; 2], &'a str);

fn workspace() -> Workspace {
    let workspace = Workspace::new();
    workspace.write("ideal.toml", format!("name = 'Ideal'\n{IDEAL}\n{SRGB_PRIMARIES}"));
    workspace.sh("mkdir shots");
    workspace
}

/// Writes a scene file with these labels, at a font size of 24.
fn screen(workspace: &Workspace, name: &str, labels: &[Label]) {
    let mut scene = format!("background = '{BACKGROUND}'\n");
    for (words, [x, y], color) in labels {
        scene += &format!("[[layer]]\ntext = '{words}'\nx = {x}\ny = {y}\nsize = 24\ncolor = '{color}'\n");
    }
    workspace.write(name, scene);
}

fn blank_screen(workspace: &Workspace, name: &str) {
    workspace.png(name, [480, 320], |_, _| [40; 3]);
}

/// The JSON and the exit status of a review. They must agree.
#[track_caller]
fn review(workspace: &Workspace, arguments: &str) -> (Value, i32) {
    let (report, status) = workspace.json(&format!("review {arguments}"));
    assert_eq!(report["ok"], status == 0, "{report}");
    (report, status)
}

/// The standard output and the notes of a review.
fn printed(workspace: &Workspace, arguments: &str) -> (String, String) {
    let output = workspace.try_sh(&format!("panelemu review {arguments}"));
    (text(&output.stdout), text(&output.stderr))
}

fn save_baseline(workspace: &Workspace, arguments: &str) {
    let (report, status) = review(workspace, arguments);
    assert_eq!(status, 3);
    workspace.write("baseline.json", report.to_string());
}

/// For each finding from the top of the screen down, whether `baseline.json` makes it known.
#[track_caller]
fn known(workspace: &Workspace, arguments: &str) -> Vec<bool> {
    let (report, status) = review(workspace, &format!("{arguments} --baseline baseline.json"));
    let mut findings = report["findings"].as_array().unwrap().clone();
    findings.sort_by_key(|finding| finding["box"][1].as_u64());
    let known: Vec<_> = findings.iter().map(|finding| finding["known"].as_bool().unwrap()).collect();
    assert_eq!(status, if known.contains(&false) { 3 } else { 0 });
    known
}

#[test]
fn the_list_has_one_row_for_each_pair_of_colours_with_the_worst_first() {
    let workspace = workspace();
    screen(&workspace, "a.toml", &[("Pump speed", [20, 20], BLUE), ("Valve open", [20, 120], BLUE)]);
    screen(&workspace, "b.toml", &[("Tank level", [20, 20], BLUE), ("Filter due", [20, 120], DARK_BLUE)]);
    let arguments = format!("{BRIGHT_ROOM} a.toml b.toml");
    let (listed, _) = printed(&workspace, &arguments);
    let rows: Vec<_> = listed.lines().filter(|line| line.starts_with("faint")).collect();
    assert!(rows.len() == 2 && listed.contains("4 of 4 labels will be hard to read"), "{listed}");
    assert!(rows[0].contains(DARK_BLUE) && rows[0].contains("1 label "), "{listed}");
    assert!(rows[1].contains(BLUE) && rows[1].contains("3 labels"), "{listed}");

    let (report, _) = review(&workspace, &arguments);
    assert_eq!(report["findings"].as_array().unwrap().len(), 4);
    let entry = &report["palette"][0];
    let suggestion = entry["suggestion"].as_str().unwrap();
    assert_eq!(
        entry,
        &json!({"panel": "Ideal", "color": BLUE, "backgrounds": [BACKGROUND], "suggestion": suggestion, "places": 3})
    );
    assert!(rows[1].contains(suggestion), "{listed}");
}

#[test]
fn the_json_has_every_label_and_keeps_the_released_keys() {
    let workspace = workspace();
    screen(&workspace, "a.toml", &[("Pump speed", [20, 20], BLUE), ("Valve open", [20, 120], "#ffffff")]);
    let (report, status) = review(&workspace, &format!("{BRIGHT_ROOM} --ambient 0 a.toml"));
    assert_eq!((status, &report["format"]), (3, &json!(1)));
    assert_eq!(report["conditions"], json!(["head-on, 3000 lux", "head-on"]));
    assert_eq!(
        report["summary"],
        json!([
            {"panel": "Ideal", "condition": "head-on, 3000 lux", "labels": 2, "readable": 1},
            {"panel": "Ideal", "condition": "head-on", "labels": 2, "readable": 2},
        ])
    );
    let finding = &report["findings"][0];
    let expected = json!({
        "input": "a.toml", "panel": "Ideal", "condition": "head-on, 3000 lux", "angle": [0.0, 0.0],
        "ambient": 3000.0, "corner": "typ", "kind": "faint", "subject": "text", "colors": [BLUE, BACKGROUND],
        "known": false,
    });
    for (key, value) in expected.as_object().unwrap() {
        assert_eq!(&finding[key], value, "{key}");
    }
    for key in ["source_ratio", "panel_ratio", "luminance_ratio"] {
        assert!(finding[key].as_f64().unwrap() > 1.0, "{key}");
    }
    let labels = report["screens"][0]["labels"].as_array().unwrap();
    let blue = labels.iter().find(|label| label["colors"][0] == BLUE).unwrap();
    assert!(labels.len() == 2 && blue["box"] == finding["box"], "{report}");
    // Capitals are about 0.7 of the font size.
    assert_near(blue["height_px"].as_f64().unwrap(), 17.0, 1.0);
}

#[test]
fn text_that_is_faint_by_design_is_listed_apart_and_sets_no_status() {
    let workspace = workspace();
    screen(
        &workspace,
        "a.toml",
        &[("Not in use", [20, 20], "#505860"), ("Valve open", [20, 120], "#ffffff")],
    );
    let arguments = "-m ideal.toml --ambient 0 a.toml";
    let (report, status) = review(&workspace, arguments);
    assert_eq!((status, &report["summary"][0]["readable"]), (0, &json!(1)));
    let (listed, _) = printed(&workspace, arguments);
    assert!(listed.starts_with("Faint by design") && listed.contains("#505860 on #101820"), "{listed}");
    assert!(listed.contains("1 label is faint by design") && !listed.contains("readable"), "{listed}");
}

#[test]
fn several_panels_are_compared_by_their_share_of_readable_labels() {
    let workspace = workspace();
    workspace.write("bright.toml", format!("name = 'Bright'\nwhite_nits = 5000\n{IDEAL}\n{SRGB_PRIMARIES}"));
    screen(&workspace, "a.toml", &[("Pump speed", [20, 20], BLUE), ("Valve open", [20, 120], "#ffffff")]);
    let arguments = format!("{BRIGHT_ROOM} -m bright.toml -m bright.toml --ambient 15000 a.toml");
    let (listed, _) = printed(&workspace, &arguments);
    let table: Vec<_> = listed
        .lines()
        .skip_while(|line| !line.starts_with("Readable labels"))
        .map(|line| line.split_whitespace().collect::<Vec<_>>().join(" "))
        .take(3)
        .collect();
    let expected = [
        "Readable labels Ideal Bright Bright (2)",
        "head-on, 3000 lux 50% (1 of 2) 100% (2 of 2) 100% (2 of 2)",
        "head-on, 15000 lux 0% (0 of 2) 100% (2 of 2) 100% (2 of 2)",
    ];
    assert_eq!(table, expected, "{listed}");
}

#[test]
fn a_screen_without_text_says_so_and_is_never_called_readable() {
    let workspace = workspace();
    blank_screen(&workspace, "blank.png");
    let arguments = format!("{BRIGHT_ROOM} blank.png");
    let (listed, notes) = printed(&workspace, &arguments);
    assert!(notes.contains("note: blank.png: no text was found"), "{notes}");
    assert!(listed.contains("blank.png: no text was found") && !listed.contains("readable"), "{listed}");
    let (report, status) = review(&workspace, &arguments);
    assert_eq!((status, &report["screens"][0]["labels"]), (0, &json!([])));
    assert!(report["screens"][0]["note"].as_str().unwrap().starts_with("no text was found"));
    // Only graphics can set its status, even in sunlight.
    assert_eq!(review(&workspace, "-m ideal.toml --ambient 50000 blank.png").1, 0);
}

#[test]
fn junit_has_a_test_for_each_screen_and_panel_and_keeps_names_as_text() {
    let workspace = workspace();
    workspace
        .write("bright.toml", format!("name = '\"]]><x/>'\nwhite_nits = 5000\n{IDEAL}\n{SRGB_PRIMARIES}"));
    screen(&workspace, "a<b>&\u{1}.toml", &[("Pump speed", [20, 20], BLUE)]);
    blank_screen(&workspace, "blank.png");
    workspace.write("damaged.png", "damaged");
    let arguments = format!("{BRIGHT_ROOM} -m bright.toml a*.toml blank.png damaged.png -o r.xml -o r.html");
    let (report, status) = review(&workspace, &arguments);
    assert_eq!((status, &report["errors"][0]["input"]), (1, &json!("damaged.png")));
    assert!(workspace.read("r.html").starts_with(b"<!doctype html>"));

    let xml = text(&workspace.read("r.xml"));
    let document = roxmltree::Document::parse(&xml).unwrap();
    let tests: Vec<_> = document
        .descendants()
        .filter(|node| node.has_tag_name("testcase"))
        .map(|test| {
            let outcome = test.first_element_child().unwrap().tag_name().name();
            [test.attribute("classname").unwrap(), test.attribute("name").unwrap(), outcome]
        })
        .collect();
    let expected = [
        ["Ideal", "a<b>& .toml", "failure"],
        ["Ideal", "blank.png", "skipped"],
        ["Ideal", "damaged.png", "error"],
        ["\"]]><x/>", "a<b>& .toml", "system-out"],
        ["\"]]><x/>", "blank.png", "skipped"],
        ["\"]]><x/>", "damaged.png", "error"],
    ];
    assert_eq!(tests, expected);
    let counts = ["tests", "failures", "errors", "skipped"].map(|key| document.root_element().attribute(key));
    assert_eq!(counts, ["6", "1", "2", "2"].map(Some));
    assert!(xml.contains("#4070d0 on #101820"), "{xml}");
    workspace.refused("panelemu review -m ideal.toml blank.png -o r.xml -o r.json", &[".html", ".xml"]);
}

#[test]
fn a_baseline_excuses_a_label_that_moved_or_changed_its_words_but_no_other() {
    let workspace = workspace();
    let arguments = format!("{BRIGHT_ROOM} a.toml");
    let old = ("Pump speed", [20, 100], BLUE);
    screen(&workspace, "a.toml", &[old]);
    save_baseline(&workspace, &arguments);
    let cases: [(&[Label], &[bool]); 8] = [
        (&[old], &[true]),
        (&[("Pump speed", [31, 120], BLUE)], &[true]),
        (&[("Fill little jars with it", [20, 100], BLUE)], &[true]),
        (&[("Pump speed", [20, 100], "#5080e0")], &[true]),
        (&[("Pump speed", [20, 100], "#3c68c4")], &[false]),
        (&[("Pump speed", [20, 250], BLUE)], &[false]),
        (&[("Pump speed", [300, 100], BLUE)], &[false]),
        (&[("Pump speed", [20, 70], BLUE), old, ("Pump speed", [20, 130], BLUE)], &[false, true, false]),
    ];
    for (labels, expected) in cases {
        screen(&workspace, "a.toml", labels);
        assert_eq!(known(&workspace, &arguments), expected, "{labels:?}");
    }
}

#[test]
fn thin_text_with_other_words_is_known() {
    let workspace = workspace();
    let arguments = format!("{BRIGHT_ROOM} a.toml");
    let draw = |words: &str| {
        let layer = format!("{{ text = '{words}', x = 20, y = 20, size = 10, color = '{BLUE}' }}");
        workspace.write("a.toml", format!("background = '{BACKGROUND}'\nlayer = [{layer}]"));
    };
    draw("Pump speed");
    save_baseline(&workspace, &arguments);
    // No stroke of these digits fills a pixel, so they are fainter than those words.
    draw("42.7 V");
    assert_eq!(known(&workspace, &arguments), [true]);
}

#[test]
fn a_list_that_moved_is_known_and_counted_apart() {
    let workspace = workspace();
    let arguments = format!("{BRIGHT_ROOM} a.toml");
    let list = |top: u32| [0, 1, 2, 3].map(|row| ("Pump speed", [20, top + 34 * row], BLUE));
    screen(&workspace, "a.toml", &list(20));
    save_baseline(&workspace, &arguments);
    // Each row is now nearer to the old row below it than to its own.
    screen(&workspace, "a.toml", &list(39));
    assert_eq!(known(&workspace, &arguments), [true; 4]);
    let (listed, _) = printed(&workspace, &format!("{arguments} --baseline baseline.json -o r.xml"));
    assert!(listed.contains("no new findings. 4 places are known") && !listed.contains(BLUE), "{listed}");
    assert!(!text(&workspace.read("r.xml")).contains("<failure"));
}

#[test]
fn a_baseline_follows_a_screen_to_another_folder_but_not_to_another_screen() {
    let workspace = workspace();
    screen(&workspace, "shots/a.toml", &[("Pump speed", [20, 100], BLUE)]);
    save_baseline(&workspace, &format!("{BRIGHT_ROOM} shots/a.toml"));
    workspace.sh("mkdir ci && cp -r shots ci && cp shots/a.toml b.toml");
    for (input, is_known) in [("./shots/a.toml", true), ("$PWD/ci/shots/a.toml", true), ("b.toml", false)] {
        assert_eq!(known(&workspace, &format!("{BRIGHT_ROOM} {input}")), [is_known], "{input}");
    }
}

#[test]
fn a_baseline_with_other_conditions_or_limits_gets_notes() {
    let workspace = workspace();
    screen(&workspace, "a.toml", &[("Pump speed", [20, 100], BLUE)]);
    save_baseline(&workspace, &format!("{BRIGHT_ROOM} a.toml"));
    let notes = |options: &str| printed(&workspace, &format!("{options} a.toml --baseline baseline.json")).1;
    assert!(!notes(BRIGHT_ROOM).contains("baseline.json"));
    for (options, note) in [
        (format!("{BRIGHT_ROOM} --min-contrast 4.5"), "its min-contrast was 3, and is now 4.5"),
        (format!("{BRIGHT_ROOM} --cover bonded"), "its cover was not set, and is now bonded"),
        ("-m ideal.toml --ambient 4000".to_owned(), "it lacks head-on, 4000 lux"),
    ] {
        assert!(notes(&options).contains(note), "{}", notes(&options));
    }
    assert_eq!(known(&workspace, "-m ideal.toml --ambient 4000 a.toml"), [false]);
    assert_eq!(known(&workspace, &format!("{BRIGHT_ROOM} --brightness 70 a.toml")), [false]);
}

#[test]
fn stored_baselines_of_both_formats_are_read() {
    const WITHOUT_FORMAT: &str = r##"{"ok": false, "conditions": ["head-on, 3000 lux"], "findings": [
        {"input": "shots\\a.toml", "panel": "Ideal", "condition": "head-on, 3000 lux", "angle": [0.0, 0.0],
         "ambient": 3000.0, "corner": "typ", "kind": "faint", "box": [22, 104, 128, 22],
         "colors": ["#4070d0", "#101820"], "source_ratio": 3.77, "panel_ratio": 1.73, "suggestion": "#80aaff"}]}"##;
    const FORMAT_1: &str = r##"{"format": 1, "ok": false, "conditions": ["head-on, 3000 lux"],
        "settings": {"min_contrast": 3.0, "min_height": null, "distance": null, "brightness": 100.0,
                     "temperature": 25.0, "cover": null, "vision": "normal"},
        "findings": [
        {"input": "shots/a.toml", "panel": "Ideal", "condition": "head-on, 3000 lux", "angle": [0.0, 0.0],
         "ambient": 3000.0, "corner": "typ", "kind": "faint", "subject": "text", "box": [22, 104, 128, 22],
         "colors": ["#4070d0", "#101820"], "source_ratio": 3.77, "panel_ratio": 1.99, "luminance_ratio": 1.99,
         "height_arcmin": null, "suggestion": "#80aaff", "known": false}],
        "screens": [{"input": "shots/a.toml", "panel": "Ideal", "labels": []}]}"##;
    let workspace = workspace();
    let arguments = format!("{BRIGHT_ROOM} shots/a.toml");
    let utf16 = format!("\u{feff}{FORMAT_1}").encode_utf16().flat_map(u16::to_le_bytes).collect();
    for stored in [WITHOUT_FORMAT.into(), FORMAT_1.into(), utf16] {
        workspace.write("baseline.json", Vec::<u8>::clone(&stored));
        for (color, is_known) in [(BLUE, true), (DARK_BLUE, false)] {
            screen(&workspace, "shots/a.toml", &[("Pump speed", [20, 100], color)]);
            assert_eq!(known(&workspace, &arguments), [is_known], "{color} in {}", text(&stored));
        }
        let (_, notes) = printed(&workspace, &format!("{arguments} --baseline baseline.json"));
        assert_eq!(notes.contains("baseline.json"), stored == WITHOUT_FORMAT.as_bytes(), "{notes}");
    }
}

#[test]
fn a_damaged_or_foreign_baseline_is_one_error_and_no_output_replaces_a_baseline() {
    let workspace = workspace();
    blank_screen(&workspace, "blank.png");
    let line = "panelemu review -m ideal.toml blank.png --ambient 0";
    let good = text(&workspace.sh(&format!("{line} --json")));
    for (content, cause) in [
        ("", "empty"),
        (&good[..good.len() / 2], "cut short"),
        ("Kind  What", "not valid JSON"),
        ("[1, 2]", "JSON"),
        (r#"{"ok": true, "findings": []}"#, "`conditions`"),
        (r#"{"conditions": [], "findings": [{"level": "error"}]}"#, "not the JSON of a review"),
        (r#"{"format": 2, "findings": 7}"#, "format 1, not 2"),
    ] {
        workspace.write("old.json", content);
        workspace.refused(&format!("{line} --baseline old.json -o r.xml"), &["old.json", cause]);
    }
    workspace.refused(&format!("{line} --baseline missing.json"), &["missing.json"]);
    assert!(!workspace.path("r.xml").exists());

    workspace.write("old.xml", &good);
    workspace.refused(&format!("{line} --baseline old.xml -o r.html -o ./old.xml"), &["never replaced"]);
    workspace.refused(&format!("{line} --baseline old.xml --json >>old.xml"), &["standard output"]);
    assert_eq!(text(&workspace.read("old.xml")), good);
}

#[test]
fn min_height_needs_a_distance_and_smaller_text_is_worse() {
    let workspace = workspace();
    screen(&workspace, "a.toml", &[("PUMP SPEED", [20, 100], "#ffffff")]);
    let at =
        |distance: u32| format!("-m ideal.toml a.toml --ambient 0 --min-height 16 --distance {distance}");
    // Capitals of 17 pixels are 3.4 mm high, which is 16 arc minutes at 730 mm.
    assert_eq!(review(&workspace, &at(650)).1, 0);
    let (report, _) = review(&workspace, &at(1000));
    assert_eq!(report["findings"][0]["kind"], "small");
    assert_near(report["findings"][0]["height_arcmin"].as_f64().unwrap(), 11.7, 0.7);
    assert_near(report["screens"][0]["smallest_text"]["max_distance_mm"].as_f64().unwrap(), 730.0, 45.0);
    // 16 arc minutes at that distance are 4.65 mm, or 23.3 pixels.
    assert!(printed(&workspace, &at(1000)).0.contains("make capitals 24 px high"));

    save_baseline(&workspace, &at(1000));
    assert_eq!([known(&workspace, &at(900)), known(&workspace, &at(1100))], [[true], [false]]);
    workspace.refused("panelemu review -m ideal.toml a.toml --min-height 16", &["--distance"]);
    workspace
        .refused("panelemu review -m ideal.toml a.toml --distance 400 --min-height -1", &["--min-height"]);
}

#[test]
fn a_review_warns_as_rendering_does_and_notes_scaled_screens() {
    let workspace = workspace();
    blank_screen(&workspace, "exact.png");
    for model in ["ideal.toml --corner worst", "small.toml --temperature 95"] {
        let rendering = workspace.notes(&format!("panelemu -m {model} exact.png -o out.png --backend cpu"));
        let (_, notes) = printed(&workspace, &format!("-m {model} exact.png"));
        assert!(!rendering.is_empty() && rendering.lines().all(|line| notes.contains(line)), "{notes}");
    }

    for name in ["shots/a.png", "shots/b.png"] {
        workspace.png(name, [960, 540], |_, _| [40; 3]);
    }
    let notes = |inputs: &str| printed(&workspace, &format!("{BRIGHT_ROOM} {inputs}")).1;
    assert!(!notes("exact.png").contains("scaled"));
    assert_eq!(notes("shots").matches("screens of 960x540 are scaled to 480x270").count(), 1);
    let cropped = notes("shots --fit none");
    assert!(cropped.contains("cropped to 480x320") && !cropped.contains("scaled"), "{cropped}");
}
