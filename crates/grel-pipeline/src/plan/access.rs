//! What a step needs from outside the table. A recipe is someone else's text, so it gets that only if the options
//! say so.

use grel_eval::{Diagnostic, Severity};
use grel_net::{Host, moved, remedies_for_wikidata, without_userinfo};
use grel_table::internal::Note;
use grel_value::internal::{Advice, Remedy};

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

    /// What the step needs, and the remedy that grants it.
    fn need(&self, options: &Options) -> (String, Remedy) {
        match self {
            Access::Address(address) => {
                let address = moved(address, &options.services);
                let need = format!("sends requests to {}", shown(&address));
                match Host::of(&address) {
                    Ok(host) => (need, host.remedy()),
                    Err(_) => (need + ", which is not an http or https address", Remedy::MoveService(None)),
                }
            }
            Access::Hosts => {
                ("fetches addresses that it makes from the rows".into(), Remedy::AllowHost(None))
            }
            Access::Python => ("runs a script in Python".into(), Remedy::AllowPython),
        }
    }

    /// How to reach Wikidata's service, if this is one of its old addresses.
    fn advice_on_move(&self, options: &Options) -> Option<Advice> {
        let Access::Address(old) = self else { return None };
        let [move_service, allow_host] = remedies_for_wikidata(&moved(old, &options.services))?;
        Some(Advice::new("; for the present one, add ", move_service, "").and(allow_host))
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
            let (need, remedy) = access.need(self.options());
            return Err(Refusal::NotAllowed { need, remedy });
        }
        if !self.plan.access.iter().any(|(_, known)| *known == access) {
            if let Some(advice) = access.advice_on_move(self.options()) {
                self.note("uses an old address of Wikidata's service", Some(advice));
            }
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
            let (need, remedy) = access.need(options);
            let step = &steps[*step];
            let mut diagnostic = Diagnostic::new("needs-consent", Severity::Error, step.span.clone(), need);
            diagnostic.advise(Advice::help("if you trust the recipe, add ", remedy, ""));
            Problem { step: step.name.clone(), diagnostic, expression: None }
        };
        self.access.iter().filter(|(_, access)| !access.is_granted(options)).map(refusal).collect()
    }

    /// A note for each need, for one who only checks the recipe.
    pub fn needs(&self, steps: &[Step], options: &Options) -> Vec<Note> {
        let note = |(step, access): &(usize, Access)| {
            let (need, remedy) = access.need(options);
            let step = steps[*step].name.as_ref().map_or("the expression".into(), ToString::to_string);
            Note::remark(format!("{step} {need}")).advise(Advice::aside(remedy))
        };
        self.access.iter().map(note).collect()
    }
}
