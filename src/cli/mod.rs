//! The command-line program: parses the arguments, runs a command, prints errors and chooses the exit status.

mod args;
mod console;
mod repeated_options;
mod review;
mod shared_args;
mod show;
mod tools;
mod value_parsers;
#[cfg_attr(not(feature = "viewer"), path = "no_window.rs")]
mod window;

use crate::support::error::{Error, InFile, Result};
use args::{Cli, CliCommand};
use clap::{CommandFactory, FromArgMatches, Parser};
use console::{Console, print};
use std::ffi::OsString;
use std::path::Path;
use std::process::ExitCode;

const EXIT_FAILED: u8 = 1;
const EXIT_WRONG_USAGE: u8 = 2;
const EXIT_OUT_OF_LIMITS: u8 = 3;

/// Runs the program with the arguments of this process.
pub fn main() -> ExitCode {
    crate::support::clean_up_on_signals();
    if let Some(status) = crate::input::draw_svg_if_asked() {
        return status;
    }
    ExitCode::from(run_with(std::env::args_os().collect()))
}

/// Runs the program with `arguments`, of which the first is the program's name. Returns the exit status.
pub fn run_with(arguments: Vec<OsString>) -> u8 {
    // Everything after `--` is passed on unchanged.
    let end_of_options = arguments.iter().position(|argument| argument == "--").unwrap_or(arguments.len());
    let (options, rest) = arguments.split_at(end_of_options);
    let arguments: Vec<_> =
        options.iter().cloned().map(escape_dashed_file_name).chain(rest.iter().cloned()).collect();
    let mut cli =
        match Cli::try_parse_from(&arguments).or_else(|error| parse_for_window(&arguments).ok_or(error)) {
            Ok(cli) => cli,
            Err(error) => return print_help_or_usage_error(&error),
        };
    cli.expand_wildcards();
    let console = Console::new();
    repeated_options::note_overridden_values(&arguments, &console.diagnostics);
    let result = run(&cli, &console);
    drop(console);
    match result {
        Ok(true) => 0,
        Ok(false) => EXIT_OUT_OF_LIMITS,
        // A reader such as `head` closes the pipe when it has enough, which is no error. But a test that was
        // cut short must not look like a pass.
        Err(Error::OutputClosed) if !cli.reports_pass_or_fail() => 0,
        Err(error) => {
            console::print_error(&error);
            if matches!(error, Error::Invalid { .. }) { EXIT_WRONG_USAGE } else { EXIT_FAILED }
        }
    }
}

/// Parses arguments that lack a panel or an input. That is allowed only if a window will open, and can ask for them.
fn parse_for_window(arguments: &[OsString]) -> Option<Cli> {
    let command = Cli::command()
        .arg_required_else_help(false)
        .mut_arg("inputs", |inputs| inputs.required(false))
        .mut_arg("models", |models| models.required(false));
    let cli = Cli::from_arg_matches(&command.try_get_matches_from(arguments).ok()?).ok()?;
    (cli.command.is_none() && cli.show.output.is_none() && window::has_display()).then_some(cli)
}

/// Puts `./` before the name of an existing file that starts with a dash, such as `-take 2.mp4`, so that it is
/// not parsed as an option. The name must contain a dot, which no option's name does.
fn escape_dashed_file_name(argument: OsString) -> OsString {
    let text = argument.to_string_lossy();
    let path = Path::new(&argument);
    let has_dot = text.split('=').next().is_some_and(|name| name.contains('.'));
    if text.starts_with('-') && has_dot && path.is_file() {
        Path::new(".").join(path).into()
    } else {
        argument
    }
}

/// Prints the help or the version, or clap's usage error as one line. Returns the exit status.
fn print_help_or_usage_error(error: &clap::Error) -> u8 {
    if !error.use_stderr() || error.kind() == clap::error::ErrorKind::DisplayHelpOnMissingArgumentOrSubcommand
    {
        let _ = error.print();
    } else {
        let text = error.to_string();
        let parts =
            text.split("\n\n").filter(|part| !part.starts_with("Usage:") && !part.starts_with("For more"));
        let parts: Vec<_> = parts.map(|part| part.split_whitespace().collect::<Vec<_>>().join(" ")).collect();
        console::print_to_stderr(&parts.join("; ").replacen("error:", "panelemu:", 1));
    }
    if error.use_stderr() { EXIT_WRONG_USAGE } else { 0 }
}

/// Runs the chosen command. Returns false if `review`, `measure` or `check` found a problem.
fn run(cli: &Cli, console: &Console) -> Result<bool> {
    let diagnostics = &console.diagnostics;
    match &cli.command {
        None => show::run(&cli.show, &[], console)?,
        Some(CliCommand::Run(args)) => show::run(args, &args.inputs, console)?,
        Some(CliCommand::Review(review)) => return review.run(console),
        Some(CliCommand::List(list)) => list.run()?,
        Some(CliCommand::Info(info)) => info.run(diagnostics)?,
        Some(CliCommand::Measure(measure)) => return measure.run(diagnostics),
        Some(CliCommand::Check(check)) => return check.run(diagnostics),
        Some(CliCommand::Faults(faults)) => faults.run(diagnostics)?,
        Some(CliCommand::Export(export)) => export.run(diagnostics)?,
        Some(CliCommand::Bench(bench)) => bench.run(diagnostics)?,
        Some(CliCommand::Completions { shell }) => {
            let mut script = Vec::new();
            clap_complete::generate(*shell, &mut Cli::command(), "panelemu", &mut script);
            print(script)?;
        }
        Some(CliCommand::TranscribeFst { path, signals }) => {
            crate::capture::fst::transcribe(path, signals, std::io::stdout().lock()).in_file(path)?;
        }
        Some(CliCommand::Man) => {
            let mut page = Vec::new();
            clap_mangen::Man::new(Cli::command())
                .render(&mut page)
                .map_err(|error| Error::Failed(error.to_string()))?;
            print(page)?;
        }
    }
    Ok(true)
}
