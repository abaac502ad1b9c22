use image::RgbImage;
use panelemu::{Backend, Emulator, Encoding, Frame, Panel, Picture, Settings, View};
use std::path::PathBuf;
use std::process::{Child, Command, Output};
use std::time::{Duration, Instant};

pub const BACKENDS: [Backend; 2] = [Backend::Cpu, Backend::Gpu];
pub const BACKEND_NAMES: [&str; 2] = ["cpu", "gpu"];
pub const VA: &str = "B101EW05";
pub const TN: [&str; 4] = ["B116XW03 V2", "B140XW02 V2", "B140XW03 V0", "B140XW03 V1"];
pub const ALL: [&str; 5] = [VA, TN[0], TN[1], TN[2], TN[3]];
/// The lines of a panel file that state sRGB's primaries.
pub const SRGB_PRIMARIES: &str = "red = [0.64, 0.33]\ngreen = [0.30, 0.60]\nblue = [0.15, 0.06]";

/// A scratch folder to run commands in.
pub struct Workspace(tempfile::TempDir);

impl Workspace {
    /// It holds `small.toml`: a B101EW05 of 64x48 pixels.
    pub fn new() -> Self {
        let workspace = Self(tempfile::tempdir().unwrap());
        workspace.panel("small.toml", VA, [64, 48], "");
        workspace
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, bytes: impl AsRef<[u8]>) {
        std::fs::write(self.path(name), bytes).unwrap();
    }

    pub fn read(&self, name: &str) -> Vec<u8> {
        std::fs::read(self.path(name)).unwrap()
    }

    pub fn files(&self) -> Vec<String> {
        let mut names: Vec<_> = std::fs::read_dir(self.0.path())
            .unwrap()
            .map(|entry| entry.unwrap().file_name().into_string().unwrap())
            .collect();
        names.sort();
        names
    }

    /// Writes and loads a panel file for a built-in panel at another resolution.
    pub fn panel(&self, name: &str, base: &str, size: [usize; 2], more: &str) -> Panel {
        self.write(name, format!("base = \"{base}\"\nresolution = {size:?}\n{more}"));
        Panel::load(self.path(name)).unwrap()
    }

    pub fn png(
        &self,
        name: &str,
        [width, height]: [u32; 2],
        pixel: impl Fn(u32, u32) -> [u8; 3],
    ) -> RgbImage {
        let picture = RgbImage::from_fn(width, height, |x, y| pixel(x, y).into());
        picture.save_with_format(self.path(name), image::ImageFormat::Png).unwrap();
        picture
    }

    pub fn picture(&self, name: &str) -> RgbImage {
        image::open(self.path(name)).unwrap().into_rgb8()
    }

    /// A shell line, with the binary on the path and no display.
    pub fn command(&self, line: &str) -> Command {
        // PANELEMU_TEST_BINARY lets the tests try another build, such as the release binary.
        let binary = std::env::var_os("PANELEMU_TEST_BINARY")
            .map_or(env!("CARGO_BIN_EXE_panelemu").into(), PathBuf::from);
        let path = format!("{}:{}", binary.parent().unwrap().display(), std::env::var("PATH").unwrap());
        let mut command = Command::new("bash");
        command
            .args(["-o", "pipefail", "-c", line])
            .current_dir(self.0.path())
            .env("PATH", path)
            .env("TMPDIR", self.0.path());
        command.env_remove("DISPLAY").env_remove("WAYLAND_DISPLAY");
        command
    }

    pub fn try_sh(&self, line: &str) -> Output {
        self.command(line).output().unwrap()
    }

    #[track_caller]
    fn succeeded(&self, line: &str) -> Output {
        let output = self.try_sh(line);
        assert!(
            output.status.success(),
            "{line}: {}: {}{}",
            output.status,
            text(&output.stderr),
            text(&output.stdout[..output.stdout.len().min(3000)])
        );
        output
    }

    /// Gives the standard output of a line that must succeed.
    #[track_caller]
    pub fn sh(&self, line: &str) -> Vec<u8> {
        self.succeeded(line).stdout
    }

    /// Gives the notes of a line that must succeed.
    #[track_caller]
    pub fn notes(&self, line: &str) -> String {
        text(&self.succeeded(line).stderr)
    }

    #[track_caller]
    pub fn ffmpeg(&self, arguments: &str) -> Vec<u8> {
        self.sh(&format!("ffmpeg -nostdin -v error -y {arguments}"))
    }

    #[track_caller]
    pub fn render(&self, arguments: &str) -> RgbImage {
        self.sh(&format!("panelemu {arguments} -o rendered.png"));
        self.picture("rendered.png")
    }

    /// What the small panel's framebuffer holds.
    #[track_caller]
    pub fn source(&self, arguments: &str) -> RgbImage {
        self.render(&format!("-m small.toml --stage source {arguments}"))
    }

    /// Every frame of a video, as RGB bytes.
    #[track_caller]
    pub fn frames(&self, name: &str, [width, height]: [usize; 2]) -> Vec<Vec<u8>> {
        let bytes = self.ffmpeg(&format!("-i {name} -fps_mode passthrough -f rawvideo -pix_fmt rgb24 -"));
        bytes.chunks(3 * width * height).map(<[u8]>::to_vec).collect()
    }

    #[track_caller]
    pub fn json(&self, arguments: &str) -> (serde_json::Value, i32) {
        let output = self.try_sh(&format!("panelemu {arguments} --json"));
        (
            serde_json::from_slice(&output.stdout)
                .unwrap_or_else(|_| panic!("{arguments}: {}", text(&output.stderr))),
            output.status.code().unwrap(),
        )
    }

    /// What `info` makes of a file with this content, and a name that tells nothing.
    #[track_caller]
    pub fn info(&self, content: impl AsRef<[u8]>) -> serde_json::Value {
        self.write("model", content);
        self.json("info -m model").0
    }

    /// The line must end with status 1 or 2 and, besides notes, one line that holds all of `words`.
    #[track_caller]
    pub fn refused(&self, line: &str, words: &[&str]) {
        let output = self.try_sh(line);
        let said = text(&output.stderr);
        let errors: Vec<_> = said.lines().filter(|line| !line.starts_with("note: ")).collect();
        assert!(matches!(output.status.code(), Some(1 | 2)), "{line}: {}: {said}", output.status);
        assert!(
            errors.len() == 1 && words.iter().all(|word| errors[0].contains(word)),
            "{line}: wanted {words:?} in: {said}"
        );
    }
}

pub fn text(bytes: &[u8]) -> String {
    String::from_utf8_lossy(bytes).into_owned()
}

/// The mean and the largest difference.
#[track_caller]
pub fn difference(a: &[u8], b: &[u8]) -> (f64, u8) {
    assert_eq!(a.len(), b.len());
    let differences = || a.iter().zip(b).map(|(a, b)| a.abs_diff(*b));
    (differences().map(f64::from).sum::<f64>() / a.len() as f64, differences().max().unwrap())
}

#[track_caller]
pub fn assert_near(measured: f64, expected: f64, tolerance: f64) {
    assert!((measured - expected).abs() <= tolerance, "{measured} is not within {tolerance} of {expected}");
}

/// Waits for something that takes another process a moment. The limit only turns a hang into a failure.
#[track_caller]
pub fn wait_until<T>(what: &str, mut attempt: impl FnMut() -> Option<T>) -> T {
    let start = Instant::now();
    while start.elapsed() < Duration::from_secs(90) {
        if let Some(result) = attempt() {
            return result;
        }
        std::thread::sleep(Duration::from_millis(50));
    }
    panic!("gave up waiting until {what}");
}

/// Colours without any order, the same each time.
pub fn noise(x: u32, y: u32) -> [u8; 3] {
    let mixed = (u64::from(x) << 32 | u64::from(y)).wrapping_add(1).wrapping_mul(0x9e37_79b9_7f4a_7c15);
    let [.., red, green, blue] = (mixed ^ mixed >> 29).wrapping_mul(0xbf58_476d_1ce4_e5b9).to_le_bytes();
    [red, green, blue]
}

/// A 6-bit code as the 8-bit value that stands for it.
pub fn widen(code: u8) -> u8 {
    code << 2 | code >> 4
}

pub fn settings(change: impl FnOnce(&mut Settings)) -> Settings {
    let mut settings = Settings::default();
    settings.dither = panelemu::Dither::None;
    change(&mut settings);
    settings
}

pub fn linear(change: impl FnOnce(&mut View)) -> View {
    let mut view = View::default();
    view.encoding = Encoding::Linear;
    change(&mut view);
    view
}

pub fn frame([width, height]: [usize; 2], pixel: impl Fn(usize, usize) -> [u8; 3]) -> Frame {
    let bytes: Vec<u8> = (0..width * height).flat_map(|i| pixel(i % width, i / width)).collect();
    Frame::from_rgb([width, height], &bytes).unwrap()
}

/// The settled light of a pattern.
pub fn light(
    panel: &Panel,
    settings: &Settings,
    backend: Backend,
    pixel: impl Fn(usize, usize) -> [u8; 3],
) -> Picture {
    let mut emulator = Emulator::new(panel, settings, backend).unwrap();
    emulator.hold(&frame(emulator.size(), pixel)).unwrap();
    emulator.look(&linear(|_| {})).unwrap()
}

/// By the matrix of IEC 61966-2-1.
pub fn xyz(rgb: [f32; 3]) -> [f64; 3] {
    [[0.4124, 0.3576, 0.1805], [0.2126, 0.7152, 0.0722], [0.0193, 0.1192, 0.9505]]
        .map(|row| (0..3).map(|i| row[i] * f64::from(rgb[i])).sum())
}

pub fn nits(picture: &Picture, x: usize, y: usize) -> f64 {
    xyz(picture.pixel(x, y))[1]
}

/// Samples from 10% to 90% of the way from the first to the last.
pub fn transition_samples(trace: &[f64]) -> f64 {
    let done: Vec<f64> =
        trace.iter().map(|value| (value - trace[0]) / (trace[trace.len() - 1] - trace[0])).collect();
    let crossing = |level: f64| {
        let after = done.iter().position(|&done| done >= level).unwrap();
        after as f64 - (done[after] - level) / (done[after] - done[after - 1])
    };
    crossing(0.9) - crossing(0.1)
}

/// Each key of `expected` must have its value among the panel's specifications.
#[track_caller]
pub fn assert_specifications(info: &serde_json::Value, expected: &serde_json::Value, what: &str) {
    for (key, value) in expected.as_object().unwrap() {
        let found = &info["figures"][key];
        let is_near =
            found.as_f64().zip(value.as_f64()).is_some_and(|(a, b)| (a - b).abs() <= 1e-4 * b.abs());
        assert!(found == value || is_near, "{key} is {found}, not {value}, in {what}");
    }
}

/// A child process that is killed when the test ends, however that ends.
pub struct ChildGuard(pub Child);

impl Drop for ChildGuard {
    fn drop(&mut self) {
        let _ = self.0.kill();
        let _ = self.0.wait();
    }
}
