//! Calls of functions. Arguments run from left to right, and the first error among them is the result.

use grel_stdlib::{Body, Call, Function, Site};
use grel_value::Value;
use grel_value::internal::{Fault, Frozen, Misuse, Val};

use super::{Frame, Node, Step, cost};
use crate::compiler::HostFunction;

pub(crate) fn call(function: &'static Function, args: Vec<Node>, is_metered: bool) -> Node {
    let signature = &function.signature;
    if !signature.takes(args.len()) {
        let (name, arity, count) = (signature.name, signature.arity(), args.len());
        let advice = signature.advice(count).map(|advice| format!("; {advice}")).unwrap_or_default();
        let result = Frozen::build(|arena| match signature.misuse {
            Misuse::Null => Val::Null,
            Misuse::False => Val::Bool(false),
            Misuse::Error => {
                arena.error(format_args!("{name} takes {arity}, but has {count}{advice}")).into()
            }
        });
        return Node::step(Miscounted { args, result });
    }
    let callee = Callee {
        body: function.body,
        site: Site::new(signature, args.iter().map(Node::is_constant)),
        is_metered,
    };
    match args.len() {
        1 => Few::<1>::node(callee, args),
        2 => Few::<2>::node(callee, args),
        3 => Few::<3>::node(callee, args),
        _ => Node::step(Many { callee, args }),
    }
}

struct Callee {
    body: Body,
    site: Site,
    is_metered: bool,
}

impl Callee {
    #[inline(always)]
    fn invoke<'a>(&'a self, args: &[Val<'a>], frame: &Frame<'a>) -> Val<'a> {
        let arena = frame.arena;
        let overrun = if self.is_metered {
            arena.spend(1 + args.iter().map(cost).sum::<usize>()).err()
        } else {
            arena.overrun()
        };
        if let Some(overrun) = overrun {
            return overrun.into();
        }
        match &(self.body)(&Call { args, arena, site: &self.site, tables: frame.tables }) {
            Ok(value) => value.fresh(),
            &Err(fault) => fault.into(),
        }
    }
}

/// A call whose arguments fit on the stack.
struct Few<const N: usize> {
    callee: Callee,
    args: [Node; N],
}

impl<const N: usize> Few<N> {
    fn node(callee: Callee, args: Vec<Node>) -> Node {
        match args.try_into() {
            Ok(args) => Node::step(Few::<N> { callee, args }),
            Err(args) => Node::step(Many { callee, args }),
        }
    }
}

impl<const N: usize> Step for Few<N> {
    fn run<'a>(&'a self, frame: &mut Frame<'a>) -> Val<'a> {
        let mut args = [Val::Null; N];
        for (arg, node) in args.iter_mut().zip(&self.args) {
            *arg = node.run(frame);
            if arg.is_error() {
                return *arg;
            }
        }
        self.callee.invoke(&args, frame)
    }
}

struct Many {
    callee: Callee,
    args: Vec<Node>,
}

impl Step for Many {
    fn run<'a>(&'a self, frame: &mut Frame<'a>) -> Val<'a> {
        run_all(&self.args, frame).map_or_else(Val::from, |args| self.callee.invoke(args, frame))
    }
}

/// A call with the wrong number of arguments. OpenRefine finds that out only after running them.
struct Miscounted {
    args: Vec<Node>,
    result: Frozen,
}

impl Step for Miscounted {
    fn run<'a>(&'a self, frame: &mut Frame<'a>) -> Val<'a> {
        run_all(&self.args, frame).map_or_else(Val::from, |_| self.result.get())
    }
}

pub(crate) fn host_call(function: HostFunction, args: Vec<Node>) -> Node {
    struct HostCall(HostFunction, Vec<Node>);

    impl Step for HostCall {
        fn run<'a>(&'a self, frame: &mut Frame<'a>) -> Val<'a> {
            let args = run_all(&self.1, frame).and_then(|args| {
                frame.arena.spend(1 + args.iter().map(Val::steps_to_read).sum::<usize>())?;
                Ok(args.iter().map(|&arg| Value::from(arg)).collect::<Vec<_>>())
            });
            args.map_or_else(Val::from, |args| frame.arena.adopt(self.0(&args)))
        }
    }

    Node::step(HostCall(function, args))
}

pub(super) fn run_all<'a>(nodes: &'a [Node], frame: &mut Frame<'a>) -> Result<&'a [Val<'a>], Fault<'a>> {
    let values = frame.arena.filled(nodes.len(), Val::Null);
    for (value, node) in values.iter_mut().zip(nodes) {
        *value = node.run(frame).checked()?;
    }
    Ok(values)
}
