//! What servers ask. A question never takes the input line unbidden.

use moomux_shared::{Question, QuestionKind, Request};

use super::{Outcome, first_word};
use crate::attach::app::{App, Choice, Face};
use crate::attach::state::question_text;

const NONE: &str = "No server is asking anything.";
/// One digit picks each. With more, the number is typed as a line.
const MAX_KEYED_CHOICES: usize = 9;

pub fn list<F: Face>(app: &mut App<F>, _: &str) -> Outcome {
    let lines = app.state.questions().map(|it| format!("{}. {}", it.id, question_text(it)));
    app.list("Questions", lines.collect::<Vec<_>>(), NONE);
    Ok(())
}

/// With one question waiting, all that follows is its answer, even a number.
pub fn answer<F: Face>(app: &mut App<F>, arguments: &str) -> Outcome {
    let waiting: Vec<_> = app.state.questions().collect();
    let (word, rest) = first_word(arguments);
    let numbered = waiting.iter().find(|question| word.parse() == Ok(question.id));
    let (question, text) = match (waiting.as_slice(), numbered) {
        ([], _) => return Err(NONE.to_owned().into()),
        (_, Some(question)) if waiting.len() > 1 || !rest.is_empty() => (*question, rest),
        ([question], _) => (*question, arguments),
        ([question, ..], _) if word.is_empty() => (*question, ""),
        _ => {
            return Err("Several are waiting: /answer ID TEXT. /questions lists them."
                .to_owned()
                .into());
        }
    };
    match (question.clone(), text) {
        (question, "") => app.put(question),
        (question, text) => app.reply_to(question.id, Some(text.into())),
    }
    Ok(())
}

impl<F: Face> App<F> {
    pub fn answer_next(&mut self) {
        let question = self.state.questions().next().cloned();
        match question {
            Some(question) => self.put(question),
            None => self.info(NONE),
        }
    }

    fn put(&mut self, question: Question) {
        let id = question.id;
        let choice = |label: &str, answer: Option<String>| {
            Choice::new(label, move |app: &mut Self| app.reply_to(id, answer))
        };
        let keyed = |label: &str, answer: &str| Choice {
            shortcut: Some(0),
            ..choice(label, Some(answer.into()))
        };
        let numbered = question
            .choices
            .iter()
            .zip(1..)
            .map(|(label, number)| (label, u32::to_string(&number)));
        let mut choices = match question.kind {
            QuestionKind::Message => vec![choice("OK", Some(String::new()))],
            QuestionKind::Confirm => vec![keyed("Yes", "yes"), keyed("No", "no")],
            // Plain mode numbers every menu itself.
            QuestionKind::Choice if !self.face.modes().full_screen => {
                numbered.map(|(label, number)| choice(label, Some(number))).collect()
            }
            QuestionKind::Choice if question.choices.len() <= MAX_KEYED_CHOICES => numbered
                .map(|(label, number)| keyed(&format!("{number}. {label}"), &number))
                .collect(),
            kind => {
                let choices = numbered.map(|(label, number)| format!("{number}. {label}"));
                self.list("Question", [question_text(&question)].into_iter().chain(choices), "");
                let label = format!("Answer to {} (empty refuses)", question.world);
                return self.ask(&label, kind == QuestionKind::Password, move |app, answer| {
                    if let Some(answer) = answer {
                        app.reply_to(id, Some(answer).filter(|answer| !answer.is_empty()));
                    }
                });
            }
        };
        if question.kind != QuestionKind::Message {
            choices.extend([Choice::separator(), choice("Refuse to answer", None)]);
        }
        F::offer(self, &question_text(&question), choices);
    }

    fn reply_to(&mut self, id: u64, answer: Option<String>) {
        let done = if answer.is_some() { "Answered." } else { "Refused." };
        self.send_and_say(Request::Answer { id, answer }, done);
    }
}
