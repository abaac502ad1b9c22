//! Tests of the window's sound, which is played to a private PulseAudio server.
//!
//! Lengths of time are counted in recorded samples, so a slow computer only makes these tests take longer.

use crate::monitor::*;
use crate::pulse_server::{BLOCKS_PER_SECOND, PulseServer, pulse_variables};
use crate::support::*;
use std::time::Duration;

const LEFT: usize = 0;
const RIGHT: usize = 1;
/// The beeps have a level of 16384.
const LOUD: u16 = 8000;

/// Makes a clip of 4 s that flashes and beeps in the second half of each second. The two expressions are 1 at
/// the times `t` at which the left and the right channel are on.
fn make_clip(workspace: &Workspace, name: &str, [left, right]: [&str; 2]) {
    let is_on = "gte(mod(t,1),0.5)";
    let beep = format!("0.5*sin(6000*t)*{is_on}");
    workspace.ffmpeg(&format!(
        "-f lavfi -i \"color=black:s=320x200:r=10:d=4,drawbox=c=lime:t=fill:enable='{is_on}'\" \
         -f lavfi -i \"aevalsrc='{beep}*{left}|{beep}*{right}':d=4\" -c:a flac {name}"
    ));
}

/// A workspace with `clip.mkv`, which beeps on the left.
fn workspace_with_clip() -> Workspace {
    let workspace = workspace_with_panel();
    make_clip(&workspace, "clip.mkv", ["1", "0"]);
    workspace
}

/// The variables for a command line that uses the workspace's own server, whether or not one runs.
fn variables(workspace: &Workspace) -> String {
    pulse_variables(&workspace.path("")).map(|(name, value)| format!("{name}='{value}'")).join(" ")
}

fn open_window<'a>(workspace: &'a Workspace, arguments: &str) -> TestWindow<'a> {
    let arguments = format!("-m panel.toml --backend cpu {arguments} 2>notes");
    TestWindow::open_with(workspace, &variables(workspace), &arguments)
}

/// Waits until the picture has flashed on and off.
fn wait_for_flash(window: &TestWindow) {
    let is_lit = || {
        let screenshot = window.screenshot();
        screenshot.pixels().filter(|pixel| pixel[1] > 200 && pixel[2] < 150).count() > 30_000
    };
    for wanted in [false, true, false] {
        wait_until("the picture flashes", || (is_lit() == wanted).then_some(()));
    }
}

/// Reads the recording up to its next loud block on `channel`. Returns the highest level of the other channel until then.
fn wait_for_beep(server: &PulseServer, channel: usize) -> u16 {
    let mut other_peak = 0;
    wait_until("a beep is heard", || {
        let mut blocks = server.recording.try_iter();
        blocks.find(|block| {
            other_peak = other_peak.max(block.peaks[1 - channel]);
            block.peaks[channel] > LOUD
        })
    });
    other_peak
}

/// The highest level of each channel in what has been recorded and not read yet, and in `seconds` more.
fn peaks_after(server: &PulseServer, seconds: usize) -> [u16; 2] {
    let mut blocks: Vec<_> = server.recording.try_iter().collect();
    for _ in 0..seconds * BLOCKS_PER_SECOND {
        blocks.push(server.recording.recv_timeout(Duration::from_secs(90)).unwrap());
    }
    [LEFT, RIGHT].map(|channel| blocks.iter().map(|block| block.peaks[channel]).max().unwrap())
}

/// Waits until the program has closed its stream, and asserts that nothing is heard for two beeps' time.
#[track_caller]
fn assert_falls_silent(workspace: &Workspace, server: &PulseServer) {
    let list_streams = format!("{} pactl list short sink-inputs", variables(workspace));
    wait_until("the stream is closed", || workspace.sh(&list_streams).is_empty().then_some(()));
    peaks_after(server, 1);
    assert_eq!(peaks_after(server, 2), [0, 0]);
}

fn notes_about_sound(workspace: &Workspace) -> Vec<String> {
    let notes = text(&workspace.read("notes"));
    notes.lines().filter(|line| line.contains("sound")).map(str::to_owned).collect()
}

#[test]
fn a_clip_is_heard_but_not_in_a_pause_in_slow_motion_or_when_muted() {
    let workspace = workspace_with_clip();
    let server = PulseServer::start(&workspace.path(""));
    let window = open_window(&workspace, "clip.mkv");
    wait_for_flash(&window);
    assert_eq!(wait_for_beep(&server, LEFT), 0);
    for (stop, resume) in [("space", "space"), ("bracketleft", "bracketright"), ("m", "m")] {
        window.send(&format!("key {stop}"));
        assert_falls_silent(&workspace, &server);
        window.send(&format!("key {resume}"));
        wait_for_beep(&server, LEFT);
    }
    window.quit();
    assert_eq!(notes_about_sound(&workspace), [""; 0]);
}

#[test]
fn with_the_mute_option_nothing_is_heard_until_the_key_is_pressed() {
    let workspace = workspace_with_clip();
    let server = PulseServer::start(&workspace.path(""));
    let window = open_window(&workspace, "clip.mkv --mute");
    wait_for_flash(&window);
    assert_eq!(peaks_after(&server, 2), [0, 0]);
    window.send("key m");
    wait_for_beep(&server, LEFT);
    window.quit();
}

#[test]
fn only_the_time_range_of_the_selected_input_is_heard_and_it_loops() {
    let workspace = workspace_with_panel();
    make_clip(&workspace, "first.mkv", ["between(t,1.2,2.71)", "not(between(t,1.2,2.71))"]);
    make_clip(&workspace, "second.mkv", ["0", "1"]);
    let server = PulseServer::start(&workspace.path(""));
    // The right channel beeps from 10 ms after the end of the range.
    let window = open_window(&workspace, "first.mkv second.mkv --start 1.2 --duration 1.5");
    // One pass has 0.7 s of beeps, so three times that takes at least two loops.
    for _ in 0..3 * BLOCKS_PER_SECOND * 7 / 10 {
        assert_eq!(wait_for_beep(&server, LEFT), 0);
    }
    window.send("key Next");
    wait_for_beep(&server, RIGHT);
    window.quit();
}

#[test]
fn without_a_server_the_video_plays_with_one_note_and_a_later_server_is_used() {
    let workspace = workspace_with_clip();
    make_clip(&workspace, "other.mkv", ["0", "1"]);
    let window = open_window(&workspace, "clip.mkv other.mkv");
    wait_for_flash(&window);
    wait_until("there is a note", || notes_about_sound(&workspace).pop());
    window.send("key Next");
    wait_for_flash(&window);

    let server = PulseServer::start(&workspace.path(""));
    wait_for_beep(&server, RIGHT);
    drop(server);
    wait_for_flash(&window);
    window.quit();
    let note = "note: the video plays without sound: no PulseAudio or PipeWire server is running";
    assert_eq!(notes_about_sound(&workspace), [note]);
}

#[test]
fn a_stalled_server_stops_neither_the_picture_nor_quitting() {
    let workspace = workspace_with_clip();
    let server = PulseServer::start(&workspace.path(""));
    let window = open_window(&workspace, "clip.mkv");
    wait_for_beep(&server, LEFT);
    workspace.sh(&format!("kill -STOP {}", server.process.id()));
    wait_for_flash(&window);
    let note = wait_until("there is a note", || notes_about_sound(&workspace).pop());
    assert!(note.contains("does not respond"), "{note}");
    wait_for_flash(&window);
    window.quit();
}
