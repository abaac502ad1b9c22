//! What resvg does not draw, and what the user is told about it.

use super::css;
use super::remarks::{Remarks, excerpt};
use resvg::usvg::roxmltree::Node;

/// The elements that are drawn, besides filter primitives.
const DRAWN: &str = "a circle clipPath defs ellipse filter g image line linearGradient marker mask path pattern \
                     polygon polyline radialGradient rect stop svg switch symbol text textPath tref tspan use";
/// These show nothing in a browser either.
const UNSEEN: &str = "color-profile cursor desc font font-face metadata style title view";
const ANIMATION: &str = "its animation is not played; it is drawn as it is without it";
const LOST_ELEMENTS: [(&str, &str); 5] = [
    ("animate animateColor animateMotion animateTransform discard set", ANIMATION),
    ("script handler", "its script is not run"),
    ("flowRoot", "flowed text (flowRoot) is not drawn; in Inkscape, use Text > Convert to Text"),
    ("meshgradient meshGradient mesh", "a mesh gradient is not drawn"),
    ("hatch", "a hatch is not drawn"),
];
/// Properties that change the picture and are not drawn.
const LOST_PROPERTIES: &str = "-webkit-backdrop-filter -webkit-mask -webkit-mask-image -webkit-text-stroke \
    backdrop-filter background-image d font font-feature-settings font-variant-caps font-variant-numeric mask-image \
    offset-path rotate scale text-shadow transform-box translate vector-effect";
/// Values with which those change nothing.
const IDLE_VALUES: &str = "none normal inherit view-box 0 0px";
/// Warnings about what shows nothing anywhere, or what is told better elsewhere.
const IDLE_WARNINGS: [&str; 12] = [
    "has an invalid 'width'",
    "has an invalid 'height'",
    "has an invalid 'r",
    "less than 2 points",
    "zero-sized shapes",
    "No fonts with a",
    "Fallback from",
    "value: 'none'",
    "value: 'normal'",
    "value: 'auto'",
    "value: ''",
    "value: 'url(#",
];

fn is_among(words: &str, word: &str) -> bool {
    words.split(' ').any(|known| known == word)
}

pub fn is_drawn(element: &str) -> bool {
    element.starts_with("fe") || is_among(DRAWN, element)
}

/// For an element that is not drawn.
pub fn about_element(node: Node) -> Option<String> {
    let name = node.tag_name().name();
    let has_text = || {
        node.descendants()
            .any(|part| part.is_text() && part.text().is_some_and(|text| !text.trim().is_empty()))
    };
    match name {
        "foreignObject" => about_foreign_object(node),
        // Inkscape leaves empty ones behind.
        "flowRoot" if !has_text() => None,
        _ if is_among(UNSEEN, name) => None,
        _ => Some(match LOST_ELEMENTS.iter().find(|(names, _)| is_among(names, name)) {
            Some((_, remark)) => (*remark).to_owned(),
            None => format!("the element <{}> is not drawn", excerpt(name)),
        }),
    }
}

fn about_foreign_object(node: Node) -> Option<String> {
    // Illustrator keeps its private data so, and browsers skip it.
    if node.attribute("requiredExtensions").is_some_and(|needed| !needed.contains("www.w3.org")) {
        return None;
    }
    let in_switch = node.parent_element().is_some_and(|parent| parent.has_tag_name("switch"));
    if in_switch && node.next_sibling_element().is_some() {
        return Some(
            "HTML in a foreignObject is not drawn; the file's stand-in is, which may be cut short".to_owned(),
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

pub fn about_property(node: Node, name: &str, value: &str) -> Option<String> {
    match name {
        _ if is_among(IDLE_VALUES, value) => None,
        "animation" | "animation-name" | "-webkit-animation" => Some(ANIMATION.to_owned()),
        // Inkscape places each line as well, for readers that cannot wrap.
        "inline-size" | "shape-inside" if !node.descendants().skip(1).any(|line| line.has_attribute("y")) => {
            Some(format!("text is not wrapped to its `{name}`"))
        }
        "clip-path" | "mask" if css::url(value).is_none() => Some(lost_property(name, value)),
        _ => is_among(LOST_PROPERTIES, name).then(|| lost_property(name, value)),
    }
}

fn lost_property(name: &str, value: &str) -> String {
    format!("`{name}: {}` is not applied", excerpt(value))
}

/// Passes on what resvg itself admits to leaving out. A process has one log, so this is for the child alone.
pub fn relay_warnings(remarks: Remarks) {
    if log::set_boxed_logger(Box::new(Relay(remarks))).is_ok() {
        log::set_max_level(log::LevelFilter::Warn);
    }
}

struct Relay(Remarks);

impl log::Log for Relay {
    fn enabled(&self, about: &log::Metadata) -> bool {
        ["usvg", "resvg", "tiny_skia"].iter().any(|library| about.target().starts_with(library))
    }

    fn log(&self, record: &log::Record) {
        let warning = record.args().to_string();
        if self.enabled(record.metadata()) && !IDLE_WARNINGS.iter().any(|idle| warning.contains(idle)) {
            self.0.say(format!("not all is drawn as written: {}", excerpt(warning.trim_end_matches('.'))));
        }
    }

    fn flush(&self) {}
}
