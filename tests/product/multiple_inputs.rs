//! Tests of runs with several inputs or a folder of inputs.

use crate::support::*;

/// A test folder with a different picture for each of `names`, in `shots/`.
fn workspace_with_screenshots(names: &[&str]) -> Workspace {
    let workspace = Workspace::new();
    workspace.sh("mkdir shots");
    for (name, index) in names.iter().zip(0..) {
        workspace.png(&format!("shots/{name}"), [64, 48], |x, y| noise(x + 64 * index, y));
    }
    workspace
}

/// The names in `folder`, sorted and separated by spaces.
fn file_names_in(workspace: &Workspace, folder: &str) -> String {
    text(&workspace.sh(&format!("LC_ALL=C ls -A {folder} | paste -sd ' '"))).trim().to_owned()
}

/// Runs panelemu, and returns its exit status and the lines on standard error.
fn run(workspace: &Workspace, arguments: &str) -> (i32, Vec<String>) {
    let output = workspace.try_sh(&format!("panelemu -m small.toml {arguments}"));
    (output.status.code().unwrap(), text(&output.stderr).lines().map(str::to_owned).collect())
}

/// Asserts that the file `result` equals the output of a separate run with `arguments`.
#[track_caller]
fn assert_same_as_single_run(workspace: &Workspace, result: &str, arguments: &str) {
    let alone = format!("alone.{}", &result[result.len() - 3..]);
    workspace.sh(&format!("panelemu -m small.toml {arguments} -o {alone}"));
    assert!(workspace.read(result) == workspace.read(&alone), "{result} is not what {arguments} gives");
}

#[test]
fn each_result_equals_that_of_a_single_run() {
    let workspace = workspace_with_screenshots(&["b.png", "d.png", "e.png"]);
    workspace.ffmpeg(
        "-f lavfi -i testsrc2=s=64x48:d=0.2 shots/a.mp4 -f lavfi -i testsrc=s=40x48:d=0.2 shots/c.gif",
    );
    for options in
        ["--backend cpu", "--backend cpu --dither temporal --pursuit 2 --compare", "--backend gpu --zoom 3"]
    {
        // With few threads, each worker reuses its emulators for several inputs.
        workspace
            .sh(&format!("RAYON_NUM_THREADS=1 panelemu -m small.toml shots scene:bars {options} -o new/out"));
        assert_eq!(
            file_names_in(&workspace, "new/out"),
            "a.small.mp4 b.small.png bars.small.png c.small.mp4 d.small.png e.small.png"
        );
        for (input, result) in [("c.gif", "c.small.mp4"), ("d.png", "d.small.png"), ("e.png", "e.small.png")]
        {
            assert_same_as_single_run(
                &workspace,
                &format!("new/out/{result}"),
                &format!("shots/{input} {options}"),
            );
        }
    }
}

#[test]
fn a_folder_expands_to_its_supported_files() {
    let workspace = workspace_with_screenshots(&["A.PNG", "bare", ".hidden.png"]);
    workspace.write("shots/scene.toml", "background = 'red'");
    workspace.sh("cp small.toml shots && cd shots && mkdir deep && cp A.PNG deep && mkfifo pipe.png");
    workspace.sh("cd shots && echo BMW | tee README.txt Thumbs.db app.ts > edid.bin");
    let (status, messages) = run(&workspace, "shots ./shots/A.PNG -o out/");
    assert_eq!(file_names_in(&workspace, "out"), "A.small.png bare.small.png scene.small.png");
    assert_eq!(status, 0);
    assert_eq!(messages, ["note: not taken as inputs: shots/app.ts, shots/deep, shots/edid.bin and 4 more"]);

    workspace.sh("mkdir empty");
    workspace.refused("panelemu -m small.toml empty -o none/", &["empty: no picture"]);
    workspace.refused("panelemu -m small.toml empty", &["empty: no picture"]);
    assert!(!workspace.path("none").exists());
    assert_eq!(run(&workspace, "empty shots/bare -o some").0, 1);
    assert_eq!(file_names_in(&workspace, "some"), "bare.small.png");
}

#[test]
fn bad_files_get_a_line_each_in_natural_order_and_stop_no_other() {
    let workspace = workspace_with_screenshots(&["s1.png", "s20.png"]);
    workspace.sh("cd shots && head -c 900 s1.png > s10.png && : > S9.jpg && ln -s gone s002.png");
    let (status, messages) = run(&workspace, "missing.png shots -o out");
    let subjects: Vec<_> = messages.iter().map(|line| line.split(": ").nth(1).unwrap()).collect();
    assert_eq!(
        subjects,
        ["missing.png", "shots/s002.png", "shots/S9.jpg", "shots/s10.png", "4 of 6 inputs failed"]
    );
    assert_eq!((status, file_names_in(&workspace, "out").as_str()), (1, "s1.small.png s20.small.png"));
}

#[test]
fn inputs_with_the_same_stem_get_distinct_stable_names() {
    let long = "x".repeat(50);
    let (first, second) = (format!("{long}1.png"), format!("{long}2.png"));
    let workspace = workspace_with_screenshots(&["a.bmp", "A.png", "a-2.png", &first, &second]);
    workspace.ffmpeg("-f lavfi -i testsrc2=s=64x48:d=0.1 shots/a.mp4");
    workspace.sh("panelemu -m small.toml shots -o out");
    let names =
        format!("A-3.small.png a-2.small.png a.small.mp4 a.small.png {long}1.small.png {long}2.small.png");
    assert_eq!(file_names_in(&workspace, "out"), names);
    workspace.write("shots/a.bmp", "");
    assert_eq!(run(&workspace, "shots -o out").0, 1);
    assert_eq!(file_names_in(&workspace, "out"), names);
    for (input, stem) in [("a-2.png", "a-2"), ("A.png", "A-3"), (&second, &format!("{long}2"))] {
        assert_same_as_single_run(&workspace, &format!("out/{stem}.small.png"), &format!("shots/{input}"));
    }
}

#[test]
fn results_beside_their_inputs_are_not_taken_for_inputs() {
    let workspace = workspace_with_screenshots(&["a.png"]);
    workspace.ffmpeg("-f lavfi -i testsrc2=s=64x48:d=0.1 -f lavfi -i sine=d=0.1 shots/b.mp4");
    workspace.sh(&format!("panelemu -m {VA} shots/a.png -o shots"));
    for options in ["-o shots/out", "-o shots", "-o shots/out", "-o ./shots/ --angle 30,0"] {
        workspace.sh(&format!("rm -rf shots/out; panelemu -m small.toml shots {options}"));
    }
    assert_eq!(file_names_in(&workspace, "shots"), "a.B101EW05-V0.png a.png a.small.png b.mp4 b.small.mp4");
    assert_same_as_single_run(&workspace, "shots/a.small.png", "shots/a.png --angle 30,0");
}

#[test]
fn no_input_or_panel_file_is_replaced() {
    let workspace = workspace_with_screenshots(&["a.png", "a.small.png", "b.png"]);
    workspace.sh("ln -s ../small.toml shots/b.small.png");
    let kept = || ["shots/a.small.png", "small.toml"].map(|name| workspace.read(name));
    let before = kept();
    for _ in 0..2 {
        workspace.sh("panelemu -m small.toml shots/{a,a.small,b}.png -o shots");
        assert_eq!(
            file_names_in(&workspace, "shots"),
            "a-2.small.png a.png a.small.png a.small.small.png b-2.small.png b.png b.small.png"
        );
    }
    // `a.small.png` is named like a result but is not one, so it must be kept.
    workspace.sh("rm shots/b* && panelemu -m small.toml shots -o shots");
    assert!(kept() == before);
}

#[test]
fn the_output_is_a_folder_where_it_must_be_or_is_written_as_one() {
    let workspace = workspace_with_screenshots(&["a.png", "b.png"]);
    for rest in ["shots/*.png -o out.png", "shots -o f%d.png", "shots -o -"] {
        workspace.refused(&format!("panelemu -m small.toml {rest}"), &["--output", "need a folder"]);
        assert_eq!(run(&workspace, rest).0, 2);
    }
    workspace.refused("panelemu -m small.toml shots -o small.toml", &["small.toml", "cannot make"]);
    workspace.refused("panelemu -m small.toml check shots/a.png", &["panelemu check"]);
    workspace.refused("panelemu -m small.toml shots/a.png -o out", &["--output"]);
    assert_eq!(workspace.files(), ["shots", "small.toml"]);
    workspace.sh("panelemu -m small.toml shots/a.png -o out/ && panelemu -m small.toml shots/b.png -o out");
    assert_eq!(file_names_in(&workspace, "out"), "a.small.png b.small.png");
}

#[test]
fn without_a_display_results_take_free_names_in_the_current_folder() {
    let workspace = workspace_with_screenshots(&["a.png"]);
    for _ in 0..3 {
        assert!(workspace.notes("cd shots && panelemu -m ../small.toml .").contains("current folder"));
    }
    assert_eq!(file_names_in(&workspace, "shots"), "a.png a.small-2.png a.small-3.png a.small.png");
}

#[test]
fn options_apply_to_the_inputs_that_take_them() {
    let workspace = workspace_with_screenshots(&["f0.png", "f1.png"]);
    workspace.sh("panelemu -m small.toml shots/f0.png -o link.vcd");
    workspace.sh("panelemu -m small.toml shots/f%d.png shots/f1.png link.vcd --fps 10 --wire clk=clk_p --depth 16 -o out");
    assert_same_as_single_run(&workspace, "out/fd.small.mp4", "shots/f%d.png --fps 10");
    assert_same_as_single_run(&workspace, "out/f1.small.png", "shots/f1.png --depth 16");
    assert_same_as_single_run(&workspace, "out/link.small.png", "link.vcd --depth 16");
    for option in ["--fps=10", "--wire=clk=clk_p", "--zoom=160 --compare"] {
        let (status, messages) = run(&workspace, &format!("shots {option} -o out"));
        assert_eq!((status, messages.len()), (2, 1), "{messages:?}");
    }
    let (status, messages) = run(&workspace, "shots/f%d.png shots/f1.png --start 5 -o late");
    assert!(status == 1 && messages[0].contains("past the end of shots/f%d.png"), "{messages:?}");
    assert_eq!(file_names_in(&workspace, "late"), "f1.small.png");
}

#[test]
fn separate_runs_into_one_folder_give_different_names_a_result_each() {
    let long = "é".repeat(120);
    let names = ["%", "a", "a%", "f%d", "fd", "-", "stdin", &format!("{long}1"), &format!("{long}2")];
    let names = names.map(|stem| format!("{stem}.png"));
    let workspace = workspace_with_screenshots(&names.each_ref().map(String::as_str));
    for name in &names {
        workspace.sh(&format!("panelemu -m small.toml 'shots/{name}' -o out/"));
    }
    let results = file_names_in(&workspace, "out");
    assert_eq!(results.split(' ').count(), names.len(), "{results}");
    assert!(results.starts_with("%.small.png ") && results.contains(" f%d.small.png "), "{results}");

    // The same holds for the panels' part of the name.
    for last in [format!("{long}1.toml"), format!("{long}2.toml")] {
        workspace.panel(&last, VA, [64, 48], "");
        workspace.sh(&format!("panelemu -m {last} shots/{long}1.png -o panels/"));
        workspace.sh(&format!(
            "panelemu -m small.toml -m small.toml -m small.toml -m {last} shots/a.png -o panels/"
        ));
    }
    assert_eq!(file_names_in(&workspace, "panels").split(' ').count(), 4);
}

#[test]
fn results_for_another_panel_file_are_not_taken_for_inputs() {
    let workspace = workspace_with_screenshots(&["a.png", "a.dark.png"]);
    workspace.ffmpeg("-f lavfi -i testsrc2=s=64x48:d=0.1 shots/b.mp4");
    workspace.panel("other.toml", VA, [64, 48], "");
    workspace.sh("panelemu -m small.toml shots -o shots && panelemu -m other.toml shots -o shots");
    assert_eq!(
        file_names_in(&workspace, "shots"),
        "a.dark.other.png a.dark.png a.dark.small.png a.other.png a.png a.small.png b.mp4 b.other.mp4 b.small.mp4"
    );
}

#[test]
fn wildcards_that_the_shell_left_are_expanded() {
    let workspace = workspace_with_screenshots(&["a.png", "b[1].png", "c.bmp", ".hidden.png", "?.bmp"]);
    workspace.sh("panelemu -m small.toml 'sh?ts/*.png' 'shots/?.bmp' -o out");
    assert_eq!(file_names_in(&workspace, "out"), "?.small.png a.small.png b[1].small.png");
    assert_eq!(workspace.json("info -m '*.toml'").0["name"], "small");
    assert!(workspace.json("review -m small.toml 'shots/c*'").0["ok"].is_boolean());
    workspace.refused("panelemu -m small.toml 'shots/*.jpg' -o out", &["shots/*.jpg"]);
}
