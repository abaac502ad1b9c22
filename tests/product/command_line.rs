//! Tests of the command line: panel names, error messages, notes and help.

use crate::support::*;
use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};

#[test]
fn bad_inputs_are_refused_by_name_under_a_memory_cap() {
    let workspace = Workspace::new();
    workspace.png("whole.png", [64, 48], noise);
    workspace.sh("convert whole.png whole.jpg; : > empty.png; head -c 900 whole.png > cut.png; head -c 900 whole.jpg > cut.jpg; seq 9999 | tee text.txt > text.mp4");
    workspace.ffmpeg("-f lavfi -i sine=d=1 sound.m4a");
    let mut huge =
        png::Encoder::new(std::fs::File::create(workspace.path("huge.png")).unwrap(), 90_000, 90_000)
            .write_header()
            .unwrap();
    huge.write_chunk(png::chunk::IDAT, &[0x78, 0x9c, 0]).unwrap();
    drop(huge);
    for (input, cause) in [
        ("missing.png", "No such file"),
        ("empty.png", "empty"),
        ("cut.png", "cut short"),
        ("cut.jpg", "cut short"),
        ("text.mp4", "not a picture"),
        ("text.txt", "not a picture"),
        ("huge.png", "90000x90000"),
        ("sound.m4a", "only sound"),
        ("scene:dmeo", "demo"),
    ] {
        workspace
            .refused(&format!("ulimit -v 4000000; panelemu -m B101EW05 {input} -o out.png"), &[input, cause]);
    }
}

#[test]
fn invalid_values_are_refused_with_the_option_name() {
    let workspace = Workspace::new();
    let options = "--zoom=1e6 --zoom=nan --zoom=0 --zoom=900 --refresh=0 --crop=9x9+1275+0 --crop=0x5+0+0 --crop=wide --angle=90,0 --angle=5 \
                   --distance=0 --temperature=-300 --brightness=101 --pwm=0 --ambient=-1 --slow-motion=0 --pursuit=inf --exposure=999 --start=-1 \
                   --start=99 --duration=0 --frames=0 --dither=some --background=shiny --rotate=45 --fault=dead --wire=x --fps=9 --depth=12";
    for option in options.split_whitespace() {
        let line = format!("ulimit -v 4000000; panelemu -m B101EW05 scene:demo {option} -o out.png");
        workspace.refused(&line, &[option.split('=').next().unwrap()]);
        assert_eq!(workspace.try_sh(&line).status.code(), Some(2), "{option}");
    }
    workspace.refused("panelemu -m B101EW05 scene:demo -o out.doc", &["--output", "out.doc"]);
    workspace.refused("panelemu scene:demo", &["--model"]);
}

#[test]
fn names_are_matched_loosely() {
    let workspace = Workspace::new();
    for (typed, name) in [
        ("b140xw03-v0", TN[2]),
        ("'B116XW03 V2'", TN[0]),
        ("auo,b101ew05", "B101EW05 V0"),
        ("B140XW03_V.0", TN[2]),
        ("B140XW03", TN[3]),
    ] {
        assert_eq!(workspace.json(&format!("info -m {typed}")).0["name"], name);
    }
    assert!(workspace.notes("panelemu info -m B140XW03").contains("newest"));
    workspace.refused("panelemu -m B116XW30 scene:demo", &["B116XW30", "nearest names are B116XW03 V2"]);
}

#[test]
fn without_ffmpeg_only_video_is_missing() {
    let workspace = Workspace::new();
    workspace.ffmpeg("-f lavfi -i testsrc2=d=0.1 video.mp4");
    let bare = format!("PATH=/nowhere '{}' -m small.toml", env!("CARGO_BIN_EXE_panelemu"));
    workspace.sh(&format!(
        "{bare} scene:demo -o still.png && {bare} still.png -o again.png && {bare} scene:scroll -o video.y4m"
    ));
    workspace.refused(&format!("{bare} video.mp4 -o still.png"), &["video.mp4", "apt install ffmpeg"]);
    workspace.refused(&format!("{bare} scene:demo -o out.mp4"), &["out.mp4", "apt install ffmpeg"]);
}

#[test]
fn settings_outside_the_rated_ranges_get_a_note() {
    let workspace = Workspace::new();
    let notes =
        |options: &str| workspace.notes(&format!("panelemu -m small.toml scene:bars {options} -o out.png"));
    assert_eq!(notes("--temperature 0 --brightness 5 --pwm 1000"), "");
    for (option, range) in [
        ("--temperature -5", "0 to 50 C"),
        ("--brightness 2", "5 to 100 %"),
        ("--pwm 2000", "100 to 1000 Hz"),
    ] {
        assert!(notes(option).contains(range), "{option}");
    }
}

#[test]
fn a_repeated_option_says_that_only_its_last_value_is_used() {
    let workspace = Workspace::new();
    workspace.sh("panelemu -m small.toml scene:bars -o link.vcd");
    for (arguments, option, last) in [
        ("scene:bars --angle 10,0 --angle=-20,0 -o a.png", "--angle", "-20,0"),
        ("scene:bars -o b.png -o c.png", "--output", "c.png"),
        ("link.vcd --wire clk= --wire clk=clk_p -o a.png", "--wire clk", "clk=clk_p"),
        ("export --ambient 5 --ambient 9 -o a.cube", "--ambient", "9"),
    ] {
        let notes = workspace.notes(&format!("panelemu {arguments} -m small.toml"));
        assert!(
            notes.contains(&format!("{option} is given more than once; only the last, {last},")),
            "{notes}"
        );
    }
    assert_eq!(
        workspace.notes("panelemu -m small.toml -m small.toml scene:bars --zoom 2 --zoom 2 -o a.png"),
        ""
    );
}

#[test]
fn help_completions_and_the_manual_know_every_option() {
    let workspace = Workspace::new();
    let [help, script, page] = ["--help", "completions bash", "man"]
        .map(|command| text(&workspace.sh(&format!("panelemu {command}"))));
    let options = help.lines().filter_map(|line| {
        line.split([' ', ','])
            .take(8)
            .find(|word| word.starts_with("--"))
            .filter(|_| line.trim_start().starts_with('-'))
    });
    let options: Vec<_> = options.filter(|option| !["--help", "--version"].contains(option)).collect();
    assert!(options.len() > 30 && help.contains("Examples:"));
    for option in options {
        assert!(script.contains(option) && page.contains(&option.replace('-', "\\-")), "{option}");
        assert!(include_str!("../../docs/reference.md").contains(option), "{option} is not in the reference");
    }
}

/// A numeric option with a value that is valid, extreme or not a number.
fn any_option() -> impl Strategy<Value = String> {
    let numbers = [
        "0", "1", "-1", "0.001", "2.5", "30", "89.99", "-40", "100", "256", "1000", "1e6", "1e300", "nan",
        "-inf", "",
    ];
    let names = "zoom refresh temperature brightness pwm ambient distance slow-motion pursuit exposure start duration angle=89.9, angle=-30, crop=1x";
    (prop::sample::select(names.split(' ').collect::<Vec<_>>()), prop::sample::select(numbers.to_vec()))
        .prop_map(|(name, number)| format!("--{name}{}{number}", if name.contains('=') { "" } else { "=" }))
}

proptest! {
    #![proptest_config(Config { cases: 200, rng_seed: RngSeed::Fixed(5), failure_persistence: None, ..Config::default() })]

    #[test]
    fn no_option_value_panics_and_light_is_finite(options in prop::collection::vec(any_option(), 1..3), model in 0usize..5, worst: bool) {
        let workspace = Workspace::new();
        workspace.panel("tiny.toml", ALL[model], [3, 2], "");
        let corner = if worst { "worst" } else { "typ" };
        let output = workspace.try_sh(&format!("panelemu -m tiny.toml scene:ramps --corner {corner} {} -o light.exr", options.join(" ")));
        prop_assert!(matches!(output.status.code(), Some(0 | 2)), "{output:?}");
        if output.status.success() {
            let image = exr::prelude::read_first_flat_layer_from_file(workspace.path("light.exr")).unwrap();
            prop_assert!(image.layer_data.channel_data.list.iter().all(|channel| channel.sample_data.values_as_f32().all(f32::is_finite)));
        }
    }
}

#[test]
fn every_command_takes_a_temperature_below_zero() {
    Workspace::new().sh("panelemu export -m small.toml --temperature -5 -o cold.cube");
}
