//! What a change to the station would be worth: ideas from a survey of the plan, a contest in which
//! each is planned, and a judgement of the best on shared scenarios.

mod contest;
mod equipment;
mod idea;
mod judgement;
mod overtime;
mod people;
mod reasons;
mod survey;
mod trial;
mod verdict;
mod what_if;

pub(crate) use contest::Contest;
pub(crate) use trial::Question;
pub(crate) use what_if::what_ifs;
