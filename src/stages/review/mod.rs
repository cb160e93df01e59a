//! Comparisons: of options with each other, and of results with published values.

mod calibrate;
mod ledger;
mod rank;

kinds! {
    rank::Rank,
    ledger::Ledger,
    calibrate::Calibrate,
}
