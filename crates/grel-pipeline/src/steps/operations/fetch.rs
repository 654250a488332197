//! `column-addition-by-fetching-urls`: an expression gives an address, and the page there goes into a cell.

use std::sync::Arc;
use std::time::Duration;

use grel_java::uri::Uri;
use grel_net::{Answer, Failure, without_userinfo};
use grel_syntax::ast::{Expr, LiteralValue, Operator};
use grel_value::internal::{Arena, Val};

use super::transform::{OnError, storable};
use crate::engine::{Batch, Event, Expression, Parallel, Work};
use crate::error::Error;
use crate::plan::{Access, Operation, Planner, Role, Stage, Text};
use crate::report::TroubleKind;
use crate::steps::facets::{Facets, StepEffect};
use crate::steps::json::Parsed;
use crate::steps::{Column, NewColumn, Source};

operation! {
    /// Adds a column with the text of the pages whose addresses an expression gives. Their hosts must be allowed.
    pub struct Fetch: "core/column-addition-by-fetching-urls" {
        /// The rows to fill.
        "engineConfig" facets: Facets = Facets::none(),
        /// The column that `value` stands for.
        "baseColumnName" column: Column,
        /// Gives the address. If it is blank or an error, nothing is fetched.
        "urlExpression" expression: Source,
        /// What a cell gets if the request fails: the error with `store-error`, and otherwise nothing.
        "onError" on_error: OnError = OnError::Blank,
        /// The new column.
        "newColumnName" name: NewColumn,
        /// Its place, counted from 0.
        "columnInsertIndex" position: usize = 0,
        /// The milliseconds from the start of one request to that of the next. With 0, several run at once.
        "delay" delay: i32 = 0,
        /// Whether rows with the same address share one request.
        "cacheResponses" shares: bool = false,
        /// Sent with each request.
        "httpHeadersJson" headers: Arc<[Header]> = Arc::default(),
    }
    example: r#"{"baseColumnName": "city", "urlExpression": "grel:'http://service.test/html/' + value.escape('url')",
        "newColumnName": "page", "columnInsertIndex": 1, "cacheResponses": true}"#,
        "city\nOslo\n" => "city,page\nOslo,<title>Oslo</title><p class=n>4\n"
}

record! {
    /// A header of a request. It is left out if either part is empty.
    pub struct Header {
        /// Such as `accept`.
        "name" name: Text = "".into(),
        /// Such as `application/json`.
        "value" value: Text = "".into(),
    }
}

impl Operation for Fetch {
    fn plan(&self, plan: &mut Planner<'_>) -> Parsed<()> {
        plan.needs(access(&self.expression))?;
        let source = plan.column(&self.column);
        let expression = plan.expression(&self.expression, Some(&self.column), Role::Cell)?;
        self.facets.plan(plan, StepEffect::Cells, Some(expression))?;
        if plan.check_free(&self.name) {
            let position = plan.place(self.position, plan.columns().len(), &self.name);
            let target = plan.add(&self.name, position);
            let headers =
                self.headers.iter().filter(|header| !header.name.is_empty() && !header.value.is_empty());
            let pages = Pages {
                expression,
                source,
                target,
                stores_errors: self.on_error == OnError::Store,
                headers: headers
                    .map(|header| (header.name.text.clone(), header.value.text.clone()))
                    .collect(),
                delay: Duration::from_millis(self.delay.try_into().unwrap_or(0)),
                label: if self.shares { None } else { Some(self.name.text.clone()) },
            };
            plan.expect_large_cells();
            plan.push(Stage::each("fetch the pages", pages).running([expression]).writing([target]));
        }
        Ok(())
    }
}

/// What can be told of the addresses from the constant that the expression starts with.
fn access(source: &str) -> Access {
    let mut start = String::new();
    let is_whole =
        grel_syntax::parse(source).root().expr().is_some_and(|all| constant_start(all, &mut start));
    // What follows `https://www.` or `https://en` is more of the host, but what follows `https://example.org` is not.
    let seems_whole = |host: &str| host.contains(['.', ':']) && host.ends_with(char::is_alphanumeric);
    let has_host = start
        .split_once("://")
        .is_some_and(|(_, rest)| is_whole || rest.contains(['/', '?', '#']) || seems_whole(rest));
    if has_host { Access::Address(start) } else { Access::Hosts }
}

/// Adds the text that an expression is sure to start with, and says whether that is all of it.
fn constant_start(expression: Expr, start: &mut String) -> bool {
    let mut pending = vec![Some(expression)];
    while let Some(next) = pending.pop() {
        match next {
            Some(Expr::Binary(sum)) if sum.operator() == Some(Operator::Add) => {
                pending.extend([sum.right(), sum.left()])
            }
            Some(Expr::Parens(parens)) => pending.push(parens.expr()),
            Some(Expr::Literal(literal)) => match literal.value() {
                LiteralValue::Text(text) => start.push_str(&text),
                _ => return false,
            },
            _ => return false,
        }
    }
    true
}

struct Pages {
    expression: Expression,
    source: usize,
    target: usize,
    stores_errors: bool,
    headers: Vec<(String, String)>,
    delay: Duration,
    /// If each row has a request of its own: what tells it from that of another step, with the row's number.
    label: Option<String>,
}

impl Parallel for Pages {
    fn run<'a>(&'a self, batch: &mut Batch<'a>, work: &mut Work<'a>) -> Result<(), Error> {
        let rows = batch.take_selection();
        let arena = batch.arena();
        let mut evaluation = self.expression.on(batch, &rows, work)?;
        let cells = batch.lend(self.source);
        let mut wanted = Vec::new();
        for row in rows.into_iter().map(|row| row as usize) {
            let cell = cells[row];
            let tag = batch.tags[row];
            let result = evaluation.next(row, cell);
            evaluation.count_traps(work, tag, Some(cell), result);
            match storable(result, arena) {
                Ok(url) if url.is_blank() => {}
                Ok(url) => wanted.push((row, checked(url.printed(arena), arena))),
                Err(error) if result.is_error() && evaluation.reads_only_blanks(row, cell) => {
                    work.count(Event::StayedBlank, tag, Some(cell), error);
                }
                Err(error) => work.count(Event::Trouble(TroubleKind::CellError), tag, Some(cell), error),
            }
        }

        let label = |row: usize| match &self.label {
            Some(label) => arena.print(format_args!("{label} {}", batch.tags[row].input_row())),
            None => "",
        };
        let urls: Vec<_> =
            wanted.iter().filter_map(|(row, url)| Some((*url.as_ref().ok()?, label(*row)))).collect();
        let mut answers = work.network().fetch(&urls, &self.headers, self.delay).into_iter();
        let mut pages = vec![Val::Null; cells.len()];
        for (row, url) in wanted {
            let answer: Answer = url.and_then(|_| answers.next().expect("each address has an answer"));
            match answer {
                Ok(page) => pages[row] = Val::Text(arena.keep(page)),
                Err(failure) => {
                    work.count_failure(&failure, batch.tags[row], Some(cells[row]))?;
                    if self.stores_errors {
                        pages[row] = arena.error(failure).into();
                    }
                }
            }
        }
        batch.give_back(self.source, cells);
        batch.set(self.target, pages);
        Ok(())
    }
}

/// OpenRefine fetches nothing from an address that Java finds malformed, as one with a space is.
fn checked<'a>(url: &'a str, arena: &'a Arena) -> Result<&'a str, Failure> {
    Uri::parse(url, arena).map(|_| url).map_err(|why| {
        let url = without_userinfo(url);
        Failure::failed(format!(
            "{url:?} is not an address ({why}); put cells into one with escape(value, \"url\")"
        ))
    })
}
