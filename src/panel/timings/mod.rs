//! Timings as people hold them: dialects of one thing, so one reader and a table of their words.

mod facts;
pub mod keywords;
mod scan;
mod to_spec;
mod unresolved_conditions;

pub use facts::PanelFacts;
pub use unresolved_conditions::read_preprocessed;

use super::catalog;
use super::choice::{Candidate, CandidateRank};
use super::provenance::ValueSource;
use super::syntax::expression::{self, SourceValue};
use super::syntax::preprocess::{Language, Preprocessed};
use super::syntax::tree::{FILE_NODE, NodeTree};
use crate::support::limits;
use keywords::{Fact, Quantity};
use scan::{CODE_BLOCK, POINTER_PREFIX, TimingScanner};
use std::collections::{HashMap, HashSet};

const SOURCE: &ValueSource = &ValueSource::stated("the file's timing");
/// More nodes than any panel is spread over.
const MAX_RELATED_NODES: usize = 1000;

/// Each panel that C, a configuration file or a log describes.
pub fn candidates(text: &str) -> Result<Vec<Candidate>, String> {
    read_preprocessed(text, Language::Other, |expanded| {
        let mut scanner = TimingScanner::new();
        scanner.scan(&expanded.text, 1)?;
        if timing_nodes(&scanner.tree).is_empty() {
            scan_macros(expanded, &mut scanner)?;
        }
        let mut displays = RelatedNodes::new(&scanner.tree)?.candidates(scanner.preferred.as_deref());
        let specs = displays.iter_mut().filter_map(|candidate| candidate.spec.as_mut().ok());
        specs.for_each(|spec| scanner.warnings.iter().for_each(|warning| spec.warn(warning)));
        Ok(displays)
    })
}

/// A header holds its timing in macros that it does not use: whole initialisers, or one for each word.
fn scan_macros(expanded: &mut Preprocessed, scanner: &mut TimingScanner) -> Result<(), String> {
    let mut by_prefix = HashMap::new();
    for (line, name, body) in expanded.macros.definitions()? {
        let is_pin =
            name.split('_').any(|part| ["PIN", "GPIO", "IO"].contains(&part.to_uppercase().as_str()));
        // Allwinner's `lcd_hbp` is not what `LCD_HBP` means here.
        let starts = [0].into_iter().chain(name.match_indices('_').map(|(at, _)| at + 1)).take(16);
        let mut ends = starts.filter(|&at| !name[at..].to_lowercase().starts_with("lcd_"));
        if body.contains('=') {
            scanner.scan(&format!("{name} = {{{body}}}"), line)?;
        } else if let Some(at) = ends.find(|&at| !keywords::meanings(&name[at..]).is_empty())
            && let Some(value @ SourceValue::Number(_)) =
                expression::evaluate(&body, &|_| None).filter(|_| !is_pin)
        {
            let node = match by_prefix.get(&name[..at]) {
                Some(&node) => node,
                None => scanner.tree.add(FILE_NODE, "")?,
            };
            by_prefix.insert(name[..at].to_owned(), node);
            scanner.set(node, &name[at..], line, vec![value]);
        }
    }
    Ok(())
}

fn nodes_with(tree: &NodeTree, wanted: fn(Quantity) -> bool) -> Vec<usize> {
    let has = |node: &usize| tree[*node].properties.keys().any(|key| keywords::gives_quantity(key, wanted));
    tree.descendants(FILE_NODE, |_| false).filter(has).collect()
}

/// The nodes that each hold a timing.
fn timing_nodes(tree: &NodeTree) -> Vec<usize> {
    nodes_with(tree, |quantity| quantity.is_blanking(0))
}

/// Finds what else belongs to a timing: its size, its bus and its name may be in other blocks.
struct RelatedNodes<'a> {
    tree: &'a NodeTree,
    timings: Vec<usize>,
    /// The anchors and their ancestors.
    timing_ancestors: HashSet<usize>,
    /// For each declaration, the blocks of other declarations that point at it.
    pointers: HashMap<usize, Vec<usize>>,
}

impl<'a> RelatedNodes<'a> {
    fn new(tree: &'a NodeTree) -> Result<Self, String> {
        let mut timings = timing_nodes(tree);
        if timings.is_empty() {
            timings = nodes_with(tree, |quantity| quantity == Quantity::Active(0));
        }
        if timings.len() > limits::MAX_DISPLAYS {
            return Err(format!("more than {} timings", limits::MAX_DISPLAYS));
        }
        let mut pointers = HashMap::<_, Vec<_>>::new();
        for node in tree.descendants(FILE_NODE, |_| false).filter(|&node| declaration(tree, node).is_some()) {
            let targets = tree[node].properties.keys().filter(|key| key.starts_with(POINTER_PREFIX));
            targets
                .filter_map(|key| tree.find(FILE_NODE, key))
                .for_each(|target| pointers.entry(target).or_default().push(node));
        }
        let timing_ancestors = timings.iter().flat_map(|&timing| tree.ancestors(timing)).collect();
        Ok(Self { tree, timings, timing_ancestors, pointers })
    }

    fn pointing_at(&self, node: usize) -> Vec<Option<usize>> {
        let found = declaration(self.tree, node).and_then(|target| self.pointers.get(&target));
        found.map_or(vec![None], |nodes| nodes.iter().copied().map(Some).collect())
    }

    /// What is in the blocks from `node` outwards, but for other timings.
    fn surrounding_nodes(&self, node: usize) -> impl Iterator<Item = usize> {
        let is_excluded = move |other: usize| self.timing_ancestors.contains(&other);
        self.tree.ancestors(node).flat_map(move |block| self.tree.descendants(block, is_excluded))
    }

    fn candidates(&self, preferred: Option<&str>) -> Vec<Candidate> {
        let (tree, mut candidates) = (self.tree, Vec::<Candidate>::new());
        // Among several timings, a declaration belongs to one only by a pointer, and other code to none.
        let is_foreign = |node: usize| {
            let stands_apart = !tree[node].labels.is_empty() || tree[node].name == CODE_BLOCK;
            self.timing_ancestors.contains(&node) || self.timings.len() > 1 && stands_apart
        };
        let common: Vec<_> = tree
            .descendants(FILE_NODE, is_foreign)
            .filter(|&node| !tree[node].properties.is_empty())
            .take(MAX_RELATED_NODES)
            .collect();
        // Linux goes from a compatible to a description, and from that to its modes.
        let chains = self.timings.iter().flat_map(|&timing| {
            self.pointing_at(timing).into_iter().flat_map(move |description| {
                let entries = description
                    .filter(|&node| tree[node].first("compatible").is_none())
                    .map_or(vec![None], |node| self.pointing_at(node));
                entries.into_iter().map(move |entry| (timing, description, entry))
            })
        });
        for (timing, description, entry) in chains.take(limits::MAX_DISPLAYS) {
            let is_entry = |node: &usize| tree[*node].first("compatible").is_some();
            let described = description
                .filter(|node| !is_entry(node))
                .into_iter()
                .flat_map(|node| self.surrounding_nodes(node));
            let near = [timing]
                .into_iter()
                .chain(self.surrounding_nodes(timing))
                .chain(described)
                .take(MAX_RELATED_NODES);
            let nodes: Vec<_> = near.chain(entry).chain(description).chain(common.iter().copied()).collect();
            let mut facts = PanelFacts::default();
            nodes.iter().for_each(|&node| facts.read_node(&tree[node], |_| true));
            let compatible = nodes.iter().find_map(|&node| tree[node].texts("compatible").next());
            let label = declaration(tree, timing)
                .map(|node| tree[node].name.trim_end_matches("_mode").trim_end_matches("_timing"));
            let name = compatible
                .or(label.filter(|_| self.timings.len() > 1))
                .or(Some(&tree[timing].name).filter(|_| label.is_none()).map(String::as_str));
            let mut spec = facts.to_spec(SOURCE, None, false);
            if let (Ok(spec), Some(name)) =
                (&mut spec, name.filter(|name| name.contains(char::is_numeric) || compatible.is_some()))
            {
                spec.set("name", name, SOURCE);
            }
            let is_later_mode = description.is_some()
                && tree[timing].labels.is_empty()
                && tree.children(tree[timing].parent).find(|node| self.timing_ancestors.contains(node))
                    != Some(timing);
            let rank = match () {
                () if facts.facts.iter().find(|fact| matches!(fact, Fact::InUse(_)))
                    == Some(&Fact::InUse(false)) =>
                {
                    CandidateRank::Disabled
                }
                () if preferred
                    .map_or(facts.facts.contains(&Fact::Preferred), |wanted| Some(wanted) == name) =>
                {
                    CandidateRank::Preferred
                }
                () if is_later_mode => CandidateRank::Alternative,
                () => CandidateRank::Normal,
            };
            let candidate = Candidate { spec, rank };
            if !candidates.iter().any(|earlier| earlier.is_same(&candidate)) {
                candidates.push(candidate);
            }
        }
        if candidates.is_empty() {
            candidates.extend(self.built_in().map(|spec| Candidate::from(Ok(spec))));
        }
        candidates
    }

    /// A boot configuration may only name the overlay of a panel that is built in.
    fn built_in(&self) -> Option<super::partial_spec::PartialSpec> {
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

/// The outermost declaration that `node` is in.
fn declaration(tree: &NodeTree, node: usize) -> Option<usize> {
    tree.ancestors(node).filter(|&block| !tree[block].labels.is_empty()).last()
}
