//! Tests that an exported panel file loads to the same panel, and that one edit fills in a value.

use super::writer::{example, write};
use crate::panel::{KEYS, Panel, search};

/// A parallel panel in a device tree. Its assumed mapping does not follow from the values that it states.
const TREE: &str =
    "/dts-v1/; / { panel { compatible = \"panel-dpi\"; panel-timing { clock-frequency = <9000000>;
    hactive = <480>; vactive = <272>; hfront-porch = <2>; hsync-len = <41>; hback-porch = <2>;
    vfront-porch = <2>; vsync-len = <10>; vback-porch = <2>; }; }; };";

fn load(file: &str) -> Panel {
    Panel::from_bytes("panel.toml", file.as_bytes()).unwrap_or_else(|error| panic!("{error} in\n{file}"))
}

/// Exports a panel, types each of `lines` over the comment for its key, and loads the result.
fn filled_in(panel: &Panel, lines: &[&str]) -> Panel {
    let mut file: Vec<_> = write(panel).lines().map(str::to_owned).collect();
    for line in lines {
        let comment = format!("# {} = ", line.split_once(" = ").unwrap().0);
        *file.iter_mut().find(|found| found.starts_with(&comment)).expect(line) = (*line).to_owned();
    }
    load(&file.join("\n"))
}

#[test]
fn an_exported_file_loads_to_the_same_panel() {
    let panels = search::all_panels();
    let (from_datasheets, from_linux) = panels.split_at(Panel::built_in().len());
    let others =
        [Panel::from_bytes("board.dts", TREE.as_bytes()).unwrap(), load("resolution = [1920, 1080]")];
    for panel in from_datasheets.iter().chain(from_linux.iter().step_by(10)).chain(&others) {
        let copy = load(&write(panel));
        assert_eq!((&copy.spec, copy.size_class), (&panel.spec, panel.size_class));
    }
}

#[test]
fn removing_one_comment_sign_states_any_key() {
    let bare = load("resolution = [800, 480]");
    let file = write(&bare);
    assert!(!file.contains("\nassumed."), "{file}");
    // These keys are valid only in groups.
    let groups: [&[&str]; 2] = [&["rise_ms", "fall_ms"], &["tones_red", "tones_green", "tones_blue"]];
    for (key, _) in KEYS.iter().filter(|(key, _)| !bare.is_stated(key)) {
        let mut edited = file.clone();
        for key in groups.into_iter().find(|group| group.contains(key)).unwrap_or(&[key]) {
            for separator in [" = ", "."] {
                edited = edited.replace(&format!("\n# {key}{separator}"), &format!("\n{key}{separator}"));
            }
        }
        if *key == "bus" {
            edited += "interface = 'rgb'";
        }
        assert!(load(&edited).is_stated(key), "{key}");
    }
    // Only LVDS has these, so other panels need their examples.
    assert!(example("mapping").is_some() && example("links").is_some());
}

#[test]
fn a_value_typed_over_a_kept_assumption_is_stated() {
    let panel = filled_in(&Panel::load("innolux,at043tn24").unwrap(), &["angle_up = 35"]);
    assert_eq!((panel.viewing_angles().up, panel.is_assumed("angle_up")), (35.0, Some(false)));
    assert_eq!((panel.viewing_angles().down, panel.is_assumed("angle_down")), (70.0, Some(true)));
}

#[test]
fn calculated_values_follow_what_is_filled_in() {
    let times = ["rise_ms = 3", "fall_ms = 9"];
    let with_clock = load("resolution = [800, 480]\npixel_clock_mhz = 25");
    for panel in [&with_clock, &Panel::load("innolux,at043tn24").unwrap()] {
        assert_eq!(filled_in(panel, &times).response_ms(), 12.0);
    }
    let with_times = write(&load("resolution = [800, 480]\nrise_ms = 3\nfall_ms = 9"));
    assert_eq!(load(&with_times.replace("\nfall_ms = 9.0", "\nfall_ms = 20")).response_ms(), 23.0);

    // These make totals of 1000 and 500.
    let blanking = ["h_blanking = [100, 50, 50]", "v_blanking = [10, 5, 5]"];
    assert_eq!(filled_in(&with_clock, &blanking).refresh_hz(), 50.0);
    assert_eq!(filled_in(&load("resolution = [800, 480]"), &blanking).spec.pixel_clock_mhz, 30.0);

    let tree = Panel::from_bytes("board.dts", TREE.as_bytes()).unwrap();
    assert_eq!((tree.spec.code_bits(), filled_in(&tree, &["bits = 8"]).spec.code_bits()), (6, 8));
}

#[test]
fn any_text_stays_text_beside_its_value() {
    let text =
        r#""page 3: \"CR\" \\ ''' \"\"\"\ngamma = 3\r\n[x] # \u0000\u007F\u0085\u2028\u202E\uFFFD 亮度""#;
    let panel = load(&format!(
        "resolution = [8, 4]\ncontrast = 700\nsources.contrast = {text}\nerrata = [{text}, {text}]\n\
         electrical.{text} = 3\nassumed.pinout = {{ value = [{text}, {text}], source = {text} }}"
    ));
    assert_eq!(panel.is_assumed("pinout"), Some(true));
    let file = write(&panel);
    assert_eq!(load(&file).spec, panel.spec);
    assert!(
        file.contains("\ncontrast = 700.0\nsources.contrast = \"page 3: \\\"CR") && file.contains("亮度")
    );
    assert!(!file.contains("\ngamma") && !file.contains(['\r', '\u{2028}', '\u{202e}']), "{file}");
}

#[test]
fn a_file_in_the_layout_of_earlier_releases_keeps_its_assumptions() {
    let panel = load("resolution = [8, 4]\ncontrast = 640.0\n[sources]\ncontrast = \"assumed\"");
    for panel in [load(&write(&panel)), panel] {
        assert_eq!((panel.contrast(), panel.is_assumed("contrast")), (640.0, Some(true)));
    }
}

#[test]
fn a_mistake_in_a_fallback_is_named() {
    for (line, expected) in [
        ("assumed.contrats = { value = 500 }", "did you mean `contrast`"),
        ("assumed.contrast = { value = 'high' }", "`contrast`"),
        ("assumed.contrast = { value = 2 }", "`contrast`"),
        ("assumed.contrast = 500", "line 2"),
    ] {
        let file = format!("resolution = [8, 4]\n{line}");
        let error = Panel::from_bytes("panel.toml", file.as_bytes()).unwrap_err().to_string();
        assert!(error.contains(expected), "{error}");
    }
}
