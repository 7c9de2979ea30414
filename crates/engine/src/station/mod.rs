//! A validated station with dense indices, and the arithmetic of its time.

mod assignment;
mod calendar;
mod clock;
mod crewing;
mod definition;
mod hours;
mod ids;
mod inspection;
mod link;
mod network;
mod operation;
mod overflow;
mod reading;
mod resources;
mod roster;
mod shifts;
mod spans;
mod staffing;
mod time;
mod tolerances;
mod validate;
mod working_time;

pub(crate) use assignment::Assignment;
pub(crate) use calendar::Calendar;
pub(crate) use clock::Clock;
pub(crate) use crewing::{Crewing, Team, fill_seats};
pub use definition::Station;
pub(crate) use hours::Hours;
pub(crate) use ids::Ids;
pub(crate) use inspection::{Characteristic, Inspection, Part};
pub(crate) use link::{Earliest, Link};
pub(crate) use operation::{Begun, Operation, Stage};
pub(crate) use resources::{EarlierLevel, Need, Outage, Resource, Worker};
pub(crate) use spans::{merged, stacked};
pub(crate) use time::{FAR, Time};
pub(crate) use tolerances::LARGEST_VALUE;
