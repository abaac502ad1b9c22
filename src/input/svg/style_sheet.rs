//! Collects the CSS rules of an SVG's `<style>` elements, and matches their selectors to elements.
//!
//! Media queries are answered for a screen in a light theme, with no pointer over it.

use super::css_syntax::{self, CssDeclaration};
use super::diagnostics::{SvgDiagnostics, excerpt};
use resvg::usvg::roxmltree::{Document, Node};
use simplecss::{AttributeOperator, PseudoClass, Selector};

/// The selector library has no `:root`, so it is replaced by this made-up attribute, which has the same specificity.
const ROOT_ATTRIBUTE: &str = "is-the-root";
/// The known conditions of `@media`, without spaces, and whether each is true.
const MEDIA_CONDITIONS: [(&str, bool); 9] = [
    ("all", true),
    ("screen", true),
    ("onlyscreen", true),
    ("print", false),
    ("(prefers-color-scheme:light)", true),
    ("(prefers-color-scheme:dark)", false),
    ("(prefers-reduced-motion:reduce)", false),
    ("(prefers-reduced-motion:no-preference)", true),
    ("(forced-colors:active)", false),
];
/// Selectors with these never match in a still picture, so they are skipped without a note.
const INTERACTION_STATES: [&str; 5] = [":hover", ":focus", ":active", ":target", "::selection"];

/// The CSS rules of all the `<style>` elements in one SVG.
#[derive(Default)]
pub struct StyleSheet {
    /// Each rule's comma-separated selectors, and its declarations.
    rules: Vec<(String, Vec<CssDeclaration>)>,
    /// The declarations of each `@font-face` rule.
    pub font_faces: Vec<Vec<CssDeclaration>>,
}

impl StyleSheet {
    /// Reads every `<style>` element. External style sheets are not loaded, and get a note.
    pub fn from_document(document: &Document, diagnostics: &SvgDiagnostics) -> Self {
        let mut sheet = Self::default();
        for node in document.descendants() {
            if let Some(link) = node.pi().filter(|instruction| instruction.target == "xml-stylesheet") {
                diagnostics.note(format!(
                    "the style sheet {} is not loaded",
                    excerpt(link.value.unwrap_or_default())
                ));
            }
            let is_css = node
                .attribute("type")
                .is_none_or(|kind| kind.is_empty() || kind.eq_ignore_ascii_case("text/css"));
            if node.has_tag_name("style")
                && is_css
                && node.attribute("media").is_none_or(|query| media_query_matches(query, diagnostics))
            {
                let text: String =
                    node.children().filter(Node::is_text).filter_map(|part| part.text()).collect();
                sheet.add_rules(&css_syntax::without_comments(&text), diagnostics);
            }
        }
        sheet
    }

    /// Adds the rules in CSS text that has no comments. It recurses into the at-rules that apply.
    fn add_rules(&mut self, text: &str, diagnostics: &SvgDiagnostics) {
        for (prelude, block) in css_syntax::rules(text) {
            let Some(rule) = prelude.strip_prefix('@') else {
                if css_syntax::has_block(block) {
                    diagnostics.note(format!("the styles nested in `{}` are not applied", excerpt(prelude)));
                }
                self.rules.push((
                    prelude.replace(":root", &format!("[{ROOT_ATTRIBUTE}]")),
                    css_syntax::declarations(block),
                ));
                continue;
            };
            let (word, rest) =
                rule.split_at(rule.find([' ', '\t', '\n', '(', '"', '\'']).unwrap_or(rule.len()));
            match word.to_ascii_lowercase().as_str() {
                "font-face" => self.font_faces.push(css_syntax::declarations(block)),
                "media" if media_query_matches(rest, diagnostics) => self.add_rules(block, diagnostics),
                "supports" if !rest.trim_start().starts_with("not") => self.add_rules(block, diagnostics),
                "layer" => self.add_rules(block, diagnostics),
                // An animation is noted where it is used.
                "media" | "supports" | "charset" | "namespace" | "page" | "keyframes"
                | "-webkit-keyframes" => {}
                "import" => {
                    let link = excerpt(css_syntax::url(rest).unwrap_or(css_syntax::unquote(rest)));
                    diagnostics.note(format!("the style sheet {link} of an @import is not loaded"));
                }
                _ => diagnostics.note(format!("the styles in `{}` are not applied", excerpt(prelude))),
            }
        }
    }

    /// Parses the selectors of all rules. A selector that is not supported gets a note.
    pub fn selectors(&self, diagnostics: &SvgDiagnostics) -> SelectorList<'_> {
        let mut found = Vec::new();
        for (list, declarations) in &self.rules {
            for text in css_syntax::split(list, b',') {
                // The library does not know the `~` combinator, and would silently use only the part before it.
                let has_sibling_combinator = css_syntax::split_once(text, b'~').is_some();
                let selector = if has_sibling_combinator { None } else { Selector::parse(text) };
                match selector {
                    Some(selector) => found.push((selector, &declarations[..])),
                    None if INTERACTION_STATES.iter().any(|state| text.contains(state)) => {}
                    None => diagnostics.note(format!("the styles for `{}` are not applied", excerpt(text))),
                }
            }
        }
        found.sort_by_cached_key(|(selector, _)| selector.specificity());
        SelectorList(found)
    }
}

/// Whether any of the comma-separated media queries is true. An unknown condition is false, and gets a note.
fn media_query_matches(queries: &str, diagnostics: &SvgDiagnostics) -> bool {
    let condition_holds = |condition: &str| {
        let known =
            MEDIA_CONDITIONS.iter().find(|(known, _)| *known == condition.replace(char::is_whitespace, ""));
        if known.is_none() {
            diagnostics.note(format!("the styles in `@media {}` are not applied", excerpt(queries.trim())));
        }
        known.is_some_and(|(_, holds)| *holds)
    };
    let lower = queries.to_ascii_lowercase();
    lower.trim().is_empty() || lower.split(',').any(|query| query.split(" and ").all(condition_holds))
}

/// The selectors of a style sheet with their declarations, from the lowest specificity to the highest.
pub struct SelectorList<'a>(Vec<(Selector<'a>, &'a [CssDeclaration])>);

impl SelectorList<'_> {
    /// Returns the declarations of every rule that matches the element, from the lowest priority to the highest.
    pub fn declarations_for(&self, node: Node) -> Vec<CssDeclaration> {
        let matching = self.0.iter().filter(|(selector, _)| selector.matches(&SelectorElement(node)));
        matching.flat_map(|(_, declarations)| declarations.iter().cloned()).collect()
    }
}

/// Adapts an XML element to the interface through which the `simplecss` crate matches selectors.
struct SelectorElement<'a, 'input>(Node<'a, 'input>);

impl simplecss::Element for SelectorElement<'_, '_> {
    fn parent_element(&self) -> Option<Self> {
        self.0.parent_element().map(Self)
    }

    fn prev_sibling_element(&self) -> Option<Self> {
        self.0.prev_sibling_element().map(Self)
    }

    fn has_local_name(&self, name: &str) -> bool {
        self.0.tag_name().name() == name
    }

    fn attribute_matches(&self, name: &str, operator: AttributeOperator) -> bool {
        match name {
            ROOT_ATTRIBUTE => self.0.parent_element().is_none(),
            _ => self.0.attribute(name).is_some_and(|value| operator.matches(value)),
        }
    }

    fn pseudo_class_matches(&self, class: PseudoClass) -> bool {
        class == PseudoClass::FirstChild && self.0.prev_sibling_element().is_none()
    }
}
