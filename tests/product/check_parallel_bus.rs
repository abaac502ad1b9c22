//! Tests of the problems that `check` finds on a parallel RGB bus.

use crate::parallel_design::*;

/// Panel file keys that state the polarities and the sampling edge of the test design.
const POLARITY_KEYS: &str =
    "de_active = 'high'\nhsync_active = 'low'\nvsync_active = 'low'\nsample_edge = 'rising'";

/// Checks the VCD `capture` against a panel with the extra `keys`. Asserts the exit `status`, and that the problems
/// mention all `words`. With no `words`, there must be no problem.
#[track_caller]
fn assert_finds(keys: &str, capture: &str, status: i32, words: &[&str]) {
    let workspace = with_bus_panel(keys);
    workspace.write("bus.vcd", capture);
    let (found, problems, _) = check(&workspace, "bus.vcd");
    let says_so = words.iter().all(|word| problems.contains(word)) && words.is_empty() == problems.is_empty();
    assert!(
        found == status && says_so && !problems.contains("lane"),
        "status {found}, wanted {words:?} in: {problems}"
    );
}

fn vcd_of_picture(paint: impl Fn(u32, u32) -> [u8; 3]) -> String {
    vcd_of_samples(&standard_probes([]), &half_periods(&bus_states(13, 22, paint)))
}

fn ramp(x: u32, y: u32) -> u8 {
    (x * 6 + y) as u8
}

#[test]
fn valid_captures_have_no_problems() {
    let pictures: [fn(u32, u32) -> [u8; 3]; 7] = [
        crate::support::noise,
        |x, y| [ramp(x, y); 3],
        |x, y| [ramp(x, y) & 0xf8, ramp(x, y) & 0xfc, ramp(x, y) & 0xf8],
        |x, y| [(x ^ y) as u8 * 4, (x * y) as u8, (x << 4 | y) as u8],
        |x, _| [4, 2, 1].map(|bit| if (x / 5) & bit == 0 { 255 } else { 0 }),
        |x, y| [ramp(x, y), ramp(x, y) / 2, 40],
        |_, _| [0; 3],
    ];
    for paint in pictures {
        assert_finds(POLARITY_KEYS, &vcd_of_picture(paint), 0, &[]);
    }
    // A register's outputs change with the edge, or a moment after it.
    for delay in [0, 1] {
        let late = |(time, clock): (u64, BusState)| {
            (time, BusState { is_clock_high: !clock.is_clock_high, ..clock })
        };
        let mut samples: Vec<_> = half_periods(&frame_of_noise()).into_iter().map(late).collect();
        let edges: Vec<_> = samples
            .windows(2)
            .filter(|pair| pair[1].1.is_clock_high)
            .map(|pair| (pair[1].0, BusState { is_clock_high: true, ..pair[0].1 }))
            .collect();
        for (time, clock) in &mut samples {
            if clock.is_clock_high {
                *time += delay;
            }
        }
        samples.splice(0..0, edges);
        samples.sort_by_key(|(time, _)| *time);
        assert_finds(POLARITY_KEYS, &vcd_of_samples(&standard_probes([]), &samples), 0, &[]);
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
        (probe("tft_de", 1, |clock| clock.de && clock.is_clock_high), "inactive at each rising edge"),
        (probe("tft_clk", 1, |_| false), "clock never runs"),
    ] {
        assert_finds(POLARITY_KEYS, &vcd_of_noise(&standard_probes([change])), 3, &[words]);
    }
    let floating: String = vcd_of_noise(&standard_probes([]))
        .lines()
        .map(|line| {
            if line.starts_with('b') && line.ends_with(" w5") { "bz w5" } else { line }.to_owned() + "\n"
        })
        .collect();
    assert_finds(POLARITY_KEYS, &floating, 3, &["fail: Nothing drives green"]);
}

#[test]
fn syncs_are_compared_with_what_the_panel_states() {
    let tied =
        || vcd_of_noise(&standard_probes([probe("tft_hs", 1, |_| true), probe("tft_vs", 1, |_| false)]));
    assert_finds(POLARITY_KEYS, &tied(), 3, &["fail: HS never toggles", "fail: VS never toggles"]);
    assert_finds("", &tied(), 0, &[]);
    let inverted = || vcd_of_noise(&standard_probes([probe("tft_vs", 1, |clock| clock.vs)]));
    assert_finds(POLARITY_KEYS, &inverted(), 3, &["fail: VS polarity: active high"]);
    assert_finds("", &inverted(), 0, &[]);

    let moved = vcd_of_noise(&standard_probes([
        probe("tft_hs", 1, |clock| !(41..43).contains(&clock.x)),
        probe("tft_vs", 1, |clock| clock.y < 15),
    ]));
    let across = ["H front porch: 1 ", "H sync width: 2 ", "H back porch: 13 "];
    assert_finds(
        POLARITY_KEYS,
        &moved,
        0,
        &[&across[..], &["V front porch: 3 ", "V sync width: 3 ", "V back porch: 0 "]].concat(),
    );
    let workspace = with_bus_panel("");
    workspace.write("moved.vcd", &moved);
    workspace.write("tied.vcd", tied());
    workspace.write("bus.toml", format!("resolution = {SIZE:?}\ninterface = 'rgb'\nbits = 8"));
    assert_eq!(check(&workspace, "moved.vcd").1, "", "its porches, clock and refresh are assumed");
    workspace.write("bus.toml", format!("resolution = {SIZE:?}\nh_blanking = [3, 5, 8]\n{POLARITY_KEYS}"));
    assert_eq!(check(&workspace, "tied.vcd").1, "", "an LVDS panel uses only DE");

    let early =
        without(&["tft_de"], standard_probes([probe("tft_hs", 1, |clock| !(40..45).contains(&clock.x))]));
    assert_finds("", &vcd_of_noise(&early), 0, &["warning: The colours are not black", "shifted"]);
}

#[test]
fn a_clock_that_is_a_third_off_fails_by_the_default_limit() {
    for (percent, keys, status, words) in [
        (200, "", 3, &["fail: Pixel clock: 0.025 MHz", "this limit is panelemu's own"][..]),
        (70, "", 3, &["this limit is panelemu's own"]),
        (130, "", 0, &["warning: The refresh"]),
        (200, "clock_limits_mhz = { min = 0.02, max = 0.06 }", 0, &["warning: The refresh"]),
    ] {
        let samples: Vec<_> = half_periods(&frame_of_noise())
            .into_iter()
            .map(|(time, clock)| (time * percent / 100, clock))
            .collect();
        assert_finds(keys, &vcd_of_samples(&standard_probes([]), &samples), status, words);
    }
}

#[test]
fn colors_that_change_on_the_sampling_edge_get_a_warning() {
    let just_before =
        |(time, clock): (u64, BusState)| (if clock.is_clock_high { time - 9 } else { time }, clock);
    let mut samples: Vec<_> = half_periods(&frame_of_noise()).into_iter().map(just_before).collect();
    let falls: Vec<_> = samples
        .iter()
        .filter(|(_, clock)| clock.is_clock_high)
        .map(|&(time, clock)| (time + 10, BusState { is_clock_high: false, ..clock }))
        .collect();
    samples.extend(falls);
    samples.sort_by_key(|(time, _)| *time);
    assert_finds(
        POLARITY_KEYS,
        &vcd_of_samples(&standard_probes([]), &samples),
        0,
        &["warning: ", "rising edge"],
    );
    assert_finds("sample_edge = 'falling'", &vcd_of_samples(&standard_probes([]), &samples), 0, &[]);
}

#[test]
fn exchanged_bytes_are_not_blamed_on_the_wires() {
    fn exchange_bytes([red, green, blue]: [u8; 3]) -> [u8; 3] {
        let [high, low] = [red & 0xf8 | green >> 5, green << 3 & 0xe0 | blue >> 3];
        [low & 0xf8, low << 5 | high >> 3 & 0x1c, high << 3]
    }
    let pictures: [fn(u8) -> [u8; 3]; 3] =
        [|level| [level; 3], |level| [0, 0, level], |level| [level, 255 - level, 90]];
    let workspace = with_bus_panel("bus = 'rgb565'");
    let problems = |paint: &dyn Fn(u8) -> [u8; 3]| {
        workspace.write("bus.vcd", vcd_of_picture(|x, y| paint(ramp(x, y))));
        check(&workspace, "bus.vcd").1
    };
    for picture in pictures {
        let found = problems(&|level| exchange_bytes(picture(level)));
        assert!(found.lines().count() == 1 && found.contains("--fault swap-bytes"), "{found}");
        assert_eq!(problems(&picture), "");
    }
    // Exchanging the bytes makes this picture smoother too, but reversing the bits restores it.
    let reversed = problems(&|level| [0, 0, (level >> 3).reverse_bits()]);
    assert!(reversed.contains("reverse:b") && !reversed.contains("byte"), "{reversed}");
}

#[test]
fn stuck_and_misplaced_bits_are_named_by_their_pins() {
    /// Gives the colour that arrives when a grey level is sent.
    type Miswiring = fn(u8) -> [u8; 3];
    let faults: [(Miswiring, &str); 6] = [
        (|gray| [gray, gray | 0x10, gray], "G4 is stuck at 1 (--fault stuck:g4=1)"),
        (|gray| [gray & 0x7f, gray, gray], "R7 is stuck at 0"),
        (|gray| [255 - gray, 9, gray & !4], "B2 is stuck at 0"),
        (|gray| [gray.reverse_bits(), gray, gray], "R7 to R0, are in reverse order (--fault reverse:r)"),
        (|gray| [gray, gray, gray & 0xb7 | gray >> 3 & 8 | gray << 3 & 0x40], "B6 and B3 are exchanged"),
        (|gray| [gray, gray & 0x3f | gray >> 1 & 0x40 | gray << 1 & 0x80, gray], "G7 and G6 are exchanged"),
    ];
    for (wiring, words) in faults {
        assert_finds(POLARITY_KEYS, &vcd_of_picture(|x, y| wiring(ramp(x, y))), 0, &["hint: ", words]);
    }
    let narrow = vcd_of_picture(|x, y| [ramp(x, y), ramp(x, y), ramp(x, y) | 0x20]);
    assert_finds("bus = 'rgb565'", &narrow, 0, &["B2 is stuck at 1"]);
}
