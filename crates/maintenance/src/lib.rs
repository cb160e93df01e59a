//! talweg-maintenance.
