//! Tests that read one made-up timing from each supported format: modelines, boot configurations and drivers.

use crate::support::*;
use serde_json::{Value, json};

/// 29.5 MHz; across 800 + 24 + 72 + 96 = 992; down 480 + 5 + 7 + 12 = 504.
fn timing() -> Value {
    json!({"resolution": [800, 480], "pixel_clock_mhz": 29.5, "h_blanking": [24, 72, 96], "v_blanking": [5, 7, 12]})
}

const DRM: &str = r#"
static const struct drm_display_mode acme_mode = {
	.clock = 29500,
	.hdisplay = 800, .hsync_start = 800 + 24, .hsync_end = 800 + 24 + 72,
	.htotal = 800 + 24 + 72 +
		96,
	.vdisplay = 480, .vsync_start = 485, .vsync_end = 492, .vtotal = 504,
	.flags = DRM_MODE_FLAG_NHSYNC | DRM_MODE_FLAG_PVSYNC,
};
static const struct panel_desc acme = {
	.modes = &acme_mode, .bpc = 8, .size = { .width = 152, .height = 91, },
	.bus_format = MEDIA_BUS_FMT_RGB888_1X7X4_JEIDA,
};
"#;

#[test]
fn each_dialect_gives_the_same_timing() {
    let workspace = Workspace::new();
    let syncs = json!({"hsync_active": "low", "vsync_active": "high"});
    let parallel = json!({"interface": "rgb", "mapping": null});
    for (text, more) in [
        (
            "Section \"Monitor\"\n  Modeline \"800x480_59\" 29.50 800 824 896 992 480 485 492 504 -hsync +vsync\nEndSection",
            &syncs,
        ),
        (
            "[ 12.3] (II) modeset(0): Modeline \"800x480\"x59.0 29.50 800 824 896 992 480 485 492 504 -HSync +VSync (29.7 kHz eP)",
            &syncs,
        ),
        ("#!/bin/sh\nxrandr --newmode 800x480 29.5 800 824 896 992 480 485 492 504 -hsync +vsync\n", &syncs),
        (
            "mode \"800x480-59\"\n geometry 800 480 800 960 32\n timings 33898 96 24 12 5 72 7\n hsync low\n vsync high\nendmode",
            &syncs,
        ),
        (
            "#dpi_timings=640 0 1 1 1 480 0 1 1 1 0 0 0 60 0 25000000 1\ndpi_timings=800 0 24 72 96 480 1 5 7 12 0 0 0 59 0 29500000 6",
            &parallel,
        ),
        ("[all]\nhdmi_timings=800 0 24 72 96 480 1 5 7 12 0 0 0 59 0 29500000 6", &syncs),
        (
            "dtoverlay=vc4-kms-dpi-generic,hactive=800,hfp=24,hsync=72,hbp=96\ndtparam=vactive=480,vfp=5,vsync=7,vbp=12\ndtparam=clock-frequency=29500000,rgb888",
            &json!({"interface": "rgb", "bus": "rgb888", "bits": 8}),
        ),
        (
            DRM,
            &json!({"mapping": "jeida-24", "pitch_mm": 0.19, "hsync_active": "low", "vsync_active": "high"}),
        ),
        (
            "static const struct display_timing t = {\n.pixelclock = { 25000000, 29500000, 40000000 },\n.hactive = { 800, 800, 800 },\n\
             .hfront_porch = { 8, 24, 99 }, .hback_porch = { 167, 96, 28 }, .hsync_len = { 1, 72, 140 },\n.vactive = { 480, 480, 480 },\n\
             .vfront_porch = { 1, 5, 9 }, .vback_porch = { 12, 12, 12 }, .vsync_len = { 7, 7, 7 },\n.flags = DISPLAY_FLAGS_DE_LOW,\n};",
            &json!({"clock_limits_mhz": {"min": 25.0, "typ": 29.5, "max": 40.0}, "de_active": "low"}),
        ),
        (
            "#define LCD_HZ (29.5 * 1000 * 1000)\n#define W 800\nvoid app_main(void) {\n  esp_lcd_rgb_panel_config_t config = {\n.data_width = 16,\n\
             .timings = { .pclk_hz = LCD_HZ, .h_res = W, .v_res = 480,\n.hsync_back_porch = 96, .hsync_front_porch = 24, .hsync_pulse_width = 72,\n\
             .vsync_back_porch = 12, .vsync_front_porch = 5, .vsync_pulse_width = 7,\n.flags.pclk_active_neg = true, },\n};\n}",
            &json!({"interface": "rgb", "bus": "rgb565", "sample_edge": "rising"}),
        ),
        (
            "class LGFX : public lgfx::LGFX_Device {\n LGFX(void) {\n{ auto cfg = _panel.config();\ncfg.panel_width = 800;\ncfg.panel_height = 480;\n}\n\
             { auto cfg = _bus.config();\ncfg.freq_write = 29500000;\ncfg.hsync_front_porch = 24;\ncfg.hsync_pulse_width = 72;\ncfg.hsync_back_porch = 96;\n\
             cfg.vsync_front_porch = 5;\ncfg.vsync_pulse_width = 7;\ncfg.vsync_back_porch = 12;\n}\n{ auto cfg = _touch.config();\ncfg.freq = 400000;\n}\n}\n};",
            &parallel,
        ),
        (
            "&lcdif {\nwidth = <800>;\nheight = <480>;\ndisplay-timings {\ncompatible = \"zephyr,panel-timing\";\nhsync-len = <72>; hfront-porch = <24>;\n\
             hback-porch = <96>; vsync-len = <7>; vfront-porch = <5>; vback-porch = <12>;\nclock-frequency = <29500000>;\n};\n};",
            &json!({"interface": "rgb"}),
        ),
    ] {
        let info = workspace.info(text);
        assert_specifications(&info, &timing(), text);
        assert_specifications(&info, more, text);
    }
}

#[test]
fn allwinners_porches_include_the_sync_and_old_totals_are_doubled() {
    let workspace = Workspace::new();
    let mut expected = timing();
    expected["pixel_clock_mhz"] = 30.into();
    let fex = "[lcd0_para]\nlcd_used = 1\nlcd_x = 800\nlcd_y = 480\nlcd_dclk_freq = 30\nlcd_if = 0\nlcd_hbp = 168\nlcd_ht = 992\n\
               lcd_vbp = 19\nlcd_vt = 1008\nlcd_hv_hspw = 72\nlcd_hv_vspw = 7\n";
    assert_specifications(&workspace.info(fex), &expected, fex);
    let tree = "&lcd0 {\nlcd_x = <800>; lcd_y = <480>; lcd_dclk_freq = <30>; lcd_if = <3>;\nlcd_hbp = <168>; lcd_ht = <992>; lcd_hspw = <72>;\n\
                lcd_vbp = <19>; lcd_vt = <504>; lcd_vspw = <7>;\nlcd_lvds_if = <0>; lcd_lvds_colordepth = <0>; lcd_lvds_mode = <1>;\n};";
    expected["mapping"] = "jeida-24".into();
    assert_specifications(&workspace.info(tree), &expected, tree);
}

#[test]
fn a_compatible_chooses_among_the_panels_of_a_driver() {
    let workspace = Workspace::new();
    let other = DRM.replace("acme", "zeta").replace("29500", "31000");
    let table = "static const struct of_device_id ids[] = {\n{ .compatible = \"acme,a7\", .data = &acme },\n{ .compatible = \"zeta,z7\", .data = &zeta },\n};";
    workspace.write("driver.c", format!("{DRM}{other}{table}"));
    workspace.refused("panelemu info -m driver.c", &["#1 acme,a7 800x480", "#2 zeta,z7"]);
    assert_eq!(workspace.json("info -m driver.c#zeta,z7").0["timing"]["pixel_clock_hz"], 31_000_000);
}

#[test]
fn assignments_in_a_drivers_functions_are_ignored() {
    let workspace = Workspace::new();
    let probe = "static int probe(void) {\nbus_flags = DRM_BUS_FLAG_DE_LOW | DRM_BUS_FLAG_DE_HIGH | DRM_BUS_FLAG_DATA_LSB_TO_MSB;\n}\n";
    let other = DRM.replace("acme", "zeta").replace("29500", "31000");
    let fallback = "static int fall_back(void) {\ndesc->bus_flags = DRM_BUS_FLAG_DATA_LSB_TO_MSB;\n}\n";
    for (text, choice) in [(format!("{DRM}{probe}"), ""), (format!("{DRM}{other}{fallback}"), "#1")] {
        workspace.write("driver.c", text);
        let spec = &workspace.json(&format!("info -m driver.c{choice}")).0["figures"];
        assert!(spec["resolution"][0] == 800 && spec["data_mirror"].is_null(), "{spec}");
    }
}

#[test]
fn a_refusal_comes_from_the_likeliest_reader() {
    let workspace = Workspace::new();
    for (text, cause) in [
        ("#include <linux/module.h>\nstatic int probe(struct device *dev) { return a < b; }\n", "found none"),
        ("[all]\nname=kiosk\ndtparam=audio=on\ngpu_mem=128\n", "found none"),
        ("Modeline \"a\" 29.5 800 824 896 992 480 485\n", "line 1"),
        ("Modeline \"a\" 29.5 800 724 896 992 480 485 492 504\n", "does not add up"),
        ("resolution = [800, 480\n", "line 1"),
    ] {
        workspace.write("model", text);
        workspace.refused("panelemu info -m model", &[cause]);
    }
}

#[test]
fn deep_huge_and_looping_input_is_refused() {
    let workspace = Workspace::new();
    let doubling: String = (1..60).map(|n| format!("#define M{n} (M{0} + M{0})\n", n - 1)).collect();
    for text in [
        format!("/dts-v1/;\n/ {{ a = <1>;\n{}", "n {\n".repeat(100_000)),
        format!("static struct a b = {}", "{".repeat(1_000_000)),
        format!("/dts-v1/;\n/ {{ t {{ hactive = <{}1>; }}; }};", "(".repeat(100_000)),
        format!("/dts-v1/;\n#define M0 1\n{doubling}/ {{ t {{ hactive = <M59>; }}; }};"),
        "/dts-v1/;\n#define A B\n#define B A\n/ { t { hactive = <A>; }; };".to_owned(),
        "Modeline \"a\" 29.5 800 824 896 992 480 485 492 504\n".repeat(50_000),
    ] {
        workspace.write("model", text);
        workspace.refused("ulimit -v 4000000; panelemu info -m model", &["model"]);
    }
}
