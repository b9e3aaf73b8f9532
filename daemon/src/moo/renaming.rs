//! Notices when the player's character gets a new name.

use std::time::Duration;

use moomux_shared::{Time, same_name};
use serde::{Deserialize, Serialize};

use crate::dialect::{Entry, Heard};
use crate::session::{Context, Effect};

const ANSWER_WINDOW: Duration = Duration::from_secs(10);

/// The name that the player has just asked for, and when.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
pub struct Renaming(Option<(String, Time)>);

impl Renaming {
    pub fn typed(&mut self, line: &str, cx: &Context) {
        let Some(asked) = cx.dialect().captures(Entry::RenameCommands, line) else { return };
        let own = [Some("me"), cx.character, cx.roster.info().you.as_deref()];
        let is_own = asked
            .name("who")
            .is_none_or(|who| own.iter().flatten().any(|own| same_name(own, who.as_str())));
        self.0 =
            asked.name("name").filter(|_| is_own).map(|it| (it.as_str().trim().into(), cx.now));
    }

    pub fn observe(&mut self, line: Heard, cx: &mut Context) {
        let Some(renamed) = line.captures(Entry::Renamed) else { return };
        let asked = self.0.take().filter(|&(_, time)| cx.now.since(time) <= ANSWER_WINDOW);
        let group = |name| renamed.name(name).map(|found| found.as_str());
        let you = cx.roster.info().you.clone();
        let is_own = asked.is_some() || (you.is_some() && you.as_deref() == group("id"));
        let name = group("name").map(String::from).or(asked.map(|(name, _)| name));
        let Some(name) = name.filter(|_| is_own) else { return };
        if let Some(you) = you.filter(|_| cx.roster.info().learnt.is_some())
            && let Some(mut member) = cx.roster.get(&you).cloned()
        {
            let key = if you == member.name { name.clone() } else { you.clone() };
            member.name = name.clone();
            cx.roster.remove(&you);
            cx.roster.put(key.clone(), member);
            cx.roster.info_mut().you = Some(key);
        }
        cx.emit(Effect::Renamed(name));
    }
}
