//! What `check` finds on a parallel bus.

use crate::bus::*;

const STATED: &str = "de_active = 'high'\nhsync_active = 'low'\nvsync_active = 'low'\nsample_edge = 'rising'";

/// With no `words`, there must be no complaint.
#[track_caller]
fn assert_finds(keys: &str, capture: &str, status: i32, words: &[&str]) {
    let desk = desk_with(keys);
    desk.write("bus.vcd", capture);
    let (found, complaints, _) = check(&desk, "bus.vcd");
    let says_so =
        words.iter().all(|word| complaints.contains(word)) && words.is_empty() == complaints.is_empty();
    assert!(
        found == status && says_so && !complaints.contains("lane"),
        "status {found}, wanted {words:?} in: {complaints}"
    );
}

fn painted(paint: impl Fn(u32, u32) -> [u8; 3]) -> String {
    dump_at(&usual([]), &halves(&clocks(13, 22, paint)))
}

fn ramp(x: u32, y: u32) -> u8 {
    (x * 6 + y) as u8
}

#[test]
fn sound_captures_get_no_complaint() {
    let pictures: [fn(u32, u32) -> [u8; 3]; 7] = [
        crate::support::noise,
        |x, y| [ramp(x, y); 3],
        |x, y| [ramp(x, y) & 0xf8, ramp(x, y) & 0xfc, ramp(x, y) & 0xf8],
        |x, y| [(x ^ y) as u8 * 4, (x * y) as u8, (x << 4 | y) as u8],
        |x, _| [4, 2, 1].map(|bit| if (x / 5) & bit == 0 { 255 } else { 0 }),
        |x, y| [ramp(x, y), ramp(x, y) / 2, 40],
        |_, _| [0; 3],
    ];
    pictures.into_iter().for_each(|paint| assert_finds(STATED, &painted(paint), 0, &[]));
    // A register's outputs change with the edge, or a moment after it.
    for delay in [0, 1] {
        let late = |(time, clock): (u64, Clock)| (time, Clock { high: !clock.high, ..clock });
        let mut moments: Vec<_> = halves(&frame_of_noise()).into_iter().map(late).collect();
        let edges: Vec<_> = moments
            .windows(2)
            .filter(|pair| pair[1].1.high)
            .map(|pair| (pair[1].0, Clock { high: true, ..pair[0].1 }))
            .collect();
        moments.iter_mut().filter(|(_, clock)| clock.high).for_each(|(time, _)| *time += delay);
        moments.splice(0..0, edges);
        moments.sort_by_key(|(time, _)| *time);
        assert_finds(STATED, &dump_at(&usual([]), &moments), 0, &[]);
    }
}

#[test]
fn a_signal_that_would_show_nothing_fails() {
    for (change, words) in [
        (probe("tft_de", 1, |_| true), "DE is stuck"),
        (probe("tft_de", 1, |_| false), "DE never becomes active"),
        (probe("tft_de", 1, |clock| clock.y < SIZE[1]), "H active"),
        (probe("tft_de", 1, |clock| clock.x < SIZE[0]), "DE never marks a whole frame"),
        (probe("tft_de", 1, |clock| !clock.de), "DE has the wrong polarity"),
        (probe("tft_de", 1, |clock| clock.de && clock.high), "inactive at each rising edge"),
        (probe("tft_clk", 1, |_| false), "clock never runs"),
    ] {
        assert_finds(STATED, &dump(&usual([change])), 3, &[words]);
    }
    let floating: String = dump(&usual([]))
        .lines()
        .map(|line| {
            if line.starts_with('b') && line.ends_with(" w5") { "bz w5" } else { line }.to_owned() + "\n"
        })
        .collect();
    assert_finds(STATED, &floating, 3, &["fail: Nothing drives green"]);
}

#[test]
fn syncs_are_held_against_what_the_panel_states() {
    let tied = || dump(&usual([probe("tft_hs", 1, |_| true), probe("tft_vs", 1, |_| false)]));
    assert_finds(STATED, &tied(), 3, &["fail: HS never moves", "fail: VS never moves"]);
    assert_finds("", &tied(), 0, &[]);
    let inverted = || dump(&usual([probe("tft_vs", 1, |clock| clock.vs)]));
    assert_finds(STATED, &inverted(), 3, &["fail: VS polarity: active high"]);
    assert_finds("", &inverted(), 0, &[]);

    let moved = dump(&usual([
        probe("tft_hs", 1, |clock| !(41..43).contains(&clock.x)),
        probe("tft_vs", 1, |clock| clock.y < 15),
    ]));
    let across = ["H front porch: 1 ", "H sync width: 2 ", "H back porch: 13 "];
    assert_finds(
        STATED,
        &moved,
        0,
        &[&across[..], &["V front porch: 3 ", "V sync width: 3 ", "V back porch: 0 "]].concat(),
    );
    let desk = desk_with("");
    desk.write("moved.vcd", &moved);
    desk.write("tied.vcd", tied());
    desk.write("bus.toml", format!("resolution = {SIZE:?}\ninterface = 'rgb'\nbits = 8"));
    assert_eq!(check(&desk, "moved.vcd").1, "", "its porches, clock and refresh are assumed");
    desk.write("bus.toml", format!("resolution = {SIZE:?}\nh_blanking = [3, 5, 8]\n{STATED}"));
    assert_eq!(check(&desk, "tied.vcd").1, "", "LVDS goes by DE alone");

    let early = without(&["tft_de"], usual([probe("tft_hs", 1, |clock| !(40..45).contains(&clock.x))]));
    assert_finds("", &dump(&early), 0, &["warning: The colours are not black", "shifted"]);
}

#[test]
fn a_clock_that_is_a_third_off_fails_by_our_limit() {
    for (percent, keys, status, words) in [
        (200, "", 3, &["fail: Pixel clock: 0.025 MHz", "this limit is ours"][..]),
        (70, "", 3, &["this limit is ours"]),
        (130, "", 0, &["warning: The refresh"]),
        (200, "clock_limits_mhz = { min = 0.02, max = 0.06 }", 0, &["warning: The refresh"]),
    ] {
        let moments: Vec<_> = halves(&frame_of_noise())
            .into_iter()
            .map(|(time, clock)| (time * percent / 100, clock))
            .collect();
        assert_finds(keys, &dump_at(&usual([]), &moments), status, words);
    }
}

#[test]
fn colours_that_change_on_the_sampling_edge_are_pointed_out() {
    let just_before = |(time, clock): (u64, Clock)| (if clock.high { time - 9 } else { time }, clock);
    let mut moments: Vec<_> = halves(&frame_of_noise()).into_iter().map(just_before).collect();
    let falls: Vec<_> = moments
        .iter()
        .filter(|(_, clock)| clock.high)
        .map(|&(time, clock)| (time + 10, Clock { high: false, ..clock }))
        .collect();
    moments.extend(falls);
    moments.sort_by_key(|(time, _)| *time);
    assert_finds(STATED, &dump_at(&usual([]), &moments), 0, &["warning: ", "rising edge"]);
    assert_finds("sample_edge = 'falling'", &dump_at(&usual([]), &moments), 0, &[]);
}

#[test]
fn stuck_and_misplaced_bits_are_named_by_their_pins() {
    type Wiring = fn(u8) -> [u8; 3];
    let faults: [(Wiring, &str); 6] = [
        (|grey| [grey, grey | 0x10, grey], "G4 is stuck at 1 (--fault stuck:g4=1)"),
        (|grey| [grey & 0x7f, grey, grey], "R7 is stuck at 0"),
        (|grey| [255 - grey, 9, grey & !4], "B2 is stuck at 0"),
        (|grey| [grey.reverse_bits(), grey, grey], "R7 to R0, are in reverse order (--fault reverse:r)"),
        (|grey| [grey, grey, grey & 0xb7 | grey >> 3 & 8 | grey << 3 & 0x40], "B6 and B3 are exchanged"),
        (|grey| [grey, grey & 0x3f | grey >> 1 & 0x40 | grey << 1 & 0x80, grey], "G7 and G6 are exchanged"),
    ];
    for (wiring, words) in faults {
        assert_finds(STATED, &painted(|x, y| wiring(ramp(x, y))), 0, &["hint: ", words]);
    }
    let narrow = painted(|x, y| [ramp(x, y), ramp(x, y), ramp(x, y) | 0x20]);
    assert_finds("bus = 'rgb565'", &narrow, 0, &["B2 is stuck at 1"]);
}
