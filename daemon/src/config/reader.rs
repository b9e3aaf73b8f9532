//! Takes typed values out of a TOML document, knowing where each one stands.
//!
//! Unlike serde's, these messages never quote a value, which may be a password.

use std::cell::RefCell;
use std::fmt::Display;
use std::net::SocketAddr;
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::str::FromStr;
use std::time::Duration;

use jiff::SignedDuration;
use moomux_shared::{Error, ErrorCode, printable};
use toml_edit::{Item, TableLike, TomlError};

use super::file;

/// How the parser's message starts, and what to say instead.
const SLIPS: [(&str, &str); 3] = [
    ("duplicate key", "this is given further up already; give each heading and key once"),
    ("missing escaped value", "a backslash needs 'single quotes' around its text"),
    ("string values must be quoted", "text needs quotes around it"),
];

pub type Span = Option<Range<usize>>;

pub struct Source<'a> {
    pub path: &'a Path,
    pub text: &'a str,
    pub warnings: RefCell<Vec<String>>,
}

impl Source<'_> {
    fn locate(&self, span: Span, message: impl Display) -> String {
        let before = span.and_then(|span| self.text.get(..span.start)).unwrap_or("");
        let line = before.matches('\n').count() + 1;
        let column = before.chars().rev().take_while(|&c| c != '\n').count() + 1;
        format!("{}, line {line}, column {column}: {message}", self.path.display())
    }

    pub fn error(&self, span: Span, cause: impl Display) -> Error {
        Error::new(ErrorCode::BadConfig, self.locate(span, cause))
    }

    /// Puts the common slips in plain words, such as the look-alike characters of pasted text.
    pub fn syntax_error(&self, error: &TomlError) -> Error {
        let at = error.span().and_then(|span| self.text.get(span.start..)?.chars().next());
        let cause = match at {
            Some('\u{a0}') => "this is a no-break space; type an ordinary one",
            Some('“' | '”' | '‘' | '’') => "this is a curly quote; type a straight one",
            _ => (SLIPS.iter().find(|(start, _)| error.message().starts_with(start)))
                .map_or(error.message(), |(_, advice)| advice),
        };
        self.error(error.span(), cause)
    }

    fn warn(&self, span: Span, message: impl Display) {
        self.warnings.borrow_mut().push(printable(&self.locate(span, message)).into_owned());
    }
}

/// A table. It notes the keys that are asked for, so that it can warn of the rest.
pub struct Section<'a> {
    source: &'a Source<'a>,
    table: &'a dyn TableLike,
    span: Span,
    known: Vec<&'static str>,
}

impl<'a> Section<'a> {
    pub fn new(source: &'a Source<'a>, table: &'a dyn TableLike, span: Span) -> Self {
        Self { source, table, span, known: Vec::new() }
    }

    /// Reads `key`, if it is there, with `read`.
    pub fn get<T>(
        &mut self,
        key: &'static str,
        read: impl FnOnce(&Field<'a>) -> Result<T, Error>,
    ) -> Result<Option<T>, Error> {
        self.known.push(key);
        self.field(key).as_ref().map(read).transpose()
    }

    pub fn require<T>(
        &mut self,
        key: &'static str,
        read: impl FnOnce(&Field<'a>) -> Result<T, Error>,
    ) -> Result<T, Error> {
        self.get(key, read)?.ok_or_else(|| {
            let near = nearest(key, self.table.iter().map(|(key, _)| key));
            match near.and_then(|near| self.field(near)) {
                Some(near) => near.key_error(unknown_key(near.key, Some(key))),
                None => self.error(format!("this table needs `{key}`")),
            }
        })
    }

    /// Every entry, for a table whose keys are the user's own.
    pub fn fields(&self) -> impl Iterator<Item = Field<'a>> {
        self.table.iter().filter_map(|(key, _)| self.field(key))
    }

    fn field(&self, key: &str) -> Option<Field<'a>> {
        let (key, item) = self.table.get_key_value(key)?;
        Some(Field { source: self.source, key: key.get(), key_span: key.span(), item })
    }

    pub fn error(&self, cause: impl Display) -> Error {
        self.source.error(self.span.clone(), cause)
    }

    /// An error at the value of `key`, or at the table if it has none.
    pub fn error_at(&self, key: &str, cause: impl Display) -> Error {
        match self.field(key) {
            Some(field) => field.error(cause),
            None => self.error(cause),
        }
    }

    /// A warning at `key`, if the table has it.
    pub fn warn_at(&self, key: &str, message: impl Display) {
        self.field(key).iter().for_each(|field| field.warn(&message));
    }

    /// Warns of the keys that nobody asked for.
    pub fn finish(&self) {
        for field in self.fields().filter(|field| !self.known.contains(&field.key)) {
            field.warn(unknown_key(field.key, nearest(field.key, self.known.iter().copied())));
        }
    }
}

fn unknown_key(key: &str, suggestion: Option<&str>) -> String {
    match suggestion {
        Some(suggestion) => format!("unknown key `{key}`; did you mean `{suggestion}`?"),
        None => format!("unknown key `{key}`; it has no effect in this table"),
    }
}

pub fn nearest<'a>(word: &str, candidates: impl Iterator<Item = &'a str>) -> Option<&'a str> {
    let word = word.to_lowercase();
    candidates
        .map(|candidate| (strsim::jaro_winkler(&word, &candidate.to_lowercase()), candidate))
        .filter(|(likeness, _)| *likeness > 0.8)
        .max_by(|a, b| a.0.total_cmp(&b.0))
        .map(|(_, candidate)| candidate)
}

/// One key with its value.
pub struct Field<'a> {
    pub source: &'a Source<'a>,
    pub key: &'a str,
    key_span: Span,
    pub item: &'a Item,
}

impl<'a> Field<'a> {
    pub fn error(&self, cause: impl Display) -> Error {
        self.source.error(self.item.span().or(self.key_span.clone()), cause)
    }

    pub fn key_error(&self, cause: impl Display) -> Error {
        self.source.error(self.key_span.clone(), cause)
    }

    pub fn warn(&self, message: impl Display) {
        self.source.warn(self.key_span.clone(), message);
    }

    pub fn must_be(&self, what: &str) -> Error {
        self.error(format!("`{}` must be {what}", self.key))
    }

    pub fn flag(&self) -> Result<bool, Error> {
        self.item.as_bool().ok_or_else(|| self.must_be("true or false, without quotes"))
    }

    pub fn count(&self) -> Result<u32, Error> {
        let count = self.item.as_integer().and_then(|number| number.try_into().ok());
        count.ok_or_else(|| self.must_be("a whole number from 0, without quotes"))
    }

    pub fn positive(&self) -> Result<u32, Error> {
        let count = self.count().ok().filter(|&count| count > 0);
        count.ok_or_else(|| self.must_be("a whole number from 1, without quotes"))
    }

    /// From a second up to a year.
    pub fn duration(&self) -> Result<Duration, Error> {
        let written = self.item.as_str().and_then(|text| text.parse::<SignedDuration>().ok());
        let duration = written.and_then(|written| Duration::try_from(written).ok());
        duration
            .filter(|duration| (1..=366 * 24 * 60 * 60).contains(&duration.as_secs()))
            .ok_or_else(|| {
                self.must_be(r#"a length of time from a second up, such as "90s", "5m" or "2h""#)
            })
    }

    pub fn text(&self) -> Result<String, Error> {
        self.item.as_str().map(String::from).ok_or_else(|| self.must_be("text in quotes"))
    }

    /// Text that cannot become two commands.
    pub fn line(&self) -> Result<String, Error> {
        let text = self.text()?;
        if text.contains(['\r', '\n']) { Err(self.must_be("a single line")) } else { Ok(text) }
    }

    pub fn parsed<T: FromStr<Err: Display>>(&self) -> Result<T, Error> {
        self.line()?.parse().map_err(|cause| self.error(cause))
    }

    /// A list of texts, or one text.
    pub fn texts(&self) -> Result<Vec<String>, Error> {
        let texts = match self.item.as_array() {
            Some(list) => list.iter().map(|value| value.as_str().map(String::from)).collect(),
            None => self.item.as_str().map(|text| vec![text.into()]),
        };
        texts.ok_or_else(|| self.must_be("text in quotes, or a list of such"))
    }

    /// As [`Self::texts`], cut at line breaks.
    pub fn lines(&self) -> Result<Vec<String>, Error> {
        let texts = self.texts()?;
        let lines = texts.iter().flat_map(|text| text.trim_end_matches('\n').split(['\n', '\r']));
        Ok(lines.map(String::from).collect())
    }

    /// As [`Self::lines`], without blank ones.
    pub fn words(&self) -> Result<Vec<String>, Error> {
        let lines = self.lines()?;
        let words = lines.iter().map(|word| word.trim()).filter(|word| !word.is_empty());
        Ok(words.map(String::from).collect())
    }

    pub fn listen_address(&self) -> Result<SocketAddr, Error> {
        let text = self.line().unwrap_or_default().replace("localhost:", "127.0.0.1:");
        text.parse()
            .map_err(|_| self.must_be(r#"an IP address and port, such as "127.0.0.1:7000""#))
    }

    /// A relative path starts at the config's directory.
    pub fn path(&self) -> Result<PathBuf, Error> {
        Ok(file::directory_of(self.source.path).join(file::expand_home(&self.line()?)))
    }

    /// A program and its arguments.
    pub fn command(&self) -> Result<Vec<String>, Error> {
        let command = self.texts().ok().filter(|words| self.item.is_array() && !words.is_empty());
        command.ok_or_else(|| {
            self.must_be(r#"a list such as ["program", "argument"], since no shell runs it"#)
        })
    }

    pub fn section(&self) -> Result<Section<'a>, Error> {
        let table = self.item.as_table_like().ok_or_else(|| self.must_be("a table"))?;
        Ok(Section::new(self.source, table, self.key_span.clone()))
    }

    pub fn sections(&self) -> Result<Vec<Section<'a>>, Error> {
        let section = |table, span| Section::new(self.source, table, span);
        let sections = match self.item {
            Item::ArrayOfTables(tables) => {
                Some(tables.iter().map(|table| section(table, table.span())).collect())
            }
            item => item.as_array().and_then(|list| {
                list.iter().map(|v| Some(section(v.as_inline_table()?, v.span()))).collect()
            }),
        };
        sections.ok_or_else(|| self.must_be("a list of tables, each headed in [[double brackets]]"))
    }
}
