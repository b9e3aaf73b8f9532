//! Times as people type them.

use std::str::FromStr;

use jiff::civil::{self, Weekday};
use jiff::{Span, Timestamp, ZonedDateTime};

use crate::Time;

const FORMS: &str = "write a time like 2h, 3 days ago, 10:00, yesterday, monday 18:30, \
                     2026-12-21 or 2026-12-21T10:00:00Z";

/// A typed time, such as `2h`, `10:00` or `monday 18:30`, read on the local clock.
#[derive(Debug, Clone)]
pub struct When {
    moment: ZonedDateTime,
    /// Set when no day was named, so that the day depends on the use.
    clock: Option<civil::Time>,
}

impl When {
    /// The instant. A time of day alone is the last one so far.
    pub fn time(&self) -> Time {
        self.moment.timestamp().into()
    }

    /// The instant as the end of a period. A time of day alone is the first one after `start`.
    pub fn time_after(&self, start: &Self) -> Time {
        let next = |clock| {
            let same_day = start.moment.with().time(clock).build().ok()?;
            if same_day > start.moment { Some(same_day) } else { same_day.tomorrow().ok() }
        };
        self.clock.and_then(next).map_or(self.time(), |moment| moment.timestamp().into())
    }

    fn parse(text: &str, now: &ZonedDateTime) -> Option<Self> {
        let text = text.trim().to_lowercase();
        let Some(clock) = clock(&text) else {
            return Some(Self { moment: moment(&text, now)?, clock: None });
        };
        let today = now.with().time(clock).build().ok()?;
        let moment = if today > *now { today.yesterday().ok()? } else { today };
        Some(Self { moment, clock: Some(clock) })
    }
}

impl FromStr for When {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        Self::parse(text, &ZonedDateTime::now()).ok_or_else(|| FORMS.into())
    }
}

fn moment(text: &str, now: &ZonedDateTime) -> Option<ZonedDateTime> {
    let zone = now.time_zone().clone();
    if text == "now" {
        return Some(now.clone());
    }
    if let Ok(timestamp) = text.parse::<Timestamp>() {
        return Some(timestamp.to_zoned_datetime(zone));
    }
    if let Ok(span) = text.parse::<Span>() {
        return now.checked_sub(span.abs()).ok();
    }
    let local = text.parse::<civil::DateTime>().ok().or_else(|| {
        let (name, time) = text.split_once(' ').unwrap_or((text, "0:00"));
        Some(day(name, now.date())?.to_datetime(clock(time)?))
    })?;
    local.to_zoned_datetime(zone).ok()
}

fn clock(text: &str) -> Option<civil::Time> {
    let text = text.replace(' ', "");
    ["%H:%M", "%H:%M:%S", "%I:%M%p", "%I%p"]
        .iter()
        .find_map(|format| civil::Time::strptime(format, &text).ok())
}

fn day(name: &str, today: civil::Date) -> Option<civil::Date> {
    match name {
        "today" => Some(today),
        "yesterday" => today.yesterday().ok(),
        _ => name.parse().ok().or_else(|| {
            let named = |weekday: &Weekday| {
                name.len() >= 3 && format!("{weekday:?}").to_lowercase().starts_with(name)
            };
            let weekday = Weekday::Monday.cycle_forward().take(7).find(named)?;
            today.tomorrow().and_then(|day| day.nth_weekday(-1, weekday)).ok()
        }),
    }
}

#[cfg(test)]
mod tests {
    use jiff::tz::{self, TimeZone};

    use super::*;

    /// Noon on a Wednesday, two hours east of Greenwich.
    fn now() -> ZonedDateTime {
        let instant: Timestamp = "2026-12-23T10:00:00Z".parse().unwrap();
        instant.to_zoned_datetime(TimeZone::fixed(tz::offset(2)))
    }

    fn when(text: &str) -> When {
        When::parse(text, &now()).expect(text)
    }

    fn show(time: Time) -> String {
        time.to_string()[5..16].into()
    }

    #[test]
    fn each_form_names_its_instant() {
        for (text, utc) in [
            ("now", "12-23T10:00"),
            ("2h", "12-23T08:00"),
            ("90m", "12-23T08:30"),
            ("1h30m", "12-23T08:30"),
            ("3 days ago", "12-20T10:00"),
            ("PT2H", "12-23T08:00"),
            ("1w", "12-16T10:00"),
            ("today", "12-22T22:00"),
            ("Yesterday", "12-21T22:00"),
            ("yesterday 18:30", "12-22T16:30"),
            ("10:00", "12-23T08:00"),
            ("9:05", "12-23T07:05"),
            ("9pm", "12-22T19:00"),
            ("23:00", "12-22T21:00"),
            ("monday", "12-20T22:00"),
            ("wed 8:00", "12-23T06:00"),
            ("2026-12-01", "11-30T22:00"),
            ("2026-12-01 9:30", "12-01T07:30"),
            ("2026-12-01T09:30", "12-01T07:30"),
            ("2026-12-01T09:30:00.123Z", "12-01T09:30"),
        ] {
            assert_eq!(show(when(text).time()), utc, "{text}");
        }
    }

    #[test]
    fn nonsense_is_refused() {
        for text in ["", "soon", "10", "25:00", "2026-13-01", "99999999y", "yesterday noonish"] {
            assert!(When::parse(text, &now()).is_none(), "{text}");
        }
    }

    #[test]
    fn an_end_follows_its_start() {
        let end = |start, end| show(when(end).time_after(&when(start)));
        assert_eq!(end("10:00", "23:00"), "12-23T21:00");
        assert_eq!(end("22:00", "23:00"), "12-22T21:00");
        assert_eq!(end("monday 22:00", "1:00"), "12-21T23:00");
        assert_eq!(end("1h", "2h"), "12-23T08:00");
    }
}
