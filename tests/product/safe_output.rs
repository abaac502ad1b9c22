//! Tests that errors and signals never damage existing files, and leave no temporary file or process behind.

use crate::support::*;
use std::io::Write;
use std::process::Stdio;

/// A test folder with a long video, and with existing output files that must stay unchanged.
fn workspace_with_old_files() -> Workspace {
    let workspace = Workspace::new();
    workspace.ffmpeg("-f lavfi -i testsrc2=s=64x48:r=1:d=3000 -preset ultrafast long.mp4");
    for name in ["out.mp4", "out.mkv", "out.y4m", "out.lvds", "out.png", "f0.png"] {
        workspace.write(name, "precious");
    }
    workspace
}

/// Asserts that the folder has exactly `files`, that the old outputs are unchanged, and that no process runs in it.
#[track_caller]
fn assert_untouched(workspace: &Workspace, files: &[String]) {
    assert_eq!(workspace.files(), files);
    assert!(
        files
            .iter()
            .filter(|name| name.starts_with(['o', 'f']))
            .all(|name| workspace.read(name) == b"precious")
    );
    let here = workspace.path("").canonicalize().unwrap();
    let mut processes = std::fs::read_dir("/proc").unwrap().flatten();
    assert!(
        !processes.any(|process| process.path().join("cwd").read_link().is_ok_and(|folder| folder == here)),
        "a child is left"
    );
}

#[test]
fn a_signal_leaves_existing_files_unchanged() {
    let workspace = workspace_with_old_files();
    let files = workspace.files();
    for (signal, output) in [
        ("INT", "out.mp4"),
        ("TERM", "out.mkv"),
        ("TERM", "f%d.png"),
        ("INT", "out.y4m"),
        ("TERM", "out.lvds"),
    ] {
        let mut child =
            workspace.command(&format!("exec panelemu -m small.toml long.mp4 -o {output}")).spawn().unwrap();
        let is_growing = |name: &String| {
            name.starts_with(".panelemu")
                && workspace.path(name).metadata().is_ok_and(|found| found.len() > 0)
        };
        wait_until("it writes", || workspace.files().into_iter().find(is_growing));
        workspace.sh(&format!("kill -{signal} {}", child.id()));
        assert!(!child.wait().unwrap().success());
        assert_untouched(&workspace, &files);
    }
}

#[test]
fn a_full_disk_leaves_existing_files_unchanged() {
    let workspace = workspace_with_old_files();
    let files = workspace.files();
    for output in ["out.mp4", "out.mkv", "out.y4m", "out.lvds", "out.png", "f%d.png"] {
        // A limit on a file's size fails writes as a full disk does, and needs no privileges.
        workspace.refused(
            &format!("ulimit -f 2; panelemu -m small.toml long.mp4 --frames 3000 -o {output}"),
            &[&output[output.len() - 4..]],
        );
        assert_untouched(&workspace, &files);
    }
    workspace.refused("panelemu -m small.toml long.mp4 -o - > /dev/full", &["No space left"]);
}

#[test]
fn an_error_midway_leaves_existing_files_unchanged() {
    let workspace = workspace_with_old_files();
    for index in 0..20 {
        workspace.png(&format!("in{index}.png"), [64, 48], noise);
    }
    workspace.write("in15.png", &workspace.read("in0.png")[..999]);
    let files = workspace.files();
    for output in ["out.mp4", "out.y4m", "f%d.png", "out.lvds"] {
        workspace.refused(&format!("panelemu -m small.toml in%d.png -o {output}"), &["in15.png"]);
        assert_untouched(&workspace, &files);
    }
}

#[test]
fn ffmpegs_reason_reaches_the_user() {
    let workspace = workspace_with_old_files();
    // This ffmpeg asks its encoder for a preset that does not exist.
    workspace.sh(r##"mkdir bin && echo "#!/bin/bash
exec $(command -v ffmpeg) \"\${@/veryfast/nonsense}\"" > bin/ffmpeg && chmod +x bin/ffmpeg"##);
    let files = workspace.files();
    workspace.refused(
        "PATH=$PWD/bin:$PATH panelemu -m small.toml long.mp4 --frames 1 -o out.mp4",
        &["out.mp4", "ffmpeg failed", "preset"],
    );
    assert_untouched(&workspace, &files);
}

#[test]
fn an_input_is_never_replaced() {
    let workspace = Workspace::new();
    workspace.png("in0.png", [64, 48], noise);
    let before = workspace.read("in0.png");
    workspace.sh("mkdir sub && ln -s in0.png soft.png && ln in0.png hard.png");
    for rest in [
        "in0.png -o in0.png",
        "in0.png -o sub/../in0.png",
        "in0.png -o soft.png",
        "soft.png -o hard.png",
        "in0.png -o in%d.png",
        "in%d.png -o ./in%d.png",
        "- -o in0.png < in0.png",
        "- -o in%d.png < in0.png",
    ] {
        workspace.refused(&format!("panelemu -m small.toml {rest}"), &["never replaced"]);
    }
    workspace.refused("panelemu faults -m small.toml in0.png -o soft.png", &["never replaced"]);
    workspace.write("child.toml", "base = 'small.toml'");
    workspace.refused("panelemu export -m child.toml -o small.toml", &["never replaced"]);
    assert_eq!(workspace.read("in0.png"), before);
}

#[test]
fn a_closed_pipe_ends_it_quietly() {
    let workspace = workspace_with_old_files();
    let files = workspace.files();
    for line in ["exec panelemu -m small.toml long.mp4 -o -", "exec panelemu info -m B101EW05"] {
        let mut child =
            workspace.command(line).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
        drop(child.stdout.take());
        let output = child.wait_with_output().unwrap();
        assert!(output.status.success() && output.stderr.is_empty(), "{output:?}");
        assert_untouched(&workspace, &files);
    }
}

#[test]
fn what_an_input_links_to_is_never_replaced() {
    let workspace = Workspace::new();
    let svg = |content: &str| {
        format!("<svg xmlns='http://www.w3.org/2000/svg' viewBox='0 0 64 48'>{content}</svg>")
    };
    let image = |link: &str| svg(&format!("<image href='{link}' width='64' height='48'/>"));
    workspace.png("logo.png", [64, 48], noise);
    workspace.sh("mkdir art && cp logo.png f0.png && cp logo.png a.png && cp logo.png a.small.png && cp logo.png page.html");
    workspace.write("logo.svg", image("logo.png"));
    workspace.write("art/inner.svg", image("../f0.png"));
    workspace.write("outer1.svg", image("art/inner.svg"));
    workspace.write("page.svg", image("page.html"));
    workspace.write("z.svg", image("a.small.png"));
    workspace.write(
        "font.svg",
        svg("<style>@font-face { font-family: own; src: local(none), url('a.png') }</style>"),
    );
    workspace.ffmpeg("-f lavfi -i testsrc2=s=64x48:d=0.2 part.mp4");
    workspace.write("list.ffconcat", "ffconcat version 1.0\nfile 'part.mp4'\n");
    let linked = || {
        ["logo.png", "f0.png", "a.png", "a.small.png", "page.html", "part.mp4"]
            .map(|name| workspace.read(name))
    };
    let before = linked();
    for arguments in [
        "logo.svg -o logo.png",
        "- -o logo.png < logo.svg",
        "outer1.svg -o f%d.png",
        "outer%d.svg -o f0.png",
        "font.svg -o a.png",
        "list.ffconcat -o part.mp4",
        "faults logo.svg -o logo.png",
        "review page.svg -o page.html",
    ] {
        workspace.refused(&format!("panelemu {arguments} -m small.toml"), &["never replaced"]);
    }
    workspace.sh("panelemu -m small.toml a.png z.svg -o . && test -f a-2.small.png");
    assert!(linked() == before);
}

#[test]
fn a_sequence_with_a_folder_among_its_names_replaces_nothing() {
    let workspace = Workspace::new();
    workspace.sh("echo -n precious > f0.png && mkdir f2.png");
    let files = workspace.files();
    workspace.refused("panelemu -m small.toml scene:scroll --frames 4 -o f%d.png", &["f2.png", "folder"]);
    assert_eq!((workspace.files(), workspace.read("f0.png")), (files, b"precious".to_vec()));
}

#[test]
fn later_frames_of_an_earlier_sequence_get_a_note() {
    let workspace = Workspace::new();
    let notes = |frames: u32| {
        workspace.notes(&format!("panelemu -m small.toml scene:scroll --frames {frames} -o f%d.png"))
    };
    assert_eq!([notes(5), notes(5)], ["", ""]);
    assert!(notes(2).contains("f2.png to f4.png") && workspace.path("f4.png").exists());
}

#[test]
fn a_finished_result_is_kept_if_it_cannot_get_its_name() {
    const FRAME_BYTES: usize = 64 * 48 * 3;
    let workspace = Workspace::new();
    workspace.write("f0.png", "precious");
    // Creates a folder with the output's name while the input is still being read, and returns the error message.
    let obstructed = |output: &str, has_begun: &str, obstacle: &str| {
        let mut command =
            workspace.command(&format!("exec panelemu -m small.toml - --raw rgb24 -o {output}"));
        let mut child = command.stdin(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
        child.stdin.as_mut().unwrap().write_all(&vec![128; 20 * FRAME_BYTES]).unwrap();
        wait_until("it writes", || workspace.try_sh(has_begun).status.success().then_some(()));
        std::fs::create_dir(workspace.path(obstacle)).unwrap();
        let ended = child.wait_with_output().unwrap();
        assert_eq!(ended.status.code(), Some(1));
        text(&ended.stderr)
    };
    assert!(
        obstructed("out.y4m", "grep -q ^YUV4MPEG2 .panelemu-*", "out.y4m").contains("panelemu-unsaved.y4m")
    );
    assert_eq!(workspace.frames("panelemu-unsaved.y4m", [64, 48]).len(), 20);
    assert!(obstructed("f%d.png", "ls .panelemu-*/*3*", "f2.png").contains("panelemu-unsaved.frames"));
    assert_eq!(workspace.frames("panelemu-unsaved.frames/f%d.png", [64, 48]).len(), 20);
    assert!(workspace.read("f0.png") == b"precious" && !workspace.path("f1.png").exists());
}

#[test]
fn a_closed_pipe_does_not_change_the_exit_status_of_a_check() {
    let workspace = Workspace::new();
    workspace.sh("panelemu -m small.toml scene:bars -o small.vcd");
    for (arguments, status) in [
        ("check -m B101EW05 small.vcd", 3),
        ("check -m B101EW05 small.vcd --json", 3),
        ("measure -m B101EW05 --backend cpu --temperature=-20", 3),
        ("measure -m B101EW05 --backend cpu --temperature=-20 -o pipe.html", 1),
    ] {
        let (reader, writer) = std::io::pipe().unwrap();
        drop(reader);
        let mut command =
            workspace.command(&format!("ln -sf /dev/stdout pipe.html; exec panelemu {arguments}"));
        assert_eq!(command.stdout(writer).output().unwrap().status.code(), Some(status), "{arguments}");
    }
}

#[test]
fn a_size_that_the_format_cannot_hold_is_refused_with_the_limit() {
    let workspace = Workspace::new();
    workspace.panel("line.toml", VA, [8192, 1], "");
    for output in ["out.webp", "f%d.webp", "out.mp4", "out.mov", "out.webm"] {
        let line = format!("panelemu -m line.toml scene:bars --zoom 3 --frames 1 -o {output}");
        workspace.refused(&line, &[output, "24576x", "limit of 16384"]);
    }
    workspace.sh("panelemu -m line.toml scene:bars --zoom 2 -o out.webp");
}
