//! Text that comes all at once, from a paste or from the editor.

use moomux_shared::{Error, Request, Response, ScreenName, Styled, printable};

use super::{NO_WORLD, insert};
use crate::attach::app::{App, Face};
use crate::attach::keys::Action;

const MAX_PREVIEW: usize = 200;

impl<F: Face> App<F> {
    /// One line joins the input. Several go to the world as they are, once confirmed.
    pub fn paste(&mut self, text: &str) {
        let text = text.replace("\r\n", "\n").replace('\r', "\n");
        let lines: Vec<_> = text.lines().map(|line| printable(line).into_owned()).collect();
        if let [] | [_] = lines.as_slice() {
            self.composer.end_suggestions();
            return insert(&mut self.composer.input, &lines.concat());
        }
        if self.composer.is_secret() || self.composer.is_asking() {
            return self.error("That paste has several lines, and one is wanted here.");
        }
        let Some(place) = self.place.clone() else { return self.error(NO_WORLD) };
        let mut preview: Vec<_> =
            lines.iter().take(MAX_PREVIEW).map(|it| Styled::plain(it)).collect();
        if lines.len() > MAX_PREVIEW {
            preview.push(Styled::plain(&format!("... and {} more", lines.len() - MAX_PREVIEW)));
        }
        self.face.report("Pasted, not sent yet", preview);
        let question = format!("Send these {} lines to {place}?", lines.len());
        self.confirm(&question, move |app| {
            app.composer.unsent.take_if(|unsent| *unsent == text);
            app.send_lines(place, lines.into_iter());
        });
    }

    /// One after the other, so that a failure stops the rest.
    fn send_lines(&mut self, place: ScreenName, mut lines: std::vec::IntoIter<String>) {
        let Some(text) = lines.as_slice().first().cloned() else { return };
        F::sent(self, &text);
        let ScreenName { world, screen } = place.clone();
        let request = Request::Send { world, screen, text };
        if let Some(cause) = self.upload.as_ref().and_then(|upload| upload.obstacle_to(&request)) {
            return self.keep_unsent(lines.as_slice(), &cause);
        }
        self.attempt(request, |app, reply: Result<Response, Error>| match reply {
            Ok(_) => {
                lines.next();
                app.send_lines(place, lines);
            }
            Err(error) => app.keep_unsent(lines.as_slice(), &error.message),
        });
        self.hold();
    }

    pub(super) fn keep_unsent(&mut self, lines: &[String], cause: &str) {
        self.composer.unsent = Some(lines.join("\n"));
        let key = self.settings.keys.name(Action::EditInput);
        let way_back = key.map(|key| format!(" {key} opens them in your editor."));
        self.error(format!(
            "{cause}\nLines not sent: {}.{}",
            lines.len(),
            way_back.unwrap_or_default()
        ));
    }
}
