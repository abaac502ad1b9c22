//! Everything that can be chosen about the host, the unit, the room and the view.

use crate::link::{Fault, Mapping};
use crate::panel::Panel;
use crate::support::error::{Error, Result};
use crate::support::geometry::{Point, Rect, Size};
use crate::support::limits::{self, check_option};
use crate::support::named::named_enum;

/// Declares a `with_*` method for each field that is listed. Each takes `self`, sets the field and returns `self`.
macro_rules! builder_methods {
    ($($method:ident($field:ident: $argument:ty);)+) => {$(
        #[doc = concat!("Sets [`", stringify!($field), "`](Self::", stringify!($field), ").")]
        #[must_use]
        pub fn $method(mut self, $field: $argument) -> Self {
            self.$field = $field.into();
            self
        }
    )+};
}

named_enum! {
    /// How far the panel is mounted turned, clockwise.
    pub enum Rotation {
        /// Upright.
        #[default]
        None = "0",
        /// Its top edge is on the right.
        Quarter = "90",
        /// Upside down.
        Half = "180",
        /// Its top edge is on the left.
        ThreeQuarters = "270",
    }
}

named_enum! {
    /// The host's pixel format.
    pub enum Framebuffer {
        /// 8 bits a colour.
        #[default]
        Rgb888 = "rgb888",
        /// 5, 6 and 5 bits.
        Rgb565 = "rgb565",
    }
}

named_enum! {
    /// How the host turns 8 bits into 6 for an 18-bit link.
    pub enum Dither {
        /// Drops the two lowest bits: ramps show bands.
        None = "none",
        /// A fixed pattern: smooth from afar, textured from close.
        #[default]
        Spatial = "spatial",
        /// A pattern that cycles over four refreshes: smooth, but it shimmers.
        Temporal = "temporal",
    }
}

named_enum! {
    /// Which unit of a model is shown.
    pub enum Corner {
        /// A typical one.
        #[default]
        Typical = "typ",
        /// The worst that the datasheet allows.
        Worst = "worst",
        /// What panels of its kind have measured. It meets or beats every typical figure.
        Likely = "likely",
    }
}

named_enum! {
    /// Where in the signal path a picture is taken.
    pub enum Stage {
        /// The host's framebuffer.
        Source = "source",
        /// The codes at the glass, widened to 8 bits.
        Codes = "codes",
        /// The light that leaves the panel.
        #[default]
        Light = "light",
    }
}

named_enum! {
    /// What does the work.
    pub enum Backend {
        /// A hardware GPU if there is one, else the CPU.
        #[default]
        Auto = "auto",
        /// Compute shaders, on a software adapter if need be.
        Gpu = "gpu",
        /// Vector instructions and threads.
        Cpu = "cpu",
    }
}

impl Rotation {
    pub(crate) fn quarter_turns(self) -> usize {
        self as usize
    }

    pub(crate) fn inverse(self) -> Self {
        match self {
            Self::Quarter => Self::ThreeQuarters,
            Self::ThreeQuarters => Self::Quarter,
            same => same,
        }
    }

    pub(crate) fn rotate_size(self, size: Size) -> Size {
        self.rotate_pair(size.to_array()).into()
    }

    /// Where `rect` is after the `canvas` that holds it has been rotated.
    pub(crate) fn rotate_rect(self, mut rect: Rect, mut canvas: Size) -> Rect {
        for _ in 0..self.quarter_turns() {
            rect = Rect::new(Point::new(canvas.height - rect.bottom(), rect.left()), rect.size.transposed());
            canvas = canvas.transposed();
        }
        rect
    }

    /// Rotates a width and a height in any unit.
    pub(crate) fn rotate_pair<T>(self, [width, height]: [T; 2]) -> [T; 2] {
        if self.quarter_turns() % 2 == 1 { [height, width] } else { [width, height] }
    }

    /// An upright vector, with y up, in the panel's own axes.
    pub(crate) fn to_panel_axes(self, vector: [f64; 2]) -> [f64; 2] {
        (0..self.quarter_turns()).fold(vector, |[x, y], _| [-y, x])
    }
}

/// How a panel is driven and seen. Start from the default, and set fields or call the `with_*` methods.
///
/// ```
/// # use panelemu::Settings;
/// let settings = Settings::default().with_angle_deg([0.0, -20.0]).with_distance_mm(400.0);
/// assert_eq!(settings.angle_deg, [0.0, -20.0]);
/// assert_eq!(settings.distance_mm, Some(400.0));
/// assert_eq!(settings.with_distance_mm(None).distance_mm, None);
/// ```
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Settings {
    /// How the panel is mounted. Frames, crops, angles and pictures all stay upright. Default: upright.
    pub rotation: Rotation,
    /// Default: 8 bits a colour.
    pub framebuffer: Framebuffer,
    /// Default: spatial.
    pub dither: Dither,
    /// What the host sends; the panel always reads its own. Default: the panel's.
    pub mapping: Option<Mapping>,
    /// Applied in order. Default: none.
    pub faults: Vec<Fault>,
    /// Default: the panel's.
    pub refresh_hz: Option<f64>,
    /// Default: typical.
    pub corner: Corner,
    /// Cold slows the liquid crystal. Default: 25.
    pub temperature_c: f64,
    /// The backlight's duty. Default: 100.
    pub brightness_percent: f64,
    /// The backlight's frequency. Default: the panel's typical one, or else 200 brought into its range.
    pub pwm_hz: Option<f64>,
    /// Room light on the panel. Default: 0.
    pub ambient_lux: f64,
    /// How far right of and above the centre's normal the eye is. Default: head-on.
    pub angle_deg: [f64; 2],
    /// With it each pixel is seen from its own angle, which takes longer. Default: far away.
    pub distance_mm: Option<f64>,
    /// Pictures a refresh; [`View::sub_step`] chooses among them. Default: 1.
    pub slow_motion: usize,
    /// Scrolls the content right by this many pixels a refresh, and follows it. Default: off.
    pub pursuit_px: Option<f64>,
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            rotation: Rotation::None,
            framebuffer: Framebuffer::Rgb888,
            dither: Dither::Spatial,
            mapping: None,
            faults: Vec::new(),
            refresh_hz: None,
            corner: Corner::Typical,
            temperature_c: 25.0,
            brightness_percent: 100.0,
            pwm_hz: None,
            ambient_lux: 0.0,
            angle_deg: [0.0; 2],
            distance_mm: None,
            slow_motion: 1,
            pursuit_px: None,
        }
    }
}

impl Settings {
    builder_methods! {
        with_rotation(rotation: Rotation);
        with_framebuffer(framebuffer: Framebuffer);
        with_dither(dither: Dither);
        with_mapping(mapping: impl Into<Option<Mapping>>);
        with_faults(faults: impl Into<Vec<Fault>>);
        with_refresh_hz(refresh_hz: impl Into<Option<f64>>);
        with_corner(corner: Corner);
        with_temperature_c(temperature_c: f64);
        with_brightness_percent(brightness_percent: f64);
        with_pwm_hz(pwm_hz: impl Into<Option<f64>>);
        with_ambient_lux(ambient_lux: f64);
        with_angle_deg(angle_deg: [f64; 2]);
        with_distance_mm(distance_mm: impl Into<Option<f64>>);
        with_slow_motion(slow_motion: usize);
        with_pursuit_px(pursuit_px: impl Into<Option<f64>>);
    }

    pub(crate) fn validate(&self) -> Result<()> {
        for (option, value, range) in [
            ("--refresh", self.refresh_hz, limits::REFRESH_HZ),
            ("--temperature", Some(self.temperature_c), limits::TEMPERATURE_C),
            ("--brightness", Some(self.brightness_percent), limits::BRIGHTNESS_PERCENT),
            ("--pwm", self.pwm_hz, limits::PWM_HZ),
            ("--ambient", Some(self.ambient_lux), limits::AMBIENT_LUX),
            ("--distance", self.distance_mm, limits::DISTANCE_MM),
            ("--slow-motion", Some(self.slow_motion as f64), limits::SLOW_MOTION),
            ("--pursuit", self.pursuit_px, limits::PURSUIT_PX),
        ] {
            value.map_or(Ok(()), |value| check_option(option, value, &range))?;
        }
        if !self.angle_deg.iter().all(|degrees| degrees.abs() < 90.0) {
            return Err(Error::invalid("--angle", "the eye must be less than 90 degrees from the normal"));
        }
        Ok(())
    }
}

/// A rectangle of panel pixels.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub struct Crop {
    /// The top left pixel.
    pub origin: [usize; 2],
    /// Width and height.
    pub size: [usize; 2],
}

impl Crop {
    /// The rectangle of `size` whose top left pixel is `origin`.
    pub fn new(origin: [usize; 2], size: [usize; 2]) -> Self {
        Self { origin, size }
    }
}

impl From<Crop> for Rect {
    fn from(crop: Crop) -> Self {
        Self::new(crop.origin.into(), crop.size.into())
    }
}

impl From<Rect> for Crop {
    fn from(rect: Rect) -> Self {
        Self::new(rect.origin.into(), rect.size.into())
    }
}

impl std::fmt::Display for Crop {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(formatter, "{}x{}+{}+{}", self.size[0], self.size[1], self.origin[0], self.origin[1])
    }
}

/// How a [`Picture`](crate::Picture) holds its three planes.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
#[non_exhaustive]
pub enum Encoding {
    /// 8-bit sRGB, exposed so that the panel's white just fits.
    #[default]
    Srgb,
    /// The same as 8-bit Y'CbCr: BT.709, limited range.
    YCbCr,
    /// Linear light in cd/m2 with Rec. 709 primaries, unclipped.
    Linear,
}

/// Which picture to take of the current refresh. Start from the default, and set fields or call the `with_*`
/// methods.
///
/// ```
/// # use panelemu::{Crop, View};
/// let view = View::default().with_crop(Crop::new([600, 400], [64, 40])).with_zoom(8.0);
/// assert_eq!(view.crop.map(|crop| crop.size), Some([64, 40]));
/// assert_eq!(view.zoom, 8.0);
/// ```
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct View {
    /// Default: the whole panel.
    pub crop: Option<Crop>,
    /// Output pixels per panel pixel. Stripes show from 3 up. Other than at 1, a pixel that is not square gets its
    /// true shape, and this is its width. Default: 1.
    pub zoom: f64,
    /// Stops of exposure, for 8-bit encodings. Default: 0.
    pub exposure_ev: f64,
    /// Default: light.
    pub stage: Stage,
    /// Default: sRGB.
    pub encoding: Encoding,
    /// Which of [`Settings::slow_motion`]'s pictures, from 0. Default: 0.
    pub sub_step: usize,
    /// The light that just fits, where panels share one exposure.
    pub(crate) full_scale_nits: Option<f64>,
    /// The white of source values and codes in linear light, if not the panel's.
    pub(crate) monitor_nits: Option<f64>,
}

impl Default for View {
    fn default() -> Self {
        let (stage, encoding) = (Stage::Light, Encoding::Srgb);
        Self {
            crop: None,
            zoom: 1.0,
            exposure_ev: 0.0,
            stage,
            encoding,
            sub_step: 0,
            full_scale_nits: None,
            monitor_nits: None,
        }
    }
}

impl View {
    builder_methods! {
        with_crop(crop: impl Into<Option<Crop>>);
        with_zoom(zoom: f64);
        with_exposure_ev(exposure_ev: f64);
        with_stage(stage: Stage);
        with_encoding(encoding: Encoding);
        with_sub_step(sub_step: usize);
    }

    pub(crate) fn crop_rect(&self) -> Option<Rect> {
        self.crop.map(Rect::from)
    }

    /// The part of the mounted panel that is seen, and the picture's size.
    pub(crate) fn geometry(&self, panel: &Panel, rotation: Rotation) -> Result<(Rect, Size)> {
        let (canvas, scales) =
            (rotation.rotate_size(panel.pixel_size()), rotation.rotate_pair(panel.scales(self.zoom)));
        check_option("--zoom", self.zoom, &limits::ZOOM)?;
        check_option("--exposure", self.exposure_ev, &limits::EXPOSURE_EV)?;
        let crop = self.crop_rect().unwrap_or(Rect::from_size(canvas));
        if (0..2).any(|i| {
            crop.size.along(i) == 0
                || crop.origin.along(i).saturating_add(crop.size.along(i)) > canvas.along(i)
        }) {
            return Err(Error::invalid("--crop", format!("{crop} is not inside the {canvas} panel")));
        }
        let size =
            Size::from([0, 1].map(|i| ((crop.size.along(i) as f64 * scales[i]).round() as usize).max(1)));
        limits::check_picture_size(size)
            .map_err(|reason| Error::invalid("--zoom", reason + "; crop the view"))?;
        Ok((crop, size))
    }
}
