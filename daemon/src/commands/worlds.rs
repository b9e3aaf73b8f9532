//! Worlds, and the daemon that holds them.

use clap::Parser;
use moomux_shared::{
    CommandLine, Error, ErrorCode, Outcome, Request, Status, Subject, Time, WorldInfo, WorldState,
    same_name,
};

use super::context::{self, Context, Ran, Refusal, about, say};
use super::words::{first_word, split};
use super::{Pace, Reach};
use crate::refusal::invalid;

const DEMO: &str = "demo://";

#[derive(Parser)]
struct Connect {
    #[arg(value_name = "ADDRESS|WORLD", num_args = 0..=2)]
    target: Vec<String>,
    #[arg(long, value_name = "WORLD")]
    name: Option<String>,
    #[arg(long, value_name = "FINGERPRINT")]
    trust: Option<String>,
}

impl Connect {
    fn read(arguments: &str) -> Option<Self> {
        Self::try_parse_from([String::new()].into_iter().chain(split(arguments).ok()?)).ok()
    }

    fn target(&self, typed: &CommandLine) -> Option<String> {
        if self.target.is_empty() { typed.world.clone() } else { Some(self.target.join(" ")) }
    }
}

/// Whether the line is a `connect` that could send a password somewhere new.
pub fn needs_more_than_one_world(line: &str) -> bool {
    let (name, arguments) = first_word(line);
    name == "connect" && arguments.contains([':', ' '])
}

pub fn connect_pace(arguments: &str, typed: &CommandLine) -> Pace {
    Connect::read(arguments).and_then(|it| it.target(typed)).map_or(Pace::Instant, Pace::Connecting)
}

pub fn demo_pace(_: &str, _: &CommandLine) -> Pace {
    Pace::Connecting(DEMO.into())
}

pub async fn connect(context: &Context<'_>, arguments: &str) -> Ran {
    let wanted: Connect = context.parse("connect", arguments)?;
    let target = wanted.target(context.typed).ok_or(Refusal::Usage)?;
    if context.reach == Reach::OneWorld {
        let own = context.world()?;
        if !same_name(&target, &own) || wanted.name.is_some() || wanted.trust.is_some() {
            let alone = context.spelt("connect");
            return Err(invalid(format!("From here, only {own} can be connected: {alone}")).into());
        }
    }
    open(context, target, wanted.name, wanted.trust).await
}

pub async fn demo(context: &Context<'_>, _: &str) -> Ran {
    open(context, DEMO.into(), None, None).await
}

async fn open(
    context: &Context<'_>,
    target: String,
    name: Option<String>,
    trust: Option<String>,
) -> Ran {
    let request = Request::Connect { target: target.clone(), name: name.clone(), trust };
    match context.call::<WorldInfo>(request).await {
        Ok(info) => {
            let connected = say(format!("Connected to {}.", info.world));
            Ok(about(Subject::Connected(info), connected))
        }
        Err(Error {
            code: ErrorCode::UntrustedCertificate,
            fingerprint: Some(print),
            message,
            ..
        }) if context.reach > Reach::OneWorld => {
            let warning = certificate_warning(&message, &print);
            let mut words = vec!["connect", &target, "--trust", &print];
            words.extend(name.iter().flat_map(|name| ["--name", name]));
            let question = "Trust this certificate from now on?".into();
            let confirm = Subject::Confirm { question, command: shell_words::join(words) };
            Ok(about(confirm, context::list("Certificate", warning.lines().map(String::from), "")))
        }
        Err(error) => Err(error.into()),
    }
}

/// The daemon's refusal, for someone who is about to be asked and so needs no flag.
pub fn certificate_warning(refusal: &str, fingerprint: &str) -> String {
    let flag = format!("connect with `--trust {fingerprint}`");
    format!("{}\nIts fingerprint is {fingerprint}", refusal.replace(&flag, "answer yes"))
}

pub async fn disconnect(context: &Context<'_>, name: &str) -> Ran {
    context.request(Request::Disconnect { world: context.named_world(name).await? }).await
}

pub async fn forget(context: &Context<'_>, arguments: &str) -> Ran {
    let confirmed = arguments.trim_end().strip_suffix(" --yes");
    let name = confirmed.unwrap_or(arguments);
    if name.trim().is_empty() {
        return Err(Refusal::Usage);
    }
    let world = context.named_world(name).await?;
    if confirmed.is_none() {
        let question = format!("Erase {world} and all its history?");
        let command = format!("forget {world} --yes");
        return Ok(about(Subject::Confirm { question, command }, Outcome::default()));
    }
    let done = format!("{world} is forgotten.");
    context.request_and_say(Request::Forget { world }, done).await
}

pub async fn list(context: &Context<'_>, _: &str) -> Ran {
    let worlds = context.worlds().await?.into_iter().map(|info| {
        let details = [&info.status, &info.home_url, &info.help_url].into_iter().flatten();
        let details: String = details.map(|detail| format!(", {detail}")).collect();
        format!("{}, {}, {}{details}", info.world, info.address, describe_state(&info))
    });
    Ok(context::list("Worlds", worlds, &context.no_world()))
}

/// The connection's state in words, with a countdown while it waits to retry.
pub fn describe_state(world: &WorldInfo) -> String {
    let state = match (world.state, world.retry_at) {
        (WorldState::Waiting, Some(due)) => {
            format!("retrying in {} s", due.since(Time::now()).as_millis().div_ceil(1000))
        }
        (state, _) => state.to_string(),
    };
    match (world.state, &world.reason) {
        (WorldState::Waiting | WorldState::Disconnected, Some(why)) => format!("{state}: {why}"),
        (WorldState::Connected, Some(why)) => format!("{state}, but {why}"),
        _ => state,
    }
}

pub async fn ping(context: &Context<'_>, name: &str) -> Ran {
    let world = context.named_world(name).await?;
    let info: WorldInfo = context.call(Request::Ping { world }).await?;
    let time = info.round_trip_ms.map_or("unknown".into(), |ms| format!("{ms} ms"));
    Ok(say(format!("The round trip to {} is {time}.", info.world)))
}

pub async fn status(context: &Context<'_>, _: &str) -> Ran {
    let status: Status = context.call(Request::Status).await?;
    let daemon = format!("Daemon {}, process {}", status.version, status.pid);
    let keeper = format!("Keeper {}, process {}", status.keeper_version, status.keeper_pid);
    Ok(context::list("Status", [daemon, keeper].into_iter().chain(status.warnings), ""))
}

pub async fn restart(context: &Context<'_>, _: &str) -> Ran {
    context.request(Request::Restart).await
}
