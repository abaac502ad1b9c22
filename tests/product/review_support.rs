//! Panels, drawn screens and closed forms that the tests of `review` share.

use crate::support::*;
use panelemu::review::{Condition, Finding, Review, Reviewer};
use panelemu::{Corner, Frame, Panel, Settings};
use serde_json::Value;
use std::f64::consts::PI;

pub type Rgb = [u8; 3];

pub const WHITE: Rgb = [255; 3];
pub const BLACK: Rgb = [0; 3];
pub const SIZE: [usize; 2] = [240, 160];
pub const WHITE_NITS: f64 = 250.0;
/// The share of the ambient light that a panel reflects head-on, unless its file says otherwise.
pub const REFLECTANCE: f64 = 0.042;
/// The left, top, width and height of a filled graphic.
pub const BAR: [usize; 4] = [40, 100, 60, 20];
/// The word that all labels show. Each dot is drawn 2 pixels wide, so its capitals are 14 pixels high.
pub const WORD: [&str; 7] = [
    "#...#.#####..###..#####",
    "#...#.#.....#...#...#..",
    "#...#.#.....#...#...#..",
    "#####.####..#####...#..",
    "#...#.#.....#...#...#..",
    "#...#.#.....#...#...#..",
    "#...#.#####.#...#...#..",
];

/// The file of a panel with sRGB's primaries and a gamma of 2.2.
pub fn ideal_file(size: [usize; 2], contrast: f64) -> String {
    format!(
        "resolution = {size:?}\nmode = 'ips'\nbits = 8\ngrey_balance = true\nwhite_nits = {WHITE_NITS}\n\
         contrast = {contrast}\npitch_mm = 0.2\n{SRGB_PRIMARIES}"
    )
}

pub fn tn_file(size: [usize; 2]) -> String {
    format!("base = 'B140XW03'\nresolution = {size:?}")
}

pub fn panel(file: &str) -> Panel {
    Panel::from_bytes("panel.toml", file.as_bytes()).unwrap()
}

pub fn ideal() -> Panel {
    panel(&ideal_file(SIZE, 1e6))
}

pub fn head_on(ambient_lux: f64) -> Condition {
    Condition::new([0.0, 0.0], ambient_lux, Corner::Typical)
}

pub fn reviewer(panel: &Panel, conditions: &[Condition]) -> Reviewer {
    Reviewer::new(panel, &Settings::default(), conditions).unwrap()
}

/// A screen that is drawn without anti-aliasing, so that its colours are known exactly.
pub struct Screen(pub Vec<Rgb>);

impl Screen {
    pub fn new(background: Rgb) -> Self {
        Self(vec![background; SIZE[0] * SIZE[1]])
    }

    pub fn fill(mut self, [left, top, width, height]: [usize; 4], color: Rgb) -> Self {
        for y in top..top + height {
            self.0[y * SIZE[0] + left..][..width].fill(color);
        }
        self
    }

    pub fn label(mut self, [left, top]: [usize; 2], color: Rgb) -> Self {
        for (y, row) in WORD.iter().enumerate() {
            for (x, _) in row.match_indices('#') {
                self = self.fill([left + 2 * x, top + 2 * y, 2, 2], color);
            }
        }
        self
    }

    pub fn button(self, [left, top]: [usize; 2], color: Rgb, text_color: Rgb) -> Self {
        self.fill([left, top, 80, 36], color).label([left + 17, top + 11], text_color)
    }

    pub fn frame(&self) -> Frame {
        Frame::from_rgb(SIZE, self.0.as_flattened()).unwrap()
    }

    pub fn save(&self, workspace: &Workspace, name: &str) {
        workspace.png(name, SIZE.map(|side| side as u32), |x, y| self.0[y as usize * SIZE[0] + x as usize]);
    }

    /// The screen with the suggestions of `review` in the place of their colours.
    pub fn with_suggestions(&self, review: &Review) -> Self {
        let replacement = |color: Rgb| {
            let finding = review.findings.iter().find(|finding| finding.colors[0] == color);
            finding.and_then(|finding| finding.suggestion).unwrap_or(color)
        };
        Self(self.0.iter().map(|&color| replacement(color)).collect())
    }
}

pub fn one_label(color: Rgb, background: Rgb) -> Frame {
    Screen::new(background).label([40, 40], color).frame()
}

#[track_caller]
pub fn only_finding(review: Review) -> Finding {
    assert_eq!(review.findings.len(), 1, "{review:#?}");
    review.findings[0].clone()
}

/// The share of its white that the ideal panel emits for a colour.
pub fn emitted(color: Rgb) -> f64 {
    xyz(color.map(|level| (f32::from(level) / 255.0).powf(2.2)))[1]
}

/// The light that the ideal panel reflects, as a share of its white.
pub fn reflected(ambient_lux: f64) -> f64 {
    REFLECTANCE * ambient_lux / PI / WHITE_NITS
}

/// The contrast ratio as WCAG 2 defines it.
pub fn wcag_ratio(colors: [Rgb; 2]) -> f64 {
    let linear = |level: u8| {
        let value = f32::from(level) / 255.0;
        if value <= 0.04045 { value / 12.92 } else { ((value + 0.055) / 1.055).powf(2.4) }
    };
    let [first, second] = colors.map(|color| xyz(color.map(linear))[1] + 0.05);
    first.max(second) / first.min(second)
}

pub fn hex(color: Rgb) -> String {
    format!("#{:02x}{:02x}{:02x}", color[0], color[1], color[2])
}

pub fn levels(hex: &Value) -> Rgb {
    [1, 3, 5].map(|at| u8::from_str_radix(&hex.as_str().unwrap()[at..at + 2], 16).unwrap())
}
