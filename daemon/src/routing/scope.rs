//! Where a line came from, and which such lines a route is tried on.

use moomux_shared::{AlertKind, Route, ShortName, same_name};
use moomux_wire::mcp::OUT_OF_BAND;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Source<'a> {
    Screen(ShortName<'a>),
    /// It repeats a line of main, which the routes that cover main have had already.
    CopyOfMain(ShortName<'a>),
    OutOfBand,
    /// The text of an alert.
    Alert(AlertKind),
}

impl Source<'_> {
    pub const MAIN: Self = Self::Screen(ShortName::Main);
}

#[derive(Debug, PartialEq, Eq)]
pub enum Scope {
    Main,
    EveryScreen,
    Conversations,
    Screen(String),
    OutOfBand,
    Alerts(AlertKind),
}

impl Scope {
    pub fn of(route: &Route) -> Self {
        match (route.on, route.from.as_deref().map(str::trim)) {
            (Some(kind), _) => Self::Alerts(kind),
            (_, None) => Self::Main,
            (_, Some("*")) => Self::EveryScreen,
            (_, Some(OUT_OF_BAND)) => Self::OutOfBand,
            (_, Some(name)) => match ShortName::of(name) {
                ShortName::Main => Self::Main,
                ShortName::Conversation("*") => Self::Conversations,
                _ => Self::Screen(name.into()),
            },
        }
    }

    pub fn is_of_screens(&self) -> bool {
        !matches!(self, Self::OutOfBand | Self::Alerts(_))
    }

    pub fn covers(&self, source: Source) -> bool {
        match (self, source) {
            (Self::Main, _) => source == Source::MAIN,
            (Self::EveryScreen, Source::Screen(_)) | (Self::OutOfBand, Source::OutOfBand) => true,
            (Self::Conversations, Source::Screen(name) | Source::CopyOfMain(name)) => {
                name.is_conversation()
            }
            (Self::Screen(wanted), Source::Screen(name) | Source::CopyOfMain(name)) => {
                same_name(wanted, &name.to_string())
            }
            (Self::Alerts(wanted), Source::Alert(kind)) => *wanted == kind,
            _ => false,
        }
    }
}
