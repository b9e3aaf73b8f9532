use super::*;

fn dialect(name: &str) -> Arc<Dialect> {
    Wording::default().dialect(name.parse().unwrap()).clone()
}

#[test]
fn every_built_in_entry_is_one_that_the_config_would_take() {
    for id in DialectId::all() {
        let dialect = dialect(&id.to_string());
        for &entry in Entry::ALL {
            let texts = Vec::from_iter(dialect.texts(entry).map(String::from));
            let as_entry = if entry == Entry::Signs { Entry::Welcome } else { entry };
            assert_eq!(Value::checked(as_entry, &texts).err(), None, "{id}");
        }
    }
}

#[test]
fn what_is_asked_of_every_line_has_a_cue() {
    let any = dialect("any");
    for entry in Entry::UNBIDDEN {
        for pattern in any.values[entry as usize].patterns() {
            assert!(pattern.has_cue(), "{}", pattern.source());
        }
    }
}

#[test]
fn no_built_in_pattern_has_an_alternative_that_its_cue_would_miss() {
    for pattern in dialect("any").values.iter().flat_map(Value::patterns) {
        let (mut depth, mut escaped, mut in_class) = (0, false, false);
        for character in pattern.source().chars() {
            match character {
                _ if std::mem::take(&mut escaped) => {}
                '\\' => escaped = true,
                '[' | ']' => in_class = character == '[',
                _ if in_class => {}
                '(' => depth += 1,
                ')' => depth -= 1,
                '|' => assert!(depth > 0, "{}", pattern.source()),
                _ => {}
            }
        }
    }
}

/// Wording that is in a server's source and in no recording.
#[test]
fn each_form_means_what_its_server_means_by_it() {
    for (name, entry, text) in [
        ("lambdacore", Entry::Page, "They page, \"hi\""),
        ("lambdacore", Entry::PageRefused, "You have Bo @gagged.  If you paged him, he wouldn't"),
        ("lambdacore", Entry::PageRefused, "Bo refuses your page."),
        ("lambdacore", Entry::NoSuchPlayer, "\"B\" could refer to Bo (#3) or Boris (#4)."),
        ("lambdacore", Entry::NewMail, "You have new mail (3) from Bo (#98)."),
        ("lambdacore", Entry::Full, "*** The MOO is too busy! The current lag is 9"),
        ("lambdacore", Entry::Question, "Did you get all of that? [Enter `yes' or `no']"),
        ("lambdacore", Entry::SaveFailed, "Mail actually went to no one."),
        ("lambdacore", Entry::SaveFailed, "me has no \".nosuch\" property."),
        ("lambdacore", Entry::SaveFailed, "the lamp has no `nosuch' to edit."),
        ("lambdacore", Entry::SaveFailed, "You see no \"nosuch\" here."),
        ("toastcore", Entry::PasswordPrompt, "Password for Ada: "),
        ("jhcore", Entry::Page, "An Amber guest pages you."),
        ("jhcore", Entry::NewMail, "You have mail (1: tea) from Wizard."),
        ("jhcore", Entry::LoginRefused, "Either that person does not exist, or has a different"),
        ("jhcore", Entry::CodeError, "Error on line 1:  missing }"),
        ("moor", Entry::Booted, "** Disconnected **"),
        ("moor", Entry::Shutdown, "** Server is shutting down: back soon **"),
        ("moor", Entry::Welcome, "*** Reconnected ***"),
        ("moor", Entry::CodeSaved, "Verb rub programmed on object #9"),
        ("fuzzball", Entry::Page, "Bo pages from Limbo: \"hi\""),
        ("fuzzball", Entry::Page, "Bo pages, \"hi\" to you."),
        ("fuzzball", Entry::Shutdown, "Going down - Bye"),
        ("evennia", Entry::Redirected, "Logged in from elsewhere. Disconnecting."),
    ] {
        for dialect in [dialect(name), dialect("any")] {
            assert!(dialect.hear(text).is(entry), "{text}");
            assert!(!dialect.hear(&format!("Cy says, \"{text}\"")).is(entry), "{text}");
        }
    }
}

#[test]
fn a_page_is_written_so_that_it_arrives_as_typed() {
    let line = |name, who, text| page_line(&dialect(name), who, text);
    let text = r#""no"  \o/ 5% [x] a|b"#;
    for (name, sent) in [
        ("toastcore", r#"page Bo with \"no\" \ \\o/ 5% [x] a|b"#),
        ("tinymux", r#"page Bo=""no" \ \\o/ 5\% \[x\] a|b"#),
        ("fuzzball", r#"page Bo="no"  \o/ 5% [x] a|b"#),
        ("evennia", r#"page Bo="no"  \o/ 5% [x] a||b"#),
    ] {
        assert_eq!(line(name, "Bo", text).unwrap(), sent);
    }
    assert_eq!(line("tinymux", "Mr Bo", "hi").unwrap(), "page \"Mr Bo\"=hi");
    for (who, text) in [("Bo,Cy", "hi"), ("Bo=x", "hi"), ("Bo\" Cy", "hi"), ("Bo", " ")] {
        assert!(line("evennia", who, text).is_err(), "{who}");
    }
    assert_eq!(unescaped(&dialect("toastcore"), r#"a "b" \"c\" \\o/"#), r#"a b "c" \o/"#);
}

#[test]
fn what_is_shown_of_a_dialect_can_be_put_in_the_config() {
    let shown = toml_edit::Document::parse(dialect("jhcore").to_toml()).unwrap();
    let page = shown["page"].as_array().unwrap().iter().map(|item| item.as_str().unwrap());
    assert!(page.eq(dialect("jhcore").texts(Entry::Page)));
    assert_eq!(shown.len(), Entry::ALL.len() - 1);
}
