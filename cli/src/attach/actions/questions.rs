//! Putting a server's question to the player. It never takes the input line unbidden.

use moomux_daemon::commands::question_text;
use moomux_shared::{Question, QuestionKind, Request};

use crate::attach::app::{App, Choice};

/// One digit picks each. With more, the number is typed as a line.
const MAX_KEYED_CHOICES: usize = 9;

pub fn put_next(app: &mut App) {
    let question = app.state.mirror.questions().next().cloned();
    match question {
        Some(question) => put(app, question),
        None => app.info("No server is asking anything."),
    }
}

pub fn put(app: &mut App, question: Question) {
    let id = question.id;
    let choice = |label: &str, answer| Choice::new(label, move |app| answer_with(app, id, answer));
    let keyed =
        |label: &str, answer: &str| choice(label, Some(answer.into())).with_shortcut(Some(0));
    let numbered = question.choices.iter().zip((1_u32..).map(|number| number.to_string()));
    let mut choices = match question.kind {
        QuestionKind::Message => vec![choice("OK", Some(String::new()))],
        QuestionKind::Confirm => vec![keyed("Yes", "yes"), keyed("No", "no")],
        // Plain mode numbers every menu itself.
        QuestionKind::Choice if !app.is_full_screen() => {
            numbered.map(|(label, number)| choice(label, Some(number))).collect()
        }
        QuestionKind::Choice if question.choices.len() <= MAX_KEYED_CHOICES => {
            numbered.map(|(label, number)| keyed(&format!("{number}. {label}"), &number)).collect()
        }
        kind => {
            let choices = numbered.map(|(label, number)| format!("{number}. {label}"));
            app.list("Question", [question_text(&question)].into_iter().chain(choices), "");
            let label = format!("Answer to {} (empty refuses)", question.world);
            return app.ask(&label, kind == QuestionKind::Password, move |app, answer| {
                if let Some(answer) = answer {
                    answer_with(app, id, Some(answer).filter(|answer| !answer.is_empty()));
                }
            });
        }
    };
    if question.kind != QuestionKind::Message {
        choices.extend([Choice::separator(), choice("Refuse to answer", None)]);
    }
    app.offer(&question_text(&question), choices);
}

fn answer_with(app: &mut App, id: u64, answer: Option<String>) {
    let done = if answer.is_some() { "Answered." } else { "Refused." };
    app.send_and_say(Request::Answer { id, answer }, done);
}
