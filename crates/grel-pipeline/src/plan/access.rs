//! What a step needs from outside the table. A recipe is someone else's text, so it gets that only if the options
//! say so.

use grel_eval::{Diagnostic, Severity};

use super::{Plan, Planner, Refusal, Step};
use crate::error::Problem;
use crate::options::Options;

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Access {
    /// The host of this address.
    Address(String),
    /// Hosts that only the rows can tell.
    Hosts,
    Python,
}

impl Access {
    fn is_granted(&self, options: &Options) -> bool {
        match self {
            Access::Address(_) | Access::Hosts => options.offline || !options.allowed_hosts.is_empty(),
            Access::Python => options.python.is_some(),
        }
    }

    /// What the step needs, and the flag that grants it.
    fn words(&self) -> (String, String) {
        match self {
            Access::Address(address) => (format!("needs {address}"), "--allow-host HOST".into()),
            Access::Hosts => {
                ("fetches addresses that it makes from the rows".into(), "--allow-host HOST".into())
            }
            Access::Python => ("runs a script in Python".into(), "--allow-python".into()),
        }
    }
}

impl Planner<'_> {
    /// Says what the current step needs. Without it, the step is left out if that was asked for.
    pub(crate) fn needs(&mut self, access: Access) -> Result<(), Refusal> {
        if self.options().skip_unsupported && !access.is_granted(self.options()) {
            let (need, flag) = access.words();
            return Err(Refusal::Unsupported(format!("it {need}, and there is no {flag}")));
        }
        if !self.plan.access.iter().any(|(_, known)| *known == access) {
            self.plan.access.push((self.step, access));
        }
        Ok(())
    }
}

impl Plan {
    /// An error for each need that the options do not grant, at the first step that has it.
    pub fn refusals(&self, steps: &[Step], options: &Options) -> Vec<Problem> {
        let refusal = |(step, access): &(usize, Access)| {
            let ((need, flag), step) = (access.words(), &steps[*step]);
            let mut diagnostic = Diagnostic::new("needs-consent", Severity::Error, step.span.clone(), need);
            diagnostic.help(format!("if you trust the recipe, add {flag}"));
            Problem { step: step.name.clone(), diagnostic, expression: None }
        };
        self.access.iter().filter(|(_, access)| !access.is_granted(options)).map(refusal).collect()
    }

    /// The same for one who only checks the recipe.
    pub fn needs(&self, steps: &[Step]) -> Vec<String> {
        let note = |(step, access): &(usize, Access)| {
            let (need, flag) = access.words();
            let step = steps[*step].name.as_ref().map_or("the expression".into(), ToString::to_string);
            format!("{step} {need} ({flag})")
        };
        self.access.iter().map(note).collect()
    }
}
