//! Owns the server's questions, which wait here until some front end answers.

use moomux_shared::{Error, Event, Question, QuestionKind, same_name};
use serde::{Deserialize, Serialize};

use crate::refusal::{invalid, not_found};
use crate::world::text::{brief, one_line};

pub const MAX_WAITING: usize = 50;
const MAX_CHOICES: usize = 200;

/// Each with the session's key for it.
#[derive(Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(transparent)]
pub struct Questions(Vec<(String, Question)>);

/// An answer that fits its question.
#[derive(Debug, PartialEq, Eq)]
pub struct Answer {
    pub key: String,
    /// `None` refuses.
    pub text: Option<String>,
    pub is_password: bool,
}

impl Questions {
    pub fn waiting(&self) -> impl Iterator<Item = &Question> {
        self.0.iter().map(|(_, question)| question)
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// Keeps a question, made fit to show, unless too many wait.
    pub fn ask(&mut self, key: &str, mut question: Question) -> Option<Question> {
        if self.0.len() >= MAX_WAITING {
            return None;
        }
        (question.title, question.text) =
            (brief(&question.title, 200), brief(&question.text, 4000));
        question.choices =
            question.choices.iter().take(MAX_CHOICES).map(|choice| brief(choice, 200)).collect();
        self.0.push((key.into(), question.clone()));
        Some(question)
    }

    /// The question waits on until it is [closed](Self::close), as the answer may fail to go.
    pub fn check_answer(&self, id: u64, text: Option<&str>) -> Result<Answer, Error> {
        let waiting = self.0.iter().find(|(_, question)| question.id == id);
        let (key, question) =
            waiting.ok_or_else(|| not_found(format!("no question {id} is waiting")))?;
        Ok(Answer {
            key: key.clone(),
            text: text.map(|text| normalise(question, text)).transpose()?,
            is_password: question.kind == QuestionKind::Password,
        })
    }

    /// Closes the question with this key, or all of them, and returns the news.
    pub fn close(&mut self, key: Option<&str>) -> Vec<Event> {
        let closed = self.0.extract_if(.., |(asked, _)| key.is_none_or(|key| key == asked));
        closed.map(|(_, Question { world, id, .. })| Event::QuestionClosed { world, id }).collect()
    }
}

/// A question as one line, for a notice or an alert.
pub fn summary(question: &Question) -> String {
    let Question { id, world, title, text, .. } = question;
    let parts: Vec<_> = [title.as_str(), text].into_iter().filter(|it| !it.is_empty()).collect();
    format!("Question {id} from {world}: {}", parts.join(": "))
}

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

    fn choice(id: u64) -> Question {
        let mut question = Question::default();
        (question.id, question.kind) = (id, QuestionKind::Choice);
        question.choices = vec!["green".into(), "\x1b[1mblack".into()];
        question
    }

    #[test]
    fn a_question_waits_through_a_bad_answer_until_it_is_closed() {
        let mut questions = Questions::default();
        assert_eq!(questions.ask("tea", choice(7)).unwrap().choices, ["green", "black"]);
        assert!(questions.check_answer(7, Some("3")).is_err());
        let answer = Answer { key: "tea".into(), text: Some("2".into()), is_password: false };
        assert_eq!(questions.check_answer(7, Some("Black")), Ok(answer));
        assert_eq!(questions.close(Some("coffee")), []);
        assert_eq!(
            questions.close(Some("tea")),
            [Event::QuestionClosed { world: "".into(), id: 7 }]
        );
        assert!(questions.check_answer(7, None).is_err());
    }

    #[test]
    fn only_so_many_wait() {
        let mut questions = Questions::default();
        let kept = (0..60).filter_map(|id| questions.ask(&id.to_string(), choice(id)));
        assert_eq!(kept.count(), MAX_WAITING);
    }
}
