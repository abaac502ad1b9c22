//! Applies `direction` and `unicode-bidi` to SVG text. resvg ignores both, but it follows Unicode's control
//! characters for bidirectional text, which CSS defines these properties by.
//!
//! resvg lays out each *chunk* on its own. A chunk starts wherever the text is given a position.

use resvg::usvg::roxmltree::Node;

/// An invisible letter of a right-to-left script.
const RIGHT_TO_LEFT_MARK: &str = "\u{200f}";

/// The control characters that have the effect of one value of `unicode-bidi`.
struct BidiControls {
    value: &'static str,
    /// What comes before left-to-right text, and before right-to-left text.
    opening: [&'static str; 2],
    closing: &'static str,
}

/// The table of CSS Writing Modes, section 2.4.2.
const CONTROLS: [BidiControls; 5] = [
    BidiControls { value: "embed", opening: ["\u{202a}", "\u{202b}"], closing: "\u{202c}" },
    BidiControls { value: "isolate", opening: ["\u{2066}", "\u{2067}"], closing: "\u{2069}" },
    BidiControls { value: "bidi-override", opening: ["\u{202d}", "\u{202e}"], closing: "\u{202c}" },
    BidiControls {
        value: "isolate-override",
        opening: ["\u{2068}\u{202d}", "\u{2068}\u{202e}"],
        closing: "\u{202c}\u{2069}",
    },
    BidiControls { value: "plaintext", opening: ["\u{2068}"; 2], closing: "\u{2069}" },
];

/// Adds control characters to the content of a `<text>` element while it is written.
#[derive(Default)]
pub struct BidiWriter {
    /// The opening and the closing characters of each element that is open, outermost first.
    open: Vec<(&'static str, &'static str)>,
    /// How many of `open` have had their opening characters written in the current chunk.
    written: usize,
    is_right_to_left: bool,
    /// Whether the text has lists of positions. Added characters would take the positions of its letters.
    has_position_lists: bool,
}

impl BidiWriter {
    /// Starts a `<text>`, `<tspan>` or `<textPath>`, before its tag is written to `output`. Returns a note if the
    /// direction cannot be applied.
    pub fn start_element(
        &mut self,
        node: Node,
        is_right_to_left: bool,
        unicode_bidi: Option<&str>,
        output: &mut String,
    ) -> Option<&'static str> {
        let mut unicode_bidi =
            unicode_bidi.filter(|value| CONTROLS.iter().any(|known| known.value == *value));
        if self.open.is_empty() {
            self.is_right_to_left = is_right_to_left;
            self.has_position_lists = node.descendants().any(has_position_list);
            // resvg takes every chunk to be left-to-right.
            unicode_bidi = unicode_bidi.or(is_right_to_left.then_some("embed"));
        } else if node.has_attribute("x") || node.has_attribute("y") || node.has_tag_name("textPath") {
            // Without the mark, a space at the end of the last chunk would be moved to its right side.
            if self.is_right_to_left && !self.has_position_lists && self.written > 0 {
                output.push_str(RIGHT_TO_LEFT_MARK);
            }
            self.written = 0;
        }
        let controls = CONTROLS.iter().find(|known| Some(known.value) == unicode_bidi);
        self.open.push(match controls {
            Some(controls) if !self.has_position_lists => {
                (controls.opening[usize::from(is_right_to_left)], controls.closing)
            }
            _ => ("", ""),
        });
        (is_right_to_left && self.has_position_lists)
            .then_some("right-to-left text with a position for each letter may be in another order")
    }

    /// Writes text that is already escaped. The controls come after its leading space, which may then be removed.
    pub fn write_text(&mut self, text: &str, output: &mut String) {
        let letters = text.trim_ascii_start();
        output.push_str(&text[..text.len() - letters.len()]);
        if !letters.is_empty() {
            output.extend(self.open[self.written..].iter().map(|(opening, _)| *opening));
            output.push_str(letters);
            self.written = self.open.len();
        }
    }

    /// Ends the innermost element, before its end tag is written to `output`.
    pub fn end_element(&mut self, output: &mut String) {
        let Some((_, closing)) = self.open.pop() else { return };
        // The end of the whole text closes everything.
        if self.written > self.open.len() && !self.open.is_empty() {
            output.insert_str(output.trim_ascii_end().len(), closing);
        }
        self.written = self.written.min(self.open.len());
    }
}

fn has_position_list(node: Node) -> bool {
    let is_list = |value: &str| value.trim().contains([',', ' ', '\t', '\n']);
    ["x", "y", "dx", "dy", "rotate"].iter().any(|&name| node.attribute(name).is_some_and(is_list))
}

/// The `text-anchor` that resvg needs. For resvg, the start of any text is its left end.
pub fn left_to_right_anchor(anchor: &str, is_right_to_left: bool) -> &str {
    match anchor {
        "start" if is_right_to_left => "end",
        "end" if is_right_to_left => "start",
        _ => anchor,
    }
}
