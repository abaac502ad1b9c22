//! Evaluates C expressions, in `#if` conditions, a device tree's *cells* (the numbers between `<` and `>`)
//! and a driver's fields.

use super::cursor::{TextCursor, is_word_char};
use crate::support::limits;

/// The value of an expression or of a property in source text.
#[derive(Debug, Clone, PartialEq)]
pub enum SourceValue {
    Number(f64),
    /// A quoted string.
    Text(String),
    /// A reference such as `&label`. For an expression that cannot be evaluated, the unknown names in it, with
    /// spaces between.
    Name(String),
}

/// A C operator with two operands: its symbol, its precedence (higher binds tighter) and its function.
type BinaryOperator = (&'static str, usize, fn(f64, f64) -> f64);

/// Longer symbols come first, so that `<<` is not read as `<`.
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
/// The precedence of `+` and `-`.
const SUM_PRECEDENCE: usize = 9;
/// Frequency units in hertz: suffixes of a number, and Zephyr's macros for them.
const UNITS: [(&str, f64); 5] =
    [("mhz", 1e6), ("khz", 1e3), ("hz", 1.0), ("dt_freq_m", 1e6), ("dt_freq_k", 1e3)];

/// A recursive-descent parser that evaluates a C expression as it reads it.
pub struct ExpressionParser<'a, 'b> {
    pub cursor: &'b mut TextCursor<'a>,
    /// Gives the value of a name, if it is known.
    pub lookup: &'b dyn Fn(&str) -> Option<f64>,
}

/// The value of `text`, if the whole of it is one expression.
pub fn evaluate(text: &str, lookup: &dyn Fn(&str) -> Option<f64>) -> Option<SourceValue> {
    let cursor = &mut TextCursor::new(text);
    let value = ExpressionParser { cursor, lookup }.conditional(0).ok();
    if cursor.rest.trim().is_empty() { value } else { None }
}

/// The number that `text` comes to, or else the whole text as a name.
pub fn number_or_name(text: &str, lookup: &dyn Fn(&str) -> Option<f64>) -> SourceValue {
    match evaluate(text, lookup) {
        Some(number @ SourceValue::Number(_)) => number,
        _ => SourceValue::Name(text.trim().to_owned()),
    }
}

impl ExpressionParser<'_, '_> {
    /// Reads one cell of a device tree's `<...>` list. Sums and products need no brackets, because macros often
    /// expand to them. Weaker operators do, as `>` ends the list.
    pub fn cell(&mut self) -> Result<SourceValue, String> {
        self.binary(SUM_PRECEDENCE - 1, 0)
    }

    /// Reads a whole expression, which may be `a ? b : c`.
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

    /// Reads operands joined by operators above `min_precedence`, by precedence climbing.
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

    /// Reads a number, a name, a reference, a call or a bracketed expression, after any unary operators and casts.
    fn operand(&mut self, depth: usize) -> Result<SourceValue, String> {
        /// A C operator with one operand: its symbol and its function.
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
            // A type in brackets is a cast, and the operand follows it.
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
            // Any other macro is defined in another file, so its arguments are skipped.
            self.cursor.take_arguments();
        }
        Ok(parse_number(word)
            .or_else(|| (self.lookup)(word))
            .map_or_else(|| SourceValue::Name(word.to_owned()), SourceValue::Number))
    }
}

/// Reads a device tree's reference: `&label` or `&{/path}`.
pub fn reference<'a>(cursor: &mut TextCursor<'a>) -> Result<&'a str, String> {
    let length = match cursor.rest.strip_prefix("&{") {
        Some(path) => path.find('}').ok_or("a path is never closed")? + 3,
        None => cursor.rest[1..].find(|c| !is_word_char(c)).map_or(cursor.rest.len(), |end| end + 1),
    };
    Ok(cursor.take(length))
}

/// Applies a function to a number, and leaves any other value as it is.
fn map_number(value: SourceValue, apply: impl Fn(f64) -> f64) -> SourceValue {
    if let SourceValue::Number(number) = value { SourceValue::Number(apply(number)) } else { value }
}

/// Parses a C number in any base, with a type suffix or a frequency unit. `true` and `false` are 1 and 0.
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
