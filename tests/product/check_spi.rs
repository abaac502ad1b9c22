//! Tests of the problems that `check` finds in a capture of four-wire SPI.

use crate::spi_host::*;
use crate::support::*;

/// Asserts the exit `status` of `check`, and that it finds one problem for each of `words`, in that order.
#[track_caller]
fn assert_finds(host: &SpiHost, status: i32, words: &[&str]) {
    let workspace = with_spi_panel(SIZE, "");
    host.save(&workspace);
    let (found, problems, _) = check(&workspace);
    let says_so = problems.lines().zip(words).all(|(line, words)| line.contains(words));
    assert!(
        found == status && says_so && problems.lines().count() == words.len(),
        "status {found}: {problems}"
    );
}

/// A host that sends each of `commands`, and then a picture. COLMOD selects RGB565.
fn host_with_setup(commands: &[u8]) -> SpiHost {
    let mut host = SpiHost::in_mode(0);
    for &command in commands {
        host.command(command, if command == 0x3a { &[0x55] } else { &[] });
    }
    host.draw_noise();
    host
}

#[test]
fn a_panel_that_is_never_woken_or_switched_on_fails() {
    assert_finds(&host_with_setup(&[0x3a, 0x29]), 3, &["fail: Sleep: the panel is never woken"]);
    assert_finds(&host_with_setup(&[0x11, 0x3a]), 3, &["fail: Display on: the panel is never switched on"]);
    assert_finds(&host_with_setup(&[0x01, 0x3a]), 3, &["Send SLPOUT", "Send DISPON"]);
    assert_finds(
        &host_with_setup(&[0x11, 0x3a, 0x29, 0x28]),
        0,
        &["warning: Display on: the panel ends blank"],
    );
    assert_finds(&host_with_setup(&[0x3a]), 0, &["unless SLPOUT", "unless DISPON"]);
    // Many drivers switch the panel on only when the first picture is there.
    assert_finds(host_with_setup(&[0x01, 0x11, 0x3a]).command(0x29, &[]), 0, &[]);
}

#[test]
fn a_window_outside_the_panel_fails_with_its_likely_cause() {
    let outside = "fail: Windows: 1 of 1 are not inside the panel, which has columns 0 to 11 and rows 0 to 5";
    assert_finds(SpiHost::ready().draw([0, 80], SIZE, noise_565), 3, &[outside, "offset"]);
    assert_finds(SpiHost::ready().draw([0, 0], [13, 7], noise_565), 3, &[outside, "one less"]);
    assert_finds(SpiHost::ready().draw([0, 0], [6, 12], noise_565), 3, &[outside, "MV"]);
    assert_finds(
        SpiHost::ready().command(0x2a, &[0, 5, 0, 2]).command(0x2c, &[0; 4]),
        3,
        &["ends before it starts"],
    );
    // Adafruit's set-up has such a window, and writes nothing to it.
    assert_finds(SpiHost::ready().window([0, 0], [13, 7]).draw_noise(), 0, &[]);

    let workspace = with_spi_panel([135, 240], "");
    SpiHost::ready().draw_noise().save(&workspace);
    assert!(check(&workspace).1.contains("usually start at column 52, row 40"));
}

#[test]
fn pixels_that_do_not_fill_their_window_are_counted() {
    let write =
        |bytes: usize| SpiHost::ready().window([0, 0], SIZE).command(0x2c, &vec![0x55; bytes]).clone();
    assert_finds(write(132).draw_noise(), 0, &["The first has 66 pixels (132 bytes) for a window of 12x6"]);
    assert_finds(&write(150), 0, &["warning: Pixel count: the last write has 75 pixels"]);
    assert_finds(&write(2 * 144), 0, &[]);
    assert_finds(&write(216), 3, &["Send COLMOD (3Ah) with 66h"]);
    // After a reset the format is 18 bits.
    assert_finds(&host_with_setup(&[0x01, 0x11, 0x29]), 3, &["Send COLMOD (3Ah) with 55h"]);
    let mut cut_short = write(144);
    cut_short.samples.truncate(cut_short.samples.len() - 301);
    assert_finds(&cut_short, 0, &[]);
}

#[test]
fn exchanged_bytes_get_a_hint() {
    let ramp = |x: u32, y: u32| {
        let level = (x + 12 * y) as u16 * 63 / 71;
        (level >> 1) << 11 | level << 5 | level >> 1
    };
    assert_finds(SpiHost::ready().draw([0, 0], SIZE, ramp), 0, &[]);
    assert_finds(
        SpiHost::ready().draw([0, 0], SIZE, |x, y| ramp(x, y).swap_bytes()),
        0,
        &["--fault swap-bytes"],
    );
    // The edges of text go from the background to any grey.
    let text = |x: u32, y: u32| if x.is_multiple_of(2) { 0 } else { ramp(x, y) };
    assert_finds(SpiHost::ready().draw([0, 0], SIZE, text), 0, &[]);
    assert_finds(
        SpiHost::ready().draw([0, 0], SIZE, |x, y| text(x, y).swap_bytes()),
        0,
        &["--fault swap-bytes"],
    );
    // With exchanged bytes this grey would be nearer to black, but two colours prove nothing.
    assert_finds(SpiHost::ready().draw([0, 0], SIZE, |x, _| if x % 2 == 0 { 0x8410 } else { 0 }), 0, &[]);
}

#[test]
fn a_bus_that_the_panel_cannot_read_has_one_cause() {
    for mode in [1, 2] {
        assert_finds(SpiHost::in_mode(mode).setup().draw_noise(), 3, &["use SPI mode 0 or 3"]);
    }
    let good = SpiHost::ready().draw_noise().clone();
    type Miswiring = fn(u8) -> u8;
    let faults: [(Miswiring, &str); 6] = [
        (|sample| sample & !SCK, "SCK never runs"),
        (|sample| sample | DC, "DC is never low"),
        (|sample| sample & !DC, "DC is never high"),
        (|sample| sample ^ DC, "DC is inverted"),
        (|sample| sample ^ CS, "CS is high"),
        (|sample| sample & !3 | (sample & SCK) << 1 | (sample & MOSI) >> 1, "SCK and MOSI are exchanged"),
    ];
    for (wiring, words) in faults {
        assert_finds(&good.map(wiring), 3, &[words]);
    }
    let mut other_controller = SpiHost::in_mode(0);
    for _ in 0..40 {
        other_controller.transfer(&[0xb0, 0x00, 0x10], 8, 0).transfer(&[0x7e; 4], 8, DC);
    }
    assert_finds(&other_controller, 3, &["may not use MIPI DCS"]);
    let mut low_bit_first = SpiHost::in_mode(0);
    for command in [0x2a_u8, 0x2b, 0x2c] {
        low_bit_first.command(command.reverse_bits(), &[0; 4]);
    }
    assert_finds(&low_bit_first, 3, &["the lowest bit is sent first"]);
    assert_finds(SpiHost::ready().transfer(&[0], 7, 0).draw_noise(), 0, &["Incomplete bytes: 1"]);
}

#[test]
fn the_frame_rate_counts_the_pauses_between_bytes() {
    let workspace = with_spi_panel(SIZE, "");
    let mut host = SpiHost::ready();
    host.window([0, 0], [4, 2]).command(0x2c, &[]);
    for byte in 0..16 {
        host.transfer(&[byte], 8, DC);
    }
    host.save(&workspace);
    let (_, _, report) = check(&workspace);
    let measured = |key: &str| report["spi"][key].as_f64().unwrap();
    assert_near(measured("clock_hz"), 1e7, 0.01);
    assert_near(measured("max_frame_rate_hz"), 1e7 / (72.0 * 16.0), 0.01);
    // Each byte takes 19 half periods, three of them for CS.
    assert_near(measured("frame_rate_hz"), 2e7 / (144.0 * 19.0), 0.01);
    assert_eq!([measured("bits_per_pixel"), measured("writes"), measured("pixels")], [16.0, 1.0, 8.0]);
}
