//! Chooses a face for each piece of text, and says when it is not the one that was asked for.

use super::css;
use super::faces::{DATABASE, Face, INSTALLED, Style};
use super::remarks::{Remarks, excerpt};
use super::sheet::Sheet;
use resvg::usvg::{Font, FontData, FontKey, FontResolver, FontStyle, fontdb};
use std::collections::HashSet;
use std::path::Path;
use std::sync::Mutex;

struct Generic {
    /// CSS's words for it.
    keywords: &'static [&'static str],
    /// An absent family with one of these in its name is of this kind.
    hints: &'static [&'static str],
    /// Best first. Those at the start share the widths of what browsers take.
    families: &'static [&'static str],
    configured: fontdb::Family<'static>,
    /// Its place among the installed faces.
    built_in: usize,
}

const MONOSPACE: Generic = Generic {
    keywords: &["monospace", "ui-monospace"],
    hints: &["mono", "code", "courier", "consol", "menlo", "monaco", "cascadia"],
    families: &["Courier New", "Liberation Mono", "Cousine", "Menlo", "Noto Sans Mono", "DejaVu Sans Mono"],
    configured: fontdb::Family::Monospace,
    built_in: 1,
};
const SANS: Generic = Generic {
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
    hints: &["sans"],
    families: &["Arial", "Liberation Sans", "Arimo", "Helvetica", "Noto Sans", "Roboto", "DejaVu Sans"],
    configured: fontdb::Family::SansSerif,
    built_in: 0,
};
const SERIF: Generic = Generic {
    keywords: &["serif", "ui-serif"],
    hints: &["serif", "times", "georgia", "garamond", "cambria", "minion", "playfair", "merriweather"],
    families: &["Times New Roman", "Liberation Serif", "Tinos", "Times", "Noto Serif", "DejaVu Serif"],
    configured: fontdb::Family::Serif,
    built_in: 0,
};
const GENERICS: [&Generic; 3] = [&MONOSPACE, &SANS, &SERIF];

/// A face's key is its place among the declared faces, followed by the installed ones.
pub struct Fonts {
    declared: Vec<Face>,
    remarks: Remarks,
    /// Pairs of a face and a family that has filled its gaps.
    gaps_told: Mutex<HashSet<(usize, String)>>,
}

impl Fonts {
    pub fn new(sheet: &Sheet, folder: &Path, remarks: &Remarks) -> Self {
        // Of two equal rules, the later one counts.
        let declared =
            sheet.font_faces.iter().rev().filter_map(|rule| Face::declared(rule, folder)).collect();
        Self { declared, remarks: remarks.clone(), gaps_told: Mutex::default() }
    }

    /// `families` is the value of a `font-family`.
    pub fn lacks_bold(&self, families: &str) -> bool {
        let families: Vec<_> = css::split(families, b',').into_iter().map(css::unquote).collect();
        !self.face(self.choose(&families, Style::BOLD).0).can_be_bold()
    }

    fn face(&self, key: usize) -> &Face {
        self.declared.get(key).unwrap_or_else(|| &INSTALLED[key - self.declared.len()])
    }

    fn installed(&self) -> std::ops::Range<usize> {
        self.declared.len()..self.declared.len() + INSTALLED.len()
    }

    fn nearest_first(&self, keys: impl Iterator<Item = usize>, style: Style) -> Vec<usize> {
        let mut keys: Vec<_> = keys.collect();
        keys.sort_by_key(|&key| self.face(key).distance(style));
        keys
    }

    /// The faces of a family, nearest first. The system's are not listed unless the drawing brings none.
    fn family(&self, name: &str, style: Style) -> Vec<usize> {
        let is_usable = |&key: &usize| self.face(key).is_called(name) && self.face(key).data().is_ok();
        let declared = self.nearest_first((0..self.declared.len()).filter(is_usable), style);
        match GENERICS.iter().find(|generic| generic.keywords.contains(&name.to_ascii_lowercase().as_str())) {
            _ if !declared.is_empty() => declared,
            Some(generic) => self.generic(generic, style),
            None => self.installed_family(name, style),
        }
    }

    fn installed_family(&self, name: &str, style: Style) -> Vec<usize> {
        self.nearest_first(self.installed().filter(|&key| self.face(key).is_called(name)), style)
    }

    /// Never empty.
    fn generic(&self, generic: &Generic, style: Style) -> Vec<usize> {
        let names = generic.families.iter().copied().chain([DATABASE.family_name(&generic.configured)]);
        let found = names.map(|name| self.installed_family(name, style)).find(|faces| !faces.is_empty());
        found.unwrap_or(vec![self.declared.len() + generic.built_in])
    }

    /// Gives a face, and how many of `families` were absent before it.
    fn choose(&self, families: &[&str], style: Style) -> (usize, usize) {
        let first = |(absent, name): (usize, &&str)| Some((*self.family(name, style).first()?, absent));
        families.iter().enumerate().find_map(first).unwrap_or_else(|| {
            let wanted = families.first().copied().unwrap_or_default().to_ascii_lowercase();
            let kind = GENERICS.into_iter().find(|kind| kind.hints.iter().any(|hint| wanted.contains(hint)));
            // A name such as `Inter-Bold` is all that Illustrator says of the weight.
            let style = if wanted.contains("bold") { Style { weight: 700, ..style } } else { style };
            (self.generic(kind.unwrap_or(&SANS), style)[0], families.len())
        })
    }
}

fn request(font: &Font) -> (Vec<String>, Style) {
    let families =
        font.families().iter().map(|family| css::unquote(&family.to_string()).to_owned()).collect();
    let width = fontdb::Stretch::from(font.stretch()).to_number();
    (families, Style { weight: font.weight(), is_slanted: font.style() != FontStyle::Normal, width })
}

impl FontResolver for Fonts {
    fn select_font(&self, font: &Font) -> Option<FontKey> {
        let (families, style) = request(font);
        let (key, absent) = self.choose(&families.iter().map(String::as_str).collect::<Vec<_>>(), style);
        let (face, used) = (self.face(key), excerpt(self.face(key).family()));
        for name in &families[..absent] {
            let failure =
                self.declared.iter().find(|face| face.is_called(name)).and_then(|face| face.data().err());
            let why =
                failure.map_or("is not installed".to_owned(), |reason| format!("is not loaded ({reason})"));
            self.remarks.say(format!("the font {} {why}; its text is drawn in {used}", excerpt(name)));
        }
        let is_nearer =
            |other: &&Face| other.is_called(face.family()) && other.distance(style) < face.distance(style);
        if let Some(reason) = self.declared.iter().filter(is_nearer).find_map(|other| other.data().err()) {
            self.remarks.say(format!("a face of the font {used} is not loaded ({reason}); another is drawn"));
        }
        if style.weight >= 600 && !face.can_be_bold() {
            self.remarks.say(format!("the font {used} has no bold here; its bold text is imitated"));
        }
        if style.is_slanted && !face.can_slant() {
            self.remarks.say(format!("the font {used} has no italic here; its italic text is upright"));
        }
        Some(FontKey(key as u64))
    }

    fn select_fallback(&self, character: char, font: &Font, used: &[FontKey]) -> Option<FontKey> {
        let (families, style) = request(font);
        let listed = families
            .iter()
            .map(String::as_str)
            .chain(["sans-serif"])
            .flat_map(|name| self.family(name, style));
        let others = std::iter::once_with(|| self.nearest_first(self.installed(), style)).flatten();
        let key = listed
            .chain(others)
            .find(|&key| !used.contains(&FontKey(key as u64)) && self.face(key).has_glyph(character))?;
        let first = used.first()?.0 as usize;
        let (wanted, found) = (self.face(first).family(), self.face(key).family());
        // resvg moves the whole run to the new face if it can, so this is more than one glyph.
        if wanted != found
            && self.gaps_told.lock().is_ok_and(|mut told| told.insert((first, found.to_owned())))
        {
            let (wanted, found, code) = (excerpt(wanted), excerpt(found), character as u32);
            self.remarks.say(format!(
                "the font {wanted} has no {character} (U+{code:04X}); text with it is drawn in {found}"
            ));
        }
        Some(FontKey(key as u64))
    }

    fn load(&self, key: FontKey) -> Option<FontData> {
        self.face(key.0 as usize).data().ok().cloned()
    }
}
