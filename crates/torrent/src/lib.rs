//! talweg-torrent.
