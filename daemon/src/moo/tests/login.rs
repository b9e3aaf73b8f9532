//! Logging in and out, and when a line may go unasked.

use std::time::Duration;

use moomux_shared::{Diagnostic, EditId};

use super::*;
use crate::session::{EditOrigin, Ending, LoginState, Outcome};

const MINUTE: Duration = Duration::from_secs(60);

fn logged_in() -> Moo {
    let mut moo = negotiated(&["dns-org-mud-moo-simpleedit"]);
    moo.hear("*** Connected ***");
    moo
}

#[test]
fn a_typed_login_that_is_not_refused_counts() {
    let mut moo = negotiated(&[]);
    moo.order(Command::Line("connect Ada pw"));
    moo.hear("Welcome back!\nBo says, \"invalid password\"");
    moo.wait(MINUTE);
    assert_eq!(moo.session.login(), LoginState::Presumed);
}

#[test]
fn a_login_waits_at_a_prompt_for_its_password() {
    for prompt in [&b"Password: "[..], b"Password for Ada:\r\n", b"\xFF\xFB\x01"] {
        let mut moo = negotiated(&[]);
        moo.settings.user = Some("Ada".into());
        moo.call(|session, cx| session.opened(None, cx));
        moo.hear("The rest of the banner.");
        moo.wait(5 * Duration::from_secs(1));
        moo.receive(prompt);
        moo.wait(MINUTE);
        assert_eq!(moo.session.login(), LoginState::Waiting);
        moo.out.clear();
        moo.call(|session, cx| session.opened(Some("open the door"), cx));
        assert_eq!(moo.sent(), ["open the door"]);
    }
}

#[test]
fn a_shutdown_outweighs_the_boot_that_follows_it() {
    for (lines, reconnects) in [
        ("*** Server shutdown by W (#2): x ***\nBo has disconnected.\n*** Disconnected ***", true),
        ("** Server is shutting down **\n** Disconnected **", true),
        ("*** The MOO is too busy! Wait.\n*** Disconnected ***", true),
        ("*** Server shutdown ABORTED by W (#2) ***\n*** Disconnected ***", false),
        ("Your character is temporarily hosed.\n\n", false),
        ("** Disconnected **", false),
    ] {
        let mut moo = logged_in();
        moo.hear(lines);
        let ending = moo.call(|session, cx| session.closed(true, cx));
        assert_eq!(matches!(ending, Ending::Passing(_)), reconnects, "{lines}");
        assert_eq!(matches!(ending, Ending::Final(_)), !reconnects, "{lines}");
    }
}

#[test]
fn once_players_can_be_heard_a_dialect_only_narrows() {
    let mut moo = negotiated(&[]);
    moo.found = "toastcore".parse().unwrap();
    moo.hear("Welcome to TinyMUX\nLast connect was from home.\n*** Connected ***");
    assert_eq!(moo.found.to_string(), "tinymux");
}

#[test]
fn nothing_goes_unasked_while_a_read_may_be_waiting() {
    let mut moo = logged_in();
    for (typed, heard, is_free) in [
        ("look", "A room.", true),
        ("play quiz", "What is the capital of Peru?", false),
        ("say Lima", "Wrong!", false),
        ("say never mind", "You say, \"never mind\"", true),
        ("look", "*** More ***  9 lines left.", false),
        (
            "@paste",
            "[Type lines of input; use `.' to end or `@abort' to abort the command.]",
            false,
        ),
        (".", "Bo pages, \"hi\"", false),
        ("page Bo hi", "Your message has been sent.", true),
    ] {
        moo.order(Command::Line(typed));
        moo.hear(heard);
        moo.wait(MINUTE);
        assert_eq!(moo.session.is_between_commands(), is_free, "{typed}");
    }
    moo.receive("Name? ");
    assert!(!moo.session.is_between_commands());
}

#[test]
fn the_wait_for_a_text_starts_again_at_the_answer_to_its_question() {
    let mut moo = logged_in();
    moo.order(Command::Line("@send Bo"));
    moo.hear("Subject:\n[Type a line of input or `@abort' to abort the command.]");
    moo.wait(MINUTE);
    moo.order(Command::Line("tea"));
    for is_honoured in [true, false] {
        moo.take();
        moo.hear("#$# edit name: MOOMail(tea) upload: @@sendmail\n.");
        assert_eq!(matches!(moo.effects[0], Effect::Edit(_)), is_honoured);
        assert_eq!(matches!(moo.effects[0], Effect::Notice { .. }), !is_honoured);
    }
}

#[test]
fn moors_error_fails_its_own_save_at_once_and_no_other() {
    const ERROR: &str = "Failure to parse program @ 2/6: expected `;`";
    let mut moo = logged_in();
    let edit = EditOrigin { content_type: "moo-code".into(), ..EditOrigin::default() };
    for id in [EditId(1), EditId(2)] {
        moo.order(Command::Upload { id, edit: &edit, lines: &[], insist: false });
    }
    let mut results = |lines| {
        moo.hear(lines);
        Vec::from_iter(moo.take().into_iter().filter(|it| matches!(it, Effect::EditResult(..))))
    };
    let at_line = vec![Diagnostic { line: 2, message: "expected `;`".into() }];
    assert_eq!(
        results(ERROR),
        [Effect::EditResult(EditId(1), Outcome::Failed(ERROR.into(), at_line))]
    );
    assert_eq!(
        results("1 error(s).\nVerb not programmed.\n0 errors.\nVerb programmed."),
        [Effect::EditResult(EditId(2), Outcome::Saved("Verb programmed.".into()))]
    );
}
