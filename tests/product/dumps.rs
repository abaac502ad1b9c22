//! Tests dumps of raw pixels, and LVGL images.

use crate::support::*;
use image::RgbImage;

/// Noise that RGB565 can store exactly.
fn noise_in_565(x: u32, y: u32) -> [u8; 3] {
    let [red, green, blue] = noise(x, y);
    [red & 0xf8 | red >> 5, green & 0xfc | green >> 6, blue & 0xf8 | blue >> 5]
}

fn rgb565_bytes([red, green, blue]: [u8; 3]) -> [u8; 2] {
    (u16::from(red >> 3) << 11 | u16::from(green >> 2) << 5 | u16::from(blue >> 3)).to_le_bytes()
}

/// The bytes of a 64x48 picture.
fn pixels<const N: usize>(pixel: impl Fn(u32, u32) -> [u8; N]) -> Vec<u8> {
    (0..64 * 48).flat_map(|i| pixel(i % 64, i / 64)).collect()
}

fn picture(pixel: impl Fn(u32, u32) -> [u8; 3]) -> RgbImage {
    RgbImage::from_raw(64, 48, pixels(pixel)).unwrap()
}

#[test]
fn each_layout_matches_the_one_of_that_name_in_ffmpeg() {
    let workspace = Workspace::new();
    workspace.png("in.png", [64, 48], noise);
    let names = "rgb565le rgb565be bgr565le bgr565be rgb555le rgb555be rgb24 bgr24 rgb0 bgr0 0rgb 0bgr rgba bgra argb abgr gray ya8";
    for layout in names.split(' ') {
        workspace.ffmpeg(&format!("-i in.png -f rawvideo -pix_fmt {layout} fb0"));
        let expected = workspace
            .ffmpeg(&format!("-f rawvideo -pix_fmt {layout} -s 64x48 -i fb0 -f rawvideo -pix_fmt rgb24 -"));
        assert_eq!(*workspace.source(&format!("fb0 --raw {layout}")).as_raw(), expected, "{layout}");
    }
}

#[test]
fn a_dump_can_have_a_size_a_stride_and_a_rate_and_come_from_a_pipe() {
    let workspace = Workspace::new();
    let rows = pixels(noise);
    workspace.write("padded", rows.chunks(192).flat_map(|row| [row, &[7; 64]].concat()).collect::<Vec<_>>());
    assert_eq!(workspace.source("padded --raw rgb24:64x48:256"), picture(noise));
    assert_eq!(workspace.source("- --raw rgb24:64x48:256 < padded"), picture(noise));
    workspace.write("turned", &rows);
    assert_eq!(*workspace.source("turned --raw rgb24 --rotate 90").as_raw(), rows);

    workspace.write("video", [10, 20, 30].map(|grey| vec![grey; 32 * 24]).concat());
    for input in ["video", "- < video"] {
        workspace.sh(&format!(
            "panelemu -m small.toml {input} --raw gray:32x24 --fps 30 --stage source -o out.mkv"
        ));
        let greys: Vec<_> = workspace.frames("out.mkv", [64, 48]).iter().map(|frame| frame[0]).collect();
        assert_eq!(greys, [10, 10, 20, 20, 30, 30]);
    }
    workspace
        .sh("mkdir grabs && cp turned grabs/a.bin && cp turned grabs/fb0 && echo notes > grabs/README.txt");
    assert_eq!(
        text(&workspace.sh("panelemu -m small.toml grabs --raw rgb24 -o out/ && ls out")).lines().count(),
        2
    );
    workspace.sh("timeout 60 panelemu -m small.toml - --raw bgr0 --frames 5 -o endless.mkv < /dev/zero");
    workspace.refused(
        "head -c 10000 /dev/zero | panelemu -m small.toml - --raw gray -o cut.mkv",
        &["784 bytes into"],
    );
}

#[test]
fn errors_say_how_to_read_a_dump() {
    let workspace = Workspace::new();
    workspace.write("fb0.bin", pixels(|x, y| rgb565_bytes(noise(x, y))));
    workspace.refused("panelemu -m small.toml fb0.bin -o x.png", &["--raw rgb565le:64x48"]);
    workspace.write("odd", &pixels(noise)[..5001]);
    workspace.refused("panelemu -m small.toml odd -o x.png", &["--raw"]);
    workspace.write("wide", vec![9; 480 * 272 * 2]);
    workspace.refused("panelemu -m small.toml wide --raw rgb565be -o x.png", &["64x48", "rgb565be:480x272"]);
    workspace.refused("panelemu -m small.toml fb0.bin --raw rgb24:50x48 -o x.png", &["6144 bytes", "7200"]);
    workspace.refused("panelemu -m small.toml wide --raw rgb24:64x48:64 -o x.png", &["stride", "192"]);
    workspace.refused("panelemu -m small.toml wide --raw yuv -o x.png", &["rgb565le"]);
}

#[test]
fn the_error_does_not_depend_on_words_in_the_file_name() {
    let workspace = Workspace::new();
    let error_for = |name: &str| {
        workspace.write(name, pixels(|x, y| rgb565_bytes(noise(x, y))));
        let output = workspace.try_sh(&format!("panelemu -m small.toml {name} -o x.png"));
        text(&output.stderr).replace(name, "FILE")
    };
    let expected = error_for("grab.bin");
    assert!(expected.contains("--raw rgb565le:64x48"), "{expected}");
    assert_eq!(error_for("ffprobe-grab.bin"), expected);
}

#[test]
fn a_missing_ffprobe_is_reported_even_if_the_file_may_be_a_dump() {
    let workspace = Workspace::new();
    workspace.write("grab.bin", pixels(|x, y| rgb565_bytes(noise(x, y))));
    workspace.refused(
        "program=$(command -v panelemu); PATH=/nowhere $program -m small.toml grab.bin -o x.png",
        &["ffprobe", "not installed"],
    );
}

#[test]
fn rgb565_is_not_dithered_again() {
    let workspace = Workspace::new();
    workspace.png("flat.png", [64, 48], |_, _| [99, 101, 181]);
    workspace.write("flat.bin", pixels(|_, _| rgb565_bytes([99, 101, 181])));
    for input in ["flat.png --framebuffer rgb565", "flat.bin --raw rgb565le"] {
        for backend in BACKEND_NAMES {
            let codes = workspace.render(&format!("-m small.toml {input} --stage codes --backend {backend}"));
            // Five bits become six by repeating the top one.
            assert!(
                codes.pixels().all(|pixel| pixel.0 == [24, 25, 45].map(widen)),
                "{input} on the {backend}"
            );
        }
    }
}

#[test]
fn lvgl_images_of_both_versions() {
    let workspace = Workspace::new();
    let header_v9 = |format: u8, flags: u8, stride: u16| {
        [&[0x19, format, flags, 0, 64, 0, 48, 0][..], &stride.to_le_bytes(), &[0, 0]].concat()
    };
    let header_v8 = |format: u32| (format | 64 << 10 | 48 << 21).to_le_bytes().to_vec();
    let words = pixels(|x, y| rgb565_bytes(noise_in_565(x, y)));
    let bgra = |[r, g, b]: [u8; 3]| [b, g, r, 255];
    let masked = |x: u32, y: u32| if x < y { [0; 3] } else { noise_in_565(x, y) };
    let alphas = pixels(|x, y| [if x < y { 0 } else { 255 }]);
    let palette: Vec<u8> = (0..16).flat_map(|index| bgra(noise(index, 0))).collect();
    let nibbles: Vec<u8> =
        (0..32 * 48u32).map(|i| (((2 * i % 16) << 4) | ((2 * i + 1) % 16)) as u8).collect();
    let packed = |method: u32, data: Vec<u8>| {
        [[method, data.len() as u32, 6144].map(u32::to_le_bytes).concat(), data].concat()
    };
    // Each row is its first pixel 60 times, and then its last four.
    let runs = words.chunks(128).flat_map(|row| [&[60], &row[..2], &[0x84], &row[120..]].concat()).collect();
    for (name, parts, expected) in [
        ("RGB565", vec![header_v9(0x12, 0, 128), words.clone()], picture(noise_in_565)),
        (
            "no magic number",
            vec![vec![0x12, 0], header_v9(0, 0, 128)[2..].to_vec(), words.clone()],
            picture(noise_in_565),
        ),
        ("RGB565A8", vec![header_v9(0x14, 0, 128), words.clone(), alphas.clone()], picture(masked)),
        ("ARGB8888", vec![header_v9(0x10, 0, 256), pixels(|x, y| bgra(noise(x, y)))], picture(noise)),
        (
            "I4",
            vec![header_v9(0x09, 0, 32), palette.clone(), nibbles.clone()],
            picture(|x, _| noise(x % 16, 0)),
        ),
        ("A8", vec![header_v9(0x0e, 0, 64), alphas], picture(|x, y| [if x < y { 0 } else { 255 }; 3])),
        (
            "RLE",
            vec![header_v9(0x12, 8, 128), packed(1, runs)],
            picture(|x, y| noise_in_565(if x < 60 { 0 } else { x }, y)),
        ),
        (
            "LZ4",
            vec![header_v9(0x12, 8, 128), packed(2, lz4_flex::block::compress(&words))],
            picture(noise_in_565),
        ),
        ("true colour", vec![header_v8(4), words.clone()], picture(noise_in_565)),
        ("true colour of 32 bits", vec![header_v8(5), pixels(|x, y| bgra(noise(x, y)))], picture(noise)),
        ("indexed", vec![header_v8(9), palette, nibbles], picture(|x, _| noise(x % 16, 0))),
    ] {
        workspace.write("image.bin", parts.concat());
        assert_eq!(workspace.source("image.bin"), expected, "{name}");
    }
    workspace.write("image.bin", [header_v9(0x12, 8, 128), packed(1, vec![9, 1, 1])].concat());
    workspace.refused("panelemu -m small.toml image.bin -o x.png", &["LVGL", "damaged"]);
}
