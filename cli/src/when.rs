//! Times as people type them.

use std::str::FromStr;

use anyhow::{Result, ensure};
use clap::Args;
use jiff::civil::{self, Weekday};
use jiff::{Span, Timestamp, ZonedDateTime};
use moomux_shared::{Query, Time};

const FORMS: &str = "write a time like 2h, 3 days ago, 10:00, yesterday, monday 18:30, \
                     2026-12-21 or 2026-12-21T10:00:00Z";

#[derive(Args)]
pub struct Period {
    /// From this time on: 2h, 10:00, yesterday, monday, 2026-12-21, 'yesterday 18:30'
    #[arg(long, value_name = "TIME")]
    pub since: Option<When>,
    /// Before this time; a day alone means its start
    #[arg(long, value_name = "TIME")]
    pub until: Option<When>,
}

#[derive(Debug, Clone)]
pub enum When {
    At(ZonedDateTime),
    /// A time of day, whose day depends on its use.
    Clock(civil::Time),
}

impl Period {
    pub fn narrow(&self, query: &mut Query) -> Result<()> {
        // Finding the time zone is a good part of a quick command's run.
        if self.since.is_some() || self.until.is_some() {
            (query.since, query.until) = self.bounds(&ZonedDateTime::now())?;
        }
        Ok(())
    }

    /// A time of day is the last one so far, except that as an end it is the first after the start.
    fn bounds(&self, now: &ZonedDateTime) -> Result<(Option<Time>, Option<Time>)> {
        let since = self.since.as_ref().map(|when| when.latest(now)).transpose()?;
        let until = match (&self.until, &since) {
            (Some(When::Clock(time)), Some(since)) => {
                let same_day = since.with().time(*time).build()?;
                Some(if same_day > *since { same_day } else { same_day.tomorrow()? })
            }
            (until, _) => until.as_ref().map(|when| when.latest(now)).transpose()?,
        };
        if let (Some(since), Some(until)) = (&since, &until) {
            ensure!(since < until, "--until must be later than --since");
        }
        let time = |moment: ZonedDateTime| Time::from(moment.timestamp());
        Ok((since.map(time), until.map(time)))
    }
}

impl When {
    fn latest(&self, now: &ZonedDateTime) -> Result<ZonedDateTime> {
        match self {
            Self::At(moment) => Ok(moment.clone()),
            Self::Clock(time) => {
                let today = now.with().time(*time).build()?;
                Ok(if today > *now { today.yesterday()? } else { today })
            }
        }
    }

    fn parse(text: &str, now: &ZonedDateTime) -> Option<Self> {
        let zone = now.time_zone().clone();
        let text = text.trim().to_lowercase();
        if text == "now" {
            return Some(Self::At(now.clone()));
        }
        if let Ok(timestamp) = text.parse::<Timestamp>() {
            return Some(Self::At(timestamp.to_zoned_datetime(zone)));
        }
        if let Some(time) = clock(&text) {
            return Some(Self::Clock(time));
        }
        if let Ok(span) = text.parse::<Span>() {
            return now.checked_sub(span.abs()).ok().map(Self::At);
        }
        let moment = text.parse::<civil::DateTime>().ok().or_else(|| {
            let (name, time) = text.split_once(' ').unwrap_or((&text, "0:00"));
            Some(day(name, now.date())?.to_datetime(clock(time)?))
        })?;
        moment.to_zoned_datetime(zone).ok().map(Self::At)
    }
}

impl FromStr for When {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        Self::parse(text, &ZonedDateTime::now()).ok_or(FORMS)
    }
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

    fn bounds(since: &str, until: &str) -> Result<(String, String)> {
        let period =
            Period { since: When::parse(since, &now()), until: When::parse(until, &now()) };
        let show =
            |time: Option<Time>| time.map(|t| t.to_string()[5..16].into()).unwrap_or_default();
        period.bounds(&now()).map(|(since, until)| (show(since), show(until)))
    }

    #[test]
    fn each_form_names_its_instant() {
        for (text, utc) in [
            ("now", "12-23T10:00"),
            ("2h", "12-23T08:00"),
            ("90m", "12-23T08:30"),
            ("1h30m", "12-23T08:30"),
            ("3 days ago", "12-20T10:00"),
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
            assert_eq!(bounds(text, "").unwrap().0, utc, "{text}");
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
        assert_eq!(bounds("10:00", "23:00").unwrap().1, "12-23T21:00");
        assert_eq!(bounds("22:00", "23:00").unwrap().1, "12-22T21:00");
        assert_eq!(bounds("monday 22:00", "1:00").unwrap().1, "12-21T23:00");
        assert!(bounds("1h", "2h").is_err());
    }
}
