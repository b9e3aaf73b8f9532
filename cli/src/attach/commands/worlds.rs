//! Worlds, and the daemon that holds them.

use clap::Parser;
use moomux_shared::{
    Error, ErrorCode, Event, MAIN, Request, Status, Styled, WorldInfo, WorldOption,
};

use super::{Outcome, Refusal, parse};
use crate::attach::app::{App, Face};
use crate::attach::compose::NO_WORLD;
use crate::attach::state::{describe, place};
use crate::commands::certificate_warning;

#[derive(Parser)]
struct Connect {
    #[arg(value_name = "ADDRESS|WORLD", num_args = 0..=2)]
    target: Vec<String>,
    #[arg(long, value_name = "WORLD")]
    name: Option<String>,
    #[arg(long, value_name = "FINGERPRINT")]
    trust: Option<String>,
}

pub fn connect<F: Face>(app: &mut App<F>, arguments: &str) -> Outcome {
    let Connect { target, name, trust } = parse("/connect", arguments)?;
    let target = match target.as_slice() {
        [] => app.here().or(Err(Refusal::Usage))?.world,
        words => words.join(" "),
    };
    open(app, target, name, trust);
    Ok(())
}

pub fn demo<F: Face>(app: &mut App<F>, _: &str) -> Outcome {
    open(app, "demo://".into(), None, None);
    Ok(())
}

fn open<F: Face>(app: &mut App<F>, target: String, name: Option<String>, trust: Option<String>) {
    if !app.link.is_up() {
        app.info("Starting the daemon.");
        app.when_back = Some(Box::new(|app, ()| open(app, target, name, trust)));
        return app.link.revive();
    }
    app.info(format!("Connecting to {target}."));
    let request = Request::Connect { target: target.clone(), name: name.clone(), trust };
    app.attempt(request, |app, reply: Result<WorldInfo, Error>| match reply {
        Ok(info) => {
            let main = place(&info.world, MAIN);
            let connected = format!("Connected to {}.", info.world);
            if app.state.world(&info.world).is_none() {
                app.state.apply(&Event::World(info));
            }
            app.go(Some(main));
            app.info(connected);
        }
        Err(Error {
            code: ErrorCode::UntrustedCertificate,
            fingerprint: Some(print),
            message,
            ..
        }) => {
            let warning = certificate_warning(&message, &print);
            app.face.report("Certificate", warning.lines().map(Styled::plain).collect());
            app.confirm("Trust this certificate from now on?", |app| {
                open(app, target, name, Some(print));
            });
        }
        Err(error) => app.error(error.message),
    });
}

fn world_or_here<F: Face>(app: &App<F>, name: &str) -> Result<String, String> {
    match name.trim() {
        "" => app.here(),
        name => app.state.resolve(&place(name, MAIN)),
    }
    .map(|place| place.world)
}

pub fn disconnect<F: Face>(app: &mut App<F>, name: &str) -> Outcome {
    let world = world_or_here(app, name)?;
    app.send(Request::Disconnect { world });
    Ok(())
}

pub fn forget<F: Face>(app: &mut App<F>, name: &str) -> Outcome {
    if name.trim().is_empty() {
        return Err(Refusal::Usage);
    }
    let world = world_or_here(app, name)?;
    app.confirm(&format!("Erase {world} and all its history?"), |app| {
        let done = format!("{world} is forgotten.");
        app.send_and_say(Request::Forget { world }, done);
    });
    Ok(())
}

pub fn list<F: Face>(app: &mut App<F>, _: &str) -> Outcome {
    let worlds = app.state.worlds().iter().map(|world| &world.info).map(|info| {
        let details = [&info.status, &info.home_url, &info.help_url].into_iter().flatten();
        let details: String = details.map(|detail| format!(", {detail}")).collect();
        format!("{}, {}, {}{details}", info.world, info.address, describe(info))
    });
    app.list("Worlds", worlds.collect::<Vec<_>>(), NO_WORLD);
    Ok(())
}

pub fn ping<F: Face>(app: &mut App<F>, name: &str) -> Outcome {
    let world = world_or_here(app, name)?;
    app.call(Request::Ping { world }, |app, info: WorldInfo| {
        let time = info.round_trip_ms.map_or("unknown".into(), |ms| format!("{ms} ms"));
        app.info(format!("The round trip to {} is {time}.", info.world));
    });
    Ok(())
}

pub fn ascii<F: Face>(app: &mut App<F>, setting: &str) -> Outcome {
    let (on, done) = match setting.trim() {
        "on" => (true, "Curly quotes and dashes now go to this world as ASCII."),
        "off" => (false, "Text now goes to this world exactly as typed."),
        _ => return Err(Refusal::Usage),
    };
    let world = app.here()?.world;
    app.send_and_say(Request::SetOption { world, option: WorldOption::AsciiPunctuation(on) }, done);
    Ok(())
}

pub fn status<F: Face>(app: &mut App<F>, _: &str) -> Outcome {
    app.call(Request::Status, |app, status: Status| {
        let daemon = format!("Daemon {}, process {}", status.version, status.pid);
        let keeper = format!("Keeper {}, process {}", status.keeper_version, status.keeper_pid);
        app.list("Status", [daemon, keeper].into_iter().chain(status.warnings), "");
    });
    Ok(())
}

pub fn restart<F: Face>(app: &mut App<F>, _: &str) -> Outcome {
    app.send(Request::Restart);
    Ok(())
}
