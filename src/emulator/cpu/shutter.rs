//! A weighted sum of instants. Twin of `shutter.wgsl`.

use super::cell::Strip;
use crate::emulator::bake::shutter::Exposure;

/// Whole frames of the last refresh and of this one.
pub struct History<'a> {
    pub size: [usize; 2],
    pub codes: [&'a [u8]; 2],
    pub states: [&'a [u16]; 2],
}

pub struct Scratch {
    zeros: Vec<u8>,
    states: [Vec<u16>; 2],
    light: Vec<f32>,
}

impl Scratch {
    pub fn new(width: usize) -> Self {
        Self { zeros: vec![0; width], states: [vec![0; width], vec![0; width]], light: vec![0.0; width] }
    }
}

#[inline(always)]
pub fn row(
    strip: &Strip,
    exposure: &Exposure,
    history: &History,
    y: usize,
    scratch: &mut Scratch,
    light: &mut [f32],
) {
    let (motion, [width, height]) = (&strip.tables.motion, history.size);
    let Scratch { zeros, states: [midway, unused], light: instant } = scratch;
    let (fraction_bits, one) = (motion.fraction_bits & 15, 1u32 << motion.fraction_bits);
    let mut looked_up = None;
    let mut turned = 0;
    light.fill(0.0);
    for tap in &exposure.taps {
        let ([right, down], slices) = (tap.shift.map(|by| by as usize), motion.slices);
        let y = (y + down) % height;
        // A row that the scan has not reached yet is still in the last refresh.
        let since_last = tap.slice as usize + slices - ((y * exposure.row_delay as usize) >> 16);
        if looked_up.replace((since_last, y)) != Some((since_last, y)) {
            let (age, start) = (since_last / slices, (3 * y + strip.channel) * width);
            let table = &motion.midway[since_last % slices * motion.knots..];
            let subpixels = history.codes[age][start..].iter().zip(&history.states[age][start..]);
            for (midway, (&code, &state)) in midway.iter_mut().zip(subpixels) {
                let at = usize::from(code) * slices * motion.knots + usize::from(state >> fraction_bits);
                let share = u32::from(state) & (one - 1);
                let [low, high] = [at, at + usize::from(share > 0)].map(|at| u32::from(table[at]));
                *midway = ((low * (one - share) + high * share + one / 2) >> fraction_bits) as u16;
            }
            turned = 0;
        }
        midway.rotate_left((right + width - turned) % width);
        turned = right;
        strip.shine(zeros, midway, unused, instant);
        light.iter_mut().zip(&*instant).for_each(|(light, instant)| *light += tap.weight * instant);
    }
}
