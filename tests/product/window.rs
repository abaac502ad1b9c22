//! Tests of the real program in a real window.

use crate::monitor::*;
use crate::support::*;
use std::time::Duration;

const START_TITLE: &str = "^Start - panelemu$";

/// The level of the window's top left corner. A dialog darkens everything behind it.
fn corner_level(window: &TestWindow) -> u8 {
    window.screenshot()[(2, 2)][0]
}

fn wait_for_dialog(window: &TestWindow, is_open: bool) {
    wait_until("a dialog has opened or closed", || match corner_level(window) {
        // Nothing has been drawn yet.
        0 => None,
        level => ((level < 24) == is_open).then_some(()),
    });
}

fn open_through_dialog(window: &TestWindow, name: &str) {
    wait_for_dialog(window, false);
    window.send("key ctrl+o");
    wait_for_dialog(window, true);
    window.send(&format!("type {name}"));
    window.send("key Return");
}

#[test]
fn without_arguments_the_start_screen_fits_a_small_monitor_and_opens_files() {
    let workspace = workspace_with_panel();
    workspace.png("noise.png", [320, 200], noise);
    let window = TestWindow::open_with_title(&workspace, "WINIT_X11_SCALE_FACTOR=1", "", START_TITLE);
    let (width, height) = window.screenshot().dimensions();
    assert!(width <= 1280 && height <= 720 - 60, "{width}x{height}");
    open_through_dialog(&window, "panel.toml");
    window.wait_for_title("TestPanel - Start - panelemu");
    open_through_dialog(&window, "noise.png");
    window.wait_for_title("TestPanel - noise.png - panelemu");
    window.send("key 1");
    window.wait_for_picture(&workspace.render("-m panel.toml noise.png"));
    window.quit();
}

#[test]
fn the_window_asks_for_a_missing_panel_or_input_and_keeps_the_other_options() {
    let workspace = workspace_with_panel();
    workspace.png("noise.png", [320, 200], noise);
    let options = "--zoom 1 --angle 30,0";
    let expected = workspace.render(&format!("-m panel.toml noise.png {options}"));

    let window = TestWindow::open_with_title(&workspace, "", &format!("noise.png {options}"), START_TITLE);
    wait_for_dialog(&window, true);
    window.send("key Escape");
    open_through_dialog(&window, "panel.toml");
    window.wait_for_picture(&expected);
    window.quit();

    let window = TestWindow::open(&workspace, 1, &format!("-m panel.toml {options}"));
    open_through_dialog(&window, "noise.png");
    window.wait_for_picture(&expected);
    wait_for_dialog(&window, false);
    window.quit();
}

#[test]
fn a_missing_panel_or_input_is_wrong_usage_if_no_window_can_ask_for_it() {
    let workspace = workspace_with_panel();
    // No server can be at this display, because it is a path in the test's own folder.
    let display = "WAYLAND_DISPLAY=\"$PWD/no-display\"";
    for (variables, arguments, words) in [
        ("", "", "Usage:"),
        ("", "scene:bars", "--model"),
        ("", "-m panel.toml", "INPUT"),
        (display, "scene:bars -o out.png", "--model"),
        (display, "run -- true", "--model"),
        (display, "lsit", "no file or command is called lsit"),
        (display, "scene:bars", "--model: it must be given, because the display cannot be reached"),
    ] {
        let output = workspace.try_sh(&format!("{variables} panelemu {arguments}"));
        assert_eq!(output.status.code(), Some(2), "{arguments}");
        assert!(text(&output.stderr).contains(words), "{arguments}: {}", text(&output.stderr));
    }
}

#[test]
fn it_plays_pauses_survives_resizing_and_quits() {
    let workspace = workspace_with_panel();
    workspace.ffmpeg("-f lavfi -i testsrc2=s=320x200:r=25:d=3 -pix_fmt yuv420p video.mp4");
    let window = TestWindow::open(&workspace, 1, "-m panel.toml video.mp4 --zoom 1");
    let video = || image::imageops::crop_imm(&window.screenshot(), 200, 220, 300, 180).to_image();
    let first = wait_until("the video shows", || {
        Some(video()).filter(|video| video.pixels().any(|pixel| pixel[1] > 200 && pixel[2] < 120))
    });
    wait_until("it moves", || (video() != first).then_some(()));

    window.send("key space");
    let is_still = || {
        let before = video();
        for _ in 0..4 {
            std::thread::sleep(Duration::from_millis(150));
            if video() != before {
                return None;
            }
        }
        Some(())
    };
    wait_until("it stops", is_still);
    window.send("key Home Right period period comma");
    let paused = workspace.render("-m panel.toml video.mp4 --start 1.0167");
    window.wait_for_picture(&paused);

    for size in ["3 3", "901 533"] {
        window.send(&format!("windowsize --sync ID {size}"));
        std::thread::sleep(Duration::from_millis(500));
    }
    window.wait_for_picture(&paused);
    window.send("key s");
    wait_until("it saves", || workspace.path("video.TestPanel.png").exists().then_some(()));
    assert!(difference(&workspace.picture("video.TestPanel.png"), &paused).1 <= 1);
    window.quit();
}

#[test]
fn one_to_one_is_the_png_at_any_scale_factor() {
    let workspace = workspace_with_panel();
    workspace.png("noise.png", [320, 200], noise);
    for (scale, backend) in [(1, "gpu"), (2, "cpu")] {
        let window =
            TestWindow::open(&workspace, scale, &format!("-m panel.toml noise.png --backend {backend}"));
        window.send("key 1");
        window.wait_for_picture(&workspace.render("-m panel.toml noise.png"));
        window.quit();
    }
}

#[test]
fn it_opens_without_a_vulkan_driver() {
    let workspace = workspace_with_panel();
    workspace.png("noise.png", [320, 200], noise);
    let window = TestWindow::open_with(
        &workspace,
        "VK_ICD_FILENAMES=/nowhere VK_DRIVER_FILES=/nowhere",
        "-m panel.toml noise.png --zoom 1",
    );
    window.wait_for_picture(&workspace.render("-m panel.toml noise.png"));
    window.quit();
}

#[test]
fn a_scene_on_the_gpu_is_still_playing_after_60_resizes() {
    let workspace = workspace_with_panel();
    // Slow motion makes the emulator submit work all the time.
    let mut window = TestWindow::open(
        &workspace,
        1,
        "-m panel.toml scene:moving-bar --backend gpu --zoom 2 --slow-motion 2 2>errors",
    );
    let picture =
        |window: &TestWindow| image::imageops::crop_imm(&window.screenshot(), 50, 200, 600, 100).to_image();
    let wait_for_motion = |window: &TestWindow| {
        for _ in 0..3 {
            let before = picture(window);
            wait_until("the scene moves", || (picture(window) != before).then_some(()));
        }
    };
    wait_for_motion(&window);
    for step in 0..60 {
        window.send(&format!("windowsize --sync ID {} {}", 1001 + 7 * (step % 9), 681 + 5 * (step % 7)));
        assert!(window.program.0.try_wait().unwrap().is_none(), "{}", text(&workspace.read("errors")));
    }
    wait_for_motion(&window);
    window.quit();
    assert!(!text(&workspace.read("errors")).contains("GPU"), "{}", text(&workspace.read("errors")));
}
