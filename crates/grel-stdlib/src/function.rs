//! How a function is declared: once, as a row of its theme's table.

use grel_value::internal::{Column, Example, Misuse, Outcome, Param, Purity, Signature, Type, Val};

use crate::call::Call;

/// What a function does. It is written as a plain function of a [`Call`], in which no argument is an error and their
/// number fits the signature.
pub trait Body: Sync {
    /// Runs one call.
    fn run<'a>(&self, call: &Call<'a, '_>) -> Val<'a>;

    /// Runs a call of up to three arguments again and again, with each value of a column as the first. The loop is
    /// compiled for each function, so it looks at the other arguments once.
    fn run_column<'a>(&self, call: &Call<'a, '_>, column: Column<'_, 'a>);
}

impl<F: for<'a> Fn(&Call<'a, '_>) -> Outcome<'a> + Sync> Body for F {
    #[inline(always)]
    fn run<'a>(&self, call: &Call<'a, '_>) -> Val<'a> {
        match &self(call) {
            Ok(value) => value.fresh(),
            &Err(fault) => fault.into(),
        }
    }

    fn run_column<'a>(&self, call: &Call<'a, '_>, column: Column<'_, 'a>) {
        let mut args = [0, 1, 2].map(|index| call.arg(index));
        let count = call.args.len().clamp(1, 3);
        call.arena.map_column(column, |_, subject| {
            args[0] = subject;
            if subject.is_error() { subject } else { self.run(&Call { args: &args[..count], ..*call }) }
        });
    }
}

/// A built-in function.
#[derive(Clone, Copy)]
pub struct Function {
    /// What the lints, the editor and the manual know of it.
    pub signature: Signature,
    /// What it does.
    pub body: &'static dyn Body,
}

/// A function whose body is still to come.
#[derive(Clone, Copy)]
pub(crate) struct Declaration(Signature);

/// Starts the declaration of a pure function that answers misuse with an error.
pub(crate) const fn function(name: &'static str, params: &'static [Param], result: Type) -> Declaration {
    Declaration(Signature::new(name, params, result))
}

impl Declaration {
    pub(crate) const fn alias(self, alias: &'static str) -> Self {
        Declaration(Signature { alias: Some(alias), ..self.0 })
    }

    pub(crate) const fn purity(self, purity: Purity) -> Self {
        Declaration(Signature { purity, ..self.0 })
    }

    pub(crate) const fn on_misuse(self, misuse: Misuse) -> Self {
        Declaration(Signature { misuse, ..self.0 })
    }

    pub(crate) const fn ignores_surplus(self) -> Self {
        Declaration(Signature { ignores_surplus: true, ..self.0 })
    }

    pub(crate) const fn about(self, about: &'static str) -> Self {
        Declaration(Signature { about, ..self.0 })
    }

    pub(crate) const fn examples(self, examples: &'static [Example]) -> Self {
        Declaration(Signature { examples, ..self.0 })
    }

    pub(crate) const fn body(
        self,
        body: &'static (impl for<'a> Fn(&Call<'a, '_>) -> Outcome<'a> + Sync),
    ) -> Function {
        assert!(
            !self.0.about.is_empty() && !self.0.examples.is_empty(),
            "describe the function and give an example"
        );
        Function { signature: self.0, body }
    }
}

/// The body of a function that needs a Cargo feature, or an error that names the feature.
macro_rules! with_feature {
    ($feature:literal, $body:expr) => {
        &|call| {
            #[cfg(feature = $feature)]
            let body: for<'a> fn(&Call<'a, '_>) -> Outcome<'a> = $body;
            #[cfg(not(feature = $feature))]
            let body: for<'a> fn(&Call<'a, '_>) -> Outcome<'a> =
                |call| Err(call.fault(concat!("this build of grel lacks the `", $feature, "` feature")));
            body(call)
        }
    };
}
pub(crate) use with_feature;
