//! Splits a datasheet's text into tokens, so that its many spellings can be compared with one phrase.
//!
//! `Tr+Tf` becomes `tr + tf`, `θL` becomes `θ l`, and `800×RGB×480` becomes `800 x rgb x 480`.

use std::fmt;

/// Lower-case words, numbers and signs, with one space between them.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct Tokens(String);

/// The characters that may stand together in one token.
#[derive(Clone, Copy, PartialEq)]
enum CharacterClass {
    Latin,
    Digit,
    Chinese,
    /// A sign or a Greek letter, which is a token by itself.
    Single,
    /// A character that only separates tokens.
    Separator,
}

fn class_of(character: char) -> CharacterClass {
    match character {
        'a'..='z' => CharacterClass::Latin,
        '0'..='9' => CharacterClass::Digit,
        '\u{3040}'..='\u{9fff}' => CharacterClass::Chinese,
        'θ' | 'φ' | '+' | '-' | '/' | '=' | '>' | '<' | '±' | '%' | ':' | '(' | ')' | '"' | '~' | '×'
        | '→' | '\u{fffd}' => CharacterClass::Single,
        _ => CharacterClass::Separator,
    }
}

/// Replaces a lower-case character with the usual one of those that look like it or mean the same.
fn usual_form(character: char) -> char {
    const FULL_WIDTH_OFFSET: u32 = 0xfee0;
    match character {
        '！'..='～' => usual_form(char::from_u32(character as u32 - FULL_WIDTH_OFFSET).unwrap_or(' ')),
        '*' | '✕' | '╳' | 'χ' | '∗' => '×',
        'ϑ' | 'ɵ' | 'ө' => 'θ',
        'ϕ' | 'ψ' | 'ф' | 'ø' | '∅' => 'φ',
        '−' | '–' | '—' | '‐' | '―' | 'ー' => '-',
        '≥' | '≧' | '⩾' => '>',
        '≤' | '≦' => '<',
        '”' | '“' | '″' => '"',
        '[' | '【' => '(',
        ']' | '】' => ')',
        '²' => '2',
        'μ' | 'µ' => 'u',
        // OCR gives Cyrillic letters in `Typ.`, `Bx` and `By`.
        'τ' | 'т' => 't',
        'у' => 'y',
        'р' => 'p',
        'в' => 'b',
        'х' => 'x',
        other => other,
    }
}

/// Reads the number at the start of `characters`. Gives it with a decimal point, and how many characters it took.
fn number_at_start(characters: &[char]) -> (String, usize) {
    let digits_at = |start: usize| characters.iter().skip(start).take_while(|c| c.is_ascii_digit()).count();
    let mut length = digits_at(0);
    let mut number: String = characters[..length].iter().collect();
    while !number.contains('.') {
        // Some sheets have a space after the point, as in `0. 1926`.
        let has_space = number == "0" && characters.get(length + 1) == Some(&' ');
        let start = length + 1 + usize::from(has_space);
        let count = digits_at(start);
        match characters.get(length) {
            Some(',') if count == 3 && number != "0" => {}
            Some(',') if count > 0 && !has_space => number.push('.'),
            Some('.') if count > 0 => number.push('.'),
            _ => break,
        }
        number.extend(&characters[start..start + count]);
        length = start + count;
    }
    (number, length)
}

impl Tokens {
    pub fn new(text: &str) -> Self {
        // OCR writes subscripts as LaTeX.
        let text = text.to_lowercase().replace("\\text", "").replace(" _", "").replace(['_', '{', '}'], "");
        let text = text.replace("+/-", "±").replace("->", "→").replace(">=", ">").replace("''", "\"");
        let characters: Vec<char> = text.chars().map(usual_form).collect();
        let mut tokens = Self::default();
        let mut rest = &characters[..];
        while let Some(&first) = rest.first() {
            let class = class_of(first);
            let (token, length) = match class {
                CharacterClass::Digit => number_at_start(rest),
                CharacterClass::Single | CharacterClass::Separator => (first.to_string(), 1),
                _ => {
                    let length = rest.iter().take_while(|&&c| class_of(c) == class).count();
                    (rest[..length].iter().collect(), length)
                }
            };
            match token.as_str() {
                _ if class == CharacterClass::Separator => {}
                "×" => tokens.push("x"),
                "xrgbx" => tokens.push("x rgb x"),
                "xrgb" => tokens.push("x rgb"),
                "rgbx" => tokens.push("rgb x"),
                token => tokens.push(token),
            }
            rest = &rest[length..];
        }
        tokens
    }

    /// Appends a token, or several with spaces between them.
    pub fn push(&mut self, token: &str) {
        if !self.0.is_empty() && !token.is_empty() {
            self.0.push(' ');
        }
        self.0.push_str(token);
    }

    pub fn as_str(&self) -> &str {
        &self.0
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub fn to_vec(&self) -> Vec<&str> {
        self.0.split_whitespace().collect()
    }

    pub fn numbers(&self) -> Vec<f64> {
        self.0.split(' ').filter_map(number).collect()
    }

    /// The byte offset at which `phrase` first occurs as whole tokens. Chinese has no spaces, so it may be anywhere.
    pub fn find(&self, phrase: &str) -> Option<usize> {
        let is_chinese = phrase.ends_with(|c| class_of(c) == CharacterClass::Chinese);
        let bytes = self.0.as_bytes();
        self.0.match_indices(phrase).map(|(start, _)| start).find(|&start| {
            let starts_token = start == 0 || bytes[start - 1] == b' ';
            let ends_token = bytes.get(start + phrase.len()).is_none_or(|&next| next == b' ');
            is_chinese || (starts_token && ends_token)
        })
    }

    pub fn has(&self, phrase: &str) -> bool {
        self.find(phrase).is_some()
    }

    pub fn has_any(&self, phrases: &[&str]) -> bool {
        phrases.iter().any(|phrase| self.has(phrase))
    }

    /// What follows `label`, if the tokens start with it. Spaces do not count, since sheets lose and add them.
    pub fn after_label(&self, label: &str) -> Option<Self> {
        let mut rest = self.0.as_str();
        for wanted in label.chars().filter(|&c| c != ' ') {
            rest = rest.trim_start().strip_prefix(wanted)?;
        }
        (!rest.starts_with(|c: char| c.is_ascii_lowercase())).then(|| Self(rest.trim_start().to_owned()))
    }

    /// The tokens without test conditions, such as `CR > 10` and `θx = 0`, whose symbols would pass for labels.
    pub fn without_conditions(&self) -> Self {
        let mut kept: Vec<&str> = Vec::new();
        let mut tokens = self.0.split(' ');
        while let Some(token) = tokens.next() {
            if !["=", ">", "<"].contains(&token) {
                kept.push(token);
                continue;
            }
            let name = kept.pop();
            if matches!(name, Some("x" | "y")) && matches!(kept.last(), Some(&("θ" | "φ"))) {
                kept.pop();
            }
            // In `θ = φ = 0`, the first sign has no number.
            if tokens.clone().next().and_then(number).is_some() {
                tokens.next();
            }
        }
        kept.into_iter().collect()
    }

    /// The tokens without tolerances, references to notes, and remarks in brackets. Brackets around a number or
    /// around "typ" lose only themselves.
    pub fn without_remarks(&self) -> Self {
        const SHORT_WORDS_OF_A_VALUE: [&str; 10] = ["typ", "min", "max", "x", "h", "v", "w", "mm", ":", "/"];
        let words = self.to_vec();
        let mut kept = Self::default();
        let mut rest = &words[..];
        while let Some((&first, after)) = rest.split_first() {
            rest = after;
            match first {
                "(" => {
                    let length = after.iter().position(|&word| word == ")").unwrap_or(after.len());
                    let is_value =
                        |word: &&str| number(word).is_some() || SHORT_WORDS_OF_A_VALUE.contains(word);
                    let is_note =
                        matches!(after[..length], [digit] if digit.len() == 1 && number(digit).is_some());
                    if is_note || !after[..length].iter().all(is_value) {
                        rest = &after[length..];
                    }
                }
                "±" | "note" if after.first().copied().and_then(number).is_some() => rest = &after[1..],
                ")" => {}
                word => kept.push(word),
            }
        }
        kept
    }
}

/// The value of a token that is a number.
pub fn number(token: &str) -> Option<f64> {
    token.starts_with(|c: char| c.is_ascii_digit()).then(|| token.parse().ok())?
}

impl<'a> FromIterator<&'a str> for Tokens {
    fn from_iter<I: IntoIterator<Item = &'a str>>(parts: I) -> Self {
        let mut tokens = Self::default();
        for part in parts {
            tokens.push(part);
        }
        tokens
    }
}

impl fmt::Display for Tokens {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(&self.0)
    }
}
