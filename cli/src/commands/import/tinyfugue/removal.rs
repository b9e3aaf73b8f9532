//! The commands that remove or change rules by a pattern or a number. They are not followed
//! exactly, so every earlier rule that one may reach is left out.

use super::identity;
use crate::commands::import::rules::{Client, Script};

pub fn doubt(command: &str, rest: &str, script: &mut Script) {
    let has_options = rest.starts_with('-');
    let start = match command {
        "/untrig" | "/undeft" | "/nogag" | "/nohilite" => identity(
            "trigger",
            if has_options { "" } else { rest.trim_matches(super::syntax::QUOTES) },
        ),
        "/purge" if !has_options && !rest.is_empty() => identity("macro", fixed_start(rest)),
        "/purgealias" => identity("alias", fixed_start(rest)),
        "/unbind" => identity("key", ""),
        "/edit" => match super::Macro::parse(rest) {
            Ok(edit) if !edit.name.starts_with(['#', '$']) => identity("macro", &edit.name),
            _ => String::new(),
        },
        "/purge" | "/undefn" => String::new(),
        _ => return,
    };
    script.doubt(Client::TinyFugue, |label| label.starts_with(&start));
}

fn fixed_start(glob: &str) -> &str {
    glob.split(['*', '?', '[', '{', '\\']).next().unwrap_or("")
}
