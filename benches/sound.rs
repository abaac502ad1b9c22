//! Measures the time between a flash in the window and its beep, after seeks and after playing for a long time.
//!
//! The window is on an Xvfb screen, and the sound goes to a private PulseAudio server. Environment variables:
//!
//! - `PANELEMU_BENCH_SECONDS`: for how long the video plays after the last seek. The default is 300.
//! - `PANELEMU_TEST_BINARY`: the program to measure. The default is the one that cargo has built.

#[path = "../tests/product/pulse_server.rs"]
mod pulse_server;

use pulse_server::{BLOCKS_PER_SECOND, PulseServer, pulse_variables};
use std::io::{BufRead, BufReader};
use std::path::Path;
use std::process::{Child, Command, Stdio};
use std::sync::mpsc::{self, Receiver};
use std::time::{Duration, Instant};
use x11rb::connection::Connection;
use x11rb::protocol::xproto::{ConnectionExt, ImageFormat};
use x11rb::rust_connection::RustConnection;

const TARGET_MS: f64 = 60.0;
/// The time from one flash to the next. A seek is no multiple of it, so sound that ignored the seek would be far off.
const PERIOD_SECONDS: f64 = 1.52;
const FLASH_SECONDS: f64 = 0.4;
/// The keys that seek forward and back by ten seconds and by one.
const SEEK_KEYS: [&str; 6] = ["Up", "Up", "Down", "Left", "Up", "Right"];
const FLASHES_PER_SEEK: usize = 3;
/// The number of flashes that are measured at the end.
const FINAL_FLASHES: usize = 15;
/// The clip is this much longer than the long run, to leave room for the seeks.
const EXTRA_SECONDS: f64 = 150.0;
const POLL_INTERVAL: Duration = Duration::from_millis(3);
const TIMEOUT: Duration = Duration::from_secs(60);

/// A result with any kind of error.
type Result<T> = std::result::Result<T, Box<dyn std::error::Error>>;

/// A child process that is killed when this is dropped.
struct ChildGuard(Child);

impl Drop for ChildGuard {
    fn drop(&mut self) {
        let _ = self.0.kill();
        let _ = self.0.wait();
    }
}

/// Makes an H.264 and AAC clip that is white and beeps for the first part of each period.
fn make_clip(path: &Path, seconds: f64) -> Result<()> {
    // The small addition keeps a rounding error from delaying a flash by a frame.
    let phase = format!("mod(t+0.001,{PERIOD_SECONDS})");
    let picture =
        format!("color=black:s=160x96:r=25,drawbox=c=white:t=fill:enable='lt({phase},{FLASH_SECONDS})'");
    let sound =
        format!("sine=1000:r=48000:samples_per_frame=480,volume=0:enable='gte({phase},{FLASH_SECONDS})'");
    let status = Command::new("ffmpeg")
        .args(["-nostdin", "-v", "error", "-f", "lavfi", "-i", &picture, "-f", "lavfi", "-i", &sound])
        .args(["-t", &seconds.to_string(), "-pix_fmt", "yuv420p", "-preset", "ultrafast"])
        .arg(path)
        .status()?;
    if status.success() { Ok(()) } else { Err("ffmpeg could not make the clip".into()) }
}

/// Runs xdotool, and returns what it prints.
fn xdotool(display: &str, arguments: &str) -> Result<String> {
    let output = Command::new("xdotool").env("DISPLAY", display).args(arguments.split(' ')).output()?;
    Ok(String::from_utf8(output.stdout)?)
}

/// Watches the pixel at the centre of `window` on a new thread, and sends the time at which each flash begins.
fn watch_for_flashes(display: &str, window: u32) -> Result<Receiver<Instant>> {
    let (connection, _) = RustConnection::connect(Some(display))?;
    let root = connection.setup().roots[0].root;
    let area = connection.get_geometry(window)?.reply()?;
    let (x, y) = (area.x + area.width as i16 / 2, area.y + area.height as i16 / 2);
    let is_lit = move || {
        let image =
            connection.get_image(ImageFormat::Z_PIXMAP, root, x, y, 1, 1, u32::MAX).ok()?.reply().ok()?;
        Some(image.data[1] > 100)
    };
    let (sender, flashes) = mpsc::channel();
    std::thread::spawn(move || {
        let mut was_lit = true;
        while let Some(is_lit) = is_lit() {
            if is_lit && !was_lit && sender.send(Instant::now()).is_err() {
                break;
            }
            was_lit = is_lit;
            std::thread::sleep(POLL_INTERVAL);
        }
    });
    Ok(flashes)
}

/// For each of the next `count` flashes, by how many milliseconds the nearest beep comes later.
fn measure_offsets(flashes: &Receiver<Instant>, server: &PulseServer, count: usize) -> Result<Vec<f64>> {
    let started_at = Instant::now();
    flashes.try_iter().for_each(drop);
    let flash_times =
        (0..count).map(|_| flashes.recv_timeout(TIMEOUT)).collect::<std::result::Result<Vec<_>, _>>()?;
    std::thread::sleep(Duration::from_secs_f64(PERIOD_SECONDS / 2.0));

    let milliseconds = |time: Instant| match time.checked_duration_since(started_at) {
        Some(later) => later.as_secs_f64() * 1000.0,
        None => -(started_at - time).as_secs_f64() * 1000.0,
    };
    let mut beeps = Vec::new();
    let mut quiet_blocks = 0;
    for block in server.recording.try_iter() {
        let is_loud = block.peaks[0] > 1000;
        // A short gap in a beep does not start a new one.
        if is_loud && quiet_blocks > BLOCKS_PER_SECOND / 10 {
            beeps.push(milliseconds(block.arrived_at));
        }
        quiet_blocks = if is_loud { 0 } else { quiet_blocks + 1 };
    }
    let offset_of = |flash: Instant| {
        let offsets = beeps.iter().map(|beep| beep - milliseconds(flash));
        Ok(offsets.min_by(|a, b| a.abs().total_cmp(&b.abs())).ok_or("no beep was heard")?)
    };
    flash_times.into_iter().map(offset_of).collect()
}

/// Prints the offsets, and returns whether all of them meet the target.
fn report(when: &str, mut offsets: Vec<f64>) -> bool {
    offsets.sort_by(f64::total_cmp);
    let count = offsets.len();
    let within = offsets.iter().filter(|offset| offset.abs() <= TARGET_MS).count();
    println!(
        "Beep minus flash {when}: median {:+.0} ms, from {:+.0} to {:+.0}; {within} of {count} within {TARGET_MS} ms",
        offsets[count / 2],
        offsets[0],
        offsets[count - 1]
    );
    within == count
}

fn main() -> Result<()> {
    let seconds: f64 = std::env::var("PANELEMU_BENCH_SECONDS").map_or(Ok(300.0), |text| text.parse())?;
    let binary = std::env::var_os("PANELEMU_TEST_BINARY").unwrap_or(env!("CARGO_BIN_EXE_panelemu").into());
    let folder = tempfile::tempdir()?;
    let clip = folder.path().join("clip.mp4");
    make_clip(&clip, seconds + EXTRA_SECONDS)?;

    let server = PulseServer::start(folder.path());
    let mut xvfb = Command::new("Xvfb");
    xvfb.args("-displayfd 1 -noreset -screen 0 1920x1080x24".split(' '));
    let mut xvfb = ChildGuard(xvfb.stdout(Stdio::piped()).stderr(Stdio::null()).spawn()?);
    let mut number = String::new();
    BufReader::new(xvfb.0.stdout.take().ok_or("no output")?).read_line(&mut number)?;
    let display = format!(":{}", number.trim());

    let mut program = Command::new(binary);
    program.args(["-m", "ESP32-8048S070"]).arg(&clip).envs(pulse_variables(folder.path()));
    let _program = ChildGuard(program.env("DISPLAY", &display).env_remove("WAYLAND_DISPLAY").spawn()?);
    let started_at = Instant::now();
    let window: u32 = loop {
        match xdotool(&display, "search --onlyvisible --name clip.mp4")?.lines().next() {
            Some(id) => break id.parse()?,
            None if started_at.elapsed() > TIMEOUT => return Err("no window opened".into()),
            None => std::thread::sleep(Duration::from_millis(100)),
        }
    };
    // Without a GPU, a large window is drawn so seldom that the flashes themselves come at uneven times.
    xdotool(&display, &format!("windowsize --sync {window} 480 360 windowfocus --sync {window} key c"))?;
    let flashes = watch_for_flashes(&display, window)?;
    // The first flashes only show that the program has started.
    measure_offsets(&flashes, &server, FLASHES_PER_SEEK)?;

    let mut after_seeks = Vec::new();
    for key in SEEK_KEYS {
        xdotool(&display, &format!("windowfocus --sync {window} key {key}"))?;
        // A seek may land inside a flash, whose beginning is then neither seen nor heard.
        std::thread::sleep(Duration::from_secs_f64(FLASH_SECONDS));
        after_seeks.extend(measure_offsets(&flashes, &server, FLASHES_PER_SEEK)?);
    }
    let is_in_step_after_seeks = report("after a seek", after_seeks);

    std::thread::sleep(Duration::from_secs_f64(seconds));
    let at_end = measure_offsets(&flashes, &server, FINAL_FLASHES)?;
    let is_in_step_at_end = report(&format!("after {seconds} s"), at_end);
    if is_in_step_after_seeks && is_in_step_at_end { Ok(()) } else { Err("the target is missed".into()) }
}
