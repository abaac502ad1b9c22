//! The options and the `run` functions of the commands `list`, `info`, `measure`, `check`, `faults`, `export`
//! and `bench`.
//!
//! clap turns the doc comments of the fields into the help text.

use super::console::{print, print_json, with_stderr_silenced};
use super::shared_args::{
    AngleArg, BackendArg, CoverArg, EyeArgs, FramingArgs, LinkArgs, ModelArg, PanelStateArgs, RotateArg,
};
use super::value_parsers::{self, enum_parser};
use crate::emulator::ComputeDevice;
use crate::emulator::settings::{Backend, Settings};
use crate::input::{self, Input, InputOptions};
use crate::output::picture_file::{self, BitDepth};
use crate::output::{OutputFile, OutputKind, PictureFormat, check_not_an_input};
use crate::panel::Panel;
use crate::playback::TimeRange;
use crate::support::diagnostics::Diagnostics;
use crate::support::error::{Error, Result};
use crate::support::{unused_file_name, write_file};
use crate::viewing::PlaybackSetup;
use crate::{measure, tools};
use clap::{Args, ValueHint};
use std::path::{Path, PathBuf};

/// Loads a panel and passes on its warnings as notes.
pub fn load_panel(model: &Path, diagnostics: &Diagnostics) -> Result<Panel> {
    let panel = Panel::load(model)?;
    for warning in panel.warnings() {
        diagnostics.note(warning);
    }
    if let Some(note) = panel.reading_note().filter(|_| panel.read_from.is_some()) {
        diagnostics.note(note);
    }
    Ok(panel)
}

/// Rejects a report's file name unless it ends in `.html` or `.htm`.
fn check_html_extension(name: Option<&Path>) -> Result<()> {
    let is_html = |name: &Path| {
        name.extension()
            .is_some_and(|extension| ["html", "htm"].iter().any(|html| extension.eq_ignore_ascii_case(html)))
    };
    if name.is_none_or(is_html) {
        Ok(())
    } else {
        Err(Error::invalid("--output", "a report's name must end in .html"))
    }
}

/// The `--json` option, which chooses between text and JSON on standard output.
#[derive(Args)]
pub struct JsonArg {
    /// Print JSON
    #[arg(long)]
    json: bool,
}

impl JsonArg {
    /// Prints `value` as JSON if that was asked for, and otherwise what `text` returns.
    pub fn print(&self, value: &impl serde::Serialize, text: impl FnOnce() -> String) -> Result<()> {
        if self.json { print_json(value) } else { print(text()) }
    }
}

/// The options of `list`, which lists or searches the built-in panels and scenes.
#[derive(Args)]
pub struct ListArgs {
    /// Search words, which must all match: part of a name or a board, 800x480, 7in, tn, ips, rgb, lvds, spi,
    /// dsi or round
    #[arg(value_name = "WORD")]
    words: Vec<String>,
    /// Also list the panels whose optical values are assumed
    #[arg(long)]
    all: bool,
    #[command(flatten)]
    json: JsonArg,
}

impl ListArgs {
    pub fn run(&self) -> Result<()> {
        let listing = tools::list::BuiltInList::new(&self.words, self.all);
        self.json.print(&listing.json(), || listing.text())
    }
}

/// The options of `info`, which prints panels' specifications.
#[derive(Args)]
pub struct InfoArgs {
    /// A built-in name or board, a datasheet, a panel file, an EDID, a device tree, or a timing; repeatable.
    /// With several, JSON is an array
    #[arg(short, long = "model", value_name = "MODEL", required = true, num_args = 1..)]
    pub models: Vec<PathBuf>,
    #[command(flatten)]
    json: JsonArg,
}

impl InfoArgs {
    pub fn run(&self, diagnostics: &Diagnostics) -> Result<()> {
        let panels =
            self.models.iter().map(|model| load_panel(model, diagnostics)).collect::<Result<Vec<_>>>()?;
        if !self.json.json {
            return print(tools::info::text(&panels));
        }
        match &panels[..] {
            [panel] => print_json(&tools::info::json(panel)),
            panels => print_json(&panels.iter().map(tools::info::json).collect::<Vec<_>>()),
        }
    }
}

/// The options of `measure`, which runs a datasheet's optical tests on the emulator.
#[derive(Args)]
pub struct MeasureArgs {
    #[command(flatten)]
    model: ModelArg,
    /// Also write the table and plots as an HTML page
    #[arg(short, long, value_name = "FILE.html", allow_hyphen_values = true)]
    output: Option<PathBuf>,
    #[command(flatten)]
    json: JsonArg,
    #[command(flatten)]
    backend: BackendArg,
    #[command(flatten)]
    unit: PanelStateArgs,
}

impl MeasureArgs {
    /// Returns whether everything is within its limits.
    pub fn run(&self, diagnostics: &Diagnostics) -> Result<bool> {
        check_html_extension(self.output.as_deref())?;
        let panel = load_panel(&self.model.model, diagnostics)?;
        let measured = measure::run(&panel, &self.unit.settings(), &self.backend.open_device(diagnostics)?)?;
        if let Some(output) = &self.output {
            check_not_an_input(output, &panel.files)?;
            write_file(output, measured.html()?.as_bytes())?;
        }
        self.json.print(&measured, || measured.text())?;
        Ok(measured.ok)
    }
}

/// The options of `check`, which compares a captured signal with a panel's limits.
#[derive(Args)]
pub struct CheckArgs {
    #[command(flatten)]
    model: ModelArg,
    /// A VCD, FST, .sr or .lvds file, a logic analyser's CSV, or - for standard input
    #[arg(value_hint = ValueHint::FilePath)]
    capture: PathBuf,
    #[command(flatten)]
    json: JsonArg,
    #[command(flatten)]
    link: LinkArgs,
}

impl CheckArgs {
    /// Returns whether everything is within its limits.
    pub fn run(&self, diagnostics: &Diagnostics) -> Result<bool> {
        let settings =
            Settings { mapping: self.link.mapping, faults: self.link.faults.clone(), ..Settings::default() };
        let setup = PlaybackSetup::new(
            vec![load_panel(&self.model.model, diagnostics)?.with_host_mapping(self.link.mapping)],
            settings,
        );
        let options = InputOptions { wires: self.link.wires.clone(), ..setup.input_options()? };
        let report = input::with_capture(&self.capture, &options, diagnostics, |capture| {
            tools::check::check_capture(&setup.panels[0], capture, &setup.receiver_config()?)
        })?;
        self.json.print(&report, || report.text())?;
        Ok(report.ok)
    }
}

/// The options of `faults`, which draws a contact sheet of wiring faults.
#[derive(Args)]
pub struct FaultsArgs {
    #[command(flatten)]
    model: ModelArg,
    /// The content that is sent to the panel
    #[arg(default_value = "scene:demo", value_hint = ValueHint::FilePath)]
    input: PathBuf,
    /// The file to write: a .png, .jpg, .tiff or .webp [default: STEM.MODEL.faults.png]
    #[arg(short, long, value_name = "FILE", allow_hyphen_values = true)]
    output: Option<PathBuf>,
    #[command(flatten)]
    backend: BackendArg,
    /// The time of the frame to take from a video or animation
    #[arg(long, help_heading = "Input", value_name = "S", default_value = "0", value_parser = value_parsers::parse_seconds)]
    start: f64,
    #[command(flatten)]
    framing: FramingArgs,
    #[command(flatten)]
    rotate: RotateArg,
    #[command(flatten)]
    eye: EyeArgs,
}

impl FaultsArgs {
    pub fn run(&self, diagnostics: &Diagnostics) -> Result<()> {
        let FramingArgs { fit, background } = self.framing;
        let settings = Settings { rotation: self.rotate.rotation(), ..Settings::default() };
        let setup = PlaybackSetup {
            auto_rotate: self.rotate.is_auto(),
            fit,
            background,
            ..PlaybackSetup::new(vec![load_panel(&self.model.model, diagnostics)?], settings)
        };
        let range = TimeRange { start: self.start, ..TimeRange::default() };
        range.check()?;
        let input = Input::open(&self.input, &setup.input_options()?, diagnostics)?;
        let name = self
            .output
            .clone()
            .unwrap_or_else(|| unused_file_name(&format!("{}.faults", setup.file_stem(&input)), "png"));
        let format = match OutputFile::new(&name).map(|output| output.kind) {
            Ok(OutputKind::Still(format) | OutputKind::Sequence(format, _))
                if format != PictureFormat::Exr =>
            {
                format
            }
            _ => {
                return Err(Error::invalid(
                    "--output",
                    "a contact sheet's name must end in .png, .jpg, .tiff or .webp",
                ));
            }
        };
        check_not_an_input(&name, &setup.files_read(&input))?;
        let sheet = tools::faults::fault_sheet(
            &setup,
            &input,
            range.first_refresh(setup.refresh_hz()),
            &self.eye.view(),
            &self.backend.open_device(diagnostics)?,
        )?;
        setup.note_turned_content(&input, diagnostics);
        write_file(
            &name,
            &picture_file::encode(&sheet, format, BitDepth::Eight)
                .map_err(|reason| Error::file(&name, reason))?,
        )?;
        if self.output.is_none() {
            diagnostics.note(format!("the contact sheet is in {}", name.display()));
        }
        Ok(())
    }
}

/// The options of `export`, which writes a panel in a format for other tools.
#[derive(Args)]
pub struct ExportArgs {
    #[command(flatten)]
    model: ModelArg,
    /// The file to write. Its extension chooses the format: .icc, .cube, .edid, .dtsi or .toml
    #[arg(short, long, value_name = "FILE", allow_hyphen_values = true)]
    output: PathBuf,
    #[command(flatten)]
    angle: AngleArg,
    #[command(flatten)]
    eye: EyeArgs,
    #[command(flatten)]
    unit: PanelStateArgs,
    #[command(flatten)]
    cover: CoverArg,
}

impl ExportArgs {
    pub fn run(&self, diagnostics: &Diagnostics) -> Result<()> {
        let panel = load_panel(&self.model.model, diagnostics)?;
        let settings =
            Settings { angle_deg: self.angle.angle, cover: self.cover.cover, ..self.unit.settings() };
        check_not_an_input(&self.output, &panel.files)?;
        write_file(
            &self.output,
            &tools::export::file_contents(&panel, &settings, &self.eye.view(), &self.output, diagnostics)?,
        )
    }
}

/// The options of `bench`, which measures the speed of the emulator.
#[derive(Args)]
pub struct BenchArgs {
    /// The panel to time [default: the first built-in panel]
    #[arg(short, long)]
    model: Option<PathBuf>,
    /// Time only this back end; auto times both
    #[arg(long, default_value_t, value_parser = enum_parser::<Backend>())]
    backend: Backend,
    #[command(flatten)]
    json: JsonArg,
}

impl BenchArgs {
    pub fn run(&self, diagnostics: &Diagnostics) -> Result<()> {
        let panel = match &self.model {
            Some(model) => load_panel(model, diagnostics)?,
            None => Panel::built_in().remove(0),
        };
        let mut devices = Vec::new();
        if self.backend != Backend::Gpu {
            devices.push(ComputeDevice::Cpu);
        }
        if self.backend != Backend::Cpu {
            match with_stderr_silenced(|| ComputeDevice::find(Backend::Gpu)) {
                Ok(gpu) => devices.push(gpu),
                Err(_) if self.backend == Backend::Auto => {
                    diagnostics.note("no GPU driver was found, so only the CPU is timed")
                }
                Err(error) => return Err(error),
            }
        }
        let report = tools::bench::run(&panel, &devices)?;
        self.json.print(&report, || report.text())
    }
}
