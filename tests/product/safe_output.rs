//! Nothing is lost, and nothing is left behind.

use crate::support::*;
use std::process::Stdio;

/// A desk with a long film, and outputs that must survive.
fn furnished() -> Desk {
    let desk = Desk::new();
    desk.ffmpeg("-f lavfi -i testsrc2=s=64x48:r=1:d=3000 -preset ultrafast long.mp4");
    ["out.mp4", "out.mkv", "out.y4m", "out.lvds", "out.png", "f0.png"]
        .iter()
        .for_each(|name| desk.write(name, "precious"));
    desk
}

#[track_caller]
fn assert_untouched(desk: &Desk, files: &[String]) {
    assert_eq!(desk.files(), files);
    assert!(
        files.iter().filter(|name| name.starts_with(['o', 'f'])).all(|name| desk.read(name) == b"precious")
    );
    let here = desk.path("").canonicalize().unwrap();
    let mut processes = std::fs::read_dir("/proc").unwrap().flatten();
    assert!(
        !processes.any(|process| process.path().join("cwd").read_link().is_ok_and(|folder| folder == here)),
        "a child is left"
    );
}

#[test]
fn a_signal_leaves_all_as_it_was() {
    let desk = furnished();
    let files = desk.files();
    for (signal, output) in [
        ("INT", "out.mp4"),
        ("TERM", "out.mkv"),
        ("TERM", "f%d.png"),
        ("INT", "out.y4m"),
        ("TERM", "out.lvds"),
    ] {
        let mut child =
            desk.command(&format!("exec panelemu -m small.toml long.mp4 -o {output}")).spawn().unwrap();
        let is_growing = |name: &String| {
            name.starts_with(".panelemu") && desk.path(name).metadata().is_ok_and(|found| found.len() > 0)
        };
        eventually("it writes", || desk.files().into_iter().find(is_growing));
        desk.sh(&format!("kill -{signal} {}", child.id()));
        assert!(!child.wait().unwrap().success());
        assert_untouched(&desk, &files);
    }
}

#[test]
fn a_full_disk_leaves_all_as_it_was() {
    let desk = furnished();
    let files = desk.files();
    for output in ["out.mp4", "out.mkv", "out.y4m", "out.lvds", "out.png", "f%d.png"] {
        // A limit on a file's size fails writes as a full disk does, and needs no privileges.
        desk.refused(
            &format!("ulimit -f 2; panelemu -m small.toml long.mp4 --frames 3000 -o {output}"),
            &[&output[output.len() - 4..]],
        );
        assert_untouched(&desk, &files);
    }
    desk.refused("panelemu -m small.toml long.mp4 -o - > /dev/full", &["No space left"]);
}

#[test]
fn an_error_midway_leaves_all_as_it_was() {
    let desk = furnished();
    (0..20).for_each(|index| drop(desk.png(&format!("in{index}.png"), [64, 48], noise)));
    desk.write("in15.png", &desk.read("in0.png")[..999]);
    let files = desk.files();
    for output in ["out.mp4", "out.y4m", "f%d.png", "out.lvds"] {
        desk.refused(&format!("panelemu -m small.toml in%d.png -o {output}"), &["in15.png"]);
        assert_untouched(&desk, &files);
    }
}

#[test]
fn ffmpegs_reason_reaches_the_user() {
    let desk = furnished();
    let files = desk.files();
    desk.refused(
        "panelemu -m small.toml long.mp4 --crop 64x1+0+0 --zoom 600 --frames 1 -o out.mp4",
        &["out.mp4", "ffmpeg failed", "width"],
    );
    assert_untouched(&desk, &files);
}

#[test]
fn an_input_is_never_replaced() {
    let desk = Desk::new();
    desk.png("in0.png", [64, 48], noise);
    let before = desk.read("in0.png");
    desk.sh("mkdir sub && ln -s in0.png soft.png && ln in0.png hard.png");
    for rest in [
        "in0.png -o in0.png",
        "in0.png -o sub/../in0.png",
        "in0.png -o soft.png",
        "soft.png -o hard.png",
        "in0.png -o in%d.png",
        "in%d.png -o ./in%d.png",
        "- -o in0.png < in0.png",
    ] {
        desk.refused(&format!("panelemu -m small.toml {rest}"), &["never replaced"]);
    }
    desk.refused("panelemu faults -m small.toml in0.png -o soft.png", &["never replaced"]);
    desk.write("child.toml", "base = 'small.toml'");
    desk.refused("panelemu export -m child.toml -o small.toml", &["never replaced"]);
    assert_eq!(desk.read("in0.png"), before);
}

#[test]
fn a_closed_pipe_ends_it_quietly() {
    let desk = furnished();
    let files = desk.files();
    for line in ["exec panelemu -m small.toml long.mp4 -o -", "exec panelemu info -m B101EW05"] {
        let mut child = desk.command(line).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
        drop(child.stdout.take());
        let output = child.wait_with_output().unwrap();
        assert!(output.status.success() && output.stderr.is_empty(), "{output:?}");
        assert_untouched(&desk, &files);
    }
}
