//! Runs the digital stages in order, for a span of one row. `passes.wgsl` has the same steps for the GPU.
//!
//! The host reads its framebuffer, may dither it, and packs each pixel into a *word*, the bits that the link
//! sends in one pixel clock. The words cross the wiring. The panel unpacks them, and may dither them again,
//! which gives the *codes*, the grey levels that drive its subpixels.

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

/// One thread's temporary rows for the link stages.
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

/// One frame on its way over the link, with the parameters of each stage.
pub struct LinkStages<'a> {
    pub signal: &'a SignalPath,
    pub sent: LinkInput<'a>,
    /// The size of the panel.
    pub size: Size,
}

impl LinkStages<'_> {
    /// The words for `columns` of row `y`, as they arrive at the panel. `columns` must start at the edge of a
    /// tile, so that the dither pattern lines up.
    pub fn transmit<'a>(
        &'a self,
        level: Level,
        y: usize,
        columns: Range<usize>,
        scratch: &'a mut LinkScratch,
    ) -> &'a [u32] {
        let signal = self.signal;
        let words = &mut scratch.words[..columns.len()];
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

    /// Fills `columns` of `codes`, which holds a row of each colour. Returns whether every word had its data
    /// enable bit set, which marks it as a pixel.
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

    /// The panel's side of the link. Returns whether every word had its data enable bit set.
    #[inline(always)]
    fn receive(&self, simd: impl Simd, y: usize, words: &[u32], mut codes: [&mut [u8]; 3]) -> bool {
        let has_data_enable = unpack::row(simd, self.signal.panel_slots, words, &mut codes);
        if self.signal.frc {
            quantize::row(Dither::Temporal, self.sent.dither_phase, y, &mut codes);
        }
        has_data_enable
    }
}
