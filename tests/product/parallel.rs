//! Tests of parallel RGB captures: finding the wires, finding the frames, and writing a capture.

use crate::parallel_design::*;
use crate::support::*;

const COLOR_NAMES: [&str; 3] = ["tft_r", "tft_g", "tft_b"];

/// A VCD of the usual bus, in which `probes` replace the three colour signals.
fn with_colors(probes: impl IntoIterator<Item = Probe>) -> String {
    vcd_of_noise(&without(&COLOR_NAMES, standard_probes(probes)))
}

#[test]
fn one_bus_is_split_by_its_width() {
    let workspace = with_bus_panel("");
    for (width, bits) in [
        (8, [3, 3, 2]),
        (12, [4; 3]),
        (15, [5; 3]),
        (16, [5, 6, 5]),
        (18, [6; 3]),
        (24, [8; 3]),
        (32, [8; 3]),
    ] {
        let unused = if width == 32 { 0xa5 << 24 } else { 0 };
        workspace
            .write("bus.vcd", with_colors([probe("pixel", width, move |clock| unused | clock.packed(bits))]));
        assert_shows_noise(&workspace, "bus.vcd", bits);
    }
}

#[test]
fn a_bus_dumped_as_single_bits_is_reassembled() {
    let workspace = with_bus_panel("");
    let bits = |name: &'static str, width: u32, value: fn(&BusState) -> u64| {
        (0..width).map(move |bit| {
            probe(&name.replace('#', &bit.to_string()), 1, move |clock| value(clock) >> bit & 1)
        })
    };
    workspace.write("wide.vcd", with_colors(bits("DB#", 18, |clock| clock.packed([6; 3]))));
    assert_shows_noise(&workspace, "wide.vcd", [6; 3]);
    let channels =
        bits("oRed [#]", 10, |clock| clock.top_bits(0, 10))
            .chain(bits("oGreen [#]", 10, |clock| clock.top_bits(1, 10)));
    workspace
        .write("deep.vcd", with_colors(channels.chain(bits("oBlue [#]", 10, |clock| clock.top_bits(2, 10)))));
    assert_shows_noise(&workspace, "deep.vcd", [8; 3]);
    workspace.write("one.vcd", with_colors(color_probes(["vga_r", "vga_g", "vga_b"], 1)));
    assert_shows_noise(&workspace, "one.vcd", [1; 3]);
}

#[test]
fn wire_takes_ranges_lists_and_inversions() {
    let workspace = with_bus_panel("de_active = 'high'");
    let probes = [
        probe("tft_clk", 1, |clock| clock.is_clock_high),
        probe("idle", 1, |clock| !clock.de),
        probe("q [27:4]", 24, |clock| {
            clock.top_bits(2, 8) << 16 | clock.top_bits(1, 8) << 8 | clock.top_bits(0, 8) ^ 0xff
        }),
        probe("up [0:7]", 8, |clock| clock.top_bits(1, 8)),
    ];
    workspace.write("bus.vcd", vcd_of_noise(&probes));
    let line = "bus.vcd --wire 'de=!idle' --wire 'r=!q[11:4]'";
    assert_shows_noise(&workspace, &format!("{line} --wire 'g=q[19:12]' --wire 'b=top.q[27:20]'"), [8; 3]);
    assert_shows_noise(
        &workspace,
        &format!("{line} --wire 'g=up[0:3]' --wire 'b=q[27],q[26:25]'"),
        [8, 4, 3],
    );
    workspace.refused(&format!("panelemu check -m bus.toml {line} --wire 'g=q[7:0]'"), &["q[7:0]", "[27:4]"]);
}

#[test]
fn a_guessed_wire_is_checked_against_its_signal() {
    let workspace = with_bus_panel("");
    let decoys = [
        probe("sd_clk", 1, |clock| clock.number % 4 < 2),
        probe("sd_dat [3:0]", 4, |clock| clock.number / 4 % 16),
        probe("pclk", 1, |clock| clock.number % 2),
        probe("clk", 1, |clock| clock.is_clock_high),
        probe("line_r [5:0]", 6, |clock| clock.y),
        probe("de", 1, |clock| clock.y < SIZE[1] && (1..=SIZE[0]).contains(&clock.x)),
    ];
    workspace.write("busy.vcd", vcd_of_noise(&without(&["tft_clk"], standard_probes(decoys))));
    let notes = assert_shows_noise(&workspace, "busy.vcd", [8; 3]);
    assert!(
        notes.contains("pclk=top.clk de=top.tft_de") && notes.contains("also fit: de=top.de\n"),
        "{notes}"
    );

    workspace.write(
        "dead.vcd",
        vcd_of_noise(&standard_probes([probe("tft_de", 1, |_| false), probe("de", 1, |clock| clock.de)])),
    );
    assert!(assert_shows_noise(&workspace, "dead.vcd", [8; 3]).contains("top.tft_de does not toggle"));
    assert_eq!(check(&workspace, "dead.vcd").0, 3, "the panel's own pin is dead");

    let vague = [
        probe("h_active", 1, |clock| clock.x < SIZE[0]),
        probe("en", 1, |_| true),
        probe("visible", 1, |clock| clock.de),
    ];
    workspace.write("vague.vcd", vcd_of_noise(&without(&["tft_de", "tft_vs"], standard_probes(vague))));
    assert!(assert_shows_noise(&workspace, "vague.vcd", [8; 3]).contains("de=top.visible"));
}

#[test]
fn de_is_read_with_its_polarity() {
    for (keys, name, is_low, options) in [
        ("de_active = 'low'", "tft_de", true, ""),
        ("de_active = 'low'", "tft_de_n", true, ""),
        ("", "tft_de", true, ""),
        ("de_active = 'high'", "blank", true, ""),
        ("de_active = 'high'", "dac_blank_n", false, ""),
        ("de_active = 'high'", "dac_blank_n", false, "--wire de=dac_blank_n"),
    ] {
        let workspace = with_bus_panel(keys);
        let mut probes = without(&["tft_de"], standard_probes([]));
        probes.push(probe(name, 1, move |clock| clock.de != is_low));
        workspace.write("bus.vcd", vcd_of_noise(&probes));
        let notes = assert_shows_noise(&workspace, &format!("bus.vcd {options}"), [8; 3]);
        assert_eq!(notes.contains("DE is low"), keys.is_empty(), "{notes}");
    }
}

#[test]
fn pixels_are_taken_on_the_panels_edge() {
    // The colours are right only while the clock is high, and so is DE.
    let gated = || {
        let color = |channel: usize| {
            probe(
                COLOR_NAMES[channel],
                8,
                move |clock| if clock.is_clock_high { clock.rgb[channel] } else { 7 },
            )
        };
        vcd_of_noise(&standard_probes([
            color(0),
            color(1),
            color(2),
            probe("tft_de", 1, |clock| clock.de && clock.is_clock_high),
        ]))
    };
    for keys in ["sample_edge = 'falling'", ""] {
        let workspace = with_bus_panel(keys);
        workspace.write("gated.vcd", gated());
        assert_eq!(
            assert_shows_noise(&workspace, "gated.vcd", [8; 3]).contains("falling edge"),
            keys.is_empty()
        );
    }
}

#[test]
fn syncs_alone_place_the_picture() {
    let workspace = with_bus_panel("");
    let high_syncs = || [probe("tft_hs", 1, |clock| clock.hs), probe("tft_vs", 1, |clock| clock.vs)];
    // VS moves with the HS before its line, as VESA has it.
    let vesa = || [probe("tft_vs", 1, |clock| clock.y + u32::from(clock.x >= SIZE[0] + 3) != 14)];
    for (first, lines) in [(13, 22), (0, 18), (0, 35), (14, 17), (5, 26)] {
        for probes in [standard_probes([]), standard_probes(high_syncs()), standard_probes(vesa())] {
            workspace.write(
                "vga.vcd",
                vcd_of_samples(
                    &without(&["tft_de"], probes),
                    &half_periods(&bus_states(first, lines, noise)),
                ),
            );
            assert_shows_noise(&workspace, "vga.vcd", [8; 3]);
            let (status, complaints, timing) = check(&workspace, "vga.vcd");
            assert!(
                status == 0 && complaints.is_empty() && timing["h_total"] == H_TOTAL,
                "{first} {lines}: {complaints}"
            );
        }
    }
    workspace.write("tied.vcd", vcd_of_noise(&standard_probes([probe("tft_de", 1, |_| false)])));
    assert_shows_noise(&workspace, "tied.vcd --wire de=", [8; 3]);
    assert_eq!(check(&workspace, "tied.vcd --wire de=").2["v_total"], V_TOTAL);
}

#[test]
fn without_a_pixel_clock_pixels_are_timed_from_the_lines() {
    let workspace = with_bus_panel("");
    for missing in [&["tft_clk"][..], &["tft_clk", "tft_de"]] {
        workspace.write("bare.vcd", vcd_of_noise(&without(missing, standard_probes([]))));
        assert!(assert_shows_noise(&workspace, "bare.vcd", [8; 3]).contains("no pixel clock"));
        let (status, _, timing) = check(&workspace, "bare.vcd");
        assert!(status == 0 && timing["pixel_clock_hz"].is_null() && timing["h_total"].is_null(), "{timing}");
        assert_near(timing["refresh_hz"].as_f64().unwrap(), 5e4 / f64::from(H_TOTAL * V_TOTAL), 0.01);
    }
    // The design runs at twice the pixels' rate, and only that clock is dumped.
    let twice = half_periods(&frame_of_noise()).into_iter().flat_map(|(time, clock)| {
        [0, 5].map(|more| (time + more, BusState { is_clock_high: more > 0, ..clock }))
    });
    let probes = without(&["tft_clk"], standard_probes([probe("sys_clk", 1, |clock| clock.is_clock_high)]));
    workspace.write("twice.vcd", vcd_of_samples(&probes, &twice.collect::<Vec<_>>()));
    assert!(assert_shows_noise(&workspace, "twice.vcd", [8; 3]).contains("ticks 2 times"));
}

#[test]
fn a_panel_without_lanes_gets_its_own_bus_written() {
    for (keys, bits, start) in [
        ("", [8; 3], "#0\n0a\n1b\n1c\n1d\n"),
        (
            "bus = 'rgb565'\nde_active = 'low'\nhsync_active = 'high'\nsample_edge = 'falling'",
            [5, 6, 5],
            "#0\n1a\n0b\n0c\n1d\n",
        ),
    ] {
        let workspace = with_bus_panel(keys);
        workspace.png("noise.png", SIZE, |x, y| {
            [0, 1, 2].map(|channel| repeat_top_bits(noise(x, y)[channel], bits[channel]))
        });
        workspace.sh("panelemu -m bus.toml noise.png --frames 2 -o own.vcd");
        let written = text(&workspace.read("own.vcd"));
        assert!(
            written.contains(start) && written.contains(&format!("$var wire {} f g ", bits[1])),
            "{}",
            &written[..400]
        );
        assert_shows_noise(&workspace, "own.vcd", bits);
        let (status, complaints, timing) = check(&workspace, "own.vcd");
        assert!(status == 0 && complaints.is_empty() && timing["v_total"] == V_TOTAL, "{complaints}");
        workspace
            .sh("panelemu -m bus.toml noise.png --mapping vesa-24 -o lanes.vcd && grep -q d3_p lanes.vcd");
    }
}

#[test]
fn the_parallel_verilog_example_decodes_to_its_picture() {
    let workspace = Workspace::new();
    let examples = concat!(env!("CARGO_MANIFEST_DIR"), "/examples");
    workspace.sh(&format!(
        "cp '{examples}'/rgb_tx.* . && mv rgb_tx.toml bus.toml && iverilog -Wall -o tx rgb_tx.v && vvp tx"
    ));
    let expected = |x: u32, y: u32| {
        let five = |code: u32| repeat_top_bits((code << 3) as u8, 5) >> 2;
        [five(x * 32 / 480), (y * 64 / 272) as u8, five(((x ^ y) >> 4 & 1) * 31)].map(widen)
    };
    for options in ["", "--wire de="] {
        let picture = workspace.render(&format!("-m bus.toml rgb_tx.vcd --stage codes {options}"));
        assert!(picture.enumerate_pixels().all(|(x, y, pixel)| pixel.0 == expected(x, y)), "{options}");
    }
    let (status, complaints, timing) = check(&workspace, "rgb_tx.vcd");
    assert!(
        status == 0 && complaints.is_empty() && timing["h_total"] == 531 && timing["v_total"] == 292,
        "{complaints}"
    );
    workspace.sh("iverilog -Pbench.H_BACK=30 -o tx rgb_tx.v && vvp tx");
    assert!(
        check(&workspace, "rgb_tx.vcd").1.contains("warning: H back porch: 30 pixels (the panel's is 39")
    );
}
