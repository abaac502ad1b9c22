//! Writes small PDFs for tests. Places are in points from the top left corner of an A4 page.
//!
//! ```ignore
//! let page = PdfPage::new().text(50.0, 60.0, "1. General").table(50.0, 80.0, &[120.0, 200.0], &[
//!     &["Item", "Specification"],
//!     &["Resolution", "800 x 480"],
//! ]);
//! workspace.write("sheet.pdf", pdf(&[page]));
//! ```

use crate::support::Workspace;

/// A table's cell with this text is merged with the cell above it.
pub const SAME_AS_ABOVE: &str = "^";
/// A table's cell with this text is merged with the cell on its left.
pub const SAME_AS_LEFT: &str = "<";
pub const ROW_HEIGHT: f64 = 24.0;

const PAGE_HEIGHT: f64 = 842.0;
const TEXT_SIZE: f64 = 9.0;

/// The fonts and images of every page. `/Text` takes any character as UTF-16, and each is half as wide as it is
/// high. `/Helvetica` and `/Symbol` are the standard fonts, for use with `PdfPage::content`.
const RESOURCES: &str = "/Font << \
    /Text << /Type /Font /Subtype /Type0 /BaseFont /Plain /Encoding /Identity-H /ToUnicode 3 0 R /DescendantFonts \
        [<< /Type /Font /Subtype /CIDFontType2 /BaseFont /Plain /DW 500 \
        /CIDSystemInfo << /Registry (Adobe) /Ordering (Identity) /Supplement 0 >> >>] >> \
    /Helvetica << /Type /Font /Subtype /Type1 /BaseFont /Helvetica /Encoding /WinAnsiEncoding >> \
    /Symbol << /Type /Font /Subtype /Type1 /BaseFont /Symbol >> >> \
    /XObject << /Picture 4 0 R >>";

/// One page, which is built by a chain of calls.
#[derive(Clone, Default)]
pub struct PdfPage {
    content: String,
}

impl PdfPage {
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds operators as they are. Their origin is the bottom left corner.
    pub fn content(mut self, operators: &str) -> Self {
        self.content += &format!("{operators}\n");
        self
    }

    /// Adds a line of text whose baseline starts at `x`, `y`.
    pub fn text(self, x: f64, y: f64, text: &str) -> Self {
        self.styled_text(x, y, TEXT_SIZE, 0.0, text)
    }

    /// Like `text`, with a font size, and turned anticlockwise. Text between `_{` and `}` is a subscript.
    pub fn styled_text(self, x: f64, y: f64, size: f64, degrees: f64, text: &str) -> Self {
        let show = |text: &str, size: f64, rise: f64| {
            let codes: String = text.encode_utf16().map(|code| format!("{code:04x}")).collect();
            format!("/Text {size} Tf {rise} Ts <{codes}> Tj ")
        };
        let mut parts = text.split("_{");
        let mut shown = show(parts.next().unwrap(), size, 0.0);
        for (subscript, rest) in parts.map(|part| part.split_once('}').unwrap()) {
            shown += &(show(subscript, 0.65 * size, -0.15 * size) + &show(rest, size, 0.0));
        }
        let (sin, cos) = degrees.to_radians().sin_cos();
        self.content(&format!(
            "BT {cos:.4} {sin:.4} {:.4} {cos:.4} {x} {} Tm {shown}ET",
            -sin,
            PAGE_HEIGHT - y
        ))
    }

    /// Adds a table with borders, whose top left corner is at `x`, `y`. Each cell's text is centred, and can have
    /// several lines. See `SAME_AS_ABOVE` and `SAME_AS_LEFT` for merged cells.
    pub fn table(self, x: f64, y: f64, column_widths: &[f64], rows: &[&[&str]]) -> Self {
        self.draw_table(x, y, column_widths, rows, true)
    }

    pub fn table_without_borders(self, x: f64, y: f64, column_widths: &[f64], rows: &[&[&str]]) -> Self {
        self.draw_table(x, y, column_widths, rows, false)
    }

    fn draw_table(mut self, x: f64, y: f64, widths: &[f64], rows: &[&[&str]], has_borders: bool) -> Self {
        for (row, cells) in rows.iter().enumerate() {
            assert_eq!(cells.len(), widths.len(), "{cells:?}");
            for (column, &cell) in cells.iter().enumerate() {
                if cell == SAME_AS_ABOVE || cell == SAME_AS_LEFT {
                    continue;
                }
                let column_span =
                    1 + cells[column + 1..].iter().take_while(|&&next| next == SAME_AS_LEFT).count();
                let row_span =
                    1 + rows[row + 1..].iter().take_while(|next| next[column] == SAME_AS_ABOVE).count();
                let left = x + widths[..column].iter().sum::<f64>();
                let width: f64 = widths[column..column + column_span].iter().sum();
                let (top, height) = (y + row as f64 * ROW_HEIGHT, row_span as f64 * ROW_HEIGHT);
                if has_borders {
                    self =
                        self.content(&format!("0.5 w {left} {} {width} -{height} re S", PAGE_HEIGHT - top));
                }
                self = self.centered_text(left + width / 2.0, top + height / 2.0, cell);
            }
        }
        self
    }

    fn centered_text(self, x: f64, y: f64, text: &str) -> Self {
        let line_height = TEXT_SIZE + 1.0;
        let first_baseline = y + 0.3 * TEXT_SIZE - (text.lines().count() as f64 - 1.0) * line_height / 2.0;
        text.lines().enumerate().fold(self, |page, (i, line)| {
            let length = line.chars().count() - "_{}".len() * line.matches("_{").count();
            page.text(x - length as f64 * TEXT_SIZE / 4.0, first_baseline + i as f64 * line_height, line)
        })
    }

    /// Adds a grey picture whose top left corner is at `x`, `y`.
    pub fn picture(self, x: f64, y: f64, width: f64, height: f64) -> Self {
        self.content(&format!("q {width} 0 0 {height} {x} {} cm /Picture Do Q", PAGE_HEIGHT - y - height))
    }
}

/// A PDF of these pages.
pub fn pdf(pages: &[PdfPage]) -> Vec<u8> {
    let kids: String = (0..pages.len()).map(|i| format!("{} 0 R ", 5 + 2 * i)).collect();
    let ranges: String =
        (0..=255).map(|high| format!("<{high:02x}00> <{high:02x}ff> <{high:02x}00>\n")).collect();
    let to_unicode = format!(
        "1 begincodespacerange <0000> <ffff> endcodespacerange\n256 beginbfrange\n{ranges}endbfrange"
    );
    let mut objects = vec![
        b"<< /Type /Catalog /Pages 2 0 R >>".to_vec(),
        format!("<< /Type /Pages /Count {} /Kids [{kids}] /MediaBox [0 0 595 {PAGE_HEIGHT}] >>", pages.len())
            .into(),
        stream("", to_unicode.as_bytes()),
        stream("/Subtype /Image /Width 1 /Height 1 /ColorSpace /DeviceGray /BitsPerComponent 8", &[128]),
    ];
    for page in pages {
        let contents = objects.len() + 2;
        objects.push(
            format!("<< /Type /Page /Parent 2 0 R /Contents {contents} 0 R /Resources << {RESOURCES} >> >>")
                .into(),
        );
        objects.push(stream("", page.content.as_bytes()));
    }
    pdf_of_objects(&objects)
}

/// A stream object. `entries` are those of its dictionary, apart from its length.
pub fn stream(entries: &str, data: &[u8]) -> Vec<u8> {
    [format!("<< {entries} /Length {} >>\nstream\n", data.len()).as_bytes(), data, b"\nendstream"].concat()
}

/// A PDF of these objects, which are numbered from 1. The first is the catalog.
pub fn pdf_of_objects(objects: &[Vec<u8>]) -> Vec<u8> {
    let size = objects.len() + 1;
    let mut file = b"%PDF-1.7\n".to_vec();
    let mut table = format!("xref\n0 {size}\n0000000000 65535 f \n");
    for (i, object) in objects.iter().enumerate() {
        table += &format!("{:010} 00000 n \n", file.len());
        file.extend([format!("{} 0 obj\n", i + 1).as_bytes(), object, b"\nendobj\n"].concat());
    }
    let end = format!("{table}trailer\n<< /Size {size} /Root 1 0 R >>\nstartxref\n{}\n%%EOF\n", file.len());
    [file, end.into()].concat()
}

/// Encrypts a PDF with AES. With an empty `user_password`, anybody can open it.
pub fn encrypted(pdf: &[u8], user_password: &str) -> Vec<u8> {
    rewritten_by_qpdf(pdf, &format!("--encrypt '{user_password}' owner 256 --"))
}

pub fn rewritten_by_qpdf(pdf: &[u8], options: &str) -> Vec<u8> {
    let workspace = Workspace::new();
    workspace.write("in.pdf", pdf);
    workspace.sh(&format!("qpdf {options} in.pdf out.pdf"));
    workspace.read("out.pdf")
}
