use moomux_tests::packages::SIMPLEEDIT;
use moomux_tests::{Home, eventually, free_port, live};

use super::mcp::negotiate;
use super::{attach, config};

#[test]
#[ignore = "needs MOOMUX_LIVE"]
fn a_late_client_programs_a_verb_on_a_real_moo() {
    let port = free_port();
    let home = Home::with_config(&config(&live::address(), port, ""));
    home.ok(&["proxy", "moo"]);
    let mut first = attach(port, "first");
    first.send_line(",,connect");
    home.wait_for_state("moo", "connected");
    first.send_line("connect wizard");
    eventually("simpleedit", || home.ok(&["ls", "--json"]).contains(SIMPLEEDIT).then_some(()));
    first.close();

    let mut late = attach(port, "late");
    let (own, _) = negotiate(&mut late, &[SIMPLEEDIT]);
    let verb = format!("proxied{port}");
    late.send_lines([
        "@edit-options +local",
        &format!("@verb me:{verb} this none this"),
        &format!("@edit me:{verb}"),
    ]);
    let edit = own.expect(&mut late, &format!("{SIMPLEEDIT}-content"));
    let args = [("reference", &*edit.args["reference"]), ("type", "moo-code")];
    own.send_multiline(
        &mut late,
        &format!("{SIMPLEEDIT}-set"),
        &args,
        "content",
        &["return 6 * 7000;"],
    );
    late.wait_for("Verb programmed.");
    late.send_line(format!(";player:{verb}()"));
    late.wait_for("=> 42000");
}
