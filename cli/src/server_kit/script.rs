//! Turns the kit's objects into the commands that a wizard's connection is given.
//!
//! A command is one eval: some variables, then a fragment from `moo/steps/`. It is safe
//! to repeat, and ends by printing a line that [`Verdict::find`] reads.

use super::source::{Object, Verb, significant_lines};

macro_rules! fragment {
    ($($name:literal),*) => { concat!($(include_str!(concat!("moo/steps/", $name, ".moo"))),*) };
}

const SUCCESS: &str = "moomux-kit ok:";
const FAILURE: &str = "moomux-kit failed:";

pub struct Step {
    /// What it does, worded to follow "could not".
    pub purpose: String,
    pub command: String,
    /// It is repeated until the server is no longer busy.
    pub waits: bool,
}

/// Steps that the wizard is told of as one change.
pub struct Stage {
    pub change: String,
    pub steps: Vec<Step>,
}

#[derive(Debug, PartialEq, Eq)]
pub enum Verdict {
    Done(String),
    Failed(String),
}

impl Verdict {
    /// The verdict in a step's output, if it has one.
    pub fn find(output: &[String]) -> Option<Self> {
        output.iter().find_map(|line| {
            let after = |marker| line.strip_prefix(marker).map(|rest| rest.trim().to_owned());
            after(SUCCESS).map(Self::Done).or_else(|| after(FAILURE).map(Self::Failed))
        })
    }
}

/// Checks the player and the core, and that nothing else provides one of these packages.
pub fn survey(objects: &[Object]) -> Step {
    let names = packages(objects).map(|package| quote(package.name));
    Step::new("check the core", &[("names", list(names))], fragment!("survey"))
}

pub fn install(objects: &[Object], version: &str) -> Vec<Stage> {
    let mut stages: Vec<_> = objects.iter().map(build).collect();
    stages.push(Stage {
        change: "list Chat among the features that players can add".into(),
        steps: vec![Step::new("list the chat feature", &[], fragment!("list_feature"))],
    });
    stages.push(Stage {
        change: "wrap $player:receive_page, keeping the core's verb under another name".into(),
        steps: vec![Step::new("wrap $player:receive_page", &[], fragment!("hook"))],
    });
    let entries = packages(objects).map(|package| list([quote(package.name), package.path.into()]));
    let verbs = objects.iter().flat_map(|object| {
        object.verbs.iter().map(|verb| list([object.path.into(), quote(verb.name)]))
    });
    stages.push(Stage {
        change: "register the packages and, if they are new, greet connected MCP clients again"
            .into(),
        steps: vec![
            Step::new(
                "register the packages",
                &[("packages", list(entries))],
                fragment!("register", "announce"),
            ),
            settle(),
            Step::new(
                "record the release",
                &[("current", list(verbs)), ("version", quote(version))],
                fragment!("finish"),
            ),
        ],
    });
    stages
}

pub fn uninstall(objects: &[Object]) -> Vec<Stage> {
    let recycle = |object: &Object| {
        Step::new(format!("recycle {}", object.path), &place(object), fragment!("recycle"))
    };
    let paths: Vec<_> = objects.iter().map(|object| object.path).collect();
    vec![
        Stage {
            change: "put the core's $player:receive_page back".into(),
            steps: vec![Step::new("restore $player:receive_page", &[], fragment!("unhook"))],
        },
        Stage {
            change: "unregister the packages, take the chat feature from its players, \
                     and greet connected MCP clients again"
                .into(),
            steps: vec![
                Step::new("unregister the packages", &[], fragment!("unregister", "announce")),
                settle(),
            ],
        },
        Stage {
            change: format!("recycle {}, with the friends lists kept there", paths.join(", ")),
            steps: objects.iter().rev().map(recycle).collect(),
        },
    ]
}

fn packages<'a>(objects: &'a [Object]) -> impl Iterator<Item = &'a Object<'a>> {
    objects.iter().filter(|object| object.is_package())
}

fn settle() -> Step {
    Step { waits: true, ..Step::new("greet the connected clients", &[], fragment!("settle")) }
}

fn place(object: &Object) -> [(&'static str, String); 2] {
    let (holder, key) = object.holder();
    [("holder", holder.into()), ("key", quote(key))]
}

fn build(object: &Object) -> Stage {
    let Object { path, parent, name, properties, settings, verbs } = object;
    let defined = properties.iter().map(|property| {
        let access = if property.readable { "r" } else { "" };
        list([quote(property.name), quote(access), property.value.into()])
    });
    let settings = settings.iter().map(|setting| {
        list([quote(setting.name), u8::from(setting.required).to_string(), setting.value.into()])
    });
    let mut variables = place(object).to_vec();
    variables.extend([
        ("base", parent.to_string()),
        ("title", quote(name)),
        ("defined", list(defined)),
        ("settings", list(settings)),
    ]);
    let mut steps = vec![Step::new(format!("make {path}"), &variables, fragment!("object"))];
    steps.extend(verbs.iter().map(|verb| program(path, verb)));
    Stage { change: format!("set up {path} ({name}), with {} verbs", verbs.len()), steps }
}

fn program(path: &str, verb: &Verb) -> Step {
    let strings = |items: &[&str]| list(items.iter().copied().map(quote));
    let variables = [
        ("object", path.into()),
        ("name", quote(verb.name)),
        ("specifiers", strings(&verb.specifiers)),
        ("code", strings(&verb.code)),
        ("size", verb.code.concat().len().to_string()),
    ];
    Step::new(format!("program {path}:{}", verb.name), &variables, fragment!("verb"))
}

impl Step {
    /// The fragment may set `result`, and fails by raising an error or setting `problem`.
    fn new(purpose: impl Into<String>, variables: &[(&str, String)], fragment: &str) -> Self {
        let assignments = variables.iter().map(|(name, value)| format!("{name} = {value};"));
        let body: Vec<_> = assignments.chain(significant_lines(fragment).map(Into::into)).collect();
        // `notify`, since the core may wrap or page what an eval returns.
        let command = format!(
            ";;result = problem = \"\"; try {} except caught (ANY) problem = tostr(caught[2]); endtry \
             notify(player, problem ? \"{FAILURE} \" + problem | \"{SUCCESS} \" + result);",
            body.join(" ")
        );
        Self { purpose: purpose.into(), command, waits: false }
    }
}

fn quote(text: &str) -> String {
    format!("\"{}\"", text.replace('\\', "\\\\").replace('"', "\\\""))
}

fn list(items: impl IntoIterator<Item = String>) -> String {
    format!("{{{}}}", items.into_iter().collect::<Vec<_>>().join(", "))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::server_kit::source::objects;

    /// LambdaMOO drops any other byte from its input.
    #[test]
    fn every_command_is_one_line_of_printable_ascii() {
        let objects = objects().unwrap();
        let stages = install(&objects, "1.0.0").into_iter().chain(uninstall(&objects));
        for step in stages.flat_map(|stage| stage.steps).chain([survey(&objects)]) {
            assert!(
                step.command.bytes().all(|byte| matches!(byte, b' '..=b'~')),
                "{}",
                step.purpose
            );
        }
    }

    #[test]
    fn code_is_quoted_for_the_eval() {
        let verb = Verb { name: "v", specifiers: vec![], code: vec![r#"x = "\"";"#] };
        let command = program("$moomux", &verb).command;
        assert!(command.contains(r#"code = {"x = \"\\\"\";"}; size = 9;"#), "{command}");
    }

    #[test]
    fn a_verdict_that_a_player_says_aloud_is_none() {
        let said = "Bo says, \"moomux-kit ok: absent\"".to_owned();
        assert_eq!(Verdict::find(std::slice::from_ref(&said)), None);
        let output = [said, "moomux-kit failed: No quota".into()];
        assert_eq!(Verdict::find(&output), Some(Verdict::Failed("No quota".into())));
    }
}
