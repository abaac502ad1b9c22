//! Reads a panel's specifications from its datasheet, as a PDF or as text.
//!
//! A missed value costs little, but a wrong one misleads. So whatever is ambiguous is left out, with a warning.
//!
//! `pdf` gives each page's words. `page_layout` and `text_layout` group words into lines of cells, in which `table`
//! and `field` find rows. `size`, `general`, `optics`, `response`, `angles` and `timing` read those, by the words
//! in `labels`.

mod angles;
mod columns;
mod field;
mod general;
mod labels;
mod line;
mod optics;
mod page;
mod page_layout;
#[cfg_attr(not(feature = "pdf"), path = "no_pdf.rs")]
mod pdf;
mod pictures;
mod quote;
mod rating;
mod reading;
mod refusal;
mod response;
mod sheet;
mod size;
mod table;
mod text_layout;
mod timing;
mod tokens;

use super::partial_spec::PartialSpec;
use crate::support::limits;
use labels::FieldKind;
use sheet::Datasheet;

/// A PDF's signature may come after this many other bytes.
const MAX_BYTES_BEFORE_SIGNATURE: usize = 1024;
const TYPE_IT_IN: &str =
    "type its values into a panel file, starting with a line such as resolution = [800, 480]";

pub fn is_pdf(bytes: &[u8]) -> bool {
    bytes.windows(5).take(MAX_BYTES_BEFORE_SIGNATURE).enumerate().any(|(at, window)| {
        window == b"%PDF-" && (at == 0 || !bytes[at - 1].is_ascii_graphic() && bytes[at - 1] != b' ')
    })
}

/// Reads the panel that a PDF describes. The error says what the PDF is instead.
pub fn read_pdf(bytes: &[u8]) -> Result<PartialSpec, String> {
    let pages = pdf::read_pages(bytes)?;
    if pages.iter().map(|page| page.words.len()).sum::<usize>() > limits::MAX_DATASHEET_WORDS {
        return Err(format!(
            "this PDF has more than {} words, so it is no panel's datasheet",
            limits::MAX_DATASHEET_WORDS
        ));
    }
    let lines = (1..).zip(&pages).flat_map(|(number, page)| page_layout::lines(page, number));
    let sheet = Datasheet::new(lines.collect());
    let Some(mut spec) = read_values(&sheet)? else {
        let pictured = pictures::pictured_tables(&sheet.lines, &pages, &PartialSpec::default());
        return Err(match pictured.first() {
            _ if pictures::is_scan(&pages) => {
                let pages = if pages.len() == 1 {
                    "page 1".to_owned()
                } else {
                    format!("pages 1 to {}", pages.len())
                };
                format!("this PDF is a scan, with pictures instead of text on {pages}; {TYPE_IT_IN}")
            }
            _ if pictures::has_unreadable_fonts(&pages) => {
                format!(
                    "this PDF's fonts do not say which characters they draw, so its text cannot be read; {TYPE_IT_IN}"
                )
            }
            Some((table, page)) => {
                format!("no resolution was found, and the {table} on page {page} is a picture; {TYPE_IT_IN}")
            }
            None => format!(
                "no panel's resolution and size were found in this PDF; if it is a datasheet, {TYPE_IT_IN}"
            ),
        });
    };
    for (table, page) in pictures::pictured_tables(&sheet.lines, &pages, &spec) {
        spec.warn(format!("the {table} on page {page} is a picture, so its values must be typed in"));
        spec.pictured_pages.push(page);
    }
    Ok(spec)
}

/// Reads the panel that a datasheet's text describes. It gives `None` for any other text.
pub fn read_text(text: &str) -> Option<Result<PartialSpec, String>> {
    if text.split_whitespace().count() > limits::MAX_DATASHEET_WORDS {
        return None;
    }
    let sheet = Datasheet::new(text_layout::lines(text));
    sheet.fields(FieldKind::Resolution).chain(sheet.fields(FieldKind::ActiveArea)).next()?;
    read_values(&sheet).transpose()
}

/// The values of a panel, or `None` if the sheet does not describe one.
fn read_values(sheet: &Datasheet) -> Result<Option<PartialSpec>, String> {
    if let Some(refusal) = refusal::other_kind(sheet) {
        return Err(refusal);
    }
    let mut spec = PartialSpec::default();
    spec.read_from = Some("datasheet");
    optics::read(sheet, &mut spec);
    if !refusal::has_physical_size(sheet) && !spec.has("contrast") {
        return Ok(None);
    }
    let Some(resolution) = size::read_resolution(sheet, &mut spec)? else { return Ok(None) };
    size::read_pitch(sheet, resolution, &mut spec);
    general::read(sheet, &mut spec);
    response::read(sheet, &mut spec);
    angles::read(sheet, &mut spec);
    timing::read(sheet, resolution, &mut spec);
    Ok(Some(spec))
}
