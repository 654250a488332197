//! HIR to nodes. Variables become slots, columns become indices, and constants are folded, so that no name
//! is looked up on the path of a row.

use foldhash::HashMap;
use grel_hir::internal::{Analysis, Callee, Control, Expr, ExprId, LiteralValue, Meaning, Reads, Variable};
use grel_hir::{Diagnostic, Severity};
use grel_java::regex::Regex;
use grel_stdlib::Function;
use grel_value::Limits;
use grel_value::internal::{Arena, Columns, Frozen, Purity, Val, with_stack};

use crate::compiler::Compiler;
use crate::node::{self, Frame, Node};

/// A compiled expression, and what it must be given.
pub(crate) struct Code {
    pub(crate) root: Node,
    pub(crate) locals: usize,
    pub(crate) limits: Limits,
    pub(crate) reads: Reads,
    /// The host's slots that it reads, in the order in which it wants them.
    pub(crate) inputs: Vec<usize>,
    /// The host's columns, each with its place among the inputs.
    pub(crate) columns: Columns,
    /// The host's slot for the current column.
    pub(crate) current: Option<usize>,
    pub(crate) variables: Vec<String>,
}

pub(crate) fn generate(
    compiler: &Compiler,
    analysis: Analysis<'_>,
    reads: &Reads,
    folds: bool,
) -> Result<Code, Box<Diagnostic>> {
    let schema = compiler.columns.clone().unwrap_or_default();
    let mut wanted = vec![reads.any_column; schema.len()];
    reads
        .columns
        .iter()
        .filter_map(|name| schema.position(name))
        .for_each(|position| wanted[position] = true);
    let mut inputs = Vec::new();
    let columns = schema.with_slots(|position| {
        inputs.extend(wanted[position].then(|| schema.slots()[position]));
        if wanted[position] { inputs.len() - 1 } else { usize::MAX }
    });

    let limits = analysis.catalogue.limits;
    let mut generator = Generator {
        compiler,
        analysis,
        columns: &columns,
        folding: folds.then(|| Arena::new(limits)),
        locals: HashMap::default(),
        scopes: 0,
        regex_bytes: 0,
        depth: 0,
        oldest: NOTHING,
    };
    let root = generator.node(analysis.body.root)?;
    let locals = generator.locals.len();
    let current = compiler.current.as_ref().and_then(|name| schema.slot(name));
    let variables = analysis.catalogue.variables().to_vec();
    Ok(Code { root, locals, limits, reads: reads.clone(), inputs, columns, current, variables })
}

struct Generator<'g> {
    compiler: &'g Compiler,
    analysis: Analysis<'g>,
    columns: &'g Columns,
    /// One budget for all the folding, so that compiling costs no more than one evaluation.
    folding: Option<Arena>,
    /// The slot of each binder.
    locals: HashMap<ExprId, usize>,
    /// How many controls bind a name round the current expression. Only there can one large value be read
    /// again and again, so only there is reading counted as steps.
    scopes: usize,
    regex_bytes: usize,
    depth: usize,
    /// The oldest thing that the current expression reads: a local's slot, [`ROW`] or [`NOTHING`].
    oldest: isize,
}

const ROW: isize = -1;
const NOTHING: isize = isize::MAX;

type Generated = Result<Node, Box<Diagnostic>>;

impl Generator<'_> {
    fn node(&mut self, id: ExprId) -> Generated {
        let outer = std::mem::replace(&mut self.oldest, NOTHING);
        let first_own_slot = self.locals.len();
        self.depth += 1;
        let mut node = with_stack(|| self.unfolded(id))?;
        self.depth -= 1;
        if self.oldest >= first_own_slot as isize {
            node = self.fold(node);
        }
        self.oldest = self.oldest.min(outer);
        Ok(if self.depth % 32 == 31 { node::with_own_stack(node) } else { node })
    }

    fn nodes(&mut self, ids: &[ExprId]) -> Result<Vec<Node>, Box<Diagnostic>> {
        ids.iter().map(|&id| self.node(id)).collect()
    }

    fn fold(&self, node: Node) -> Node {
        let Some(arena) =
            self.folding.as_ref().filter(|arena| !node.is_constant() && arena.overrun().is_none())
        else {
            return node;
        };
        let value = node.run(&mut Frame::new(arena, self.locals.len()));
        if arena.afford(value.weight()).is_ok() { Node::constant(value) } else { node }
    }

    fn unfolded(&mut self, id: ExprId) -> Generated {
        let Analysis { body, resolution, .. } = self.analysis;
        if let Some(node) = resolution.meaning(id).and_then(|meaning| self.named(meaning)) {
            return Ok(node);
        }
        let is_metered = self.scopes > 0;
        if !matches!(resolution.callee(id), Some(Callee::Host(_)))
            && let Some((object, name)) = body.member(id)
        {
            return Ok(match (resolution.meaning(object), name) {
                (Some(Meaning::Column(column)), "value") => self.column(column, Node::Column),
                _ => node::field(self.node(object)?, name, is_metered),
            });
        }
        Ok(match &body[id] {
            Expr::Literal(literal) => self.literal(id, literal)?,
            Expr::Array(items) => node::array(self.nodes(items)?),
            Expr::Index(args) => {
                let get = grel_stdlib::functions().find(|function| function.signature.name == "get");
                self.call(get, args)?
            }
            Expr::Call { args, .. } => match resolution.callee(id) {
                Some(Callee::BuiltIn(index)) => self.call(grel_stdlib::functions().nth(index), args)?,
                Some(Callee::Host(index)) => {
                    let call = node::host_call(self.compiler.functions[index].clone(), self.nodes(args)?);
                    self.reading_row(call)
                }
                None => Node::constant(Val::Null),
            },
            Expr::Control { control, args } => self.control(*control, args)?,
            &Expr::Binary { operator, operands: [left, right] } => {
                node::binary(operator, self.node(left)?, self.node(right)?, is_metered)
            }
            // An unknown variable is null. The rest are errors, so they never get here.
            Expr::Variable(_) | Expr::Field { .. } | Expr::Binder(_) | Expr::Broken(_) => {
                Node::constant(Val::Null)
            }
        })
    }

    fn named(&mut self, meaning: &Meaning) -> Option<Node> {
        let node = match meaning {
            Meaning::Local(binder) => {
                let slot = self.locals[binder];
                self.oldest = self.oldest.min(slot as isize);
                return Some(Node::Local(slot));
            }
            Meaning::BuiltIn(Variable::True) => return Some(Node::constant(true.into())),
            Meaning::BuiltIn(Variable::False) => return Some(Node::constant(false.into())),
            Meaning::BuiltIn(Variable::Pi) => return Some(Node::constant(std::f64::consts::PI.into())),
            Meaning::BuiltIn(Variable::ColumnName) => {
                return Some(Node::constant(self.compiler.current.as_deref().into()));
            }
            Meaning::Column(name) => return Some(self.column(name, node::cell)),
            Meaning::Record | Meaning::RecordCells | Meaning::RecordColumn(_) => return None,
            Meaning::BuiltIn(Variable::Value) => Node::Value,
            Meaning::BuiltIn(Variable::Cell) => node::current_cell(),
            Meaning::BuiltIn(Variable::Cells) => node::cells(),
            Meaning::BuiltIn(Variable::Row) => node::row(),
            Meaning::BuiltIn(Variable::RowIndex) => node::row_index(),
            &Meaning::Host(index) => node::host_variable(index),
        };
        Some(self.reading_row(node))
    }

    fn column(&mut self, name: &str, read: fn(usize) -> Node) -> Node {
        self.columns.slot(name).map_or_else(|| Node::constant(Val::Null), |slot| self.reading_row(read(slot)))
    }

    fn reading_row(&mut self, node: Node) -> Node {
        self.oldest = ROW;
        node
    }

    fn literal(&mut self, id: ExprId, literal: &LiteralValue) -> Generated {
        Ok(Node::constant(match literal {
            &LiteralValue::Integer(number) => number.into(),
            &LiteralValue::Float(number) => number.into(),
            LiteralValue::Text(text) => Val::Text(text),
            LiteralValue::Regex { pattern, case_insensitive } => {
                return self.regex(id, pattern, *case_insensitive);
            }
            _ => Val::Null,
        }))
    }

    fn regex(&mut self, id: ExprId, pattern: &str, case_insensitive: bool) -> Generated {
        let analysis = self.analysis;
        let limits = &self.analysis.catalogue.limits;
        let refusal = |span, message: String| {
            Box::new(Diagnostic::new(
                "bad-regex",
                Severity::Error,
                analysis.within_literal(id, span),
                message,
            ))
        };
        let regex = Regex::new(pattern, case_insensitive, limits)
            .map_err(|error| refusal(error.span, error.message))?;
        self.regex_bytes += regex.size();
        if self.regex_bytes > limits.memory {
            let message =
                format!("the regular expressions need more than the memory limit of {} bytes", limits.memory);
            return Err(refusal(0..pattern.len(), message));
        }
        Ok(Node::Constant(Frozen::build(|arena| arena.object(regex))))
    }

    fn call(&mut self, function: Option<&'static Function>, args: &[ExprId]) -> Generated {
        let function = function.expect("the catalogue was made from the standard library");
        let call = node::call(function, self.nodes(args)?, self.scopes > 0);
        Ok(if function.signature.purity == Purity::Pure { call } else { self.reading_row(call) })
    }

    fn control(&mut self, control: Control, args: &[ExprId]) -> Generated {
        let binders = control.binders();
        let mut nodes = self.nodes(&args[..binders.start])?;
        let first_slot = self.locals.len();
        self.locals.extend(args[binders.clone()].iter().copied().zip(first_slot..));
        self.scopes += binders.len();
        nodes.extend(self.nodes(&args[binders.end..])?);
        self.scopes -= binders.len();
        Ok(node::control(control, first_slot, nodes))
    }
}
