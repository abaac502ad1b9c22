//! Recognises the documents that are not the datasheet of one colour TFT panel, and says what each is.

use super::labels::{FieldKind, Phrases};
use super::line::Line;
use super::sheet::Datasheet;
use super::size;
use std::collections::BTreeSet;

const BACKLIGHT: Phrases = &["backlight", "back light", "back - light", "blu", "背光"];
const COLOR: Phrases = &[
    "262 k",
    "262144",
    "65 k",
    "65536",
    "16.7 m",
    "16.2 m",
    "16777216",
    "rgb x",
    "x rgb",
    "( rgb )",
    "chromaticity",
    "full color",
    "r g b",
];

/// A kind of display that is not emulated.
struct OtherDisplay {
    name: &'static str,
    /// The sheet is of this kind if more lines have one of these words...
    words: Phrases,
    /// ...than one of these, which a TFT panel's sheet has.
    words_against: Phrases,
}

#[rustfmt::skip]
const OTHER_DISPLAYS: &[OtherDisplay] = &[
    OtherDisplay { name: "an OLED module", words: &["oled", "amoled", "pmoled", "oel"], words_against: BACKLIGHT },
    OtherDisplay {
        name: "an e-paper module",
        words: &["e - paper", "epaper", "e paper", "e - ink", "e ink", "epd", "electrophoretic", "电子纸"],
        words_against: BACKLIGHT,
    },
    OtherDisplay {
        name: "a monochrome module",
        words: &["stn", "fstn", "ffstn", "monochrome", "mono", "yellow - green", "character lcd", "memory lcd", "duty bias", "characters x", "cgram", "pixel memory"],
        words_against: COLOR,
    },
];
#[rustfmt::skip]
const DRIVER_IC: Phrases = &[
    "single chip", "single - chip", "pad coordinates", "pad arrangement", "pad location", "bump", "chip size",
    "source driver", "gate driver", "system - on - chip", "die size",
];
/// A document with this many different resolutions is a catalogue.
const MIN_PANELS_IN_CATALOGUE: usize = 3;
/// A document with this many rows of optical values is about one panel.
const MIN_OPTICAL_ROWS: usize = 2;

fn count(sheet: &Datasheet, is_counted: impl Fn(&Line) -> bool) -> usize {
    sheet.lines.iter().filter(|line| is_counted(line)).count()
}

/// Whether the sheet gives a panel's physical size. A driver IC's sheet has a resolution and a timing too.
pub fn has_physical_size(sheet: &Datasheet) -> bool {
    !size::active_areas(sheet).is_empty()
        || !size::pitches(sheet).is_empty()
        || size::diagonal(sheet).is_some()
}

fn is_catalogue(sheet: &Datasheet) -> bool {
    let labelled = sheet.fields(FieldKind::Resolution).filter_map(|field| size::resolution_in(&field.value));
    let mut resolutions: BTreeSet<[usize; 2]> = labelled.collect();
    if (!has_physical_size(sheet) || resolutions.is_empty())
        && sheet.optical_rows().count() < MIN_OPTICAL_ROWS
    {
        // A selection table has a row or a column for each panel.
        let cells = sheet.lines.iter().flat_map(|line| &line.cells).filter(|cell| cell.text.len() < 24);
        resolutions.extend(cells.filter_map(|cell| size::resolution_in(&cell.tokens)));
    }
    resolutions.len() >= MIN_PANELS_IN_CATALOGUE
}

/// A schematic is mostly the names of parts and nets, such as `R12` and `GND`.
fn is_schematic(sheet: &Datasheet) -> bool {
    let is_part = |word: &str| {
        word.strip_prefix(['R', 'C', 'U']).is_some_and(|number| number.parse::<u16>().is_ok())
            || word == "GND"
    };
    let words = sheet.lines.iter().flat_map(Line::words);
    let part_count = words.clone().filter(|(_, word)| is_part(&word.text)).count();
    part_count >= 8 && part_count * 25 > words.count()
}

/// What the document is, if it is known not to describe one colour TFT panel.
pub fn other_kind(sheet: &Datasheet) -> Option<String> {
    let has_size = has_physical_size(sheet);
    if !has_size && is_schematic(sheet) {
        return Some("this is a schematic, not a panel's datasheet".to_owned());
    }
    if !has_size && count(sheet, |line| line.tokens.has_any(DRIVER_IC)) >= 2 {
        return Some(
            "this is a driver IC's datasheet, which gives no optics; use that of the panel that it drives"
                .to_owned(),
        );
    }
    if is_catalogue(sheet) {
        return Some("this is a catalogue of several panels; use the datasheet of one of them".to_owned());
    }
    let is_this_kind = |kind: &&OtherDisplay| {
        // A reseller's banner lists all kinds of display on each page.
        let lines_for =
            count(sheet, |line| line.tokens.has_any(kind.words) && !line.tokens.has_any(&["pdp", "tft"]));
        sheet.general_fields(FieldKind::Mode).any(|field| field.value.has_any(kind.words))
            || lines_for > count(sheet, |line| line.tokens.has_any(kind.words_against))
    };
    let kind = OTHER_DISPLAYS.iter().find(is_this_kind)?;
    Some(format!("this is the datasheet of {}, and only colour TFT LCDs are emulated", kind.name))
}
