//! The canonical layout. Only the white space between tokens changes, so the meaning cannot.

use crate::ast::{self, Expr, Operator};
use crate::kind::{SyntaxKind, SyntaxNode};
use crate::layout::Layout;

/// The source must have no errors.
pub(crate) fn format(root: &ast::Root) -> String {
    let mut layout = Layout::default();
    root.prefix().inspect(|prefix| layout.text(prefix.text()));
    root.expr().inspect(|expr| expression(&mut layout, expr));
    let mut text = layout.print();
    // It is not GREL, so it stays as written. It may not start or stop touching: `1e3` is not `1 e3`.
    if let Some(ignored) = root.ignored() {
        if ignored.prev_sibling_or_token().is_some_and(|before| before.kind() == SyntaxKind::Whitespace) {
            text.push(' ');
        }
        text.push_str(ignored.to_string().trim_end());
    }
    text
}

fn expression(out: &mut Layout, expr: &Expr) {
    stacker::maybe_grow(64 << 10, 1 << 20, || match expr {
        _ if receiver(expr).is_some() => chain(out, expr),
        Expr::Binary(binary) => operation(out, binary),
        Expr::Call(call) if next_rung(call).is_some() => ladder(out, call),
        Expr::Call(call) => self::call(out, call),
        Expr::Array(array) => list(out, ["[", "]"], &array.items().collect::<Vec<_>>(), false),
        Expr::Parens(parens) => list(out, ["(", ")"], parens.expr().as_slice(), false),
        _ => tokens(out, expr.syntax()),
    });
}

/// The node's own tokens, with nothing between them.
fn tokens(out: &mut Layout, node: &SyntaxNode) {
    let tokens = node.children_with_tokens().filter_map(|child| child.into_token());
    tokens.filter(|token| token.kind() != SyntaxKind::Whitespace).for_each(|token| out.text(token.text()));
}

fn receiver(expr: &Expr) -> Option<Expr> {
    match expr {
        Expr::Call(call) => call.receiver(),
        Expr::Field(field) => field.object(),
        Expr::Index(index) => index.object(),
        _ => None,
    }
}

/// `a.f().g()`: with several calls, each gets a line. Fields and indices stay with what they follow.
fn chain(out: &mut Layout, last: &Expr) {
    let mut links: Vec<Expr> = std::iter::successors(Some(last.clone()), receiver).collect();
    let Some(first) = links.pop() else { return };
    let is_long = links.iter().filter(|link| matches!(link, Expr::Call(_))).count() > 1;
    // Without a space, the dot would be the number's own.
    let mut gap = match first.syntax().last_child_or_token() {
        Some(last) if last.kind() == SyntaxKind::Integer => " ",
        _ => "",
    };
    let mut write_links = |out: &mut Layout| {
        for link in links.iter().rev() {
            match link {
                Expr::Index(index) => list(out, ["[", "]"], &index.indices().collect::<Vec<_>>(), false),
                Expr::Call(link) => {
                    if is_long {
                        out.break_or(gap)
                    } else {
                        out.text(gap)
                    }
                    out.text(".");
                    call(out, link);
                }
                field => {
                    out.text(gap);
                    tokens(out, field.syntax());
                }
            }
            gap = "";
        }
    };
    out.group(|out| {
        expression(out, &first);
        if is_long { out.indented(write_links) } else { write_links(out) }
    });
}

/// `a + b + c`: each operator starts a line.
fn operation(out: &mut Layout, last: &ast::Binary) {
    let level = |binary: &ast::Binary| match binary.operator() {
        Some(Operator::Add | Operator::Subtract) => 1,
        Some(Operator::Multiply | Operator::Divide | Operator::Remainder) => 2,
        _ => 0,
    };
    let earlier = |binary: &ast::Binary| match binary.left()? {
        Expr::Binary(left) if level(&left) == level(last) => Some(left),
        _ => None,
    };
    let steps: Vec<_> = std::iter::successors(Some(last.clone()), earlier).collect();
    out.group(|out| {
        steps.last().and_then(ast::Binary::left).inspect(|first| expression(out, first));
        out.indented(|out| {
            for step in steps.iter().rev() {
                out.break_or(" ");
                tokens(out, step.syntax());
                out.text(" ");
                step.right().inspect(|right| expression(out, right));
            }
        });
    });
}

fn name(call: &ast::Call) -> String {
    call.name().map(|name| name.text().to_owned()).unwrap_or_default()
}

fn call(out: &mut Layout, call: &ast::Call) {
    const BINDING: [&str; 6] = ["with", "filter", "forEach", "forEachIndex", "forRange", "forNonBlank"];
    let arguments: Vec<_> = call.arguments().skip(call.receiver().map_or(0, |_| 1)).collect();
    out.text(&name(call));
    list(out, ["(", ")"], &arguments, BINDING.contains(&&*name(call)));
}

/// The `if` that is the last argument of an `if`, or the `with` of a `with`.
fn next_rung(call: &ast::Call) -> Option<ast::Call> {
    let is_rung = |rung: &ast::Call| {
        matches!(&*name(rung), "if" | "with") && rung.receiver().is_none() && rung.arguments().count() == 3
    };
    match Some(call).filter(|call| is_rung(call))?.arguments().last()? {
        Expr::Call(next) if is_rung(&next) && name(&next) == name(call) => Some(next),
        _ => None,
    }
}

/// Each case gets a line, and none is indented further than the first.
fn ladder(out: &mut Layout, top: &ast::Call) {
    let rungs: Vec<_> = std::iter::successors(Some(top.clone()), next_rung).collect();
    out.group(|out| {
        for (index, rung) in rungs.iter().enumerate() {
            if index > 0 {
                out.break_or(" ");
            }
            let head: Vec<_> = rung.arguments().take(2).collect();
            out.text(&(name(rung) + "("));
            out.group(|out| out.indented(|out| items(out, &head, false)));
            out.text(",");
        }
        out.indented(|out| {
            out.break_or(" ");
            rungs.last().and_then(|rung| rung.arguments().last()).inspect(|last| expression(out, last));
        });
        out.text(&")".repeat(rungs.len()));
    });
}

fn list(out: &mut Layout, [opener, closer]: [&str; 2], contents: &[Expr], binds: bool) {
    out.text(opener);
    if let [] | [Expr::Literal(_) | Expr::Variable(_)] = contents {
        items(out, contents, binds);
    } else {
        out.group(|out| {
            out.indented(|out| {
                out.break_or("");
                items(out, contents, binds);
            });
            out.break_or("");
        });
    }
    out.text(closer);
}

/// One a line, except that a bound name stays with its subject and that many literals fill their lines.
fn items(out: &mut Layout, items: &[Expr], binds: bool) {
    let fills = items.len() > 3 && items.iter().all(|item| matches!(item, Expr::Literal(_)));
    for (index, item) in items.iter().enumerate() {
        if index > 0 {
            out.text(",");
            match item {
                Expr::Variable(_) if binds && index + 1 < items.len() => out.text(" "),
                _ if fills => out.group(|out| out.break_or(" ")),
                _ => out.break_or(" "),
            }
        }
        expression(out, item);
    }
}
