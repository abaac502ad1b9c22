//! A drawing's style sheets, as a still screen in a light theme takes them.

use super::css::{self, Declaration};
use super::remarks::{Remarks, excerpt};
use resvg::usvg::roxmltree::{Document, Node};
use simplecss::{AttributeOperator, PseudoClass, Selector};

/// The selector library has no `:root`. An attribute that only the root has weighs the same.
const ROOT_MARK: &str = "is-the-root";
/// Conditions of `@media`, without spaces, and whether they hold.
const MEDIA: [(&str, bool); 9] = [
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
const STATES: [&str; 5] = [":hover", ":focus", ":active", ":target", "::selection"];

#[derive(Default)]
pub struct Sheet {
    /// Lists of selectors, and what they declare.
    rules: Vec<(String, Vec<Declaration>)>,
    pub font_faces: Vec<Vec<Declaration>>,
}

impl Sheet {
    pub fn of(document: &Document, remarks: &Remarks) -> Self {
        let mut sheet = Self::default();
        for node in document.descendants() {
            if let Some(link) = node.pi().filter(|instruction| instruction.target == "xml-stylesheet") {
                remarks.say(format!(
                    "the style sheet {} is not loaded",
                    excerpt(link.value.unwrap_or_default())
                ));
            }
            let is_css = node
                .attribute("type")
                .is_none_or(|kind| kind.is_empty() || kind.eq_ignore_ascii_case("text/css"));
            if node.has_tag_name("style")
                && is_css
                && node.attribute("media").is_none_or(|query| holds(query, remarks))
            {
                let text: String =
                    node.children().filter(Node::is_text).filter_map(|part| part.text()).collect();
                sheet.add(&css::without_comments(&text), remarks);
            }
        }
        sheet
    }

    fn add(&mut self, text: &str, remarks: &Remarks) {
        for (head, block) in css::rules(text) {
            let Some(rule) = head.strip_prefix('@') else {
                if css::has_block(block) {
                    remarks.say(format!("the styles nested in `{}` are not applied", excerpt(head)));
                }
                self.rules.push((head.replace(":root", &format!("[{ROOT_MARK}]")), css::declarations(block)));
                continue;
            };
            let (word, rest) =
                rule.split_at(rule.find([' ', '\t', '\n', '(', '"', '\'']).unwrap_or(rule.len()));
            match word.to_ascii_lowercase().as_str() {
                "font-face" => self.font_faces.push(css::declarations(block)),
                "media" if holds(rest, remarks) => self.add(block, remarks),
                "supports" if !rest.trim_start().starts_with("not") => self.add(block, remarks),
                "layer" => self.add(block, remarks),
                // An animation is noted where it is used.
                "media" | "supports" | "charset" | "namespace" | "page" | "keyframes"
                | "-webkit-keyframes" => {}
                "import" => {
                    let link = excerpt(css::url(rest).unwrap_or(css::unquote(rest)));
                    remarks.say(format!("the style sheet {link} of an @import is not loaded"));
                }
                _ => remarks.say(format!("the styles in `{}` are not applied", excerpt(head))),
            }
        }
    }

    pub fn selectors(&self, remarks: &Remarks) -> Selectors<'_> {
        let mut found = Vec::new();
        for (list, declarations) in &self.rules {
            for text in css::split(list, b',') {
                // The library keeps what comes before a combinator that it does not know.
                match Selector::parse(text).filter(|_| css::split_once(text, b'~').is_none()) {
                    Some(selector) => found.push((selector, &declarations[..])),
                    None if STATES.iter().any(|state| text.contains(state)) => {}
                    None => remarks.say(format!("the styles for `{}` are not applied", excerpt(text))),
                }
            }
        }
        found.sort_by_cached_key(|(selector, _)| selector.specificity());
        Selectors(found)
    }
}

fn holds(queries: &str, remarks: &Remarks) -> bool {
    let condition_holds = |condition: &str| {
        let known = MEDIA.iter().find(|(known, _)| *known == condition.replace(char::is_whitespace, ""));
        if known.is_none() {
            remarks.say(format!("the styles in `@media {}` are not applied", excerpt(queries.trim())));
        }
        known.is_some_and(|(_, holds)| *holds)
    };
    let lower = queries.to_ascii_lowercase();
    lower.trim().is_empty() || lower.split(',').any(|query| query.split(" and ").all(condition_holds))
}

/// From the weakest to the strongest.
pub struct Selectors<'a>(Vec<(Selector<'a>, &'a [Declaration])>);

impl Selectors<'_> {
    pub fn declarations_for(&self, node: Node) -> Vec<Declaration> {
        let matching = self.0.iter().filter(|(selector, _)| selector.matches(&Element(node)));
        matching.flat_map(|(_, declarations)| declarations.iter().cloned()).collect()
    }
}

struct Element<'a, 'input>(Node<'a, 'input>);

impl simplecss::Element for Element<'_, '_> {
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
            ROOT_MARK => self.0.parent_element().is_none(),
            _ => self.0.attribute(name).is_some_and(|value| operator.matches(value)),
        }
    }

    fn pseudo_class_matches(&self, class: PseudoClass) -> bool {
        class == PseudoClass::FirstChild && self.0.prev_sibling_element().is_none()
    }
}
