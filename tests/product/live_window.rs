//! Tests of live inputs in the window: VNC servers, programs and pipes.

use crate::monitor::*;
use crate::support::*;
use crate::xvnc::{Xvnc, free_port};
use std::io::Write;

const SIZE: [u32; 2] = [320, 200];

#[track_caller]
fn assert_server_receives(server: &Xvnc, wanted: &[&str]) {
    let received: Vec<String> =
        wanted.iter().map(|_| wait_until("the server hears something", || server.heard())).collect();
    assert_eq!(received, wanted);
}

/// What the window should show of a screen that `color` fills.
fn expected_picture(
    workspace: &Workspace,
    size: [u32; 2],
    color: impl Fn(u32, u32) -> [u8; 3],
    options: &str,
) -> image::RgbImage {
    workspace.png("screen.png", size, color);
    workspace.render(&format!("-m panel.toml screen.png {options}"))
}

#[test]
fn clicks_and_keys_arrive_at_the_right_place_until_f8_is_pressed() {
    let (workspace, server) = (workspace_with_panel(), Xvnc::start([100, 100], ""));
    server.paint([100, 100], noise);
    // The screen is doubled to 200x200, with 60 empty rows above it. The window doubles that again.
    let options = "--rotate 90 --zoom 2 --stage source";
    let window = TestWindow::open(&workspace, 1, &format!("-m panel.toml {} {options}", server.address()));
    window.send("windowsize --sync ID 1000 800");
    let picture = expected_picture(&workspace, [100, 100], noise, options);
    let corner = wait_until("the window has settled", || {
        Some(window.wait_for_picture(&picture)).filter(|&(_, top)| top > 40)
    });
    let at = |x: u32, y: u32| {
        format!("mousemove --window ID {} {}", corner.0 + 4 * x + 1, corner.1 + 120 + 4 * y + 2)
    };

    window.send(&format!(
        "mousemove --window ID {} {} click 1 {} click 3 click 4",
        corner.0 + 50,
        corner.1 + 50,
        at(30, 71)
    ));
    assert_server_receives(&server, &["+3 at 30,71", "-3 at 30,71", "+4 at 30,71", "-4 at 30,71"]);
    while server.heard().is_some() {}
    window.send("key q Tab Return");
    assert_server_receives(
        &server,
        &["+key 0x71", "-key 0x71", "+key 0xff09", "-key 0xff09", "+key 0xff0d", "-key 0xff0d"],
    );
    window.send(&format!("{} mousedown 1 mousemove --window ID 5 5 mouseup 1", at(99, 0)));
    assert_server_receives(&server, &["+1 at 99,0", "-1 at 0,0"]);

    window.send(&format!("{} mousedown 1 keydown Control_L key F8", at(7, 8)));
    assert_server_receives(&server, &["+1 at 7,8", "+key 0xffe3", "-key 0xffe3", "-1 at 7,8"]);
    window.send("mouseup 1 keyup Control_L click 1 key x F8 y");
    assert_server_receives(&server, &["+key 0x79", "-key 0x79"]);
    window.send("key F8");
    window.quit();
}

#[test]
fn each_of_several_panels_takes_clicks_and_view_only_sends_none() {
    let (workspace, server) = (workspace_with_panel(), Xvnc::start(SIZE, ""));
    server.paint(SIZE, noise);
    let picture = expected_picture(&workspace, SIZE, noise, "--stage source");
    for (options, clicks) in [("--view-only", false), ("", true)] {
        let window = TestWindow::open(
            &workspace,
            1,
            &format!("-m small.toml -m panel.toml {} --zoom 1 --stage source {options}", server.address()),
        );
        let (left, top) = window.wait_for_picture(&picture);
        window.send(&format!(
            "mousemove --window ID {} {} click 1",
            left + 300 + u32::from(clicks),
            top + 11
        ));
        if clicks {
            assert_server_receives(&server, &["+1 at 301,11"]);
            window.send("key F8");
        }
        window.quit();
    }
}

#[test]
fn it_waits_for_a_server_follows_it_and_outlives_it() {
    let (workspace, port) = (workspace_with_panel(), free_port());
    let window = TestWindow::open(
        &workspace,
        1,
        &format!("-m panel.toml vnc://127.0.0.1:{port} --zoom 1 --view-only"),
    );
    let server = Xvnc::start_on(port, SIZE, "");
    let mut picture = Default::default();
    for shift in [0, 500] {
        server.paint(SIZE, |x, y| noise(x + shift, y));
        picture = expected_picture(&workspace, SIZE, |x, y| noise(x + shift, y), "");
        window.wait_for_picture(&picture);
    }
    let before = window.screenshot();
    drop(server);
    wait_until("a message comes up", || (window.screenshot() != before).then_some(()));
    window.wait_for_picture(&picture);
    let server = Xvnc::start_on(port, [160, 100], "");
    server.paint([160, 100], noise);
    window.wait_for_picture(&expected_picture(&workspace, [160, 100], noise, ""));
    window.quit();
}

#[test]
fn a_programs_window_takes_keys_and_ends_with_it() {
    let workspace = workspace_with_panel();
    let program = "xterm -bg red -fg red -cr red -e sh -c 'read -r line; echo \"$line\" > typed'";
    let mut window =
        TestWindow::open(&workspace, 1, &format!("run -m panel.toml --zoom 1 --stage source -- {program}"));
    window.wait_for_picture(&image::RgbImage::from_pixel(310, 190, [255, 0, 0].into()));
    window.send("type 'Hi, q & 7!'");
    workspace.try_sh(&format!("{} xdotool key Return", window.display));
    assert!(wait_until("it ends", || window.program.0.try_wait().unwrap()).success());
    assert_eq!(text(&workspace.read("typed")), "Hi, q & 7!\n");
}

#[test]
fn a_pipe_plays_live_and_is_seekable_after_it_ends() {
    let workspace = workspace_with_panel();
    let frames = [0, 300, 600]
        .map(|shift| workspace.png(&format!("in{}.png", shift / 300), SIZE, |x, y| noise(x + shift, y)));
    workspace.sh("mkfifo pipe");
    let window =
        TestWindow::open(&workspace, 1, "-m panel.toml pipe --raw rgb24 --fps 1 --zoom 1 --stage source");
    let mut pipe = std::fs::File::create(workspace.path("pipe")).unwrap();
    for frame in &frames {
        pipe.write_all(frame).unwrap();
        window.wait_for_picture(frame);
    }
    drop(pipe);
    window.wait_for_picture(&frames[0]);
    window.send("key space Home Right");
    window.wait_for_picture(&frames[1]);
    window.quit();

    for format in ["-pix_fmt yuv444p -f yuv4mpegpipe", "-c:v ffv1 -f nut", "-f mjpeg"] {
        let source = format!("ffmpeg -v quiet -re -f lavfi -i color=white:s=320x200:r=10 {format} -");
        let window = TestWindow::open(
            &workspace,
            1,
            &format!("-m panel.toml - --zoom 1 --stage source < <({source})"),
        );
        window.wait_for_picture(&image::RgbImage::from_pixel(320, 200, [255; 3].into()));
        window.quit();
    }
}
