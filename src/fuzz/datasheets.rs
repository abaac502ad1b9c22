//! The fuzz targets for datasheets, as text and as PDF.

use super::targets::{FuzzTarget, reads_as_panel};

/// A short datasheet, with tabs between its columns.
const SHEET: &str = "1. General specifications of the TFT LCD module
Item\tSpecification\tUnit
Resolution\t800 x 3(RGB) x 480\tpixels
Active area\t154.08(W) x 85.92(H)\tmm
Pixel pitch\t0.1926 x 0.179\tmm
Display mode\tNormally white
2. Optical characteristics
Item\tSymbol\tMin.\tTyp.\tMax.\tUnit
Luminance\tL\t200\t(250)\t-\tcd/m2
Contrast ratio\tCR\t400\t500:1\t-\t-
Response time\tTr+Tf\t-\t25\t50\tms
Viewing angle\tLeft\t60\t70\t-\tdeg
White\tWx\t0.26\t0.31\t0.36\t-
White\tWy\t0.28\t0.33\t0.38\t-
3. Timing characteristics
Item\tSymbol\tMin.\tTyp.\tMax.\tUnit
Clock frequency\tfclk\t26.4\t33.3\t46.8\tMHz
Horizontal period\tth\t862\t1056\t1200\tDCLK
Vertical period\ttv\t510\t525\t650\tH
";

/// Draws with a form, an inline image and each kind of font.
const OTHER_CONTENT: &str = "q 1 0 0 1 9 9 cm /G gs /X Do Q q 90 0 0 9 9 9 cm BI /W 1 /H 1 ID a EI Q \
    0 0 590 830 re W n 1 g 9 9 m 9 50 l 20 9 30 9 40 9 c h B* \
    BT /C 9 Tf 12 TL 2 Tc [<c1c1> -20 (a\\051)] TJ /S 9 Tf (q\\260) ' ET";

/// A PDF of `SHEET`. Its streams are not compressed, so that a mutation changes what they say.
fn sheet_as_pdf(more_objects: &str, more_trailer_entries: &str) -> Vec<u8> {
    let mut content = String::new();
    for (row, line) in SHEET.lines().enumerate() {
        for (column, cell) in line.split('\t').enumerate() {
            let (x, y) = (40 + 90 * column, 780 - 20 * row);
            content += &format!("{x} {y} 90 20 re S BT /F 8 Tf {} {} Td ({cell}) Tj ET\n", x + 3, y + 6);
        }
    }
    let file = format!(
        "%PDF-1.7\n1 0 obj <</Pages 2 0 R>> endobj\n2 0 obj <</Kids [3 0 R] /MediaBox [0 0 595 842]>> endobj\n\
         3 0 obj <</Rotate 0 /Contents [4 0 R 5 0 R] /Resources <</XObject <</X 6 0 R>> /ExtGState <</G <</ca 1>> >> \
         /Font <</F <</BaseFont /Helvetica>> /S 9 0 R /C <</Subtype /Type0 /Encoding /GBK-EUC-H /ToUnicode 7 0 R \
         /DescendantFonts [<</W [1 [500] 2 9 600]>>]>> >> >> >> endobj\n\
         4 0 obj <</Length {}>> stream\n{content}\nendstream endobj\n\
         5 0 obj <<>> stream\n{OTHER_CONTENT}\nendstream endobj\n\
         6 0 obj <</Subtype /Form /BBox [0 0 9 9] /Filter /ASCIIHexDecode>> stream\n712051>\nendstream endobj\n\
         7 0 obj <<>> stream\n1 beginbfrange <20> <7e> <0020> endbfrange\nendstream endobj\n\
         8 0 obj <</Type /ObjStm /First 4>> stream\n9 0 <</Subtype /Type3 /FirstChar 113 /Widths [5] \
         /FontMatrix [0.1 0 0 0.1 0 0] /Encoding <</Differences [113 /theta]>> >>\nendstream endobj\n\
         {more_objects}trailer <</Root 1 0 R {more_trailer_entries}>>\n%%EOF\n",
        content.len()
    );
    file.into_bytes()
}

/// Datasheets in PDF. The encrypted seed has a wrong key, so it reaches only the check of the password.
pub fn pdf_datasheets() -> FuzzTarget {
    let key = "ab".repeat(32);
    let encryption =
        format!("10 0 obj <</Filter /Standard /V 2 /R 3 /Length 128 /P -4 /O <{key}> /U <{key}>>> endobj\n");
    let seeds = [sheet_as_pdf("", ""), sheet_as_pdf(&encryption, "/Encrypt 10 0 R /ID [<01> <01>]")];
    FuzzTarget::new(&seeds, |bytes| reads_as_panel(bytes).is_some())
}

/// A datasheet's text, with tabs or with spaces between its columns.
pub fn text_datasheets() -> FuzzTarget {
    let pad = |line: &str| line.split('\t').map(|cell| format!("{cell:24}")).collect::<String>() + "\n";
    let seeds = [SHEET.to_owned(), SHEET.lines().map(pad).collect()];
    FuzzTarget::new(&seeds.map(Vec::from), |bytes| reads_as_panel(bytes).is_some())
}
