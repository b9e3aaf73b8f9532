//! Short words that stand for commands.

use std::collections::BTreeMap;

use moomux_shared::Alias;

#[derive(Default)]
pub struct Aliases {
    /// By name in lower case.
    lines: BTreeMap<String, Vec<String>>,
}

impl Aliases {
    pub fn define(&mut self, name: &str, lines: Vec<String>) -> Result<(), &'static str> {
        if name.is_empty() || name.contains(char::is_whitespace) {
            return Err("an alias is named by one word");
        }
        if lines.is_empty() {
            return Err("an alias needs a line to send");
        }
        match self.lines.insert(name.to_lowercase(), lines) {
            Some(_) => Err("this alias is already defined, and names ignore letter case"),
            None => Ok(()),
        }
    }

    pub fn list(&self) -> Vec<Alias> {
        let alias = |(name, lines): (&String, &Vec<String>)| {
            let mut alias = Alias::default();
            (alias.name, alias.lines) = (name.clone(), lines.clone());
            alias
        };
        self.lines.iter().map(alias).collect()
    }

    /// The lines to send in place of `line`, if its first word is an alias.
    pub fn expand(&self, line: &str) -> Option<Vec<String>> {
        let (name, rest) = line.split_once(char::is_whitespace).unwrap_or((line, ""));
        let templates = self.lines.get(&name.to_lowercase())?;
        let rest = rest.trim_start().replace(['\r', '\n'], " ");
        let mut used = false;
        let mut lines: Vec<_> = templates.iter().map(|text| fill(text, &rest, &mut used)).collect();
        if let Some(last) = lines.last_mut().filter(|_| !used && !rest.is_empty()) {
            *last = format!("{last} {rest}");
        }
        Some(lines)
    }
}

/// Sets `used` if the template has a place for an argument.
fn fill(template: &str, arguments: &str, used: &mut bool) -> String {
    let mut line = String::new();
    let mut chars = template.chars().peekable();
    while let Some(c) = chars.next() {
        let argument = match chars.next_if(|next| c == '$' && matches!(next, '$' | '*' | '1'..='9'))
        {
            None | Some('$') => {
                line.push(c);
                continue;
            }
            Some('*') => Some(arguments),
            Some(digit) => arguments.split_whitespace().nth(digit as usize - '1' as usize),
        };
        line.push_str(argument.unwrap_or(""));
        *used = true;
    }
    line
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn arguments_fill_in_once_and_stay_on_their_line() {
        let mut aliases = Aliases::default();
        aliases.define("G", vec!["give $2 to $1".into(), ";$string_utils $$1 $*".into()]).unwrap();
        aliases.define("w", vec!["w".into()]).unwrap();
        for (typed, sent) in [
            ("g Bo  $1", &["give $1 to Bo", ";$string_utils $1 Bo  $1"][..]),
            ("g", &["give  to ", ";$string_utils $1 "]),
            ("W Bo\r\n@quit", &["w Bo  @quit"]),
        ] {
            assert_eq!(aliases.expand(typed).unwrap(), sent);
        }
        assert_eq!((aliases.expand(" w"), aliases.expand("west")), (None, None));
    }
}
