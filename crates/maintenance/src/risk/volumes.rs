//! Risk from the volumes that a basin lets through, and the losses that a few mapped volumes bring.

/// One event's volumes.
#[derive(Clone, Copy, Debug)]
pub struct RoutedVolume {
    /// The state in which it found the basin, from zero.
    pub state: usize,
    pub volume_m3: f64,
    pub released_m3: f64,
}

/// How many times a year each map's losses are suffered.
///
/// A loss is read along straight lines between the maps, so an event between two maps counts as a part of each. Below
/// the first map the line goes to no loss at no volume. Above the last, its loss holds.
#[derive(Clone, Debug, PartialEq)]
pub struct Frequencies(Vec<f64>);

impl Frequencies {
    fn of(volumes_m3: impl Iterator<Item = f64>, maps_m3: &[f64], per_year_each: f64) -> Self {
        let mut per_year = vec![0.0; maps_m3.len()];
        for volume_m3 in volumes_m3.filter(|&volume_m3| volume_m3 > 0.0) {
            let above = maps_m3.partition_point(|&map_m3| map_m3 < volume_m3).min(maps_m3.len() - 1);
            let below = above.checked_sub(1);
            let below_m3 = below.map_or(0.0, |below| maps_m3[below]);
            let share = ((volume_m3 - below_m3) / (maps_m3[above] - below_m3)).min(1.0);
            per_year[above] += share * per_year_each;
            if let Some(below) = below {
                per_year[below] += (1.0 - share) * per_year_each;
            }
        }
        Self(per_year)
    }

    /// From the loss under each map, of all buildings or of one.
    pub fn risk_eur_per_year(&self, losses_eur: &[f64]) -> f64 {
        self.0.iter().zip(losses_eur).fold(0.0, |sum, (per_year, loss_eur)| sum + per_year * loss_eur)
    }
}

pub struct VolumeRecord<'a> {
    events: &'a [RoutedVolume],
    record_years: f64,
    maps_m3: &'a [f64],
    losses_eur: &'a [f64],
    /// With no basin.
    pub unprotected: Frequencies,
}

impl<'a> VolumeRecord<'a> {
    /// `maps_m3` rise, and there is at least one.
    pub fn new(events: &'a [RoutedVolume], record_years: f64, maps_m3: &'a [f64], losses_eur: &'a [f64]) -> Self {
        let unprotected = Frequencies::of(events.iter().map(|event| event.volume_m3), maps_m3, 1.0 / record_years);
        Self { events, record_years, maps_m3, losses_eur, unprotected }
    }

    pub fn unprotected_eur_per_year(&self) -> f64 {
        self.unprotected.risk_eur_per_year(self.losses_eur)
    }

    /// The share of that risk which comes from events of these volumes.
    pub fn share_from(&self, volumes_m3: std::ops::Range<f64>) -> f64 {
        let within = self.events.iter().map(|event| event.volume_m3).filter(|own| volumes_m3.contains(own));
        let frequencies = Frequencies::of(within, self.maps_m3, 1.0 / self.record_years);
        frequencies.risk_eur_per_year(self.losses_eur) / self.unprotected_eur_per_year()
    }

    /// Below a basin that stays in one state. None if no event that found the state would have done harm.
    ///
    /// An event's size does not depend on the state that it finds. So the state's own events give only the share of the
    /// loss that gets through, and all events give the loss: that removes the luck of the draw.
    pub fn protected(&self, state: usize) -> Option<Frequencies> {
        let own = || self.events.iter().filter(|own| own.state == state);
        let arriving = Frequencies::of(own().map(|own| own.volume_m3), self.maps_m3, 1.0);
        let arriving_eur = Some(arriving.risk_eur_per_year(self.losses_eur)).filter(|&sum_eur| sum_eur > 0.0)?;
        let per_year_each = self.unprotected_eur_per_year() / arriving_eur;
        Some(Frequencies::of(own().map(|own| own.released_m3), self.maps_m3, per_year_each))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_risks_are_as_worked_by_hand() {
        let event = |(state, volume_m3, released_m3)| RoutedVolume { state, volume_m3, released_m3 };
        let events = [(0, 1500.0, 500.0), (1, 9000.0, 2000.0), (1, 1000.0, 1000.0), (2, 0.0, 0.0)].map(event);
        let losses_eur = [100.0, 500.0];
        let record = VolumeRecord::new(&events, 10.0, &[1000.0, 2000.0], &losses_eur);
        let risk = |frequencies: Frequencies| (frequencies.risk_eur_per_year(&losses_eur) * 1e9).round() / 1e9;
        // 300 + 500 + 100 € in ten years.
        assert_eq!(risk(record.unprotected.clone()), 90.0);
        assert!((record.share_from(2000.0..f64::MAX) - 5.0 / 9.0).abs() < 1e-12);
        // The first state lets 50 of 300 € through, and the second 600 of 600 €.
        assert_eq!([0, 1, 2].map(|state| record.protected(state).map(risk)), [Some(15.0), Some(90.0), None]);
    }
}
