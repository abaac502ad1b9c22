//! Rewrites modern CSS values in the SVG 1.1 syntax that resvg reads.
//!
//! Variables are substituted, and colours become hexadecimal.

use super::css_syntax;
use crate::scene::css_color;
use std::collections::HashMap;
use std::rc::Rc;

const COLOR_FUNCTIONS: [&str; 10] =
    ["rgb", "rgba", "hsl", "hsla", "hwb", "lab", "lch", "oklab", "oklch", "color"];
/// The properties whose value is a paint: a colour, `none`, or a link to a gradient or a pattern.
const PAINT_PROPERTIES: [&str; 2] = ["fill", "stroke"];
const COLOR_PROPERTIES: [&str; 5] =
    ["color", "stop-color", "flood-color", "lighting-color", "background-color"];
/// The limit on nested functions, and on chains of variables that refer to each other.
const MAX_DEPTH: usize = 32;

/// The inherited state that an element's CSS values can depend on: custom properties and the colour scheme.
#[derive(Clone, Default)]
pub struct CssScope {
    /// The values of the custom properties (`--name`), with every `var()` in them already substituted.
    variables: Rc<HashMap<String, String>>,
    /// Whether `light-dark()` gives its second argument.
    pub is_dark: bool,
}

impl CssScope {
    /// Whether one scope is an unchanged copy of the other.
    pub fn is_same_as(&self, other: &Self) -> bool {
        Rc::ptr_eq(&self.variables, &other.variables) && self.is_dark == other.is_dark
    }

    /// Adds the variables that one element declares. They may refer to each other in any order.
    pub fn define(&mut self, mut waiting: HashMap<&str, &str>) {
        for name in waiting.keys() {
            Rc::make_mut(&mut self.variables).remove(*name);
        }
        // Each pass defines the variables that depend on no waiting one. Variables in a cycle stay undefined.
        for _ in 0..MAX_DEPTH {
            let waits = |value: &str| {
                let mut words = value.split(|c: char| c.is_whitespace() || "(),".contains(c));
                words.any(|word| waiting.contains_key(word))
            };
            let ready: Vec<_> = waiting
                .iter()
                .filter(|(_, value)| !waits(value))
                .map(|(&name, &value)| (name, value))
                .collect();
            for (name, value) in ready {
                waiting.remove(name);
                if let Some(value) = self.substitute(value) {
                    Rc::make_mut(&mut self.variables).insert(name.to_owned(), value);
                }
            }
        }
    }

    /// Replaces each `var()` with its value. Returns `None` if a variable has neither a definition nor a fallback.
    pub fn substitute(&self, value: &str) -> Option<String> {
        self.rewrite(value, false, 0)
    }

    /// Rewrites a property's value in the syntax that resvg reads. Returns `None` if a colour in it cannot be parsed.
    pub fn to_resvg_syntax(&self, property: &str, value: &str) -> Option<String> {
        let value = self.rewrite(value, true, 0)?;
        match property {
            _ if value == "inherit" => Some(value),
            "font-family" => Some(quote_families(&value)),
            "transform" => Some(value.replace("px", "").replace("deg", "")),
            _ if PAINT_PROPERTIES.contains(&property) || COLOR_PROPERTIES.contains(&property) => {
                normalize_paint(property, &value)
            }
            _ => Some(value),
        }
    }

    /// Rewrites the function calls in `value` recursively: always `var()`, and colours too if `with_colors` is set.
    fn rewrite(&self, mut value: &str, with_colors: bool, depth: usize) -> Option<String> {
        let inner = |text: &str| (depth < MAX_DEPTH).then(|| self.rewrite(text, with_colors, depth + 1))?;
        let mut written = String::new();
        while let Some(call) = css_syntax::first_call(value) {
            let split_arguments = css_syntax::split_once(call.arguments, b',');
            written += call.before;
            written += &match call.name.as_str() {
                "url" => format!("url({})", call.arguments),
                "var" => match self.variables.get(split_arguments.map_or(call.arguments, |(name, _)| name)) {
                    Some(defined) => defined.clone(),
                    None => inner(split_arguments?.1)?,
                },
                "light-dark" if with_colors => {
                    inner(if self.is_dark { split_arguments?.1 } else { split_arguments?.0 })?
                }
                // A print colour comes after an sRGB fallback, which is used instead.
                "icc-color" | "device-cmyk" if !call.before.trim().is_empty() => String::new(),
                name => {
                    // The name keeps its original letter case, which matters for `skewX`.
                    let spelling = &value[call.before.len()..][..name.len()];
                    let whole = format!("{spelling}({})", inner(call.arguments)?);
                    if with_colors && COLOR_FUNCTIONS.contains(&name) { to_hex_color(&whole)? } else { whole }
                }
            };
            value = call.after;
        }
        Some((written + value).trim().to_owned())
    }
}

/// Converts any CSS colour to `#rrggbbaa`.
fn to_hex_color(color: &str) -> Option<String> {
    css_color::parse_rgba(color).map(|rgba| format!("#{:08x}", u32::from_be_bytes(rgba)))
}

/// Rewrites the value of a paint or colour property. Returns `None` if it is not valid for the property.
fn normalize_paint(property: &str, value: &str) -> Option<String> {
    let is_paint = PAINT_PROPERTIES.contains(&property);
    match value.to_ascii_lowercase().as_str() {
        "currentcolor" => Some("currentColor".to_owned()),
        word @ ("none" | "context-fill" | "context-stroke") if is_paint => Some(word.to_owned()),
        "none" if property == "background-color" => to_hex_color("transparent"),
        _ if is_paint && css_syntax::url(value).is_some() => Some(value.to_owned()),
        color => to_hex_color(color),
    }
}

/// Quotes each name in a `font-family`. Figma writes `Source Sans 3` without quotes, which resvg rejects for its digit.
fn quote_families(list: &str) -> String {
    let quoted = |name: &str| format!("\"{}\"", css_syntax::unquote(name).replace(['"', '\\'], ""));
    css_syntax::split(list, b',').into_iter().map(quoted).collect::<Vec<_>>().join(",")
}
