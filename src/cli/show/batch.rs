//! The main command for several inputs or a folder: steps through them in a window, or writes a result for
//! each.

use crate::cli::args::{CliCommand, ShowArgs};
use crate::cli::console::Console;
use crate::cli::window;
use crate::input::live::LiveOptions;
use crate::input::{Input, InputOptions, folder};
use crate::playback::{BatchRenderer, OutputFolder};
use crate::support::diagnostics::Diagnostics;
use crate::support::error::{Error, Result};
use crate::viewing::PlaybackSetup;
use clap::Subcommand;
use std::path::PathBuf;

/// Writes the results to the `--output` folder. Without that option it opens a window, and if there is no
/// display it writes to the current folder.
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
            let first_setup = setup_for_first_input(setup, &listing.inputs, options);
            match window::show(args, &first_setup, (listing, None), options, &console.diagnostics) {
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

/// The setup that a window opens with. Its size and its `--crop` depend on how the first input turns the panels.
fn setup_for_first_input(setup: &PlaybackSetup, inputs: &[PathBuf], options: &InputOptions) -> PlaybackSetup {
    // A pipe can be read only once, so only a file is opened here. The window reports its notes and errors.
    let first_file = inputs.first().filter(|name| setup.auto_rotate && name.is_file());
    let input = first_file.and_then(|name| {
        Input::open(name, &folder::options_for(name, options), &Diagnostics::new(|_| {})).ok()
    });
    input.map_or_else(|| setup.clone(), |input| setup.for_input(&input))
}

/// Writes a result for each input. An input that fails is reported, and does not stop the others.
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
    for error in &listing.errors {
        console.report_error(error);
    }

    let output_paths = destination.output_paths(&listing.inputs, setup);
    let jobs: Vec<_> = listing.inputs.into_iter().zip(output_paths).collect();
    let count = listing.errors.len() + jobs.len();
    let mut failures = listing.errors.len();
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

/// Catches a command that comes after the options, as in `panelemu -m MODEL check link.vcd`, where `check`
/// would be read as the name of a missing file.
fn reject_misplaced_command(names: &[PathBuf]) -> Result<()> {
    match names.first().filter(|first| !first.exists()).and_then(|first| first.to_str()) {
        Some(word) if CliCommand::has_subcommand(word) => Err(Error::invalid(
            "INPUT",
            format!("no file is called {word}; a command goes before the options: panelemu {word} ..."),
        )),
        _ => Ok(()),
    }
}

/// Rejects `--fps` and `--wire`, which only some kinds of input take, if none of the inputs takes them.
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
