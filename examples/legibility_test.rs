//! A test for your own project: it fails when a screen is hard to read on your panel.
//!
//! Run it with `cargo test --example legibility_test`. Put your toolkit's framebuffer in the place of `draw_screen`.

use panelemu::review::{Condition, Reviewer};
use panelemu::{Corner, Frame, Panel, Settings};

const SIZE: [usize; 2] = [800, 480];
const BACKGROUND: [u8; 3] = [0x10, 0x18, 0x20];

/// Draws the word "HEAT" as RGB bytes, with each dot of the font 3 pixels wide.
fn draw_screen(text_color: [u8; 3]) -> Vec<u8> {
    const WORD: [&str; 7] = [
        "#...#.#####..###..#####",
        "#...#.#.....#...#...#..",
        "#...#.#.....#...#...#..",
        "#####.####..#####...#..",
        "#...#.#.....#...#...#..",
        "#...#.#.....#...#...#..",
        "#...#.#####.#...#...#..",
    ];
    let mut pixels = vec![BACKGROUND; SIZE[0] * SIZE[1]];
    for y in 0..3 * WORD.len() {
        for x in 0..3 * WORD[0].len() {
            if WORD[y / 3].as_bytes()[x / 3] == b'#' {
                pixels[(40 + y) * SIZE[0] + 40 + x] = text_color;
            }
        }
    }
    pixels.into_flattened()
}

/// Panics unless the screen is easy to read by a window, head-on and from 15 degrees to the left.
fn assert_legible(rgb: &[u8]) -> Result<(), panelemu::Error> {
    let panel = Panel::load("ESP32-8048S070")?;
    let conditions = [[0.0, 0.0], [-15.0, 0.0]].map(|angle| Condition::new(angle, 2000.0, Corner::Typical));
    let mut reviewer = Reviewer::new(&panel, &Settings::default(), &conditions)?.with_min_contrast(4.5)?;
    let review = reviewer.review(&Frame::from_rgb(SIZE, rgb)?)?;
    // A screen on which no text is found has no findings either, and that must not count as a pass.
    assert!(!review.labels.is_empty(), "no text was found on the screen");
    assert!(review.is_readable(), "the screen is hard to read: {:#?} {:#?}", review.findings, review.labels);
    Ok(())
}

fn main() -> Result<(), panelemu::Error> {
    assert_legible(&draw_screen([0xff; 3]))
}

#[test]
fn white_text_is_legible() -> Result<(), panelemu::Error> {
    assert_legible(&draw_screen([0xff; 3]))
}

/// This red passes WCAG's 4.5 on a monitor. On this panel and in this light, it has less than 3.
#[test]
#[should_panic(expected = "the screen is hard to read")]
fn red_text_is_not() {
    assert_legible(&draw_screen([0xff, 0x30, 0x30])).unwrap();
}

#[test]
#[should_panic(expected = "no text was found")]
fn a_blank_screen_is_not() {
    assert_legible(&draw_screen(BACKGROUND)).unwrap();
}
