//! The end of the page: everything that the results depend on.

use super::markup::definitions;
use super::page::Page;
use super::panels::specifications;
use crate::emulator::settings::Corner;
use crate::review::response::{Condition, PanelResponse};
use crate::support::text::{escape_markup, format_number};
use std::io;

/// Joins values, and leaves out repeated ones.
fn distinct(values: impl Iterator<Item = String>) -> String {
    let mut distinct = Vec::new();
    for value in values {
        if !distinct.contains(&value) {
            distinct.push(value);
        }
    }
    distinct.join("; ")
}

/// A value that can differ from panel to panel. It is given once if it does not.
fn for_each_panel(page: &Page, value: impl Fn(usize, &PanelResponse) -> String) -> String {
    let reviewers = page.setup.reviewers.iter().enumerate();
    let values: Vec<_> = reviewers.map(|(index, reviewer)| value(index, reviewer.response())).collect();
    if values.iter().all(|value| *value == values[0]) {
        return values[0].clone();
    }
    let named =
        values.iter().enumerate().map(|(index, value)| format!("{}: {value}", page.panel_name(index)));
    named.collect::<Vec<_>>().join("<br>")
}

fn viewing(page: &Page) -> String {
    let in_conditions = |value: fn(&Condition) -> String| distinct(page.summary.conditions.iter().map(value));
    let PanelResponse { settings, vision, .. } = page.setup.reviewers[0].response();
    let unit = |condition: &Condition| match condition.corner {
        Corner::Typical => "typical".to_owned(),
        Corner::Worst => "the worst that the datasheet allows".to_owned(),
        Corner::Likely => "likely, as measured panels of its kind".to_owned(),
    };
    let angle = |condition: &Condition| {
        Condition { angle_deg: condition.angle_deg, ..Condition::default() }.to_string()
    };
    let distance = settings.distance_mm.map(|distance| format!("{} mm", format_number(distance, 1)));
    let cover =
        for_each_panel(page, |_, response| settings.cover.unwrap_or(response.panel.spec.cover).to_string());
    definitions(&[
        ("Angles", in_conditions(angle)),
        (
            "Ambient light",
            in_conditions(|condition| format!("{} lux", format_number(condition.ambient_lux, 2))),
        ),
        ("Unit", in_conditions(unit)),
        ("Distance", distance.unwrap_or_else(|| "far away".to_owned())),
        ("Brightness", format!("{}%", format_number(settings.brightness_percent, 2))),
        ("Temperature", format!("{} °C", format_number(settings.temperature_c, 1))),
        ("Cover", cover),
        ("Colour vision", vision.to_string()),
    ])
}

fn host_and_limits(page: &Page) -> String {
    let summary = page.summary;
    let settings = &page.setup.reviewers[0].response().settings;
    let rotation = for_each_panel(page, |index, _| {
        distinct(summary.panels[index].screens.iter().map(|screen| format!("{}°", screen.review.rotation)))
    });
    let mapping = for_each_panel(page, |_, response| {
        let spec = &response.panel.spec;
        match settings.mapping {
            _ if !spec.has_mapping() => "none, as the link is not LVDS".to_owned(),
            Some(sent) if sent != spec.mapping => {
                format!("{sent} is sent, but the panel reads {}", spec.mapping)
            }
            _ => spec.mapping.to_string(),
        }
    });
    let min_height = summary.min_height_arcmin.map(|limit| format!("{limit} arc minutes"));
    definitions(&[
        ("Rotation", rotation),
        ("Framebuffer", settings.framebuffer.to_string()),
        ("Dither", settings.dither.to_string()),
        ("Mapping", mapping),
        ("Fit", escape_markup(&page.setup.fit)),
        ("Minimum contrast", format!("{} for text, and at most 3 for graphics", summary.min_contrast)),
        ("Minimum height", min_height.unwrap_or_else(|| "not checked".to_owned())),
        ("Baseline", page.setup.baseline.as_deref().map_or_else(|| "none".to_owned(), escape_markup)),
    ])
}

pub fn write_conditions(page: &mut Page) -> io::Result<()> {
    let (viewing, host_and_limits) = (viewing(page), host_and_limits(page));
    // A comparison of panels has their specifications in its verdict.
    let specifications = if page.compares_panels() { String::new() } else { specifications(page) };
    writeln!(
        page.out,
        "<h2 id=\"conditions\">Conditions</h2>\n<section><div class=\"columns\">\
         <div><h3>Viewing</h3>\n{viewing}</div><div><h3>Host and limits</h3>\n{host_and_limits}</div></div>\n\
         {specifications}</section>\n\
         <p class=\"note\">This is a prediction by panelemu {} from specifications, not a measurement of a real \
         panel. Contrast is the ratio of WCAG 2, in which the reflected ambient light takes the place of the usual \
         5% if it is more. The luminance ratio is the plain one of ISO 15008. Each picture is exposed for its own \
         white, as the eye adapts. Text is found from pixels alone, so some of it can be missed.</p>",
        env!("CARGO_PKG_VERSION")
    )
}
