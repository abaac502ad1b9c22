//! Option values with a syntax of their own.

use crate::capture::{WIRE_ROLE_NAMES, WireRole};
use crate::emulator::settings::Crop;
use crate::support::named::Named;
use clap::builder::{PossibleValuesParser, TypedValueParser};

pub fn enum_parser<T: Named>() -> impl TypedValueParser<Value = T> {
    PossibleValuesParser::new(T::ALL.iter().map(|value| value.name()))
        .try_map(|name| T::from_name(&name).ok_or("unknown"))
}

pub fn parse_seconds(text: &str) -> Result<f64, &'static str> {
    let parsed = text.split(':').try_fold(0.0, |sum, part| part.parse::<f64>().map(|part| sum * 60.0 + part));
    parsed.map_err(|_| "expected seconds, such as 90, 1.5 or 1:30")
}

pub fn parse_angle(text: &str) -> Result<[f64; 2], &'static str> {
    let pair = text.split_once(',').and_then(|(h, v)| Some([h.trim().parse().ok()?, v.trim().parse().ok()?]));
    pair.ok_or("expected degrees across and up, such as 30,-15")
}

pub fn parse_crop(text: &str) -> Result<Crop, &'static str> {
    let (size, origin) = text.split_once('+').unwrap_or((text, "0+0"));
    let pair = |text: &str, separators: &[char]| {
        text.split_once(separators).and_then(|(a, b)| Some([a.parse().ok()?, b.parse().ok()?]))
    };
    let crop =
        pair(origin, &['+']).zip(pair(size, &['x', 'X'])).map(|(origin, size)| Crop::new(origin, size));
    crop.ok_or("expected WxH+X+Y, such as 320x200+100+50")
}

pub fn parse_wire(text: &str) -> Result<(WireRole, String), String> {
    let named = text.split_once('=').and_then(|(role, name)| Some((WireRole::parse(role)?, name.to_owned())));
    named.ok_or_else(|| format!("expected ROLE=NAME, with one of the roles {WIRE_ROLE_NAMES}"))
}
