//! Finds the arrays and structs that preprocessed C source defines with braces, and reads their values.

use crate::panel::syntax::cursor::is_word_char;
use crate::panel::syntax::expression::{self, SourceValue};

/// The types of an array's elements that are wider than a byte. LVGL's processors are little-endian.
const WIDE_TYPES: [(&str, usize); 4] = [("uint16_t", 2), ("short", 2), ("uint32_t", 4), ("int", 4)];

/// A variable with a list of values, such as `uint8_t map[] = { 1, 2 }`.
pub struct Initializer<'a> {
    /// The text before the `=`, or before the `[` of an array. It has the type, and ends with the name.
    declaration: &'a str,
    pub is_array: bool,
    /// The text inside the outermost braces.
    body: &'a str,
}

fn words(text: &str) -> impl DoubleEndedIterator<Item = &str> {
    text.split(|c| !is_word_char(c)).filter(|word| !word.is_empty())
}

/// Finds every initializer. One whose braces are not closed ends the search.
pub fn find_all(mut text: &str) -> Vec<Initializer<'_>> {
    let mut found = Vec::new();
    while let Some((before, after)) = text.split_once('=') {
        text = after.trim_start();
        if !text.starts_with('{') {
            continue;
        }
        let mut depth = 0;
        let is_last_brace = |byte: u8| {
            depth += i64::from(byte == b'{') - i64::from(byte == b'}');
            depth == 0
        };
        let Some(end) = text.bytes().position(is_last_brace) else { break };
        let statement = before.rsplit([';', '{', '}']).next().unwrap_or_default();
        let declaration = statement.split('[').next().unwrap_or_default();
        found.push(Initializer { declaration, is_array: statement.contains('['), body: &text[1..end] });
        text = &text[end..];
    }
    found
}

impl<'a> Initializer<'a> {
    pub fn name(&self) -> &'a str {
        words(self.declaration).next_back().unwrap_or_default()
    }

    pub fn has_type(&self, type_name: &str) -> bool {
        words(self.declaration).any(|word| word == type_name)
    }

    /// The values in their order. Inner braces are ignored.
    fn items(&self) -> impl Iterator<Item = &'a str> + use<'a> {
        let is_padding = |c: char| c.is_whitespace() || c == '{' || c == '}';
        self.body.split(',').map(move |item| item.trim_matches(is_padding)).filter(|item| !item.is_empty())
    }

    /// The values of a struct, each with the name of its field if it has one: `w` for `.header.w = 8`.
    pub fn fields(&self) -> Vec<(Option<&'a str>, &'a str)> {
        let field = |mut item: &'a str| {
            let mut name = None;
            // A nested struct has several names before its first value: `.header = { .cf = 4`.
            while item.starts_with('.')
                && let Some((designator, value)) = item.split_once('=')
            {
                name = words(designator).next_back();
                item = value.trim_start_matches(|c: char| c.is_whitespace() || c == '{');
            }
            (name, item)
        };
        self.items().map(field).collect()
    }

    /// The bytes that an array has in memory.
    pub fn bytes(&self) -> Result<Vec<u8>, String> {
        let wide_type = WIDE_TYPES.iter().find(|(type_name, _)| self.has_type(type_name));
        let element_bytes = wide_type.map_or(1, |&(_, bytes)| bytes);
        let mut bytes = Vec::new();
        for item in self.items() {
            let number = parse_element(item).filter(|&number| number >> (8 * element_bytes) == 0);
            let number = number.ok_or_else(|| {
                format!("`{item:.30}` in `{:.60}` is not a number of {} bits", self.name(), 8 * element_bytes)
            })?;
            bytes.extend(&number.to_le_bytes()[..element_bytes]);
        }
        Ok(bytes)
    }
}

fn parse_element(item: &str) -> Option<u64> {
    // An image has millions of elements, and nearly all are plain hexadecimal.
    let hexadecimal = item.strip_prefix("0x").and_then(|digits| u64::from_str_radix(digits, 16).ok());
    hexadecimal.or_else(|| match expression::evaluate(item, &|_| None)? {
        SourceValue::Number(number) if number >= 0.0 => Some(number as u64),
        _ => None,
    })
}
