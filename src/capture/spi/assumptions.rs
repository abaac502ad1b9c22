//! Decides what to assume about an SPI module, where neither its panel file nor the capture says.
//!
//! Modules of one size are built in a few usual ways. If the capture's driver was written for one of them, that one
//! is assumed. Otherwise the commands have their plain meaning, and the panel starts at address 0.

use super::dcs::MemoryWrite;
use super::module::{SpiModule, WindowFit};
use super::registers::{Madctl, PixelFormat};
use crate::capture::receiver_config::SpiModuleSpec;
use crate::support::geometry::{Point, Rect, Size};

/// One usual way to build an SPI module. Sizes and offsets are columns and rows, with MADCTL at 0.
pub struct UsualModule {
    panel: [usize; 2],
    memory: [usize; 2],
    pub offset: [usize; 2],
    /// Values of MADCTL that give an upright picture in the right colours, on some such modules.
    pub upright: &'static [u8],
    /// Whether such modules mostly need INVON.
    is_inverted: bool,
}

const fn usual(
    panel: [usize; 2],
    memory: [usize; 2],
    offset: [usize; 2],
    upright: &'static [u8],
    is_inverted: bool,
) -> UsualModule {
    UsualModule { panel, memory, offset, upright, is_inverted }
}

/// The values are those that the drivers of TFT_eSPI and Adafruit use. For each size, the most usual comes first.
const USUAL_MODULES: &[UsualModule] = &[
    // ILI9341 and ST7789
    usual([240, 320], [240, 320], [0, 0], &[0x48], false),
    // ST7789
    usual([240, 280], [240, 320], [0, 20], &[0x08], true),
    usual([240, 240], [240, 320], [0, 0], &[0x08, 0x48], true),
    usual([172, 320], [240, 320], [34, 0], &[0x08], true),
    usual([170, 320], [240, 320], [35, 0], &[0x08], true),
    usual([135, 240], [240, 320], [52, 40], &[0x08], true),
    // GC9A01
    usual([240, 240], [240, 240], [0, 0], &[0x08, 0x48], true),
    // ILI9488 and ST7796
    usual([320, 480], [320, 480], [0, 0], &[0x48], false),
    usual([222, 480], [320, 480], [49, 0], &[0x48], true),
    // ST7735
    usual([128, 160], [128, 160], [0, 0], &[0xc8, 0xc0], false),
    usual([128, 160], [132, 162], [2, 1], &[0xc8, 0xc0], false),
    usual([128, 128], [132, 132], [2, 1], &[0xc8, 0xc0], false),
    usual([128, 128], [128, 160], [0, 0], &[0xc8, 0xc0], false),
    usual([80, 160], [132, 162], [26, 1], &[0xc8, 0xc0], true),
    usual([80, 160], [128, 160], [24, 0], &[0xc8, 0xc0], false),
];

/// The usual modules whose panel has `size`, the most usual first.
pub fn usual_modules(size: Size) -> impl Iterator<Item = &'static UsualModule> {
    USUAL_MODULES.iter().filter(move |module| module.panel == size.to_array())
}

/// What the start of a capture shows of how its driver treats the module.
#[derive(Default)]
pub struct DriverHabits {
    /// The first memory writes.
    pub writes: Vec<MemoryWrite>,
    pub sends_invon: bool,
}

impl DriverHabits {
    /// The bytes of the writes that `is_wanted` accepts.
    fn bytes_where(&self, is_wanted: impl Fn(&MemoryWrite) -> bool) -> u64 {
        self.writes.iter().filter(|write| is_wanted(write)).map(|write| write.bytes).sum()
    }

    /// The MADCTL with which the most pixels are written, if the capture shows it.
    fn main_madctl(&self) -> Option<Madctl> {
        let mut bytes = [0; 256];
        for write in &self.writes {
            if let Some(Madctl(value)) = write.registers.madctl {
                bytes[usize::from(value)] += write.bytes;
            }
        }
        (0..=u8::MAX)
            .filter(|&value| bytes[usize::from(value)] > 0)
            .max_by_key(|&value| bytes[usize::from(value)])
            .map(Madctl)
    }

    /// The module for a panel of `size` that agrees with `spec`, and on which the most writes are visible.
    pub fn assume_module(&self, size: Size, spec: &SpiModuleSpec) -> SpiModule {
        let mut candidates = self.candidates(size, spec, false);
        // A panel may be described as it is mounted, in landscape, while its memory is in portrait.
        let may_be_turned = self.main_madctl().is_none_or(|madctl| madctl.has(Madctl::MV));
        if spec.upright_madctl.is_none() && size.width > size.height && may_be_turned {
            candidates.extend(self.candidates(size, spec, true));
        }
        let visible_bytes = |module: &SpiModule| {
            let with_fit = |fit| self.bytes_where(|write| module.window_fit(&write.registers) == fit);
            2 * with_fit(WindowFit::Inside) + with_fit(WindowFit::Covering)
        };
        let module = first_best(candidates, visible_bytes);
        let filled_bytes = |format: &PixelFormat| {
            self.bytes_where(|write| {
                let pixels = module.window(&write.registers).size.area() as u64;
                write.registers.pixel_format.is_none() && write.bytes == format.bytes_for(pixels)
            })
        };
        SpiModule { assumed_format: first_best(PixelFormat::ALL.to_vec(), filled_bytes), ..module }
    }

    /// The modules that agree with `spec`, the most likely first. With `is_turned`, the panel's width lies along the
    /// memory's rows. There is at least one.
    fn candidates(&self, size: Size, spec: &SpiModuleSpec, is_turned: bool) -> Vec<SpiModule> {
        let stated_upright = spec.upright_madctl.map(Madctl);
        let is_turned = stated_upright.map_or(is_turned, |upright| upright.has(Madctl::MV));
        let size = if is_turned { size.transposed() } else { size };
        let mut modules = Vec::new();
        for usual in usual_modules(size).map(Some).chain([None]) {
            // The last candidate is a panel at address 0. In other respects it is like the most usual module.
            let similar = usual.or(usual_modules(size).next());
            let [x, y] = spec.memory_offset.or(usual.map(|usual| usual.offset)).unwrap_or([0; 2]);
            let visible = Rect::new(Point::new(x, y), size);
            let centered = [size.width + 2 * x, size.height + 2 * y];
            let [width, height] = spec.memory_size.or(usual.map(|usual| usual.memory)).unwrap_or(centered);
            let memory = Size::new(width.max(visible.right()), height.max(visible.bottom()));

            let may_be_inverted = spec.is_likely_ips || similar.is_some_and(|usual| usual.is_inverted);
            let needs_invon = spec.needs_invon.unwrap_or(may_be_inverted && self.sends_invon);
            let upright = stated_upright.unwrap_or_else(|| self.assume_upright(similar, is_turned));
            for rotation in Madctl::ROTATIONS {
                let assumed_madctl = Madctl(upright.0 ^ rotation);
                // A panel that is described as it is mounted stays upright, whichever way the driver turns it.
                let follows_driver = is_turned && stated_upright.is_none() && self.main_madctl().is_none();
                let upright =
                    if follows_driver && assumed_madctl.has(Madctl::MV) { assumed_madctl } else { upright };
                let assumed_format = PixelFormat::Rgb565;
                modules.push(SpiModule {
                    memory,
                    visible,
                    upright,
                    needs_invon,
                    assumed_madctl,
                    assumed_format,
                });
            }
        }
        modules
    }

    /// The usual MADCTL that differs from the driver's own only by a rotation, or else the plain one.
    fn assume_upright(&self, usual: Option<&UsualModule>, is_turned: bool) -> Madctl {
        let driver = self.main_madctl();
        let suits_driver = |upright: &Madctl| {
            driver.is_some_and(|driver| {
                driver.is_mirrored() == upright.is_mirrored()
                    && driver.has(Madctl::BGR) == upright.has(Madctl::BGR)
            })
        };
        // A driver that leaves MADCTL as it is after power-up shows nothing about the module.
        let usual_values = usual.filter(|_| driver != Some(Madctl(0))).map_or(&[][..], |usual| usual.upright);
        let upright = usual_values.iter().copied().map(Madctl).find(suits_driver).unwrap_or_default();
        match driver {
            _ if !is_turned => upright,
            Some(driver) if driver.has(Madctl::MV) => {
                Madctl(driver.0 & !Madctl::BGR | upright.0 & Madctl::BGR)
            }
            _ => Madctl(upright.0 ^ Madctl::ROTATIONS[1]),
        }
    }
}

/// The first of `items` that has the highest `score`. There must be at least one.
fn first_best<T>(items: Vec<T>, score: impl Fn(&T) -> u64) -> T {
    items.into_iter().rev().max_by_key(score).expect("there is always a candidate")
}
