//! The options that describe a view, by their names on the command line. One table writes them and reads them.

use super::PlaybackSetup;
use super::option_values::{OptionValue, parse_ambient, parse_angle};
use crate::emulator::settings::{Rotation, Settings, View};
use crate::scene::css_color;
use crate::support::limits;
use std::ops::RangeInclusive;

/// One option. Its value is text, as it is typed. An empty text means that it is not set.
pub struct ViewOption {
    pub name: &'static str,
    pub get: fn(&PlaybackSetup, &View) -> String,
    pub set: fn(&mut PlaybackSetup, &mut View, &str) -> Result<(), String>,
    /// The words that it takes, if it takes only those.
    pub choices: fn() -> Vec<&'static str>,
    /// The numbers that it takes, if it takes one.
    pub range: Option<RangeInclusive<f64>>,
}

/// Declares an option for a field of the setup or the view.
macro_rules! view_option {
    ($name:literal, |$setup:pat_param, $view:pat_param| $field:expr, $range:expr) => {
        ViewOption {
            name: $name,
            get: |$setup, $view| $field.to_text(),
            set: |$setup, $view, text| OptionValue::parse(text).map(|value| $field = value),
            choices: || {
                let ($setup, $view) =
                    (&PlaybackSetup::new(Vec::new(), Settings::default()), &View::default());
                $field.choices()
            },
            range: $range,
        }
    };
}

#[rustfmt::skip]
pub const VIEW_OPTIONS: &[ViewOption] = &[
    view_option!("fit", |setup, _| setup.fit, None),
    ViewOption {
        name: "background",
        get: |setup, _| setup.background.map(|value| format!("{value:02x}")).concat(),
        set: |setup, _, text| css_color::parse_opaque(text).map(|color| setup.background = color),
        choices: Vec::new,
        range: None,
    },
    ViewOption {
        name: "rotate",
        get: |setup, _| if setup.auto_rotate { "auto".to_owned() } else { setup.settings.rotation.to_string() },
        set: |setup, _, text| {
            setup.auto_rotate = text.eq_ignore_ascii_case("auto");
            setup.settings.rotation = if setup.auto_rotate { Rotation::None } else { OptionValue::parse(text)? };
            Ok(())
        },
        choices: || [Rotation::None.choices(), vec!["auto"]].concat(),
        range: None,
    },
    view_option!("framebuffer", |setup, _| setup.settings.framebuffer, None),
    view_option!("dither", |setup, _| setup.settings.dither, None),
    view_option!("mapping", |setup, _| setup.settings.mapping, None),
    view_option!("refresh", |setup, _| setup.settings.refresh_hz, Some(limits::REFRESH_HZ)),
    view_option!("corner", |setup, _| setup.settings.corner, None),
    view_option!("temperature", |setup, _| setup.settings.temperature_c, Some(limits::TEMPERATURE_C)),
    view_option!("brightness", |setup, _| setup.settings.brightness_percent, Some(limits::BRIGHTNESS_PERCENT)),
    view_option!("pwm", |setup, _| setup.settings.pwm_hz, Some(limits::PWM_HZ)),
    ViewOption {
        name: "ambient",
        get: |setup, _| setup.settings.ambient_lux.to_string(),
        set: |setup, _, text| parse_ambient(text).map(|lux| setup.settings.ambient_lux = lux),
        choices: Vec::new,
        range: Some(limits::AMBIENT_LUX),
    },
    view_option!("cover", |setup, _| setup.settings.cover, None),
    ViewOption {
        name: "angle",
        // Adding zero turns -0 into 0.
        get: |setup, _| setup.settings.angle_deg.map(|degrees| (degrees + 0.0).to_string()).join(","),
        set: |setup, _, text| Ok(parse_angle(text).map(|angle| setup.settings.angle_deg = angle)?),
        choices: Vec::new,
        range: None,
    },
    view_option!("distance", |setup, _| setup.settings.distance_mm, Some(limits::DISTANCE_MM)),
    view_option!("crop", |_, view| view.crop, None),
    view_option!("zoom", |_, view| view.zoom, Some(limits::ZOOM)),
    view_option!("slow-motion", |setup, _| setup.settings.slow_motion, Some(limits::SLOW_MOTION)),
    view_option!("pursuit", |setup, _| setup.settings.pursuit_px, Some(limits::PURSUIT_PX)),
    view_option!("adapt", |_, view| view.adaptation, None),
    view_option!("vision", |_, view| view.vision, None),
    view_option!("exposure", |_, view| view.exposure_ev, Some(limits::EXPOSURE_EV)),
    view_option!("stage", |_, view| view.stage, None),
];

/// The name and the value of each option that differs from its default.
pub fn changed_options(setup: &PlaybackSetup, view: &View) -> Vec<(&'static str, String)> {
    let default_setup = PlaybackSetup::new(Vec::new(), Settings::default());
    let changed = VIEW_OPTIONS
        .iter()
        .filter(|option| (option.get)(setup, view) != (option.get)(&default_setup, &View::default()));
    changed.map(|option| (option.name, (option.get)(setup, view))).collect()
}

/// The program's name and these words, quoted for a POSIX shell.
pub fn shell_command(words: &[String]) -> String {
    let quote = |word: &String| {
        let is_plain =
            !word.is_empty() && word.chars().all(|c| c.is_ascii_alphanumeric() || "-_=+.,:/".contains(c));
        if is_plain { word.clone() } else { format!("'{}'", word.replace('\'', r"'\''")) }
    };
    format!("panelemu {}", words.iter().map(quote).collect::<Vec<_>>().join(" "))
}

/// An input's name as a word of a command. Without a prefix, a name that starts with a dash would be an option.
pub fn input_word(name: &str) -> String {
    if name.len() > 1 && name.starts_with('-') { format!("./{name}") } else { name.to_owned() }
}
