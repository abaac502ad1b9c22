//! SVG, as it reaches the framebuffer.

use crate::support::*;

#[test]
fn an_svg_is_drawn_at_the_panels_size() {
    let desk = Desk::new();
    desk.write("drawing", r##"<?xml version="1.0"?><svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 4 3"><rect x="1.0625" width="9" height="9" fill="#f00" opacity="0.5"/></svg>"##);
    let picture = desk.source("drawing --background white");
    assert!(picture[(16, 9)].0 == [255; 3] && difference(&picture[(17, 9)].0, &[255, 127, 127]).1 <= 1);
    desk.write("deep.svg", format!("<svg xmlns='http://www.w3.org/2000/svg'>{}", "<g>".repeat(100_000)));
    desk.refused("panelemu -m small.toml deep.svg -o x.png", &["deep.svg", "nested"]);
}
