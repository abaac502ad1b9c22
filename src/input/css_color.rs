//! Colours as CSS writes them.

/// A CSS colour: `#rgb`, `#rrggbb`, `rgb(...)` or a name. The `#` may be left out, as shells dislike it.
pub fn parse(text: &str) -> Result<[u8; 3], String> {
    let parsed = text.parse::<svgtypes::Color>().or_else(|_| format!("#{text}").parse());
    match parsed.or_else(|_| format!("rgb({text})").parse()) {
        Ok(color) if color.alpha == 255 => Ok([color.red, color.green, color.blue]),
        _ => Err(format!("`{text}` is not an opaque colour such as #204060 or navy")),
    }
}
