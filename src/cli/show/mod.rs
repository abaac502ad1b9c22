//! The main command: shows an input on one or more panels, in a window or in an output file.

mod batch;
mod start_screen;

use super::args::ShowArgs;
use super::console::Console;
use super::window;
use crate::emulator::ComputeDevice;
use crate::input::folder::InputList;
use crate::input::live::LiveOptions;
use crate::input::{Input, InputOptions};
use crate::output::{OutputFile, OutputKind};
use crate::panel::Panel;
use crate::playback::{MultiPanelPlayer, OutputFolder, RenderJob};
use crate::support::error::Result;
use crate::support::geometry::Size;
use crate::support::{self, limits};
use crate::viewing::PlaybackSetup;
use std::panic::resume_unwind;
use std::path::{Path, PathBuf};

/// Runs the main command. If `program` is not empty, it is a command line to start, and its screen is the
/// input.
pub fn run(args: &ShowArgs, program: &[PathBuf], console: &Console) -> Result<()> {
    let setup = PlaybackSetup {
        panels: args
            .models
            .iter()
            .map(|model| Ok(Panel::load(model)?.with_host_mapping(args.link.mapping)))
            .collect::<Result<_>>()?,
        settings: args.settings(),
        auto_rotate: args.host.rotate.is_auto(),
        content_size: None,
        fit: args.framing.fit,
        background: args.framing.background,
        compare: args.compare,
    };
    // Check the options first, because opening the input can be slow.
    args.time_range().check()?;
    setup.check(&args.view())?;
    if let Some(fps) = args.fps {
        limits::check_option("--fps", fps, &limits::FPS)?;
    }
    if let Some(dpi) = args.monitor_dpi {
        limits::check_option("--monitor-dpi", dpi, &limits::MONITOR_DPI)?;
    }
    let mut options = InputOptions {
        raw: args.raw,
        fps: args.fps,
        read_once: args.output.is_some() && setup.panels.len() == 1,
        wires: args.link.wires.clone(),
        live: LiveOptions {
            is_in_window: args.output.is_none() && window::has_display(),
            is_view_only: args.view_only,
            password: None,
            may_ask_on_terminal: true,
            program: program.to_vec(),
            screen_size: Size::default(),
            is_stdout_taken: args.output.as_deref() == Some(Path::new("-")),
        },
        ..InputOptions::new(Size::default())
    };
    if args.models.is_empty() || args.inputs.is_empty() {
        return start_screen::run(args, &setup, &options, &console.diagnostics);
    }
    options = setup.adapt_input_options(options)?;
    match program.first().map(PathBuf::as_path).or(args.single_input()) {
        Some(name) => run_single_input(name, args, &setup, &options, console),
        None => batch::run(args, &setup, &options, console),
    }
}

/// Writes one input to `--output`. Without that option it opens a window, and if there is no display it writes
/// to the current folder.
fn run_single_input(
    name: &Path,
    args: &ShowArgs,
    setup: &PlaybackSetup,
    options: &InputOptions,
    console: &Console,
) -> Result<()> {
    let diagnostics = &console.diagnostics;
    let range = args.time_range();
    let folder = args.output_folder(false);
    let file = match &args.output {
        Some(output) if folder.is_none() => Some(OutputFile::new(output)?),
        _ => None,
    };

    // With `--output` no window will open, so the player can compute its tables while a second thread opens the
    // input, which may have to wait for ffprobe.
    let new_player = |device: ComputeDevice| MultiPanelPlayer::without_input(setup, &device);
    let device = args.output.is_some().then(|| args.backend.open_device(diagnostics));
    let (input, player) = std::thread::scope(|scope| {
        let opener = support::reader_thread().spawn_scoped(scope, || Input::open(name, options, diagnostics));
        let player = device.map(|device| device.and_then(new_player));
        let input = match opener {
            Ok(thread) => thread.join().unwrap_or_else(|panic| resume_unwind(panic)),
            // No thread could be started, so open it here.
            Err(_) => Input::open(name, options, diagnostics),
        };
        (input, player)
    });
    let mut input = input?;
    // With `--rotate auto`, it is known only now whether the crop fits.
    let setup = &setup.for_input(&input);
    setup.check(&args.view())?;

    let output_in = |destination: OutputFolder, input: &Input| {
        // A live input has no end, so it becomes a video only if a length was given.
        let is_video = if input.live().is_some() {
            range.max_frames(1.0, 1).is_some()
        } else {
            setup.needs_video(input)
        };
        destination.create()?;
        OutputFile::single_file(destination.output_paths(&[name.to_owned()], setup)[0].path(is_video))
    };
    let output = match (file, folder) {
        (Some(file), _) => file,
        (None, Some(folder)) => output_in(OutputFolder::Chosen(folder.to_owned()), &input)?,
        (None, None) => {
            let reason = match window::show(
                args,
                setup,
                (InputList::single(name), Some(&input)),
                options,
                diagnostics,
            ) {
                Ok(viewer_result) => {
                    // A program that was started for the input can have failed too.
                    let program_result = match input.live() {
                        Some(live) if live.is_program() => live.outcome(),
                        _ => Ok(()),
                    };
                    return viewer_result.and(program_result);
                }
                Err(reason) => reason,
            };
            input = input.without_window(&reason)?;
            let output = output_in(OutputFolder::Current, &input)?;
            diagnostics.note(format!("{reason}, so the result goes to {}", output.name.display()));
            output
        }
    };
    output.check_not_an_input(&setup.files_read(&input))?;
    if matches!(output.kind, OutputKind::Still(_)) && range.start == 0.0 {
        input = input.for_single_picture();
    }
    let mut player = player.unwrap_or_else(|| args.backend.open_device(diagnostics).and_then(new_player))?;
    player.load(&input, diagnostics)?;
    let job =
        RenderJob { output, view: args.view(), range, sixteen_bits: args.depth == "16", chroma: args.chroma };
    job.run(&mut player, &input, diagnostics, &|done, expected| console.show_frame_progress(done, expected))
}
