//! A curve of straight pieces.

use talweg_core::quantity::Invalid;

/// At least one point, by strictly rising x.
#[derive(Clone, Debug)]
pub struct Curve(Vec<(f64, f64)>);

impl Curve {
    /// The points may come in any order. `x_name` is for errors.
    pub fn new(points: impl IntoIterator<Item = (f64, f64)>, x_name: &str) -> Result<Self, Invalid> {
        let mut rows: Vec<(usize, (f64, f64))> = points.into_iter().enumerate().collect();
        rows.sort_by(|(_, a), (_, b)| a.0.total_cmp(&b.0));
        if rows.is_empty() {
            return Err(Invalid::new("it has no rows", "give a row for each point of the curve"));
        }
        if let Some(&[_, (row, (x, _))]) = rows.windows(2).find(|pair| pair[0].1.0 == pair[1].1.0) {
            let hint = "keep one row for each value, or split the curves with `by`";
            return Err(Invalid::new(format!("`{x_name}` is {x} in two rows"), hint).at_row(row));
        }
        Ok(Self(rows.into_iter().map(|(_, point)| point).collect()))
    }

    pub fn points(&self) -> &[(f64, f64)] {
        &self.0
    }

    /// The first and the last x.
    pub fn span(&self) -> (f64, f64) {
        (self.0[0].0, self.0[self.0.len() - 1].0)
    }

    /// Beyond the curve, the value at its nearest end.
    pub fn at(&self, x: f64) -> f64 {
        let after = self.0.partition_point(|point| point.0 <= x);
        let (x0, y0) = self.0[after.saturating_sub(1)];
        match self.0.get(after) {
            Some(&(x1, y1)) if after > 0 => y0 + (x - x0) / (x1 - x0) * (y1 - y0),
            _ => y0,
        }
    }

    /// The area under it, by trapezoids.
    pub fn area(&self) -> f64 {
        self.0.windows(2).map(|pair| (pair[1].0 - pair[0].0) * (pair[0].1 + pair[1].1) / 2.0).sum()
    }
}
