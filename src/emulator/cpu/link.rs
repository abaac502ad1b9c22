//! The stages from the framebuffer to the glass, one after the other. Twin of the same steps in `passes.wgsl`.

use super::source::{self, FramebufferSource};
use super::{pack, quantize, unpack};
use crate::emulator::bake::signal_path::SignalPath;
use crate::emulator::engine::LinkInput;
use crate::emulator::frame::FrameContent;
use crate::emulator::picture::split_planes_mut;
use crate::emulator::settings::Dither;
use crate::support::geometry::Size;
use fearless_simd::{Level, Simd, dispatch};
use std::ops::Range;

pub struct LinkScratch {
    source: source::SourceScratch,
    values: Vec<u8>,
    words: Vec<u32>,
}

impl LinkScratch {
    pub fn new(width: usize) -> Self {
        Self { source: source::SourceScratch::new(width), values: vec![0; 3 * width], words: vec![0; width] }
    }
}

pub struct LinkStages<'a> {
    pub signal: &'a SignalPath,
    pub sent: LinkInput<'a>,
    pub size: Size,
}

impl LinkStages<'_> {
    /// The words of row `y` as they arrive. `columns` start at a tile's edge.
    pub fn transmit<'a>(
        &'a self,
        level: Level,
        y: usize,
        columns: Range<usize>,
        scratch: &'a mut LinkScratch,
    ) -> &'a [u32] {
        let (signal, words) = (self.signal, &mut scratch.words[..columns.len()]);
        match &*self.sent.frame.0 {
            FrameContent::Planes(planes) => {
                let source = FramebufferSource { planes, canvas: self.size, format: signal.framebuffer };
                let mut values = split_planes_mut(&mut scratch.values[..3 * columns.len()]);
                dispatch!(level, simd => {
                    source.row(simd, y, columns, &mut scratch.source, &mut values);
                    if let Some(dither) = signal.host_dither {
                        quantize::row(dither, signal.host_phase(self.sent.dither_phase), y, &mut values);
                    }
                    pack::row(signal.host_slots, [values[0], values[1], values[2]], words);
                });
                signal.wiring.apply(words);
            }
            FrameContent::Words(arrived) => return &arrived[y * self.size.width..][columns],
            FrameContent::NoSignal => words.fill(0),
        }
        words
    }

    /// Fills `columns` of a row of each colour's codes. Returns whether every word was marked as a pixel.
    pub fn transmit_and_receive(
        &self,
        level: Level,
        y: usize,
        columns: Range<usize>,
        scratch: &mut LinkScratch,
        codes: &mut [u8],
    ) -> bool {
        let codes = split_planes_mut(codes).map(|row| &mut row[columns.clone()]);
        let words = self.transmit(level, y, columns, scratch);
        dispatch!(level, simd => self.receive(simd, y, words, codes))
    }

    #[inline(always)]
    fn receive(&self, simd: impl Simd, y: usize, words: &[u32], mut codes: [&mut [u8]; 3]) -> bool {
        let is_whole = unpack::row(simd, self.signal.panel_slots, words, &mut codes);
        if self.signal.frc {
            quantize::row(Dither::Temporal, self.sent.dither_phase, y, &mut codes);
        }
        is_whole
    }
}
