//! Colours as CSS writes them.

/// Any colour of CSS Color 4 as sRGB and alpha. What sRGB cannot hold is clipped, as in pictures.
pub fn parse_rgba(text: &str) -> Option<[u8; 4]> {
    let modern = color::parse_color(text.trim()).ok();
    modern.map(|color| color.to_alpha_color::<color::Srgb>().to_rgba8().to_u8_array()).or_else(|| {
        // SVG 1.1 is laxer about commas and units.
        let color: svgtypes::Color = text.parse().ok()?;
        Some([color.red, color.green, color.blue, color.alpha])
    })
}

/// A CSS colour: `#rgb`, `#rrggbb`, `rgb(...)` or a name. The `#` may be left out, as shells dislike it.
pub fn parse_opaque(text: &str) -> Result<[u8; 3], String> {
    match parse_rgba(text)
        .or_else(|| parse_rgba(&format!("#{text}")))
        .or_else(|| parse_rgba(&format!("rgb({text})")))
    {
        Some([red, green, blue, 255]) => Ok([red, green, blue]),
        _ => Err(format!("`{text}` is not an opaque colour such as #204060 or navy")),
    }
}
