//! The copy of the config that stands in while the file is broken. It holds no secret: those
//! are taken from as much of the broken file as can still be read.

use std::path::PathBuf;
use std::{fs, io};

use moomux_shared::{Paths, text_file};
use toml::de::{DeTable, DeValue};
use toml::{Table, Value};

use super::{Config, file, parse};

/// A password may be written into any of these, in a world or in its proxy.
const SECRETS: [&str; 3] = ["password", "login", "after_login"];
/// In a secret's place. No setting of those takes it.
const LEFT_OUT: Value = Value::Boolean(false);

pub fn path(paths: &Paths) -> PathBuf {
    paths.state().join("last-good-config.toml")
}

/// The copy has no comments either, as an old password often lives on in one.
pub fn remember(paths: &Paths, text: &str) -> io::Result<()> {
    let mut config: Table = text.parse().map_err(|_| io::ErrorKind::InvalidData)?;
    for (_, world) in worlds(&mut config) {
        leave_out_secrets(world);
        world.get_mut("proxy").and_then(Value::as_table_mut).map(leave_out_secrets);
    }
    let copy = config.to_string();
    if fs::read(path(paths)).unwrap_or_default() == copy.as_bytes() {
        return Ok(());
    }
    paths.create()?;
    file::replace(&path(paths), copy.as_bytes())
}

fn worlds(config: &mut Table) -> impl Iterator<Item = (&String, &mut Table)> {
    let worlds = config.get_mut("worlds").and_then(Value::as_table_mut).into_iter().flatten();
    worlds.filter_map(|(name, world)| Some((name, world.as_table_mut()?)))
}

fn leave_out_secrets(table: &mut Table) {
    table.retain(|key, _| key == "password" || strsim::damerau_levenshtein(key, "password") > 2);
    for (key, value) in table.iter_mut().filter(|(key, _)| SECRETS.contains(&key.as_str())) {
        if key != "login" || !value.as_str().is_some_and(|login| login.contains("{password}")) {
            *value = LEFT_OUT;
        }
    }
}

pub fn recall(paths: &Paths) -> Option<Config> {
    let mut copy: Table = text_file::read(&path(paths)).ok()?.parse().ok()?;
    let text = text_file::read(paths.config()).unwrap_or_default();
    let (broken, errors) = DeTable::parse_recoverable(&text);
    let line_of = |at: usize| text.bytes().take(at).filter(|&byte| byte == b'\n').count();
    let bad_lines: Vec<_> =
        errors.iter().filter_map(|error| Some(line_of(error.span()?.start))).collect();
    let find = |keys: &[&str]| {
        let first = broken.get_ref().get(keys[0])?;
        let found = keys[1..].iter().try_fold(first, |table, key| table.get_ref().get(*key))?;
        let lines = line_of(found.span().start)..=line_of(found.span().end);
        // Half a password is worse than none.
        texts(found.get_ref()).filter(|_| !bad_lines.iter().any(|line| lines.contains(line)))
    };

    let mut warnings = Vec::new();
    for (name, world) in worlds(&mut copy) {
        // A password that was written for another address must not go to this one.
        let is_same = find(&["worlds", name, "address"]).as_ref() == world.get("address");
        if !put_back(world, |key| find(&["worlds", name, key]).filter(|_| is_same)) {
            world.retain(|key, _| key != "user" && !SECRETS.contains(&key));
            warnings.push(format!("{name} does not log in by itself until the config is mended"));
        }
        let proxy = world.get_mut("proxy").and_then(Value::as_table_mut);
        if proxy.is_some_and(|proxy| !put_back(proxy, |key| find(&["worlds", name, "proxy", key])))
        {
            world.remove("proxy");
            warnings.push(format!("the proxy of {name} stays closed until the config is mended"));
        }
    }
    // Its own warnings would point at lines of a text that is no longer in the file.
    let config = parse::config(paths.config(), &copy.to_string()).ok()?;
    Some(Config { warnings, ..config })
}

/// Whether every secret was found.
fn put_back(table: &mut Table, find: impl Fn(&str) -> Option<Value>) -> bool {
    let left_out = table
        .iter_mut()
        .filter(|(key, value)| SECRETS.contains(&key.as_str()) && **value == LEFT_OUT);
    left_out.into_iter().all(|(key, value)| find(key).map(|found| *value = found).is_some())
}

/// One line, or a list of them.
fn texts(value: &DeValue) -> Option<Value> {
    let line =
        |value: &DeValue| value.as_str().filter(|it| !it.contains(['\r', '\n'])).map(Value::from);
    match value.as_array() {
        Some(items) => {
            items.iter().map(|item| line(item.get_ref())).collect::<Option<_>>().map(Value::Array)
        }
        None => line(value),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const GOOD: &str = "[worlds.a]\naddress = 'a:1'\nuser = 'Ada'\npassword = 'zq1' # was zq2\n\
                        pasword = 'zq3'\nafter_login = ['@unlock zq4']\nkeep_days = 9\n\
                        [worlds.a.proxy]\nlisten = '127.0.0.1:1'\npassword = 'zq5'\n\
                        [worlds.b]\naddress = 'b:1'\nuser = 'Bo'\nlogin = 'connect Bo zq6'\n";

    fn recalled(broken: &str) -> Config {
        let home = tempfile::tempdir().unwrap();
        let paths = Paths::under(home.path());
        remember(&paths, GOOD).unwrap();
        assert!(!fs::read_to_string(path(&paths)).unwrap().contains("zq"));
        fs::write(paths.config(), broken).unwrap();
        recall(&paths).unwrap()
    }

    #[test]
    fn secrets_come_from_the_broken_file_and_the_rest_from_the_copy() {
        for broken in [GOOD.replace("= 9", "= nine"), format!("{GOOD}[ui")] {
            let config = recalled(&broken);
            let (a, b) = (&config.worlds["a"], &config.worlds["b"]);
            assert_eq!((a.password.as_deref(), a.keep_days), (Some("zq1"), Some(9)));
            assert_eq!((&*a.after_login[0], &*b.login), ("@unlock zq4", "connect Bo zq6"));
            assert_eq!(a.proxy.as_ref().unwrap().password.as_deref(), Some("zq5"));
            assert_eq!(config.warnings, [""; 0]);
        }
    }

    #[test]
    fn a_secret_that_is_unreadable_or_for_another_address_is_not_used() {
        for broken in [GOOD.replace("'zq1'", "'zq"), GOOD.replace("a:1", "c:1"), String::new()] {
            let config = recalled(&broken);
            let a = &config.worlds["a"];
            assert_eq!((&a.user, &a.password, a.after_login.len()), (&None, &None, 0), "{broken}");
            assert!(config.warnings[0].contains("a does not log in"));
        }
    }
}
