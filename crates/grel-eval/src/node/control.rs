//! The controls that choose, bind and test.

use grel_hir::internal::Control;
use grel_value::internal::{Arena, Val, digit_value};

use super::loops::{Each, ForRange, Keep};
use super::{Frame, Link, Node};

/// `args` are the arguments that are not binders, whose slots start at `slot`.
pub(crate) fn control(control: Control, slot: usize, args: Vec<Node>) -> Node {
    let mut args = args.into_iter();
    let mut arg = || args.next().expect("a lint has checked the number of arguments");
    let mut each = |index: Option<usize>, item: usize, keep: Keep| {
        Node::link(arg(), Each { index, item, body: arg(), keep })
    };
    match control {
        Control::Filter => each(None, slot, Keep::Passing),
        Control::ForEach => each(None, slot, Keep::Results),
        Control::ForEachIndex => each(Some(slot), slot + 1, Keep::Results),
        Control::ForRange => Node::step(ForRange { bounds: [arg(), arg(), arg()], slot, body: arg() }),
        Control::If => Node::link(arg(), If { then: arg(), otherwise: arg() }),
        Control::With => Node::link(arg(), With { slot, body: arg(), if_blank: None }),
        Control::ForNonBlank => Node::link(arg(), With { slot, body: arg(), if_blank: Some(arg()) }),
        Control::IsBlank => test(arg(), |subject, _| subject.is_blank().into()),
        Control::IsNonBlank => test(arg(), |subject, _| (!subject.is_blank()).into()),
        Control::IsNull => test(arg(), |subject, _| subject.is_null().into()),
        Control::IsNotNull => test(arg(), |subject, _| (!subject.is_null()).into()),
        Control::IsEmptyString => test(arg(), |subject, _| matches!(subject, Val::Text("")).into()),
        Control::IsError => test(arg(), |subject, _| subject.is_error().into()),
        Control::IsNumeric => test(arg(), is_numeric),
    }
}

struct If {
    then: Node,
    otherwise: Node,
}

impl Link for If {
    #[inline(always)]
    fn apply<'a>(&'a self, condition: Val<'a>, frame: &mut Frame<'a>) -> Val<'a> {
        match condition {
            Val::Error(_) => condition,
            _ => if condition.is_true() { &self.then } else { &self.otherwise }.run(frame),
        }
    }
}

struct With {
    slot: usize,
    body: Node,
    if_blank: Option<Node>,
}

impl Link for With {
    fn apply<'a>(&'a self, subject: Val<'a>, frame: &mut Frame<'a>) -> Val<'a> {
        frame.locals[self.slot] = subject;
        self.if_blank.as_ref().filter(|_| subject.is_blank()).unwrap_or(&self.body).run(frame)
    }
}

fn test(subject: Node, test: impl for<'a> Fn(Val<'a>, &'a Arena) -> Val<'a> + Send + Sync + 'static) -> Node {
    struct Test<F>(F);

    impl<F: for<'a> Fn(Val<'a>, &'a Arena) -> Val<'a> + Send + Sync> Link for Test<F> {
        #[inline(always)]
        fn apply<'a>(&'a self, subject: Val<'a>, frame: &mut Frame<'a>) -> Val<'a> {
            self.0(subject, frame.arena)
        }
    }

    Node::link(subject, Test(test))
}

fn is_numeric<'a>(subject: Val<'a>, arena: &'a Arena) -> Val<'a> {
    // Java reads one UTF-16 unit at a time, so it knows no digit beyond U+FFFF.
    let is_digit = |character: char| {
        character.is_ascii_digit() || character.len_utf16() == 1 && digit_value(character).is_some()
    };
    match subject {
        Val::Null => arena.fault("isNumeric: the subject is null; test it with isBlank first").into(),
        Val::Int(..) | Val::Float(_) => true.into(),
        Val::Error(_) => false.into(),
        _ => {
            let text = subject.printed(arena);
            arena
                .spend(Val::Text(text).steps_to_read())
                .map_or_else(Val::from, |()| (!text.is_empty() && text.chars().all(is_digit)).into())
        }
    }
}
