//! Helpers that write small plots as SVG markup. All positions are in SVG units, with y down.

use crate::support::text::format_number;

/// The width and height of every plot.
const SIZE: [f64; 2] = [440.0, 340.0];
/// Left, top, right and bottom of the plotted area.
const AREA: [f64; 4] = [52.0, 12.0, 428.0, 296.0];
const COLORS: [&str; 6] = ["#111827", "#2563eb", "#d97706", "#dc2626", "#059669", "#9333ea"];

/// Wraps `body` in an `<svg>` element.
pub fn svg(body: &str) -> String {
    format!(r#"<svg viewBox="0 0 {} {}" role="img">{body}</svg>"#, SIZE[0], SIZE[1])
}

/// A text element. `text` is not escaped, so it must not come from a user.
pub fn label([x, y]: [f64; 2], anchor: &str, color: &str, text: &str) -> String {
    format!(r#"<text x="{x:.1}" y="{y:.1}" text-anchor="{anchor}" fill="{color}">{text}</text>"#)
}

/// A polyline through `points`, with more SVG `attributes`.
pub fn path(points: impl IntoIterator<Item = [f64; 2]>, attributes: &str) -> String {
    let points: Vec<_> = points.into_iter().map(|[x, y]| format!("{x:.1},{y:.1}")).collect();
    format!(r#"<polyline points="{}" {attributes}/>"#, points.join(" "))
}

/// A CSS colour, from pale to dark blue as `share` goes from 0 to 1.
pub fn shade(share: f64) -> String {
    format!("hsl(215 75% {:.0}%)", 96.0 - 70.0 * share.clamp(0.0, 1.0))
}

/// A line chart of named `series`. Both axes start at 0, and `titles` and `maximums` are for x and y.
/// `legend` is the position of the legend's top left corner, in shares of the two axes.
pub fn lines(
    series: &[(String, Vec<[f64; 2]>)],
    titles: [&str; 2],
    maximums: [f64; 2],
    legend: [f64; 2],
) -> String {
    let [left, top, right, bottom] = AREA;
    let to_svg = |[x, y]: [f64; 2]| {
        [left + x / maximums[0] * (right - left), bottom - y / maximums[1] * (bottom - top)]
    };
    // The ticks are 1, 2 or 5 times a power of ten apart, with at most eight steps to an axis.
    let ticks = |max: f64| {
        let decade = 10f64.powf((max / 8.0).log10().floor());
        let steps = [1.0, 2.0, 5.0, 10.0].map(|times| times * decade);
        let step = steps.into_iter().find(|step| max / step <= 8.0).unwrap_or(max);
        (0..=8).map(move |i| f64::from(i) * step).filter(move |tick| *tick <= max * 1.001)
    };
    let grid = r##"stroke="#e5e7eb""##;
    let mut body = String::new();
    for x in ticks(maximums[0]) {
        body += &path([to_svg([x, 0.0]), to_svg([x, maximums[1]])], grid);
        body += &label([to_svg([x, 0.0])[0], bottom + 16.0], "middle", "#555", &format_number(x, 3));
    }
    for y in ticks(maximums[1]) {
        body += &path([to_svg([0.0, y]), to_svg([maximums[0], y])], grid);
        body += &label([left - 6.0, to_svg([0.0, y])[1] + 4.0], "end", "#555", &format_number(y, 3));
    }
    body += &label([(left + right) / 2.0, bottom + 36.0], "middle", "#111", titles[0]);
    body += &format!(
        r#"<g transform="rotate(-90)">{}</g>"#,
        label([-(top + bottom) / 2.0, 13.0], "middle", "#111", titles[1])
    );
    for (index, ((name, points), color)) in series.iter().zip(COLORS).enumerate() {
        body += &path(
            points.iter().copied().map(to_svg),
            &format!(r#"fill="none" stroke="{color}" stroke-width="2""#),
        );
        let [x, y] = to_svg([legend[0] * maximums[0], legend[1] * maximums[1]]);
        body += &label([x, y + 15.0 * index as f64], "start", color, name);
    }
    svg(&body)
}
