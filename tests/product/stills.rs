//! Tests that picture files and scenes reach the framebuffer with the right pixels.

use crate::support::*;
use image::{ImageEncoder, RgbImage, imageops};

/// A test picture of 64x48 pixels with a different colour in each quarter.
fn quadrants(x: u32, y: u32) -> [u8; 3] {
    [[200, 30, 40], [20, 180, 60], [30, 50, 210], [230, 220, 90]]
        [usize::from(x >= 32) + 2 * usize::from(y >= 24)]
}

/// The largest error at the middles of the quadrants.
fn max_error(picture: &RgbImage, expected: impl Fn(u32, u32) -> [u8; 3]) -> u8 {
    [(16, 12), (48, 12), (16, 36), (48, 36)]
        .map(|(x, y)| difference(&picture[(x, y)].0, &expected(x, y)).1)
        .into_iter()
        .max()
        .unwrap()
}

#[test]
fn every_png_variant_gives_its_colours() {
    use png::{BitDepth, ColorType::*};
    let workspace = Workspace::new();
    let kinds = [
        (Grayscale, &[1, 2, 4, 8, 16][..]),
        (Indexed, &[1, 2, 4, 8]),
        (Rgb, &[8, 16]),
        (GrayscaleAlpha, &[8, 16]),
        (Rgba, &[8, 16]),
    ];
    for (kind, bits, keyed) in kinds.into_iter().flat_map(|(kind, depths)| {
        depths.iter().flat_map(move |&bits| [(kind, bits, false), (kind, bits, true)])
    }) {
        let top = (1u32 << bits) - 1;
        let has_alpha = matches!(kind, GrayscaleAlpha | Rgba);
        let sample =
            |x: u32, channel: u32| if x == 0 { 0 } else { (x * 4099 + channel * 21_001) % (top + 1) };
        let bits_of_row = (0..64).flat_map(|x| {
            (0..kind.samples() as u32)
                .flat_map(move |channel| (0..bits).rev().map(move |bit| sample(x, channel) >> bit & 1))
        });
        let row: Vec<u8> = bits_of_row
            .collect::<Vec<_>>()
            .chunks(8)
            .map(|bits| bits.iter().fold(0, |byte, &bit| byte << 1 | bit as u8))
            .collect();
        let mut encoder =
            png::Encoder::new(std::fs::File::create(workspace.path("kind.png")).unwrap(), 64, 48);
        encoder.set_color(kind);
        encoder.set_depth(BitDepth::from_u8(bits).unwrap());
        encoder.set_source_gamma(png::ScaledFloat::new(1.0));
        if kind == Indexed {
            encoder.set_palette((0..=top).flat_map(|index| noise(index, 0)).collect::<Vec<_>>());
        }
        if keyed && !has_alpha {
            encoder.set_trns(vec![0; if kind == Indexed { 1 } else { 2 * kind.samples() }]);
        }
        encoder.write_header().unwrap().write_image_data(&row.repeat(48)).unwrap();

        let picture = workspace.source("kind.png --background 10,200,90");
        for x in 0..64 {
            let level = |channel: u32| f64::from(sample(x, channel)) / f64::from(top);
            let is_key = keyed && (0..kind.samples() as u32).all(|channel| sample(x, channel) == 0);
            let alpha = if has_alpha { level(kind.samples() as u32 - 1) } else { f64::from(!is_key) };
            for (channel, background) in [10.0, 200.0, 90.0].into_iter().enumerate() {
                let value = match kind {
                    Indexed => f64::from(noise(sample(x, 0), 0)[channel]),
                    _ => 255.0 * level(if kind.samples() >= 3 { channel as u32 } else { 0 }),
                };
                assert_near(picture[(x, 9)][channel].into(), value * alpha + background * (1.0 - alpha), 2.0);
            }
        }
    }
}

#[test]
fn other_formats_are_known_by_their_content() {
    let workspace = Workspace::new();
    workspace.png("in.png", [64, 48], quadrants);
    for (conversion, tolerance) in [
        ("-interlace PNG png", 0),
        ("bmp", 0),
        ("-compress lzw tiff", 0),
        ("-depth 16 tiff", 0),
        ("gif", 0),
        ("ppm", 0),
        ("-define webp:lossless=true webp", 0),
        ("-quality 95 webp", 4),
        ("-quality 95 jpeg", 2),
        ("-quality 95 -interlace JPEG jpeg", 2),
        ("-quality 95 -colorspace CMYK jpeg", 3),
    ] {
        workspace.sh(&format!("convert in.png {conversion}:Picture.DAT"));
        assert!(max_error(&workspace.source("Picture.DAT"), quadrants) <= tolerance, "{conversion}");
        assert!(
            max_error(&workspace.source("- < Picture.DAT"), quadrants) <= tolerance,
            "{conversion} on standard input"
        );
    }
    workspace.sh("convert -size 64x48 xc:'gray(77)' -type Grayscale grey.jpg");
    assert!(max_error(&workspace.source("grey.jpg"), |_, _| [77; 3]) <= 1);
}

#[test]
fn all_eight_orientations_come_out_upright() {
    let workspace = Workspace::new();
    let upright = workspace.png("in.png", [64, 48], quadrants);
    let mirrored = imageops::flip_horizontal(&upright);
    let left = imageops::rotate270::<RgbImage>;
    let half = imageops::rotate180::<RgbImage>;
    let right = imageops::rotate90::<RgbImage>;
    let stored = [
        upright.clone(),
        mirrored.clone(),
        half(&upright),
        half(&mirrored),
        left(&mirrored),
        left(&upright),
        right(&mirrored),
        right(&upright),
    ];
    for (orientation, stored) in (1..).zip(stored) {
        let mut encoder = image::codecs::jpeg::JpegEncoder::new_with_quality(
            std::fs::File::create(workspace.path("turned.jpg")).unwrap(),
            95,
        );
        encoder
            .set_exif_metadata(
                [&b"II*\0\x08\0\0\0\x01\0\x12\x01\x03\0\x01\0\0\0"[..], &[orientation, 0, 0, 0, 0, 0, 0, 0]]
                    .concat(),
            )
            .unwrap();
        encoder
            .write_image(&stored, stored.width(), stored.height(), image::ExtendedColorType::Rgb8)
            .unwrap();
        assert!(max_error(&workspace.source("turned.jpg"), quadrants) <= 3, "{orientation}");
    }
}

#[test]
fn profiles_agree_with_little_cms() {
    let workspace = Workspace::new();
    let picture = workspace.png("in.png", [64, 48], noise);
    workspace.write("adobe.icc", moxcms::ColorProfile::new_adobe_rgb().encode().unwrap());
    workspace.write("p3.icc", moxcms::ColorProfile::new_display_p3().encode().unwrap());
    // Little CMS turns the matrix into a table.
    workspace
        .sh("linkicc -o table.icc -x -r 2.1 -n 33 adobe.icc '*Lab' && convert in.png -depth 8 plain.tiff");
    for profile in ["adobe.icc", "p3.icc", "table.icc"] {
        let mut encoder =
            image::codecs::png::PngEncoder::new(std::fs::File::create(workspace.path("tagged.png")).unwrap());
        encoder.set_icc_profile(workspace.read(profile)).unwrap();
        encoder.write_image(&picture, 64, 48, image::ExtendedColorType::Rgb8).unwrap();
        workspace.sh(&format!("tificc -n -c0 -t1 -i{profile} '-o*sRGB' plain.tiff expected.tiff"));
        let expected = workspace.picture("expected.tiff");
        assert!(difference(&expected, &picture).0 > 3.0);
        let mean = difference(&workspace.source("tagged.png"), &expected).0;
        assert!(mean <= 1.0, "{profile}: {mean}");
    }
    // Our own outputs carry an sRGB profile, and must come back bit for bit.
    for name in ["own.tiff", "own.webp", "own.png"] {
        workspace.sh(&format!("panelemu -m small.toml in.png --stage source -o {name}"));
        assert_eq!(workspace.source(name), picture);
    }
}

#[test]
fn fit_and_the_framebuffer_format() {
    let workspace = Workspace::new();
    workspace.png("wide.png", [32, 8], |x, _| if (8..24).contains(&x) { [255; 3] } else { [255, 0, 0] });
    let white = [255; 3];
    let red = [255, 0, 0];
    let blue = [0, 0, 255];
    for (fit, expected) in [
        ("contain", [blue, red, white]),
        ("cover", [white; 3]),
        ("stretch", [white, red, white]),
        ("none", [blue, blue, white]),
    ] {
        let picture = workspace.source(&format!("wide.png --fit {fit} --background blue"));
        assert_eq!([(32, 2), (4, 24), (32, 24)].map(|at| picture[at].0), expected, "{fit}");
    }
    let picture = workspace.png("noise.png", [64, 48], noise);
    let to_rgb565 = |[r, g, b]: [u8; 3]| [r & 0xf8 | r >> 5, g & 0xfc | g >> 6, b & 0xf8 | b >> 5];
    assert!(
        workspace
            .source("noise.png --framebuffer rgb565")
            .pixels()
            .zip(picture.pixels())
            .all(|(seen, sent)| seen.0 == to_rgb565(sent.0))
    );
}

#[test]
fn animations_and_sequences_keep_their_timing() {
    let workspace = Workspace::new();
    workspace.sh("convert -size 64x48 -delay 10 xc:red -delay 30 xc:lime -delay 20 xc:blue moving.gif");
    workspace.sh("convert moving.gif -define webp:lossless=true moving.webp");
    // Some releases of ImageMagick get the times wrong, so they are set by hand.
    let mut webp = workspace.read("moving.webp");
    let frames: Vec<usize> = (0..webp.len()).filter(|&at| webp[at..].starts_with(b"ANMF")).collect();
    for (at, ms) in frames.into_iter().zip([100u16, 300, 200]) {
        webp[at + 20..at + 22].copy_from_slice(&ms.to_le_bytes());
    }
    workspace.write("moving.webp", webp);
    workspace.ffmpeg("-i moving.gif -fps_mode passthrough -enc_time_base 1/100 -final_delay 0.2 -pix_fmt rgb24 -f apng moving.png");
    workspace.ffmpeg("-i moving.gif -vf fps=10 -start_number 7 f%03d.png");
    for input in ["moving.gif", "moving.webp", "moving.png", "f%03d.png --fps 10"] {
        workspace.sh(&format!("panelemu -m small.toml {input} --stage source -o out.mkv"));
        let lit_channels: Vec<_> = workspace
            .frames("out.mkv", [64, 48])
            .iter()
            .map(|frame| frame.iter().position(|&value| value > 200).unwrap())
            .collect();
        assert_eq!(lit_channels, [vec![0; 6], vec![1; 18], vec![2; 12]].concat(), "{input}");
    }
}

const SCENE: &str = "format = 1\nduration = 1\n\n[[layer]]\ncolor = \"#ff8000\" # é\nx = \"25%\"\nwidth = 8\nspeed = [60, 0]\n";

#[test]
fn a_scene_is_read_as_editors_save_it() {
    let workspace = Workspace::new();
    let utf16 = |order: fn(u16) -> [u8; 2]| {
        format!("\u{feff}{}", SCENE.replace('\n', "\r\n")).encode_utf16().flat_map(order).collect()
    };
    for saved in [
        SCENE.into(),
        format!("\u{feff}{SCENE}").into_bytes(),
        utf16(u16::to_le_bytes),
        utf16(u16::to_be_bytes),
    ] {
        workspace.write("scene.txt", saved);
        // After three quarters of a second the bar has moved 45 pixels, and wraps around.
        let picture = workspace.source("scene.txt --start 0.75");
        assert!(
            (0..64).all(|x| picture[(x, 9)].0 == if (5..61).contains(&x) { [0; 3] } else { [255, 128, 0] })
        );
    }
}

#[test]
fn a_scene_is_read_as_it_is_pasted_and_its_text_stays() {
    let workspace = Workspace::new();
    // The text is written with TOML's escapes, which no tidying can change.
    let scene = "[[layer]]\ntext = \"1\\u00a0\\u2212\\u201c\"\ncolor = \"rgb(255, 128, 0)\"\nx = -2\n";
    workspace.write("plain.toml", scene);
    let wanted = workspace.source("plain.toml");
    let typed = scene.replace("\\u00a0\\u2212\\u201c", "\u{a0}\u{2212}\u{201c}");
    let no_break = typed.replace(' ', "\u{a0}").replace("[[", "\u{a0}[[").replace("-2", "\u{2212}2");
    let fenced = format!("Here's a scene:\n```toml\n{typed}```\nGood luck!\n");
    for pasted in [&typed, &fenced, &no_break] {
        workspace.write("scene.txt", pasted);
        assert!(workspace.source("scene.txt") == wanted, "{pasted}");
    }
    workspace.sh(
        "mkdir scenes; cp scene.txt scenes/pasted.toml; panelemu -m small.toml scenes --stage source -o out",
    );
    assert!(workspace.picture("out/pasted.small.png") == wanted);
    workspace.write("scene.txt", fenced.replace("x = -2", "widht = 2"));
    workspace.refused("panelemu -m small.toml scene.txt -o x.png", &["line 6", "`widht`"]);
}

#[test]
fn a_mistake_in_a_scene_gets_its_file_line_and_key() {
    let workspace = Workspace::new();
    for (right, wrong, words) in [
        ("width =", "widht =", ["line 7", "`widht`", "`width`"]),
        ("#ff8000", "#ff80zz", ["line 5", "`color`", "#ff80zz"]),
        ("width = 8", "size = 8", ["line 7", "`size`", "`text`"]),
        ("width = 8", "width = -8", ["line 7", "`width`", "above 0"]),
        ("[60, 0]", "[60,5, 0]", ["line 8", "`speed`", "two lengths"]),
        ("duration = 1", "duration = nan", ["line 2", "`duration`", "NaN"]),
        ("format = 1", "format = 2", ["line 1", "`format`", "not 2"]),
    ] {
        workspace.write("scene.toml", SCENE.replace(right, wrong));
        workspace
            .refused("panelemu -m small.toml scene.toml -o x.png", &[&words[..], &["scene.toml"]].concat());
    }
}

#[test]
fn every_listed_scene_draws_something_and_the_ramp_has_every_level() {
    let workspace = Workspace::new();
    let list = text(&workspace.sh("panelemu list"));
    let scenes: Vec<_> = list.split_whitespace().filter(|word| word.starts_with("scene:")).collect();
    assert!(scenes.len() >= 9 && ALL.iter().all(|model| list.contains(model)));
    for scene in scenes {
        let picture = workspace.source(scene);
        assert!(picture.pixels().any(|pixel| *pixel != picture[(0, 0)]), "{scene}");
    }
    let ramps = workspace.render("-m B101EW05 scene:ramps --stage source");
    assert!((0..1280).all(|x| ramps[(x, 0)].0 == [(x / 5) as u8; 3]));
}
