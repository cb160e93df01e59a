//! Stage kinds that work on any table.

mod command;
mod interpolate;
mod read;
mod resample;
mod sample_ranges;

use crate::stage::{Family, StageKind};

pub const FAMILIES: &[Family] = &[Family {
    title: "Tables",
    kinds: &[
        StageKind::of::<read::Read>(),
        StageKind::of::<command::Command>(),
        StageKind::of::<interpolate::Interpolate>(),
        StageKind::of::<resample::Resample>(),
        StageKind::of::<sample_ranges::SampleRanges>(),
    ],
}];
