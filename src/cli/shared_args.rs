//! Options that several commands share.

use super::value_parsers::{self, enum_parser};
use crate::capture::WireRole;
use crate::emulator::ComputeDevice;
use crate::emulator::settings::{Backend, Corner, Dither, Framebuffer, Rotation, Settings};
use crate::input::{Fit, RawFormat};
use crate::link::{Fault, Mapping};
use crate::support::diagnostics::Diagnostics;
use crate::support::error::Result;
use clap::Args;
use std::path::PathBuf;

#[derive(Args)]
pub struct ModelArg {
    /// A built-in name or board, a panel file, an EDID, a device tree, or a file with a timing
    #[arg(short, long, allow_hyphen_values = true)]
    pub model: PathBuf,
}

#[derive(Args)]
pub struct BackendArg {
    /// auto takes a hardware GPU, else the CPU; gpu also takes a software adapter
    #[arg(long, default_value_t, value_parser = enum_parser::<Backend>())]
    pub backend: Backend,
}

#[derive(Args)]
pub struct FramingArgs {
    /// How content fills the panel; none centres it unscaled
    #[arg(long, help_heading = "Input", default_value_t, value_parser = enum_parser::<Fit>())]
    pub fit: Fit,
    /// Behind transparency and in the bars: a CSS colour
    #[arg(long, help_heading = "Input", value_name = "COLOUR", default_value = "black", value_parser = crate::scene::css_color::parse_opaque)]
    pub background: [u8; 3],
}

#[derive(Args)]
pub struct HostArgs {
    /// The panel is mounted turned clockwise; content and output stay upright
    #[arg(long, help_heading = "Host and link", value_name = "DEGREES", default_value_t, value_parser = enum_parser::<Rotation>())]
    rotate: Rotation,
    /// The host's pixel format [default: rgb888, or rgb565 for such a dump]
    #[arg(long, help_heading = "Host and link", value_name = "FORMAT", value_parser = enum_parser::<Framebuffer>())]
    framebuffer: Option<Framebuffer>,
    /// How 8 bits become 6
    #[arg(long, help_heading = "Host and link", value_name = "KIND", default_value_t, value_parser = enum_parser::<Dither>())]
    dither: Dither,
}

#[derive(Args)]
pub struct LinkArgs {
    /// What the host sends; the panel always reads its own [default: the panel's]
    #[arg(long, help_heading = "Host and link", value_parser = enum_parser::<Mapping>())]
    pub mapping: Option<Mapping>,
    /// Of colours: swap:r,b, stuck:b3=1 or reverse:r. Of LVDS: dead:LANE, invert:LANE, swap:A,B, mirror or
    /// swap-links, where a second link has lanes 4 to 7. Repeatable
    #[arg(long = "fault", help_heading = "Host and link", value_name = "FAULT")]
    pub faults: Vec<Fault>,
    /// Names a capture's wire where the guess fails; repeatable. Roles: clk, d0 to d7, data, data2, pclk, de, hs,
    /// vs, r, g, b, rgb, vdd, bl, pwm. NAME[HI:LO] takes part of a bus, !NAME inverts, and no name means no wire
    #[arg(long = "wire", help_heading = "Host and link", value_name = "ROLE=NAME", value_parser = value_parsers::parse_wire)]
    pub wires: Vec<(WireRole, String)>,
}

#[derive(Args)]
pub struct PanelStateArgs {
    /// Panel refresh [default: the panel's]
    #[arg(long, help_heading = "Panel and room", value_name = "HZ")]
    refresh: Option<f64>,
    /// The datasheet's typical unit or its worst, or what panels of that kind have measured
    #[arg(long, help_heading = "Panel and room", default_value_t, value_parser = enum_parser::<Corner>())]
    corner: Corner,
    /// Cold slows the liquid crystal
    #[arg(long, help_heading = "Panel and room", value_name = "C", allow_negative_numbers = true, default_value_t = Settings::default().temperature_c)]
    temperature: f64,
    /// The backlight's duty
    #[arg(long, help_heading = "Panel and room", value_name = "PCT", default_value_t = 100.0)]
    brightness: f64,
    /// The backlight's frequency [default: the panel's typical one, else 200]
    #[arg(long, help_heading = "Panel and room", value_name = "HZ")]
    pwm: Option<f64>,
    /// Room light on the panel
    #[arg(long, help_heading = "Panel and room", value_name = "LUX", default_value_t = 0.0)]
    ambient: f64,
}

#[derive(Args)]
pub struct AngleArg {
    /// Degrees that the eye is right of and above the centre's normal
    #[arg(long, help_heading = "Eye", value_name = "H,V", default_value = "0,0", allow_hyphen_values = true, value_parser = value_parsers::parse_angle)]
    pub angle: [f64; 2],
}

impl BackendArg {
    pub fn open_device(&self, diagnostics: &Diagnostics) -> Result<ComputeDevice> {
        ComputeDevice::from_gpu_result(
            super::console::with_stderr_silenced(|| ComputeDevice::open_gpu(self.backend)),
            self.backend,
            diagnostics,
        )
    }
}

impl HostArgs {
    pub fn apply_to(&self, settings: Settings, raw: Option<RawFormat>) -> Settings {
        let format_of_dump = raw.filter(|raw| raw.layout.is_565()).map(|_| Framebuffer::Rgb565);
        let framebuffer = self.framebuffer.or(format_of_dump).unwrap_or_default();
        Settings { rotation: self.rotate, framebuffer, dither: self.dither, ..settings }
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
