//! A review as one page that needs no network. Sections wait in a file until they can be ranked, so memory stays flat.

use super::colors::{Rgb, hex};
use super::glass::{Condition, SIDES};
use super::judge::Kind;
use super::shots::Camera;
use super::summary::{Entry, Summary, counted, ratio_text};
use super::surfaces::Screen;
use super::verdict::{Finding, Issue, Judge, Reach};
use crate::support::Staged;
use crate::support::error::{Error, Result};
use crate::support::text::{escape_markup, one_line};
use std::fs::File;
use std::io::{self, BufWriter, Read, Seek, SeekFrom, Write};
use std::ops::Range;
use std::path::Path;

/// Of each screen's issues, so many get close-ups.
const CLOSE_UPS: usize = 25;

pub struct Report {
    staged: Staged,
    waiting: File,
    /// For each of the summary's entries: where its section is, and how far it stays readable.
    sections: Vec<(Range<u64>, Reach)>,
}

fn text(user_text: &str) -> String {
    escape_markup(&one_line(user_text))
}

fn swatch(color: Rgb) -> String {
    format!("<code><i style=\"background:{0}\"></i>{0}</code>", hex(color))
}

fn reach_text(reach: Reach) -> String {
    let Some((angles, lux)) = reach else { return "Not all is readable even head-on in the dark".to_owned() };
    let sides: Vec<_> =
        SIDES.iter().zip(angles).map(|((side, _), degrees)| format!("{degrees}° {side}")).collect();
    format!("Readable up to {}, and head-on up to {lux} lux", sides.join(", "))
}

fn status(entry: &Entry) -> String {
    match entry.issues.len() {
        0 => "<span class=\"good\">Nothing lost</span>".to_owned(),
        count => format!("<span class=\"bad\">{}</span>", counted(count, "place")),
    }
}

fn severity<'a>(findings: impl IntoIterator<Item = &'a Finding>) -> f64 {
    findings.into_iter().map(|finding| finding.severity).fold(0.0, f64::max)
}

fn boxes(section: usize, issues: &[(usize, &Issue)], size: [usize; 2]) -> String {
    let one = |&(number, issue): &(usize, &Issue)| {
        let area = issue.meeting.area.grown(2, size);
        let [[left, top], [width, height]] =
            [area.start, area.size()].map(|pair| [0, 1].map(|i| 100.0 * pair[i] as f64 / size[i] as f64));
        let class = if top < 7.0 { " class=\"top\"" } else { "" };
        format!(
            "<a href=\"#s{section}-{number}\"{class} style=\"left:{left:.2}%;top:{top:.2}%;width:{width:.2}%;height:{height:.2}%\"><b>{number}</b></a>"
        )
    };
    issues.iter().map(one).collect()
}

fn describe(issue: &Issue, conditions: &[Condition]) -> String {
    let (Finding { kind, contrast, .. }, [ink, ground]) =
        (issue.findings[0], issue.meeting.colors.map(swatch));
    let [source, panel] = [contrast.source_ratio(), contrast.panel_ratio()].map(ratio_text);
    let turned = if kind == Kind::Inverted { " the other way round" } else { "" };
    let others: Vec<_> =
        issue.findings[1..].iter().map(|finding| conditions[finding.condition].to_string()).collect();
    let others = if others.is_empty() {
        String::new()
    } else {
        format!(" <span class=\"aside\">Also {}.</span>", others.join("; "))
    };
    let advice = issue.suggestion.map_or_else(|| issue.advice(), |color| format!("try {}", swatch(color)));
    let worst = conditions[issue.findings[0].condition];
    format!(
        "<span class=\"bad\">{kind}</span> {ink} on {ground}: {advice}.<br>Contrast {source} becomes {panel}{turned}: {worst}.{others}"
    )
}

impl Report {
    pub fn new(name: &Path) -> Result<Self> {
        let waiting = tempfile::tempfile().map_err(|error| Error::writing(&std::env::temp_dir(), error))?;
        Ok(Self { staged: Staged::new(name)?, waiting, sections: Vec::new() })
    }

    pub fn add(
        &mut self,
        entry: &Entry,
        reach: Reach,
        screen: &Screen,
        judge: &mut Judge,
        camera: &mut Camera,
    ) -> Result<()> {
        let (section, conditions, frame) = (self.sections.len(), judge.conditions, screen.frame());
        let mut page = format!(
            "<section id=\"s{section}\"><h2>{} <small>on {}</small></h2>\n<p>{}. {}.</p>\n<div class=\"views\">\n",
            text(&entry.input),
            text(&entry.panel),
            status(entry),
            reach_text(reach)
        );
        let within = |condition: usize| {
            entry
                .issues
                .iter()
                .flat_map(|issue| &issue.findings)
                .filter(move |finding| finding.condition == condition)
        };
        let mut order: Vec<usize> = (0..conditions.len()).collect();
        order.sort_by(|&a, &b| severity(within(b)).total_cmp(&severity(within(a))));
        for index in order {
            let found: Vec<_> = (1..)
                .zip(&entry.issues)
                .filter(|(_, issue)| issue.findings.iter().any(|finding| finding.condition == index))
                .collect();
            let (condition, picture) =
                (conditions[index], camera.whole(judge.glass, conditions[index], &frame)?);
            page += &format!(
                "<figure><div class=\"screen\"><img alt=\"{condition}\" src=\"{picture}\">{}</div><figcaption>{condition}: {}</figcaption></figure>\n",
                boxes(section, &found, screen.size),
                counted(found.len(), "finding")
            );
        }
        page += "</div>\n<ol>\n";
        for (number, issue) in (1..).zip(&entry.issues) {
            let Finding { condition, kind, .. } = issue.findings[0];
            let has_close_ups = number <= CLOSE_UPS && kind != Kind::WashedOut;
            let pictures = has_close_ups.then(|| {
                camera.close_ups(judge.glass, conditions[condition], screen, issue.meeting, issue.suggestion)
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
                describe(issue, conditions)
            );
        }
        page += "</ol></section>\n";
        self.waiting
            .write_all(page.as_bytes())
            .map_err(|error| Error::writing(&std::env::temp_dir(), error))?;
        let start = self.sections.last().map_or(0, |(place, _)| place.end);
        self.sections.push((start..start + page.len() as u64, reach));
        Ok(())
    }

    /// Each input has an entry for each of the `panels`, in turn.
    pub fn finish(mut self, summary: &Summary, panels: usize) -> Result<()> {
        let mut inputs: Vec<Range<usize>> =
            (0..summary.entries.len()).step_by(panels).map(|first| first..first + panels).collect();
        let worst = |input: &Range<usize>| {
            severity(
                summary.entries[input.clone()]
                    .iter()
                    .flat_map(|entry| &entry.issues)
                    .flat_map(|issue| &issue.findings),
            )
        };
        inputs.sort_by(|a, b| worst(b).total_cmp(&worst(a)));
        let cell = |index: usize| {
            format!(
                "<td><a href=\"#s{index}\">{}</a><br><span class=\"aside\">{}</span></td>",
                status(&summary.entries[index]),
                reach_text(self.sections[index].1)
            )
        };
        let row = |input: &Range<usize>| {
            format!(
                "<tr><th>{}</th>{}</tr>\n",
                text(&summary.entries[input.start].input),
                input.clone().map(cell).collect::<String>()
            )
        };
        let heads: String = summary
            .entries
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
             <p class=\"aside\">This is panelemu's prediction from the panel's figures, not a measurement of real glass. \
             Each picture is exposed for its own white, as the eye adapts.</p>\n\
             <div class=\"scroll\"><table>\n<tr><th>Screen</th>{heads}</tr>\n{}</table></div>\n",
            include_str!("report.css"),
            summary.verdict(),
            inputs.iter().map(row).collect::<String>()
        );
        let mut page = BufWriter::new(self.staged.file()?);
        let write = || -> io::Result<()> {
            page.write_all(head.as_bytes())?;
            for (place, _) in inputs.into_iter().flatten().map(|index| &self.sections[index]) {
                self.waiting.seek(SeekFrom::Start(place.start))?;
                io::copy(&mut (&self.waiting).take(place.end - place.start), &mut page)?;
            }
            page.write_all(b"</html>\n").and_then(|()| page.flush())
        };
        write().map_err(|error| Error::writing(self.staged.name(), error))?;
        self.staged.commit()
    }
}
