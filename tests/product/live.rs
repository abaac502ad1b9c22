//! Tests recording live inputs to a file: VNC servers, and programs.

use crate::support::*;
use crate::xvnc::{Xvnc, free_port};
use std::io::{Read, Write};
use std::net::TcpListener;
use std::process::Stdio;

const SIZE: [u32; 2] = [64, 48];

fn server_with_noise(options: &str) -> Xvnc {
    let server = Xvnc::start(SIZE, options);
    server.paint(SIZE, noise);
    server
}

#[track_caller]
fn assert_shows_noise(workspace: &Workspace, before: &str, address: &str) {
    workspace.sh(&format!("{before} panelemu -m small.toml {address} --stage source -o seen.png"));
    assert!(
        workspace.picture("seen.png").enumerate_pixels().all(|(x, y, pixel)| pixel.0 == noise(x, y)),
        "{address}"
    );
}

/// Starts a server that sends `script` to each client, and then stays silent. Returns its address.
fn scripted_server(script: Vec<u8>) -> String {
    let listener = TcpListener::bind("127.0.0.1:0").unwrap();
    let address = format!("vnc://{}", listener.local_addr().unwrap());
    std::thread::spawn(move || {
        for mut client in listener.incoming().flatten() {
            let _ = client.write_all(&script).and_then(|()| client.read_to_end(&mut Vec::new()));
        }
    });
    address
}

/// The server's side of a handshake, with version 3.7 and no password.
fn welcome([width, height]: [u16; 2]) -> Vec<u8> {
    [&b"RFB 003.007\n\x01\x01"[..], &width.to_be_bytes(), &height.to_be_bytes(), &[0; 20]].concat()
}

/// An update with one rectangle, which is given as x, y, width and height.
fn update(rectangle: [u16; 4], encoding: i32, data: &[u8]) -> Vec<u8> {
    [&[0, 0, 0, 1][..], &rectangle.map(u16::to_be_bytes).concat(), &encoding.to_be_bytes(), data].concat()
}

#[test]
fn pixels_arrive_bit_for_bit_in_each_version_and_are_fitted() {
    let workspace = Workspace::new();
    for options in ["", "-Protocol3.3"] {
        assert_shows_noise(&workspace, "", &server_with_noise(options).address());
    }
    let bytes: Vec<u8> =
        (0..64 * 48).map(|at| noise(at % 64, at / 64)).flat_map(|[r, g, b]| [b, g, r, 0]).collect();
    assert_shows_noise(
        &workspace,
        "",
        &scripted_server([welcome([64, 48]), vec![2], update([0, 0, 64, 48], 0, &bytes)].concat()),
    );

    let server = Xvnc::start([200, 90], "");
    server.paint([200, 90], noise);
    workspace.png("same.png", [200, 90], noise);
    for fit in ["contain", "cover"] {
        let seen =
            |input: &str| workspace.render(&format!("-m small.toml {input} --fit {fit} --stage codes"));
        assert!(seen(&server.address()) == seen("same.png"), "{fit}");
    }
}

#[test]
fn x11vnc_is_read_too() {
    let workspace = Workspace::new();
    let screen = server_with_noise("");
    let port = free_port();
    let line = format!(
        "exec x11vnc -display {} -localhost -rfbport {port} -forever -nopw -nocursor -noshm -quiet",
        screen.display
    );
    let _server =
        ChildGuard(workspace.command(&line).stdout(Stdio::null()).stderr(Stdio::null()).spawn().unwrap());
    wait_until("it listens", || std::net::TcpStream::connect(("127.0.0.1", port)).ok());
    assert_shows_noise(&workspace, "", &format!("vnc://127.0.0.1:{port} --start 1"));
}

#[test]
fn a_password_is_right_or_wrong_and_other_security_is_named() {
    let workspace = Workspace::new();
    workspace.sh("echo 'open sesame' | tigervncpasswd -f > passwd");
    for version in ["", "-Protocol3.3"] {
        let server = server_with_noise(&format!(
            "-SecurityTypes VncAuth -PasswordFile {} {version}",
            workspace.path("passwd").display()
        ));
        let line = format!("panelemu -m small.toml {} -o x.png", server.address());
        assert_shows_noise(&workspace, "VNC_PASSWORD='open sesame'", &server.address());
        workspace.refused(&format!("VNC_PASSWORD=barley {line}"), &["refused the password"]);
        workspace.refused(&format!("env -u VNC_PASSWORD {line}"), &["VNC_PASSWORD"]);
    }
    let encrypted = server_with_noise("-SecurityTypes TLSNone");
    workspace.refused(
        &format!("panelemu -m small.toml {} -o x.png", encrypted.address()),
        &["VeNCrypt", "not supported"],
    );
    workspace.refused("panelemu -m small.toml vnc://me:secret@127.0.0.1 -o x.png", &["VNC_PASSWORD"]);
}

#[test]
fn a_server_that_wants_a_login_gets_advice_for_wayvnc_and_weston() {
    // Raspberry Pi OS offers these: VeNCrypt, and RSA-AES with two key lengths.
    let address = scripted_server(b"RFB 003.008\n\x03\x13\x81\x05".to_vec());
    Workspace::new().refused(
        &format!("panelemu -m small.toml {address} -o x.png"),
        &["VeNCrypt or RSA-AES", "SSH", "enable_auth=false", "address=127.0.0.1", "weston --backend=x11"],
    );
}

#[test]
fn a_recording_waits_for_a_slow_first_picture_and_for_one_after_a_resize() {
    const REQUEST_BYTES: usize = 10;
    // The version, the security type, ClientInit, SetPixelFormat, and SetEncodings with five encodings.
    const HANDSHAKE_BYTES: usize = 12 + 1 + 1 + 20 + 24;
    let listener = TcpListener::bind("127.0.0.1:0").unwrap();
    let address = listener.local_addr().unwrap();
    let server = std::thread::spawn(move || {
        let (mut client, _) = listener.accept().unwrap();
        // A second request comes only once the client's time limit for a read has passed.
        for (message, answer_bytes) in [
            (welcome([64, 48]), HANDSHAKE_BYTES + 2 * REQUEST_BYTES),
            (update([0, 0, 64, 48], 0, &[255, 0, 0, 0].repeat(64 * 48)), REQUEST_BYTES),
            (update([0, 0, 32, 24], -223, &[]), 2 * REQUEST_BYTES),
            (update([0, 0, 32, 24], 0, &[0, 0, 255, 0].repeat(32 * 24)), REQUEST_BYTES),
        ] {
            client.write_all(&message).unwrap();
            client.read_exact(&mut vec![0; answer_bytes]).unwrap();
        }
        // The last picture must stay for a refresh.
        std::thread::sleep(std::time::Duration::from_secs(1));
    });
    let workspace = Workspace::new();
    workspace.sh(&format!(
        "panelemu -m small.toml vnc://{address} --stage source --backend cpu --refresh 5 -o f%03d.png"
    ));
    server.join().unwrap();
    let last = workspace.files().into_iter().rfind(|name| name.ends_with(".png")).unwrap();
    assert_eq!(workspace.picture("f001.png")[(32, 24)].0, [0, 0, 255]);
    assert_eq!(workspace.picture(&last)[(32, 24)].0, [255, 0, 0]);
}

#[test]
fn a_server_that_is_absent_stalled_or_hostile_gets_one_line() {
    let workspace = Workspace::new();
    let after_welcome = |rest: Vec<u8>| scripted_server([welcome([64, 48]), rest].concat());
    for (address, cause) in [
        (format!("vnc://127.0.0.1:{}", free_port()), "cannot connect"),
        (scripted_server(b"SSH-2.0-OpenSSH_9\r\n".to_vec()), "no VNC server"),
        (scripted_server(b"RFB 003.008\n\0\0\0\0\x05\x1b[2Jx".to_vec()), "refused the connection"),
        (scripted_server(b"RFB 003.008\n\0\xff\xff\xff\xff".to_vec()), "over the limit"),
        (scripted_server(welcome([65535, 65535])), "65535x65535"),
        (after_welcome(update([60, 0, 5, 1], 0, &[])), "outside its screen"),
        (after_welcome(update([0, 0, 5, 5], 1, &[0, 60, 0, 0])), "outside its screen"),
        (after_welcome(update([0, 0, 5, 5], 16, &[255; 4])), "any picture needs"),
        (after_welcome(update([0, 0, 5, 5], 16, &[0, 0, 0, 2, 9, 9])), "ZRLE"),
        (after_welcome(update([0, 0, 5, 5], 7, &[])), "encoding 7"),
        (after_welcome(vec![3, 0, 0, 0, 255, 255, 255, 255]), "clipboard"),
        (after_welcome(update([0, 0, 5, 5], 0, &[1; 30])), "stopped answering"),
    ] {
        workspace.refused(
            &format!("ulimit -v 4000000; panelemu -m small.toml {address} --backend cpu -o x.png"),
            &[cause],
        );
    }
    assert!(!workspace.path("x.png").exists());
}

#[test]
fn a_video_follows_changes_and_resizes_until_the_server_ends() {
    let workspace = Workspace::new();
    let server = Xvnc::start(SIZE, "");
    server.paint(SIZE, |_, _| [255; 3]);
    let line = format!("exec panelemu -m small.toml {} --stage source --backend cpu -o -", server.address());
    let mut recorder =
        ChildGuard(workspace.command(&line).stdout(Stdio::piped()).stderr(Stdio::null()).spawn().unwrap());
    let mut video = std::io::BufReader::new(recorder.0.stdout.take().unwrap());
    let mut header = String::new();
    std::io::BufRead::read_line(&mut video, &mut header).unwrap();
    let mut frame = vec![0; 6 + 64 * 48 * if header.contains("C444") { 6 } else { 3 } / 2];
    // Reads frames until the left edge and the middle are bright or dark as wanted. It is false if they never are.
    let mut see = |wanted: [bool; 2]| {
        (0..5000).any(|_| {
            video.read_exact(&mut frame).is_ok() && [0, 32].map(|x| frame[6 + 24 * 64 + x] > 128) == wanted
        })
    };
    assert!(see([true, true]));
    server.paint(SIZE, |x, _| [if x < 9 { 255 } else { 0 }; 3]);
    assert!(see([true, false]));
    workspace.sh(&format!("DISPLAY={} xrandr --output VNC-0 --off --fb 40x100", server.display));
    server.paint([40, 100], |_, _| [255; 3]);
    assert!(see([false, true]), "a tall screen has bars beside it");
    drop(server);
    video.read_to_end(&mut Vec::new()).unwrap();
    assert!(recorder.0.wait().unwrap().success());
}

#[test]
fn a_video_has_a_frame_for_each_refresh_and_ctrl_c_finishes_it() {
    let workspace = Workspace::new();
    let server = server_with_noise("");
    workspace
        .sh(&format!("panelemu -m small.toml {} --refresh 50 --duration 0.5 -o half.mkv", server.address()));
    assert_eq!(workspace.frames("half.mkv", [64, 48]).len(), 25);

    let line = format!("exec panelemu -m small.toml {} -o cut.y4m", server.address());
    let mut recorder = ChildGuard(workspace.command(&line).spawn().unwrap());
    let has_frames = |name: &String| {
        name.starts_with(".panelemu") && workspace.path(name).metadata().is_ok_and(|file| file.len() > 20_000)
    };
    wait_until("it records", || workspace.files().iter().any(has_frames).then_some(()));
    workspace.sh(&format!("kill -INT {}", recorder.0.id()));
    assert!(recorder.0.wait().unwrap().success() && workspace.frames("cut.y4m", [64, 48]).len() > 1);
}

/// A shell script that writes its environment and its processes to files, and then shows a red window.
const PROGRAM: &str = r#"
echo "$DISPLAY $XAUTHORITY" > screen
ls -ld "$(dirname "$XAUTHORITY")" > folder
XAUTHORITY=/nowhere xrandr > stranger 2>&1
sleep 1000 &
{ echo $$ $!; grep -ls "$XAUTHORITY" /proc/[0-9]*/cmdline | cut -d / -f 3; } > processes
exec xlogo -geometry 10x10+5+5 -bg red -fg red
"#;

#[track_caller]
fn assert_nothing_is_left(workspace: &Workspace) {
    let screen = text(&workspace.read("screen"));
    assert!(!std::path::Path::new(screen.split_whitespace().nth(1).unwrap()).exists());
    let processes = text(&workspace.read("processes"));
    assert!(processes.split_whitespace().count() >= 3, "{processes}");
    let is_alive = |id: &str| std::fs::read(format!("/proc/{id}/cmdline")).is_ok_and(|line| !line.is_empty());
    wait_until("all have ended", || (!processes.split_whitespace().any(is_alive)).then_some(()));
}

#[test]
fn a_program_fills_a_private_screen_and_leaves_nothing() {
    let workspace = Workspace::new();
    workspace.write("program", PROGRAM);
    let line = "exec panelemu run -m small.toml --rotate 90 --stage source --backend cpu -o f%05d.png --refresh 5 -- sh program";
    for signal in ["INT", "QUIT"] {
        workspace.sh("rm -f processes f0*");
        let mut run = ChildGuard(workspace.command(&format!("ulimit -c 0; {line}")).spawn().unwrap());
        wait_until("it has started", || {
            workspace.try_sh("test $(wc -w < processes) -ge 3").status.success().then_some(())
        });
        let is_red = "read -r DISPLAY XAUTHORITY < screen; export DISPLAY XAUTHORITY; import -silent -window root -depth 8 bmp3:now.bmp";
        wait_until("it fills the screen", || {
            workspace.sh(is_red);
            Some(workspace.picture("now.bmp")).filter(|now| {
                now.dimensions() == (48, 64) && now.pixels().all(|pixel| pixel.0 == [255, 0, 0])
            })
        });
        let sockets = "for id in $(cat processes); do ls -l /proc/$id/fd; done 2>/dev/null | sed -n 's/.*socket:.\\([0-9]*\\).*/ \\1 /p' > sockets";
        let listening = workspace.try_sh(&format!(
            "{sockets}; test -s sockets && cat /proc/net/tcp* /proc/net/udp* | grep -cFf sockets"
        ));
        assert_eq!(text(&listening.stdout), "0\n");
        workspace.sh(&format!("kill -{signal} {}", run.0.id()));
        assert_eq!(run.0.wait().unwrap().success(), signal == "INT");
        assert_eq!(workspace.files().iter().any(|name| name.starts_with("f0")), signal == "INT");
        assert_nothing_is_left(&workspace);
    }
    assert!(
        text(&workspace.read("folder")).starts_with("drwx------")
            && text(&workspace.read("stranger")).contains("Can't open display")
    );
}

#[test]
fn the_video_ends_with_the_program_and_a_failure_is_reported() {
    let workspace = Workspace::new();
    workspace.sh("panelemu run -m small.toml -o - -- sh -c 'echo chatter; sleep 1' '' -x > short.y4m");
    assert!(workspace.frames("short.y4m", [64, 48]).len() > 1);
    workspace
        .refused("panelemu run -m small.toml -o failed.y4m -- sh -c 'sleep 1; exit 7'", &["sh", "status: 7"]);
    assert!(workspace.path("failed.y4m").exists(), "what was recorded is kept");
    workspace.refused("panelemu run -m small.toml -o x.png -- ./absent", &["absent", "cannot be started"]);
    workspace.refused(
        "program=$(command -v panelemu); PATH=/nowhere $program run -m small.toml -o x.png -- /bin/true",
        &["tigervnc-standalone-server"],
    );
    assert!(workspace.files().iter().all(|name| !name.starts_with(".panelemu")));
}

#[test]
fn a_program_gets_neither_the_desktops_window_system_nor_its_scale() {
    let workspace = Workspace::new();
    let desktop = "WAYLAND_DISPLAY=desktop WAYLAND_SOCKET=desktop SDL_VIDEO_DRIVER=desktop SDL_VIDEODRIVER=desktop \
        GDK_BACKEND=desktop GDK_SCALE=desktop QT_QPA_PLATFORM=desktop QT_FONT_DPI=desktop \
        QT_AUTO_SCREEN_SCALE_FACTOR=desktop SLINT_SCALE_FACTOR=desktop MOZ_ENABLE_WAYLAND=desktop";
    for variables in [desktop, ""] {
        let run = "panelemu run -m small.toml --backend cpu -o - -- sh -c 'env > seen; sleep 1'";
        workspace.sh(&format!("env -i PATH=\"$PATH\" OWN_SETTING=kept {variables} {run}"));
        let seen = text(&workspace.read("seen"));
        assert!(!seen.contains("=desktop"), "{seen}");
        // Without the empty value, libwayland would connect to `wayland-0`.
        for wanted in ["WAYLAND_DISPLAY=", "SDL_VIDEO_DRIVER=x11", "QT_QPA_PLATFORM=xcb", "OWN_SETTING=kept"]
        {
            assert!(seen.lines().any(|line| line == wanted), "{wanted} in {seen}");
        }
    }
}
