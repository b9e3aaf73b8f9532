//! Rules about the source itself, which the compiler does not enforce.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::path::Path;

use regex::Regex;

const CRATES: [&str; 4] = ["shared", "wire", "daemon", "cli"];

/// A file of the product, without its comments and tests.
struct Source {
    path: String,
    /// The crate's top-level module that it belongs to.
    module: String,
    /// How many `super`s lead from it to the crate's root.
    depth: usize,
    code: String,
}

fn sources(name: &str) -> Vec<Source> {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("..").join(name).join("src");
    let test_file = Regex::new(r"(^|/|_)(tests|testing|frozen)(/|\.rs$)").unwrap();
    let ignored = Regex::new(r"(?m)^#\[cfg\(test\)\]\n.* \{\n(?s:.*?)^\}|^\s*//.*").unwrap();
    let (mut folders, mut found) = (vec![root.clone()], Vec::new());
    while let Some(folder) = folders.pop() {
        for path in fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path()) {
            let relative = path.strip_prefix(&root).unwrap().to_str().unwrap().to_owned();
            if path.is_dir() {
                folders.push(path);
            } else if relative.ends_with(".rs") && !test_file.is_match(&relative) {
                let inner = relative.trim_end_matches(".rs").trim_end_matches("/mod");
                found.push(Source {
                    path: format!("{name}/src/{relative}"),
                    module: inner.split('/').next().unwrap().into(),
                    depth: inner.split('/').count(),
                    code: ignored.replace_all(&fs::read_to_string(path).unwrap(), "").into(),
                });
            }
        }
    }
    found
}

type Graph = BTreeMap<String, BTreeSet<String>>;

/// For each top-level module, the others that it names, directly or by an item that the root
/// exports again.
fn imports(sources: &[Source]) -> Graph {
    let item = Regex::new(r"(?m)^pub (?:const|enum|fn|struct|trait|type) (\w+)").unwrap();
    let mut owners = BTreeMap::new();
    for source in sources {
        let items = item.captures_iter(&source.code);
        owners.extend(items.map(|it| (it.get(1).unwrap().as_str(), &source.module)));
    }
    owners.extend(sources.iter().map(|source| (source.module.as_str(), &source.module)));
    let path = Regex::new(r"\b(crate::|(?:super::)+)(\w+|\{[^;]*\})").unwrap();
    let inner_path = Regex::new(r"::(\w+|\{[^}]*\})| as \w+").unwrap();
    let mut graph = Graph::new();
    for source in sources {
        let starts = ["crate::".to_owned(), "super::".repeat(source.depth)];
        let used = graph.entry(source.module.clone()).or_default();
        for found in path.captures_iter(&source.code).filter(|it| starts.contains(&it[1].into())) {
            let names = inner_path.replace_all(&found[2], "");
            let modules = names.split(['{', ',', '}']).filter_map(|name| owners.get(name.trim()));
            used.extend(modules.map(|it| it.to_string()).filter(|it| *it != source.module));
        }
    }
    graph
}

/// A way from the last module of `way` back to its first.
fn cycle<'g>(graph: &'g Graph, way: &[&'g str], seen: &mut BTreeSet<&'g str>) -> Option<String> {
    graph[*way.last()?].iter().find_map(|next| {
        let longer = [way, &[next]].concat();
        match next == way[0] {
            true => Some(longer.join(" -> ")),
            false => seen.insert(next).then(|| cycle(graph, &longer, seen))?,
        }
    })
}

fn cycles(graph: &Graph) -> Vec<String> {
    graph.keys().filter_map(|start| cycle(graph, &[start], &mut BTreeSet::new())).collect()
}

#[test]
fn no_modules_import_each_other() {
    for name in CRATES {
        assert_eq!(cycles(&imports(&sources(name))), [""; 0], "in {name}");
    }
}

#[test]
fn a_cycle_is_found_through_each_form_of_import() {
    let source = |module: &str, code: &str| Source {
        path: String::new(),
        module: module.into(),
        depth: 1,
        code: code.into(),
    };
    let graph = imports(&[
        source("a", "use crate::{b::{c, x}, y};\npub struct Exported;"),
        source("b", "fn f() { super::c::g() }"),
        source("c", "use crate::Exported;"),
    ]);
    assert_eq!(cycles(&graph)[0], "a -> b -> c -> a");
    assert_eq!(graph["a"], ["b".into()].into());
}

#[test]
fn the_keeper_and_the_platform_modules_stand_alone() {
    assert_eq!(imports(&sources("daemon"))["keeper"], ["platform".into()].into());
    for name in ["shared", "daemon", "cli"] {
        assert_eq!(imports(&sources(name))["platform"], BTreeSet::new(), "in {name}");
    }
}

#[test]
fn only_a_platform_module_names_a_system() {
    let system = Regex::new(concat!(
        r"\bos::(unix|fd|linux|windows)|\b(libc|rustix)\b|::(unix|windows)\b",
        r"|\bUnix(Datagram|Listener|Stream)|\btarget_(os|family)|cfg.*\b(unix|windows)\b",
        r#"|\.process_group\(|"/(dev|proc|tmp)\b|"(sh|systemctl|launchctl|loginctl|xdg-open)""#,
        // On Windows it gives a path that other programs refuse. `real_path` does not.
        r"|\bcanonicalize\(",
    ))
    .unwrap();
    let (inside, outside): (Vec<_>, Vec<_>) =
        CRATES.into_iter().flat_map(sources).partition(|source| source.module == "platform");
    let uses = |sources: &[Source]| {
        let first = |it: &Source| Some(format!("{}: {}", it.path, system.find(&it.code)?.as_str()));
        Vec::from_iter(sources.iter().filter_map(first))
    };
    assert_eq!(uses(&outside), [""; 0]);
    assert!(!uses(&inside).is_empty());
}
