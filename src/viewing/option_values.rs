//! Converts the values of options to and from the text that a user types.

use crate::emulator::ambient_levels::{self, AMBIENT_LEVELS};
use crate::emulator::settings::Crop;
use crate::support::named::Named;

/// A type that an option's value can have.
pub trait OptionValue: Sized {
    fn parse(text: &str) -> Result<Self, String>;

    fn to_text(&self) -> String;

    /// The words for all values of this type, if it is an enum.
    fn words() -> Vec<&'static str> {
        Vec::new()
    }

    /// The same as [`Self::words`], for the type of a given value.
    fn choices(&self) -> Vec<&'static str> {
        Self::words()
    }
}

impl<T: Named> OptionValue for T {
    fn parse(text: &str) -> Result<Self, String> {
        T::from_name(text).ok_or_else(|| format!("expected one of {}", Self::words().join(", ")))
    }

    fn to_text(&self) -> String {
        self.name().to_owned()
    }

    fn words() -> Vec<&'static str> {
        T::ALL.iter().map(|value| value.name()).collect()
    }
}

/// An empty text is no value.
impl<T: OptionValue> OptionValue for Option<T> {
    fn parse(text: &str) -> Result<Self, String> {
        if text.is_empty() { Ok(None) } else { T::parse(text).map(Some) }
    }

    fn to_text(&self) -> String {
        self.as_ref().map(T::to_text).unwrap_or_default()
    }

    fn words() -> Vec<&'static str> {
        T::words()
    }
}

impl OptionValue for f64 {
    fn parse(text: &str) -> Result<Self, String> {
        text.trim().parse().map_err(|_| "expected a number".to_owned())
    }

    fn to_text(&self) -> String {
        self.to_string()
    }
}

impl OptionValue for usize {
    fn parse(text: &str) -> Result<Self, String> {
        text.trim().parse().map_err(|_| "expected a whole number".to_owned())
    }

    fn to_text(&self) -> String {
        self.to_string()
    }
}

impl OptionValue for Crop {
    fn parse(text: &str) -> Result<Self, String> {
        // In a link, a plus sign may have become a space.
        Ok(parse_crop(&text.replace(' ', "+"))?)
    }

    fn to_text(&self) -> String {
        self.to_string()
    }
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
