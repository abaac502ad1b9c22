//! A PDF is untrusted. Every way of storing a sheet must open, and a damaged, huge or looping file is refused by name.

use crate::pdf_writer::{PdfPage, encrypted, pdf, pdf_of_objects, rewritten_by_qpdf, stream};
use crate::support::Workspace;
use flate2::{Compression, write::ZlibEncoder};
use serde_json::json;
use std::io::Write;

fn sheet(resolution: &str) -> Vec<u8> {
    let rows: [&[&str]; 4] = [
        &["Item", "Specification", "Unit"],
        &["Resolution", resolution, "pixels"],
        &["Active area", "154.08 x 85.92", "mm"],
        &["Display mode", "Normally white", "-"],
    ];
    let page = PdfPage::new().text(50.0, 60.0, "TFT LCD module: general specifications");
    pdf(&[page.table(50.0, 80.0, &[150.0, 150.0, 60.0], &rows)])
}

#[track_caller]
fn assert_is_800_by_480(file: &[u8]) {
    let info = Workspace::new().info(file);
    assert_eq!(info["resolution"], json!([800, 480]), "{info}");
}

/// The file must be refused in one line that holds `reason`, within the memory that the manual states.
#[track_caller]
fn assert_refused(file: &[u8], reason: &str) {
    let workspace = Workspace::new();
    workspace.write("sheet.pdf", file);
    workspace.refused("ulimit -d 1000000; panelemu info -m sheet.pdf", &["sheet.pdf", reason]);
}

fn deflate(data: &[u8]) -> Vec<u8> {
    let mut encoder = ZlibEncoder::new(Vec::new(), Compression::fast());
    encoder.write_all(data).unwrap();
    encoder.finish().unwrap()
}

/// The start of a zlib stream that expands to 4 GiB of spaces. Its pieces do not depend on each other's place.
fn deflate_bomb() -> Vec<u8> {
    let mut encoder = ZlibEncoder::new(Vec::new(), Compression::best());
    let [first, next] = [(); 2].map(|()| {
        encoder.write_all(&vec![b' '; 1 << 20]).and_then(|()| encoder.flush()).unwrap();
        std::mem::take(encoder.get_mut())
    });
    [first, next.repeat(4095)].concat()
}

/// A file of one page, whose content is object 4. The objects in `more` are numbered from 5.
fn one_page(resources: &str, content: Vec<u8>, more: &[Vec<u8>]) -> Vec<u8> {
    let objects = [
        b"<< /Pages 2 0 R >>".to_vec(),
        b"<< /Kids [3 0 R] >>".to_vec(),
        format!("<< /Contents 4 0 R /Resources << {resources} >> >>").into(),
        content,
    ];
    pdf_of_objects(&[&objects, more].concat())
}

fn drawing(operators: &str) -> Vec<u8> {
    one_page("/Font << /F << /BaseFont /Courier >> >>", stream("", operators.as_bytes()), &[])
}

#[test]
fn a_pdf_opens_however_it_is_stored() {
    let plain = sheet("800 x 480");
    for options in [
        "--object-streams=generate",
        "--linearize",
        "--qdf",
        "--allow-weak-crypto --encrypt '' owner 40 --",
        "--allow-weak-crypto --encrypt '' owner 128 --use-aes=n --",
        "--object-streams=generate --encrypt '' owner 128 --use-aes=y --",
        "--object-streams=generate --encrypt '' owner 256 --",
    ] {
        assert_is_800_by_480(&rewritten_by_qpdf(&plain, options));
    }
}

#[test]
fn a_later_revision_of_a_pdf_replaces_the_earlier() {
    assert_is_800_by_480(&[sheet("640 x 360"), sheet("800 x 480")].concat());
}

#[test]
fn a_pdf_that_needs_a_password_is_refused() {
    assert_refused(&encrypted(&sheet("800 x 480"), "secret"), "needs a password");
}

#[test]
fn a_damaged_pdf_is_refused() {
    let whole = sheet("800 x 480");
    assert_refused(&whole[..whole.len() / 2], "its end is missing");
    assert_refused(b"%PDF-1.4\n%%EOF", "no pages");
    assert_refused(&pdf_of_objects(&["<< /Pages << /Kids [9 0 R] >> >>".into()]), "a page is missing");
    let mut wrong_checksum = deflate(b"BT (800) Tj ET");
    *wrong_checksum.last_mut().unwrap() ^= 1;
    assert_refused(
        &one_page("", stream("/Filter /FlateDecode", &wrong_checksum), &[]),
        "cannot be decompressed",
    );
}

#[test]
fn a_pdf_with_a_loop_is_refused() {
    let page_loop = ["<< /Pages 2 0 R >>", "<< /Kids [3 0 R] >>", "<< /Kids [2 0 R] >>"].map(Vec::from);
    assert_refused(&pdf_of_objects(&page_loop), "has a loop");
    assert_refused(
        &one_page("/XObject << /X 4 0 R >>", stream("/Subtype /Form", b"/X Do"), &[]),
        "have a loop",
    );
}

#[test]
fn a_pdf_whose_forms_multiply_is_refused() {
    // Each of 30 forms draws the next one ten times.
    let form = |next| {
        let entries = format!("/Subtype /Form /Resources << /XObject << /X {next} 0 R >> >>");
        stream(&entries, "/X Do ".repeat(10).as_bytes())
    };
    let forms: Vec<_> = (6..36).map(form).collect();
    assert_refused(&one_page("/XObject << /X 5 0 R >>", stream("", b"/X Do"), &forms), "256 MiB");
}

#[test]
fn a_pdf_that_expands_too_much_is_refused() {
    let bomb = deflate_bomb();
    let text = || stream("", b"BT /F 9 Tf (a) Tj ET");
    for file in [
        one_page("", stream("/Filter /FlateDecode", &bomb), &[]),
        one_page("", stream("/Filter [/FlateDecode /FlateDecode]", &deflate(&bomb)), &[]),
        one_page("", stream("/Filter /FlateDecode /DecodeParms << /Predictor 12 >>", &bomb), &[]),
        one_page("", text(), &[stream("/Type /ObjStm /First 0 /Filter /FlateDecode", &bomb)]),
        one_page("/Font << /F << /ToUnicode 5 0 R >> >>", text(), &[stream("/Filter /FlateDecode", &bomb)]),
    ] {
        assert_refused(&file, "256 MiB");
    }
}

#[test]
fn a_pdf_with_too_much_in_it_is_refused() {
    assert_refused(&[sheet("800 x 480"), vec![b' '; 64 << 20]].concat(), "64 MiB");
    assert_refused(&pdf(&vec![PdfPage::new(); 501]), "500 pages");
    assert_refused(&pdf_of_objects(&[format!("[{}]", "0 ".repeat(3_000_000)).into()]), "2000000 objects");
    let text = |x: i32| format!("BT /F 0.5 Tf {x} 100 Td ({}) Tj ET ", "a".repeat(1000));
    assert_refused(&drawing(&text(10).repeat(60)), "50000 characters");
    // Text that is off the page takes time too.
    assert_refused(&drawing(&text(-900).repeat(2100)), "2000000 characters");
}

#[test]
fn a_deeply_nested_pdf_is_refused() {
    for opening in ["[", "<< /A ", "q "] {
        assert_refused(&drawing(&opening.repeat(100_000)), "nested more than");
    }
}
