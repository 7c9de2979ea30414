//! The flags that several commands share, and parsers of their values.

use clap::builder::{PossibleValuesParser, RangedI64ValueParser, TypedValueParser};
use firstpass_engine::document::{DefaultRange, Method};
use serde::de::DeserializeOwned;

#[derive(Clone, Copy, clap::Args)]
pub struct Run {
    /// Threads to use [default: every core]
    #[arg(long, value_name = "N", value_parser = count::<u32>(4096))]
    pub threads: Option<u32>,
    /// The seed of every random choice
    #[arg(long, value_name = "N", default_value_t = 0)]
    pub seed: u64,
}

/// One of `names`, read as documents spell it.
pub fn keyword<T>(names: Vec<&'static str>) -> impl TypedValueParser<Value = T>
where
    T: DeserializeOwned + Clone + Send + Sync + 'static,
{
    PossibleValuesParser::new(names).try_map(|name| serde_json::from_value(name.into()))
}

pub fn method() -> impl TypedValueParser<Value = Method> {
    keyword(Method::ALL.iter().map(|method| method.name()).collect())
}

/// A whole number from 1 to `most`.
pub fn count<T: TryFrom<i64> + Clone + Send + Sync>(most: i64) -> RangedI64ValueParser<T> {
    RangedI64ValueParser::new().range(1..=most)
}

pub fn seconds(text: &str) -> Result<f64, &'static str> {
    let seconds = text.parse().ok().filter(|seconds| *seconds > 0.0 && *seconds <= 1e9);
    seconds.ok_or("expected a number of seconds above 0")
}

/// `10,50`, also as `-10%,+50%`.
pub fn range(text: &str) -> Result<DefaultRange, &'static str> {
    let percent = |text: &str, sign: char, most: f64| {
        let number = text.trim().trim_start_matches(sign).trim_end_matches('%').parse().ok();
        number.filter(|number| (0.0..=most).contains(number))
    };
    let ends = text
        .split_once(',')
        .and_then(|(below, above)| percent(below, '-', 100.0).zip(percent(above, '+', 1e4)));
    let expected =
        "expected the percent below and above each duration, such as 10,50; at most 100,10000";
    ends.map(|(below, above)| DefaultRange::new(below, above)).ok_or(expected)
}

pub fn weight(text: &str) -> Result<f64, &'static str> {
    let weight = text.parse().ok().filter(|weight| (0.0..=1e6).contains(weight));
    weight.ok_or("expected a number from 0 to 1000000")
}
