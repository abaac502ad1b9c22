//! `check`: a captured signal against a panel's limits.

mod causes;
mod power;
mod timing;

use super::table::{columns, row};
use crate::capture::{Capture, Event, Socket};
use crate::link::Deframer;
use crate::panel::{Panel, Spread};
use crate::support::error::Result;
use crate::support::named::named_enum;
use crate::support::text::number;
use std::ops::ControlFlow;

named_enum! {
    pub enum Level {
        #[default]
        Pass = "pass",
        Fail = "fail",
        /// The capture does not show it, or the datasheet has no limit for it.
        Unknown = "unknown",
        /// Odd, but against no limit.
        Warning = "warning",
        /// A likely cause.
        Hint = "hint",
    }
}

#[derive(serde::Serialize)]
struct Finding {
    level: Level,
    message: String,
}

#[derive(Default, serde::Serialize)]
struct Findings(Vec<Finding>);

impl Findings {
    fn add(&mut self, level: Level, message: impl Into<String>) {
        self.0.push(Finding { level, message: message.into() });
    }

    /// Holds the least and the greatest value that was measured against `limits`.
    fn hold(&mut self, item: &str, measured: Option<[f64; 2]>, unit: &str, limits: Spread) {
        let Some(measured) = measured else {
            return self.add(Level::Unknown, format!("{item}: the capture does not show it"));
        };
        let [least, most] = measured.map(|value| number(value, 3));
        let shown = if least == most { least } else { format!("{least} to {most}") };
        let (level, limit) = match measured.map(|value| limits.admits(value, 5e-4)) {
            [Some(low), Some(high)] => (
                if low && high { Level::Pass } else { Level::Fail },
                format!("limit {}", limits.limits_text()),
            ),
            _ => (
                Level::Unknown,
                limits.typ.map_or(String::new(), |typ| format!("typical {typ}; ")) + "limit unknown",
            ),
        };
        self.add(level, format!("{item}: {shown} {unit} ({limit})"));
    }
}

#[derive(serde::Serialize)]
pub struct Report {
    pub ok: bool,
    frames: u64,
    timing: timing::Measured,
    findings: Findings,
}

pub fn run(panel: &Panel, capture: &Capture, socket: &Socket) -> Result<Report> {
    let mut deframer = Deframer::new(socket.timing, None);
    let (mut census, mut sequence) = (timing::Census::new(socket.timing), power::Sequence::default());
    let mut sample = causes::Sample::new(socket.timing);
    capture.play(socket, &mut |event| {
        sequence.hear(&event);
        if let Event::Words(words, seconds) = event {
            census.clock(words.len(), seconds);
            sample.add(words);
            words.iter().filter_map(|&word| deframer.push(word, seconds)).for_each(|scan| census.add(&scan));
        }
        ControlFlow::Continue(())
    })?;
    deframer.finish().iter().for_each(|scan| census.add(scan));

    let mut findings = Findings::default();
    let timing = census.judge(panel, deframer.position(), &mut findings);
    sequence.judge(panel, &mut findings);
    sample.suggest(panel, &mut findings);
    Ok(Report {
        ok: findings.0.iter().all(|finding| finding.level != Level::Fail),
        frames: census.frames,
        timing,
        findings,
    })
}

impl Report {
    pub fn text(&self) -> String {
        let rows: Vec<_> =
            self.findings.0.iter().map(|finding| row([&finding.level, &finding.message])).collect();
        let count = |level: Level| self.findings.0.iter().filter(|finding| finding.level == level).count();
        let verdict = if self.ok {
            "Nothing is out of limits".to_owned()
        } else {
            format!("OUT OF LIMITS: {} failed", count(Level::Fail))
        };
        format!(
            "{}\n{verdict}; {} unknown. Whole frames: {}.\n",
            columns(&rows),
            count(Level::Unknown),
            self.frames
        )
    }
}
