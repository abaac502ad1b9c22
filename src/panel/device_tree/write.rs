//! Writes a panel as a device-tree node, with the Linux binding for its interface, such as `panel-lvds` or
//! `panel-dpi`.

use crate::link::{BusFormat, ClockEdge, Interface, LinkOrder, Polarity};
use crate::panel::Panel;

/// The text of a `.dtsi` file for the panel.
pub fn write(panel: &Panel) -> Result<String, String> {
    let spec = &panel.spec;
    let label = panel.name().replace('\\', "\\\\").replace('"', "\\\"");
    let [width_mm, height_mm] = panel.size_mm().map(f64::round);
    let (link, ports) = match spec.bus {
        None => {
            let mirror = if spec.data_mirror { "\n\t\tdata-mirror;" } else { "" };
            (format!("data-mapping = \"{}\";{mirror}", spec.mapping), ports(spec.links, spec.link_order))
        }
        Some(bus) => {
            let (code, name) = match bus {
                BusFormat::Rgb565 => ("0x1017", "RGB565_1X16"),
                BusFormat::Rgb666 => ("0x1009", "RGB666_1X18"),
                BusFormat::Rgb888 => ("0x100a", "RGB888_1X24"),
            };
            (format!("bus-format = <{code}>; /* MEDIA_BUS_FMT_{name} */"), ports(1, spec.link_order))
        }
    };
    let compatible = compatible(panel);
    let timing = timing(panel)?;
    Ok(format!(
        "/* Written by panelemu. Add the board's power-supply, backlight and endpoints. */

/ {{
	panel {{
		compatible = {compatible};
		label = \"{label}\";
		width-mm = <{width_mm}>;
		height-mm = <{height_mm}>;
		{link}

		panel-timing {{
{timing}		}};

		{ports}
	}};
}};
"
    ))
}

/// The value of `compatible`: the panel as `maker,model`, and then the generic driver for its interface.
fn compatible(panel: &Panel) -> String {
    let spec = &panel.spec;
    let is_plain = |part: &str| {
        !part.is_empty() && part.bytes().all(|byte| byte.is_ascii_alphanumeric() || b"-._".contains(&byte))
    };
    let maker = spec
        .edid_ids
        .first()
        .and_then(|id| id.get(..3))
        .filter(|maker| maker.bytes().all(|byte| byte.is_ascii_alphabetic()));
    let own = match panel.name().split_once(',') {
        Some((maker, model)) if is_plain(maker) && is_plain(model) => panel.name().to_owned(),
        _ => format!(
            "{},{}",
            maker.unwrap_or("vendor"),
            panel.file_stem().replace(|c: char| !c.is_ascii(), "")
        ),
    };
    let driver = match spec.interface {
        Interface::Lvds => ", \"panel-lvds\"",
        Interface::Rgb => ", \"panel-dpi\"",
        Interface::Dsi => ", \"panel-dsi\"",
        Interface::Spi => ", \"panel-mipi-dbi-spi\"",
        Interface::Other => "",
    };
    format!("\"{}\"{driver}", own.to_lowercase())
}

/// The properties of the `panel-timing` node.
fn timing(panel: &Panel) -> Result<String, String> {
    let spec = &panel.spec;
    let timing = panel.timing();
    let hz = timing.pixel_clock_hz;
    if hz > f64::from(u32::MAX) {
        return Err("a device tree's clock-frequency holds at most 4294 MHz".to_owned());
    }
    let limits =
        [spec.clock_limits_mhz.min, spec.clock_limits_mhz.max].map(|mhz| mhz.map(|mhz| (mhz * 1e6).round()));
    let mut cells = vec![(
        "clock-frequency".to_owned(),
        match limits {
            [Some(min), Some(max)] if min <= hz && hz <= max && max <= f64::from(u32::MAX) => {
                format!("{min} {hz} {max}")
            }
            _ => hz.to_string(),
        },
    )];
    for (axis, active, [front, sync, back]) in
        [("h", timing.active.width, timing.h_blanking), ("v", timing.active.height, timing.v_blanking)]
    {
        let parts = [("active", active), ("front-porch", front), ("sync-len", sync), ("back-porch", back)];
        cells.extend(parts.map(|(part, length)| (format!("{axis}{part}"), length.to_string())));
    }
    let is_high = |level: Option<Polarity>| level.map(|level| level == Polarity::High);
    let flags = [
        ("hsync-active", is_high(spec.hsync_active)),
        ("vsync-active", is_high(spec.vsync_active)),
        ("de-active", is_high(spec.de_active)),
        // This property names the edge on which the host drives, which is not the one on which the panel samples.
        ("pixelclk-active", spec.sample_edge.map(|edge| edge == ClockEdge::Falling)),
    ];
    for (key, flag) in flags {
        if let Some(flag) = flag {
            cells.push((key.to_owned(), u8::from(flag).to_string()));
        }
    }
    Ok(cells.iter().map(|(key, value)| format!("\t\t\t{key} = <{value}>;\n")).collect())
}

/// The panel's `port` node, or for two links a `ports` node that says which link has the odd pixels.
fn ports(links: usize, order: LinkOrder) -> String {
    if links == 1 {
        return "port {\n\t\t};".to_owned();
    }
    let port = |(number, pixels): (usize, &str)| {
        format!(
            "\n\t\t\tport@{number} {{\n\t\t\t\treg = <{number}>;\n\t\t\t\tdual-lvds-{pixels}-pixels;\n\t\t\t}};\n"
        )
    };
    let ports: String = order.to_string().split('-').enumerate().map(port).collect();
    format!("ports {{\n\t\t\t#address-cells = <1>;\n\t\t\t#size-cells = <0>;\n{ports}\t\t}};")
}
