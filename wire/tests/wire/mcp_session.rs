use moomux_wire::mcp::{Endpoint, GREETING, Offer, Received, Version};

pub fn take(endpoint: &mut Endpoint, line: &str) -> Received {
    endpoint.receive(line.into(), &mut Vec::new())
}

fn offers() -> Vec<Offer> {
    ["a", "b"].map(|name| Offer::new(name, Version(1, 0), Version(1, 10))).into()
}

fn ungreeted() -> Endpoint {
    Endpoint::client("K3y".into(), offers())
}

pub fn greeted() -> Endpoint {
    let mut client = ungreeted();
    assert_eq!(take(&mut client, GREETING), Received::Greeting);
    client
}

fn can(client: &mut Endpoint, package: &str, min: &str, max: &str) -> Received {
    let range = format!("min-version: {min} max-version: {max}");
    take(client, &format!("#$#mcp-negotiate-can K3y package: {package} {range}"))
}

fn agreed(package: &str, afresh: bool) -> Received {
    Received::Agreed { package: package.into(), afresh }
}

#[test]
fn each_greeting_gets_the_key_and_every_offer() {
    let mut client = ungreeted();
    for _ in 0..2 {
        let mut replies = Vec::new();
        client.receive("#$#MCP To: 2.1  Version: \"1.0\" ".into(), &mut replies);
        let expected = [
            "#$#mcp authentication-key: K3y version: 2.1 to: 2.1",
            "#$#mcp-negotiate-can K3y package: mcp-negotiate min-version: 1.0 max-version: 2.0",
            "#$#mcp-negotiate-can K3y package: a min-version: 1.0 max-version: 1.10",
            "#$#mcp-negotiate-can K3y package: b min-version: 1.0 max-version: 1.10",
            "#$#mcp-negotiate-end K3y",
        ];
        assert_eq!(replies, expected);
    }
}

#[test]
fn another_protocol_version_or_an_echo_gets_no_answer() {
    let (mut client, mut replies) = (ungreeted(), Vec::new());
    for line in ["#$#mcp version: 1.0", "#$#mcp authentication-key: K3y version: 2.1 to: 2.1"] {
        assert_eq!(client.receive(line.into(), &mut replies), Received::Negotiation);
    }
    assert!(replies.is_empty() && !client.is_active());
    assert_eq!(client.quote("#$#x"), "#$#x");
}

#[test]
fn the_highest_shared_version_is_agreed_until_the_list_ends() {
    let mut client = greeted();
    assert_eq!(can(&mut client, "A", "1.0", "1.9"), agreed("a", false));
    assert_eq!(can(&mut client, "b", "1.11", "2.0"), Received::Negotiation);
    assert_eq!(take(&mut client, "#$#mcp-negotiate-end K3y"), Received::NegotiationEnded);
    assert_eq!(can(&mut client, "b", "1.0", "1.0"), Received::Negotiation);
    assert_eq!([client.agreed("a"), client.agreed("b")], [Some(Version(1, 9)), None]);
}

#[test]
fn a_repeated_greeting_costs_nothing_until_negotiation_follows() {
    for (first, reported) in [("b", "b"), ("unknown", "mcp-negotiate")] {
        let mut client = greeted();
        can(&mut client, "a", "1.0", "1.0");
        take(&mut client, "#$#a K3y d*: \"\" _data-tag: 1");
        take(&mut client, GREETING);
        assert!(matches!(take(&mut client, "#$#* 1 d: x"), Received::Continue { .. }));
        assert!(client.agreed("a").is_some());

        let mut client = crate::reloaded(&client);
        assert_eq!(can(&mut client, first, "1.0", "1.0"), agreed(reported, true));
        assert_eq!((client.agreed("a"), client.open_tags().count()), (None, 0));
        assert_eq!(can(&mut client, "a", "1.0", "1.0"), agreed("a", false));
    }
}

#[test]
fn a_greeting_forged_inside_the_servers_list_costs_nothing() {
    let mut client = greeted();
    can(&mut client, "mcp-negotiate", "1.0", "2.0");
    can(&mut client, "a", "1.0", "1.0");
    take(&mut client, GREETING);
    assert_eq!(can(&mut client, "b", "1.0", "1.0"), agreed("b", false));
    assert!(client.agreed("a").is_some());
}

#[test]
fn a_server_takes_its_clients_key() {
    let (mut client, mut server) = (ungreeted(), Endpoint::server(offers().split_off(1)));
    assert!(matches!(take(&mut server, "#$#b"), Received::Foreign(_)));
    let (mut up, mut down) = (Vec::new(), Vec::new());
    client.receive(GREETING.into(), &mut up);
    up.into_iter().for_each(|line| _ = server.receive(line, &mut down));
    down.iter().for_each(|line| _ = take(&mut client, line));
    for end in [client, server] {
        assert_eq!(
            (end.key(), end.agreed("a"), end.agreed("b")),
            ("K3y", None, Some(Version(1, 10)))
        );
    }
}
