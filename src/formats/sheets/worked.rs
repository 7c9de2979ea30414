//! The working time between a start and a finish, where a list has dates and no calendar.

use chrono::{Datelike, NaiveDate, NaiveTime, Timelike, Weekday};

const DAY: f64 = 1440.0;
/// A shift may be this much longer than its working hours, for breaks and for overtime.
const SLACK: f64 = 120.0;

/// A row's dates, with their times of day in minutes.
#[derive(Clone, Copy)]
pub struct Stretch {
    pub first: NaiveDate,
    pub last: NaiveDate,
    pub from: Option<f64>,
    pub to: Option<f64>,
}

pub fn minute_of(time: NaiveTime) -> f64 {
    f64::from(time.num_seconds_from_midnight()) / 60.0
}

impl Stretch {
    pub fn nights(&self) -> i64 {
        (self.last - self.first).num_days()
    }

    pub fn is_backwards(&self) -> bool {
        (self.last, self.to.unwrap_or(DAY)) < (self.first, self.from.unwrap_or(0.0))
    }

    pub fn on_the_clock(&self) -> f64 {
        self.nights() as f64 * DAY + self.to.unwrap_or(DAY) - self.from.unwrap_or(0.0)
    }
}

/// The hours that a list's own dates show to be worked.
pub struct Week {
    /// From Monday. A day of the weekend is worked if any row begins or ends on one.
    is_worked: [bool; 7],
    day: f64,
    /// `None` where the times spread over more than a shift, and so count on the clock.
    hours: Option<Vec<(f64, f64)>>,
}

impl Week {
    pub fn shown_by(stretches: &[Stretch], hours_per_day: f64) -> Self {
        let mut is_worked = [true, true, true, true, true, false, false];
        for date in stretches.iter().flat_map(|it| [it.first, it.last]) {
            is_worked[date.weekday().num_days_from_monday() as usize] = true;
        }
        let day = hours_per_day * 60.0;
        let times = || stretches.iter().flat_map(|it| [it.from, it.to]).flatten();
        let open = times().fold(DAY - day, f64::min);
        let close = times().fold(open + day, f64::max);
        // MS Project and P6 work from 8 or 9 for nine hours, with a break in the middle.
        let (pause, resume) = (open + day / 2.0, close - day / 2.0);
        let has_break = [480.0, 540.0].contains(&open)
            && resume - pause == 60.0
            && stretches.iter().any(|it| it.on_the_clock() >= close - open)
            && !stretches.iter().any(|it| {
                let (from, to) = (it.from.unwrap_or(open), it.to.unwrap_or(close));
                from != to && ((pause..resume).contains(&from) || (pause < to && to <= resume))
            });
        let hours =
            if has_break { vec![(open, pause), (resume, close)] } else { vec![(open, close)] };
        Self { is_worked, day, hours: (close - open <= day + SLACK).then_some(hours) }
    }

    /// Both dates included.
    pub fn days(&self, stretch: &Stretch) -> i64 {
        let (count, first) = (stretch.nights() + 1, stretch.first.weekday().num_days_from_monday());
        let worked = |days: i64| {
            (0..days).filter(|it| self.is_worked[(it + i64::from(first)) as usize % 7]).count()
                as i64
        };
        count / 7 * worked(7) + worked(count % 7)
    }

    pub fn minutes(&self, stretch: &Stretch) -> f64 {
        if stretch.from.or(stretch.to).is_none() {
            return self.days(stretch) as f64 * self.day;
        }
        self.within_hours(stretch).unwrap_or_else(|| stretch.on_the_clock())
    }

    /// `None` for work that lies wholly outside them, as a night's does.
    fn within_hours(&self, stretch: &Stretch) -> Option<f64> {
        let hours = self.hours.as_ref()?;
        let until = |time: f64| hours.iter().map(|it| time.clamp(it.0, it.1) - it.0).sum::<f64>();
        let minutes = (self.days(stretch) - 1) as f64 * until(DAY)
            + until(stretch.to.unwrap_or(DAY))
            - until(stretch.from.unwrap_or(0.0));
        Some(minutes).filter(|it| *it > 0.0)
    }

    /// How a stretch is counted, as a warning says it.
    pub fn rule(&self, stretch: &Stretch) -> String {
        let weekend = [Weekday::Sat, Weekday::Sun].into_iter();
        let weekend = weekend.filter(|day| self.is_worked[day.num_days_from_monday() as usize]);
        let days: String = weekend.map(|day| format!(" and {day}")).collect();
        let clock = |minute: f64| format!("{:02}:{:02}", minute as u32 / 60, minute as u32 % 60);
        match &self.hours {
            _ if stretch.from.or(stretch.to).is_none() => format!(
                "as {} hours a day, Mon-Fri{days}, with both dates and no holidays",
                self.day / 60.0
            ),
            Some(hours)
                if self.within_hours(stretch).is_some_and(|it| it != stretch.on_the_clock()) =>
            {
                let hours: Vec<_> =
                    hours.iter().map(|it| format!("{}-{}", clock(it.0), clock(it.1))).collect();
                format!(
                    "as the time within {}, Mon-Fri{days}, with no holidays",
                    hours.join(" and ")
                )
            }
            _ => "on the clock".into(),
        }
    }
}
