//! Every public Rust item that has been released, by path and by type.
//!
//! Nothing here runs: the test is that it compiles. A removed, renamed or retyped item fails the
//! build, and so does a new field or variant where a caller may have listed them all. Add to these
//! files at each release, and change nothing that is in them.

#![allow(dead_code, clippy::type_complexity)]

/// The type has these public fields.
macro_rules! fields {
    ($type:ty { $($field:ident: $field_type:ty),* $(,)? }) => {
        const _: fn(&$type) = |value| { $(let _: &$field_type = &value.$field;)* };
    };
}

/// The types have these traits, and may be shared among threads.
macro_rules! traits {
    ($($type:ty),+ => $($bounds:tt)+) => {
        const _: fn() = || {
            fn has<T: Send + Sync + Unpin + $($bounds)+>() {}
            $(has::<$type>();)+
        };
    };
}

/// Each function or constant can be taken as the type beside it.
macro_rules! items {
    ($($item:expr => $type:ty;)*) => {
        const _: fn() = || { $(let _: $type = $item;)* };
    };
}

mod io;
mod library;
mod report;

trait Stored: serde::Serialize + serde::de::DeserializeOwned {}
impl<T: serde::Serialize + serde::de::DeserializeOwned> Stored for T {}
