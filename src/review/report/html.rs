//! A review as one page that needs no network. Sections wait in a file until they can be ranked, so memory stays flat.

use super::summary::{ReviewSummary, ScreenResult, counted, ratio_text};
use super::thumbnails::ThumbnailRenderer;
use crate::review::colors::{Rgb, hex};
use crate::review::contrast::FindingKind;
use crate::review::evaluate::{ConditionFinding, Evaluator, PairFindings, ReadableRange};
use crate::review::response::{Condition, SIDES};
use crate::review::screenshot::Screenshot;
use crate::support::error::{Error, Result};
use crate::support::geometry::Size;
use crate::support::text::{escape_markup, one_line};
use std::io::{self, Read, Seek, SeekFrom, Write};
use std::ops::Range;

/// Of each screen's issues, so many get close-ups.
const CLOSE_UPS: usize = 25;

/// An HTML report in the making. `S` is where its sections wait: a temporary file, or a buffer.
pub struct HtmlReport<S> {
    scratch: S,
    /// For each of the summary's entries: where its section is, and how far it stays readable.
    sections: Vec<(Range<u64>, ReadableRange)>,
}

fn text(user_text: &str) -> String {
    escape_markup(&one_line(user_text))
}

fn swatch(color: Rgb) -> String {
    format!("<code><i style=\"background:{0}\"></i>{0}</code>", hex(color))
}

fn readable_range_text(range: ReadableRange) -> String {
    let Some((angles, lux)) = range else { return "Not all is readable even head-on in the dark".to_owned() };
    let sides: Vec<_> =
        SIDES.iter().zip(angles).map(|((side, _), degrees)| format!("{degrees}° {side}")).collect();
    format!("Readable up to {}, and head-on up to {lux} lux", sides.join(", "))
}

fn status(entry: &ScreenResult) -> String {
    match entry.problems.len() {
        0 => "<span class=\"good\">Nothing lost</span>".to_owned(),
        count => format!("<span class=\"bad\">{}</span>", counted(count, "place")),
    }
}

fn severity<'a>(findings: impl IntoIterator<Item = &'a ConditionFinding>) -> f64 {
    findings.into_iter().map(|finding| finding.severity).fold(0.0, f64::max)
}

fn boxes(section: usize, problems: &[(usize, &PairFindings)], size: Size) -> String {
    let one = |&(number, problem): &(usize, &PairFindings)| {
        let area = problem.pair.area.grown(2, size);
        let [[left, top], [width, height]] = [area.origin.to_array(), area.size.to_array()]
            .map(|pair| [0, 1].map(|i| 100.0 * pair[i] as f64 / size.along(i) as f64));
        let class = if top < 7.0 { " class=\"top\"" } else { "" };
        format!(
            "<a href=\"#s{section}-{number}\"{class} style=\"left:{left:.2}%;top:{top:.2}%;width:{width:.2}%;height:{height:.2}%\"><b>{number}</b></a>"
        )
    };
    problems.iter().map(one).collect()
}

fn describe(problem: &PairFindings, conditions: &[Condition]) -> String {
    let (ConditionFinding { kind, contrast, .. }, [foreground, background]) =
        (problem.findings[0], problem.pair.colors.map(swatch));
    let [source, panel] = [contrast.source_ratio(), contrast.panel_ratio()].map(ratio_text);
    let turned = if kind == FindingKind::Inverted { " the other way round" } else { "" };
    let others: Vec<_> =
        problem.findings[1..].iter().map(|finding| conditions[finding.condition].to_string()).collect();
    let others = if others.is_empty() {
        String::new()
    } else {
        format!(" <span class=\"aside\">Also {}.</span>", others.join("; "))
    };
    let advice =
        problem.suggestion.map_or_else(|| problem.advice(), |color| format!("try {}", swatch(color)));
    let worst = conditions[problem.findings[0].condition];
    format!(
        "<span class=\"bad\">{kind}</span> {foreground} on {background}: {advice}.<br>Contrast {source} becomes {panel}{turned}: {worst}.{others}"
    )
}

impl<S: Read + Write + Seek> HtmlReport<S> {
    pub fn new(scratch: S) -> Self {
        Self { scratch, sections: Vec::new() }
    }

    pub fn add(
        &mut self,
        entry: &ScreenResult,
        range: ReadableRange,
        screen: &Screenshot,
        evaluator: &mut Evaluator,
        renderer: &mut ThumbnailRenderer,
    ) -> Result<()> {
        let (section, conditions, frame) = (self.sections.len(), evaluator.conditions, screen.frame());
        let mut page = format!(
            "<section id=\"s{section}\"><h2>{} <small>on {}</small></h2>\n<p>{}. {}.</p>\n<div class=\"views\">\n",
            text(&entry.input),
            text(&entry.panel),
            status(entry),
            readable_range_text(range)
        );
        let within = |condition: usize| {
            entry
                .problems
                .iter()
                .flat_map(|problem| &problem.findings)
                .filter(move |finding| finding.condition == condition)
        };
        let mut order: Vec<usize> = (0..conditions.len()).collect();
        order.sort_by(|&a, &b| severity(within(b)).total_cmp(&severity(within(a))));
        for index in order {
            let found: Vec<_> = (1..)
                .zip(&entry.problems)
                .filter(|(_, problem)| problem.findings.iter().any(|finding| finding.condition == index))
                .collect();
            let (condition, picture) =
                (conditions[index], renderer.whole_screen(evaluator.response, conditions[index], &frame)?);
            page += &format!(
                "<figure><div class=\"screen\"><img alt=\"{condition}\" src=\"{picture}\">{}</div><figcaption>{condition}: {}</figcaption></figure>\n",
                boxes(section, &found, screen.size),
                counted(found.len(), "finding")
            );
        }
        page += "</div>\n<ol>\n";
        for (number, problem) in (1..).zip(&entry.problems) {
            let ConditionFinding { condition, kind, .. } = problem.findings[0];
            let has_close_ups = number <= CLOSE_UPS && kind != FindingKind::WashedOut;
            let pictures = has_close_ups.then(|| {
                renderer.close_ups(
                    evaluator.response,
                    conditions[condition],
                    screen,
                    problem.pair,
                    problem.suggestion,
                )
            });
            let figure = |(picture, name): (String, &str)| {
                format!(
                    "<figure><img alt=\"{name}\" src=\"{picture}\"><figcaption>{name}</figcaption></figure>"
                )
            };
            let figures: String = pictures
                .transpose()?
                .into_iter()
                .flatten()
                .zip(["Source", "Panel", "Suggestion, on the panel"])
                .map(figure)
                .collect();
            page += &format!(
                "<li id=\"s{section}-{number}\">{}<div class=\"close\">{figures}</div></li>\n",
                describe(problem, conditions)
            );
        }
        page += "</ol></section>\n";
        self.scratch
            .write_all(page.as_bytes())
            .map_err(|error| Error::Failed(format!("cannot store the report: {error}")))?;
        let start = self.sections.last().map_or(0, |(place, _)| place.end);
        self.sections.push((start..start + page.len() as u64, range));
        Ok(())
    }

    /// Each input has an entry for each of the `panels`, in turn.
    pub fn finish(mut self, summary: &ReviewSummary, panels: usize, page: &mut impl Write) -> io::Result<()> {
        let mut inputs: Vec<Range<usize>> =
            (0..summary.screens.len()).step_by(panels).map(|first| first..first + panels).collect();
        let worst = |input: &Range<usize>| {
            severity(
                summary.screens[input.clone()]
                    .iter()
                    .flat_map(|entry| &entry.problems)
                    .flat_map(|problem| &problem.findings),
            )
        };
        inputs.sort_by(|a, b| worst(b).total_cmp(&worst(a)));
        let cell = |index: usize| {
            format!(
                "<td><a href=\"#s{index}\">{}</a><br><span class=\"aside\">{}</span></td>",
                status(&summary.screens[index]),
                readable_range_text(self.sections[index].1)
            )
        };
        let row = |input: &Range<usize>| {
            format!(
                "<tr><th>{}</th>{}</tr>\n",
                text(&summary.screens[input.start].input),
                input.clone().map(cell).collect::<String>()
            )
        };
        let heads: String = summary
            .screens
            .iter()
            .take(panels)
            .map(|entry| format!("<th>{}</th>", text(&entry.panel)))
            .collect();
        let unread = if summary.failures > 0 {
            format!(" <span class=\"bad\">{} could not be read.</span>", counted(summary.failures, "input"))
        } else {
            String::new()
        };
        let head = format!(
            "<!doctype html>\n<html lang=\"en\"><meta charset=\"utf-8\"><meta name=\"viewport\" content=\"width=device-width\">\n\
             <title>Review</title><style>\n{}</style>\n<h1>Review</h1>\n<p>{}{unread}</p>\n\
             <p class=\"aside\">This is panelemu's prediction from the panel's specifications, not a measurement of a real panel. \
             Each picture is exposed for its own white, as the eye adapts.</p>\n\
             <div class=\"scroll\"><table>\n<tr><th>Screen</th>{heads}</tr>\n{}</table></div>\n",
            include_str!("report.css"),
            summary.verdict(),
            inputs.iter().map(row).collect::<String>()
        );
        page.write_all(head.as_bytes())?;
        for (place, _) in inputs.into_iter().flatten().map(|index| &self.sections[index]) {
            self.scratch.seek(SeekFrom::Start(place.start))?;
            io::copy(&mut (&mut self.scratch).take(place.end - place.start), page)?;
        }
        page.write_all(b"</html>\n")?;
        page.flush()
    }
}
