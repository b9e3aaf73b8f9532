//! Reads the kit's objects from the files in `moo/`. Their format is in `moo/README.md`.

use anyhow::{Context, Result, bail};

macro_rules! files {
    ($($name:literal),*) => { &[$(($name, include_str!(concat!("moo/", $name)))),*] };
}

/// Each file's name and text. An object comes after its parent and after the one that holds it.
pub const FILES: &[(&str, &str)] = files![
    "api.moo",
    "package.moo",
    "screens.moo",
    "userlist.moo",
    "pages.moo",
    "dialogs.moo",
    "presuffix.moo",
    "chat.moo"
];

const PACKAGE_PARENT: &str = "$moomux.package";

#[derive(Debug, Default)]
pub struct Object<'a> {
    /// How MOO code names it, such as `$moomux.chat`.
    pub path: &'a str,
    pub parent: &'a str,
    pub name: &'a str,
    pub properties: Vec<Property<'a>>,
    pub settings: Vec<Setting<'a>>,
    pub verbs: Vec<Verb<'a>>,
}

/// A property that the object defines. Values are MOO expressions.
#[derive(Debug)]
pub struct Property<'a> {
    pub name: &'a str,
    pub readable: bool,
    pub value: &'a str,
}

/// A value for an inherited property.
#[derive(Debug)]
pub struct Setting<'a> {
    pub name: &'a str,
    /// Every core has the property.
    pub required: bool,
    pub value: &'a str,
}

#[derive(Debug)]
pub struct Verb<'a> {
    pub name: &'a str,
    pub specifiers: Vec<&'a str>,
    pub code: Vec<&'a str>,
}

impl<'a> Object<'a> {
    /// Whether it is an MCP package, registered under its name.
    pub fn is_package(&self) -> bool {
        self.parent == PACKAGE_PARENT
    }

    /// The object and the property that point to this one.
    pub fn holder(&self) -> (&'a str, &'a str) {
        self.path.rsplit_once('.').unwrap_or(("#0", self.path.trim_start_matches('$')))
    }
}

pub fn objects() -> Result<Vec<Object<'static>>> {
    FILES.iter().map(|(name, text)| parse(text).with_context(|| format!("in moo/{name}"))).collect()
}

/// The lines that are neither blank nor comments, without their indentation.
pub fn significant_lines(text: &str) -> impl Iterator<Item = &str> {
    text.lines().map(str::trim).filter(|line| !line.is_empty() && !line.starts_with("//"))
}

fn parse(text: &str) -> Result<Object<'_>> {
    let mut object = Object::default();
    let mut lines = significant_lines(text);
    while let Some(line) = lines.next() {
        let split =
            |text| str::split_once(text, ' ').with_context(|| format!("`{line}` is cut short"));
        let (directive, rest) = split(line)?;
        let (name, rest) = split(rest)?;
        match directive {
            "@object" => (object.path, (object.parent, object.name)) = (name, split(rest)?),
            "@package" => (object.path, object.parent, object.name) = (name, PACKAGE_PARENT, rest),
            "@property" => {
                let (access, value) = split(rest)?;
                object.properties.push(Property { name, readable: access == "r", value });
            }
            "@set" | "@set-if-defined" => {
                object.settings.push(Setting { name, required: directive == "@set", value: rest });
            }
            "@verb" => {
                let mut code = Vec::new();
                loop {
                    match lines.next().with_context(|| format!("the verb {name} has no end"))? {
                        "." => break,
                        line => code.push(line),
                    }
                }
                object.verbs.push(Verb { name, specifiers: rest.split(' ').collect(), code });
            }
            _ => bail!("`{line}` is not a directive"),
        }
    }
    Ok(object)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_file_of_the_folder_is_installed() {
        let folder = concat!(env!("CARGO_MANIFEST_DIR"), "/src/server_kit/moo");
        let names = std::fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().file_name());
        let mut found: Vec<_> = names.map(|name| name.into_string().unwrap()).collect();
        found.retain(|name| name.ends_with(".moo"));
        found.sort();
        let mut listed: Vec<_> = FILES.iter().map(|file| file.0).collect();
        listed.sort();
        assert_eq!(found, listed);
    }

    /// The framework lets any programmer call a handler with a session of their own making.
    #[test]
    fn every_handler_checks_its_sender() {
        let objects = objects().unwrap();
        let verbs = objects.iter().flat_map(|object| &object.verbs);
        let handlers: Vec<_> = verbs.filter(|verb| verb.name.starts_with("handle_")).collect();
        assert!(!handlers.is_empty());
        for verb in handlers {
            assert!(verb.code[1].contains("this:sender(session, caller)"), "{}", verb.name);
        }
    }

    #[test]
    fn a_broken_file_is_refused() {
        let error = |text| parse(text).unwrap_err().to_string();
        assert_eq!(error("@verb go this none this\nreturn;"), "the verb go has no end");
        assert_eq!(error("@property lone r"), "`@property lone r` is cut short");
        assert_eq!(error("@dig a b"), "`@dig a b` is not a directive");
    }
}
