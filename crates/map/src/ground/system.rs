//! Coordinate systems, as far as telling them apart. talweg reprojects nothing.

/// A hint for a file in another kind of system.
pub const REPROJECT: &str = "reproject it to a system in metres, such as your UTM zone (QGIS: Export, Save As, CRS)";

#[derive(Clone, Debug, PartialEq)]
pub enum System {
    /// The file names none.
    Unnamed,
    Epsg(u32),
    /// One with no code that talweg can find, by its name.
    Other(String),
}

impl System {
    /// A code that also names the heights stands for its horizontal part.
    pub fn of_code(code: u32) -> Self {
        Self::Epsg(match code {
            5698 | 5699 => 2154,
            5555 => 25832,
            5556 => 25833,
            7405 => 27700,
            7415 => 28992,
            _ => code,
        })
    }

    /// The commonest state planes of the United States. A code alone does not tell its unit, so others pass.
    pub fn is_in_feet(&self) -> bool {
        matches!(self, Self::Epsg(2222..=2289 | 2867..=2930 | 3417..=3438))
    }

    pub fn epsg(&self) -> Option<u32> {
        if let Self::Epsg(code) = *self { Some(code) } else { None }
    }

    /// Whether it is Web Mercator, whose metres are too short by the cosine of the latitude.
    pub fn distorts_lengths(&self) -> bool {
        matches!(self, Self::Epsg(3857 | 3785 | 3395 | 900_913))
    }
}

impl std::fmt::Display for System {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match self {
            Self::Unnamed => write!(f, "no named system"),
            Self::Epsg(code) => write!(f, "EPSG:{code}"),
            Self::Other(name) => write!(f, "`{name}`"),
        }
    }
}
