use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::*;
use crate::session::Member;

const STREAM: &str = "\x1b[38;5;208mtea ☕\r\nstill amber\x1b[0m\n\r\
#$#dns-com-vmoo-userlist KEY fields*: \"\" icons*: \"\" d*: \"\" _data_tag: 7\r\n\
#$#dns-org-mud-moo-simpleedit-content KEY reference: r name: n type: moo-code content*: \"\" _data-tag: 8\r\n\
#$#* 7 fields: {\"Object\", \"Name\", \"Icon\"}\r\n#$#* 8 content: .\r\n#$#* 7 icons: {}\r\n\
You sense that Bo is looking for you in a room.\r\nShe pages, \"hé\"\r\n\
#$#* 7 d: ={{#2, \"Bo\", 0}}\r\n#$#* 8 content:  x \r\n#$#: 8\r\n#$\"#$#text\r\n\
#$#dns-com-awns-ping KEY id: 4\r\nunfinished";

/// All that comes of the stream when it is cut at these places, with a save and reload at each.
fn outcome(cuts: &[prop::sample::Index]) -> (Vec<Effect>, Vec<String>, Option<Member>) {
    let mut moo =
        negotiated(&["dns-com-vmoo-userlist", "dns-org-mud-moo-simpleedit", "dns-com-awns-ping"]);
    let stream = STREAM.replace("KEY", moo.session.line.mcp.key());
    let mut ends: Vec<_> =
        cuts.iter().map(|cut| cut.index(stream.len())).chain([stream.len()]).collect();
    ends.sort_unstable();
    let mut start = 0;
    for end in ends {
        moo.receive(&stream.as_bytes()[std::mem::replace(&mut start, end)..end]);
    }
    moo.call(|session, cx| session.closed(true, cx));
    (moo.take(), moo.sent(), moo.roster.get("#2").cloned())
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 64, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn where_the_stream_is_cut_changes_nothing(cuts in prop::collection::vec(any::<prop::sample::Index>(), 1..40)) {
        let whole = outcome(&[]);
        prop_assert_eq!((whole.0.len(), whole.1.len(), whole.2.is_some()), (8, 2, true));
        prop_assert_eq!(outcome(&cuts), whole);
    }
}
