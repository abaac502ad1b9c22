//! Makes frames from a capture of an SPI panel's wires.
//!
//! Such a panel keeps its picture in a memory, and the host changes parts of it at any time. So a frame is what
//! the memory holds at one refresh, in the capture's own time.

use crate::capture::ReceiverConfig;
use crate::capture::spi::{
    DcsDecoder, DcsEvent, FrameMemory, Madctl, Registers, SpiCapture, SpiModule, WindowFit,
};
use crate::emulator::frame::{Frame, FrameContent};
use crate::support::advice::Advice;
use crate::support::error::Result;
use crate::support::message::Message;
use std::ops::ControlFlow;

/// A longer pause in the traffic is shortened to this many seconds.
const MAX_PAUSE_SECONDS: f64 = 10.0;
/// The last picture stays for this many seconds, so that the panel's pixels can settle.
const FINAL_SECONDS: f64 = 0.25;

/// An SPI panel while a capture is played into it.
struct SpiPanel<'a> {
    config: &'a ReceiverConfig,
    module: SpiModule,
    decoder: DcsDecoder,
    memory: FrameMemory,
    /// The registers of the first write.
    first_write: Option<Registers>,
    has_window_outside: bool,
}

impl SpiPanel<'_> {
    fn frame(&self) -> Frame {
        let registers = &self.decoder.registers;
        if !registers.shows_picture() || self.first_write.is_none() {
            return Frame::new(FrameContent::NoSignal);
        }
        let mut words: Vec<u32> =
            self.memory.picture(registers).map(|color| self.config.pack(color)).collect();
        self.config.wiring.apply(&mut words);
        Frame::new(FrameContent::Words(words))
    }

    /// Tells the user why the last picture is missing or incomplete, and what was assumed to make it.
    fn note_result(&self, capture: &SpiCapture) {
        let note_problem = |problem: &str| capture.note(Message::advising(problem, Advice::CheckCapture));
        let registers = &self.decoder.registers;
        if self.decoder.leading_bytes > 0 {
            let bytes = self.decoder.leading_bytes;
            capture.note(format!(
                "it starts with {bytes} bytes of data for an unknown command; they are skipped"
            ));
        }
        for setting in &self.decoder.unsupported {
            capture.note(format!("{setting} is not emulated, and is ignored"));
        }
        let Some(first_write) = &self.first_write else {
            return note_problem("no pixels are written, so the panel shows its undriven state");
        };
        if !registers.shows_picture() {
            let state = if registers.is_awake == Some(false) { "asleep" } else { "switched off" };
            return note_problem(&format!("at the end the panel is {state}, so it shows its undriven state"));
        }
        if self.has_window_outside {
            note_problem("pixels are written to a window that is not inside the panel");
        }
        if let Some(assumed) = self.module.describe_assumed_setup(first_write) {
            capture.note(assumed);
        }
        for assumption in self.module_assumptions() {
            capture.note(assumption);
        }
        let unwritten = self.memory.unwritten_pixels(registers);
        if unwritten > 0 {
            let all = self.config.timing.active.area();
            capture
                .note(format!("{unwritten} of {all} pixels are never written; they are taken to hold black"));
        }
    }

    /// The assumptions about the module that make a difference to the picture.
    fn module_assumptions(&self) -> Vec<String> {
        let SpiModule { visible, upright, needs_invon, .. } = self.module;
        let spec = &self.config.spi_module;
        let registers = &self.decoder.registers;
        let mut assumptions = Vec::new();
        if spec.memory_offset.is_none() && visible.origin.to_array() != [0, 0] {
            assumptions.push(format!(
                "the panel is assumed to start at column {}, row {} of its controller's memory; \
                 the panel file's `memory_offset` overrides",
                visible.left(),
                visible.top()
            ));
        }
        if spec.upright_madctl.is_none() && registers.madctl.is_some_and(|madctl| madctl != Madctl(0)) {
            assumptions.push(format!(
                "the module is assumed to be upright and in the right colours with MADCTL {upright}; \
                 the panel file's `upright_madctl` overrides"
            ));
        }
        let may_need_invon = spec.is_likely_ips && registers.is_inverted.is_some();
        if spec.needs_invon.is_none() && (self.decoder.was_ever_inverted || may_need_invon) {
            let assumed =
                if needs_invon { "to need INVON" } else { "not to need INVON, though most IPS modules do" };
            assumptions
                .push(format!("the module is assumed {assumed}; the panel file's `needs_invon` overrides"));
        }
        assumptions
    }
}

/// Calls `on_frame` with what the panel shows at each refresh, until it says to stop. Without `refresh_hz`, there is
/// only one frame: the picture at the end of the capture.
pub fn read_frames(
    capture: &SpiCapture,
    config: &ReceiverConfig,
    refresh_hz: Option<f64>,
    mut on_frame: impl FnMut(Frame) -> ControlFlow<()>,
) -> Result<()> {
    let module = capture.module(config);
    let mut panel = SpiPanel {
        config,
        module,
        decoder: DcsDecoder::default(),
        memory: FrameMemory::new(module),
        first_write: None,
        has_window_outside: false,
    };
    let refresh_hz = refresh_hz.unwrap_or(0.0);
    let refreshes_per_tick = refresh_hz * capture.tick_seconds.unwrap_or(0.0);
    let mut show =
        |frame: Frame, refreshes: f64| (0..refreshes as u64).try_for_each(|_| on_frame(frame.clone()));
    let mut current_refresh = 0.0;
    let mut flow = ControlFlow::Continue(());
    capture.play(|event, time| {
        let refresh = (time as f64 * refreshes_per_tick).floor();
        if refresh > current_refresh {
            flow = show(panel.frame(), (refresh - current_refresh).min(MAX_PAUSE_SECONDS * refresh_hz));
            current_refresh = refresh;
        }
        panel.decoder.push(event, time, &mut |event, registers| {
            if let DcsEvent::WriteStarted = event {
                panel.first_write.get_or_insert(*registers);
                panel.has_window_outside |= module.window_fit(registers) == WindowFit::Outside;
            }
            panel.memory.apply(event, registers);
        });
        flow
    })?;
    if flow.is_continue() {
        panel.note_result(capture);
        let _ = show(panel.frame(), (FINAL_SECONDS * refresh_hz).max(1.0));
    }
    Ok(())
}
