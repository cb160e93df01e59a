//! Units, read from the ends of column names.

/// The unit of a column.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Unit(&'static str);

/// Name endings and their symbols. A longer ending stands before any that it ends with.
const ENDINGS: &[(&str, &str)] = &[
    ("eur_per_year", "EUR/year"),
    ("eur_per_m2", "EUR/m2"),
    ("eur_per_m3", "EUR/m3"),
    ("m3_per_year", "m3/year"),
    ("per_year", "1/year"),
    ("kn_per_m3", "kN/m3"),
    ("m_per_m", "m/m"),
    ("m_per_s", "m/s"),
    ("m3s", "m3/s"),
    ("m3", "m3"),
    ("m2", "m2"),
    ("kn_m", "kN m"),
    ("m", "m"),
    ("s", "s"),
    ("years", "year"),
    ("eur", "EUR"),
    ("deg", "degree"),
    ("kpa", "kPa"),
    ("kn", "kN"),
    ("percent", "%"),
];

impl Unit {
    /// The unit that a column's name states: `volume_m3`, `years`, `years_se`.
    pub fn of(column: &str) -> Option<Self> {
        // An element of a list, such as `thresholds_m3.0`, has the list's unit.
        let column = column
            .rsplit_once('.')
            .filter(|(_, index)| index.parse::<usize>().is_ok())
            .map_or(column, |(list, _)| list);
        let name = ["_se", "_sd", "_low", "_high"].iter().find_map(|end| column.strip_suffix(end)).unwrap_or(column);
        let states = |ending: &str| match name.strip_suffix(ending) {
            // A column named `m` or `s` is more likely a symbol than a unit.
            Some("") => ending.len() > 3,
            Some(start) => start.ends_with('_'),
            None => false,
        };
        ENDINGS.iter().find(|(ending, _)| states(ending)).map(|(_, symbol)| Self(symbol))
    }

    /// What stands before the unit with which a name ends.
    pub fn stem(column: &str) -> Option<&str> {
        ENDINGS.iter().find_map(|(ending, _)| column.strip_suffix(ending)?.strip_suffix('_'))
    }

    pub fn symbol(self) -> &'static str {
        self.0
    }
}
