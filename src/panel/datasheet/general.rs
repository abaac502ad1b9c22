//! Reads what kind of panel a datasheet describes: its cell type, depth, stripes, surface and interface.

use super::labels::{FieldKind, Phrases};
use super::reading::{Reading, first_if_agreed, warn_of_contradiction};
use super::sheet::Datasheet;
use super::tokens::Tokens;
use crate::link::{BusFormat, Interface, Mapping};
use crate::panel::partial_spec::PartialSpec;
use crate::panel::provenance::ASSUMED;
use crate::panel::spec::{Stripes, Surface};
use crate::physics::cell::CellType;

/// Each value with the phrases that mean it. Where a row has several, the first value counts.
type Synonyms<T> = &'static [(T, Phrases)];

const CELL_TYPES: Synonyms<CellType> = &[
    (CellType::Va, &["va", "mva", "pva", "amva", "sva", "spva", "vertical alignment"]),
    (CellType::Ips, &["ips", "ffs", "affs", "ads", "ahva", "pls", "sft", "aas", "hads", "in - plane"]),
    (CellType::Tn, &["tn", "twisted nematic"]),
];
/// Whether a panel is white where no voltage is applied.
const IS_NORMALLY_WHITE: Synonyms<bool> = &[
    (true, &["normally white", "normal white", "normally - white", "normallywhite", "常白"]),
    (false, &["normally black", "normal black", "normally - black", "normallyblack", "常黑"]),
];
const DITHERING: Phrases = &["frc", "hifrc", "afrc", "dither", "dithering", "dith", "dithb"];
#[rustfmt::skip]
const COLOR_COUNTS: Synonyms<u32> = &[
    (6, &["16.2 m", "16.2 million", "16194277", "16.19 m"]),
    (8, &["16.7 m", "16.7 million", "16777216", "16 m", "16 million", "16.77 m", "16.8 m", "16.7 mil"]),
    (6, &["262 k", "262144", "262000", "260 k", "0.26 m"]),
];
const BITS_PER_COLOR: Synonyms<u32> =
    &[(6, &["6 - bit", "6 bit", "6 bits", "18 bit", "18 - bit"]), (8, &["8 - bit", "8 bit", "8 bits"])];
const STRIPE_ORDERS: Synonyms<Stripes> =
    &[(Stripes::Bgr, &["bgr", "b g r"]), (Stripes::Rgb, &["rgb", "r g b"])];
const SURFACES: Synonyms<Surface> = &[
    (Surface::AntiGlare, &["anti - glare", "antiglare", "anti glare", "ag", "non - glare", "matte"]),
    (Surface::AntiReflection, &["anti - reflection", "anti reflection", "anti - reflective", "ar"]),
    (Surface::Glare, &["glare", "glossy", "clear"]),
];
const MCU_BUS: Phrases = &["mcu", "mpu", "cpu", "8080", "i 80", "80 - series", "qspi"];
const SPI: Phrases = &["spi", "serial", "串口"];
/// No IPS panel has this much contrast.
const MIN_CONTRAST_OF_VA: f64 = 2500.0;
/// A panel with a video interface often has SPI too, for its set-up. So the video interfaces come first.
const INTERFACES: Synonyms<Interface> = &[
    (Interface::Lvds, &["lvds"]),
    (Interface::Other, &["edp", "displayport", "display port", "v - by - one", "hdmi"]),
    (Interface::Dsi, &["dsi", "mipi"]),
    (Interface::Rgb, &["rgb", "ttl", "dpi"]),
    (Interface::Spi, SPI),
    (Interface::Other, MCU_BUS),
];
/// Signals by which an interface is known where no row names it.
const INTERFACE_SIGNALS: Synonyms<Interface> = &[
    (Interface::Lvds, &["lvds"]),
    (Interface::Other, &["edp", "displayport"]),
    (Interface::Dsi, &["dsi", "mipi"]),
    (Interface::Rgb, &["red data", "green data", "blue data", "r 5", "g 5", "b 5"]),
];

fn meaning<T: Copy>(tokens: &Tokens, synonyms: Synonyms<T>) -> Option<T> {
    synonyms.iter().find(|(_, phrases)| tokens.has_any(phrases)).map(|(value, _)| *value)
}

/// What the rows of one kind say.
fn in_fields<T: Copy>(sheet: &Datasheet, kind: FieldKind, synonyms: Synonyms<T>) -> Vec<Reading<T>> {
    let fields = sheet.general_fields(kind);
    fields.filter_map(|field| Some(Reading::new(meaning(&field.value, synonyms)?, &field.quote))).collect()
}

/// What the rows of one kind say, or else the sentences on the first pages that have a word of `context`.
fn in_fields_or_sentences<T: Copy>(
    sheet: &Datasheet,
    kind: FieldKind,
    synonyms: Synonyms<T>,
    context: Phrases,
) -> Vec<Reading<T>> {
    let readings = in_fields(sheet, kind, synonyms);
    if !readings.is_empty() {
        return readings;
    }
    let lines = sheet.first_pages().filter(|line| line.tokens.has_any(context));
    lines.filter_map(|line| Some(Reading::new(meaning(&line.tokens, synonyms)?, &line.quote()))).collect()
}

pub fn read(sheet: &Datasheet, spec: &mut PartialSpec) {
    if let Some(mode) = cell_type(sheet, spec) {
        mode.store(spec, "mode");
    }
    if let Some(interface) = interface(sheet, spec) {
        interface.store(spec, "interface");
    }
    read_depth(sheet, spec);
    // "Pixel format" is the resolution in some sheets, and the stripes in others.
    let fields = sheet.general_fields(FieldKind::Stripes).chain(sheet.general_fields(FieldKind::Resolution));
    let stripes = fields.filter(|field| field.value.has_any(&["stripe", "stripes", "strip", "vertical"]));
    let stripes =
        stripes.filter_map(|field| Some(Reading::new(meaning(&field.value, STRIPE_ORDERS)?, &field.quote)));
    if let Some(stripes) = first_if_agreed(spec, "stripes", stripes, Stripes::eq) {
        stripes.store(spec, "stripes");
    }
    if let Some(surface) = in_fields(sheet, FieldKind::Surface, SURFACES).first() {
        surface.store(spec, "surface");
    }
}

/// A cell type counts only in a labelled row, because "IPS" is left over in many sheets that were copied.
fn cell_type(sheet: &Datasheet, spec: &mut PartialSpec) -> Option<Reading<CellType>> {
    let named = first_if_agreed(spec, "mode", in_fields(sheet, FieldKind::Mode, CELL_TYPES), CellType::eq);
    let unpowered =
        in_fields_or_sentences(sheet, FieldKind::Mode, IS_NORMALLY_WHITE, &["normally", "normal"]);
    let Some(is_white) = first_if_agreed(spec, "mode", unpowered, bool::eq) else { return named };
    match named {
        Some(named) if (named.value == CellType::Tn) != is_white.value => {
            warn_of_contradiction(spec, "mode", &named.quote, &is_white.quote);
            None
        }
        Some(named) => Some(named),
        None if is_white.value => Some(is_white.derive(CellType::Tn, "a normally white panel is TN")),
        None => Some(normally_black_type(sheet, &is_white, spec)),
    }
}

/// IPS and VA panels are both normally black. IPS is by far the more common.
fn normally_black_type(sheet: &Datasheet, row: &Reading<bool>, spec: &PartialSpec) -> Reading<CellType> {
    let mut sentences =
        sheet.first_pages().filter(|line| line.tokens.has_any(&["mode", "technology", "mva", "pva"]));
    if let Some(line) = sentences.find(|line| meaning(&line.tokens, CELL_TYPES) == Some(CellType::Va)) {
        Reading::new(CellType::Va, &line.quote())
    } else if spec.to_spec().contrast.typical() >= Some(MIN_CONTRAST_OF_VA) {
        row.derive(CellType::Va, "a normally black panel with this much contrast is VA")
    } else {
        row.derive(CellType::Ips, "a normally black panel is taken for IPS, though it may be VA")
    }
}

fn interface(sheet: &Datasheet, spec: &mut PartialSpec) -> Option<Reading<Interface>> {
    // Later rows with this label are about one of several interfaces, or about a touch panel.
    for field in sheet.general_fields(FieldKind::Interface) {
        // A controller with a bus for microcontrollers has its own memory, so its SPI carries pictures too.
        if field.value.has_any(MCU_BUS) && field.value.has_any(SPI) {
            return Some(Reading::new(Interface::Spi, &field.quote));
        }
        if let Some(interface) = meaning(&field.value, INTERFACES) {
            return Some(Reading::new(interface, &field.quote));
        }
    }
    let mut mentioned = Vec::new();
    for (interface, signals) in INTERFACE_SIGNALS {
        let lines: Vec<_> = sheet.lines.iter().filter(|line| line.tokens.has_any(signals)).collect();
        // The sheet of a serial interface names the colours' bits too.
        if lines.len() > 1 && (*interface != Interface::Rgb || mentioned.is_empty()) {
            let reading = Reading::new((), &lines[0].quote())
                .derive(*interface, "from the signals that the sheet names");
            mentioned.push((lines.len(), reading));
        }
    }
    // A word may be left over from the sheet that this one was copied from.
    let most = mentioned.iter().map(|(count, _)| *count).max()?;
    let mentioned = mentioned.into_iter().filter(|(count, _)| 3 * count > most).map(|(_, reading)| reading);
    let has_sync = sheet.mentions(&["hsync", "hs", "de", "den", "enab", "data enable"]).is_some();
    let has_commands = sheet.mentions(&["wr", "wrx", "dcx", "d / c"]).is_some();
    first_if_agreed(spec, "interface", mentioned, Interface::eq)
        .filter(|reading| reading.value != Interface::Rgb || (has_sync && !has_commands))
}

fn read_depth(sheet: &Datasheet, spec: &mut PartialSpec) {
    let mut readings =
        in_fields_or_sentences(sheet, FieldKind::Colors, COLOR_COUNTS, &["colors", "colours", "color"]);
    if readings.is_empty() {
        readings = in_fields(sheet, FieldKind::Colors, BITS_PER_COLOR);
    }
    let Some(mut bits) = first_if_agreed(spec, "bits", readings, u32::eq) else { return };
    bits.method = Some("from the number of colours");
    let dithered = sheet.fields(FieldKind::Colors).find(|field| {
        field.value.has_any(DITHERING) && meaning(&field.value, BITS_PER_COLOR) != Some(8)
            || field.value.has("16.2 m")
    });
    if let Some(field) = dithered {
        Reading::new((), &field.quote).derive(6, "6 bits with dithering").store(spec, "bits");
        // The panel dithers by itself, so it takes 24 bits.
        match spec.to_spec().interface {
            Interface::Lvds => spec.set("mapping", Mapping::Vesa24, ASSUMED),
            _ => spec.set("bus", BusFormat::Rgb888, ASSUMED),
        }
    } else if let Some(line) = sheet.mentions(DITHERING).filter(|_| bits.value == 8) {
        let (colors, dithering) = (bits.quote, line.quote());
        spec.warn(format!(
            "`bits` is not read, because it may be 8 by {colors} or 6 with dithering by {dithering}"
        ));
    } else {
        bits.store(spec, "bits");
    }
}
