//! Reads U-Boot's video modes, such as `x:800,y:480,depth:18,pclk_khz:33000,le:87,ri:40,...`. They may be in a
//! defconfig, in an environment or in a board's header.

use crate::link::Interface::{self, Dsi, Lvds, Other, Rgb};
use crate::panel::choice::{self, Candidate};
use crate::panel::syntax::expression;
use crate::panel::syntax::preprocess::{self, Language};
use crate::panel::syntax::tree::TreeNode;
use crate::panel::timings::keywords::Fact;
use crate::panel::timings::{PanelFacts, libraries};
use crate::support::limits;

/// The starts of options in an Allwinner board's defconfig, and the interface of each. The last is the default.
const INTERFACE_OPTIONS: [(&str, Interface); 5] = [
    ("CONFIG_VIDEO_LCD_PANEL_LVDS=y", Lvds),
    ("CONFIG_VIDEO_LCD_PANEL_HITACHI_TX18D42VM=y", Lvds),
    ("CONFIG_VIDEO_LCD_PANEL_MIPI_", Dsi),
    ("CONFIG_VIDEO_LCD_PANEL_EDP_", Other),
    ("CONFIG_VIDEO_LCD_MODE=", Rgb),
];

fn is_mode(text: &str) -> bool {
    [",y:", ",le:", ",ri:"].iter().all(|option| text.contains(option))
}

/// Each video mode in the text.
pub fn displays(text: &str) -> Result<Vec<Candidate>, String> {
    if !is_mode(text) {
        return Ok(Vec::new());
    }
    // Conditions are not applied, so the user chooses among all the modes of a header.
    let lines = preprocess::expand(text, Language::Other, false)?.lines;
    let has_option = |option: &str| lines.iter().any(|line| line.trim_start().starts_with(option));
    let interface = match INTERFACE_OPTIONS.iter().find(|(option, _)| has_option(option)) {
        Some((_, interface)) => Fact::StatedInterface(*interface),
        None => Fact::LikelyInterface(Rgb),
    };
    let is_comment =
        |line: &str| line.strip_prefix('#').is_some_and(|rest| !rest.trim_start().starts_with("define"));
    let modes = lines.iter().zip(1..).filter(|(line, _)| !is_comment(line.trim_start())).flat_map(
        |(line, number)| {
            line.split(['"', '\'', '\\', ' ', '\t', ';'])
                .filter(|word| is_mode(word))
                .map(move |mode| (mode, number))
        },
    );
    let read = |(mode, line): (&str, usize)| {
        let mut node = TreeNode::default();
        for (before, value) in mode.split(',').filter_map(|option| option.rsplit_once(':')) {
            // The first option follows something like `video=ctfb:`.
            let key = before.rsplit([':', '=']).next().unwrap_or(before);
            node.insert(key, line, expression::number_or_name(value, &|_| None));
        }
        let mut facts = PanelFacts::for_library(&libraries::U_BOOT);
        facts.found.push(interface);
        facts.read_node(&node, |_| true);
        facts.into_candidate()
    };
    Ok(choice::without_repeats(modes.take(limits::MAX_DISPLAYS).map(read)))
}
