//! The key `costs_eur`: the price of each operation.

use std::borrow::Cow;

use indexmap::IndexMap;
use schemars::{JsonSchema, Schema, SchemaGenerator};
use serde::{Deserialize, Serialize};
use talweg_core::error::{Error, Result, quoted};
use talweg_core::quantity::{Invalid, NonNegative};
use talweg_core::stage::{Setup, Usual};
use talweg_core::yaml::ListOrMap;

use super::slips::check_rising;
use crate::strategies::OPERATIONS_OF_THE_PAPERS;

pub(crate) const IN_EUROS: &str = "give each price in euros: 12 k€ is 12000";
/// No rebuilding is cheaper.
const LEAST_TOP_PRICE_EUR: f64 = 1000.0;
/// An operation seldom costs this many times the next cheaper one.
const FAR_DEARER: f64 = 100.0;

/// A pipeline gives them by name, or as a list for a minor, a major and a corrective operation.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(try_from = "ListOrMap<NonNegative>")]
pub struct Prices {
    names: Vec<String>,
    prices_eur: Vec<f64>,
}

impl TryFrom<ListOrMap<NonNegative>> for Prices {
    type Error = Invalid;

    fn try_from(written: ListOrMap<NonNegative>) -> std::result::Result<Self, Invalid> {
        let named: IndexMap<String, NonNegative> = match written {
            ListOrMap::Map(named) => named,
            ListOrMap::List(list) if list.len() == OPERATIONS_OF_THE_PAPERS.len() => {
                OPERATIONS_OF_THE_PAPERS.into_iter().map(str::to_owned).zip(list).collect()
            }
            ListOrMap::List(list) => {
                let cause =
                    format!("found {} value{}, but 3 are needed", list.len(), if list.len() == 1 { "" } else { "s" });
                let hint =
                    "list the prices of a minor, a major and a corrective operation, or name them: `{patch: 7000}`";
                return Err(Invalid::new(cause, hint));
            }
        };
        Ok(Self::of(named.into_iter().map(|(name, price)| (name, price.get()))))
    }
}

impl JsonSchema for Prices {
    fn inline_schema() -> bool {
        true
    }

    fn schema_name() -> Cow<'static, str> {
        "Prices".into()
    }

    fn json_schema(generator: &mut SchemaGenerator) -> Schema {
        ListOrMap::<NonNegative>::json_schema(generator)
    }
}

impl Prices {
    pub fn of(named: impl IntoIterator<Item = (String, f64)>) -> Self {
        let (names, prices_eur) = named.into_iter().unzip();
        Self { names, prices_eur }
    }

    pub fn names(&self) -> &[String] {
        &self.names
    }

    /// In the order of `names`.
    pub fn eur(&self) -> &[f64] {
        &self.prices_eur
    }

    pub fn position(&self, operation: &str) -> Result<usize> {
        self.names.iter().position(|name| name == operation).ok_or_else(|| {
            Error::input(format!("unknown operation `{operation}`"))
                .cause(format!("`costs_eur` has prices for {}", quoted(&self.names)))
                .hint(format!("correct the name, or give each price by name, as in `costs_eur: {{{operation}: 7000}}`"))
        })
    }

    /// Warns of prices that seem to be in another unit or order. `key` holds them.
    pub fn check(&self, setup: &Setup<'_>, key: &str) {
        let mut rising = self.prices_eur.clone();
        rising.sort_by(f64::total_cmp);
        let Some(&dearest_eur) = rising.last() else { return };
        let usual = Usual::new("costs_eur", 100.0..=2e7, IN_EUROS);
        let warning = if dearest_eur == 0.0 {
            Some(Error::input("every strategy costs nothing").cause("all the prices are zero"))
        } else if dearest_eur < LEAST_TOP_PRICE_EUR {
            Some(Error::input("the prices are unusually low").cause(format!("the highest is {dearest_eur} €")))
        } else if let Some(pair) = rising.windows(2).find(|pair| pair[0] > 0.0 && pair[1] > FAR_DEARER * pair[0]) {
            Some(Error::input("the prices may be in two units").cause(format!("{} € follows {} €", pair[1], pair[0])))
        } else {
            rising.iter().find_map(|&price_eur| usual.warning(price_eur))
        };
        if let Some(warning) = warning {
            setup.warn(key, warning.hint(IN_EUROS));
        }
        if self.names == OPERATIONS_OF_THE_PAPERS {
            check_rising(setup, key, &self.prices_eur);
        }
    }
}
