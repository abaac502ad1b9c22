//! A cursor for hand-written parsers, which reads through a text and counts its lines.

/// A position in a text that is being parsed.
pub struct TextCursor<'a> {
    /// The text that has not been read yet.
    pub rest: &'a str,
    /// The number of the current line.
    pub line: usize,
}

/// Whether `c` can be part of a C identifier or number.
pub fn is_word_char(c: char) -> bool {
    c.is_alphanumeric() || c == '_'
}

impl<'a> TextCursor<'a> {
    pub fn new(text: &'a str) -> Self {
        Self { rest: text, line: 1 }
    }

    /// Moves past the next `length` bytes, and gives them.
    pub fn take(&mut self, length: usize) -> &'a str {
        let (taken, rest) = self.rest.split_at(length);
        self.rest = rest;
        self.line += taken.matches('\n').count();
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

    /// Skips white space, and then `token` if it comes next. Gives whether it did.
    pub fn eat(&mut self, token: &str) -> bool {
        self.skip_space();
        let is_next = self.rest.starts_with(token);
        if is_next {
            self.take(token.len());
        }
        is_next
    }

    /// Like [`eat`](Self::eat), but a missing token is an error.
    pub fn expect(&mut self, token: &str) -> Result<(), String> {
        if self.eat(token) { Ok(()) } else { Err(self.unexpected(&format!("`{token}`"))) }
    }

    /// An error message that says what was wanted here, and what was found.
    pub fn unexpected(&self, wanted: &str) -> String {
        match self.rest.split_whitespace().next() {
            Some(found) => format!("expected {wanted}, not `{}`", found.chars().take(30).collect::<String>()),
            None => format!("expected {wanted}, but the file ends"),
        }
    }

    /// Reads the arguments of a call. The cursor must be at the opening bracket. If that is never closed, the cursor
    /// moves to the end of the text and the result is `None`.
    pub fn take_arguments(&mut self) -> Option<Vec<&'a str>> {
        let text = self.rest;
        let mut arguments = Vec::new();
        let mut start = 1;
        let mut depth = 0;
        for (at, c) in text.char_indices() {
            depth += i32::from(c == '(') - i32::from(c == ')');
            if depth == 0 || depth == 1 && c == ',' {
                arguments.push(text.get(start..at)?.trim());
                start = at + 1;
            }
            if depth == 0 {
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
            (_, b'\\') => {
                // The escaped character cannot end the string.
                bytes.next();
            }
            _ => {}
        }
    }
}
