//! Loads the font faces (single styles of a font) that an SVG can use: its own `@font-face` rules, the
//! system's fonts, and the two embedded fonts.

use super::css_syntax::{self, CssDeclaration};
use super::link;
use crate::scene::text_rendering;
use resvg::usvg::{FontData, fontdb};
use skrifa::MetadataProvider;
use skrifa::raw::TableProvider;
use std::ops::RangeInclusive;
use std::path::{Path, PathBuf};
use std::sync::{LazyLock, OnceLock};

const NORMAL_WIDTH: u16 = 5;

/// The embedded fonts and the system's fonts. They are listed on first use.
pub static FONT_DATABASE: LazyLock<fontdb::Database> = LazyLock::new(|| {
    let mut fonts = text_rendering::embedded_fonts();
    fonts.load_system_fonts();
    fonts
});

/// Every face of the font database. The embedded sans-serif and monospace fonts come first.
pub static INSTALLED_FACES: LazyLock<Vec<FontFace>> =
    LazyLock::new(|| FONT_DATABASE.faces().map(FontFace::installed).collect());

/// The weight, slant and width that a piece of text asks of its font.
#[derive(Clone, Copy)]
pub struct FaceStyle {
    /// The CSS weight: 400 is regular, and 700 is bold.
    pub weight: u16,
    pub is_slanted: bool,
    /// From 1, the narrowest, to 9.
    pub width: u16,
}

impl FaceStyle {
    pub const REGULAR: Self = Self { weight: 400, is_slanted: false, width: NORMAL_WIDTH };
    pub const BOLD: Self = Self { weight: 700, ..Self::REGULAR };
}

/// How far a font face is from a requested style. The fields are compared in order, as in CSS font matching.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
pub struct StyleDistance {
    width: u16,
    has_wrong_slant: bool,
    /// Bold text prefers a heavier face, and other text prefers a face that is not bold.
    is_weight_on_wrong_side: bool,
    weight: u16,
}

/// Where the data of a font face comes from.
enum FaceOrigin {
    /// A face in the font database.
    Installed(fontdb::ID),
    /// The `src` of an `@font-face` rule, and the folder that its relative links start from.
    Declared(String, PathBuf),
}

/// One face of a font family, such as its bold italic. The font data is loaded on first use.
pub struct FontFace {
    /// The family's names, and then the face's PostScript name, which Illustrator uses.
    names: Vec<String>,
    weights: RangeInclusive<u16>,
    is_slanted: bool,
    width: u16,
    origin: FaceOrigin,
    data: OnceLock<Result<FontData, String>>,
}

impl FontFace {
    fn installed(info: &fontdb::FaceInfo) -> Self {
        Self {
            names: info
                .families
                .iter()
                .map(|(name, _)| name)
                .chain([&info.post_script_name])
                .cloned()
                .collect(),
            weights: info.weight.0..=info.weight.0,
            is_slanted: info.style != fontdb::Style::Normal,
            width: info.stretch.to_number(),
            origin: FaceOrigin::Installed(info.id),
            data: OnceLock::new(),
        }
    }

    /// Makes a face from an `@font-face` rule. The rule's name, weight and style override those in the font file.
    pub fn declared(rule: &[CssDeclaration], folder: &Path) -> Option<Self> {
        let value = |name: &str| {
            rule.iter()
                .rfind(|declaration| declaration.name == name)
                .map(|declaration| declaration.value.as_str())
        };
        let weight = |word: &str| if word == "bold" { 700 } else { word.parse().unwrap_or(400) };
        let weights: Vec<u16> =
            value("font-weight").unwrap_or("normal").split_whitespace().map(weight).collect();
        Some(Self {
            names: vec![css_syntax::unquote(value("font-family")?).to_owned()],
            weights: *weights.iter().min()?..=*weights.iter().max()?,
            is_slanted: value("font-style").is_some_and(|style| style != "normal"),
            width: NORMAL_WIDTH,
            origin: FaceOrigin::Declared(value("src")?.to_owned(), folder.to_owned()),
            data: OnceLock::new(),
        })
    }

    pub fn family(&self) -> &str {
        &self.names[0]
    }

    pub fn has_name(&self, name: &str) -> bool {
        self.names.iter().any(|own| own.eq_ignore_ascii_case(name))
    }

    /// Returns how badly the face matches `style`. The face with the smallest result is the one that CSS chooses.
    pub fn distance(&self, style: FaceStyle) -> StyleDistance {
        let weight = style.weight.clamp(*self.weights.start(), *self.weights.end());
        let is_weight_on_wrong_side = if style.weight > 500 { weight < style.weight } else { weight > 500 };
        StyleDistance {
            width: self.width.abs_diff(style.width),
            has_wrong_slant: self.is_slanted != style.is_slanted,
            is_weight_on_wrong_side,
            weight: weight.abs_diff(style.weight),
        }
    }

    pub fn can_be_bold(&self) -> bool {
        *self.weights.end() >= 600 || self.has_axis(b"wght")
    }

    pub fn can_slant(&self) -> bool {
        self.is_slanted || self.has_axis(b"ital") || self.has_axis(b"slnt")
    }

    /// Whether this is a variable font with the given axis, such as `wght`.
    fn has_axis(&self, tag: &[u8; 4]) -> bool {
        self.tables().is_some_and(|font| font.axes().get_by_tag(skrifa::Tag::new(tag)).is_some())
    }

    /// Whether the font has the OpenType feature for small capitals.
    pub fn has_small_caps(&self) -> bool {
        let features = self.tables().and_then(|font| font.gsub().ok()?.feature_list().ok());
        let small_caps = skrifa::Tag::new(b"smcp");
        features.is_some_and(|list| {
            list.feature_records().iter().any(|record| record.feature_tag() == small_caps)
        })
    }

    fn tables(&self) -> Option<skrifa::FontRef<'_>> {
        let data = self.data().ok()?;
        skrifa::FontRef::from_index(data.as_bytes(), data.index).ok()
    }

    pub fn has_glyph(&self, character: char) -> bool {
        let has = |bytes: &[u8], index| text_rendering::has_glyph(bytes, index, character);
        match self.origin {
            // A search for a fallback may ask every installed face, so the data is not kept in memory.
            FaceOrigin::Installed(id) => FONT_DATABASE.with_face_data(id, has) == Some(true),
            FaceOrigin::Declared(..) => self.data().is_ok_and(|data| has(data.as_bytes(), data.index)),
        }
    }

    /// Returns the font data, or the reason why it cannot be loaded. The first source that loads is used.
    pub fn data(&self) -> Result<&FontData, &String> {
        let load = || match &self.origin {
            FaceOrigin::Installed(id) => FONT_DATABASE
                .with_face_data(*id, |bytes, index| FontData::new(bytes.to_vec(), index))
                .ok_or_else(|| "its file cannot be read".to_owned()),
            FaceOrigin::Declared(sources, folder) => {
                let mut found = Err("it has no source".to_owned());
                for source in css_syntax::split(sources, b',') {
                    found = found.or_else(|_| load_source(source, folder));
                }
                found
            }
        };
        self.data.get_or_init(load).as_ref()
    }
}

/// Loads one entry of a `src` list: either `local(name)`, or a `url()` of a TTF, OTF, WOFF or WOFF2 file.
fn load_source(source: &str, folder: &Path) -> Result<FontData, String> {
    let call = css_syntax::first_call(source).ok_or("its source cannot be read")?;
    let target = css_syntax::unquote(call.arguments);
    if call.name == "local" {
        let faces = INSTALLED_FACES
            .iter()
            .filter(|face| face.has_name(target) || face.has_name(&target.replace(' ', "-")));
        let regular = faces.min_by_key(|face| face.distance(FaceStyle::REGULAR));
        return regular.ok_or("it is not installed")?.data().cloned().map_err(String::clone);
    }
    let with_link_name = |reason: String| {
        link::display_name(target).map_or(reason.clone(), |name| format!("{name}: {reason}"))
    };
    let bytes = link::read(target, folder).map_err(with_link_name)?.bytes;
    let font = match bytes.first_chunk() {
        Some(b"wOFF") => wuff::decompress_woff1(&bytes).ok(),
        Some(b"wOF2") => wuff::decompress_woff2(&bytes).ok(),
        _ => Some(bytes),
    };
    let is_valid =
        |font: &Vec<u8>| skrifa::FontRef::from_index(font, 0).is_ok_and(|font| font.charmap().has_map());
    let font = font
        .filter(is_valid)
        .ok_or_else(|| with_link_name("it is damaged, or not TTF, OTF, WOFF or WOFF2".to_owned()))?;
    Ok(FontData::new(font, 0))
}
