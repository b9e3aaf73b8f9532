//! The row of tabs that stands in for the list of screens.

use moomux_shared::{MAIN, ScreenName, Style};

use super::canvas::{Canvas, Scene, Target};
use super::sides::{badge, name, number};
use crate::attach::full::geometry::{Rect, cells};
use crate::attach::full::wrap::width;
use crate::attach::keys::Action;
use crate::attach::listing::Listed;
use crate::attach::screens::place_of;

/// What a name is cut to before any tab is left out.
const SHORT_NAME: usize = 10;
/// Room to count the tabs that are left out.
const COUNTER: usize = 4;

/// Which tabs get the room first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Claim {
    Current,
    CurrentWorld,
    Alert,
    World,
    Unread,
    Other,
}

struct Tab {
    place: ScreenName,
    number: String,
    name: (String, Style),
    badge: (String, Style),
    claim: Claim,
}

impl Tab {
    /// Another world's screen has a tab only while something on it is unread.
    fn new(scene: &Scene, Listed { number: key, screen }: Listed) -> Option<Self> {
        let is_this_world = scene.state.place().is_some_and(|here| here.world == screen.world);
        let (mut name, mut badge) = (name(scene, screen), badge(scene, screen));
        let claim = match screen.screen == MAIN {
            _ if scene.state.is_at(&screen.world, &screen.screen) => Claim::Current,
            true if is_this_world => Claim::CurrentWorld,
            _ if screen.alerts > 0 => Claim::Alert,
            true => Claim::World,
            false if screen.unread > 0 => Claim::Unread,
            false => is_this_world.then_some(Claim::Other)?,
        };
        if screen.screen != MAIN && !is_this_world {
            // With the world's name cut short, the screen's still fits.
            let world: String = screen.world.chars().take(SHORT_NAME / 2).collect();
            name.0 = format!("{world}/{}", name.0);
        }
        // A bare count would read as the next tab's number.
        if screen.alerts == 0 && !badge.0.is_empty() {
            badge.0 = format!("+{}", badge.0.trim_start());
        }
        let number = if key > 9 { " ".into() } else { number(key) };
        Some(Self { place: place_of(screen), number, name, badge, claim })
    }

    fn width(&self, longest_name: usize) -> usize {
        self.number.len()
            + width(&self.name.0).min(longest_name)
            + width(&self.badge.0)
            + " |".len()
    }
}

pub fn draw(canvas: &mut Canvas, scene: &Scene, mut row: Rect) {
    if row.is_empty() {
        return;
    }
    let theme = canvas.theme;
    let mut tabs: Vec<_> =
        scene.state.listing().iter().filter_map(|it| Tab::new(scene, it)).collect();
    let fits =
        |longest| tabs.iter().map(|tab| tab.width(longest)).sum::<usize>() <= row.width.into();
    let longest = if fits(usize::MAX) { usize::MAX } else { SHORT_NAME };
    if !fits(longest) {
        let left_out = make_room(&mut tabs, usize::from(row.width).saturating_sub(COUNTER));
        let has_alert = left_out.iter().any(|tab| tab.claim == Claim::Alert);
        let (mark, style) = if has_alert { ("●", theme.alert) } else { ("", theme.muted) };
        let area = canvas.write_right(&mut row, &format!("{mark}{}…", left_out.len()), style);
        canvas.target(
            area,
            Target::Action(if has_alert { Action::NextUnread } else { Action::NextScreen }),
        );
    }
    for (index, tab) in tabs.iter().enumerate() {
        let (name, style) = (&tab.name.0, tab.name.1);
        let area = canvas.write(
            &mut row,
            &tab.number,
            if tab.claim == Claim::Current { style } else { theme.muted },
        );
        canvas.write(&mut row.cut_left(cells(width(name).min(longest))), name, style);
        let area = area.extended_to(canvas.write(&mut row, " ", style));
        let area = area.extended_to(canvas.write(&mut row, &tab.badge.0, tab.badge.1));
        let ends_world =
            tabs.get(index + 1).is_some_and(|next| next.place.world != tab.place.world);
        canvas.write(&mut row, if ends_world { "║" } else { "│" }, theme.border);
        canvas.target(area, Target::Screen(tab.place.clone()));
    }
}

/// Takes out and returns the tabs that do not fit.
fn make_room(tabs: &mut Vec<Tab>, mut room: usize) -> Vec<Tab> {
    let mut by_claim: Vec<_> = tabs.iter().collect();
    by_claim.sort_by_key(|tab| tab.claim);
    let fitting = by_claim.into_iter().take_while(|tab| {
        let fits = tab.width(SHORT_NAME) <= room || tab.claim == Claim::Current;
        room = room.saturating_sub(tab.width(SHORT_NAME));
        fits
    });
    let kept: Vec<_> = fitting.map(|tab| tab.place.clone()).collect();
    tabs.extract_if(.., |tab| !kept.contains(&tab.place)).collect()
}
