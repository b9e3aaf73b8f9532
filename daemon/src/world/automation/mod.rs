//! Owns what routes have asked for and not yet had, which groups are off, and the limit on
//! sending. It touches nothing: the world takes what is due and carries it out.

mod timers;

use std::collections::{BTreeSet, VecDeque};
use std::time::Duration;

use moomux_shared::{Error, Group, Time};

pub use timers::{Readiness, TimerWork, Timers};

use crate::config::WorldSettings;
use crate::refusal::not_found;
use crate::routing::{Act, GroupsOff, MAX_SENDS, Outgoing, SENDING, Sound};

const SEND_WINDOW: Duration = Duration::from_secs(10);
/// A flood of sounds is only noise.
const MAX_CUES_PER_COMMIT: usize = 16;

#[derive(Debug, Clone, PartialEq, Eq)]
pub enum SoundCue {
    Play(Sound),
    /// The sound with this id, or every sound.
    Stop(Option<String>),
}

/// What routes have asked for since the last commit. It waits so that a page and its copy stay
/// together in the history, and so that a prompt for a password in the same bytes is known.
#[derive(Debug, Default, PartialEq, Eq)]
pub struct Due {
    pub lines: Vec<Outgoing>,
    pub status: Option<String>,
    pub cues: Vec<SoundCue>,
    /// Routes sent too much, and have just been paused.
    pub is_paused: bool,
}

#[derive(Default)]
pub struct Automation {
    off: GroupsOff,
    /// When the latest lines were sent.
    sent: VecDeque<Time>,
    due: Due,
    /// A route has started a sound that does not end by itself.
    has_loops: bool,
    /// The lines that are coming may have been acted on before.
    is_muted: bool,
}

impl Automation {
    /// `has_loops` if one that an earlier daemon started may be playing.
    pub fn new(off: GroupsOff, has_loops: bool) -> Self {
        Self { off, has_loops, ..Self::default() }
    }

    pub fn groups_off(&self) -> &GroupsOff {
        &self.off
    }

    pub fn groups(&self, settings: &WorldSettings) -> Vec<Group> {
        let of_timers = settings.timers.iter().filter_map(|timer| timer.group.clone());
        let of_packs = settings.packs.iter().map(|pack| pack.info.name.to_lowercase());
        let names: BTreeSet<_> =
            settings.routes.groups().map(String::from).chain(of_timers).chain(of_packs).collect();
        let group = |name: String| {
            let mut group = Group::default();
            (group.on, group.name) = (!self.off.contains(&name), name);
            group
        };
        names.into_iter().map(group).collect()
    }

    pub fn switch(&mut self, name: &str, on: bool, settings: &WorldSettings) -> Result<(), Error> {
        let known: Vec<_> = self.groups(settings).into_iter().map(|group| group.name).collect();
        let wanted = name.to_lowercase();
        if !known.contains(&wanted) && !self.off.contains(&wanted) {
            return Err(not_found(match known.join(", ") {
                _ if known.is_empty() => {
                    format!("there is no group `{name}`; no route or timer has one")
                }
                known => format!("there is no group `{name}`; the groups are {known}"),
            }));
        }
        if on {
            self.off.remove(&wanted);
        } else {
            self.off.insert(wanted);
            // Nothing says which group a loop came from, and no route may be left to stop it.
            self.stop_loops();
        }
        Ok(())
    }

    pub fn stop_loops(&mut self) {
        if std::mem::take(&mut self.has_loops) {
            self.due.cues.push(SoundCue::Stop(None));
        }
    }

    pub fn set_muted(&mut self, is_muted: bool) {
        self.is_muted = is_muted;
    }

    /// Takes the acts for one line.
    pub fn queue(&mut self, acts: Vec<Act>, now: Time) {
        for act in acts {
            match act {
                Act::Send(_) | Act::Play(_) if self.is_muted => {}
                Act::Send(lines) => self.send(lines, now),
                Act::Status(text) => self.due.status = Some(text),
                Act::Stop(id) => self.stop(id),
                Act::Play(sound) => self.play(sound),
            }
        }
    }

    fn send(&mut self, lines: Vec<Outgoing>, now: Time) {
        if self.off.contains(SENDING) {
            return;
        }
        self.sent.retain(|&time| now.since(time) < SEND_WINDOW);
        if self.sent.len() + lines.len() > MAX_SENDS {
            self.off.insert(SENDING.into());
            self.sent.clear();
            self.due.is_paused = true;
            return;
        }
        self.sent.extend(lines.iter().map(|_| now));
        self.due.lines.extend(lines);
    }

    fn play(&mut self, sound: Sound) {
        // A loop takes the place of the last with its id, or they would pile up.
        if sound.loops {
            self.has_loops = true;
            self.stop(Some(sound.id.clone()));
        }
        let cue = SoundCue::Play(sound);
        if self.due.cues.len() < MAX_CUES_PER_COMMIT && !self.due.cues.contains(&cue) {
            self.due.cues.push(cue);
        }
    }

    /// A stop is never dropped, as a loop would outlive it. Past the limit it stops every sound.
    fn stop(&mut self, id: Option<String>) {
        let id = id.filter(|_| self.due.cues.len() < MAX_CUES_PER_COMMIT);
        self.due.cues.retain(|cue| match cue {
            SoundCue::Play(sound) => id.as_ref().is_some_and(|id| *id != sound.id),
            SoundCue::Stop(earlier) => id.is_some() && *earlier != id,
        });
        self.due.cues.push(SoundCue::Stop(id));
    }

    pub fn take_due(&mut self) -> Due {
        std::mem::take(&mut self.due)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn wave() -> Vec<Act> {
        vec![Act::Send(vec![Outgoing::Text("wave".into())])]
    }

    fn sound(name: &str, loops: bool) -> Sound {
        let (name, id) = (name.into(), name.into());
        Sound { origin: Default::default(), name, id, volume: None, pan: None, loops }
    }

    #[test]
    fn twenty_lines_in_ten_seconds_can_go_for_ever_and_one_more_pauses_them() {
        let mut automation = Automation::default();
        (0..100).for_each(|count| automation.queue(wave(), Time(count * 500)));
        let due = automation.take_due();
        assert_eq!((due.lines.len(), due.is_paused), (100, false));

        automation.queue(wave(), Time(99 * 500));
        assert_eq!(automation.take_due(), Due { is_paused: true, ..Due::default() });
        automation.queue(wave(), Time(3_600_000));
        assert_eq!(automation.take_due(), Due::default());
    }

    #[test]
    fn a_flood_plays_a_sound_once_and_leaves_no_loop_running() {
        let mut automation = Automation::default();
        (0..100).for_each(|_| automation.queue(vec![Act::Play(sound("step", false))], Time(0)));
        assert_eq!(automation.take_due().cues, [SoundCue::Play(sound("step", false))]);

        let rain = || Act::Play(sound("rain", true));
        automation.queue(vec![rain(), rain()], Time(0));
        let restart = [SoundCue::Stop(Some("rain".into())), SoundCue::Play(sound("rain", true))];
        assert_eq!(automation.take_due().cues, restart);

        let steps = (0..100).map(|number| Act::Play(sound(&number.to_string(), false)));
        automation.queue(steps.chain([Act::Stop(Some("rain".into()))]).collect(), Time(0));
        assert_eq!(automation.take_due().cues, [SoundCue::Stop(None)]);
    }
}
