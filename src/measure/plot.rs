//! Small SVG plots.

use crate::support::text::format_number;

const SIZE: [f64; 2] = [440.0, 340.0];
/// Left, top, right and bottom of the plotted area.
const AREA: [f64; 4] = [52.0, 12.0, 428.0, 296.0];
const COLORS: [&str; 6] = ["#111827", "#2563eb", "#d97706", "#dc2626", "#059669", "#9333ea"];

pub fn svg(body: &str) -> String {
    format!(r#"<svg viewBox="0 0 {} {}" role="img">{body}</svg>"#, SIZE[0], SIZE[1])
}

/// `text` must be safe as markup.
pub fn label([x, y]: [f64; 2], anchor: &str, color: &str, text: &str) -> String {
    format!(r#"<text x="{x:.1}" y="{y:.1}" text-anchor="{anchor}" fill="{color}">{text}</text>"#)
}

pub fn path(points: impl IntoIterator<Item = [f64; 2]>, attributes: &str) -> String {
    let points: Vec<_> = points.into_iter().map(|[x, y]| format!("{x:.1},{y:.1}")).collect();
    format!(r#"<polyline points="{}" {attributes}/>"#, points.join(" "))
}

/// From pale to dark blue as `share` goes from 0 to 1.
pub fn shade(share: f64) -> String {
    format!("hsl(215 75% {:.0}%)", 96.0 - 70.0 * share.clamp(0.0, 1.0))
}

/// Named lines over two axes that start at 0. The legend's top left is at `legend`, as shares of the area.
pub fn lines(
    series: &[(String, Vec<[f64; 2]>)],
    titles: [&str; 2],
    tops: [f64; 2],
    legend: [f64; 2],
) -> String {
    let [left, top, right, bottom] = AREA;
    let place =
        |[x, y]: [f64; 2]| [left + x / tops[0] * (right - left), bottom - y / tops[1] * (bottom - top)];
    let ticks = |top: f64| {
        let decade = 10f64.powf((top / 8.0).log10().floor());
        let step = [1.0, 2.0, 5.0, 10.0]
            .map(|times| times * decade)
            .into_iter()
            .find(|step| top / step <= 8.0)
            .unwrap_or(top);
        (0..=8).map(move |i| f64::from(i) * step).filter(move |tick| *tick <= top * 1.001)
    };
    let (mut body, grid) = (String::new(), r##"stroke="#e5e7eb""##);
    for x in ticks(tops[0]) {
        body += &path([place([x, 0.0]), place([x, tops[1]])], grid);
        body += &label([place([x, 0.0])[0], bottom + 16.0], "middle", "#555", &format_number(x, 3));
    }
    for y in ticks(tops[1]) {
        body += &path([place([0.0, y]), place([tops[0], y])], grid);
        body += &label([left - 6.0, place([0.0, y])[1] + 4.0], "end", "#555", &format_number(y, 3));
    }
    body += &label([(left + right) / 2.0, bottom + 36.0], "middle", "#111", titles[0]);
    body += &format!(
        r#"<g transform="rotate(-90)">{}</g>"#,
        label([-(top + bottom) / 2.0, 13.0], "middle", "#111", titles[1])
    );
    for (index, ((name, points), color)) in series.iter().zip(COLORS).enumerate() {
        body += &path(
            points.iter().copied().map(place),
            &format!(r#"fill="none" stroke="{color}" stroke-width="2""#),
        );
        let [x, y] = place([legend[0] * tops[0], legend[1] * tops[1]]);
        body += &label([x, y + 15.0 * index as f64], "start", color, name);
    }
    svg(&body)
}
