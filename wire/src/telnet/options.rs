//! Which options are on, negotiated so that no peer can start a loop.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use super::command::{Command, Verb};

/// Each request is owed a refusal, but a peer that answers every refusal by
/// asking again gets only this many in a row.
const MAX_REFUSALS: u8 = 32;

#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
enum State {
    On,
    /// We asked last for `on`. Only the last of the answers still due settles it.
    Asked {
        on: bool,
        due: u8,
    },
}

/// The options that one end performs. One that is off has no entry.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
pub struct Options {
    states: BTreeMap<u8, State>,
    /// How often each option was refused since the peer last sent text.
    refusals: BTreeMap<u8, u8>,
}

/// How to say yes and no about one end's options.
#[derive(Clone, Copy)]
pub struct Answers(Verb, Verb);

pub const OURS: Answers = Answers(Verb::Will, Verb::Wont);
pub const THEIRS: Answers = Answers(Verb::Do, Verb::Dont);

impl Answers {
    fn write(self, yes: bool, option: u8, out: &mut Vec<u8>) {
        Command::Negotiate(if yes { self.0 } else { self.1 }, option).write(out);
    }
}

impl Options {
    pub fn is_on(&self, option: u8) -> bool {
        self.states.get(&option) == Some(&State::On)
    }

    pub fn forget_refusals(&mut self) {
        if !self.refusals.is_empty() {
            self.refusals.clear();
        }
    }

    /// Asks the peer to turn an option on or off, unless that is done or asked already.
    pub fn ask(&mut self, option: u8, on: bool, answers: Answers, out: &mut Vec<u8>) {
        let (was, due) = match self.states.get(&option) {
            Some(&State::Asked { on, due }) => (on, due),
            state => (state.is_some(), 0),
        };
        if on != was {
            self.states.insert(option, State::Asked { on, due: due.saturating_add(1) });
            answers.write(on, option, out);
        }
    }

    /// Counts an answer to a request that a later one has replaced.
    fn is_stale_answer(&mut self, option: u8) -> bool {
        let Some(State::Asked { due: due @ 2.., .. }) = self.states.get_mut(&option) else {
            return false;
        };
        *due -= 1;
        true
    }

    /// Takes the peer's WILL or DO. Returns whether that turned the option on.
    pub fn enable(
        &mut self,
        option: u8,
        wanted: bool,
        answers: Answers,
        out: &mut Vec<u8>,
    ) -> bool {
        if self.is_stale_answer(option) {
            return false;
        }
        match self.states.get(&option) {
            Some(State::On | State::Asked { on: false, .. }) => return false,
            Some(State::Asked { .. }) => {}
            None if wanted => answers.write(true, option, out),
            None => {
                let refusals = self.refusals.entry(option).or_default();
                if *refusals < MAX_REFUSALS {
                    *refusals += 1;
                    answers.write(false, option, out);
                }
                return false;
            }
        }
        self.states.insert(option, State::On);
        true
    }

    /// Takes the peer's WONT or DONT.
    pub fn disable(&mut self, option: u8, answers: Answers, out: &mut Vec<u8>) {
        if !self.is_stale_answer(option) && self.states.remove(&option) == Some(State::On) {
            answers.write(false, option, out);
        }
    }
}
