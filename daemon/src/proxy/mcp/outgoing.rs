//! Screens, pages, status and edits, as messages to the client.

use moomux_shared::{EditInfo, Line, LineKind, ScreenInfo, ScreenKind, same_name};
use moomux_wire::Value;

use super::{Kind, McpServer, Printer, WorldMirror};

impl McpServer {
    /// Sends a live line through a package, if the client has one for it.
    pub fn carry(&self, line: &Line, view: &WorldMirror, printer: &mut Printer) -> bool {
        if self.started.is_empty() {
            return false;
        }
        let Some(screen) = view.screen(&line.screen) else { return false };
        match (screen.kind, line.kind) {
            // News of a screen can overtake its lines, which must not reopen it or undo its clearing.
            (ScreenKind::Server, _) if screen.open && line.seq > screen.cleared => {
                self.send(Kind::Multiplex, "-msg", printer, |message| {
                    message.arg("tag", &line.screen).arg("line", line.to_ansi())
                })
            }
            (ScreenKind::Conversation, LineKind::Page) => self.send_page(line, view, printer),
            // Such a client echoes the pages that it sends.
            (ScreenKind::Conversation, LineKind::Input) => self.started.contains(&Kind::Pages),
            _ => false,
        }
    }

    fn send_page(&self, line: &Line, view: &WorldMirror, printer: &mut Printer) -> bool {
        let name = line.short_name().partner().unwrap_or(&line.screen);
        let user = view.userlist.by_id().find(|user| same_name(&user.name, name));
        let id = user.map_or(name, |user| &user.id);
        matches!(id.parse(), Ok(Value::Obj(_)))
            && self.send(Kind::Pages, "-receive", printer, |message| {
                // As in a core's page, the text is second. tkMOO-light's page window shows only that.
                let lines = [format!("A page from {name}."), line.to_ansi()];
                let text = Value::List(lines.map(Value::Str).into());
                message.arg("from", id).arg("msg", text.to_string())
            })
    }

    pub fn screen_changed(
        &self,
        before: Option<&ScreenInfo>,
        now: &ScreenInfo,
        printer: &mut Printer,
    ) {
        if now.kind != ScreenKind::Server {
            return;
        }
        let (before, tag) = (before.filter(|before| before.open), &now.screen);
        if now.open && before.is_none_or(|before| before.title != now.title) {
            self.send(Kind::Multiplex, "-open", printer, |open| {
                open.arg("tag", tag).arg("name", &now.title)
            });
        }
        let Some(before) = before else { return };
        for (suffix, happened) in [("-cls", before.cleared != now.cleared), ("-close", !now.open)] {
            if happened {
                self.send(Kind::Multiplex, suffix, printer, |message| message.arg("tag", tag));
            }
        }
    }

    pub(super) fn send_status(&self, kind: Kind, view: &WorldMirror, printer: &mut Printer) {
        let (suffix, key) =
            if kind == Kind::Status { ("", "text") } else { ("-update", "content") };
        let status = view.info.status.as_deref().unwrap_or_default();
        self.send(kind, suffix, printer, |message| message.arg(key, status));
    }

    /// Returns whether the client has simpleedit.
    pub fn send_edit<'a>(
        &self,
        edit: &EditInfo,
        lines: impl Iterator<Item = &'a str>,
        printer: &mut Printer,
    ) -> bool {
        self.send(Kind::Simpleedit, "-content", printer, |message| {
            let message = message.arg("reference", &edit.reference).arg("name", &edit.name);
            message
                .arg("type", &edit.content_type)
                .multiline("content", lines.map(String::from).collect())
        })
    }
}
