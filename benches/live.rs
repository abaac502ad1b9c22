//! A live input against TigerVNC's server: the delay from a change to the picture, and memory over time.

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

type Result<T> = std::result::Result<T, Box<dyn std::error::Error>>;

fn fill(server: &Xvnc, gray: u8) -> Result<()> {
    server.x.change_gc(server.pen, &ChangeGCAux::new().foreground(u32::from(gray) * 0x01_0101))?;
    Ok(server
        .x
        .poly_fill_rectangle(server.root, server.pen, &[Rectangle { x: 0, y: 0, width: 800, height: 480 }])?
        .check()?)
}

/// Hears when each picture's level arrives.
fn watch(mut next_level: impl FnMut() -> io::Result<u8> + Send + 'static) -> Receiver<(u8, Instant)> {
    let (sender, levels) = mpsc::channel();
    std::thread::spawn(
        move || while next_level().is_ok_and(|level| sender.send((level, Instant::now())).is_ok()) {},
    );
    levels
}

/// The least that a client can do: it asks for one pixel, unencoded.
fn minimal_vnc_client(port: u16) -> Result<Receiver<(u8, Instant)>> {
    let mut stream = TcpStream::connect(("127.0.0.1", port))?;
    stream.set_nodelay(true)?;
    let mut init = [0; 24];
    for (length, answer) in [(12, &b"RFB 003.003\n"[..]), (4, &[1]), (24, &[])] {
        stream.read_exact(&mut init[..length]).and_then(|()| stream.write_all(answer))?;
    }
    stream.read_exact(&mut vec![0; init[23].into()])?;
    Ok(watch(move || {
        let mut update = [0; 20];
        stream.write_all(&[3, 1, 0, 0, 0, 0, 0, 1, 0, 1]).and_then(|()| stream.read_exact(&mut update))?;
        Ok(update[17])
    }))
}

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
        let (mut video, mut header) =
            (BufReader::new(process.stdout.take().ok_or("no output")?), String::new());
        video.read_line(&mut header)?;
        let frame = vec![0; 6 + size[0] * size[1] * if header.contains("C444") { 6 } else { 3 } / 2];
        Ok(Self { process, video, frame })
    }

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
        let _ = (self.process.kill(), self.process.wait());
    }
}

fn measure_delay() -> Result<()> {
    let server = Xvnc::start([800, 480], "");
    let mut recorder = Recorder::start(&server, [800, 480], REFRESH_HZ)?;
    let watchers = [minimal_vnc_client(server.port)?, watch(move || recorder.next_level())];
    let (mut delays, mut levels) = ([Vec::new(), Vec::new()], [0; 2]);
    for round in 0..ROUNDS {
        // Long enough for the cell to settle, and out of step with the refresh.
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
    delays.iter_mut().for_each(|delays| delays.sort_by(f64::total_cmp));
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
    let (mut recorder, mut minute) = (Recorder::start(&server, [160, 96], 1000.0)?, 0.0);
    for frame in 1..=3600 * REFRESH_HZ as u32 {
        recorder.next_level()?;
        fill(&server, frame as u8)?;
        minute = if frame == 60 * REFRESH_HZ as u32 { recorder.peak_megabytes()? } else { minute };
    }
    let hour = recorder.peak_megabytes()?;
    println!(
        "Peak memory: {minute:.1} MB after a minute's frames, {hour:.1} MB after an hour's, ratio {:.2}",
        hour / minute
    );
    Ok(())
}

fn main() -> Result<()> {
    measure_delay().and_then(|()| measure_memory())
}
