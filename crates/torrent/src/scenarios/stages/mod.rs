//! The stages of this subject, and the tables that they read and write.

mod catalogue;
pub(crate) mod debris_flows;
pub(crate) mod event_rate;
pub(crate) mod fit_gpd;
pub(crate) mod floods;
pub(crate) mod limits;
pub(crate) mod quiet_scenarios;
pub(crate) mod recorded_shape;
pub(crate) mod regime;
pub(crate) mod replay;
pub(crate) mod return_volumes;
