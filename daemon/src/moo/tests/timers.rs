use std::time::Duration;

use moomux_shared::{EditId, ErrorCode, Styled};

use super::*;
use crate::session::{EditOrigin, Ending, Outcome, Ticket};

const SECOND: Duration = Duration::from_secs(1);

fn shown(moo: &mut Moo) -> Vec<String> {
    let texts = moo.take().into_iter().filter_map(|effect| match effect {
        Effect::Output(output) => Some(output.text.text),
        Effect::Page { lines, .. } => Some(format!("page: {}", lines[0].text)),
        Effect::Edit(edit) => Some(format!("edit: {}", edit.name)),
        _ => None,
    });
    texts.collect()
}

#[test]
fn an_unfinished_line_shows_as_a_prompt_and_is_stored_once_whole() {
    let mut moo = negotiated(&[]);
    moo.receive("Wren pa");
    assert_eq!(moo.take(), []);
    moo.wait(SECOND);
    assert_eq!(moo.take(), [Effect::Prompt(Some(Styled::plain("Wren pa")))]);
    moo.receive("ges, \"hi\"\r\n");
    assert_eq!(moo.effects[0], Effect::Prompt(None));
    assert_eq!(shown(&mut moo), ["Wren pages, \"hi\"", "page: Wren pages, \"hi\""]);
    assert_eq!(moo.session.deadline(), None);
}

#[test]
fn half_an_out_of_band_line_is_never_a_prompt() {
    let mut moo = negotiated(&[]);
    for piece in ["#", "$", "#x-y secret"] {
        moo.receive(piece);
        moo.wait(SECOND);
    }
    assert_eq!(moo.take(), []);
}

#[test]
fn packages_start_without_an_end_of_negotiation() {
    let mut moo = Bench::new(MooSession::new(&WorldSettings::new(Address::Demo)));
    moo.hear("#$#mcp version: 2.1 to: 2.1");
    moo.out.clear();
    moo.hear("#$#mcp-negotiate-can KEY package: dns-com-awns-serverinfo min-version: 1.0 max-version: 1.0");
    moo.wait(SECOND);
    assert_eq!(moo.sent(), ["#$#dns-com-awns-serverinfo-get KEY"]);
}

#[test]
fn a_farewell_counts_for_five_seconds() {
    for farewell in
        ["#$#dns-com-vmoo-client-disconnect KEY", "*** Redirecting connection to new port ***"]
    {
        for (seconds, is_final) in [(5, true), (6, false)] {
            let mut moo = negotiated(&["dns-com-vmoo-client"]);
            moo.hear(farewell);
            moo.wait(seconds * SECOND);
            let ending = moo.call(|session, cx| session.closed(true, cx));
            assert_eq!(matches!(ending, Ending::Final(_)), is_final, "{farewell} {seconds}");
        }
    }
}

#[test]
fn a_legacy_header_counts_once_and_only_soon_after_an_editing_command() {
    let edit = "#$# edit name: x upload: @program #1:x\nbody\n.";
    let mut moo = negotiated(&[]);
    moo.order(Command::Line("@edit #1:x"));
    moo.hear(edit);
    moo.hear(edit);
    assert_eq!(shown(&mut moo), ["edit: x", "body", "."]);
    moo.order(Command::Line("@edit #1:x"));
    moo.wait(11 * SECOND);
    moo.hear(edit);
    assert_eq!(shown(&mut moo), ["body", "."]);
}

#[test]
fn talk_that_a_legacy_header_swallowed_comes_back() {
    let mut moo = negotiated(&[]);
    moo.order(Command::Line("@edit #1:x"));
    moo.hear("#$# edit name: x upload: @program #1:x\nBo waves.");
    moo.wait(6 * SECOND);
    assert_eq!(shown(&mut moo), ["Bo waves."]);
}

#[test]
fn a_save_without_an_answer_is_unknown_until_a_late_one_comes() {
    let mut moo = negotiated(&["dns-org-mud-moo-simpleedit"]);
    let edit = EditOrigin { content_type: "moo-code".into(), ..EditOrigin::default() };
    moo.order(Command::Upload { id: EditId(1), edit: &edit, lines: &[], insist: false });
    moo.wait(6 * SECOND);
    assert_eq!(moo.take(), [Effect::EditResult(EditId(1), Outcome::Unknown)]);
    moo.hear("Verb programmed.");
    assert_eq!(
        moo.take()[0],
        Effect::EditResult(EditId(1), Outcome::Saved("Verb programmed.".into()))
    );
}

#[test]
fn a_run_times_out_and_its_late_markers_still_never_show() {
    let mut moo = negotiated(&[]);
    moo.order(Command::Run {
        ticket: Ticket(1),
        command: "look",
        quiet: false,
        until: moo.now + SECOND,
    });
    let sent = moo.sent();
    assert_eq!(sent[2..], ["look", "PREFIX", "SUFFIX"]);
    moo.wait(SECOND);
    assert!(
        matches!(&moo.take()[..], [Effect::Answer(_, answer)] if answer.clone().is_err_and(|error| error.code == ErrorCode::Timeout))
    );
    moo.hear(&format!("{}\nlate\n{}\nHuh? \"{}\"", &sent[0][7..], &sent[1][7..], sent[0]));
    assert_eq!(shown(&mut moo), ["late"]);
}

#[test]
fn a_login_counts_once_even_without_its_welcome() {
    let mut moo = negotiated(&[]);
    moo.settings.user = Some("Ada".into());
    moo.call(|session, cx| session.opened(Some("pw"), cx));
    assert_eq!(moo.sent(), ["connect Ada pw"]);
    moo.wait(3 * SECOND);
    assert_eq!(moo.take(), [Effect::LoggedIn]);
    moo.hear("*** Connected ***");
    assert!(!moo.take().contains(&Effect::LoggedIn));
}

#[test]
fn a_refusal_counts_only_as_the_answer_to_a_login() {
    const REFUSAL: &str = "Either that player does not exist, or has a different password.";
    let is_final = |steps: fn(&mut Moo)| {
        let mut moo = negotiated(&[]);
        moo.settings.user = Some("Ada".into());
        moo.call(|session, cx| session.opened(Some("pw"), cx));
        steps(&mut moo);
        matches!(moo.call(|session, cx| session.closed(true, cx)), Ending::Final(_))
    };
    assert!(is_final(|moo| {
        moo.wait(5 * SECOND);
        moo.hear(REFUSAL);
    }));
    assert!(!is_final(|moo| {
        moo.hear(REFUSAL);
        moo.order(Command::Line("connect Ada right"));
    }));
    assert!(!is_final(|moo| {
        moo.wait(60 * SECOND);
        moo.order(Command::Line("look"));
        moo.hear("Bo says, \"It told me: invalid password.\"");
    }));
}
