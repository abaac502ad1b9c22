//! Several inputs or a folder: stepped through in a window, or written into a folder.

use crate::cli::args::{Command, ShowArgs};
use crate::cli::console::Console;
use crate::cli::window;
use crate::input::live::Wishes;
use crate::input::{Hints, folder};
use crate::show::{Batch, Destination, Setup};
use crate::support::error::{Error, Result};
use clap::Subcommand;
use std::path::PathBuf;

pub fn run(args: &ShowArgs, setup: &Setup, hints: &Hints, console: &Console) -> Result<()> {
    refuse_late_command(&args.inputs)?;
    let destination = match (args.output_folder(true), &args.output) {
        (Some(folder), _) => Destination::Folder(folder.to_owned()),
        (None, Some(file)) => {
            let reason =
                format!("several inputs or a folder need a folder, such as out/, not {}", file.display());
            return Err(Error::invalid("--output", reason));
        }
        (None, None) => {
            let listing = folder::expand(&args.inputs, |file| folder::is_wanted(file, hints))?;
            refuse_unused_hints(&listing.inputs, hints)?;
            match window::show(args, setup, (listing, None), hints, &console.notes) {
                Ok(closed) => return closed,
                Err(reason) => {
                    console.notes.say(format!("{reason}, so the results go to the current folder"))
                }
            }
            Destination::FreeNames
        }
    };
    write(args, setup, hints, &destination, console)
}

fn write(
    args: &ShowArgs,
    setup: &Setup,
    hints: &Hints,
    destination: &Destination,
    console: &Console,
) -> Result<()> {
    let hints = &Hints { live: Wishes { is_in_window: false, ..hints.live.clone() }, ..hints.clone() };
    let is_earlier_result = destination.earlier_results(setup);
    let listing =
        folder::expand(&args.inputs, |file| folder::is_wanted(file, hints) && !is_earlier_result(file))?;
    refuse_unused_hints(&listing.inputs, hints)?;
    let batch = Batch {
        setup,
        hints,
        processor: &args.backend.processor(&console.notes)?,
        notes: &console.notes,
        view: args.view(),
        part: args.part(),
        sixteen_bits: args.depth == "16",
        chroma: args.chroma,
    };
    destination.make()?;
    listing.note_left_out(&console.notes);
    listing.refusals.iter().for_each(|refusal| console.complain(refusal));

    let targets = destination.targets(&listing.inputs, setup);
    let work: Vec<_> = listing.inputs.into_iter().zip(targets).collect();
    let (mut failures, count) = (listing.refusals.len(), listing.refusals.len() + work.len());
    let failed = |error| {
        console.complain(&error);
        failures += 1;
    };
    batch.run(&work, |done| console.progress_of_inputs(done, work.len()), failed)?;
    match (failures, count) {
        (0, _) => Ok(()),
        (_, 1) => Err(Error::Failed("the only input failed".to_owned())),
        _ => Err(Error::Failed(format!("{failures} of {count} inputs failed"))),
    }
}

/// `panelemu -m MODEL check link.vcd` means no file that is called `check`.
fn refuse_late_command(names: &[PathBuf]) -> Result<()> {
    match names.first().filter(|first| !first.exists()).and_then(|first| first.to_str()) {
        Some(word) if Command::has_subcommand(word) => Err(Error::invalid(
            "INPUT",
            format!("no file is called {word}; a command goes before the options: panelemu {word} ..."),
        )),
        _ => Ok(()),
    }
}

/// An option that only some inputs take is wrong if none does.
fn refuse_unused_hints(inputs: &[PathBuf], hints: &Hints) -> Result<()> {
    let is_unused = |has: fn(&Hints) -> bool| {
        has(hints) && !inputs.iter().any(|input| has(&folder::hints_for(input, hints)))
    };
    if is_unused(|hints| hints.fps.is_some()) {
        return Err(Error::invalid(
            "--fps",
            "none of the inputs is an image sequence, a dump or Motion JPEG",
        ));
    }
    if is_unused(|hints| !hints.wires.is_empty()) {
        return Err(Error::invalid("--wire", "none of the inputs is a capture with wires"));
    }
    Ok(())
}
