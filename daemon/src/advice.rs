//! The remedies that errors and notices offer, and the sentence that carries them.
//!
//! Advice that only a shell can follow, such as `moomux repair`, is just text.

use moomux_shared::{EditId, Error, ErrorCode, Remedy};

/// Text in moomux's own voice, with the remedies that it quotes.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct Sentence {
    pub text: String,
    pub remedies: Vec<Remedy>,
}

/// As `format!`, with a remedy for each `{}`. It gives a [`Sentence`].
macro_rules! advise {
    ($format:literal, $($remedy:expr),+ $(,)?) => {
        $crate::advice::Sentence {
            text: format!($format, $($remedy),+),
            remedies: vec![$($remedy),+],
        }
    };
}
pub(crate) use advise;

impl<T: AsRef<str>> From<T> for Sentence {
    fn from(text: T) -> Self {
        Self { text: text.as_ref().into(), remedies: Vec::new() }
    }
}

impl Sentence {
    pub fn of_error(error: &Error) -> Self {
        Self { text: error.message.clone(), remedies: error.remedies.clone() }
    }

    pub fn into_error(self, code: ErrorCode) -> Error {
        let mut error = Error::new(code, self.text);
        error.remedies = self.remedies;
        error
    }

    /// This, directly followed by `rest`.
    pub fn and(mut self, rest: impl Into<Self>) -> Self {
        let rest = rest.into();
        self.text += &rest.text;
        self.remedies.extend(rest.remedies);
        self
    }
}

/// For a command that reads the same after `moomux` and after a front end's prefix.
fn alike(command: impl Into<String>) -> Remedy {
    let command = command.into();
    Remedy::new(format!("moomux {command}"), command)
}

/// For a command to which a front end gives its current world.
fn in_world(command: &str, world: &str) -> Remedy {
    Remedy::new(format!("moomux {command} {world}"), command)
}

pub fn list_worlds() -> Remedy {
    alike("ls")
}

/// `target` is a world, or words for the player to fill in.
pub fn connect(target: &str) -> Remedy {
    alike(format!("connect {target}"))
}

/// The keeper's refusal of a certificate quotes just the flag.
pub fn trust(world: &str, fingerprint: &str) -> Remedy {
    Remedy::new(format!("--trust {fingerprint}"), format!("connect {world} --trust {fingerprint}"))
}

pub fn disconnect(world: &str) -> Remedy {
    alike(format!("disconnect {world}"))
}

pub fn forget(world: &str) -> Remedy {
    alike(format!("forget {world}"))
}

pub fn list_screens(world: &str) -> Remedy {
    in_world("screens", world)
}

pub fn who(world: Option<&str>) -> Remedy {
    world.map_or_else(|| alike("who"), |world| in_world("who", world))
}

pub fn list_routes(world: &str) -> Remedy {
    in_world("route list", world)
}

pub fn read() -> Remedy {
    alike("read")
}

pub fn list_questions() -> Remedy {
    alike("questions")
}

pub fn list_edits() -> Remedy {
    alike("edit list")
}

pub fn open_edit(id: EditId) -> Remedy {
    alike(format!("edit open {id}"))
}

pub fn send_edit(id: EditId) -> Remedy {
    alike(format!("edit send {id}"))
}

pub fn close_edit() -> Remedy {
    alike("edit close")
}

pub fn edit_history(id: EditId) -> Remedy {
    alike(format!("edit history {id}"))
}

pub fn restore_edit(id: EditId, version: u32) -> Remedy {
    alike(format!("edit restore {id} {version}"))
}

pub fn switch_group_on(world: &str, group: &str) -> Remedy {
    Remedy::new(format!("moomux group {world} {group} on"), format!("group {group} on"))
}
