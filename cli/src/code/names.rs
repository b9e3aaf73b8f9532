//! The names of files and folders. The server's names only flavour them.

use std::collections::HashSet;

use super::model::{ObjectId, Verb};

pub const EXTENSION: &str = ".moo";
const MAX_STEM: usize = 60;
/// Windows takes these for devices, whatever follows a dot.
const DEVICES: [&str; 4] = ["con", "prn", "aux", "nul"];

/// `text` as the start of a file's name on any system. It has no dot.
pub fn stem(text: &str) -> String {
    let mut stem = String::new();
    for byte in text.bytes() {
        let is_plain = byte.is_ascii_alphanumeric() || matches!(byte, b'_' | b'@');
        if stem.len() >= MAX_STEM {
            break;
        } else if is_plain || matches!(byte, b'-' | b'+') && !stem.is_empty() {
            stem.push(byte.into());
        } else {
            stem += &format!("%{byte:02X}");
        }
    }
    let lower = stem.to_lowercase();
    let is_port = matches!(lower.as_bytes(), [b'c', b'o', b'm', n] | [b'l', b'p', b't', n] if n.is_ascii_digit());
    if stem.is_empty() || is_port || DEVICES.contains(&lower.as_str()) {
        stem.push('_');
    }
    stem
}

pub fn object_folder(id: ObjectId, name: &str) -> String {
    let words = name.split(|c: char| !c.is_ascii_alphanumeric() && c != '_');
    let words = words.filter(|word| !word.is_empty()).flat_map(|word| ["-", word]);
    let flavour: String = words.flat_map(str::chars).take(40).collect();
    format!("{}{}", id.0, flavour.trim_end_matches('-').to_lowercase())
}

/// Whether a manifest may name this file, which must not lead out of its folder.
pub fn is_verb_file(name: &str) -> bool {
    name.ends_with(EXTENSION) && !name.starts_with('.') && !name.contains(['/', '\\', ':', '\0'])
}

/// A file for each of the server's verbs: that of the known verb that it is, or else a new one.
///
/// Positions shift and names repeat, so a verb is recognised by the likeness that is left.
pub fn verb_files(verbs: &[Verb], known: &[Vec<(&str, &Verb)>]) -> Vec<String> {
    let likenesses: [fn(&Verb, &Verb) -> bool; 5] = [
        |a, b| (&a.names, &a.args, &a.code) == (&b.names, &b.args, &b.code),
        |a, b| (&a.names, &a.args) == (&b.names, &b.args),
        |a, b| a.names == b.names,
        |a, b| a.full_names().next() == b.full_names().next(),
        |a, b| a.code == b.code && a.code.as_ref().is_some_and(|code| code.lines().count() > 2),
    ];
    let mut files: Vec<Option<String>> = vec![None; verbs.len()];
    let mut given = HashSet::new();
    for (is_like, known) in likenesses.iter().flat_map(|it| known.iter().map(move |k| (it, k))) {
        for (verb, file) in verbs.iter().zip(&mut files).filter(|(_, file)| file.is_none()) {
            let found =
                known.iter().find(|(name, old)| !given.contains(name) && is_like(verb, old));
            given.extend(found.map(|(name, _)| *name));
            *file = found.map(|(name, _)| name.to_string());
        }
    }
    // Some systems take two names that differ in case for one.
    let mut taken: HashSet<_> =
        known.iter().flatten().map(|(name, _)| name.to_lowercase()).collect();
    let mut new_file = |verb: &Verb| {
        let stem = stem(&verb.full_names().next().unwrap_or_default());
        let mut name = format!("{stem}{EXTENSION}");
        let mut number = 1;
        while !taken.insert(name.to_lowercase()) {
            number += 1;
            name = format!("{stem}.{number}{EXTENSION}");
        }
        name
    };
    files
        .into_iter()
        .zip(verbs)
        .map(|(file, verb)| file.unwrap_or_else(|| new_file(verb)))
        .collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn verb(names: &str, code: &str) -> Verb {
        Verb { names: names.into(), code: Some(code.into()), ..Verb::default() }
    }

    #[test]
    fn a_verbs_name_cannot_choose_the_path() {
        let names = ["l*ook x", "Look", "../../.profile", "nul", "COM1", "-rf", "?", "*", "@go"];
        let files = verb_files(&names.map(|names| verb(names, "")), &[]);
        let expected = "look.moo Look.2.moo %2E%2E%2F%2E%2E%2F%2Eprofile.moo nul_.moo COM1_.moo \
                        %2Drf.moo %3F.moo %2A.moo @go.moo";
        assert_eq!(files.join(" "), expected);
        assert!(files.iter().all(|file| is_verb_file(file)));
        assert_eq!(object_folder(ObjectId(7), "../A lamp (brass)"), "7-a-lamp-brass");
    }

    #[test]
    fn a_verb_keeps_its_file_when_its_namesake_goes_or_it_is_renamed() {
        let old = [verb("get", "1;\n"), verb("get", "2;\n"), verb("rub", "a;\nb;\nc;\n")];
        let known = vec![["get.moo", "get.2.moo", "rub.moo"].into_iter().zip(&old).collect()];
        let now = [verb("get", "2;\n"), verb("polish", "a;\nb;\nc;\n"), verb("new", "")];
        assert_eq!(verb_files(&now, &known), ["get.2.moo", "rub.moo", "new.moo"]);
    }
}
