//! The weights that scale the panel's light to the size of an output picture.
//!
//! A weight says how much of a subpixel falls in an output pixel. The filter is separable, so there is one
//! set of weights for the columns and one for the rows. At a high zoom, the weights also draw the red, green
//! and blue stripes and the black gaps between them.

use crate::panel::Stripes;
use crate::physics::color::{self, Mat3, Vec3};
use crate::physics::numeric::lerp;
use crate::support::geometry::{Rect, Size};
use std::ops::Range;

/// The lowest zoom at which the subpixel stripes are drawn.
pub const STRIPES_FROM_ZOOM: f64 = 3.0;
/// Where the stripes fade in, this is the zoom at which they are complete.
pub const FULL_STRIPES_ZOOM: f64 = 6.0;
/// The share of a stripe's width that the black matrix leaves open. Assumed.
const STRIPE_APERTURE: f64 = 0.8;
/// The share of a pixel's height that the black matrix leaves open. Assumed.
const ROW_APERTURE: f64 = 0.85;

/// The subpixel stripes as they are drawn.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct DrawnStripes {
    order: Stripes,
    /// From 0, where each colour fills its whole pixel, to 1, where it fills only its own opening.
    strength: f64,
}

impl DrawnStripes {
    /// `None` if no stripes are drawn at this zoom.
    pub fn at_zoom(order: Stripes, zoom: f64, fades_in: bool) -> Option<Self> {
        let faded = (zoom - STRIPES_FROM_ZOOM) / (FULL_STRIPES_ZOOM - STRIPES_FROM_ZOOM);
        let strength = if fades_in { faded.min(1.0) } else { 1.0 };
        (zoom >= STRIPES_FROM_ZOOM && strength > 0.0).then_some(Self { order, strength })
    }
}

/// The resampling weights along one axis: for the columns, or for the rows.
#[derive(Debug, Clone, PartialEq)]
pub struct AxisWeights {
    /// How many panel pixels contribute to one output pixel.
    pub taps: usize,
    /// For each output pixel, the first panel pixel that contributes to it.
    pub first: Vec<u32>,
    /// The weights of red, green and blue, indexed by output pixel and tap.
    pub weights: Vec<[f32; 3]>,
    /// Whether each output pixel is exactly one panel pixel.
    pub is_one_to_one: bool,
}

/// The weights that scale a rectangle of the panel to an output picture.
#[derive(Debug, Clone, PartialEq)]
pub struct ResamplingWeights {
    pub columns: AxisWeights,
    pub rows: AxisWeights,
}

impl ResamplingWeights {
    /// The weights that scale `crop`, on a panel of the size `canvas`, to a picture of `size`. With
    /// `stripes`, the subpixels are drawn.
    pub fn new(crop: Rect, size: Size, canvas: Size, stripes: Option<DrawnStripes>) -> Self {
        let [columns, rows] = [0, 1].map(|axis| {
            AxisWeights::new(crop.span(axis), size.along(axis), canvas.along(axis), openings(stripes, axis))
        });
        Self { columns, rows }
    }

    /// The rectangle of panel pixels that contribute to the output.
    pub fn source_area(&self) -> Rect {
        let span = |axis: &AxisWeights| {
            axis.first[0] as usize..axis.first[axis.first.len() - 1] as usize + axis.taps
        };
        Rect::from_ranges(span(&self.columns), span(&self.rows))
    }
}

/// Where each colour's opening in the black matrix starts and ends along `axis`, in shares of a pixel.
fn openings(stripes: Option<DrawnStripes>, axis: usize) -> [[f64; 2]; 3] {
    let centered = |center: f64, width: f64| [center - width / 2.0, center + width / 2.0];
    let stripe = |index: f64| centered((index + 0.5) / 3.0, STRIPE_APERTURE / 3.0);
    let Some(DrawnStripes { order, strength }) = stripes else { return [[0.0, 1.0]; 3] };
    let complete = match (order, axis) {
        (Stripes::Rgb, 0) => [0.0, 1.0, 2.0].map(stripe),
        (Stripes::Bgr, 0) => [2.0, 1.0, 0.0].map(stripe),
        _ => [centered(0.5, ROW_APERTURE); 3],
    };
    complete.map(|[start, end]| [lerp(0.0, start, strength), lerp(1.0, end, strength)])
}

/// The filter of one output pixel along one axis: the part of the panel whose light it averages.
#[derive(Clone, Copy)]
struct PixelFootprint {
    /// The width of an output pixel, in panel pixels.
    width: f64,
    /// Whether the filter is a tent and not a box. Where the two pixel grids do not line up, a box filter
    /// makes moire with the stripes. A tent is twice as wide, suppresses the moire, and keeps the mean
    /// brightness.
    is_tent: bool,
}

impl PixelFootprint {
    fn new(zoom: f64, has_stripes: bool) -> Self {
        let is_whole = |value: f64| (value - value.round()).abs() < 1e-9;
        Self {
            width: zoom.recip(),
            is_tent: (has_stripes || zoom < 1.0) && !is_whole(zoom) && !is_whole(zoom.recip()),
        }
    }

    fn radius(self) -> f64 {
        self.width * if self.is_tent { 1.0 } else { 0.5 }
    }

    /// The share of the filter's area that lies before `offset`, which is in panel pixels from its centre.
    fn share_before(self, offset: f64) -> f64 {
        let at = (offset / self.radius()).clamp(-1.0, 1.0);
        0.5 + if self.is_tent { at - at * at.abs() / 2.0 } else { at / 2.0 }
    }

    /// Each panel pixel under the filter when that is at `center`, with the weight of each colour.
    fn weights_around(self, center: f64, openings: [[f64; 2]; 3]) -> impl Iterator<Item = (i64, [f64; 3])> {
        let pixels =
            (center - self.radius() + 1e-9).floor() as i64..(center + self.radius() - 1e-9).ceil() as i64;
        pixels.map(move |pixel| {
            let edge = |at: f64| self.share_before(pixel as f64 + at - center);
            (pixel, openings.map(|[start, end]| (edge(end) - edge(start)) / (end - start)))
        })
    }
}

impl AxisWeights {
    /// The weights that scale the panel pixels in `crop` to `outputs` pixels.
    fn new(crop: Range<usize>, outputs: usize, panel_length: usize, openings: [[f64; 2]; 3]) -> Self {
        let has_stripes = openings[0][0] > 0.0;
        let footprint = PixelFootprint::new(outputs as f64 / crop.len() as f64, has_stripes);
        let pixels_under = |output: usize| {
            let center = crop.start as f64 + (output as f64 + 0.5) * footprint.width;
            let pixels = footprint.weights_around(center, openings);
            // Beyond the panel's edge, the pixel at the edge is repeated.
            pixels.map(|(pixel, weights)| (pixel.clamp(0, panel_length as i64 - 1) as usize, weights))
        };
        let taps =
            (0..outputs).map(|output| pixels_under(output).count()).max().unwrap_or(1).min(panel_length);
        let mut first = Vec::with_capacity(outputs);
        let mut weights = vec![[0.0; 3]; outputs * taps];
        for (output, output_weights) in weights.chunks_mut(taps).enumerate() {
            let start = pixels_under(output).next().map_or(0, |(pixel, _)| pixel).min(panel_length - taps);
            first.push(start as u32);
            for (pixel, shares) in pixels_under(output) {
                for (weight, share) in output_weights[pixel - start].iter_mut().zip(shares) {
                    *weight += share as f32;
                }
            }
        }
        let is_one_to_one = outputs == crop.len() && openings == [[0.0, 1.0]; 3];
        Self { taps, first, weights, is_one_to_one }
    }
}

/// The largest linear sRGB value that a white screen reaches in any output pixel, for any crop. `to_srgb`
/// converts its subpixels' light, `reflected` is added to that, and `zooms` are the zoom across and the zoom
/// down. Drawn stripes raise it, as their light comes from a smaller area.
pub fn white_peak(to_srgb: &Mat3, reflected: Vec3, zooms: [f64; 2], stripes: Option<DrawnStripes>) -> f64 {
    // The total weight of each colour, for each position that an output pixel can have within a panel pixel.
    let total_weights = |axis: usize| {
        let zoom = zooms[axis];
        let footprint = PixelFootprint::new(zoom, stripes.is_some());
        let positions = if footprint.is_tent { 240 } else { zoom.ceil() as usize };
        (0..positions).map(move |position| {
            let pixels = footprint.weights_around((position as f64 + 0.5) / zoom, openings(stripes, axis));
            pixels.fold([0.0; 3], |sum, (_, weights)| [0, 1, 2].map(|i| sum[i] + weights[i]))
        })
    };
    let peak_down = total_weights(1).map(|weights| weights[0]).fold(0.0, f64::max);
    let mut peak: f64 = 0.0;
    for light in total_weights(0) {
        for (emitted, reflected) in color::apply(to_srgb, light).into_iter().zip(reflected) {
            peak = peak.max(emitted * peak_down + reflected);
        }
    }
    peak
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn faded_stripes_dim_white_without_a_jump() {
        let peak = |zoom: f64, fades_in: bool| {
            white_peak(
                &color::IDENTITY,
                [0.0; 3],
                [zoom; 2],
                DrawnStripes::at_zoom(Stripes::Rgb, zoom, fades_in),
            )
        };
        // A third of the pixel holds all of a colour's light.
        assert!(peak(3.0, false) / peak(2.99, false) >= 3.0);
        let peaks: Vec<f64> =
            (290..=600).step_by(5).map(|hundredths| peak(f64::from(hundredths) / 100.0, true)).collect();
        assert!(peaks.windows(2).all(|pair| (0.8..1.25).contains(&(pair[1] / pair[0]))), "{peaks:?}");
        assert_eq!(peak(6.0, true), peak(6.0, false));
    }
}
