//! Small hand-written pages, with the words, rules and pictures that a reader sees on them.

use super::read_pages;
use crate::panel::datasheet::page::{Page, PageBox};

const HELVETICA: &str = "/Subtype /Type1 /BaseFont /Helvetica /Encoding /WinAnsiEncoding";

/// Reads a page of 600 by 800 points. Its font `/F` has the entries `font`, and object 5 is `extra_stream`.
fn page_with(attributes: &str, font: &str, extra_stream: &str, content: &str) -> Page {
    let file = format!(
        "%PDF-1.7\n1 0 obj <</Pages 2 0 R>> endobj\n2 0 obj <</Kids [3 0 R] /MediaBox [0 0 600 800]>> endobj\n\
         3 0 obj <</Contents 4 0 R {attributes} /Resources <</Font <</F <<{font}>> >> /XObject <</Form 5 0 R>> \
         /ExtGState <</Faint <</ca 0.3>> /Marker <</BM /Multiply>> >> >> >> endobj\n\
         4 0 obj <<>> stream\n/F 10 Tf {content}\nendstream endobj\n\
         5 0 obj <</Subtype /Form /Matrix [2 0 0 2 0 0]>> stream\n{extra_stream}\nendstream endobj\n\
         trailer <</Root 1 0 R>>\n%%EOF"
    );
    read_pages(file.as_bytes()).unwrap().remove(0)
}

fn page(content: &str) -> Page {
    page_with("", HELVETICA, "", content)
}

/// The words from left to right.
fn text(mut page: Page) -> String {
    page.words.sort_by(|a, b| a.bounds.left.total_cmp(&b.bounds.left));
    page.words.iter().map(|word| word.text.as_str()).collect::<Vec<_>>().join(" ")
}

fn line(operators: &str) -> String {
    format!("BT 100 700 Td {operators} ET ")
}

fn line_in_font(font: &str, extra_stream: &str, operators: &str) -> String {
    text(page_with("", font, extra_stream, &line(operators)))
}

fn composite_font(name: &str, encoding: &str, descendant: &str) -> String {
    format!("/Subtype /Type0 /BaseFont /{name} /Encoding /{encoding} /DescendantFonts [<<{descendant}>>]")
}

/// Left, top, right and bottom, in tenths of a point.
fn tenths(area: &PageBox) -> [i32; 4] {
    [area.left, area.top, area.right, area.bottom].map(|points| (points * 10.0).round() as i32)
}

#[test]
fn words_have_their_place_on_the_page_as_it_is_shown() {
    // Helvetica's digits are 0.556 wide.
    let place = |attributes, form, content: &str| {
        tenths(&page_with(attributes, HELVETICA, form, content).words[0].bounds)
    };
    assert_eq!(place("", "", &line("(800) Tj")), [1000, 920, 1167, 1020]);
    assert_eq!(place("/CropBox [50 0 600 750]", "", &line("(800) Tj")), [500, 420, 667, 520]);
    assert_eq!(place("", "BT 50 350 Td (800) Tj ET", "/Form Do"), [1000, 840, 1334, 1040]);
    // Text that runs up the page is made upright, whether or not the file asks for that.
    for attributes in ["/Rotate 90", "", "/Rotate -90", "/Rotate 180"] {
        assert_eq!(place(attributes, "", "BT 0 1 -1 0 100 200 Tm (800) Tj ET"), [2000, 920, 2167, 1020]);
    }
}

#[test]
fn glyphs_are_joined_by_their_gaps() {
    for (operators, expected) in [
        ("(Pixel pitch) Tj", "Pixel pitch"),
        ("[(T) 120 (yp) -30 (.) -280 (8) -280 (0)] TJ", "Typ. 8 0"),
        ("[(1) -280 (2) -280 (3)] TJ", "1 2 3"),
        ("2.5 Tc (800 dots) Tj", "800 dots"),
        ("30 Tc (123) Tj", "1 2 3"),
        ("5.56 0 Td (00) Tj -5.56 0 Td (8) Tj", "800"),
        ("(10) Tj /F 6 Tf 4 Ts (2) Tj", "10 2"),
        ("(T) Tj /F 6 Tf (r) Tj", "T r"),
        ("(0) Tj /F 14 Tf (.) Tj /F 10 Tf (5) Tj", "0.5"),
        ("(fill 1100) Tj 0.3 0.2 Td (fill 1100) Tj", "fill 1100"),
        (r"(\(a\)\061) Tj <3 23> Tj % (no) Tj", "(a)120"),
    ] {
        assert_eq!(text(page(&line(&format!("{operators}\n")))), expected, "{operators}");
    }
}

#[test]
fn text_that_a_reader_would_not_read_is_dropped() {
    for hidden in [
        "BT 0.7 0.7 -0.7 0.7 200 300 Tm (77) Tj ET",
        "BT 0 1 -1 0 200 300 Tm (77) Tj ET",
        "BT /F 80 Tf 200 300 Td (77) Tj ET",
        "/Faint gs BT 200 300 Td (77) Tj ET",
        "BT 700 300 Td (77) Tj ET",
        "BT 3 Tr 200 300 Td (77) Tj ET",
        "0 0 50 50 re W n BT 200 300 Td (77) Tj ET",
        "BT 200 300 Td (77) Tj ET 1 g 190 290 50 30 re f",
    ] {
        assert_eq!(text(page(&format!("q {hidden} Q {}", line("(500) Tj")))), "500", "{hidden}");
    }
}

#[test]
fn text_under_a_frame_or_a_marker_is_kept() {
    for shape in [
        "/Marker gs 90 690 50 30 re f",
        "/Faint gs 90 690 50 30 re f",
        "90 690 50 30 re 91 691 48 28 re f*",
        "90 690 50 30 re S",
    ] {
        assert_eq!(text(page(&(line("(500) Tj") + shape))), "500", "{shape}");
    }
}

#[test]
fn the_recognized_text_of_a_scan_is_read() {
    assert_eq!(text(page(&line("(p1 ) Tj 3 Tr (Contrast 500) Tj"))), "p1 Contrast 500");
}

#[test]
fn codes_become_plain_characters() {
    let symbols = r"(q f \260 \261 \264 \263 m -5) Tj";
    assert_eq!(line_in_font("/BaseFont /Symbol", "", symbols), "θ φ ° ± × ≥ μ -5");
    let differences = "/BaseFont /Times-Roman /Encoding <</Differences [49 /fi /uni03B8 /g17]>>";
    assert_eq!(line_in_font(differences, "", "(1 2 3 4) Tj"), "fi θ \u{fffd} 4");
    let map = "beginbfchar <31> <F071> <32> <FF15> <33> <00B2> <34> <339C> endbfchar";
    assert_eq!(line_in_font("/BaseFont /ABCDEF+SymbolMT /ToUnicode 5 0 R", map, "(1) Tj"), "θ");
    assert_eq!(line_in_font("/BaseFont /Arial /ToUnicode 5 0 R", map, "(1 23 4) Tj"), "\u{fffd} 5² mm");
}

#[test]
fn a_code_without_a_known_character_is_not_guessed() {
    for font in [
        "/Subtype /TrueType /FontDescriptor <</Flags 4 /FontFile2 5 0 R>>",
        "/Subtype /Type3 /Encoding <</Differences [49 /a49]>>",
        "/Subtype /TrueType /BaseFont /Wingdings /Encoding /WinAnsiEncoding",
    ] {
        assert_eq!(line_in_font(font, "", "(1) Tj"), "\u{fffd}", "{font}");
    }
    assert_eq!(line_in_font(&composite_font("Arial", "Identity-H", ""), "", "<0031> Tj"), "\u{fffd}");
}

#[test]
fn chinese_fonts_with_predefined_cmaps_are_read() {
    // These are the GBK and Big5 codes of the word for luminance.
    for (encoding, codes) in [("GBK-EUC-H", "c1c1 b6c8"), ("ETen-B5-H", "ab47 abd7")] {
        let font = composite_font("Song", encoding, "");
        assert_eq!(line_in_font(&font, "", &format!("<{codes} 333030> Tj")), "亮度 300");
    }
}

#[test]
fn the_usual_glyph_order_is_believed_only_if_the_widths_prove_it() {
    // Times New Roman's ten digits, seven signs and the letters A to M. The usual number of the zero is 19.
    let widths = "500 500 500 500 500 500 500 500 500 500 278 278 564 564 564 444 921 \
                  722 667 667 722 611 556 722 722 333 389 722 611 889";
    let read = |name, widths: String, codes: &str| {
        line_in_font(
            &composite_font(name, "Identity-H", &format!("/W [{widths}]")),
            "",
            &format!("<{codes}> Tj"),
        )
    };
    assert_eq!(read("TT1", format!("19 [{widths}]"), "0024 0018"), "A5");
    assert_eq!(read("TT1", format!("18 [{widths}]"), "0024 0018"), "\u{fffd}\u{fffd}");
    assert_eq!(read("TT1", "24 [500] 36 [722]".into(), "0024 0018"), "\u{fffd}\u{fffd}");
    assert_eq!(read("SymbolMT", "84 [521] 113 [400]".into(), "0054 0071"), "θ°");
    assert_eq!(read("SymbolMT", "84 [600] 113 [400]".into(), "0054 0071"), "\u{fffd}\u{fffd}");
}

#[test]
fn pieces_of_a_border_make_one_rule() {
    let rules = |content| page(content).rules.iter().map(tenths).collect::<Vec<_>>();
    let horizontal = [[1000, 990, 3000, 1000]];
    assert_eq!(rules("100 700 99 1 re f 199 700 1 1 re f 200 700 100 1 re f"), horizontal);
    assert_eq!(rules("100 700.5 m 200 700.5 l 300 700.5 l S"), horizontal);
    assert_eq!(rules("200 0 0 1 100 700 cm BI /W 1 /H 1 /IM true ID \0 EI"), horizontal);
    assert_eq!(rules("100 600 m 100 700 l S"), [[995, 1000, 1005, 2000]]);
    assert_eq!(rules("100 600 50 50 re S").len(), 4);
    assert_eq!(rules("100 700 50 1 re 160 700 50 1 re f").len(), 2);
    for no_rule in ["1 g 100 700 99 1 re f", "0 0 0 0 K 9 9 m 90 9 l S", "9 9 m 90 90 l S", "9 9 50 50 re f"]
    {
        assert!(rules(no_rule).is_empty(), "{no_rule}");
    }
}

#[test]
fn strips_of_an_image_make_one_picture() {
    let strip = |i| format!("q 200 0 0 2 100 {} cm BI /W 9 /H 1 ID (EI \u{80}(((( EI Q\n", 600 + 2 * i);
    let page = page(&((0..50).map(strip).collect::<String>() + &line("(after) Tj")));
    assert_eq!(page.pictures.iter().map(tenths).collect::<Vec<_>>(), [[1000, 1000, 3000, 2000]]);
    assert!(page.rules.is_empty());
    assert_eq!(text(page), "after");
}
