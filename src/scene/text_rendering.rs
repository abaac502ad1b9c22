//! Draws text in the two fonts that are embedded in the program, for scenes and labels.
//!
//! The text is wrapped in a small SVG document, which resvg shapes and rasterizes.

use crate::support::geometry::Size;
use crate::support::named::named_enum;
use crate::support::text::escape_markup;
use resvg::tiny_skia::{Pixmap, Transform};
use resvg::usvg::{self, fontdb};
use skrifa::MetadataProvider;
use std::collections::BTreeSet;
use std::sync::{Arc, LazyLock};

named_enum! {
    /// One of the two embedded fonts: Ubuntu Light (`sans`) or Hack (`mono`).
    pub enum EmbeddedFont {
        #[default]
        Sans = "sans",
        Mono = "mono",
    }
}

/// The distance between baselines, as a multiple of the font size.
pub const LINE_HEIGHT: f64 = 1.25;

static FONT_RESOLVER: LazyLock<usvg::FontdbResolver> =
    LazyLock::new(|| usvg::FontdbResolver::new(embedded_fonts));

/// The sans-serif font, and then the monospace font. A constant would be embedded again at each use.
static EMBEDDED_FONT_FILES: [&[u8]; 2] =
    [epaint_default_fonts::UBUNTU_LIGHT, epaint_default_fonts::HACK_REGULAR];

/// Returns a font database with only the embedded fonts, in which they are the generic CSS families.
pub fn embedded_fonts() -> fontdb::Database {
    let mut fonts = fontdb::Database::new();
    for font in EMBEDDED_FONT_FILES {
        fonts.load_font_source(fontdb::Source::Binary(Arc::new(font)));
    }
    let families: Vec<String> = fonts.faces().map(|face| face.families[0].0.clone()).collect();
    fonts.set_sans_serif_family(&families[0]);
    fonts.set_serif_family(&families[0]);
    fonts.set_monospace_family(&families[1]);
    fonts
}

/// Whether a font file can draw `character`. `index` selects the face if the file is a font collection.
pub fn has_glyph(font: &[u8], index: u32, character: char) -> bool {
    skrifa::FontRef::from_index(font, index).is_ok_and(|font| font.charmap().map(character).is_some())
}

/// Returns the visible characters of `text` that neither embedded font has.
pub fn missing_glyphs(text: &str) -> BTreeSet<char> {
    // Joiners, direction marks and variation selectors are never drawn.
    let is_invisible = |c: char| {
        c.is_whitespace() || c.is_control() || matches!(c, '\u{200b}'..='\u{200f}' | '\u{fe00}'..='\u{fe0f}')
    };
    let mut characters: BTreeSet<char> = text.chars().collect();
    characters.retain(|&c| !is_invisible(c) && !EMBEDDED_FONT_FILES.iter().any(|font| has_glyph(font, 0, c)));
    characters
}

/// Lists the first few characters for a message. Code points are included, as the terminal may lack the glyphs too.
pub fn describe_characters(characters: &BTreeSet<char>) -> String {
    const MAX_LISTED: usize = 6;
    let named: Vec<_> =
        characters.iter().take(MAX_LISTED).map(|&c| format!("{c} (U+{:04X})", c as u32)).collect();
    match characters.len().saturating_sub(MAX_LISTED) {
        0 => named.join(", "),
        more => format!("{} and {more} more", named.join(", ")),
    }
}

/// How much of each pixel a shape or a text covers, from 0 (nothing) to 255 (all), row by row.
pub struct AlphaMask {
    pub size: Size,
    pub alpha: Vec<u8>,
}

/// Draws lines of text, starting at the top left. The mask is as large as the text, but is cut off at `max_size`.
pub fn rasterize(text: &str, size_px: f64, font: EmbeddedFont, bold: bool, max_size: Size) -> AlphaMask {
    let resolvers = usvg::Resolvers { font: &*FONT_RESOLVER, ..Default::default() };
    let tree = usvg::Tree::from_str(&to_svg(text, size_px, font, bold), &Default::default(), &resolvers).ok();
    let bounds = tree.as_ref().and_then(|tree| tree.root().abs_stroke_bounding_box());
    let width = bounds.map_or(0.0, |bounds| bounds.right()).ceil() as usize + 1;
    let height = (text.lines().count() as f64 * LINE_HEIGHT * size_px).ceil() as usize;
    let size = Size::new(width.clamp(1, max_size.width), height.clamp(1, max_size.height));
    let mut pixmap =
        Pixmap::new(size.width as u32, size.height as u32).expect("the size is not zero, and is bounded");
    if let Some(tree) = tree {
        resvg::render(&tree, Transform::identity(), &mut pixmap.as_mut());
    }
    AlphaMask { size, alpha: pixmap.pixels().iter().map(|pixel| pixel.alpha()).collect() }
}

/// Returns an SVG document with one `<text>` element for each line. The document's own size is not used.
fn to_svg(text: &str, size_px: f64, font: EmbeddedFont, bold: bool) -> String {
    let family = if font == EmbeddedFont::Mono { "monospace" } else { "sans-serif" };
    // No bold face is embedded, so an outline makes the glyphs thicker.
    let stroke =
        if bold { format!(r#"stroke="black" stroke-width="{}""#, size_px * 0.05) } else { String::new() };
    let mut lines = String::new();
    for (index, line) in text.lines().enumerate() {
        let baseline = (size_px * (index as f64 * LINE_HEIGHT + 0.95)).round();
        lines += &format!(r#"<text x="1" y="{baseline}">{}</text>"#, escape_markup(line));
    }
    format!(
        r#"<svg xmlns="http://www.w3.org/2000/svg" width="9" height="9" xml:space="preserve" font-family="{family}" font-size="{size_px}" {stroke}>{lines}</svg>"#
    )
}
