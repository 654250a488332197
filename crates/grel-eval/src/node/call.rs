//! Calls of functions. Arguments run from left to right, and the first error among them is the result.

use grel_stdlib::{Body, Call, Function, Site};
use grel_value::Value;
use grel_value::internal::{Column, Fault, Frozen, Misuse, Val};

use super::{Frame, Link, Node, Rows, Step, cost};
use crate::compiler::HostFunction;

pub(crate) fn call(function: &'static Function, args: Vec<Node>, is_metered: bool) -> Node {
    let signature = &function.signature;
    if !signature.takes(args.len()) {
        let name = signature.name;
        let arity = signature.arity();
        let count = args.len();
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
    let body = function.body;
    let site = Site::new(signature, args.iter().map(Node::is_constant));
    if is_metered {
        Callee::<true> { body, site }.with(args)
    } else {
        Callee::<false> { body, site }.with(args)
    }
}

struct Callee<const IS_METERED: bool> {
    body: &'static dyn Body,
    site: Site,
}

impl<const IS_METERED: bool> Callee<IS_METERED> {
    fn with(self, mut args: Vec<Node>) -> Node {
        let count = args.len();
        let mut arg = || args.remove(0);
        match count {
            1 => Node::link(arg(), Few { callee: self, others: [] }),
            2 => Node::link(arg(), Few { callee: self, others: [arg()] }),
            3 => Node::link(arg(), Few { callee: self, others: [arg(), arg()] }),
            _ => Node::step(Many { callee: self, args }),
        }
    }

    #[inline(always)]
    fn call<'a, 'args>(&'a self, args: &'args [Val<'a>], frame: &Frame<'a>) -> Call<'a, 'args> {
        Call { args, arena: frame.arena, site: &self.site, tables: frame.tables }
    }

    #[inline(always)]
    fn invoke<'a>(&'a self, args: &[Val<'a>], frame: &Frame<'a>) -> Val<'a> {
        let steps = if IS_METERED { 1 + args.iter().map(cost).sum::<usize>() } else { 0 };
        frame.arena.spend(steps).map_or_else(Val::from, |()| self.body.run(&self.call(args, frame)))
    }
}

/// A call whose arguments fit on the stack: the subject, and up to two others.
struct Few<const OTHERS: usize, const IS_METERED: bool> {
    callee: Callee<IS_METERED>,
    others: [Node; OTHERS],
}

impl<const OTHERS: usize, const IS_METERED: bool> Link for Few<OTHERS, IS_METERED> {
    #[inline(always)]
    fn apply<'a>(&'a self, subject: Val<'a>, frame: &mut Frame<'a>) -> Val<'a> {
        if subject.is_error() {
            return subject;
        }
        let mut args = [subject, Val::Null, Val::Null];
        for (arg, node) in args[1..].iter_mut().zip(&self.others) {
            *arg = node.run(frame);
            if arg.is_error() {
                return *arg;
            }
        }
        self.callee.invoke(&args[..=OTHERS], frame)
    }

    fn apply_to_column<'a>(&'a self, frame: &mut Frame<'a>, rows: Rows<'_, 'a>, subjects: Column<'_, 'a>) {
        if !self.is_plain() {
            return rows.map(frame, subjects, |subject, frame| self.apply(subject, frame).fresh());
        }
        let mut args = [Val::Null; 3];
        args[1..].iter_mut().zip(&self.others).for_each(|(arg, node)| *arg = node.run(frame));
        if IS_METERED {
            let others = 1 + args.iter().map(cost).sum::<usize>();
            _ = frame.arena.spend(subjects.values.iter().map(|subject| others + cost(subject)).sum());
        }
        self.callee.body.run_column(&self.callee.call(&args[..=OTHERS], frame), subjects);
    }

    fn is_plain(&self) -> bool {
        self.others.iter().all(|node| matches!(node, Node::Constant(constant) if !constant.get().is_error()))
    }
}

struct Many<const IS_METERED: bool> {
    callee: Callee<IS_METERED>,
    args: Vec<Node>,
}

impl<const IS_METERED: bool> Step for Many<IS_METERED> {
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
