//! Small commands on one world or screen.

use anyhow::{Context as _, Result, ensure};
use clap::Args;
use moomux_shared::{Request, ScreenInfo, ScreenName, WorldInfo, WorldOption};

use super::ls::unread;
use super::{Screen, World, examples};
use crate::context::Context;
use crate::prompt::{self, Consent};

/// Close a world's connection, and keep its history
#[derive(Args)]
#[command(after_help = examples(&["disconnect lambda"]))]
pub struct Disconnect {
    #[command(flatten)]
    world: World,
}

impl Disconnect {
    pub async fn run(self, context: &mut Context) -> Result<()> {
        context.request(Request::Disconnect { world: self.world.name }).await
    }
}

/// Remove a world and its history
#[derive(Args)]
#[command(after_help = examples(&["forget demo --yes"]))]
pub struct Forget {
    #[command(flatten)]
    world: World,
    #[command(flatten)]
    consent: Consent,
}

impl Forget {
    pub async fn run(self, context: &mut Context) -> Result<()> {
        let world = self.world.name;
        let mut link = context.link_to(&world).await?;
        self.consent.require(&format!("remove {world} and erase its history for good"))?;
        link.request(Request::Forget { world: world.clone() }).await?;
        crate::code::index::Index::remove(&world);
        super::redact::mention_copies(context);
        context.out.hint(format_args!("{world} is forgotten"))
    }
}

/// List a world's screens
#[derive(Args)]
#[command(after_help = examples(&["screens lambda"]))]
pub struct Screens {
    #[command(flatten)]
    world: World,
}

impl Screens {
    pub async fn run(self, context: &mut Context) -> Result<()> {
        let screens: Vec<ScreenInfo> =
            context.call(Request::Screens { world: self.world.name }).await?;
        let cells = |info: &ScreenInfo| {
            [
                format!("{}/{}", info.world, info.screen),
                if info.open { "open" } else { "closed" }.into(),
                unread(info.unread, info.alerts),
                info.title.clone(),
            ]
        };
        context.out.list(&screens, ["SCREEN", "STATE", "UNREAD", "TITLE"], cells, "no screens yet")
    }
}

/// Close a screen, and keep its history
#[derive(Args)]
#[command(after_help = examples(&["close lambda/@Bo"]))]
pub struct Close {
    #[command(flatten)]
    screen: Screen,
}

impl Close {
    pub async fn run(self, context: &mut Context) -> Result<()> {
        let ScreenName { world, screen } = self.screen.name;
        context.request(Request::CloseScreen { world, screen }).await
    }
}

/// Keep a world's password in the system keyring
///
/// It asks for the password, or reads it from standard input.
#[derive(Args)]
#[command(after_help = examples(&["password lambda --user Ada", "password lambda --remove"]))]
pub struct Password {
    #[command(flatten)]
    world: World,
    /// Also set the character to log in as
    #[arg(long, value_name = "NAME")]
    user: Option<String>,
    /// Take the password out of the keyring
    #[arg(long, conflicts_with = "user")]
    remove: bool,
}

impl Password {
    pub async fn run(self, context: &mut Context) -> Result<()> {
        let world = self.world.name;
        let mut link = context.link_to(&world).await?;
        let ask = || prompt::secret(&format!("Password for {world}: "));
        let password = if self.remove { None } else { Some(ask()?) };
        ensure!(password.as_deref() != Some(""), "no password was given; --remove removes one");
        if let Some(user) = self.user {
            let option = WorldOption::User(user);
            link.request(Request::SetOption { world: world.clone(), option }).await?;
        }
        link.request(Request::SetPassword { world, password }).await?;
        context.out.hint(if self.remove {
            "the password is removed"
        } else {
            "the password is stored"
        })
    }
}

/// Measure the round trip to a world
#[derive(Args)]
#[command(after_help = examples(&["ping lambda"]))]
pub struct Ping {
    #[command(flatten)]
    world: World,
}

impl Ping {
    pub async fn run(self, context: &mut Context) -> Result<()> {
        let info: WorldInfo = context.call(Request::Ping { world: self.world.name }).await?;
        let millis = info.round_trip_ms.context("the server did not answer the ping")?;
        context.out.report(&info, format_args!("{}: {millis} ms", info.world))
    }
}
