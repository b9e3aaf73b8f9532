//! A world's users, kept in order, so that a change or a frame need not go through them all.

use std::cmp::Ordering;
use std::collections::BTreeMap;
use std::sync::Arc;

use crate::{User, Userlist, UserlistChange, UserlistInfo};

/// Beyond this many changes at once, sorting afresh beats making room for each.
const MAX_PLACED_SINGLY: usize = 1000;

/// A userlist that takes changes. It lists friends first, and then goes by name.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct Roster {
    info: UserlistInfo,
    by_id: BTreeMap<String, Arc<Entry>>,
    everyone: Vec<Arc<Entry>>,
    uncloaked: Vec<Arc<Entry>>,
}

#[derive(Debug, PartialEq)]
struct Entry {
    order: (bool, String),
    user: User,
}

impl Entry {
    fn new(user: User) -> Arc<Self> {
        Arc::new(Self { order: user.listing_order(), user })
    }

    /// Namesakes go by id, so that each has one place.
    fn compare(&self, other: &Self) -> Ordering {
        (&self.order, &self.user.id).cmp(&(&other.order, &other.user.id))
    }
}

impl From<Userlist> for Roster {
    fn from(whole: Userlist) -> Self {
        let mut roster = Self { info: whole.info, ..Self::default() };
        roster.add_many(whole.users);
        roster
    }
}

impl Roster {
    pub fn info(&self) -> &UserlistInfo {
        &self.info
    }

    /// Whether users are known, from the server's list or from its text.
    pub fn has_users(&self) -> bool {
        self.info.available || self.info.learnt.is_some()
    }

    pub fn get(&self, id: &str) -> Option<&User> {
        self.by_id.get(id).map(|entry| &entry.user)
    }

    /// Everyone, in the order of their ids as text.
    pub fn by_id(&self) -> impl Iterator<Item = &User> {
        self.by_id.values().map(|entry| &entry.user)
    }

    /// The users in the order that they are listed in.
    pub fn listed(&self, with_cloaked: bool) -> impl ExactSizeIterator<Item = &User> {
        self.entries(with_cloaked).iter().map(|entry| &entry.user)
    }

    /// Where a user is in [`Roster::listed`].
    pub fn position(&self, id: &str, with_cloaked: bool) -> Option<usize> {
        search(self.entries(with_cloaked), self.by_id.get(id)?).ok()
    }

    pub(super) fn apply(&mut self, change: &UserlistChange) {
        if let Some(info) = &change.info {
            self.info.clone_from(info);
        }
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

    fn entries(&self, with_cloaked: bool) -> &[Arc<Entry>] {
        if with_cloaked { &self.everyone } else { &self.uncloaked }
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
        let uncloaked = (!entry.user.cloaked).then_some(&mut self.uncloaked);
        for list in [Some(&mut self.everyone), uncloaked].into_iter().flatten() {
            let (Ok(at) | Err(at)) = search(list, &entry);
            list.insert(at, entry.clone());
        }
        self.by_id.insert(entry.user.id.clone(), entry);
    }

    fn add_many(&mut self, users: impl IntoIterator<Item = User>) {
        self.by_id.extend(users.into_iter().map(|user| (user.id.clone(), Entry::new(user))));
        self.everyone = self.by_id.values().cloned().collect();
        self.everyone.sort_unstable_by(|a, b| a.compare(b));
        self.uncloaked = self.everyone.iter().filter(|it| !it.user.cloaked).cloned().collect();
    }
}

fn search(list: &[Arc<Entry>], entry: &Entry) -> Result<usize, usize> {
    list.binary_search_by(|other| other.compare(entry))
}

#[cfg(test)]
mod tests {
    use proptest::collection::vec;
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    use super::*;

    fn user(id: &str, name: &str, friend: bool, cloaked: bool) -> User {
        User { id: id.into(), name: name.into(), friend, cloaked, ..User::default() }
    }

    fn change(reset: bool, removed: Vec<String>, users: Vec<User>) -> UserlistChange {
        UserlistChange { reset, removed, users, ..UserlistChange::default() }
    }

    #[test]
    fn a_changed_user_is_not_doubled_and_friends_come_first() {
        let mut list = Roster::default();
        for (name, friend) in [("zed", false), ("Bo", false), ("ada", false), ("zed", true)] {
            list.apply(&change(false, vec![], vec![user(name, name, friend, false)]));
        }
        let names: Vec<_> = list.listed(false).map(|user| &user.name).collect();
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
            let (mut list, mut model) = (Roster::default(), BTreeMap::new());
            for change in changes {
                list.apply(&change);
                model.retain(|id, _| !change.reset && !change.removed.contains(id));
                model.extend(change.users.into_iter().map(|user| (user.id.clone(), user)));
                for with_cloaked in [false, true] {
                    let mut expected: Vec<&User> =
                        model.values().filter(|user| with_cloaked || !user.cloaked).collect();
                    expected.sort_by_key(|user| (!user.friend, user.name.to_lowercase()));
                    let listed = list.listed(with_cloaked);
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
