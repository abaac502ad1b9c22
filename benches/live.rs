//! Benchmarks a live input with TigerVNC's server: the delay from a change on its screen to the output
//! picture, and the growth of memory over time.

#[expect(dead_code, reason = "the tests use the rest")]
#[path = "../tests/product/xvnc.rs"]
mod xvnc;

use std::io::{self, BufRead, BufReader, Read, Write};
use std::net::TcpStream;
use std::process::{Child, ChildStdout, Command, Stdio};
use std::sync::mpsc::{self, Receiver};
use std::time::{Duration, Instant};
use x11rb::protocol::xproto::{ChangeGCAux, ConnectionExt, Rectangle};
use xvnc::Xvnc;

const REFRESH_HZ: f64 = 60.0;
const ROUNDS: usize = 41;

/// A result with any kind of error.
type Result<T> = std::result::Result<T, Box<dyn std::error::Error>>;

/// Fills the server's screen with one grey level.
fn fill(server: &Xvnc, gray: u8) -> Result<()> {
    server.x.change_gc(server.pen, &ChangeGCAux::new().foreground(u32::from(gray) * 0x01_0101))?;
    Ok(server
        .x
        .poly_fill_rectangle(server.root, server.pen, &[Rectangle { x: 0, y: 0, width: 800, height: 480 }])?
        .check()?)
}

/// Calls `next_level` again and again on a new thread, and sends each grey level with the time of its arrival.
fn watch(mut next_level: impl FnMut() -> io::Result<u8> + Send + 'static) -> Receiver<(u8, Instant)> {
    let (sender, levels) = mpsc::channel();
    std::thread::spawn(move || {
        while let Ok(level) = next_level() {
            if sender.send((level, Instant::now())).is_err() {
                break;
            }
        }
    });
    levels
}

/// A VNC client that only asks for one raw pixel. Its delay is that of the server itself.
fn minimal_vnc_client(port: u16) -> Result<Receiver<(u8, Instant)>> {
    let mut stream = TcpStream::connect(("127.0.0.1", port))?;
    stream.set_nodelay(true)?;
    let mut init = [0; 24];
    // The RFB 3.3 handshake: the version, the security type, and the description of the screen.
    for (length, answer) in [(12, &b"RFB 003.003\n"[..]), (4, &[1]), (24, &[])] {
        stream.read_exact(&mut init[..length]).and_then(|()| stream.write_all(answer))?;
    }
    // Skip the name of the desktop.
    stream.read_exact(&mut vec![0; init[23].into()])?;
    Ok(watch(move || {
        let mut update = [0; 20];
        // An incremental FramebufferUpdateRequest for the top left pixel.
        stream.write_all(&[3, 1, 0, 0, 0, 0, 0, 1, 0, 1]).and_then(|()| stream.read_exact(&mut update))?;
        Ok(update[17])
    }))
}

/// A running panelemu that records the VNC server and writes Y4M to a pipe.
struct Recorder {
    process: Child,
    video: BufReader<ChildStdout>,
    frame: Vec<u8>,
}

impl Recorder {
    fn start(server: &Xvnc, size: [usize; 2], refresh_hz: f64) -> Result<Self> {
        let mut panel = tempfile::NamedTempFile::new()?;
        write!(panel, "resolution = {size:?}\nrefresh_hz = {refresh_hz}")?;
        let mut command = Command::new(env!("CARGO_BIN_EXE_panelemu"));
        command.arg("-m").arg(panel.path()).args([&server.address(), "--backend", "cpu", "-o", "-"]);
        let mut process = command.stdout(Stdio::piped()).spawn()?;
        let mut video = BufReader::new(process.stdout.take().ok_or("no output")?);
        let mut header = String::new();
        video.read_line(&mut header)?;
        let frame = vec![0; 6 + size[0] * size[1] * if header.contains("C444") { 6 } else { 3 } / 2];
        Ok(Self { process, video, frame })
    }

    /// Reads the next frame, and returns the luma of its first pixel, which follows the 6 bytes of `FRAME\n`.
    fn next_level(&mut self) -> io::Result<u8> {
        self.video.read_exact(&mut self.frame).map(|()| self.frame[6])
    }

    fn peak_megabytes(&self) -> Result<f64> {
        let status = std::fs::read_to_string(format!("/proc/{}/status", self.process.id()))?;
        let line = status.lines().find_map(|line| line.strip_prefix("VmHWM:")).ok_or("no peak")?;
        Ok(line.trim_end_matches("kB").trim().parse::<f64>()? / 1024.0)
    }
}

impl Drop for Recorder {
    fn drop(&mut self) {
        let _ = self.process.kill();
        let _ = self.process.wait();
    }
}

fn measure_delay() -> Result<()> {
    let server = Xvnc::start([800, 480], "");
    let mut recorder = Recorder::start(&server, [800, 480], REFRESH_HZ)?;
    let watchers = [minimal_vnc_client(server.port)?, watch(move || recorder.next_level())];
    let mut delays = [Vec::new(), Vec::new()];
    let mut levels = [0; 2];
    for round in 0..ROUNDS {
        // Wait for the panel to settle. The time varies, so that changes fall on all phases of a refresh.
        std::thread::sleep(Duration::from_millis(400 + 7 * round as u64 % 17));
        for (watcher, level) in watchers.iter().zip(&mut levels) {
            *level = watcher.try_iter().last().map_or(*level, |(level, _)| level);
        }
        let start = Instant::now();
        fill(&server, if round % 2 == 0 { 255 } else { 0 })?;
        for ((watcher, level), delays) in watchers.iter().zip(&mut levels).zip(&mut delays) {
            let (changed, when) =
                watcher.iter().find(|(now, _)| now.abs_diff(*level) > 2).ok_or("no change came")?;
            *level = changed;
            delays.push((when - start).as_secs_f64() * REFRESH_HZ);
        }
    }
    for delays in &mut delays {
        delays.sort_by(f64::total_cmp);
    }
    for (name, at) in [("median", ROUNDS / 2), ("ninth decile", ROUNDS * 9 / 10)] {
        let [own, ours] = [0, 1].map(|index| delays[index][at]);
        println!(
            "Delay in refreshes, {name}: the server's own {own:.2}, to the picture {ours:.2}, over it {:.2}",
            ours - own
        );
    }
    Ok(())
}

/// A small panel at a high refresh gets through an hour's frames in minutes, while the screen keeps changing.
fn measure_memory() -> Result<()> {
    let server = Xvnc::start([160, 96], "-FrameRate 1000");
    let mut recorder = Recorder::start(&server, [160, 96], 1000.0)?;
    let mut minute = 0.0;
    for frame in 1..=3600 * REFRESH_HZ as u32 {
        recorder.next_level()?;
        fill(&server, frame as u8)?;
        if frame == 60 * REFRESH_HZ as u32 {
            minute = recorder.peak_megabytes()?;
        }
    }
    let hour = recorder.peak_megabytes()?;
    println!(
        "Peak memory: {minute:.1} MB after a minute's frames, {hour:.1} MB after an hour's, ratio {:.2}",
        hour / minute
    );
    Ok(())
}

fn main() -> Result<()> {
    measure_delay()?;
    measure_memory()
}
