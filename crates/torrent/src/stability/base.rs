//! The pressure under a rigid base from which scour has cut a notch. The ground takes no tension.

/// A part of the base, from one distance to another from the edge that bears most.
#[derive(Clone, Copy, Debug)]
struct Strip {
    from_m: f64,
    to_m: f64,
    length_m: f64,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Pressure {
    pub max_kpa: f64,
    pub min_kpa: f64,
    pub compressed_m2: f64,
}

/// What still rests on the ground.
#[derive(Clone, Copy, Debug)]
pub struct Base([Strip; 2]);

impl Base {
    /// Distances run from the toe. `width_m` lies along the flow and `length_m` across it.
    pub fn new(width_m: f64, length_m: f64, notch_reach_m: f64, notch_length_m: f64) -> Self {
        let reach_m = notch_reach_m.min(width_m);
        let beside_m = (length_m - notch_length_m).max(0.0);
        let front = Strip { from_m: if beside_m > 0.0 { 0.0 } else { reach_m }, to_m: reach_m, length_m: beside_m };
        Self([front, Strip { from_m: reach_m, to_m: width_m, length_m }])
    }

    /// The line about which the dam would tip: the toe, unless the notch runs its whole length.
    pub fn edge_m(&self) -> f64 {
        self.0[0].from_m
    }

    /// Under a vertical load at `at_m` from the toe. `None` if that is not over the base.
    pub fn pressure(&self, load_kn: f64, at_m: f64) -> Option<Pressure> {
        let toe_m = self.edge_m();
        let heel_m = self.0[1].to_m;
        if load_kn <= 0.0 || at_m <= toe_m || at_m >= heel_m {
            return None;
        }
        let [area_m2, first_m3, _] = self.moments(heel_m);
        // Measure from the edge towards which the load leans.
        let (origin_m, sign) = if at_m <= first_m3 / area_m2 { (toe_m, 1.0) } else { (heel_m, -1.0) };
        let turned = Self(self.0.map(|strip| {
            let a_m = sign * (strip.from_m - origin_m);
            let b_m = sign * (strip.to_m - origin_m);
            Strip { from_m: a_m.min(b_m), to_m: a_m.max(b_m), ..strip }
        }));
        Some(turned.leaning(load_kn, sign * (at_m - origin_m), heel_m - toe_m))
    }

    fn leaning(&self, load_kn: f64, at_m: f64, width_m: f64) -> Pressure {
        let [area_m2, first_m3, second_m4] = self.moments(width_m);
        let centre_m = first_m3 / area_m2;
        let tilt_kpa_per_m = load_kn * (centre_m - at_m) / (second_m4 - first_m3 * centre_m);
        let max_kpa = load_kn / area_m2 + tilt_kpa_per_m * centre_m;
        let min_kpa = max_kpa - tilt_kpa_per_m * width_m;
        if min_kpa >= 0.0 {
            return Pressure { max_kpa, min_kpa, compressed_m2: area_m2 };
        }
        // The far side lifts. Bisect for the triangle of pressure whose resultant is under the load.
        let mut short_m = at_m;
        let mut long_m = width_m;
        for _ in 0..f64::MANTISSA_DIGITS {
            let middle_m = 0.5 * (short_m + long_m);
            let [area_m2, first_m3, second_m4] = self.moments(middle_m);
            if middle_m * first_m3 - second_m4 < at_m * (middle_m * area_m2 - first_m3) {
                short_m = middle_m;
            } else {
                long_m = middle_m;
            }
        }
        let [area_m2, first_m3, _] = self.moments(long_m);
        Pressure { max_kpa: load_kn * long_m / (long_m * area_m2 - first_m3), min_kpa: 0.0, compressed_m2: area_m2 }
    }

    /// The area within `limit_m` of the origin, with its first and second moments about it.
    fn moments(&self, limit_m: f64) -> [f64; 3] {
        self.0.iter().fold([0.0; 3], |[area, first, second], strip| {
            let a = strip.from_m.min(limit_m);
            let b = strip.to_m.min(limit_m);
            let length_m = strip.length_m;
            [
                area + length_m * (b - a),
                first + length_m * (b * b - a * a) / 2.0,
                second + length_m * (b * b * b - a * a * a) / 3.0,
            ]
        })
    }
}
