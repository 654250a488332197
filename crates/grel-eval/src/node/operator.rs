//! Arithmetic, joining and comparison. Operands that an operator has no rule for give null.

use std::cmp::Ordering;

use grel_hir::internal::Operator;
use grel_java::collation;
use grel_value::internal::{Arena, Trap, Val, parse_float};

use super::{Frame, Node, Step};

pub(crate) fn binary(operator: Operator, mut left: Node, right: Node, is_metered: bool) -> Node {
    if let (Operator::Add, Node::Step(step)) = (operator, &mut left)
        && let Some(operands) = step.open_sum()
    {
        operands.push(right);
        return left;
    }
    let operands = Operands { left, right, is_metered };
    match operator {
        Operator::Add => Node::step(Sum(vec![operands.left, operands.right])),
        Operator::Subtract => operands.arithmetic(|a, b| Some(a.wrapping_sub(b)), |a, b| a - b),
        Operator::Multiply => operands.arithmetic(|a, b| Some(a.wrapping_mul(b)), |a, b| a * b),
        Operator::Divide => operands.arithmetic(|a, b| (b != 0).then(|| a.wrapping_div(b)), |a, b| a / b),
        Operator::Remainder => operands.arithmetic(|a, b| (b != 0).then(|| a.wrapping_rem(b)), |a, b| a % b),
        Operator::Less => operands.comparison(Ordering::is_lt),
        Operator::LessOrEqual => operands.comparison(Ordering::is_le),
        Operator::Greater => operands.comparison(Ordering::is_gt),
        Operator::GreaterOrEqual => operands.comparison(Ordering::is_ge),
        Operator::Equal => operands.apply(|left, right, arena| equal(left, right, arena).into()),
        Operator::NotEqual => operands.apply(|left, right, arena| (!equal(left, right, arena)).into()),
        _ => operands.apply(|_, _, _| Val::Null),
    }
}

struct Operands {
    left: Node,
    right: Node,
    is_metered: bool,
}

struct Binary<F>(Operands, F);

impl Operands {
    fn apply(
        self,
        operate: impl for<'a> Fn(Val<'a>, Val<'a>, &'a Arena) -> Val<'a> + Send + Sync + 'static,
    ) -> Node {
        Node::step(Binary(self, operate))
    }

    /// `integers` gives `None` for a division by zero.
    fn arithmetic(
        self,
        integers: impl Fn(i64, i64) -> Option<i64> + Send + Sync + 'static,
        floats: impl Fn(f64, f64) -> f64 + Send + Sync + 'static,
    ) -> Node {
        self.apply(move |left, right, arena| match (left, right) {
            (Val::Int(left, _), Val::Int(right, _)) => integers(left, right)
                .map_or_else(|| arena.fault("cannot divide an integer by zero").into(), Val::from),
            (Val::Text(_), _) | (_, Val::Text(_)) => {
                flag_if(!left.is_blank() && !right.is_blank(), arena);
                Val::Null
            }
            _ => left.as_float().zip(right.as_float()).map(|(left, right)| floats(left, right)).into(),
        })
    }

    fn comparison(self, holds: impl Fn(Ordering) -> bool + Send + Sync + 'static) -> Node {
        self.apply(move |left, right, arena| match (left, right) {
            (Val::Int(left, _), Val::Int(right, _)) => holds(left.cmp(&right)).into(),
            (Val::Text(left), Val::Text(right)) => {
                let result = holds(collation::compare(left, right));
                let as_numbers = || spelled(left)?.partial_cmp(&spelled(right)?);
                flag_if(as_numbers().is_some_and(|order| holds(order) != result), arena);
                result.into()
            }
            (Val::Text(text), Val::Int(..) | Val::Float(_))
            | (Val::Int(..) | Val::Float(_), Val::Text(text)) => {
                flag_if(!text.is_empty(), arena);
                Val::Null
            }
            _ => match left.as_float().zip(right.as_float()) {
                Some((left, right)) => left.partial_cmp(&right).is_some_and(&holds).into(),
                None => left.natural_order(&right).map(&holds).into(),
            },
        })
    }
}

impl<F: for<'a> Fn(Val<'a>, Val<'a>, &'a Arena) -> Val<'a> + Send + Sync> Step for Binary<F> {
    fn run<'a>(&'a self, frame: &mut Frame<'a>) -> Val<'a> {
        let Binary(operands, operate) = self;
        let left = operands.left.run(frame);
        if left.is_error() {
            return left;
        }
        let right = operands.right.run(frame);
        if right.is_error() {
            return right;
        }
        if operands.is_metered
            && let Err(overrun) = frame.arena.spend(1 + left.steps_to_read() + right.steps_to_read())
        {
            return overrun.into();
        }
        operate(left, right, frame.arena)
    }
}

#[inline]
fn equal<'a>(left: Val<'a>, right: Val<'a>, arena: &Arena) -> bool {
    match (left, right) {
        (Val::Text(left), Val::Text(right)) => collation::equal(left, right),
        (Val::Int(left, _), Val::Int(right, _)) => left == right,
        (Val::Text(text), other) | (other, Val::Text(text)) => {
            flag_if(other.as_float().is_some_and(|number| spelled(text) == Some(number)), arena);
            false
        }
        _ => {
            left.as_float().zip(right.as_float()).map_or_else(|| left == right, |(left, right)| left == right)
        }
    }
}

/// A chain of `+`, so that joining several texts copies each once.
struct Sum(Vec<Node>);

impl Sum {
    const LONGEST: usize = 8;
}

impl Step for Sum {
    fn run<'a>(&'a self, frame: &mut Frame<'a>) -> Val<'a> {
        let mut operands = [Val::Null; Sum::LONGEST];
        for (operand, node) in operands.iter_mut().zip(&self.0) {
            *operand = node.run(frame);
            if operand.is_error() {
                return *operand;
            }
        }
        frame.arena.spend(1).map_or_else(Val::from, |()| add(&operands[..self.0.len()], frame.arena))
    }

    fn open_sum(&mut self) -> Option<&mut Vec<Node>> {
        (self.0.len() < Sum::LONGEST).then_some(&mut self.0)
    }
}

/// Numbers are added until text is met; from there on everything is joined.
#[inline]
fn add<'a>(operands: &[Val<'a>], arena: &'a Arena) -> Val<'a> {
    // A longer chain is mostly meant to join, as in `id + "-" + 1`.
    if let [Val::Text(text), Val::Int(..) | Val::Float(_)] | [Val::Int(..) | Val::Float(_), Val::Text(text)] =
        operands
    {
        flag_if(spelled(text).is_some(), arena);
    }
    let mut sum = operands[0];
    for (index, &next) in operands.iter().enumerate().skip(1) {
        sum = match (sum, next) {
            (Val::Text(_), _) | (_, Val::Text(_)) => return join(sum, &operands[index..], arena),
            (Val::Int(left, _), Val::Int(right, _)) => left.wrapping_add(right).into(),
            _ => sum.as_float().zip(next.as_float()).map(|(left, right)| left + right).into(),
        };
    }
    sum
}

#[inline]
fn join<'a>(first: Val<'a>, rest: &[Val<'a>], arena: &'a Arena) -> Val<'a> {
    if first.is_null() || rest.iter().any(Val::is_null) {
        return Val::Null;
    }
    let size = |part: &Val<'_>| part.as_text().map_or(24, str::len);
    let mut joined = arena.text_buf(size(&first) + rest.iter().map(size).sum::<usize>());
    joined.push_val(first);
    rest.iter().for_each(|&part| joined.push_val(part));
    joined.into()
}

/// The number that some text plainly is.
#[inline]
fn spelled(text: &str) -> Option<f64> {
    text.ends_with(|last: char| last.is_ascii_digit()).then(|| parse_float(text))?
}

/// A file's cells are text, and no operator reads a number out of text. Only a run can tell that it mattered.
#[inline]
fn flag_if(is_text_as_number: bool, arena: &Arena) {
    if is_text_as_number {
        arena.flag(Trap::TextAsNumber);
    }
}
