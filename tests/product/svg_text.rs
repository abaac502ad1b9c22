//! Tests the direction of SVG text, and the notes about text styles that are not drawn.

use crate::support::*;
use image::RgbImage;

/// Renders `body` in an embedded monospace font, and returns the framebuffer and the notes.
fn render(workspace: &Workspace, body: &str) -> (RgbImage, String) {
    let root = "xmlns='http://www.w3.org/2000/svg' width='64' height='48' font-family='Hack' font-size='8' fill='red'";
    workspace.write("a.svg", format!("<svg {root}>{body}</svg>"));
    let notes = workspace.notes("panelemu -m small.toml --backend cpu --stage source a.svg -o out.png");
    (workspace.picture("out.png"), notes)
}

/// Each text is compared with left-to-right text in the order that Unicode's bidirectional algorithm gives.
#[test]
fn right_to_left_text_starts_at_its_right_end() {
    let workspace = Workspace::new();
    let ending_at_60 = |text: &str| format!("<text x='60' y='20' text-anchor='end'>{text}</text>");
    for (body, expected) in [
        ("<text x='60' y='20' direction='rtl'>ab cd</text>", ending_at_60("ab cd")),
        ("<g style='direction: rtl'><text x='60' y='20'>\n ab!\n</text></g>", ending_at_60("!ab")),
        (
            "<text x='4' y='20' direction='rtl' text-anchor='end'>ab.</text>",
            "<text x='4' y='20'>.ab</text>".to_owned(),
        ),
        (
            "<text x='60' y='20' direction='rtl' unicode-bidi='bidi-override'>ab cd</text>",
            ending_at_60("dc ba"),
        ),
        ("<text x='60' y='20' direction='rtl' unicode-bidi='plaintext'>ab!</text>", ending_at_60("ab!")),
        (
            "<text x='60' y='20' direction='rtl'>?<tspan direction='ltr' unicode-bidi='isolate'>ab!</tspan></text>",
            ending_at_60("ab!?"),
        ),
        (
            "<text y='20' direction='rtl'>\n <tspan x='60'>ab!</tspan>\n <tspan x='60' dy='9'>cd?</tspan>\n</text>",
            ending_at_60("!ab") + "<text x='60' y='29' text-anchor='end'>?cd</text>",
        ),
        (
            "<defs><text id='t' x='60' y='20'>ab!</text></defs><use href='#t' direction='rtl'/>",
            ending_at_60("!ab"),
        ),
        (
            "<g direction='rtl'><text x='4' y='20' direction='ltr'>ab!</text></g>",
            "<text x='4' y='20'>ab!</text>".to_owned(),
        ),
    ] {
        let (picture, notes) = render(&workspace, body);
        assert_eq!(notes, "", "{body}");
        assert!(picture == render(&workspace, &expected).0, "{body}");
    }
}

#[test]
fn text_styles_that_are_not_drawn_get_a_note() {
    let workspace = Workspace::new();
    for (attributes, text, wanted) in [
        ("font-variant='small-caps'", "Ab", "small capitals"),
        ("style='font: small-caps 9px Hack'", "<tspan>Ab</tspan>", "small capitals"),
        ("style='font-variant: all-small-caps'", "AB", "all-small-caps"),
        ("style='writing-mode: vertical-rl; text-orientation: upright'", "AB", "text-orientation"),
        ("style='writing-mode: sideways-lr'", "AB", "sideways-lr"),
        ("direction='rtl' dx='1 2'", "AB", "right-to-left"),
        // A browser draws these in the same way.
        ("font-variant='small-caps'", "AB 12", ""),
        ("style='text-orientation: upright'", "AB", ""),
        ("style='writing-mode: tb; text-orientation: mixed; font-variant: normal'", "AB", ""),
        ("direction='rtl' text-decoration='underline'", "A <tspan fill='blue'>B</tspan>.", ""),
    ] {
        let (_, notes) = render(&workspace, &format!("<text x='30' y='20' {attributes}>{text}</text>"));
        let count = usize::from(!wanted.is_empty());
        assert!(notes.contains(wanted) && notes.lines().count() == count, "{attributes}: {notes}");
    }
}
