//! Parses colours in CSS syntax, for scenes, SVG and options.

/// Parses any colour of CSS Color 4 into 8-bit sRGB and alpha. Colours outside the sRGB gamut are clipped.
pub fn parse_rgba(text: &str) -> Option<[u8; 4]> {
    if let Ok(color) = color::parse_color(text.trim()) {
        return Some(color.to_alpha_color::<color::Srgb>().to_rgba8().to_u8_array());
    }
    // SVG 1.1 is less strict than CSS about commas and units.
    let color: svgtypes::Color = text.parse().ok()?;
    Some([color.red, color.green, color.blue, color.alpha])
}

/// Parses an opaque colour: `#rgb`, `#rrggbb`, `rgb(...)` or a name.
///
/// The `#` and the `rgb(...)` around three numbers may be left out, because a shell needs them quoted.
pub fn parse_opaque(text: &str) -> Result<[u8; 3], String> {
    match parse_rgba(text)
        .or_else(|| parse_rgba(&format!("#{text}")))
        .or_else(|| parse_rgba(&format!("rgb({text})")))
    {
        Some([red, green, blue, 255]) => Ok([red, green, blue]),
        _ => Err(format!("`{text}` is not an opaque colour such as #204060 or navy")),
    }
}
