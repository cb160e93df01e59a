//! Stages that work on any table.

mod command;
mod interpolate;
mod read;
mod resample;
mod sample_ranges;
mod sql;

kinds! {
    read::Read,
    sql::Sql,
    command::Command,
    interpolate::Interpolate,
    resample::Resample,
    sample_ranges::SampleRanges,
}
