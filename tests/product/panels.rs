//! Tests of loading panels: built-in ones, EDIDs, a device tree, panel files and bytes.

use crate::support::*;
use panelemu::Panel;
use serde_json::{Value, json};

/// The EDID of a made-up 1024x600 panel, written from the EDID 1.4 standard. `change` edits it before the checksum
/// is set.
fn edid(change: impl FnOnce(&mut [u8])) -> Vec<u8> {
    let mut edid = vec![
        0, 255, 255, 255, 255, 255, 255, 0, 0x31, 0xd8, 0x34, 0x12, 0, 0, 0, 0, 1, 22, 1, 4, 0x90, 22, 13,
        110, 2,
    ];
    edid.extend([0, 0, 0x98, 0x58, 0x54, 0x90, 0x28, 0x20, 0x50, 0x54, 0, 0, 0]);
    edid.extend([1; 16]);
    edid.extend([
        0x00, 0x14, 0x00, 0x40, 0x41, 0x58, 0x23, 0x20, 0xa0, 0x14, 0xc3, 0, 222, 130, 0, 0, 0, 0x18,
    ]);
    edid.extend(b"\0\0\0\xfc\0Kiosk 10\n    \0\0\0\x10");
    edid.resize(128, 0);
    edid[111] = 0x10;
    change(&mut edid);
    edid[127] = edid[..127].iter().fold(0u8, |sum, byte| sum.wrapping_sub(*byte));
    edid
}

#[test]
fn built_in_panels_give_a_source_for_every_value() {
    let workspace = Workspace::new();
    let timings = [
        (72_000_000, 1464, 808),
        (69_300_000, 1456, 793),
        (69_300_000, 1436, 803),
        (69_300_000, 1436, 803),
        (69_300_000, 1436, 803),
    ];
    for (model, (clock, h_total, v_total)) in ALL.into_iter().zip(timings) {
        let (info, _) = workspace.json(&format!("info -m '{model}'"));
        assert_eq!(
            info["timing"],
            json!({"pixel_clock_hz": clock, "h_total": h_total, "v_total": v_total, "refresh_hz": 60.0})
        );
        assert!(
            info["bits"] == 6
                && info["gamma"] == 2.2
                && info["assumed"] == json!([])
                && info["figures"]["pinout"].as_array().unwrap().len() == 40
        );
        assert!(
            info["figures"]
                .as_object()
                .unwrap()
                .keys()
                .all(|key| info["sources"][key].as_str().is_some_and(|source| source.len() > 3))
        );
        assert!(
            info["fit"][0].as_str().unwrap().contains("worst unit"),
            "the worst unit's angles are warped, and the typical one's are not"
        );
    }
    let both = text(&workspace.sh("panelemu info -m B101EW05 -m B116XW03"));
    assert!(both.lines().any(|line| line.starts_with("resolution")
        && line.contains("1280, 800")
        && line.contains("1366, 768")));
    assert!(
        ["pin 40", "power_sequence_ms.T3", "electrical.led_v", "outline_mm", "Known errors"]
            .iter()
            .all(|word| both.contains(word))
    );
}

#[test]
fn an_edid_gives_what_edid_decode_reads() {
    let workspace = Workspace::new();
    let info = workspace.info(edid(|_| {}));
    let decoded = text(&workspace.sh("edid-decode model"));
    assert!(
        ["1024x600", "51.200000 MHz", "0.5937, 0.3437", "0.1562, 0.1250", "Gamma: 2.10"]
            .iter()
            .all(|value| decoded.contains(value)),
        "{decoded}"
    );
    assert!(
        info["name"] == "Kiosk 10"
            && info["resolution"] == json!([1024, 600])
            && info["bits"] == 6
            && info["gamma"] == 2.1,
        "{info}"
    );
    assert!(
        info["timing"]["pixel_clock_hz"] == 51_200_000
            && info["timing"]["h_total"] == 1344
            && info["timing"]["v_total"] == 635
    );
    assert!(
        info["chromaticity"]["red"] == json!([0.59375, 0.34375])
            && info["chromaticity"]["blue"] == json!([0.15625, 0.125])
    );
    assert!(info["warnings"] == json!([]) && info["sources"]["contrast"] == "assumed");
    let notes = workspace.notes("panelemu -m model scene:bars -o bars.png");
    assert!(
        notes.lines().count() == 1
            && notes.contains("assumed")
            && notes.contains("contrast")
            && notes.contains("export"),
        "{notes}"
    );
}

#[test]
fn an_edid_is_found_however_it_was_pasted() {
    let workspace = Workspace::new();
    let bytes = edid(|_| {});
    let expected = workspace.info(&bytes);
    let lines = |each: usize, line: &dyn Fn(usize, &[u8]) -> String| {
        bytes.chunks(each).enumerate().map(|(index, chunk)| line(index * each, chunk)).collect::<String>()
    };
    let hex = |chunk: &[u8], between: &str| {
        chunk.iter().map(|byte| format!("{byte:02x}")).collect::<Vec<_>>().join(between)
    };
    let bare = hex(&bytes, "");
    let mut forms: Vec<Vec<u8>> = [
        format!(
            "Hi, 2 of 10 fail. On 12 Dec 20 you wrote:\n{}> Bye\n",
            lines(16, &|_, chunk| format!("> > {}\r\n>\n", hex(chunk, " ")))
        ),
        lines(16, &|at, chunk| {
            format!("Dec 21 10:11:12 board kernel: [   12.{at:06}] \t[00] GOOD {}\n", hex(chunk, " "))
        }),
        lines(16, &|at, chunk| format!("10:11:12 {at:02x}: {}  ab cd\n", hex(chunk, " "))),
        lines(16, &|at, chunk| format!("[  18.{at:03}] (II) modeset(0): \t{}\n", hex(chunk, ""))),
        format!(
            "static const u8 edid[128] = {{\n{}}};",
            lines(10, &|_, chunk| format!(
                "{}\n",
                chunk.iter().map(|byte| format!("{byte:#x}, ")).collect::<String>()
            ))
        ),
        format!("\"EDID\"=hex:{}", lines(25, &|_, chunk| format!("{},\\\n  ", hex(chunk, ",")))),
        lines(1, &|_, chunk| format!("{}\n", chunk[0])),
        bare.as_bytes().chunks(61).map(|line| text(line) + "\n").collect(),
        format!("first <{bare}>\nagain <{}>\n", bare.to_uppercase()),
    ]
    .map(String::into_bytes)
    .into();
    forms.push(format!("\u{feff}{bare}").encode_utf16().flat_map(u16::to_le_bytes).collect());
    forms.push(bytes.repeat(2));
    workspace.write("edid.bin", &bytes);
    forms.extend(
        ["od -Ax -tx1z", "od -x", "od -Ax -tx4", "od -An -tx1 -w8 -v", "edid-decode"]
            .map(|tool| workspace.sh(&format!("{tool} edid.bin"))),
    );
    for form in forms {
        assert_eq!(workspace.info(&form), expected, "{}", text(&form));
    }
}

#[test]
fn a_file_with_several_displays_lets_the_user_choose() {
    let workspace = Workspace::new();
    workspace.write("both", [edid(|_| {}), edid(|edid| edid[77..82].copy_from_slice(b"Other"))].concat());
    workspace.sh("od -An -tx1 -v both > both.txt");
    for name in ["both", "both.txt"] {
        workspace.refused(&format!("panelemu info -m {name}"), &["#1 Kiosk 10 1024x600", "#2 Other 10"]);
        assert_eq!(workspace.json(&format!("info -m {name}#2")).0["name"], "Other 10");
    }
}

#[test]
fn a_report_that_is_pasted_twice_is_one_display() {
    let workspace = Workspace::new();
    let mut extension = [&[2, 3, 4, 0][..], &edid(|edid| edid[59] = 0x20)[54..72]].concat();
    extension.resize(128, 0);
    workspace.write("edid.bin", [edid(|edid| edid[126] = 1), extension].concat());
    let report = workspace.sh("edid-decode edid.bin").repeat(2);
    assert_eq!(workspace.info(report)["resolution"], json!([1024, 600]));
}

#[test]
fn displayid_gives_the_timing_only_where_it_is_the_native_one() {
    let workspace = Workspace::new();
    // Type I, by DisplayID 1.3: each value less one, and the clock in steps of 10 kHz.
    let with = |preferred: u8, features: u8| {
        let values = [4608u16, 160, 48, 32, 1200, 35, 3, 10].map(|value| (value - 1).to_le_bytes());
        let timing = [&(35_300u32 - 1).to_le_bytes()[..3], &[preferred << 7], values.as_flattened()].concat();
        let mut block = [&[0x70, 0x13, 23, 0, 0, 3, 0, 20][..], &timing].concat();
        let sum = |bytes: &[u8]| bytes.iter().fold(0u8, |sum, byte| sum.wrapping_sub(*byte));
        block.push(sum(&block[1..]));
        block.resize(127, 0);
        block.push(sum(&block));
        workspace.info(
            [
                edid(|edid| {
                    edid[24] = features;
                    edid[126] = 1;
                }),
                block,
            ]
            .concat(),
        )
    };
    let native = json!({"resolution": [4608, 1200], "pixel_clock_mhz": 353, "h_blanking": [48, 32, 80], "v_blanking": [3, 10, 22]});
    assert_specifications(&with(1, 0), &native, "a preferred timing");
    assert!(text(&workspace.sh("edid-decode model")).contains("4608x1200"));
    assert_eq!(with(0, 2)["resolution"], json!([1024, 600]));
}

#[test]
fn implausible_edid_values_get_a_warning() {
    let workspace = Workspace::new();
    let warned = |info: &Value, word: &str| {
        assert!(info["warnings"].to_string().contains(word), "{word}: {}", info["warnings"])
    };
    let blue = workspace.info(edid(|edid| edid[32] = 0x99));
    warned(&blue, "blue 0.156,0.598");
    assert!(
        blue["chromaticity"]["blue"][1].as_f64() < Some(0.2)
            && blue["chromaticity"]["red"] == json!([0.59375, 0.34375])
    );
    let no_colors = workspace.info(edid(|edid| edid[25..35].fill(0)));
    warned(&no_colors, "chromaticity");
    assert_eq!(no_colors["chromaticity"]["blue"], json!([0.14, 0.14]), "a small panel's usual blue");
    warned(&workspace.info(edid(|edid| edid[23] = 255)), "gamma");
    warned(
        &workspace.info(edid(|edid| {
            edid[21..23].fill(0);
            edid[66..68].copy_from_slice(&[16, 9]);
        })),
        "size",
    );
    warned(&workspace.info([&edid(|_| {})[..127], &[0]].concat()), "checksum");

    let mut extension = [&[2, 3, 4, 0][..], &edid(|edid| edid[59] = 0x20)[54..72]].concat();
    extension.resize(128, 0);
    assert_eq!(
        workspace.info([edid(|edid| edid[126] = 1), extension.clone()].concat())["resolution"][1],
        600
    );
    let bare = edid(|edid| {
        edid[54..72].fill(0);
        edid[126] = 1;
    });
    assert_eq!(workspace.info([bare.clone(), extension].concat())["resolution"][1], 544);
    for (bytes, cause) in
        [(&bare[..], "no detailed timing"), (&bare[..90], "cut short"), (b"Dear all,", "looked for")]
    {
        workspace.write("model", bytes);
        workspace.refused("panelemu info -m model", &["model", cause]);
    }
    workspace.sh("panelemu export -m B140XW02 -o built-in.edid");
    warned(&workspace.json("info -m built-in.edid").0, "built-in B140XW02 V2");
}

const TREE: &str = r#"/dts-v1/;
#include <dt-bindings/gpio/gpio.h>
#define WIDTH 800
/ {
    #address-cells = <1>; // hactive = <1>;
    lcd: panel@0 {
        compatible = "acme,wide7", "panel-lvds";
        enable-gpios = <&gpio1 3 GPIO_ACTIVE_LOW>, <&gpio2 PIN(A, 4) 0>;
        width-mm = <154>; height-mm = <0x56>;
        data-mapping = "jeida-24";
        display-timings {
            native-mode = <&second>;
            first: timing0 { hactive = <640>; vactive = <480>; };
            second: timing1 {
                clock-frequency = <26400000 33300000 46800000>;
                hactive = <WIDTH>; /* was
                   <1024> */
                vactive = <0x1e0>;
                hfront-porch = <16 210 354>; hsync-len = <(2 * (4 + 6))>; hback-porch = <26>;
                vfront-porch = <22>; vsync-len = <010>; vback-porch = <15>;
            };
        };
    };
};
&lcd { status = "okay"; };
"#;

#[test]
fn a_device_tree_gives_its_native_timing() {
    let workspace = Workspace::new();
    let found = workspace.info(TREE);
    assert!(
        found["name"] == "acme,wide7"
            && found["resolution"] == json!([800, 480])
            && found["figures"]["mapping"] == "jeida-24",
        "{found}"
    );
    assert!(
        found["timing"]["pixel_clock_hz"] == 33_300_000
            && found["timing"]["h_total"] == 1056
            && found["timing"]["v_total"] == 525
    );
    assert_eq!(found["figures"]["h_total_limits"], json!({"min": 862.0, "typ": 1056.0, "max": 1200.0}));
    assert_eq!(found["size_mm"][0], 154.0);
    for (right, wrong, words) in [
        ("<22>", "<22 23>", ["line 20", "vfront-porch"]),
        ("<26>;", "<26>", ["line 20", "hback-porch"]),
        ("<WIDTH>", "<DEPTH>", ["line 16", "DEPTH"]),
    ] {
        workspace.write("model", TREE.replace(right, wrong));
        workspace.refused("panelemu info -m model", &words);
    }
}

#[test]
fn a_panel_file_needs_few_lines_and_may_start_from_another() {
    let workspace = Workspace::new();
    let few = "name = 'Kiosk'\r\nresolution = [480, 272]\r\ncontrast = 700\r\n";
    for saved in [
        few.into(),
        format!("\u{feff}{few}").into_bytes(),
        format!("\u{feff}{few}").encode_utf16().flat_map(u16::to_be_bytes).collect(),
    ] {
        let info = workspace.info(saved);
        assert!(
            info["name"] == "Kiosk"
                && info["sources"]["contrast"] == "panel file"
                && info["sources"]["white_nits"] == "assumed"
        );
    }
    workspace.sh("mkdir sub");
    workspace.write("sub/screen.bin", edid(|_| {}));
    workspace.write("sub/mine.toml", "base = 'screen.bin'\nwhite_nits = 420");
    let (info, _) = workspace.json("info -m sub/mine.toml");
    assert!(
        info["resolution"][0] == 1024
            && info["figures"]["white_nits"]["typ"] == 420.0
            && info["sources"]["red"] == "EDID"
    );
}

#[test]
fn a_mistake_in_a_panel_file_gets_its_line_and_key() {
    let workspace = Workspace::new();
    for (line, words) in [
        ("contrats = 900", ["`contrats`", "`contrast`"]),
        ("contrast = { typical = 900 }", ["`typical`", "`typ`"]),
        ("contrast = 2", ["`contrast`", "15"]),
        ("gamma = 'high'", ["`gamma`", "string"]),
        ("white = [0,313, 0.329]", ["`white`", "length 3"]),
        ("mode = 'oled'", ["`mode`", "ips"]),
        ("rise_ms = 3", ["`rise_ms`", "`fall_ms`"]),
        ("format = 9", ["`format`", "not 9"]),
        ("base = 'wrong.toml'", ["`base`", "circle"]),
        ("base = 'B101EW50'", ["`base`", "B101EW05"]),
    ] {
        workspace.write("wrong.toml", format!("resolution = [64, 48]\n{line}\n"));
        workspace.refused("panelemu info -m wrong.toml", &[&words[..], &["wrong.toml", "line 2"]].concat());
    }
}

#[test]
fn a_panel_file_pasted_from_a_chat_is_read() {
    let workspace = Workspace::new();
    let pasted = "Try this:\n```toml\nresolution =\u{a0}[480, 272]\nmode = \"TN\"\ninterface = “RGB”\n```\nGood luck!\n";
    assert_specifications(
        &workspace.info(pasted),
        &json!({"resolution": [480, 272], "mode": "tn", "interface": "rgb"}),
        pasted,
    );
}

#[test]
fn only_the_notes_that_releases_wrote_for_an_assumption_turn_a_check_off() {
    let workspace = Workspace::new();
    // The capture's lines are 100 pixels long, which the second panel does not accept.
    let sender = "resolution = [64, 48]\nh_blanking = [12, 12, 12]\n";
    workspace.write("sender.toml", sender);
    workspace.sh("panelemu -m sender.toml scene:bars -o link.lvds");
    for (note, expected_status) in [
        ("datasheet 6.4", 3),
        ("assumed same as rev A", 3),
        ("assumed: same as rev A", 3),
        ("device tree", 3),
        ("assumed", 0),
        ("assumed, as none is stated", 0),
        ("assumed from `bits`", 0),
        ("assumed: untreated glass", 0),
        ("the clock over the totals", 0),
        ("the refresh times the totals", 0),
    ] {
        for source in [format!("source = '{note}'"), format!("[sources]\nh_total_limits = '{note}'")] {
            workspace.write("strict.toml", format!("{sender}h_total_limits = {{ min = 120 }}\n{source}"));
            let (report, status) = workspace.json("check -m strict.toml link.lvds");
            assert_eq!(status, expected_status, "{source}: {report}");
        }
        workspace.sh("rm -f copy.toml && panelemu export -m strict.toml -o copy.toml");
        assert_eq!(workspace.json("check -m copy.toml link.lvds").1, expected_status, "exported: {note}");
        assert_eq!(workspace.json("info -m copy.toml").0["sources"]["h_total_limits"], note);
    }
}

#[test]
fn an_error_in_a_base_names_the_file_that_asked_for_it_whatever_the_base_is_called() {
    let workspace = Workspace::new();
    for base in ["missing.toml", "`base`: missing.toml"] {
        workspace.write("top.toml", format!("name = 'Top'\nbase = '{base}'"));
        workspace.refused("panelemu info -m top.toml", &["top.toml: line 2: `base`", "missing.toml"]);
    }
}

#[test]
fn bytes_give_the_same_panel_as_a_file() {
    let workspace = Workspace::new();
    let two_edids = [edid(|_| {}), edid(|edid| edid[77..82].copy_from_slice(b"Other"))].concat();
    workspace.write("two.bin", two_edids);
    workspace.write("board.dts", TREE);
    workspace.write("panel #3.toml", "base = 'ESP32-8048S070'\ncontrast = 321");
    workspace.write("xorg.conf", "Modeline \"a\" 29.5 800 824 896 992 480 485 492 504");
    workspace
        .sh("panelemu export -m B101EW05 -o a.dtsi && echo '/dts-v1/;' | cat - a.dtsi | dtc -q -o a.dtb");
    for (file, choice, name, width) in [
        ("two.bin", "#2", "Other 10", 1024),
        ("two.bin", "#Kiosk 10", "Kiosk 10", 1024),
        ("board.dts", "", "acme,wide7", 800),
        ("panel #3.toml", "", "panel #3", 800),
        ("xorg.conf", "", "xorg", 800),
        ("a.dtb", "", "B101EW05 V0", 1280),
    ] {
        let model = format!("{file}{choice}");
        let from_bytes = Panel::from_bytes(&model, &workspace.read(file)).unwrap();
        assert_eq!((from_bytes.name(), from_bytes.resolution()[0]), (name, width));
        let from_file = Panel::load(workspace.path(&model)).unwrap();
        assert_eq!(from_bytes.warnings(), from_file.warnings());
        assert_eq!(from_bytes.size_mm(), from_file.size_mm());
        assert_eq!(from_bytes.contrast(), from_file.contrast());
    }
}

#[test]
fn a_panel_from_bytes_reads_no_file_even_if_it_exists() {
    let workspace = Workspace::new();
    workspace.write("other.toml", "resolution = [64, 48]");
    let other = workspace.path("other.toml");
    for key in ["base", "measured"] {
        let file = format!("resolution = [64, 48]\n{key} = '{}'", other.display());
        let message = Panel::from_bytes("mine.toml", file.as_bytes()).unwrap_err().to_string();
        assert!(message.starts_with(&format!("mine.toml: line 2: `{key}`")), "{message}");
        assert!(message.contains("cannot read other files"), "{message}");
    }
    let misspelled = Panel::from_bytes("mine.toml", b"base = 'B101EW50'").unwrap_err().to_string();
    assert!(misspelled.contains("B101EW05"), "{misspelled}");
    let too_large = Panel::from_bytes("large", &vec![b' '; 17 << 20]).unwrap_err().to_string();
    assert!(too_large.contains("over the limit"), "{too_large}");
}
