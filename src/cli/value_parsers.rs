//! Parsers for option values that have their own syntax, such as times and wires.

use crate::capture::{WIRE_ROLE_NAMES, WireRole};
use crate::emulator::settings::Rotation;
use crate::support::named::Named;
pub use crate::viewing::option_values::{ambient_values, parse_ambient, parse_angle, parse_crop};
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

/// Parses seconds, `M:SS` or `H:MM:SS`.
pub fn parse_seconds(text: &str) -> Result<f64, &'static str> {
    let mut seconds = 0.0;
    for part in text.split(':') {
        let value: f64 = part.parse().map_err(|_| "expected seconds, such as 90, 1.5 or 1:30")?;
        seconds = seconds * 60.0 + value;
    }
    Ok(seconds)
}

/// Parses `ROLE=NAME`, which says what a wire of a capture carries.
pub fn parse_wire(text: &str) -> Result<(WireRole, String), String> {
    let named = text.split_once('=').and_then(|(role, name)| Some((WireRole::parse(role)?, name.to_owned())));
    named.ok_or_else(|| format!("expected ROLE=NAME, with one of the roles {WIRE_ROLE_NAMES}"))
}
