//! The published server packets, as typed values.
//!
//! An ID's first four hex digits are its family. Then come a digit for errors,
//! one for the place in a series, one for the variant and one for the [`Kind`].

use serde::{Deserialize, Serialize};

use super::assumed::Reader;

/// The number of an account, user, discussion, group or application.
pub type Refno = u32;

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
pub enum Kind {
    Account = 1,
    User,
    Discussion,
    Group,
    Application,
}

/// Why the server describes something.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Occasion {
    Listed,
    Added,
    Unhidden,
    Updated,
}

/// A user, discussion, group or application. What the packet leaves out is `None`.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Entity {
    pub kind: Kind,
    pub refno: Refno,
    pub name: String,
    /// A user's blurb, or the title of anything else.
    pub title: String,
    pub owner: Option<Refno>,
    pub since: Option<u32>,
    pub last_input: Option<u32>,
    pub flags: u32,
    pub account: Option<Refno>,
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Message {
    pub from: Refno,
    pub flags: u32,
    pub time: u32,
    pub text: String,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
pub enum Wanted {
    Number,
    Text,
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Value {
    Number(i32),
    Text(String),
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Transfer {
    Offered(Refno),
    Data { text: String, last: bool },
    Accepted(Refno),
    Declined(Refno),
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Packet {
    Entity(Occasion, Entity),
    Gone(Kind, Refno),
    Membership {
        kind: Kind,
        place: Refno,
        user: Refno,
        joined: bool,
    },
    Ignoring {
        who: Refno,
        ignoring: bool,
        forever: bool,
    },
    Permissions {
        kind: Kind,
        place: Refno,
        flags: u32,
    },
    Message {
        message: Message,
        to: Vec<Refno>,
    },
    ApplicationMessage(Message),
    Broadcast(Message),
    Mail {
        mail: u32,
        from: Refno,
    },
    Transfer(Transfer),
    /// From an application, or else from the server.
    Prompt {
        application: Option<Refno>,
        wanted: Wanted,
        text: String,
    },
    Answer {
        application: Option<Refno>,
        user: Refno,
        value: Value,
    },
    Refusal {
        to_application: bool,
        wanted: Wanted,
        reason: String,
    },
    Announcement(String),
    ListEnd(Kind),
    Owned(Kind, Refno),
    /// The ID for groups also ends the list of applications.
    OwnedEnd(Kind),
    Terminate(Kind),
    Severed(Kind),
}

#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
pub enum BadPacket {
    #[error("unknown ID")]
    Unknown,
    #[error("a field is missing or cut short")]
    Short,
    #[error("a number is not in base 85")]
    Number,
    #[error("data follows the last field")]
    Long,
}

impl Packet {
    pub fn decode(id: u32, data: Reader<'_>) -> Result<Self, BadPacket> {
        let packet = data.whole(|data| Self::read(id, data));
        match id {
            // A prompt and its answer share an ID, so only the fields tell them apart.
            0x1050_0002 | 0x1050_0012 | 0x1060_0002 => {
                packet.or_else(|_| data.whole(|data| Self::read_answer(id, data)))
            }
            _ => packet,
        }
    }

    fn read(id: u32, data: &mut Reader<'_>) -> Result<Self, BadPacket> {
        let kind = match id & 0xF {
            1 => Kind::Account,
            2 => Kind::User,
            3 => Kind::Discussion,
            4 => Kind::Group,
            5 => Kind::Application,
            _ => return Err(BadPacket::Unknown),
        };
        let first_variant = id & 0xF0 == 0;
        let wanted = if first_variant { Wanted::Number } else { Wanted::Text };
        Ok(match (id >> 16, id & 0xFFFF) {
            (0x1011, 0x0002..=0x0005) => Self::read_entity(Occasion::Updated, kind, data)?,
            (0x1011, 0x0012..=0x0015) => Self::read_entity(Occasion::Added, kind, data)?,
            (0x1011, 0x0022..=0x0025) => Self::read_entity(Occasion::Unhidden, kind, data)?,
            (0x1013, 0x0002..=0x0005) => Self::Gone(kind, data.number()?),
            (family @ (0x1022 | 0x1023), 0x0003 | 0x0005 | 0x0014) => Self::Membership {
                kind,
                place: data.number()?,
                user: data.number()?,
                joined: family == 0x1022,
            },
            (0x1031, 0x0001 | 0x0002 | 0x0011 | 0x0012) => Self::Ignoring {
                who: data.number()?,
                ignoring: first_variant,
                forever: kind == Kind::Account,
            },
            (0x1035, 0x0003..=0x0005) => {
                Self::Permissions { kind, place: data.number()?, flags: data.number()? }
            }
            (0x1041, 0x0002) => {
                let message = Message::read(data)?;
                let mut to = vec![data.number()?];
                while !data.is_empty() {
                    to.push(data.number()?);
                }
                Self::Message { message, to }
            }
            (0x1041, 0x0005) => Self::ApplicationMessage(Message::read(data)?),
            (0x1042, 0x0002) => Self::Broadcast(Message::read(data)?),
            (0x1043, 0x0001) => Self::Mail { mail: data.number()?, from: data.number()? },
            (0x1044, 0x0002) => Self::Transfer(Transfer::Offered(data.number()?)),
            (0x1044, part @ (0x0102 | 0x0202)) => {
                Self::Transfer(Transfer::Data { text: data.text()?, last: part == 0x0202 })
            }
            (0x1045, 0x0002) => Self::Transfer(Transfer::Accepted(data.number()?)),
            (0x1046, 0x0002) => Self::Transfer(Transfer::Declined(data.number()?)),
            (family @ (0x1050 | 0x1060), 0x0002 | 0x0012) => Self::Prompt {
                application: data.number_if(family == 0x1050)?,
                wanted,
                text: data.text()?,
            },
            (family @ (0x1050 | 0x1060), 0x9002 | 0x9012) => {
                Self::Refusal { to_application: family == 0x1050, wanted, reason: data.text()? }
            }
            (0x10D1, 0x0001) => Self::Announcement(data.text()?),
            (0x10F2, 0x0102..=0x0105) => Self::read_entity(Occasion::Listed, kind, data)?,
            (0x10F2, 0x0202..=0x0205) => Self::ListEnd(kind),
            (0x10F2, 0x0113..=0x0115) => Self::Owned(kind, data.number()?),
            (0x10F2, 0x0213..=0x0215) => Self::OwnedEnd(kind),
            (0x10F8, 0x0002 | 0x0005) => Self::Terminate(kind),
            (0x10F8, 0x0012 | 0x0015) => Self::Severed(kind),
            _ => return Err(BadPacket::Unknown),
        })
    }

    fn read_entity(why: Occasion, kind: Kind, data: &mut Reader<'_>) -> Result<Self, BadPacket> {
        let (is_user, dated) = (kind == Kind::User, why != Occasion::Updated);
        let entity = Entity {
            kind,
            refno: data.number()?,
            name: data.text()?,
            title: data.text()?,
            owner: data.number_if(!is_user)?,
            since: data.number_if(dated)?,
            last_input: data.number_if(dated && why != Occasion::Unhidden)?,
            flags: data.number()?,
            account: data.number_if(is_user && dated)?,
        };
        Ok(Self::Entity(why, entity))
    }

    fn read_answer(id: u32, data: &mut Reader<'_>) -> Result<Self, BadPacket> {
        let user = data.number()?;
        let value = match id & 0xF0 {
            0 => Value::Number(data.number()?.cast_signed()),
            _ => Value::Text(data.text()?),
        };
        Ok(Self::Answer { user, value, application: data.number_if(id >> 16 == 0x1050)? })
    }
}

impl Message {
    fn read(data: &mut Reader<'_>) -> Result<Self, BadPacket> {
        let (from, flags, time) = (data.number()?, data.number()?, data.number()?);
        Ok(Self { from, flags, time, text: data.text()? })
    }
}
