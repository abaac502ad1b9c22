//! Rewrites a drawing as the plain SVG that resvg draws: no style sheets, no variables and no new colours.

use super::fonts::Fonts;
use super::remarks::{Remarks, excerpt};
use super::sheet::Selectors;
use super::values::Scope;
use super::{cascade, css, omissions};
use crate::support::limits;
use crate::support::notes::Notes;
use resvg::usvg::roxmltree::{Document, NS_XML_URI, Node};
use std::collections::{BTreeMap, HashMap};

const SVG: &str = "http://www.w3.org/2000/svg";
const XLINK: &str = "http://www.w3.org/1999/xlink";
/// resvg reads these from a `style` alone.
const ONLY_IN_STYLE: [&str; 4] = ["font-kerning", "image-rendering", "isolation", "mix-blend-mode"];
/// Browsers ignore `requiredFeatures`, and so never show the warning that draw.io hides behind it.
const DROPPED_ATTRIBUTES: [&str; 4] = ["class", "href", "requiredFeatures", "style"];
/// What text must know of its ancestors' properties.
const FOLLOWED: [&str; 6] =
    ["fill", "fill-opacity", "font-family", "font-weight", "stroke", "text-transform"];
/// The outline that makes up for a bold face.
const THICKENING: &str = "0.05em";

type Properties = BTreeMap<String, String>;

pub struct Plain<'a> {
    pub text: String,
    /// In `text`, a picture's link is its place in this list.
    pub pictures: Vec<&'a str>,
}

#[derive(Clone, Default)]
struct Inherited {
    scope: Scope,
    followed: Properties,
    /// Nothing is missed in a layer that is switched off.
    is_hidden: bool,
    is_thickened: bool,
}

struct Writer<'a, 'input, 'tools> {
    plain: Plain<'a>,
    ids: HashMap<&'a str, Node<'a, 'input>>,
    selectors: &'tools Selectors<'tools>,
    fonts: &'tools Fonts,
    remarks: &'tools Remarks,
    unheard: &'tools Remarks,
    root_scope: Scope,
    /// The targets of `use` that are being copied.
    copying: Vec<Node<'a, 'input>>,
}

pub fn rewrite<'a>(
    document: &'a Document,
    selectors: &Selectors,
    fonts: &Fonts,
    remarks: &Remarks,
) -> Plain<'a> {
    let mut writer = Writer {
        plain: Plain { text: String::new(), pictures: Vec::new() },
        ids: document.descendants().rev().filter_map(|node| Some((node.attribute("id")?, node))).collect(),
        selectors,
        fonts,
        remarks,
        unheard: &Remarks::new(&remarks.name, &Notes::new(|_| {})),
        root_scope: Scope::default(),
        copying: Vec::new(),
    };
    writer.element(document.root_element(), Inherited::default(), None);
    writer.plain
}

impl<'a, 'input> Writer<'a, 'input, '_> {
    /// A copy for a `use` goes by `new_id`.
    fn element(&mut self, node: Node<'a, 'input>, mut inherited: Inherited, new_id: Option<&str>) {
        let name = node.tag_name().name();
        // Editors keep their own data in other namespaces.
        if node.tag_name().namespace().is_some_and(|namespace| namespace != SVG) {
            return;
        }
        let is_drawn = omissions::is_drawn(name);
        let remarks = if inherited.is_hidden || !is_drawn { self.unheard } else { self.remarks };
        let mut properties = cascade::properties(node, self.selectors, &mut inherited.scope, remarks);
        inherited.is_hidden |= properties.get("display").is_some_and(|display| display == "none");
        let remarks = if inherited.is_hidden { self.unheard } else { self.remarks };
        if !is_drawn {
            return omissions::about_element(node).into_iter().for_each(|remark| remarks.say(remark));
        }
        if node.parent_element().is_none() {
            self.root_scope = inherited.scope.clone();
        }
        for (property, value) in &properties {
            omissions::about_property(node, property, value)
                .into_iter()
                .for_each(|remark| remarks.say(remark));
            if let Some(link) = css::url(value).filter(|_| cascade::is_drawn(property)) {
                self.target(link, property, remarks);
            }
            if FOLLOWED.contains(&property.as_str()) && value != "inherit" {
                inherited.followed.insert(property.clone(), value.clone());
            }
        }
        if matches!(name, "text" | "tspan" | "textPath") {
            self.thicken(&mut properties, &mut inherited);
        }

        let mut attributes = attributes(node, properties);
        if !self.copying.is_empty() {
            attributes.remove("id");
            attributes.extend(new_id.map(|id| ("id".to_owned(), id.to_owned())));
        }
        let copied = self.link(node, &inherited.scope, &mut attributes, remarks);
        self.plain.text.extend(["<", name]);
        for (name, value) in &attributes {
            self.plain.text.extend([" ", name, "=\"", &escape(value), "\""]);
        }
        self.plain.text.push('>');
        if let Some(target) = copied {
            self.copying.push(target);
            self.element(target, inherited.clone(), Some(&attributes["href"][1..]));
            self.copying.pop();
        }
        for child in node.children() {
            if child.is_element() {
                self.element(child, inherited.clone(), None);
            } else if let Some(text) = child.text().filter(|_| child.is_text()) {
                self.plain.text += &escape(&change_case(text, inherited.followed.get("text-transform")));
            }
        }
        self.plain.text.extend(["</", name, ">"]);
    }

    /// Sets `href`. Gives the target of a `use` that needs its own copy, as it hands down other variables.
    fn link(
        &mut self,
        node: Node<'a, 'input>,
        scope: &Scope,
        attributes: &mut Properties,
        remarks: &Remarks,
    ) -> Option<Node<'a, 'input>> {
        let own = node.attributes().find(|one| one.name() == "href" && one.namespace().is_none());
        let link = own.map(|one| one.value()).or(node.attribute((XLINK, "href")))?.trim();
        let name = node.tag_name().name();
        let (href, copied) = if name == "image" || name == "feImage" && !link.starts_with('#') {
            self.plain.pictures.push(link);
            ((self.plain.pictures.len() - 1).to_string(), None)
        } else if name == "a" {
            return None;
        } else {
            let target = self.target(link, &format!("<{name}>"), remarks)?;
            let may_copy = !self.copying.contains(&target) && self.copying.len() < limits::NESTING;
            if name == "use" && may_copy && !scope.is_same_as(&self.root_scope) {
                (format!("#copy-at-{}", self.plain.text.len()), Some(target))
            } else {
                (link.to_owned(), None)
            }
        };
        attributes.insert("href".to_owned(), href);
        copied
    }

    fn target(&self, link: &str, user: &str, remarks: &Remarks) -> Option<Node<'a, 'input>> {
        let target = link.strip_prefix('#').and_then(|id| self.ids.get(id)).copied();
        if target.is_none() {
            remarks.say(format!("{user} is left out: {} is not in this file", excerpt(link)));
        }
        target
    }

    /// Where bold text has no bold face, an outline stands in for it, as in a browser.
    fn thicken(&self, properties: &mut Properties, inherited: &mut Inherited) {
        let Inherited { followed, is_thickened, .. } = inherited;
        let value = |name: &str, default: &'static str| followed.get(name).map_or(default, String::as_str);
        if value("stroke", "none") != "none" {
            return;
        }
        let weight = value("font-weight", "normal");
        let is_bold = weight.starts_with("bold") || weight.parse().is_ok_and(|weight: f32| weight >= 600.0);
        let was_thickened = *is_thickened;
        *is_thickened = is_bold && self.fonts.lacks_bold(value("font-family", "serif"));
        let outline = if *is_thickened {
            vec![
                ("stroke", value("fill", "black")),
                ("stroke-opacity", value("fill-opacity", "1")),
                ("stroke-width", THICKENING),
                ("stroke-linejoin", "round"),
                ("stroke-dasharray", "none"),
            ]
        } else if was_thickened {
            vec![("stroke", "none")]
        } else {
            Vec::new()
        };
        properties.extend(outline.into_iter().map(|(name, value)| (name.to_owned(), value.to_owned())));
    }
}

fn attributes(node: Node, properties: Properties) -> Properties {
    let (mut attributes, mut style) = (Properties::new(), String::new());
    for one in node.attributes() {
        let name = match (one.namespace(), one.name()) {
            (Some(NS_XML_URI), "space") => "xml:space",
            (None, name) if !DROPPED_ATTRIBUTES.contains(&name) && !cascade::is_drawn(name) => name,
            _ => continue,
        };
        attributes.insert(name.to_owned(), one.value().to_owned());
    }
    for (name, value) in properties {
        if ONLY_IN_STYLE.contains(&name.as_str()) {
            style += &format!("{name}:{value};");
        } else if name == "white-space" && matches!(value.as_str(), "pre" | "pre-wrap" | "break-spaces") {
            attributes.insert("xml:space".to_owned(), "preserve".to_owned());
        } else if cascade::is_drawn(&name) || cascade::is_geometry(node.tag_name().name(), &name, &value) {
            attributes.insert(name, value);
        }
    }
    if !style.is_empty() {
        attributes.insert("style".to_owned(), style);
    }
    attributes
}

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

/// Unlike `escape_markup`, this keeps line breaks, which `xml:space` has rules for.
fn escape(text: &str) -> String {
    text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;").replace('"', "&quot;")
}
