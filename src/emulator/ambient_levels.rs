//! Names for usual levels of ambient light.

/// The name of each level and its illuminance in lux, from the darkest to the brightest.
pub const AMBIENT_LEVELS: [(&str, f64); 5] =
    [("dark", 0.0), ("home", 150.0), ("office", 500.0), ("shade", 5000.0), ("daylight", 20_000.0)];

/// The illuminance in lux of the level called `name`, in any letter case.
pub fn lux_of(name: &str) -> Option<f64> {
    AMBIENT_LEVELS.iter().find(|(known, _)| known.eq_ignore_ascii_case(name)).map(|&(_, lux)| lux)
}
