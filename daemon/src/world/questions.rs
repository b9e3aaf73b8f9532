//! Questions from the server, which wait here until some front end answers.

use moomux_shared::{AlertKind, Error, Event, Question, QuestionKind, same_name};

use super::input::one_line;
use super::{Env, World, brief};
use crate::refusal::{invalid, not_found};
use crate::session::Command;
use crate::store::Counter;

const MAX_WAITING: usize = 50;
const MAX_CHOICES: usize = 200;

/// What a person wrote, in the form that the session takes.
fn normalise(question: &Question, answer: &str) -> Result<String, Error> {
    let word = answer.trim();
    match question.kind {
        QuestionKind::Message => Ok(String::new()),
        QuestionKind::Confirm => match word.to_lowercase().as_str() {
            "yes" | "y" | "1" | "true" => Ok("1".into()),
            "no" | "n" | "0" | "false" => Ok("0".into()),
            _ => Err(invalid("answer yes or no")),
        },
        QuestionKind::Number => match word.parse::<i64>() {
            Ok(number) => Ok(number.to_string()),
            Err(_) if word.parse().is_ok_and(f64::is_finite) => Ok(word.into()),
            Err(_) => Err(invalid(format!("`{word}` is not a number"))),
        },
        QuestionKind::Choice => {
            let count = question.choices.len();
            let by_number = word.parse().ok().filter(|number| (1..=count).contains(number));
            let by_text =
                || Some(question.choices.iter().position(|choice| same_name(choice, word))? + 1);
            let position = by_number.or_else(by_text).map(|position| position.to_string());
            position.ok_or_else(|| {
                invalid(format!("answer with a number from 1 to {count}, or a choice's text"))
            })
        }
        _ => one_line(answer).map(String::from),
    }
}

impl World {
    pub fn questions(&self) -> Vec<Question> {
        self.connection()
            .iter()
            .flat_map(|c| &c.questions)
            .map(|(_, question)| question.clone())
            .collect()
    }

    pub(super) fn ask(&mut self, key: String, mut question: Question, env: &mut Env) {
        self.close_question(&key, env);
        if self.questions().len() >= MAX_WAITING {
            let _ = self.command(Command::Answer { key: &key, answer: None }, env);
            return self.notice_once(
                format!("{MAX_WAITING} questions are waiting; more are refused."),
                env,
            );
        }
        (question.id, question.world) =
            (env.store.next(Counter::Question).unsigned_abs(), self.name().into());
        (question.title, question.text) =
            (brief(&question.title, 200), brief(&question.text, 4000));
        question.choices =
            question.choices.iter().take(MAX_CHOICES).map(|choice| brief(choice, 200)).collect();
        let wording =
            [question.title.as_str(), &question.text].into_iter().filter(|part| !part.is_empty());
        let text = format!(
            "Question {} from {}: {}",
            question.id,
            question.world,
            wording.collect::<Vec<_>>().join(": ")
        );
        self.notice(&text, env);
        self.alert_world(AlertKind::Question, &text, env);
        self.announce(Event::Question(question.clone()), env);
        if let Some(connection) = self.connection_mut() {
            connection.questions.push((key, question));
        }
    }

    pub fn answer(&mut self, id: u64, answer: Option<&str>, env: &mut Env) -> Result<(), Error> {
        let waiting = self
            .connection()
            .and_then(|c| c.questions.iter().find(|(_, question)| question.id == id));
        let (key, question) =
            waiting.cloned().ok_or_else(|| not_found(format!("no question {id} is waiting")))?;
        let answer = answer.map(|answer| normalise(&question, answer)).transpose()?;
        if let Some(password) = answer.as_ref().filter(|_| question.kind == QuestionKind::Password)
        {
            self.secrets.learn(password);
            self.secrets.expect_echo(env.now);
            self.remember_secrets(env);
        }
        self.command(Command::Answer { key: &key, answer: answer.as_deref() }, env)?;
        self.close_question(&key, env);
        Ok(())
    }

    pub(super) fn close_question(&mut self, key: &str, env: &mut Env) {
        self.close_questions_if(|asked| asked == key, env);
    }

    pub(super) fn close_questions(&mut self, env: &mut Env) {
        self.close_questions_if(|_| true, env);
    }

    fn close_questions_if(&mut self, is_closed: impl Fn(&str) -> bool, env: &mut Env) {
        let Some(connection) = self.connection_mut() else { return };
        for (_, Question { world, id, .. }) in
            connection.questions.extract_if(.., |(key, _)| is_closed(key))
        {
            env.outbox.events.push((None, Event::QuestionClosed { world, id }));
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_number_is_whole_or_a_finite_float() {
        let mut question = Question::default();
        question.kind = QuestionKind::Number;
        let answers = [" +7", "2.5", "inf", "two"].map(|text| normalise(&question, text).ok());
        assert_eq!(answers, [Some("7".into()), Some("2.5".into()), None, None]);
    }
}
