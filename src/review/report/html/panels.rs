//! The table of the panels' specifications.

use super::markup::table;
use super::page::Page;
use crate::panel::Panel;
use crate::support::text::format_number;

/// A row of the table: its heading, the key that tells whether its value is assumed, and the value.
type Specification = (&'static str, &'static str, fn(&Panel) -> String);

const SPECIFICATIONS: [Specification; 12] = [
    ("Diagonal", "pitch_mm", |panel| format!("{} inches", format_number(panel.diagonal_inches(), 1))),
    ("Resolution", "resolution", |panel| panel.pixel_size().to_string()),
    ("Type", "mode", |panel| panel.cell_type().to_string().to_uppercase()),
    ("Brightness", "white_nits", |panel| format!("{} cd/m²", format_number(panel.white_nits(), 0))),
    ("Contrast", "contrast", |panel| format!("{}:1", format_number(panel.contrast(), 0))),
    ("Angle, left", "angle_left", |panel| degrees(panel.viewing_angles().left)),
    ("Angle, right", "angle_right", |panel| degrees(panel.viewing_angles().right)),
    ("Angle, above", "angle_up", |panel| degrees(panel.viewing_angles().up)),
    ("Angle, below", "angle_down", |panel| degrees(panel.viewing_angles().down)),
    ("Surface", "surface", |panel| panel.spec.surface.to_string()),
    ("Reflectance", "reflectance_percent", |panel| {
        format!("{}%", format_number(panel.spec.reflectance_percent, 1))
    }),
    ("Bits per colour", "bits", |panel| panel.bits().to_string()),
];

fn degrees(angle: f64) -> String {
    format!("{}°", format_number(angle, 1))
}

/// The specifications that matter for legibility, with a column for each panel.
pub fn specifications(page: &Page) -> String {
    let rows = SPECIFICATIONS.iter().map(|&(heading, key, value)| {
        let cells = page.setup.reviewers.iter().map(|reviewer| {
            let panel = &reviewer.response().panel;
            let mark = if panel.is_assumed(key) == Some(true) { " <mark>assumed</mark>" } else { "" };
            format!("{}{mark}", value(panel))
        });
        std::iter::once(heading.to_owned()).chain(cells).collect()
    });
    format!(
        "<h3>Specifications</h3>\n{}<p class=\"note\">These are typical values, or the limits where only those \
         are given. At the angles, the contrast has fallen to 10:1. An assumed value is not from the panel's \
         datasheet; it is usual for that kind of panel.</p>\n",
        table(&page.panel_columns(""), rows)
    )
}
