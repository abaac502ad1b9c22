//! `review`: finding text of each kind on backgrounds of each kind, with its height and colours.

use crate::support::*;
use image::RgbImage;
use serde_json::{Value, json};

const SIZE: [u32; 2] = [480, 200];
const DARK: [u8; 3] = [0x18, 0x20, 0x28];
const AMBER: [u8; 3] = [0xff, 0xc0, 0x40];

fn workspace() -> Workspace {
    let workspace = Workspace::new();
    workspace.write("panel.toml", format!("resolution = {SIZE:?}"));
    workspace
}

fn labels_of(workspace: &Workspace, pixel: impl Fn(u32, u32) -> [u8; 3]) -> Vec<Value> {
    workspace.png("screen.png", SIZE, pixel);
    let (report, _) = workspace.json("review -m panel.toml screen.png --angle 0,0");
    report["screens"][0]["labels"].as_array().unwrap().clone()
}

/// White text on black, drawn by the scene renderer.
fn text_mask(workspace: &Workspace, layers: &str) -> RgbImage {
    workspace.write("mask.toml", format!("background = 'black'\nlayer = [{layers}]"));
    workspace.render("-m panel.toml mask.toml --stage source")
}

fn blend(background: [u8; 3], foreground: [u8; 3], alpha: u8) -> [u8; 3] {
    let share = f64::from(alpha) / 255.0;
    [0, 1, 2]
        .map(|i| (f64::from(background[i]) * (1.0 - share) + f64::from(foreground[i]) * share).round() as u8)
}

/// Amber rectangles, each `[x, y, width, height]`, on the dark background.
fn labels_of_rectangles(rectangles: &[[u32; 4]]) -> Vec<Value> {
    let is_inside = |x: u32, y: u32| {
        rectangles.iter().any(|&[left, top, width, height]| {
            (left..left + width).contains(&x) && (top..top + height).contains(&y)
        })
    };
    labels_of(&workspace(), |x, y| if is_inside(x, y) { AMBER } else { DARK })
}

/// Each `#` becomes a square of `scale` pixels.
fn bitmap(rows: &[&str], scale: u32) -> Vec<[u32; 4]> {
    let mut squares = Vec::new();
    for (y, row) in (0..).zip(rows) {
        for (x, _) in (0..).zip(row.bytes()).filter(|(_, dot)| *dot == b'#') {
            squares.push([20 + x * scale, 20 + y * scale, scale, scale]);
        }
    }
    squares
}

#[track_caller]
fn assert_one_amber_label(labels: &[Value], area: [u32; 4], height: u32) {
    assert_eq!(labels.len(), 1, "{labels:?}");
    let label = &labels[0];
    assert_eq!((&label["box"], &label["height_px"]), (&json!(area), &json!(height)));
    assert_eq!(label["colors"], json!(["#ffc040", "#182028"]));
}

#[test]
fn text_is_found_on_flat_graded_grainy_and_pictured_backgrounds() {
    let workspace = workspace();
    let mask = text_mask(
        &workspace,
        "{ text = 'Heater 210 C', x = 20, y = 20, size = 16, color = 'white', bold = true },\n\
         { text = 'Start print', x = 20, y = 90, size = 40, color = 'white', bold = true }",
    );
    workspace.ffmpeg(
        "-f lavfi -i mandelbrot=s=480x200 -vf gblur=sigma=1,lutrgb=val/2:val/2:val/2 -frames:v 1 picture.png",
    );
    let picture = workspace.picture("picture.png");
    let backgrounds: [&dyn Fn(u32, u32) -> [u8; 3]; 4] = [
        &|_, _| DARK,
        &|x, y| [(x / 4) as u8, 20, (y / 2) as u8],
        &|x, y| [40 + noise(x, y)[0] / 12; 3],
        &|x, y| picture[(x, y)].0,
    ];
    for (kind, background) in backgrounds.iter().enumerate() {
        let labels = labels_of(&workspace, |x, y| blend(background(x, y), AMBER, mask[(x, y)][0]));
        assert_eq!(labels.len(), 2, "background {kind}: {labels:?}");
        // The capitals of Ubuntu are 0.693 of the font's size, and bold adds 0.05.
        for (label, size) in labels.iter().zip([16.0, 40.0]) {
            assert_near(label["height_px"].as_f64().unwrap(), 0.743 * size, 1.0 + 0.05 * size);
            assert_near(label["box"][0].as_f64().unwrap(), 22.0, 2.0);
        }
        assert_eq!(labels[1]["colors"][0], "#ffc040", "background {kind}");
        assert!(labels_of(&workspace, background).is_empty(), "background {kind} alone");
    }
}

#[test]
fn very_faint_text_and_text_of_equal_luma_are_found() {
    let workspace = workspace();
    let mask = text_mask(
        &workspace,
        "{ text = 'Disabled', x = 20, y = 20, size = 30, color = 'white', bold = true }",
    );
    for (background, foreground, expected) in [
        ([0x30; 3], [0x37; 3], ["#373737", "#303030"]),
        ([0xf0; 3], [0xe8; 3], ["#e8e8e8", "#f0f0f0"]),
        ([0x4c; 3], [0xff, 0, 0], ["#ff0000", "#4c4c4c"]),
    ] {
        let labels = labels_of(&workspace, |x, y| blend(background, foreground, mask[(x, y)][0]));
        assert!(labels.len() == 1 && labels[0]["colors"] == json!(expected), "{labels:?}");
    }
}

#[test]
fn words_of_different_colours_in_one_line_are_different_labels() {
    let workspace = workspace();
    let mask = text_mask(
        &workspace,
        "{ text = 'Speed 1200', x = 20, y = 20, size = 30, color = 'white', font = 'mono' }",
    );
    let labels = labels_of(&workspace, |x, y| {
        blend(DARK, if x < 120 { [0xff; 3] } else { [0xc0; 3] }, mask[(x, y)][0])
    });
    let mut colors: Vec<_> = labels.iter().map(|label| label["colors"][0].as_str().unwrap()).collect();
    colors.sort_unstable();
    assert_eq!(colors, ["#c0c0c0", "#ffffff"]);
}

#[test]
fn lone_characters_are_found() {
    let workspace = workspace();
    for character in ['2', '7', '8', 'A'] {
        let layer =
            format!("{{ text = '{character}', x = 200, y = 60, size = 40, color = 'white', bold = true }}");
        let mask = text_mask(&workspace, &layer);
        assert_eq!(labels_of(&workspace, |x, y| blend(DARK, AMBER, mask[(x, y)][0])).len(), 1, "{character}");
    }
}

#[test]
fn the_smallest_pixel_font_is_found_at_any_scale() {
    let word =
        ["#.#.###..#..###", "#.#.#...#.#..#.", "###.##..###..#.", "#.#.#...#.#..#.", "#.#.###.#.#..#."];
    for scale in [1, 3] {
        assert_one_amber_label(
            &labels_of_rectangles(&bitmap(&word, scale)),
            [20, 20, 15 * scale, 5 * scale],
            5 * scale,
        );
    }
}

#[test]
fn seven_segment_digits_are_one_label() {
    // Segments a to g, with a gap of a pixel at each corner.
    let segments = [
        [6, 0, 20, 5],
        [27, 6, 5, 20],
        [27, 33, 5, 20],
        [6, 54, 20, 5],
        [0, 33, 5, 20],
        [0, 6, 5, 20],
        [6, 27, 20, 5],
    ];
    let mut rectangles = Vec::new();
    for (position, lit) in (0..).zip(["abdeg", "acdfg", "abcdef"]) {
        for segment in lit.bytes() {
            let [x, y, width, height] = segments[usize::from(segment - b'a')];
            rectangles.push([20 + 42 * position + x, 20 + y, width, height]);
        }
    }
    assert_one_amber_label(&labels_of_rectangles(&rectangles), [20, 20, 116, 59], 59);
}

#[test]
fn chinese_characters_of_several_parts_are_one_label() {
    // 早, 三, 品 and 田.
    let word = [
        "..#########....................#######....#############",
        "..#.......#....###########.....#.....#....#.....#.....#",
        "..#.......#....................#.....#....#.....#.....#",
        "..#########....................#.....#....#.....#.....#",
        "..#.......#....................#######....#.....#.....#",
        "..#.......#...............................#.....#.....#",
        "..#########.....#########.................#############",
        "......#.....................######.######.#.....#.....#",
        "......#.....................#....#.#....#.#.....#.....#",
        "#############...............#....#.#....#.#.....#.....#",
        "......#.....................#....#.#....#.#.....#.....#",
        "......#.....................#....#.#....#.#.....#.....#",
        "......#.......#############.######.######.#############",
    ];
    assert_one_amber_label(&labels_of_rectangles(&bitmap(&word, 2)), [20, 20, 110, 26], 26);
}

#[test]
fn patterns_and_frames_are_not_text() {
    let workspace = workspace();
    assert!(labels_of(&workspace, |x, y| if x % 8 < 4 && y % 8 < 4 { AMBER } else { DARK }).is_empty());
    assert!(labels_of(&workspace, |x, y| noise(x / 12, y / 12)).is_empty());
    let check_boxes: Vec<_> = (0..5)
        .flat_map(|i| {
            [[0, 0, 20, 2], [0, 18, 20, 2], [0, 0, 2, 20], [18, 0, 2, 20]]
                .map(|[x, y, w, h]| [20 + 26 * i + x, 20 + y, w, h])
        })
        .collect();
    assert!(labels_of_rectangles(&check_boxes).is_empty());
}
