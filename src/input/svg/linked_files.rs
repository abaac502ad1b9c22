//! Lists the files that an SVG links to, without drawing it.

use super::diagnostics::SvgDiagnostics;
use super::style_sheet::StyleSheet;
use super::{css_syntax, link, xml};
use crate::support::diagnostics::Diagnostics;
use resvg::usvg::roxmltree::{Document, ParsingOptions};
use std::collections::HashSet;
use std::fs::File;
use std::path::{Path, PathBuf};

/// The pictures and fonts of the SVG called `name`, drawn or hidden, and those of each SVG in it.
pub fn list(bytes: &[u8], name: &Path) -> Vec<PathBuf> {
    let folder_of = |file: &Path| file.parent().unwrap_or(Path::new("")).to_owned();
    let silent = SvgDiagnostics::new(name, &Diagnostics::new(|_| {}));
    let (mut files, mut seen) = (Vec::new(), HashSet::new());
    let mut waiting = vec![(bytes.to_vec(), folder_of(name))];
    while let Some((svg, folder)) = waiting.pop() {
        for link in links_in(&svg, &silent) {
            let content = match link::local_file(&link, &folder) {
                Ok(file) if !seen.insert(file.canonicalize().ok()) => None,
                Ok(file) => {
                    files.push(file.clone());
                    File::open(&file).and_then(xml::read_bounded).ok().zip(Some(folder_of(&file)))
                }
                // An embedded SVG can have links too.
                Err(_) => link::read(&link, &folder).ok().map(|linked| (linked.bytes, folder.clone())),
            };
            waiting.extend(content.filter(|(bytes, _)| xml::is_svg(bytes)));
        }
    }
    files
}

/// A damaged SVG has no links. It gets its error when it is drawn.
fn links_in(svg: &[u8], remarks: &SvgDiagnostics) -> Vec<String> {
    let xml = xml::decode_text(svg, remarks).unwrap_or_default();
    let options = ParsingOptions { allow_dtd: true, ..Default::default() };
    let Ok(document) = Document::parse_with_options(&xml, options) else { return Vec::new() };
    let pictures = document
        .descendants()
        .filter(|node| matches!(node.tag_name().name(), "image" | "feImage"))
        .flat_map(|node| node.attributes())
        .filter(|attribute| attribute.name() == "href")
        .map(|attribute| attribute.value().trim().to_owned());
    let sheet = StyleSheet::from_document(&document, remarks);
    let fonts = sheet
        .font_faces
        .iter()
        .flatten()
        .filter(|declaration| declaration.name == "src")
        .flat_map(|declaration| css_syntax::split(&declaration.value, b','))
        .filter_map(|source| Some(css_syntax::unquote(css_syntax::first_call(source)?.arguments).to_owned()));
    pictures.chain(fonts).collect()
}
