//! C's expressions, for `#if`, for a device tree's cells and for a driver's fields.

use super::cursor::{TextCursor, is_word_char};
use crate::support::limits;

#[derive(Debug, Clone, PartialEq)]
pub enum SourceValue {
    Number(f64),
    Text(String),
    /// A reference, or what cannot be worked out: the names in it that are not known, with spaces between.
    Name(String),
}

/// Its sign, how tightly it binds, and what it does.
type BinaryOperator = (&'static str, usize, fn(f64, f64) -> f64);

/// Longer signs come first.
const OPERATORS: [BinaryOperator; 18] = [
    ("||", 1, |a, b| f64::from(a != 0.0 || b != 0.0)),
    ("&&", 2, |a, b| f64::from(a != 0.0 && b != 0.0)),
    ("==", 6, |a, b| f64::from(a == b)),
    ("!=", 6, |a, b| f64::from(a != b)),
    ("<=", 7, |a, b| f64::from(a <= b)),
    (">=", 7, |a, b| f64::from(a >= b)),
    ("<<", 8, |a, b| a * b.exp2()),
    (">>", 8, |a, b| (a / b.exp2()).floor()),
    ("|", 3, |a, b| (a as i64 | b as i64) as f64),
    ("^", 4, |a, b| (a as i64 ^ b as i64) as f64),
    ("&", 5, |a, b| (a as i64 & b as i64) as f64),
    ("<", 7, |a, b| f64::from(a < b)),
    (">", 7, |a, b| f64::from(a > b)),
    ("+", SUM_PRECEDENCE, |a, b| a + b),
    ("-", SUM_PRECEDENCE, |a, b| a - b),
    ("*", 10, |a, b| a * b),
    ("/", 10, |a, b| if a.fract() == 0.0 && b.fract() == 0.0 { (a / b).trunc() } else { a / b }),
    ("%", 10, |a, b| a % b),
];
const SUM_PRECEDENCE: usize = 9;
/// Units after a number, and the usual headers' macros for them.
const UNITS: [(&str, f64); 5] =
    [("mhz", 1e6), ("khz", 1e3), ("hz", 1.0), ("dt_freq_m", 1e6), ("dt_freq_k", 1e3)];

pub struct ExpressionParser<'a, 'b> {
    pub cursor: &'b mut TextCursor<'a>,
    /// The value of a name, where it is known.
    pub lookup: &'b dyn Fn(&str) -> Option<f64>,
}

/// The value of all of `text`, if it is one expression.
pub fn evaluate(text: &str, lookup: &dyn Fn(&str) -> Option<f64>) -> Option<SourceValue> {
    let cursor = &mut TextCursor::new(text);
    let value = ExpressionParser { cursor, lookup }.conditional(0).ok();
    value.filter(|_| cursor.rest.trim().is_empty())
}

impl ExpressionParser<'_, '_> {
    /// One of a device tree's cells. Sums need no brackets there, so that a macro's body needs none.
    pub fn cell(&mut self) -> Result<SourceValue, String> {
        self.binary(SUM_PRECEDENCE - 1, 0)
    }

    fn conditional(&mut self, depth: usize) -> Result<SourceValue, String> {
        let condition = self.binary(0, depth)?;
        if !self.cursor.eat("?") {
            return Ok(condition);
        }
        let then = self.conditional(depth + 1)?;
        self.cursor.expect(":")?;
        let otherwise = self.conditional(depth + 1)?;
        Ok(match condition {
            SourceValue::Number(0.0) => otherwise,
            SourceValue::Number(_) => then,
            unknown => unknown,
        })
    }

    /// By precedence climbing.
    fn binary(&mut self, min_precedence: usize, depth: usize) -> Result<SourceValue, String> {
        let mut left = self.operand(depth)?;
        loop {
            self.cursor.skip_space();
            let next = OPERATORS.iter().find(|(symbol, ..)| self.cursor.rest.starts_with(symbol));
            let Some((symbol, precedence, apply)) =
                next.filter(|(_, precedence, _)| *precedence > min_precedence)
            else {
                return Ok(left);
            };
            self.cursor.take(symbol.len());
            left = match (left, self.binary(*precedence, depth + 1)?) {
                (SourceValue::Number(a), SourceValue::Number(b)) => SourceValue::Number(apply(a, b)),
                (SourceValue::Name(names), SourceValue::Name(more)) => SourceValue::Name(names + " " + &more),
                (SourceValue::Number(_), other) | (other, _) => other,
            };
        }
    }

    fn operand(&mut self, depth: usize) -> Result<SourceValue, String> {
        type UnaryOperator = (&'static str, fn(f64) -> f64);
        const UNARY_OPERATORS: [UnaryOperator; 4] =
            [("-", |a| -a), ("+", |a| a), ("~", |a| -a - 1.0), ("!", |a| f64::from(a == 0.0))];
        if depth > limits::MAX_NESTING {
            return Err("an expression is too deep".to_owned());
        }
        if let Some((_, apply)) = UNARY_OPERATORS.iter().find(|(symbol, _)| self.cursor.eat(symbol)) {
            return self.operand(depth + 1).map(|value| map_number(value, apply));
        }
        if self.cursor.eat("(") {
            let value = self.conditional(depth + 1)?;
            self.cursor.expect(")")?;
            let is_type = |name: &str| {
                name.ends_with("_t") || ["int", "unsigned", "long", "float", "u32"].contains(&name)
            };
            return if matches!(&value, SourceValue::Name(name) if is_type(name)) {
                self.operand(depth + 1)
            } else {
                Ok(value)
            };
        }
        if self.cursor.rest.starts_with('&') {
            return reference(self.cursor).map(|name| SourceValue::Name(name.to_owned()));
        }
        if let [b'\'', byte, b'\'', ..] = *self.cursor.rest.as_bytes() {
            self.cursor.take(3);
            return Ok(SourceValue::Number(byte.into()));
        }
        let word = self.cursor.take_while(|c| is_word_char(c) || c == '.');
        if word.is_empty() {
            return Err(self.cursor.unexpected("a number"));
        }
        if self.cursor.rest.starts_with('(') && !word.starts_with(char::is_numeric) {
            if let Some((_, unit)) = UNITS.iter().find(|(name, _)| word.eq_ignore_ascii_case(name)) {
                return self.operand(depth + 1).map(|value| map_number(value, |count| count * unit));
            }
            // Another macro's arguments are not ours to understand.
            self.cursor.take_arguments();
        }
        Ok(parse_number(word)
            .or_else(|| (self.lookup)(word))
            .map_or_else(|| SourceValue::Name(word.to_owned()), SourceValue::Number))
    }
}

/// `&label` or `&{/path}`.
pub fn reference<'a>(cursor: &mut TextCursor<'a>) -> Result<&'a str, String> {
    let length = match cursor.rest.strip_prefix("&{") {
        Some(path) => path.find('}').ok_or("a path is never closed")? + 3,
        None => cursor.rest[1..].find(|c| !is_word_char(c)).map_or(cursor.rest.len(), |end| end + 1),
    };
    Ok(cursor.take(length))
}

fn map_number(value: SourceValue, apply: impl Fn(f64) -> f64) -> SourceValue {
    if let SourceValue::Number(number) = value { SourceValue::Number(apply(number)) } else { value }
}

fn parse_number(word: &str) -> Option<f64> {
    let word = word.to_ascii_lowercase();
    if !word.starts_with(|c: char| c.is_ascii_digit()) {
        return ["false", "true"].iter().position(|name| *name == word).map(|truth| truth as f64);
    }
    let with_unit = UNITS.iter().find_map(|(name, unit)| Some((word.strip_suffix(name)?, *unit)));
    let (digits, unit) = with_unit.unwrap_or((word.trim_end_matches(['u', 'l']), 1.0));
    let whole = |digits: &str, radix| u64::from_str_radix(digits, radix).ok().map(|whole| whole as f64);
    let count = match digits.as_bytes() {
        [b'0', b'x', ..] => whole(&digits[2..], 16),
        [b'0', b'b', ..] => whole(&digits[2..], 2),
        [b'0', b'0'..=b'9', ..] => whole(digits, 8),
        _ => digits.trim_end_matches('f').parse().ok(),
    };
    count.map(|count| count * unit)
}
