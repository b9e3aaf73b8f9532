//! The few shapes of the Language Server Protocol that are used, and its way of counting columns.

use std::ops::Range;
use std::path::{Path, PathBuf};

use serde::Deserialize;
use serde_json::{Value, json};
use url::Url;

pub const METHOD: u8 = 2;
pub const FUNCTION: u8 = 3;
pub const VARIABLE: u8 = 6;
pub const MODULE: u8 = 9;
pub const PROPERTY: u8 = 10;
pub const KEYWORD: u8 = 14;

/// The parameters of any message about one document.
#[derive(Default, Deserialize)]
#[serde(default, rename_all = "camelCase")]
pub struct DocumentParams {
    pub text_document: TextDocument,
    pub position: Position,
    pub content_changes: Vec<Change>,
}

#[derive(Default, Deserialize)]
#[serde(default)]
pub struct TextDocument {
    pub uri: String,
    pub text: String,
}

#[derive(Deserialize)]
pub struct Change {
    pub text: String,
}

/// Both count from 0, and the character counts UTF-16 units.
#[derive(Default, Clone, Copy, Deserialize)]
pub struct Position {
    pub line: usize,
    pub character: usize,
}

impl Position {
    /// Its line in `text`, and its byte offset in that.
    pub fn within(self, text: &str) -> (&str, usize) {
        let line = text.lines().nth(self.line).unwrap_or("");
        let mut units = 0;
        let past = line.char_indices().find(|(_, c)| {
            units += c.len_utf16();
            units > self.character
        });
        (line, past.map_or(line.len(), |(offset, _)| offset))
    }
}

/// The bytes `span` of `line`, which has the number `number`.
pub fn range(number: usize, line: &str, span: &Range<usize>) -> Value {
    let place =
        |offset: usize| json!({"line": number, "character": line[..offset].encode_utf16().count()});
    json!({"start": place(span.start), "end": place(span.end)})
}

pub fn location(path: &Path, range: Value) -> Option<Value> {
    Some(json!({"uri": Url::from_file_path(path).ok()?.as_str(), "range": range}))
}

pub fn line_start(path: &Path, number: usize) -> Option<Value> {
    location(path, range(number, "", &(0..0)))
}

pub fn path_of(uri: &str) -> Option<PathBuf> {
    Url::parse(uri).ok().filter(|url| url.scheme() == "file")?.to_file_path().ok()
}
