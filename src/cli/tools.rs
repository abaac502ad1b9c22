//! The lab's commands: their options, and what each does with them.

use super::console::{hushed, print, print_json};
use super::groups::{AngleArg, BackendArg, FramingArgs, LinkArgs, ModelArg, UnitArgs};
use super::values::{self, choice};
use crate::emulator::Processor;
use crate::emulator::settings::{Backend, Settings};
use crate::input::{self, Hints, Input};
use crate::lab;
use crate::output::picture_file::{self, Depth};
use crate::output::{Kind, Output, PictureFormat, protect};
use crate::panel::Panel;
use crate::show::{Part, Setup};
use crate::support::error::{Error, Result};
use crate::support::notes::Notes;
use crate::support::{free_name, write_file};
use clap::{Args, ValueHint};
use std::path::{Path, PathBuf};

pub fn load(model: &Path, notes: &Notes) -> Result<Panel> {
    Panel::load(model).inspect(|panel| panel.warnings().iter().for_each(|warning| notes.say(warning)))
}

pub fn check_page_name(name: Option<&Path>) -> Result<()> {
    let is_page = |name: &Path| {
        name.extension()
            .is_some_and(|ending| ["html", "htm"].iter().any(|page| ending.eq_ignore_ascii_case(page)))
    };
    if name.is_none_or(is_page) {
        Ok(())
    } else {
        Err(Error::invalid("--output", "a report's name must end in .html"))
    }
}

#[derive(Args)]
pub struct JsonArg {
    /// Print JSON
    #[arg(long)]
    json: bool,
}

impl JsonArg {
    pub fn print(&self, value: &impl serde::Serialize, text: impl FnOnce() -> String) -> Result<()> {
        if self.json { print_json(value) } else { print(text()) }
    }
}

#[derive(Args)]
pub struct List {
    /// Each must fit: part of a name or a board, 800x480, 7in, tn, ips, rgb, lvds, spi, dsi or round
    #[arg(value_name = "WORD")]
    words: Vec<String>,
    /// Also the panels whose optics are assumed
    #[arg(long)]
    all: bool,
    #[command(flatten)]
    json: JsonArg,
}

impl List {
    pub fn run(&self) -> Result<()> {
        let listing = lab::list::Listing::new(&self.words, self.all);
        self.json.print(&listing.json(), || listing.text())
    }
}

#[derive(Args)]
pub struct Info {
    /// A built-in name or board, a panel file, an EDID, a device tree, or a file with a timing; repeatable. With several, JSON is an array
    #[arg(short, long = "model", value_name = "MODEL", required = true, num_args = 1..)]
    pub models: Vec<PathBuf>,
    #[command(flatten)]
    json: JsonArg,
}

impl Info {
    pub fn run(&self, notes: &Notes) -> Result<()> {
        let panels = self.models.iter().map(|model| load(model, notes)).collect::<Result<Vec<_>>>()?;
        match &panels[..] {
            _ if !self.json.json => print(lab::info::text(&panels)),
            [panel] => print_json(&lab::info::json(panel)),
            panels => print_json(&panels.iter().map(lab::info::json).collect::<Vec<_>>()),
        }
    }
}

#[derive(Args)]
pub struct Measure {
    #[command(flatten)]
    model: ModelArg,
    /// Also write the table and plots as one page
    #[arg(short, long, value_name = "FILE.html", allow_hyphen_values = true)]
    output: Option<PathBuf>,
    #[command(flatten)]
    json: JsonArg,
    #[command(flatten)]
    backend: BackendArg,
    #[command(flatten)]
    unit: UnitArgs,
}

impl Measure {
    /// Whether all is within limits.
    pub fn run(&self, notes: &Notes) -> Result<bool> {
        check_page_name(self.output.as_deref())?;
        let panel = load(&self.model.model, notes)?;
        let measured = lab::measure::run(&panel, &self.unit.settings(), &self.backend.processor(notes)?)?;
        if let Some(output) = &self.output {
            protect(output, &panel.files)?;
            write_file(output, measured.html()?.as_bytes())?;
        }
        self.json.print(&measured, || measured.text()).map(|()| measured.ok)
    }
}

#[derive(Args)]
pub struct Check {
    #[command(flatten)]
    model: ModelArg,
    /// A VCD, FST, .sr or .lvds file, an ILA's or Saleae's CSV, or - for standard input
    #[arg(value_hint = ValueHint::FilePath)]
    capture: PathBuf,
    #[command(flatten)]
    json: JsonArg,
    #[command(flatten)]
    link: LinkArgs,
}

impl Check {
    /// Whether all is within limits.
    pub fn run(&self, notes: &Notes) -> Result<bool> {
        let settings =
            Settings { mapping: self.link.mapping, faults: self.link.faults.clone(), ..Settings::default() };
        let setup = Setup::new(vec![load(&self.model.model, notes)?.behind(self.link.mapping)], settings);
        let hints = Hints { wires: self.link.wires.clone(), ..setup.hints()? };
        let report = input::with_capture(&self.capture, &hints, notes, |capture| {
            lab::check::run(&setup.panels[0], capture, &hints.socket)
        })?;
        self.json.print(&report, || report.text()).map(|()| report.ok)
    }
}

#[derive(Args)]
pub struct Faults {
    #[command(flatten)]
    model: ModelArg,
    /// What the panel is being sent
    #[arg(default_value = "scene:demo", value_hint = ValueHint::FilePath)]
    input: PathBuf,
    /// A .png, .jpg, .tiff or .webp [default: STEM.MODEL.faults.png]
    #[arg(short, long, value_name = "FILE", allow_hyphen_values = true)]
    output: Option<PathBuf>,
    #[command(flatten)]
    backend: BackendArg,
    /// The moment of a moving input to take
    #[arg(long, help_heading = "Input", value_name = "S", default_value = "0", value_parser = values::seconds)]
    start: f64,
    #[command(flatten)]
    framing: FramingArgs,
}

impl Faults {
    pub fn run(&self, notes: &Notes) -> Result<()> {
        let FramingArgs { fit, background } = self.framing;
        let setup = Setup {
            fit,
            background,
            ..Setup::new(vec![load(&self.model.model, notes)?], Settings::default())
        };
        let part = Part { start: self.start, ..Part::default() };
        part.check()?;
        let input = Input::open(&self.input, &setup.hints()?, notes)?;
        let name = self
            .output
            .clone()
            .unwrap_or_else(|| free_name(&format!("{}.faults", setup.file_stem(&input)), "png"));
        let format = match Output::new(&name).map(|output| output.kind) {
            Ok(Kind::Still(format) | Kind::Sequence(format, _)) if format != PictureFormat::Exr => format,
            _ => {
                return Err(Error::invalid(
                    "--output",
                    "a sheet's name must end in .png, .jpg, .tiff or .webp",
                ));
            }
        };
        protect(&name, &setup.files(&input))?;
        let sheet = lab::faults::sheet(
            &setup,
            &input,
            part.first_refresh(setup.refresh_hz()),
            &self.backend.processor(notes)?,
        )?;
        write_file(
            &name,
            &picture_file::encode(&sheet, format, Depth::Eight)
                .map_err(|reason| Error::file(&name, reason))?,
        )?;
        if self.output.is_none() {
            notes.say(format!("the sheet is in {}", name.display()));
        }
        Ok(())
    }
}

#[derive(Args)]
pub struct Export {
    #[command(flatten)]
    model: ModelArg,
    /// Ends in .icc, .cube, .edid, .dtsi or .toml
    #[arg(short, long, value_name = "FILE", allow_hyphen_values = true)]
    output: PathBuf,
    #[command(flatten)]
    angle: AngleArg,
    #[command(flatten)]
    unit: UnitArgs,
}

impl Export {
    pub fn run(&self, notes: &Notes) -> Result<()> {
        let (panel, settings) = (
            load(&self.model.model, notes)?,
            Settings { angle_deg: self.angle.angle, ..self.unit.settings() },
        );
        protect(&self.output, &panel.files)?;
        write_file(&self.output, &lab::export::bytes(&panel, &settings, &self.output, notes)?)
    }
}

#[derive(Args)]
pub struct Bench {
    /// The panel to time [default: the first built-in]
    #[arg(short, long)]
    model: Option<PathBuf>,
    /// Time only this back end; auto times both
    #[arg(long, default_value_t, value_parser = choice::<Backend>())]
    backend: Backend,
    #[command(flatten)]
    json: JsonArg,
}

impl Bench {
    pub fn run(&self, notes: &Notes) -> Result<()> {
        let panel = self
            .model
            .as_deref()
            .map_or_else(|| Ok(Panel::built_in().remove(0)), |model| load(model, notes))?;
        let gpu = match (self.backend != Backend::Cpu)
            .then(|| hushed(|| Processor::find(Backend::Gpu)))
            .transpose()
        {
            Err(_) if self.backend == Backend::Auto => {
                notes.say("no GPU driver was found, so only the CPU is timed");
                None
            }
            gpu => gpu?,
        };
        let processors: Vec<_> =
            (self.backend != Backend::Gpu).then_some(Processor::Cpu).into_iter().chain(gpu).collect();
        let report = lab::bench::run(&panel, &processors)?;
        self.json.print(&report, || report.text())
    }
}
