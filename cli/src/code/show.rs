//! The commands that only look: `ls`, `status` and `diff`.

use anyhow::{Context as _, Result, anyhow};
use serde_json::{Value, json};

use super::Scope;
use super::compare::{Row, State};
use super::model::Member;
use super::server::{Depth, Found, Server, Wanted};
use super::workspace::{self, label};
use crate::context::Context;
use crate::diff;
use crate::output::Output;

const SHOWN_CHARS: usize = 50;
const FAULTS: &str = "not everything could be compared";

pub async fn objects(server: &mut Server, out: &mut Output) -> Result<()> {
    let cells = |found: &Found| {
        let verbs = found.verbs.map_or("-".into(), |count| count.to_string());
        [found.id.to_string(), verbs, found.name.clone()]
    };
    let found = server.find(Wanted::Owned).await?;
    out.list(&found, ["OBJECT", "VERBS", "NAME"], cells, "you own nothing")
}

pub async fn members(server: &mut Server, name: String, out: &mut Output) -> Result<()> {
    let id = server.find(Wanted::Named(&[name])).await?.pop().context("no such object")?.id;
    let fetched = server.fetch(&[id], Depth::WithValues).await?.pop().context("no such object")?;
    let fetched = fetched.map_err(|absence| anyhow!(absence.explain(id)))?;
    let verbs = fetched.verbs.iter().map(|(verb, _)| {
        json!({
            "object": id, "kind": "verb", "name": verb.names, "perms": verb.perms,
            "owner": verb.owner, "args": verb.args, "readable": verb.code.is_some(),
        })
    });
    let properties = fetched.properties.iter().map(|(name, property, _)| {
        json!({
            "object": id, "kind": "property", "name": name, "perms": property.perms,
            "owner": property.owner, "inherited": property.inherited, "value": property.value,
        })
    });
    let cells = |member: &Value| {
        let text = |field: &str| member[field].as_str().unwrap_or("").to_owned();
        let detail = text("args") + &text("value").replace("\n  ", " ").replace('\n', " ");
        let mut short: String = detail.chars().take(SHOWN_CHARS).collect();
        if short.len() < detail.len() {
            short += "...";
        }
        [text("kind"), text("name"), text("perms"), text("owner"), short]
    };
    let members: Vec<_> = verbs.chain(properties).collect();
    let headings = ["KIND", "NAME", "PERMS", "OWNER", "ARGS OR VALUE"];
    out.list(&members, headings, cells, "it has no verb or property of its own")
}

/// Each member that is not the same on both sides, with its label and its fields for JSON.
async fn differences(
    scope: &Scope,
    context: &Context,
) -> Result<(workspace::Workspace, Vec<(Row, String, Value)>)> {
    let (mut workspace, selection) = scope.open(context).await?;
    let mut differences = Vec::new();
    for mut comparison in workspace.compare(&selection).await? {
        let (folder, rows) = (&workspace.folder, std::mem::take(&mut comparison.rows));
        for row in rows.into_iter().filter(|row| row.state != State::Same) {
            if selection.has(folder, &comparison.dir, &row.key) {
                let mut record = workspace::record(folder, &comparison, &row.key);
                record["state"] = json!(row.state);
                let label = label(folder, &comparison.dir, &row.key);
                differences.push((row, label, record));
            }
        }
    }
    Ok((workspace, differences))
}

pub async fn status(scope: &Scope, context: &mut Context) -> Result<()> {
    let (workspace, differences) = differences(scope, context).await?;
    for (row, label, record) in &differences {
        context.out.report(record, format_args!("{:17}  {label}", row.state))?;
    }
    if differences.is_empty() && workspace.problems.is_empty() {
        context.out.hint("the files and the server agree")?;
    }
    workspace.finish(&mut context.out, FAULTS)
}

pub async fn diff(scope: &Scope, context: &mut Context) -> Result<()> {
    let (workspace, differences) = differences(scope, context).await?;
    let out = &mut context.out;
    for (row, label, mut record) in differences {
        let (pulled, here, server) =
            (("pulled", &row.pulled), ("here", &row.here), ("server", &row.server));
        let text = match row.pulled {
            None if row.state == State::Conflict => changes(&label, server, here),
            _ => changes(&label, pulled, here) + &changes(&label, pulled, server),
        };
        if out.json {
            record["diff"] = text.into();
            out.record(&record)?;
        } else {
            diff::print(&text, out)?;
        }
    }
    workspace.finish(out, FAULTS)
}

type Side<'a> = (&'a str, &'a Option<Member>);

/// A unified diff of the entry, and one of the code or value.
fn changes(label: &str, old: Side, new: Side) -> String {
    let part = |what: &str, text: fn(&Member) -> String| {
        let [before, after] = [old.1, new.1].map(|it| it.as_ref().map(text).unwrap_or_default());
        let heading = |side: &str| format!("{label}\t({what}{side})");
        diff::unified((&before, &heading(old.0)), (&after, &heading(new.0)))
    };
    let body = |member: &Member| {
        member.body().iter().flat_map(|it| it.lines()).flat_map(|line| [line, "\n"]).collect()
    };
    part("entry, ", Member::description) + &part("", body)
}
