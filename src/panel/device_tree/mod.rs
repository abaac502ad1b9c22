//! Device trees, in and out: Linux's `panel-lvds`, `panel-dpi` and `display-timings` bindings.

mod syntax;
mod write;

pub use write::write;

use super::draft::Draft;
use super::{Spread, catalog};
use crate::link::Mapping;
use crate::support::named::Named;
use syntax::{Node, Value};

const SOURCE: &str = "device tree";
/// Compatibles that name a driver, not a panel.
const GENERIC: [&str; 4] = ["panel-lvds", "panel-dpi", "simple-panel", "panel-simple"];

pub fn is_source(text: &str) -> bool {
    text.contains(';')
        && ["hactive", "panel-timing", "display-timings", "compatible =", "/dts-v1/"]
            .iter()
            .any(|word| text.contains(word))
}

/// Each panel that the source describes, or why it cannot be used.
pub fn displays(source: &str) -> Result<Vec<Result<Draft, String>>, String> {
    let tree = Tree(syntax::parse(source)?);
    let has_timing = |index: &usize| tree.0[*index].properties.contains_key("hactive");
    let timings = (0..tree.0.len()).filter(has_timing).filter(|&index| tree.is_native(index));
    let mut displays: Vec<_> = timings.map(|index| tree.panel(index)).collect();
    if displays.is_empty() {
        displays
            .extend(tree.0.iter().flat_map(|node| texts(node, "compatible")).find_map(catalog::find).map(Ok));
    }
    if displays.is_empty() {
        return Err("the device tree has no panel-timing or display-timings with an hactive, and names no built-in panel".to_owned());
    }
    Ok(displays)
}

fn texts<'a>(node: &'a Node, key: &str) -> impl Iterator<Item = &'a str> + use<'a> {
    let values = node.properties.get(key).into_iter().flat_map(|property| &property.values);
    values.filter_map(|value| if let Value::Text(text) = value { Some(text.as_str()) } else { None })
}

/// One cell, or three: least, typical and greatest.
fn triple(node: &Node, key: &str) -> Result<Option<[usize; 3]>, String> {
    let Some(property) = node.properties.get(key) else { return Ok(None) };
    let wrong = |reason: &str| format!("line {}: `{key}`: {reason}", property.line);
    let number = |value: &Value| match value {
        Value::Number(number) => u32::try_from(*number)
            .map(|number| number as usize)
            .map_err(|_| wrong("a cell is from 0 to 2^32")),
        Value::Name(name) => Err(wrong(&format!("`{name}` is not a number, or is defined in another file"))),
        Value::Text(_) => Err(wrong("expected cells, as in <800>")),
    };
    match property.values.iter().map(number).collect::<Result<Vec<_>, _>>()?[..] {
        [typical] => Ok(Some([typical; 3])),
        [least, typical, most] if least <= typical && typical <= most => Ok(Some([least, typical, most])),
        _ => Err(wrong("expected one cell, or three that rise: min, typ and max")),
    }
}

fn limits([min, typ, max]: [f64; 3]) -> Option<Spread> {
    (min < max).then_some(Spread { min: Some(min), typ: Some(typ), max: Some(max) })
}

struct Tree(Vec<Node>);

impl Tree {
    fn is_in_list(&self, timing: usize) -> bool {
        let parent = &self.0[self.0[timing].parent];
        timing > 0
            && (parent.name.starts_with("display-timings") || parent.properties.contains_key("native-mode"))
    }

    /// Of several timings in a list, the one that `native-mode` names, or else the first.
    fn is_native(&self, timing: usize) -> bool {
        let list = self.0[timing].parent;
        let siblings = || {
            (1..self.0.len()).filter(|&index| {
                self.0[index].parent == list && self.0[index].properties.contains_key("hactive")
            })
        };
        let wanted = self.0[list].properties.get("native-mode").and_then(|property| property.values.first());
        let is_wanted = |index: &usize| match (wanted, &self.0[*index]) {
            (Some(Value::Name(name)), node) => {
                node.labels.iter().any(|label| name.strip_prefix('&') == Some(label))
                    || name.ends_with(&format!("/{}}}", node.name))
            }
            (Some(handle), node) => {
                node.properties.get("phandle").is_some_and(|own| own.values.first() == Some(handle))
            }
            (None, _) => false,
        };
        !self.is_in_list(timing) || siblings().find(is_wanted).or(siblings().next()) == Some(timing)
    }

    fn is_under(&self, mut node: usize, ancestor: usize) -> bool {
        while node > ancestor {
            node = self.0[node].parent;
        }
        node == ancestor
    }

    fn panel(&self, timing: usize) -> Result<Draft, String> {
        let holder = if self.is_in_list(timing) { self.0[timing].parent } else { timing };
        let index =
            if self.0[holder].properties.contains_key("compatible") { holder } else { self.0[holder].parent };
        let (panel, mut draft) = (&self.0[index], Draft::default());
        let active = take_timing(&self.0[timing], &mut draft)?;

        let model = texts(panel, "compatible").find(|compatible| !GENERIC.contains(compatible));
        if let Some(name) = texts(panel, "label").next().or(model) {
            draft.set("name", name, SOURCE);
        }
        if let Some(model) = model.filter(|model| catalog::find(model).is_some()) {
            draft.warn(format!(
                "this node is of a built-in panel; --model {model} has its datasheet's figures too"
            ));
        }
        if let Some([_, width_mm, _]) = triple(panel, "width-mm")?.filter(|[_, width, _]| *width > 0) {
            draft.set("pitch_mm", (width_mm as f64 / active[0] as f64 * 1e5).round() / 1e5, SOURCE);
        }
        let inside: Vec<_> = (index..self.0.len())
            .filter(|&node| self.is_under(node, index))
            .map(|node| &self.0[node])
            .collect();
        if inside.iter().any(|node| node.properties.contains_key("dual-lvds-odd-pixels")) {
            draft.set("links", 2, SOURCE);
        } else if texts(panel, "compatible").any(|compatible| compatible == "panel-lvds")
            && inside.iter().any(|node| node.name == "port")
        {
            draft.set("links", 1, SOURCE);
        }
        take_mapping(panel, &inside, &mut draft)?;
        Ok(draft)
    }
}

/// Gives the resolution.
fn take_timing(node: &Node, draft: &mut Draft) -> Result<[usize; 2], String> {
    let required = |key: &str| {
        triple(node, key)?.ok_or_else(|| {
            format!("line {}: `{}` has no `{key}`", node.properties["hactive"].line, node.name)
        })
    };
    let mut active = [0; 2];
    for (i, axis) in ["h", "v"].into_iter().enumerate() {
        let [pixels, front, sync, back] = ["active", "front-porch", "sync-len", "back-porch"]
            .map(|part| required(&format!("{axis}{part}")));
        let (pixels, blanking) = (pixels?, [front?, sync?, back?]);
        draft.set(&format!("{axis}_blanking"), blanking.map(|part| part[1]), SOURCE);
        if let Some(totals) =
            limits([0, 1, 2].map(|column| {
                blanking.iter().map(|part| part[column] as f64).sum::<f64>() + pixels[1] as f64
            }))
        {
            draft.set(&format!("{axis}_total_limits"), totals, SOURCE);
        }
        active[i] = pixels[1];
    }
    draft.set("resolution", active, SOURCE);
    match triple(node, "clock-frequency")?.filter(|[_, hz, _]| *hz > 0).map(|hz| hz.map(|hz| hz as f64 / 1e6))
    {
        Some(mhz) => {
            draft.set("pixel_clock_mhz", mhz[1], SOURCE);
            limits(mhz).into_iter().for_each(|limits| draft.set("clock_limits_mhz", limits, SOURCE));
        }
        None => draft.warn("the timing has no clock-frequency; the clock for 60 Hz is assumed"),
    }
    if node.properties.contains_key("interlaced") {
        draft.warn("the timing is interlaced; whole frames are emulated");
    }
    Ok(active)
}

fn take_mapping(panel: &Node, inside: &[&Node], draft: &mut Draft) -> Result<(), String> {
    let widths = inside
        .iter()
        .flat_map(|node| ["bus-width", "fsl,data-width", "data-lines"].map(|key| triple(node, key)));
    let is_narrow = widths.flatten().flatten().next().map(|[_, bits, _]| bits <= 18);
    let mapping =
        match (texts(panel, "data-mapping").chain(texts(panel, "fsl,data-mapping")).next(), is_narrow) {
            (Some("spwg" | "jeida") | None, Some(true)) | (Some("rgb565" | "bgr666" | "lvds666"), _) => {
                Some(Mapping::Jeida18)
            }
            (Some("spwg" | "rgb24"), _) | (None, Some(false)) => Some(Mapping::Vesa24),
            (Some("jeida"), _) => Some(Mapping::Jeida24),
            (Some(name), _) => Some(Mapping::from_name(name).ok_or_else(|| {
                let line = panel
                    .properties
                    .get("data-mapping")
                    .map_or(String::new(), |property| format!("line {}: ", property.line));
                format!("{line}`data-mapping`: `{name}` is not jeida-18, jeida-24 or vesa-24")
            })?),
            (None, None) => None,
        };
    mapping.into_iter().for_each(|mapping| draft.set("mapping", mapping, SOURCE));
    if panel.properties.contains_key("data-mirror") {
        draft.warn("the node has data-mirror, and is emulated without it at both ends; read its captures with --fault mirror");
    }
    Ok(())
}
