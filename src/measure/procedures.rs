//! Runs each optical test, such as contrast or response time, on the emulator, as the notes under a
//! datasheet's table of optical specifications define it.

use crate::emulator::bake::light_field::test_points;
use crate::emulator::frame::Frame;
use crate::emulator::picture::Picture;
use crate::emulator::settings::Settings;
use crate::emulator::{ComputeDevice, Emulator};
use crate::measure::patch_meter::{self, PatchMeter, luminance};
use crate::panel::{Cover, Panel, Shape};
use crate::physics::cell::{MAX_MEASURED_ANGLE_DEG, RATED_CONTRAST, edge_time};
use crate::physics::color::{self, Primaries};
use crate::support::error::Result;
use crate::support::geometry::{Point, Rect, Size};
use crate::support::limits;

/// Grey level 32 of 63, as an 8-bit value.
const MID_GREY: u8 = 130;
/// How often the luminance is read in each refresh of a transition.
const SAMPLES_PER_REFRESH: usize = 256;
/// How much finer the samples are when a fast transition is measured again.
const TIME_ZOOM: f64 = 8.0;

/// A panel that is set up for optical tests. Each method runs one test on a new emulator.
pub struct OpticalBench {
    panel: Panel,
    settings: Settings,
    device: ComputeDevice,
}

/// The values that are measured head-on with still test patterns.
pub struct StillReadings {
    pub white_nits: f64,
    pub contrast: f64,
    /// The ratio of the brightest test point to the dimmest, for five points and for thirteen.
    pub uniformity: [f64; 2],
    pub crosstalk_percent: f64,
    pub primaries: Primaries,
    pub gamma: f64,
}

/// The luminance over time during a step from one grey to another.
pub struct MeasuredTransition {
    /// The time from 10% to 90% of the change.
    pub ms: f64,
    /// The time from the start of the step to 90% of the change.
    end_ms: f64,
    /// Pairs of the time in ms and the luminance.
    pub waveform: Vec<[f64; 2]>,
}

impl OpticalBench {
    pub fn new(panel: &Panel, settings: &Settings, device: &ComputeDevice) -> Self {
        let mut panel = panel.clone();
        // A pattern generator drives all of the panel's bits, even if the host's bus has fewer.
        panel.spec.bus = None;
        // The test points are defined for a rectangle, and some would lie outside a round panel.
        panel.spec.shape = Shape::Rect;
        // A datasheet's values are those of the bare panel.
        panel.spec.cover = Cover::None;
        Self { panel, settings: settings.clone(), device: device.clone() }
    }

    /// Shows white, black, grey and the primaries on the whole panel, and measures them head-on.
    pub fn still_patterns(&self) -> Result<StillReadings> {
        let mut emulator = Emulator::on_device(&self.panel, &self.settings, &self.device)?;
        let size = emulator.canvas_size();
        let mut show = |pattern: &dyn Fn(usize, usize) -> [u8; 3]| {
            emulator.hold(&Frame::from_fn(size, pattern))?;
            emulator.look(&patch_meter::linear_view())
        };
        // The meter sees 4x4 pixels. Its position is in shares of the screen's size, from the centre.
        let read = |picture: &Picture, position: [f64; 2]| {
            let seen = Size::new(size.width.min(4), size.height.min(4));
            let start = |axis: usize| {
                let side = size.along(axis);
                (((position[axis] + 0.5) * side as f64 - 1.5) as usize).min(side - seen.along(axis))
            };
            patch_meter::mean(picture, Rect::new(Point::new(start(0), start(1)), seen))
        };
        let center = [0.0; 2];
        let above_box = [0.0, -0.375];
        let white = show(&|_, _| [255; 3])?;
        let points = test_points(self.panel.size_mm()).map(|point| luminance(read(&white, point)));
        let ratio = |points: &[f64]| {
            let brightest = points.iter().copied().fold(0.0, f64::max);
            let dimmest = points.iter().copied().fold(f64::MAX, f64::min);
            brightest / dimmest
        };
        let black = luminance(read(&show(&|_, _| [0; 3])?, center));
        let grey = show(&|_, _| [MID_GREY; 3])?;
        // Crosstalk is the change that a black box makes to the grey above it.
        let in_box = |at: usize, side: usize| (side / 4..side / 4 + side / 2).contains(&at);
        let boxed =
            show(&|x, y| [if in_box(x, size.width) && in_box(y, size.height) { 0 } else { MID_GREY }; 3])?;
        let without_box = luminance(read(&grey, above_box));
        let with_box = luminance(read(&boxed, above_box));
        let mut xy = |color: [u8; 3]| -> Result<color::Xy> {
            Ok(color::luminance_and_xy(read(&show(&|_, _| color)?, center)).1)
        };
        let grey_level =
            if self.panel.spec.mapping.bits() == 6 { 32.0 / 63.0 } else { f64::from(MID_GREY) / 255.0 };
        Ok(StillReadings {
            white_nits: points[..5].iter().sum::<f64>() / 5.0,
            contrast: points[0] / black,
            uniformity: [ratio(&points[..5]), ratio(&points)],
            crosstalk_percent: 100.0 * (with_box - without_box).abs() / without_box,
            primaries: Primaries {
                red: xy([255, 0, 0])?,
                green: xy([0, 255, 0])?,
                blue: xy([0, 0, 255])?,
                white: xy([255; 3])?,
            },
            gamma: ((luminance(read(&grey, center)) - black) / (points[0] - black)).log(grey_level),
        })
    }

    /// A meter whose patches show `greys`. It can then read them from any direction.
    pub fn greys(&self, greys: &[u8]) -> Result<PatchMeter> {
        let mut meter = PatchMeter::new(&self.panel, &self.settings, greys.len(), &self.device)?;
        meter.read_settled(|patch| [greys[patch]; 3])?;
        Ok(meter)
    }

    /// The angles to the right, left, up and down at which the contrast first falls below 10. Where it never
    /// does, the result is the widest angle that can be measured.
    pub fn viewing_angles(&self) -> Result<Vec<f64>> {
        let mut meter = self.greys(&[0, 255])?;
        let mut limit = |axis: [f64; 2]| {
            // The meter moves outwards, and takes smaller steps each time that it has gone too far.
            let mut widest_passing = 0.0;
            let mut step = 4.0;
            while step > 0.005 && widest_passing < MAX_MEASURED_ANGLE_DEG {
                let tried = f64::min(widest_passing + step, MAX_MEASURED_ANGLE_DEG);
                match meter.seen_from(axis.map(|sign| sign * tried))?[..] {
                    [black, white] if white >= RATED_CONTRAST * black => widest_passing = tried,
                    _ => step /= 3.0,
                }
            }
            Ok(widest_passing)
        };
        [[1.0, 0.0], [-1.0, 0.0], [0.0, 1.0], [0.0, -1.0]].into_iter().map(&mut limit).collect()
    }

    /// The time from 10% to 90% of a step between black and white.
    pub fn response_ms(&self, from: u8, to: u8) -> Result<f64> {
        let mut refresh_hz = self.settings.refresh_hz.unwrap_or(self.panel.spec.refresh_hz);
        loop {
            let transition = self.transitions_at(refresh_hz, &[(from, to)])?.remove(0);
            // Such a step takes the same course at any refresh rate, as long as it ends within one refresh.
            // So a quick one is read again at a higher rate, which gives finer samples.
            let faster_hz = (refresh_hz * TIME_ZOOM).min(*limits::REFRESH_HZ.end());
            if faster_hz <= refresh_hz || transition.end_ms > 1000.0 / faster_hz {
                return Ok(transition.ms);
            }
            refresh_hz = faster_hz;
        }
    }

    /// Measures the step from the first grey of each pair to the second, in slow motion and with a steady
    /// backlight.
    pub fn transitions(&self, pairs: &[(u8, u8)]) -> Result<Vec<MeasuredTransition>> {
        self.transitions_at(self.settings.refresh_hz.unwrap_or(self.panel.spec.refresh_hz), pairs)
    }

    fn transitions_at(&self, refresh_hz: f64, pairs: &[(u8, u8)]) -> Result<Vec<MeasuredTransition>> {
        let settings = Settings {
            slow_motion: SAMPLES_PER_REFRESH,
            brightness_percent: 100.0,
            refresh_hz: Some(refresh_hz),
            ..self.settings.clone()
        };
        let mut meter = PatchMeter::new(&self.panel, &settings, pairs.len(), &self.device)?;
        let ends: Vec<f64> =
            meter.read_settled(|patch| [pairs[patch].1; 3])?.into_iter().map(luminance).collect();
        let mut traces: Vec<_> = meter
            .read_settled(|patch| [pairs[patch].0; 3])?
            .into_iter()
            .map(|light| vec![luminance(light)])
            .collect();
        let progress = |trace: &[f64], end: f64| {
            trace.iter().map(|light| (light - trace[0]) / (end - trace[0])).collect::<Vec<_>>()
        };
        let after = meter.frame(|patch| [pairs[patch].1; 3]);
        for _ in 0..meter.emulator.warmup_frames() {
            meter.emulator.show(&after)?;
            for sub_step in 0..SAMPLES_PER_REFRESH {
                for (trace, light) in traces.iter_mut().zip(meter.read_top_row(sub_step)?) {
                    trace.push(light);
                }
            }
            let has_ended =
                |(trace, &end): (&Vec<f64>, &f64)| progress(trace, end).iter().any(|&done| done > 0.97);
            if traces.iter().zip(&ends).all(has_ended) {
                break;
            }
        }
        let half_sample_ms = 500.0 / refresh_hz / SAMPLES_PER_REFRESH as f64;
        let transition = |(trace, &end): (&Vec<f64>, &f64)| {
            let trace = at_half_samples(trace);
            let progress = progress(&trace, end);
            let to_ms = |steps: Option<f64>| steps.map_or(f64::INFINITY, |steps| steps * half_sample_ms);
            MeasuredTransition {
                ms: to_ms(edge_time(&progress)),
                end_ms: to_ms(progress.iter().position(|&done| done >= 0.9).map(|steps| steps as f64)),
                waveform: trace
                    .iter()
                    .enumerate()
                    .map(|(i, &light)| [i as f64 * half_sample_ms, light])
                    .collect(),
            }
        };
        Ok(traces.iter().zip(&ends).map(transition).collect())
    }
}

/// Resamples a trace to even steps of half a sample. The trace's own spacing is uneven: its first reading is
/// at time 0, but each of the others is from the middle of a sample's period.
fn at_half_samples(trace: &[f64]) -> Vec<f64> {
    let later = trace[1..].windows(2).flat_map(|pair| [pair[0].midpoint(pair[1]), pair[1]]);
    trace[..2].iter().copied().chain(later).collect()
}
