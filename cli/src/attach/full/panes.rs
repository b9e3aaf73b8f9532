//! Which screens are on show, one or two, and a [`View`] of each screen that has been.

use std::collections::HashMap;

use moomux_shared::{Event, Request, ScreenName, SplitView};

use super::view::{Purpose, View};
use crate::attach::screens::{next_unread, place_of};
use crate::attach::state::State;

/// The pane that typing does not go to.
pub struct Split {
    pub other: ScreenName,
    /// One is above the other, rather than beside it.
    pub is_stacked: bool,
    is_other_first: bool,
}

#[derive(Default)]
pub struct Panes {
    views: HashMap<ScreenName, View>,
    current: Option<ScreenName>,
    split: Option<Split>,
}

impl Panes {
    /// The screens on show, in the order of their panes.
    pub fn shown(&self) -> Vec<ScreenName> {
        let mut shown = Vec::from_iter(self.current.clone());
        if let Some(split) = &self.split {
            shown.insert(if split.is_other_first { 0 } else { shown.len() }, split.other.clone());
        }
        shown
    }

    pub fn split(&self) -> Option<&Split> {
        self.split.as_ref()
    }

    pub fn view(&self, place: &ScreenName) -> Option<&View> {
        self.views.get(place)
    }

    /// Makes one if need be.
    pub fn view_mut(&mut self, place: &ScreenName) -> &mut View {
        self.views.entry(place.clone()).or_insert_with(|| View::new(place.clone()))
    }

    /// `None` if its world has been forgotten.
    pub fn existing_view_mut(&mut self, place: &ScreenName) -> Option<&mut View> {
        self.views.get_mut(place)
    }

    /// The view of the screen that typing goes to.
    pub fn current_mut(&mut self) -> Option<&mut View> {
        self.views.get_mut(self.current.as_ref()?)
    }

    /// Shows the screen that typing now goes to. Returns whether that is another.
    pub fn follow(&mut self, state: &State) -> bool {
        if self.current.as_ref() == state.place() {
            return false;
        }
        self.current = state.place().cloned();
        match (state.place(), &mut self.split, state.previous()) {
            (Some(place), Some(split), Some(previous)) if split.other == *place => {
                (split.other, split.is_other_first) = (previous.clone(), !split.is_other_first);
                self.split.take_if(|split| state.mirror.world(&split.other.world).is_none());
            }
            (Some(place), ..) => self.open(state, place),
            (None, ..) => self.split = None,
        }
        true
    }

    /// Puts the rule where the screen's unread lines begin, and fetches its latest lines if need be.
    pub fn open(&mut self, state: &State, place: &ScreenName) {
        let view = self.view_mut(place);
        view.place_rule(state.mirror.screen(place));
        if state.is_online() {
            view.load();
        }
    }

    /// From one pane to two side by side, to one above the other, and back. Returns false if
    /// there is no other screen.
    pub fn cycle_split(&mut self, state: &State) -> bool {
        match &mut self.split {
            Some(split) if !split.is_stacked => split.is_stacked = true,
            Some(_) => self.split = None,
            None => {
                let (here, listing) = (state.place(), state.listing());
                let previous = state.previous().filter(|it| state.mirror.screen(it).is_some());
                let likely = previous.cloned().into_iter().chain(next_unread(&state.mirror, here));
                let mut others = likely.chain(listing.iter().map(|it| place_of(it.screen)));
                let Some(other) = others.find(|other| Some(other) != here) else { return false };
                self.open(state, &other);
                self.split = Some(Split { other, is_stacked: false, is_other_first: false });
            }
        }
        true
    }

    pub fn saved_split(&self) -> Option<SplitView> {
        let (split, mut saved) = (self.split.as_ref()?, SplitView::default());
        (saved.other, saved.other_first) = (split.other.to_string(), split.is_other_first);
        saved.stacked = split.is_stacked;
        Some(saved)
    }

    pub fn restore_split(&mut self, state: &State, saved: &SplitView) {
        let (other, is_other_first) = match state.saved_screen(Some(&saved.other)) {
            other if other.as_ref() == state.place() => {
                (state.previous().cloned(), !saved.other_first)
            }
            other => (other, saved.other_first),
        };
        if let Some(other) = other {
            self.open(state, &other);
            self.split = Some(Split { other, is_stacked: saved.stacked, is_other_first });
        }
    }

    pub fn handle_event(&mut self, state: &State, event: &Event) {
        let views = self.views.values_mut();
        match event {
            Event::Lines(lines) => views.for_each(|view| view.append(lines, state.settings.more)),
            Event::Redacted { seqs, .. } => views.for_each(|view| view.erase(seqs)),
            Event::Snapshot(_) | Event::WorldForgotten { .. } => {
                self.views.retain(|place, _| state.mirror.world(&place.world).is_some());
                self.split.take_if(|split| state.mirror.world(&split.other.world).is_none());
                let shown = self.shown();
                for (place, view) in &mut self.views {
                    if matches!(event, Event::Snapshot(_)) {
                        view.reload(shown.contains(place));
                    }
                    if shown.contains(place) {
                        view.load();
                    }
                }
            }
            _ => {}
        }
    }

    pub fn mark_read(&mut self, state: &State) {
        for place in self.shown() {
            let read = state.mirror.screen(&place).map(|screen| screen.read).unwrap_or_default();
            self.view_mut(&place).mark_read(read);
        }
    }

    pub fn all_go_live(&mut self) {
        self.views.values_mut().for_each(View::go_live);
    }

    /// The next request of any view.
    pub fn poll_request(&mut self) -> Option<(ScreenName, Request, Purpose)> {
        self.views.iter_mut().find_map(|(place, view)| {
            view.poll_request().map(|(request, purpose)| (place.clone(), request, purpose))
        })
    }
}
