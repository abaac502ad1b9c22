//! The main job: an input on a panel, in a window or into a file.

mod several;

use super::args::ShowArgs;
use super::console::Console;
use super::window;
use crate::emulator::Processor;
use crate::input::folder::Listing;
use crate::input::live::Wishes;
use crate::input::{Hints, Input, Raw};
use crate::output::Output;
use crate::panel::Panel;
use crate::show::{Destination, Job, Setup, Show};
use crate::support::error::Result;
use crate::support::{self, limits};
use std::panic::resume_unwind;
use std::path::{Path, PathBuf};
use std::thread::ScopedJoinHandle;

/// With a `program`, its screen is the input.
pub fn run(args: &ShowArgs, program: &[PathBuf], console: &Console) -> Result<()> {
    let setup = Setup {
        panels: args
            .models
            .iter()
            .map(|model| Ok(Panel::load(model)?.behind(args.link.mapping)))
            .collect::<Result<_>>()?,
        settings: args.settings(),
        fit: args.framing.fit,
        background: args.framing.background,
        compare: args.compare,
    };
    // All that can be refused at once is refused before the input is read.
    args.part().check()?;
    setup.check(&args.view())?;
    args.fps.map_or(Ok(()), |fps| limits::check("--fps", fps, &limits::FPS))?;
    args.monitor_dpi.map_or(Ok(()), |dpi| limits::check("--monitor-dpi", dpi, &limits::MONITOR_DPI))?;
    let mounted = setup.settings.rotation.turn_size(setup.panels[0].resolution());
    let hints = Hints {
        raw: args.raw.map(|raw| Raw { size: raw.size.or(Some(mounted)), ..raw }),
        fps: args.fps,
        read_once: args.output.is_some() && setup.panels.len() == 1,
        wires: args.link.wires.clone(),
        live: Wishes {
            is_in_window: args.output.is_none() && window::has_display(),
            is_view_only: args.view_only,
            program: program.to_vec(),
            screen: mounted,
            is_stdout_taken: args.output.as_deref() == Some(Path::new("-")),
        },
        ..setup.hints()?
    };
    match program.first().map(PathBuf::as_path).or(args.only_input()) {
        Some(name) => run_one(name, args, &setup, &hints, console),
        None => several::run(args, &setup, &hints, console),
    }
}

fn run_one(name: &Path, args: &ShowArgs, setup: &Setup, hints: &Hints, console: &Console) -> Result<()> {
    let (notes, part, folder) = (&console.notes, args.part(), args.output_folder(false));
    let file = args.output.as_deref().filter(|_| folder.is_none()).map(Output::new).transpose()?;
    let idle = |processor: Processor| Show::idle(setup, &processor);
    // Where it is plain that there will be no window, the tables are baked while ffprobe looks at the input.
    let processor = args.output.is_some().then(|| args.backend.processor(notes));
    let (input, show) = std::thread::scope(|scope| {
        let opener = support::reader_thread().spawn_scoped(scope, || Input::open(name, hints, notes));
        let show = processor.map(|processor| processor.and_then(idle));
        let join = |opener: ScopedJoinHandle<_>| opener.join().unwrap_or_else(|panic| resume_unwind(panic));
        (opener.map_or_else(|_| Input::open(name, hints, notes), join), show)
    });
    let mut input = input?;
    let output_in = |destination: Destination, input: &Input| {
        // A live input has no end, so it is filmed only for a length.
        let moves =
            if input.live().is_some() { part.most_frames(1.0, 1).is_some() } else { setup.moves(input) };
        destination.make()?;
        Output::single_file(destination.targets(&[name.to_owned()], setup)[0].name(moves))
    };
    let output = match (file, folder) {
        (Some(file), _) => file,
        (None, Some(folder)) => output_in(Destination::Folder(folder.to_owned()), &input)?,
        (None, None) => {
            let reason = match window::show(args, setup, (Listing::of_one(name), Some(&input)), hints, notes)
            {
                Ok(closed) => {
                    return closed.and(
                        input.live().filter(|live| live.is_program()).map_or(Ok(()), |live| live.outcome()),
                    );
                }
                Err(reason) => reason,
            };
            input = input.without_window(&reason)?;
            let output = output_in(Destination::FreeNames, &input)?;
            notes.say(format!("{reason}, so the result goes to {}", output.name.display()));
            output
        }
    };
    output.protect(&setup.files(&input))?;
    let mut show = show.unwrap_or_else(|| args.backend.processor(notes).and_then(idle))?;
    show.load(&input, notes)?;
    let job = Job { output, view: args.view(), part, sixteen_bits: args.depth == "16", chroma: args.chroma };
    job.run(&mut show, &input, notes, &|done, expected| console.progress(done, expected))
}
