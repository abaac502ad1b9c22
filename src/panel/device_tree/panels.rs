//! The panels of a tree: each one's timing, and the nodes that say how it is connected.

use crate::link::{Interface, LinkOrder};
use crate::panel::catalog;
use crate::panel::choice::{Candidate, CandidateRank};
use crate::panel::partial_spec::PartialSpec;
use crate::panel::provenance::DEVICE_TREE;
use crate::panel::syntax::expression::SourceValue;
use crate::panel::syntax::tree::{FILE_NODE, NodeTree, TreeNode};
use crate::panel::timings::PanelFacts;
use crate::panel::timings::keywords::{self, Fact, Quantity};
use crate::support::limits;
use std::collections::{HashMap, HashSet};

/// Compatibles that name a driver, not a panel.
const GENERIC_COMPATIBLES: &str = "panel-lvds panel-dpi panel-dsi simple-panel simple-panel-dsi panel-simple panel-mipi-dbi-spi zephyr,panel-timing";
/// Nodes whose properties are named after others.
const METADATA_NODES: [&str; 5] =
    ["__overrides__", "__symbols__", "__fixups__", "__local_fixups__", "aliases"];
/// Properties by which a controller and its panel point at one another.
const PEER_PROPERTIES: [&str; 5] = ["remote-endpoint", "display", "panel", "fsl,panel", "rockchip,panel"];
/// What the name of a controller or a bridge says of its output.
const OUTPUTS: [(&str, Interface); 3] = [
    ("lvds ldb", Interface::Lvds),
    ("dsi", Interface::Dsi),
    ("dpi rgb parallel lcdif elcdif ltdc lcdc decoder", Interface::Rgb),
];
/// More nodes than any panel is spread over.
const MAX_RELATED_NODES: usize = 1000;

struct PanelFinder<'a> {
    tree: &'a NodeTree,
    timings: HashSet<usize>,
    /// Whatever each node points at, or is pointed at by.
    peers: HashMap<usize, Vec<usize>>,
    /// Device trees that the file includes.
    includes: Vec<&'a String>,
}

fn has_quantity(node: &TreeNode, wanted: fn(Quantity) -> bool) -> bool {
    node.properties.keys().any(|key| keywords::gives_quantity(key, wanted))
}

fn has_size(node: &TreeNode) -> bool {
    has_quantity(node, |quantity| quantity == Quantity::Active(0))
}

fn model(node: &TreeNode) -> Option<&str> {
    node.texts("compatible")
        .find(|compatible| GENERIC_COMPATIBLES.split(' ').all(|generic| generic != *compatible))
}

/// Zephyr's panels with a memory of their own have a size and no timing.
fn is_spi_panel(node: &TreeNode) -> bool {
    let has = |key: &str| node.properties.contains_key(key);
    has("width") && has("height") && (has("mipi-max-frequency") || has("spi-max-frequency"))
}

pub fn all(tree: &NodeTree, includes: &[String]) -> Result<Vec<Candidate>, String> {
    let mut nodes: Vec<_> =
        tree.descendants(FILE_NODE, |node| METADATA_NODES.contains(&tree[node].name.as_str())).collect();
    nodes.sort_unstable();
    let is_timing = |node: &usize| {
        has_size(&tree[*node]) || has_quantity(&tree[*node], |quantity| quantity.is_blanking(0))
    };
    let timings: Vec<_> = nodes.iter().copied().filter(is_timing).collect();
    if timings.len() > limits::MAX_DISPLAYS {
        return Err(format!("more than {} timings", limits::MAX_DISPLAYS));
    }
    let mut peers = HashMap::<_, Vec<_>>::new();
    for &node in &nodes {
        for peer in PEER_PROPERTIES.iter().filter_map(|key| tree.resolve(tree[node].first(key)?)) {
            [(node, peer), (peer, node)]
                .into_iter()
                .for_each(|(from, to)| peers.entry(from).or_default().push(to));
        }
    }
    let includes = includes.iter().filter(|file| !file.ends_with(".h")).collect();
    let finder = PanelFinder { tree, timings: timings.iter().copied().collect(), peers, includes };

    // Those with `hactive` come first, so that a display keeps its number.
    let (whole, rest): (Vec<usize>, Vec<usize>) =
        timings.iter().partition(|&&timing| has_size(&tree[timing]));
    let native = whole.iter().chain(&rest).filter(|&&timing| finder.is_native(timing));
    let mut candidates: Vec<_> =
        native.map(|&timing| finder.candidate(finder.timing_owner(timing), Some(timing))).collect();
    let timed: HashSet<_> = timings.iter().map(|&timing| finder.timing_owner(timing)).collect();
    let untimed = || nodes.iter().copied().filter(|node| !timed.contains(node));
    let named = untimed().filter(|&node| is_spi_panel(&tree[node]) || built_in_panel(&tree[node]).is_some());
    for mut candidate in
        named.take(limits::MAX_DISPLAYS).map(|node| finder.candidate(node, None)).collect::<Vec<_>>()
    {
        if candidates.iter().any(|timed| timed.rank == CandidateRank::Normal) && !whole.is_empty() {
            candidate.rank = candidate.rank.max(CandidateRank::Alternative);
        }
        candidates.push(candidate);
    }
    if candidates.is_empty() {
        candidates.push(Err(finder.no_panel_message(untimed())).into());
    }
    Ok(candidates)
}

fn built_in_panel(node: &TreeNode) -> Option<(&str, PartialSpec)> {
    node.texts("compatible")
        .take(8)
        .find_map(|compatible| Some((compatible, catalog::by_compatible(compatible)?)))
}

impl PanelFinder<'_> {
    fn is_in_list(&self, timing: usize) -> bool {
        let parent = &self.tree[self.tree[timing].parent];
        timing != FILE_NODE
            && (parent.name.starts_with("display-timings") || parent.properties.contains_key("native-mode"))
    }

    /// Of several timings in a list, the one that `native-mode` names, or else the first.
    fn is_native(&self, timing: usize) -> bool {
        let (tree, list) = (self.tree, self.tree[timing].parent);
        let siblings = || tree.children(list).filter(|node| self.timings.contains(node));
        !self.is_in_list(timing) || self.named_native(list).or_else(|| siblings().next()) == Some(timing)
    }

    fn named_native(&self, list: usize) -> Option<usize> {
        let (tree, wanted) = (self.tree, self.tree[list].first("native-mode")?);
        // In a fragment, a path starts outside the file.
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

    /// `node`, and its ancestors up to the device that it is part of.
    fn up_to_device(&self, node: usize) -> impl Iterator<Item = usize> {
        let mut is_past = false;
        self.tree.ancestors(node).take_while(move |&node| {
            !std::mem::replace(&mut is_past, self.tree[node].properties.contains_key("compatible"))
                && self.tree[node].name != "/"
        })
    }

    fn candidate(&self, panel: usize, timing: Option<usize>) -> Candidate {
        let tree = self.tree;
        let is_disabled = |node: usize| {
            tree[node].name == "__dormant__"
                || tree[node].texts("status").any(|status| !status.starts_with("ok"))
        };
        let spec = self.read_spec(panel, timing);
        let rank = match () {
            () if tree.ancestors(timing.unwrap_or(panel)).any(is_disabled) => CandidateRank::Disabled,
            // It changes a timing that another file begins.
            () if spec.is_err() && timing.is_some_and(|timing| !has_size(&tree[timing])) => {
                CandidateRank::Alternative
            }
            () => CandidateRank::Normal,
        };
        Candidate { spec, rank }
    }

    fn read_spec(&self, panel: usize, timing: Option<usize>) -> Result<PartialSpec, String> {
        let (tree, node) = (self.tree, &self.tree[panel]);
        let is_excluded = |other: usize| {
            self.timings.contains(&other)
                || panel == FILE_NODE && tree[other].name.starts_with(['&', '/'])
                || node.name == "/"
        };
        let inside: Vec<_> = tree.descendants(panel, is_excluded).take(MAX_RELATED_NODES).collect();
        let peers = inside.iter().filter_map(|node| self.peers.get(node)).flatten().take(64);
        let mut outside: Vec<_> = peers.flat_map(|&peer| self.up_to_device(peer)).collect();
        outside.extend(self.up_to_device(node.parent));

        let mut facts = PanelFacts::default();
        // What drives the panel says more than `panel-dpi`, which is often put behind LVDS.
        let outputs: Vec<_> =
            [panel].iter().chain(&outside).filter_map(|&node| output_interface(&tree[node])).collect();
        let output = outputs
            .iter()
            .copied()
            .take(2)
            .find(|output| *output == Interface::Lvds)
            .or(outputs.first().copied());
        facts.facts.extend(output.filter(|output| *output == Interface::Lvds).map(Fact::LikelyInterface));
        timing.into_iter().for_each(|timing| facts.read_node(&tree[timing], |_| true));
        // A bus and a bridge have clocks of their own.
        let is_of_panel = |quantity| {
            matches!(quantity, Quantity::Millimeters(_) | Quantity::BitsPerColor | Quantity::BitsPerPixel)
        };
        inside.iter().for_each(|&node| facts.read_node(&tree[node], is_of_panel));
        outside.iter().for_each(|&node| facts.read_link_node(&tree[node]));
        facts.facts.extend(output.map(Fact::LikelyInterface));
        if is_spi_panel(node) && timing.is_none() {
            facts.facts.push(Fact::LikelyInterface(Interface::Spi));
        } else if facts.has(|quantity| quantity == Quantity::BitsPerPixel) {
            facts.facts.push(Fact::LikelyInterface(Interface::Rgb));
        }
        if node.texts("compatible").any(|compatible| compatible == "panel-lvds")
            && inside.iter().any(|&node| tree[node].name == "port")
        {
            facts.facts.push(Fact::Links(1));
        }

        // A tree's own timing is not mixed with a datasheet's.
        let (datasheet, known) = match built_in_panel(node) {
            Some((name, known)) if timing.is_some() && known.has("contrast") && known.has("maker") => {
                (Some(name), None)
            }
            known => (None, known.map(|(_, known)| known)),
        };
        let is_known = known.is_some();
        let mut spec = facts.to_spec(DEVICE_TREE, known, true)?;
        if let Some(name) =
            node.texts("label").next().or(model(node)).filter(|_| timing.is_some() || !is_known)
        {
            spec.set("name", name, DEVICE_TREE);
        }
        if let Some(name) = datasheet {
            spec.warn(format!(
                "this node is of a built-in panel; --model {name} has its datasheet's figures too"
            ));
        }
        let takes_even = |&port: &usize| tree[port].properties.contains_key("dual-lvds-even-pixels");
        let is_first = |&port: &usize| {
            tree[port].name == "port@0" || tree[port].first("reg") == Some(&SourceValue::Number(0.0))
        };
        if inside.iter().any(|port| takes_even(port) && is_first(port)) {
            spec.set("link_order", LinkOrder::EvenOdd, DEVICE_TREE);
        }
        self.warn_of_other_files(panel, timing, &mut spec);
        Ok(spec)
    }

    fn warn_of_other_files(&self, panel: usize, timing: Option<usize>, spec: &mut PartialSpec) {
        let tree = self.tree;
        let list = timing.filter(|&timing| self.is_in_list(timing)).map(|timing| tree[timing].parent);
        let opened =
            tree.ancestors(panel).find(|&node| tree[node].name.starts_with('&')).map(|node| &tree[node].name);
        let elsewhere = match (self.includes.first(), opened) {
            (Some(file), _) => format!("an include such as {file}"),
            (None, Some(node)) => format!("the file that begins {node}"),
            (None, None) => String::new(),
        };
        match list.map(|list| {
            (tree[list].first("native-mode"), self.named_native(list), tree.children(list).count())
        }) {
            Some((Some(_), None, _)) => {
                spec.warn("`native-mode` names no timing of this file; the first here is taken")
            }
            Some((None, _, 2..)) if !elsewhere.is_empty() => {
                spec.warn(format!("no `native-mode` is in this file, so the first timing is taken; {elsewhere} may name another"));
            }
            _ => {}
        }
        if !elsewhere.is_empty() && !["mapping", "bus", "bits"].iter().any(|key| spec.has(key)) {
            spec.warn(format!(
                "the mapping and depth are assumed; {elsewhere} may give them, and a compiled tree has it all"
            ));
        }
    }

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

fn output_interface(node: &TreeNode) -> Option<Interface> {
    let names =
        node.labels.iter().chain([&node.name]).map(String::as_str).chain(node.texts("compatible")).take(16);
    let words: Vec<_> = names
        .flat_map(|name| name.split(|c: char| !c.is_alphanumeric()))
        .map(|word| word.trim_end_matches(char::is_numeric))
        .collect();
    // A decoder has LVDS in its name, but on its other side.
    let fits = |(known, interface): &&(&str, Interface)| {
        known.split(' ').any(|known| words.contains(&known))
            && !(*interface == Interface::Lvds && words.contains(&"decoder"))
    };
    OUTPUTS.iter().find(fits).map(|(_, interface)| *interface)
}
