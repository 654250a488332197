//! How a function is declared: once, as a row of its theme's table.

use grel_value::internal::{Example, Misuse, Outcome, Param, Purity, Signature, Type};

use crate::call::Call;

/// Runs a call. No argument is an error, and their number fits the signature.
pub type Body = for<'a> fn(&Call<'a, '_>) -> Outcome<'a>;

/// A built-in function.
#[derive(Clone, Copy)]
pub struct Function {
    /// What the lints, the editor and the manual know of it.
    pub signature: Signature,
    /// What it does.
    pub body: Body,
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

    pub(crate) const fn body(self, body: Body) -> Function {
        assert!(
            !self.0.about.is_empty() && !self.0.examples.is_empty(),
            "describe the function and give an example"
        );
        Function { signature: self.0, body }
    }
}

/// The body of a function that needs a Cargo feature, or an error that names the feature.
macro_rules! with_feature {
    ($feature:literal, $body:expr) => {{
        #[cfg(feature = $feature)]
        let body: $crate::Body = $body;
        #[cfg(not(feature = $feature))]
        let body: $crate::Body =
            |call| Err(call.fault(concat!("this build of grel lacks the `", $feature, "` feature")));
        body
    }};
}
pub(crate) use with_feature;
