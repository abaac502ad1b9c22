//! Checks that an SPI panel can read its pins: the clock, its mode, CS, DC and reset.

use crate::capture::spi::{BusMistake, DcsDecoder, SpiCapture, SpiPinReport};
use crate::support::error::Result;
use crate::support::text::format_number;
use crate::tools::check::findings::{CheckFindings, FindingLevel};

/// A mistake is reported only if undoing it gives at least this many well-formed commands, and more than twice as
/// many as there were.
const MIN_COMMANDS: u64 = 2;
/// A capture with this many well-formed commands is plainly readable, so no mistake is tried.
const PLAINLY_READABLE_COMMANDS: u64 = 3;
/// No vendor's set-up has this many commands without a well-formed one of MIPI DCS.
const MIN_COMMANDS_WITHOUT_DCS: u64 = 100;
/// A driver may send this many commands without parameters, but hardly more.
const MAX_COMMANDS_WITHOUT_DATA: u64 = 16;
const USE_MODE_0_OR_3: &str = "The panel takes it at the rising edge: use SPI mode 0 or 3";

/// The frequency of SCK inside the bytes, each of which spans seven periods.
pub fn clock_hz(report: &SpiPinReport, capture: &SpiCapture) -> Option<f64> {
    let hz = 7.0 * report.bytes as f64 / (report.byte_ticks * capture.tick_seconds?);
    hz.is_normal().then_some(hz)
}

/// Adds the findings about the pins. Returns whether the panel gets the bytes that the host means.
pub fn check(
    capture: &SpiCapture,
    report: &SpiPinReport,
    decoder: &DcsDecoder,
    findings: &mut CheckFindings,
) -> Result<bool> {
    let clock = match clock_hz(report, capture) {
        Some(hz) => format!("{} MHz (limit unknown)", format_number(hz / 1e6, 3)),
        None => "the capture does not show its frequency".to_owned(),
    };
    findings.add(FindingLevel::Unknown, format!("SPI clock: {clock}"));
    if report.was_backlight_on == Some(false) {
        findings.add(FindingLevel::Warning, "Backlight: it is never on, so the panel stays dark");
    }
    if let Some(cause) = cause_of_unreadable_bus(capture, report, decoder)? {
        findings.add(FindingLevel::Fail, cause);
        return Ok(false);
    }
    check_clock_mode(capture, report, findings);
    if decoder.incomplete_bytes > 0 {
        let count = decoder.incomplete_bytes;
        let causes = "CS may rise too early, SCK may have a glitch, or the analyser may sample too slowly";
        findings.add(FindingLevel::Warning, format!("Incomplete bytes: {count}. {causes}"));
    }
    if report.bytes_with_dc_change > 0 {
        let count = report.bytes_with_dc_change;
        let advice =
            "The panel takes DC with the last bit, so wait for the transfer to end before changing it";
        findings.add(FindingLevel::Warning, format!("Bytes in which DC changes: {count}. {advice}"));
    }
    Ok(true)
}

fn cause_of_unreadable_bus(
    capture: &SpiCapture,
    report: &SpiPinReport,
    decoder: &DcsDecoder,
) -> Result<Option<String>> {
    if let Some(mistake) = find_mistake(capture, decoder)? {
        let cause = match mistake {
            BusMistake::FallingEdge => {
                format!(
                    "Clock mode: the data is valid at the falling edge of SCK, as in mode 1 or 2. {USE_MODE_0_OR_3}"
                )
            }
            BusMistake::LowBitFirst => {
                "Bit order: the lowest bit is sent first. The panel needs the highest first".into()
            }
            BusMistake::InvertedDc => {
                "DC is inverted. It must be low for a command, and high for data".into()
            }
            BusMistake::InvertedCs => "CS is high while the commands are sent. It must be low".into(),
            BusMistake::ExchangedClockAndData => {
                "SCK and MOSI are exchanged, on the board or in the capture".into()
            }
        };
        return Ok(Some(cause));
    }
    let cause = if report.clock_edges < 8 {
        "SCK never runs"
    } else if report.bytes == 0 && report.edges_in_reset > 0 {
        "The reset pin is low while SCK runs. It must be high"
    } else if report.bytes == 0 {
        "No whole byte is sent while CS is low"
    } else if decoder.commands == 0 {
        "DC is never low, so the panel gets no command. DC is stuck, or the whole capture is inside one write"
    } else if decoder.commands == report.bytes && decoder.commands > MAX_COMMANDS_WITHOUT_DATA {
        "DC is never high, so the panel takes every byte for a command"
    } else if decoder.well_formed_commands == 0 && decoder.commands >= MIN_COMMANDS_WITHOUT_DCS {
        "No command sets a window or a pixel format, or writes pixels. The controller may not use MIPI DCS, \
         the wires may be another device's, or the analyser may sample too slowly"
    } else {
        return Ok(None);
    };
    Ok(Some(cause.to_owned()))
}

/// Looks for a mistake without which the traffic would make much more sense.
fn find_mistake(capture: &SpiCapture, decoder: &DcsDecoder) -> Result<Option<BusMistake>> {
    // Long misread traffic has a few well-formed commands by chance, so they must also be a fair part of all.
    let well_formed = decoder.well_formed_commands;
    if well_formed >= PLAINLY_READABLE_COMMANDS && 100 * well_formed >= decoder.commands {
        return Ok(None);
    }
    let mut needed = MIN_COMMANDS.max(2 * capture.count_commands(None)? + 1);
    let mut best = None;
    for mistake in BusMistake::ALL {
        let commands = capture.count_commands(Some(mistake))?;
        if commands >= needed {
            needed = commands + 1;
            best = Some(mistake);
        }
    }
    Ok(best)
}

/// In modes 1 and 2, MOSI changes at the rising edge. A capture of them may still give the right bytes.
fn check_clock_mode(capture: &SpiCapture, report: &SpiPinReport, findings: &mut CheckFindings) {
    let is_most = |changes: u64| 2 * changes > report.data_changes;
    let (level, text) = if report.data_changes == 0 {
        (FindingLevel::Unknown, "the capture does not show it".to_owned())
    } else if is_most(report.changes_at_edge) && !capture.is_from_analyzer {
        let symptom = "MOSI changes at the rising edge of SCK, as in mode 1 or 2";
        (FindingLevel::Fail, format!("{symptom}. {USE_MODE_0_OR_3}"))
    } else if is_most(report.changes_near_edge) || is_most(report.changes_at_edge) {
        let symptom = "MOSI changes at or just after the rising edge of SCK, as in mode 1 or 2";
        let caveat = if capture.is_from_analyzer { ". If you do, sample faster" } else { "" };
        (FindingLevel::Warning, format!("{symptom}. {USE_MODE_0_OR_3}{caveat}"))
    } else {
        let mode = report.idles_high.map_or("0 or 3", |idles_high| if idles_high { "3" } else { "0" });
        (FindingLevel::Pass, format!("{mode} (MOSI is steady at the rising edge of SCK)"))
    };
    findings.add(level, format!("Clock mode: {text}"));
}
