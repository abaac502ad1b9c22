//! Colour calculations: primaries, the matrices between RGB and XYZ, and the sRGB transfer curve.

/// Three numbers, most often a colour in RGB or XYZ.
pub type Vec3 = [f64; 3];
/// A 3x3 matrix, stored row by row.
pub type Mat3 = [Vec3; 3];
/// The matrix that changes nothing.
pub const IDENTITY: Mat3 = [[1.0, 0.0, 0.0], [0.0, 1.0, 0.0], [0.0, 0.0, 1.0]];
/// A chromaticity: the x and y of CIE 1931.
pub type Xy = [f64; 2];

/// The chromaticities of the red, green, blue and white of a display or a colour space.
#[derive(Debug, Clone, Copy, PartialEq, serde::Serialize)]
pub struct Primaries {
    pub red: Xy,
    pub green: Xy,
    pub blue: Xy,
    pub white: Xy,
}

const D65: Xy = [0.3127, 0.3290];
pub const SRGB: Primaries =
    Primaries { red: [0.64, 0.33], green: [0.30, 0.60], blue: [0.15, 0.06], white: D65 };
pub const BT2020: Primaries =
    Primaries { red: [0.708, 0.292], green: [0.170, 0.797], blue: [0.131, 0.046], white: D65 };
pub const P3: Primaries =
    Primaries { red: [0.68, 0.32], green: [0.265, 0.69], blue: [0.15, 0.06], white: D65 };
pub const NTSC: Primaries =
    Primaries { red: [0.67, 0.33], green: [0.21, 0.71], blue: [0.14, 0.08], white: [0.310, 0.316] };

/// The shares of red and blue in luma.
pub const BT601_LUMA: [f64; 2] = [0.299, 0.114];
pub const BT709_LUMA: [f64; 2] = [0.2126, 0.0722];
pub const BT2020_LUMA: [f64; 2] = [0.2627, 0.0593];

impl Primaries {
    /// The matrix from linear RGB to XYZ, with white at Y = 1.
    pub fn to_xyz(self) -> Mat3 {
        let columns = transpose([self.red, self.green, self.blue].map(|[x, y]| [x, y, 1.0 - x - y]));
        let [x, y] = self.white;
        let scale = apply(&invert(&columns), [x / y, 1.0, (1.0 - x - y) / y]);
        columns.map(|row| [0, 1, 2].map(|i| row[i] * scale[i]))
    }

    /// The triangle's area in xy: positive when red, green and blue run anticlockwise, as real ones do.
    pub fn area(self) -> f64 {
        let Self { red: r, green: g, blue: b, .. } = self;
        ((g[0] - r[0]) * (b[1] - r[1]) - (b[0] - r[0]) * (g[1] - r[1])) / 2.0
    }

    /// The triangle's area as a percentage of NTSC's, as datasheets give it.
    pub fn ntsc_percent(self) -> f64 {
        100.0 * self.area() / NTSC.area()
    }

    /// The reason why no display can have these primaries, or `None` if they are possible.
    pub fn problem(self) -> Option<&'static str> {
        // Real wide-gamut panels report a red slightly past the diagram's edge.
        let is_color = |[x, y]: Xy| x > 0.0 && y > 0.0 && x + y <= 1.02;
        if ![self.red, self.green, self.blue, self.white].into_iter().all(is_color) {
            Some("a point lies outside the chromaticity diagram")
        } else if self.area() < 0.005 {
            Some("red, green and blue span no triangle, or are out of order")
        } else if !self.to_xyz()[1].iter().all(|&share| share > 0.002) {
            Some("white lies outside the triangle of red, green and blue")
        } else {
            None
        }
    }
}

pub fn xyz_to_srgb() -> Mat3 {
    invert(&SRGB.to_xyz())
}

/// The matrix that converts XYZ under the white `from` to XYZ under the white `to` (Bradford chromatic
/// adaptation).
pub fn adapt(from: Vec3, to: Vec3) -> Mat3 {
    const CONES: Mat3 = [[0.8951, 0.2664, -0.1614], [-0.7502, 1.7135, 0.0367], [0.0389, -0.0685, 1.0296]];
    let [from, to] = [from, to].map(|white| apply(&CONES, white));
    multiply(&invert(&CONES), &[0, 1, 2].map(|i| CONES[i].map(|value| value * to[i] / from[i])))
}

/// Luminance and chromaticity of linear sRGB.
pub fn luminance_and_xy(rgb: Vec3) -> (f64, Xy) {
    let [x, y, z] = apply(&SRGB.to_xyz(), rgb);
    let sum = (x + y + z).max(1e-30);
    (y, [x / sum, y / sum])
}

pub fn srgb_to_linear(value: f64) -> f64 {
    if value <= 0.04045 { value / 12.92 } else { ((value + 0.055) / 1.055).powf(2.4) }
}

/// Applies the sRGB transfer curve, after clipping `value` to the range 0 to 1.
pub fn linear_to_srgb(value: f64) -> f64 {
    let value = value.clamp(0.0, 1.0);
    if value <= 0.003_130_8 { value * 12.92 } else { 1.055 * value.powf(1.0 / 2.4) - 0.055 }
}

/// The matrix, and the offset to add after it, that convert R'G'B' from 0 to 1 into 8-bit Y'CbCr. `red` and
/// `blue` are the shares of those colours in luma.
pub fn rgb_to_ycbcr([red, blue]: [f64; 2], full_range: bool) -> (Mat3, Vec3) {
    let luma_span = if full_range { 255.0 } else { 219.0 };
    let chroma_span = if full_range { 255.0 } else { 224.0 };
    let black = if full_range { 0.0 } else { 16.0 };
    let luma = [red, 1.0 - red - blue, blue];
    let difference = |channel: usize| {
        [0, 1, 2].map(|i| (f64::from(i == channel) - luma[i]) * chroma_span / (2.0 * (1.0 - luma[channel])))
    };
    ([luma.map(|share| share * luma_span), difference(2), difference(0)], [black, 128.0, 128.0])
}

pub fn dot(a: Vec3, b: Vec3) -> f64 {
    a[0] * b[0] + a[1] * b[1] + a[2] * b[2]
}

/// The product of a matrix and a vector.
pub fn apply(matrix: &Mat3, vector: Vec3) -> Vec3 {
    matrix.map(|row| dot(row, vector))
}

pub fn multiply(a: &Mat3, b: &Mat3) -> Mat3 {
    a.map(|row| apply(&transpose(*b), row))
}

pub fn transpose(matrix: Mat3) -> Mat3 {
    [0, 1, 2].map(|column| matrix.map(|row| row[column]))
}

pub fn invert([a, b, c]: &Mat3) -> Mat3 {
    let cross = |p: &Vec3, q: &Vec3| [(1, 2), (2, 0), (0, 1)].map(|(i, j)| p[i] * q[j] - p[j] * q[i]);
    let determinant = dot(*a, cross(b, c));
    transpose([cross(b, c), cross(c, a), cross(a, b)]).map(|row| row.map(|value| value / determinant))
}

/// Blends `over` onto `under` with straight alpha. Like browsers and toolkits, it mixes sRGB values and not light.
#[inline]
pub fn alpha_blend(under: u8, over: u8, alpha: u8) -> u8 {
    ((u16::from(over) * u16::from(alpha) + u16::from(under) * u16::from(255 - alpha) + 127) / 255) as u8
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_srgb_matrix_matches_the_standard() {
        let standard = [[0.4124, 0.3576, 0.1805], [0.2126, 0.7152, 0.0722], [0.0193, 0.1192, 0.9505]];
        for (ours, theirs) in SRGB.to_xyz().as_flattened().iter().zip(standard.as_flattened()) {
            assert!((ours - theirs).abs() < 1e-4);
        }
    }

    #[test]
    fn a_blue_with_y_of_point_six_is_impossible() {
        assert!(SRGB.problem().is_none());
        assert!(Primaries { blue: [0.15, 0.6], ..SRGB }.problem().is_some());
    }
}
