//! Reads panel timings from C source, configuration files and logs.
//!
//! These formats say the same things in different words, so one reader serves them all. `scan` turns the text
//! into a tree of nodes, with the table in `keywords`. This file finds the nodes that belong to each panel.
//! `facts` collects what they say (numbers, polarities and formats), and `to_spec` turns that into a panel's
//! values. `defines` finds the panels in a header's macros, and `libraries` has the words and defaults of single
//! libraries.

pub mod defines;
mod facts;
pub mod keywords;
pub mod libraries;
mod scan;
mod to_spec;
mod unresolved_conditions;

pub use facts::PanelFacts;
pub use unresolved_conditions::read_preprocessed;

use super::choice::{self, Candidate, CandidateRank};
use super::partial_spec::PartialSpec;
use super::syntax::expression::SourceValue;
use super::syntax::macros::ExpandedMacro;
use super::syntax::preprocess::Language;
use super::syntax::tree::{FILE_NODE, NodeTree, TreeNode};
use super::{catalog, controllers};
use crate::support::limits;
use keywords::{Fact, Quantity};
use libraries::Library;
use scan::{CODE_BLOCK, OVERLAY, POINTER_PREFIX, TimingScanner};
use std::collections::{HashMap, HashSet};
use to_spec::FILE_SOURCE;

/// A limit on the nodes that are read for one panel. No real panel needs as many.
const MAX_RELATED_NODES: usize = 1000;

/// Each panel that C, a configuration file or a log describes.
pub fn candidates(text: &str) -> Result<Vec<Candidate>, String> {
    read_preprocessed(text, Language::Other, |expanded| {
        let mut scanner = TimingScanner::new();
        scanner.scan(&expanded.text, 1, scan::is_c(text))?;
        let mut candidates = Vec::new();
        if timing_nodes(&scanner.tree).is_empty() {
            candidates = read_macros(&expanded.macros.definitions()?, &mut scanner)?;
        }
        if candidates.is_empty() {
            candidates = RelatedNodes::new(&scanner.tree)?.candidates(scanner.preferred.as_deref());
        }
        for spec in candidates.iter_mut().filter_map(|candidate| candidate.spec.as_mut().ok()) {
            for warning in &scanner.warnings {
                spec.warn(warning);
            }
        }
        Ok(candidates)
    })
}

/// Looks for a panel in the macros of a file whose code has no timing. A macro that holds a whole initializer is
/// scanned as code. If that gives no timing either, the result is the panels of the macros that hold one value.
fn read_macros(macros: &[ExpandedMacro], scanner: &mut TimingScanner) -> Result<Vec<Candidate>, String> {
    for ExpandedMacro { line, name, body } in macros.iter().filter(|found| found.body.contains('=')) {
        scanner.scan(&format!("{name} = {{{body}}}"), *line, true)?;
    }
    let tree = &scanner.tree;
    if !timing_nodes(tree).is_empty() {
        return Ok(Vec::new());
    }
    let code_nodes = nodes_where(tree, |node| !node.properties.is_empty());
    let with_code = |mut facts: PanelFacts| {
        for &node in code_nodes.iter().take(MAX_RELATED_NODES) {
            facts.read_sure_numbers(&tree[node], |quantity| matches!(quantity, Quantity::Active(_)));
            facts.read_link_node(&tree[node]);
        }
        facts.into_candidate()
    };
    Ok(choice::without_repeats(defines::displays(macros)?.into_iter().map(with_code)))
}

fn nodes_where(tree: &NodeTree, is_wanted: impl Fn(&TreeNode) -> bool) -> Vec<usize> {
    tree.descendants(FILE_NODE, |_| false).filter(|&node| is_wanted(&tree[node])).collect()
}

/// The nodes that hold a timing: those with horizontal blanking, and overlays that have a default for it.
fn timing_nodes(tree: &NodeTree) -> Vec<usize> {
    nodes_where(tree, |node| {
        keywords::node_gives(node, |quantity| quantity.is_blanking(0))
            || node.name == OVERLAY && Library::of(node).is_some()
    })
}

/// The nodes of one panel in a driver. Linux's drivers have a table entry with a `compatible`, which points at a
/// `panel_desc`, which points at a timing. Other files have only the timing.
#[derive(Clone, Copy)]
struct PanelNodes {
    timing: usize,
    /// The block that points at the timing. It may itself be the table entry.
    description: Option<usize>,
    /// The block that points at the description.
    table_entry: Option<usize>,
}

/// The timings of a file, with the indexes that find the other nodes of each panel. A panel's size, bus format and
/// name may be in other blocks than its timing.
struct RelatedNodes<'a> {
    tree: &'a NodeTree,
    timings: Vec<usize>,
    /// The timing nodes and all their ancestors.
    timing_ancestors: HashSet<usize>,
    /// For each declaration, the blocks of other declarations that point at it.
    pointers: HashMap<usize, Vec<usize>>,
}

impl<'a> RelatedNodes<'a> {
    fn new(tree: &'a NodeTree) -> Result<Self, String> {
        let mut timings = timing_nodes(tree);
        if timings.is_empty() {
            timings = nodes_where(tree, |node| {
                keywords::node_gives(node, |quantity| quantity == Quantity::Active(0))
            });
        }
        if timings.is_empty() {
            let is_controller =
                |key: &str| key.strip_suffix(".controller").and_then(controllers::find).is_some();
            timings = nodes_where(tree, |node| node.properties.keys().any(|key| is_controller(key)));
        }
        if timings.len() > limits::MAX_DISPLAYS {
            return Err(format!("more than {} timings", limits::MAX_DISPLAYS));
        }
        let mut pointers = HashMap::<_, Vec<_>>::new();
        for node in tree.descendants(FILE_NODE, |_| false).filter(|&node| declaration(tree, node).is_some()) {
            let targets = tree[node].properties.keys().filter(|key| key.starts_with(POINTER_PREFIX));
            for target in targets.filter_map(|key| tree.find(FILE_NODE, key)) {
                pointers.entry(target).or_default().push(node);
            }
        }
        let timing_ancestors = timings.iter().flat_map(|&timing| tree.ancestors(timing)).collect();
        Ok(Self { tree, timings, timing_ancestors, pointers })
    }

    /// The blocks that point at the declaration which `node` is in. If there is none, the list holds one `None`.
    fn pointing_at(&self, node: usize) -> Vec<Option<usize>> {
        let found = declaration(self.tree, node).and_then(|target| self.pointers.get(&target));
        found.map_or(vec![None], |nodes| nodes.iter().copied().map(Some).collect())
    }

    /// The nodes in the blocks around `node`, from the innermost outwards, without those of other timings.
    fn surrounding_nodes(&self, node: usize) -> impl Iterator<Item = usize> {
        let is_excluded = move |other: usize| self.timing_ancestors.contains(&other);
        self.tree.ancestors(node).flat_map(move |block| self.tree.descendants(block, is_excluded))
    }

    /// Reads each panel. `preferred` is the name of the mode that the file asks for, if it asks for one.
    fn candidates(&self, preferred: Option<&str>) -> Vec<Candidate> {
        let tree = self.tree;
        // With several timings, a declaration counts only for those that it points at, and a function's body for none.
        let is_not_shared = |node: usize| {
            let is_declaration_or_code = !tree[node].labels.is_empty() || tree[node].name == CODE_BLOCK;
            self.timing_ancestors.contains(&node)
                || tree[node].name == OVERLAY
                || (self.timings.len() > 1 && is_declaration_or_code)
        };
        let shared_nodes: Vec<_> = tree
            .descendants(FILE_NODE, is_not_shared)
            .filter(|&node| !tree[node].properties.is_empty())
            .take(MAX_RELATED_NODES)
            .collect();
        let panels = self.panels().into_iter();
        let mut candidates =
            choice::without_repeats(panels.map(|panel| self.candidate(panel, &shared_nodes, preferred)));
        if candidates.is_empty()
            && let Some(spec) = self.built_in()
        {
            candidates.push(Candidate::from(Ok(spec)));
        }
        candidates
    }

    fn is_table_entry(&self, node: usize) -> bool {
        self.tree[node].first("compatible").is_some()
    }

    /// Follows the pointers back from each timing. A timing that several panels share is listed once for each.
    fn panels(&self) -> Vec<PanelNodes> {
        let mut panels = Vec::new();
        for &timing in &self.timings {
            for description in self.pointing_at(timing) {
                let table_entries = match description {
                    Some(node) if !self.is_table_entry(node) => self.pointing_at(node),
                    _ => vec![None],
                };
                for table_entry in table_entries {
                    if panels.len() == limits::MAX_DISPLAYS {
                        return panels;
                    }
                    panels.push(PanelNodes { timing, description, table_entry });
                }
            }
        }
        panels
    }

    /// Reads and ranks one panel. `shared_nodes` apply to every panel of the file.
    fn candidate(&self, panel: PanelNodes, shared_nodes: &[usize], preferred: Option<&str>) -> Candidate {
        let tree = self.tree;
        let PanelNodes { timing, description, table_entry } = panel;
        // The nearest nodes come first, because the first statement of a fact wins.
        let mut nodes = vec![timing];
        nodes.extend(self.surrounding_nodes(timing).take(MAX_RELATED_NODES));
        if let Some(description) = description
            && !self.is_table_entry(description)
        {
            nodes.extend(self.surrounding_nodes(description).take(MAX_RELATED_NODES));
        }
        nodes.truncate(MAX_RELATED_NODES);
        nodes.extend(table_entry);
        nodes.extend(description);
        nodes.extend(shared_nodes);
        let mut facts = Library::of(&tree[timing]).map(PanelFacts::for_library).unwrap_or_default();
        for &node in &nodes {
            facts.read_node(&tree[node], |_| true);
        }

        let compatible = nodes.iter().find_map(|&node| tree[node].texts("compatible").next());
        let name = compatible.or(self.timing_name(timing));
        let is_disabled =
            facts.found.iter().find(|fact| matches!(fact, Fact::InUse(_))) == Some(&Fact::InUse(false));
        let is_preferred = match preferred {
            Some(wanted) => name == Some(wanted),
            None => facts.found.contains(&Fact::Preferred),
        };
        // In an array of modes, the first is taken.
        let is_later_mode = description.is_some()
            && tree[timing].labels.is_empty()
            && tree.children(tree[timing].parent).find(|node| self.timing_ancestors.contains(node))
                != Some(timing);
        let rank = if is_disabled {
            CandidateRank::Disabled
        } else if is_preferred {
            CandidateRank::Preferred
        } else if is_later_mode {
            CandidateRank::Alternative
        } else {
            CandidateRank::Normal
        };
        let mut spec = facts.into_candidate().spec;
        // A name without a digit, such as `default`, is not a model's name.
        if let Ok(spec) = &mut spec
            && let Some(name) = name
            && (compatible.is_some() || name.contains(char::is_numeric))
        {
            spec.set("name", name, FILE_SOURCE);
        }
        Candidate { spec, rank }
    }

    /// The name of a mode, or of the C variable that holds the timing. A variable's name is only used to tell several
    /// timings apart.
    fn timing_name(&self, timing: usize) -> Option<&'a str> {
        let tree = self.tree;
        match declaration(tree, timing) {
            None => Some(&tree[timing].name),
            Some(variable) if self.timings.len() > 1 => {
                Some(tree[variable].name.trim_end_matches("_mode").trim_end_matches("_timing"))
            }
            Some(_) => None,
        }
    }

    /// The built-in panel that a `dtoverlay` line names. A boot configuration may have that line and no timing.
    fn built_in(&self) -> Option<PartialSpec> {
        let properties =
            self.tree.descendants(FILE_NODE, |_| false).flat_map(|node| &self.tree[node].properties);
        let overlays = properties
            .filter(|(key, _)| key.ends_with("dtoverlay"))
            .flat_map(|(_, property)| &property.values);
        overlays.take(64).find_map(|value| {
            if let SourceValue::Name(name) = value { catalog::find(name)?.ok() } else { None }
        })
    }
}

/// The outermost C variable whose initializer `node` is in.
fn declaration(tree: &NodeTree, node: usize) -> Option<usize> {
    tree.ancestors(node).filter(|&block| !tree[block].labels.is_empty()).last()
}
