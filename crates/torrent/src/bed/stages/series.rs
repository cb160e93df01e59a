//! One scenario's floods over the reach, as rows.

use talweg_core::quantity::{Invalid, NonNegative, Positive};

use super::named::Names;
use super::tables::{Balance, Dam, Event, Flow, Level, Snapshot};
use crate::bed::{Bed, Flood, Reach, Station};
use crate::stability::Overfall;

#[derive(Default)]
pub struct Results {
    pub bed: Vec<Level>,
    pub budget: Vec<Balance>,
    pub flow: Vec<Flow>,
    pub history: Vec<Snapshot>,
}

/// What the scenarios of one run share.
pub struct Series<'a> {
    pub reach: &'a Reach,
    pub start: Bed<'a>,
    pub dams: &'a [Dam],
    pub names: Names,
    pub watched: Vec<usize>,
    pub events: &'a [Event],
    pub records: usize,
}

impl Series<'_> {
    pub fn follow(&self, scenario: i64, rows: &[usize], pictured: bool) -> Result<Results, Invalid> {
        let (mut bed, mut results) = (self.start.clone(), Results::default());
        let (mut supplied_m3, mut exported_m3) = (0.0, 0.0);
        let mut picture = |bed: &Bed<'_>, flood: usize, time_years: Option<NonNegative>| {
            let snapshot = |Level { scenario, x_m, z_m, lowering_m }| Snapshot {
                scenario,
                flood,
                time_years,
                x_m,
                z_m,
                lowering_m,
            };
            if pictured {
                results.history.extend(self.levels(bed, scenario).into_iter().map(snapshot));
            }
        };
        picture(&bed, 0, Some(NonNegative::of(0.0)));
        for (number, &row) in (1..).zip(rows) {
            let event = &self.events[row];
            let flood = event.flood();
            let budget = bed.pass(&flood, |slices, bed| {
                if Flood::is_recorded(slices, self.records) {
                    let moment = flood.after(slices as f64);
                    let record = |&dam: &usize| self.flow(bed, dam, (scenario, number, event.time_years), moment);
                    results.flow.extend(self.watched.iter().map(record));
                }
            });
            let budget = budget.map_err(|invalid| invalid.at_row(row))?;
            supplied_m3 += budget.supplied_m3;
            exported_m3 += budget.exported_m3;
            picture(&bed, number, event.time_years);
        }
        results.bed = self.levels(&bed, scenario);
        results.budget.push(Balance { scenario, eroded_m3: bed.eroded_m3(), supplied_m3, exported_m3 });
        Ok(results)
    }

    fn flow(
        &self,
        bed: &Bed<'_>,
        dam: usize,
        (scenario, flood, time_years): (i64, usize, Option<NonNegative>),
        (time_s, discharge_m3s): (f64, f64),
    ) -> Flow {
        let flow = Overfall::at(bed, self.reach, dam, self.dams[dam].spillway_m.map(Positive::get), discharge_m3s);
        Flow {
            scenario,
            flood,
            time_years,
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

    fn levels(&self, bed: &Bed<'_>, scenario: i64) -> Vec<Level> {
        bed.profile(&self.start)
            .map(|Station { x_m, z_m, lowering_m }| Level { scenario, x_m, z_m, lowering_m })
            .collect()
    }
}
