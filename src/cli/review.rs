//! Declares the options of the `review` command, and runs it on each input. The command finds what will be
//! hard to read on a panel.

use super::console::Console;
use super::shared_args::{BackendArg, CoverArg, FramingArgs, HostArgs, VisionArg};
use super::tools::{JsonArg, load_panel};
use super::value_parsers::{self, enum_parser};
use crate::emulator::ComputeDevice;
use crate::emulator::settings::{Corner, Settings, View};
use crate::input::{InputOptions, RawFormat, files_read_for, folder};
use crate::link::Mapping;
use crate::output::check_not_an_input;
use crate::review::report::terminal_text;
use crate::review::{Condition, DEFAULT_MIN_CONTRAST};
use crate::support::error::{Error, Result};
use crate::support::limits;
use crate::tools::review::{ReportFormat, ReviewOptions, ReviewRun};
use crate::viewing::{PlaybackSetup, ReviewCriteria};
use clap::{Args, ValueHint};
use std::path::{Path, PathBuf};

const CONDITIONS_HEADING: &str = "Conditions (every combination; with none, head-on, 30 degrees from four sides, 1000 lux and the worst unit)";
const ALL_CONDITIONS_HEADING: &str = "In all conditions";

/// The options of `panelemu review`.
#[derive(Args)]
#[command(mut_arg("cover", |option| option.help_heading(ALL_CONDITIONS_HEADING)))]
#[command(mut_arg("vision", |option| option.help_heading(ALL_CONDITIONS_HEADING)))]
pub struct ReviewArgs {
    /// Screenshots, SVGs, folders of them, or any other input's frame
    #[arg(required = true, value_name = "INPUT", value_hint = ValueHint::AnyPath)]
    pub inputs: Vec<PathBuf>,
    /// A built-in name or board, or a panel's file; repeat it to compare panels
    #[arg(short, long = "model", value_name = "MODEL", required = true, allow_hyphen_values = true)]
    models: Vec<PathBuf>,
    /// Also write a report: FILE.html is a page with pictures, and FILE.xml is JUnit XML; repeatable
    #[arg(short, long = "output", value_name = "FILE", allow_hyphen_values = true)]
    outputs: Vec<PathBuf>,
    /// The contrast ratio, as in WCAG 2, that text must reach on the panel; graphics need at most 3
    #[arg(long, value_name = "R", default_value_t = DEFAULT_MIN_CONTRAST)]
    min_contrast: f64,
    /// The angle in arc minutes that capitals must subtend at --distance; ISO 9241-3 asks for 16
    #[arg(long, value_name = "ARCMIN", allow_negative_numbers = true)]
    min_height: Option<f64>,
    /// The --json of an earlier run; findings that are in it, and no worse, do not set the exit status
    #[arg(long, value_name = "FILE", value_hint = ValueHint::FilePath)]
    baseline: Option<PathBuf>,
    #[command(flatten)]
    json: JsonArg,
    #[command(flatten)]
    backend: BackendArg,

    /// Degrees that the eye is right of and above the centre's normal; repeatable
    #[arg(long = "angle", help_heading = CONDITIONS_HEADING, value_name = "H,V", allow_hyphen_values = true, value_parser = value_parsers::parse_angle)]
    angles: Vec<[f64; 2]>,
    #[arg(help = format!("Ambient light on the panel: {}; repeatable", value_parsers::ambient_values()))]
    #[arg(long = "ambient", help_heading = CONDITIONS_HEADING, value_name = "LUX", value_parser = value_parsers::parse_ambient)]
    ambients: Vec<f64>,
    /// The datasheet's typical unit or its worst, or what panels of that kind have measured; repeatable
    #[arg(long = "corner", help_heading = CONDITIONS_HEADING, value_name = "CORNER", value_parser = enum_parser::<Corner>())]
    corners: Vec<Corner>,

    /// With it, each place is seen from its own angle [default: far away]
    #[arg(long, help_heading = ALL_CONDITIONS_HEADING, value_name = "MM")]
    distance: Option<f64>,
    /// The backlight's duty
    #[arg(long, help_heading = ALL_CONDITIONS_HEADING, value_name = "PCT", default_value_t = 100.0)]
    brightness: f64,
    /// The panel's temperature
    #[arg(long, help_heading = ALL_CONDITIONS_HEADING, value_name = "C", allow_negative_numbers = true, default_value_t = Settings::default().temperature_c)]
    temperature: f64,
    #[command(flatten)]
    cover: CoverArg,
    #[command(flatten)]
    vision: VisionArg,

    /// The moment of a video or a live input, in seconds or as M:SS
    #[arg(long, help_heading = "Input", value_name = "S", default_value = "0", value_parser = value_parsers::parse_seconds)]
    start: f64,
    /// The inputs are raw pixels, as for the main command
    #[arg(long, help_heading = "Input", value_name = "LAYOUT[:WxH[:STRIDE]]")]
    raw: Option<RawFormat>,
    #[command(flatten)]
    framing: FramingArgs,
    #[command(flatten)]
    host: HostArgs,
    /// What the host sends; the panel always reads its own [default: the panel's]
    #[arg(long, help_heading = "Host and link", value_parser = enum_parser::<Mapping>())]
    mapping: Option<Mapping>,
}

impl ReviewArgs {
    fn conditions(&self, settings: &Settings) -> Result<Vec<Condition>> {
        if [self.angles.len(), self.ambients.len(), self.corners.len()]
            .iter()
            .map(|&count| count.max(1))
            .product::<usize>()
            > limits::MAX_CONDITIONS
        {
            return Err(Error::invalid(
                "--angle",
                format!("with --ambient and --corner it makes over {} conditions", limits::MAX_CONDITIONS),
            ));
        }
        let conditions = Condition::combinations(&self.angles, &self.ambients, &self.corners);
        conditions
            .iter()
            .try_for_each(|condition| condition.applied_to(settings).validate())
            .map(|()| conditions)
    }

    /// Rejects an output that would replace one of `inputs`, a panel's file or the baseline.
    fn check_outputs(&self, setup: &PlaybackSetup, inputs: &[PathBuf]) -> Result<()> {
        // The shell can also send standard output to the baseline.
        check_not_an_input(Path::new("-"), self.baseline.as_slice())
            .map_err(|_| Error::invalid("--baseline", "standard output goes to this file; choose another"))?;
        if self.outputs.is_empty() {
            return Ok(());
        }
        let input_files = inputs.iter().flat_map(|input| files_read_for(input));
        let files: Vec<_> = setup.panel_files().chain(input_files).chain(self.baseline.clone()).collect();
        self.outputs.iter().try_for_each(|output| check_not_an_input(output, &files))
    }

    /// Returns whether there is no new finding. An input that cannot be read stops none of the others.
    pub fn run(&self, console: &Console) -> Result<bool> {
        let formats = self.outputs.iter().map(|name| ReportFormat::of(name)).collect::<Result<Vec<_>>>()?;
        if self.min_height.is_some() && self.distance.is_none() {
            return Err(Error::invalid(
                "--min-height",
                "it needs --distance, from the eye to the panel in mm",
            ));
        }
        limits::check_option("--start", self.start, &limits::SECONDS)?;
        let diagnostics = &console.diagnostics;
        let panels = self
            .models
            .iter()
            .map(|model| Ok(load_panel(model, diagnostics)?.with_host_mapping(self.mapping)))
            .collect::<Result<_>>()?;
        let settings = Settings {
            distance_mm: self.distance,
            brightness_percent: self.brightness,
            temperature_c: self.temperature,
            cover: self.cover.cover,
            mapping: self.mapping,
            ..Settings::default()
        };
        let setup = PlaybackSetup {
            auto_rotate: self.host.rotate.is_auto(),
            fit: self.framing.fit,
            background: self.framing.background,
            ..PlaybackSetup::new(panels, self.host.apply_to(settings, self.raw))
        };
        setup.check(&View::default())?;
        let conditions = self.conditions(&setup.settings)?;
        let mounted_size = setup.mounted_size(&setup.panels[0]);
        let options = InputOptions {
            raw: self.raw.map(|raw| RawFormat { size: raw.size.or(Some(mounted_size)), ..raw }),
            ..setup.input_options()?
        };
        let listing = folder::expand(&self.inputs, |file| folder::is_wanted(file, &options))?;
        listing.note_skipped(diagnostics);
        self.check_outputs(&setup, &listing.inputs)?;

        let review_options = ReviewOptions {
            criteria: ReviewCriteria {
                conditions,
                vision: self.vision.vision,
                min_contrast: self.min_contrast,
                min_height_arcmin: self.min_height,
            },
            baseline: self.baseline.as_deref(),
            outputs: &self.outputs,
        };
        let mut review = ReviewRun::new(&setup, review_options, diagnostics)?;
        let has_pictures = formats.contains(&ReportFormat::Html);
        let device = if has_pictures { self.backend.open_device(diagnostics)? } else { ComputeDevice::Cpu };
        let count = listing.errors.len() + listing.inputs.len();
        for error in &listing.errors {
            console.report_error(error);
            let folder = if let Error::File { path, .. } = error { path } else { Path::new("") };
            review.add_failure(error, folder);
        }
        for (done, name) in (1..).zip(&listing.inputs) {
            match review.open(name, self.start, &options) {
                Ok(frames) => review.add(name, &frames)?,
                Err(error) if count == 1 => return Err(error),
                Err(error) => {
                    console.report_error(&error);
                    review.add_failure(&error, name);
                }
            }
            console.show_input_progress(f64::from(done), listing.inputs.len());
        }
        let summary = review.finish(&device)?;
        console.end_progress();
        self.json.print(&summary, || terminal_text(&summary))?;
        match summary.failures.len() {
            0 => Ok(summary.is_ok()),
            failures => Err(Error::Failed(format!("{failures} of {count} inputs could not be read"))),
        }
    }
}
