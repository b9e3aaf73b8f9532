//! What the keeper and the daemon say to each other.
//!
//! A keeper outlives many daemons, so these types only ever gain fields (with
//! defaults) and variants. Each end skips a message that it does not know.

mod daemon_end;
pub(super) mod frame;

use bytes::Bytes;
use serde::{Deserialize, Serialize};

pub use daemon_end::{Receiver, Sender, join};

/// Grows when the keeper learns something that a daemon may want to rely on.
pub const VERSION: u32 = 2;

/// Names one connection. The daemon chooses it.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct LinkId(pub u64);

#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
pub struct Endpoint {
    /// A name or an IP address, without brackets.
    pub host: String,
    pub port: u16,
    pub transport: Transport,
}

#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
pub enum Transport {
    Tcp,
    /// With a pin, only the certificate with that fingerprint is accepted.
    Tls {
        pin: Option<String>,
    },
    /// Both directions are a stream of datagrams, each after its length as two big-endian bytes.
    Udp,
}

/// The keeper's first message to each daemon.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
pub struct Hello {
    pub protocol: u32,
    pub version: String,
    pub pid: u32,
    /// No daemon has been `Ready` under this keeper yet, as after a reboot.
    pub first: bool,
    /// How many daemons in quick succession died by a panic, an abort or a fault.
    pub crashes: u32,
    pub links: Vec<HeldLink>,
    /// How the installed binary failed, if this daemon is an earlier one's in its stead.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub fallback: Option<String>,
}

#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
pub struct HeldLink {
    pub link: LinkId,
    /// How many bytes have come from the server.
    pub received: u64,
    pub memo: Vec<String>,
}

#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
pub struct ConnectError {
    /// Names the host, the cause and the way out.
    pub message: String,
    /// Set when the certificate is untrusted or differs from the pin.
    pub fingerprint: Option<String>,
    /// Trying again cannot help.
    pub lasting: bool,
}

/// A link's messages are `Failed`, or `Opened`, any `Data` and at last `Closed`.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
pub enum ToDaemon {
    Opened {
        link: LinkId,
    },
    Failed {
        link: LinkId,
        error: ConnectError,
    },
    /// `offset` is that of the first byte.
    Data {
        link: LinkId,
        offset: u64,
        #[serde(skip)]
        bytes: Bytes,
    },
    /// There is no error if the server closed the connection.
    Closed {
        link: LinkId,
        error: Option<String>,
    },
    /// The numbered bytes before `offset` are taken. One may answer several writes.
    Wrote {
        link: LinkId,
        offset: u64,
    },
    /// Another keeper has taken the last one's place, and holds no link.
    Renewed {
        protocol: u32,
        version: String,
    },
    /// The keeper was told to end.
    Stop,
}

#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
pub enum ToKeeper {
    Open {
        link: LinkId,
        endpoint: Endpoint,
    },
    /// Repeats a held link's messages, with the data from `offset` or from
    /// the earliest byte still held. A new daemon hears nothing of it before.
    Resume {
        link: LinkId,
        offset: u64,
    },
    /// The bytes before `offset` are safe, and will not be asked for again.
    Confirm {
        link: LinkId,
        offset: u64,
    },
    /// With an offset, bytes that were taken before are dropped and `Wrote` answers.
    Write {
        link: LinkId,
        offset: Option<u64>,
        #[serde(skip)]
        bytes: Bytes,
    },
    /// Held for the next daemon, in memory only.
    Remember {
        link: LinkId,
        memo: Vec<String>,
    },
    /// Flushes briefly, closes and forgets. A failed or closed link is held until this.
    Close {
        link: LinkId,
    },
    /// All the variables that later daemons are to have.
    Environment(Vec<(String, String)>),
    /// This daemon's binary knows `daemon --adopt`.
    CanAdopt,
    /// The daemon has started well.
    Ready,
    /// The daemon is about to exit: start another at once.
    Restart,
    /// The daemon is about to exit: close everything and exit after it.
    Stop,
}
