//! Arithmetic, joining and comparison. Operands that an operator has no rule for give null.

use std::cmp::Ordering;

use grel_hir::internal::Operator;
use grel_java::collation;
use grel_value::internal::{Arena, Trap, Val, parse_float};

use super::{Frame, Link, Node};

pub(crate) fn binary(operator: Operator, mut left: Node, right: Node, is_metered: bool) -> Node {
    if let (Operator::Add, Node::Step(step)) = (operator, &mut left)
        && let Some(operands) = step.open_sum()
    {
        operands.push(right);
        return left;
    }
    let operands = Operands { left, right, is_metered };
    match operator {
        Operator::Add => Node::link(operands.left, Sum(vec![operands.right])),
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

struct Binary<F> {
    right: Node,
    is_metered: bool,
    operate: F,
}

impl Operands {
    fn apply(
        self,
        operate: impl for<'a> Fn(Val<'a>, Val<'a>, &'a Arena) -> Val<'a> + Send + Sync + 'static,
    ) -> Node {
        Node::link(self.left, Binary { right: self.right, is_metered: self.is_metered, operate })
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
            (Val::Float(left), Val::Float(right)) => floats(left, right).into(),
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
            _ => compare(left, right, &holds, arena).into(),
        })
    }
}

#[inline(never)]
fn compare(left: Val<'_>, right: Val<'_>, holds: impl Fn(Ordering) -> bool, arena: &Arena) -> Option<bool> {
    match (left, right) {
        (Val::Text(left), Val::Text(right)) => {
            let result = holds(collation::compare(left, right));
            let as_numbers = || spelled(left)?.partial_cmp(&spelled(right)?);
            flag_if(as_numbers().is_some_and(|order| holds(order) != result), arena);
            Some(result)
        }
        (Val::Text(text), Val::Int(..) | Val::Float(_)) | (Val::Int(..) | Val::Float(_), Val::Text(text)) => {
            flag_if(!text.is_empty(), arena);
            None
        }
        _ => match left.as_float().zip(right.as_float()) {
            Some((left, right)) => Some(left.partial_cmp(&right).is_some_and(holds)),
            None => left.natural_order(&right).map(holds),
        },
    }
}

impl<F: for<'a> Fn(Val<'a>, Val<'a>, &'a Arena) -> Val<'a> + Send + Sync> Link for Binary<F> {
    #[inline(always)]
    fn apply<'a>(&'a self, left: Val<'a>, frame: &mut Frame<'a>) -> Val<'a> {
        if left.is_error() {
            return left;
        }
        let right = self.right.run(frame);
        if right.is_error() {
            return right;
        }
        if self.is_metered
            && let Err(overrun) = frame.arena.spend(1 + left.steps_to_read() + right.steps_to_read())
        {
            return overrun.into();
        }
        (self.operate)(left, right, frame.arena)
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

/// A chain of `+` after its first operand, so that joining several texts copies each once.
struct Sum(Vec<Node>);

impl Sum {
    const LONGEST: usize = 8;
}

impl Link for Sum {
    #[inline(always)]
    fn apply<'a>(&'a self, first: Val<'a>, frame: &mut Frame<'a>) -> Val<'a> {
        if first.is_error() {
            return first;
        }
        let mut operands = [Val::Null; Sum::LONGEST];
        operands[0] = first;
        for (operand, node) in operands[1..].iter_mut().zip(&self.0) {
            *operand = node.run(frame);
            if operand.is_error() {
                return *operand;
            }
        }
        frame.arena.spend(1).map_or_else(Val::from, |()| add(&mut operands[..=self.0.len()], frame.arena))
    }

    fn open_sum(&mut self) -> Option<&mut Vec<Node>> {
        (self.0.len() + 1 < Sum::LONGEST).then_some(&mut self.0)
    }
}

/// Numbers are added until text is met; from there on everything is joined.
#[inline(always)]
fn add<'a>(operands: &mut [Val<'a>], arena: &'a Arena) -> Val<'a> {
    // A longer chain is mostly meant to join, as in `id + "-" + 1`.
    if let [Val::Text(text), Val::Int(..) | Val::Float(_)] | [Val::Int(..) | Val::Float(_), Val::Text(text)] =
        operands
    {
        flag_if(spelled(text).is_some(), arena);
    }
    let mut rest = operands;
    loop {
        rest[1] = match *rest {
            [Val::Text(_), ..] | [_, Val::Text(_), ..] => break,
            [Val::Int(left, _), Val::Int(right, _), ..] => left.wrapping_add(right).into(),
            _ => rest[0].as_float().zip(rest[1].as_float()).map(|(left, right)| left + right).into(),
        };
        rest = &mut rest[1..];
        if let [sum] = *rest {
            return sum;
        }
    }
    if rest.iter().any(Val::is_null) { Val::Null } else { arena.joined(rest, "").into() }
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
