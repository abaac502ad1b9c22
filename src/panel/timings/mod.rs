//! Timings as people hold them: dialects of one thing, so one reader and a table of their words.

mod describe;
mod doubts;
mod scan;
mod sheet;
pub mod words;

pub use doubts::with_doubts;
pub use sheet::Sheet;

use super::catalog;
use super::choice::{Display, Rank};
use super::source::expression::{self, Value};
use super::source::preprocess::{Expanded, Language};
use super::source::tree::{FILE, Tree};
use crate::support::limits;
use scan::{CODE, POINTER, Scanner};
use std::collections::{HashMap, HashSet};
use words::{Fact, Quantity};

const SOURCE: &str = "the file's timing";
/// More nodes than any panel is spread over.
const MOST_RELATIVES: usize = 1000;

/// Each panel that C, a configuration file or a log describes.
pub fn displays(text: &str) -> Result<Vec<Display>, String> {
    with_doubts(text, Language::Other, |expanded| {
        let mut scanner = Scanner::new();
        scanner.scan(&expanded.text, 1)?;
        if anchors(&scanner.tree).is_empty() {
            scan_macros(expanded, &mut scanner)?;
        }
        let mut displays = Relatives::new(&scanner.tree)?.displays(scanner.preferred.as_deref());
        let drafts = displays.iter_mut().filter_map(|display| display.draft.as_mut().ok());
        drafts.for_each(|draft| scanner.warnings.iter().for_each(|warning| draft.warn(warning)));
        Ok(displays)
    })
}

/// A header holds its timing in macros that it does not use: whole initialisers, or one for each word.
fn scan_macros(expanded: &mut Expanded, scanner: &mut Scanner) -> Result<(), String> {
    let mut by_prefix = HashMap::new();
    for (line, name, body) in expanded.macros.definitions()? {
        let is_pin =
            name.split('_').any(|part| ["PIN", "GPIO", "IO"].contains(&part.to_uppercase().as_str()));
        // Allwinner's `lcd_hbp` is not what `LCD_HBP` means here.
        let starts = [0].into_iter().chain(name.match_indices('_').map(|(at, _)| at + 1)).take(16);
        let mut ends = starts.filter(|&at| !name[at..].to_lowercase().starts_with("lcd_"));
        if body.contains('=') {
            scanner.scan(&format!("{name} = {{{body}}}"), line)?;
        } else if let Some(at) = ends.find(|&at| !words::meanings(&name[at..]).is_empty())
            && let Some(value @ Value::Number(_)) = expression::evaluate(&body, &|_| None).filter(|_| !is_pin)
        {
            let node = match by_prefix.get(&name[..at]) {
                Some(&node) => node,
                None => scanner.tree.add(FILE, "")?,
            };
            by_prefix.insert(name[..at].to_owned(), node);
            scanner.set(node, &name[at..], line, vec![value]);
        }
    }
    Ok(())
}

fn having(tree: &Tree, wanted: fn(Quantity) -> bool) -> Vec<usize> {
    let has = |node: &usize| tree[*node].properties.keys().any(|key| words::gives(key, wanted));
    tree.branch(FILE, |_| false).filter(has).collect()
}

/// The nodes that each hold a timing.
fn anchors(tree: &Tree) -> Vec<usize> {
    having(tree, |quantity| quantity.is_blanking(0))
}

/// Finds what else belongs to a timing: its size, its bus and its name may be in other blocks.
struct Relatives<'a> {
    tree: &'a Tree,
    anchors: Vec<usize>,
    /// The anchors and their ancestors.
    taken: HashSet<usize>,
    /// For each declaration, the blocks of other declarations that point at it.
    pointers: HashMap<usize, Vec<usize>>,
}

impl<'a> Relatives<'a> {
    fn new(tree: &'a Tree) -> Result<Self, String> {
        let mut anchors = anchors(tree);
        if anchors.is_empty() {
            anchors = having(tree, |quantity| quantity == Quantity::Active(0));
        }
        if anchors.len() > limits::DISPLAYS {
            return Err(format!("more than {} timings", limits::DISPLAYS));
        }
        let mut pointers = HashMap::<_, Vec<_>>::new();
        for node in tree.branch(FILE, |_| false).filter(|&node| declaration(tree, node).is_some()) {
            let targets = tree[node].properties.keys().filter(|key| key.starts_with(POINTER));
            targets
                .filter_map(|key| tree.find(FILE, key))
                .for_each(|target| pointers.entry(target).or_default().push(node));
        }
        let taken = anchors.iter().flat_map(|&anchor| tree.line_of(anchor)).collect();
        Ok(Self { tree, anchors, taken, pointers })
    }

    fn pointing_at(&self, node: usize) -> Vec<Option<usize>> {
        let found = declaration(self.tree, node).and_then(|target| self.pointers.get(&target));
        found.map_or(vec![None], |nodes| nodes.iter().copied().map(Some).collect())
    }

    /// What is in the blocks from `node` outwards, but for other timings.
    fn around(&self, node: usize) -> impl Iterator<Item = usize> {
        let barred = move |other: usize| self.taken.contains(&other);
        self.tree.line_of(node).flat_map(move |block| self.tree.branch(block, barred))
    }

    fn displays(&self, preferred: Option<&str>) -> Vec<Display> {
        let (tree, mut displays) = (self.tree, Vec::<Display>::new());
        // Among several timings, a declaration belongs to one only by a pointer, and other code to none.
        let is_foreign = |node: usize| {
            let stands_apart = !tree[node].labels.is_empty() || tree[node].name == CODE;
            self.taken.contains(&node) || self.anchors.len() > 1 && stands_apart
        };
        let common: Vec<_> = tree
            .branch(FILE, is_foreign)
            .filter(|&node| !tree[node].properties.is_empty())
            .take(MOST_RELATIVES)
            .collect();
        // Linux goes from a compatible to a description, and from that to its modes.
        let chains = self.anchors.iter().flat_map(|&anchor| {
            self.pointing_at(anchor).into_iter().flat_map(move |description| {
                let entries = description
                    .filter(|&node| tree[node].first("compatible").is_none())
                    .map_or(vec![None], |node| self.pointing_at(node));
                entries.into_iter().map(move |entry| (anchor, description, entry))
            })
        });
        for (anchor, description, entry) in chains.take(limits::DISPLAYS) {
            let is_entry = |node: &usize| tree[*node].first("compatible").is_some();
            let described =
                description.filter(|node| !is_entry(node)).into_iter().flat_map(|node| self.around(node));
            let near = [anchor].into_iter().chain(self.around(anchor)).chain(described).take(MOST_RELATIVES);
            let nodes: Vec<_> = near.chain(entry).chain(description).chain(common.iter().copied()).collect();
            let mut sheet = Sheet::default();
            nodes.iter().for_each(|&node| sheet.take(&tree[node], |_| true));
            let compatible = nodes.iter().find_map(|&node| tree[node].texts("compatible").next());
            let label = declaration(tree, anchor)
                .map(|node| tree[node].name.trim_end_matches("_mode").trim_end_matches("_timing"));
            let name = compatible
                .or(label.filter(|_| self.anchors.len() > 1))
                .or(Some(&tree[anchor].name).filter(|_| label.is_none()).map(String::as_str));
            let mut draft = sheet.describe(SOURCE, None, false);
            if let (Ok(draft), Some(name)) =
                (&mut draft, name.filter(|name| name.contains(char::is_numeric) || compatible.is_some()))
            {
                draft.set("name", name, SOURCE);
            }
            let is_later_mode = description.is_some()
                && tree[anchor].labels.is_empty()
                && tree.children(tree[anchor].parent).find(|node| self.taken.contains(node)) != Some(anchor);
            let rank = match () {
                () if sheet.facts.iter().find(|fact| matches!(fact, Fact::InUse(_)))
                    == Some(&Fact::InUse(false)) =>
                {
                    Rank::Off
                }
                () if preferred
                    .map_or(sheet.facts.contains(&Fact::Preferred), |wanted| Some(wanted) == name) =>
                {
                    Rank::Preferred
                }
                () if is_later_mode => Rank::Spare,
                () => Rank::Plain,
            };
            let display = Display { draft, rank };
            if !displays.iter().any(|earlier| earlier.is_same(&display)) {
                displays.push(display);
            }
        }
        if displays.is_empty() {
            displays.extend(self.built_in().map(|draft| Display::from(Ok(draft))));
        }
        displays
    }

    /// A boot configuration may only name the overlay of a panel that is built in.
    fn built_in(&self) -> Option<super::draft::Draft> {
        let properties = self.tree.branch(FILE, |_| false).flat_map(|node| &self.tree[node].properties);
        let overlays = properties
            .filter(|(key, _)| key.ends_with("dtoverlay"))
            .flat_map(|(_, property)| &property.values);
        overlays
            .take(64)
            .find_map(|value| if let Value::Name(name) = value { catalog::find(name)?.ok() } else { None })
    }
}

/// The outermost declaration that `node` is in.
fn declaration(tree: &Tree, node: usize) -> Option<usize> {
    tree.line_of(node).filter(|&block| !tree[block].labels.is_empty()).last()
}
