//! The fuzz targets for the readers of project files.

use super::targets::{FuzzTarget, reads_as_panel};

/// ESPHome's YAML.
pub fn esphome_configurations() -> FuzzTarget {
    let seeds = [
        "substitutions:\n  w: 8\n.a: &a\n  pclk_frequency: 1 MHz\ndisplay:\n  - platform: st7701s\n    <<: *a\n    \
         dimensions: {width: $w, height: \"${w}\"}\n    lambda: !lambda |-\n      it.fill();",
        "packages:\n  a:\n    display:\n      - {id: b, platform: mipi_spi, model: ST7735}\ndisplay:\n  - id: !extend b\n    dimensions: 8x4",
    ];
    FuzzTarget::new(&seeds.map(Vec::from), move |bytes| reads_as_panel(bytes).is_some())
}

/// The files of PlatformIO, STM32CubeMX, U-Boot and CircuitPython, and board headers.
pub fn project_files() -> FuzzTarget {
    let seeds = [
        "[a]\nbuild_flags = -DST7789_DRIVER ; b\n[env:c]\nextends = a\nbuild_flags =\n ${a.build_flags}\n '-D TFT_WIDTH=(2 * 4)'",
        r#"{"build": {"extra_flags": ["'-D DISPLAY_WIDTH=8'", "-DDISPLAY_HEIGHT=4", "-D DISPLAY_GC9A01_SPI"]}}"#,
        "LTDC.ActiveW=8\nLTDC.HSync=2\nMcu.IP1=LTDC\nPA3.Mode=RGB565\nPA3.Signal=LTDC_B5\nRCC.LTDCFreq_Value=900000",
        "CONFIG_VIDEO_LCD_MODE=\"x:8,y:4,depth:18,pclk_khz:50,le:1,ri:2,up:3,lo:4,hs:5,vs:6,sync:3\"",
        "W = 1_0 # a\nb = FourWire(s, '''c''')\nd = ST7789(b, width=W // 2, height=4, e={'f': \"\\\"\"})",
        "#define LCD_BUS_TYPE (ESP_PANEL_BUS_TYPE_SPI)\n#if LCD_BUS_TYPE != ESP_PANEL_BUS_TYPE_RGB\n#define LCD_WIDTH 8\n\
         #endif\n#define MY_LCD_HEIGHT 4",
    ];
    FuzzTarget::new(&seeds.map(Vec::from), move |bytes| reads_as_panel(bytes).is_some())
}
