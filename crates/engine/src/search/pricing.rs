//! Point predictions at the mean part values, carried down the network and cached.

use crate::quality::{Ability, Forecast};
use crate::schedule::Jagged;
use crate::station::{Station, Time};

/// The cache holds about this many values.
const CACHE_VALUES: usize = 1 << 17;
/// The strain of a value within its limits falls by a factor of e this many times in one scale.
const STRAIN_STEEPNESS: f64 = 4.0;

/// An operation's prediction follows from its crew's levels and those of its upstream, so a hash
/// of them is its key. The cache only saves time: its contents never change a result.
pub(crate) struct Pricer<'a> {
    station: &'a Station,
    forecast: &'a Forecast<'a>,
    keys: Vec<u64>,
    /// The characteristics last predicted for each operation. Empty without a model.
    pub values: Jagged<f64>,
    prices: Vec<Price>,
    cached_keys: Vec<(u64, Price)>,
    cached_values: Vec<f64>,
    stride: usize,
    /// Of the operation in hand.
    abilities: Vec<Ability>,
    inputs: Vec<f64>,
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Price {
    pub rework: Time,
    /// Falls as the prediction moves inside tolerance, steeply near a limit.
    pub strain: f32,
}

impl Price {
    /// The length to plan for the operation that was priced.
    #[inline]
    pub fn length(self, station: &Station, index: usize, crew: &[usize]) -> Time {
        station.plannable(index, crew, station.length(index, self.rework))
    }
}

impl<'a> Pricer<'a> {
    pub fn new(station: &'a Station, forecast: &'a Forecast<'a>) -> Self {
        let count = station.operations.len();
        let width = |index: usize| {
            let inspection =
                station.operations[index].inspection.as_ref().filter(|_| forecast.covers(index));
            inspection.map_or(0, |inspection| inspection.characteristics.len())
        };
        let stride = (0..count).map(width).max().unwrap_or(0);
        let slots = CACHE_VALUES.checked_div(stride).unwrap_or(0).next_power_of_two();
        Self {
            station,
            forecast,
            keys: vec![0; count],
            values: Jagged::new((0..count).map(|index| vec![0.0; width(index)])),
            prices: vec![Price::default(); count],
            cached_keys: vec![(0, Price::default()); slots],
            cached_values: vec![0.0; slots * stride],
            stride,
            abilities: Vec::with_capacity(station.workers.len()),
            inputs: Vec::new(),
        }
    }

    /// The price of an operation with this crew, or with a relay whose legs do this much of the work. Its
    /// upstream must have been priced.
    #[inline]
    pub fn price(&mut self, index: usize, crew: &[usize], work: &[Time]) -> Price {
        if self.values[index].is_empty() {
            return Price::default();
        }
        let blend =
            |key: u64, more: u64| (key ^ more).wrapping_mul(0x9E37_79B9_7F4A_7C15).rotate_left(29);
        let mut key = blend(1, index as u64 + 2);
        self.abilities.clear();
        self.forecast.each_ability(index, crew, work, |ability| {
            key = blend(key, ability.code());
            self.abilities.push(ability);
        });
        key = self
            .forecast
            .upstream_inputs(index)
            .iter()
            .fold(key, |key, input| blend(key, self.keys[input.0]))
            | 1;
        if key != self.keys[index] {
            self.keys[index] = key;
            self.prices[index] = self.look_up(index, key);
        }
        debug_assert_eq!(self.predict(index), self.prices[index], "a cached price is stale");
        self.prices[index]
    }

    fn look_up(&mut self, index: usize, key: u64) -> Price {
        let slot = (key >> 8) as usize % self.cached_keys.len();
        let span = slot * self.stride..slot * self.stride + self.values[index].len();
        if self.cached_keys[slot].0 == key {
            self.values[index].copy_from_slice(&self.cached_values[span]);
        } else {
            self.cached_keys[slot] = (key, self.predict(index));
            self.cached_values[span].copy_from_slice(&self.values[index]);
        }
        self.cached_keys[slot].1
    }

    fn predict(&mut self, index: usize) -> Price {
        let station = self.station;
        let Some(inspection) = &station.operations[index].inspection else {
            return Price::default();
        };
        self.inputs.clear();
        self.inputs.extend(self.forecast.typical_parts(index));
        for (input, &(source, characteristic)) in
            self.forecast.upstream_inputs(index).iter().enumerate()
        {
            let predicted = || {
                let limits = &station.operations[source].inspection.as_ref()?.characteristics
                    [characteristic];
                Some(limits.delivered(self.values[source][characteristic]))
            };
            self.inputs.extend(self.forecast.known_upstream(index, input).or_else(predicted));
        }
        self.forecast.predict(index, &self.abilities, &self.inputs, &mut self.values[index]);
        let excess = inspection.excess(self.values[index].iter().copied());
        let likeliest = self.values[index]
            .iter()
            .enumerate()
            .map(|(at, &own)| self.forecast.nearest_reading(index, at, own));
        Price {
            rework: inspection.rework(inspection.excess(likeliest)),
            strain: ((STRAIN_STEEPNESS * excess.min(0.0)).exp() + excess.max(0.0)) as f32,
        }
    }
}
