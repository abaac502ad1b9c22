//! From a drawing's bytes to its pixels.

use super::fonts::Fonts;
use super::remarks::{Remarks, excerpt};
use super::sheet::Sheet;
use super::survey::Survey;
use super::{link, pictures, plain, source};
use crate::input::framing::{Framing, Placement, blend};
use crate::input::lettering;
use resvg::tiny_skia::{Pixmap, Transform};
use resvg::usvg::{self, ImageKind, Tree, roxmltree};
use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::sync::OnceLock;

/// A browser's, in pixels.
const FONT_SIZE: f32 = 16.0;
const DRAWINGS_IN_DRAWINGS: usize = 8;

pub struct Drawn {
    pub size: [usize; 2],
    pub rgb: Vec<u8>,
}

pub fn draw(bytes: &[u8], framing: &Framing, remarks: &Remarks) -> Result<Drawn, String> {
    let tree = lay_out(bytes, &[Some(remarks.name.clone())], Some(framing), remarks)?;
    let (size, transform) = place(&tree, framing);
    let missing = Survey::of(&tree, transform).without_glyphs;
    if !missing.is_empty() {
        remarks.say(format!("no font gives a glyph for {}, so boxes are drawn", lettering::list(&missing)));
    }
    let mut pixmap = Pixmap::new(size[0] as u32, size[1] as u32).expect("the size is the panel's at most");
    resvg::render(&tree, transform, &mut pixmap.as_mut());
    if pixmap.pixels().iter().all(|pixel| pixel.alpha() == 0) {
        remarks.say("the drawing is wholly transparent, so only the background shows");
    }
    // The pixels are already multiplied by their alpha.
    let over_background = |pixel: &[u8; 4]| {
        [0, 1, 2].map(|i| pixel[i].saturating_add(blend(framing.background[i], 0, pixel[3])))
    };
    Ok(Drawn { size, rgb: pixmap.data().as_chunks().0.iter().flat_map(over_background).collect() })
}

fn place(tree: &Tree, framing: &Framing) -> ([usize; 2], Transform) {
    let content = [tree.size().width(), tree.size().height()].map(f64::from);
    let Placement { part, size } = framing.place(content);
    let scale = [0, 1].map(|i| size[i] as f64 / part[i]);
    let [left, top] = [0, 1].map(|i| ((part[i] - content[i]) / 2.0 * scale[i]).round() as f32);
    (size, Transform::from_row(scale[0] as f32, 0.0, 0.0, scale[1] as f32, left, top))
}

/// `files` are the drawings that hold this one, and then itself; an embedded one has no path.
pub fn lay_out(
    bytes: &[u8],
    files: &[Option<PathBuf>],
    framing: Option<&Framing>,
    remarks: &Remarks,
) -> Result<Tree, String> {
    let folder = files.iter().flatten().last().and_then(|path| path.parent()).unwrap_or(Path::new(""));
    let xml = source::xml(bytes, remarks)?;
    let options = roxmltree::ParsingOptions { allow_dtd: true, ..Default::default() };
    let document = roxmltree::Document::parse_with_options(&xml, options).map_err(invalid)?;
    let root = document.root_element().tag_name().name();
    if root != "svg" {
        return Err(invalid(format!("its outermost element is <{root}>")));
    }
    let sheet = Sheet::of(&document, remarks);
    let fonts = Fonts::new(&sheet, folder, remarks);
    let plain = plain::rewrite(&document, &sheet.selectors(remarks), &fonts, remarks);

    // A picture is read once, and only if it is drawn.
    let mut loaded: HashMap<&str, OnceLock<_>> =
        plain.pictures.iter().map(|&link| (link, OnceLock::new())).collect();
    let parse = |loaded: &HashMap<&str, OnceLock<Option<ImageKind>>>| {
        let mut resolvers = usvg::Resolvers { font: &fonts, ..Default::default() };
        resolvers.image_href.resolve_string = Box::new(|place, _, _| {
            let link = plain.pictures.get(place.parse::<usize>().ok()?)?;
            loaded[link].get_or_init(|| picture(link, folder, files, remarks)).clone()
        });
        let options =
            usvg::Options { font_family: "serif".to_owned(), font_size: FONT_SIZE, ..Default::default() };
        Tree::from_str(&plain.text, &options, &resolvers).map_err(|error| match error {
            usvg::Error::ElementsLimitReached
            | usvg::Error::ParsingFailed(roxmltree::Error::NodesLimitReached) => {
                "with the copies that <use> makes, it has over a million elements or is nested too deep"
                    .to_owned()
            }
            _ => invalid(error),
        })
    };
    let tree = parse(&loaded)?;
    let Some(framing) = framing.filter(|_| !loaded.is_empty()) else { return Ok(tree) };

    // Only the layout tells how small each picture is shown.
    let (survey, mut is_changed) = (Survey::of(&tree, place(&tree, framing).1), false);
    for picture in loaded.values_mut().filter_map(OnceLock::get_mut).flatten() {
        if let Some(reduced) = pictures::reduce(picture, &survey) {
            (*picture, is_changed) = (reduced, true);
        }
    }
    if is_changed { parse(&loaded) } else { Ok(tree) }
}

fn invalid(reason: impl ToString) -> String {
    format!("not a valid SVG: {}", excerpt(&reason.to_string()))
}

fn picture(link: &str, folder: &Path, files: &[Option<PathBuf>], remarks: &Remarks) -> Option<ImageKind> {
    let remarks = remarks.within(
        &link::name(link).map_or("an embedded picture".to_owned(), |name| format!("the picture {name}")),
    );
    let read = link::read(link, folder).and_then(|link::Linked { bytes, path }| {
        if !source::is_drawing(&bytes) {
            return Ok(pictures::decode(&bytes, &remarks));
        }
        let is_this = |outer: &PathBuf| {
            path.as_ref().is_some_and(|path| same_file::is_same_file(outer, path).unwrap_or(false))
        };
        if files.iter().flatten().any(is_this) || files.len() > DRAWINGS_IN_DRAWINGS {
            return Err("it holds itself, or is nested too deep".to_owned());
        }
        lay_out(&bytes, &[files, &[path]].concat(), None, &remarks).map(|tree| Some(ImageKind::SVG(tree)))
    });
    read.inspect_err(|reason| remarks.say(format!("{reason}; it is left out"))).ok()?
}
