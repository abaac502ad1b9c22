//! The command line: arguments in, messages and an exit status out.

mod args;
mod console;
mod show;
mod values;

use crate::emulator::Processor;
use crate::error::{Error, Result};
use crate::lab;
use crate::media::output::protect;
use crate::panel::Panel;
use crate::settings::Backend;
use crate::system::write_file;
use args::{Cli, Command};
use clap::{CommandFactory, Parser};
use console::{Console, print, print_json};
use std::ffi::OsString;
use std::path::Path;
use std::process::ExitCode;

const FAILED: u8 = 1;
const WRONG_USAGE: u8 = 2;
const OUT_OF_LIMITS: u8 = 3;

/// The whole program.
pub fn main() -> ExitCode {
    crate::system::clean_up_on_signals();
    let cli = match Cli::try_parse_from(std::env::args_os().map(guard_file_name)) {
        Ok(cli) => cli,
        Err(error) => return refuse(&error),
    };
    let result = run(&cli, &Console::new());
    ExitCode::from(match result {
        Ok(true) => 0,
        Ok(false) => OUT_OF_LIMITS,
        // Whoever closed the pipe has what they wanted, as with `head`.
        Err(Error::OutputClosed) => 0,
        Err(error) => {
            console::say(&format!("panelemu: {error}"));
            if matches!(error, Error::Invalid { .. }) { WRONG_USAGE } else { FAILED }
        }
    })
}

/// An existing file such as `-take 2.mp4` is a file. No option has a dot in its name.
fn guard_file_name(argument: OsString) -> OsString {
    let (text, path) = (argument.to_string_lossy(), Path::new(&argument));
    let has_dot = text.split('=').next().is_some_and(|name| name.contains('.'));
    if text.starts_with('-') && has_dot && path.is_file() {
        Path::new(".").join(path).into()
    } else {
        argument
    }
}

/// Prints help, or clap's complaint as one line.
fn refuse(error: &clap::Error) -> ExitCode {
    if !error.use_stderr() || error.kind() == clap::error::ErrorKind::DisplayHelpOnMissingArgumentOrSubcommand
    {
        let _ = error.print();
    } else {
        let text = error.to_string();
        let parts =
            text.split("\n\n").filter(|part| !part.starts_with("Usage:") && !part.starts_with("For more"));
        let parts: Vec<_> = parts.map(|part| part.split_whitespace().collect::<Vec<_>>().join(" ")).collect();
        console::say(&parts.join("; ").replacen("error:", "panelemu:", 1));
    }
    ExitCode::from(if error.use_stderr() { WRONG_USAGE } else { 0 })
}

/// False where something was found to be out of limits.
fn run(cli: &Cli, console: &Console) -> Result<bool> {
    let notes = &console.notes;
    let load = |model: &Path| {
        Panel::load(model).inspect(|panel| panel.warnings().iter().for_each(|warning| notes.say(warning)))
    };
    match &cli.command {
        None => show::run(&cli.show, console)?,
        Some(Command::List) => print(lab::info::list())?,
        Some(Command::Info { models, json }) => {
            let panels = models.iter().map(|model| load(model)).collect::<Result<Vec<_>>>()?;
            match &panels[..] {
                _ if !json => print(lab::info::text(&panels))?,
                [panel] => print_json(&lab::info::json(panel))?,
                panels => print_json(&panels.iter().map(lab::info::json).collect::<Vec<_>>())?,
            }
        }
        Some(Command::Measure { model, output, json, backend, unit }) => {
            let measured = lab::measure::run(&load(&model.model)?, &unit.settings(), &backend.processor()?)?;
            if let Some(output) = output {
                if !output.extension().is_some_and(|ending| {
                    ending.eq_ignore_ascii_case("html") || ending.eq_ignore_ascii_case("htm")
                }) {
                    return Err(Error::invalid("--output", "a report's name must end in .html"));
                }
                protect(output, std::slice::from_ref(&model.model))?;
                write_file(output, measured.html()?.as_bytes())?;
            }
            if *json {
                print_json(&measured)?
            } else {
                print(measured.text())?
            }
            return Ok(measured.ok);
        }
        Some(Command::Bench { model, backend, json }) => {
            let panel = model.as_deref().map_or_else(|| Ok(Panel::built_in().remove(0)), load)?;
            let gpu = (*backend != Backend::Cpu).then(|| console::hushed(|| Processor::find(Backend::Gpu)));
            let gpu = match gpu.transpose() {
                Err(_) if *backend == Backend::Auto => {
                    notes.say("no GPU driver was found, so only the CPU is timed");
                    None
                }
                gpu => gpu?,
            };
            let processors: Vec<_> =
                (*backend != Backend::Gpu).then_some(Processor::Cpu).into_iter().chain(gpu).collect();
            let report = lab::bench::run(&panel, &processors)?;
            if *json { print_json(&report)? } else { print(report.text())? }
        }
        Some(Command::Completions { shell }) => {
            let mut script = Vec::new();
            clap_complete::generate(*shell, &mut Cli::command(), "panelemu", &mut script);
            print(script)?;
        }
        Some(Command::Man) => {
            let mut page = Vec::new();
            clap_mangen::Man::new(Cli::command())
                .render(&mut page)
                .map_err(|error| Error::Failed(error.to_string()))?;
            print(page)?;
        }
    }
    Ok(true)
}
