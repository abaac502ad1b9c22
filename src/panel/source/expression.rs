//! C's expressions, for `#if`, for a device tree's cells and for a driver's fields.

use super::cursor::{Cursor, is_word};
use crate::support::limits;

#[derive(Debug, Clone, PartialEq)]
pub enum Value {
    Number(f64),
    Text(String),
    /// A reference, or what cannot be worked out: the names in it that are not known, with spaces between.
    Name(String),
}

/// Its sign, how tightly it binds, and what it does.
type Operator = (&'static str, usize, fn(f64, f64) -> f64);

/// Longer signs come first.
const OPERATORS: [Operator; 18] = [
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
    ("+", SUM, |a, b| a + b),
    ("-", SUM, |a, b| a - b),
    ("*", 10, |a, b| a * b),
    ("/", 10, |a, b| if a.fract() == 0.0 && b.fract() == 0.0 { (a / b).trunc() } else { a / b }),
    ("%", 10, |a, b| a % b),
];
const SUM: usize = 9;
/// Units after a number, and the usual headers' macros for them.
const UNITS: [(&str, f64); 5] =
    [("mhz", 1e6), ("khz", 1e3), ("hz", 1.0), ("dt_freq_m", 1e6), ("dt_freq_k", 1e3)];

pub struct Evaluator<'a, 'b> {
    pub cursor: &'b mut Cursor<'a>,
    /// The value of a name, where it is known.
    pub known: &'b dyn Fn(&str) -> Option<f64>,
}

/// The value of all of `text`, if it is one expression.
pub fn evaluate(text: &str, known: &dyn Fn(&str) -> Option<f64>) -> Option<Value> {
    let cursor = &mut Cursor::new(text);
    let value = Evaluator { cursor, known }.conditional(0).ok();
    value.filter(|_| cursor.rest.trim().is_empty())
}

impl Evaluator<'_, '_> {
    /// One of a device tree's cells. Sums need no brackets there, so that a macro's body needs none.
    pub fn cell(&mut self) -> Result<Value, String> {
        self.binary(SUM - 1, 0)
    }

    fn conditional(&mut self, depth: usize) -> Result<Value, String> {
        let condition = self.binary(0, depth)?;
        if !self.cursor.eat("?") {
            return Ok(condition);
        }
        let then = self.conditional(depth + 1)?;
        self.cursor.expect(":")?;
        let otherwise = self.conditional(depth + 1)?;
        Ok(match condition {
            Value::Number(0.0) => otherwise,
            Value::Number(_) => then,
            unknown => unknown,
        })
    }

    /// By precedence climbing.
    fn binary(&mut self, weakest: usize, depth: usize) -> Result<Value, String> {
        let mut left = self.operand(depth)?;
        loop {
            self.cursor.skip_space();
            let next = OPERATORS.iter().find(|(sign, ..)| self.cursor.rest.starts_with(sign));
            let Some((sign, strength, apply)) = next.filter(|(_, strength, _)| *strength > weakest) else {
                return Ok(left);
            };
            self.cursor.take(sign.len());
            left = match (left, self.binary(*strength, depth + 1)?) {
                (Value::Number(a), Value::Number(b)) => Value::Number(apply(a, b)),
                (Value::Name(names), Value::Name(more)) => Value::Name(names + " " + &more),
                (Value::Number(_), other) | (other, _) => other,
            };
        }
    }

    fn operand(&mut self, depth: usize) -> Result<Value, String> {
        type Sign = (&'static str, fn(f64) -> f64);
        const SIGNS: [Sign; 4] =
            [("-", |a| -a), ("+", |a| a), ("~", |a| -a - 1.0), ("!", |a| f64::from(a == 0.0))];
        if depth > limits::NESTING {
            return Err("an expression is too deep".to_owned());
        }
        if let Some((_, apply)) = SIGNS.iter().find(|(sign, _)| self.cursor.eat(sign)) {
            return self.operand(depth + 1).map(|value| map(value, apply));
        }
        if self.cursor.eat("(") {
            let value = self.conditional(depth + 1)?;
            self.cursor.expect(")")?;
            let is_type = |name: &str| {
                name.ends_with("_t") || ["int", "unsigned", "long", "float", "u32"].contains(&name)
            };
            return if matches!(&value, Value::Name(name) if is_type(name)) {
                self.operand(depth + 1)
            } else {
                Ok(value)
            };
        }
        if self.cursor.rest.starts_with('&') {
            return reference(self.cursor).map(|name| Value::Name(name.to_owned()));
        }
        if let [b'\'', byte, b'\'', ..] = *self.cursor.rest.as_bytes() {
            self.cursor.take(3);
            return Ok(Value::Number(byte.into()));
        }
        let word = self.cursor.take_while(|c| is_word(c) || c == '.');
        if word.is_empty() {
            return Err(self.cursor.unexpected("a number"));
        }
        if self.cursor.rest.starts_with('(') && !word.starts_with(char::is_numeric) {
            if let Some((_, unit)) = UNITS.iter().find(|(name, _)| word.eq_ignore_ascii_case(name)) {
                return self.operand(depth + 1).map(|value| map(value, |count| count * unit));
            }
            // Another macro's arguments are not ours to understand.
            self.cursor.take_arguments();
        }
        Ok(number(word)
            .or_else(|| (self.known)(word))
            .map_or_else(|| Value::Name(word.to_owned()), Value::Number))
    }
}

/// `&label` or `&{/path}`.
pub fn reference<'a>(cursor: &mut Cursor<'a>) -> Result<&'a str, String> {
    let length = match cursor.rest.strip_prefix("&{") {
        Some(path) => path.find('}').ok_or("a path is never closed")? + 3,
        None => cursor.rest[1..].find(|c| !is_word(c)).map_or(cursor.rest.len(), |end| end + 1),
    };
    Ok(cursor.take(length))
}

fn map(value: Value, apply: impl Fn(f64) -> f64) -> Value {
    if let Value::Number(number) = value { Value::Number(apply(number)) } else { value }
}

fn number(word: &str) -> Option<f64> {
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
