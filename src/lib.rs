//! talweg

mod error;
mod files;
mod models;
mod stages;
mod table;
mod yaml;
