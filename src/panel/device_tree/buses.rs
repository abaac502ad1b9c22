//! Tells from a device tree's node which bus it drives, or which bus it is on.

use crate::link::Interface;
use crate::panel::controllers::{self, DisplayController};
use crate::panel::syntax::tree::{NodeTree, TreeNode};
use crate::panel::timings::keywords::Fact;

/// Words in the name of a controller or a bridge, and the interface that they show its output to have.
const OUTPUTS: [(&str, Interface); 3] = [
    ("lvds ldb", Interface::Lvds),
    ("dsi", Interface::Dsi),
    ("dpi rgb parallel lcdif elcdif ltdc lcdc decoder", Interface::Rgb),
];

/// Whether the node's name, labels or `compatible` have one of `words`, which are separated by spaces.
fn is_called(node: &TreeNode, words: &str) -> bool {
    let names =
        node.labels.iter().chain([&node.name]).map(String::as_str).chain(node.texts("compatible")).take(16);
    names
        .flat_map(|name| name.split(|c: char| !c.is_alphanumeric()))
        .any(|own| words.split(' ').any(|word| word == own.trim_end_matches(char::is_numeric)))
}

/// The interface that a controller or a bridge drives, guessed from its name, labels and `compatible`.
pub fn output_interface(node: &TreeNode) -> Option<Interface> {
    // An LVDS decoder has LVDS in its name, but that is its input.
    let fits = |(words, interface): &&(&str, Interface)| {
        is_called(node, words) && !(*interface == Interface::Lvds && is_called(node, "decoder"))
    };
    OUTPUTS.iter().find(fits).map(|(_, interface)| *interface)
}

/// Whether the node is the STM32's display controller. Zephyr's STM32 boards give it a second label for shields.
pub fn is_ltdc(node: &TreeNode) -> bool {
    is_called(node, "ltdc") || node.name == "&zephyr_lcd_controller"
}

fn has_size(node: &TreeNode) -> bool {
    node.properties.contains_key("width") && node.properties.contains_key("height")
}

/// Whether the node is one of Zephyr's DSI panels. Their timing is on the controller that feeds the DSI host.
pub fn is_zephyr_dsi_panel(tree: &NodeTree, node: usize) -> bool {
    has_size(&tree[node])
        && tree[node].properties.contains_key("data-lanes")
        && is_called(&tree[tree[node].parent], "dsi")
}

/// The display controller that the node's `compatible` names.
fn controller(node: &TreeNode) -> Option<&'static DisplayController> {
    node.texts("compatible").take(8).find_map(|compatible| controllers::find(compatible.split_once(',')?.1))
}

/// Whether the node is a panel with its own frame memory, which has a size and no timing.
pub fn has_frame_memory(node: &TreeNode) -> bool {
    let has = |key: &str| node.properties.contains_key(key);
    has("mipi-max-frequency") && controller(node).is_some()
        || has_size(node) && (has("mipi-max-frequency") || has("spi-max-frequency"))
}

/// The bus and the controller of a panel with its own frame memory. Any other node has no such facts.
pub fn frame_memory_facts(tree: &NodeTree, panel: usize) -> Vec<Fact> {
    let node = &tree[panel];
    if !has_frame_memory(node) {
        return Vec::new();
    }
    // MIPI DBI may be SPI or a parallel bus.
    let is_spi = node.properties.contains_key("spi-max-frequency") || is_called(&tree[node.parent], "spi");
    let bus =
        if is_spi { Fact::ImpliedInterface(Interface::Spi) } else { Fact::LikelyInterface(Interface::Spi) };
    [bus].into_iter().chain(controller(node).map(Fact::Controller)).collect()
}
