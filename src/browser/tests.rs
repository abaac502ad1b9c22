//! Tests of what the browser app calls. The tests in `web/tests` compare its pictures with the command line's.

use super::{Preview, error_text, kind_of_file, search_panels};
use serde_json::{Value, json};

const PANEL: &[u8] = b"resolution = [32, 16]\nmode = 'tn'\nresponse_ms = 30\n";

fn parse(json: crate::support::error::Result<String>) -> Value {
    serde_json::from_str(&json.unwrap()).unwrap()
}

fn options(pairs: &[[&str; 2]]) -> String {
    json!([&[["model", "small.toml"]], pairs].concat()).to_string()
}

fn grey(level: u8) -> Vec<u8> {
    [level, level, level, 255].repeat(32 * 16)
}

fn small_preview() -> Preview {
    let mut preview = Preview::default();
    preview.add_panel_file("small.toml", PANEL).unwrap();
    preview.set_options(&options(&[])).unwrap();
    preview.set_pixels("white", 32, 16, grey(255)).unwrap();
    preview
}

fn value_of<'a>(details: &'a Value, key: &str) -> &'a Value {
    details["values"].as_array().unwrap().iter().find(|value| value["key"] == key).unwrap()
}

#[test]
fn a_refused_option_or_file_changes_nothing() {
    let mut preview = small_preview();
    let before = preview.render(0).unwrap();
    for (pair, word) in [
        (["angle", "95,0"], "90 degrees"),
        (["ambiant", "500"], "`ambient`"),
        (["corner", "best"], "typ, worst, likely"),
        (["zoom", "900"], "zoom"),
        (["model", "B101EW5"], "B101EW05"),
    ] {
        let error = error_text(&preview.set_options(&options(&[["vision", "protan"], pair])).unwrap_err());
        assert!(error.contains(word) && !error.contains("--"), "{error}");
    }
    assert!(preview.set_picture("cut.png", b"\x89PNG\r\n\x1a\n").is_err());
    assert!(preview.set_pixels("short", 32, 16, vec![0; 7]).is_err());
    assert_eq!(preview.render(0).unwrap(), before);
}

#[test]
fn a_new_frame_fades_in_when_played_and_is_there_at_once_when_held() {
    let mut preview = small_preview();
    preview.advance(0.0, 1).unwrap();
    preview.set_pixels("black", 32, 16, grey(0)).unwrap();
    preview.advance(0.0, 1).unwrap();
    assert!(!preview.is_settled());
    let fading = preview.render(0).unwrap()[1];
    preview.hold(0.0).unwrap();
    assert!(preview.is_settled());
    let settled = preview.render(0).unwrap()[1];
    assert!(settled < 20 && fading > 2 * settled, "{fading} then {settled}");
}

#[test]
fn the_layout_follows_the_rotation_and_moves_a_crop_onto_the_panel() {
    let mut preview = small_preview();
    let asked = options(&[["rotate", "90"], ["crop", "8x8+30+2"], ["zoom", "4"], ["compare", ""]]);
    let tile = |label, model| json!({"label": label, "model": model, "panelSize": [16, 32], "size": [32, 32], "crop": [8, 2, 8, 8]});
    assert_eq!(
        parse(preview.set_options(&asked))["tiles"],
        json!([tile("Source", None), tile("small", Some("small.toml"))])
    );
    assert_eq!(preview.render(1).unwrap().len(), 4 * 32 * 32);
    assert_eq!(
        preview.command_line(r#"["-it's.png"]"#, false).unwrap(),
        r"panelemu -m small.toml './-it'\''s.png' --rotate=90 --crop=8x8+8+2 --zoom=4 --compare"
    );
    assert_eq!(
        preview.command_line(r#"["a.png"]"#, true).unwrap(),
        "panelemu review -m small.toml a.png --rotate=90"
    );
}

#[test]
fn an_edit_states_a_value_and_what_depends_on_it_follows() {
    let mut preview = small_preview();
    preview.edit_panel("small.toml", "rise_ms", r#"{"min": null, "typ": 8}"#).unwrap();
    let details = parse(preview.edit_panel("small.toml", "fall_ms", "12"));
    assert_eq!(value_of(&details, "rise_ms")["source"], "typed in");
    let response = value_of(&details, "response_ms");
    assert_eq!((&response["status"], &response["text"]), (&json!("calculated"), &json!("20")));

    let error = error_text(&preview.edit_panel("small.toml", "contrast", "2").unwrap_err());
    assert!(error.starts_with("`contrast`: 2 is not from"), "{error}");
    assert_eq!(
        value_of(&parse(preview.edit_panel("small.toml", "mode", "null")), "mode")["status"],
        "assumed"
    );

    let edited = parse(preview.edit_panel("B101EW05", "white_nits", "120"));
    assert_eq!(
        (&edited["model"], &edited["name"]),
        (&json!("B101EW05-V0-edited.toml"), &json!("B101EW05 V0 (edited)"))
    );
    let again =
        parse(preview.add_panel_file("again.toml", edited["compactFile"].as_str().unwrap().as_bytes()));
    assert_eq!(again["values"], edited["values"]);
}

#[test]
fn files_are_told_apart_by_their_content() {
    for (content, kind) in [
        (&b"%PDF-1.4"[..], "pdf"),
        (b"\x89PNG\r\n\x1a\n", "picture"),
        (b"<?xml version='1.0'?>\n<svg/>", "svg"),
        (b"[[layer]]\ncolor = 'red'", "scene"),
        (PANEL, "other"),
    ] {
        assert_eq!(kind_of_file("file", content), kind);
    }
}

#[test]
fn each_panel_that_a_search_finds_is_found_again_by_its_model() {
    let preview = Preview::default();
    for query in ["", "ili9341"] {
        let found = parse(Ok(search_panels(query)));
        assert_ne!(found, json!([]));
        for summary in found.as_array().unwrap() {
            assert_eq!(
                parse(preview.describe_panel(summary["model"].as_str().unwrap()))["name"],
                summary["name"]
            );
        }
    }
}
