//! Groups of options that several commands share.
//!
//! clap turns the doc comments of the fields into the help text.

use super::value_parsers::{self, RotationChoice, enum_parser};
use crate::capture::WireRole;
use crate::content::framing::Fit;
use crate::emulator::ComputeDevice;
use crate::emulator::settings::{
    Adaptation, Backend, Corner, Dither, Framebuffer, Rotation, Settings, View, Vision,
};
use crate::input::RawFormat;
use crate::link::{Fault, Mapping};
use crate::panel::Cover;
use crate::support::diagnostics::Diagnostics;
use crate::support::error::Result;
use clap::Args;
use std::path::PathBuf;

/// The `--model` option of the commands that take exactly one panel.
#[derive(Args)]
pub struct ModelArg {
    /// A built-in name or board, a datasheet, a panel file, an EDID, a device tree, or a timing
    #[arg(short, long, allow_hyphen_values = true)]
    pub model: PathBuf,
}

/// The `--backend` option, which chooses between the CPU and a GPU.
#[derive(Args)]
pub struct BackendArg {
    /// Where to compute: auto uses a hardware GPU if there is one, else the CPU; gpu also accepts a software
    /// adapter
    #[arg(long, default_value_t, value_parser = enum_parser::<Backend>())]
    pub backend: Backend,
}

/// The options that place the content on the panel's screen.
#[derive(Args)]
pub struct FramingArgs {
    /// How the content is scaled to the panel; none centres it without scaling
    #[arg(long, help_heading = "Input", default_value_t, value_parser = enum_parser::<Fit>())]
    pub fit: Fit,
    /// The CSS colour behind transparent content and in the letterbox bars
    #[arg(long, help_heading = "Input", value_name = "COLOUR", default_value = "black", value_parser = crate::scene::css_color::parse_opaque)]
    pub background: [u8; 3],
}

/// The `--rotate` option, which says how the panel is mounted.
#[derive(Args)]
pub struct RotateArg {
    /// How far the panel is rotated clockwise in its mounting; content and output stay upright. auto turns each
    /// panel by 90 degrees if its orientation is not the content's
    #[arg(long, help_heading = "Host and link", value_name = "DEGREES", default_value = "0", ignore_case = true, value_parser = value_parsers::rotation_parser())]
    rotate: RotationChoice,
}

/// The options that describe the host, which is the device that drives the panel.
#[derive(Args)]
pub struct HostArgs {
    #[command(flatten)]
    pub rotate: RotateArg,
    /// The host's pixel format [default: rgb888, or rgb565 for an RGB565 dump]
    #[arg(long, help_heading = "Host and link", value_name = "FORMAT", value_parser = enum_parser::<Framebuffer>())]
    framebuffer: Option<Framebuffer>,
    /// How 8 bits per colour are reduced to 6
    #[arg(long, help_heading = "Host and link", value_name = "KIND", default_value_t, value_parser = enum_parser::<Dither>())]
    dither: Dither,
}

/// The options that describe the link between the host and the panel, and the wires of a capture of it.
#[derive(Args)]
pub struct LinkArgs {
    /// The LVDS bit mapping that the host sends; the panel always decodes its own [default: the panel's]
    #[arg(long, help_heading = "Host and link", value_parser = enum_parser::<Mapping>())]
    pub mapping: Option<Mapping>,
    /// Add a wiring fault. Colour faults: swap:r,b, stuck:b3=1, reverse:r, swap-bytes or invert-colors. LVDS
    /// faults: dead:LANE, invert:LANE, swap:A,B, mirror or swap-links, where a second link has lanes 4 to 7.
    /// Repeatable
    #[arg(long = "fault", help_heading = "Host and link", value_name = "FAULT")]
    pub faults: Vec<Fault>,
    /// Name a capture's wire if it is not detected; repeatable. Roles: clk, d0 to d7, data, data2, pclk, de,
    /// hs, vs, r, g, b, rgb, sck, mosi, dc, cs, rst, vdd, bl, pwm. NAME[HI:LO] takes part of a bus, !NAME inverts,
    /// and an empty name means no wire
    #[arg(long = "wire", help_heading = "Host and link", value_name = "ROLE=NAME", value_parser = value_parsers::parse_wire)]
    pub wires: Vec<(WireRole, String)>,
}

/// The options that describe the individual panel and its operating conditions.
#[derive(Args)]
pub struct PanelStateArgs {
    /// The panel's refresh rate [default: the panel's]
    #[arg(long, help_heading = "Panel and environment", value_name = "HZ")]
    refresh: Option<f64>,
    /// Which unit to emulate: the datasheet's typical or worst one, or a likely one, from measurements of
    /// similar panels
    #[arg(long, help_heading = "Panel and environment", default_value_t, value_parser = enum_parser::<Corner>())]
    corner: Corner,
    /// The panel's temperature; cold slows the liquid crystal
    #[arg(long, help_heading = "Panel and environment", value_name = "C", allow_negative_numbers = true, default_value_t = Settings::default().temperature_c)]
    temperature: f64,
    /// The backlight's PWM duty cycle
    #[arg(long, help_heading = "Panel and environment", value_name = "PCT", default_value_t = 100.0)]
    brightness: f64,
    /// The backlight's PWM frequency [default: the panel's typical one, else 200]
    #[arg(long, help_heading = "Panel and environment", value_name = "HZ")]
    pwm: Option<f64>,
    #[arg(help = format!("Ambient light on the panel: {}", value_parsers::ambient_values()))]
    #[arg(long, help_heading = "Panel and environment", value_name = "LUX", default_value_t = 0.0, value_parser = value_parsers::parse_ambient)]
    ambient: f64,
}

/// The `--cover` option. It is apart from [`PanelStateArgs`] because `measure` tests the bare panel.
#[derive(Args)]
pub struct CoverArg {
    /// The cover glass or touch screen in front of the panel, which reflects ambient light [default: the panel
    /// file's, else none]
    #[arg(long, help_heading = "Panel and environment", value_name = "KIND", ignore_case = true, value_parser = enum_parser::<Cover>())]
    pub cover: Option<Cover>,
}

/// The `--vision` option, which simulates a colour-vision deficiency.
#[derive(Args)]
pub struct VisionArg {
    /// Simulate a colour-vision deficiency: no red (protan), green (deutan) or blue (tritan) cones
    #[arg(long, help_heading = "Viewing", value_name = "KIND", default_value_t, ignore_case = true, value_parser = enum_parser::<Vision>())]
    pub vision: Vision,
}

/// The options that describe the eye that looks at the panel.
#[derive(Args)]
pub struct EyeArgs {
    /// What becomes the monitor's white, in level and in colour: a typical unit's white seen head-on, or the
    /// white of this very view. With none, the panel's tint stays and bright ambient light clips
    #[arg(long, help_heading = "Viewing", value_name = "WHITE", default_value_t, ignore_case = true, value_parser = enum_parser::<Adaptation>())]
    adapt: Adaptation,
    #[command(flatten)]
    vision: VisionArg,
}

/// The `--angle` option of the commands that take one viewing angle.
#[derive(Args)]
pub struct AngleArg {
    /// Viewing angle in degrees: to the right of, and above, head-on
    #[arg(long, help_heading = "Viewing", value_name = "H,V", default_value = "0,0", allow_hyphen_values = true, value_parser = value_parsers::parse_angle)]
    pub angle: [f64; 2],
}

impl BackendArg {
    /// Opens the GPU or the CPU, as the option asks.
    pub fn open_device(&self, diagnostics: &Diagnostics) -> Result<ComputeDevice> {
        ComputeDevice::from_gpu_result(
            super::console::with_stderr_silenced(|| ComputeDevice::open_gpu(self.backend)),
            self.backend,
            diagnostics,
        )
    }
}

impl RotateArg {
    /// The rotation for the settings. With `auto`, a panel is upright until an input turns it.
    pub fn rotation(&self) -> Rotation {
        match self.rotate {
            RotationChoice::Fixed(rotation) => rotation,
            RotationChoice::Auto => Rotation::None,
        }
    }

    pub fn is_auto(&self) -> bool {
        self.rotate == RotationChoice::Auto
    }
}

impl EyeArgs {
    /// The default view, with these options set.
    pub fn view(&self) -> View {
        View { adaptation: self.adapt, vision: self.vision.vision, ..View::default() }
    }
}

impl HostArgs {
    /// Returns `settings` with these options set. An RGB565 `raw` input implies an RGB565 framebuffer.
    pub fn apply_to(&self, settings: Settings, raw: Option<RawFormat>) -> Settings {
        let framebuffer = match self.framebuffer {
            Some(framebuffer) => framebuffer,
            None if raw.is_some_and(|raw| raw.layout.is_565()) => Framebuffer::Rgb565,
            None => Framebuffer::default(),
        };
        Settings { rotation: self.rotate.rotation(), framebuffer, dither: self.dither, ..settings }
    }
}

impl PanelStateArgs {
    pub fn settings(&self) -> Settings {
        Settings {
            refresh_hz: self.refresh,
            corner: self.corner,
            temperature_c: self.temperature,
            brightness_percent: self.brightness,
            pwm_hz: self.pwm,
            ambient_lux: self.ambient,
            ..Settings::default()
        }
    }
}
