//! Messages that servers send, though their packages define them otherwise or barely.

use crate::commands::connected;

#[test]
fn an_external_without_info_and_a_status_without_a_keyword_are_taken() {
    let (home, mut peer) = connected();
    let mcp = peer.negotiate(&[("dns-nl-dds-external", "1.0"), ("dns-com-awns-status", "1.0")]);
    let mut rpc = home.rpc();
    rpc.follow();
    for (external, url) in [("Mail", "mailto:"), ("News", "news:")] {
        mcp.send(&mut peer, "dns-nl-dds-external-exec", &[("external", external)]);
        rpc.wait_for_event("link", |link| link["url"] == url);
    }
    mcp.send(&mut peer, "dns-nl-dds-external-exec", &[("external", "Browser")]);
    home.wait_for_line("moo", "asks for your browser");
    peer.send_line(format!("#$#dns-com-awns-status {} Hull: 80 | Docked", mcp.key));
    rpc.wait_for_event("world", |world| world["status"] == "Hull: 80 | Docked");
}
