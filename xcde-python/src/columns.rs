//! Rows into Arrow batches, and batches into Python's tuples.

use std::sync::Arc;

use arrow_array::builder::{
    BooleanBuilder, Float64Builder, Int64Builder, LargeListBuilder, LargeStringBuilder,
};
use arrow_array::cast::AsArray;
use arrow_array::types::{Float64Type, Int64Type};
use arrow_array::{Array, ArrayRef, RecordBatch};
use arrow_schema::{DataType, Field, Schema, SchemaRef};
use pyo3::IntoPyObjectExt;
use pyo3::prelude::*;
use pyo3::types::{PyList, PyTuple};

use crate::errors::{Failure, Result};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Kind {
    Text,
    Texts,
    Integer,
    Number,
    Boolean,
}

impl Kind {
    fn data_type(self) -> DataType {
        match self {
            Self::Text => DataType::LargeUtf8,
            Self::Texts => DataType::new_large_list(DataType::LargeUtf8, true),
            Self::Integer => DataType::Int64,
            Self::Number => DataType::Float64,
            Self::Boolean => DataType::Boolean,
        }
    }
}

/// The columns of a table. The last few may be only for the package's own objects.
#[derive(Default)]
pub(crate) struct Layout {
    columns: Vec<(String, Kind)>,
    hidden: usize,
}

impl Layout {
    pub(crate) fn with(mut self, kind: Kind, names: impl IntoIterator<Item = impl Into<String>>) -> Self {
        self.columns.extend(names.into_iter().map(|name| (name.into(), kind)));
        self
    }

    /// Ends it with the displacements of a span, which a snippet needs.
    pub(crate) fn with_displacements(self) -> Self {
        Self { hidden: 2, ..self.with(Kind::Integer, ["", ""]) }
    }

    pub(crate) fn names(&self) -> impl Iterator<Item = &str> {
        self.columns[..self.columns.len() - self.hidden].iter().map(|(name, _)| name.as_str())
    }

    pub(crate) fn check(&self) -> Result<()> {
        for (place, name) in self.names().enumerate() {
            // Arrow passes names as C strings.
            if name.contains('\0') || self.names().take(place).any(|earlier| earlier == name) {
                return Err(Failure::bad_value(format_args!(
                    "a column needs a name of its own, and {name:?} is not one"
                )));
            }
        }
        Ok(())
    }

    /// Without the hidden columns.
    pub(crate) fn schema(&self) -> SchemaRef {
        let fields =
            self.names().zip(&self.columns).map(|(name, (_, kind))| Field::new(name, kind.data_type(), true));
        Arc::new(Schema::new(Vec::from_iter(fields)))
    }
}

pub(crate) enum Cell<'a> {
    Null,
    Text(&'a str),
    Texts(&'a [String]),
    Integer(u64),
    Number(f64),
    Boolean(bool),
}

impl<'a> From<Option<&'a str>> for Cell<'a> {
    fn from(text: Option<&'a str>) -> Self {
        text.map_or(Self::Null, Self::Text)
    }
}

enum Builder {
    Text(LargeStringBuilder),
    Texts(Box<LargeListBuilder<LargeStringBuilder>>),
    Integer(Int64Builder),
    Number(Float64Builder),
    Boolean(BooleanBuilder),
}

/// Takes the cells of one row after another.
pub(crate) struct BatchBuilder {
    builders: Vec<Builder>,
    cells: usize,
    /// Of its texts.
    pub bytes: usize,
}

/// The arrays of all the columns of a layout, for at least one row.
#[derive(Clone)]
pub(crate) struct Batch(Vec<ArrayRef>);

impl BatchBuilder {
    pub(crate) fn new(layout: &Layout) -> Self {
        let builder = |&(_, kind): &(String, Kind)| match kind {
            Kind::Text => Builder::Text(LargeStringBuilder::new()),
            Kind::Texts => Builder::Texts(Box::default()),
            Kind::Integer => Builder::Integer(Int64Builder::new()),
            Kind::Number => Builder::Number(Float64Builder::new()),
            Kind::Boolean => Builder::Boolean(BooleanBuilder::new()),
        };
        Self { builders: layout.columns.iter().map(builder).collect(), cells: 0, bytes: 0 }
    }

    pub(crate) fn rows(&self) -> usize {
        self.cells / self.builders.len()
    }

    /// # Panics
    /// If the cell is not of its column's kind.
    pub(crate) fn push(&mut self, cell: Cell<'_>) {
        let column = self.cells % self.builders.len();
        self.cells += 1;
        match (&mut self.builders[column], cell) {
            (Builder::Text(builder), Cell::Text(text)) => {
                self.bytes += text.len();
                builder.append_value(text);
            }
            (Builder::Texts(builder), Cell::Texts(texts)) => {
                self.bytes += texts.iter().map(String::len).sum::<usize>();
                builder.append_value(texts.iter().map(Some));
            }
            (Builder::Integer(builder), Cell::Integer(number)) => builder.append_value(number.cast_signed()),
            (Builder::Number(builder), Cell::Number(number)) => builder.append_value(number),
            (Builder::Boolean(builder), Cell::Boolean(flag)) => builder.append_value(flag),
            (Builder::Text(builder), Cell::Null) => builder.append_null(),
            (Builder::Integer(builder), Cell::Null) => builder.append_null(),
            (Builder::Number(builder), Cell::Null) => builder.append_null(),
            _ => unreachable!("a cell is of its column's kind"),
        }
    }

    pub(crate) fn extend<'a>(&mut self, cells: impl IntoIterator<Item = Cell<'a>>) {
        for cell in cells {
            self.push(cell);
        }
    }

    /// `None` if it has no row. It is then empty again.
    pub(crate) fn finish(&mut self) -> Option<Batch> {
        if std::mem::take(&mut self.cells) == 0 {
            return None;
        }
        self.bytes = 0;
        let array = |builder: &mut Builder| -> ArrayRef {
            match builder {
                Builder::Text(builder) => Arc::new(builder.finish()),
                Builder::Texts(builder) => Arc::new(builder.finish()),
                Builder::Integer(builder) => Arc::new(builder.finish()),
                Builder::Number(builder) => Arc::new(builder.finish()),
                Builder::Boolean(builder) => Arc::new(builder.finish()),
            }
        };
        Some(Batch(self.builders.iter_mut().map(array).collect()))
    }
}

impl Batch {
    pub(crate) fn len(&self) -> usize {
        self.0[0].len()
    }

    /// `schema` is that of its layout.
    pub(crate) fn for_arrow(mut self, schema: &SchemaRef) -> RecordBatch {
        self.0.truncate(schema.fields().len());
        RecordBatch::try_new(schema.clone(), self.0).expect("the batch has this layout")
    }

    pub(crate) fn row<'py>(&self, py: Python<'py>, row: usize) -> PyResult<Bound<'py, PyTuple>> {
        let values = self.0.iter().map(|array| value(py, array, row));
        PyTuple::new(py, values.collect::<PyResult<Vec<_>>>()?)
    }
}

fn value<'py>(py: Python<'py>, array: &ArrayRef, row: usize) -> PyResult<Bound<'py, PyAny>> {
    match array.data_type() {
        _ if array.is_null(row) => Ok(py.None().into_bound(py)),
        DataType::LargeUtf8 => array.as_string::<i64>().value(row).into_bound_py_any(py),
        DataType::Int64 => array.as_primitive::<Int64Type>().value(row).into_bound_py_any(py),
        DataType::Float64 => array.as_primitive::<Float64Type>().value(row).into_bound_py_any(py),
        DataType::Boolean => array.as_boolean().value(row).into_bound_py_any(py),
        _ => Ok(PyList::new(py, array.as_list::<i64>().value(row).as_string::<i64>().iter())?.into_any()),
    }
}
