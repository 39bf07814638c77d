//! The C library, as C programs see it.
//!
//! [`programs`] compiles and runs the programs in this folder, and [`header`] checks the committed header.
//! [`released`] holds the library and the header to what each release promised.
#![cfg(target_os = "linux")]

mod declarations;
mod header;
mod programs;
mod released;
mod workshop;
