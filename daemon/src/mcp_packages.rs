//! Every MCP package's names and versions, for the session, the proxy and the config.

use moomux_wire::mcp::{Endpoint, Offer, Version};
use serde::{Deserialize, Serialize};

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
pub enum Kind {
    Client,
    Dialogs,
    DisplayUrl,
    External,
    Media,
    Multiplex,
    Pages,
    Ping,
    Presuffix,
    Rehash,
    ServerInfo,
    Simpleedit,
    Smartcomplete,
    Status,
    TfStatus,
    Userlist,
}

const V0_0: Version = Version(0, 0);
const V1_0: Version = Version(1, 0);
const V1_2: Version = Version(1, 2);
const V2_0: Version = Version(2, 0);

/// Of a package's names, the first that the server offers is used and the others are ignored.
const TABLE: [(Kind, &[&str], Version, Version); 16] = [
    (Kind::Simpleedit, &["dns-org-mud-moo-simpleedit"], V1_0, V1_0),
    (Kind::Client, &["dns-com-vmoo-client", "dns-nl-vgmoo-client"], V1_0, V1_0),
    (Kind::Multiplex, &["dns-com-vmoo-multiplex", "dns-uk-co-thc-gaming-multiplex"], V1_0, V1_0),
    (Kind::Userlist, &["dns-com-vmoo-userlist", "dns-nl-vgmoo-userlist"], V1_0, V1_2),
    (Kind::Pages, &["dns-com-vmoo-pages", "dns-nl-vgmoo-pages"], V1_0, V1_0),
    (Kind::Dialogs, &["dns-com-vmoo-dialogs"], V1_0, V1_0),
    (Kind::Presuffix, &["dns-com-vmoo-presuffix"], V1_0, V1_0),
    (Kind::Media, &["dns-com-vmoo-mmedia"], V1_0, V2_0),
    (Kind::Smartcomplete, &["dns-com-vmoo-smartcomplete"], V0_0, V1_0),
    (Kind::Status, &["dns-com-awns-status"], V1_0, V1_0),
    (Kind::TfStatus, &["dns-com-ben-tfstatus"], V1_0, V1_0),
    (Kind::External, &["dns-nl-dds-external"], V1_0, V1_0),
    (Kind::DisplayUrl, &["dns-com-awns-displayurl"], V1_0, V1_0),
    (Kind::Ping, &["dns-com-awns-ping"], V1_0, V1_0),
    (Kind::ServerInfo, &["dns-com-awns-serverinfo"], V1_0, V1_0),
    (Kind::Rehash, &["dns-com-awns-rehash"], V1_0, V1_0),
];

/// gMOO's text negotiates `dns-nl-vgmoo-pages`, and then spells its messages without the `nl`.
const GMOO_PAGE: &str = "dns-vgmoo-pages-receive";

impl Kind {
    pub fn all() -> impl Iterator<Item = Self> {
        TABLE.iter().map(|&(kind, ..)| kind)
    }

    fn names(self) -> &'static [&'static str] {
        TABLE.iter().find(|(kind, ..)| *kind == self).map_or(&[], |(_, names, ..)| names)
    }

    pub fn name(self) -> &'static str {
        self.names().first().unwrap_or(&"")
    }

    /// Whether `word` is one of the package's names, or the last word of one.
    pub fn is_called(self, word: &str) -> bool {
        let short = self.names().iter().filter_map(|name| name.rsplit('-').next());
        short.chain(self.names().iter().copied()).any(|name| name.eq_ignore_ascii_case(word))
    }

    pub fn offers(self) -> impl Iterator<Item = Offer> {
        let rows = TABLE.iter().filter(move |(kind, ..)| *kind == self);
        rows.flat_map(|&(_, names, min, max)| {
            names.iter().map(move |&name| Offer { package: name.into(), min, max })
        })
    }

    pub fn agreed_name(self, mcp: &Endpoint) -> Option<&'static str> {
        self.names().iter().copied().find(|name| mcp.agreed(name).is_some())
    }

    /// Whether the message may stay open for the whole connection, and is taken line by line.
    pub fn streams(self, suffix: &str) -> bool {
        matches!((self, suffix), (Self::Userlist, "") | (Self::Multiplex, "msg"))
    }

    pub fn is_our_definition(self) -> bool {
        matches!(self, Self::Multiplex | Self::Dialogs | Self::Presuffix)
    }
}

/// What to advertise. Switching a package off switches off all its names.
pub fn offers(disabled: &[String]) -> Vec<Offer> {
    let is_on = |kind: &Kind| !disabled.iter().any(|off| kind.is_called(off));
    Kind::all().filter(is_on).flat_map(Kind::offers).collect()
}

pub fn in_use(mcp: &Endpoint) -> Vec<String> {
    Kind::all().filter_map(|kind| kind.agreed_name(mcp)).map(String::from).collect()
}

/// Splits a message's name into its package, which must be in use, and the rest.
pub fn resolve<'m>(name: &'m str, mcp: &Endpoint) -> Option<(Kind, &'m str)> {
    if name == GMOO_PAGE {
        let is_old = Kind::Pages.agreed_name(mcp)? != Kind::Pages.name();
        return is_old.then_some((Kind::Pages, "receive"));
    }
    TABLE.iter().find_map(|&(kind, names, ..)| {
        let package = names.iter().find(|package| name.starts_with(*package))?;
        let rest = &name[package.len()..];
        let suffix = if rest.is_empty() { rest } else { rest.strip_prefix('-')? };
        (kind.agreed_name(mcp) == Some(package)).then_some((kind, suffix))
    })
}
