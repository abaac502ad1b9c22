//! Tests that an SVG reaches the framebuffer as a browser would draw it, and that whatever is left out gets a note.

use crate::support::*;
use image::{ImageEncoder, RgbImage};

const RED: [u8; 3] = [255, 0, 0];
const BLACK: [u8; 3] = [0; 3];
const FULL_SIZE: &str = "width='64' height='48'";

fn svg(body: &str) -> String {
    format!(
        "<svg xmlns='http://www.w3.org/2000/svg' xmlns:xlink='http://www.w3.org/1999/xlink' {FULL_SIZE}>{body}</svg>"
    )
}

/// Renders a file, and returns the framebuffer and the notes.
#[track_caller]
fn render_file(workspace: &Workspace, name: &str) -> (RgbImage, String) {
    let notes =
        workspace.notes(&format!("panelemu -m small.toml --backend cpu --stage source {name} -o out.png"));
    (workspace.picture("out.png"), notes)
}

/// Renders an SVG with this content, saved as `a.svg`, and returns the framebuffer and the notes.
#[track_caller]
fn render_body(workspace: &Workspace, body: &str) -> (RgbImage, String) {
    workspace.write("a.svg", svg(body));
    render_file(workspace, "a.svg")
}

/// Asserts that there are as many notes as `words`, and that each word is in a note about `a.svg`.
#[track_caller]
fn assert_notes(notes: &str, words: &[&str]) {
    let is_noted =
        |word: &&str| notes.lines().any(|line| line.starts_with("note: a.svg: ") && line.contains(word));
    assert!(
        notes.lines().count() == words.len() && words.iter().all(is_noted),
        "wanted {words:?} in: {notes}"
    );
}

/// The sum of the red channel, which measures how much was drawn in red.
fn red_sum(picture: &RgbImage) -> u32 {
    picture.pixels().map(|pixel| u32::from(pixel[0])).sum()
}

fn data_url(bytes: &[u8]) -> String {
    bytes.iter().fold("data:application/octet-stream,".to_owned(), |url, byte| url + &format!("%{byte:02x}"))
}

fn big_endian_words(values: &[u16]) -> Vec<u8> {
    values.iter().flat_map(|value| value.to_be_bytes()).collect()
}

/// The tables of a TrueType font whose one glyph, A, fills the em square above the baseline.
fn block_font() -> [(&'static [u8; 4], Vec<u8>); 7] {
    let head = [&[1, 0, 1, 0, 0, 0, 0x5f0f, 0x3cf5, 3, 1000][..], &[0; 10], &[1000, 1000, 0, 8, 2, 0, 0]];
    [
        (b"cmap", big_endian_words(&[0, 1, 3, 10, 0, 12, 12, 0, 0, 28, 0, 0, 0, 1, 0, 65, 0, 65, 0, 1])),
        (
            b"glyf",
            big_endian_words(&[
                1,
                0,
                0,
                1000,
                1000,
                3,
                0,
                0x101,
                0x101,
                0,
                0,
                1000,
                0,
                0,
                1000,
                0,
                -1000i16 as u16,
            ]),
        ),
        (b"head", big_endian_words(&head.concat())),
        (b"hhea", big_endian_words(&[1, 0, 1000, 0, 0, 1000, 0, 0, 1000, 1, 0, 0, 0, 0, 0, 0, 0, 2])),
        (b"hmtx", big_endian_words(&[1000, 0, 1000, 0])),
        (b"loca", big_endian_words(&[0, 0, 17])),
        (b"maxp", big_endian_words(&[1, 0, 2, 4, 1, 0, 0, 2, 0, 0, 0, 0, 0, 0, 0, 0])),
    ]
}

/// The block font as WOFF, WOFF2 and TTF files. Both WOFF formats allow data that is stored without compression.
fn block_font_files() -> [Vec<u8>; 3] {
    let mut padded = Vec::new();
    let mut packed = Vec::new();
    let mut directories = [const { Vec::new() }; 3];
    for (tag, table) in block_font() {
        let at = padded.len() as u16;
        let length = table.len() as u16;
        directories[0]
            .extend([&tag[..], &big_endian_words(&[0, 0, 0, 12 + 7 * 16 + at, 0, length])].concat());
        directories[1].extend(
            [&tag[..], &big_endian_words(&[0, 44 + 7 * 20 + at, 0, length, 0, length, 0, 0])].concat(),
        );
        let untransformed = if [b"glyf", b"loca"].contains(&tag) { 0xff } else { 0x3f };
        directories[2].extend([&[untransformed][..], tag, &[length as u8]].concat());
        packed.extend(&table);
        padded.extend(table);
        padded.resize(padded.len().next_multiple_of(4), 0);
    }
    let stored_block = ((packed.len() as u32 - 1) << 4 | 1 << 20).to_le_bytes();
    let brotli = [&stored_block[..3], &packed, &[3]].concat();
    let ttf = [&big_endian_words(&[1, 0, 7, 64, 2, 48])[..], &directories[0], &padded].concat();
    let woff = |magic: &[u8], more: &[u16], directory: &[u8], data: &[u8]| {
        let length = (44 + 2 * more.len() + directory.len() + data.len()).next_multiple_of(4);
        let header = big_endian_words(
            &[&[1, 0, 0, length as u16, 7, 0, 0, ttf.len() as u16], more, &[0; 12]].concat(),
        );
        let mut file = [magic, &header, directory, data].concat();
        file.resize(length, 0);
        file
    };
    let woff2 = woff(b"wOF2", &[0, brotli.len() as u16], &directories[2], &brotli);
    [woff(b"wOFF", &[], &directories[1], &padded), woff2, ttf]
}

#[test]
fn an_svg_is_drawn_at_the_panels_size() {
    let workspace = Workspace::new();
    workspace.write("drawing", r##"<?xml version="1.0"?><svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 4 3"><rect x="1.0625" width="9" height="9" fill="#f00" opacity="0.5"/></svg>"##);
    let picture = workspace.source("drawing --background white");
    assert!(picture[(16, 9)].0 == [255; 3] && difference(&picture[(17, 9)].0, &[255, 127, 127]).1 <= 1);
    workspace.write("deep.svg", format!("<svg xmlns='http://www.w3.org/2000/svg'>{}", "<g>".repeat(100_000)));
    workspace.refused("panelemu -m small.toml deep.svg -o x.png", &["deep.svg", "nested"]);
}

#[test]
fn an_svg_is_recognized_however_it_starts() {
    let workspace = Workspace::new();
    let document = svg(&format!(
        "{}<rect {FULL_SIZE} fill='red' id='/>'/>",
        "<!-- <g> --><g><![CDATA[<g>]]></g>".repeat(300)
    ));
    workspace.write("plain", &document);
    workspace.write(
        "late",
        format!(
            "\n<?xml version='1.0'?><!-- {} --><!DOCTYPE svg [<!ENTITY a '<g>'>]>{document}",
            "x".repeat(99_000)
        ),
    );
    workspace.write(
        "latin",
        [b"<?xml version='1.0' encoding='ISO-8859-1'?><!-- \xe9 -->", document.as_bytes()].concat(),
    );
    workspace.sh("gzip <plain >packed");
    for name in ["plain", "late", "latin", "packed"] {
        let (picture, notes) = render_file(&workspace, name);
        assert_eq!((picture[(9, 9)].0, notes.as_str()), (RED, ""), "{name}");
    }
}

#[test]
fn text_is_drawn_in_any_family_and_an_absent_one_is_named() {
    let workspace = Workspace::new();
    workspace.write("fonts.conf", "<fontconfig><dir>/nowhere</dir></fontconfig>");
    let text = |style: &str| format!("<text y='30' font-size='24' fill='red' {style}>Gate</text>");
    for family in ["", "font-family='sans-serif'", "font-family='system-ui'", "font-family='monospace'"] {
        let (picture, notes) = render_body(&workspace, &text(family));
        assert!(red_sum(&picture) > 0 && notes.is_empty(), "{family}: {notes}");
    }
    for environment in ["", "FONTCONFIG_FILE=$PWD/fonts.conf"] {
        let [regular, bold] = [400, 700].map(|weight| {
            workspace.write(
                "a.svg",
                svg(&text(&format!("font-family='No Such 3' font-weight='{weight}'")).repeat(2)),
            );
            let notes = workspace
                .notes(&format!("{environment} panelemu -m small.toml --stage source a.svg -o out.png"));
            assert_eq!(notes.matches("No Such 3").count(), 1, "{notes}");
            red_sum(&workspace.picture("out.png"))
        });
        assert!(regular > 0 && bold > regular * 5 / 4, "{environment}: {regular} and {bold}");
    }
    assert_notes(&render_body(&workspace, "<text y='30' fill='red'>a\u{10fffd}</text>").1, &["U+10FFFD"]);
}

#[test]
fn a_font_face_rule_sets_the_name_and_weight_of_its_font() {
    let workspace = Workspace::new();
    for font in block_font_files() {
        workspace.write("my font", &font);
        for link in [data_url(&font), "'my%20font'".to_owned()] {
            let (picture, notes) = render_body(&workspace, &format!(
                "<style>@font-face {{ font-family: 'B 1'; font-weight: 700; src: url(absent), url({link}) format('x') }}
                 @font-face {{ font-family: 'B 1'; src: local(Hack) }}</style>
                 <text x='8' y='24' fill='red' style='font: bold 16px \"b 1\"; text-transform: uppercase'>aa</text>"
            ));
            let is_in_glyph = |x: u32, y: u32| (8..40).contains(&x) && (8..24).contains(&y);
            assert_eq!(notes, "");
            assert!(
                picture
                    .enumerate_pixels()
                    .all(|(x, y, pixel)| pixel.0 == if is_in_glyph(x, y) { RED } else { BLACK })
            );
        }
    }
    let (picture, notes) = render_body(
        &workspace,
        "<style>@import url('https://example.invalid/a;b.css'); @font-face { font-family: Far; src: url(https://example.invalid/far.woff2) }</style>
         <text y='24' fill='red' font-family='Far'>A</text>",
    );
    assert!(red_sum(&picture) > 0);
    assert_notes(&notes, &["a;b.css", "far.woff2"]);
    let medium_is_absent = "<style>@font-face { font-family: B; src: url('my font') }
        @font-face { font-family: B; font-weight: 500; src: url(medium.ttf) }</style>
        <text y='24' font-family='B' font-weight='500'>A</text>";
    assert_notes(&render_body(&workspace, medium_is_absent).1, &["medium.ttf"]);
}

#[test]
fn colors_follow_css_color_4() {
    // sRGB's red in other spaces is from that specification's conversions; 50% grey in linear light encodes as 188.
    let cases = [
        ("fill='rgb(10 20 30 / 100%)'", [10, 20, 30]),
        ("fill='rgb(100% 0 0 / 50%)'", [128, 0, 0]),
        ("fill='color(display-p3 0.9175 0.2003 0.1386)'", RED),
        ("fill='oklch(62.8% 0.2577 29.23)'", RED),
        ("fill='lab(54.29 80.8 69.89)'", RED),
        ("fill='hwb(120 20% 40%)'", [51, 153, 51]),
        ("style='fill:blue;fill:color(srgb-linear 0.5 0.5 0.5)'", [188; 3]),
        ("fill='#f00 icc-color(press, 0, 1, 1, 0)'", RED),
        ("fill='var(--none, var(--neither, red))'", RED),
        ("fill='var(--brand, blue)'", [1, 2, 3]),
        ("style='--b: var(--a); --a: 9 8 7; fill: rgb(var(--b))'", [9, 8, 7]),
        ("style='--a: var(--a); fill: var(--a, red)'", RED),
        ("fill='var(--near)'", [0, 128, 0]),
        ("style='fill: light-dark(rgb(255, 0, 0), blue)'", RED),
        ("style='color-scheme: dark; fill: light-dark(blue, red)'", RED),
        ("class='sheet' fill='blue'", [1, 2, 3]),
        ("class='strong' style='fill: blue'", RED),
        ("color='oklab(1 0 0)' fill='currentcolor'", [255; 3]),
        ("fill='red' transform='skewX(0)'", RED),
    ];
    let sheet = "<style>/* } */ :root { --brand: #010203 } @media (prefers-color-scheme: dark) { :root { --brand: blue } }
                 g > .sheet { fill: var(--brand) } rect { stroke: none } .strong { fill: hsl(0deg 100% 50%) !important }</style>";
    let stripe =
        |(x, (paint, _)): (usize, &(&str, _))| format!("<rect x='{x}' width='1' height='9' {paint}/>");
    let stripes: String = cases.iter().enumerate().map(stripe).collect();
    let used = "<symbol id='s'><rect width='9' height='9' fill='var(--tint, blue)'/></symbol><use y='20' href='#s' style='--tint: red'/>";
    let workspace = Workspace::new();
    let (picture, notes) =
        render_body(&workspace, &format!("{sheet}<g style='--near: green'>{stripes}</g>{used}"));
    assert_eq!((picture[(4, 24)].0, notes.as_str()), (RED, ""));
    for (x, (paint, expected)) in cases.iter().enumerate() {
        let shown = picture[(x as u32, 4)].0;
        assert!(difference(&shown, expected).1 <= 1, "{paint}: {shown:?}");
    }
    let (picture, notes) = render_body(
        &workspace,
        &format!("<rect {FULL_SIZE} fill='red' style='fill: blurple; stroke: var(--gone)'/>"),
    );
    assert_eq!(picture[(9, 9)].0, RED);
    assert_notes(&notes, &["blurple", "--gone"]);
}

#[test]
fn links_are_urls_and_a_broken_one_is_named() {
    let workspace = Workspace::new();
    workspace.sh("mkdir art; mkfifo pipe");
    workspace.png("art/é 1.png", [64, 48], |_, _| RED);
    workspace.write("art/inner.svg", svg("<image href='é 1.png'/>"));
    let absolute = format!("file://{}/%C3%A9%201.png", workspace.path("art").display());
    let inner = data_url(svg(&format!("<rect {FULL_SIZE} fill='var(--a, red)'/>")).as_bytes());
    for link in ["art/%C3%A9%201.png", "./art/é 1.png", &absolute, "art/inner.svg", &inner] {
        let (picture, notes) = render_body(&workspace, &format!("<image {FULL_SIZE} xlink:href='{link}'/>"));
        assert_eq!((picture[(9, 9)].0, notes.as_str()), (RED, ""), "{link}");
    }
    let broken = [
        "gone.png",
        "https://example.invalid/b.png",
        "pipe",
        "small.toml",
        "a.svg",
        "data:image/png;base64,*",
    ];
    let images = broken.map(|link| format!("<image {FULL_SIZE} href='{link}'/>")).concat();
    let (picture, notes) = render_body(
        &workspace,
        &format!("<rect {FULL_SIZE} fill='red'/>{images}<use href='icons.svg#bus'/>"),
    );
    assert_eq!(picture[(9, 9)].0, RED);
    assert_notes(
        &notes,
        &["gone.png", "b.png", "regular", "small.toml", "itself", "embedded", "icons.svg#bus"],
    );
}

#[test]
fn a_picture_inside_is_treated_as_it_is_alone() {
    let workspace = Workspace::new();
    let mut png = Vec::new();
    let mut encoder = image::codecs::png::PngEncoder::new(&mut png);
    encoder.set_icc_profile(moxcms::ColorProfile::new_display_p3().encode().unwrap()).unwrap();
    let upside_down = [&b"MM"[..], &big_endian_words(&[42, 0, 8, 1, 0x112, 3, 0, 1, 3, 0, 0, 0])].concat();
    encoder.set_exif_metadata(upside_down).unwrap();
    // sRGB's (204, 78, 68) in Display P3.
    let stored = RgbImage::from_fn(64, 48, |x, _| if x < 32 { [189, 86, 74] } else { BLACK }.into());
    encoder.write_image(&stored, 64, 48, image::ExtendedColorType::Rgb8).unwrap();
    let (picture, _) = render_body(&workspace, &format!("<image href='{}'/>", data_url(&png)));
    assert!(picture[(9, 9)].0 == BLACK && difference(&picture[(50, 9)].0, &[204, 78, 68]).1 <= 2);

    // One white line in four is a quarter of white, wherever the samples fall.
    workspace.png("lines.png", [256, 192], |x, _| [if x % 4 == 0 { 255 } else { 0 }; 3]);
    let as_figma_does = format!(
        "<pattern id='p' width='1' height='1' patternContentUnits='objectBoundingBox'>
         <image href='lines.png' transform='scale(0.00390625 0.00520833)'/></pattern><rect {FULL_SIZE} fill='url(#p)'/>"
    );
    for body in [format!("<image {FULL_SIZE} href='lines.png'/>"), as_figma_does] {
        assert!(difference(&render_body(&workspace, &body).0[(30, 20)].0, &[64; 3]).1 <= 1, "{body}");
    }
}

#[test]
fn what_is_not_drawn_is_named() {
    let workspace = Workspace::new();
    let unsupported = [
        ("<foreignObject><p xmlns='http://www.w3.org/1999/xhtml'>a</p></foreignObject>", "foreignObject"),
        ("<g><animate attributeName='opacity' fill='freeze'/></g>", "animation"),
        ("<script>a()</script>", "script"),
        ("<flowRoot><flowPara>a</flowPara></flowRoot>", "flowRoot"),
        ("<meshgradient/>", "mesh"),
        ("<video/>", "<video>"),
        ("<g style='backdrop-filter: blur(4px)'/>", "backdrop-filter"),
        ("<g clip-path='url(#nothing)'/>", "#nothing"),
        ("<style>g:nth-child(2) { fill: blue }</style>", "nth-child"),
        ("<path d='M0 0 L1 1 ?' />", "path"),
    ];
    let invisible = "<title>a</title><flowRoot/><g display='none'><hatch/></g><rect/><g style='filter:none;marker:none'/>";
    let (_, notes) = render_body(
        &workspace,
        &format!("<rect {FULL_SIZE}/>{invisible}{}", unsupported.map(|(body, _)| body).concat()),
    );
    assert_notes(&notes, &unsupported.map(|(_, word)| word));
    assert_notes(&render_body(&workspace, "").1, &["transparent"]);

    // This is how draw.io writes a label and its footer.
    let needs = "requiredFeatures='http://www.w3.org/TR/SVG11/feature#Extensibility'";
    let (picture, notes) = render_body(
        &workspace,
        &format!(
            "<switch><foreignObject {needs}/><rect width='9' height='9' fill='red'/></switch>
         <switch><g {needs}/><text y='40' fill='red'>Text is not SVG</text></switch>"
        ),
    );
    assert_eq!(red_sum(&picture), 81 * 255);
    assert_notes(&notes, &["foreignObject"]);
}

#[test]
fn a_scenes_text_without_glyphs_is_named() {
    let workspace = Workspace::new();
    workspace.write("a.toml", "[[layer]]\ntext = \"Zürich\\n駅\"");
    let notes = render_file(&workspace, "a.toml").1;
    assert!(notes.contains("U+99C5") && !notes.contains('ü'), "{notes}");
}

#[test]
fn an_oversized_svg_gives_a_picture_or_a_one_line_error() {
    let chain = |length: usize, link: &str, user: &str| {
        let link = |i: usize| link.replace("THIS", &format!("n{i}")).replace("NEXT", &format!("#n{}", i + 1));
        svg(&format!(
            "<defs>{}</defs><rect {FULL_SIZE} {user}/><use href='#n0'/>",
            (0..length).map(link).collect::<String>()
        ))
    };
    let tile = "width='90000' height='90000'";
    let entities =
        format!("<!DOCTYPE svg [<!ENTITY a '{}'><!ENTITY b '{}'>]>", "a".repeat(1 << 20), "&a;".repeat(200));
    let documents = [
        chain(
            1,
            &format!("<pattern id='THIS' patternUnits='userSpaceOnUse' {tile}><rect {tile}/></pattern>"),
            "fill='url(#n0)'",
        ),
        chain(
            20_000,
            "<clipPath id='THIS' clip-path='url(NEXT)'><rect width='9' height='9'/></clipPath>",
            "clip-path='url(#n0)'",
        ),
        chain(
            20_000,
            "<mask id='THIS' mask='url(NEXT)'><rect width='9' height='9'/></mask>",
            "mask='url(#n0)'",
        ),
        chain(40, "<g id='THIS'><use href='NEXT'/><use href='NEXT'/></g>", ""),
        svg("<rect width='50%' height='32' stroke='red' transform='scale(18446744073709551615)'/>"),
        entities + &svg(&format!("<text>{}</text>", "&b;".repeat(200))),
    ];
    let workspace = Workspace::new();
    for document in documents {
        workspace.write("big.svg", document);
        let output =
            workspace.try_sh("ulimit -v 4000000; panelemu -m small.toml --backend cpu big.svg -o out.png");
        let stderr = text(&output.stderr);
        let is_refused = output.status.code() == Some(1)
            && stderr.starts_with("panelemu: big.svg: ")
            && stderr.lines().count() == 1;
        assert!(output.status.success() || is_refused, "{}: {stderr}", output.status);
    }
}
