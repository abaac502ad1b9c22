//! Parses and validates a scene file. The structs here mirror the keys that `docs/scenes.md` describes.
//!
//! A *scene* is a test picture or animation that a TOML file describes as layers.

use crate::panel::pasted;
use crate::scene::css_color;
use crate::scene::text_rendering::EmbeddedFont;
use crate::support::geometry::Size;
use crate::support::named::{self, named_enum};
use crate::support::{limits, text};
use serde::Deserialize;
use toml::Spanned;

const FORMAT_VERSION: i64 = 1;
/// The name and the text of each file in `scenes/`. The build script writes this list.
const BUILT_IN: &[(&str, &str)] = include!(concat!(env!("OUT_DIR"), "/scenes.rs"));
/// The duration of an animated scene that has no `duration` key.
const DEFAULT_SECONDS: f64 = 4.0;
const MAX_TEXT_BYTES: usize = 10_000;

named_enum! {
    /// The outline of a scene layer that is neither text nor a polygon.
    pub enum LayerShape {
        #[default]
        Rect = "rect",
        Ellipse = "ellipse",
    }
}

named_enum! {
    /// How the `colors` of a scene layer are arranged inside it.
    pub enum FillPattern {
        #[default]
        Ramp = "ramp",
        Bars = "bars",
        Lines = "lines",
        Checker = "checker",
    }
}

named_enum! {
    /// Which part of a text layer is placed at the layer's `x`.
    pub enum TextAlign {
        #[default]
        Left = "left",
        Center = "center",
        Right = "right",
    }
}

/// An opaque 8-bit sRGB colour, which a scene file writes in CSS syntax.
#[derive(Debug, Clone, Copy, Deserialize)]
#[serde(try_from = "String")]
pub struct SceneColor(pub [u8; 3]);

impl TryFrom<String> for SceneColor {
    type Error = String;

    fn try_from(text: String) -> Result<Self, String> {
        css_color::parse_opaque(pasted::clean_up(&text).trim_end()).map(Self)
    }
}

/// A length in a scene file: pixels, or a percentage of the panel's width or height.
#[derive(Debug, Clone, Copy, PartialEq, Deserialize)]
#[serde(try_from = "toml::Value")]
pub enum SceneLength {
    Pixels(f64),
    Percent(f64),
}

impl TryFrom<toml::Value> for SceneLength {
    type Error = String;

    fn try_from(value: toml::Value) -> Result<Self, String> {
        let percent = value.as_str().and_then(|text| text.strip_suffix('%')?.trim().parse().ok());
        match (value.as_float().or(value.as_integer().map(|whole| whole as f64)), percent) {
            (Some(pixels), _) => limits::check_range(pixels, &(-1e5..=1e5)).map(|()| Self::Pixels(pixels)),
            (_, Some(percent)) => {
                limits::check_range(percent, &(-1e4..=1e4)).map(|()| Self::Percent(percent))
            }
            _ => Err(format!("expected pixels, or a share such as \"50%\", not {value}")),
        }
    }
}

/// A horizontal and a vertical length, such as a point of a polygon or a speed.
///
/// It is read through a `Vec`, because the TOML parser silently drops extra values when it fills an array.
#[derive(Debug, Clone, Copy, Deserialize)]
#[serde(try_from = "Vec<SceneLength>")]
pub struct LengthPair(pub [SceneLength; 2]);

impl LengthPair {
    /// Converts both lengths to pixels. A percentage is of the canvas's width or of its height.
    pub fn to_pixels(self, canvas: Size) -> [f64; 2] {
        let [x, y] = self.0;
        [x.to_pixels(canvas.width), y.to_pixels(canvas.height)]
    }
}

impl TryFrom<Vec<SceneLength>> for LengthPair {
    type Error = &'static str;

    fn try_from(lengths: Vec<SceneLength>) -> Result<Self, Self::Error> {
        lengths.try_into().map(Self).map_err(|_| "expected two lengths, across and down")
    }
}

impl SceneLength {
    /// Converts the length to pixels. `side` is the number of pixels in 100%.
    pub fn to_pixels(self, side: usize) -> f64 {
        match self {
            Self::Pixels(pixels) => pixels,
            Self::Percent(percent) => percent / 100.0 * side as f64,
        }
    }

    fn is_positive(self) -> bool {
        self.to_pixels(100) > 0.0
    }
}

/// One `[[layer]]` of a scene file: a rectangle, an ellipse, a polygon or a text, with its colours and motion.
///
/// Every key is optional, so that validation can tell which keys the file sets.
#[derive(Debug, Clone, Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct SceneLayer {
    pub x: Option<SceneLength>,
    pub y: Option<SceneLength>,
    pub width: Option<SceneLength>,
    pub height: Option<SceneLength>,
    pub shape: Option<LayerShape>,
    pub radius: Option<SceneLength>,
    /// The corners of a polygon, relative to `x` and `y`.
    pub points: Option<Vec<LengthPair>>,
    pub text: Option<String>,
    /// The font size.
    pub size: Option<SceneLength>,
    pub font: Option<EmbeddedFont>,
    pub bold: Option<bool>,
    pub align: Option<TextAlign>,
    pub color: Option<SceneColor>,
    pub colors: Option<Vec<SceneColor>>,
    pub fill: Option<FillPattern>,
    pub vertical: Option<bool>,
    /// The number of levels in a ramp.
    pub steps: Option<u16>,
    /// The pixels in one line or one square of a repeating pattern.
    pub period: Option<u16>,
    pub opacity: Option<f64>,
    /// Lengths per second, to the right and down.
    pub speed: Option<LengthPair>,
    /// The seconds in one cycle. The layer is visible for the first half.
    pub blink: Option<f64>,
}

impl SceneLayer {
    pub fn is_animated(&self) -> bool {
        self.speed.is_some() || self.blink.is_some()
    }

    /// Returns the first key that is out of range or would be ignored, and the reason.
    fn invalid_key(&self) -> Option<(&'static str, &'static str)> {
        let is_text = self.text.is_some();
        let is_polygon = self.points.is_some();
        let is_solid = self.colors.is_none();
        let fill = self.fill.unwrap_or_default();
        let not_positive = |length: Option<SceneLength>| length.is_some_and(|length| !length.is_positive());
        let needs_text = "only a layer with `text` has one";
        let needs_colors = "only a layer with `colors` has one";
        let no_box = "`text` and `points` make their own outline";
        let above_zero = "must be above 0";
        // Each row is a key, whether it is invalid, and the reason to give.
        [
            ("points", is_text && is_polygon, "a layer has `text` or `points`, not both"),
            ("points", self.points.as_ref().is_some_and(|points| points.len() < 3), "give at least three"),
            ("text", self.text.as_ref().is_some_and(|text| text.len() > MAX_TEXT_BYTES), "over 10000 bytes"),
            ("size", !is_text && self.size.is_some(), needs_text),
            ("font", !is_text && self.font.is_some(), needs_text),
            ("bold", !is_text && self.bold.is_some(), needs_text),
            ("align", !is_text && self.align.is_some(), needs_text),
            ("width", (is_text || is_polygon) && self.width.is_some(), no_box),
            ("height", (is_text || is_polygon) && self.height.is_some(), no_box),
            ("shape", (is_text || is_polygon) && self.shape.is_some(), no_box),
            (
                "radius",
                (is_text || is_polygon || self.shape == Some(LayerShape::Ellipse)) && self.radius.is_some(),
                "only a rectangle has one",
            ),
            ("width", not_positive(self.width), above_zero),
            ("height", not_positive(self.height), above_zero),
            ("size", not_positive(self.size), above_zero),
            ("color", !is_solid && self.color.is_some(), "a layer has `color` or `colors`, not both"),
            ("colors", self.colors.as_ref().is_some_and(|colors| colors.len() < 2), "give at least two"),
            ("fill", is_solid && self.fill.is_some(), needs_colors),
            ("vertical", is_solid && self.vertical.is_some(), needs_colors),
            (
                "steps",
                self.steps.is_some_and(|steps| is_solid || fill != FillPattern::Ramp || steps < 2),
                "a ramp of `colors` may have 2 or more",
            ),
            (
                "period",
                self.period.is_some_and(|period| {
                    !matches!(fill, FillPattern::Lines | FillPattern::Checker) || period == 0
                }),
                "lines and checkers may have one, of 1 or more",
            ),
            (
                "opacity",
                self.opacity.is_some_and(|opacity| !(0.0..=1.0).contains(&opacity)),
                "must be from 0 to 1",
            ),
            (
                "blink",
                self.blink.is_some_and(|seconds| !(1e-3..=1e6).contains(&seconds)),
                "must be from 0.001 to 1000000 seconds",
            ),
        ]
        .into_iter()
        .find_map(|(key, wrong, reason)| wrong.then_some((key, reason)))
    }
}

/// A test picture or animation, made of layers that are drawn from the first to the last.
#[derive(Debug, Clone, Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Scene {
    /// `parse` checks the version before it reads the rest. The field only makes the key known to serde.
    #[serde(rename = "format")]
    _format: Option<i64>,
    pub description: String,
    pub background: Option<SceneColor>,
    duration: Option<Spanned<f64>>,
    #[serde(rename = "layer")]
    pub layers: Vec<Spanned<SceneLayer>>,
}

impl Scene {
    /// Parses the text of a scene file. An error about a key names the key and its line.
    pub fn parse(source: &str) -> Result<Self, String> {
        let source = &pasted::tidy_outside_strings(source);
        text::check_format_version(source, FORMAT_VERSION)?;
        let scene: Self = text::parse_toml(source)?;
        if scene.layers.len() > limits::MAX_SCENE_LAYERS {
            return Err(format!("over the limit of {} layers", limits::MAX_SCENE_LAYERS));
        }
        if scene.layers.is_empty() && scene.background.is_none() {
            return Err("a scene needs a `background` or a [[layer]]".to_owned());
        }
        if let Some(duration) = &scene.duration {
            let line = text::line_number_at(source, duration.span().start);
            limits::check_range(*duration.get_ref(), &(1e-3..=*limits::SECONDS.end()))
                .map_err(|reason| format!("line {line}: `duration`: {reason}"))?;
        }
        for layer in &scene.layers {
            if let Some((key, reason)) = layer.get_ref().invalid_key() {
                let start = layer.span().start;
                let line = text::line_number_at(source, start) - 1
                    + text::line_number_of_key(&source[start..], key).unwrap_or(1);
                return Err(format!("line {line}: `{key}`: {reason}"));
            }
        }
        Ok(scene)
    }

    /// Whether a line of `text` starts as a scene's layers or background do, or with one of `other_starts`.
    pub fn is_in(text: &str, other_starts: &[&str]) -> bool {
        let text = pasted::tidy_outside_strings(text).replace([' ', '\t'], "");
        let mut starts = ["[[layer]]", "layer=[", "background="].iter().chain(other_starts);
        starts.any(|start| text.lines().any(|line| line.starts_with(start)))
    }

    /// Returns every built-in scene with its name.
    pub fn built_in() -> impl Iterator<Item = (&'static str, Self)> {
        BUILT_IN
            .iter()
            .map(|&(name, source)| (name, Self::parse(source).expect("built-in scenes are tested")))
    }

    /// Finds a built-in scene by its name, in any letter case. The error suggests similar names.
    pub fn named(wanted: &str) -> Result<Self, String> {
        match BUILT_IN.iter().find(|(name, _)| name.eq_ignore_ascii_case(wanted)) {
            Some((_, source)) => Self::parse(source),
            None => {
                let nearest = named::closest_matches(wanted, BUILT_IN.iter().map(|(name, _)| *name), 3);
                Err(format!("no such scene; the nearest names are {}", nearest.join(", ")))
            }
        }
    }

    /// Returns how long the scene plays, or `None` if it is a still picture.
    pub fn duration_seconds(&self) -> Option<f64> {
        if let Some(duration) = &self.duration {
            return Some(*duration.get_ref());
        }
        let is_animated = self.layers.iter().any(|layer| layer.get_ref().is_animated());
        is_animated.then_some(DEFAULT_SECONDS)
    }
}
