//! A drawing's style sheets, as a still screen in a light theme takes them.

use super::css_syntax::{self, CssDeclaration};
use super::diagnostics::{SvgDiagnostics, excerpt};
use resvg::usvg::roxmltree::{Document, Node};
use simplecss::{AttributeOperator, PseudoClass, Selector};

/// The selector library has no `:root`. An attribute that only the root has weighs the same.
const ROOT_ATTRIBUTE: &str = "is-the-root";
/// Conditions of `@media`, without spaces, and whether they hold.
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
/// States that nothing in a picture is in.
const INTERACTION_STATES: [&str; 5] = [":hover", ":focus", ":active", ":target", "::selection"];

#[derive(Default)]
pub struct StyleSheet {
    /// Lists of selectors, and what they declare.
    rules: Vec<(String, Vec<CssDeclaration>)>,
    pub font_faces: Vec<Vec<CssDeclaration>>,
}

impl StyleSheet {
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

    pub fn selectors(&self, diagnostics: &SvgDiagnostics) -> SelectorList<'_> {
        let mut found = Vec::new();
        for (list, declarations) in &self.rules {
            for text in css_syntax::split(list, b',') {
                // The library keeps what comes before a combinator that it does not know.
                match Selector::parse(text).filter(|_| css_syntax::split_once(text, b'~').is_none()) {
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

/// From the weakest to the strongest.
pub struct SelectorList<'a>(Vec<(Selector<'a>, &'a [CssDeclaration])>);

impl SelectorList<'_> {
    pub fn declarations_for(&self, node: Node) -> Vec<CssDeclaration> {
        let matching = self.0.iter().filter(|(selector, _)| selector.matches(&SelectorElement(node)));
        matching.flat_map(|(_, declarations)| declarations.iter().cloned()).collect()
    }
}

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
