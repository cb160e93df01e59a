//! talweg-engine.
