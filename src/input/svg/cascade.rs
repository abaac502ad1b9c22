//! The CSS cascade: finds the value of each property of an element, from its attributes, the style sheets and
//! its `style`.

use super::css_syntax::{self, CssDeclaration};
use super::css_values::CssScope;
use super::diagnostics::{SvgDiagnostics, excerpt};
use super::style_sheet::SelectorList;
use resvg::usvg::roxmltree::Node;
use std::collections::BTreeMap;

/// The properties that resvg supports, separated by spaces. Each can also be written as an attribute.
const SUPPORTED_PROPERTIES: &str = "alignment-baseline background-color baseline-shift clip-path clip-rule color \
    color-interpolation color-interpolation-filters direction display dominant-baseline fill fill-opacity fill-rule filter flood-color \
    flood-opacity font-family font-kerning font-optical-sizing font-size font-stretch font-style font-variant \
    font-variation-settings font-weight image-rendering isolation letter-spacing lighting-color marker-end marker-mid \
    marker-start mask mask-type mix-blend-mode opacity overflow paint-order shape-rendering stop-color stop-opacity \
    stroke stroke-dasharray stroke-dashoffset stroke-linecap stroke-linejoin stroke-miterlimit stroke-opacity \
    stroke-width text-anchor text-decoration text-rendering transform transform-origin unicode-bidi vector-effect \
    visibility word-spacing writing-mode";
/// The attributes of shapes that SVG 2 also allows in a style.
const GEOMETRY_PROPERTIES: [&str; 9] = ["x", "y", "width", "height", "cx", "cy", "r", "rx", "ry"];
/// The elements that have geometry properties.
const SHAPES: [&str; 4] = ["rect", "circle", "ellipse", "image"];

pub fn is_supported_property(property: &str) -> bool {
    static NAMES: std::sync::LazyLock<Vec<&str>> =
        std::sync::LazyLock::new(|| SUPPORTED_PROPERTIES.split(' ').collect());
    NAMES.contains(&property)
}

/// Whether a CSS declaration sets the position or size of a shape, and so can become an attribute.
pub fn is_geometry(element: &str, property: &str, value: &str) -> bool {
    SHAPES.contains(&element)
        && GEOMETRY_PROPERTIES.contains(&property)
        && value.parse::<svgtypes::Length>().is_ok()
}

/// Returns the properties that are set on the element itself, in resvg's syntax.
///
/// `scope` comes in as the parent's scope, and is updated with the element's own variables and colour scheme.
pub fn resolve_properties(
    node: Node,
    selectors: &SelectorList,
    scope: &mut CssScope,
    diagnostics: &SvgDiagnostics,
) -> BTreeMap<String, String> {
    let declarations = declarations(node, selectors);
    let (variables, others): (Vec<_>, Vec<_>) =
        declarations.iter().partition(|item| item.name.starts_with("--"));
    if !variables.is_empty() {
        scope.define(variables.iter().map(|item| (item.name.as_str(), item.value.as_str())).collect());
    }
    if let Some(scheme) = others.iter().rfind(|item| item.name == "color-scheme") {
        scope.is_dark = scheme.value.contains("dark") && !scheme.value.contains("light");
    }
    let mut properties = BTreeMap::new();
    for CssDeclaration { name, value, .. } in others {
        let Some(substituted) = scope.substitute(value) else {
            if is_supported_property(name) {
                diagnostics
                    .note(format!("`{name}: {}` is ignored: the variable is not defined", excerpt(value)));
            }
            properties.remove(name);
            continue;
        };
        for (name, value) in expand_shorthand(name, &substituted) {
            match (name, value) {
                ("fill" | "color", "initial") => {
                    properties.insert(name.to_owned(), "black".to_owned());
                }
                ("stroke", "initial") => {
                    properties.insert(name.to_owned(), "none".to_owned());
                }
                (_, "initial" | "unset" | "revert") | ("color", "currentColor") => {
                    properties.remove(name);
                }
                (_, "") => {}
                _ => {
                    // As in a browser, a value that cannot be parsed leaves the previous value in force.
                    if let Some(value) = scope.to_resvg_syntax(name, value) {
                        properties.insert(name.to_owned(), value);
                    } else if is_supported_property(name) {
                        diagnostics.note(format!(
                            "`{name}: {}` is ignored: the colour cannot be read",
                            excerpt(value)
                        ));
                    }
                }
            }
        }
    }
    properties
}

/// Returns all the declarations that apply to an element, from the lowest priority to the highest.
fn declarations(node: Node, selectors: &SelectorList) -> Vec<CssDeclaration> {
    let attributes =
        node.attributes().filter(|item| item.namespace().is_none() && is_supported_property(item.name()));
    let mut all: Vec<_> = attributes
        .map(|item| CssDeclaration {
            name: item.name().to_owned(),
            value: item.value().to_owned(),
            important: false,
        })
        .collect();
    all.extend(selectors.declarations_for(node));
    all.extend(css_syntax::declarations(&css_syntax::without_comments(
        node.attribute("style").unwrap_or_default(),
    )));
    all.sort_by_key(|item| item.important);
    all
}

/// Expands a shorthand property such as `font` into its separate properties. Any other is returned as it is.
fn expand_shorthand<'a>(name: &'a str, value: &'a str) -> Vec<(&'a str, &'a str)> {
    match name {
        "marker" => ["marker-start", "marker-mid", "marker-end"].map(|name| (name, value)).into(),
        "background" => vec![("background-color", value)],
        "text-decoration-line" => vec![("text-decoration", value)],
        "font" => svgtypes::FontShorthand::from_str(value).map_or(vec![(name, value)], |font| {
            vec![
                ("font-style", font.font_style.unwrap_or("normal")),
                ("font-variant", font.font_variant.unwrap_or("normal")),
                ("font-weight", font.font_weight.unwrap_or("normal")),
                ("font-stretch", font.font_stretch.unwrap_or("normal")),
                ("font-size", font.font_size),
                ("font-family", font.font_family),
            ]
        }),
        _ => vec![(name, value)],
    }
}
