//! A tool built on the parser alone: it lists the calls in an expression, and reports its syntax errors.
//!
//! `cargo run -p grel-syntax --example list_calls -- 'value.trim().split(",")[0]'`

use grel_syntax::ast::Expr;

fn main() {
    let source =
        std::env::args().nth(1).unwrap_or_else(|| r#"if(isBlank(value), "none", value.trim())"#.to_owned());
    let parse = grel_syntax::parse(&source);
    for error in parse.errors() {
        eprintln!("{:?}: {error}", error.range);
    }
    for expr in parse.syntax().descendants().filter_map(Expr::cast) {
        if let Expr::Call(call) = expr
            && let Some(name) = call.name()
        {
            println!("{:?}: {} with {} arguments", name.text_range(), name.text(), call.arguments().count());
        }
    }
}
