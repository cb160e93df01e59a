use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use talweg_core::error::{Error, Result};
use talweg_core::quantity::Invalid;
use talweg_core::stage::{InputHeadings, Port, Run, Setup, Stage};
use talweg_core::table::{ColumnSpec, Heading, Row, Table, rows};

use crate::sojourns::stages::names::{carried, carried_headings};
use crate::statistics::student::{Estimate, Student};

const SAMPLES: &str = "samples";
/// Values closer than this share of their size differ only by the rounding of their sums.
const ROUNDING: f64 = 1e-13;

/// Ranks options by their mean, and tells which differences from the best exceed the sampling noise.
#[derive(Deserialize, Serialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct Rank {
    /// The column that names the options, such as `strategy`.
    option: String,
    /// The column to compare.
    value: String,
    /// The column that names independent samples, such as `batch`. Differences are paired over it.
    /// Without it, each option has one row and there are no intervals.
    sample: Option<String>,
    best: Best,
}

#[derive(Clone, Copy, PartialEq, Deserialize, Serialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
pub(super) enum Best {
    Lowest,
    Highest,
}

rows! {
    pub(super) struct Standing {
        /// The mean over the samples.
        mean: f64,
        /// The lower end of Student's 95 % interval for the mean.
        low: Option<f64>,
        /// Its upper end.
        high: Option<f64>,
        /// 1 for the best. Means that are equal, but for rounding, share a rank.
        rank: usize,
        /// The mean less the best option's.
        difference: f64,
        /// The lower end of the paired 95 % interval for the difference.
        difference_low: Option<f64>,
        /// Its upper end.
        difference_high: Option<f64>,
        /// Whether that interval leaves out zero.
        distinct: Option<bool>,
        /// The share of samples in which the option is the best. Ties are split.
        best_share: f64,
    }
}

impl Stage for Rank {
    const KIND: &'static str = "rank";
    const INPUTS: &'static [Port] = &[Port::open(SAMPLES, "One row for each option in each sample.")];
    const OUTPUTS: &'static [Port] =
        &[Port::of::<Standing>("ranking", "The option's column, then these, then any names of the options.")];
    type Params = Self;

    fn prepare(params: Self, setup: &Setup<'_>) -> Result<Self> {
        if Standing::COLUMNS.iter().any(|column| column.name == params.option) {
            let cause = format!("the ranking has a column `{}` of its own", params.option);
            return Err(setup.invalid("option", Invalid::new(cause, "rename the column in an `sql` stage")));
        }
        Ok(params)
    }

    fn headings(&self, inputs: &InputHeadings) -> Result<Option<Vec<Vec<Heading>>>> {
        for column in self.sample.iter().chain([&self.value]) {
            inputs.require(SAMPLES, column)?;
        }
        let option = inputs.require(SAMPLES, &self.option)?.clone();
        let own = [option].into_iter().chain(Standing::COLUMNS.iter().map(ColumnSpec::heading)).collect();
        Ok(Some(carried_headings(vec![own], inputs, SAMPLES, &self.option)))
    }

    fn run(&self, run: &Run<'_>) -> Result<Vec<Table>> {
        let samples = run.table(SAMPLES)?;
        carried(vec![self.rank(samples)?], samples, &self.option)
    }
}

impl Rank {
    fn rank(&self, table: &Table) -> Result<Table> {
        let values: Vec<f64> = table.values(&self.value, SAMPLES)?;
        let options = table.groups(&[&self.option])?;
        let samples = table.groups(self.sample.as_slice())?;
        let mut sample_of = vec![0; table.len()];
        for (sample, rows) in samples.values().enumerate() {
            for &row in rows.iter() {
                sample_of[row] = sample;
            }
        }
        let mut by_option = Vec::new();
        for (option, rows) in &options {
            let refuse = |what: &str, sample: usize, hint: &str| {
                let name = self.sample.iter().zip(samples.keys().nth(sample).into_iter().flatten());
                let within: String = name.map(|(column, key)| format!(" where `{column}` is {}", key.cell())).collect();
                Error::input("the options cannot be paired")
                    .cause(format!("`{}` {} has {what}{within}", self.option, option[0].cell()))
                    .hint(hint)
            };
            let mut paired = vec![None; samples.len()];
            if let Some(&row) = rows.iter().find(|&&row| paired[sample_of[row]].replace(values[row]).is_some()) {
                let hint = "name the column that tells them apart in `by` or `sample`";
                return Err(refuse("two rows", sample_of[row], hint).in_input(SAMPLES, Some(row)));
            }
            if let Some(sample) = paired.iter().position(Option::is_none) {
                return Err(refuse("no row", sample, "give every option a row in every sample").in_input(SAMPLES, None));
            }
            by_option.push(paired.into_iter().flatten().collect());
        }
        let firsts: Vec<usize> = options.values().map(|rows| rows[0]).collect();
        let names = Table::new([(self.option.as_str(), table.column(&self.option)?.clone())])?.take(&firsts);
        names.beside(&Standing::table(&standings(&by_option, self.best)))
    }
}

/// `options[i][j]` is the value of option `i` in sample `j`.
pub(super) fn standings(options: &[Vec<f64>], best: Best) -> Vec<Standing> {
    let loss = |value: f64| if matches!(best, Best::Lowest) { value } else { -value };
    let size = options.first().map_or(0, Vec::len);
    let student = Student::for_size(size);
    let magnitudes: Vec<f64> =
        options.iter().map(|values| values.iter().fold(0.0, |most, value| value.abs().max(most))).collect();
    let gap =
        |[a, b]: [usize; 2], gap: f64| if gap.abs() <= ROUNDING * magnitudes[a].max(magnitudes[b]) { 0.0 } else { gap };
    let mut estimates: Vec<_> = options.iter().map(|values| student.estimate(values)).collect();
    let mut order: Vec<usize> = (0..options.len()).collect();
    order.sort_by(|&a, &b| loss(estimates[a].mean).total_cmp(&loss(estimates[b].mean)));
    for pair in order.windows(2) {
        if gap([pair[0], pair[1]], estimates[pair[1]].mean - estimates[pair[0]].mean) == 0.0 {
            estimates[pair[1]].mean = estimates[pair[0]].mean;
        }
    }
    let gap_in =
        |sample: usize, own: usize, other: usize| gap([own, other], options[own][sample] - options[other][sample]);
    let mut wins = vec![0.0; options.len()];
    for sample in 0..size {
        let by_loss = |&a: &usize, &b: &usize| loss(options[a][sample]).total_cmp(&loss(options[b][sample]));
        let first = (0..options.len()).min_by(by_loss).unwrap_or(0);
        let winners: Vec<usize> = (0..options.len()).filter(|&option| gap_in(sample, option, first) == 0.0).collect();
        for &option in &winners {
            wins[option] += 1.0 / winners.len() as f64;
        }
    }
    let standing = |(option, &Estimate { mean, low, high }): (usize, &Estimate)| {
        let gaps: Vec<f64> = (0..size).map(|sample| gap_in(sample, option, order[0])).collect();
        let Estimate { mean: difference, low: difference_low, high: difference_high } = student.estimate(&gaps);
        let rank = 1 + order.partition_point(|&other| loss(estimates[other].mean) < loss(mean));
        let distinct = difference_low.zip(difference_high).map(|(low, high)| low > 0.0 || high < 0.0);
        let best_share = wins[option] / size as f64;
        Standing { mean, low, high, rank, difference, difference_low, difference_high, distinct, best_share }
    };
    estimates.iter().enumerate().map(standing).collect()
}

#[cfg(test)]
mod tests {
    use talweg_core::table::Column;

    use super::*;

    fn ranked(options: &[i64], batches: &[i64], costs: &[f64], best: Best) -> Result<Vec<Standing>> {
        let columns = [("strategy", Column::of(options)), ("batch", Column::of(batches)), ("cost", Column::of(costs))];
        let stage = Rank { option: "strategy".into(), value: "cost".into(), sample: Some("batch".into()), best };
        Standing::read(&stage.rank(&Table::new(columns)?)?, "ranking")
    }

    #[test]
    fn pairing_finds_a_difference_that_the_means_alone_hide() {
        // Option 1 costs 2, 3 and 4 more than option 2, batch by batch; its rows come in another order.
        let costs = [304.0, 102.0, 203.0, 100.0, 200.0, 300.0];
        let rows = ranked(&[1, 1, 1, 2, 2, 2], &[3, 1, 2, 1, 2, 3], &costs, Best::Lowest).unwrap();
        assert_eq!((rows[0].rank, rows[1].rank, rows[0].difference, rows[1].best_share), (2, 1, 3.0, 1.0));
        // With two degrees of freedom, t / sqrt(2 + t²) = 0.95. The differences have a deviation of 1.
        let reach = 0.95 * (2.0 / (1.0 - 0.95 * 0.95) / 3.0_f64).sqrt();
        assert!((rows[0].difference_low.unwrap() - (3.0 - reach)).abs() < 1e-12);
        assert!((rows[1].high.unwrap() - (200.0 + 100.0 * reach)).abs() < 1e-10);
        assert_eq!((rows[0].distinct, rows[1].distinct), (Some(true), Some(false)));
    }

    #[test]
    fn ties_share_a_rank_and_one_sample_gives_no_interval() {
        let rows = ranked(&[1, 2, 3], &[1, 1, 1], &[7.0, 2.0, 7.0], Best::Highest).unwrap();
        let found: Vec<_> = rows.iter().map(|row| (row.rank, row.best_share, row.difference, row.distinct)).collect();
        assert_eq!(found, [(1, 0.5, 0.0, None), (3, 0.0, -5.0, None), (1, 0.5, 0.0, None)]);
        assert!(ranked(&[], &[], &[], Best::Lowest).unwrap().is_empty());
    }

    #[test]
    fn a_rounding_error_is_a_tie() {
        let rows = ranked(&[1, 2, 1, 2], &[1, 1, 2, 2], &[0.3, 0.1 + 0.2, 0.3, 0.1 + 0.2], Best::Lowest).unwrap();
        for row in rows {
            assert_eq!(
                (row.mean, row.rank, row.difference, row.distinct, row.best_share),
                (0.3, 1, 0.0, Some(false), 0.5)
            );
        }
    }

    #[test]
    fn rows_that_cannot_be_paired_are_refused() {
        let message = |batches: &[i64]| ranked(&[1, 1, 2], batches, &[1.0; 3], Best::Lowest).unwrap_err().to_string();
        assert!(message(&[1, 2, 1]).contains("`strategy` 2 has no row where `batch` is 2"));
        assert!(message(&[1, 1, 1]).contains("`strategy` 1 has two rows where `batch` is 1"));
    }
}
