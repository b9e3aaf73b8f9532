//! How a user is shown in a narrow list.

use moomux_shared::User;

/// The one word that a narrow list has room for. A friend shows by colour there.
pub fn main_flag(user: &User) -> Option<&'static str> {
    user.flags().filter(|&word| word != "friend").last()
}

/// One column for the server's icon name.
pub fn glyph(user: &User) -> char {
    let known = [
        ("wiz", '★'),
        ("star", '☆'),
        ("key", '§'),
        ("prog", '◆'),
        ("school", '◆'),
        ("build", '▲'),
        ("inhabitant+", '◉'),
        ("inhabitant", '●'),
        ("player", '●'),
        ("guest", '○'),
        ("new", '◌'),
    ];
    let icon = user.icon.as_deref().unwrap_or_default().to_lowercase();
    match known.iter().find(|(name, _)| icon.contains(name)) {
        _ if user.bad_icon => '?',
        Some((_, glyph)) => *glyph,
        None => icon.chars().find(char::is_ascii_alphanumeric).unwrap_or('·'),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_unknown_icon_shows_its_initial_and_a_bad_one_a_question_mark() {
        let glyph_of = |icon: Option<&str>, bad_icon| {
            let mut user = User::default();
            (user.icon, user.bad_icon) = (icon.map(String::from), bad_icon);
            glyph(&user)
        };
        assert_eq!(glyph_of(Some("Wizard"), false), '★');
        assert_eq!(glyph_of(Some("Teacher"), false), 't');
        assert_eq!(glyph_of(None, false), '·');
        assert_eq!(glyph_of(None, true), '?');
    }
}
