//! Finds the panels in a device tree: each one's timing node, and the nodes that say how it is connected.
//!
//! The link's format may be on the panel, or on a controller or bridge that points at it. So those are read too.

use super::buses::{self, output_interface};
use crate::link::{Interface, LinkOrder};
use crate::panel::catalog;
use crate::panel::choice::{Candidate, CandidateRank};
use crate::panel::partial_spec::PartialSpec;
use crate::panel::provenance::DEVICE_TREE;
use crate::panel::syntax::expression::SourceValue;
use crate::panel::syntax::tree::{FILE_NODE, NodeTree, TreeNode};
use crate::panel::timings::keywords::{self, Fact, Quantity};
use crate::panel::timings::{PanelFacts, libraries};
use crate::support::limits;
use std::collections::{HashMap, HashSet};

/// Compatibles that name a driver, not a panel.
const GENERIC_COMPATIBLES: &str = "panel-lvds panel-dpi panel-dsi simple-panel simple-panel-dsi panel-simple panel-mipi-dbi-spi zephyr,panel-timing";
/// Nodes that are skipped. Their properties have the names of other nodes' properties, but not their meaning.
const METADATA_NODES: [&str; 5] =
    ["__overrides__", "__symbols__", "__fixups__", "__local_fixups__", "aliases"];
/// Properties by which a controller and its panel point at one another.
const PEER_PROPERTIES: [&str; 5] = ["remote-endpoint", "display", "panel", "fsl,panel", "rockchip,panel"];
/// A limit on the nodes that are read for one panel. No real panel needs as many.
const MAX_RELATED_NODES: usize = 1000;

/// A device tree, with the indexes that are needed to collect each panel's nodes.
struct PanelFinder<'a> {
    tree: &'a NodeTree,
    /// The nodes that hold a timing.
    timings: HashSet<usize>,
    /// For each node, the nodes that it points at or that point at it.
    peers: HashMap<usize, Vec<usize>>,
    /// Device trees that the file includes.
    includes: Vec<&'a String>,
    /// The enabled panels of Zephyr that are children of a DSI host.
    dsi_panels: Vec<usize>,
}

/// Whether the node gives the active width, as `hactive` does.
fn has_size(node: &TreeNode) -> bool {
    keywords::node_gives(node, |quantity| quantity == Quantity::Active(0))
}

/// The first `compatible` of the node that names a model, not a generic driver.
fn model(node: &TreeNode) -> Option<&str> {
    node.texts("compatible")
        .find(|compatible| GENERIC_COMPATIBLES.split(' ').all(|generic| generic != *compatible))
}

/// Every panel in the tree. If there is none, the one candidate that is returned holds the reason.
pub fn all(tree: &NodeTree, includes: &[String]) -> Result<Vec<Candidate>, String> {
    let mut nodes: Vec<_> =
        tree.descendants(FILE_NODE, |node| METADATA_NODES.contains(&tree[node].name.as_str())).collect();
    nodes.sort_unstable();
    let is_timing = |node: &usize| {
        has_size(&tree[*node]) || keywords::node_gives(&tree[*node], |quantity| quantity.is_blanking(0))
    };
    let timings: Vec<_> = nodes.iter().copied().filter(is_timing).collect();
    if timings.len() > limits::MAX_DISPLAYS {
        return Err(format!("more than {} timings", limits::MAX_DISPLAYS));
    }
    let mut peers = HashMap::<_, Vec<_>>::new();
    for &node in &nodes {
        for peer in PEER_PROPERTIES.iter().filter_map(|key| tree.resolve(tree[node].first(key)?)) {
            peers.entry(node).or_default().push(peer);
            peers.entry(peer).or_default().push(node);
        }
    }
    let includes = includes.iter().filter(|file| !file.ends_with(".h")).collect();
    let is_dsi_panel = |&node: &usize| buses::is_zephyr_dsi_panel(tree, node) && !is_disabled(tree, node);
    let dsi_panels = nodes.iter().copied().filter(is_dsi_panel).take(limits::MAX_DISPLAYS).collect();
    let finder =
        PanelFinder { tree, timings: timings.iter().copied().collect(), peers, includes, dsi_panels };

    // Timings with `hactive` come first, so that `FILE#N` means the same display as in earlier releases.
    let (with_size, without_size): (Vec<usize>, Vec<usize>) =
        timings.iter().partition(|&&timing| has_size(&tree[timing]));
    let native = with_size.iter().chain(&without_size).filter(|&&timing| finder.is_native(timing));
    let mut candidates: Vec<_> =
        native.map(|&timing| finder.candidate(finder.timing_owner(timing), Some(timing))).collect();

    // A panel without a timing node can still be used if it is built in, or if it needs no timing.
    let timed: HashSet<_> = timings.iter().map(|&timing| finder.timing_owner(timing)).collect();
    let untimed = || nodes.iter().copied().filter(|node| !timed.contains(node));
    let named = untimed().filter(|node| {
        let is_only_dsi_panel = timings.is_empty() && finder.dsi_panels.contains(node);
        buses::has_frame_memory(&tree[*node]) || is_only_dsi_panel || built_in_panel(&tree[*node]).is_some()
    });
    for node in named.take(limits::MAX_DISPLAYS) {
        let mut candidate = finder.candidate(node, None);
        if candidates.iter().any(|earlier| earlier.rank == CandidateRank::Normal) && !with_size.is_empty() {
            candidate.rank = candidate.rank.max(CandidateRank::Alternative);
        }
        candidates.push(candidate);
    }
    if candidates.is_empty() {
        candidates.push(Err(finder.no_panel_message(untimed())).into());
    }
    Ok(candidates)
}

/// Whether the node, or one that it is in, is switched off.
fn is_disabled(tree: &NodeTree, node: usize) -> bool {
    tree.ancestors(node).map(|node| &tree[node]).any(|node| {
        node.name == "__dormant__" || node.texts("status").any(|status| !status.starts_with("ok"))
    })
}

/// The built-in panel that the node names, and the `compatible` that names it.
fn built_in_panel(node: &TreeNode) -> Option<(&str, PartialSpec)> {
    node.texts("compatible")
        .take(8)
        .find_map(|compatible| Some((compatible, catalog::by_compatible(compatible)?)))
}

impl PanelFinder<'_> {
    /// Whether the timing is an entry of a list such as `display-timings`.
    fn is_in_list(&self, timing: usize) -> bool {
        let parent = &self.tree[self.tree[timing].parent];
        timing != FILE_NODE
            && (parent.name.starts_with("display-timings") || parent.properties.contains_key("native-mode"))
    }

    /// Whether this is the timing to use. In a list, that is the one that `native-mode` names, or else the first.
    fn is_native(&self, timing: usize) -> bool {
        let tree = self.tree;
        let list = tree[timing].parent;
        let siblings = || tree.children(list).filter(|node| self.timings.contains(node));
        !self.is_in_list(timing) || self.named_native(list).or_else(|| siblings().next()) == Some(timing)
    }

    /// The timing of the list that its `native-mode` names.
    fn named_native(&self, list: usize) -> Option<usize> {
        let tree = self.tree;
        let wanted = tree[list].first("native-mode")?;
        // In a fragment, the start of a path is outside the file, so only its last part is compared.
        let ends_path = |node: &usize| matches!(wanted, SourceValue::Name(path) if path.ends_with(&format!("/{}}}", tree[*node].name)));
        let found =
            tree.resolve(wanted).or_else(|| tree.children(list).take(MAX_RELATED_NODES).find(ends_path));
        found.filter(|node| tree[*node].parent == list && self.timings.contains(node))
    }

    /// The panel, or the controller's output, that has this timing.
    fn timing_owner(&self, timing: usize) -> usize {
        let outer = if self.is_in_list(timing) { self.tree[timing].parent } else { timing };
        let node = &self.tree[outer];
        let is_device = node.texts("compatible").any(|compatible| compatible != "zephyr,panel-timing");
        if is_device || node.properties.contains_key("lcd_x") { outer } else { node.parent }
    }

    /// `node` and its ancestors, up to and including the first one with a `compatible`. The root is left out.
    fn up_to_device(&self, node: usize) -> Vec<usize> {
        let mut nodes = Vec::new();
        for ancestor in self.tree.ancestors(node) {
            if self.tree[ancestor].name == "/" {
                break;
            }
            nodes.push(ancestor);
            if self.tree[ancestor].properties.contains_key("compatible") {
                break;
            }
        }
        nodes
    }

    /// Reads a panel, and ranks it by whether it is enabled and complete.
    fn candidate(&self, panel: usize, timing: Option<usize>) -> Candidate {
        let tree = self.tree;
        let spec = self.read_spec(panel, timing);
        let rank = if is_disabled(tree, timing.unwrap_or(panel)) {
            CandidateRank::Disabled
        } else if spec.is_err() && timing.is_some_and(|timing| !has_size(&tree[timing])) {
            // The node only changes a timing that another file defines.
            CandidateRank::Alternative
        } else {
            CandidateRank::Normal
        };
        Candidate { spec, rank }
    }

    /// Reads the values of a panel from its own nodes, its timing, and the devices that it is connected to.
    fn read_spec(&self, panel: usize, timing: Option<usize>) -> Result<PartialSpec, String> {
        let tree = self.tree;
        let node = &tree[panel];
        let is_excluded = |other: usize| {
            self.timings.contains(&other)
                || (panel == FILE_NODE && tree[other].name.starts_with(['&', '/']))
                || node.name == "/"
        };
        let own_nodes: Vec<_> = tree.descendants(panel, is_excluded).take(MAX_RELATED_NODES).collect();
        let facts = self.collect_facts(panel, timing, &own_nodes);

        // A built-in panel fills the gaps, except that a tree's own timing is not mixed with a reference panel's values.
        let mut built_in = None;
        let mut unused_datasheet = None;
        if let Some((compatible, found)) = built_in_panel(node) {
            if timing.is_some() && catalog::find_reference(compatible).is_some() {
                unused_datasheet = Some(compatible);
            } else {
                built_in = Some(found);
            }
        }
        let keeps_built_in_name = built_in.is_some() && timing.is_none();
        let mut spec = facts.to_spec(DEVICE_TREE, built_in, true)?;
        if !keeps_built_in_name && let Some(name) = node.texts("label").next().or(model(node)) {
            spec.set("name", name, DEVICE_TREE);
        }
        if let Some(name) = unused_datasheet {
            spec.warn(format!(
                "this node describes a built-in panel; use the name {name} to get its datasheet's specifications too"
            ));
        }
        let is_first_port_and_even = |&port: &usize| {
            let port = &tree[port];
            let is_first = port.name == "port@0" || port.first("reg") == Some(&SourceValue::Number(0.0));
            is_first && port.properties.contains_key("dual-lvds-even-pixels")
        };
        if own_nodes.iter().any(is_first_port_and_even) {
            spec.set("link_order", LinkOrder::EvenOdd, DEVICE_TREE);
        }
        self.warn_of_other_files(panel, timing, &mut spec);
        Ok(spec)
    }

    /// Collects what the nodes say about a panel. The order matters, because the first statement of a fact wins.
    fn collect_facts(&self, panel: usize, timing: Option<usize>, own_nodes: &[usize]) -> PanelFacts {
        let tree = self.tree;
        let node = &tree[panel];
        let peers = own_nodes.iter().filter_map(|node| self.peers.get(node)).flatten().take(64);
        let mut controller_nodes: Vec<_> = peers.flat_map(|&peer| self.up_to_device(peer)).collect();
        controller_nodes.extend(self.up_to_device(node.parent));

        let is_zephyr_timing = timing
            .is_some_and(|timing| tree[timing].texts("compatible").any(|name| name == "zephyr,panel-timing"));
        let mut facts = PanelFacts::default();
        if is_zephyr_timing && buses::is_ltdc(node) {
            facts.dialect = Some(&libraries::ZEPHYR_LTDC);
        }
        let outputs: Vec<_> = [panel]
            .iter()
            .chain(&controller_nodes)
            .filter_map(|&node| output_interface(&tree[node]))
            .collect();
        // Trees often use `panel-dpi` for a panel behind an LVDS transmitter, so an LVDS output counts first.
        if outputs.iter().take(2).any(|output| *output == Interface::Lvds) {
            facts.found.push(Fact::ImpliedInterface(Interface::Lvds));
        }
        if let Some(timing) = timing {
            facts.read_node(&tree[timing], |_| true);
        } else {
            facts.found.extend(buses::frame_memory_facts(tree, panel));
        }
        if is_zephyr_timing && let Some(dsi_panel) = self.dsi_panel_fed_by(panel) {
            facts.found.push(Fact::StatedInterface(Interface::Dsi));
            facts.read_link_node(&tree[dsi_panel]);
        }
        // Outside the timing node, a clock may be that of a bus or a bridge.
        let is_size_or_depth = |quantity| {
            matches!(quantity, Quantity::Millimeters(_) | Quantity::BitsPerColor | Quantity::BitsPerPixel)
        };
        for &own in own_nodes {
            facts.read_node(&tree[own], is_size_or_depth);
        }
        for &controller in &controller_nodes {
            facts.read_link_node(&tree[controller]);
        }
        // A parallel controller often feeds a transmitter that the tree does not show.
        facts.found.extend(outputs.first().map(|&output| match output {
            Interface::Rgb => Fact::LikelyInterface(output),
            _ => Fact::ImpliedInterface(output),
        }));
        if facts.has(|quantity| quantity == Quantity::BitsPerPixel) {
            facts.found.push(Fact::LikelyInterface(Interface::Rgb));
        }
        if node.texts("compatible").any(|compatible| compatible == "panel-lvds")
            && own_nodes.iter().any(|&own| tree[own].name == "port")
        {
            facts.found.push(Fact::Links(1));
        }
        facts
    }

    /// The DSI panel that gets its pixels from one of Zephyr's display controllers. Shields do not always point from
    /// one to the other, but both have the same size, which may be rotated.
    fn dsi_panel_fed_by(&self, controller: usize) -> Option<usize> {
        let size = |node: usize| ["width", "height"].map(|key| self.tree[node].first(key));
        let [width, height] = size(controller);
        self.dsi_panels
            .iter()
            .copied()
            .find(|&panel| [[width, height], [height, width]].contains(&size(panel)))
    }

    /// Warns where another file of the tree could change the native mode or give the link's format.
    fn warn_of_other_files(&self, panel: usize, timing: Option<usize>, spec: &mut PartialSpec) {
        let tree = self.tree;
        let list = timing.filter(|&timing| self.is_in_list(timing)).map(|timing| tree[timing].parent);
        let opened =
            tree.ancestors(panel).find(|&node| tree[node].name.starts_with('&')).map(|node| &tree[node].name);
        let elsewhere = match (self.includes.first(), opened) {
            (Some(file), _) => format!("an include such as {file}"),
            (None, Some(node)) => format!("the file that defines {node}"),
            (None, None) => String::new(),
        };
        if let Some(list) = list {
            let has_native_mode = tree[list].first("native-mode").is_some();
            if has_native_mode && self.named_native(list).is_none() {
                spec.warn("`native-mode` names no timing of this file; the first here is taken");
            } else if !has_native_mode && tree.children(list).count() > 1 && !elsewhere.is_empty() {
                spec.warn(format!(
                    "no `native-mode` is in this file, so the first timing is taken; {elsewhere} may name another"
                ));
            }
        }
        if !elsewhere.is_empty() && !["mapping", "bus", "bits"].iter().any(|key| spec.has(key)) {
            spec.warn(format!(
                "the mapping and depth are assumed; {elsewhere} may give them, and a compiled tree has it all"
            ));
        }
    }

    /// Explains why the tree has no usable panel, and names the nodes that look like one.
    fn no_panel_message(&self, nodes: impl Iterator<Item = usize>) -> String {
        let is_panel = |node: &&TreeNode| {
            let mut names = node.labels.iter().chain([&node.name]).map(|name| name.trim_start_matches('&'));
            let is_named = names.any(|name| {
                name.contains("panel")
                    || name == "lcd"
                    || name.starts_with("display")
                        && !name.contains("controller")
                        && !name.contains("subsystem")
            });
            is_named && (node.name.contains("panel") || self.tree[node.parent].name == "/")
                || node.properties.contains_key("backlight")
        };
        let panels: Vec<_> =
            nodes.map(|node| &self.tree[node]).filter(is_panel).filter_map(model).take(3).collect();
        match (&panels[..], self.includes.first()) {
            ([], None) => "the device tree has no panel-timing or display-timings with an hactive, and names no built-in panel".to_owned(),
            ([], Some(file)) => format!("no panel's timing is in this file; it may be in an include such as {file}, so give that, or the compiled tree"),
            _ => format!("the tree names `{}`, which is not built in, and gives no timing; give its driver's source instead", panels.join("`, `")),
        }
    }
}
