//! What a command has to work with: where it was typed, and requests within its front end's reach.

use std::fmt::Display;

use moomux_shared::{
    Advises, CommandLine, EditInfo, Error, ErrorCode, MAIN, Outcome, Query, Question, Request,
    Response, ScreenName, Styled, Subject, WorldInfo, same_name,
};

use super::{Ask, Reach, words};
use crate::refusal::{invalid, not_found};

pub enum Refusal {
    /// The arguments fit none of the command's forms.
    Usage,
    Failed(Error),
}

impl From<Error> for Refusal {
    fn from(error: Error) -> Self {
        Self::Failed(error)
    }
}

pub type Ran<T = Outcome> = Result<T, Refusal>;

pub struct Context<'a> {
    pub typed: &'a CommandLine,
    pub reach: Reach,
    ask: Ask<'a>,
}

impl<'a> Context<'a> {
    pub fn new(typed: &'a CommandLine, reach: Reach, ask: Ask<'a>) -> Self {
        Self { typed, reach, ask }
    }

    /// A command as this front end's player types it.
    pub fn spelt(&self, command: impl Display) -> String {
        format!("{}{command}", self.typed.prefix)
    }

    pub fn no_world(&self) -> String {
        let prefix = &self.typed.prefix;
        format!("There is no world yet: {prefix}connect HOST:PORT, or try {prefix}demo.")
    }

    pub fn world(&self) -> Result<String, Error> {
        self.typed.world.clone().ok_or_else(|| invalid(self.no_world()))
    }

    pub fn here(&self) -> Result<ScreenName, Error> {
        let screen = self.typed.screen.as_deref().unwrap_or(MAIN).into();
        Ok(ScreenName { world: self.world()?, screen })
    }

    pub async fn call<T: TryFrom<Response>>(&self, request: Request) -> Result<T, Error> {
        if let Some(busy) = &self.typed.busy
            && request.sends_to().is_some_and(|world| same_name(world, &busy.world))
        {
            return Err(invalid(&busy.reason));
        }
        let mut response = (self.ask)(request).await?;
        response.spell_remedies(&|remedy| super::spell(remedy, &self.typed.prefix, self.reach));
        T::try_from(response)
            .map_err(|_| Error::new(ErrorCode::Other, "the daemon's reply is of another kind"))
    }

    /// [`Context::call`], for a request that an older daemon lacks.
    pub async fn call_recent<T: TryFrom<Response>>(&self, request: Request) -> Result<T, Error> {
        self.call(request).await.map_err(|error| match error.code {
            ErrorCode::BadRequest => Error::new(
                error.code,
                format!(
                    "The daemon is too old for that; {} brings it up to date and keeps the connections.",
                    self.spelt("restart")
                ),
            ),
            _ => error,
        })
    }

    /// Makes a request, and has nothing to say when it is done.
    pub async fn request(&self, request: Request) -> Ran {
        self.call::<Response>(request).await?;
        Ok(Outcome::default())
    }

    pub async fn request_and_say(&self, request: Request, done: impl Into<String>) -> Ran {
        self.request(request).await?;
        Ok(say(done))
    }

    pub fn reaches(&self, world: &str) -> bool {
        self.reach > Reach::OneWorld
            || self.typed.world.as_ref().is_some_and(|own| same_name(own, world))
    }

    /// Every line within reach.
    pub fn history(&self) -> Result<Query, Error> {
        let mut query = Query::default();
        if self.reach == Reach::OneWorld {
            query.world = Some(self.world()?);
        }
        Ok(query)
    }

    /// In the order that they were added.
    pub async fn worlds(&self) -> Result<Vec<WorldInfo>, Error> {
        let mut worlds: Vec<WorldInfo> = self.call(Request::Worlds).await?;
        worlds.retain(|info| self.reaches(&info.world));
        worlds.sort_by_cached_key(|info| (info.ordinal, info.world.to_lowercase()));
        Ok(worlds)
    }

    /// The world with that name, as the daemon spells it, or the current one for no name.
    pub async fn named_world(&self, name: &str) -> Result<String, Error> {
        let name = name.trim();
        if name.is_empty() {
            return self.world();
        }
        let known: Vec<_> = self.worlds().await?.into_iter().map(|info| info.world).collect();
        known.iter().find(|world| same_name(world, name)).cloned().ok_or_else(|| {
            not_found(match known.as_slice() {
                [] => format!("there is no world named {name}; connect to one first"),
                _ => format!("there is no world named {name}; try {}", known.join(", ")),
            })
        })
    }

    pub async fn edits(&self, which: Request) -> Result<Vec<EditInfo>, Error> {
        let mut edits: Vec<EditInfo> = self.call(which).await?;
        edits.retain(|edit| self.reaches(&edit.world));
        Ok(edits)
    }

    pub async fn questions(&self) -> Result<Vec<Question>, Error> {
        let mut questions: Vec<Question> = self.call(Request::Questions).await?;
        questions.retain(|question| self.reaches(&question.world));
        Ok(questions)
    }

    /// Parses options as the command line would.
    pub fn parse<T: clap::Parser>(&self, name: &str, arguments: &str) -> Result<T, Error> {
        let words = words::split(arguments).map_err(invalid)?;
        T::try_parse_from([self.spelt(name)].into_iter().chain(words)).map_err(|error| {
            let text = error.render().to_string();
            invalid(text.split("\n\nFor more").next().unwrap_or_default().replace("\n\n", "\n"))
        })
    }
}

pub fn say(message: impl Into<String>) -> Outcome {
    let mut outcome = Outcome::default();
    outcome.message = Some(Styled::plain(&message.into()).text);
    outcome
}

/// The lines under a title, or the sentence `if_none`.
pub fn report(title: &str, lines: Vec<Styled>, if_none: &str) -> Outcome {
    if lines.is_empty() {
        return say(if_none);
    }
    let mut outcome = Outcome::default();
    (outcome.title, outcome.lines) = (title.into(), lines);
    outcome
}

/// [`report`], of plain lines.
pub fn list(title: &str, lines: impl IntoIterator<Item = String>, if_none: &str) -> Outcome {
    report(title, lines.into_iter().map(|line| Styled::plain(&line)).collect(), if_none)
}

pub fn about(subject: Subject, mut outcome: Outcome) -> Outcome {
    outcome.subject = Some(subject);
    outcome
}

pub fn only_word(arguments: &str) -> Ran<&str> {
    match words::first_word(arguments.trim()) {
        (word, "") if !word.is_empty() => Ok(word),
        _ => Err(Refusal::Usage),
    }
}
