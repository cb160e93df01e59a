//! What every stage of a pipeline is built with.

use std::sync::Arc;

use talweg_core::files::Files;
use talweg_core::stage::OpenTrial;
use talweg_core::yaml::Documents;

use crate::catalogue::Catalogue;

pub struct Context {
    pub catalogue: &'static Catalogue,
    pub files: Arc<Files>,
    pub documents: Documents,
    pub trials: Box<dyn OpenTrial>,
}
