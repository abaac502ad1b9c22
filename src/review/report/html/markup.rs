//! Small pieces of HTML. Their arguments are HTML too, so callers escape users' text first.

use crate::review::colors::{Rgb, hex};
use crate::review::report::summary::counted;

/// A colour's code, with a square of that colour.
pub fn swatch(color: Rgb) -> String {
    format!("<code><i style=\"background:{0}\"></i>{0}</code>", hex(color))
}

pub fn color_pair([foreground, background]: [Rgb; 2]) -> String {
    format!("{} on {}", swatch(foreground), swatch(background))
}

/// Joins the first `limit` items, and says how many more there are.
pub fn joined_up_to(limit: usize, separator: &str, items: impl ExactSizeIterator<Item = String>) -> String {
    let more = items.len().saturating_sub(limit);
    let text = items.take(limit).collect::<Vec<_>>().join(separator);
    if more == 0 { text } else { format!("{text} and {more} more") }
}

/// A note for a list that shows only `limit` of its `count` rows. It is empty if all are shown.
pub fn left_out_note(count: usize, limit: usize) -> String {
    match count.saturating_sub(limit) {
        0 => String::new(),
        more => format!(
            "<p class=\"note\">This list leaves out {}. <code>--json</code> gives everything.</p>\n",
            counted(more, "row")
        ),
    }
}

/// A table that scrolls sideways if it is too wide. The first cell of each row is the row's heading.
pub fn table(headings: &[impl AsRef<str>], rows: impl IntoIterator<Item = Vec<String>>) -> String {
    let mut html = "<div class=\"scroll\"><table><thead><tr>".to_owned();
    html.extend(headings.iter().map(|heading| format!("<th>{}</th>", heading.as_ref())));
    html += "</tr></thead><tbody>\n";
    for row in rows {
        html += &format!("<tr><th scope=\"row\">{}</th>", row[0]);
        html.extend(row[1..].iter().map(|cell| format!("<td>{cell}</td>")));
        html += "</tr>\n";
    }
    html + "</tbody></table></div>\n"
}

/// A list of names and their values.
pub fn definitions(items: &[(&str, String)]) -> String {
    let items: String =
        items.iter().map(|(name, value)| format!("<dt>{name}</dt><dd>{value}</dd>\n")).collect();
    format!("<dl>\n{items}</dl>\n")
}

/// Content that is hidden until the reader opens it.
pub fn folded(summary: &str, content: &str) -> String {
    format!("<details><summary>{summary}</summary>\n{content}</details>\n")
}
