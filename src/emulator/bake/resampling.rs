//! How much of each subpixel falls in each output pixel. The overlap separates into columns and rows.

use crate::panel::Stripes;
use crate::physics::color::{self, Mat3};
use crate::support::geometry::{Rect, Size};

pub const STRIPES_FROM_ZOOM: f64 = 3.0;
/// The share of a stripe's width, and of a pixel's height, that the black matrix leaves open. Assumed.
const APERTURE: [f64; 2] = [0.8, 0.85];

/// The weights along one axis.
#[derive(Debug, Clone, PartialEq)]
pub struct AxisWeights {
    /// Panel pixels that count towards one output pixel.
    pub taps: usize,
    /// By output pixel: the first of them.
    pub first: Vec<u32>,
    /// By output pixel and tap: each colour's weight.
    pub weights: Vec<[f32; 3]>,
    /// Each output pixel is one panel pixel.
    pub is_one_to_one: bool,
}

#[derive(Debug, Clone, PartialEq)]
pub struct ResamplingWeights {
    pub columns: AxisWeights,
    pub rows: AxisWeights,
}

impl ResamplingWeights {
    pub fn new(crop: Rect, size: Size, canvas: Size, stripes: Option<Stripes>) -> Self {
        let [columns, rows] = [0, 1].map(|axis| {
            AxisWeights::new(
                crop.origin.along(axis),
                crop.size.along(axis),
                size.along(axis),
                canvas.along(axis),
                openings(stripes, axis),
            )
        });
        Self { columns, rows }
    }

    /// The panel pixels that count.
    pub fn source_area(&self) -> Rect {
        let span = |axis: &AxisWeights| {
            axis.first[0] as usize..axis.first[axis.first.len() - 1] as usize + axis.taps
        };
        Rect::from_ranges(span(&self.columns), span(&self.rows))
    }
}

/// Where each colour's opening starts and ends within a pixel.
fn openings(stripes: Option<Stripes>, axis: usize) -> [[f64; 2]; 3] {
    let centred = |centre: f64, width: f64| [centre - width / 2.0, centre + width / 2.0];
    let stripe = |place: f64| centred((place + 0.5) / 3.0, APERTURE[0] / 3.0);
    match (stripes, axis) {
        (None, _) => [[0.0, 1.0]; 3],
        (Some(Stripes::Rgb), 0) => [0.0, 1.0, 2.0].map(stripe),
        (Some(Stripes::Bgr), 0) => [2.0, 1.0, 0.0].map(stripe),
        (Some(_), _) => [centred(0.5, APERTURE[1]); 3],
    }
}

/// An output pixel's reach, in panel pixels.
#[derive(Clone, Copy)]
struct PixelFootprint {
    width: f64,
    /// Where the two grids do not line up, a plain box beats against the stripes. The box is then
    /// averaged over one output pixel of positions, which makes a tent and keeps the mean.
    is_tent: bool,
}

impl PixelFootprint {
    fn new(zoom: f64, striped: bool) -> Self {
        let whole = |value: f64| (value - value.round()).abs() < 1e-9;
        Self { width: zoom.recip(), is_tent: (striped || zoom < 1.0) && !whole(zoom) && !whole(zoom.recip()) }
    }

    fn radius(self) -> f64 {
        self.width * if self.is_tent { 1.0 } else { 0.5 }
    }

    /// The share of the footprint that lies before `offset` from its centre.
    fn share_before(self, offset: f64) -> f64 {
        let at = (offset / self.radius()).clamp(-1.0, 1.0);
        0.5 + if self.is_tent { at - at * at.abs() / 2.0 } else { at / 2.0 }
    }

    /// Each panel pixel under the footprint, with each colour's weight.
    fn weights_around(self, centre: f64, openings: [[f64; 2]; 3]) -> impl Iterator<Item = (i64, [f64; 3])> {
        let pixels =
            (centre - self.radius() + 1e-9).floor() as i64..(centre + self.radius() - 1e-9).ceil() as i64;
        pixels.map(move |pixel| {
            let edge = |at: f64| self.share_before(pixel as f64 + at - centre);
            (pixel, openings.map(|[start, end]| (edge(end) - edge(start)) / (end - start)))
        })
    }
}

impl AxisWeights {
    fn new(origin: usize, span: usize, outputs: usize, canvas: usize, openings: [[f64; 2]; 3]) -> Self {
        let footprint = PixelFootprint::new(outputs as f64 / span as f64, openings[0][0] > 0.0);
        let under = |output: usize| {
            let pixels =
                footprint.weights_around(origin as f64 + (output as f64 + 0.5) * footprint.width, openings);
            // Past the panel's edge, its last pixel stands in.
            pixels.map(|(pixel, weights)| (pixel.clamp(0, canvas as i64 - 1) as usize, weights))
        };
        let taps = (0..outputs).map(|output| under(output).count()).max().unwrap_or(1).min(canvas);
        let (mut first, mut weights) = (Vec::with_capacity(outputs), vec![[0.0; 3]; outputs * taps]);
        for (output, weights) in weights.chunks_mut(taps).enumerate() {
            let start = under(output).next().map_or(0, |(pixel, _)| pixel).min(canvas - taps);
            first.push(start as u32);
            for (pixel, shares) in under(output) {
                (0..3).for_each(|channel| weights[pixel - start][channel] += shares[channel] as f32);
            }
        }
        let is_one_to_one = outputs == span && openings == [[0.0, 1.0]; 3];
        Self { taps, first, weights, is_one_to_one }
    }
}

/// The largest linear sRGB value that white reaches at these zooms across and down, whatever the crop.
pub fn white_peak(to_srgb: &Mat3, zooms: [f64; 2], stripes: Option<Stripes>) -> f64 {
    let sums = |axis: usize| {
        let (zoom, footprint) = (zooms[axis], PixelFootprint::new(zooms[axis], stripes.is_some()));
        let places = if footprint.is_tent { 240 } else { zoom.ceil() as usize };
        (0..places).map(move |place| {
            let under = footprint.weights_around((place as f64 + 0.5) / zoom, openings(stripes, axis));
            under.fold([0.0; 3], |sum, (_, weights)| [0, 1, 2].map(|i| sum[i] + weights[i]))
        })
    };
    let across = sums(0).flat_map(|light| color::apply(to_srgb, light)).fold(0.0, f64::max);
    across * sums(1).map(|weights| weights[0]).fold(0.0, f64::max)
}
