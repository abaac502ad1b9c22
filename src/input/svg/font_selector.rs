//! Chooses a face for each piece of text, and says when it is not the one that was asked for.

use super::css_syntax;
use super::diagnostics::{SvgDiagnostics, excerpt};
use super::font_face::{FONT_DATABASE, FaceStyle, FontFace, INSTALLED_FACES};
use super::style_sheet::StyleSheet;
use resvg::usvg::{Font, FontData, FontKey, FontResolver, FontStyle, fontdb};
use std::collections::HashSet;
use std::path::Path;
use std::sync::Mutex;

struct GenericFamily {
    /// CSS's words for it.
    keywords: &'static [&'static str],
    /// An absent family with one of these in its name is of this kind.
    name_hints: &'static [&'static str],
    /// Best first. Those at the start share the widths of what browsers take.
    families: &'static [&'static str],
    configured: fontdb::Family<'static>,
    /// Its place among the installed faces.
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

/// A face's key is its place among the declared faces, followed by the installed ones.
pub struct FontSelector {
    declared: Vec<FontFace>,
    diagnostics: SvgDiagnostics,
    /// Pairs of a face and a family that has filled its gaps.
    reported_fallbacks: Mutex<HashSet<(usize, String)>>,
}

impl FontSelector {
    pub fn new(sheet: &StyleSheet, folder: &Path, diagnostics: &SvgDiagnostics) -> Self {
        // Of two equal rules, the later one counts.
        let declared =
            sheet.font_faces.iter().rev().filter_map(|rule| FontFace::declared(rule, folder)).collect();
        Self { declared, diagnostics: diagnostics.clone(), reported_fallbacks: Mutex::default() }
    }

    /// `families` is the value of a `font-family`.
    pub fn lacks_bold(&self, families: &str) -> bool {
        let families: Vec<_> =
            css_syntax::split(families, b',').into_iter().map(css_syntax::unquote).collect();
        !self.face(self.choose_face(&families, FaceStyle::BOLD).0).can_be_bold()
    }

    fn face(&self, key: usize) -> &FontFace {
        self.declared.get(key).unwrap_or_else(|| &INSTALLED_FACES[key - self.declared.len()])
    }

    fn installed_keys(&self) -> std::ops::Range<usize> {
        self.declared.len()..self.declared.len() + INSTALLED_FACES.len()
    }

    fn nearest_first(&self, keys: impl Iterator<Item = usize>, style: FaceStyle) -> Vec<usize> {
        let mut keys: Vec<_> = keys.collect();
        keys.sort_by_key(|&key| self.face(key).distance(style));
        keys
    }

    /// The faces of a family, nearest first. The system's are not listed unless the drawing brings none.
    fn family_faces(&self, name: &str, style: FaceStyle) -> Vec<usize> {
        let is_usable = |&key: &usize| self.face(key).has_name(name) && self.face(key).data().is_ok();
        let declared = self.nearest_first((0..self.declared.len()).filter(is_usable), style);
        match GENERIC_FAMILIES
            .iter()
            .find(|generic| generic.keywords.contains(&name.to_ascii_lowercase().as_str()))
        {
            _ if !declared.is_empty() => declared,
            Some(generic) => self.generic_family_faces(generic, style),
            None => self.installed_family_faces(name, style),
        }
    }

    fn installed_family_faces(&self, name: &str, style: FaceStyle) -> Vec<usize> {
        self.nearest_first(self.installed_keys().filter(|&key| self.face(key).has_name(name)), style)
    }

    /// Never empty.
    fn generic_family_faces(&self, generic: &GenericFamily, style: FaceStyle) -> Vec<usize> {
        let names = generic.families.iter().copied().chain([FONT_DATABASE.family_name(&generic.configured)]);
        let found =
            names.map(|name| self.installed_family_faces(name, style)).find(|faces| !faces.is_empty());
        found.unwrap_or(vec![self.declared.len() + generic.embedded_index])
    }

    /// Gives a face, and how many of `families` were absent before it.
    fn choose_face(&self, families: &[&str], style: FaceStyle) -> (usize, usize) {
        let first = |(absent, name): (usize, &&str)| Some((*self.family_faces(name, style).first()?, absent));
        families.iter().enumerate().find_map(first).unwrap_or_else(|| {
            let wanted = families.first().copied().unwrap_or_default().to_ascii_lowercase();
            let kind = GENERIC_FAMILIES
                .into_iter()
                .find(|kind| kind.name_hints.iter().any(|hint| wanted.contains(hint)));
            // A name such as `Inter-Bold` is all that Illustrator says of the weight.
            let style = if wanted.contains("bold") { FaceStyle { weight: 700, ..style } } else { style };
            (self.generic_family_faces(kind.unwrap_or(&SANS), style)[0], families.len())
        })
    }
}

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
        let (face, used) = (self.face(key), excerpt(self.face(key).family()));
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
        let (wanted, found) = (self.face(first).family(), self.face(key).family());
        // resvg moves the whole run to the new face if it can, so this is more than one glyph.
        if wanted != found
            && self
                .reported_fallbacks
                .lock()
                .is_ok_and(|mut reported| reported.insert((first, found.to_owned())))
        {
            let (wanted, found, code) = (excerpt(wanted), excerpt(found), character as u32);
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
