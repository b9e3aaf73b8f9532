//! The practice MOO has enough to try it all.

use super::*;

pub fn pulled() -> Home {
    let home = Home::new();
    home.ok(&["connect", "demo://", "--name", "demo", "--detach"]);
    home.ok(&["code", "pull", "demo"]);
    home
}

#[test]
fn the_lamp_is_pulled_changed_and_rubbed() {
    let home = pulled();
    let rub = home.scratch().join("50-lamp/rub.moo");
    change(&rub, "It purrs.\");", "It sneezes.\")");
    assert_eq!(problems(&home, &["code", "push"]), "50-lamp/rub.moo:3: syntax error\n");
    change(&rub, "sneezes.\")", "sneezes.\");");
    fs::write(home.scratch().join("50-lamp/dim.moo"), "return 0;\n").unwrap();
    append(&home.scratch().join("50-lamp/object.toml"), "[[verbs]]\nfile = 'dim.moo'\n");
    home.ok(&["code", "push"]);
    assert!(home.ok(&["run", "demo", "rub lamp"]).contains("It sneezes."));
    assert_eq!(states(&home), [""; 0]);
}

#[test]
fn everything_comes_the_same_twice() {
    let home = pulled();
    let [first, second] = ["first", "second"].map(|dir| {
        home.ok(&["code", "pull", "demo", "--all", "--dir", dir]);
        tree(&home.scratch().join(dir))
    });
    assert!(first.iter().any(|(path, _)| path.ends_with("20-string_utils/shout.moo")));
    assert_eq!(first, second);
}

#[test]
fn a_fresh_clone_overwrites_neither_side() {
    let home = pulled();
    let rub = home.scratch().join("50-lamp/rub.moo");
    fs::remove_dir_all(home.scratch().join(".moomux")).unwrap();
    fs::write(&rub, "return 1;\n").unwrap();
    assert_eq!(states(&home), ["conflict rub.moo"]);
    assert!(problems(&home, &["code", "push"]).starts_with("50-lamp/rub.moo:1: "));
    assert!(problems(&home, &["code", "pull"]).contains("\n50-lamp/rub.moo:1: "));
    assert_eq!(read(&rub), "return 1;\n");
    home.ok(&["code", "pull", "--force"]);
    assert!(read(&rub).contains("It purrs."));
    assert_eq!(read(home.scratch().join(".moomux/versions/50-lamp/rub.moo.1")), "return 1;\n");
}

#[test]
fn a_broken_manifest_or_a_lost_one_costs_no_work() {
    let home = pulled();
    let (rub, manifest) =
        ["rub.moo", "object.toml"].map(|it| home.scratch().join("50-lamp").join(it)).into();
    append(&rub, "return 1;\n");
    change(&manifest, "[[verbs]]", "[[verbs]");
    let broken = read(&manifest);
    assert!(problems(&home, &["code", "pull", "demo"]).starts_with("50-lamp/object.toml:8: "));
    assert_eq!(read(&manifest), broken);
    fs::remove_file(&manifest).unwrap();
    assert!(problems(&home, &["code", "pull", "demo"]).contains("\n50-lamp/rub.moo:1: "));
    assert!(read(&rub).ends_with("return 1;\n"));
}

#[test]
fn forgetting_a_world_removes_its_index() {
    let home = pulled();
    let index = home.paths().state().join("code-index/demo");
    assert!(index.exists());
    home.ok(&["forget", "demo", "--yes"]);
    assert!(!index.exists());
}
