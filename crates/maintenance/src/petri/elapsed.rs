//! The time of a history: when two times are one, and when to give up.

use super::clock::Clock;
use super::observer::Observer;

/// Times closer than this share of their size may be one time. A million added delays drift by a tenth of it.
pub(super) const TIE: f64 = 1e-10;
/// Limits on one history, so that a net that cannot finish is refused.
pub(super) const MAX_FIRINGS: u64 = 100_000_000;
const MAX_FIRINGS_AT_ONCE: u64 = 1_000_000;
/// The last firings before a limit, whose transitions the error names.
pub(super) const NAMED_FIRINGS: u64 = 10_000;

/// How far a history has come.
pub(super) struct Elapsed {
    pub now: f64,
    /// Firings so far.
    pub count: u64,
    /// The count at which to give up, unless time moves on.
    limit: u64,
    end: f64,
}

impl Elapsed {
    pub fn start(horizon: f64) -> Self {
        Self { now: 0.0, count: 0, limit: MAX_FIRINGS_AT_ONCE, end: horizon * (1.0 - TIE) }
    }

    /// Whether a timer that is not overdue is near enough to the present time to tie with it.
    #[inline(always)]
    pub fn is_now(&self, due: f64) -> bool {
        due <= self.now * (1.0 + TIE)
    }

    pub fn is_at_limit(&self) -> bool {
        self.count >= self.limit
    }

    /// Moves on to the time of the earliest timer. False if that is not before the horizon.
    #[inline(always)]
    pub fn reach(&mut self, due: f64) -> bool {
        if due > self.now {
            self.now = due;
            self.limit = MAX_FIRINGS.min(self.count + MAX_FIRINGS_AT_ONCE);
        }
        due < self.end
    }

    /// Whether one of the next firings may be among those that an error names.
    #[inline(always)]
    pub fn is_near_limit(&self, firings: u32) -> bool {
        self.count + u64::from(firings) + NAMED_FIRINGS > self.limit
    }

    /// A time before this is short of the horizon, and no tie with `due`.
    #[inline(always)]
    pub fn clear_until(&self, due: f64) -> f64 {
        earlier(self.end, due * (1.0 - 2.0 * TIE))
    }

    /// Lets an idle clock tick, now and on its own until something else is due. Gives the time of the tick after.
    #[inline(always)]
    pub fn tick(&mut self, clock: &Clock, transition: usize, next_due: f64, observer: &mut impl Observer) -> f64 {
        let until = self.clear_until(next_due);
        let before = self.count;
        let room = (MAX_FIRINGS - NAMED_FIRINGS).saturating_sub(before);
        let is_whole = |time: f64| f64::from(time as i32) == time;
        if is_whole(clock.period) && is_whole(self.now) {
            // Whole numbers add up exactly, so a product gives the time that the loop would.
            let ticks = (((until - self.now) / clock.period) as i32).min(room as i32);
            let ticks = (ticks - i32::from(self.now + f64::from(ticks) * clock.period >= until)).max(0);
            self.now += f64::from(ticks) * clock.period;
            self.count = before + ticks as u64;
        }
        while self.now + clock.period < until && self.count - before < room {
            self.now += clock.period;
            self.count += 1;
        }
        observer.fired(transition, 1 + self.count - before);
        if let Some(undo) = clock.undo {
            observer.fired(undo, 1 + self.count - before);
        }
        self.now + clock.period
    }
}

/// Cheaper than `f64::min`, which also handles NaN.
#[inline(always)]
pub(super) fn earlier(a: f64, b: f64) -> f64 {
    if a < b { a } else { b }
}

#[inline(always)]
pub(super) fn later(a: f64, b: f64) -> f64 {
    if a > b { a } else { b }
}
