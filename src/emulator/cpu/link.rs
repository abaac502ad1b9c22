//! The stages from the framebuffer to the glass, one after the other. Twin of the same steps in `passes.wgsl`.

use super::source::{self, Source};
use super::{pack, quantize, unpack};
use crate::emulator::bake::signal::Signal;
use crate::emulator::engine::Sent;
use crate::emulator::frame::Content;
use crate::emulator::picture::thirds_mut;
use crate::emulator::settings::Dither;
use fearless_simd::{Level, Simd, dispatch};
use std::ops::Range;

pub struct Scratch {
    source: source::Scratch,
    values: Vec<u8>,
    words: Vec<u32>,
}

impl Scratch {
    pub fn new(width: usize) -> Self {
        Self { source: source::Scratch::new(width), values: vec![0; 3 * width], words: vec![0; width] }
    }
}

pub struct Link<'a> {
    pub signal: &'a Signal,
    pub sent: Sent<'a>,
    pub size: [usize; 2],
}

impl Link<'_> {
    /// The words of row `y` as they arrive. `columns` start at a tile's edge.
    pub fn transmit<'a>(
        &'a self,
        level: Level,
        y: usize,
        columns: Range<usize>,
        scratch: &'a mut Scratch,
    ) -> &'a [u32] {
        let (signal, words) = (self.signal, &mut scratch.words[..columns.len()]);
        match &*self.sent.frame.0 {
            Content::Planes(planes) => {
                let source = Source { planes, canvas: self.size, format: signal.framebuffer };
                let mut values = thirds_mut(&mut scratch.values[..3 * columns.len()]);
                dispatch!(level, simd => {
                    source.row(simd, y, columns, &mut scratch.source, &mut values);
                    if let Some(dither) = signal.host_dither {
                        quantize::row(dither, signal.host_phase(self.sent.phase), y, &mut values);
                    }
                    pack::row(signal.host, [values[0], values[1], values[2]], words);
                });
                signal.wiring.carry(words);
            }
            Content::Words(arrived) => return &arrived[y * self.size[0]..][columns],
            Content::NoSignal => words.fill(0),
        }
        words
    }

    /// Fills `columns` of a row of each colour's codes. Returns whether every word was marked as a pixel.
    pub fn cross(
        &self,
        level: Level,
        y: usize,
        columns: Range<usize>,
        scratch: &mut Scratch,
        codes: &mut [u8],
    ) -> bool {
        let codes = thirds_mut(codes).map(|row| &mut row[columns.clone()]);
        let words = self.transmit(level, y, columns, scratch);
        dispatch!(level, simd => self.receive(simd, y, words, codes))
    }

    #[inline(always)]
    fn receive(&self, simd: impl Simd, y: usize, words: &[u32], mut codes: [&mut [u8]; 3]) -> bool {
        let is_whole = unpack::row(simd, self.signal.panel, words, &mut codes);
        if self.signal.frc {
            quantize::row(Dither::Temporal, self.sent.phase, y, &mut codes);
        }
        is_whole
    }
}
