//! A panel as a `panel-lvds` node.

use crate::panel::Panel;

pub fn write(panel: &Panel) -> Result<String, String> {
    let (figures, timing) = (&panel.figures, panel.timing());
    if timing.pixel_clock_hz > f64::from(u32::MAX) {
        return Err("a device tree's clock-frequency holds at most 4294 MHz".to_owned());
    }
    let label = panel.name().replace('\\', "\\\\").replace('"', "\\\"");
    let maker = figures
        .edid_ids
        .first()
        .and_then(|id| id.get(..3))
        .filter(|maker| maker.bytes().all(|byte| byte.is_ascii_alphabetic()));
    let model: String = panel.file_stem().chars().filter(char::is_ascii).collect();
    let compatible = format!("{},{model}", maker.unwrap_or("vendor")).to_lowercase();
    let [width_mm, height_mm] = panel.size_mm().map(f64::round);
    let (mapping, [width, height], hz) = (figures.mapping, timing.active, timing.pixel_clock_hz);
    let ([h_front, h_sync, h_back], [v_front, v_sync, v_back]) = (timing.h_blanking, timing.v_blanking);
    let clock = match [figures.clock_limits_mhz.min, figures.clock_limits_mhz.max]
        .map(|mhz| mhz.map(|mhz| (mhz * 1e6).round()))
    {
        [Some(min), Some(max)] if min <= hz && hz <= max && max <= f64::from(u32::MAX) => {
            format!("{min} {hz} {max}")
        }
        _ => hz.to_string(),
    };
    let port = |number: usize, pixels: &str| {
        format!(
            "\n\t\t\tport@{number} {{\n\t\t\t\treg = <{number}>;\n\t\t\t\tdual-lvds-{pixels}-pixels;\n\t\t\t}};\n"
        )
    };
    let ports = match timing.links {
        1 => "port {\n\t\t};".to_owned(),
        _ => format!(
            "ports {{\n\t\t\t#address-cells = <1>;\n\t\t\t#size-cells = <0>;\n{}{}\t\t}};",
            port(0, "odd"),
            port(1, "even")
        ),
    };
    Ok(format!(
        "/* Written by panelemu. Add the board's power-supply, backlight and endpoints. */

/ {{
	panel {{
		compatible = \"{compatible}\", \"panel-lvds\";
		label = \"{label}\";
		width-mm = <{width_mm}>;
		height-mm = <{height_mm}>;
		data-mapping = \"{mapping}\";

		panel-timing {{
			clock-frequency = <{clock}>;
			hactive = <{width}>;
			hfront-porch = <{h_front}>;
			hsync-len = <{h_sync}>;
			hback-porch = <{h_back}>;
			vactive = <{height}>;
			vfront-porch = <{v_front}>;
			vsync-len = <{v_sync}>;
			vback-porch = <{v_back}>;
		}};

		{ports}
	}};
}};
"
    ))
}
