//! Editing one line of text.

use crossterm::event::{KeyEvent, KeyModifiers};
use moomux_shared::is_unprintable;
use tui_input::{Input, InputRequest};
use unicode_segmentation::UnicodeSegmentation;

use crate::attach::keys::Action;

/// The cursor, as a byte offset.
pub fn cursor_offset(input: &Input) -> usize {
    input.value().chars().take(input.cursor()).map(char::len_utf8).sum()
}

pub fn insert(input: &mut Input, text: &str) {
    let (before, after) = input.value().split_at(cursor_offset(input));
    let (value, cursor) = ([before, text, after].concat(), input.cursor() + text.chars().count());
    *input = std::mem::take(input).with_value(value);
    input.handle(InputRequest::SetCursor(cursor));
}

/// The character that a key types, if it types one.
pub fn typed_char(key: KeyEvent) -> Option<char> {
    let is_bare = !key.modifiers.intersects(KeyModifiers::CONTROL | KeyModifiers::ALT);
    key.code.as_char().filter(|&character| is_bare && !is_unprintable(character))
}

/// Applies a readline action. Returns false for any other.
pub fn edit(input: &mut Input, action: Action) -> bool {
    let request = match action {
        Action::Start => InputRequest::GoToStart,
        Action::End => InputRequest::GoToEnd,
        Action::Left => InputRequest::GoToPrevChar,
        Action::Right => InputRequest::GoToNextChar,
        Action::WordLeft => InputRequest::GoToPrevWord,
        Action::WordRight => InputRequest::GoToNextWord,
        Action::Backspace => InputRequest::DeletePrevChar,
        Action::Delete | Action::DeleteOrDetach => InputRequest::DeleteNextChar,
        Action::CutWordLeft => InputRequest::DeletePrevWord,
        Action::CutWordRight => InputRequest::DeleteNextWord,
        Action::CutToStart => InputRequest::DeleteFromStart,
        Action::CutToEnd => InputRequest::DeleteTillEnd,
        Action::Yank => InputRequest::Yank,
        Action::Transpose => {
            transpose(input);
            return true;
        }
        _ => return false,
    };
    input.handle(request);
    true
}

fn transpose(input: &mut Input) {
    if input.cursor() == 0 {
        return;
    }
    input.handle(InputRequest::GoToNextChar);
    let mut before = input.value()[..cursor_offset(input)].graphemes(true);
    if let (Some(last), Some(first)) = (before.next_back(), before.next_back()) {
        let swapped = [last, first].concat();
        input.handle(InputRequest::DeletePrevChar);
        input.handle(InputRequest::DeletePrevChar);
        insert(input, &swapped);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn transposing_moves_whole_clusters() {
        let mut input = Input::from("ae\u{301}漢");
        edit(&mut input, Action::Transpose);
        assert_eq!(input.value(), "a漢e\u{301}");
    }
}
