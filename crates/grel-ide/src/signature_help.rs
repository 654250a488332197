//! The parameters of the call that is being typed.

use grel_value::internal::{Need, Signature};

use crate::cursor::arguments_at;
use crate::file::File;

pub struct SignatureHelp {
    pub signature: &'static Signature,
    /// The place of the current parameter, or `None` for an argument too many.
    pub active: Option<usize>,
}

impl File {
    pub fn signature_help(&self, offset: usize) -> Option<SignatureHelp> {
        let (analysis, _, offset) = self.at(offset)?;
        let argument = arguments_at(&analysis, offset).next()?;
        let signature = argument.signature(&analysis)?;
        let active = signature.param(argument.index).map(|param| match param.need {
            Need::Rest => signature.params.len() - 1,
            _ => argument.index,
        });
        Some(SignatureHelp { signature, active })
    }
}

#[cfg(test)]
mod tests {
    use crate::testing::{cases, marked, recipe};

    fn check(text: &str) -> String {
        let (file, offset) = marked(text);
        let Some(help) = file.signature_help(offset) else { return "nothing".into() };
        format!(
            "{}: {}",
            help.signature.name,
            help.active.map_or("none", |active| help.signature.params[active].name)
        )
    }

    #[test]
    fn follows_the_arguments() {
        insta::assert_snapshot!(cases(
            check,
            &[
                "replace(‸",
                "value.replace( ‸",
                "value.replace('a,b', ‸)",
                "if(value.trim()‸, 1, 2)",
                "if(1, [2, ‸3], 4)",
                "forEach(a, v, v.trim(1‸))",
                "coalesce(1, 2, 3, 4, ‸",
                "value.trim()‸",
                "val‸ue.trim()",
                "nothing(‸)",
                &recipe(&["value.replace(\"\\\"\", ‸"]),
            ]
        ));
    }
}
