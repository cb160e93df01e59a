//! One scenario's floods over the reach, as rows.

use talweg_core::quantity::{Invalid, NonNegative, Positive};

use super::dam_names::DamNames;
use super::tables::{BudgetRow, DamRow, FloodRow, FlowRow, HistoryRow, LevelRow};
use crate::bed::{Bed, Flood, Reach, Station};
use crate::stability::Overfall;

#[derive(Default)]
pub struct BedTables {
    pub bed: Vec<LevelRow>,
    pub budget: Vec<BudgetRow>,
    pub flow: Vec<FlowRow>,
    pub history: Vec<HistoryRow>,
}

/// What the scenarios of one run share.
pub struct FloodSeries<'a> {
    pub reach: &'a Reach,
    pub start: Bed<'a>,
    pub dams: &'a [DamRow],
    pub names: DamNames,
    pub watched: Vec<usize>,
    pub flood_rows: &'a [FloodRow],
    pub records: usize,
}

impl FloodSeries<'_> {
    pub fn follow(&self, scenario: i64, rows: &[usize], has_history: bool) -> Result<BedTables, Invalid> {
        let mut bed = self.start.clone();
        let mut results = BedTables::default();
        let mut supplied_m3 = 0.0;
        let mut exported_m3 = 0.0;
        let mut add_to_history = |bed: &Bed<'_>, flood: usize, time_years: Option<NonNegative>| {
            let snapshot = |LevelRow { scenario, x_m, z_m, lowering_m }| HistoryRow {
                scenario,
                flood,
                time_years,
                x_m,
                z_m,
                lowering_m,
            };
            if has_history {
                results.history.extend(self.levels(bed, scenario).into_iter().map(snapshot));
            }
        };
        add_to_history(&bed, 0, Some(NonNegative::of(0.0)));
        for (number, &row) in (1..).zip(rows) {
            let flood_row = &self.flood_rows[row];
            let flood = flood_row.flood();
            let budget = bed.pass(&flood, &mut |slices, bed| {
                if Flood::is_recorded(slices, self.records) {
                    let record = |&dam: &usize| self.flow(bed, dam, scenario, number, flood_row, slices);
                    results.flow.extend(self.watched.iter().map(record));
                }
            });
            let budget = budget.map_err(|invalid| invalid.at_row(row))?;
            supplied_m3 += budget.supplied_m3;
            exported_m3 += budget.exported_m3;
            add_to_history(&bed, number, flood_row.time_years);
        }
        results.bed = self.levels(&bed, scenario);
        results.budget.push(BudgetRow { scenario, eroded_m3: bed.eroded_m3(), supplied_m3, exported_m3 });
        Ok(results)
    }

    fn flow(
        &self,
        bed: &Bed<'_>,
        dam: usize,
        scenario: i64,
        flood: usize,
        flood_row: &FloodRow,
        slices: usize,
    ) -> FlowRow {
        let time_s = flood_row.flood().time_s(slices as f64);
        let discharge_m3s = self.reach.discharge_m3s(&flood_row.flood(), slices);
        let flow = Overfall::at(bed, self.reach, dam, self.dams[dam].spillway_m.map(Positive::get), discharge_m3s);
        FlowRow {
            scenario,
            flood,
            time_years: flood_row.time_years,
            dam: self.names.name(dam).to_owned(),
            time_s,
            discharge_m3s: NonNegative::of(discharge_m3s),
            depth_m: NonNegative::of(flow.depth_m),
            velocity_m_per_s: NonNegative::of(flow.velocity_m_per_s),
            tailwater_m: NonNegative::of(flow.tailwater_m),
            sill_m: flow.sill_m,
            bed_m: flow.bed_m,
            spillway_m: Positive::of(flow.spillway_m),
            channel_m: Positive::of(flow.channel_m),
        }
    }

    fn levels(&self, bed: &Bed<'_>, scenario: i64) -> Vec<LevelRow> {
        bed.profile(&self.start)
            .map(|Station { x_m, z_m, lowering_m }| LevelRow { scenario, x_m, z_m, lowering_m })
            .collect()
    }
}
