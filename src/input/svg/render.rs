//! Renders the bytes of an SVG to pixels in this process: parse, simplify, lay out, and rasterize with resvg.

use super::diagnostics::{SvgDiagnostics, excerpt};
use super::font_selector::FontSelector;
use super::layout_info::SvgLayoutInfo;
use super::style_sheet::StyleSheet;
use super::{images, link, simplify, xml};
use crate::content::framing::{Framing, Placement};
use crate::physics::color::alpha_blend;
use crate::scene::text_rendering;
use crate::support::geometry::Size;
use resvg::tiny_skia::{Pixmap, Transform};
use resvg::usvg::{self, ImageKind, Tree, roxmltree};
use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::sync::OnceLock;

/// The default font size of browsers, in pixels.
const DEFAULT_FONT_SIZE: f32 = 16.0;
/// The limit on SVGs that include other SVGs as images.
const MAX_SVG_NESTING: usize = 8;

/// The pixels of an SVG, already blended over the background.
pub struct RenderedSvg {
    pub size: Size,
    /// The SVG's own width and height, before it was fitted to the panel.
    pub content_size: [f64; 2],
    /// Three bytes for each pixel, row by row.
    pub rgb: Vec<u8>,
}

/// Renders an SVG at the size that `framing` gives it. The error is a message for the user.
pub fn render(bytes: &[u8], framing: &Framing, diagnostics: &SvgDiagnostics) -> Result<RenderedSvg, String> {
    let tree = lay_out(bytes, &[Some(diagnostics.name.clone())], Some(framing), diagnostics)?;
    let (size, transform) = size_and_transform(&tree, framing);
    let missing = SvgLayoutInfo::collect(&tree, transform).missing_glyphs;
    if !missing.is_empty() {
        diagnostics.note(format!(
            "no font gives a glyph for {}, so boxes are drawn",
            text_rendering::describe_characters(&missing)
        ));
    }
    let mut pixmap =
        Pixmap::new(size.width as u32, size.height as u32).expect("the size is the panel's at most");
    resvg::render(&tree, transform, &mut pixmap.as_mut());
    if pixmap.pixels().iter().all(|pixel| pixel.alpha() == 0) {
        diagnostics.note("the SVG is wholly transparent, so only the background shows");
    }
    // The pixels are already multiplied by their alpha.
    let over_background = |pixel: &[u8; 4]| {
        [0, 1, 2].map(|i| pixel[i].saturating_add(alpha_blend(framing.background[i], 0, pixel[3])))
    };
    let rgb = pixmap.data().as_chunks().0.iter().flat_map(over_background).collect();
    Ok(RenderedSvg { size, content_size: content_size(&tree), rgb })
}

fn content_size(tree: &Tree) -> [f64; 2] {
    [tree.size().width(), tree.size().height()].map(f64::from)
}

/// Returns the size of the SVG on the panel, and the transform from its coordinates to those pixels.
fn size_and_transform(tree: &Tree, framing: &Framing) -> (Size, Transform) {
    let content = content_size(tree);
    let Placement { visible_size, scaled_size } = framing.placement(content);
    let scale = [0, 1].map(|i| scaled_size.along(i) as f64 / visible_size[i]);
    let [left, top] = [0, 1].map(|i| ((visible_size[i] - content[i]) / 2.0 * scale[i]).round() as f32);
    (scaled_size, Transform::from_row(scale[0] as f32, 0.0, 0.0, scale[1] as f32, left, top))
}

/// Parses and simplifies an SVG, loads its fonts and images, and returns resvg's tree for it.
///
/// `files` are the paths of the SVGs that include this one, and then its own. An embedded SVG has no path.
/// With a `framing`, images are downscaled to the size at which they are shown.
pub fn lay_out(
    bytes: &[u8],
    files: &[Option<PathBuf>],
    framing: Option<&Framing>,
    diagnostics: &SvgDiagnostics,
) -> Result<Tree, String> {
    let folder = files.iter().flatten().last().and_then(|path| path.parent()).unwrap_or(Path::new(""));
    let xml = xml::decode_text(bytes, diagnostics)?;
    let options = roxmltree::ParsingOptions { allow_dtd: true, ..Default::default() };
    let document = roxmltree::Document::parse_with_options(&xml, options).map_err(invalid_svg)?;
    let root = document.root_element().tag_name().name();
    if root != "svg" {
        return Err(invalid_svg(format!("its outermost element is <{root}>")));
    }
    let sheet = StyleSheet::from_document(&document, diagnostics);
    let fonts = FontSelector::new(&sheet, folder, diagnostics);
    let simplified = simplify::simplify(&document, &sheet.selectors(diagnostics), &fonts, diagnostics);

    // A picture is read once, and only if it is drawn.
    let mut loaded: HashMap<&str, OnceLock<_>> =
        simplified.image_links.iter().map(|&link| (link, OnceLock::new())).collect();
    let parse = |loaded: &HashMap<&str, OnceLock<Option<ImageKind>>>| {
        let mut resolvers = usvg::Resolvers { font: &fonts, ..Default::default() };
        resolvers.image_href.resolve_string = Box::new(|index, _, _| {
            let link = simplified.image_links.get(index.parse::<usize>().ok()?)?;
            loaded[link].get_or_init(|| load_image(link, folder, files, diagnostics)).clone()
        });
        let options = usvg::Options {
            font_family: "serif".to_owned(),
            font_size: DEFAULT_FONT_SIZE,
            ..Default::default()
        };
        Tree::from_str(&simplified.text, &options, &resolvers).map_err(|error| match error {
            usvg::Error::ElementsLimitReached
            | usvg::Error::ParsingFailed(roxmltree::Error::NodesLimitReached) => {
                "with the copies that <use> makes, it has over a million elements or is nested too deep"
                    .to_owned()
            }
            _ => invalid_svg(error),
        })
    };
    let tree = parse(&loaded)?;
    let Some(framing) = framing else { return Ok(tree) };
    if loaded.is_empty() {
        return Ok(tree);
    }

    // The size at which each image is shown is known only now. If any is downscaled, the SVG is parsed again.
    let (_, transform) = size_and_transform(&tree, framing);
    let layout = SvgLayoutInfo::collect(&tree, transform);
    let mut is_changed = false;
    for picture in loaded.values_mut().filter_map(OnceLock::get_mut).flatten() {
        if let Some(reduced) = images::downscale(picture, &layout) {
            *picture = reduced;
            is_changed = true;
        }
    }
    if is_changed { parse(&loaded) } else { Ok(tree) }
}

fn invalid_svg(reason: impl ToString) -> String {
    format!("not a valid SVG: {}", excerpt(&reason.to_string()))
}

/// Loads the raster image or the SVG that `link` points to. If that fails, it adds a note and returns `None`.
fn load_image(
    link: &str,
    folder: &Path,
    files: &[Option<PathBuf>],
    diagnostics: &SvgDiagnostics,
) -> Option<ImageKind> {
    let diagnostics = diagnostics.for_part(
        &link::display_name(link)
            .map_or("an embedded picture".to_owned(), |name| format!("the picture {name}")),
    );
    let read = link::read(link, folder).and_then(|link::LinkedResource { bytes, path }| {
        if !xml::is_svg(&bytes) {
            return Ok(images::decode(&bytes, &diagnostics));
        }
        let is_this = |outer: &PathBuf| {
            path.as_ref().is_some_and(|path| same_file::is_same_file(outer, path).unwrap_or(false))
        };
        if files.iter().flatten().any(is_this) || files.len() > MAX_SVG_NESTING {
            return Err("it includes itself, or is nested too deep".to_owned());
        }
        lay_out(&bytes, &[files, &[path]].concat(), None, &diagnostics).map(|tree| Some(ImageKind::SVG(tree)))
    });
    read.inspect_err(|reason| diagnostics.note(format!("{reason}; it is left out"))).ok()?
}
