//! A line that a rule sends, with places for arguments or for parts of the matched line.

#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Piece {
    Text(String),
    /// That word after an alias, from 1 to 9.
    Word(u8),
    /// All that follows an alias.
    AllWords,
    /// That group of a trigger's pattern.
    Group(usize),
}

#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct Command {
    /// No two texts are next to each other.
    pieces: Vec<Piece>,
    /// The client sends it without looking for an alias.
    pub is_verbatim: bool,
}

impl Command {
    pub fn push(&mut self, piece: Piece) {
        match (self.pieces.last_mut(), piece) {
            (Some(Piece::Text(text)), Piece::Text(more)) => *text += &more,
            (_, piece) => self.pieces.push(piece),
        }
    }

    pub fn push_char(&mut self, character: char) {
        self.push(Piece::Text(character.into()));
    }

    pub fn is_empty(&self) -> bool {
        self.pieces.is_empty()
    }

    /// The whole of it, if it has no places.
    pub fn as_text(&self) -> Option<&str> {
        match &self.pieces[..] {
            [] => Some(""),
            [Piece::Text(text)] => Some(text),
            _ => None,
        }
    }

    /// The text before its first place, unless the first word could turn out to be anything.
    pub fn fixed_start(&self) -> Option<&str> {
        match self.pieces.first() {
            Some(Piece::Text(text)) if self.pieces.len() > 1 => {
                let is_word_open = text.trim_start().chars().all(char::is_alphanumeric);
                (!is_word_open).then_some(text)
            }
            _ => self.as_text(),
        }
    }

    /// With its places for arguments filled in.
    pub fn with_words(&self, words: &str) -> Self {
        let mut filled = Self { pieces: Vec::new(), is_verbatim: self.is_verbatim };
        for piece in &self.pieces {
            filled.push(match piece {
                Piece::Word(number) => Piece::Text(
                    words.split_whitespace().nth(usize::from(*number) - 1).unwrap_or("").into(),
                ),
                Piece::AllWords => Piece::Text(words.into()),
                other => other.clone(),
            });
        }
        filled
    }

    /// As a route's `send` or an alias spells it.
    pub fn template(&self) -> String {
        let spell = |piece: &Piece| match piece {
            Piece::Text(text) => text.replace('$', "$$"),
            Piece::Word(number) => format!("${number}"),
            Piece::AllWords => "$*".into(),
            Piece::Group(number) => format!("${{{number}}}"),
        };
        self.pieces.iter().map(spell).collect()
    }
}
