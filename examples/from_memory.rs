// Watches a panel go from black to white, one refresh at a time.

use panelemu::{Backend, Emulator, Encoding, Error, Frame, Panel, Settings, View};

fn main() -> Result<(), Error> {
    let panel = Panel::load("B101EW05")?;
    let mut emulator = Emulator::new(&panel, &Settings::default(), Backend::Auto)?;
    let [width, height] = emulator.size();
    let black = Frame::from_rgb([width, height], &vec![0; 3 * width * height])?;
    let white = Frame::from_rgb([width, height], &vec![255; 3 * width * height])?;

    let view = View::default().with_encoding(Encoding::Linear);
    for frame in [&black, &white, &white, &white] {
        emulator.show(frame)?;
        let [_, green, _] = emulator.look(&view)?.pixel(width / 2, height / 2);
        println!("{green:.2} cd/m2");
    }
    Ok(())
}
