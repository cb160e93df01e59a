//! What a simulation tells of its histories.

/// Watches a history. Places and transitions are numbered in the order of their names.
pub trait Observer {
    /// Whether changes that are undone at the same time may go untold.
    const TIMES_ONLY: bool = false;

    /// A place's tokens have changed. The initial marking arrives as changes from zero, at time 0.
    fn changed(&mut self, place: usize, before: i64, after: i64, time: f64);
    fn fired(&mut self, _transition: usize, _times: u64) {}
    /// The history has reached its horizon.
    fn finished(&mut self);
}
