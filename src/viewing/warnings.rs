//! Warnings about how far a rendered picture can be trusted: assumed values, and settings outside a panel's
//! ratings.

use super::PlaybackSetup;
use crate::emulator::settings::{Corner, Settings};
use crate::panel::{MinTypMax, Panel};
use crate::support::advice::Advice;
use crate::support::message::Message;

/// The warnings for all panels of `setup`.
pub fn for_setup(setup: &PlaybackSetup) -> Vec<Message> {
    setup.panels.iter().flat_map(|panel| for_panel(panel, &setup.settings)).collect()
}

/// The warnings for one panel.
pub fn for_panel(panel: &Panel, settings: &Settings) -> Vec<Message> {
    let name = panel.name();
    let spec = &panel.spec;
    let mut warnings: Vec<_> = panel.warnings().iter().map(Message::from).collect();
    if let Some(note) = panel.reading_note() {
        let can_be_completed = panel.has_visible_assumptions();
        warnings.push(if can_be_completed {
            Message::advising(note, Advice::SupplyAssumedValues)
        } else {
            note.into()
        });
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
