//! Tests that colour tags, transparency and orientation have the same effect in every picture format.

use crate::support::*;
use image::{RgbImage, RgbaImage, imageops};

const CARD: [[u8; 3]; 4] = [[200, 60, 70], [50, 180, 90], [60, 80, 200], [190, 180, 100]];
/// Matrices from linear sRGB. The one for P3 is computed as in SMPTE RP 177, and the one for BT.2020 is from BT.2087.
const TO_P3: [[f64; 3]; 3] = [[0.82246, 0.17754, 0.0], [0.03319, 0.96681, 0.0], [0.01708, 0.07240, 0.91052]];
const TO_BT2020: [[f64; 3]; 3] =
    [[0.6274, 0.3293, 0.0433], [0.0691, 0.9195, 0.0114], [0.0164, 0.0880, 0.8956]];

/// A test picture of 64x48 pixels with a different sRGB colour in each quarter.
fn card(x: u32, y: u32) -> [u8; 3] {
    CARD[usize::from(x >= 32) + 2 * usize::from(y >= 24)]
}

/// Converts an sRGB colour to linear light in the primaries that `matrix` leads to.
fn linear_light(color: [u8; 3], matrix: [[f64; 3]; 3]) -> [f64; 3] {
    let light = color.map(|value| ((f64::from(value) / 255.0 + 0.055) / 1.055).powf(2.4));
    matrix.map(|row| (0..3).map(|i| row[i] * light[i]).sum())
}

/// The test picture, encoded in Display P3.
fn in_p3(x: u32, y: u32) -> [u8; 3] {
    linear_light(card(x, y), TO_P3)
        .map(|light| ((1.055 * light.powf(1.0 / 2.4) - 0.055) * 255.0).round() as u8)
}

#[track_caller]
fn assert_shows(workspace: &Workspace, input: &str, tolerance: u8, expected: impl Fn(u32, u32) -> [u8; 3]) {
    let picture = workspace.source(input);
    for (x, y) in [(16, 12), (48, 12), (16, 36), (48, 36)] {
        let seen = picture[(x, y)].0;
        assert!(difference(&seen, &expected(x, y)).1 <= tolerance, "{input} at {x},{y}: {seen:?}");
    }
}

/// Writes a 16-bit `tagged.png` with extra chunks. `value` gives each pixel, from 0 to 1.
fn png_with(workspace: &Workspace, chunks: &[(&[u8; 4], Vec<u8>)], value: impl Fn(u32, u32) -> [f64; 3]) {
    let mut encoder = png::Encoder::new(std::fs::File::create(workspace.path("tagged.png")).unwrap(), 64, 48);
    encoder.set_color(png::ColorType::Rgb);
    encoder.set_depth(png::BitDepth::Sixteen);
    let mut writer = encoder.write_header().unwrap();
    for (kind, data) in chunks {
        writer.write_chunk(png::chunk::ChunkType(**kind), data).unwrap();
    }
    let samples = (0..64 * 48).flat_map(|i| value(i % 64, i / 64));
    let bytes: Vec<u8> = samples.flat_map(|value| ((value * 65535.0).round() as u16).to_be_bytes()).collect();
    writer.write_image_data(&bytes).unwrap();
}

#[test]
fn png_code_points_and_chromaticities_are_applied() {
    let workspace = Workspace::new();
    let coded = |points: [u8; 4]| [(b"cICP", points.to_vec())];
    png_with(&workspace, &coded([12, 13, 0, 1]), |x, y| in_p3(x, y).map(|value| f64::from(value) / 255.0));
    assert_shows(&workspace, "tagged.png", 1, card);
    png_with(&workspace, &coded([9, 8, 0, 1]), |x, y| linear_light(card(x, y), TO_BT2020));
    assert_shows(&workspace, "tagged.png", 1, card);
    png_with(&workspace, &coded([1, 13, 0, 0]), |x, y| {
        card(x, y).map(|v| (16.0 + f64::from(v) * 219.0 / 255.0) / 255.0)
    });
    assert_shows(&workspace, "tagged.png", 1, card);
    // SMPTE ST 2084, with white at 203 cd/m2.
    let encode_pq = |light: f64| {
        let power = (light * 0.0203).powf(0.159_301_757_812_5);
        ((0.835_937_5 + 18.851_562_5 * power) / (1.0 + 18.687_5 * power)).powf(78.843_75)
    };
    png_with(&workspace, &coded([9, 16, 0, 1]), |x, y| linear_light(card(x, y), TO_BT2020).map(encode_pq));
    assert_shows(&workspace, "tagged.png", 1, card);

    let numbers = |numbers: &[u32]| numbers.iter().flat_map(|number| number.to_be_bytes()).collect();
    let p3 = numbers(&[31270, 32900, 68000, 32000, 26500, 69000, 15000, 6000]);
    png_with(&workspace, &[(b"gAMA", numbers(&[50000])), (b"cHRM", p3)], |x, y| {
        linear_light(card(x, y), TO_P3).map(f64::sqrt)
    });
    assert_shows(&workspace, "tagged.png", 1, card);

    png_with(&workspace, &coded([1, 9, 0, 1]), |_, _| [0.5; 3]);
    assert!(
        workspace.notes("panelemu -m small.toml tagged.png -o x.png").contains("transfer function number 9")
    );
}

#[test]
fn an_icc_profile_is_applied_in_every_format_that_has_one() {
    let workspace = Workspace::new();
    workspace.png("p3.png", [64, 48], in_p3);
    workspace.write("p3.icc", moxcms::ColorProfile::new_display_p3().encode().unwrap());
    for (command, name) in [
        ("avifenc -l --icc p3.icc p3.png", "profile.avif"),
        ("avifenc -l --cicp 12/13/0 p3.png", "coded.avif"),
        ("avifenc -l --icc p3.icc p3.png p3.png", "moving.avif"),
        ("convert p3.png -profile p3.icc -type TrueColor", "flat.psd"),
        ("convert p3.png -profile p3.icc -depth 16 -type TrueColor", "deep.psd"),
        ("convert p3.png -profile p3.icc -type Palette", "indexed.psd"),
        ("convert p3.png -profile p3.icc -type Palette", "palette.tiff"),
    ] {
        workspace.sh(&format!("{command} {name}"));
        assert_shows(&workspace, name, 1, card);
    }
}

#[test]
fn exr_is_linear_and_premultiplied() {
    use exr::prelude::write_rgba_file;
    let workspace = Workspace::new();
    let write = |gain: f32, alpha: f32| {
        let identity = [[1.0, 0.0, 0.0], [0.0, 1.0, 0.0], [0.0, 0.0, 1.0]];
        write_rgba_file(workspace.path("light.exr"), 64, 48, |x, y| {
            let [red, green, blue] =
                linear_light(card(x as u32, y as u32), identity).map(|light| light as f32 * gain);
            (red, green, blue, alpha)
        })
        .unwrap();
    };
    write(1.0, 1.0);
    assert_shows(&workspace, "light.exr", 0, card);
    workspace.ffmpeg("-i light.exr -pix_fmt gbrpf32le light.pfm");
    assert_shows(&workspace, "light.pfm", 1, card);
    write(0.5, 0.5);
    assert_shows(&workspace, "light.exr", 1, |x, y| card(x, y).map(|value| value / 2));
    write(4.0, 1.0);
    assert!(workspace.notes("panelemu -m small.toml light.exr -o x.png").contains("clipped"));
}

#[test]
fn transparency_shows_the_background_in_every_format() {
    let workspace = Workspace::new();
    let alpha = |x: u32, y: u32| [0, 128, 255, 255][usize::from(x >= 32) + 2 * usize::from(y >= 24)];
    let clear = |x, y| [card(x, y)[0], card(x, y)[1], card(x, y)[2], alpha(x, y)].into();
    RgbaImage::from_fn(64, 48, clear).save(workspace.path("clear.png")).unwrap();
    let over_white =
        |x, y| card(x, y).map(|value| (255 - u32::from(255 - value) * u32::from(alpha(x, y)) / 255) as u8);
    let webm = "ffmpeg -v error -i clear.png -pix_fmt yuva420p -auto-alt-ref 0 -crf 4 -b:v 9M -c:v";
    for (command, name, tolerance) in [
        ("avifenc -l clear.png", "plain.avif", 1),
        ("avifenc --min 0 --max 0 --premultiply -d 10 clear.png", "premultiplied.avif", 2),
        ("avifenc --min 0 --max 0 clear.png clear.png", "moving.avif", 2),
        ("convert clear.png -define tiff:alpha=associated", "associated.tiff", 1),
        (&format!("{webm} libvpx-vp9"), "nine.webm", 3),
        (&format!("{webm} libvpx"), "eight.webm", 3),
    ] {
        workspace.sh(&format!("{command} {name}"));
        assert_shows(&workspace, &format!("{name} --background white"), tolerance, over_white);
    }

    // Photoshop blends its merged picture over white, and marks transparency by a negative count of layers.
    for (layers, background, expected) in [(-1i16, "white", true), (1, "black", false)] {
        let header =
            [&b"8BPS\0\x01"[..], &[0; 6], &[0, 4, 0, 0, 0, 48, 0, 0, 0, 64, 0, 8, 0, 3], &[0; 8]].concat();
        let sections = [&[0, 0, 0, 6, 0, 0, 0, 2][..], &layers.to_be_bytes(), &[0, 0]].concat();
        let sample = |i: u32| match (i % 64, i / 64 % 48, i as usize / (64 * 48)) {
            (x, y, 3) => alpha(x, y),
            (x, y, channel) => over_white(x, y)[channel],
        };
        workspace.write("merged.psd", [header, sections, (0..4 * 64 * 48).map(sample).collect()].concat());
        assert_shows(&workspace, &format!("merged.psd --background {background}"), 1, over_white);
        assert_eq!(workspace.source("merged.psd")[(9, 9)].0 == [0; 3], expected);
    }

    RgbaImage::from_pixel(64, 48, [9, 9, 9, 0].into()).save(workspace.path("grab.png")).unwrap();
    assert!(workspace.notes("panelemu -m small.toml grab.png -o x.png").contains("wholly transparent"));
    assert!(!workspace.notes("panelemu -m small.toml clear.png -o x.png").contains("transparent"));
}

#[test]
fn avif_is_cropped_rotated_and_mirrored_by_its_properties() {
    let workspace = Workspace::new();
    let upright = workspace.png("card.png", [64, 48], card);
    // Each stored picture becomes upright through its options. `irot` rotates anticlockwise, and then `imir 0`
    // exchanges the top and the bottom.
    for (stored, options) in [
        (imageops::rotate90(&upright), "--irot 1"),
        (imageops::rotate180(&upright), "--irot 2"),
        (imageops::flip_vertical(&upright), "--imir 0"),
        (imageops::rotate270(&imageops::flip_horizontal(&upright)), "--irot 3 --imir 1"),
        (
            RgbImage::from_fn(80, 60, |x, y| card(x.wrapping_sub(12), y.wrapping_sub(2)).into()),
            "--crop 12,2,64,48",
        ),
    ] {
        stored.save(workspace.path("stored.png")).unwrap();
        workspace.sh(&format!("avifenc -l {options} stored.png turned.avif"));
        assert_eq!(workspace.source("turned.avif"), upright, "{options}");
    }
    workspace.sh("convert card.png -rotate 270 -orient RightTop -type Palette turned.tiff");
    assert_eq!(workspace.source("turned.tiff"), upright);
}

#[test]
fn all_tiles_of_a_grid_make_the_picture() {
    let workspace = Workspace::new();
    workspace.panel("wide.toml", VA, [192, 128], "");
    let picture = workspace.png("noise.png", [192, 128], noise);
    workspace.sh("avifenc -l --grid 3x2 noise.png tiles.avif");
    assert_eq!(workspace.render("-m wide.toml --stage source tiles.avif"), picture);
}

#[test]
fn heic_is_shown_or_refused_by_name() {
    let workspace = Workspace::new();
    workspace.png("card.png", [64, 48], card);
    workspace.sh("heif-enc -q 100 card.png -o card.heic");
    if workspace.try_sh("ffprobe card.heic").status.success() {
        assert_shows(&workspace, "card.heic", 3, card);
    } else {
        workspace.refused("panelemu -m small.toml card.heic -o x.png", &["HEIC", "ffmpeg 8", "PNG"]);
    }
}
