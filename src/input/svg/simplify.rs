//! Rewrites an SVG into the subset that resvg draws. Style sheets, CSS variables and modern colours become plain
//! attributes, and everything that cannot be kept is reported to the user in a *note* (a warning).

use super::css_values::CssScope;
use super::diagnostics::{SvgDiagnostics, excerpt};
use super::font_selector::FontSelector;
use super::style_sheet::SelectorList;
use super::text_direction::{self, BidiWriter};
use super::{cascade, css_syntax, unsupported};
use crate::support::diagnostics::Diagnostics;
use crate::support::limits;
use resvg::usvg::roxmltree::{Document, NS_XML_URI, Node};
use std::collections::{BTreeMap, HashMap};

const SVG_NAMESPACE: &str = "http://www.w3.org/2000/svg";
const XLINK_NAMESPACE: &str = "http://www.w3.org/1999/xlink";
/// resvg reads these properties only from a `style` attribute.
const ONLY_IN_STYLE: [&str; 4] = ["font-kerning", "image-rendering", "isolation", "mix-blend-mode"];
/// The attributes that are not copied. `class`, `href` and `style` are resolved here. `requiredFeatures` is
/// dropped because browsers ignore it. Otherwise files from draw.io would show their fallback warning text.
const DROPPED_ATTRIBUTES: [&str; 4] = ["class", "href", "requiredFeatures", "style"];
/// The inherited properties that are needed to rewrite text, and for the notes about it.
const TRACKED_PROPERTIES: &[&str] = &[
    "direction",
    "fill",
    "fill-opacity",
    "font-family",
    "font-variant",
    "font-weight",
    "stroke",
    "text-anchor",
    "text-orientation",
    "text-transform",
    "writing-mode",
];
/// The width of the outline that makes text look bold when its font has no bold face.
const SYNTHETIC_BOLD_STROKE: &str = "0.05em";

/// The values of an SVG element's properties or attributes, by name.
type PropertyMap = BTreeMap<String, String>;

/// An SVG after rewriting, in the subset that resvg draws.
pub struct SimplifiedSvg<'a> {
    pub text: String,
    /// The original links of the images. In `text`, each image's `href` is an index into this list.
    pub image_links: Vec<&'a str>,
}

/// What an SVG element passes down to its children while the document is rewritten.
#[derive(Clone, Default)]
struct InheritedState {
    /// The CSS variables and other context that are needed to resolve this element's values.
    scope: CssScope,
    /// The current values of the `TRACKED_PROPERTIES`.
    tracked: PropertyMap,
    /// Whether the element or an ancestor has `display: none`. Nothing is lost there, so there are no notes.
    is_hidden: bool,
    has_synthetic_bold: bool,
    /// Whether an ancestor's `text-anchor` was rewritten, so that it must not be inherited.
    has_mirrored_anchor: bool,
}

impl InheritedState {
    /// The value of one of the `TRACKED_PROPERTIES`.
    fn value(&self, property: &str, default: &'static str) -> &str {
        self.tracked.get(property).map_or(default, String::as_str)
    }

    fn is_right_to_left(&self) -> bool {
        self.value("direction", "ltr") == "rtl"
    }
}

/// Walks the XML tree of an SVG, and writes the simplified document.
struct SvgSimplifier<'a, 'input, 'tools> {
    output: SimplifiedSvg<'a>,
    /// The elements by their `id`. If an `id` is repeated, the first element has it.
    ids: HashMap<&'a str, Node<'a, 'input>>,
    selectors: &'tools SelectorList<'tools>,
    fonts: &'tools FontSelector,
    diagnostics: &'tools SvgDiagnostics,
    /// Diagnostics that discard every note, for elements that are not shown.
    muted: &'tools SvgDiagnostics,
    root_scope: CssScope,
    /// The targets of the `<use>` elements that are being copied now, outermost first.
    copying: Vec<Node<'a, 'input>>,
    bidi: BidiWriter,
}

/// Rewrites a document. `selectors` are the rules of its style sheets.
pub fn simplify<'a>(
    document: &'a Document,
    selectors: &SelectorList,
    fonts: &FontSelector,
    diagnostics: &SvgDiagnostics,
) -> SimplifiedSvg<'a> {
    let mut simplifier = SvgSimplifier {
        output: SimplifiedSvg { text: String::new(), image_links: Vec::new() },
        ids: document.descendants().rev().filter_map(|node| Some((node.attribute("id")?, node))).collect(),
        selectors,
        fonts,
        diagnostics,
        muted: &SvgDiagnostics::new(&diagnostics.name, &Diagnostics::new(|_| {})),
        root_scope: CssScope::default(),
        copying: Vec::new(),
        bidi: BidiWriter::default(),
    };
    simplifier.write_element(document.root_element(), InheritedState::default(), None);
    simplifier.output
}

impl<'a, 'input> SvgSimplifier<'a, 'input, '_> {
    /// Writes an element and its children. If it is a copy for a `<use>`, `new_id` is the ID of the copy.
    fn write_element(&mut self, node: Node<'a, 'input>, mut inherited: InheritedState, new_id: Option<&str>) {
        let name = node.tag_name().name();
        // Editors keep their own data in other namespaces.
        if node.tag_name().namespace().is_some_and(|namespace| namespace != SVG_NAMESPACE) {
            return;
        }
        let is_supported = unsupported::is_supported_element(name);
        let diagnostics = if inherited.is_hidden || !is_supported { self.muted } else { self.diagnostics };
        let mut properties =
            cascade::resolve_properties(node, self.selectors, &mut inherited.scope, diagnostics);
        inherited.is_hidden |= properties.get("display").is_some_and(|display| display == "none");
        let diagnostics = if inherited.is_hidden { self.muted } else { self.diagnostics };
        if !is_supported {
            if let Some(note) = unsupported::element_note(node) {
                diagnostics.note(note);
            }
            return;
        }
        if node.parent_element().is_none() {
            self.root_scope = inherited.scope.clone();
        }
        for (property, value) in &properties {
            if let Some(note) = unsupported::property_note(node, property, value) {
                diagnostics.note(note);
            }
            if cascade::is_supported_property(property)
                && let Some(link) = css_syntax::url(value)
            {
                // This is called only for its note about a broken link.
                self.find_target(link, property, diagnostics);
            }
            if TRACKED_PROPERTIES.contains(&property.as_str()) && value != "inherit" {
                inherited.tracked.insert(property.clone(), value.clone());
            }
        }
        let is_text = matches!(name, "text" | "tspan" | "textPath");
        if is_text {
            self.apply_synthetic_bold(&mut properties, &mut inherited);
            self.apply_direction(node, &mut properties, &mut inherited, diagnostics);
            self.note_text_styles(node, &inherited, diagnostics);
        }

        let mut attributes = output_attributes(node, properties);
        if !self.copying.is_empty() {
            attributes.remove("id");
            if let Some(id) = new_id {
                attributes.insert("id".to_owned(), id.to_owned());
            }
        }
        let copied = self.resolve_href(node, &inherited, &mut attributes, diagnostics);
        self.output.text.extend(["<", name]);
        for (name, value) in &attributes {
            self.output.text.extend([" ", name, "=\"", &escape(value), "\""]);
        }
        self.output.text.push('>');
        if let Some(target) = copied {
            self.copying.push(target);
            self.write_element(target, inherited.clone(), Some(&attributes["href"][1..]));
            self.copying.pop();
        }
        for child in node.children() {
            if child.is_element() {
                self.write_element(child, inherited.clone(), None);
            } else if child.is_text()
                && let Some(text) = child.text()
            {
                let text = escape(&change_case(text, inherited.tracked.get("text-transform")));
                self.bidi.write_text(&text, &mut self.output.text);
            }
        }
        if is_text {
            self.bidi.end_element(&mut self.output.text);
        }
        self.output.text.extend(["</", name, ">"]);
    }

    /// Sets the `href` in `attributes`. Returns the target of a `<use>` if that target must be copied.
    ///
    /// A copy is needed when the `<use>` has other CSS variables than the root, because its target inherits them.
    /// The same is true of the direction of text.
    fn resolve_href(
        &mut self,
        node: Node<'a, 'input>,
        inherited: &InheritedState,
        attributes: &mut PropertyMap,
        diagnostics: &SvgDiagnostics,
    ) -> Option<Node<'a, 'input>> {
        let own =
            node.attributes().find(|attribute| attribute.name() == "href" && attribute.namespace().is_none());
        let link =
            own.map(|attribute| attribute.value()).or(node.attribute((XLINK_NAMESPACE, "href")))?.trim();
        let name = node.tag_name().name();
        let (href, copied) = if name == "image" || name == "feImage" && !link.starts_with('#') {
            self.output.image_links.push(link);
            ((self.output.image_links.len() - 1).to_string(), None)
        } else if name == "a" {
            return None;
        } else {
            let target = self.find_target(link, &format!("<{name}>"), diagnostics)?;
            let may_copy = !self.copying.contains(&target) && self.copying.len() < limits::MAX_NESTING;
            let has_text = || target.descendants().any(|part| part.has_tag_name("text"));
            let needs_copy =
                !inherited.scope.is_same_as(&self.root_scope) || (inherited.is_right_to_left() && has_text());
            if name == "use" && may_copy && needs_copy {
                (format!("#copy-at-{}", self.output.text.len()), Some(target))
            } else {
                (link.to_owned(), None)
            }
        };
        attributes.insert("href".to_owned(), href);
        copied
    }

    /// Finds the element that a link such as `#id` points to. If there is none, a note names the `referrer`.
    fn find_target(
        &self,
        link: &str,
        referrer: &str,
        diagnostics: &SvgDiagnostics,
    ) -> Option<Node<'a, 'input>> {
        let target = link.strip_prefix('#').and_then(|id| self.ids.get(id)).copied();
        if target.is_none() {
            diagnostics.note(format!("{referrer} is left out: {} is not in this file", excerpt(link)));
        }
        target
    }

    /// Rewrites the direction of a text element as an anchor and as control characters.
    fn apply_direction(
        &mut self,
        node: Node,
        properties: &mut PropertyMap,
        inherited: &mut InheritedState,
        diagnostics: &SvgDiagnostics,
    ) {
        let is_right_to_left = inherited.is_right_to_left();
        inherited.has_mirrored_anchor |= is_right_to_left;
        if inherited.has_mirrored_anchor {
            let anchor = text_direction::left_to_right_anchor(
                inherited.value("text-anchor", "start"),
                is_right_to_left,
            );
            properties.insert("text-anchor".to_owned(), anchor.to_owned());
        }
        let unicode_bidi = properties.get("unicode-bidi").map(String::as_str);
        if let Some(note) =
            self.bidi.start_element(node, is_right_to_left, unicode_bidi, &mut self.output.text)
        {
            diagnostics.note(note);
        }
    }

    /// Reports the styles that a browser would apply to this element's own text, and resvg does not.
    fn note_text_styles(&self, node: Node, inherited: &InheritedState, diagnostics: &SvgDiagnostics) {
        let own_text: String = node.children().filter(Node::is_text).filter_map(|part| part.text()).collect();
        let own_text = change_case(own_text.trim(), inherited.tracked.get("text-transform"));
        if inherited.value("font-variant", "normal") == "small-caps"
            && own_text.contains(char::is_lowercase)
            && let Some(font) = self.fonts.font_without_small_caps(inherited.value("font-family", "serif"))
        {
            diagnostics.note(format!(
                "the font {} has no small capitals; its `small-caps` text is in lower case",
                excerpt(font)
            ));
        }
        let orientation = inherited.value("text-orientation", "mixed");
        if let Some(note) = unsupported::orientation_note(inherited.value("writing-mode", ""), orientation)
            && !own_text.is_empty()
        {
            diagnostics.note(note);
        }
    }

    /// Adds an outline to bold text whose font has no bold face, as browsers do. Text that has a stroke is left alone.
    fn apply_synthetic_bold(&self, properties: &mut PropertyMap, inherited: &mut InheritedState) {
        let InheritedState { tracked, has_synthetic_bold, .. } = inherited;
        let value = |name: &str, default: &'static str| tracked.get(name).map_or(default, String::as_str);
        if value("stroke", "none") != "none" {
            return;
        }
        let weight = value("font-weight", "normal");
        let is_bold = weight.starts_with("bold") || weight.parse().is_ok_and(|weight: f32| weight >= 600.0);
        let had_synthetic_bold = *has_synthetic_bold;
        *has_synthetic_bold = is_bold && self.fonts.lacks_bold(value("font-family", "serif"));
        let outline = if *has_synthetic_bold {
            vec![
                ("stroke", value("fill", "black")),
                ("stroke-opacity", value("fill-opacity", "1")),
                ("stroke-width", SYNTHETIC_BOLD_STROKE),
                ("stroke-linejoin", "round"),
                ("stroke-dasharray", "none"),
            ]
        } else if had_synthetic_bold {
            vec![("stroke", "none")]
        } else {
            Vec::new()
        };
        properties.extend(outline.into_iter().map(|(name, value)| (name.to_owned(), value.to_owned())));
    }
}

/// Returns the attributes to write for an element: its own plain attributes, and its resolved properties.
fn output_attributes(node: Node, properties: PropertyMap) -> PropertyMap {
    let mut attributes = PropertyMap::new();
    let mut style = String::new();
    for attribute in node.attributes() {
        let name = match (attribute.namespace(), attribute.name()) {
            (Some(NS_XML_URI), "space") => "xml:space",
            (None, name) if !DROPPED_ATTRIBUTES.contains(&name) && !cascade::is_supported_property(name) => {
                name
            }
            _ => continue,
        };
        attributes.insert(name.to_owned(), attribute.value().to_owned());
    }
    for (name, value) in properties {
        if ONLY_IN_STYLE.contains(&name.as_str()) {
            style += &format!("{name}:{value};");
        } else if name == "white-space" && matches!(value.as_str(), "pre" | "pre-wrap" | "break-spaces") {
            attributes.insert("xml:space".to_owned(), "preserve".to_owned());
        } else if cascade::is_supported_property(&name)
            || cascade::is_geometry(node.tag_name().name(), &name, &value)
        {
            attributes.insert(name, value);
        }
    }
    if !style.is_empty() {
        attributes.insert("style".to_owned(), style);
    }
    attributes
}

/// Applies a CSS `text-transform` value.
fn change_case(text: &str, transform: Option<&String>) -> String {
    let capitalize = |word: &str| {
        let mut letters = word.chars();
        letters.next().into_iter().flat_map(char::to_uppercase).chain(letters).collect::<String>()
    };
    match transform.map(String::as_str) {
        Some("uppercase") => text.to_uppercase(),
        Some("lowercase") => text.to_lowercase(),
        Some("capitalize") => text.split_inclusive(char::is_whitespace).map(capitalize).collect(),
        _ => text.to_owned(),
    }
}

/// Escapes text for XML. It keeps line breaks, because `xml:space` decides how they are shown.
fn escape(text: &str) -> String {
    text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;").replace('"', "&quot;")
}
