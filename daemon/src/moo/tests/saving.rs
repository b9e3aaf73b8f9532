//! A session is saved when it differs from its last copy.

use super::negotiated;

#[test]
fn ordinary_lines_leave_nothing_to_save() {
    let mut moo = negotiated(&[]);
    moo.hear("The lamp is lit.");
    let saved = moo.session.clone();
    moo.hear("Bo waves.\n\x1b[1mCy\x1b[0m nods.");
    assert!(moo.session == saved);
}

#[test]
fn a_session_differs_from_its_copy_just_when_its_record_does() {
    let mut moo = negotiated(&["dns-org-mud-moo-simpleedit"]);
    let key = moo.session.line.mcp.key().to_owned();
    let stream = format!(
        "*** Connected ***\r\n\x1b[31mred\r\n\x1b[0mBo pages, \"Hi.\"\r\nPassword: \r\n\
         #$#dns-org-mud-moo-simpleedit-content {key} reference: r name: n type: string \
         content*: \"\" _data-tag: t\r\n#$#* t content: x\r\n#$#: t\r\n\
         #$# edit name: a upload: b\r\ncode\r\n.\r\n"
    );
    for piece in stream.split_inclusive([' ', '\n']).chain(["", "Bo waves.\r\n", "Cy nods.\r\n"]) {
        let (copy, record) = (moo.session.clone(), serde_json::to_string(&moo.session).unwrap());
        assert_eq!(serde_json::to_string(&copy).unwrap(), record);
        moo.receive(piece);
        let is_same_record = serde_json::to_string(&moo.session).unwrap() == record;
        assert_eq!(moo.session == copy, is_same_record, "after {piece:?}");
    }
}
