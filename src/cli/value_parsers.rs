//! Parsers for option values that have their own syntax, such as times, angles and rectangles.

use crate::capture::{WIRE_ROLE_NAMES, WireRole};
use crate::emulator::ambient_levels::{self, AMBIENT_LEVELS};
use crate::emulator::settings::{Crop, Rotation};
use crate::support::named::Named;
use clap::builder::{PossibleValuesParser, TypedValueParser};

/// A parser that accepts the names of an enum's variants, and lists them in the help.
pub fn enum_parser<T: Named>() -> impl TypedValueParser<Value = T> {
    PossibleValuesParser::new(T::ALL.iter().map(|value| value.name()))
        .try_map(|name| T::from_name(&name).ok_or("unknown"))
}

/// The value of `--rotate`.
#[derive(Clone, Copy, PartialEq)]
pub enum RotationChoice {
    Fixed(Rotation),
    /// Each panel is turned to the orientation of the content.
    Auto,
}

/// A parser that accepts the degrees of a rotation or `auto`, and lists them in the help.
pub fn rotation_parser() -> impl TypedValueParser<Value = RotationChoice> {
    PossibleValuesParser::new(Rotation::ALL.iter().map(|rotation| rotation.name()).chain(["auto"]))
        .map(|name| Rotation::from_name(&name).map_or(RotationChoice::Auto, RotationChoice::Fixed))
}

/// Parses an illuminance, given in lux or as the name of a level.
pub fn parse_ambient(text: &str) -> Result<f64, String> {
    let lux = ambient_levels::lux_of(text).or(text.parse().ok());
    lux.ok_or_else(|| format!("expected {}", ambient_values()))
}

/// Describes what [`parse_ambient`] accepts, for the help and for errors.
pub fn ambient_values() -> String {
    let levels = AMBIENT_LEVELS.map(|(name, lux)| format!("{name} ({lux})"));
    format!("a number of lux, or one of {}", levels.join(", "))
}

/// Parses seconds, `M:SS` or `H:MM:SS`.
pub fn parse_seconds(text: &str) -> Result<f64, &'static str> {
    let mut seconds = 0.0;
    for part in text.split(':') {
        let value: f64 = part.parse().map_err(|_| "expected seconds, such as 90, 1.5 or 1:30")?;
        seconds = seconds * 60.0 + value;
    }
    Ok(seconds)
}

/// Parses `HORIZONTAL,VERTICAL`, in degrees.
pub fn parse_angle(text: &str) -> Result<[f64; 2], &'static str> {
    let pair = text.split_once(',').and_then(|(h, v)| Some([h.trim().parse().ok()?, v.trim().parse().ok()?]));
    pair.ok_or("expected horizontal and vertical degrees, such as 30,-15")
}

/// Parses `WIDTHxHEIGHT+X+Y`. The position may be left out.
pub fn parse_crop(text: &str) -> Result<Crop, &'static str> {
    let (size, origin) = text.split_once('+').unwrap_or((text, "0+0"));
    let pair = |text: &str, separators: &[char]| {
        text.split_once(separators).and_then(|(a, b)| Some([a.parse().ok()?, b.parse().ok()?]))
    };
    match (pair(origin, &['+']), pair(size, &['x', 'X'])) {
        (Some(origin), Some(size)) => Ok(Crop::new(origin, size)),
        _ => Err("expected WxH+X+Y, such as 320x200+100+50"),
    }
}

/// Parses `ROLE=NAME`, which says what a wire of a capture carries.
pub fn parse_wire(text: &str) -> Result<(WireRole, String), String> {
    let named = text.split_once('=').and_then(|(role, name)| Some((WireRole::parse(role)?, name.to_owned())));
    named.ok_or_else(|| format!("expected ROLE=NAME, with one of the roles {WIRE_ROLE_NAMES}"))
}
