//! Settles which value each property of an element has.

use super::css_syntax::{self, CssDeclaration};
use super::css_values::CssScope;
use super::diagnostics::{SvgDiagnostics, excerpt};
use super::style_sheet::SelectorList;
use resvg::usvg::roxmltree::Node;
use std::collections::BTreeMap;

/// The properties that resvg draws. Each can be an attribute too.
const SUPPORTED_PROPERTIES: &str = "alignment-baseline background-color baseline-shift clip-path clip-rule color \
    color-interpolation color-interpolation-filters direction display dominant-baseline fill fill-opacity fill-rule filter flood-color \
    flood-opacity font-family font-kerning font-optical-sizing font-size font-stretch font-style font-variant \
    font-variation-settings font-weight image-rendering isolation letter-spacing lighting-color marker-end marker-mid \
    marker-start mask mask-type mix-blend-mode opacity overflow paint-order shape-rendering stop-color stop-opacity \
    stroke stroke-dasharray stroke-dashoffset stroke-linecap stroke-linejoin stroke-miterlimit stroke-opacity \
    stroke-width text-anchor text-decoration text-rendering transform transform-origin unicode-bidi vector-effect \
    visibility word-spacing writing-mode";
/// Attributes of shapes that SVG 2 lets a style set.
const GEOMETRY_PROPERTIES: [&str; 9] = ["x", "y", "width", "height", "cx", "cy", "r", "rx", "ry"];
const SHAPES: [&str; 4] = ["rect", "circle", "ellipse", "image"];

pub fn is_supported_property(property: &str) -> bool {
    static NAMES: std::sync::LazyLock<Vec<&str>> =
        std::sync::LazyLock::new(|| SUPPORTED_PROPERTIES.split(' ').collect());
    NAMES.contains(&property)
}

pub fn is_geometry(element: &str, property: &str, value: &str) -> bool {
    SHAPES.contains(&element)
        && GEOMETRY_PROPERTIES.contains(&property)
        && value.parse::<svgtypes::Length>().is_ok()
}

/// The element's own properties. `scope` is its parent's, and becomes its own.
pub fn resolve_properties(
    node: Node,
    selectors: &SelectorList,
    scope: &mut CssScope,
    diagnostics: &SvgDiagnostics,
) -> BTreeMap<String, String> {
    let declarations = declarations(node, selectors);
    let (variables, others): (Vec<_>, Vec<_>) =
        declarations.iter().partition(|one| one.name.starts_with("--"));
    if !variables.is_empty() {
        scope.define(variables.iter().map(|one| (one.name.as_str(), one.value.as_str())).collect());
    }
    if let Some(scheme) = others.iter().rfind(|one| one.name == "color-scheme") {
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
                ("fill" | "color", "initial") => properties.insert(name.to_owned(), "black".to_owned()),
                ("stroke", "initial") => properties.insert(name.to_owned(), "none".to_owned()),
                (_, "initial" | "unset" | "revert") | ("color", "currentColor") => properties.remove(name),
                (_, "") => None,
                // As in a browser, a value that cannot be read leaves the one before it in force.
                _ => match scope.to_resvg_syntax(name, value) {
                    Some(value) => properties.insert(name.to_owned(), value),
                    None if !is_supported_property(name) => None,
                    None => {
                        diagnostics.note(format!(
                            "`{name}: {}` is ignored: the colour cannot be read",
                            excerpt(value)
                        ));
                        None
                    }
                },
            };
        }
    }
    properties
}

/// From the weakest to the strongest.
fn declarations(node: Node, selectors: &SelectorList) -> Vec<CssDeclaration> {
    let attributes =
        node.attributes().filter(|one| one.namespace().is_none() && is_supported_property(one.name()));
    let mut all: Vec<_> = attributes
        .map(|one| CssDeclaration {
            name: one.name().to_owned(),
            value: one.value().to_owned(),
            important: false,
        })
        .collect();
    all.extend(selectors.declarations_for(node));
    all.extend(css_syntax::declarations(&css_syntax::without_comments(
        node.attribute("style").unwrap_or_default(),
    )));
    all.sort_by_key(|one| one.important);
    all
}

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
