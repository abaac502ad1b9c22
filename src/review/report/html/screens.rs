//! A section for each screen, the worst first, with its findings boxed in each condition.

use super::boxes::{ConditionView, condition_views};
use super::markup::{definitions, joined_up_to, table};
use super::page::{Page, screen_id};
use super::thumbnails::LoadedScreen;
use crate::review::contrast::FindingKind;
use crate::review::report::summary::{NO_TEXT_FOUND, ScreenResult, counted, verdict};
use crate::review::response::SIDES;
use crate::review::results::{ReadableRange, Subject};
use crate::support::geometry::Size;
use crate::support::text::{escape_markup, format_number};
use std::cmp::Ordering;
use std::collections::{BTreeMap, HashMap};
use std::io;

/// The limits for the pictures of all screens together. The worst screens get theirs first.
const MAX_PICTURES: usize = 300;
const MAX_PICTURE_BYTES: usize = 32 << 20;
const MAX_PICTURES_OF_A_SCREEN: usize = 24;
const MAX_NAMED_CONDITIONS: usize = 10;

/// Writes the screens' sections, and counts the pictures that they may still use.
struct ScreenWriter<'a, 'b> {
    page: &'b mut Page<'a>,
    /// The number of each new finding's row, by the indices of its panel, its screen and the finding itself.
    row_numbers: HashMap<[usize; 3], usize>,
    pictures_per_screen: usize,
    pictures_left: usize,
    bytes_left: usize,
}

/// `ranges` holds, by the panel's index, the readable range of each screen.
pub fn write_screens(
    page: &mut Page,
    ranges: &BTreeMap<usize, Vec<Option<ReadableRange>>>,
) -> io::Result<()> {
    let summary = page.summary;
    let order = worst_screens_first(page);
    writeln!(page.out, "<h2 id=\"screens\">Screens</h2>")?;
    if order.len() > 1 {
        let rows = order.iter().map(|&screen| {
            let cells = summary.panels.iter().map(|panel| status(&panel.screens[screen]));
            std::iter::once(page.screen_link(screen)).chain(cells).collect()
        });
        let overview = table(&page.panel_columns("Screen"), rows);
        writeln!(
            page.out,
            "<section><p class=\"note\">What will be hard to read, the worst first.</p>\n{overview}</section>"
        )?;
    }
    writeln!(
        page.out,
        "<p class=\"note\">A box has the number of its row in the findings. \
         <label><input type=\"checkbox\" id=\"hide-boxes\"> Hide the boxes</label></p>"
    )?;
    let mut writer = ScreenWriter::new(page);
    for screen in order {
        let name = writer.page.screen_name(screen);
        writeln!(writer.page.out, "<section id=\"{}\"><h3>{name}</h3>", screen_id(screen))?;
        for (&panel, ranges) in ranges {
            writer.write_screen(panel, screen, ranges[screen])?;
        }
        writeln!(writer.page.out, "</section>")?;
    }
    Ok(())
}

/// The indices of the screens, ordered by their new findings on all panels. Those without text follow, and then
/// those that need no attention.
fn worst_screens_first(page: &Page) -> Vec<usize> {
    let rank = |screen: usize| {
        let results = || page.summary.panels.iter().map(move |panel| &panel.screens[screen]);
        // A washed-out condition concerns all screens alike, so it does not rank them.
        let [text, graphics] = [Subject::Text, Subject::Graphic].map(|subject| {
            let findings = results().flat_map(ScreenResult::new_findings);
            findings
                .filter(|finding| finding.subject == subject)
                .map(|finding| finding.severity)
                .fold(0.0, f64::max)
        });
        (text, graphics, results().any(|result| !result.has_text()))
    };
    let mut ranked: Vec<_> = (0..page.summary.input_count()).map(|screen| (rank(screen), screen)).collect();
    ranked.sort_by(|a, b| b.0.partial_cmp(&a.0).unwrap_or(Ordering::Equal));
    ranked.into_iter().map(|(_, screen)| screen).collect()
}

/// The result of a screen in a few words.
fn status(result: &ScreenResult) -> String {
    let counts = [Subject::Screen, Subject::Text, Subject::Graphic].map(|subject| result.new_places(subject));
    let [washed_out, text, graphics] = counts;
    let labels = counted(result.review.labels.len(), "label");
    let (known, faint) = (result.known_places(), result.faint_by_design_count());
    let parts = [
        (washed_out > 0, "poor", "washed out".to_owned()),
        (text > 0, "poor", format!("{text} of {labels}")),
        (graphics > 0, "poor", counted(graphics, "graphic")),
        (counts == [0; 3] && known == 0 && result.has_text(), "good", "no findings".to_owned()),
        (!result.has_text(), "fair", "no text was found".to_owned()),
        (known > 0, "note", format!("{known} known")),
        (faint > 0, "note", format!("{faint} faint by design")),
    ];
    let parts = parts.into_iter().filter(|(applies, ..)| *applies);
    parts
        .map(|(_, class, words)| format!("<span class=\"{class}\">{words}</span>"))
        .collect::<Vec<_>>()
        .join(", ")
}

/// The size of a screen's smallest text, and how far the screen stays readable.
fn facts(result: &ScreenResult, range: Option<ReadableRange>) -> String {
    let Some(size) = result.smallest_text else {
        return format!("<p class=\"warning\">On this screen {NO_TEXT_FOUND}.</p>\n");
    };
    // The distance is rounded down, so that it is safe to rely on.
    let smallest_text = format!(
        "{} mm ({}), which subtends 16 arc minutes up to {} mm away",
        format_number(size.height_mm, 2),
        counted(size.height_px, "pixel"),
        size.max_distance_mm.floor()
    );
    let range = range.map_or("no: it has findings even head-on in the dark".to_owned(), |range| {
        let sides =
            SIDES.iter().zip(range.angles_deg).map(|((side, _), degrees)| format!("{degrees}° {side}"));
        let has_small_text = result.review.findings.iter().any(|finding| finding.kind == FindingKind::Small);
        let exception = match (result.faint_by_design_count() > 0, has_small_text) {
            (true, true) => ", except for the text that is faint by design or too small",
            (true, false) => ", except for the text that is faint by design",
            (false, true) => ", except for the text that is too small",
            (false, false) => "",
        };
        let sides = sides.collect::<Vec<_>>().join(", ");
        format!("up to {sides}, and head-on up to {} lux{exception}", range.ambient_lux)
    });
    definitions(&[("Smallest text", smallest_text), ("Stays readable", range)])
}

impl<'a, 'b> ScreenWriter<'a, 'b> {
    fn new(page: &'b mut Page<'a>) -> Self {
        let mut row_numbers = HashMap::new();
        for (panel, groups) in page.groups.iter().enumerate() {
            for (number, group) in (1..).zip(groups) {
                row_numbers
                    .extend(group.members.iter().map(|&(screen, index)| ([panel, screen, index], number)));
            }
        }
        let screens = page.summary.input_count() * page.summary.panels.len();
        let pictures_per_screen = (MAX_PICTURES / screens).clamp(1, MAX_PICTURES_OF_A_SCREEN);
        Self {
            page,
            row_numbers,
            pictures_per_screen,
            pictures_left: MAX_PICTURES,
            bytes_left: MAX_PICTURE_BYTES,
        }
    }

    fn write_screen(&mut self, panel: usize, screen: usize, range: Option<ReadableRange>) -> io::Result<()> {
        let result = &self.page.summary.panels[panel].screens[screen];
        if self.page.compares_panels() {
            let name = self.page.panel_name(panel);
            writeln!(self.page.out, "<h4 class=\"panel\">{name}</h4>")?;
        }
        let verdict = escape_markup(&verdict(std::slice::from_ref(result)));
        write!(self.page.out, "<p>{verdict}</p>\n{}", facts(result, range))?;

        let row_number = |index| self.row_numbers.get(&[panel, screen, index]).copied();
        let views = condition_views(&result.review.findings, self.page.summary.conditions.len(), row_number);
        let (with_new_findings, others) =
            views.split_at(views.partition_point(ConditionView::has_new_findings));
        let has_pictures = self.pictures_left > 0 && self.bytes_left > 0;
        let loaded = has_pictures.then(|| self.page.thumbnails.load(panel, screen)).transpose()?;
        self.write_views(panel, loaded.as_ref(), with_new_findings, self.pictures_per_screen)?;
        if !others.is_empty() {
            let new = if others[0].findings.is_empty() { "" } else { "new " };
            let conditions = counted(others.len(), "condition");
            writeln!(self.page.out, "<details><summary>{conditions} without {new}findings</summary>")?;
            let limit = self.pictures_per_screen.saturating_sub(with_new_findings.len());
            self.write_views(panel, loaded.as_ref(), others, limit)?;
            writeln!(self.page.out, "</details>")?;
        }
        Ok(())
    }

    /// Writes pictures of up to `limit` views, and names the rest.
    fn write_views(
        &mut self,
        panel: usize,
        screen: Option<&LoadedScreen>,
        mut views: &[ConditionView],
        limit: usize,
    ) -> io::Result<()> {
        let conditions = &self.page.summary.conditions;
        let count = views.len().min(limit).min(self.pictures_left);
        if let Some(screen) = screen.filter(|_| count > 0) {
            let size = screen.screenshot.size;
            let Size { width, height } = size;
            writeln!(self.page.out, "<div class=\"views\" style=\"--width:{width};--height:{height}\">")?;
            for view in &views[..count] {
                let condition = conditions[view.condition].to_string();
                let image = self.page.thumbnails.whole_screen(screen, view.condition)?.image(&condition);
                self.bytes_left = self.bytes_left.saturating_sub(image.len());
                let boxes = view.boxes(panel, size);
                writeln!(
                    self.page.out,
                    "<figure><div class=\"screen\">{image}{boxes}</div>\
                     <figcaption><b>{condition}</b>: {}</figcaption></figure>",
                    view.caption()
                )?;
            }
            writeln!(self.page.out, "</div>")?;
            self.pictures_left -= count;
            views = &views[count..];
        }
        if views.is_empty() {
            return Ok(());
        }
        let names = views.iter().map(|view| format!("{}: {}", conditions[view.condition], view.caption()));
        let names = joined_up_to(MAX_NAMED_CONDITIONS, "; ", names);
        writeln!(self.page.out, "<p class=\"note\">Not pictured, to keep this page small: {names}.</p>")
    }
}
