//! Stages that work on any table.

mod resample;

kinds! {
    resample::Resample,
}
