//! A property's value: how it is laid out in a manifest, and how it goes to the server as data.

use anyhow::{Result, bail};
use moomux_wire::Value;

const WIDTH: usize = 80;

/// One spelling for each value, with a line for each item of a long list, so that git shows which
/// changed. A text that is no literal stays as it is.
pub fn tidy(text: &str) -> String {
    let Ok(value) = text.parse::<Value>() else { return text.into() };
    let line = value.to_string();
    let (open, items, close): (_, Vec<_>, _) = match &value {
        _ if line.len() <= WIDTH => return line,
        Value::List(items) => ('{', items.iter().map(Value::to_string).collect(), '}'),
        Value::Map(pairs) => {
            ('[', pairs.iter().map(|(key, value)| format!("{key} -> {value}")).collect(), ']')
        }
        _ => return line,
    };
    format!("{open}\n  {}\n{close}", items.join(",\n  "))
}

/// The parts from which `moo/write_property.moo` builds the value.
pub fn postfix(text: &str) -> Result<Vec<String>> {
    let mut parts = Vec::new();
    add_parts(&text.parse()?, &mut parts)?;
    Ok(parts)
}

fn add_parts(value: &Value, parts: &mut Vec<String>) -> Result<()> {
    let part = match value {
        Value::Int(number) => format!("i{number}"),
        Value::Float(_) => format!("f{value}"),
        Value::Str(text) => format!("s{text}"),
        Value::Obj(id) => format!("o{id}"),
        Value::Bool(truth) => format!("b{truth}"),
        Value::Other(name) if name.starts_with("E_") => format!("e{name}"),
        Value::Other(other) => bail!("`{other}` is a value that cannot be written from its text"),
        Value::List(items) => {
            items.iter().try_for_each(|item| add_parts(item, parts))?;
            format!("l{}", items.len())
        }
        Value::Map(pairs) => {
            for (key, value) in pairs {
                add_parts(key, parts)?;
                add_parts(value, parts)?;
                parts.push("l2".into());
            }
            format!("m{}", pairs.len())
        }
    };
    parts.push(part);
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_layout_is_stable_and_only_a_literal_is_sent() {
        let long = format!("{{ \"{0}\",\"{0}\" }}", "a".repeat(50));
        assert_eq!(tidy(&long).lines().count(), 4);
        assert_eq!(tidy(&tidy(&long)), tidy(&long));
        assert_eq!(postfix(r#"{1, ["a" -> #2]}"#).unwrap(), ["i1", "sa", "o#2", "l2", "m1", "l2"]);
        for code in ["recycle(#5)", "1; return 2", "{1, player}", "1 + 1"] {
            assert!(postfix(code).is_err(), "{code}");
        }
    }
}
