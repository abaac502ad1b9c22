//! The syntax that a PDF's objects and its content streams share: values, followed by a keyword.

use crate::support::limits::MAX_NESTING;
use lopdf::{Dictionary, Object};

fn is_space(byte: u8) -> bool {
    matches!(byte, b' ' | b'\t' | b'\n' | b'\r' | b'\0' | 0x0c)
}

fn is_regular(byte: u8) -> bool {
    !is_space(byte) && !matches!(byte, b'(' | b')' | b'<' | b'>' | b'[' | b']' | b'{' | b'}' | b'/' | b'%')
}

/// Reads PDF syntax in one pass. It never goes back, so its time is proportional to the bytes that it passes.
pub struct Parser<'a> {
    bytes: &'a [u8],
    pub position: usize,
    /// How many values have been read, including those inside arrays and dictionaries.
    pub value_count: usize,
    max_values: usize,
}

impl<'a> Parser<'a> {
    pub fn new(bytes: &'a [u8], max_values: usize) -> Self {
        Self { bytes, position: 0, value_count: 0, max_values }
    }

    /// Appends values up to the next keyword, and returns the keyword. At the end of the bytes it returns `None`.
    pub fn read_values(&mut self, values: &mut Vec<Object>) -> Result<Option<&'a [u8]>, String> {
        self.read_nested_values(values, 0)
    }

    fn read_nested_values(
        &mut self,
        values: &mut Vec<Object>,
        depth: usize,
    ) -> Result<Option<&'a [u8]>, String> {
        loop {
            self.take_while(is_space);
            let start = self.position;
            let Some(first) = self.next_byte() else { return Ok(None) };
            let value = match first {
                b'%' => {
                    self.take_while(|byte| byte != b'\n' && byte != b'\r');
                    continue;
                }
                b'/' => Object::Name(unescape_name(self.take_while(is_regular))),
                b'(' => Object::string_literal(self.read_literal_string()),
                b'[' => Object::Array(self.read_container(depth)?),
                b'<' if self.skip(b'<') => Object::Dictionary(pair_up(self.read_container(depth)?)),
                b'<' => Object::string_literal(self.read_hex_string()),
                b'>' if self.skip(b'>') => return Ok(Some(b">>")),
                _ if !is_regular(first) => return Ok(Some(&self.bytes[start..self.position])),
                b'0'..=b'9' | b'+' | b'-' | b'.' => {
                    self.take_while(|byte| matches!(byte, b'0'..=b'9' | b'-' | b'.'));
                    parse_number(&self.bytes[start..self.position])
                }
                _ => {
                    self.take_while(is_regular);
                    match (&self.bytes[start..self.position], &values[..]) {
                        (b"true", _) => Object::Boolean(true),
                        (b"false", _) => Object::Boolean(false),
                        (b"null", _) => Object::Null,
                        (b"R", &[.., Object::Integer(number), Object::Integer(generation)]) => {
                            values.truncate(values.len() - 2);
                            values.push(Object::Reference((number as u32, generation as u16)));
                            self.value_count = self.value_count.saturating_sub(1);
                            continue;
                        }
                        (keyword, _) => return Ok(Some(keyword)),
                    }
                }
            };
            self.value_count += 1;
            if self.value_count > self.max_values {
                return Err(format!("the PDF has more than the limit of {} objects", self.max_values));
            }
            values.push(value);
        }
    }

    /// Reads the items of an array or a dictionary. Stray keywords are skipped, as PDF viewers skip them.
    fn read_container(&mut self, depth: usize) -> Result<Vec<Object>, String> {
        if depth >= MAX_NESTING {
            return Err(format!("the PDF's objects are nested more than {MAX_NESTING} deep"));
        }
        let mut items = Vec::new();
        while !matches!(
            self.read_nested_values(&mut items, depth + 1)?,
            None | Some(b"]" | b">>" | b"endobj")
        ) {}
        items.shrink_to_fit();
        Ok(items)
    }

    fn read_literal_string(&mut self) -> Vec<u8> {
        let mut string = Vec::new();
        let mut open_brackets = 0_usize;
        while let Some(byte) = self.next_byte() {
            match byte {
                b')' if open_brackets == 0 => break,
                b'\\' => {
                    string.extend(self.read_escape());
                    continue;
                }
                b'(' => open_brackets += 1,
                b')' => open_brackets -= 1,
                _ => {}
            }
            string.push(byte);
        }
        string
    }

    /// Reads what follows a backslash. An escaped line break stands for nothing.
    fn read_escape(&mut self) -> Option<u8> {
        match self.next_byte()? {
            b'n' => Some(b'\n'),
            b'r' => Some(b'\r'),
            b't' => Some(b'\t'),
            b'b' => Some(0x08),
            b'f' => Some(0x0c),
            b'\n' => None,
            b'\r' => {
                self.skip(b'\n');
                None
            }
            digit @ b'0'..=b'7' => {
                let mut code = digit - b'0';
                for _ in 0..2 {
                    let Some(digit @ b'0'..=b'7') = self.bytes.get(self.position) else { break };
                    code = code << 3 | (digit - b'0');
                    self.position += 1;
                }
                Some(code)
            }
            other => Some(other),
        }
    }

    fn read_hex_string(&mut self) -> Vec<u8> {
        let digits: Vec<u8> = self.take_while(|byte| byte != b'>').iter().filter_map(hex_digit).collect();
        self.skip(b'>');
        digits.chunks(2).map(|pair| pair[0] << 4 | pair.get(1).unwrap_or(&0)).collect()
    }

    /// Skips an inline image's data, which has no stated length. It ends at an `EI` that is followed by text.
    pub fn skip_inline_image(&mut self) {
        let data = &self.bytes[self.position..];
        let end = memchr::memmem::find_iter(data, b"EI").map(|start| start + 2).find(|&end| {
            let is_text = |byte: &u8| byte.is_ascii_graphic() || byte.is_ascii_whitespace();
            data.get(end).is_none_or(u8::is_ascii_whitespace) && data[end..].iter().take(10).all(is_text)
        });
        self.position += end.unwrap_or(data.len());
    }

    /// Skips `byte` if it comes next, and returns whether it did.
    pub fn skip(&mut self, byte: u8) -> bool {
        let is_next = self.bytes.get(self.position) == Some(&byte);
        self.position += usize::from(is_next);
        is_next
    }

    fn next_byte(&mut self) -> Option<u8> {
        let byte = *self.bytes.get(self.position)?;
        self.position += 1;
        Some(byte)
    }

    fn take_while(&mut self, accepts: impl Fn(u8) -> bool) -> &'a [u8] {
        let start = self.position;
        while self.position < self.bytes.len() && accepts(self.bytes[self.position]) {
            self.position += 1;
        }
        &self.bytes[start..self.position]
    }
}

fn hex_digit(byte: &u8) -> Option<u8> {
    char::from(*byte).to_digit(16).map(|digit| digit as u8)
}

/// A malformed number is zero, as in PDF viewers.
fn parse_number(bytes: &[u8]) -> Object {
    let text = str::from_utf8(bytes).unwrap_or_default();
    match text.parse() {
        Ok(integer) => Object::Integer(integer),
        Err(_) => Object::Real(text.parse().unwrap_or(0.0)),
    }
}

/// Replaces each `#` and the two hexadecimal digits after it by one byte.
fn unescape_name(mut escaped: &[u8]) -> Vec<u8> {
    let mut name = Vec::with_capacity(escaped.len());
    while let [first, rest @ ..] = escaped {
        if let [b'#', high, low, rest @ ..] = escaped
            && let (Some(high), Some(low)) = (hex_digit(high), hex_digit(low))
        {
            name.push(high << 4 | low);
            escaped = rest;
        } else {
            name.push(*first);
            escaped = rest;
        }
    }
    name
}

/// Makes a dictionary from keys and values in turn.
fn pair_up(items: Vec<Object>) -> Dictionary {
    let mut dictionary = Dictionary::new();
    let mut items = items.into_iter();
    while let Some(key) = items.next() {
        if let Object::Name(key) = key {
            dictionary.set(key, items.next().unwrap_or(Object::Null));
        }
    }
    dictionary
}

/// The last `N` values, if they are all numbers.
pub fn last_numbers<const N: usize>(values: &[Object]) -> Option<[f64; N]> {
    let mut numbers = [0.0; N];
    for (number, value) in numbers.iter_mut().zip(values.last_chunk::<N>()?) {
        *number = value.as_float_f64().ok()?;
    }
    Some(numbers)
}
