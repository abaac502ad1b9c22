//! The events that playing a capture produces, whatever the format of its file: the data of one pixel clock,
//! a change on a power wire, and the end.
//!
//! A *capture* is a recording of the signals that are sent to a panel.

use std::ops::ControlFlow;

/// A wire that takes part in a panel's power sequence.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum PowerWire {
    /// The panel's logic supply.
    Supply,
    /// The backlight's enable pin.
    Backlight,
    /// The backlight's dimming pin.
    Pwm,
}

/// One thing that happens in a capture. Times are in seconds.
pub enum CaptureEvent<'a> {
    /// The words of one clock, one for each link, as they arrive at the panel, and their time if the capture has
    /// times.
    Words(&'a [u32], Option<f64>),
    /// A power wire's first level or a change of it (true is on), and the time.
    Power(PowerWire, bool, f64),
    /// The time at which the capture ends. A capture without times does not send this.
    End(f64),
}

/// A callback for each event of a capture. It returns `Break` to stop playing.
pub type EventListener<'a> = &'a mut dyn FnMut(CaptureEvent) -> ControlFlow<()>;
