//! Checks the memory writes to an SPI panel: where their address windows lie, whether their pixels fill them, and
//! how fast they are.

use crate::capture::ReceiverConfig;
use crate::capture::spi::{
    DcsEvent, MemoryWrite, PixelAssembler, PixelFormat, Registers, SpiModule, SpiPinReport, WindowFit,
    usual_modules,
};
use crate::support::geometry::Rect;
use crate::support::text::format_number;
use crate::tools::check::byte_order;
use crate::tools::check::findings::{CheckFindings, FindingLevel};

/// The limit on the pixels that are kept to judge the order of the bytes.
const MAX_SAMPLE_PIXELS: usize = 1 << 18;

/// The writes that have one problem: their number, and the first of them.
#[derive(Default)]
struct ProblemWrites {
    count: u64,
    first: Option<MemoryWrite>,
}

impl ProblemWrites {
    fn add(&mut self, write: MemoryWrite) {
        self.count += 1;
        self.first.get_or_insert(write);
    }
}

/// The statistics of the memory writes in a capture of an SPI panel.
pub struct WriteStats<'a> {
    module: SpiModule,
    receiver: &'a ReceiverConfig,
    pub writes: u64,
    pub pixels: u64,
    pub first_write: Option<MemoryWrite>,
    pub last_write: Option<MemoryWrite>,
    outside: ProblemWrites,
    covering: ProblemWrites,
    /// Writes with too few or too many pixels for their window.
    miscounted: ProblemWrites,
    /// Writes that would fill their window exactly in another pixel format.
    other_format: ProblemWrites,
    /// The last write, if it is not finished when the capture ends.
    unfinished: Option<MemoryWrite>,
    /// The intervals between the bytes of each write: their number, and their sum in ticks (the capture's unit).
    byte_intervals: u64,
    interval_ticks: f64,
    assembler: PixelAssembler,
    /// RGB565 pixels as link words. Of equal neighbours, only one is kept.
    sample: Vec<u32>,
}

/// Describes an area by its addresses, as a driver sends them.
fn describe(area: Rect) -> String {
    let [columns, rows] =
        [0, 1].map(|axis| format!("{} to {}", area.span(axis).start, area.span(axis).end - 1));
    format!("columns {columns} and rows {rows}")
}

impl<'a> WriteStats<'a> {
    pub fn new(module: SpiModule, receiver: &'a ReceiverConfig) -> Self {
        Self {
            module,
            receiver,
            writes: 0,
            pixels: 0,
            first_write: None,
            last_write: None,
            outside: ProblemWrites::default(),
            covering: ProblemWrites::default(),
            miscounted: ProblemWrites::default(),
            other_format: ProblemWrites::default(),
            unfinished: None,
            byte_intervals: 0,
            interval_ticks: 0.0,
            assembler: PixelAssembler::default(),
            sample: Vec::new(),
        }
    }

    pub fn add(&mut self, event: DcsEvent, registers: &Registers) {
        match event {
            DcsEvent::WriteStarted => {}
            DcsEvent::PixelByte { value, is_first } => {
                let format = self.module.pixel_format(registers);
                let Some(pixel) = self.assembler.push(value, is_first, format) else { return };
                self.pixels += 1;
                let word = self.receiver.pack(pixel);
                let is_new = self.sample.last() != Some(&word);
                if format == PixelFormat::Rgb565 && is_new && self.sample.len() < MAX_SAMPLE_PIXELS {
                    self.sample.push(word);
                }
            }
            DcsEvent::WriteEnded(write) => self.add_write(write),
        }
    }

    fn add_write(&mut self, write: MemoryWrite) {
        self.writes += 1;
        self.first_write.get_or_insert(write);
        self.last_write = Some(write);
        self.byte_intervals += write.bytes - 1;
        self.interval_ticks += write.ticks[1].saturating_sub(write.ticks[0]) as f64;
        match self.module.window_fit(&write.registers) {
            WindowFit::Inside => {}
            WindowFit::Covering => self.covering.add(write),
            WindowFit::Outside => self.outside.add(write),
        }
        let window_bytes = self.module.pixel_format(&write.registers).bytes_for(self.window_pixels(&write));
        // A driver may send frame after frame in one write.
        if window_bytes == 0 || write.bytes.is_multiple_of(window_bytes) {
            return;
        }
        if self.format_that_fills(&write).is_some() {
            self.other_format.add(write);
        } else if write.is_open_at_end {
            self.unfinished = Some(write);
        } else {
            self.miscounted.add(write);
        }
    }

    fn window_pixels(&self, write: &MemoryWrite) -> u64 {
        self.module.window(&write.registers).size.area() as u64
    }

    fn format_that_fills(&self, write: &MemoryWrite) -> Option<PixelFormat> {
        PixelFormat::ALL.into_iter().find(|format| format.bytes_for(self.window_pixels(write)) == write.bytes)
    }

    /// The speed of the writes, with the pauses inside them.
    pub fn bytes_per_tick(&self) -> Option<f64> {
        let speed = self.byte_intervals as f64 / self.interval_ticks;
        speed.is_normal().then_some(speed)
    }

    pub fn check(&self, pins: &SpiPinReport, findings: &mut CheckFindings) {
        if self.writes == 0 {
            let text = "Memory writes: no pixels are sent with RAMWR (2Ch), so the capture has no picture";
            return findings.add(FindingLevel::Warning, text);
        }
        self.check_windows(findings);
        self.check_pixel_counts(pins, findings);
        let mut sample = self.sample.clone();
        self.receiver.wiring.apply(&mut sample);
        if let Some(hint) = byte_order::hint(&sample, self.receiver.host_mapping, false) {
            findings.add(FindingLevel::Hint, hint);
        }
    }

    fn check_windows(&self, findings: &mut CheckFindings) {
        let Self { module, writes, .. } = self;
        let panel_of = |write: &MemoryWrite| module.visible_addresses(module.madctl(&write.registers));
        if let Some(write) = &self.outside.first {
            let window = module.window(&write.registers);
            let first = if window.size.area() == 0 {
                "ends before it starts".to_owned()
            } else {
                format!("has {}", describe(window))
            };
            let text = format!(
                "Windows: {} of {writes} are not inside the panel, which has {}. The first that is outside {first}",
                self.outside.count,
                describe(panel_of(write))
            );
            findings.add(FindingLevel::Fail, text);
            if let Some(cause) = likely_cause_of_window(window, panel_of(write)) {
                findings.add(FindingLevel::Hint, format!("Likely cause: {cause}"));
            }
        } else if let Some(write) = &self.covering.first {
            let text = format!(
                "Windows: one of {} reaches outside the panel, which has {}. That is harmless if it only clears the memory",
                describe(module.window(&write.registers)),
                describe(panel_of(write))
            );
            findings.add(FindingLevel::Warning, text);
        } else if let Some(write) = &self.last_write {
            let text = format!(
                "Windows: all {writes} are inside the panel, which has {}",
                describe(panel_of(write))
            );
            findings.add(FindingLevel::Pass, text);
        }

        let offset = module.visible.origin.to_array();
        let usual: Vec<_> = usual_modules(module.visible.size).map(|usual| usual.offset).collect();
        if let Some([column, row]) = usual.first()
            && self.receiver.spi_module.memory_offset.is_none()
            && !usual.contains(&offset)
        {
            let text = format!(
                "Likely cause of a shifted picture: the windows start at address 0, but modules of this size \
                 usually start at column {column}, row {row} of their memory. Give the driver that offset"
            );
            findings.add(FindingLevel::Hint, text);
        }
    }

    /// Says how much data a write has, and how much its window takes.
    fn describe_count(&self, write: &MemoryWrite) -> String {
        let format = self.module.pixel_format(&write.registers);
        let pixels = 8 * write.bytes / u64::from(format.bits_on_bus());
        let size = self.module.window(&write.registers).size;
        format!("{pixels} pixels ({} bytes) for a window of {size}, which takes {}", write.bytes, size.area())
    }

    fn check_pixel_counts(&self, pins: &SpiPinReport, findings: &mut CheckFindings) {
        let mut results = Vec::new();
        if let Some(write) = &self.other_format.first
            && let Some(sent) = self.format_that_fills(write)
        {
            let text = format!(
                "a write has {}. The pixel format is {} bits, but the data would fill the window at {} bits. \
                 Send COLMOD (3Ah) with {:02X}h",
                self.describe_count(write),
                self.module.pixel_format(&write.registers).bits_per_pixel(),
                sent.bits_per_pixel(),
                sent.colmod()
            );
            // A few writes may fit another format by chance.
            let is_most = 2 * self.other_format.count > self.writes;
            results.push((if is_most { FindingLevel::Fail } else { FindingLevel::Warning }, text));
        }
        if let Some(write) = &self.miscounted.first {
            let text = format!(
                "{} of {} writes do not fill their window exactly. The first has {}. \
                 A window includes its last column and row, and a wrong width slants the picture",
                self.miscounted.count,
                self.writes,
                self.describe_count(write)
            );
            results.push((FindingLevel::Warning, text));
        }
        if let Some(write) = &self.unfinished {
            let count = format!("the last write has {}", self.describe_count(write));
            results.push(if pins.was_deselected && !pins.ends_deselected {
                (FindingLevel::Unknown, format!("{count}, but the capture ends inside it"))
            } else {
                (
                    FindingLevel::Warning,
                    format!("{count}. It does not fill it exactly, unless the capture ends too early"),
                )
            });
        }
        if results.is_empty() {
            results.push((FindingLevel::Pass, "every write fills its window".to_owned()));
        }
        for (level, text) in results {
            findings.add(level, format!("Pixel count: {text}"));
        }
    }
}

/// Guesses why `window` is not inside the addresses of the `panel`.
fn likely_cause_of_window(window: Rect, panel: Rect) -> Option<&'static str> {
    let is_one_too_far = |axis: usize| window.span(axis).end == panel.span(axis).end + 1;
    if window.size == panel.size {
        Some("the driver's offset is wrong. If the module does have that offset, state it as `memory_offset`")
    } else if is_one_too_far(0) || is_one_too_far(1) {
        Some("the driver sends the size as the last address, which must be one less")
    } else if !window.size.fits_in(panel.size) && window.size.transposed().fits_in(panel.size) {
        Some("the width and the height are exchanged, or the bit MV (20h) of MADCTL is wrong")
    } else {
        None
    }
}

/// Adds the whole frames a second at the speed of the writes, and at the speed of the clock alone.
pub fn report_frame_rate(of_writes: Option<f64>, of_clock: Option<f64>, findings: &mut CheckFindings) {
    let text = match of_writes.zip(of_clock) {
        Some((of_writes, of_clock)) => format!(
            "the traffic allows {} whole frames a second; without pauses, this clock would allow {}",
            format_number(of_writes, 2),
            format_number(of_clock, 2)
        ),
        None => "the capture does not show it".to_owned(),
    };
    findings.add(FindingLevel::Unknown, format!("Frame rate: {text}"));
}
