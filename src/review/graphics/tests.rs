//! Tries the finder on drawn screens. The expected boxes and colours are those that were drawn.

use super::find;
use crate::review::colors::Rgb;
use crate::review::elements::{Graphic, TextLine};
use crate::review::screenshot::Screenshot;
use crate::support::geometry::{Point, Rect, Size};

const SIZE: Size = Size::new(320, 240);
const DARK: Rgb = [24, 28, 36];
const GREY: Rgb = [110, 110, 120];
const BLUE: Rgb = [40, 110, 230];
const ORANGE: Rgb = [240, 150, 20];
const WHITE: Rgb = [255; 3];

fn rect([x, y, width, height]: [usize; 4]) -> Rect {
    Rect::new(Point::new(x, y), Size::new(width, height))
}

fn screen_of(color_at: impl Fn(usize, usize) -> Rgb) -> Screenshot {
    let pixels = (0..SIZE.area()).map(|index| color_at(index % SIZE.width, index / SIZE.width)).collect();
    Screenshot { size: SIZE, pixels }
}

fn fill(screen: &mut Screenshot, area: [usize; 4], color: Rgb) {
    for index in rect(area).pixel_indices(SIZE.width) {
        screen.pixels[index] = color;
    }
}

/// Draws an anti-aliased shape. `distance` gives the distance from its edge in pixels, and is negative inside it.
fn draw(screen: &mut Screenshot, color: Rgb, distance: impl Fn(f64, f64) -> f64) {
    for (index, pixel) in screen.pixels.iter_mut().enumerate() {
        let (x, y) = ((index % SIZE.width) as f64 + 0.5, (index / SIZE.width) as f64 + 0.5);
        let coverage = (0.5 - distance(x, y)).clamp(0.0, 1.0);
        *pixel = [0, 1, 2]
            .map(|i| (f64::from(pixel[i]) * (1.0 - coverage) + f64::from(color[i]) * coverage).round() as u8);
    }
}

fn circle([center_x, center_y]: [f64; 2], radius: f64) -> impl Fn(f64, f64) -> f64 {
    move |x, y| (x - center_x).hypot(y - center_y) - radius
}

fn ring(center: [f64; 2], radius: f64, thickness: f64) -> impl Fn(f64, f64) -> f64 {
    move |x, y| circle(center, radius)(x, y).abs() - thickness / 2.0
}

/// A colour that looks random, and is the same for the same cell.
fn random_color(column: usize, row: usize) -> Rgb {
    let seed = (column as u64 * 4099 + row as u64 + 1).wrapping_mul(0x9e37_79b9_7f4a_7c15);
    let [red, green, blue, ..] = (seed ^ (seed >> 29)).wrapping_mul(0xbf58_476d_1ce4_e5b9).to_be_bytes();
    [red, green, blue]
}

fn graphic(area: [usize; 4], [foreground, background]: [Rgb; 2], is_filled: bool) -> Graphic {
    Graphic { area: rect(area), foreground, background, is_filled }
}

#[test]
fn an_icon_of_several_strokes_is_one_graphic_in_its_full_color() {
    let mut screen = screen_of(|_, _| DARK);
    draw(&mut screen, BLUE, ring([60.0, 60.0], 19.0, 2.0));
    fill(&mut screen, [53, 52, 4, 16], BLUE);
    fill(&mut screen, [63, 52, 4, 16], BLUE);
    assert_eq!(find(&screen, &[]), [graphic([40, 40, 40, 40], [BLUE, DARK], false)]);
}

#[test]
fn a_hole_belongs_to_its_icon_and_a_button_is_identified_by_its_icon() {
    let mut screen = screen_of(|_, _| DARK);
    for (left, color) in [(40, DARK), (140, WHITE)] {
        fill(&mut screen, [left, 40, 50, 40], BLUE);
        fill(&mut screen, [left + 15, 50, 20, 20], color);
    }
    let expected =
        [graphic([40, 40, 50, 40], [BLUE, DARK], true), graphic([155, 50, 20, 20], [WHITE, BLUE], true)];
    assert_eq!(find(&screen, &[]), expected);
}

#[test]
fn sliders_bars_and_gauges_are_found() {
    let mut screen = screen_of(|_, _| DARK);
    fill(&mut screen, [20, 29, 200, 2], BLUE);
    draw(&mut screen, BLUE, circle([90.0, 30.0], 8.0));
    fill(&mut screen, [20, 60, 120, 12], ORANGE);
    draw(&mut screen, WHITE, |x, y| ring([160.0, 200.0], 75.0, 10.0)(x, y).max(y - 200.0));
    let found: Vec<_> = find(&screen, &[]).iter().map(|graphic| (graphic.area, graphic.foreground)).collect();
    assert_eq!(
        found,
        [
            (rect([20, 22, 200, 16]), BLUE),
            (rect([20, 60, 120, 12]), ORANGE),
            (rect([80, 120, 160, 80]), WHITE)
        ]
    );
}

#[test]
fn chart_lines_are_found_without_their_grid() {
    let is_grid = |x: usize, y: usize| {
        (20..=300).contains(&x) && (20..=220).contains(&y) && (x % 40 == 20 || y % 40 == 20)
    };
    let mut screen = screen_of(|x, y| if is_grid(x, y) { [60, 64, 72] } else { DARK });
    for (middle, color) in [(70.0, BLUE), (170.0, ORANGE)] {
        draw(&mut screen, color, |x, y| {
            ((y - middle - 20.0 * (x / 30.0).sin()).abs() - 1.25).max((x - 160.0).abs() - 130.0)
        });
    }
    let found: Vec<_> = find(&screen, &[])
        .iter()
        .map(|line| (line.area.columns(), line.foreground, line.background, line.is_filled))
        .collect();
    assert_eq!(found, [(30..290, BLUE, DARK, false), (30..290, ORANGE, DARK, false)]);
}

#[test]
fn letters_and_labelled_buttons_are_left_out() {
    let mut screen = screen_of(|_, _| DARK);
    fill(&mut screen, [30, 30, 100, 50], BLUE);
    // The third letter is in an outlined button.
    fill(&mut screen, [200, 30, 60, 50], GREY);
    fill(&mut screen, [202, 32, 56, 46], DARK);
    let lines = [80, 165, 230].map(|x| {
        draw(&mut screen, WHITE, ring([x as f64, 55.0], 10.0, 4.0));
        let background = if x == 80 { BLUE } else { DARK };
        TextLine {
            area: rect([x - 12, 43, 24, 24]),
            height_px: 24,
            foreground: WHITE,
            background,
            stroke_coverage: 1.0,
            worst_background: background,
        }
    });
    assert_eq!(find(&screen, &[]).len(), 3);
    assert_eq!(find(&screen, &lines), []);
}

#[test]
fn separators_frames_and_panels_are_left_out() {
    let mut screen = screen_of(|_, _| DARK);
    fill(&mut screen, [0, 0, 320, 24], BLUE);
    fill(&mut screen, [10, 34, 300, 2], GREY);
    fill(&mut screen, [10, 44, 50, 3], ORANGE);
    fill(&mut screen, [10, 60, 100, 100], GREY);
    fill(&mut screen, [130, 60, 150, 100], WHITE);
    fill(&mut screen, [132, 62, 146, 96], DARK);
    // These are the axes of a chart.
    fill(&mut screen, [20, 170, 2, 60], WHITE);
    fill(&mut screen, [20, 228, 200, 2], WHITE);
    assert_eq!(find(&screen, &[]), []);
}

#[test]
fn gradient_bands_are_left_out_and_an_icon_on_them_is_found() {
    for step in [1, 3, 8, 16] {
        let linear = screen_of(|x, _| [(x / 24 * step) as u8; 3]);
        let radial =
            screen_of(|x, y| [((x as f64 - 160.0).hypot(y as f64 - 120.0) as usize / 20 * step) as u8; 3]);
        assert_eq!((find(&linear, &[]), find(&radial, &[])), (vec![], vec![]), "steps of {step}");
    }
    let mut screen = screen_of(|_, y| [0, 0, (y / 12 * 8) as u8]);
    draw(&mut screen, ORANGE, ring([100.0, 102.0], 14.0, 4.0));
    assert_eq!(find(&screen, &[]), [graphic([84, 86, 32, 32], [ORANGE, [0, 0, 64]], false)]);
}

#[test]
fn a_rectangle_is_found_however_faint() {
    for level in [0x61, 0x63, 0x69, 0x6a, 0x80] {
        let mut screen = screen_of(|_, _| [0x60; 3]);
        fill(&mut screen, [30, 40, 120, 30], [level; 3]);
        assert_eq!(find(&screen, &[]), [graphic([30, 40, 120, 30], [[level; 3], [0x60; 3]], true)]);
    }
}

#[test]
fn textures_are_left_out() {
    let dots = screen_of(|x, y| if x % 22 < 10 && y % 22 < 10 { BLUE } else { DARK });
    let stripes = screen_of(|x, y| if (x + y) % 12 < 4 { GREY } else { DARK });
    let cells = screen_of(|x, y| random_color(x / 12, y / 12));
    let noise = screen_of(random_color);
    for (name, screen) in [("dots", dots), ("stripes", stripes), ("cells", cells), ("noise", noise)] {
        assert_eq!(find(&screen, &[]), [], "{name}");
    }
}

#[test]
fn qr_codes_are_left_out() {
    for module_size in 2..=8 {
        let screen = screen_of(|x, y| {
            let (column, row) = (x / module_size, y / module_size);
            let is_inside = (3..28).contains(&column) && (3..28).contains(&row);
            if is_inside && random_color(column, row + 100 * module_size)[0] < 128 { DARK } else { WHITE }
        });
        assert_eq!(find(&screen, &[]), [], "modules of {module_size} pixels");
    }
}

#[test]
fn the_smallest_screens_have_no_graphics() {
    for size in [Size::new(1, 1), Size::new(1, 300), Size::new(300, 1), Size::new(3, 3)] {
        let pixels = (0..size.area()).map(|index| random_color(index / 10, 0)).collect();
        assert_eq!(find(&Screenshot { size, pixels }, &[]), []);
    }
}
