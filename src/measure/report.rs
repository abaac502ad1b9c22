//! Writes the results of the optical tests as one self-contained HTML page: the table, and five plots.

use super::Measurement;
use super::plot::{self, label, path, shade};
use crate::link::expand_to_8_bits;
use crate::physics::color::{self, Primaries};
use crate::support::error::Result;
use crate::support::text::escape_markup;

const STYLE: &str = "body{font:15px/1.45 system-ui,sans-serif;color:#111;max-width:62rem;margin:2rem auto;padding:0 1rem}\
table{border-collapse:collapse;font-variant-numeric:tabular-nums}td,th{padding:.2rem .9rem;text-align:right;border-bottom:1px solid #e5e7eb}\
td:first-child,th:first-child{text-align:left;padding-left:0}.out{background:#fee2e2;font-weight:600}\
main{display:grid;grid-template-columns:repeat(auto-fill,minmax(22rem,1fr));gap:1.5rem 2.5rem;margin-top:2rem}\
figure{margin:0}h2{font-size:1.05rem;margin:0}figcaption{color:#555;font-size:.9rem}svg{font-size:12px}";
/// The 6-bit greys of the grey-to-grey table.
const GREYS: [u8; 9] = [0, 8, 16, 24, 32, 40, 48, 56, 63];

impl Measurement {
    /// The whole page. The plots need more measurements, which are taken here.
    pub fn html(&self) -> Result<String> {
        let table_row = |(index, cells): (usize, &Vec<String>)| {
            let tag = if index == 0 { "th" } else { "td" };
            let class = if cells.last().is_some_and(|last| last == "OUT") { "out" } else { "" };
            let cells: String =
                cells.iter().map(|cell| format!("<{tag}>{}</{tag}>", escape_markup(cell))).collect();
            format!("<tr class=\"{class}\">{cells}</tr>\n")
        };
        let table: String = self.cells().iter().enumerate().map(table_row).collect();
        let figures = [
            ("Gamut", "The measured primaries, compared with sRGB.", self.gamut()),
            (
                "Tone curves",
                "Predicted off-axis. Each is relative to white at the same angle. Where one falls, greys invert.",
                self.tones()?,
            ),
            (
                "Contrast over the hemisphere",
                "Fitted at the four rated angles, and predicted between. Rings are 30 degrees apart.",
                self.hemisphere()?,
            ),
            ("Response", "Calibrated to the rated times; the shapes are predicted.", self.waveforms()?),
            ("Grey to grey", "Predicted time from 10% to 90%, in ms.", self.grey_to_grey()?),
        ];
        let figure = |(title, caption, svg)| {
            format!("<figure><h2>{title}</h2>{svg}<figcaption>{caption}</figcaption></figure>\n")
        };
        let name = escape_markup(&self.name);
        let verdict = escape_markup(&self.verdict());
        let figures = figures.map(figure).concat();
        Ok(format!(
            "<!doctype html>\n<html lang=\"en\"><meta charset=\"utf-8\"><meta name=\"viewport\" content=\"width=device-width\">\n\
             <title>{name}: optical tests</title><style>{STYLE}</style>\n<h1>{name}</h1>\n\
             <p>{verdict} These are readings of panelemu's emulation, not of a real panel.</p>\n\
             <table>\n{table}</table>\n<main>\n{figures}</main></html>\n"
        ))
    }

    /// A chromaticity diagram with the triangles of the panel and of sRGB, and a small circle at the panel's
    /// white.
    fn gamut(&self) -> String {
        let triangle = |name: &str, of: Primaries| (name.to_owned(), vec![of.red, of.green, of.blue, of.red]);
        let [x, y] = self.primaries.white;
        let white = (0..=12)
            .map(|i| (f64::from(i) * std::f64::consts::TAU / 12.0).sin_cos())
            .map(|(sin, cos)| [x + 0.004 * cos, y + 0.004 * sin]);
        let series = [
            triangle("sRGB", color::SRGB),
            triangle("this panel", self.primaries),
            ("its white".to_owned(), white.collect()),
        ];
        plot::lines(&series, ["CIE 1931 x", "y"], [0.8, 0.75], [0.78, 0.93])
    }

    /// The luminance of each grey, from five directions.
    fn tones(&self) -> Result<String> {
        let mut meter =
            self.bench.greys(&std::array::from_fn::<_, 64, _>(|code| expand_to_8_bits(code as u8, 6)))?;
        let mut curve = |(name, angle): (&str, [f64; 2])| {
            let seen = meter.seen_from(angle)?;
            Ok((name.to_owned(), (0..64).map(|code| [code as f64, seen[code] / seen[63]]).collect()))
        };
        let views = [
            ("head-on", [0.0, 0.0]),
            ("15° above", [0.0, 15.0]),
            ("15° below", [0.0, -15.0]),
            ("35° below", [0.0, -35.0]),
            ("45° right", [45.0, 0.0]),
        ];
        let series: Vec<(String, Vec<[f64; 2]>)> =
            views.into_iter().map(&mut curve).collect::<Result<_>>()?;
        let top = series.iter().flat_map(|(_, points)| points).fold(1.0, |top: f64, point| top.max(point[1]));
        Ok(plot::lines(&series, ["grey level", "relative luminance"], [63.0, top * 1.03], [0.04, 0.94]))
    }

    /// A polar map of the contrast from every direction, drawn as rings of coloured sectors.
    fn hemisphere(&self) -> Result<String> {
        const RINGS: usize = 15;
        const SECTORS: usize = 36;
        let mut meter = self.bench.greys(&[0, 255])?;
        let to_svg = |polar_deg: f64, sector: f64| {
            let (sin, cos) = (sector * std::f64::consts::TAU / SECTORS as f64).sin_cos();
            [180.0 + polar_deg * 1.6 * cos, 170.0 - polar_deg * 1.6 * sin]
        };
        let fill = |contrast: f64| {
            if contrast < 10.0 { "#f3c6b8".to_owned() } else { shade((contrast.log10() - 0.8) / 2.4) }
        };
        let ring_deg = 90.0 / RINGS as f64;
        let mut body = String::new();
        for (ring, sector) in (0..RINGS * SECTORS).map(|i| ((i / SECTORS) as f64, (i % SECTORS) as f64)) {
            let (sin, cos) = (sector * std::f64::consts::TAU / SECTORS as f64).sin_cos();
            // The meter takes a horizontal and a vertical angle, not polar coordinates.
            let tangent = ((ring + 0.5) * ring_deg).to_radians().tan();
            let seen = meter.seen_from([cos, sin].map(|part| (tangent * part).atan().to_degrees()))?;
            let corners = [(0.0, -0.5), (1.0, -0.5), (1.0, 0.5), (0.0, 0.5)]
                .map(|(out, round)| to_svg((ring + out) * ring_deg, sector + round));
            body += &path(
                corners,
                &format!(r#"fill="{0}" stroke="{0}" stroke-width=".6""#, fill(seen[1] / seen[0])),
            );
        }
        for polar_deg in [30.0, 60.0, 90.0] {
            body += &path(
                (0..=SECTORS).map(|sector| to_svg(polar_deg, sector as f64 + 0.5)),
                r##"fill="none" stroke="#0005""##,
            );
        }
        for (name, at) in [
            ("above", [180.0, 18.0]),
            ("below", [180.0, 332.0]),
            ("left", [20.0, 174.0]),
            ("right", [342.0, 174.0]),
        ] {
            body += &label(at, "middle", "#111", name);
        }
        for (index, (name, contrast)) in
            [("1000", 1000.0), ("300", 300.0), ("100", 100.0), ("30", 30.0), ("10", 10.0), ("under 10", 1.0)]
                .into_iter()
                .enumerate()
        {
            let y = 20.0 + 18.0 * index as f64;
            body +=
                &path([[362.0, y], [378.0, y]], &format!(r#"stroke="{}" stroke-width="14""#, fill(contrast)));
            body += &label([383.0, y + 4.0], "start", "#111", name);
        }
        Ok(plot::svg(&body))
    }

    /// The luminance over time for five steps between greys.
    fn waveforms(&self) -> Result<String> {
        let steps = [(63, 0), (0, 63), (0, 16), (16, 48), (48, 16)];
        let transitions = self
            .bench
            .transitions(&steps.map(|(from, to)| (expand_to_8_bits(from, 6), expand_to_8_bits(to, 6))))?;
        let white = transitions[0].waveform[0][1];
        let span_ms = transitions[0].waveform.last().map_or(1.0, |last| last[0]);
        let line = |((from, to), transition): ((u8, u8), &super::procedures::MeasuredTransition)| {
            let points = transition.waveform.iter().step_by(transition.waveform.len().div_ceil(400));
            (format!("{from} to {to}"), points.map(|&[ms, light]| [ms, light / white]).collect())
        };
        let series: Vec<_> = steps.into_iter().zip(&transitions).map(line).collect();
        Ok(plot::lines(&series, ["ms", "relative luminance"], [span_ms, 1.05], [0.82, 0.88]))
    }

    /// A table of the transition time between each two of [`GREYS`], with darker cells for slower ones.
    fn grey_to_grey(&self) -> Result<String> {
        let cells: Vec<_> = (0..81).map(|i| (i / 9, i % 9)).filter(|(from, to)| from != to).collect();
        let pairs: Vec<_> = cells
            .iter()
            .map(|&(from, to)| (expand_to_8_bits(GREYS[from], 6), expand_to_8_bits(GREYS[to], 6)))
            .collect();
        let times: Vec<f64> =
            self.bench.transitions(&pairs)?.iter().map(|transition| transition.ms).collect();
        let slowest = times.iter().fold(1e-9, |a: f64, &b| a.max(b));
        let cell_center = |row: f64, column: f64| [78.0 + 42.0 * column, 56.0 + 33.0 * row];
        let mut body = label([246.0, 12.0], "middle", "#111", "to grey")
            + &label([0.0, 32.0], "start", "#111", "from grey");
        for (index, grey) in (0..).map(f64::from).zip(GREYS) {
            body += &label(cell_center(-0.7, index), "middle", "#555", &grey.to_string());
            body += &label(cell_center(index + 0.12, -0.7), "end", "#555", &grey.to_string());
        }
        for (&(from, to), ms) in cells.iter().zip(times) {
            let [x, y] = cell_center(from as f64, to as f64);
            body += &path(
                [[x - 20.5, y], [x + 20.5, y]],
                &format!(r#"stroke="{}" stroke-width="32""#, shade(ms / slowest)),
            );
            let decimals = usize::from(ms < 100.0);
            body += &label(
                [x, y + 4.0],
                "middle",
                if ms > 0.5 * slowest { "#fff" } else { "#111" },
                &format!("{ms:.decimals$}"),
            );
        }
        Ok(plot::svg(&body))
    }
}
