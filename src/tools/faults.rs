//! `faults`: one picture under each mismatch and wiring fault, on one labelled sheet.

use crate::emulator::ComputeDevice;
use crate::emulator::picture::Picture;
use crate::emulator::settings::{Encoding, Settings, View};
use crate::input::Input;
use crate::link::{Fault, Interface, Mapping};
use crate::panel::Panel;
use crate::playback::{Montage, PanelPlayer, PlaybackSetup};
use crate::support::error::{Error, Result};
use crate::support::named::Named;

const TILE_WIDTH: f64 = 400.0;
const COLUMNS: usize = 5;

fn lane_faults(panel: &Panel) -> Vec<Fault> {
    let lanes = 0..panel.spec.mapping.lanes();
    let swaps = lanes.clone().flat_map(|b| (0..b).map(move |a| Fault::Swap(a, b)));
    let faults =
        lanes.clone().map(Fault::Dead).chain(lanes.map(Fault::Invert)).chain(swaps).chain([Fault::Mirror]);
    faults.chain((panel.spec.links == 2).then_some(Fault::SwapLinks)).collect()
}

/// The faults of each tile.
fn faults_per_tile(panel: &Panel) -> Vec<Vec<Fault>> {
    let (red_blue_swap, pins) = (Fault::SwapColors(0, 2), panel.spec.bus_bits());
    let one_per_tile = |faults: &[Fault]| faults.iter().map(|&fault| vec![fault]).collect::<Vec<_>>();
    let stuck = |color: usize, from_top: u32, level| {
        Fault::Stuck(color, (pins[color] - 1 - from_top) as usize, level)
    };
    let reversed = [0, 1, 2].map(Fault::Reverse);
    match panel.spec.interface {
        // A transmitter has pins too.
        Interface::Lvds => [
            one_per_tile(&lane_faults(panel)),
            one_per_tile(&[red_blue_swap, stuck(2, 2, true)]),
            vec![reversed.to_vec()],
        ]
        .concat(),
        // A serial link has no pin for a bit, but its controller has a switch for BGR.
        Interface::Spi | Interface::Dsi => one_per_tile(&[red_blue_swap]),
        Interface::Rgb | Interface::Other => {
            let bits = [(0, false), (0, true), (2, false), (2, true)];
            let bits = bits.map(|(from_top, level)| [0, 1, 2].map(|color| stuck(color, from_top, level)));
            let swaps = [red_blue_swap, Fault::SwapColors(0, 1), Fault::SwapColors(1, 2)];
            [
                one_per_tile(&swaps),
                one_per_tile(&reversed),
                vec![reversed.to_vec()],
                one_per_tile(bits.as_flattened()),
            ]
            .concat()
        }
    }
}

/// Each case's label, which is also the option that gives it.
fn labeled_settings(panel: &Panel, base_settings: &Settings) -> Vec<(String, Settings)> {
    let (panel_mapping, is_lvds) = (panel.spec.mapping, panel.spec.interface == Interface::Lvds);
    let mappings = Mapping::ALL.iter().filter(|&&mapping| is_lvds && mapping != panel_mapping);
    let mappings = mappings.map(|&mapping| {
        (format!("--mapping {mapping}"), Settings { mapping: Some(mapping), ..base_settings.clone() })
    });
    let faults = faults_per_tile(panel).into_iter().map(|faults| {
        let label = match &faults[..] {
            [fault] => format!("--fault {fault}"),
            _ => "--fault=reverse:{r,g,b}".to_owned(),
        };
        (label, Settings { faults, ..base_settings.clone() })
    });
    let link = panel.spec.bus.map_or(panel_mapping.name(), Named::name);
    [(format!("{}, wired right ({link})", panel.name()), base_settings.clone())]
        .into_iter()
        .chain(mappings)
        .chain(faults)
        .collect()
}

/// The first panel of `setup`, on the frame that is up at `refresh`.
pub fn fault_sheet(
    setup: &PlaybackSetup,
    input: &Input,
    refresh: u64,
    device: &ComputeDevice,
) -> Result<Picture> {
    let panel = &setup.panels[0];
    let view = View { zoom: (TILE_WIDTH / panel.pixel_size().width as f64).min(1.0), ..View::default() };
    let (mut labels, mut tiles) = (Vec::new(), Vec::new());
    let mut player = PanelPlayer::new(panel, &setup.settings, (setup.fit, setup.background), input, device)?;
    for (label, settings) in labeled_settings(panel, &setup.settings) {
        player.set_link_settings(&settings, input)?;
        if !player.fast_seek_to(refresh)? {
            return Err(Error::invalid("--start", format!("it is past the end of {}", input.name.display())));
        }
        let words = player.emulator.link_words(None)?;
        let has_frame =
            words.is_some_and(|words| words.iter().all(|word| word & crate::link::DATA_ENABLE != 0));
        let tile = player.emulator.look(&view)?;
        labels.push((
            tile.dimensions(),
            if has_frame && player.emulator.wiring().keeps_blanking() { label } else { label + ": no frame" },
        ));
        tiles.push(tile);
    }
    let mut sheet = Picture::default();
    Montage::new(&labels, COLUMNS.min(labels.len()), Encoding::Srgb, 1.0)?.compose(&tiles, &mut sheet);
    Ok(sheet)
}
