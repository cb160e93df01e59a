//! Stages that work on any table.

mod command;
mod interpolate;
mod read;
mod resample;
mod sql;

kinds! {
    read::Read,
    sql::Sql,
    command::Command,
    interpolate::Interpolate,
    resample::Resample,
}
