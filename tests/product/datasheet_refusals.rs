//! A PDF that is not the datasheet of one colour TFT panel is refused by name.

use crate::datasheet_support::{SEVEN_INCHES, general_page};
use crate::pdf_writer::{PdfPage, pdf};
use crate::support::Workspace;

#[track_caller]
fn assert_refused(pages: &[PdfPage], words: &[&str]) {
    let workspace = Workspace::new();
    workspace.write("sheet.pdf", pdf(pages));
    workspace.refused("panelemu info -m sheet.pdf", words);
}

#[test]
fn other_kinds_of_display_are_named() {
    for (title, kind) in [
        ("PMOLED display module", "OLED"),
        ("E-paper display", "e-paper"),
        ("FSTN graphic module", "monochrome"),
    ] {
        assert_refused(&[general_page(SEVEN_INCHES).text(50.0, 30.0, title)], &[kind]);
    }
    // This sheet was copied from an LCD's, and still speaks of a backlight.
    let copied =
        general_page(&[SEVEN_INCHES, &[&["LCD type", "AMOLED"], &["Defects", "No backlight"]]].concat());
    assert_refused(&[copied], &["OLED"]);
}

#[test]
fn a_driver_ics_sheet_is_no_panel_though_it_has_a_resolution() {
    let page = general_page(&SEVEN_INCHES[..1]).text(50.0, 30.0, "A single-chip TFT driver").text(
        50.0,
        300.0,
        "4. Pad coordinates",
    );
    assert_refused(&[page], &["driver IC"]);
}

#[test]
fn a_schematic_is_named() {
    let place = |page: PdfPage, part: u32| {
        page.text(50.0, 60.0 + 20.0 * f64::from(part), &format!("R{part} 10k C{part} GND"))
    };
    assert_refused(&[(1..9).fold(PdfPage::new().text(50.0, 30.0, "TFT 800x480"), place)], &["schematic"]);
}

#[test]
fn a_catalogue_is_named_in_either_layout() {
    let sizes = ["480 x 272", "800 x 480", "1024 x 600"];
    assert_refused(
        &sizes.map(|size| general_page(&[&["Resolution", size], SEVEN_INCHES[1]])),
        &["catalogue"],
    );
    let rows: [&[&str]; 4] =
        [&["Part", "Resolution"], &["A43", sizes[0]], &["A50", sizes[1]], &["A70", sizes[2]]];
    assert_refused(&[PdfPage::new().table(50.0, 80.0, &[100.0, 100.0], &rows)], &["catalogue"]);
}

#[test]
fn two_resolutions_are_both_quoted() {
    let pages = [general_page(SEVEN_INCHES), general_page(&[&["Number of pixels", "1024 x 600"]])];
    assert_refused(&pages, &["page 1", "800 x 480", "page 2", "1024 x 600"]);
}

#[test]
fn a_scan_and_a_pictured_general_table_name_their_pages() {
    let scanned = PdfPage::new().picture(0.0, 0.0, 595.0, 842.0).text(50.0, 20.0, "LCD / PDP / OLED dealer");
    assert_refused(&[scanned.clone(), scanned], &["scan", "pages 1 to 2", "panel file"]);
    let cover = PdfPage::new().text(50.0, 60.0, "Product specification");
    let picture =
        PdfPage::new().text(50.0, 60.0, "1. General specifications").picture(50.0, 80.0, 400.0, 200.0);
    assert_refused(&[cover, picture], &["general table on page 2 is a picture"]);
}
