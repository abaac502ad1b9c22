//! Warnings about how far a rendered picture can be trusted: assumed values, and settings outside a panel's
//! ratings.

use super::PlaybackSetup;
use crate::emulator::settings::{Corner, Settings};
use crate::panel::{MinTypMax, Panel};

/// The panel-file keys that visibly change a picture, each with its name in a warning. It is worth a warning if
/// one of them is assumed.
const VISIBLE_ASSUMPTIONS: &[(&str, &str)] = &[
    ("mode", "cell type"),
    ("bits", "depth"),
    ("gamma", "gamma"),
    ("white_nits", "luminance"),
    ("contrast", "contrast"),
    ("response_ms", "response"),
    ("angle_up", "angles"),
    ("red", "primaries"),
];

/// The warnings for all panels of `setup`.
pub fn for_setup(setup: &PlaybackSetup) -> Vec<String> {
    setup.panels.iter().flat_map(|panel| for_panel(panel, &setup.settings)).collect()
}

/// The warnings for one panel.
pub fn for_panel(panel: &Panel, settings: &Settings) -> Vec<String> {
    let name = panel.name();
    let spec = &panel.spec;
    let mut warnings = panel.warnings().to_vec();
    let assumed = panel.assumed_keys();
    let words: Vec<_> = VISIBLE_ASSUMPTIONS
        .iter()
        .filter(|(key, _)| assumed.contains(key))
        .map(|(_, words)| *words)
        .collect();
    if !words.is_empty() {
        warnings.push(format!(
            "{name}: assumed {}; to supply them, edit the panel file that `panelemu export -o FILE.toml` writes",
            words.join(", ")
        ));
    }
    let dimmed = settings.brightness_percent < 100.0;
    let mut check_rating = |option: &str, value: Option<f64>, range: MinTypMax, unit: &str| {
        if value.is_some_and(|value| range.is_within_limits(value, 0.0) == Some(false)) {
            let range = range.limits_text();
            warnings.push(format!("{option} is outside the rated range of {name}, {range} {unit}"));
        }
    };
    check_rating("--temperature", Some(settings.temperature_c), spec.temperature_c, "C");
    check_rating("--brightness", dimmed.then_some(settings.brightness_percent), spec.pwm_duty_percent, "%");
    check_rating("--pwm", settings.pwm_hz, spec.pwm_hz, "Hz");
    if settings.pwm_hz.is_some() && spec.pwm_hz.typical().is_none() {
        warnings.push(format!("{name} has no rated PWM frequency to compare --pwm with"));
    }
    let has_limits = spec.white_nits.min.or(spec.contrast.min).or(spec.response_ms.max).is_some();
    if settings.corner == Corner::Worst && !has_limits {
        warnings.push(format!(
            "{name} gives no limits for luminance, contrast or response, so those stay typical"
        ));
    }
    warnings
}
