//! An entry's value, in a built-in file or in the config.

use std::convert::Infallible;
use std::sync::Arc;

use super::pattern::Pattern;
use super::{Entry, Form};

/// In a list, this stands for what the entry held before.
pub const INHERITED: &str = "...";

#[derive(Debug, Clone)]
pub(super) enum Item {
    Inherited,
    Pattern(Arc<Pattern>),
    Text(Arc<str>),
}

impl Item {
    pub fn new(entry: Entry, text: &str, pattern: impl Fn(&str) -> Arc<Pattern>) -> Self {
        let Ok(item) = Self::try_new(entry, text, |text| Ok::<_, Infallible>(pattern(text)));
        item
    }

    fn try_new<E>(
        entry: Entry,
        text: &str,
        pattern: impl Fn(&str) -> Result<Arc<Pattern>, E>,
    ) -> Result<Self, E> {
        Ok(match entry.form() {
            _ if text == INHERITED => Self::Inherited,
            Form::Heard(_) | Form::Typed(_) => Self::Pattern(pattern(text)?),
            Form::Words | Form::Sent(_) => Self::Text(text.into()),
        })
    }

    pub fn text(&self) -> &str {
        match self {
            Self::Inherited => INHERITED,
            Self::Pattern(pattern) => pattern.source(),
            Self::Text(text) => text,
        }
    }
}

#[derive(Debug, Clone, Default)]
pub struct Value(pub(super) Vec<Item>);

impl Value {
    /// A player's value for `entry`, or what is wrong with it.
    pub fn checked(entry: Entry, texts: &[String]) -> Result<Self, String> {
        let key = entry.key();
        if entry == Entry::Signs {
            return Err("`signs` cannot be changed; pin a dialect with `dialect` instead".into());
        }
        if texts.iter().any(|text| text.contains(['\r', '\n'])) {
            return Err(format!("each text in `{key}` must be a single line"));
        }
        if let Form::Sent(needed) = entry.form()
            && !(texts.is_empty() || texts.iter().any(|text| text == INHERITED))
            && !needed.iter().all(|name| texts.iter().any(|text| text.contains(name)))
        {
            return Err(format!("`{key}` must be a line with {} in it", needed.join(" and ")));
        }
        let item = |text: &String| Item::try_new(entry, text, |text| compile(entry, text));
        Ok(Self(texts.iter().map(item).collect::<Result<_, _>>()?))
    }

    /// This value, with `inherited` where it asks for that.
    pub(super) fn over(&self, inherited: &Self) -> Self {
        let items = self.0.iter().flat_map(|item| match item {
            Item::Inherited => &inherited.0[..],
            item => std::slice::from_ref(item),
        });
        Self(items.cloned().collect())
    }

    /// Adds what `other` has and this lacks.
    pub(super) fn pool(&mut self, other: Self) {
        for item in other.0 {
            if self.0.iter().all(|known| known.text() != item.text()) {
                self.0.push(item);
            }
        }
    }

    pub(super) fn patterns(&self) -> impl Iterator<Item = &Pattern> {
        self.0.iter().filter_map(|item| match item {
            Item::Pattern(pattern) => Some(&**pattern),
            _ => None,
        })
    }
}

fn compile(entry: Entry, text: &str) -> Result<Arc<Pattern>, String> {
    let regex = crate::pattern::compile(text)?;
    if let Form::Heard(groups @ [first, ..]) | Form::Typed(groups @ [first, ..]) = entry.form()
        && !regex.capture_names().flatten().any(|name| groups.contains(&name))
    {
        return Err(format!("`{text}` needs a group written (?<{first}>...)"));
    }
    Ok(Arc::new(Pattern::compiled(regex)))
}
