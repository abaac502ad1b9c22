//! Tests of the built-in modules, the panels from Linux's drivers, and the `list` command.

use crate::support::*;
use panelemu::{Backend, Panel};
use serde_json::{Value, json};

/// The panels that `panelemu list` gives for these arguments.
fn listed(workspace: &Workspace, words: &str) -> Vec<Value> {
    workspace.json(&format!("list {words}")).0["panels"].as_array().unwrap().clone()
}

#[test]
fn every_listed_panel_loads_and_shows_light() {
    let all = listed(&Workspace::new(), "--all");
    assert!(all.len() > 200, "{}", all.len());
    for entry in all {
        let panel = Panel::load(entry["name"].as_str().unwrap()).unwrap();
        assert!(panel.name() == entry["name"] && json!(panel.resolution()) == entry["resolution"], "{entry}");
        let [x, y] = panel.resolution().map(|side| side / 2);
        let mut emulator = panelemu::Emulator::new(&panel, &settings(|_| {}), Backend::Cpu).unwrap();
        emulator.hold(&frame(panel.resolution(), |_, _| [255; 3])).unwrap();
        let centre =
            emulator.look(&linear(|view| view.crop = Some(panelemu::Crop::new([x, y], [1, 1])))).unwrap();
        assert!(nits(&centre, 0, 0) > 150.0, "{entry}");
    }
}

#[test]
fn measure_passes_each_module_with_optics() {
    let workspace = Workspace::new();
    let modules = &listed(&workspace, "")[ALL.len()..];
    assert!(modules.len() > 12 && modules.iter().all(|entry| entry["optics"] == true));
    for name in modules.iter().map(|entry| entry["name"].as_str().unwrap()) {
        let (report, status) = workspace.json(&format!("measure -m '{name}'"));
        assert!(status == 0 && report["ok"] == true, "{name}: {report}");
    }
}

#[test]
fn a_module_is_found_by_its_board_and_gives_its_sources() {
    let workspace = Workspace::new();
    for (board, expected) in [
        (
            "ESP32-8048S070",
            json!({"name": "JC8048B070N", "pitch_mm": 0.1926, "pitch_down_mm": 0.179, "interface": "rgb"}),
        ),
        ("raspberry pi touch display", json!({"resolution": [800, 480], "interface": "dsi"})),
        ("Raspberry Pi Touch Display 2", json!({"resolution": [720, 1280]})),
        ("ESP32-C3-LCDkit", json!({"shape": "round", "interface": "spi", "bus": "rgb565"})),
    ] {
        let (info, _) = workspace.json(&format!("info -m '{board}'"));
        assert_specifications(&info, &expected, board);
        assert!(info["sources"]["resolution"].as_str().unwrap().len() > 20, "{board}");
    }
    workspace.refused("panelemu info -m ESP32-S3-LCD-EV-Board", &["WKS43246", "YT240L030"]);
}

#[test]
fn what_a_datasheet_states_is_not_assumed() {
    let workspace = Workspace::new();
    let range = |min: f64, typ: f64| json!({"min": min, "typ": typ});
    let modules = [
        ("ZJY350C4001", json!({"angle_left": range(55.0, 65.0), "angle_right": range(55.0, 65.0)})),
        ("YT240L030", json!({"angle_up": range(40.0, 50.0)})),
        ("AML070JGI50-07403L", json!({"bits": 8, "angle_down": range(80.0, 85.0)})),
        (
            "JC4827B043N",
            json!({"h_total_limits": range(485.0, 531.0), "v_total_limits": range(276.0, 292.0)}),
        ),
        ("JC8048B070N", json!({"mode": "tn", "pixel_clock_mhz": 33, "h_blanking": [210, 30, 16]})),
    ];
    for (name, expected) in modules.into_iter().chain(ALL.map(|name| (name, json!({"interface": "lvds"})))) {
        let (info, _) = workspace.json(&format!("info -m '{name}'"));
        assert_specifications(&info, &expected, name);
        for key in expected.as_object().unwrap().keys() {
            assert!(info["sources"][key].as_str().unwrap().contains("datasheet"), "{name}: {key}");
        }
    }
}

#[test]
fn linuxs_panels_have_a_timing_and_assumed_optics() {
    let workspace = Workspace::new();
    let (info, _) = workspace.json("info -m innolux,at043tn24");
    assert!(
        info["sources"]["h_blanking"].as_str().unwrap().contains("Linux")
            && info["sources"]["contrast"] == "assumed"
    );
    assert_eq!(listed(&workspace, "at043tn24")[0]["optics"], false);
    // This one stands for a family of panels, so the datasheet of N116BGE-EA2 does not describe it.
    assert_eq!(Panel::load("N116BGE").unwrap().is_assumed("contrast"), Some(true));
}

/// A device tree whose panel has this `compatible` and these further properties or nodes.
fn board(compatible: &str, more: &str) -> String {
    format!("/dts-v1/;\n/ {{ panel {{ compatible = \"{compatible}\"; {more} }}; }};")
}

#[test]
fn a_compatible_with_a_datasheet_has_its_optics_and_linuxs_link() {
    let workspace = Workspace::new();
    workspace.write("board.dts", board("innolux,at070tn92", ""));
    workspace.write("based.toml", "base = 'innolux,at070tn92'\nname = 'innolux,at070tn92'");
    let expected = json!({
        // From panel-simple.c.
        "name": "innolux,at070tn92", "pixel_clock_mhz": 33.333, "h_blanking": [210, 20, 46],
        "v_blanking": [22, 10, 23], "interface": "rgb", "bus": "rgb888",
        // From pages 14 and 15 of the datasheet.
        "contrast": {"min": 400.0, "typ": 500.0}, "angle_up": {"min": 40.0, "typ": 50.0},
        "v_total_limits": {"min": 510.0, "typ": 525.0, "max": 650.0},
    });
    for model in
        ["innolux,at070tn92", "AT070TN92", "InnoluxAT070TN92", "A13-LCD7TS", "board.dts", "based.toml"]
    {
        let (info, _) = workspace.json(&format!("info -m {model}"));
        assert_specifications(&info, &expected, model);
        assert_eq!(info["sources"]["response_ms"], "rise_ms + fall_ms", "{model}");
        assert!(info["figures"]["sample_edge"].is_null(), "{model}");
    }
    let rows = listed(&workspace, "at070tn92");
    assert!(rows.len() == 1 && rows[0]["optics"] == true, "{rows:?}");
}

#[test]
fn a_trees_own_timing_gets_the_optics_of_its_compatible() {
    for (compatible, [width, height], contrast) in
        [("innolux,at070tn92", [800, 480], 500.0), ("sharp,lq043t3dx02", [480, 272], 400.0)]
    {
        let timing = format!(
            "panel-timing {{ clock-frequency = <{}>; hactive = <{width}>; vactive = <{height}>;
             hfront-porch = <10>; hsync-len = <10>; hback-porch = <20>;
             vfront-porch = <2>; vsync-len = <3>; vback-porch = <5>; }};",
            (width + 40) * (height + 10) * 50
        );
        let in_tree = Panel::from_bytes("board.dts", board(compatible, &timing).as_bytes()).unwrap();
        assert_eq!(in_tree.refresh_hz(), 50.0, "{compatible}");
        for panel in [in_tree, Panel::load(compatible).unwrap()] {
            assert_eq!(
                (panel.contrast(), panel.is_assumed("contrast")),
                (contrast, Some(false)),
                "{compatible}"
            );
        }
    }
}

#[test]
fn the_list_is_short_and_words_search_it() {
    let workspace = Workspace::new();
    let short = text(&workspace.sh("panelemu list"));
    assert!(short.lines().count() < 45 && short.contains("more, whose optics are assumed"), "{short}");
    let names =
        |words: &str| listed(&workspace, words).iter().map(|entry| entry["name"].clone()).collect::<Vec<_>>();
    assert_eq!(names("800x480 ips"), ["ER-TFT043A1-7", "UE050WV-RB40-L070A", "WKS43246"]);
    assert!(names("800x480").len() > 40 && names("nothing-like-it").is_empty());
}

/// The sizes are those of the modules that each controller is usually sold on, and TFT_eSPI's defaults.
#[test]
fn a_controllers_name_gives_an_spi_panel_of_its_usual_size() {
    let workspace = Workspace::new();
    for (name, resolution) in [
        ("ST7789", [240, 320]),
        ("ili9341", [240, 320]),
        ("ILI9488", [320, 480]),
        ("ST7735S", [128, 160]),
        ("ST7796", [320, 480]),
        ("GC9A01", [240, 240]),
    ] {
        let expected = serde_json::json!({"resolution": resolution, "interface": "spi"});
        assert_specifications(&workspace.json(&format!("info -m {name}")).0, &expected, name);
        assert_eq!(panelemu::Panel::load(name).unwrap().is_assumed("contrast"), Some(true));
    }
    workspace.refused("panelemu info -m ILI9431", &["ILI9341"]);
}
