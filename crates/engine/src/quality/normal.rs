//! Standard normal numbers from ranks and from uniform draws.

use std::sync::LazyLock;

const DRAW_BITS: u32 = 13;

/// The normal quantile of a rank, to within 5e-4 (Abramowitz and Stegun, 26.2.23).
pub(super) fn normal_score(rank: usize, count: usize) -> f64 {
    let share = (rank as f64 + 0.5) / count as f64;
    let t = (-2.0 * share.min(1.0 - share).ln()).sqrt();
    let above = 2.515_517 + t * (0.802_853 + t * 0.010_328);
    let below = 1.0 + t * (1.432_788 + t * (0.189_269 + t * 0.001_308));
    (t - above / below).copysign(share - 0.5)
}

/// Draws from the middle of each of `count` equal slices.
pub(super) fn even_draws(count: usize) -> Vec<u64> {
    (0..count as u64).map(|at| (2 * at + 1) * (u64::MAX / count as u64 / 2)).collect()
}

/// The `index`th of the independent standard normal numbers that a uniform draw stands for.
pub(super) fn normal(draw: u64, index: usize) -> f64 {
    const COUNT: usize = 1 << DRAW_BITS;
    static SCORES: LazyLock<Vec<f32>> =
        LazyLock::new(|| (0..COUNT).map(|rank| normal_score(rank, COUNT) as f32).collect());
    // The first keeps the draw's order, so that stratified draws stay stratified. The others go
    // through SplitMix64's finaliser.
    let mut bits = draw;
    if index > 0 {
        bits = bits.wrapping_add(0x9e37_79b9_7f4a_7c15_u64.wrapping_mul(index as u64));
        bits = (bits ^ (bits >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        bits = (bits ^ (bits >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
    }
    SCORES[(bits >> (64 - DRAW_BITS)) as usize].into()
}
