//! Reads a value from its literal.

use std::str::FromStr;

use super::Value;

/// How deep lists and maps may nest.
pub const MAX_NESTING: usize = 64;

#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
pub enum LiteralError {
    #[error("not a MOO value: expected {what} at byte {at}")]
    Expected { what: &'static str, at: usize },
    #[error("a MOO value is nested more than {MAX_NESTING} levels deep")]
    TooDeep,
}

type Parsed<T> = Result<T, LiteralError>;

impl FromStr for Value {
    type Err = LiteralError;

    /// Stray closing braces may follow: the userlist specification's own example has one.
    fn from_str(text: &str) -> Parsed<Self> {
        let mut parser = Parser { text, rest: text };
        let value = parser.value(0)?;
        while parser.eat("}") {}
        if parser.rest.is_empty() { Ok(value) } else { Err(parser.expected("the end")) }
    }
}

struct Parser<'a> {
    text: &'a str,
    rest: &'a str,
}

impl<'a> Parser<'a> {
    fn expected(&self, what: &'static str) -> LiteralError {
        LiteralError::Expected { what, at: self.text.len() - self.rest.len() }
    }

    /// Passes spaces, and then `token` if it is next.
    fn eat(&mut self, token: &str) -> bool {
        self.rest = self.rest.trim_ascii_start();
        self.rest.strip_prefix(token).map(|rest| self.rest = rest).is_some()
    }

    fn require(&mut self, token: &'static str) -> Parsed<()> {
        if self.eat(token) { Ok(()) } else { Err(self.expected(token)) }
    }

    fn take_while(&mut self, belongs: impl Fn(char) -> bool) -> &'a str {
        let (taken, rest) =
            self.rest.split_at(self.rest.find(|c| !belongs(c)).unwrap_or(self.rest.len()));
        self.rest = rest;
        taken
    }

    fn word(&mut self) -> &'a str {
        self.take_while(|c| c.is_alphanumeric() || c == '_')
    }

    fn since(&self, start: &'a str) -> &'a str {
        &start[..start.len() - self.rest.len()]
    }

    fn value(&mut self, depth: usize) -> Parsed<Value> {
        self.rest = self.rest.trim_ascii_start();
        let start = self.rest;
        if self.eat("\"") {
            return self.string().map(Value::Str);
        } else if start.starts_with(|c: char| c.is_ascii_digit() || c == '-') {
            return self.number();
        } else if self.eat("#") {
            return self.object(start);
        } else if self.eat("[[class = ") {
            self.take_while(|c| c != ']');
            self.require("]]")?;
        } else if self.eat("[") {
            return self.items("]", depth, Self::pair).map(Value::Map);
        } else if self.starts_lambda() {
            self.skip_expression()?;
        } else if self.eat("{") {
            return self.items("}", depth, Self::value).map(Value::List);
        } else if self.eat("<") {
            self.items(">", depth, Self::flyweight_part)?;
        } else if !self.eat("*anonymous*") && !self.eat(">>Unknown value<<") {
            return self.named(start);
        }
        Ok(Value::Other(self.since(start).trim_ascii_end().to_owned()))
    }

    fn items<T>(
        &mut self,
        close: &'static str,
        depth: usize,
        item: fn(&mut Self, usize) -> Parsed<T>,
    ) -> Parsed<Vec<T>> {
        if depth == MAX_NESTING {
            return Err(LiteralError::TooDeep);
        }
        let mut items = Vec::new();
        while !self.eat(close) {
            if !items.is_empty() && !self.eat(",") {
                return Err(self.expected(close));
            }
            items.push(item(self, depth + 1)?);
        }
        Ok(items)
    }

    fn pair(&mut self, depth: usize) -> Parsed<(Value, Value)> {
        let key = self.value(depth)?;
        self.require("->")?;
        Ok((key, self.value(depth)?))
    }

    fn flyweight_part(&mut self, depth: usize) -> Parsed<Value> {
        if self.eat(".") {
            self.word();
            self.require("=")?;
        }
        self.value(depth)
    }

    /// What follows an opening quote. Only mooR prints escapes other than `\"` and `\\`.
    fn string(&mut self) -> Parsed<String> {
        let mut text = String::new();
        loop {
            text.push_str(self.take_while(|c| c != '"' && c != '\\'));
            let mut chars = self.rest.chars();
            let escaped = match chars.next() {
                Some('"') => {
                    self.rest = chars.as_str();
                    return Ok(text);
                }
                _ => chars.next().ok_or_else(|| self.expected("a closing quote"))?,
            };
            self.rest = chars.as_str();
            text.push(match escaped {
                'n' => '\n',
                'r' => '\r',
                't' => '\t',
                '0' => '\0',
                'x' => self.hex_character(2).unwrap_or('x'),
                'u' => self.hex_character(4).unwrap_or('u'),
                other => other,
            });
        }
    }

    fn hex_character(&mut self, digits: usize) -> Option<char> {
        let (hex, rest) = self.rest.split_at_checked(digits)?;
        let code = hex.chars().try_fold(0, |code, c| Some(code * 16 + c.to_digit(16)?))?;
        self.rest = rest;
        Some(char::from_u32(code).unwrap_or(char::REPLACEMENT_CHARACTER))
    }

    /// Passes letters, digits, dots and signs, but not the `-` of a map's arrow.
    fn numeral(&mut self) -> &'a str {
        let start = self.rest;
        let taken = self.take_while(|c| c.is_ascii_alphanumeric() || matches!(c, '.' | '+' | '-'));
        if taken.ends_with('-') && self.rest.starts_with('>') {
            self.rest = &start[taken.len() - 1..];
        }
        self.since(start)
    }

    fn number(&mut self) -> Parsed<Value> {
        let error = self.expected("a number");
        let numeral = self.numeral();
        let value = if numeral.contains(['.', 'e', 'E']) {
            numeral.parse().ok().filter(|float: &f64| float.is_finite()).map(Value::Float)
        } else {
            numeral.parse().ok().map(Value::Int)
        };
        value.ok_or(error)
    }

    fn object(&mut self, start: &'a str) -> Parsed<Value> {
        let error = self.expected("an object number");
        let all = |text: &str, radix| !text.is_empty() && text.chars().all(|c| c.is_digit(radix));
        let id = self.numeral();
        let valid = match id.split_once('-') {
            None => all(id, 10),
            Some(("", number)) => all(number, 10),
            Some((first, second)) => all(first, 16) && all(second, 16),
        };
        valid.then(|| Value::Obj(self.since(start).to_owned())).ok_or(error)
    }

    /// The values that start with a word.
    fn named(&mut self, start: &'a str) -> Parsed<Value> {
        let error = self.expected("a value");
        let is_symbol = self.eat("'");
        match self.word() {
            "" => return Err(error),
            _ if is_symbol => {}
            "true" => return Ok(Value::Bool(true)),
            "false" => return Ok(Value::Bool(false)),
            "None" => {}
            "b" if self.eat("\"") => _ = self.string()?,
            "fn" => self.skip_function()?,
            word if word.starts_with("E_") => {
                if self.eat("(") {
                    self.skip_expression()?;
                    self.require(")")?;
                }
            }
            _ => return Err(error),
        }
        Ok(Value::Other(self.since(start).trim_ascii_end().to_owned()))
    }

    /// Whether `{parameters} =>` is next.
    fn starts_lambda(&self) -> bool {
        let Some(inside) = self.rest.strip_prefix('{') else { return false };
        let after = inside.trim_start_matches(|c| !matches!(c, '{' | '}' | '"'));
        after.strip_prefix('}').is_some_and(|after| after.trim_ascii_start().starts_with("=>"))
    }

    /// Passes source text, up to the comma or bracket that ends it.
    fn skip_expression(&mut self) -> Parsed<()> {
        let mut depth = 0usize;
        loop {
            self.take_while(|c| !"\"(){}[],".contains(c));
            let next = self.rest.bytes().next();
            match next {
                None | Some(b',' | b')' | b'}' | b']') if depth == 0 => return Ok(()),
                None => return Err(self.expected("a closing bracket")),
                Some(b'(' | b'{' | b'[') => depth += 1,
                Some(b')' | b'}' | b']') => depth -= 1,
                Some(_) => {}
            }
            self.rest = &self.rest[1..];
            if next == Some(b'"') {
                self.string()?;
            }
        }
    }

    /// Passes what follows `fn`, through its `endfn`.
    fn skip_function(&mut self) -> Parsed<()> {
        let mut depth = 1usize;
        while depth > 0 {
            self.take_while(|c| !c.is_alphanumeric() && c != '_' && c != '"');
            match self.word() {
                "fn" => depth += 1,
                "endfn" => depth -= 1,
                "" if self.eat("\"") => _ = self.string()?,
                "" => return Err(self.expected("endfn")),
                _ => {}
            }
        }
        Ok(())
    }
}
