//! Reads the LTDC's settings from an STM32CubeMX project (`.ioc`). The LTDC is the STM32's display controller.
//!
//! Each line is `PERIPHERAL.Key=value`.

use crate::link::Interface;
use crate::panel::choice::Candidate;
use crate::panel::syntax::expression;
use crate::panel::syntax::tree::TreeNode;
use crate::panel::timings::keywords::Fact;
use crate::panel::timings::{PanelFacts, libraries};
use std::collections::HashSet;

/// The display of a project that uses the LTDC.
pub fn displays(text: &str) -> Result<Vec<Candidate>, String> {
    let settings = || {
        let lines = text.lines().zip(1..);
        lines
            .filter_map(|(line, number)| line.trim().split_once('=').map(|(key, value)| (number, key, value)))
    };
    let uses =
        |peripheral: &str| settings().any(|(_, key, value)| key.starts_with("Mcu.IP") && value == peripheral);
    if !uses("LTDC") && !settings().any(|(_, key, _)| ["LTDC.ActiveW", "LTDC.ActiveH"].contains(&key)) {
        return Ok(Vec::new());
    }
    let mut node = TreeNode::default();
    let mut ltdc_pins = HashSet::new();
    for (line, key, value) in settings() {
        let is_clock = key.starts_with("RCC.") && key.ends_with("Freq_Value");
        if is_clock || key.starts_with("LTDC.") {
            node.insert(key, line, expression::number_or_name(value, &|_| None));
        } else if value.starts_with("LTDC_") {
            ltdc_pins.extend(key.strip_suffix(".Signal"));
        }
    }

    let mut facts = PanelFacts::for_library(&libraries::CUBE_MX);
    facts.found.push(if uses("DSIHOST") {
        Fact::StatedInterface(Interface::Dsi)
    } else if uses("LVDS") {
        Fact::StatedInterface(Interface::Lvds)
    } else if ltdc_pins.is_empty() {
        Fact::LikelyInterface(Interface::Rgb)
    } else {
        Fact::ImpliedInterface(Interface::Rgb)
    });
    // The mode of the LTDC's pins is the bus format, as in `PA3.Mode=RGB565`.
    let is_pin_mode = |key: &str| key.strip_suffix(".Mode").is_some_and(|pin| ltdc_pins.contains(pin));
    if let Some((line, _, mode)) = settings().find(|(_, key, _)| is_pin_mode(key)) {
        node.insert(
            "pixel_format",
            line,
            expression::number_or_name(mode.trim_end_matches("_DSI"), &|_| None),
        );
    }
    facts.read_node(&node, |_| true);
    Ok(vec![facts.into_candidate()])
}
