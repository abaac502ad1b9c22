//! `faults`: one picture under each mismatch and wiring fault, on one labelled sheet.

use crate::emulator::Processor;
use crate::emulator::picture::Picture;
use crate::emulator::settings::{Encoding, Settings, View};
use crate::input::Input;
use crate::link::{Fault, Mapping};
use crate::panel::Panel;
use crate::show::{Montage, Player, Setup};
use crate::support::error::{Error, Result};
use crate::support::named::Named;

const TILE_WIDTH: f64 = 400.0;
const COLUMNS: usize = 5;

/// Each case's label, which is also the option that gives it.
fn cases(panel: &Panel, sound: &Settings) -> Vec<(String, Settings)> {
    let (own, lanes) = (panel.figures.mapping, 0..panel.figures.mapping.lanes());
    let mappings = Mapping::ALL.iter().filter(|&&mapping| mapping != own);
    let mappings = mappings.map(|&mapping| {
        (format!("--mapping {mapping}"), Settings { mapping: Some(mapping), ..sound.clone() })
    });
    let swaps = lanes.clone().flat_map(|b| (0..b).map(move |a| Fault::Swap(a, b)));
    let faults =
        lanes.clone().map(Fault::Dead).chain(lanes.map(Fault::Invert)).chain(swaps).chain([Fault::Mirror]);
    let faults = faults.chain((panel.figures.links == 2).then_some(Fault::SwapLinks));
    let faults =
        faults.map(|fault| (format!("--fault {fault}"), Settings { faults: vec![fault], ..sound.clone() }));
    [(format!("{}, wired right ({own})", panel.name()), sound.clone())]
        .into_iter()
        .chain(mappings)
        .chain(faults)
        .collect()
}

/// The first panel of `setup`, on the frame that is up at `refresh`.
pub fn sheet(setup: &Setup, input: &Input, refresh: u64, processor: &Processor) -> Result<Picture> {
    let panel = &setup.panels[0];
    let view = View { zoom: (TILE_WIDTH / panel.resolution()[0] as f64).min(1.0), ..View::default() };
    let (mut labels, mut tiles) = (Vec::new(), Vec::new());
    let mut player = Player::new(panel, &setup.settings, (setup.fit, setup.background), input, processor)?;
    for (label, settings) in cases(panel, &setup.settings) {
        player.rewire(&settings, input)?;
        if !player.hurry_to(refresh)? {
            return Err(Error::invalid("--start", format!("it is past the end of {}", input.name.display())));
        }
        let words = player.emulator.words(None)?;
        let has_frame =
            words.is_some_and(|words| words.iter().all(|word| word & crate::link::DATA_ENABLE != 0));
        let tile = player.emulator.look(&view)?;
        labels.push((
            tile.size(),
            if has_frame && player.emulator.wiring().keeps_blanking() { label } else { label + ": no frame" },
        ));
        tiles.push(tile);
    }
    let mut sheet = Picture::default();
    Montage::new(&labels, COLUMNS, Encoding::Srgb, 1.0)?.compose(&tiles, &mut sheet);
    Ok(sheet)
}
