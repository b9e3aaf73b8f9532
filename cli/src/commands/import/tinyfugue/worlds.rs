//! TinyFugue's `/addworld` command, and the `addworld()` calls that `/saveworld` writes.

use moomux_shared::NewWorld;

use super::syntax::{QUOTES, statements, value};
use crate::commands::import::entry::{Entry, decoded, new_world};

#[derive(Default)]
struct Definition {
    name: String,
    kind: String,
    host: String,
    port: String,
    user: String,
    password: String,
    tls: bool,
}

pub fn parse(text: &str) -> Vec<Entry> {
    let (mut found, mut default) = (Vec::new(), Definition::default());
    for (line, statement) in statements(text) {
        match definition(&statement) {
            Some(Ok(world)) if world.name.eq_ignore_ascii_case("default") => default = world,
            // A world without a host is only a window.
            Some(Ok(world)) if world.host.is_empty() => {}
            Some(result) => found.push((line, result)),
            None => {}
        }
    }
    let finish = |world: Result<Definition, &str>| world?.into_world(&default);
    found.into_iter().map(|(line, world)| Entry { line, world: finish(world) }).collect()
}

impl Definition {
    fn into_world(self, default: &Self) -> Result<NewWorld, String> {
        let mut world = new_world(&self.name, &self.host, &self.port, self.tls)?;
        let either = |own: String, default: &str| if own.is_empty() { default.into() } else { own };
        let kind = either(self.kind, &default.kind).to_lowercase();
        let (user, password) =
            (either(self.user, &default.user), either(self.password, &default.password));
        decoded(&user).and(decoded(&password))?;
        // Other types of world log in by answering prompts, where `connect` would be wrong.
        let prompts =
            matches!(kind.split('.').next(), Some("lp" | "lpp" | "diku" | "aber" | "telnet"));
        if !prompts && !user.is_empty() {
            let quote = |value: &str| if value.contains(' ') { "\"" } else { "" };
            if user.contains(' ') || password.contains(' ') {
                let (u, p) = (quote(&user), quote(&password));
                world.login = Some(format!("connect {u}{{user}}{u} {p}{{password}}{p}"));
            }
            (world.user, world.password) = (Some(user), Some(password).filter(|p| !p.is_empty()));
        }
        Ok(world)
    }
}

pub fn is_definition(statement: &str) -> bool {
    definition(statement).is_some()
}

fn definition(statement: &str) -> Option<Result<Definition, &'static str>> {
    let (word, rest) = statement.split_once(char::is_whitespace)?;
    match word.to_lowercase().as_str() {
        "/addworld" => Some(command("", rest)),
        "/test" => {
            let (function, arguments) = rest.split_once('(')?;
            function.trim().eq_ignore_ascii_case("addworld").then(|| {
                call(arguments).ok_or("addworld() is read only with plain strings and numbers")
            })
        }
        other => {
            let kind = other.strip_prefix("/add")?;
            ["tiny", "lp", "lpp", "diku", "telnet"].contains(&kind).then(|| command(kind, rest))
        }
    }
}

/// `[-pxe] [-Ttype] [-ssource] name [character password] host port [file]`
fn command(kind: &str, arguments: &str) -> Result<Definition, &'static str> {
    let mut world = Definition { kind: kind.into(), ..Definition::default() };
    let mut rest = arguments.trim_start();
    while let Some(option) = rest.strip_prefix('-') {
        let valued = option.trim_start_matches(|c: char| !c.is_whitespace() && !"Ts".contains(c));
        world.tls |= option[..option.len() - valued.len()].contains('x');
        rest = valued;
        if let Some(text) = valued.strip_prefix(['T', 's']) {
            let (value, after) = value(text, char::is_whitespace).ok_or("a quote is not closed")?;
            if valued.starts_with('T') {
                world.kind = value;
            }
            rest = after;
        }
        rest = rest.trim_start();
    }
    let words: Vec<_> = rest.split_whitespace().collect();
    let fields = match words[..] {
        [name, user, password, ..] if name.eq_ignore_ascii_case("default") => {
            [name, user, password, "", ""]
        }
        [name, user, password, host, port, ..] => [name, user, password, host, port],
        [name, host, port, ..] => [name, "", "", host, port],
        [name] => [name, "", "", "", ""],
        _ => return Err("/addworld needs a name, a host and a port"),
    };
    [world.name, world.user, world.password, world.host, world.port] = fields.map(String::from);
    Ok(world)
}

/// `name, type, host, port, character, password, file, flags)`, of which the later may be missing.
fn call(mut rest: &str) -> Option<Definition> {
    let mut values = Vec::new();
    loop {
        rest = rest.trim_start();
        rest.starts_with(|c: char| QUOTES.contains(&c) || c.is_ascii_digit()).then_some(())?;
        let (value, after) = value(rest, |c| !c.is_ascii_digit())?;
        values.push(value);
        if after.trim_start().starts_with(')') {
            break;
        }
        rest = after.trim_start().strip_prefix(',')?;
    }
    values.resize(8, String::new());
    let [name, kind, host, port, user, password, _file, flags] = values.try_into().ok()?;
    Some(Definition { name, kind, host, port, user, password, tls: flags.contains('x') })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::commands::import::entry::summary;

    #[test]
    fn the_command_is_read_with_its_options() {
        let text = "/addworld -T\"tiny moo\" a Ada se\"c\\ret% a.example 7777\n\
                    /addworld -px -Ttiny.x b b.example 8889 b.tf\n\
                    /ADDWORLD c \\\n; a comment\n   c.example 5\n\
                    /addlp d Dee secret d.example telnet\n\
                    ;/addworld e e.example 1\n/addworld window\n/def x = /addworld f f.example 1\n";
        let expected = [
            "1 a a.example:7777 Ada se\"c\\ret%",
            "2 b tls://b.example:8889",
            "3 c c.example:5",
            "6 d d.example:23",
        ];
        assert_eq!(summary(parse(text)), expected);
    }

    #[test]
    fn what_saveworld_writes_is_read_with_its_default_world() {
        let text = r#"/test addworld("default", "", "", "", "Dee", "dpw")
/test addworld("a", "tiny", "a.example", "8889", "", "", "a.tf", "x")
/test addworld("b", "", "b.example", 23, "Ada L", "p\"q\\")"#;
        let entries = parse(text);
        let login = entries[1].world.as_ref().unwrap().login.clone();
        assert_eq!(login.unwrap(), r#"connect "{user}" {password}"#);
        assert_eq!(
            summary(entries),
            ["2 a tls://a.example:8889 Dee dpw", r#"3 b b.example:23 Ada L p"q\"#]
        );
    }

    #[test]
    fn a_bad_line_is_reported_without_its_password() {
        let text =
            "/addworld a Ada secret a.example\n/test addworld(\"b\", \"\", host, 1)\n/addworld c d";
        let problems = summary(parse(text));
        assert_eq!(problems.len(), 3);
        assert!(problems.iter().all(|text| text.contains(" ! ") && !text.contains("secret")));
    }
}
