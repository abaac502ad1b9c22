//! Lists the SVG elements and CSS properties that resvg does not draw, and writes the notes about them.

use super::css_syntax;
use super::diagnostics::{SvgDiagnostics, excerpt};
use resvg::usvg::roxmltree::Node;

/// The elements that resvg draws, besides the filter primitives (`fe...`).
const SUPPORTED_ELEMENTS: &str = "a circle clipPath defs ellipse filter g image line linearGradient marker mask path pattern \
                     polygon polyline radialGradient rect stop svg switch symbol text textPath tref tspan use";
/// The elements that a browser does not show either, so they need no note.
const INVISIBLE_ELEMENTS: &str = "color-profile cursor desc font font-face metadata style title view";
const ANIMATION_NOTE: &str = "its animation is not played; it is drawn as it is without it";
/// Groups of element names, each with its own note.
const UNSUPPORTED_ELEMENTS: [(&str, &str); 5] = [
    ("animate animateColor animateMotion animateTransform discard set", ANIMATION_NOTE),
    ("script handler", "its script is not run"),
    ("flowRoot", "flowed text (flowRoot) is not drawn; in Inkscape, use Text > Convert to Text"),
    ("meshgradient meshGradient mesh", "a mesh gradient is not drawn"),
    ("hatch", "a hatch is not drawn"),
];
/// The properties that change the picture in a browser, but that resvg ignores.
const UNSUPPORTED_PROPERTIES: &str = "-webkit-backdrop-filter -webkit-mask -webkit-mask-image -webkit-text-stroke \
    backdrop-filter background-image d font font-feature-settings font-size-adjust font-variant-caps \
    font-variant-east-asian font-variant-numeric font-variant-position mask-image offset-path rotate scale \
    text-shadow transform-box translate vector-effect";
/// The values with which an unsupported property changes nothing, so it needs no note.
const NO_EFFECT_VALUES: &str = "none normal inherit view-box 0 0px";
/// Parts of resvg's warnings that are not passed on: the element is invisible anyway, or another note explains it.
const IGNORED_WARNINGS: [&str; 13] = [
    "has an invalid 'width'",
    "has an invalid 'height'",
    "has an invalid 'r",
    "less than 2 points",
    "zero-sized shapes",
    "decoration span has a malformed bbox",
    "No fonts with a",
    "Fallback from",
    "value: 'none'",
    "value: 'normal'",
    "value: 'auto'",
    "value: ''",
    "value: 'url(#",
];

/// Whether `word` is in a list that is separated by spaces.
fn contains_word(words: &str, word: &str) -> bool {
    words.split(' ').any(|known| known == word)
}

pub fn is_supported_element(element: &str) -> bool {
    element.starts_with("fe") || contains_word(SUPPORTED_ELEMENTS, element)
}

/// Returns the note for an unsupported element, or `None` if nothing visible is lost.
pub fn element_note(node: Node) -> Option<String> {
    let name = node.tag_name().name();
    let has_text = || {
        node.descendants()
            .any(|part| part.is_text() && part.text().is_some_and(|text| !text.trim().is_empty()))
    };
    match name {
        "foreignObject" => foreign_object_note(node),
        // Inkscape often leaves empty `flowRoot` elements in a file.
        "flowRoot" if !has_text() => None,
        _ if contains_word(INVISIBLE_ELEMENTS, name) => None,
        _ => Some(match UNSUPPORTED_ELEMENTS.iter().find(|(names, _)| contains_word(names, name)) {
            Some((_, note)) => (*note).to_owned(),
            None => format!("the element <{}> is not drawn", excerpt(name)),
        }),
    }
}

fn foreign_object_note(node: Node) -> Option<String> {
    // Illustrator stores its private data in such an element, and browsers skip it too.
    if node.attribute("requiredExtensions").is_some_and(|needed| !needed.contains("www.w3.org")) {
        return None;
    }
    let in_switch = node.parent_element().is_some_and(|parent| parent.has_tag_name("switch"));
    if in_switch && node.next_sibling_element().is_some() {
        return Some(
            "HTML in a foreignObject is not drawn; the file's fallback is drawn, which may be incomplete"
                .to_owned(),
        );
    }
    let uses = |word: &&str| {
        node.descendants().any(|part| part.attribute("style").is_some_and(|style| style.contains(word)))
    };
    let effect = ["backdrop-filter", "conic-gradient"].into_iter().find(uses);
    Some(format!(
        "HTML in a foreignObject{} is not drawn",
        effect.map_or(String::new(), |name| format!(" ({name})"))
    ))
}

/// Returns the note for a property of `node`, or `None` if the property is supported or has no effect.
pub fn property_note(node: Node, name: &str, value: &str) -> Option<String> {
    match name {
        _ if contains_word(NO_EFFECT_VALUES, value) => None,
        "animation" | "animation-name" | "-webkit-animation" => Some(ANIMATION_NOTE.to_owned()),
        // Inkscape also gives each line a position, so its text needs no wrapping.
        "inline-size" | "shape-inside" if !node.descendants().skip(1).any(|line| line.has_attribute("y")) => {
            Some(format!("text is not wrapped to its `{name}`"))
        }
        "font-variant" if value != "small-caps" => Some(not_applied_note(name, value)),
        "writing-mode" if value.starts_with("sideways") => Some(not_applied_note(name, value)),
        "clip-path" | "mask" if css_syntax::url(value).is_none() => Some(not_applied_note(name, value)),
        _ => contains_word(UNSUPPORTED_PROPERTIES, name).then(|| not_applied_note(name, value)),
    }
}

/// Returns the note for text with these two properties. resvg turns the letters of vertical text as `mixed` does.
pub fn orientation_note(writing_mode: &str, orientation: &str) -> Option<String> {
    let is_vertical = writing_mode.starts_with("vertical") || writing_mode.starts_with("tb");
    (is_vertical && orientation != "mixed").then(|| not_applied_note("text-orientation", orientation))
}

fn not_applied_note(name: &str, value: &str) -> String {
    format!("`{name}: {}` is not applied", excerpt(value))
}

/// Turns resvg's logged warnings into notes. A process has only one logger, so only the child process calls this.
pub fn forward_resvg_warnings(diagnostics: SvgDiagnostics) {
    if log::set_boxed_logger(Box::new(ResvgLogForwarder(diagnostics))).is_ok() {
        log::set_max_level(log::LevelFilter::Warn);
    }
}

/// A logger that reports the warnings of resvg and its libraries as notes about an SVG.
struct ResvgLogForwarder(SvgDiagnostics);

impl log::Log for ResvgLogForwarder {
    fn enabled(&self, metadata: &log::Metadata) -> bool {
        ["usvg", "resvg", "tiny_skia"].iter().any(|library| metadata.target().starts_with(library))
    }

    fn log(&self, record: &log::Record) {
        let warning = record.args().to_string();
        if self.enabled(record.metadata())
            && !IGNORED_WARNINGS.iter().any(|ignored| warning.contains(ignored))
        {
            self.0.note(format!("not all is drawn as written: {}", excerpt(warning.trim_end_matches('.'))));
        }
    }

    fn flush(&self) {}
}
