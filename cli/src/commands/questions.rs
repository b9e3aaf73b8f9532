//! The dialogs that servers open.

use anyhow::{Context as _, Result};
use clap::Args;
use moomux_shared::{Question, QuestionKind, Request};

use super::examples;
use crate::context::Context;
use crate::prompt;

/// List the questions that worlds have asked
#[derive(Args)]
#[command(after_help = examples(&["questions"]))]
pub struct Questions {}

impl Questions {
    pub async fn run(self, context: &mut Context) -> Result<()> {
        let questions: Vec<Question> = context.call(Request::Questions).await?;
        if questions.is_empty() {
            return context.out.hint("no question is waiting");
        }
        questions.iter().try_for_each(|question| context.out.report(question, describe(question)))
    }
}

/// All of the server's words are indented, so that none passes for another question.
fn describe(question: &Question) -> String {
    let wanted = match question.kind {
        QuestionKind::Message => "has a message",
        QuestionKind::Confirm => "asks for yes or no",
        QuestionKind::Password => "asks for a password",
        QuestionKind::Number => "asks for a number",
        QuestionKind::Choice => "asks you to choose",
        _ => "asks",
    };
    let mut text = format!("{}: {} {wanted}", question.id, question.world);
    for line in question.title.lines().chain(question.text.lines()) {
        text += &format!("\n    {line}");
    }
    for (number, choice) in (1..).zip(&question.choices) {
        text += &format!("\n    {number}. {choice}");
    }
    text
}

/// Answer a world's question
#[derive(Args)]
#[command(after_help = examples(&["answer 3 yes", "answer 3 --refuse"]))]
pub struct Answer {
    /// The question's number
    id: u64,
    /// The answer. Without one, it is asked for, or read from standard input
    #[arg(allow_negative_numbers = true)]
    answer: Vec<String>,
    /// Decline to answer
    #[arg(long, conflicts_with = "answer")]
    refuse: bool,
}

impl Answer {
    pub async fn run(self, context: &mut Context) -> Result<()> {
        let id = self.id;
        let mut link = context.link().await?;
        let answer = if self.refuse {
            None
        } else if self.answer.is_empty() {
            let questions: Vec<Question> = link.insist(Request::Questions).await?;
            let question =
                questions.iter().find(|question| question.id == id).with_context(|| {
                    format!("there is no question {id}; `moomux questions` lists them")
                })?;
            Some(ask(question)?)
        } else {
            Some(self.answer.join(" "))
        };
        link.request(Request::Answer { id, answer }).await?;
        Ok(())
    }
}

fn ask(question: &Question) -> Result<String> {
    let prompt = format!("{}\nAnswer: ", describe(question));
    match question.kind {
        QuestionKind::Message => Ok(String::new()),
        QuestionKind::Password => prompt::secret(&prompt),
        _ => prompt::line(&prompt),
    }
}
