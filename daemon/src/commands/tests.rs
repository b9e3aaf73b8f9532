use std::cell::RefCell;

use moomux_shared::{BusyWorld, EditId, EditInfo, Lines, Question, Subject, WorldInfo};

use super::*;
use crate::advice;

/// Runs a line typed in `home`, against a daemon whose one edit and one question are `other`'s.
fn run_line(line: &str, reach: Reach) -> (Result<Outcome, Error>, Vec<Request>) {
    let mut typed = CommandLine::default();
    (typed.line, typed.world, typed.prefix) = (line.into(), Some("home".into()), ",,".into());
    run_typed(typed, reach)
}

fn run_typed(typed: CommandLine, reach: Reach) -> (Result<Outcome, Error>, Vec<Request>) {
    let asked = RefCell::new(Vec::new());
    let ask = |request: Request| {
        let response = answer(&request);
        asked.borrow_mut().push(request);
        async { Ok(response) }.boxed_local()
    };
    let outcome = run(typed, reach, &ask).now_or_never().unwrap();
    (outcome, asked.take())
}

fn answer(request: &Request) -> Response {
    let world = |name: &str| {
        let mut info = WorldInfo::default();
        info.world = name.into();
        info
    };
    let (mut edit, mut question) = (EditInfo::default(), Question::default());
    (edit.id, edit.world) = (EditId(7), "other".into());
    (question.id, question.world) = (7, "other".into());
    match request {
        Request::Worlds => vec![world("home"), world("other")].into(),
        Request::Edits | Request::ClosedEdits => vec![edit].into(),
        Request::Questions => vec![question].into(),
        Request::Read(_) => Lines::default().into(),
        _ => Response::Done,
    }
}

#[test]
fn a_front_end_of_one_world_neither_acts_on_another_nor_learns_of_it() {
    let lines = [
        "connect other",
        "connect evil.example:7 --name home",
        "connect home --trust AB",
        "demo",
        "disconnect other",
        "forget home --yes",
        "ping other",
        "ls",
        "close other/main",
        "send other/main hi",
        "edit",
        "edit open 7",
        "edit send 7",
        "edit send",
        "edit close 7",
        "edit history 7",
        "edit restore 7 1",
        "questions",
        "answer 7 yes",
        "answer",
        "search x",
        "line",
        "pages",
        "pages 2",
        "set log /etc/passwd",
        "unset log",
        "status",
        "restart",
    ];
    for line in lines {
        let (outcome, asked) = run_line(line, Reach::OneWorld);
        if !line.contains("other") {
            assert!(!format!("{outcome:?}").contains("other"), "{line}: {outcome:?}");
        }
        for request in asked {
            let is_harmless = match &request {
                Request::Worlds | Request::Edits | Request::ClosedEdits | Request::Questions => {
                    true
                }
                Request::Read(query) => query.world.as_deref() == Some("home"),
                _ => false,
            };
            assert!(is_harmless, "{line}: {request:?}");
        }
    }
    let (_, asked) = run_line("edit send 7", Reach::Local);
    assert_eq!(asked, [Request::SendEdit { id: EditId(7) }]);
}

#[test]
fn only_the_local_user_adds_a_route_that_names_a_file() {
    let adds =
        |options: &str, reach| !run_line(&format!("route add a {options}"), reach).1.is_empty();
    let reaches = [Reach::OneWorld, Reach::Browser, Reach::Local];
    assert_eq!(reaches.map(|reach| adds("--sound a.ogg", reach)), [false, false, true]);
    assert_eq!(reaches.map(|reach| adds("--send wave", reach)), [true; 3]);
}

#[test]
fn a_world_is_forgotten_only_by_the_command_that_the_question_gives() {
    let (outcome, asked) = run_line("forget OTHER", Reach::Local);
    let Some(Subject::Confirm { command, .. }) = outcome.unwrap().subject else { panic!() };
    assert_eq!(asked, [Request::Worlds]);
    let forget = Request::Forget { world: "other".into() };
    assert_eq!(run_line(&command, Reach::Local).1.last(), Some(&forget));
}

#[test]
fn nothing_is_sent_to_a_busy_world() {
    for line in ["page Bo hi", "r hi", "send main hi", "run look", "edit me:x"] {
        let mut typed = CommandLine::default();
        (typed.line, typed.world) = (line.into(), Some("home".into()));
        typed.busy = Some(BusyWorld { world: "HOME".into(), reason: "Not now.".into() });
        let (outcome, asked) = run_typed(typed, Reach::Local);
        assert_eq!((outcome.unwrap_err().message.as_str(), asked), ("Not now.", vec![]));
    }
}

#[test]
fn usage_and_suggestions_have_the_front_ends_prefix() {
    let refusal = |line| run_line(line, Reach::OneWorld).0.unwrap_err().message;
    assert_eq!(refusal("unalias"), "Usage: ,,unalias NAME");
    assert_eq!(refusal("pgae Bo"), "There is no command ,,pgae. Did you mean ,,page?");
    assert_eq!(refusal("restart"), ",,restart cannot be used from here.");
}

#[test]
fn help_lists_what_the_front_end_may_use() {
    let help = |line, reach| run_line(line, reach).0.map(|outcome| outcome.lines);
    let has_restart =
        |reach| help("help", reach).unwrap().iter().any(|it| it.text.starts_with(",,restart - "));
    assert_eq!([Reach::OneWorld, Reach::Local].map(has_restart), [false, true]);
    let forms = help("help worlds", Reach::Local).unwrap();
    assert_eq!(forms.iter().map(|it| &it.text).collect::<Vec<_>>(), [",,ls - list the worlds"]);
    assert!(help("help pgae", Reach::Local).unwrap_err().message.ends_with("mean ,,page?"));
}

#[test]
fn a_remedy_is_spelt_as_a_command_only_where_it_would_run() {
    let spelt = |remedy, reach| spell(&remedy, ",,", reach);
    assert_eq!(spelt(advice::connect("moo"), Reach::OneWorld).unwrap(), ",,connect moo");
    assert_eq!(spelt(advice::list_routes("moo"), Reach::OneWorld).unwrap(), ",,route list");
    for remedy in [advice::trust("moo", "AB"), advice::connect("HOST:PORT"), advice::forget("moo")]
    {
        assert_eq!(spelt(remedy.clone(), Reach::OneWorld), None);
        assert!(spelt(remedy, Reach::Local).is_some());
    }
}

#[test]
fn each_form_begins_with_its_commands_name() {
    for info in list(Reach::Local) {
        assert_eq!(first_word(&info.usage).0, info.name);
    }
}
