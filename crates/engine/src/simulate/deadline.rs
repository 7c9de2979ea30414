//! An aircraft's deadline as the objective `on_time` sees it.

use crate::schedule::bounds;
use crate::station::{FAR, Station, Time, Unit};

/// Beyond this share of the time up to it, further lateness counts ever less.
const SOFTENING: f32 = 0.25;

#[derive(Clone, Copy)]
pub(crate) struct Deadline {
    pub time: Time,
    /// The time from now until then, or until the earliest end if that is later.
    pub scale: f32,
}

impl Deadline {
    /// For each aircraft its due date, or else the station's deadline.
    pub fn of_each(station: &Station) -> Vec<Self> {
        let ends = bounds::heads(station).1;
        let deadline = |unit: &Unit| {
            let open = station.operations[unit.operations.clone()].iter();
            let now = open.filter(|own| !own.is_fixed()).map(|own| own.release).min();
            let time = unit.due.or(station.deadline).unwrap_or(FAR);
            let scale = time.max(unit.end(&ends)) as f32 - now.unwrap_or(0) as f32;
            Self { time, scale: scale.max(1.0) }
        };
        station.units.iter().map(deadline).collect()
    }

    #[inline(always)]
    pub fn overrun(self, end: Time) -> f32 {
        end.saturating_sub(self.time).max(0) as f32
    }

    /// An end whose overrun grows only slowly, so that no disaster outweighs the chance of none.
    #[inline(always)]
    pub fn softened(self, end: Time) -> f32 {
        let knee = SOFTENING * self.scale;
        end.min(self.time) as f32 + knee * (self.overrun(end) / knee).ln_1p()
    }
}
