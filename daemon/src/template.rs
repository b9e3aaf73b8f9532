//! Settings such as `connect {user} {password}`.

/// Replaces each `{name}` once: a value that looks like a placeholder stays as it is.
pub fn fill(template: &str, values: &[(&str, &str)]) -> String {
    let mut pieces = template.split('{');
    let mut filled = pieces.next().unwrap_or("").to_owned();
    for piece in pieces {
        let known = piece.split_once('}').and_then(|(name, rest)| {
            values.iter().find(|(known, _)| *known == name).map(|&(_, value)| [value, rest])
        });
        filled.extend(known.unwrap_or(["{", piece]));
    }
    filled
}

#[cfg(test)]
mod tests {
    #[test]
    fn a_value_is_not_filled_again() {
        let values = [("who", "{text}"), ("text", "hi {who}")];
        assert_eq!(super::fill("{x} {who}: {text}", &values), "{x} {text}: hi {who}");
    }
}
