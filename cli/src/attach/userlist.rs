//! A world's users, kept in order, so that a change or a frame need not go through them all.

use std::cmp::Ordering;
use std::collections::HashMap;
use std::ops::Deref;
use std::rc::Rc;

use moomux_shared::{Learnt, Time, User, UserlistChange, UserlistInfo};

use crate::user::listing_order;

/// Beyond this many changes at once, sorting afresh beats making room for each.
const MAX_PLACED_SINGLY: usize = 1000;

pub struct Entry {
    order: (bool, String),
    user: User,
}

impl Entry {
    fn new(user: User) -> Rc<Self> {
        Rc::new(Self { order: listing_order(&user), user })
    }

    /// Namesakes go by id, so that each has one place.
    fn compare(&self, other: &Self) -> Ordering {
        (&self.order, &self.id).cmp(&(&other.order, &other.id))
    }
}

impl Deref for Entry {
    type Target = User;

    fn deref(&self) -> &User {
        &self.user
    }
}

#[derive(Default)]
pub struct Userlist {
    /// False where the server sends no userlist.
    pub available: bool,
    /// Set where the users were learnt from the server's text instead.
    pub learnt: Option<Learnt>,
    pub who_command: Option<String>,
    by_id: HashMap<String, Rc<Entry>>,
    everyone: Vec<Rc<Entry>>,
    uncloaked: Vec<Rc<Entry>>,
}

impl From<moomux_shared::Userlist> for Userlist {
    fn from(whole: moomux_shared::Userlist) -> Self {
        let mut list = Self::default();
        list.describe(&whole.info);
        list.add_many(whole.users);
        list
    }
}

impl Userlist {
    fn describe(&mut self, info: &UserlistInfo) {
        (self.available, self.learnt) = (info.available, info.learnt);
        self.who_command = info.who_command.clone();
    }

    pub fn has_users(&self) -> bool {
        self.available || self.learnt.is_some()
    }

    /// How old a learnt list is. It gives a time rather than an age, which would need redrawing.
    pub fn caveat(&self) -> Option<String> {
        let today = Time::now().local().date();
        Some(match self.learnt?.listed.map(Time::local) {
            Some(listed) if listed.date() == today => {
                format!("learnt {}", listed.strftime("%H:%M"))
            }
            Some(listed) => format!("learnt {}", listed.strftime("%b %-d")),
            None => "learnt, in part".into(),
        })
    }

    pub fn listed(&self, with_cloaked: bool) -> &[Rc<Entry>] {
        if with_cloaked { &self.everyone } else { &self.uncloaked }
    }

    /// Where a user is in [`Userlist::listed`].
    pub fn position(&self, id: &str, with_cloaked: bool) -> Option<usize> {
        search(self.listed(with_cloaked), self.by_id.get(id)?).ok()
    }

    pub fn apply(&mut self, change: &UserlistChange) {
        change.info.iter().for_each(|info| self.describe(info));
        if change.reset {
            self.by_id.clear();
        }
        if change.reset || change.removed.len() + change.users.len() > MAX_PLACED_SINGLY {
            for id in &change.removed {
                self.by_id.remove(id);
            }
            return self.add_many(change.users.iter().cloned());
        }
        change.removed.iter().for_each(|id| self.remove(id));
        change.users.iter().for_each(|user| self.add(user.clone()));
    }

    fn remove(&mut self, id: &str) {
        let Some(entry) = self.by_id.remove(id) else { return };
        for list in [&mut self.everyone, &mut self.uncloaked] {
            if let Ok(at) = search(list, &entry) {
                list.remove(at);
            }
        }
    }

    fn add(&mut self, user: User) {
        self.remove(&user.id);
        let entry = Entry::new(user);
        let lists = [Some(&mut self.everyone), (!entry.cloaked).then_some(&mut self.uncloaked)];
        for list in lists.into_iter().flatten() {
            let (Ok(at) | Err(at)) = search(list, &entry);
            list.insert(at, entry.clone());
        }
        self.by_id.insert(entry.id.clone(), entry);
    }

    fn add_many(&mut self, users: impl IntoIterator<Item = User>) {
        self.by_id.extend(users.into_iter().map(|user| (user.id.clone(), Entry::new(user))));
        self.everyone = self.by_id.values().cloned().collect();
        self.everyone.sort_unstable_by(|a, b| a.compare(b));
        self.uncloaked = self.everyone.iter().filter(|entry| !entry.cloaked).cloned().collect();
    }
}

fn search(list: &[Rc<Entry>], entry: &Entry) -> Result<usize, usize> {
    list.binary_search_by(|other| other.compare(entry))
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeMap;

    use proptest::collection::vec;
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    use super::*;

    fn user(id: &str, name: &str, friend: bool, cloaked: bool) -> User {
        let mut user = User::default();
        (user.id, user.name, user.friend, user.cloaked) = (id.into(), name.into(), friend, cloaked);
        user
    }

    fn change(reset: bool, removed: Vec<String>, users: Vec<User>) -> UserlistChange {
        let mut change = UserlistChange::default();
        (change.reset, change.removed, change.users) = (reset, removed, users);
        change
    }

    #[test]
    fn a_changed_user_is_not_doubled_and_friends_come_first() {
        let mut list = Userlist::default();
        for (name, friend) in [("zed", false), ("Bo", false), ("ada", false), ("zed", true)] {
            list.apply(&change(false, vec![], vec![user(name, name, friend, false)]));
        }
        let names: Vec<_> = list.listed(false).iter().map(|user| &user.name).collect();
        assert_eq!(names, ["zed", "ada", "Bo"]);
    }

    fn any_change() -> impl Strategy<Value = UserlistChange> {
        let users = ("#[0-9]", "[abAB]", any::<[bool; 2]>())
            .prop_map(|(id, name, [friend, cloaked])| user(&id, &name, friend, cloaked));
        let rarely = || prop::bool::weighted(0.1);
        (rarely(), rarely(), vec("#[0-9]", 0..3), vec(users, 0..4)).prop_map(
            |(reset, is_large, mut removed, users)| {
                if is_large {
                    removed.resize(MAX_PLACED_SINGLY + 1, "nobody".into());
                }
                change(reset, removed, users)
            },
        )
    }

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(3), cases: 64, ..Default::default() })]

        #[test]
        fn it_is_always_what_sorting_afresh_would_give(changes in vec(any_change(), 1..20)) {
            let (mut list, mut model) = (Userlist::default(), BTreeMap::new());
            for change in changes {
                list.apply(&change);
                model.retain(|id, _| !change.reset && !change.removed.contains(id));
                model.extend(change.users.into_iter().map(|user| (user.id.clone(), user)));
                for with_cloaked in [false, true] {
                    let mut expected: Vec<&User> =
                        model.values().filter(|user| with_cloaked || !user.cloaked).collect();
                    expected.sort_by_key(|user| listing_order(user));
                    let listed = list.listed(with_cloaked).iter().map(|entry| &entry.user);
                    prop_assert_eq!(&listed.collect::<Vec<_>>(), &expected);
                    for id in model.keys() {
                        let at = expected.iter().position(|user| user.id == *id);
                        prop_assert_eq!(list.position(id, with_cloaked), at);
                    }
                }
            }
        }
    }
}
