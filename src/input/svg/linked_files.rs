//! Lists the files that an SVG links to, without drawing it.

use super::diagnostics::SvgDiagnostics;
use super::style_sheet::StyleSheet;
use super::{css_syntax, link, xml};
use crate::support::diagnostics::Diagnostics;
use resvg::usvg::roxmltree::{Document, ParsingOptions};
use std::collections::HashSet;
use std::fs::File;
use std::path::{Path, PathBuf};

/// Returns the image and font files that an SVG links to, whether they are drawn or hidden. It also follows
/// the links of every SVG that this one includes. `name` is the path of the SVG.
pub fn list(bytes: &[u8], name: &Path) -> Vec<PathBuf> {
    let folder_of = |file: &Path| file.parent().unwrap_or(Path::new("")).to_owned();
    let silent = SvgDiagnostics::new(name, &Diagnostics::new(|_| {}));
    let mut files = Vec::new();
    let mut seen = HashSet::new();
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
            if let Some((bytes, folder)) = content
                && xml::is_svg(&bytes)
            {
                waiting.push((bytes, folder));
            }
        }
    }
    files
}

/// Returns the links to images and fonts in one SVG. A damaged SVG has none; rendering it reports the error.
fn links_in(svg: &[u8], diagnostics: &SvgDiagnostics) -> Vec<String> {
    let xml = xml::decode_text(svg, diagnostics).unwrap_or_default();
    let options = ParsingOptions { allow_dtd: true, ..Default::default() };
    let Ok(document) = Document::parse_with_options(&xml, options) else { return Vec::new() };
    let pictures = document
        .descendants()
        .filter(|node| matches!(node.tag_name().name(), "image" | "feImage"))
        .flat_map(|node| node.attributes())
        .filter(|attribute| attribute.name() == "href")
        .map(|attribute| attribute.value().trim().to_owned());
    let sheet = StyleSheet::from_document(&document, diagnostics);
    let fonts = sheet
        .font_faces
        .iter()
        .flatten()
        .filter(|declaration| declaration.name == "src")
        .flat_map(|declaration| css_syntax::split(&declaration.value, b','))
        .filter_map(|source| Some(css_syntax::unquote(css_syntax::first_call(source)?.arguments).to_owned()));
    pictures.chain(fonts).collect()
}
