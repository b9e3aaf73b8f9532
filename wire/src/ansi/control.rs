//! The controls that act within one line.

use moomux_shared::LINK_SCHEMES;

const MAX_ADDRESS_BYTES: usize = 2000;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Control<'a> {
    Bell,
    Return,
    Right(usize),
    Left(usize),
    /// From 0.
    Column(usize),
    TabsRight(usize),
    TabsLeft(usize),
    Save,
    Restore,
    EraseToEnd,
    EraseToCursor,
    EraseLine,
    Erase(usize),
    Delete(usize),
    Insert(usize),
    Repeat(usize),
    /// The text from here on is the label of this address, or of none.
    Link(Option<&'a str>),
}

impl<'a> Control<'a> {
    /// What a whole sequence or control character does, if it is one of these.
    pub fn of(sequence: &'a str) -> Option<Self> {
        let after = |introducers: [&str; 2]| {
            introducers.into_iter().find_map(|it| sequence.strip_prefix(it))
        };
        match sequence {
            "\x07" => Some(Self::Bell),
            "\r" => Some(Self::Return),
            "\x08" => Some(Self::Left(1)),
            "\x1b7" => Some(Self::Save),
            "\x1b8" => Some(Self::Restore),
            _ if let Some(link) = after(["\x1b]8;", "\u{9d}8;"]) => Some(Self::Link(address(link))),
            _ => Self::of_control_sequence(after(["\x1b[", "\u{9b}"])?),
        }
    }

    fn of_control_sequence(body: &str) -> Option<Self> {
        let (digits, last) = body.split_at(body.find(|c: char| !c.is_ascii_digit())?);
        let number = if digits.is_empty() { 0 } else { digits.parse().unwrap_or(u16::MAX) };
        let count = usize::from(number.max(1));
        Some(match (last, number) {
            ("C" | "a", _) => Self::Right(count),
            ("D" | "j", _) => Self::Left(count),
            ("G" | "`", _) => Self::Column(count - 1),
            ("I", _) => Self::TabsRight(count),
            ("Z", _) => Self::TabsLeft(count),
            ("s", 0) => Self::Save,
            ("u", 0) => Self::Restore,
            ("K", 0) => Self::EraseToEnd,
            ("K", 1) => Self::EraseToCursor,
            ("K", 2) => Self::EraseLine,
            ("X", _) => Self::Erase(count),
            ("P", _) => Self::Delete(count),
            ("@", _) => Self::Insert(count),
            ("b", _) => Self::Repeat(count),
            _ => return None,
        })
    }
}

/// Only an address that a front end would open.
fn address(link: &str) -> Option<&str> {
    let address = link.split_once(';')?.1.split(char::is_control).next()?;
    let scheme = address.split_once(':')?.0;
    let is_fit = address.len() <= MAX_ADDRESS_BYTES
        && !address.contains(|c: char| c.is_whitespace() || "<>".contains(c));
    (is_fit && LINK_SCHEMES.iter().any(|known| known.eq_ignore_ascii_case(scheme)))
        .then_some(address)
}
