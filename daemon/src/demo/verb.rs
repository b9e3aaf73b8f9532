//! Just enough of the MOO language to find a slip in a verb and to see what it tells.

use std::iter::Peekable;
use std::sync::LazyLock;
use std::vec;

use regex::Regex;

/// A string, a word or number, or any other single character.
static TOKEN: LazyLock<Regex> =
    LazyLock::new(|| Regex::new(r#""(?:[^"\\]|\\.)*"|\w+|\S"#).expect("the pattern is valid"));

const BLOCKS: [&str; 5] = ["if", "for", "while", "fork", "try"];

/// What the verb's `player:tell(...)` statements say, in order and whatever
/// block they are in; or the line of the first syntax error, counted from 1.
pub fn compile(code: &[String], player: &str) -> Result<Vec<String>, usize> {
    let tokens = (1..)
        .zip(code)
        .flat_map(|(line, text)| TOKEN.find_iter(text).map(move |token| (line, token.as_str())));
    let mut parser = Parser { tokens: tokens.collect::<Vec<_>>().into_iter().peekable(), line: 1 };
    let statements = parser.program().ok_or(parser.line)?;
    Ok(statements.iter().filter_map(|statement| told(statement, player)).collect())
}

struct Parser<'a> {
    tokens: Peekable<vec::IntoIter<(usize, &'a str)>>,
    /// Of the token last taken.
    line: usize,
}

impl<'a> Parser<'a> {
    fn take(&mut self) -> Option<&'a str> {
        let (line, token) = self.tokens.next()?;
        self.line = line;
        Some(token)
    }

    /// The plain statements, once the blocks around them are seen to balance.
    fn program(&mut self) -> Option<Vec<Vec<&'a str>>> {
        let (mut statements, mut open) = (Vec::new(), Vec::new());
        while let Some(&(_, word)) = self.tokens.peek() {
            if !is_keyword(word) {
                if ["return", "break", "continue"].contains(&word) {
                    self.take();
                }
                statements.push(self.expression(";")?);
                continue;
            }
            self.take();
            match word {
                "elseif" | "else" if open.last() == Some(&"if") => {}
                "except" | "finally" if open.last() == Some(&"try") => {}
                _ if BLOCKS.contains(&word) => open.push(word),
                _ if word.strip_prefix("end")? == open.pop()? => continue,
                _ => return None,
            }
            if !["else", "try", "finally"].contains(&word) {
                self.head()?;
            }
        }
        open.is_empty().then_some(statements)
    }

    /// What follows a block's keyword, such as `(ready)` or `n in [1..3]`.
    fn head(&mut self) -> Option<Vec<&'a str>> {
        loop {
            match self.take()? {
                "(" => return self.expression(")"),
                "[" => return self.expression("]"),
                word if word == "," || is_word(word) && !is_keyword(word) => {}
                _ => return None,
            }
        }
    }

    /// The tokens before `end`. Two values in a row are what a missing semicolon looks like.
    fn expression(&mut self, end: &str) -> Option<Vec<&'a str>> {
        let (mut tokens, mut closers, mut after_value) = (Vec::new(), vec![end], false);
        loop {
            let token = self.take()?;
            let is_value = token.starts_with('"') || is_word(token) && token != "in";
            let closes = closers.pop_if(|closer| *closer == token).is_some();
            match token {
                _ if closers.is_empty() => return Some(tokens),
                _ if closes => {}
                ";" | ")" | "]" | "}" | "\"" => return None,
                _ if is_keyword(token) || is_value && after_value => return None,
                "(" => closers.push(")"),
                "[" => closers.push("]"),
                "{" => closers.push("}"),
                _ => {}
            }
            tokens.push(token);
            after_value = is_value || closes;
        }
    }
}

fn is_word(token: &str) -> bool {
    token.starts_with(|c: char| c.is_alphanumeric() || c == '_')
}

fn is_keyword(word: &str) -> bool {
    BLOCKS.contains(&word.strip_prefix("end").unwrap_or(word))
        || ["elseif", "else", "except", "finally"].contains(&word)
}

/// Strings and `player.name` are worked out; any other argument is shown as written.
fn told(statement: &[&str], player: &str) -> Option<String> {
    let ["player", ":", "tell", "(", arguments @ .., ")"] = statement else { return None };
    let parts = arguments.split(|token| [",", "+"].contains(token)).map(|part| match part {
        ["player", ".", "name"] => player.into(),
        [string] if string.starts_with('"') => unquote(string),
        _ => part.concat(),
    });
    Some(parts.collect())
}

fn unquote(string: &str) -> String {
    let mut chars = string[1..string.len() - 1].chars();
    std::iter::from_fn(|| chars.next().and_then(|c| if c == '\\' { chars.next() } else { Some(c) }))
        .collect()
}

#[cfg(test)]
mod tests {
    fn compile(code: &str) -> Result<Vec<String>, usize> {
        super::compile(&code.lines().map(String::from).collect::<Vec<_>>(), "Wren")
    }

    #[test]
    fn sound_code_tells_its_strings() {
        let code = r#""A comment; with (a semicolon.";
            for n in [1..3]
              if (n in {1, 2} && !this.lit) player:tell("Hi, ", player.name, " \"\\"); else
                return n;
              endif
            endfor
            try x = 1; except e (ANY) endtry
            player:tell("a" +
              "b");"#;
        assert_eq!(compile(code), Ok(vec![r#"Hi, Wren "\"#.into(), "ab".into()]));
        assert_eq!(compile(""), Ok(Vec::new()));
    }

    #[test]
    fn a_slip_is_reported_where_it_becomes_certain() {
        for (code, line) in [
            ("x = 1;\nplayer:tell(\"a\")\nplayer:tell(\"b\");", 3),
            ("x = 1;\nplayer:tell(\"a\")", 2),
            ("player:tell(\"a);\nx = 1;", 1),
            ("x = (1;\ny = 2;", 1),
            ("x = {1);", 1),
            ("if (x)\ny = 1;", 2),
            ("if (x)\ny = 1\nendif", 3),
            ("while (x)\nendif", 2),
            ("x = 1;\nelse", 2),
            ("x = 1;\nendif", 2),
            ("x = 1;\nreturn", 2),
        ] {
            assert_eq!(compile(code), Err(line), "{code}");
        }
    }
}
