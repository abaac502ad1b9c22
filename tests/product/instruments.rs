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

/// A row of the levels of `channels`, after the text `first`.
fn row_of_levels(first: impl std::fmt::Display, clock: &BusState) -> String {
    format!("{first},{}", channels(clock).map(|level| level.to_string()).join(","))
}

#[test]
fn dsview_csv_has_comments_before_its_titles() {
    let workspace = with_bus_panel("");
    let header = "; CSV, generated by DSView, sampled on 2024-01-02 03:04:05\n; Channels (8/16)\n; Sample rate: 1 MHz\n\
                  ; Sample count: 1 M Samples\nTime(s), PCLK, DE, R4, R5, G4, G5, B4, B5";
    let samples = half_periods(&frame_of_noise());
    let rows = samples.iter().map(|(time, clock)| row_of_levels(format!("{:e}", *time as f64 / 1e6), clock));
    workspace.write("export.txt", csv_table(header, rows));
    assert_shows_noise(&workspace, "export.txt", [2; 3]);
    assert_measures(&workspace, "export.txt", Some(50_000.0));
}

#[test]
fn csv_that_sigrok_wrote_is_read_with_each_option() {
    let workspace = with_bus_panel("");
    // A sample lasts 3.33 µs, which sigrok's time column cuts to 3.
    let samples: Vec<_> =
        half_periods(&frame_of_noise()).into_iter().flat_map(|(_, clock)| [clock; 3]).collect();
    let names = "pclk,de,r4,r5,g4,g5,b4,b5";
    let levels = samples.iter().map(|clock| row_of_levels("", clock)[1..].to_owned());
    workspace.write("levels.txt", csv_table(names, levels));
    let import = "sigrok-cli -i levels.txt -I csv:header=true:samplerate=300000";
    workspace.sh(&format!("{import} -o session.sr && {import} -O csv:time=true > converted.csv"));
    let assert_is_read = |capture: &str| {
        assert_shows_noise(&workspace, capture, [2; 3]);
        assert_near(check(&workspace, capture).2["pixel_clock_hz"].as_f64().unwrap(), 5e4, 1.0);
    };
    assert_is_read("converted.csv");
    for options in
        ["time=false", "time=true:value=;", "label=off:time=false", "label=channel:time=true:trigger=true"]
    {
        workspace.sh(&format!("sigrok-cli -i session.sr -O 'csv:{options}' > export.csv"));
        assert_is_read("export.csv");
    }

    // These are the two ways in which versions of sigrok number the rows, if only changes are written.
    let header = format!(
        "; CSV generated by libsigrok\n; Channels (8/8): {names}\n; Samplerate: 300 kHz\nTime,{names}"
    );
    let times: [fn(usize) -> usize; 2] = [|sample| 3 * (sample + 1), |sample| sample * 10 / 3];
    for time_of in times {
        let rows = samples
            .iter()
            .enumerate()
            .step_by(3)
            .map(|(sample, clock)| row_of_levels(time_of(sample), clock));
        workspace.write("changes.csv", csv_table(&header, rows));
        assert_is_read("changes.csv");
    }
    workspace.sh("sigrok-cli -i session.sr -O csv:label=off:time=true > unlabelled.csv");
    workspace.refused("panelemu check -m bus.toml unlabelled.csv", &["9 columns for 8 channels", "labels"]);
}

#[test]
fn signaltap_csv_has_groups_and_claims_no_frequency() {
    let workspace = with_bus_panel("clock_limits_mhz = { min = 0.04, max = 0.06 }");
    // Red has its bits beside it, as Quartus writes a bus. Green and blue are read by their radix.
    let bits = |bus: &str| (0..8).rev().map(|bit| format!("lcd:u0|{bus}[{bit}], ")).collect::<String>();
    let group = |bus: &str, radix: &str| format!("lcd:u0|{bus}[7..0] =, {} {radix}\n", bits(bus));
    let groups = [group("r", "ascii"), group("g", "hex"), group("b", "dec")].concat();
    let titles = format!("lcd:u0|de~reg0, lcd:u0|r[7..0], {}lcd:u0|g[7..0], lcd:u0|b[7..0], ", bits("r"));
    let gap = format!("0, X, XX, {}XX, XXX, ", "X, ".repeat(8));
    let row = |clock: BusState| {
        let [red, green, blue] = clock.rgb;
        let red: String = (0..8).rev().map(|bit| format!("{}, ", red >> bit & 1)).collect();
        format!("{}, {}, ?, {red}{green:02X}, {blue}, ", 20 * (clock.number + 1), u8::from(clock.de))
    };
    let header = format!("Groups:\n{groups}\nData:\ntime unit: ns, {titles}\n{gap}");
    let table = csv_table(&header, frame_of_noise().into_iter().map(row));
    workspace.write("stp.csv", &table);
    assert!(assert_shows_noise(&workspace, "stp.csv", [8; 3]).contains("setting of the export"));
    assert_measures(&workspace, "stp.csv", None);

    workspace.write("paused.csv", table + &gap + "\n" + &row(frame_of_noise()[0]));
    assert!(assert_shows_noise(&workspace, "paused.csv --wire de=u0/de", [8; 3]).contains("first window"));
}

#[test]
fn signaltap_vcd_claims_no_frequency_but_the_simulator_of_quartus_does() {
    let workspace = with_bus_panel("");
    let simulated =
        format!("$version\n QUARTUS_VCD_EXPORT 1.0 \n$end\n{}", vcd_of_noise(&standard_probes([])));
    workspace.write("simulated.vcd", &simulated);
    assert_measures(&workspace, "simulated.vcd", Some(50_000.0));
    let sampled = simulated.replacen("#10\n", "#10\n$comment Sample -128 (Start) $end\n", 1);
    workspace.write("stp.vcd", sampled.replace(" de ", " lcd:u0|de "));
    assert!(assert_shows_noise(&workspace, "stp.vcd", [8; 3]).contains("setting of the export"));
    assert_measures(&workspace, "stp.vcd", None);
}
