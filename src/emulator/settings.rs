//! [`Settings`], which describe the *host* (the device that sends the frames), the panel and the viewing
//! conditions, and [`View`], which describes the picture to take of the panel.

use crate::link::{Fault, Mapping};
use crate::panel::{Cover, Panel};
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
    /// How far the mounted panel is rotated clockwise.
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
    /// Which unit of a panel model is emulated, within the tolerances of its datasheet.
    pub enum Corner {
        /// A typical one.
        #[default]
        Typical = "typ",
        /// The worst that the datasheet allows.
        Worst = "worst",
        /// A unit like the measured panels of its kind. It meets or exceeds every typical specification.
        Likely = "likely",
    }
}

named_enum! {
    /// Which white the eye has adapted to. It becomes the monitor's white, in level and in colour.
    pub enum Adaptation {
        /// A typical unit's white, head-on at full brightness, plus the reflected ambient light. So the picture
        /// still shows what an angle, dimming and a bad unit cost.
        #[default]
        HeadOn = "head-on",
        /// The white that reaches the eye from the screen's centre, in this very view.
        View = "view",
        /// No adaptation: the panel's white keeps its tint, and reflected light is added on top of it.
        None = "none",
    }
}

named_enum! {
    /// The viewer's colour vision. Deficiencies follow Machado, Oliveira and Fernandes (2009), at full severity.
    pub enum Vision {
        /// All three kinds of cone work.
        #[default]
        Normal = "normal",
        /// Protanopia: no long-wavelength cones. Reds look dark.
        Protan = "protan",
        /// Deuteranopia: no medium-wavelength cones. Red and green look alike.
        Deutan = "deutan",
        /// Tritanopia: no short-wavelength cones. Blue and green look alike.
        Tritan = "tritan",
    }
}

named_enum! {
    /// Where in the signal path a picture is taken.
    pub enum Stage {
        /// The host's framebuffer.
        Source = "source",
        /// The grey levels that the panel drives, widened to 8 bits.
        Codes = "codes",
        /// The light that leaves the panel.
        #[default]
        Light = "light",
    }
}

named_enum! {
    /// Which processor an emulator should run on.
    pub enum Backend {
        /// A hardware GPU if there is one, else the CPU.
        #[default]
        Auto = "auto",
        /// Compute shaders, on a software adapter if need be.
        Gpu = "gpu",
        /// The CPU, with SIMD instructions and threads.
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

    /// Converts a vector from the viewer's axes to those of the rotated panel. In both, y points up.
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
    /// The host's pixel format. Default: 8 bits a colour.
    pub framebuffer: Framebuffer,
    /// How the host reduces 8 bits to 6 for an 18-bit link. Default: spatial.
    pub dither: Dither,
    /// The bit mapping that the host sends. An LVDS panel always reads its own. Default: the panel's.
    pub mapping: Option<Mapping>,
    /// Wiring faults, applied in order. Default: none.
    pub faults: Vec<Fault>,
    /// The refresh rate. Default: the panel's.
    pub refresh_hz: Option<f64>,
    /// Which unit of the model is emulated. Default: typical.
    pub corner: Corner,
    /// The panel's temperature. Cold slows the liquid crystal. Default: 25.
    pub temperature_c: f64,
    /// The backlight's PWM duty cycle. Default: 100.
    pub brightness_percent: f64,
    /// The backlight's PWM frequency. Default: the panel's typical one, or else the nearest to 200 that it allows.
    pub pwm_hz: Option<f64>,
    /// The ambient light that falls on the panel. Default: 0.
    pub ambient_lux: f64,
    /// The cover glass or touch screen in front of the panel. Default: the panel file's, or else none.
    pub cover: Option<Cover>,
    /// The viewing angle: how far the eye is to the right of, and above, the normal at the panel's centre.
    /// Default: head-on.
    pub angle_deg: [f64; 2],
    /// The eye's distance. With it, each pixel is seen from its own angle, which is slower. Default: far away.
    pub distance_mm: Option<f64>,
    /// The number of pictures in each refresh. [`View::sub_step`] chooses one. Default: 1.
    pub slow_motion: usize,
    /// Scrolls the content right by this many pixels a refresh, and the eye follows it. Default: off.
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
            cover: None,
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
        with_cover(cover: impl Into<Option<Cover>>);
        with_angle_deg(angle_deg: [f64; 2]);
        with_distance_mm(distance_mm: impl Into<Option<f64>>);
        with_slow_motion(slow_motion: usize);
        with_pursuit_px(pursuit_px: impl Into<Option<f64>>);
    }

    /// Checks that each number is in its range.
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
            if let Some(value) = value {
                check_option(option, value, &range)?;
            }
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
        Rect::from(*self).fmt(formatter)
    }
}

/// How a [`Picture`](crate::Picture) holds its three planes.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
#[non_exhaustive]
pub enum Encoding {
    /// 8-bit sRGB, whose white is set by [`View::adaptation`].
    #[default]
    Srgb,
    /// The same as 8-bit Y'CbCr: BT.709, limited range.
    YCbCr,
    /// Linear light in cd/m2 with Rec. 709 primaries, unclipped and not adapted.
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
    /// The part of the panel to show. Default: the whole panel.
    pub crop: Option<Crop>,
    /// The width of a panel pixel, in output pixels. Subpixel stripes show from 3 up. Pixels that are not square
    /// get their true shape, except at 1. Default: 1.
    pub zoom: f64,
    /// Stops of exposure, for 8-bit encodings. Default: 0.
    pub exposure_ev: f64,
    /// Which white becomes the monitor's, for light in 8-bit encodings. Default: head-on.
    pub adaptation: Adaptation,
    /// The viewer's colour vision, for light in 8-bit encodings. Default: normal.
    pub vision: Vision,
    /// Where in the signal path the picture is taken. Default: light.
    pub stage: Stage,
    /// How the picture's samples are encoded. Default: sRGB.
    pub encoding: Encoding,
    /// Which of [`Settings::slow_motion`]'s pictures, from 0. Default: 0.
    pub sub_step: usize,
    /// The luminance that becomes 255. It is set when several panels share one exposure.
    pub(crate) full_scale_nits: Option<f64>,
    /// Makes [`Encoding::Linear`] hold the monitor's light, where white is 1, as 16-bit files need it.
    pub(crate) is_display_referred: bool,
    /// Makes [`Stage::Source`] show the frame as it was given, before the framebuffer's format rounds it.
    pub(crate) shows_original: bool,
    /// Makes the subpixel stripes appear gradually as the zoom grows, and not all at once.
    pub(crate) fades_stripes_in: bool,
}

impl Default for View {
    fn default() -> Self {
        Self {
            crop: None,
            zoom: 1.0,
            exposure_ev: 0.0,
            adaptation: Adaptation::HeadOn,
            vision: Vision::Normal,
            stage: Stage::Light,
            encoding: Encoding::Srgb,
            sub_step: 0,
            full_scale_nits: None,
            is_display_referred: false,
            shows_original: false,
            fades_stripes_in: false,
        }
    }
}

impl View {
    builder_methods! {
        with_crop(crop: impl Into<Option<Crop>>);
        with_zoom(zoom: f64);
        with_exposure_ev(exposure_ev: f64);
        with_adaptation(adaptation: Adaptation);
        with_vision(vision: Vision);
        with_stage(stage: Stage);
        with_encoding(encoding: Encoding);
        with_sub_step(sub_step: usize);
    }

    /// The same view of the frame as it was given, to compare the panel with.
    pub(crate) fn of_original(self) -> Self {
        Self { stage: Stage::Source, shows_original: true, ..self }
    }

    pub(crate) fn crop_rect(&self) -> Option<Rect> {
        self.crop.map(Rect::from)
    }

    /// The part of the mounted panel that is seen, and the picture's size.
    pub(crate) fn geometry(&self, panel: &Panel, rotation: Rotation) -> Result<(Rect, Size)> {
        let canvas = rotation.rotate_size(panel.pixel_size());
        let scales = rotation.rotate_pair(panel.scales(self.zoom));
        check_option("--zoom", self.zoom, &limits::ZOOM)?;
        check_option("--exposure", self.exposure_ev, &limits::EXPOSURE_EV)?;
        let crop = self.crop_rect().unwrap_or(Rect::from_size(canvas));
        let fits = |axis: usize| {
            let length = crop.size.along(axis);
            length > 0 && crop.origin.along(axis).saturating_add(length) <= canvas.along(axis)
        };
        if !fits(0) || !fits(1) {
            return Err(Error::invalid("--crop", format!("{crop} is not inside the {canvas} panel")));
        }
        let scaled = |length: usize, scale: f64| ((length as f64 * scale).round() as usize).max(1);
        let size = Size::new(scaled(crop.size.width, scales[0]), scaled(crop.size.height, scales[1]));
        limits::check_picture_size(size)
            .map_err(|reason| Error::invalid("--zoom", reason + "; crop the view"))?;
        Ok((crop, size))
    }
}
