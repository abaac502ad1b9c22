//! The `faults` command: draws a grid that shows one picture with each wiring fault and each wrong *mapping*
//! (the order of the colour bits on an LVDS link).

use crate::emulator::ComputeDevice;
use crate::emulator::picture::Picture;
use crate::emulator::settings::{Encoding, Settings, View};
use crate::input::Input;
use crate::link::{BusFormat, DATA_ENABLE, Fault, Interface, Mapping};
use crate::panel::Panel;
use crate::playback::PanelPlayer;
use crate::support::error::{Error, Result};
use crate::support::named::Named;
use crate::viewing::{Montage, PlaybackSetup};

/// Pictures that are wider than this many pixels are scaled down.
const TILE_WIDTH: f64 = 400.0;
const COLUMNS: usize = 5;
const RED: usize = 0;
const GREEN: usize = 1;
const BLUE: usize = 2;

/// The faults that the panel's LVDS lanes can have.
fn lane_faults(panel: &Panel) -> Vec<Fault> {
    let lanes = panel.spec.mapping.lanes();
    let mut faults: Vec<_> = (0..lanes).map(Fault::Dead).collect();
    faults.extend((0..lanes).map(Fault::Invert));
    for high in 0..lanes {
        for low in 0..high {
            faults.push(Fault::Swap(low, high));
        }
    }
    faults.push(Fault::Mirror);
    if panel.spec.links == 2 {
        faults.push(Fault::SwapLinks);
    }
    faults
}

/// The faults of each tile, for the panel's interface. Most tiles have one fault.
fn faults_per_tile(panel: &Panel) -> Vec<Vec<Fault>> {
    let color_bits = panel.spec.bus_bits();
    // `from_top` is 0 for the most significant bit.
    let stuck = |color: usize, from_top: u32, level: bool| {
        Fault::Stuck(color, (color_bits[color] - 1 - from_top) as usize, level)
    };
    let all_reversed = [RED, GREEN, BLUE].map(Fault::Reverse);
    let mut tiles = Vec::new();
    match panel.spec.interface {
        Interface::Lvds => {
            for fault in lane_faults(panel) {
                tiles.push(vec![fault]);
            }
            // The parallel side of an LVDS transmitter can be miswired too.
            tiles.push(vec![Fault::SwapColors(RED, BLUE)]);
            tiles.push(vec![stuck(BLUE, 2, true)]);
            tiles.push(all_reversed.to_vec());
        }
        // A serial link has no pin for each bit. Its faults come from the software and the controller's settings,
        // and they often come together.
        Interface::Spi | Interface::Dsi => {
            for fault in [Fault::SwapBytes, Fault::InvertColors, Fault::SwapColors(RED, BLUE)] {
                let combined: Vec<_> =
                    tiles.iter().map(|tile: &Vec<Fault>| [&tile[..], &[fault]].concat()).collect();
                tiles.push(vec![fault]);
                tiles.extend(combined);
            }
            tiles.sort_by_key(Vec::len);
        }
        Interface::Rgb | Interface::Other => {
            for (a, b) in [(RED, BLUE), (RED, GREEN), (GREEN, BLUE)] {
                tiles.push(vec![Fault::SwapColors(a, b)]);
            }
            for fault in all_reversed {
                tiles.push(vec![fault]);
            }
            tiles.push(all_reversed.to_vec());
            for (from_top, level) in [(0, false), (0, true), (2, false), (2, true)] {
                for color in [RED, GREEN, BLUE] {
                    tiles.push(vec![stuck(color, from_top, level)]);
                }
            }
            if panel.spec.bus == Some(BusFormat::Rgb565) {
                tiles.push(vec![Fault::SwapBytes]);
            }
        }
    }
    tiles
}

/// The label and the settings of each tile. The first tile has correct wiring. The label of every other tile is the
/// option that gives the same picture.
fn labeled_settings(panel: &Panel, base_settings: &Settings) -> Vec<(String, Settings)> {
    let link_format = panel.spec.bus.map_or(panel.spec.mapping.name(), Named::name);
    let mut tiles = vec![(format!("{}, wired right ({link_format})", panel.name()), base_settings.clone())];
    if panel.spec.interface == Interface::Lvds {
        for &mapping in Mapping::ALL.iter().filter(|&&mapping| mapping != panel.spec.mapping) {
            tiles.push((
                format!("--mapping {mapping}"),
                Settings { mapping: Some(mapping), ..base_settings.clone() },
            ));
        }
    }
    for faults in faults_per_tile(panel) {
        let label = match &faults[..] {
            [fault] => format!("--fault {fault}"),
            // A shell expands the braces to several options.
            [Fault::Reverse(_), ..] => "--fault=reverse:{r,g,b}".to_owned(),
            _ => {
                let names: Vec<_> =
                    faults.iter().map(|fault| fault.to_string().replace(',', "\\,")).collect();
                format!("--fault={{{}}}", names.join(","))
            }
        };
        tiles.push((label, Settings { faults, ..base_settings.clone() }));
    }
    tiles
}

/// Draws the contact sheet for the first panel of `setup`, with the frame of `input` that is shown at `refresh`.
/// The zoom of `view` is replaced by one that suits the tiles.
pub fn fault_sheet(
    setup: &PlaybackSetup,
    input: &Input,
    refresh: u64,
    view: &View,
    device: &ComputeDevice,
) -> Result<Picture> {
    let input = &if refresh == 0 { input.for_single_picture() } else { input.clone() };
    let panel = &setup.panels[0];
    let setup = setup.for_input(input);
    let base_settings = setup.settings_of(panel);
    let view = View { zoom: (TILE_WIDTH / setup.mounted_size(panel).width as f64).min(1.0), ..*view };
    let mut labels = Vec::new();
    let mut tiles = Vec::new();
    let mut player = PanelPlayer::new(panel, &base_settings, (setup.fit, setup.background), input, device)?;
    for (label, settings) in labeled_settings(panel, &base_settings) {
        player.set_link_settings(&settings, input)?;
        if !player.fast_seek_to(refresh)? {
            return Err(Error::invalid("--start", format!("it is past the end of {}", input.name.display())));
        }
        let words = player.emulator.link_words(None)?;
        // The panel finds a frame only if DE arrives active in every pixel, and inactive in the blanking.
        let has_de_in_pixels = words.is_some_and(|words| words.iter().all(|word| word & DATA_ENABLE != 0));
        let has_frame = has_de_in_pixels && player.emulator.wiring().keeps_blanking();
        let tile = player.emulator.look(&view)?;
        labels.push((tile.dimensions(), if has_frame { label } else { label + ": no frame" }));
        tiles.push(tile);
    }
    let mut sheet = Picture::default();
    Montage::new(&labels, COLUMNS.min(labels.len()), Encoding::Srgb, 1.0)?.compose(&tiles, &mut sheet);
    Ok(sheet)
}
