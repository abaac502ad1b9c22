//! Tests of the captures that ILAs (integrated logic analysers), external logic analysers and Migen write.

use crate::parallel_design::*;
use crate::support::*;

fn csv_table(header: &str, rows: impl IntoIterator<Item = String>) -> String {
    rows.into_iter().fold(format!("{header}\n"), |table, row| table + &row + "\n")
}

/// Asserts that `check` finds no problem, and measures the design's line length and the pixel clock `clock_hz`.
#[track_caller]
fn assert_measures(workspace: &Workspace, capture: &str, clock_hz: Option<f64>) {
    let (status, problems, timing) = check(workspace, capture);
    assert!(
        status == 0 && problems.is_empty() && timing["h_total"] == H_TOTAL,
        "{capture}: {problems} {timing}"
    );
    assert_eq!(timing["pixel_clock_hz"].as_f64(), clock_hz);
    assert!(clock_hz.is_some() || timing["refresh_hz"].is_null());
}

#[test]
fn ticks_of_an_ila_are_samples_without_a_time() {
    let workspace = with_bus_panel("clock_limits_mhz = { min = 0.04, max = 0.06 }");
    let samples: Vec<_> =
        frame_of_noise().into_iter().map(|clock| (u64::from(clock.number), clock)).collect();
    let probes = [
        probe("design_i/video/clk", 1, |_| false),
        probe("design_i/video/de", 1, |clock| clock.de),
        probe("design_i/video/rgb [23:8]", 16, |clock| clock.packed([8; 3]) >> 8),
        probe("design_i/video/rgb [7:0]", 8, |clock| clock.top_bits(2, 8)),
        probe("_TRIGGER", 1, |clock| clock.number == 9),
    ];
    workspace.write("ila.vcd", vcd_of_samples(&probes, &samples));
    assert_shows_noise(&workspace, "ila.vcd", [8; 3]);
    assert_shows_noise(&workspace, "ila.vcd --wire de=video/de", [8; 3]);
    assert_measures(&workspace, "ila.vcd", None);
}

#[test]
fn ila_csv_is_read_in_each_radix() {
    let workspace = with_bus_panel("");
    let names =
        "Sample in Buffer,Sample in Window,TRIGGER,u0/state[1:0],u0/de,u0/r[7:0],\"u0/g[7:0]\",u0/b[7:0]";
    /// Formats a value in one radix.
    type Digits = fn(u8) -> String;
    let radixes: [(&str, Digits); 5] = [
        ("HEX", |value| format!("{value:02x}")),
        ("BINARY", |value| format!("{value:08b}")),
        ("OCTAL", |value| format!("{value:03o}")),
        ("UNSIGNED", |value| value.to_string()),
        ("SIGNED", |value| (value as i8).to_string()),
    ];
    let table = |radix: &str, digits: Digits| {
        let row = |clock: BusState| {
            format!(
                "{0},{0},0,IDLE,{1},{2}",
                clock.number,
                u8::from(clock.de),
                clock.rgb.map(digits).join(",")
            )
        };
        csv_table(
            &format!("{names}\nRadix - UNSIGNED,UNSIGNED,UNSIGNED,ASCII,HEX,{radix},{radix},{radix}"),
            frame_of_noise().into_iter().map(row),
        )
    };
    for (radix, digits) in radixes {
        workspace.write("ila.csv", table(radix, digits));
        assert_shows_noise(&workspace, "ila.csv", [8; 3]);
    }
    assert_measures(&workspace, "ila.csv", None);

    let whole = table("HEX", radixes[0].1);
    workspace.write(
        "old.csv",
        csv_table(names, whole.lines().skip(2).map(str::to_owned)) + "9999,0,0,IDLE,1,00,00,00\n",
    );
    let notes = assert_shows_noise(&workspace, "old.csv", [8; 3]);
    assert!(notes.contains("names no radix") && notes.contains("first window"), "{notes}");
    for (damage, cause) in
        [("7,7,0,IDLE,0,zebra,00,00", "zebra"), ("7,7,0,IDLE,0,1ff,00,00", "8-bit"), ("7,7", "2 columns")]
    {
        workspace.write("damaged.csv", whole.replacen("7,7,0,IDLE,0,00,00,00", damage, 1));
        workspace.refused("panelemu check -m bus.toml damaged.csv", &["damaged.csv", "line 10", cause]);
    }
}

/// The levels of an analyser's channels 0 to 7: the clock, DE and the top two bits of each colour.
fn channels(clock: &BusState) -> [u8; 8] {
    let [r, g, b] = clock.rgb.map(|value| [value >> 6 & 1, value >> 7]);
    [clock.is_clock_high.into(), clock.de.into(), r[0], r[1], g[0], g[1], b[0], b[1]]
}

#[test]
fn saleae_csv_has_real_time() {
    let workspace = with_bus_panel("");
    let table = |header: &str, samples: Vec<(u64, BusState)>| {
        let row = |(time, clock): (u64, BusState)| {
            format!(
                "{:.9},{}",
                time as f64 / 1e6 - 0.004,
                channels(&clock).map(|level| level.to_string()).join(",")
            )
        };
        csv_table(header, samples.into_iter().map(row))
    };
    let named = "Time [s],DCLK,DEN,R4,R5,G4,G5,B4,B5";
    workspace.write("digital.csv", table(named, half_periods(&frame_of_noise())));
    assert_shows_noise(&workspace, "digital.csv", [2; 3]);
    assert_measures(&workspace, "digital.csv", Some(50_000.0));

    let numbered =
        (0..8).fold("Time[s]".to_owned(), |header, channel| format!("{header}, Channel {channel}"));
    workspace.write("numbered.csv", table(&numbered, half_periods(&frame_of_noise())));
    workspace.refused("panelemu check -m bus.toml numbered.csv", &["--wire", "Channel 7"]);
    let wires = "--wire 'pclk=Channel 0' --wire 'de=Channel 1' --wire 'r=Channel[3:2]' --wire 'g=Channel[5:4]' --wire 'b=Channel[7:6]'";
    assert_shows_noise(&workspace, &format!("numbered.csv {wires}"), [2; 3]);

    // Real pins that change at the clock edge may be sampled before or after the change.
    let together = half_periods(&frame_of_noise())
        .into_iter()
        .map(|(time, clock)| (time, BusState { is_clock_high: !clock.is_clock_high, ..clock }));
    workspace.write("together.csv", table(named, together.collect()));
    assert!(check(&workspace, "together.csv").1.contains("rising edge"));
}

#[test]
fn a_session_that_sigrok_wrote_is_read() {
    let workspace = with_bus_panel("");
    // The sample rate is not a multiple of the 50 kHz clock.
    let rate_khz = 270;
    let samples = half_periods(&frame_of_noise());
    let sample = |at: usize| {
        let (_, clock) = samples.get(at * 100 / rate_khz)?;
        Some([channels(clock).iter().rev().fold(0, |byte, level| byte << 1 | level), u8::from(!clock.hs)])
    };
    workspace.write("samples.bin", (0..).map_while(sample).flatten().collect::<Vec<_>>());
    let sigrok = format!("sigrok-cli -i samples.bin -I binary:numchannels=9:samplerate={rate_khz}000");
    workspace.sh(&format!("{sigrok} -o plain.sr && sigrok-cli -i plain.sr -O vcd -o plain.vcd"));
    for capture in ["plain.sr", "plain.vcd"] {
        let wires = "--wire pclk=0 --wire de=1 --wire r=3,2 --wire g=5,4 --wire b=7,6 --wire hs=8";
        assert_shows_noise(&workspace, &format!("{capture} {wires}"), [2; 3]);
        let (status, problems, timing) = check(&workspace, &format!("{capture} {wires}"));
        assert!(status == 0 && problems.is_empty() && timing["h_total"] == H_TOTAL, "{problems}");
        assert_near(timing["pixel_clock_hz"].as_f64().unwrap(), 5e4, 20.0);
    }
    workspace.sh("head -c 300 plain.sr > cut.sr");
    workspace.refused("panelemu check -m bus.toml cut.sr", &["cut.sr", "not a complete sigrok session"]);
}

#[test]
fn migen_vcd_is_read_without_enddefinitions_or_timescale() {
    let workspace = with_bus_panel("");
    let line = |line: &str| match line {
        "$enddefinitions $end" => "$dumpvars\n0w0\n$end\n".to_owned(),
        _ if line.starts_with('#') => format!("{line}.0\n"),
        _ if line.starts_with('$') && !line.starts_with("$var") => String::new(),
        _ => format!("{line}\n"),
    };
    workspace.write("migen.vcd", vcd_of_noise(&standard_probes([])).lines().map(line).collect::<String>());
    assert_shows_noise(&workspace, "migen.vcd", [8; 3]);
    assert_measures(&workspace, "migen.vcd", None);
}
