//! The main job: an input on a panel, in a window or into a file.

use super::args::ShowArgs;
use super::console::Console;
use crate::emulator::Processor;
use crate::error::Result;
use crate::media::output::Output;
use crate::media::{Hints, Input};
use crate::panel::Panel;
use crate::show::{Job, Part, Setup, Show};
use crate::{limits, system};

pub fn run(args: &ShowArgs, console: &Console) -> Result<()> {
    let notes = &console.notes;
    let part = Part { start: args.start, duration: args.duration, frames: args.frames };
    let setup = Setup {
        panels: args.models.iter().map(Panel::load).collect::<Result<_>>()?,
        settings: args.settings(),
        fit: args.framing.fit,
        background: args.framing.background,
        compare: args.compare,
    };
    // All that can be refused at once is refused before the input is read.
    part.check()?;
    setup.settings.check()?;
    args.fps.map_or(Ok(()), |fps| limits::check("--fps", fps, &limits::FPS))?;
    for panel in &setup.panels {
        args.view().frame(setup.settings.rotation.turn_size(panel.resolution()))?;
    }
    let output = args.output.as_deref().map(Output::new).transpose()?;

    let hints = Hints { fps: args.fps, read_once: output.is_some() && setup.panels.len() == 1 };
    let input = Input::open(&args.input.clone().unwrap_or_default(), &hints, notes)?;
    let output = match output {
        Some(output) => output,
        None => {
            let reason = "there is no display";
            let models: Vec<_> = setup.panels.iter().map(Panel::file_stem).take(3).collect();
            let stem = format!("{}.{}", input.stem(), models.join("+"));
            let name = system::free_name(&stem, if input.moves() { "mp4" } else { "png" });
            notes.say(format!("{reason}, so the result goes to {}", name.display()));
            Output::new(&name)?
        }
    };
    output.protect(&[input.files(), args.models.clone()].concat())?;
    let mut show = Show::new(&setup, &input, &Processor::find(args.backend.backend)?, notes)?;
    let job = Job { output, view: args.view(), part, sixteen_bits: args.depth == "16", chroma: args.chroma };
    job.run(&mut show, &input, notes, &|done, expected| console.progress(done, expected))
}
