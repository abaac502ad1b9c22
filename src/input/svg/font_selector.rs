//! Chooses a font face for each piece of text in an SVG, and adds a note when it is not the requested one.

use super::css_syntax;
use super::diagnostics::{SvgDiagnostics, excerpt};
use super::font_face::{FONT_DATABASE, FaceStyle, FontFace, INSTALLED_FACES};
use super::style_sheet::StyleSheet;
use resvg::usvg::{Font, FontData, FontKey, FontResolver, FontStyle, fontdb};
use std::collections::HashSet;
use std::path::Path;
use std::sync::Mutex;

/// A generic CSS font family (sans-serif, serif or monospace), and the real fonts that can serve as it.
struct GenericFamily {
    /// The CSS keywords that ask for this generic family.
    keywords: &'static [&'static str],
    /// A missing font with one of these words in its name is replaced by this generic family.
    name_hints: &'static [&'static str],
    /// Real families, best first. The first ones have the same glyph widths as the default of most browsers.
    families: &'static [&'static str],
    /// The key for the system's own choice, which is tried after `families`.
    configured: fontdb::Family<'static>,
    /// The last resort: the index of an embedded font among the installed faces.
    embedded_index: usize,
}

const MONOSPACE: GenericFamily = GenericFamily {
    keywords: &["monospace", "ui-monospace"],
    name_hints: &["mono", "code", "courier", "consol", "menlo", "monaco", "cascadia"],
    families: &["Courier New", "Liberation Mono", "Cousine", "Menlo", "Noto Sans Mono", "DejaVu Sans Mono"],
    configured: fontdb::Family::Monospace,
    embedded_index: 1,
};
const SANS: GenericFamily = GenericFamily {
    keywords: &[
        "sans-serif",
        "sans",
        "system-ui",
        "ui-sans-serif",
        "ui-rounded",
        "-apple-system",
        "cursive",
        "fantasy",
    ],
    name_hints: &["sans"],
    families: &["Arial", "Liberation Sans", "Arimo", "Helvetica", "Noto Sans", "Roboto", "DejaVu Sans"],
    configured: fontdb::Family::SansSerif,
    embedded_index: 0,
};
const SERIF: GenericFamily = GenericFamily {
    keywords: &["serif", "ui-serif"],
    name_hints: &["serif", "times", "georgia", "garamond", "cambria", "minion", "playfair", "merriweather"],
    families: &["Times New Roman", "Liberation Serif", "Tinos", "Times", "Noto Serif", "DejaVu Serif"],
    configured: fontdb::Family::Serif,
    embedded_index: 0,
};
const GENERIC_FAMILIES: [&GenericFamily; 3] = [&MONOSPACE, &SANS, &SERIF];

/// Answers resvg's requests for fonts, for one SVG.
///
/// A face is identified by a key: its index in the list of the declared faces followed by the installed ones.
pub struct FontSelector {
    /// The faces from the SVG's `@font-face` rules.
    declared: Vec<FontFace>,
    diagnostics: SvgDiagnostics,
    /// The fallbacks that already have a note: the key of a face, and the family that supplied a missing glyph.
    reported_fallbacks: Mutex<HashSet<(usize, String)>>,
}

impl FontSelector {
    pub fn new(sheet: &StyleSheet, folder: &Path, diagnostics: &SvgDiagnostics) -> Self {
        // If two rules match equally well, the later one wins.
        let declared =
            sheet.font_faces.iter().rev().filter_map(|rule| FontFace::declared(rule, folder)).collect();
        Self { declared, diagnostics: diagnostics.clone(), reported_fallbacks: Mutex::default() }
    }

    /// Whether the font that is chosen for a `font-family` value has no bold face.
    pub fn lacks_bold(&self, families: &str) -> bool {
        !self.face_for(families, FaceStyle::BOLD).can_be_bold()
    }

    /// The name of the font that is chosen for a `font-family` value, if it has no small capitals.
    pub fn font_without_small_caps(&self, families: &str) -> Option<&str> {
        let face = self.face_for(families, FaceStyle::REGULAR);
        if face.has_small_caps() { None } else { Some(face.family()) }
    }

    fn face_for(&self, families: &str, style: FaceStyle) -> &FontFace {
        let families: Vec<_> =
            css_syntax::split(families, b',').into_iter().map(css_syntax::unquote).collect();
        self.face(self.choose_face(&families, style).0)
    }

    fn face(&self, key: usize) -> &FontFace {
        self.declared.get(key).unwrap_or_else(|| &INSTALLED_FACES[key - self.declared.len()])
    }

    fn installed_keys(&self) -> std::ops::Range<usize> {
        self.declared.len()..self.declared.len() + INSTALLED_FACES.len()
    }

    /// Sorts faces by how well they match `style`, best first.
    fn nearest_first(&self, keys: impl Iterator<Item = usize>, style: FaceStyle) -> Vec<usize> {
        let mut keys: Vec<_> = keys.collect();
        keys.sort_by_key(|&key| self.face(key).distance(style));
        keys
    }

    /// Returns the usable faces of a family, best match first. Declared faces hide installed ones of the same name.
    fn family_faces(&self, name: &str, style: FaceStyle) -> Vec<usize> {
        let is_usable = |&key: &usize| self.face(key).has_name(name) && self.face(key).data().is_ok();
        let declared = self.nearest_first((0..self.declared.len()).filter(is_usable), style);
        if !declared.is_empty() {
            return declared;
        }
        match GENERIC_FAMILIES
            .iter()
            .find(|generic| generic.keywords.contains(&name.to_ascii_lowercase().as_str()))
        {
            Some(generic) => self.generic_family_faces(generic, style),
            None => self.installed_family_faces(name, style),
        }
    }

    fn installed_family_faces(&self, name: &str, style: FaceStyle) -> Vec<usize> {
        self.nearest_first(self.installed_keys().filter(|&key| self.face(key).has_name(name)), style)
    }

    /// Returns the faces of the best available font for a generic family, best match first. There is at least one.
    fn generic_family_faces(&self, generic: &GenericFamily, style: FaceStyle) -> Vec<usize> {
        let names = generic.families.iter().copied().chain([FONT_DATABASE.family_name(&generic.configured)]);
        let found =
            names.map(|name| self.installed_family_faces(name, style)).find(|faces| !faces.is_empty());
        found.unwrap_or(vec![self.declared.len() + generic.embedded_index])
    }

    /// Returns the key of the face to use, and how many of `families` were missing before its family.
    fn choose_face(&self, families: &[&str], style: FaceStyle) -> (usize, usize) {
        for (missing, name) in families.iter().enumerate() {
            if let Some(&key) = self.family_faces(name, style).first() {
                return (key, missing);
            }
        }
        let wanted = families.first().copied().unwrap_or_default().to_ascii_lowercase();
        let kind = GENERIC_FAMILIES
            .into_iter()
            .find(|kind| kind.name_hints.iter().any(|hint| wanted.contains(hint)));
        // Illustrator gives the weight only in the name, as in `Inter-Bold`.
        let style = if wanted.contains("bold") { FaceStyle { weight: 700, ..style } } else { style };
        (self.generic_family_faces(kind.unwrap_or(&SANS), style)[0], families.len())
    }
}

/// Extracts the family names and the style from one of resvg's font requests.
fn requested_families_and_style(font: &Font) -> (Vec<String>, FaceStyle) {
    let families =
        font.families().iter().map(|family| css_syntax::unquote(&family.to_string()).to_owned()).collect();
    let width = fontdb::Stretch::from(font.stretch()).to_number();
    (families, FaceStyle { weight: font.weight(), is_slanted: font.style() != FontStyle::Normal, width })
}

impl FontResolver for FontSelector {
    fn select_font(&self, font: &Font) -> Option<FontKey> {
        let (families, style) = requested_families_and_style(font);
        let (key, absent) = self.choose_face(&families.iter().map(String::as_str).collect::<Vec<_>>(), style);
        let face = self.face(key);
        let used = excerpt(face.family());
        for name in &families[..absent] {
            let failure =
                self.declared.iter().find(|face| face.has_name(name)).and_then(|face| face.data().err());
            let why =
                failure.map_or("is not installed".to_owned(), |reason| format!("is not loaded ({reason})"));
            self.diagnostics.note(format!("the font {} {why}; its text is drawn in {used}", excerpt(name)));
        }
        let is_nearer =
            |other: &&FontFace| other.has_name(face.family()) && other.distance(style) < face.distance(style);
        if let Some(reason) = self.declared.iter().filter(is_nearer).find_map(|other| other.data().err()) {
            self.diagnostics
                .note(format!("a face of the font {used} is not loaded ({reason}); another is drawn"));
        }
        if style.weight >= 600 && !face.can_be_bold() {
            self.diagnostics.note(format!("the font {used} has no bold here; its bold text is imitated"));
        }
        if style.is_slanted && !face.can_slant() {
            self.diagnostics.note(format!("the font {used} has no italic here; its italic text is upright"));
        }
        Some(FontKey(key as u64))
    }

    fn select_fallback(&self, character: char, font: &Font, used: &[FontKey]) -> Option<FontKey> {
        let (families, style) = requested_families_and_style(font);
        let listed = families
            .iter()
            .map(String::as_str)
            .chain(["sans-serif"])
            .flat_map(|name| self.family_faces(name, style));
        let others = std::iter::once_with(|| self.nearest_first(self.installed_keys(), style)).flatten();
        let key = listed
            .chain(others)
            .find(|&key| !used.contains(&FontKey(key as u64)) && self.face(key).has_glyph(character))?;
        let first = used.first()?.0 as usize;
        let wanted = self.face(first).family();
        let found = self.face(key).family();
        // resvg draws the whole run of text in the fallback face if it can, so more than one glyph changes.
        if wanted != found
            && self
                .reported_fallbacks
                .lock()
                .is_ok_and(|mut reported| reported.insert((first, found.to_owned())))
        {
            let wanted = excerpt(wanted);
            let found = excerpt(found);
            let code = character as u32;
            self.diagnostics.note(format!(
                "the font {wanted} has no {character} (U+{code:04X}); text with it is drawn in {found}"
            ));
        }
        Some(FontKey(key as u64))
    }

    fn load(&self, key: FontKey) -> Option<FontData> {
        self.face(key.0 as usize).data().ok().cloned()
    }
}
