//! Packs: folders of routes and sounds that someone else may have written. A pack is data, and
//! sends only the lines that the player's config allows it. This module reads their folders.

mod shipped;

use std::fs;
use std::path::{Path, PathBuf};
use std::rc::Rc;

use moomux_shared::{Error, ErrorCode, Pack, Route, printable, text_file};
use toml_edit::Document;

use super::reader::{Field, Section, Source};
use super::{file, routes};
use crate::refusal::{invalid, not_found};
use crate::routing::{Origin, Outgoing, Rule};

const USUAL_FILE: &str = "pack.toml";
const MAX_BYTES: u64 = 8 << 20;

/// A pack in a world's settings. Its routes are with the world's own.
#[derive(Clone)]
pub struct AddedPack {
    /// Without its routes.
    pub info: Pack,
    pub after_login: Vec<Outgoing>,
}

/// All that is in a pack's file.
struct Contents {
    info: Pack,
    after_login: Vec<String>,
    rules: Vec<Rule>,
}

/// A route's prefix goes before the player's own words, so it needs allowing as well.
fn as_send(prefix: &str) -> String {
    format!("{prefix}<what you type in its screen>")
}

fn sends_of(route: &Route) -> impl Iterator<Item = String> {
    route.send.iter().cloned().chain(route.send_prefix.as_deref().map(as_send))
}

/// A pack is called after its folder, in one word, as that names its group too.
fn name_of(folder: &Path) -> String {
    let name = folder.file_name().unwrap_or_default().to_string_lossy();
    printable(&name).replace(char::is_whitespace, "-")
}

fn file_in(folder: &Path) -> Result<PathBuf, Error> {
    let shown = folder.display();
    let entries =
        fs::read_dir(folder).map_err(|error| not_found(format!("cannot read {shown}: {error}")))?;
    let mut files: Vec<_> = entries.flatten().map(|entry| entry.path()).collect();
    let name = |path: &Path| path.file_name().unwrap_or_default().to_string_lossy().to_lowercase();
    // An archive from a Mac has a hidden `._` twin of each file.
    let is_toml = |name: String| name.ends_with(".toml") && !name.starts_with('.');
    files.retain(|path| is_toml(name(path)) && path.is_file());
    match &files[..] {
        [only] => Ok(only.clone()),
        _ => files.into_iter().find(|path| name(path) == USUAL_FILE).ok_or_else(|| {
            invalid(format!("{shown} is no pack: that has one .toml file, or a {USUAL_FILE}"))
        }),
    }
}

fn read(folder: &Path) -> Result<Contents, Error> {
    let path = file_in(folder)?;
    let unreadable = |cause| invalid(format!("cannot read {}: {cause}", path.display()));
    if path.metadata().is_ok_and(|file| file.len() > MAX_BYTES) {
        return Err(unreadable("it is over 8 MiB".to_owned()));
    }
    let text = text_file::read(&path).map_err(|error| unreadable(error.to_string()))?;
    parse(folder, &path, &text)
}

fn parse(folder: &Path, path: &Path, text: &str) -> Result<Contents, Error> {
    let source = Source { path, text, warnings: Default::default() };
    let document = Document::parse(text).map_err(|error| source.syntax_error(&error))?;
    let mut table = Section::new(&source, document.as_table(), None);
    let mut info = Pack::default();
    (info.name, info.folder) = (name_of(folder), Some(folder.into()));
    let origin = Rc::new(Origin { folder: folder.into(), pack: Some(info.name.clone()) });
    let description = table.get("description", Field::line)?.unwrap_or_default();
    let after_login = table.get("after_login", Field::lines)?.unwrap_or_default();
    let rules = table.get("routes", |field| routes::rules(field, &origin))?.unwrap_or_default();
    table.finish();
    if rules.is_empty() && after_login.is_empty() {
        return Err(invalid(format!("{} has no [[routes]]", path.display())));
    }
    let sends = after_login.iter().cloned().chain(rules.iter().flat_map(|it| sends_of(it.route())));
    for line in sends {
        // What the player is asked to allow must be all that there is.
        if printable(&line) != line {
            return Err(invalid(format!("{} would send a control character", path.display())));
        }
        if !info.sends.contains(&line) {
            info.sends.push(line);
        }
    }
    (info.description, info.warnings) = (printable(&description).into(), source.warnings.take());
    Ok(Contents { info, after_login, rules })
}

/// What a pack is and would do. `source` is a folder, or the name of one that comes with moomux.
pub fn inspect(source: &str, config: &Path) -> Result<Pack, Error> {
    let folder = file::directory_of(config).join(written_folder(source)?);
    let is_unpacked = shipped::text(source).is_none() || file_in(&folder).is_ok();
    let Contents { mut info, rules, .. } =
        if is_unpacked { read(&folder) } else { read_shipped(source) }?;
    info.routes = rules.iter().map(|rule| rule.route().clone()).collect();
    Ok(info)
}

/// Those that come with moomux, without their routes.
pub fn list_shipped() -> Result<Vec<Pack>, Error> {
    shipped::names().map(|name| Ok(read_shipped(name)?.info)).collect()
}

/// Makes sure that a pack's files are there, and returns its folder as the config is to have it.
pub fn provide(source: &str, config: &Path) -> Result<String, Error> {
    shipped::unpack(source, file::directory_of(config)).map_err(|error| {
        Error::new(ErrorCode::Storage, format!("cannot put {source} beside the config: {error}"))
    })?;
    written_folder(source)
}

fn read_shipped(name: &str) -> Result<Contents, Error> {
    let mut contents = parse(Path::new(name), Path::new(name), shipped::text(name).unwrap_or(""))?;
    // Its sounds are not there to be found yet.
    (contents.info.folder, contents.info.warnings) = (None, Vec::new());
    Ok(contents)
}

fn written_folder(source: &str) -> Result<String, Error> {
    if shipped::text(source).is_some() {
        Ok(shipped::folder(source))
    } else if Path::new(source).is_absolute() {
        Ok(source.into())
    } else {
        let names = shipped::names().collect::<Vec<_>>().join(", ");
        Err(not_found(format!(
            "`{source}` is no folder, nor a pack that comes with moomux: {names}"
        )))
    }
}

/// Reads a world's table of packs, and adds their routes to `rules`. A pack that cannot be read
/// is only warned of, since the config is none the worse.
pub fn load(field: &Field, rules: &mut Vec<Rule>) -> Result<Vec<AddedPack>, Error> {
    let mut packs = Vec::new();
    for mut table in field.sections()? {
        let written_folder = table.require("folder", Field::line)?;
        let may_send = table.get("may_send", Field::texts)?.unwrap_or_default();
        table.finish();
        let folder = file::directory_of(field.source.path).join(file::expand_home(&written_folder));
        let Contents { mut info, after_login, rules: own } =
            read(&folder).unwrap_or_else(|error| {
                let mut info = Pack::default();
                (info.name, info.folder) = (name_of(&folder), Some(folder.clone()));
                info.warnings = vec![format!("it is left out: {error}")];
                Contents { info, after_login: Vec::new(), rules: Vec::new() }
            });
        info.may_send = info.sends.iter().filter(|it| may_send.contains(it)).cloned().collect();
        if let Some(first) = info.warnings.first() {
            let more = match info.warnings.len() - 1 {
                0 => String::new(),
                count => format!(" (and {count} more; `moomux pack show` lists them)"),
            };
            table.warn_at("folder", format!("in the pack {}: {first}{more}", info.name));
        }
        for rule in own {
            rules.push(confine(rule, &may_send)?);
        }
        let allowed = after_login.iter().filter(|line| may_send.contains(line));
        let after_login = allowed.map(|line| Outgoing::written(line)).collect();
        packs.push(AddedPack { info, after_login });
    }
    Ok(packs)
}

/// A route that would send anything else sends nothing, and does the rest of what it does.
fn confine(rule: Rule, may_send: &[String]) -> Result<Rule, Error> {
    if sends_of(rule.route()).all(|line| may_send.contains(&line)) {
        return Ok(rule);
    }
    let mut route = rule.route().clone();
    // With no prefix, talk in its screen would go as a command, so the screen goes too.
    if route.send_prefix.take().is_some() {
        (route.screen, route.copy) = (None, false);
    }
    route.send.clear();
    Ok(Rule::new(route, rule.origin().clone())?)
}
