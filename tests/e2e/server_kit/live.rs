//! The kit on a real ToastCore or JHCore, where `connect wizard` needs no password.
//! It is one test, since each part changes the whole server.

use moomux_tests::{Home, Peer, Value, eventually, json, live};

/// All that the kit changes in the core.
const CORE: &str = "{verbs($player), verb_info($player, \"receive_page\"), \
    verb_code($player, \"receive_page\"), verbs(#0), properties(#0), $mcp.registry:packages(), \
    Ada.features}";

/// One daemon, with a world for each character: `wizard`, `ada` and `bo`.
struct Moo {
    home: Home,
    /// Ends each character's name, so that a server can be used again.
    suffix: u32,
}

impl Moo {
    fn name(&self, character: &str) -> String {
        format!("{character}{}", self.suffix)
    }

    fn log_in(&self, world: &str, name: &str) {
        self.home.ok(&["connect", &live::address(), "--name", world, "--detach"]);
        self.home.ok(&["send", world, &format!("connect {name}")]);
        self.wait_for_package(world, "dns-org-mud-moo-simpleedit", true);
    }

    fn wait_for_package(&self, world: &str, package: &str, present: bool) {
        self.home.wait_for_json(&["ls"], |info| {
            let packages = info["packages"].as_array().unwrap();
            info["world"] == world && packages.contains(&json!(package)) == present
        });
    }

    /// An eval in which `Ada`, `Bo` and `Cy` are the characters.
    fn command(&self, code: &str) -> String {
        let find = |name| format!("{name} = $player_db:find(\"{}\");", self.name(name));
        format!(";;{} {code}", ["Ada", "Bo", "Cy"].map(find).concat())
    }

    fn run(&self, world: &str, code: &str) -> String {
        self.home.ok(&["run", world, &self.command(code)])
    }

    /// An expression's value, or its error, as a literal.
    fn value(&self, world: &str, expression: &str) -> String {
        let code = format!("notify(player, \"value \" + toliteral(`{expression} ! ANY'));");
        let output = self.run(world, &code);
        output.lines().find_map(|line| line.strip_prefix("value ")).expect(&output).into()
    }

    fn create_players(&self) {
        for name in ["Ada", "Bo", "Cy"].map(|name| self.name(name)) {
            let toastcore = format!("$wiz_utils:make_player(\"{name}\", \"a@example.org\")[1]");
            let jhcore =
                format!("$player_db:create_player(\"{name}\", {{}}, $player_class, $nothing, 0)");
            self.run(
                "wizard",
                &format!("p = `{toastcore} ! E_VERBNF => {jhcore}'; p.password = 0;"),
            );
        }
        self.run("wizard", "chparent(Bo, $prog); Bo.programmer = 1;");
    }

    fn wait_for_user(&self, world: &str, character: &str, present: bool) {
        let name = self.name(character);
        eventually(&format!("{name} to come or go in {world}'s list"), || {
            let users = self.home.json(&["who", world]);
            (users.iter().any(|user| user["name"] == *name) == present).then_some(())
        });
    }

    fn wait_for(&self, screen: &str, text: &str) -> Value {
        let (world, name) = screen.split_once('/').unwrap_or((screen, "main"));
        self.home.wait_for_json(&["screens", world], |info| info["screen"] == name);
        self.home.wait_for_line(screen, text)
    }

    /// Every line of the world's history that has `text`.
    fn search(&self, world: &str, text: &str) -> String {
        self.home.run(&["search", "--world", world, text]).stdout
    }

    fn refuses_all_but_wizards(&self) {
        for (world, cause) in [("ada", "connect as a wizard"), ("bo", "is not a wizard")] {
            let error = self.home.fails(&["server-kit", "install", world, "--yes"]);
            assert!(error.contains(cause), "{error}");
        }
        self.run(
            "wizard",
            "set_property_info(#0, \"mcp\", {@property_info(#0, \"mcp\"), \"old\"});",
        );
        let error = self.home.fails(&["server-kit", "install", "wizard", "--yes"]);
        self.run(
            "wizard",
            "set_property_info(#0, \"old\", {@property_info(#0, \"old\"), \"mcp\"});",
        );
        assert!(error.contains("no MCP 2.1 framework"), "{error}");
    }

    fn players_see_each_other_come_and_go(&self) {
        for (watcher, world, character) in [("ada", "bo", "Bo"), ("bo", "ada", "Ada")] {
            self.wait_for_user(watcher, character, true);
            self.home.ok(&["disconnect", world]);
            self.wait_for_user(watcher, character, false);
            self.log_in(world, &self.name(character));
            self.wait_for_user(watcher, character, true);
            self.wait_for_user(world, character, true);
        }
    }

    fn pages_arrive_in_conversations(&self, telnet: &mut Peer) {
        let (ada, bo) = (self.name("Ada"), self.name("Bo"));
        self.home.ok(&["page", "ada", &bo, r#"tea: "now"  \o/"#]);
        assert_eq!(self.wait_for(&format!("bo/@{ada}"), r#"tea: "now"  \o/"#)["kind"], "page");
        assert_eq!(
            self.home.texts(&format!("bo/@{ada}"), "page"),
            [format!(r#"{ada} pages, "tea: "now"  \o/""#)]
        );
        self.home.ok(&["send", &format!("bo/@{ada}"), "coming"]);
        self.wait_for(&format!("ada/@{bo}"), "coming");
        self.home.ok(&["page", "ada", &self.name("Cy"), "you too"]);
        telnet.wait_for("pages, \"you too\"");
        telnet.send_line(format!("page {ada} gladly"));
        self.wait_for(&format!("ada/@{}", self.name("Cy")), "gladly");
    }

    fn the_channel_has_its_own_screen(&self, telnet: &mut Peer) {
        for world in ["ada", "bo"] {
            self.home.ok(&["send", world, "@addfeature chat"]);
            self.wait_for(&format!("{world}/chat"), "You join the channel");
        }
        telnet.send_line("@addfeature chat");
        telnet.wait_for("[Chat] You join the channel");
        self.home.ok(&["send", "ada/chat", "anyone here?"]);
        self.wait_for("bo/chat", &format!("{}: anyone here?", self.name("Ada")));
        self.home.ok(&["send", "bo/chat", "I am"]);
        self.wait_for("ada/chat", &format!("{}: I am", self.name("Bo")));
        telnet.wait_for(&format!("[Chat] {}: I am", self.name("Bo")));
        telnet.send_line("chat so am I");
        self.wait_for("ada/chat", "so am I");
    }

    fn questions_are_answered(&self, telnet: &mut Peer) {
        let ask = |who: &str| {
            let question =
                format!(r#"$moomux:ask({who}, "choice", "Tea", "Which?", {{"a", "b"}})"#);
            let code = format!("player:tell({who}.name, \" chose \", toliteral({question}));");
            self.home.ok(&["send", "wizard", &self.command(&code)]);
        };
        let mut rpc = self.home.rpc();
        rpc.follow();
        for (answer, result) in [(json!("b"), "2"), (Value::Null, "E_NONE")] {
            ask("Ada");
            let question = rpc.wait_for_event("question", |question| question["world"] == "ada");
            assert_eq!(question["choices"], json!(["a", "b"]));
            rpc.call(json!({"answer": {"id": question["id"], "answer": answer}}));
            self.wait_for("wizard", &format!("{} chose {result}", self.name("Ada")));
        }
        ask("Cy");
        telnet.wait_for("[Type a number");
        telnet.send_line("1");
        self.wait_for("wizard", &format!("{} chose 1", self.name("Cy")));
    }

    fn a_gag_holds(&self) {
        let (ada, bo) = (self.name("Ada"), self.name("Bo"));
        let gagged = |expected: &str| {
            let holds = || (self.value("wizard", "Bo in Ada.gaglist") == expected).then_some(());
            eventually("the core's gag list", holds);
        };
        let offers_only = |entry: &str| {
            eventually("the gag entry that applies", || {
                let menu = self.home.json(&["who", "ada", "--menu", &bo]);
                let labels = menu.iter().filter_map(|item| item["label"].as_str());
                let gags: Vec<_> = labels.filter(|it| it.to_lowercase().contains("gag")).collect();
                (gags == [format!("{entry} {bo}")]).then_some(())
            });
        };
        offers_only("Gag");
        self.home.ok(&["gag", "ada", "add", &bo]);
        gagged("1");
        offers_only("Ungag");
        self.home.ok(&["page", "bo", &ada, "psst"]);
        self.home.ok(&["send", "bo/chat", "psst"]);
        self.wait_for("bo/chat", &format!("{bo}: psst"));
        self.home.ok(&["send", "ada", &format!("@ungag {bo}")]);
        gagged("0");
        offers_only("Gag");
        eventually("the client's", || self.home.json(&["gag", "ada"]).is_empty().then_some(()));
        self.home.ok(&["page", "bo", &ada, "audible"]);
        self.wait_for(&format!("ada/@{bo}"), "audible");
        assert_eq!(self.search("ada", "psst"), "");
        assert_ne!(self.search("bo", "psst"), "");
    }

    fn a_programmer_has_only_their_own_rights(&self) {
        assert!(self.home.ok(&["run", "bo", "help $moomux"]).contains("help $moomux:open"));
        for expression in [
            r#"$moomux:open(Ada, "x", "X")"#,
            r#"$moomux:write(Ada, "chat", "x")"#,
            r#"$moomux:close(Ada, "chat")"#,
            r#"$moomux:ask(Ada, "password", "x", "x")"#,
            r#"$moomux.pages:deliver(Ada, {"x"})"#,
            r#"$moomux.screens:transmit(Ada, "cls", {})"#,
            r#"$moomux.screens:header(Ada, "")"#,
            r#"$moomux.screens:handle_command($mcp:session_for(Ada), "chat", "x")"#,
            r#"$moomux.screens:dispatch("close", {{"tag", "chat"}})"#,
            r#"$moomux.chat:screen_input(Ada, "chat", "x")"#,
            "$moomux.userlist.listeners",
            "$moomux.userlist.states",
        ] {
            assert_eq!(self.value("bo", expression), "E_PERM", "{expression}");
        }
        self.run("bo", r#"$moomux:open(Bo, "log", "Log"); $moomux:write(Bo, "log", {"one", 2});"#);
        self.wait_for("bo/log", "2");
        assert_eq!(self.home.texts("bo/log", "output"), ["one", "2"]);
    }

    fn an_upgrade_keeps_settings_and_screens(&self) {
        for code in [
            "$moomux.userlist.idle_after = 77;",
            r#"add_verb($moomux, {player, "rx", "obsolete"}, {"this", "none", "this"});"#,
            r#"$moomux.kit_verbs = {@$moomux.kit_verbs, {$moomux, "obsolete"}};"#,
        ] {
            self.run("wizard", code);
        }
        let said = self.home.ok(&["server-kit", "install", "wizard", "--yes"]);
        assert!(said.starts_with("To replace the server kit"), "{said}");
        let kept = "{$moomux.userlist.idle_after, \"obsolete\" in verbs($moomux)}";
        assert_eq!(self.value("wizard", kept), "{77, 0}");
        self.home.ok(&["send", "ada/chat", "still here"]);
        self.wait_for("bo/chat", "still here");
    }
}

#[test]
#[ignore = "needs a throw-away ToastCore or JHCore at MOOMUX_LIVE"]
fn the_kit_from_install_to_uninstall() {
    let moo = Moo { home: Home::new(), suffix: std::process::id() };
    let worlds = ["wizard", "ada", "bo"];
    moo.log_in("wizard", "wizard");
    moo.create_players();
    moo.log_in("ada", &moo.name("Ada"));
    moo.log_in("bo", &moo.name("Bo"));
    let mut telnet = Peer::connect(live::address());
    telnet.send_line(format!("connect {}", moo.name("Cy")));
    telnet.wait_for("#$#mcp version");
    let core = moo.value("wizard", CORE);

    moo.refuses_all_but_wizards();
    assert_eq!(moo.value("wizard", CORE), core);
    // ToastCore's own eval stumbled while $mcp was hidden.
    let tracebacks = || worlds.map(|world| moo.search(world, "traceback"));
    let earlier_tracebacks = tracebacks();

    moo.home.ok(&["server-kit", "install", "wizard", "--yes"]);
    worlds.iter().for_each(|world| moo.wait_for_package(world, "dns-com-vmoo-presuffix", true));
    moo.players_see_each_other_come_and_go();
    moo.wait_for_user("ada", "Cy", true);
    moo.pages_arrive_in_conversations(&mut telnet);
    moo.the_channel_has_its_own_screen(&mut telnet);
    moo.questions_are_answered(&mut telnet);
    moo.a_gag_holds();
    moo.a_programmer_has_only_their_own_rights();
    moo.an_upgrade_keeps_settings_and_screens();

    moo.home.ok(&["server-kit", "uninstall", "wizard", "--yes"]);
    worlds.iter().for_each(|world| moo.wait_for_package(world, "dns-com-vmoo-presuffix", false));
    assert_eq!(moo.value("wizard", CORE), core);
    telnet.send_line(format!("page {} as before", moo.name("Ada")));
    telnet.send_line("say goodbye");
    telnet.wait_for("goodbye");
    moo.home.wait_for_json(&["search", "--world", "ada", "as before"], |_| true);
    let seen = String::from_utf8_lossy(telnet.transcript());
    assert_eq!(seen.matches("#$#").count(), 1, "only the core's own greeting:\n{seen}");
    assert_eq!(tracebacks(), earlier_tracebacks);
}
