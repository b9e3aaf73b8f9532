//! Who is at the lighthouse, kept in step with the client's userlist.

use moomux_wire::Value;

use super::cast::{BO, EVERYONE, ICONS, MENU, PIP, Who, YOU};
use super::connection::{Connection, USERLIST};

pub struct People {
    pub present: Vec<Who>,
    /// The ids on the player's gag list.
    pub gagged: Vec<Value>,
    /// Of the userlist message, which stays open.
    tag: Option<String>,
}

impl People {
    pub fn new() -> Self {
        let present = EVERYONE.into_iter().filter(|who| *who != PIP).collect();
        Self { present, gagged: Vec::new(), tag: None }
    }

    pub fn introduce(&mut self, connection: &mut Connection) {
        connection.send(USERLIST, "-you", &[("nr", YOU.id)]);
        self.tag = connection.begin(USERLIST, &["icons", "fields", "d"]);
        let Some(tag) = &self.tag else { return };
        connection.extend(
            tag,
            "fields",
            &strings(&["Object", "Name", "Icon", "Doing"]).to_string(),
        );
        connection.extend(tag, "icons", &strings(&ICONS).to_string());
        self.change(connection, '=', Value::List(self.present.iter().copied().map(row).collect()));
        connection.send(USERLIST, "-menu", &[("menu", MENU)]);
        connection.send(USERLIST, "-friends", &[("friends", &objects(BO).to_string())]);
        connection.send(USERLIST, "-gaglist", &[("gaglist", "{}")]);
    }

    pub fn arrive(&mut self, connection: &mut Connection, who: Who) {
        self.present.push(who);
        self.change(connection, '+', row(who));
    }

    pub fn leave(&mut self, connection: &mut Connection, who: Who) {
        self.present.retain(|other| *other != who);
        self.mark(connection, '-', who);
    }

    pub fn mark(&self, connection: &mut Connection, operator: char, who: Who) {
        self.change(connection, operator, objects(who));
    }

    pub fn is_gagged(&self, who: Who) -> bool {
        self.gagged.iter().any(|id| id.as_obj() == Some(who.id))
    }

    fn change(&self, connection: &mut Connection, operator: char, value: Value) {
        if let Some(tag) = &self.tag {
            connection.extend(tag, "d", &format!("{operator}{value}"));
        }
    }
}

/// Someone by name or id, present or not.
pub fn find(name: &str) -> Option<Who> {
    EVERYONE.into_iter().find(|who| who.id == name || who.name.eq_ignore_ascii_case(name))
}

pub fn strings(texts: &[&str]) -> Value {
    Value::List(texts.iter().map(|text| Value::Str((*text).into())).collect())
}

fn objects(who: Who) -> Value {
    Value::List(vec![Value::Obj(who.id.into())])
}

fn row(who: Who) -> Value {
    Value::List(vec![
        Value::Obj(who.id.into()),
        Value::Str(who.name.into()),
        Value::Int(who.icon.into()),
        Value::Str(who.doing.into()),
    ])
}
