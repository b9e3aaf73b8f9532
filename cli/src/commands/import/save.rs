//! Gives a world the routes and aliases that were read, and this machine the keys. It replaces nothing.

use anyhow::Result;
use moomux_daemon::commands::route_arguments::{check, describe};
use moomux_shared::{Alias, ClientError, ErrorCode, Request, Route, WorldOption, same_name};
use serde_json::json;

use super::rules::{Problem, Setting};
use crate::attach;
use crate::daemon_link::Link;
use crate::local::config;

/// A world's rules, as they stand.
pub struct Destination {
    world: String,
    dry_run: bool,
    routes: Vec<Route>,
    aliases: Vec<Alias>,
    /// They are added together, since each save has the daemon read every route again.
    new_routes: Vec<Route>,
}

/// What became of a setting, for a script and for a person.
pub struct Report {
    pub json: serde_json::Value,
    pub text: String,
}

impl Destination {
    /// In a dry run the world may be one that has yet to be added, and then `is_new`.
    pub async fn open(link: &mut Link, world: &str, dry_run: bool, is_new: bool) -> Result<Self> {
        let mut destination = Self {
            world: world.into(),
            dry_run,
            routes: Vec::new(),
            aliases: Vec::new(),
            new_routes: Vec::new(),
        };
        // An older daemon refuses this, where it would drop what it does not know of a route.
        match link.request(Request::Groups { world: world.into() }).await {
            Err(ClientError::Refused(error)) if is_new && error.code == ErrorCode::NotFound => {}
            outcome => {
                outcome?;
                destination.routes = link.insist(Request::Routes { world: world.into() }).await?;
                destination.aliases = link.insist(Request::Aliases { world: world.into() }).await?;
            }
        }
        Ok(destination)
    }

    /// The inner error concerns this setting alone.
    pub async fn add(
        &mut self,
        link: &mut Link,
        setting: Setting,
    ) -> Result<Result<Report, Problem>> {
        let world = self.world.clone();
        let (mut json, words) = match &setting {
            Setting::Route(route) => {
                (json!({ "route": route }), format!("route {}", describe(route)))
            }
            Setting::Alias { name, lines } => (
                json!({ "alias": name, "lines": lines }),
                format!("alias {name}: {}", lines.join(" ⏎ ")),
            ),
            Setting::Key { key, line } => {
                (json!({ "key": key, "line": line }), format!("key {key}: {line}"))
            }
        };
        if let Setting::Route(route) = &setting
            && let Err(problem) = check(route)
        {
            return Ok(Err(problem));
        }
        let result = match (self.is_there(&setting)?, setting) {
            (Some(true), _) => "exists",
            (Some(false), _) => {
                return Ok(Err("that alias or key is already set to something else".into()));
            }
            _ if self.dry_run => "new",
            (None, Setting::Key { key, line }) => {
                config::save_ui(&["macros", &key], Some(&line.into()))?;
                "added"
            }
            (None, Setting::Route(route)) => {
                self.new_routes.push(*route);
                "added"
            }
            (None, Setting::Alias { name, lines }) => {
                let option = WorldOption::Alias { name: name.clone(), lines: lines.clone() };
                if let Err(problem) = send(link, Request::SetOption { world, option }).await? {
                    return Ok(Err(problem));
                }
                let mut alias = Alias::default();
                (alias.name, alias.lines) = (name, lines);
                self.aliases.push(alias);
                "added"
            }
        };
        (json["world"], json["result"]) = (self.world.as_str().into(), result.into());
        Ok(Ok(Report { json, text: format!("{result:6}  {words}") }))
    }

    /// No route has been added until this succeeds.
    pub async fn finish(self, link: &mut Link) -> Result<()> {
        if !self.new_routes.is_empty() {
            link.request(Request::AddRoutes { world: self.world, routes: self.new_routes }).await?;
        }
        Ok(())
    }

    /// `None` if its name is free, and otherwise whether what has that name is the same.
    fn is_there(&self, setting: &Setting) -> Result<Option<bool>> {
        Ok(match setting {
            Setting::Route(route) => self.routes.contains(route).then_some(true),
            Setting::Alias { name, lines } => self
                .aliases
                .iter()
                .find(|it| same_name(&it.name, name))
                .map(|it| it.lines == *lines),
            Setting::Key { key, line } => {
                attach::settings()?.settings.macros.line_of(key).map(|it| it == line)
            }
        })
    }
}

async fn send(link: &mut Link, request: Request) -> Result<Result<(), Problem>> {
    match link.request(request).await {
        Ok(_) => Ok(Ok(())),
        Err(ClientError::Refused(error)) if error.code == ErrorCode::Invalid => {
            Ok(Err(error.message))
        }
        Err(error) => Err(error.into()),
    }
}
