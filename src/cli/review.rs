//! Declares the options of the `review` command, and runs it on each input. The command finds what will be
//! hard to read on a panel.

use super::console::Console;
use super::shared_args::{BackendArg, CoverArg, FramingArgs, HostArgs, VisionArg};
use super::tools::{JsonArg, check_html_extension, load_panel};
use super::value_parsers::{self, enum_parser};
use crate::emulator::ComputeDevice;
use crate::emulator::settings::{Corner, Settings, View};
use crate::input::{InputOptions, RawFormat, files_read_for, folder};
use crate::link::Mapping;
use crate::output::check_not_an_input;
use crate::playback::PlaybackSetup;
use crate::review::{Condition, DEFAULT_MIN_CONTRAST};
use crate::support::error::{Error, Result};
use crate::support::limits;
use crate::tools::review::ReviewRun;
use clap::{Args, ValueHint};
use std::path::PathBuf;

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
    /// Also write one page with every screen in every condition, and close-ups
    #[arg(short, long, value_name = "FILE.html", allow_hyphen_values = true)]
    output: Option<PathBuf>,
    /// The contrast ratio, as in WCAG 2, that a pair must keep if the source has it
    #[arg(long, value_name = "R", default_value_t = DEFAULT_MIN_CONTRAST)]
    min_contrast: f64,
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

    /// Whether nothing was found. An input that cannot be read stops none of the others.
    pub fn run(&self, console: &Console) -> Result<bool> {
        check_html_extension(self.output.as_deref())?;
        limits::check_option("--min-contrast", self.min_contrast, &limits::CONTRAST_RATIO)?;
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
        for panel in setup.panels.iter().filter(|panel| !panel.has_stated_optics()) {
            diagnostics.note(format!(
                "the optics of {} are assumed, so the findings hold for its kind and not for that panel",
                panel.name()
            ));
        }
        let mounted_size = setup.mounted_size(&setup.panels[0]);
        let options = InputOptions {
            raw: self.raw.map(|raw| RawFormat { size: raw.size.or(Some(mounted_size)), ..raw }),
            ..setup.input_options()?
        };
        let listing = folder::expand(&self.inputs, |file| folder::is_wanted(file, &options))?;
        listing.note_skipped(diagnostics);
        if let Some(output) = &self.output {
            let inputs = listing.inputs.iter().flat_map(|input| files_read_for(input));
            check_not_an_input(output, &setup.panel_files().chain(inputs).collect::<Vec<_>>())?;
        }

        let device =
            if self.output.is_some() { self.backend.open_device(diagnostics)? } else { ComputeDevice::Cpu };
        let mut review = ReviewRun::new(
            &setup,
            self.vision.vision,
            conditions,
            self.min_contrast,
            self.output.as_deref(),
            &device,
        )?;
        let (mut failures, count) = (listing.errors.len(), listing.errors.len() + listing.inputs.len());
        listing.errors.iter().for_each(|refusal| console.report_error(refusal));
        for (done, name) in (1..).zip(&listing.inputs) {
            match review.open(name, self.start, &options, diagnostics) {
                Ok(frames) => review.add(name, &frames, diagnostics)?,
                Err(error) if count == 1 => return Err(error),
                Err(error) => {
                    console.report_error(&error);
                    failures += 1;
                }
            }
            console.show_input_progress(f64::from(done), listing.inputs.len());
        }
        review.summary.failures = failures;
        let summary = review.finish()?;
        console.end_progress();
        self.json.print(&summary, || summary.text())?;
        if failures > 0 {
            Err(Error::Failed(format!("{failures} of {count} inputs could not be read")))
        } else {
            Ok(summary.is_ok())
        }
    }
}
