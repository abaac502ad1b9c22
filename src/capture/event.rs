//! What a capture is played as.

use std::ops::ControlFlow;

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum PowerWire {
    Supply,
    Backlight,
    Pwm,
}

/// Times are in seconds, where the capture has any.
pub enum CaptureEvent<'a> {
    /// One clock's words, a word a link, as they arrive at the panel.
    Words(&'a [u32], Option<f64>),
    /// A wire's first level, or a change of it.
    Power(PowerWire, bool, f64),
    End(f64),
}

pub type EventListener<'a> = &'a mut dyn FnMut(CaptureEvent) -> ControlFlow<()>;
