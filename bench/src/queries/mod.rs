//! The same questions to every tool: `cases` has them, `cold` times whole processes, and `warm` times
//! compiled queries in a running one.

mod cases;
pub mod cold;
pub mod warm;
