//! The points at which a loss has been computed. Each lies in the unit box, whose sides are the parameters' ranges.

use std::sync::{Mutex, MutexGuard, PoisonError};

use rayon::prelude::*;

/// `None` where the point is not allowed.
pub type Loss<'a> = &'a (dyn Fn(&[f64]) -> Option<f64> + Sync);

#[derive(Clone, Debug, PartialEq)]
pub struct Tried {
    pub point: Vec<f64>,
    /// Infinite where the point is not allowed.
    pub loss: f64,
}

pub struct Trials<'a> {
    loss: Loss<'a>,
    tried: Mutex<Vec<Tried>>,
}

impl<'a> Trials<'a> {
    pub fn starting_at(start: &[f64], loss: Loss<'a>) -> Self {
        let trials = Self { loss, tried: Mutex::default() };
        trials.at(vec![start.to_vec()]);
        trials
    }

    pub fn tried(&self) -> MutexGuard<'_, Vec<Tried>> {
        self.tried.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn count(&self) -> usize {
        self.tried().len()
    }

    /// The points are computed on every thread, and recorded in their own order.
    pub fn at(&self, points: Vec<Vec<f64>>) -> Vec<f64> {
        let loss = |point: &Vec<f64>| (self.loss)(point).filter(|loss| loss.is_finite()).unwrap_or(f64::INFINITY);
        let losses: Vec<f64> = points.par_iter().map(loss).collect();
        self.tried().extend(points.into_iter().zip(&losses).map(|(point, &loss)| Tried { point, loss }));
        losses
    }

    /// Of equals, the first.
    pub fn best(&self) -> Tried {
        self.tried().iter().min_by(|a, b| a.loss.total_cmp(&b.loss)).cloned().expect("the start has been tried")
    }
}
