//! A place in a text that knows its line.

pub struct TextCursor<'a> {
    pub rest: &'a str,
    pub line: usize,
}

pub fn is_word_char(c: char) -> bool {
    c.is_alphanumeric() || c == '_'
}

impl<'a> TextCursor<'a> {
    pub fn new(text: &'a str) -> Self {
        Self { rest: text, line: 1 }
    }

    pub fn take(&mut self, length: usize) -> &'a str {
        let (taken, rest) = self.rest.split_at(length);
        (self.rest, self.line) = (rest, self.line + taken.matches('\n').count());
        taken
    }

    pub fn take_char(&mut self) -> &'a str {
        self.take(self.rest.chars().next().map_or(0, char::len_utf8))
    }

    pub fn take_while(&mut self, wanted: impl Fn(char) -> bool) -> &'a str {
        self.take(self.rest.find(|c| !wanted(c)).unwrap_or(self.rest.len()))
    }

    pub fn skip_space(&mut self) {
        self.take_while(char::is_whitespace);
    }

    /// Passes over space, and then over `token` if that is next.
    pub fn eat(&mut self, token: &str) -> bool {
        self.skip_space();
        self.rest.starts_with(token) && !self.take(token.len()).is_empty()
    }

    pub fn expect(&mut self, token: &str) -> Result<(), String> {
        if self.eat(token) { Ok(()) } else { Err(self.unexpected(&format!("`{token}`"))) }
    }

    pub fn unexpected(&self, wanted: &str) -> String {
        match self.rest.split_whitespace().next() {
            Some(found) => format!("expected {wanted}, not `{}`", found.chars().take(30).collect::<String>()),
            None => format!("expected {wanted}, but the file ends"),
        }
    }

    /// The arguments of a call, from its opening bracket. If that is never closed, the rest of the text goes.
    pub fn take_arguments(&mut self) -> Option<Vec<&'a str>> {
        let (text, mut arguments, mut start, mut open) = (self.rest, Vec::new(), 1, 0);
        for (at, c) in text.char_indices() {
            open += i32::from(c == '(') - i32::from(c == ')');
            if open == 0 || open == 1 && c == ',' {
                arguments.push(text.get(start..at)?.trim());
                start = at + 1;
            }
            if open == 0 {
                self.take(start);
                return Some(arguments);
            }
        }
        self.take(text.len());
        None
    }
}

/// The length of the string that `text` starts with, quotes included, if it is closed.
pub fn string_length(text: &str, is_multiline: bool) -> Option<usize> {
    let mut bytes = text.bytes().enumerate().skip(1);
    loop {
        match bytes.next()? {
            (at, b'"') => return Some(at + 1),
            (_, b'\n') if !is_multiline => return None,
            (_, b'\\') => drop(bytes.next()),
            _ => {}
        }
    }
}
