//! Several inputs or a folder: stepped through in a window, or written into a folder.

use crate::cli::args::{CliCommand, ShowArgs};
use crate::cli::console::Console;
use crate::cli::window;
use crate::input::live::LiveOptions;
use crate::input::{InputOptions, folder};
use crate::playback::{BatchRenderer, OutputFolder, PlaybackSetup};
use crate::support::error::{Error, Result};
use clap::Subcommand;
use std::path::PathBuf;

pub fn run(args: &ShowArgs, setup: &PlaybackSetup, options: &InputOptions, console: &Console) -> Result<()> {
    reject_misplaced_command(&args.inputs)?;
    let destination = match (args.output_folder(true), &args.output) {
        (Some(folder), _) => OutputFolder::Chosen(folder.to_owned()),
        (None, Some(file)) => {
            let reason =
                format!("several inputs or a folder need a folder, such as out/, not {}", file.display());
            return Err(Error::invalid("--output", reason));
        }
        (None, None) => {
            let listing = folder::expand(&args.inputs, |file| folder::is_wanted(file, options))?;
            reject_unused_options(&listing.inputs, options)?;
            match window::show(args, setup, (listing, None), options, &console.diagnostics) {
                Ok(result) => return result,
                Err(reason) => {
                    console.diagnostics.note(format!("{reason}, so the results go to the current folder"))
                }
            }
            OutputFolder::Current
        }
    };
    write_all(args, setup, options, &destination, console)
}

fn write_all(
    args: &ShowArgs,
    setup: &PlaybackSetup,
    options: &InputOptions,
    destination: &OutputFolder,
    console: &Console,
) -> Result<()> {
    let options = &InputOptions {
        live: LiveOptions { is_in_window: false, ..options.live.clone() },
        ..options.clone()
    };
    let is_earlier_result = destination.earlier_result_detector(setup);
    let listing =
        folder::expand(&args.inputs, |file| folder::is_wanted(file, options) && !is_earlier_result(file))?;
    reject_unused_options(&listing.inputs, options)?;
    let batch = BatchRenderer {
        setup,
        options,
        device: &args.backend.open_device(&console.diagnostics)?,
        diagnostics: &console.diagnostics,
        view: args.view(),
        range: args.time_range(),
        sixteen_bits: args.depth == "16",
        chroma: args.chroma,
    };
    destination.create()?;
    listing.note_skipped(&console.diagnostics);
    listing.errors.iter().for_each(|refusal| console.report_error(refusal));

    let targets = destination.output_paths(&listing.inputs, setup);
    let jobs: Vec<_> = listing.inputs.into_iter().zip(targets).collect();
    let (mut failures, count) = (listing.errors.len(), listing.errors.len() + jobs.len());
    let on_failure = |error| {
        console.report_error(&error);
        failures += 1;
    };
    batch.run(&jobs, |done| console.show_input_progress(done, jobs.len()), on_failure)?;
    match (failures, count) {
        (0, _) => Ok(()),
        (_, 1) => Err(Error::Failed("the only input failed".to_owned())),
        _ => Err(Error::Failed(format!("{failures} of {count} inputs failed"))),
    }
}

/// `panelemu -m MODEL check link.vcd` means no file that is called `check`.
fn reject_misplaced_command(names: &[PathBuf]) -> Result<()> {
    match names.first().filter(|first| !first.exists()).and_then(|first| first.to_str()) {
        Some(word) if CliCommand::has_subcommand(word) => Err(Error::invalid(
            "INPUT",
            format!("no file is called {word}; a command goes before the options: panelemu {word} ..."),
        )),
        _ => Ok(()),
    }
}

/// An option that only some inputs take is wrong if none does.
fn reject_unused_options(inputs: &[PathBuf], options: &InputOptions) -> Result<()> {
    let is_unused = |is_set: fn(&InputOptions) -> bool| {
        is_set(options) && !inputs.iter().any(|input| is_set(&folder::options_for(input, options)))
    };
    if is_unused(|options| options.fps.is_some()) {
        return Err(Error::invalid(
            "--fps",
            "none of the inputs is an image sequence, a dump or Motion JPEG",
        ));
    }
    if is_unused(|options| !options.wires.is_empty()) {
        return Err(Error::invalid("--wire", "none of the inputs is a capture with wires"));
    }
    Ok(())
}
