//! The 42 functions of the 2002 library, with their other spellings.
//!
//! They keep its order, which runs through `console`, `dictionaries`, `lists`, `body` and `ranks`. Its
//! arguments and results are plain numbers, which `convert` checks and gives their types.

mod body;
mod console;
mod convert;
mod dictionaries;
mod lists;
mod ranks;
