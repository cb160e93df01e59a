//! What an event reaches, and how much of that it destroys.

/// Like assets, spread evenly over a fan.
#[derive(Clone, Copy, Debug)]
pub struct Assets {
    pub max_area_m2: f64,
    pub built_share: f64,
    pub asset_area_m2: f64,
}

impl Assets {
    /// Eq. 4. It is the paper's illustration, and holds only with areas in m².
    pub fn reached_m2(&self, probability: f64) -> f64 {
        libm::pow(self.max_area_m2, 1.0 - probability)
    }

    /// Eqs. 5 and 6, rounded down.
    pub fn touched(&self, probability: f64) -> f64 {
        // A whole number must not lose one to a rounding error.
        (self.built_share * self.reached_m2(probability) / self.asset_area_m2 + 1e-9).floor()
    }
}

/// Eq. 7: D = 1 − exp(−coefficient × I^exponent), for buildings struck by a debris flow of velocity I.
#[derive(Clone, Copy, Debug)]
pub struct DamageLaw {
    pub coefficient: f64,
    pub exponent: f64,
}

impl DamageLaw {
    pub fn damage(&self, intensity_m_per_s: f64) -> f64 {
        -libm::expm1(-self.coefficient * libm::pow(intensity_m_per_s, self.exponent))
    }

    /// The intensity past which less than 1e-8 of an asset is left.
    pub fn ruin_m_per_s(&self) -> f64 {
        libm::pow(18.5 / self.coefficient, 1.0 / self.exponent)
    }
}
