//! Error values that cost almost nothing until someone reads them.

use std::fmt::Display;

use crate::val::Val;

/// An error's text, formatted on demand.
pub type Message<'a> = dyn Display + Sync + 'a;

/// A value, or the reason to stop early.
pub type Outcome<'a> = Result<Val<'a>, Fault<'a>>;

/// Why a computation stopped early: an error, or a misuse that GREL answers with null.
#[derive(Clone, Copy)]
pub struct Fault<'a>(Option<&'a Message<'a>>);

impl Fault<'_> {
    /// Stops with null as the result.
    pub const NULL: Self = Fault(None);
}

impl<'a> From<&'a Message<'a>> for Fault<'a> {
    #[inline]
    fn from(message: &'a Message<'a>) -> Self {
        Fault(Some(message))
    }
}

impl<'a> From<Fault<'a>> for Val<'a> {
    #[inline]
    fn from(fault: Fault<'a>) -> Self {
        fault.0.map_or(Val::Null, Val::Error)
    }
}

impl std::fmt::Debug for Fault<'_> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        std::fmt::Debug::fmt(&Val::from(*self), f)
    }
}

/// Makes a [`Fault`] as `format!` makes a string, but formats it only when it is read. `$context` is an
/// [`Arena`](crate::internal::Arena) or a function's call. Whatever the message names must be `Copy`.
#[doc(hidden)]
#[macro_export]
macro_rules! fault {
    ($context:expr, $($message:tt)*) => {
        $context.fault(::std::fmt::from_fn(move |f| write!(f, $($message)*)))
    };
}
