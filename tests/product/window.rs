//! The real binary in a real window, under Xvfb.

use crate::support::*;
use image::RgbImage;
use std::io::{BufRead, BufReader};
use std::process::{Child, Command, Stdio};
use std::time::Duration;

/// Ends with the test, however that ends.
struct Process(Child);

impl Drop for Process {
    fn drop(&mut self) {
        let _ = (self.0.kill(), self.0.wait());
    }
}

struct Window<'a> {
    desk: &'a Desk,
    display: String,
    id: String,
    program: Process,
    _server: Process,
}

impl<'a> Window<'a> {
    fn open(desk: &'a Desk, scale: u32, arguments: &str) -> Self {
        Self::open_with(desk, &format!("WINIT_X11_SCALE_FACTOR={scale}"), arguments)
    }

    fn open_with(desk: &'a Desk, variables: &str, arguments: &str) -> Self {
        let mut server = Process(
            Command::new("Xvfb")
                .args("-displayfd 1 -screen 0 2200x1500x24".split(' '))
                .stdout(Stdio::piped())
                .stderr(Stdio::null())
                .spawn()
                .unwrap(),
        );
        let display = format!(
            "DISPLAY=:{}",
            BufReader::new(server.0.stdout.take().unwrap()).lines().next().unwrap().unwrap()
        );
        let program = Process(
            desk.command(&format!("{display} {variables} exec panelemu {arguments}")).spawn().unwrap(),
        );
        let search = format!("{display} xdotool search --onlyvisible --name 'Glass - .* - panelemu'");
        let id = eventually("a window has the panel's name", || {
            text(&desk.try_sh(&search).stdout).lines().next().map(str::to_owned)
        });
        Self { desk, display, id, program, _server: server }
    }

    fn send(&self, action: &str) {
        self.desk.sh(&format!(
            "{} xdotool windowfocus --sync {} {}",
            self.display,
            self.id,
            action.replace("ID", &self.id)
        ));
    }

    fn shot(&self) -> RgbImage {
        self.desk.sh(&format!("{} import -silent -window {} -depth 8 bmp3:shot.bmp", self.display, self.id));
        self.desk.picture("shot.bmp")
    }

    /// Waits until the window holds `expected` somewhere, within 1 level.
    fn shows(&self, expected: &RgbImage) {
        eventually("the window shows the picture", || {
            let shot = self.shot();
            let (across, down) =
                (shot.width().checked_sub(expected.width())?, shot.height().checked_sub(expected.height())?);
            let is_at = |&(left, top): &(u32, u32)| {
                expected
                    .enumerate_pixels()
                    .all(|(x, y, pixel)| (0..3).all(|i| pixel[i].abs_diff(shot[(left + x, top + y)][i]) <= 1))
            };
            (0..=down).flat_map(|top| (0..=across).map(move |left| (left, top))).find(is_at)
        });
    }

    fn quit(mut self) {
        // The window may be gone before the key is up again.
        self.desk.try_sh(&format!("{} xdotool windowfocus --sync {} key q", self.display, self.id));
        assert!(eventually("it ends", || self.program.0.try_wait().unwrap()).success());
    }
}

fn desk() -> Desk {
    let desk = Desk::new();
    desk.panel("glass.toml", VA, [320, 200], "name = 'Glass'");
    desk
}

#[test]
fn it_plays_pauses_survives_resizing_and_quits() {
    let desk = desk();
    desk.ffmpeg("-f lavfi -i testsrc2=s=320x200:r=25:d=3 -pix_fmt yuv420p film.mp4");
    let window = Window::open(&desk, 1, "-m glass.toml film.mp4 --zoom 1");
    let film = || image::imageops::crop_imm(&window.shot(), 200, 220, 300, 180).to_image();
    let first = eventually("the film shows", || {
        Some(film()).filter(|film| film.pixels().any(|pixel| pixel[1] > 200 && pixel[2] < 120))
    });
    eventually("it moves", || (film() != first).then_some(()));

    window.send("key space");
    let stays = || {
        let before = film();
        (0..4).all(|_| (std::thread::sleep(Duration::from_millis(150)), film()).1 == before).then_some(())
    };
    eventually("it stops", stays);
    window.send("key Home Right period period comma");
    let paused = desk.render("-m glass.toml film.mp4 --start 1.0167");
    window.shows(&paused);

    for size in ["3 3", "901 533"] {
        window.send(&format!("windowsize --sync ID {size}"));
        std::thread::sleep(Duration::from_millis(500));
    }
    window.shows(&paused);
    window.send("key s");
    eventually("it saves", || desk.path("film.Glass.png").exists().then_some(()));
    assert!(difference(&desk.picture("film.Glass.png"), &paused).1 <= 1);
    window.quit();
}

#[test]
fn one_to_one_is_the_png_at_any_scale_factor() {
    let desk = desk();
    desk.png("noise.png", [320, 200], noise);
    for (scale, backend) in [(1, "gpu"), (2, "cpu")] {
        let window = Window::open(&desk, scale, &format!("-m glass.toml noise.png --backend {backend}"));
        window.send("key 1");
        window.shows(&desk.render("-m glass.toml noise.png"));
        window.quit();
    }
}

#[test]
fn it_opens_without_a_vulkan_driver() {
    let desk = desk();
    desk.png("noise.png", [320, 200], noise);
    let window = Window::open_with(
        &desk,
        "VK_ICD_FILENAMES=/nowhere VK_DRIVER_FILES=/nowhere",
        "-m glass.toml noise.png --zoom 1",
    );
    window.shows(&desk.render("-m glass.toml noise.png"));
    window.quit();
}
