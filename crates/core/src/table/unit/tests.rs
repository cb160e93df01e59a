use super::known::UNITS;
use super::{Measure, Stated, Unit};

#[test]
fn titles_convert_by_the_definitions_of_their_units() {
    for (title, name, one) in [
        ("Volume (10³ m³)", "volume_m3", 1e3),
        ("Volume [x1000 m3]", "volume_m3", 1e3),
        ("Volume m3 (x1000)", "volume_m3", 1e3),
        ("Volume en milliers de m3", "volume_m3", 1e3),
        ("Volume (1,000 m^3)", "volume_m3", 1e3),
        ("Volume (Mm³)", "volume_m3", 1e6),
        ("Volume (10^6 m3)", "volume_m3", 1e6),
        ("Volume (m³) 2015", "volume_m3", 1.0),
        ("Capacity (Cu. yds)", "volume_m3", 0.764_554_857_984),
        ("Area (Sq. mi.)", "area_km2", 2.589_988_110_336),
        ("PK (km)", "x_m", 1e3),
        ("d50_mm", "d50_m", 1e-3),
        ("Crest, ft", "crest_m", 0.3048),
        ("Q l/s", "peak_m3s", 1e-3),
        ("Q (m³ s⁻¹)", "peak_m3s", 1.0),
        ("peak_cfs", "peak_m3s", 0.028_316_846_592),
        ("Coût en k€", "cost_eur", 1e3),
        ("Slope (%)", "slope_m_per_m", 0.01),
        ("Slope (°)", "slope_m_per_m", 0.017_455_064_928_217_585),
        ("Repair (days)", "repair_years", 1.0 / 365.25),
        ("Duration (min)", "end_s", 60.0),
    ] {
        let Stated::Known(from) = Stated::of_title(title) else { panic!("`{title}` has no unit") };
        let found = from.conversion(Unit::of(name).unwrap().into()).unwrap()(1.0);
        // Only rounding lies between a definition and its use.
        assert!((found / one - 1.0).abs() < 1e-14, "`{title}` gives {found}");
    }
}

#[test]
fn a_title_that_does_not_settle_its_unit_says_so() {
    for title in ["Apport", "Volume (estimated)", "2015 survey", "Volume (2015)", "storms_per_m"] {
        assert_eq!(Stated::of_title(title), Stated::Nothing, "{title}");
    }
    for title in ["Volume (km3)", "Volume (mm3)", "Load (t)", "Cost ($)", "Volume (x1000)", "Yield (m3/km2)"] {
        assert!(matches!(Stated::of_title(title), Stated::Unknown(_)), "{title}");
    }
    assert!(matches!(Stated::of_title("duration_min"), Stated::Perhaps(_)));
}

#[test]
fn every_unit_is_found_by_its_own_symbol_spellings_and_endings() {
    for unit in UNITS {
        for text in unit.spellings.split_ascii_whitespace().chain([unit.symbol()]) {
            assert_eq!(Measure::parse(text), Some((*unit).into()), "{text}");
        }
        assert!(unit.endings().all(|ending| Unit::of(&format!("x_{ending}")) == Some(*unit)), "{unit:?}");
    }
}

#[test]
fn a_names_denominator_is_not_taken_for_its_unit() {
    let symbols = ["speed_m_s", "weight_kn_m3", "cost_eur_m2", "density_kg_m3", "wall_eur_m", "time_s"];
    let symbols = symbols.map(|name| Unit::of(name).map(Unit::symbol));
    assert_eq!(symbols, [Some("m/s"), Some("kN/m3"), Some("EUR/m2"), None, None, Some("s")]);
}
