//! Sets of rows: the groups of a `group by`, or the frames of a window, which overlap.

use polars::prelude::IdxSize;

#[derive(Clone)]
pub struct Groups {
    /// Places of rows.
    pub members: Vec<IdxSize>,
    /// Each group's start among the members, and its length.
    pub slices: Vec<[IdxSize; 2]>,
}

impl Groups {
    /// A group for each of `count` labels, with its rows in order.
    pub fn by_label(label_of_row: &[IdxSize], count: usize) -> Self {
        let mut slices = vec![[0, 0]; count];
        for &label in label_of_row {
            slices[label as usize][1] += 1;
        }
        let mut next = 0;
        for [start, length] in &mut slices {
            *start = next;
            next += std::mem::take(length);
        }
        let mut members = vec![0; label_of_row.len()];
        for (row, &label) in label_of_row.iter().enumerate() {
            let [start, length] = &mut slices[label as usize];
            members[(*start + *length) as usize] = row as IdxSize;
            *length += 1;
        }
        Self { members, slices }
    }

    pub fn group(&self, index: usize) -> &[IdxSize] {
        let [start, length] = self.slices[index];
        &self.members[start as usize..][..length as usize]
    }

    /// A row counts once for each of its groups.
    pub fn total_length(&self) -> usize {
        self.slices.iter().map(|&[_, length]| length as usize).sum()
    }

    /// `keeps` gets a member's place among the members.
    pub fn retained(&self, keeps: impl Fn(usize) -> bool) -> Self {
        let mut members = Vec::new();
        let mut kept_before = vec![0];
        for (place, &row) in self.members.iter().enumerate() {
            members.extend(keeps(place).then_some(row));
            kept_before.push(members.len() as IdxSize);
        }
        let slice = |&[start, length]: &[IdxSize; 2]| {
            [kept_before[start as usize], kept_before[(start + length) as usize] - kept_before[start as usize]]
        };
        Self { members, slices: self.slices.iter().map(slice).collect() }
    }

    /// The same groups, each with members of its own, one after the other.
    pub fn apart(&self) -> Self {
        let mut apart = Self { members: Vec::new(), slices: Vec::new() };
        for index in 0..self.slices.len() {
            apart.slices.push([apart.members.len() as IdxSize, self.slices[index][1]]);
            apart.members.extend(self.group(index));
        }
        apart
    }

    /// Each member's group, for groups that lie apart.
    pub fn owners(&self) -> Vec<IdxSize> {
        let repeated =
            |(group, &[_, length]): (usize, &[IdxSize; 2])| std::iter::repeat_n(group as IdxSize, length as usize);
        self.slices.iter().enumerate().flat_map(repeated).collect()
    }
}
