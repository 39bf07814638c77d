//! Any failure ends the benchmark with its message, so errors need no type of their own.

pub type Result<T> = std::result::Result<T, Box<dyn std::error::Error>>;
