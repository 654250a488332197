//! What a step needs from outside the table. A recipe is someone else's text, so it gets that only if the options
//! say so.

use grel_eval::{Diagnostic, Severity};
use grel_net::{Host, flags_for_wikidata, moved, without_userinfo};
use grel_value::internal::Remedy;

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
            Access::Address(address) => {
                let is_allowed = |host: Host| host.is_among(&options.allowed_hosts);
                options.offline || Host::of(&moved(address, &options.services)).is_ok_and(is_allowed)
            }
            Access::Hosts => options.offline || !options.allowed_hosts.is_empty(),
            Access::Python => options.python.is_some(),
        }
    }

    /// What the step needs, and the flag that grants it.
    fn words(&self, options: &Options) -> (String, String) {
        match self {
            Access::Address(address) => {
                let address = moved(address, &options.services);
                let need = format!("sends requests to {}", shown(&address));
                match Host::of(&address) {
                    Ok(host) => (need, host.flag()),
                    Err(_) => (need + ", which is not an http or https address", "--service OLD=NEW".into()),
                }
            }
            Access::Hosts => {
                ("fetches addresses that it makes from the rows".into(), "--allow-host HOST".into())
            }
            Access::Python => ("runs a script in Python".into(), "--allow-python".into()),
        }
    }

    /// What the user could allow. No consent helps with an address that is not http or https.
    fn remedy(&self, options: &Options) -> Option<Remedy> {
        match self {
            Access::Address(address) => {
                let host = Host::of(&moved(address, &options.services)).ok()?;
                Some(Remedy::AllowHost(Some(host.to_string())))
            }
            Access::Hosts => Some(Remedy::AllowHost(None)),
            Access::Python => Some(Remedy::AllowPython),
        }
    }

    /// How to reach a service that is known to have moved.
    fn move_hint(&self, options: &Options) -> Option<String> {
        let Access::Address(old) = self else { return None };
        let flags = flags_for_wikidata(&moved(old, &options.services))?;
        Some(format!("uses an old address of Wikidata's service; for the present one, add {flags}"))
    }
}

/// An address without the parts that may hold a password or a key.
fn shown(address: &str) -> String {
    without_userinfo(address).split('?').next().unwrap_or_default().escape_debug().to_string()
}

impl Planner<'_> {
    /// Says what the current step needs. Without it, the step is left out if that was asked for.
    pub(crate) fn needs(&mut self, access: Access) -> Result<(), Refusal> {
        if self.options().skip_unsupported && !access.is_granted(self.options()) {
            let (need, flag) = access.words(self.options());
            return Err(Refusal::Unsupported(format!("it {need}, and there is no {flag}")));
        }
        if !self.plan.access.iter().any(|(_, known)| *known == access) {
            access.move_hint(self.options()).inspect(|hint| self.note(hint));
            self.plan.access.push((self.step, access));
        }
        Ok(())
    }
}

impl Plan {
    pub(crate) fn uses_network(&self) -> bool {
        self.access.iter().any(|(_, access)| matches!(access, Access::Address(_) | Access::Hosts))
    }

    /// An error for each need that the options do not grant, at the first step that has it.
    pub fn refusals(&self, steps: &[Step], options: &Options) -> Vec<Problem> {
        let refusal = |(step, access): &(usize, Access)| {
            let (need, flag) = access.words(options);
            let step = &steps[*step];
            let mut diagnostic = Diagnostic::new("needs-consent", Severity::Error, step.span.clone(), need);
            diagnostic.help(format!("if you trust the recipe, add {flag}"));
            diagnostic.remedy = access.remedy(options);
            Problem { step: step.name.clone(), diagnostic, expression: None }
        };
        self.access.iter().filter(|(_, access)| !access.is_granted(options)).map(refusal).collect()
    }

    /// The same for one who only checks the recipe.
    pub fn needs(&self, steps: &[Step], options: &Options) -> Vec<String> {
        let note = |(step, access): &(usize, Access)| {
            let (need, flag) = access.words(options);
            let step = steps[*step].name.as_ref().map_or("the expression".into(), ToString::to_string);
            format!("{step} {need} ({flag})")
        };
        self.access.iter().map(note).collect()
    }
}
