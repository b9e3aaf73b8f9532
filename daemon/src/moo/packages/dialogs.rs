//! dns-com-vmoo-dialogs: questions.

use moomux_shared::{Question, QuestionKind};
use moomux_wire::mcp::Message;
use moomux_wire::strip;

use super::limits::id;
use super::{Fault, Package, Talk, required, strings};
use crate::session::{Context, Effect};

pub struct Dialogs;

impl Package for Dialogs {
    fn receive(
        &mut self,
        suffix: &str,
        message: &Message,
        _: Talk,
        cx: &mut Context,
    ) -> Result<(), Fault> {
        let key = || id(message, "id").map(String::from);
        cx.emit(match suffix {
            "ask" => Effect::Ask { key: key()?, question: Box::new(question(message)?) },
            "cancel" => Effect::Unask { key: key()? },
            _ => return Err(Fault::UnknownMessage),
        });
        Ok(())
    }
}

fn question(message: &Message) -> Result<Question, Fault> {
    let mut question = Question::default();
    question.kind = match required(message, "kind")?.to_ascii_lowercase().as_str() {
        "message" => QuestionKind::Message,
        "confirm" => QuestionKind::Confirm,
        "text" => QuestionKind::Text,
        "password" => QuestionKind::Password,
        "number" => QuestionKind::Number,
        "choice" => QuestionKind::Choice,
        _ => return Err(Fault::Malformed("kind")),
    };
    question.title = strip(message.get("title").unwrap_or(""));
    question.text = strip(message.get("text").unwrap_or(""));
    if question.kind == QuestionKind::Choice {
        question.choices = strings(required(message, "choices")?, "choices")?;
        if question.choices.is_empty() {
            return Err(Fault::Malformed("choices"));
        }
    }
    Ok(question)
}

pub fn answer(key: &str, answer: Option<&str>, talk: Talk, cx: &mut Context) {
    let Some(answer) = answer else {
        return talk.send(talk.message("refuse").arg("id", key), cx);
    };
    // Any answer may be a password, so none is traced.
    let with = |value| talk.message("answer").arg("id", key).arg("value", value);
    talk.line.send_secret(&with(answer), &with("<answer>"), cx);
}
