//! A panel's specifications: every key of a panel file, with its type, its meaning and its valid range.

use super::MinTypMax;
use super::cover::Cover;
use super::fallback::Fallback;
use super::provenance::ValueSource;
use crate::link::{BusFormat, ClockEdge, Fault, Interface, LinkOrder, Mapping, Polarity};
use crate::physics::cell::CellType;
use crate::physics::color::{Primaries, Xy};
use crate::support::limits;
use crate::support::named::{Named, named_enum};
use serde::{Deserialize, Serialize};
use std::collections::BTreeMap;
use std::ops::RangeInclusive;

const MM_PER_INCH: f64 = 25.4;

named_enum! {
    /// The order of a pixel's subpixels, from left to right.
    pub enum Stripes {
        #[default]
        Rgb = "rgb",
        Bgr = "bgr",
    }
}

named_enum! {
    /// The finish of a panel's front surface, which decides how it reflects ambient light.
    pub enum Surface {
        #[default]
        Glare = "glare",
        AntiGlare = "anti-glare",
        AntiReflection = "anti-reflection",
    }
}

named_enum! {
    /// The outline of a panel's active area.
    pub enum Shape {
        #[default]
        Rect = "rect",
        Round = "round",
    }
}

named_enum! {
    /// The side from which a TN panel's greys invert. The variants go clockwise from below, so each one's number
    /// counts quarter turns.
    pub enum InversionSide {
        #[default]
        Below = "below",
        Left = "left",
        Above = "above",
        Right = "right",
    }
}

/// Declares each key once, and makes both [`PanelSpec`] and [`KEYS`] from that list.
macro_rules! panel_spec {
    ($($key:ident: $type:ty, $meaning:literal;)+) => {
        /// The specifications of a panel. Each field is a key of a panel file.
        #[derive(Debug, Clone, PartialEq, Default, Serialize, Deserialize)]
        #[serde(default, deny_unknown_fields)]
        pub struct PanelSpec {
            /// The version of the file format. This and the next four are only used while a file is parsed.
            pub format: Option<i64>,
            /// The built-in panel or the file that gives what this file leaves out.
            pub base: Option<String>,
            /// The path of an ICC profile or of colorimeter readings.
            pub measured: Option<String>,
            /// The source of each value that is not in `sources`.
            pub source: Option<ValueSource>,
            /// What to assume for keys that the file does not state.
            pub assumed: BTreeMap<String, Fallback>,
            $(#[doc = $meaning] pub $key: $type,)+
            /// The source of each value, by its key. A key that is not here has no value.
            pub sources: BTreeMap<String, ValueSource>,
        }

        /// Each specification's key and meaning, in the order of a datasheet.
        pub const KEYS: &[(&str, &str)] = &[$((stringify!($key), $meaning)),+];
    };
}

panel_spec! {
    name: String, "The panel's name in titles and labels";
    maker: String, "The manufacturer";
    found_in: Vec<String>, "Boards and products that have it";
    edid_ids: Vec<String>, "The maker and product codes that its EDID reports";
    resolution: [usize; 2], "Width and height in pixels";
    pitch_mm: f64, "The horizontal distance from one pixel to the next";
    pitch_down_mm: Option<f64>, "The vertical distance, if pixels are not square";
    shape: Shape, "rect or round";
    stripes: Stripes, "Subpixels from left to right: rgb or bgr";
    mode: CellType, "The cell: tn (normally white), va or ips (normally black)";
    bits: u32, "Bits per colour that the panel shows: 6 or 8. With a 24-bit mapping, 6 means FRC";
    gamma: f64, "The tone curve's exponent";
    grey_balance: bool, "Whether a controller makes the greys neutral, as in monitors";
    tones_red: Vec<f64>, "Red's light from 0 to 1, at even steps of its code. It replaces gamma and grey_balance";
    tones_green: Vec<f64>, "Green's light, as in tones_red";
    tones_blue: Vec<f64>, "Blue's light, as in tones_red";
    white_nits: MinTypMax, "White in cd/m2, as the mean of five points";
    contrast: MinTypMax, "White over black, head-on";
    rise_ms: MinTypMax, "White to black, from 10% to 90% of the change in luminance";
    fall_ms: MinTypMax, "Black to white, from 10% to 90% of the change in luminance";
    response_ms: MinTypMax, "Rise and fall together";
    overdrive: f64, "How strongly a controller speeds up transitions, from 0 to 2. 1 is a monitor's usual setting";
    angle_right: MinTypMax, "Degrees to the right at which contrast has fallen to 10";
    angle_left: MinTypMax, "Degrees to the left at which contrast has fallen to 10";
    angle_up: MinTypMax, "Degrees from above at which contrast has fallen to 10";
    angle_down: MinTypMax, "Degrees from below at which contrast has fallen to 10";
    inverts_from: InversionSide, "Where a tn panel's greys invert: below, above, left or right";
    uniformity_5: MinTypMax, "The brightest over the dimmest of five points";
    uniformity_13: MinTypMax, "The brightest over the dimmest of thirteen points";
    crosstalk_percent: MinTypMax, "How much a black box changes the mid-grey above and below it";
    red: Xy, "CIE 1931 x and y of full red";
    green: Xy, "CIE 1931 x and y of full green";
    blue: Xy, "CIE 1931 x and y of full blue";
    white: Xy, "CIE 1931 x and y of white";
    black: Option<Xy>, "CIE 1931 x and y of black";
    primary_tolerance: Option<f64>, "How far a primary's x or y may deviate";
    white_tolerance: Option<f64>, "How far white's x or y may deviate";
    ntsc_percent: MinTypMax, "The gamut's area as a percentage of NTSC's. Missing primaries are scaled to it";
    surface: Surface, "glare, anti-glare or anti-reflection";
    reflectance_percent: f64, "How much light the surface reflects, head-on";
    cover: Cover, "What is in front of the panel: none, bonded-ar, bonded, air-gap or resistive";
    pwm_hz: MinTypMax, "The backlight's dimming frequency";
    pwm_duty_percent: MinTypMax, "The backlight's dimming duty";
    temperature_c: MinTypMax, "The rated operating range";
    interface: Interface, "lvds, rgb, spi, dsi or other";
    bus: Option<BusFormat>, "What a link other than LVDS carries: rgb565, rgb666 or rgb888";
    mapping: Mapping, "What the panel reads from LVDS: jeida-18, jeida-24 or vesa-24";
    links: usize, "LVDS links: 1 or 2";
    link_order: LinkOrder, "The pixels of two links, counted from 1: odd-even or even-odd";
    data_mirror: bool, "Whether the panel takes its LVDS slots from 6 to 0";
    de_active: Option<Polarity>, "DE's level during active pixels: high or low";
    hsync_active: Option<Polarity>, "HSYNC's level during its pulse: high or low";
    vsync_active: Option<Polarity>, "VSYNC's level during its pulse: high or low";
    sample_edge: Option<ClockEdge>, "The clock's edge on which the panel takes a pixel: rising or falling";
    memory_size: Option<[usize; 2]>, "The columns and rows of an SPI controller's memory";
    memory_offset: Option<[usize; 2]>, "The column and row of that memory at which the panel starts, with MADCTL at 0";
    upright_madctl: Option<u8>, "The MADCTL with which an SPI module is upright and in the right colours";
    needs_invon: Option<bool>, "Whether an SPI module shows a negative until it gets INVON";
    refresh_hz: f64, "The refresh rate that is emulated";
    pixel_clock_mhz: f64, "The pixel clock, of both links together";
    h_blanking: [usize; 3], "Front porch, sync and back porch, in pixels";
    v_blanking: [usize; 3], "Front porch, sync and back porch, in lines";
    clock_limits_mhz: MinTypMax, "The pixel clocks that the panel accepts";
    h_total_limits: MinTypMax, "The line lengths that it accepts, in pixels";
    v_total_limits: MinTypMax, "The frame lengths that it accepts, in lines";
    refresh_limits_hz: MinTypMax, "The refresh rates that it accepts";
    supply_to_signal_ms: MinTypMax, "From supply on to a valid signal";
    signal_to_backlight_ms: MinTypMax, "From a valid signal to backlight on";
    backlight_off_to_signal_off_ms: MinTypMax, "From backlight off to signal off";
    supply_off_ms: MinTypMax, "From supply off to supply on";
    outline_mm: Option<[f64; 3]>, "The module's width, height and greatest thickness";
    connector: String, "The connector on the module";
    pinout: Vec<String>, "The connector's signals, from pin 1";
    errata: Vec<String>, "Where the datasheet is wrong or incomplete";
    electrical: BTreeMap<String, MinTypMax>, "Supply and signal limits, each with its unit in its name";
    power_sequence_ms: BTreeMap<String, MinTypMax>, "The power sequence, by the datasheet's own symbols";
}

/// The words that the value of `key` may be. There are none if it is no choice among words.
pub fn words_for_key(key: &str) -> Vec<&'static str> {
    fn words<T: Named>() -> Vec<&'static str> {
        T::ALL.iter().map(|value| value.name()).collect()
    }
    match key {
        "shape" => words::<Shape>(),
        "stripes" => words::<Stripes>(),
        "mode" => words::<CellType>(),
        "inverts_from" => words::<InversionSide>(),
        "surface" => words::<Surface>(),
        "cover" => words::<Cover>(),
        "interface" => words::<Interface>(),
        "bus" => words::<BusFormat>(),
        "mapping" => words::<Mapping>(),
        "link_order" => words::<LinkOrder>(),
        "de_active" | "hsync_active" | "vsync_active" => words::<Polarity>(),
        "sample_edge" => words::<ClockEdge>(),
        _ => Vec::new(),
    }
}

/// The keys of the red, green and blue tone curves.
pub const TONE_KEYS: [&str; 3] = ["tones_red", "tones_green", "tones_blue"];

/// A key of a panel file whose value no real panel has.
pub struct InvalidKey {
    pub key: &'static str,
    /// What is wrong with the value.
    pub reason: String,
}

impl PanelSpec {
    /// The width and height of the active area.
    pub fn size_mm(&self) -> [f64; 2] {
        let [width, height] = self.resolution.map(|side| side as f64);
        [width * self.pitch_mm, height * self.pitch_down_mm.unwrap_or(self.pitch_mm)]
    }

    /// The diagonal of the active area, or the diameter of a round panel.
    pub fn diagonal_inches(&self) -> f64 {
        let [width, height] = self.size_mm();
        let diagonal_mm = if self.shape == Shape::Round { width.max(height) } else { width.hypot(height) };
        diagonal_mm / MM_PER_INCH
    }

    pub fn primaries(&self) -> Primaries {
        Primaries { red: self.red, green: self.green, blue: self.blue, white: self.white }
    }

    /// The red, green and blue tone curves. They are empty if the panel has only a gamma.
    pub fn tones(&self) -> [&[f64]; 3] {
        [&self.tones_red, &self.tones_green, &self.tones_blue]
    }

    /// The viewing angles: right, left, up and down.
    pub fn angles(&self) -> [MinTypMax; 4] {
        [self.angle_right, self.angle_left, self.angle_up, self.angle_down]
    }

    /// Whether the panel has an LVDS mapping of its own. The field `mapping` is set for every panel, because the
    /// emulator carries every bus in LVDS words.
    pub fn has_mapping(&self) -> bool {
        self.sources.contains_key("mapping")
    }

    /// The swap that puts two links in odd-even order, if the panel takes them in even-odd order.
    pub fn link_swap(&self) -> Option<Fault> {
        (self.links == 2 && self.link_order == LinkOrder::EvenOdd).then_some(Fault::SwapLinks)
    }

    /// The bits per colour that reach the pixels: the panel's own depth, or the link's if that is less.
    pub fn code_bits(&self) -> u32 {
        self.bits.min(self.mapping.bits())
    }

    /// How many bits of red, green and blue the panel's input takes.
    pub fn bus_bits(&self) -> [u32; 3] {
        self.bus.map_or([8; 3], BusFormat::color_bits).map(|bits| bits.min(self.mapping.bits()))
    }

    /// How far the cell is rotated, in clockwise quarter turns. The cell model's greys invert from below, and a TN
    /// panel's may invert from another side.
    pub fn cell_quarter_turns(&self) -> usize {
        if self.mode == CellType::Tn { self.inverts_from as usize } else { 0 }
    }

    /// Refuses values that no real panel has, so that the physics can rely on its input.
    pub fn validate(&self) -> Result<(), InvalidKey> {
        macro_rules! bounds {
            ($($($key:ident),+ => $range:expr;)+) => { $($(in_range(stringify!($key), self.$key.numbers(), $range)?;)+)+ };
        }
        bounds! {
            resolution => 1.0..=limits::MAX_PANEL_SIDE as f64;
            memory_size, memory_offset => 0.0..=2048.0;
            pitch_mm, pitch_down_mm => 0.001..=20.0;
            gamma => 1.0..=4.0;
            overdrive => 0.0..=2.0;
            white_nits => 0.1..=100_000.0;
            contrast => 15.0..=1e6;
            rise_ms, fall_ms, response_ms => 0.0..=2000.0;
            angle_right, angle_left, angle_up, angle_down => 1.0..=90.0;
            uniformity_5, uniformity_13 => 1.0..=10.0;
            crosstalk_percent, reflectance_percent => 0.0..=50.0;
            primary_tolerance, white_tolerance => 0.0..=1.0;
            ntsc_percent => 0.0..=300.0;
            pwm_hz => limits::PWM_HZ;
            pwm_duty_percent => 0.0..=100.0;
            temperature_c => -273.0..=300.0;
            links => 1.0..=2.0;
            h_blanking, v_blanking, h_total_limits, v_total_limits => 0.0..=32_768.0;
            refresh_hz, refresh_limits_hz => limits::REFRESH_HZ;
            pixel_clock_mhz, clock_limits_mhz => 1e-6..=100_000.0;
            supply_to_signal_ms, signal_to_backlight_ms, backlight_off_to_signal_off_ms, supply_off_ms => 0.0..=1e6;
        }
        let invalid = |key, reason: &str| Err(InvalidKey { key, reason: reason.to_owned() });
        if ![6, 8].contains(&self.bits) {
            return invalid("bits", "a panel has 6 or 8");
        }
        if self.pitch_down_mm.is_some_and(|down| !(0.1..=10.0).contains(&(down / self.pitch_mm))) {
            return invalid("pitch_down_mm", "it is over ten times `pitch_mm`, or under a tenth");
        }
        if self.interface == Interface::Lvds && self.bus.is_some() {
            return invalid("bus", "LVDS has a `mapping` instead; for another link, give `interface` too");
        }
        if self.links > 1 && !self.has_mapping() {
            return invalid("links", "only LVDS has two");
        }
        if self.interface == Interface::Lvds && self.bits > self.mapping.bits() {
            return invalid("bits", "an 8-bit panel needs a 24-bit `mapping`");
        }
        if !self.resolution[0].is_multiple_of(self.links) {
            return invalid("links", "two links need an even width");
        }
        for (key, blanking) in [("h_blanking", self.h_blanking), ("v_blanking", self.v_blanking)] {
            if blanking == [0; 3] {
                return invalid(key, "a panel finds lines and frames by their blanking, so it cannot be 0");
            }
        }
        match [self.rise_ms, self.fall_ms].map(|edge| edge.typical().is_some()) {
            [true, false] => return invalid("rise_ms", "give `fall_ms` too, or only `response_ms`"),
            [false, true] => return invalid("fall_ms", "give `rise_ms` too, or only `response_ms`"),
            _ => {}
        }
        if self.tones().iter().any(|tones| !tones.is_empty()) {
            for (key, tones) in TONE_KEYS.into_iter().zip(self.tones()) {
                if !matches!(tones, [0.0, .., 1.0]) || !tones.is_sorted() || tones.len() > 256 {
                    return invalid(key, "give each colour up to 256 numbers that rise from 0 to 1");
                }
            }
        }
        if let Some(point) = self.black {
            in_range("black", point.to_vec(), 0.01..=1.0)?;
        }
        for (key, point) in
            [("red", self.red), ("green", self.green), ("blue", self.blue), ("white", self.white)]
        {
            in_range(key, point.to_vec(), 0.0..=1.0)?;
        }
        match self.primaries().problem() {
            Some(flaw) => invalid("red", &format!("with the other colours: {flaw}")),
            None => Ok(()),
        }
    }
}

/// Refuses `key` if any of its numbers is outside `range`.
fn in_range(key: &'static str, numbers: Vec<f64>, range: RangeInclusive<f64>) -> Result<(), InvalidKey> {
    for number in numbers {
        limits::check_range(number, &range).map_err(|reason| InvalidKey { key, reason })?;
    }
    Ok(())
}

/// Lists the numbers in a specification, so that values of any type can be checked against a range.
trait AsNumbers {
    fn numbers(&self) -> Vec<f64>;
}

impl AsNumbers for f64 {
    fn numbers(&self) -> Vec<f64> {
        vec![*self]
    }
}

impl<T: AsNumbers> AsNumbers for Option<T> {
    fn numbers(&self) -> Vec<f64> {
        self.iter().flat_map(T::numbers).collect()
    }
}

impl AsNumbers for usize {
    fn numbers(&self) -> Vec<f64> {
        vec![*self as f64]
    }
}

impl<const N: usize> AsNumbers for [usize; N] {
    fn numbers(&self) -> Vec<f64> {
        self.map(|count| count as f64).to_vec()
    }
}

impl AsNumbers for MinTypMax {
    fn numbers(&self) -> Vec<f64> {
        self.values().collect()
    }
}
