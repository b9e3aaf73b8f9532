//! What a programmer does with a lamp, whose parent is a light. It sends the same lines each time.

use moomux_tests::json;

use super::*;

/// Someone else, who programs the lamp's `rub` on the server.
pub trait Colleague {
    fn program(&mut self, code: &str);
    /// After a push has compared, and before its next write arrives.
    fn program_just_before_the_write(&mut self, code: &str);
}

/// For the wizard, with the programmer in `p`.
pub const SET_UP: &str = r#"light = create(#-1, #-1); lamp = create(light, #-1);
    light.name = "light"; lamp.name = "brass lamp"; light.owner = lamp.owner = p;
    p.owned_objects = {p, light, lamp}; this_none_this = {"this", "none", "this"};
    add_property(light, "lit", 0, {p, "rc"}); add_property(lamp, "notes", {"old"}, {p, "r"});
    add_property(lamp, "secret", 1, {player, ""}); huge = "x";
    for i in [1..18] huge = huge + huge; endfor add_property(lamp, "huge", huge, {p, "r"});
    add_verb(light, {p, "rxd", "shine"}, this_none_this); code = {"\"Gives light.\";"};
    for i in [1..400] code = {@code, tostr("x = \"~", i, " \";")}; endfor
    set_verb_code(light, 1, code);
    add_verb(lamp, {p, "rd", "r*ub polish"}, {"this", "with", "any"});
    set_verb_code(lamp, 1, {"a = 1;", "b = 2;", "c = 3;", "d = 4;", "e = 5;"});
    for i in [2..3] add_verb(lamp, {p, "rxd", "../twin"}, this_none_this);
    set_verb_code(lamp, i, {tostr("return ", i, ";")}); endfor
    add_verb(lamp, {player, "xd", "sealed"}, this_none_this);"#;

/// Code that would do harm, or be changed, if it were not sent as data.
const AWKWARD: &str = r##"x = "\"}; recycle(this); {\" ~41 \\ #$#mcp @abort";"##;

pub fn work(home: &Home, colleague: &mut dyn Colleague) {
    let owned = home.json(&["code", "ls", "moo"]);
    let id = |name: &str| {
        owned.iter().find(|it| it["name"] == name).unwrap()["object"].as_str().unwrap().to_owned()
    };
    let (light, lamp) = (id("light"), id("brass lamp"));
    let pulled = home.json(&["code", "pull", "moo", &light, &lamp]);
    let dir = pulled[1]["path"].as_str().unwrap();
    assert_eq!(dir, format!("{}-brass-lamp", &lamp[1..]));
    let file = |name: &str| home.scratch().join(dir).join(name);
    let (rub, manifest) = (file("rub.moo"), file("object.toml"));
    let shine = read(home.scratch().join(pulled[0]["path"].as_str().unwrap()).join("shine.moo"));
    assert!(shine.lines().count() == 401 && shine.ends_with("x = \"~400 \";\n"), "{shine}");
    assert_eq!(read(file("%2E%2E%2Ftwin.2.moo")), "return 3;\n");
    assert!(read(&manifest).contains("names = \"r*ub polish\"\nargs = \"this with/using any\""));
    assert!(!file("sealed.moo").exists());
    fs::remove_dir_all(home.scratch().join(pulled[0]["path"].as_str().unwrap())).unwrap();

    // A change comes back as the server rewrote it, and both earlier texts are kept.
    change(&rub, "a = 1;", &format!("a=10; /* ten */\r\n{AWKWARD}"));
    assert_eq!(states(home), ["changed rub.moo"]);
    assert!(home.ok(&["code", "diff"]).contains("-a = 1;\n+a=10; /* ten */\n"));
    assert_eq!(home.ok(&["code", "push"]), format!("pushed {dir}/rub.moo\n"));
    assert!(read(&rub).starts_with(&format!("a = 10;\n{AWKWARD}\nb = 2;\n")), "{}", read(&rub));
    let version =
        |number: u32| read(home.scratch().join(format!(".moomux/versions/{dir}/rub.moo.{number}")));
    assert!(version(1).starts_with("a = 1;\n") && version(2).contains("/* ten */"));

    // What the server refuses, or would spoil, changes neither side.
    let good = read(&rub);
    change(&rub, "b = 2;", "b = 2 +;");
    assert_eq!(problems(home, &["code", "push"]), format!("{dir}/rub.moo:3: syntax error\n"));
    change(&rub, "b = 2 +;", "b = \"\u{1}\";");
    let said = problems(home, &["code", "push"]);
    assert!(said.starts_with(&format!("{dir}/rub.moo:3: the text changed on its way")), "{said}");
    fs::write(&rub, &good).unwrap();

    // A new verb needs its entry, and one that does not compile is not left behind.
    fs::write(file("dim.moo"), "this.lit = ;\n").unwrap();
    assert!(problems(home, &["code", "push"]).contains("dim.moo:1: object.toml does not list"));
    append(&manifest, "\n[[verbs]]\nfile = 'dim.moo'\nnames = 'dim'\n");
    assert_eq!(problems(home, &["code", "push"]), format!("{dir}/dim.moo:1: syntax error\n"));
    assert_eq!(states(home), ["new dim.moo"]);
    fs::write(file("dim.moo"), "this.lit = 0;\n").unwrap();
    change(&manifest, "perms = \"rd\"", "perms = \"dxr\"");
    change(&manifest, "{\"old\"}", "{\"new\", -2, 1.5, #3, E_PERM, {}}");
    append(&manifest, "\n[[properties]]\nname = 'lit'\ninherited = true\nvalue = '1'\n");
    append(&manifest, "\n[[properties]]\nname = 'oil'\nvalue = '\"whale\"'\n");
    assert_eq!(home.json(&["code", "push"]).len(), 5);
    assert_eq!(states(home), [""; 0]);
    assert!(read(&manifest).contains(r#"'{"new", -2, 1.5, #3, E_PERM, {}}'"#));

    // A value is only ever a literal, and replaces only one that could be kept.
    let listed = read(&manifest);
    change(&manifest, "name = \"huge\"\n", "name = \"huge\"\nvalue = '1'\n");
    change(&manifest, "'\"whale\"'", "'recycle(this)'");
    append(&manifest, "\n[[properties]]\nname = 'odd'\nvalue = 'E_NONSUCH'\n");
    let said = problems(home, &["code", "push"]);
    for words in ["too large", "not a MOO value", "E_NONSUCH is no error"] {
        assert!(said.contains(words), "{said}");
    }
    fs::write(&manifest, listed).unwrap();

    // Changes on both sides: refused, then merged, then marked, then forced.
    let theirs = good.replace("e = 5;", "e = 50;");
    colleague.program(&theirs);
    change(&rub, "b = 2;", "b = 20;");
    assert_eq!(states(home), ["conflict rub.moo"]);
    assert!(problems(home, &["code", "push"]).contains("rub.moo:1: it changed on the server too"));
    home.ok(&["code", "pull"]);
    assert_eq!(read(&rub), theirs.replace("b = 2;", "b = 20;"));
    colleague.program_just_before_the_write(&theirs.replace("b = 2;", "b = 200;"));
    assert!(problems(home, &["code", "push"]).contains("rub.moo:1: it changed on the server too"));
    assert!(problems(home, &["code", "pull"]).contains("rub.moo:3: both sides changed"));
    assert!(read(&rub).contains("<<<<<<< here\nb = 20;\n=======\nb = 200;\n>>>>>>> server\n"));
    assert!(problems(home, &["code", "push"]).contains("rub.moo:3: a merge left"));
    fs::write(&rub, "return \"ours\";\n").unwrap();
    colleague.program("return \"OURS\";");
    assert_eq!(home.json(&["code", "push", "--force"])[0]["action"], json!("pushed"));
    let kept = tree(&home.scratch().join(".moomux/versions"));
    assert!(kept.iter().any(|(_, text)| text == "return \"OURS\";\n"), "{kept:?}");

    // Nothing is removed unasked, and a verb that moves up keeps its file.
    fs::remove_file(file("%2E%2E%2Ftwin.moo")).unwrap();
    assert_eq!(home.ok(&["code", "push"]), "");
    assert_eq!(states(home), ["removed %2E%2E%2Ftwin.moo"]);
    home.ok(&["code", "push", "--prune"]);
    assert_eq!((states(home).len(), read(file("%2E%2E%2Ftwin.2.moo"))), (0, "return 3;\n".into()));

    let history = home.run(&["search", "moomux-eval|verb_code|brass lamp", "--regex"]);
    assert_eq!((&*history.stdout, &*history.stderr), ("", ""));
}
