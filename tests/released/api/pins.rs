//! Three ways to state a piece of the API. Each expands to code that is compiled and never run.

use std::panic::{RefUnwindSafe, UnwindSafe};

/// `PATH: TYPE;` says that a function, a constant or a constructor has that type.
///
/// A generic function has its parameters in brackets before it. It must then fit every type within those
/// bounds, so a bound that grows is caught too.
macro_rules! items {
    ($($([$($generics:tt)*])? $item:path: $type:ty;)*) => {$(
        const _: () = {
            #[allow(clippy::extra_unused_lifetimes, reason = "the body uses them")]
            fn pin<$($($generics)*)?>() {
                let _: $type = $item;
            }
        };
    )*};
}

/// `NAME { FIELD: TYPE, … }` says that a struct or a variant has at least those public fields.
macro_rules! fields {
    ($($owner:ident $(::$variant:ident)? { $($field:ident: $type:ty),* $(,)? })*) => {$(
        const _: () = {
            #[allow(irrefutable_let_patterns, reason = "a struct always matches")]
            fn pin(value: $owner) {
                if let $owner $(::$variant)? { $($field,)* .. } = value {
                    $(let _: $type = $field;)*
                }
            }
        };
    )*};
}

/// `TYPE: TRAIT, …;` says that a type has those traits.
macro_rules! traits {
    ($($type:ty: $($trait:path),+;)*) => {$(
        const _: () = {
            fn has_traits<T: $($trait +)+>() {}
            fn pin() {
                has_traits::<$type>();
            }
        };
    )*};
}

pub(super) use {fields, items, traits};

/// All the traits that the compiler gives unasked, and that a new private field can silently take away.
pub(super) trait AutoTraits: Send + Sync + Unpin + UnwindSafe + RefUnwindSafe {}

impl<T: Send + Sync + Unpin + UnwindSafe + RefUnwindSafe> AutoTraits for T {}
