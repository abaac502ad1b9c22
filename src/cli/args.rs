//! Declares the program's commands, and the options of the main command, which shows an input on a panel.
//!
//! clap turns the doc comments of variants and fields into the help text.

use super::shared_args::{
    AngleArg, BackendArg, CoverArg, EyeArgs, FramingArgs, HostArgs, LinkArgs, PanelStateArgs,
};
use super::value_parsers::{self, enum_parser};
use super::{review, tools};
use crate::emulator::settings::{Crop, Settings, Stage, View};
use crate::input::{RawFormat, folder};
use crate::output::{Chroma, OutputFile};
use crate::playback::TimeRange;
use clap::builder::{OsStringValueParser, TypedValueParser};
use clap::{Arg, Args, Parser, Subcommand, ValueHint};
use std::path::{Path, PathBuf};

const EXAMPLES: &str = "\
Examples:
  panelemu                                                open the window, and choose everything there
  panelemu -m B101EW05 video.mp4                          play it in a window
  panelemu -m B140XW03 ui.png --angle 0,-25 -o below.png  a picture, seen from below
  panelemu -m B101EW05 -m B116XW03 scene:demo -o two.mp4  two panels side by side
  panelemu -m B101EW05 shots/ logo.svg -o out/            a result for each file
  panelemu -m edid.bin scene:text --crop 96x54+0+0 --zoom 12 -o stripes.png
  panelemu -m ESP32-8048S070 vnc://localhost              show and control a running user interface
  panelemu run -m ESP32-8048S070 -- ./simulator           run a program on a screen of the panel's size
  panelemu review -m ESP32-8048S070 shots/ -o todo.html   find what will be hard to read
  panelemu check -m B101EW05 simulation.vcd               compare a signal with the datasheet

Exit status: 0 done, 1 failed, 2 wrong usage, 3 out of limits or hard to read.";

/// Shows a video, a picture or a test scene as a given LCD panel would show it
#[derive(Parser)]
#[command(name = "panelemu", version, after_help = EXAMPLES, max_term_width = 110)]
#[command(
    args_conflicts_with_subcommands = true,
    subcommand_negates_reqs = true,
    arg_required_else_help = true
)]
#[command(args_override_self = true, allow_negative_numbers = true)]
pub struct Cli {
    #[command(subcommand)]
    pub command: Option<CliCommand>,
    #[command(flatten)]
    pub show: ShowArgs,
}

impl Cli {
    /// Whether the command is a test, whose exit status says if it passed.
    pub fn reports_pass_or_fail(&self) -> bool {
        matches!(self.command, Some(CliCommand::Review(_) | CliCommand::Measure(_) | CliCommand::Check(_)))
    }

    /// Expands `*` and `?` where a command takes a list of files. The arguments of `run` belong to another
    /// program, and stay unchanged.
    pub fn expand_wildcards(&mut self) {
        let names = match &mut self.command {
            None => &mut self.show.inputs,
            Some(CliCommand::Review(review)) => &mut review.inputs,
            Some(CliCommand::Info(info)) => &mut info.models,
            Some(_) => return,
        };
        *names = folder::expand_wildcards(names);
    }
}

/// The subcommands. Without one, the main command shows an input on a panel.
#[derive(Subcommand)]
pub enum CliCommand {
    /// Run a program on a screen of the panel's size and show it live (Linux, with TigerVNC's Xvnc)
    #[command(
        override_usage = "panelemu run -m MODEL [OPTIONS] -- PROGRAM [ARGS]...",
        mut_arg("inputs", as_program_argument)
    )]
    #[command(args_override_self = true, allow_negative_numbers = true)]
    Run(Box<ShowArgs>),
    /// Find what will be hard to read on the panel, and suggest fixes
    Review(Box<review::ReviewArgs>),
    /// List the built-in panels and scenes, or search the panels
    List(tools::ListArgs),
    /// Print a panel's specifications and their sources, or compare several panels
    Info(tools::InfoArgs),
    /// Run the datasheet's optical tests on the emulator
    Measure(tools::MeasureArgs),
    /// Compare a captured signal with the panel's limits
    Check(tools::CheckArgs),
    /// Draw a contact sheet of wiring and mapping faults
    Faults(tools::FaultsArgs),
    /// Export a panel as an ICC profile, a LUT, an EDID, a device-tree node or a panel file
    Export(tools::ExportArgs),
    /// Measure the throughput of each stage on each back end
    Bench(tools::BenchArgs),
    /// Print a completion script for a shell
    Completions { shell: clap_complete::Shell },
    /// Print the manual page, as roff
    Man,
    #[command(name = crate::capture::fst::TRANSCRIBE_COMMAND, hide = true)]
    TranscribeFst { path: PathBuf, signals: Vec<usize> },
}

/// Turns the list of inputs into the program and arguments that the `run` command takes in their place.
fn as_program_argument(inputs: Arg) -> Arg {
    let any_text = OsStringValueParser::new().map(PathBuf::from);
    let program =
        inputs.value_name("PROGRAM").value_hint(ValueHint::CommandWithArguments).value_parser(any_text);
    program.trailing_var_arg(true).help("The program, and its arguments")
}

/// The options of the main command, which shows inputs on panels, and of `run`.
#[derive(Args)]
pub struct ShowArgs {
    #[arg(
        help = "Videos, pictures, SVGs, folders of them, a sequence (f%04d.png), scene:NAME, scene files, captures, \
        vnc://HOST[:PORT] for a running user interface, or - for standard input"
    )]
    #[arg(required = true, value_name = "INPUT", value_hint = ValueHint::AnyPath)]
    pub inputs: Vec<PathBuf>,
    /// A built-in name or board, a datasheet, a panel file, an EDID, a device tree, or a timing; repeat it to
    /// show panels side by side
    #[arg(short, long = "model", value_name = "MODEL", required = true, allow_hyphen_values = true)]
    pub models: Vec<PathBuf>,
    /// Write to a file instead of opening a window: .png .jpg .tiff .webp .exr, f%05d.png, .mp4 .mov .webm
    /// .gif .mkv .y4m, .lvds .vcd, or - for Y4M on standard output. With a folder, such as out/, each input
    /// is written to STEM.MODEL.png or .mp4 in it
    #[arg(short, long, value_name = "FILE", allow_hyphen_values = true, value_hint = ValueHint::AnyPath)]
    pub output: Option<PathBuf>,
    #[command(flatten)]
    pub backend: BackendArg,

    /// Where to start in the input, in seconds or as M:SS
    #[arg(long, help_heading = "Input", value_name = "S", default_value = "0", value_parser = value_parsers::parse_seconds)]
    pub start: f64,
    /// How much of the input to use, in seconds or as M:SS
    #[arg(long, help_heading = "Input", value_name = "S", value_parser = value_parsers::parse_seconds)]
    pub duration: Option<f64>,
    /// Write at most this many output frames
    #[arg(long, help_heading = "Input", value_name = "N")]
    pub frames: Option<u64>,
    /// Read the input as raw pixels: rgb565le, rgb565be, rgb24, bgr24, rgb0, bgr0, rgba, bgra, gray and more.
    /// The stride is in bytes [default size: the panel's]
    #[arg(long, help_heading = "Input", value_name = "LAYOUT[:WxH[:STRIDE]]")]
    pub raw: Option<RawFormat>,
    /// Frames per second of an image sequence, a raw dump or Motion JPEG [default: one per refresh; 25 for
    /// Motion JPEG]
    #[arg(long, help_heading = "Input", value_name = "HZ")]
    pub fps: Option<f64>,
    /// Do not send the pointer and keys to a live input
    #[arg(long, help_heading = "Input")]
    pub view_only: bool,
    #[command(flatten)]
    pub framing: FramingArgs,

    #[command(flatten)]
    pub host: HostArgs,
    #[command(flatten)]
    pub link: LinkArgs,

    #[command(flatten)]
    unit: PanelStateArgs,
    #[command(flatten)]
    cover: CoverArg,
    #[command(flatten)]
    angle: AngleArg,
    /// Viewing distance; each pixel is then seen from its own angle [default: far away]
    #[arg(long, help_heading = "Viewing", value_name = "MM")]
    distance: Option<f64>,
    /// The area to show, in panel pixels
    #[arg(long, help_heading = "Viewing", value_name = "WxH+X+Y", value_parser = value_parsers::parse_crop)]
    crop: Option<Crop>,
    /// Output pixels per panel pixel; subpixel stripes are visible from 3 up [default: 1; in a window, zoom
    /// to fit]
    #[arg(long, help_heading = "Viewing", value_name = "Z")]
    pub zoom: Option<f64>,
    /// Output frames per refresh, as a high-speed camera would record them
    #[arg(long, help_heading = "Viewing", value_name = "N", default_value_t = 1)]
    slow_motion: usize,
    /// Scroll the content right by this many pixels per refresh and follow it, as the eye does, to show
    /// motion blur
    #[arg(long, help_heading = "Viewing", value_name = "PX")]
    pursuit: Option<f64>,
    #[command(flatten)]
    eye: EyeArgs,

    /// Fade the subpixel stripes in from zoom 3 to 6, as the window does
    #[arg(long, help_heading = "Output")]
    fade_stripes: bool,
    /// Make 8- and 16-bit output brighter or darker, in stops
    #[arg(long, help_heading = "Output", value_name = "EV", default_value_t = 0.0)]
    exposure: f64,
    /// What to show: the framebuffer, the pixel codes that drive the panel, or the emitted light
    #[arg(long, help_heading = "Output", default_value_t, value_parser = enum_parser::<Stage>())]
    stage: Stage,
    /// Show the source beside the result
    #[arg(long, help_heading = "Output")]
    pub compare: bool,
    /// Bits per colour in a PNG or TIFF
    #[arg(long, help_heading = "Output", value_name = "BITS", default_value = "8", value_parser = ["8", "16"])]
    pub depth: String,
    /// Chroma subsampling in .mp4, .mov and .webm: 444 keeps stripes and text sharp, but fewer players open it
    #[arg(long, help_heading = "Output", default_value_t, value_parser = enum_parser::<Chroma>())]
    pub chroma: Chroma,
    /// Start the window without sound
    #[arg(long, help_heading = "Output")]
    pub mute: bool,
    /// Your monitor's pixels per inch, to show the panel at true size [default: from its EDID, if that can be
    /// read]
    #[arg(long, help_heading = "Output", value_name = "DPI")]
    pub monitor_dpi: Option<f64>,
}

impl ShowArgs {
    /// The input, if exactly one was given and it is not a folder.
    pub fn single_input(&self) -> Option<&Path> {
        match &self.inputs[..] {
            [only] if !folder::is_folder(only) => Some(only),
            _ => None,
        }
    }

    /// The value of `--output`, if it means a folder: an existing one, a name that ends in a slash, or, with
    /// several inputs, any name that is not a valid output file.
    pub fn output_folder(&self, has_several_inputs: bool) -> Option<&Path> {
        let name = self.output.as_deref()?;
        let is_folder = folder::is_folder(name)
            || name.to_string_lossy().ends_with(std::path::is_separator)
            || (has_several_inputs && OutputFile::new(name).is_err());
        is_folder.then_some(name)
    }

    pub fn settings(&self) -> Settings {
        Settings {
            mapping: self.link.mapping,
            faults: self.link.faults.clone(),
            cover: self.cover.cover,
            angle_deg: self.angle.angle,
            distance_mm: self.distance,
            slow_motion: self.slow_motion,
            pursuit_px: self.pursuit,
            ..self.host.apply_to(self.unit.settings(), self.raw)
        }
    }

    pub fn time_range(&self) -> TimeRange {
        TimeRange { start: self.start, duration: self.duration, frames: self.frames }
    }

    pub fn view(&self) -> View {
        View {
            crop: self.crop,
            zoom: self.zoom.unwrap_or(1.0),
            exposure_ev: self.exposure,
            stage: self.stage,
            fades_stripes_in: self.fade_stripes,
            ..self.eye.view()
        }
    }
}
