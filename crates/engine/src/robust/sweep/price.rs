//! What it costs to come near a latest time, or to pass it.

use crate::robust::vector::{EXPECTED, NOMINAL, SWEEP_LANES};
use crate::station::Time;

/// What passing a latest time costs in the plan itself, where a pin or a window sets it, against
/// doing so in one scenario.
const HARD: f32 = 1000.0;
/// Beyond this many widths of slack the price stays at its least.
const FREE: f32 = 40.0;

/// A cost in each lane, in widths.
#[repr(C, align(64))]
pub(super) struct Costs<const L: usize = SWEEP_LANES>(pub [f32; L]);

impl<const L: usize> Costs<L> {
    pub const NONE: Self = Self([0.0; L]);

    /// Their sum over the scenarios, and the sum of their squares.
    #[inline(always)]
    pub fn moments(&self) -> (f32, f32) {
        let (mut sums, mut squares) = ([0.0; 16], [0.0; 16]);
        let mut drawn = self.0;
        (drawn[NOMINAL], drawn[EXPECTED]) = (0.0, 0.0);
        for part in drawn.chunks_exact(16) {
            for at in 0..16 {
                sums[at] += part[at];
                squares[at] += part[at] * part[at];
            }
        }
        (sums.iter().sum(), squares.iter().sum())
    }
}

/// It is 1 with no slack, falls by a factor of e with each width of slack, and rises in a straight
/// line once there is none.
#[derive(Clone, Copy)]
pub(super) struct Price {
    pub width: f32,
    /// What a unit of time is in the bits of an `f32` whose exponent it moves.
    bits: f32,
}

impl Price {
    pub fn new(width: f64) -> Self {
        let width = (width as f32).max(1e-3);
        Self { width, bits: (1 << 23) as f32 * std::f32::consts::LOG2_E / width }
    }

    /// Adds `sign` times the price of these times.
    #[inline(always)]
    pub fn add<const L: usize>(
        self,
        costs: &mut Costs<L>,
        sign: f32,
        times: &[Time; L],
        latest: &[Time; L],
    ) {
        let (least, slope) = (-FREE * self.width, 1.0 / self.width);
        let before = costs.0[NOMINAL];
        for lane in 0..L {
            let excess = times[lane].wrapping_sub(latest[lane]) as f32;
            let (under, over) = if excess < 0.0 { (excess, 0.0) } else { (0.0, excess) };
            let under = if under > least { under } else { least };
            // SAFETY: it is within `FREE` widths, which are far fewer bits than an `i32` has. A checked
            // conversion would not be vectorised.
            let exponent: i32 = unsafe { (under * self.bits).to_int_unchecked() };
            // An exponential that is straight between powers of two (Schraudolph, 1999).
            let rising = f32::from_bits((exponent + (127 << 23)) as u32);
            costs.0[lane] += sign * (rising + over * slope);
        }
        let missed = times[NOMINAL].wrapping_sub(latest[NOMINAL]).max(0);
        costs.0[NOMINAL] = before + sign * HARD * missed as f32 * slope;
    }
}
