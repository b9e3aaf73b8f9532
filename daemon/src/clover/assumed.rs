//! Every guess about Clover, since only the server's packets were published
//! and no server survives to ask. `docs/clover.md` lists the same guesses.
//!
//! A datagram holds one packet: its ID as a number, then its fields with
//! nothing between them. Nothing acknowledges or orders datagrams.

use encoding_rs::WINDOWS_1252;

use super::packet::{BadPacket, Kind, Refno, Value, Wanted};

/// A number is five base-85 digits, lowest first, counted from `!`.
const DIGITS: usize = 5;
const BASE: u8 = 85;
const ZERO: u8 = b'!';
/// Text is UTF-8, or else Windows-1252, and ends at this byte.
const TEXT_END: u8 = 0;
/// What UDP over IPv4 can carry; the server's own limit is unknown.
pub const LONGEST_DATAGRAM: u16 = 65_507;

/// The flag files' numbers are bit positions, and the packets go with the long-range flags.
pub const USER_FLAGS: [&str; 7] =
    ["info", "private", "hidden", "away", "detached", "ignoring", "ignoring-public"];
pub const HIDDEN: u32 = 1 << 2;
pub const AWAY: u32 = 1 << 3;
/// A detached user is shown as idle.
pub const DETACHED: u32 = 1 << 4;

/// The flags of a 1035 are the player's rights in that place.
pub const RIGHTS: [&str; 11] = [
    "member",
    "send",
    "receive",
    "mail",
    "join",
    "see",
    "see data",
    "see members",
    "claim",
    "claim when away",
    "claim when gone",
];
pub const MEMBER: u32 = 1 << 0;

/// The fields of a packet that are still to be read.
#[derive(Debug, Clone, Copy)]
pub struct Reader<'a>(pub &'a [u8]);

impl Reader<'_> {
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// What `read` makes of the fields, if it uses them all.
    pub fn whole<T>(
        mut self,
        read: impl FnOnce(&mut Self) -> Result<T, BadPacket>,
    ) -> Result<T, BadPacket> {
        let value = read(&mut self)?;
        if self.is_empty() { Ok(value) } else { Err(BadPacket::Long) }
    }

    pub fn number(&mut self) -> Result<u32, BadPacket> {
        let (digits, rest) = self.0.split_at_checked(DIGITS).ok_or(BadPacket::Short)?;
        self.0 = rest;
        let number = digits.iter().rev().try_fold(0u32, |number, byte| {
            let digit = byte.checked_sub(ZERO).filter(|digit| *digit < BASE)?;
            number.checked_mul(BASE.into())?.checked_add(digit.into())
        });
        number.ok_or(BadPacket::Number)
    }

    pub fn number_if(&mut self, present: bool) -> Result<Option<u32>, BadPacket> {
        present.then(|| self.number()).transpose()
    }

    pub fn text(&mut self) -> Result<String, BadPacket> {
        let end = memchr::memchr(TEXT_END, self.0).ok_or(BadPacket::Short)?;
        let bytes = &self.0[..end];
        self.0 = &self.0[end + 1..];
        Ok(match str::from_utf8(bytes) {
            Ok(text) => text.into(),
            Err(_) => WINDOWS_1252.decode_without_bom_handling(bytes).0.into(),
        })
    }
}

/// A datagram in the making.
#[derive(Debug, Default)]
pub struct Writer(pub Vec<u8>);

impl Writer {
    pub fn packet(id: u32) -> Self {
        Self::default().number(id)
    }

    pub fn number(mut self, mut number: u32) -> Self {
        for _ in 0..DIGITS {
            self.0.push(ZERO + (number % u32::from(BASE)) as u8);
            number /= u32::from(BASE);
        }
        self
    }

    /// The terminator is left out of the text, so that it cannot start another field.
    pub fn text(mut self, text: &str) -> Self {
        self.0.extend(text.bytes().filter(|byte| *byte != TEXT_END).chain([TEXT_END]));
        self
    }
}

/// What the client sends.
#[derive(Debug)]
pub enum Request<'a> {
    /// The helper programs' logon with a client's first digit. It also reattaches.
    LogOn {
        user: &'a str,
        password: &'a str,
    },
    /// The helper programs' departure with a client's first digit.
    LogOff,
    /// These four are numbered after the server packets that they cause.
    Send {
        to: Refno,
        text: &'a str,
    },
    Broadcast(&'a str),
    Join(Kind, Refno),
    Leave(Kind, Refno),
    /// These two go under the prompt's own ID. The first UID is the player's,
    /// the second the application's. A negative number is in two's complement.
    Answer {
        application: Option<Refno>,
        user: Refno,
        value: Value,
    },
    Refuse {
        application: Option<Refno>,
        wanted: Wanted,
    },
}

impl Request<'_> {
    pub fn encode(&self) -> Vec<u8> {
        let place = |family: u32, kind: Kind, refno: Refno| {
            let variant = if kind == Kind::Group { 0x10 } else { 0 };
            Writer::packet(family | variant | kind as u32).number(refno)
        };
        let prompt = |application: &Option<Refno>, wanted: Wanted| {
            let family: u32 = if application.is_some() { 0x1050_0000 } else { 0x1060_0000 };
            family | if wanted == Wanted::Number { 0x02 } else { 0x12 }
        };
        let writer = match self {
            Self::LogOn { user, password } => Writer::packet(0x00F0_0001).text(user).text(password),
            Self::LogOff => Writer::packet(0x00F8_0022),
            Self::Send { to, text } => Writer::packet(0x0041_0002).number(0).text(text).number(*to),
            Self::Broadcast(text) => Writer::packet(0x0042_0002).number(0).text(text),
            Self::Join(kind, refno) => place(0x0022_0000, *kind, *refno),
            Self::Leave(kind, refno) => place(0x0023_0000, *kind, *refno),
            Self::Answer { application, user, value } => {
                let start = |wanted| Writer::packet(prompt(application, wanted)).number(*user);
                let writer = match value {
                    Value::Number(number) => start(Wanted::Number).number(number.cast_unsigned()),
                    Value::Text(text) => start(Wanted::Text).text(text),
                };
                application.iter().copied().fold(writer, Writer::number)
            }
            Self::Refuse { application, wanted } => {
                Writer::packet(prompt(application, *wanted) | 0x9000).text("User refused")
            }
        };
        writer.0
    }
}

/// What the server says to a [`Request`], under that request's ID.
#[derive(Debug, PartialEq, Eq)]
pub enum Reply {
    LoggedOn { user: Refno, account: Refno, name: String },
    LogonRefused(String),
    Done,
    Failed(String),
}

impl Reply {
    pub fn has_id(id: u32) -> bool {
        id >> 24 == 0 && id & 0x8000 != 0
    }

    pub fn decode(id: u32, mut data: Reader<'_>) -> Result<Self, BadPacket> {
        if id == 0x00F0_8001 {
            let (name, _login, _machine) = (data.text()?, data.text()?, data.text()?);
            let (_flags, _refno) = (data.number()?, data.number()?);
            return Ok(Self::LoggedOn { name, account: data.number()?, user: data.number()? });
        }
        let meaning = match id >> 12 & 0xF {
            0x8 => return Ok(Self::Done),
            0xA => "permission denied",
            0xB => "nothing has that name or number",
            0xD => "a name or title is too long",
            0xE => "not logged on",
            _ => "no reason given",
        };
        let reason = data.text().ok().filter(|text| !text.is_empty()).unwrap_or(meaning.into());
        Ok(if id >> 16 == 0x00F0 { Self::LogonRefused(reason) } else { Self::Failed(reason) })
    }
}
