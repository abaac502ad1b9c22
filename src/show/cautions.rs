//! What a user should know before trusting a picture.

use super::Setup;
use crate::emulator::settings::{Corner, Settings};
use crate::panel::{Panel, Spread};

/// Assumptions that a viewer can see, by the words for them. The others do not change a picture.
const VISIBLE: &[(&str, &str)] = &[
    ("mode", "cell type"),
    ("bits", "depth"),
    ("gamma", "gamma"),
    ("white_nits", "luminance"),
    ("contrast", "contrast"),
    ("response_ms", "response"),
    ("angle_up", "angles"),
    ("red", "primaries"),
];

pub fn of(setup: &Setup) -> Vec<String> {
    setup.panels.iter().flat_map(|panel| for_panel(panel, &setup.settings)).collect()
}

fn for_panel(panel: &Panel, settings: &Settings) -> Vec<String> {
    let (name, figures) = (panel.name(), &panel.figures);
    let mut cautions = panel.warnings().to_vec();
    let assumed = panel.assumed();
    let words: Vec<_> =
        VISIBLE.iter().filter(|(key, _)| assumed.contains(key)).map(|(_, words)| *words).collect();
    if !words.is_empty() {
        cautions.push(format!(
            "{name}: assumed {}; to supply them, edit the panel file that `panelemu export -o FILE.toml` writes",
            words.join(", ")
        ));
    }
    let dimmed = settings.brightness_percent < 100.0;
    let mut rated = |option: &str, value: Option<f64>, range: Spread, unit: &str| {
        if value.is_some_and(|value| range.admits(value, 0.0) == Some(false)) {
            let range = range.limits_text();
            cautions.push(format!("{option} is outside the rated range of {name}, {range} {unit}"));
        }
    };
    rated("--temperature", Some(settings.temperature_c), figures.temperature_c, "C");
    rated("--brightness", dimmed.then_some(settings.brightness_percent), figures.pwm_duty_percent, "%");
    rated("--pwm", settings.pwm_hz, figures.pwm_hz, "Hz");
    if settings.pwm_hz.is_some() && figures.pwm_hz.typical().is_none() {
        cautions.push(format!("{name} has no rated PWM frequency to hold --pwm against"));
    }
    let has_limits = figures.white_nits.min.or(figures.contrast.min).or(figures.response_ms.max).is_some();
    if settings.corner == Corner::Worst && !has_limits {
        cautions.push(format!(
            "{name} gives no limits for luminance, contrast or response, so those stay typical"
        ));
    }
    cautions
}
