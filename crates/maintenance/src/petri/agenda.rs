//! The delays that are running.

#[derive(Clone, Copy)]
pub(super) struct Timer {
    pub due: f64,
    /// Higher for a later start within one activity.
    pub serial: u64,
    pub transition: u32,
    pub activity: u32,
}

/// Sorted with the earliest last. Few delays run at once, so a list is quicker than a heap.
#[derive(Default)]
pub(super) struct Agenda(Vec<Timer>);

impl Agenda {
    pub fn clear(&mut self) {
        self.0.clear();
    }

    /// Infinite if nothing is running.
    #[inline(always)]
    pub fn next_due(&self) -> f64 {
        self.0.last().map_or(f64::INFINITY, |timer| timer.due)
    }

    #[inline(always)]
    pub fn second_due(&self) -> f64 {
        if let [.., second, _] = &self.0[..] { second.due } else { f64::INFINITY }
    }

    #[inline(always)]
    pub fn pop(&mut self) -> Timer {
        self.0.pop().expect("a timer is due")
    }

    #[inline(always)]
    pub fn add(&mut self, timer: Timer) {
        let mut slot = self.0.len();
        self.0.push(timer);
        while slot > 0 && self.0[slot - 1].due < timer.due {
            self.0[slot] = self.0[slot - 1];
            slot -= 1;
        }
        self.0[slot] = timer;
    }

    /// Replaces the timers, as if each were added in the order of its serial and then of its activity.
    pub fn fill(&mut self, timers: impl Iterator<Item = Timer>) {
        self.0.clear();
        self.0.extend(timers);
        self.0
            .sort_unstable_by(|a, b| b.due.total_cmp(&a.due).then((a.serial, a.activity).cmp(&(b.serial, b.activity))));
    }

    /// Removes every timer of an activity.
    #[inline(always)]
    pub fn cancel(&mut self, activity: usize) {
        let mut kept = 0;
        for slot in 0..self.0.len() {
            let timer = self.0[slot];
            self.0[kept] = timer;
            kept += usize::from(timer.activity as usize != activity);
        }
        self.0.truncate(kept);
    }

    /// The timers with their slots, earliest first.
    pub fn iter(&self) -> impl Iterator<Item = (usize, &Timer)> {
        self.0.iter().enumerate().rev()
    }

    pub fn remove(&mut self, slot: usize) -> Timer {
        self.0.remove(slot)
    }
}
