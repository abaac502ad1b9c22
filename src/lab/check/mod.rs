//! `check`: a captured signal against a panel's limits.

mod causes;
mod findings;
mod power;
mod timing;

use super::table::{columns, row};
use crate::capture::{Capture, Event, Socket};
use crate::link::Deframer;
use crate::panel::Panel;
use crate::support::error::Result;
use findings::{Findings, Level};
use std::ops::ControlFlow;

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
