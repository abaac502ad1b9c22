//! What is known about fonts without their font programs: the standard fonts' widths, and the usual glyph order.

use super::characters::Alphabet;
use pdf_core_14_font_afms as metrics;
use std::collections::HashMap;
use std::ops::RangeInclusive;

/// What it costs to call [`widths`], in bytes of the budget.
pub const METRICS_COST: usize = 16 << 10;

/// The glyphs that hold the printable ASCII characters in most TrueType fonts.
const ASCII_GLYPHS: RangeInclusive<u32> = 3..=97;
/// Fewer widths than this cannot prove a font's glyph order.
const MIN_COMPARED_WIDTHS: usize = 20;
/// Latin text fonts agree with Helvetica better than this. An order that is off by one glyph agrees far less.
const MIN_WIDTH_CORRELATION: f64 = 0.8;

/// Each character's width in thousandths, in the standard font that is most like the font `name` (in lowercase).
pub fn widths(name: &str) -> HashMap<char, f64> {
    // Helvetica's oblique styles have the widths of its upright ones.
    let file = match (name.contains("times"), name.contains("bold"), name.contains("italic")) {
        _ if Alphabet::of_font(name) == Alphabet::Symbol => metrics::SYMBOL,
        _ if name.contains("courier") => metrics::COURIER,
        (true, false, false) => metrics::TIMES_ROMAN,
        (true, false, true) => metrics::TIMES_ITALIC,
        (true, true, false) => metrics::TIMES_BOLD,
        (true, true, true) => metrics::TIMES_BOLD_ITALIC,
        (false, false, _) => metrics::HELVETICA,
        (false, true, _) => metrics::HELVETICA_BOLD,
    };
    // A line reads `C 48 ; WX 556 ; N zero ; B 37 -19 519 703 ;`.
    let read_line = |line: &str| {
        let mut fields = line.strip_prefix("C ")?.split(' ');
        let (width, glyph_name) = (fields.nth(3)?, fields.nth(2)?);
        Some((pdf_encoding::glyphname_to_unicode(glyph_name)?.chars().next()?, width.parse().ok()?))
    };
    let lines = file.lines().take_while(|line| !line.starts_with("EndCharMetrics"));
    let mut widths: HashMap<char, f64> = lines.filter_map(read_line).collect();
    // The encodings give these characters for some codes, where the metrics have another name for the same glyph.
    for (alias, character) in [('\u{a0}', ' '), ('\u{ad}', '-'), ('μ', '\u{b5}')] {
        if let Some(&width) = widths.get(&character) {
            widths.insert(alias, width);
        }
    }
    widths
}

/// The characters of a TrueType font that has lost its character map, by glyph number. The result is empty unless
/// the widths in the PDF show that the font has the usual glyph order.
pub fn characters_by_glyph_order(name: &str, width_of: impl Fn(u32) -> Option<f64>) -> HashMap<u32, char> {
    let ascii = ASCII_GLYPHS.zip(b' '..=b'~');
    if Alphabet::of_font(name) == Alphabet::Symbol {
        // There is only one Symbol font, so each width must be exact.
        let standard = widths(name);
        let glyphs = ascii.chain((ASCII_GLYPHS.end() + 1..).zip(0xa1..=0xef));
        let checked = glyphs.filter_map(|(glyph, code)| {
            let character = pdf_encoding::SYMBOL.get(code)?;
            Some(((width_of(glyph)? - standard.get(&character)?).abs() <= 2.0, (glyph, character)))
        });
        let (matching, others): (Vec<_>, Vec<_>) = checked.partition(|&(is_equal, _)| is_equal);
        let is_proven = matching.len() > 4 * others.len();
        return matching.into_iter().filter(|_| is_proven).map(|(_, entry)| entry).collect();
    }
    let helvetica = widths("helvetica");
    let used = ascii.filter_map(|(glyph, code)| Some((glyph, char::from(code), width_of(glyph)?)));
    let used: Vec<_> = used.filter(|&(.., width)| width > 0.0).collect();
    let pairs = used.iter().filter_map(|(_, character, width)| Some([*width, *helvetica.get(character)?]));
    let pairs: Vec<[f64; 2]> = pairs.collect();
    let digits: Vec<_> = used.iter().filter(|(_, character, _)| character.is_ascii_digit()).collect();
    let is_proven = pairs.len() >= MIN_COMPARED_WIDTHS
        && correlation(&pairs) >= MIN_WIDTH_CORRELATION
        && digits.windows(2).all(|pair| pair[0].2 == pair[1].2);
    used.into_iter().filter(|_| is_proven).map(|(glyph, character, _)| (glyph, character)).collect()
}

/// Pearson's correlation coefficient. It is NaN if one side does not vary, as in a monospaced font.
fn correlation(pairs: &[[f64; 2]]) -> f64 {
    let mean = [0, 1].map(|side| pairs.iter().map(|pair| pair[side]).sum::<f64>() / pairs.len() as f64);
    let covariance =
        |a: usize, b: usize| pairs.iter().map(|pair| (pair[a] - mean[a]) * (pair[b] - mean[b])).sum::<f64>();
    covariance(0, 1) / (covariance(0, 0) * covariance(1, 1)).sqrt()
}
