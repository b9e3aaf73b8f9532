//! The userlist, as a server would send it.

use moomux_shared::{Field, Person, User, UserlistChange, UserlistInfo};
use moomux_wire::Value;
use moomux_wire::mcp::{Version, continuation_line, end_line};

use super::icons::Icons;
use super::{Kind, McpServer, Printer, WorldMirror, data_tag};
use crate::session::Member;

/// Keeps lines to a length that clients can take.
const ITEMS_A_LINE: usize = 100;
/// The operators that set and clear each of [`flags`].
const FLAG_OPERATORS: [(char, char); 3] = [('<', '>'), ('[', ']'), ('(', ')')];

fn flags(user: &User) -> [bool; 3] {
    [user.idle, user.away, user.cloaked]
}

/// The userlist's message, which stays open.
pub struct Feed {
    tag: String,
    icons: Icons,
}

impl McpServer {
    /// Ends any earlier message, and sends all there is.
    pub(super) fn send_userlist(&mut self, view: &WorldMirror, printer: &mut Printer) {
        let Some(header) = self.message(Kind::Userlist, "") else { return };
        if let Some(feed) = self.feed.take() {
            feed.send_line("d", "={}", printer);
            printer.raw(&end_line(&feed.tag));
        }
        let info = view.userlist.info();
        self.send_userlist_info(&UserlistInfo::default(), info, printer);
        if !info.available {
            return;
        }
        // Before 1.1, a server has no way to supply pictures of its own.
        let is_first_version = self.endpoint.agreed(Kind::Userlist.name()) == Some(Version(1, 0));
        let icons = if is_first_version { Icons::Stock } else { Icons::Own };
        let feed = Feed { tag: data_tag(), icons };
        // TkMOO-light knows the keywords in this order only.
        let header = ["icons", "fields", "d"]
            .iter()
            .fold(header, |header, key| header.multiline(key, vec![]));
        printer.raw(&self.endpoint.render(&header, &feed.tag)[0]);
        for (key, names) in [("fields", &info.fields), ("icons", &icons.names(info))] {
            feed.send_line(key, &list(names.iter().cloned().map(Value::Str)), printer);
        }
        let rows: Vec<_> = view.userlist.by_id().map(|user| row(user, info, icons)).collect();
        let (first, rest) = rows.split_at(rows.len().min(ITEMS_A_LINE));
        feed.send_line("d", &format!("={}", list(first.iter().cloned())), printer);
        feed.send_rows('+', rest, printer);
        feed.send_flags(
            &view.userlist.by_id().map(|user| (None, user)).collect::<Vec<_>>(),
            printer,
        );
        self.feed = Some(feed);
    }

    pub(super) fn send_userlist_info(
        &self,
        before: &UserlistInfo,
        now: &UserlistInfo,
        printer: &mut Printer,
    ) {
        for (before, (suffix, key, value)) in details(before).into_iter().zip(details(now)) {
            if let Some(value) = value.filter(|value| Some(value) != before.2.as_ref()) {
                self.send(Kind::Userlist, suffix, printer, |message| message.arg(key, value));
            }
        }
    }
}

/// The package's one-line messages: each one's suffix, keyword and value.
fn details(info: &UserlistInfo) -> [(&'static str, &'static str, Option<String>); 5] {
    let ids = |people: &[Person]| {
        Some(list(people.iter().filter_map(|person| person.id.as_deref()).map(object)))
    };
    let menu = info.menu.iter().map(|item| match item {
        Some(item) => {
            Value::List([&item.label, &item.command].map(|text| Value::Str(text.clone())).into())
        }
        None => Value::Int(0),
    });
    [
        ("-you", "nr", info.you.clone()),
        ("-icon-url", "url", info.icon_url.clone()),
        ("-menu", "menu", Some(list(menu))),
        ("-friends", "friends", ids(&info.friends)),
        ("-gaglist", "gaglist", ids(&info.gagged)),
    ]
}

impl Feed {
    /// A message names its columns and icons once.
    pub fn can_carry(&self, change: &UserlistChange, view: &WorldMirror) -> bool {
        let (old, new) =
            (view.userlist.info(), change.info.as_ref().unwrap_or(view.userlist.info()));
        !change.reset && (&old.fields, &old.icons) == (&new.fields, &new.icons)
    }

    /// `view` is as it was before the change.
    pub fn send_change(&self, change: &UserlistChange, view: &WorldMirror, printer: &mut Printer) {
        self.send_ids(
            '-',
            &change.removed.iter().map(|id| object(id)).collect::<Vec<_>>(),
            printer,
        );
        let before = |user: &User| {
            view.userlist.get(&user.id).filter(|_| !change.removed.contains(&user.id))
        };
        let users: Vec<_> = change.users.iter().map(|user| (before(user), user)).collect();
        let (mut arrived, mut updated) = (Vec::new(), Vec::new());
        for (before, user) in &users {
            let now = row(user, view.userlist.info(), self.icons);
            match before {
                None => arrived.push(now),
                Some(before) if row(before, view.userlist.info(), self.icons) != now => {
                    updated.push(now)
                }
                Some(_) => {}
            }
        }
        self.send_rows('+', &arrived, printer);
        self.send_rows('*', &updated, printer);
        self.send_flags(&users, printer);
    }

    fn send_flags(&self, users: &[(Option<&User>, &User)], printer: &mut Printer) {
        for (flag, (set, clear)) in FLAG_OPERATORS.into_iter().enumerate() {
            for (operator, wanted) in [(set, true), (clear, false)] {
                let changed = users.iter().filter(|(before, now)| {
                    flags(now)[flag] == wanted
                        && before.is_some_and(|user| flags(user)[flag]) != wanted
                });
                let ids: Vec<_> = changed.map(|(_, user)| object(&user.id)).collect();
                self.send_ids(operator, &ids, printer);
            }
        }
    }

    /// One user to a line is the form that every client knows.
    fn send_rows(&self, operator: char, rows: &[Value], printer: &mut Printer) {
        rows.iter().for_each(|row| self.send_line("d", &format!("{operator}{row}"), printer));
    }

    fn send_ids(&self, operator: char, ids: &[Value], printer: &mut Printer) {
        ids.iter().for_each(|id| self.send_line("d", &format!("{operator}{{{id}}}"), printer));
    }

    fn send_line(&self, key: &str, text: &str, printer: &mut Printer) {
        printer.raw(&continuation_line(&self.tag, key, text));
    }
}

fn list(items: impl Iterator<Item = Value>) -> String {
    Value::List(items.collect()).to_string()
}

/// The model keeps an object as its text.
fn object(text: &str) -> Value {
    text.parse()
        .ok()
        .filter(|value: &Value| value.as_obj().is_some())
        .unwrap_or_else(|| Value::Str(text.into()))
}

fn row(user: &User, info: &UserlistInfo, icons: Icons) -> Value {
    let icon = icons.position(user, info);
    let standard = [object(&user.id), Value::Str(user.name.clone()), Value::Int(icon as i64)];
    let more =
        info.fields.iter().skip(Member::COLUMNS.len()).map(|name| match user.fields.get(name) {
            Some(Field::Int(number)) => Value::Int(*number),
            Some(Field::Float(number)) => Value::Float(*number),
            Some(Field::Bool(truth)) => Value::Bool(*truth),
            Some(other) => object(&other.to_string()),
            None => Value::Int(0),
        });
    Value::List(standard.into_iter().chain(more).collect())
}
