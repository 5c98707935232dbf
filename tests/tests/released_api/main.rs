//! A client of the three libraries as 44e16dd released them. It is never edited: if it stops
//! compiling or passing, so does somebody's code.
//!
//! Each function is held to its signature, each type to its traits, and each type that is not
//! `#[non_exhaustive]` is matched or built in full. What the documentation hides is left out.

#![allow(deprecated, reason = "a client may go on using what is deprecated")]
#![allow(clippy::all, reason = "a later lint must not force an edit")]

use std::fmt::Debug;
use std::hash::Hash;

/// Holds each function, given by its path, to a signature.
macro_rules! signatures {
    ($($function:expr => $signature:ty;)*) => { $(const _: $signature = $function;)* };
}

/// Holds each type to a trait.
macro_rules! implement {
    ($bound:path: $($ty:ty),* $(,)?) => {
        const _: () = {
            const fn holds<T: $bound>() {}
            $(holds::<$ty>();)*
        };
    };
}

/// Holds each public field of a type to its type.
macro_rules! fields {
    ($owner:ty { $($field:ident: $ty:ty),* $(,)? }) => {
        $(const _: fn($owner) -> $ty = |it| it.$field;)*
    };
}

trait Shared: Debug + Send + Sync + 'static {}
impl<T: Debug + Send + Sync + 'static> Shared for T {}

trait Data: Shared + Clone {}
impl<T: Shared + Clone> Data for T {}

trait Comparable: Data + Eq {}
impl<T: Data + Eq> Comparable for T {}

trait Plain: Comparable + Copy {}
impl<T: Comparable + Copy> Plain for T {}

trait Key: Plain + Ord + Hash {}
impl<T: Plain + Ord + Hash> Key for T {}

mod calculus;
mod inference;
mod solver;
