//! Reading the row and fields, and building arrays.

use std::sync::LazyLock;

use grel_value::internal::{Columns, Part, RowView, Trap, Val};

use super::{Frame, Link, Node, Step, cost};

/// A step that is nothing but a function of the frame.
struct Read<F>(F);

impl<F: for<'a> Fn(&Frame<'a>) -> Option<Val<'a>> + Send + Sync> Step for Read<F> {
    fn run<'a>(&'a self, frame: &mut Frame<'a>) -> Val<'a> {
        self.0(frame).into()
    }
}

fn read(read: impl for<'a> Fn(&Frame<'a>) -> Option<Val<'a>> + Send + Sync + 'static) -> Node {
    Node::step(Read(read))
}

pub(crate) fn row() -> Node {
    read(|frame| Some(Val::Part(Part::Row(frame.row?))))
}

pub(crate) fn row_index() -> Node {
    read(|frame| Some(Val::count(frame.row?.index)))
}

pub(crate) fn cells() -> Node {
    read(|frame| Some(Val::Part(Part::Cells(frame.row?))))
}

pub(crate) fn cell(slot: usize) -> Node {
    read(move |frame| Some(frame.row?.cell(slot)))
}

/// Made from `value`, not read from the row: a repeated transform changes the one and not the other.
pub(crate) fn current_cell() -> Node {
    static NO_COLUMNS: LazyLock<Columns> = LazyLock::new(Columns::default);
    read(|frame| {
        let alone = RowView::new(
            &NO_COLUMNS,
            frame.arena.slice(&[frame.value.with_recon(frame.recon, frame.arena)]),
            0,
        );
        Some(frame.arena.alloc(RowView { cell_fields: frame.cell_fields, ..alone }).cell(0))
    })
}

pub(crate) fn host_variable(index: usize) -> Node {
    read(move |frame| frame.variables.get(index).copied())
}

pub(crate) fn field(object: Node, name: &str, is_metered: bool) -> Node {
    struct Field {
        name: Box<str>,
        is_metered: bool,
    }

    impl Link for Field {
        #[inline(always)]
        fn apply<'a>(&'a self, object: Val<'a>, frame: &mut Frame<'a>) -> Val<'a> {
            if self.is_metered
                && let Err(overrun) = frame.arena.spend(cost(&object))
            {
                return overrun.into();
            }
            if lacks_column(object, &self.name) {
                frame.arena.flag(Trap::MissingColumn);
            }
            object.field(&self.name, frame.arena)
        }
    }

    Node::link(object, Field { name: name.into(), is_metered })
}

/// The lints know only the current table's columns, and not those of the rows that `cross` finds.
#[inline]
fn lacks_column(object: Val<'_>, name: &str) -> bool {
    match object {
        Val::Part(Part::Cells(row)) | Val::List(&[Val::Part(Part::Cells(row)), ..]) => {
            row.columns.slot(name).is_none()
        }
        _ => false,
    }
}

pub(crate) fn array(items: Vec<Node>) -> Node {
    struct Array(Vec<Node>);

    impl Step for Array {
        fn run<'a>(&'a self, frame: &mut Frame<'a>) -> Val<'a> {
            let items = super::call::run_all(&self.0, frame).map(Val::Array);
            // Items are shared, so without this a few steps could make a value too big to print.
            items
                .and_then(|array| frame.arena.afford(array.weight()).map(|()| array))
                .unwrap_or_else(Val::from)
        }
    }

    Node::step(Array(items))
}
