//! Tests of reading and writing captures, mainly of LVDS, and of `check` on them.

use crate::link::lvds_word;
use crate::support::*;
use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};
use std::fmt::Write;

/// The period of the LVDS clock in the captures that these tests make.
const CLOCK_PS: u64 = 14_000;

/// The test picture: noise, with six bits for each colour.
fn codes(x: u32, y: u32) -> [u8; 3] {
    noise(x, y).map(|value| value >> 2)
}

/// The jeida-18 words of `frames` frames of the test picture, starting at the first active pixel.
fn words([width, height]: [u32; 2], [h_total, v_total]: [u32; 2], frames: u32) -> Vec<[u8; 4]> {
    let words: Vec<_> = (0..64 * 48).map(|i| lvds_word("jeida-18", codes(i % 64, i / 64))).collect();
    let at = |x: u32, y: u32| {
        if x < width && y < height { words[(y % 48 * 64 + x % 64) as usize] } else { [0; 4] }
    };
    (0..h_total * v_total * frames).map(|i| at(i % h_total, i / h_total % v_total)).collect()
}

/// The words of `frames` frames for the workspace's `small.toml` panel.
fn small_words(frames: u32) -> Vec<[u8; 4]> {
    words([64, 48], [80, 52], frames)
}

fn assert_shows_all_codes(workspace: &Workspace, options: &str) {
    let picture = workspace.render(&format!("-m small.toml --stage codes {options}"));
    assert!(picture.enumerate_pixels().all(|(x, y, pixel)| pixel.0 == codes(x, y).map(widen)), "{options}");
}

/// Sends `words` bit by bit. Each item is a time in ps, a wire and a level. Wire 0 is the clock, and wires 1 to 3 are
/// lanes 0 to 2. `skews` are the lanes' delays in ps.
fn serialize(words: &[[u8; 4]], start_ps: u64, skews: [i64; 3]) -> Vec<(u64, usize, u8)> {
    let mut changes = Vec::new();
    for bit in 0..7 * words.len() {
        let [lane0, lane1, lane2, _] = words[bit / 7];
        let bit_start = start_ps + 2000 + bit as u64 * CLOCK_PS / 7;
        let wires = [(0b110_0011, 0), (lane0, skews[0]), (lane1, skews[1]), (lane2, skews[2])];
        for (wire, (slots, skew)) in wires.into_iter().enumerate() {
            changes.push((bit_start.saturating_add_signed(skew), wire, slots >> (6 - bit % 7) & 1));
        }
    }
    changes.sort_by_key(|(time, ..)| *time);
    changes
}

/// A VCD that declares `wires` (name and width) with the codes `w0`, `w1` and so on, and then has `changes`.
fn vcd(timescale: &str, wires: &[(&str, usize)], changes: impl IntoIterator<Item = (u64, String)>) -> String {
    let mut vcd = format!("$date today $end\n$timescale {timescale} $end\n$scope module top $end\n");
    for (code, (name, width)) in wires.iter().enumerate() {
        writeln!(vcd, "$var wire {width} w{code} {name} $end").unwrap();
    }
    vcd += "$upscope $end\n$enddefinitions $end\n#0\n$dumpvars\n";
    for code in 0..wires.len() {
        writeln!(vcd, "bx w{code}").unwrap();
    }
    vcd += "$end\n";
    for (time, change) in changes {
        writeln!(vcd, "#{time}\n{change}").unwrap();
    }
    vcd
}

const LVDS_WIRES: [(&str, usize); 4] = [("clk_p", 1), ("d0_p", 1), ("d1_p", 1), ("d2_p", 1)];

/// Formats the result of `serialize` as VCD changes.
fn vcd_changes(changes: Vec<(u64, usize, u8)>) -> impl Iterator<Item = (u64, String)> {
    changes.into_iter().map(|(time, wire, level)| (time, format!("{level}w{wire}")))
}

proptest! {
    #![proptest_config(Config { cases: 6, rng_seed: RngSeed::Fixed(7), failure_persistence: None, ..Config::default() })]

    #[test]
    fn written_captures_read_back_unchanged(half_width in 1u32..40, height in 1u32..20, blanking in [0usize..9, 0..9, 1..9], frames in 1u32..4, seed in 0u32..999) {
        let workspace = Workspace::new();
        let size = [2 * half_width, height];
        for ((mapping, bits), links) in [("jeida-18", 6), ("jeida-24", 8), ("vesa-24", 8)].into_iter().flat_map(|mapping| [(mapping, 1), (mapping, 2)]) {
            workspace.write("panel.toml", format!("resolution = {size:?}\nmapping = '{mapping}'\nlinks = {links}\nh_blanking = {blanking:?}\nv_blanking = {blanking:?}"));
            let exact = |value: u8| if bits == 6 { widen(value >> 2) } else { value };
            let sent: Vec<_> = (0..frames).map(|index| workspace.png(&format!("in{index}.png"), size, |x, y| noise(x + seed, y + 99 * index).map(exact))).collect();
            for (capture, backend) in [("link.lvds", BACKEND_NAMES[links - 1]), ("link.vcd", "cpu")] {
                workspace.sh(&format!("rm -f out*; panelemu -m panel.toml in%d.png --dither none -o {capture}"));
                workspace.sh(&format!("panelemu -m panel.toml {capture} --stage codes --backend {backend} -o out%d.png"));
                let read: Vec<_> = workspace.files().iter().filter(|name| name.starts_with("out")).map(|name| workspace.picture(name)).collect();
                prop_assert!(read == sent, "{mapping} on {links} as {capture}");
            }
        }
    }
}

#[test]
fn the_verilog_example_is_read_from_vcd_and_fst() {
    let workspace = Workspace::new();
    let examples = concat!(env!("CARGO_MANIFEST_DIR"), "/examples");
    workspace.sh(&format!("cp '{examples}'/lvds_tx.* . && iverilog -Wall -o tx lvds_tx.v && vvp tx && vvp tx -fst +dump=lvds_tx.fst"));
    for (capture, backend) in [("lvds_tx.vcd", "cpu"), ("lvds_tx.fst", "gpu")] {
        let picture =
            workspace.render(&format!("-m lvds_tx.toml {capture} --stage codes --backend {backend}"));
        let painted = |x: u32, y: u32| {
            [x * 64 / 320, y * 64 / 240, ((x ^ y) >> 4 & 1) * 63].map(|code| widen(code as u8))
        };
        assert!(picture.enumerate_pixels().all(|(x, y, pixel)| pixel.0 == painted(x, y)), "{capture}");
        let (report, status) = workspace.json(&format!("check -m lvds_tx.toml {capture}"));
        assert!(
            status == 0 && report["timing"]["h_total"] == 400 && report["timing"]["v_total"] == 250,
            "{report}"
        );
        assert_near(report["timing"]["pixel_clock_hz"].as_f64().unwrap(), 6e6, 200.0);
    }
    workspace.sh("head -c 3000 lvds_tx.fst > cut.fst");
    workspace.refused("panelemu check -m lvds_tx.toml cut.fst", &["cut.fst", "offset 330"]);
}

#[test]
fn serial_lanes_are_read_however_they_were_dumped() {
    let workspace = Workspace::new();
    // The capture starts in the middle of a frame, and in the middle of a word.
    let skewed = || serialize(&small_words(2)[2001..], 0, [800, -800, 300]).split_off(13);
    workspace.write("skewed.vcd", vcd("1 ps", &LVDS_WIRES, vcd_changes(skewed())));
    assert_shows_all_codes(&workspace, "skewed.vcd");

    let negatives = [("RxCLKIN-", 1), ("RxIN0-", 1), ("RxIN1-", 1), ("RxIN2-", 1)];
    workspace.write(
        "negative.vcd",
        vcd(
            "100fs",
            &negatives,
            skewed().into_iter().map(|(time, wire, level)| (time * 10, format!("{}w{wire}", 1 - level))),
        ),
    );
    assert_shows_all_codes(&workspace, "negative.vcd");
    assert_near(
        workspace.json("check -m small.toml negative.vcd").0["timing"]["pixel_clock_hz"].as_f64().unwrap(),
        1e12 / CLOCK_PS as f64,
        1.0,
    );

    let mut bus = [0; 4];
    let changes = serialize(&small_words(1), 0, [0; 3]).into_iter().map(|(time, wire, level)| {
        bus[wire] = level;
        (time / 1000, format!("{}w1\nbz{}{}{} w2", bus[0], bus[3], bus[2], bus[1]))
    });
    workspace.write("bus", vcd("1ns", &[("sys_clk", 1), ("lvds_clk", 1), ("lvds_data [3:0]", 4)], changes));
    assert_shows_all_codes(&workspace, "bus");
    assert!(
        workspace.notes("panelemu check -m small.toml bus").contains("clk=top.lvds_clk data=top.lvds_data")
    );

    workspace.write(
        "odd.vcd",
        vcd("1ps", &[("tick", 1), ("alpha", 1), ("beta", 1), ("gamma", 1)], vcd_changes(skewed())),
    );
    workspace.refused(
        "panelemu -m small.toml odd.vcd -o x.png",
        &["odd.vcd", "--wire", "top.tick, top.alpha, top.beta, top.gamma"],
    );
    assert_shows_all_codes(
        &workspace,
        "odd.vcd --wire clk=tick --wire d0=alpha --wire lane1=top.beta --wire d2=gamma",
    );
}

#[test]
fn each_link_may_count_its_lanes_from_one() {
    let workspace = Workspace::new();
    workspace.panel("two.toml", VA, [64, 48], "bits = 8\nmapping = 'vesa-24'\nlinks = 2");
    let picture = workspace.png("noise.png", [64, 48], noise);
    workspace.sh("panelemu -m two.toml noise.png -o link.vcd && sed -i 's/d3_/d4_/; s/d2_/d3_/; s/d1_/d2_/; s/d0_/d1_/' link.vcd");
    assert!(workspace.render("-m two.toml link.vcd --stage codes") == picture);
}

#[test]
fn a_parallel_bus_is_read_at_the_clock_edge() {
    let workspace = Workspace::new();
    let change = |i: u32| {
        let (x, y) = (i % 80, i / 80);
        let time = u64::from(i) * 20;
        let [r, g, b] = codes(x, y);
        // The bus changes exactly at the clock edge, as a register's output does.
        [
            (time, "0w0".to_owned()),
            (time + 10, format!("{}w1\nb{r:b} w2\nb{g:b} w3\n1w0\nb{b:b} w4", u8::from(x < 64 && y < 48))),
        ]
    };
    let wires = [("pclk", 1), ("de", 1), ("red [5:0]", 6), ("green [5:0]", 6), ("blue [5:0]", 6)];
    workspace.write("parallel.vcd", vcd("1ns", &wires, (0..80 * 52).flat_map(change)));
    assert_shows_all_codes(&workspace, "parallel.vcd");
}

#[test]
fn less_than_a_frame_shows_its_lines_and_says_so() {
    let workspace = Workspace::new();
    workspace.write("part.lvds", small_words(2)[80 * 40..80 * 62].as_flattened());
    assert!(
        workspace
            .notes("panelemu -m small.toml part.lvds --stage codes -o part.png")
            .contains("10 of 48 lines")
    );
    let picture = workspace.picture("part.png");
    assert!(
        picture
            .enumerate_pixels()
            .all(|(x, y, pixel)| pixel.0 == if y < 10 { codes(x, y).map(widen) } else { [0; 3] })
    );
}

#[test]
fn the_error_for_a_damaged_capture_gives_the_line_or_offset() {
    let workspace = Workspace::new();
    let whole = vcd("1ps", &LVDS_WIRES, vcd_changes(serialize(&small_words(1), 0, [0; 3])));
    for (damage, cause) in [
        ("#12", "time goes back"),
        ("1nobody", "no $var"),
        ("b12 w0", "not a value"),
        ("?", "not a time or a change"),
    ] {
        let mut lines: Vec<&str> = whole.lines().collect();
        lines[499] = damage;
        workspace.write("damaged.vcd", lines.join("\n"));
        workspace.refused("panelemu -m small.toml damaged.vcd -o x.png", &["damaged.vcd", "line 500", cause]);
    }
    workspace.write("short.lvds", [0; 4003]);
    workspace.refused("panelemu check -m small.toml short.lvds", &["short.lvds", "offset 4000"]);
    workspace.write("bit.lvds", [[0; 4], [0, 0, 0x80, 0]].as_flattened());
    workspace.refused("panelemu check -m small.toml bit.lvds", &["bit.lvds", "offset 6"]);
}

/// The level of the finding that starts with `item`.
fn finding_level<'a>(report: &'a serde_json::Value, item: &str) -> &'a str {
    let found = report["findings"]
        .as_array()
        .unwrap()
        .iter()
        .find(|finding| finding["message"].as_str().unwrap().starts_with(item));
    found.unwrap_or_else(|| panic!("no {item} in {report}"))["level"].as_str().unwrap()
}

#[test]
fn totals_are_compared_with_the_datasheet() {
    let workspace = Workspace::new();
    for (h_total, status, verdict) in [(1408, 0, "pass"), (1290, 3, "fail")] {
        workspace.write("link.lvds", words([1280, 800], [h_total, 816], 1).as_flattened());
        let (report, found) = workspace.json("check -m B101EW05 link.lvds");
        assert_eq!(
            (found, finding_level(&report, "H total"), &report["frames"]),
            (status, verdict, &1.into())
        );
        assert!(
            report["timing"]["h_total"] == h_total
                && report["timing"]["v_total"] == 816
                && report["timing"]["pixel_clock_hz"].is_null()
        );
    }
    workspace.write("link.lvds", words([1366, 768], [1436, 803], 1).as_flattened());
    assert_eq!(finding_level(&workspace.json("check -m B140XW02 link.lvds").0, "H total"), "unknown");
}

#[test]
fn the_power_sequence_and_pwm_are_checked() {
    const MS: u64 = 1_000_000_000;
    let workspace = Workspace::new();
    let wires = [&LVDS_WIRES[..], &[("vdd", 1), ("bl_en", 1), ("pwm", 1)]].concat();
    for (signal_ms, backlight_ms, pwm_ms, failed) in [
        (20, 250, 5, ""),
        (20, 120, 5, "Signal to backlight"),
        (90, 300, 5, "Supply on"),
        (20, 250, 20, "PWM frequency"),
    ] {
        let mut changes = serialize(&words([1280, 800], [1408, 816], 1)[..4 * 1408], signal_ms * MS, [0; 3]);
        // Wires 4 to 6 are the supply, the backlight's enable and the PWM.
        changes.extend([(0, 4, 0), (0, 5, 0), (0, 6, 0), (MS, 4, 1), (backlight_ms * MS, 5, 1)]);
        changes.extend((0..6).flat_map(|cycle| {
            [(0, 1), (2, 0)].map(|(ms, level)| ((310 + cycle * pwm_ms + ms) * MS, 6, level))
        }));
        changes.sort_by_key(|change| change.0);
        workspace.write("power.vcd", vcd("1ps", &wires, vcd_changes(changes)));
        let (report, status) = workspace.json("check -m B101EW05 power.vcd");
        assert_eq!(status, if failed.is_empty() { 0 } else { 3 }, "{report}");
        for item in ["Signal to backlight", "Supply on", "PWM frequency", "PWM duty"] {
            assert_eq!(
                finding_level(&report, item),
                if item == failed { "fail" } else { "pass" },
                "{report}"
            );
        }
    }
}

#[test]
fn check_suggests_the_cause_and_only_where_there_is_one() {
    let workspace = Workspace::new();
    workspace.panel("mid.toml", VA, [320, 200], "");
    let hints = |options: &str| {
        workspace.sh(&format!("panelemu -m mid.toml scene:demo --frames 2 {options} -o link.lvds"));
        text(&workspace.try_sh("panelemu check -m mid.toml link.lvds | grep ^hint").stdout)
    };
    assert_eq!(hints(""), "");
    for fault in ["invert:0", "invert:2", "swap:0,1", "swap:1,2", "mirror"] {
        assert!(hints(&format!("--fault {fault}")).contains(&format!("--fault {fault}")), "{fault}");
    }
    assert!(hints("--mapping vesa-24").contains("sends vesa-24"));
}

#[test]
fn a_damaged_fst_never_crashes_the_program() {
    let workspace = Workspace::new();
    workspace.write(
        "seed.v",
        "module m; reg clk_p = 0; reg [2:0] data = 0; always #7 clk_p = !clk_p; always #2 data = data + 1;
        initial begin $dumpfile(\"seed.fst\"); $dumpvars; #400 $finish; end endmodule",
    );
    workspace.sh("iverilog -o sim seed.v && vvp sim -fst");
    let seed = workspace.read("seed.fst");
    // The blocks after the header start at offset 330. They hold sizes that the FST library allocates without checking.
    for at in (330..seed.len()).step_by(2) {
        workspace.write("damaged.fst", [&seed[..at], &[0x7f], &seed[at + 1..]].concat());
        let output = workspace.try_sh("ulimit -v 4000000; panelemu check -m small.toml damaged.fst");
        let message = text(&output.stderr);
        assert!(
            matches!(output.status.code(), Some(1 | 3)) && !message.contains("panicked"),
            "{at}: {} {message}",
            output.status
        );
    }
}
