//! The stages of this subject, and the tables that they read and write.

pub(crate) mod laws;
pub(crate) mod net_file;
pub(crate) mod net_text;
pub(crate) mod petri_net;
pub(crate) mod pnml;
