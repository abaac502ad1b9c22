//! Tests of the real program in a real window.

use crate::monitor::*;
use crate::support::*;
use std::time::Duration;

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
