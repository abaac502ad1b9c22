//! The main job: an input on a panel, in a window or into a file.

mod batch;

use super::args::ShowArgs;
use super::console::Console;
use super::window;
use crate::emulator::ComputeDevice;
use crate::input::folder::InputList;
use crate::input::live::LiveOptions;
use crate::input::{Input, InputOptions, RawFormat};
use crate::output::OutputFile;
use crate::panel::Panel;
use crate::playback::{MultiPanelPlayer, OutputFolder, PlaybackSetup, RenderJob};
use crate::support::error::Result;
use crate::support::{self, limits};
use std::panic::resume_unwind;
use std::path::{Path, PathBuf};
use std::thread::ScopedJoinHandle;

/// With a `program`, its screen is the input.
pub fn run(args: &ShowArgs, program: &[PathBuf], console: &Console) -> Result<()> {
    let setup = PlaybackSetup {
        panels: args
            .models
            .iter()
            .map(|model| Ok(Panel::load(model)?.with_host_mapping(args.link.mapping)))
            .collect::<Result<_>>()?,
        settings: args.settings(),
        fit: args.framing.fit,
        background: args.framing.background,
        compare: args.compare,
    };
    // All that can be refused at once is refused before the input is read.
    args.time_range().check()?;
    setup.check(&args.view())?;
    args.fps.map_or(Ok(()), |fps| limits::check_option("--fps", fps, &limits::FPS))?;
    args.monitor_dpi
        .map_or(Ok(()), |dpi| limits::check_option("--monitor-dpi", dpi, &limits::MONITOR_DPI))?;
    let mounted_size = setup.settings.rotation.rotate_size(setup.panels[0].pixel_size());
    let options = InputOptions {
        raw: args.raw.map(|raw| RawFormat { size: raw.size.or(Some(mounted_size)), ..raw }),
        fps: args.fps,
        read_once: args.output.is_some() && setup.panels.len() == 1,
        wires: args.link.wires.clone(),
        live: LiveOptions {
            is_in_window: args.output.is_none() && window::has_display(),
            is_view_only: args.view_only,
            program: program.to_vec(),
            screen_size: mounted_size,
            is_stdout_taken: args.output.as_deref() == Some(Path::new("-")),
        },
        ..setup.input_options()?
    };
    match program.first().map(PathBuf::as_path).or(args.single_input()) {
        Some(name) => run_single_input(name, args, &setup, &options, console),
        None => batch::run(args, &setup, &options, console),
    }
}

fn run_single_input(
    name: &Path,
    args: &ShowArgs,
    setup: &PlaybackSetup,
    options: &InputOptions,
    console: &Console,
) -> Result<()> {
    let (diagnostics, range, folder) = (&console.diagnostics, args.time_range(), args.output_folder(false));
    let file = args.output.as_deref().filter(|_| folder.is_none()).map(OutputFile::new).transpose()?;
    let new_player = |device: ComputeDevice| MultiPanelPlayer::without_input(setup, &device);
    // Where it is plain that there will be no window, the tables are baked while ffprobe looks at the input.
    let device = args.output.is_some().then(|| args.backend.open_device(diagnostics));
    let (input, player) = std::thread::scope(|scope| {
        let opener = support::reader_thread().spawn_scoped(scope, || Input::open(name, options, diagnostics));
        let player = device.map(|device| device.and_then(new_player));
        let join = |opener: ScopedJoinHandle<_>| opener.join().unwrap_or_else(|panic| resume_unwind(panic));
        (opener.map_or_else(|_| Input::open(name, options, diagnostics), join), player)
    });
    let mut input = input?;
    let output_in = |destination: OutputFolder, input: &Input| {
        // A live input has no end, so it is filmed only for a length.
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
                Ok(result) => {
                    return result.and(
                        input.live().filter(|live| live.is_program()).map_or(Ok(()), |live| live.outcome()),
                    );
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
    let mut player = player.unwrap_or_else(|| args.backend.open_device(diagnostics).and_then(new_player))?;
    player.load(&input, diagnostics)?;
    let job =
        RenderJob { output, view: args.view(), range, sixteen_bits: args.depth == "16", chroma: args.chroma };
    job.run(&mut player, &input, diagnostics, &|done, expected| console.show_frame_progress(done, expected))
}
