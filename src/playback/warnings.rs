//! Warnings about how far a rendered picture can be trusted: assumed values, and settings outside a panel's
//! ratings.

use super::PlaybackSetup;
use crate::emulator::settings::{Corner, Settings};
use crate::panel::{MinTypMax, Panel};
use crate::support::advice::Advice;
use crate::support::message::Message;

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
pub fn for_setup(setup: &PlaybackSetup) -> Vec<Message> {
    setup.panels.iter().flat_map(|panel| for_panel(panel, &setup.settings)).collect()
}

/// The warnings for one panel.
pub fn for_panel(panel: &Panel, settings: &Settings) -> Vec<Message> {
    let name = panel.name();
    let spec = &panel.spec;
    let mut warnings: Vec<_> = panel.warnings().iter().map(Message::from).collect();
    let assumed = panel.assumed_keys();
    let words: Vec<_> = VISIBLE_ASSUMPTIONS
        .iter()
        .filter(|(key, _)| assumed.contains(key))
        .map(|(_, words)| *words)
        .collect();
    if !words.is_empty() {
        let assumed = format!("{name}: assumed {}", words.join(", "));
        warnings.push(Message::advising(assumed, Advice::SupplyAssumedValues));
    }
    let dimmed = settings.brightness_percent < 100.0;
    let mut check_rating = |option: &'static str, value: Option<f64>, range: MinTypMax, unit: &str| {
        if value.is_some_and(|value| range.is_within_limits(value, 0.0) == Some(false)) {
            let range = range.limits_text();
            let rest = format!(" is outside the rated range of {name}, {range} {unit}");
            warnings.push(Message::about_setting(option, rest));
        }
    };
    check_rating("--temperature", Some(settings.temperature_c), spec.temperature_c, "C");
    check_rating("--brightness", dimmed.then_some(settings.brightness_percent), spec.pwm_duty_percent, "%");
    check_rating("--pwm", settings.pwm_hz, spec.pwm_hz, "Hz");
    if settings.pwm_hz.is_some() && spec.pwm_hz.typical().is_none() {
        let start = Message::from(format!("{name} has no rated PWM frequency to compare "));
        warnings.push(start.then(Advice::Setting("--pwm")).then(" with"));
    }
    let has_limits = spec.white_nits.min.or(spec.contrast.min).or(spec.response_ms.max).is_some();
    if settings.corner == Corner::Worst && !has_limits {
        let warning =
            format!("{name} gives no limits for luminance, contrast or response, so those stay typical");
        warnings.push(warning.into());
    }
    warnings
}
