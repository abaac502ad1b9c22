//! Tests that read panels from the files of frameworks and tools. The meanings and defaults that they expect are
//! those in each project's own source.

use crate::support::*;
use serde_json::{Value, json};

/// 16.5 MHz; across 640 + 22 + 6 + 30; down 360 + 11 + 3 + 8.
fn timing() -> Value {
    json!({"resolution": [640, 360], "pixel_clock_mhz": 16.5, "h_blanking": [22, 6, 30], "v_blanking": [11, 3, 8]})
}

pub const ESPHOME: &str = r#"substitutions:
  wide: "640"
  rate: 16.5 MHz
esphome:
  name: porch
wifi:
  password: !secret wifi
.porches: &porches
  vsync_front_porch: 11
  vsync_pulse_width: 3
  vsync_back_porch: 8
display:
  - platform: rpi_dpi_rgb
    <<: *porches
    dimensions: { width: $wide, height: 360 }
    pclk_frequency: ${rate}
    pclk_inverted: false
    data_pins: [
      1, 2, 3,
    ]
    hsync_front_porch: 22
    hsync_pulse_width: 6
    hsync_back_porch: 30
    lambda: !lambda |-
      int width = 12;
"#;

pub const BOARD_HEADER: &str = "#define ESP_PANEL_BOARD_WIDTH (640)
#define ESP_PANEL_BOARD_HEIGHT (360)
#define ESP_PANEL_BOARD_LCD_BUS_TYPE (ESP_PANEL_BUS_TYPE_RGB)
#if ESP_PANEL_BOARD_LCD_BUS_TYPE == ESP_PANEL_BUS_TYPE_SPI
#define ESP_PANEL_BOARD_LCD_SPI_MODE (0)
#elif ESP_PANEL_BOARD_LCD_BUS_TYPE == ESP_PANEL_BUS_TYPE_RGB
#define ESP_PANEL_BOARD_LCD_RGB_CLK_HZ (16500 * 1000)
#define ESP_PANEL_BOARD_LCD_RGB_HPW (6)
#define ESP_PANEL_BOARD_LCD_RGB_HBP (30)
#define ESP_PANEL_BOARD_LCD_RGB_HFP (22)
#define ESP_PANEL_BOARD_LCD_RGB_VPW (3)
#define ESP_PANEL_BOARD_LCD_RGB_VBP (8)
#define ESP_PANEL_BOARD_LCD_RGB_VFP (11)
#define ESP_PANEL_BOARD_LCD_RGB_DATA_WIDTH (16)
#endif
#define ESP_PANEL_BOARD_LCD_COLOR_BITS (ESP_PANEL_LCD_COLOR_BITS_RGB666)
#define ESP_PANEL_BOARD_TOUCH_BUS_TYPE (ESP_PANEL_BUS_TYPE_SPI)
";

pub const NXP_HEADER: &str = "#define APP_IMG_HEIGHT 360
#define APP_IMG_WIDTH 640
#define APP_HSW 6
#define APP_HFP 22
#define APP_HBP 30
#define APP_VSW 3
#define APP_VFP 11
#define APP_VBP 8
#define APP_PIXEL_CLOCK_HZ 16500000
#define APP_POL_FLAGS \\
    (kELCDIF_DataEnableActiveLow | kELCDIF_VsyncActiveHigh | kELCDIF_HsyncActiveLow | kELCDIF_DriveDataOnFallingClkEdge)
#define APP_LCDIF_DATA_BUS kELCDIF_DataBus24Bit
";

pub const CUBE_MX: &str = "LTDC.ActiveH=360\nLTDC.HBP=30\nLTDC.HFP=22\nLTDC.HSync=6\nLTDC.VBP=8\nLTDC.VFP=11\nLTDC.VSync=3
LTDC.HSPolarity=LTDC_HSPOLARITY_AH\nMcu.IP4=LTDC\nPA3.Mode=RGB666\nPA3.Signal=LTDC_B5\nRCC.LCDTFTFreq_Value=16500000\n";

pub const CIRCUIT_PYTHON: &str = r#"import dotclockframebuffer
WIDE = 640
init = b"\x00\xff\xff\xff\xff\xff\xff\x00\x10\x20\x01\x02\x03\x04\x05\x06"
backlight = pwmio.PWMOut(board.BL, frequency=5000)  # It's "dimmed" (a little
framebuffer = dotclockframebuffer.DotClockFramebuffer(
    hsync=board.IO39, frequency=16_500_000, width=WIDE, height=360,
    hsync_front_porch=22, hsync_pulse_width=6, hsync_back_porch=30, hsync_idle_low=True,
    vsync_front_porch=11, vsync_pulse_width=3, vsync_back_porch=8, pclk_active_high=False)
"#;

pub const PLATFORMIO: &str = "[platformio]
default_envs = wide
[common]
build_flags = -DUSER_SETUP_LOADED -D ST7789_DRIVER ; -D ILI9488_DRIVER
[env]
build_flags = ${common.build_flags}
[env:plain]
[env:wide]
extends = env:plain
build_flags =
    ${env.build_flags}
    ; -DTFT_WIDTH=135
    -DTFT_WIDTH=172 '-D TFT_HEIGHT=(2 * 160)'
";

pub const U_BOOT: &str = "CONFIG_VIDEO_LCD_MODE=\"x:640,y:360,depth:24,pclk_khz:16500,le:30,ri:22,up:8,lo:11,hs:6,vs:3,sync:2,vmode:0\"\n";

pub const USER_SETUP: &str = "//#define ILI9341_DRIVER\n#define ILI9488_DRIVER // 3.5 inches\n// #define TFT_WIDTH 80\n#define TFT_CS 5\n";

/// A board's JSON file with these macros as its flags.
fn platformio_board(macros: &[&str]) -> String {
    let flags: Vec<_> = macros.iter().map(|definition| format!("'-D {definition}'")).collect();
    json!({"build": {"extra_flags": flags}, "upload": {"width": 3}}).to_string()
}

#[test]
fn each_project_file_gives_the_same_timing() {
    let workspace = Workspace::new();
    let timings = "PCLK_HZ=(16.5*1000000) H_RES=DISPLAY_WIDTH V_RES=360 HSYNC_FRONT_PORCH=22 HSYNC_PULSE_WIDTH=6 \
                   HSYNC_BACK_PORCH=30 VSYNC_FRONT_PORCH=11 VSYNC_PULSE_WIDTH=3 VSYNC_BACK_PORCH=8 FLAGS_PCLK_ACTIVE_NEG=true";
    let timings: Vec<_> =
        timings.split(' ').map(|flag| format!("ST7262_PANEL_CONFIG_TIMINGS_{flag}")).collect();
    let mut flags = vec!["XPT2046_SPI_CONFIG_PCLK_HZ=2000000", "DISPLAY_WIDTH=640", "DISPLAY_ST7262_PAR"];
    flags.extend(timings.iter().map(String::as_str));
    let lvds_u_boot = format!("{U_BOOT}CONFIG_VIDEO_LCD_PANEL_LVDS=y\n");
    for (text, more) in [
        (ESPHOME, json!({"interface": "rgb", "bus": "rgb565", "sample_edge": "falling"})),
        (BOARD_HEADER, json!({"interface": "rgb", "bus": "rgb565"})),
        (&platformio_board(&flags), json!({"interface": "rgb", "sample_edge": "rising"})),
        (
            NXP_HEADER,
            json!({"bus": "rgb888", "de_active": "low", "hsync_active": "low", "vsync_active": "high", "sample_edge": "rising"}),
        ),
        (CUBE_MX, json!({"interface": "rgb", "bus": "rgb666", "hsync_active": "high", "vsync_active": "low", "de_active": "high"})),
        (CIRCUIT_PYTHON, json!({"interface": "rgb", "bus": "rgb565", "hsync_active": "high", "sample_edge": "rising"})),
        (
            "  dimensions:\n    width: 640\n    height: 360\n  pclk_frequency: 16.5MHz\n  pclk_inverted: true\n  hsync_front_porch: 22
             hsync_pulse_width: 6\nhsync_back_porch: 30\nvsync_front_porch: 11\nvsync_pulse_width: 3\nvsync_back_porch: 8\nwidth: 9",
            json!({"sample_edge": "rising"}),
        ),
        (U_BOOT, json!({"interface": "rgb", "bus": "rgb888", "hsync_active": "low", "vsync_active": "high"})),
        (&lvds_u_boot, json!({"interface": "lvds", "mapping": "vesa-24"})),
        (
            "#define ENV \"videomode=video=ctfb:x:640,y:360,depth:18,pclk:60606,le:30,ri:22,up:8,lo:11,hs:6,vs:3,sync:0\\0\"",
            json!({"bus": "rgb666"}),
        ),
        (
            "from board import *\nt = {'frequency': 16500000, 'width': 640, 'height': 360, 'hsync_front_porch': 22, 'hsync_pulse_width': 6,
             'hsync_back_porch': 30, 'vsync_front_porch': 11, 'vsync_pulse_width': 3, 'vsync_back_porch': 8}",
            json!({"interface": "rgb"}),
        ),
        (
            "add() {\n  echo \"$1\" >> ${CONFIG}\n}\nadd 'dpi_output_format=0x215'\nadd 'dpi_timings=640 0 22 6 30 360 0 11 3 8 0 0 0 60 0 16500000 6'",
            json!({"interface": "rgb", "bus": "rgb666", "sample_edge": "rising"}),
        ),
    ] {
        let info = workspace.info(text);
        assert_specifications(&info, &timing(), text);
        assert_specifications(&info, &more, text);
    }
}

#[test]
fn the_ltdcs_registers_are_running_sums_less_one() {
    let source = "void init(void) {\nh.Init.DEPolarity = LTDC_DEPOLARITY_AL; h.Init.PCPolarity = LTDC_PCPOLARITY_IIPC;
        h.Init.VSPolarity = LTDC_VSPOLARITY_AH;
        h.Init.HorizontalSync = 6 - 1; h.Init.AccumulatedHBP = 35; h.Init.AccumulatedActiveW = 675; h.Init.TotalWidth = 697;
        h.Init.VerticalSync = 2; h.Init.AccumulatedVBP = 10; h.Init.AccumulatedActiveH = 370; h.Init.TotalHeigh = 381;
        layer.ImageWidth = 100; image.width = 50;\n}";
    let expected = json!({"resolution": [640, 360], "h_blanking": [22, 6, 30], "v_blanking": [11, 3, 8], "interface": "rgb",
        "de_active": "high", "vsync_active": "high", "sample_edge": "rising"});
    assert_specifications(&Workspace::new().info(source), &expected, source);
}

#[test]
fn panels_with_frame_memory_get_their_size_and_their_bus() {
    let workspace = Workspace::new();
    let esphome = |keys: &str| format!("display:\n  - {}\n", keys.replace(", ", "\n    "));
    for (text, resolution, interface, bus) in [
        (USER_SETUP, [320, 480], "spi", "rgb666"),
        ("#define ST7735_DRIVER\n#define TFT_WIDTH 80\n", [80, 160], "spi", "rgb565"),
        ("#define ILI9488_DRIVER\n#define TFT_PARALLEL_8_BIT\n", [320, 480], "other", "rgb565"),
        (PLATFORMIO, [172, 320], "spi", "rgb565"),
        (
            &platformio_board(&["DISPLAY_WIDTH=170", "DISPLAY_HEIGHT=320", "DISPLAY_ST7789_I80"]),
            [170, 320],
            "other",
            "rgb565",
        ),
        (&BOARD_HEADER.replacen("TYPE_RGB", "TYPE_SPI", 1), [640, 360], "spi", "rgb666"),
        (&esphome("platform: mipi_spi, model: ST7789V, dimensions: 135x240"), [135, 240], "spi", "rgb565"),
        (&esphome("platform: mipi_spi, model: t-display-s3"), [170, 320], "other", "rgb565"),
        (&esphome("platform: ili9xxx, model: ili9342"), [320, 240], "spi", "rgb565"),
        (
            "bus = FourWire(spi)\nd = adafruit_st7789.ST7789(bus, width=280, height=240)\nRect(width=9)",
            [280, 240],
            "spi",
            "rgb565",
        ),
        (
            "class L {\n lgfx::Panel_ST7796 panel;\n lgfx::Bus_Parallel8 bus;\n L() { touch.spi_host = 1; }\n};",
            [320, 480],
            "other",
            "rgb565",
        ),
    ] {
        let expected = json!({"resolution": resolution, "interface": interface, "bus": bus});
        assert_specifications(&workspace.info(text), &expected, text);
    }
}

#[test]
fn a_librarys_defaults_fill_the_gaps_and_are_named() {
    let workspace = Workspace::new();
    for (text, expected) in [
        (
            "display:\n  platform: st7701s\n  dimensions: 480x480\n  hsync_back_porch: 50\n",
            json!({"pixel_clock_mhz": 16, "h_blanking": [20, 10, 50], "v_blanking": [10, 10, 10], "sample_edge": "rising"}),
        ),
        (
            "dtoverlay=fbtft,width=128,height=64\ndtoverlay=vc4-kms-dpi-generic,hfp=8\ndtparam=vsync=4\n",
            json!({"resolution": [800, 480], "pixel_clock_mhz": 29.5, "h_blanking": [8, 72, 96], "v_blanking": [3, 4, 7], "bus": "rgb666"}),
        ),
        (
            "LTDC.ActiveW=800\n",
            json!({"resolution": [800, 480], "h_blanking": [6, 8, 7], "v_blanking": [2, 4, 2]}),
        ),
    ] {
        let info = workspace.info(text);
        assert_specifications(&info, &expected, text);
        assert!(info["warnings"].to_string().contains("defaults are taken"), "{info}");
    }
}

#[test]
fn lovyan_gfx_takes_its_edge_from_pclk_idle_high() {
    let workspace = Workspace::new();
    for (fields, edge) in
        [("c.pclk_active_neg = 1;", "falling"), ("c.pclk_active_neg = 0; c.pclk_idle_high = 1;", "rising")]
    {
        let source = format!(
            "L() {{ {{ c.panel_width = 640; c.panel_height = 360; }}\n{{ c.freq_write = 16500000; {fields}
             c.hsync_front_porch = 22; c.hsync_pulse_width = 6; c.hsync_back_porch = 30;
             c.vsync_front_porch = 11; c.vsync_pulse_width = 3; c.vsync_back_porch = 8; }} }}"
        );
        assert_specifications(
            &workspace.info(&source),
            &json!({"sample_edge": edge, "bus": "rgb565"}),
            &source,
        );
    }
}

#[test]
fn an_esphome_package_in_the_file_can_be_extended() {
    let text = "packages:\n  board:\n    display:\n      - {id: main, platform: ili9xxx, model: ST7796}\n\
                display:\n  - id: !extend main\n    dimensions: 222x480\n  - {platform: ssd1306_i2c, model: SSD1306 128x64}\n";
    assert_specifications(
        &Workspace::new().info(text),
        &json!({"resolution": [222, 480], "interface": "spi"}),
        text,
    );
}

#[test]
fn readings_that_disagree_are_a_choice_or_a_warning() {
    let workspace = Workspace::new();
    workspace.write("platformio.ini", PLATFORMIO.replace("default_envs = wide", ""));
    workspace.refused("panelemu info -m platformio.ini", &["#1 plain 240x320", "#2 wide 172x320"]);
    assert_eq!(workspace.json("info -m platformio.ini#plain").0["resolution"], json!([240, 320]));
    let same_display = "[env]\nbuild_flags = -DST7735_DRIVER\n[env:debug]\n[env:release]\n";
    assert_eq!(workspace.info(same_display)["resolution"], json!([128, 160]));
    for (text, words) in [
        (NXP_HEADER.replace("APP_IMG", "ACME7"), "no macro's name shows that it is the size"),
        (format!("{USER_SETUP}#define ST7789_DRIVER\n"), "more than one controller"),
        (format!("{BOARD_HEADER}#define LCD_H_RES 800\n"), "is 640, but `H_RES` in line 18 is 800"),
        (format!("{NXP_HEADER}#define LCD_IMG_WIDTH 240\n"), "is 640, but `WIDTH` in line 13 is 240"),
    ] {
        let info = workspace.info(text);
        assert!(info["warnings"].to_string().contains(words), "{info}");
    }
}

#[test]
fn a_refusal_says_what_the_file_was_taken_for() {
    let workspace = Workspace::new();
    let aliases: String = (1..60).map(|n| format!("a{n}: &a{n} {{<<: [*a{0}, *a{0}]}}\n", n - 1)).collect();
    for (text, words) in [
        ("esphome:\n  name: a\npackages:\n  board: !include board.yaml\n", ["an ESPHome", "`!include`"]),
        ("display:\n  - platform: mipi_spi\n    dimensions: ${size}\n", ["an ESPHome", "${size}"]),
        (&format!("a0: &a0 {{platform: mipi_rgb}}\n{aliases}display:\n  - *a59\n"), ["an ESPHome", "size"]),
        (&format!("esphome:\ndisplay:\n  {}x", "- ".repeat(100_000)), ["an ESPHome", "too deeply"]),
        ("[env:a]\nbuild_flags = ${env:a.build_flags}\n", ["a PlatformIO project", "circle"]),
        ("Modeline \"a\" 29.5 800 724 896 992 480 485 492 504\n", ["a timing", "does not add up"]),
        ("/dts-v1/;\n/ { a = <1>; };\n", ["a device tree", "no panel-timing"]),
        ("00 ff ff ff ff ff ff 00 06 af 5c 20 00 00 00 00\n", ["an EDID", "model"]),
    ] {
        workspace.write("model", text);
        workspace.refused("ulimit -v 4000000; panelemu info -m model", &words);
    }
}

#[test]
fn one_note_says_what_was_read_and_whether_the_interface_is_assumed() {
    let workspace = Workspace::new();
    for (text, words) in [
        (ESPHOME, "read from the ESPHome configuration: 640x360, 16.5 MHz, parallel RGB"),
        (USER_SETUP, "read from the timing: 320x480, SPI"),
        (NXP_HEADER, "640x360, 16.5 MHz; assumed parallel RGB interface"),
        ("Modeline \"a\" 29.5 800 824 896 992 480 485 492 504", "800x480, 29.5 MHz; assumed LVDS interface"),
    ] {
        workspace.write("model", text);
        let notes = workspace.notes("panelemu info -m model");
        assert!(notes.contains(words) && notes.matches("read from").count() == 1, "{notes}");
    }
}
