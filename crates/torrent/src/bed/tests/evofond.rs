//! The laws against Evofond's own functions (sambcn/evofond_v2), run on the same inputs.
//! Its g was set to 9.81 m/s² in Piton's two laws, as it is in the others.

use super::*;

const GRAVEL: Sediment = Sediment {
    d30_m: Some(0.015),
    d50_m: Some(0.03),
    d84_m: Some(0.09),
    d84_load_m: Some(0.05),
    d90_m: Some(0.11),
    dm_m: Some(0.04),
    grading: Some(2.5),
    porosity: None,
    strickler: None,
};

/// Loads with their pores on a bed 6 m wide: of 2 m3/s at 7 %, and of 40 m3/s at 12 %.
const LOADS_M3S: [(TransportLaw, [f64; 2]); 7] = [
    (TransportLaw::Rickenmann, [6.3416391e-02, 3.3124488e+00]),
    (TransportLaw::Meunier, [8.0360000e-02, 4.7232000e+00]),
    (TransportLaw::Rickenmann1990, [9.9052216e-02, 6.7741288e+00]),
    (TransportLaw::LefortSogreah, [1.0549922e-01, 6.2986441e+00]),
    (TransportLaw::Lefort2015, [5.0085880e-02, 5.9728824e+00]),
    (TransportLaw::Piton, [3.0856131e-02, 4.2231566e+00]),
    (TransportLaw::PitonRecking, [9.2871726e-03, 5.7773215e+00]),
];

fn on_gravel(law: TransportLaw) -> Transport {
    // Evofond's Rickenmann (1991) has no factor for the grading.
    Transport::new(law, Sediment { d30_m: GRAVEL.d30_m.filter(|_| law != TransportLaw::Rickenmann), ..GRAVEL }).unwrap()
}

#[test]
fn laws_agree_with_evofond() {
    for (law, loads_m3s) in LOADS_M3S {
        for ((discharge_m3s, slope), expected_m3s) in [(2.0, 0.07), (40.0, 0.12)].into_iter().zip(loads_m3s) {
            let found_m3s = on_gravel(law).capacity(discharge_m3s, 6.0, slope).carried_m3s;
            // The references have eight digits.
            assert!((found_m3s / expected_m3s - 1.0).abs() < 1e-7, "{law:?}: {found_m3s}, not {expected_m3s}");
        }
    }
}

#[test]
fn every_law_is_finite_at_the_extremes_and_conserves_sediment() {
    for (law, _) in LOADS_M3S {
        for (discharge_m3s, slope) in [(0.0, 0.1), (1e-9, 1.0), (6.0, 1e-30), (6.0, 0.84), (500.0, 5.0)] {
            let found = on_gravel(law).capacity(discharge_m3s, 6.0, slope);
            assert!(found.carried_m3s >= 0.0 && found.per_slope_m3s.is_finite(), "{law:?} at {slope}: {found:?}");
        }
        let grid = Grid::new(&stepped(), &[dam(40.0), dam(70.0)], Some(5.0)).unwrap();
        let reach = Reach::new(grid, on_gravel(law), Supply::ClearWater);
        let mut bed = Bed::new(&reach);
        let exported_m3 = bed.pass(&FLOOD, &mut |_, _| {}).unwrap().exported_m3;
        // Finite volumes lose only rounding.
        assert!(exported_m3 > 10.0 && (bed.eroded_m3() / exported_m3 - 1.0).abs() < 1e-10, "{law:?}");
    }
}
