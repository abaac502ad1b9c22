//! Text in embedded fonts, for scenes and labels.

use crate::support::geometry::Size;
use crate::support::named::named_enum;
use crate::support::text::escape_markup;
use resvg::tiny_skia::{Pixmap, Transform};
use resvg::usvg::{self, fontdb};
use skrifa::MetadataProvider;
use std::collections::BTreeSet;
use std::sync::{Arc, LazyLock};

named_enum! {
    pub enum EmbeddedFont {
        #[default]
        Sans = "sans",
        Mono = "mono",
    }
}

/// A line's height, in units of the font's size.
pub const LINE_HEIGHT: f64 = 1.25;

static FONT_RESOLVER: LazyLock<usvg::FontdbResolver> =
    LazyLock::new(|| usvg::FontdbResolver::new(embedded_fonts));

const EMBEDDED_FONT_FILES: [&[u8]; 2] =
    [epaint_default_fonts::UBUNTU_LIGHT, epaint_default_fonts::HACK_REGULAR];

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

/// `index` is the face's place in a collection.
pub fn has_glyph(font: &[u8], index: u32, character: char) -> bool {
    skrifa::FontRef::from_index(font, index).is_ok_and(|font| font.charmap().map(character).is_some())
}

/// The characters that [`rasterize`] cannot show.
pub fn missing_glyphs(text: &str) -> BTreeSet<char> {
    // Joiners, marks of direction and variation selectors are never drawn.
    let is_invisible = |c: char| {
        c.is_whitespace() || c.is_control() || matches!(c, '\u{200b}'..='\u{200f}' | '\u{fe00}'..='\u{fe0f}')
    };
    let mut characters: BTreeSet<char> = text.chars().collect();
    characters.retain(|&c| !is_invisible(c) && !EMBEDDED_FONT_FILES.iter().any(|font| has_glyph(font, 0, c)));
    characters
}

/// The first few, with their code points: the terminal may have no glyph for them either.
pub fn describe_characters(characters: &BTreeSet<char>) -> String {
    const MAX_LISTED: usize = 6;
    let named: Vec<_> =
        characters.iter().take(MAX_LISTED).map(|&c| format!("{c} (U+{:04X})", c as u32)).collect();
    match characters.len().saturating_sub(MAX_LISTED) {
        0 => named.join(", "),
        more => format!("{} and {more} more", named.join(", ")),
    }
}

/// How much of each pixel something covers.
pub struct AlphaMask {
    pub size: Size,
    pub alpha: Vec<u8>,
}

/// Lines of text, from the top left. Whatever passes `most` pixels across or down is cut off.
pub fn rasterize(text: &str, size_px: f64, font: EmbeddedFont, bold: bool, max_size: Size) -> AlphaMask {
    let family = if font == EmbeddedFont::Mono { "monospace" } else { "sans-serif" };
    let stroke =
        if bold { format!(r#"stroke="black" stroke-width="{}""#, size_px * 0.05) } else { String::new() };
    let line = |(index, line): (usize, &str)| {
        let baseline = (size_px * (index as f64 * LINE_HEIGHT + 0.95)).round();
        format!(r#"<text x="1" y="{baseline}">{}</text>"#, escape_markup(line))
    };
    let lines: String = text.lines().enumerate().map(line).collect();
    let svg = format!(
        r#"<svg xmlns="http://www.w3.org/2000/svg" width="9" height="9" xml:space="preserve" font-family="{family}" font-size="{size_px}" {stroke}>{lines}</svg>"#
    );
    let tree = usvg::Tree::from_str(
        &svg,
        &Default::default(),
        &usvg::Resolvers { font: &*FONT_RESOLVER, ..Default::default() },
    )
    .ok();
    let width = tree
        .as_ref()
        .and_then(|tree| tree.root().abs_stroke_bounding_box())
        .map_or(0.0, |bounds| bounds.right())
        .ceil() as usize
        + 1;
    let height = (text.lines().count() as f64 * LINE_HEIGHT * size_px).ceil() as usize;
    let size = Size::new(width.clamp(1, max_size.width), height.clamp(1, max_size.height));
    let mut pixmap =
        Pixmap::new(size.width as u32, size.height as u32).expect("the size is not zero, and is bounded");
    if let Some(tree) = tree {
        resvg::render(&tree, Transform::identity(), &mut pixmap.as_mut());
    }
    AlphaMask { size, alpha: pixmap.pixels().iter().map(|pixel| pixel.alpha()).collect() }
}
