//! `review`: its options, and the walk through its inputs.

use super::console::Console;
use super::groups::{BackendArg, FramingArgs, HostArgs};
use super::tools::{JsonArg, check_page_name, load};
use super::values::{self, choice};
use crate::emulator::Processor;
use crate::emulator::settings::{Corner, Settings, View};
use crate::input::{Hints, Raw, files_read_for, folder};
use crate::lab::review::{Condition, Review, USUAL_CONTRAST};
use crate::link::Mapping;
use crate::output::protect;
use crate::show::Setup;
use crate::support::error::{Error, Result};
use crate::support::limits;
use clap::{Args, ValueHint};
use std::path::PathBuf;

const CONDITIONS: &str = "Conditions (every combination; with none, head-on, 30 degrees from four sides, 1000 lux and the worst unit)";

#[derive(Args)]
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
    #[arg(long, value_name = "R", default_value_t = USUAL_CONTRAST)]
    min_contrast: f64,
    #[command(flatten)]
    json: JsonArg,
    #[command(flatten)]
    backend: BackendArg,

    /// Degrees that the eye is right of and above the centre's normal; repeatable
    #[arg(long = "angle", help_heading = CONDITIONS, value_name = "H,V", allow_hyphen_values = true, value_parser = values::angle)]
    angles: Vec<[f64; 2]>,
    /// Room light on the panel; repeatable
    #[arg(long = "ambient", help_heading = CONDITIONS, value_name = "LUX")]
    ambients: Vec<f64>,
    /// The datasheet's typical unit or its worst, or what panels of that kind have measured; repeatable
    #[arg(long = "corner", help_heading = CONDITIONS, value_name = "CORNER", value_parser = choice::<Corner>())]
    corners: Vec<Corner>,

    /// With it, each place is seen from its own angle [default: far away]
    #[arg(long, help_heading = "In all conditions", value_name = "MM")]
    distance: Option<f64>,
    /// The backlight's duty
    #[arg(long, help_heading = "In all conditions", value_name = "PCT", default_value_t = 100.0)]
    brightness: f64,

    /// The moment of a film or a live input, in seconds or as M:SS
    #[arg(long, help_heading = "Input", value_name = "S", default_value = "0", value_parser = values::seconds)]
    start: f64,
    /// The inputs are bare pixels, as for the main command
    #[arg(long, help_heading = "Input", value_name = "LAYOUT[:WxH[:STRIDE]]")]
    raw: Option<Raw>,
    #[command(flatten)]
    framing: FramingArgs,
    #[command(flatten)]
    host: HostArgs,
    /// What the host sends; the panel always reads its own [default: the panel's]
    #[arg(long, help_heading = "Host and link", value_parser = choice::<Mapping>())]
    mapping: Option<Mapping>,
}

impl ReviewArgs {
    fn conditions(&self, settings: &Settings) -> Result<Vec<Condition>> {
        if [self.angles.len(), self.ambients.len(), self.corners.len()]
            .iter()
            .map(|&count| count.max(1))
            .product::<usize>()
            > limits::CONDITIONS
        {
            return Err(Error::invalid(
                "--angle",
                format!("with --ambient and --corner it makes over {} conditions", limits::CONDITIONS),
            ));
        }
        let conditions = Condition::all(&self.angles, &self.ambients, &self.corners);
        conditions
            .iter()
            .try_for_each(|condition| condition.applied_to(settings).check())
            .map(|()| conditions)
    }

    /// Whether nothing was found. An input that cannot be read stops none of the others.
    pub fn run(&self, console: &Console) -> Result<bool> {
        check_page_name(self.output.as_deref())?;
        limits::check("--min-contrast", self.min_contrast, &limits::CONTRAST_RATIO)?;
        limits::check("--start", self.start, &limits::SECONDS)?;
        let notes = &console.notes;
        let panels = self
            .models
            .iter()
            .map(|model| Ok(load(model, notes)?.behind(self.mapping)))
            .collect::<Result<_>>()?;
        let settings = Settings {
            distance_mm: self.distance,
            brightness_percent: self.brightness,
            mapping: self.mapping,
            ..Settings::default()
        };
        let setup = Setup {
            fit: self.framing.fit,
            background: self.framing.background,
            ..Setup::new(panels, self.host.applied_to(settings, self.raw))
        };
        setup.check(&View::default())?;
        let conditions = self.conditions(&setup.settings)?;
        for panel in setup.panels.iter().filter(|panel| !panel.has_optics()) {
            notes.say(format!(
                "the optics of {} are assumed, so the findings hold for its kind and not for that panel",
                panel.name()
            ));
        }
        let mounted = setup.settings.rotation.turn_size(setup.panels[0].resolution());
        let hints = Hints {
            raw: self.raw.map(|raw| Raw { size: raw.size.or(Some(mounted)), ..raw }),
            ..setup.hints()?
        };
        let listing = folder::expand(&self.inputs, |file| folder::is_wanted(file, &hints))?;
        listing.note_left_out(notes);
        if let Some(output) = &self.output {
            let inputs = listing.inputs.iter().flat_map(|input| files_read_for(input));
            protect(output, &setup.panel_files().chain(inputs).collect::<Vec<_>>())?;
        }

        let processor = if self.output.is_some() { self.backend.processor(notes)? } else { Processor::Cpu };
        let mut review =
            Review::new(&setup, conditions, self.min_contrast, self.output.as_deref(), &processor)?;
        let (mut failures, count) = (listing.refusals.len(), listing.refusals.len() + listing.inputs.len());
        listing.refusals.iter().for_each(|refusal| console.complain(refusal));
        for (done, name) in (1..).zip(&listing.inputs) {
            match review.open(name, self.start, &hints, notes) {
                Ok(frames) => review.add(name, &frames, notes)?,
                Err(error) if count == 1 => return Err(error),
                Err(error) => {
                    console.complain(&error);
                    failures += 1;
                }
            }
            console.progress_of_inputs(f64::from(done), listing.inputs.len());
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
