//! A property of the readers of panel descriptions: widgets, pins and comments never change the panel.

use crate::project_files::*;
use panelemu::Panel;

/// How many changed versions of each description are read.
const VERSIONS: usize = 40;

/// Statements that have nothing to do with the display. `N` stands for a number, and `@` for a name.
const MACROS: &[&str] = &[
    "#define @_WIDTH N\n#define @_HEIGHT N",
    "#define @_CLOCK N",
    "#define @_SPI_MODE N\n#define @_PCLK_HZ N",
    "#define @_DATA_WIDTH N",
    "#define LCD_PIN_HSYNC N\n#define LCD_VSYNC_GPIO N",
    "#define TOUCH_H_RES N",
    "// #define TFT_WIDTH N",
    "/* #define GC9A01_DRIVER\n   .hactive = N, */",
    "void @(void) { obj.width = N; obj.height = N; }",
];
const YAML: &[&str] = &[
    "lvgl_@:\n  widgets:\n    - obj:\n        width: N\n        height: N",
    "graph_@:\n  - id: a\n    dimensions: {width: N, height: N}",
    "camera_@:\n  - platform: sensor\n    pclk_frequency: NMHz\n    hsync_pulse_width: N",
    "# display:\n#   dimensions: NxN",
    "script_@:\n  - lambda: |-\n      cfg.h_res = N;\n      if (a) { b = c<d>; }",
];
const PYTHON: &[&str] = &[
    "@ = Rect(0, 0, width=N, height=N)",
    "@ = {\"frequency\": N, \"width\": N}",
    "width = N",
    "# hsync_pulse_width=N (it's off",
    "\"\"\"DotClockFramebuffer(\nhsync_front_porch=N)\"\"\"",
];
const INI: &[&str] = &[
    "    -D@_WIDTH=N -D @_HEIGHT=N",
    "    -DTOUCH_CS=N",
    "    ; -DTFT_HEIGHT=N",
    "# -DGC9A01_DRIVER",
    "    -DFOO=1 ; -DTFT_WIDTH=N",
];
const SETTINGS: &[&str] =
    &["DMA2D.Width=N", "LTDC.ImageWidth_L0=N", "RCC.SPI1Freq_Value=N", "PB7.Mode=RGB565", "#LTDC.HBP=N"];
const OPTIONS: &[&str] =
    &["CONFIG_@_WIDTH=N", "# CONFIG_VIDEO_LCD_PANEL_LVDS is not set", "#mode=x:N,y:N,le:N,ri:N"];

/// A xorshift generator, so that every run tries the same versions.
struct Random(u64);

impl Random {
    fn below(&mut self, limit: usize) -> usize {
        self.0 ^= self.0 << 13;
        self.0 ^= self.0 >> 7;
        self.0 ^= self.0 << 17;
        (self.0 % limit as u64) as usize
    }

    /// A few of the statements, with random names and numbers.
    fn statements(&mut self, statements: &[&str]) -> String {
        let mut text = String::new();
        for _ in 0..self.below(5) {
            let name = ["BUTTON", "LOGO", "MENU_BAR", "SD_CARD", "APP_ICON"][self.below(5)];
            let mut previous = ' ';
            for c in statements[self.below(statements.len())].chars() {
                match c {
                    '@' => text += name,
                    'N' if " =:x".contains(previous) => text += &(1 + self.below(999)).to_string(),
                    _ => text.push(c),
                }
                previous = c;
            }
            text.push('\n');
        }
        text
    }
}

#[test]
fn unrelated_widgets_pins_and_comments_never_change_the_panel() {
    let read = |text: &str| match Panel::from_bytes("model", text.as_bytes()) {
        Ok(panel) => format!("{panel:?}"),
        Err(error) => panic!("{error} in:\n{text}"),
    };
    let mut random = Random(0x9e37_79b9_7f4a_7c15);
    for (description, statements) in [
        (ESPHOME, YAML),
        (BOARD_HEADER, MACROS),
        (NXP_HEADER, MACROS),
        (USER_SETUP, MACROS),
        (CIRCUIT_PYTHON, PYTHON),
        (PLATFORMIO, INI),
        (CUBE_MX, SETTINGS),
        (U_BOOT, OPTIONS),
    ] {
        let expected = read(description);
        for _ in 0..VERSIONS {
            let text =
                format!("{}{description}{}", random.statements(statements), random.statements(statements));
            assert!(read(&text) == expected, "the panel or its warnings changed in:\n{text}");
        }
    }
}
