//! Tests of reading device trees, as source and compiled, and of exporting them.

use crate::support::*;
use serde_json::{Value, json};

const TIMING: &str = "clock-frequency = <45000000>; hactive = <1024>; vactive = <576>;
    hfront-porch = <30>; hsync-len = <10>; hback-porch = <60>; vfront-porch = <4>; vsync-len = <2>; vback-porch = <18>;";

fn timing() -> Value {
    json!({"resolution": [1024, 576], "pixel_clock_mhz": 45, "h_blanking": [30, 10, 60], "v_blanking": [4, 2, 18]})
}

/// Replaces `@` in the text with the right timing, and `~` with a wrong one.
fn tree(text: &str) -> String {
    text.replace(" @ ", TIMING).replace(" ~ ", &TIMING.replace("1024", "640"))
}

#[test]
fn the_preprocessor_and_edits_are_followed_as_by_cpp_and_dtc() {
    let workspace = Workspace::new();
    for text in [
        "/ { model = \"two\nlines\"; p { panel-timing { @ }; }; };",
        "#define WIDE(base) \\\n ((base) * \\\n 2)\n/ { p { panel-timing { @ hactive2 = \\\n <1>; }; }; };\n&{/p/panel-timing} { hactive = <WIDE(512)>; };",
        "#define REV 3\n/ { p { t: panel-timing { ~ }; }; };\n&t { hactive = <(REV >= 2 && REV != 4 ? 1024 : 800)>; };",
        "#define BIG\n/ { p {\n#if 0\n panel-timing { ~ };\n#elif defined(BIG)\n panel-timing { @ };\n#else\n panel-timing { ~ };\n#endif\n}; };",
        "/ { old: a { panel-timing { ~ }; }; b { panel-timing { @ }; }; c { panel-timing { ~ }; }; };\n/delete-node/ &old;\n/ { /delete-node/ c; };",
        "/ { p { display-timings { native-mode = <&late>; a { ~ }; late: b { @ }; }; }; };",
        "/ { a { status = \"disabled\"; panel-timing { ~ }; }; b { panel-timing { @ }; }; };",
    ] {
        let source = format!("/dts-v1/;\n{}\n", tree(text));
        assert_specifications(&workspace.info(&source), &timing(), &source);
        // `dtc` allows a string over two lines but `cpp` does not, so that case skips `cpp`.
        let first = if text.contains("two\n") { "cat" } else { "cpp -P -undef -x assembler-with-cpp" };
        let blob = workspace.sh(&format!("{first} model | dtc -q -O dtb"));
        assert_specifications(&workspace.info(blob), &timing(), &format!("the compiled {source}"));
    }
}

#[test]
fn an_overlay_is_read_as_source_and_compiled() {
    let workspace = Workspace::new();
    let source = tree(
        "/dts-v1/;\n/plugin/;\n/ { fragment@0 { target = <&dpi>; __overlay__ { panel { compatible = \"panel-dpi\"; t: panel-timing { @ }; }; }; };
         __overrides__ { hactive = <&t>, \"hactive:0\"; vactive = <&t>, \"vactive:0\"; }; };",
    );
    assert_specifications(&workspace.info(&source), &timing(), &source);
    assert_specifications(&workspace.info(workspace.sh("dtc -q -@ -O dtb model")), &timing(), "the .dtbo");
}

#[test]
fn the_link_and_the_size_are_found_where_the_bindings_put_them() {
    let workspace = Workspace::new();
    for (text, expected) in [
        ("p { bus-format = <MEDIA_BUS_FMT_RGB888_1X7X4_JEIDA>; panel-timing { @ }; };", json!({"mapping": "jeida-24", "bits": 8})),
        ("p { bus-format = <0x100a>; panel-timing { @ }; };", json!({"interface": "rgb", "bus": "rgb888", "mapping": "vesa-24"})),
        (
            "p { rockchip,data-mapping = \"vesa\"; rockchip,data-width = <24>; rockchip,output = \"duallvds\"; display-timings { a { @ }; }; };",
            json!({"mapping": "vesa-24", "links": 2}),
        ),
        ("disp { interface-pix-fmt = \"rgb24\"; display-timings { a { @ }; }; };", json!({"interface": "rgb", "bits": 8})),
        (
            "p { panel-timing { @ }; port { in: endpoint { remote-endpoint = <&out>; }; }; };
             ldb { fsl,dual-channel; lvds-channel@0 { fsl,data-mapping = \"spwg\"; fsl,data-width = <24>; port@4 { out: endpoint { remote-endpoint = <&in>; }; }; }; };",
            json!({"mapping": "vesa-24", "links": 2}),
        ),
        ("p { width-mm = <256>; height-mm = <136>; panel-timing { @ }; };", json!({"pitch_mm": 0.25, "pitch_down_mm": 136.0 / 576.0})),
    ] {
        let source = format!("/ {{\n{}\n}};", tree(text));
        let info = workspace.info(&source);
        assert_specifications(&info, &timing(), &source);
        assert_specifications(&info, &expected, &source);
    }
}

#[test]
fn a_compatible_alone_is_looked_up_or_named() {
    let workspace = Workspace::new();
    let board =
        |compatible: &str| format!("/dts-v1/;\n/ {{\n panel {{\n compatible = \"{compatible}\";\n }};\n}};");
    // Linux's driver has 800 + 210 + 20 + 46 clocks and 480 + 22 + 10 + 23 lines.
    let found = workspace.info(board("innolux,at070tn92"));
    assert!(
        found["timing"]["h_total"] == 1076
            && found["timing"]["v_total"] == 535
            && found["resolution"][0] == 800,
        "{found}"
    );
    workspace.write("model", board("acme,nobody-7"));
    workspace.refused("panelemu info -m model", &["acme,nobody-7"]);
}

#[test]
fn what_only_an_include_decides_gets_a_warning() {
    let workspace = Workspace::new();
    let source = tree(
        "#include \"board.h\"\n/ { p {\n#ifdef BIG\n panel-timing { ~ };\n#else\n panel-timing { @ };\n#endif\n}; };",
    );
    let info = workspace.info(&source);
    assert_specifications(&info, &timing(), &source);
    assert!(info["warnings"].to_string().contains("BIG"), "{info}");
}

#[test]
fn exports_keep_polarities_the_mirror_and_the_order_of_links() {
    let workspace = Workspace::new();
    let flags = ["hsync-active = <1>", "vsync-active = <1>", "de-active = <0>", "pixelclk-active = <1>"];
    workspace.write(
        "in.dts",
        tree(&format!(
            "/ {{ p {{ compatible = \"panel-lvds\"; data-mapping = \"vesa-24\"; data-mirror; panel-timing {{ @ {}; }};
             ports {{ port@0 {{ dual-lvds-even-pixels; }}; port@1 {{ dual-lvds-odd-pixels; }}; }}; }}; }};",
            flags.join("; ")
        )),
    );
    workspace.sh("panelemu export -m in.dts -o kept.toml && panelemu export -m kept.toml -o out.dtsi && panelemu export -m kept.toml -o out.edid");
    let written = text(&workspace.read("out.dtsi"));
    assert!(flags.iter().chain(&["data-mirror;"]).all(|flag| written.contains(flag)), "{written}");
    assert!(written.find("even-pixels") < written.find("odd-pixels") && written.contains("even-pixels"));
    assert_eq!(text(&workspace.sh("edid-decode out.edid")).matches("pol P").count(), 2);

    workspace.write("bus.toml", "resolution = [480, 272]\ninterface = 'rgb'\nbus = 'rgb565'");
    workspace.sh(
        "panelemu export -m bus.toml -o bus.dtsi && echo '/dts-v1/;' | cat - bus.dtsi | dtc -q -o bus.dtb",
    );
    assert!(text(&workspace.read("bus.dtsi")).contains("\"panel-dpi\""));
    assert_specifications(
        &workspace.json("info -m bus.dtb").0,
        &json!({"interface": "rgb", "bus": "rgb565"}),
        "bus.dtb",
    );
}

#[test]
fn a_mirrored_panel_takes_mirrored_slots_and_an_older_capture_still_opens() {
    let workspace = Workspace::new();
    let source = tree(
        "/ { p { compatible = \"panel-lvds\"; data-mapping = \"vesa-24\"; data-mirror; panel-timing { @ }; }; };",
    );
    workspace.write("mirrored.dts", &source);
    workspace.write("plain.dts", source.replace("data-mirror;", ""));
    let sent = workspace.png("in.png", [1024, 576], noise);
    workspace.sh("for name in mirrored plain; do panelemu -m $name.dts in.png -o $name.lvds || exit; done");
    let turned: Vec<u8> = workspace.read("plain.lvds").iter().map(|lane| lane.reverse_bits() >> 1).collect();
    assert!(turned == workspace.read("mirrored.lvds"));
    for options in ["mirrored.lvds", "plain.lvds", "mirrored.lvds --fault mirror"] {
        assert!(workspace.render(&format!("-m mirrored.dts --stage codes {options}")) == sent, "{options}");
    }
    assert!(workspace.notes("panelemu check -m mirrored.dts plain.lvds").contains("not mirrored"));
}

/// Zephyr puts the size on the controller, and the porches in a child node.
const ZEPHYR_TIMING: &str =
    "width = <1024>; height = <576>; display-timings { compatible = \"zephyr,panel-timing\";
    clock-frequency = <45000000>; hfront-porch = <30>; hsync-len = <10>; hback-porch = <60>;
    vfront-porch = <4>; vsync-len = <2>; vback-porch = <18>; de-active = <0>; pixelclk-active = <0>; };";

#[test]
fn the_bus_that_a_panel_is_on_decides_its_interface() {
    let workspace = Workspace::new();
    for (source, expected) in [
        (
            "&spi1 { tft@0 { compatible = \"sitronix,st7789v\"; spi-max-frequency = <8000000>; width = <135>; height = <240>;
             pixel-format = <ST_PIXEL_FORMAT_RGB565>; }; };"
                .to_owned(),
            json!({"resolution": [135, 240], "interface": "spi", "bus": "rgb565"}),
        ),
        (
            "&dbi { tft@0 { compatible = \"ilitek,ili9341\"; mipi-mode = \"MIPI_DBI_MODE_8080_BUS_16_BIT\";
             mipi-max-frequency = <8000000>; }; };"
                .to_owned(),
            json!({"resolution": [240, 320], "interface": "other"}),
        ),
        (
            format!(
                "&lcdif {{ data-bus-width = \"24-bit\"; {ZEPHYR_TIMING} }};\n&mipi_dsi {{ panel@0 {{ data-lanes = <2>; width = <576>;
                 height = <1024>; pixel-format = <MIPI_DSI_PIXFMT_RGB565>; }}; }};"
            ),
            json!({"resolution": [1024, 576], "interface": "dsi", "bus": "rgb565"}),
        ),
        (tree("&dsi { panel@0 { dsi,format = <0>; panel-timing { @ }; }; };"), json!({"interface": "dsi", "bus": "rgb888"})),
        (tree("&dsi { panel@0 { dsi,format = <3>; panel-timing { @ }; }; };"), json!({"interface": "dsi", "bus": "rgb565"})),
    ] {
        assert_specifications(&workspace.info(&source), &expected, &source);
    }
}

/// Zephyr's LTDC driver writes 0 into the register's DEPOL and PCPOL bits, which sends DE high and drives the data on
/// the rising edge. Its other drivers follow Linux's binding.
#[test]
fn zephyrs_ltdc_inverts_two_polarities() {
    let workspace = Workspace::new();
    for (controller, de_active, sample_edge) in [("ltdc", "high", "falling"), ("lcdif", "low", "rising")] {
        let source = format!("&{controller} {{ {ZEPHYR_TIMING} }};");
        let expected = json!({"de_active": de_active, "sample_edge": sample_edge});
        assert_specifications(&workspace.info(&source), &expected, &source);
    }
}
