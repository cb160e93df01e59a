//! Small, dense, square matrices. Every sum has a fixed order.

use std::ops::{Index, IndexMut};

#[derive(Clone, Debug, PartialEq)]
pub struct Matrix {
    size: usize,
    /// Row after row.
    cells: Vec<f64>,
}

impl Matrix {
    pub fn zeros(size: usize) -> Self {
        Self { size, cells: vec![0.0; size * size] }
    }

    pub fn identity(size: usize) -> Self {
        Self::from_fn(size, |row, column| f64::from(row == column))
    }

    pub fn from_fn(size: usize, cell: impl Fn(usize, usize) -> f64) -> Self {
        Self { size, cells: (0..size * size).map(|index| cell(index / size, index % size)).collect() }
    }

    pub fn size(&self) -> usize {
        self.size
    }

    pub fn row(&self, row: usize) -> &[f64] {
        &self.cells[row * self.size..][..self.size]
    }

    pub fn add_scaled(&mut self, other: &Self, factor: f64) {
        for (cell, more) in self.cells.iter_mut().zip(&other.cells) {
            *cell += factor * more;
        }
    }

    pub fn times(&self, other: &Self) -> Self {
        Self { size: self.size, cells: (0..self.size).flat_map(|row| other.apply_left(self.row(row))).collect() }
    }

    /// M v.
    pub fn apply(&self, column: &[f64]) -> Vec<f64> {
        (0..self.size).map(|row| self.row(row).iter().zip(column).map(|(cell, value)| cell * value).sum()).collect()
    }

    /// v M.
    pub fn apply_left(&self, row: &[f64]) -> Vec<f64> {
        let mut product = vec![0.0; self.size];
        for (index, weight) in row.iter().enumerate().filter(|(_, weight)| **weight != 0.0) {
            for (total, cell) in product.iter_mut().zip(self.row(index)) {
                *total += weight * cell;
            }
        }
        product
    }

    /// The x for which M x = `right`, by Gauss's elimination with partial pivoting. None if M is singular.
    pub fn solve(&self, right: &[f64]) -> Option<Vec<f64>> {
        let size = self.size;
        let mut upper = self.clone();
        let mut solution = right.to_vec();
        for step in 0..size {
            let pivot = (step..size).max_by(|&a, &b| upper[(a, step)].abs().total_cmp(&upper[(b, step)].abs()))?;
            for column in step..size {
                upper.cells.swap(step * size + column, pivot * size + column);
            }
            solution.swap(step, pivot);
            for row in step + 1..size {
                let factor = upper[(row, step)] / upper[(step, step)];
                for column in step..size {
                    upper[(row, column)] -= factor * upper[(step, column)];
                }
                solution[row] -= factor * solution[step];
            }
        }
        for row in (0..size).rev() {
            let known: f64 = (row + 1..size).map(|column| upper[(row, column)] * solution[column]).sum();
            solution[row] = (solution[row] - known) / upper[(row, row)];
        }
        solution.iter().all(|value| value.is_finite()).then_some(solution)
    }
}

impl Index<(usize, usize)> for Matrix {
    type Output = f64;

    fn index(&self, (row, column): (usize, usize)) -> &f64 {
        &self.cells[row * self.size + column]
    }
}

impl IndexMut<(usize, usize)> for Matrix {
    fn index_mut(&mut self, (row, column): (usize, usize)) -> &mut f64 {
        &mut self.cells[row * self.size + column]
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_system_that_needs_a_pivot_is_solved_and_a_singular_one_is_not() {
        // 2 y = 6 and 4 x + y = 11. Every step is exact in binary.
        let matrix = Matrix::from_fn(2, |row, column| [[0.0, 2.0], [4.0, 1.0]][row][column]);
        assert_eq!(matrix.solve(&[6.0, 11.0]), Some(vec![2.0, 3.0]));
        assert_eq!(matrix.apply(&[2.0, 3.0]), [6.0, 11.0]);
        assert_eq!(matrix.times(&matrix).row(1), [4.0, 9.0]);
        assert_eq!(Matrix::from_fn(2, |_, _| 3.0).solve(&[1.0, 2.0]), None);
    }
}
