//! The `bench` command: measures the throughput of each stage of the emulator on each back end.

use crate::emulator::engine::Kernel;
use crate::emulator::frame::{Frame, FramePlanes, ToRgbMatrix};
use crate::emulator::picture::Picture;
use crate::emulator::settings::{Backend, Encoding, Settings, View};
use crate::emulator::{ComputeDevice, Emulator};
use crate::panel::Panel;
use crate::physics::color;
use crate::support::error::Result;
use crate::support::geometry::Size;
use crate::support::named::Named;
use crate::support::table::{format_columns, row};
use rayon::prelude::*;
use std::collections::BTreeMap;
use std::time::{Duration, Instant};

/// The names of what can be timed. The first five are single kernels. `all` is the whole path of a video,
/// from a 4:2:0 frame to a Y'CbCr picture. `twentieth` is the same, but only a twentieth of the screen
/// changes.
pub const STAGES: [&str; 7] = ["quantize", "pack", "unpack", "cell", "view", "all", "twentieth"];
/// How many times each stage is timed. The median is reported.
const ROUNDS: usize = 15;

/// An emulator that plays a synthetic video, so that its stages can be timed.
pub struct Bench {
    emulator: Emulator,
    frames: Vec<Frame>,
    /// The same video, moving only in a small box on a still background.
    inset_frames: Vec<Frame>,
    /// Whether `inset_frames` was played last.
    was_inset: bool,
    picture: Picture,
}

/// Frame number `index` of a synthetic video. It has drifting smooth shapes with noise, so that the pixels
/// vary as they do in real footage. Only a central box that covers `share` of the screen moves.
fn video_frame(size: Size, index: usize, share: f32) -> Frame {
    let mut planes = FramePlanes {
        data: Vec::new(),
        size,
        subsampled: true,
        to_rgb: ToRgbMatrix::ycbcr(color::BT709_LUMA, false),
        background: [0; 3],
    };
    for (plane, amplitude) in [95.0, 30.0, 30.0].into_iter().enumerate() {
        let Size { width, height } = planes.plane_size(plane);
        planes.data.extend((0..width * height).map(|i| {
            let is_inside =
                |at: usize, side: usize| (at as f32 / side as f32 - 0.5).abs() <= share.sqrt() / 2.0;
            let index = if is_inside(i % width, width) && is_inside(i / width, height) { index } else { 0 };
            let x = (i % width + 9 * index) as f32;
            let y = (i / width + 40 * plane) as f32;
            // Knuth's multiplicative hash gives noise from 0 to 7.
            let noise = ((i + index).wrapping_mul(2_654_435_761) >> 13 & 7) as f32;
            (122.0 + amplitude * (x / 47.0).sin() * (y / 71.0).cos() + noise) as u8
        }));
    }
    planes.into()
}

impl Bench {
    /// Makes the emulator and shows its first frame.
    pub fn new(panel: &Panel, backend: Backend) -> Result<Self> {
        Self::on_device(panel, &ComputeDevice::find(backend)?)
    }

    fn on_device(panel: &Panel, device: &ComputeDevice) -> Result<Self> {
        let mut emulator = Emulator::on_device(panel, &Settings::default(), device)?;
        let [frames, inset_frames]: [Vec<_>; 2] = [1.0, 0.05]
            .map(|share| (0..4).map(|index| video_frame(panel.pixel_size(), index, share)).collect());
        for frame in &frames {
            emulator.show(frame)?;
        }
        Ok(Self { emulator, frames, inset_frames, was_inset: false, picture: Picture::default() })
    }

    /// Does the work of one step of dragging the viewing angle in the viewer: updates the tables and renders
    /// again.
    pub fn drag(&mut self, distance_mm: Option<f64>) -> Result<()> {
        let angle_deg = [(self.emulator.settings().angle_deg[0] + 1.0) % 40.0, 10.0];
        self.emulator.update_settings(&Settings { angle_deg, distance_mm, ..Settings::default() })?;
        self.emulator.look_into(&View::default(), &mut self.picture)
    }

    /// Runs one of [`STAGES`] over one frame.
    pub fn time(&mut self, stage: &str) -> Result<Duration> {
        if let Some(kernel) = Kernel::from_name(stage) {
            return self.emulator.time_kernel(kernel);
        }
        let inset = stage == "twentieth";
        let switches_to_inset = inset && !self.was_inset;
        self.was_inset = inset;
        if switches_to_inset {
            // Let the background settle first, as it has in a real user interface.
            self.emulator.restart_at(0);
            self.play(inset)?;
        }
        let start = Instant::now();
        self.play(inset)?;
        Ok(start.elapsed())
    }

    fn play(&mut self, inset: bool) -> Result<()> {
        let frames = if inset { &mut self.inset_frames } else { &mut self.frames };
        frames.rotate_left(1);
        self.emulator.show(&frames[0])?;
        self.emulator.look_into(&View { encoding: Encoding::YCbCr, ..View::default() }, &mut self.picture)
    }
}

/// The throughput of one stage on one back end.
#[derive(serde::Serialize)]
pub struct BenchRow {
    stage: &'static str,
    backend: Backend,
    mpixels_per_s: f64,
}

/// The results of the `bench` command. The field names are its JSON keys.
#[derive(serde::Serialize)]
pub struct BenchReport {
    rows: Vec<BenchRow>,
    /// The GPU's name, if one was timed.
    adapter: Option<String>,
    /// The speed of a plain memory copy of one frame's words, on as many threads as the stages use.
    copy_mpixels_per_s: f64,
    /// The speed of the CPU's unpack stage relative to that copy. The two are timed alternately, and this is
    /// the median ratio.
    unpack_over_copy: Option<f64>,
    /// For each back end, the time of `twentieth` relative to that of `all`, measured in the same way.
    twentieth_over_all: BTreeMap<&'static str, f64>,
}

fn median(mut values: Vec<f64>) -> f64 {
    values.sort_by(f64::total_cmp);
    values[values.len() / 2]
}

/// Times every stage on each of `devices`.
pub fn run(panel: &Panel, devices: &[ComputeDevice]) -> Result<BenchReport> {
    let pixels = panel.pixel_size().area();
    let words = vec![1u32; pixels];
    let mut copied = vec![0u32; pixels];
    let mut copy = || {
        let start = Instant::now();
        let chunk = pixels.div_ceil(rayon::current_num_threads());
        copied
            .par_chunks_mut(chunk)
            .zip(words.par_chunks(chunk))
            .for_each(|(to, from)| to.copy_from_slice(from));
        std::hint::black_box(&copied);
        start.elapsed().as_secs_f64()
    };
    let rate = |seconds: f64| pixels as f64 / 1e6 / seconds;
    let copy_mpixels_per_s = rate(median((0..ROUNDS).map(|_| copy()).collect()));
    let mut report = BenchReport {
        rows: Vec::new(),
        adapter: None,
        copy_mpixels_per_s,
        unpack_over_copy: None,
        twentieth_over_all: BTreeMap::new(),
    };
    for device in devices {
        let mut bench = Bench::on_device(panel, device)?;
        let backend = if matches!(device, ComputeDevice::Cpu) { Backend::Cpu } else { Backend::Gpu };
        let mut seconds = |stage: &str| bench.time(stage).map(|time| time.as_secs_f64());
        for stage in STAGES {
            // The first run is not counted, because it compiles shaders and allocates memory.
            let times = (0..=ROUNDS).map(|_| seconds(stage)).collect::<Result<Vec<_>>>()?;
            report.rows.push(BenchRow { stage, backend, mpixels_per_s: rate(median(times[1..].to_vec())) });
        }
        let ratios = (0..ROUNDS).map(|_| Ok(seconds("all")?.recip() * seconds("twentieth")?));
        report.twentieth_over_all.insert(backend.name(), median(ratios.collect::<Result<_>>()?));
        if let ComputeDevice::Gpu(gpu, _) = device {
            report.adapter = Some(gpu.device.adapter_info().name);
        } else {
            let ratios = (0..10 * ROUNDS).map(|_| Ok(copy() / seconds(Kernel::Unpack.name())?));
            report.unpack_over_copy = Some(median(ratios.collect::<Result<_>>()?));
        }
    }
    Ok(report)
}

impl BenchReport {
    pub fn text(&self) -> String {
        let mut rows = vec![row([&"stage", &"back end", &"Mpixels/s"])];
        for result in &self.rows {
            rows.push(row([&result.stage, &result.backend, &format!("{:9.0}", result.mpixels_per_s)]));
        }
        let mut text = format_columns(&rows);
        if let Some(ratio) = self.unpack_over_copy {
            text += &format!("\nCPU unpack runs at {ratio:.2}x the speed of a memory copy.\n");
        }
        for (backend, ratio) in &self.twentieth_over_all {
            text += &format!(
                "Changing a twentieth of the screen takes {ratio:.2}x the time of changing all of it ({backend}).\n"
            );
        }
        if let Some(adapter) = &self.adapter {
            text += &format!("GPU: {adapter}\n");
        }
        text
    }
}
