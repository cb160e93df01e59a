//! The table of units, and the unit with which a column's name ends.

use Quantity::*;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Quantity {
    Length,
    Area,
    Volume,
    Discharge,
    Speed,
    Duration,
    Frequency,
    Money,
    MoneyPerYear,
    MoneyPerArea,
    MoneyPerVolume,
    Ratio,
    Angle,
    Pressure,
    Force,
    Moment,
    UnitWeight,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Unit {
    symbol: &'static str,
    pub quantity: Quantity,
    /// In the SI unit, but in euros for money, in years for a rate, and in degrees for an angle.
    pub(super) size: f64,
    /// How a column's name may end, with spaces between the choices.
    endings: &'static str,
    /// How else people write it: in lower case, with no spaces or full stops, and with `/` for "per".
    pub(super) spellings: &'static str,
}

const fn unit(
    symbol: &'static str,
    quantity: Quantity,
    size: f64,
    endings: &'static str,
    spellings: &'static str,
) -> Unit {
    Unit { symbol, quantity, size, endings, spellings }
}

// The international foot, yard and mile of 1959, and the Julian year.
const FOOT_M: f64 = 0.3048;
const YARD_M: f64 = 0.9144;
const MILE_M: f64 = 1609.344;
const ACRE_M2: f64 = 43_560.0 * FOOT_M * FOOT_M;
const DAY_S: f64 = 86_400.0;
const YEAR_S: f64 = 365.25 * DAY_S;

#[rustfmt::skip]
pub(super) const UNITS: &[Unit] = &[
    unit("m", Length, 1.0, "m", "metre metres meter meters mètre mètres masl mamsl mngf müm müa mslm"),
    unit("km", Length, 1e3, "km", "kilometre kilometres kilometer kilometers"),
    unit("dm", Length, 0.1, "", ""),
    unit("cm", Length, 0.01, "cm", "centimetres centimeters"),
    unit("mm", Length, 1e-3, "mm", "millimetres millimeters"),
    unit("in", Length, 0.0254, "inches", "inch"),
    unit("ft", Length, FOOT_M, "ft feet", "foot ftamsl ftasl"),
    unit("yd", Length, YARD_M, "yd", "yds yard yards"),
    unit("mi", Length, MILE_M, "miles", "mile"),
    unit("m2", Area, 1.0, "m2", "sqm squaremetres squaremeters"),
    unit("ha", Area, 1e4, "ha", "hectare hectares"),
    unit("km2", Area, 1e6, "km2", "sqkm"),
    unit("ft2", Area, FOOT_M * FOOT_M, "ft2", "sqft squarefeet"),
    unit("acre", Area, ACRE_M2, "acres", "ac"),
    unit("mi2", Area, MILE_M * MILE_M, "mi2", "sqmi sqmiles squaremiles"),
    unit("m3", Volume, 1.0, "m3", "cum cubicmetres cubicmeters"),
    unit("l", Volume, 1e-3, "litres", "litre liter liters"),
    unit("dam3", Volume, 1e3, "dam3", ""),
    unit("Mm3", Volume, 1e6, "hm3", "mcm miom3"),
    unit("ft3", Volume, FOOT_M * FOOT_M * FOOT_M, "ft3", "cuft cubicfeet"),
    unit("yd3", Volume, YARD_M * YARD_M * YARD_M, "yd3", "cuyd cuyds cy yds3 cubicyard cubicyards"),
    unit("acre-ft", Volume, ACRE_M2 * FOOT_M, "acre_ft", "acreft acrefeet acre-feet ac-ft acft af"),
    unit("m3/s", Discharge, 1.0, "m3s m3_per_s m3_s", "cms cumec cumecs m3/sec"),
    unit("l/s", Discharge, 1e-3, "l_per_s lps l_s", "ls l/sec litres/s"),
    unit("m3/h", Discharge, 1.0 / 3600.0, "m3_per_h", "m3/hr m3/hour"),
    unit("m3/day", Discharge, 1.0 / DAY_S, "m3_per_day", "m3/d m3/j"),
    unit("m3/year", Discharge, 1.0 / YEAR_S, "m3_per_year", "m3/yr m3/y m3/a m3/an"),
    unit("ft3/s", Discharge, FOOT_M * FOOT_M * FOOT_M, "cfs", "cuft/s ft3s"),
    unit("m/s", Speed, 1.0, "m_per_s m_s", "m/sec"),
    unit("cm/s", Speed, 0.01, "cm_per_s cm_s", ""),
    unit("km/h", Speed, 1.0 / 3.6, "km_per_h", "kmh"),
    unit("ft/s", Speed, FOOT_M, "ft_per_s ft_s", "fps"),
    unit("mm/h", Speed, 1e-3 / 3600.0, "mm_per_h", "mm/hr"),
    unit("s", Duration, 1.0, "s", "sec second seconds secondes"),
    unit("min", Duration, 60.0, "minutes", "mn minute"),
    unit("h", Duration, 3600.0, "hours", "hr hrs hour heure heures"),
    unit("days", Duration, DAY_S, "days", "d day j jour jours tage"),
    unit("weeks", Duration, 7.0 * DAY_S, "weeks", "week semaines"),
    unit("months", Duration, YEAR_S / 12.0, "months", "month mois"),
    unit("year", Duration, YEAR_S, "years", "y yr yrs an ans année années jahre"),
    unit("1/year", Frequency, 1.0, "per_year", "/year /yr /y /an /a 1/yr 1/y 1/an 1/a"),
    unit("1/day", Frequency, 365.25, "per_day", "/day /d 1/d"),
    unit("EUR", Money, 1.0, "eur", "€ euro euros €ht"),
    unit("kEUR", Money, 1e3, "keur", "k€ keuro keuros teur k€ht"),
    unit("MEUR", Money, 1e6, "meur", "m€ meuro meuros mio€"),
    unit("EUR/year", MoneyPerYear, 1.0, "eur_per_year", "€/year €/yr €/an eur/yr eur/an"),
    unit("kEUR/year", MoneyPerYear, 1e3, "keur_per_year", "k€/year k€/yr k€/an keur/yr keur/an"),
    unit("EUR/m2", MoneyPerArea, 1.0, "eur_per_m2 eur_m2", "€/m2"),
    unit("kEUR/m2", MoneyPerArea, 1e3, "keur_per_m2", "k€/m2"),
    unit("EUR/m3", MoneyPerVolume, 1.0, "eur_per_m3 eur_m3", "€/m3"),
    unit("m/m", Ratio, 1.0, "m_per_m", "ft/ft"),
    unit("%", Ratio, 0.01, "percent", "pct /cent pourcent"),
    unit("‰", Ratio, 1e-3, "permille", "m/km"),
    unit("degree", Angle, 1.0, "deg", "° º degrees degré degrés"),
    unit("rad", Angle, 180.0 / std::f64::consts::PI, "radians", ""),
    unit("Pa", Pressure, 1.0, "", "n/m2"),
    unit("kPa", Pressure, 1e3, "kpa kn_m2", "kn/m2"),
    unit("bar", Pressure, 1e5, "", "bars"),
    unit("MPa", Pressure, 1e6, "mpa", "n/mm2"),
    unit("kN", Force, 1e3, "kn", ""),
    unit("kN m", Moment, 1e3, "kn_m", "knm"),
    unit("N/m3", UnitWeight, 1.0, "", ""),
    unit("kN/m3", UnitWeight, 1e3, "kn_per_m3 kn_m3", ""),
];

/// The unit with the longest ending that the name has, and what stands before that ending.
fn ending(name: &str) -> Option<(Unit, &str)> {
    let endings = UNITS.iter().flat_map(|unit| unit.endings().map(move |ending| (unit, ending)));
    let stems = endings.filter_map(|(unit, ending)| match name.strip_suffix(ending)? {
        // A column named `m` or `s` is more likely a symbol than a unit.
        "" => (ending.len() > 3).then_some((*unit, "")),
        start => Some((*unit, start.strip_suffix('_')?)),
    });
    // Such an ending is only the denominator of a unit that is not in the table.
    let is_denominator = |stem: &str| ["_per", "_kg", "_eur"].iter().any(|end| stem.ends_with(end));
    stems.min_by_key(|(_, stem)| stem.len()).filter(|(_, stem)| !is_denominator(stem))
}

impl Unit {
    /// The unit that a column's name states: `volume_m3`, `years`, `years_se`.
    pub fn of(column: &str) -> Option<Self> {
        // An element of a list, such as `thresholds_m3.0`, has the list's unit.
        let column = column
            .rsplit_once('.')
            .filter(|(_, index)| index.parse::<usize>().is_ok())
            .map_or(column, |(list, _)| list);
        let name = ["_se", "_sd", "_low", "_high"].iter().find_map(|end| column.strip_suffix(end)).unwrap_or(column);
        ending(name).map(|(unit, _)| unit)
    }

    /// What stands before the unit with which a name ends.
    pub fn stem(column: &str) -> Option<&str> {
        ending(column).map(|(_, stem)| stem).filter(|stem| !stem.is_empty())
    }

    pub fn symbol(self) -> &'static str {
        self.symbol
    }

    pub(super) fn endings(&self) -> impl Iterator<Item = &'static str> + use<> {
        self.endings.split_ascii_whitespace()
    }
}
