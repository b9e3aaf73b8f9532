//! What servers ask.

use moomux_shared::{Question, Request, Subject};

use super::context::{self, Context, Ran, about, say};
use super::words::first_word;
use crate::refusal::{invalid, not_found};

const NONE: &str = "No server is asking anything.";

/// Its world comes first, so that no server can pass for moomux.
pub fn question_text(question: &Question) -> String {
    let parts = [&question.title, &question.text].into_iter().filter(|part| !part.is_empty());
    let parts: Vec<_> = parts.map(|part| part.replace('\n', " ")).collect();
    format!("{} asks: {}", question.world, parts.join(": "))
}

pub async fn list(context: &Context<'_>, _: &str) -> Ran {
    let questions = context.questions().await?;
    let lines = questions.iter().map(|it| format!("{}. {}", it.id, question_text(it)));
    Ok(context::list("Questions", lines, NONE))
}

/// With one question waiting, all that follows is its answer, even a number.
pub async fn answer(context: &Context<'_>, arguments: &str) -> Ran {
    let waiting = context.questions().await?;
    let (word, rest) = first_word(arguments);
    let numbered = waiting.iter().find(|question| word.parse() == Ok(question.id));
    let (question, text) = match (waiting.as_slice(), numbered) {
        ([], _) => return Err(not_found(NONE).into()),
        (_, Some(question)) if waiting.len() > 1 || !rest.is_empty() => (question, rest),
        ([question], _) => (question, arguments),
        ([question, ..], _) if word.is_empty() => (question, ""),
        _ => {
            let (answer, lists) = (context.spelt("answer ID TEXT"), context.spelt("questions"));
            return Err(
                invalid(format!("Several are waiting: {answer}. {lists} lists them.")).into()
            );
        }
    };
    if text.is_empty() {
        return Ok(about(Subject::Question(question.clone()), say(question_text(question))));
    }
    let request = Request::Answer { id: question.id, answer: Some(text.into()) };
    context.request_and_say(request, "Answered.").await
}
