//! Stages that work on any table.

mod interpolate;
mod read;
mod resample;
mod sql;

kinds! {
    read::Read,
    sql::Sql,
    interpolate::Interpolate,
    resample::Resample,
}
