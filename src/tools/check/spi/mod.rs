//! Checks a capture of a four-wire SPI panel: its `pins`, the `setup` of its controller, and its memory `writes`.

mod pins;
mod setup;
mod writes;

use super::findings::CheckFindings;
use crate::capture::ReceiverConfig;
use crate::capture::spi::{DcsDecoder, SpiCapture};
use crate::panel::Panel;
use crate::support::error::Result;
use std::ops::ControlFlow;
use writes::WriteStats;

/// What `check` measured on an SPI bus. `None` means that the capture does not show the value. The field names are
/// keys of `check --json`.
#[derive(serde::Serialize)]
pub struct MeasuredSpi {
    /// The frequency of SCK inside a byte.
    clock_hz: Option<f64>,
    /// The bits of colour in a pixel of the last write.
    bits_per_pixel: Option<u32>,
    commands: u64,
    writes: u64,
    pub pixels: u64,
    /// The whole frames a second at the speed of the capture's writes.
    frame_rate_hz: Option<f64>,
    /// The whole frames a second if the clock never paused.
    max_frame_rate_hz: Option<f64>,
}

/// Plays `capture` into the `receiver` of `panel`, and adds the findings.
pub fn check(
    panel: &Panel,
    capture: &SpiCapture,
    receiver: &ReceiverConfig,
    findings: &mut CheckFindings,
) -> Result<MeasuredSpi> {
    let module = capture.module(receiver);
    let mut decoder = DcsDecoder::default();
    let mut writes = WriteStats::new(module, receiver);
    let pin_report = capture.play(|event, time| {
        decoder.push(event, time, &mut |event, registers| writes.add(event, registers));
        ControlFlow::Continue(())
    })?;
    decoder.finish(&mut |event, registers| writes.add(event, registers));

    let clock_hz = pins::clock_hz(&pin_report, capture);
    let is_readable = pins::check(capture, &pin_report, &decoder, findings)?;
    let format = writes.last_write.map(|write| module.pixel_format(&write.registers));
    let frame_bytes = format.map(|format| format.bytes_for(receiver.timing.active.area() as u64) as f64);
    let byte_rate = writes.bytes_per_tick().zip(capture.tick_seconds).map(|(bytes, seconds)| bytes / seconds);
    let measured = MeasuredSpi {
        clock_hz,
        bits_per_pixel: format.map(|format| format.bits_per_pixel()),
        commands: decoder.commands,
        writes: writes.writes,
        pixels: writes.pixels,
        frame_rate_hz: byte_rate.zip(frame_bytes).map(|(rate, bytes)| rate / bytes),
        max_frame_rate_hz: clock_hz.zip(frame_bytes).map(|(hz, bytes)| hz / (8.0 * bytes)),
    };
    // If the panel cannot read the bytes, all that seems to follow from them would only mislead.
    if is_readable {
        setup::check(panel, &module, &decoder, writes.first_write.as_ref(), findings);
        writes.check(&pin_report, findings);
        writes::report_frame_rate(measured.frame_rate_hz, measured.max_frame_rate_hz, findings);
    }
    Ok(measured)
}
