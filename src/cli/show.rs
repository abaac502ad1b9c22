//! The main job: an input on a panel, in a window or into a file.

use super::args::ShowArgs;
use super::console::Console;
use super::window;
use crate::input::{Hints, Input};
use crate::output::Output;
use crate::panel::Panel;
use crate::show::{Job, Setup, Show};
use crate::support;
use crate::support::error::Result;
use crate::support::limits;

pub fn run(args: &ShowArgs, console: &Console) -> Result<()> {
    let notes = &console.notes;
    let part = args.part();
    let setup = Setup {
        panels: args.models.iter().map(Panel::load).collect::<Result<_>>()?,
        settings: args.settings(),
        fit: args.framing.fit,
        background: args.framing.background,
        compare: args.compare,
    };
    // All that can be refused at once is refused before the input is read.
    part.check()?;
    setup.check(&args.view())?;
    args.fps.map_or(Ok(()), |fps| limits::check("--fps", fps, &limits::FPS))?;
    args.monitor_dpi.map_or(Ok(()), |dpi| limits::check("--monitor-dpi", dpi, &limits::MONITOR_DPI))?;
    let output = args.output.as_deref().map(Output::new).transpose()?;

    let hints = Hints {
        fps: args.fps,
        read_once: output.is_some() && setup.panels.len() == 1,
        wires: args.link.wires.clone(),
        ..setup.hints()?
    };
    let input = Input::open(&args.input.clone().unwrap_or_default(), &hints, notes)?;
    let output = match output {
        Some(output) => output,
        None => {
            let reason = match window::show(args, &setup, &input, &hints, notes) {
                Ok(closed) => return closed,
                Err(reason) => reason,
            };
            let moves = input.moves() || setup.settings.slow_motion > 1;
            let name = support::free_name(&setup.file_stem(&input), if moves { "mp4" } else { "png" });
            notes.say(format!("{reason}, so the result goes to {}", name.display()));
            Output::new(&name)?
        }
    };
    output.protect(&setup.files(&input))?;
    let mut show = Show::new(&setup, &input, &args.backend.processor()?, notes)?;
    let job = Job { output, view: args.view(), part, sixteen_bits: args.depth == "16", chroma: args.chroma };
    job.run(&mut show, &input, notes, &|done, expected| console.progress(done, expected))
}
