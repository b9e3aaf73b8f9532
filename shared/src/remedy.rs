//! The daemon's sentences quote commands as a shell takes them, and carry each as
//! a [`Remedy`] too, so that a front end can put its own spelling in that place, or offer a button.

use crate::{Error, Event, Line, Message, Remedy, Response, WorldInfo};

/// How a front end spells a remedy; `None` leaves the shell's spelling.
pub type Spelling<'a> = &'a dyn Fn(&Remedy) -> Option<String>;

/// What holds sentences with remedies.
pub trait Advises {
    /// Puts the front end's spelling of each remedy in its place.
    fn spell_remedies(&mut self, spelling: Spelling);
}

fn spell(text: &mut String, remedies: &[Remedy], spelling: Spelling) {
    for remedy in remedies {
        if let Some(own) = spelling(remedy) {
            *text = text.replace(&remedy.to_string(), &format!("`{own}`"));
        }
    }
}

impl Advises for Error {
    fn spell_remedies(&mut self, spelling: Spelling) {
        spell(&mut self.message, &self.remedies, spelling);
    }
}

impl Advises for Line {
    fn spell_remedies(&mut self, spelling: Spelling) {
        spell(&mut self.text, &self.remedies, spelling);
    }
}

impl Advises for WorldInfo {
    fn spell_remedies(&mut self, spelling: Spelling) {
        self.reason.iter_mut().for_each(|reason| spell(reason, &self.remedies, spelling));
    }
}

impl<T: Advises> Advises for [T] {
    fn spell_remedies(&mut self, spelling: Spelling) {
        self.iter_mut().for_each(|each| each.spell_remedies(spelling));
    }
}

impl Advises for Event {
    fn spell_remedies(&mut self, spelling: Spelling) {
        match self {
            Self::Lines(lines) => lines.spell_remedies(spelling),
            Self::World(info) => info.spell_remedies(spelling),
            Self::Snapshot(snapshot) => {
                snapshot.worlds.iter_mut().for_each(|world| world.info.spell_remedies(spelling));
            }
            _ => {}
        }
    }
}

impl Advises for Response {
    fn spell_remedies(&mut self, spelling: Spelling) {
        match self {
            Self::Lines(page) => page.lines.spell_remedies(spelling),
            Self::World(info) => info.spell_remedies(spelling),
            Self::Worlds(infos) => infos.spell_remedies(spelling),
            _ => {}
        }
    }
}

impl Advises for Message {
    fn spell_remedies(&mut self, spelling: Spelling) {
        match self {
            Self::Reply { response, .. } => response.spell_remedies(spelling),
            Self::Error { error, .. } => error.spell_remedies(spelling),
            Self::Event(event) => event.spell_remedies(spelling),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::ErrorCode;

    #[test]
    fn only_what_is_carried_as_a_remedy_is_spelt_anew() {
        let text = "Bo said `moomux forget moo`; run `moomux connect moo`, or `moomux restart`";
        let mut error = Error::new(ErrorCode::NotConnected, text);
        error.remedies = vec![
            Remedy::new("moomux connect moo", "connect moo"),
            Remedy::new("moomux restart", "restart"),
        ];
        error.spell_remedies(&|it| (it.command != "restart").then(|| format!(",,{}", it.command)));
        assert_eq!(
            error.message,
            "Bo said `moomux forget moo`; run `,,connect moo`, or `moomux restart`"
        );
    }
}
