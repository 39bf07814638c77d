//! The results of an expression, and tables.

use std::collections::{BTreeMap, HashMap};
use std::sync::Arc;

use pyo3::prelude::*;
use xcde_core::{Document, NodeSet, Row, XPath, XPathAtom, XPathBatch, XPathOptions, XPathType};

use crate::columns::{BatchBuilder, Cell, Kind, Layout};
use crate::errors::{Report, Result};
use crate::hits::push_displacements;
use crate::opened::Opened;
use crate::output::Output;
use crate::plan::Plan;

/// The `Bindings` of `_nodes.py`.
#[derive(FromPyObject)]
pub(crate) struct Bindings {
    namespaces: HashMap<String, String>,
    variables: HashMap<String, Variable>,
    strict_namespaces: bool,
    id_attributes: Vec<String>,
    reference_attributes: Vec<String>,
    learnt_prefixes: Learnt,
}

type Learnt = BTreeMap<String, Vec<String>>;

/// A `bool` is also a number to Python, so it comes first.
#[derive(Clone, FromPyObject)]
enum Variable {
    #[pyo3(annotation = "str")]
    Text(String),
    #[pyo3(annotation = "bool")]
    Boolean(bool),
    #[pyo3(annotation = "float")]
    Number(f64),
}

/// How a table has its cells.
#[derive(FromPyObject)]
#[pyo3(from_item_all)]
pub(crate) struct Form {
    with_document: bool,
    /// With none, several values are a list.
    join: Option<String>,
    keep_space: bool,
}

impl Bindings {
    fn options(&self, opened: &Opened) -> XPathOptions {
        let mut options = opened.config().xpath_options();
        options.namespaces.extend(self.namespaces.clone());
        options.strict_namespaces = self.strict_namespaces;
        options.id_attributes.clone_from(&self.id_attributes);
        options.reference_attributes.clone_from(&self.reference_attributes);
        for (name, value) in self.variables.clone() {
            match value {
                Variable::Text(text) => {
                    options.variables.insert(name, text);
                }
                Variable::Boolean(flag) => options.set_boolean(name, flag),
                Variable::Number(number) => options.set_number(name, number),
            }
        }
        options
    }
}

fn learn_prefixes(opened: &Opened, xpath: &mut XPath) -> Result<()> {
    for index in opened.indexes() {
        let mut documents = index.documents()?;
        while xpath.has_unbound_prefixes()
            && let Some(document) = documents.next()
        {
            xpath.learn_prefixes(&document?)?;
        }
    }
    Ok(())
}

/// What the whole of a collection says of the prefixes in some expressions, for those that see only a share of it.
pub(crate) fn learnt_prefixes(opened: &Opened, expressions: &[String], bindings: Bindings) -> Result<Learnt> {
    let mut learnt = Learnt::new();
    for expression in expressions {
        let mut xpath = XPath::new(expression, &bindings.options(opened))?;
        learn_prefixes(opened, &mut xpath)?;
        learnt.extend(xpath.learnt_prefixes().clone());
    }
    Ok(learnt)
}

/// `evaluate` gives the doubts about a document.
fn plan(
    opened: Arc<Opened>,
    xpath: XPath,
    layout: Layout,
    evaluate: impl Fn(&XPath, &Document, &str, &mut Output<'_>) -> Result<Vec<String>> + Send + Sync + 'static,
) -> Result<Plan> {
    Plan::new(layout, move |output| {
        let mut xpath = xpath.clone();
        learn_prefixes(&opened, &mut xpath)?;
        opened.each_document(|document| {
            let doubts = evaluate(&xpath, document, &opened.label(document), output)?;
            output.status.warn_of_all(doubts.iter().map(Report::warning));
            Ok(())
        })
    })
}

pub(crate) fn results(opened: Arc<Opened>, expression: &str, bindings: Bindings) -> Result<Plan> {
    let mut xpath = XPath::new(expression, &bindings.options(&opened))?;
    xpath.set_learnt_prefixes(bindings.learnt_prefixes);
    let layout = Layout::default()
        .with(Kind::Text, ["document", "kind", "name", "text", "xml"])
        .with(Kind::Integer, ["line", "start", "end"])
        .with_displacements();
    plan(opened, xpath, layout, |xpath, document, label, output| {
        let mut results = document.xpath_results(xpath)?;
        while let Some(batch) = results.next_batch()? {
            match batch {
                XPathBatch::Nodes(nodes) => {
                    (0..nodes.len()).try_for_each(|index| {
                        output.row(|row| push_node(document, label, nodes, index, row))
                    })?;
                }
                XPathBatch::Atoms(atoms) => {
                    atoms.iter().try_for_each(|atom| output.row(|row| push_atom(label, atom, row)))?
                }
            }
        }
        Ok(results.doubts()?)
    })
}

fn push_node(
    document: &Document,
    label: &str,
    nodes: &mut NodeSet<'_>,
    index: usize,
    row: &mut BatchBuilder,
) -> Result<()> {
    let span = nodes.span(index)?;
    let (xml, text) = nodes.xml_and_text(index)?;
    row.extend([label, nodes.kind(index).name(), &nodes.name(index)?, &text, &xml].map(Cell::Text));
    row.extend(
        [document.line(span.start.position)?, span.start.position.0, span.end.position.0].map(Cell::Integer),
    );
    push_displacements(span, row);
    Ok(())
}

fn push_atom(label: &str, atom: &XPathAtom, row: &mut BatchBuilder) -> Result<()> {
    let kind = match atom {
        XPathAtom::String(_) => "string",
        XPathAtom::Number(_) => "number",
        XPathAtom::Boolean(_) => "boolean",
    };
    row.extend([Cell::Text(label), Cell::Text(kind), Cell::Null, Cell::Text(&atom.to_string())]);
    // It has no XML, no line, and none of the four numbers of a span.
    row.extend(std::iter::repeat_with(|| Cell::Null).take(6));
    Ok(())
}

pub(crate) fn table(
    opened: Arc<Opened>,
    rows: &str,
    columns: &[(String, String)],
    bindings: Bindings,
    form: Form,
) -> Result<Plan> {
    let mut options = bindings.options(&opened);
    options.keep_space = form.keep_space;
    let columns =
        Vec::from_iter(columns.iter().map(|(name, expression)| (name.as_str(), expression.as_str())));
    let mut xpath = XPath::table(rows, &columns, &options)?;
    xpath.set_learnt_prefixes(bindings.learnt_prefixes);
    let kinds = Vec::from_iter(xpath.column_types().into_iter().map(|cells| form.kind_of(cells)));
    let mut layout = Layout::default().with(Kind::Text, form.with_document.then_some("document"));
    for (&kind, name) in kinds.iter().zip(xpath.column_names()) {
        layout = layout.with(kind, [name]);
    }
    plan(opened, xpath, layout, move |xpath, document, label, output| {
        let mut rows = document.xpath_rows(xpath)?;
        output.pass(rows.pass(output.unwanted())?)?;
        for cells in &mut rows {
            let cells = cells?;
            output.row(|row| {
                form.push(label, &kinds, &cells, row);
                Ok(())
            })?;
        }
        Ok(rows.doubts()?)
    })
}

impl Form {
    fn kind_of(&self, cells: XPathType) -> Kind {
        match cells {
            XPathType::Count => Kind::Integer,
            XPathType::Number => Kind::Number,
            XPathType::Boolean => Kind::Boolean,
            XPathType::Several if self.join.is_none() => Kind::Texts,
            _ => Kind::Text,
        }
    }

    fn push(&self, label: &str, kinds: &[Kind], values: &Row, row: &mut BatchBuilder) {
        row.extend(self.with_document.then_some(Cell::Text(label)));
        for (kind, atoms) in kinds.iter().zip(&values.cells) {
            match (kind, &atoms[..]) {
                (Kind::Texts, _) => {
                    row.push(Cell::Texts(&Vec::from_iter(atoms.iter().map(XPathAtom::to_string))))
                }
                (Kind::Integer, [XPathAtom::Number(number)]) => row.push(Cell::Integer(*number as u64)),
                (Kind::Number, [XPathAtom::Number(number)]) => row.push(Cell::Number(*number)),
                (Kind::Boolean, [XPathAtom::Boolean(flag)]) => row.push(Cell::Boolean(*flag)),
                (Kind::Text, [XPathAtom::String(text)]) => row.push(Cell::Text(text)),
                (Kind::Text, [_, ..]) => {
                    row.push(Cell::Text(&XPathAtom::join(atoms, self.join.as_deref().unwrap_or_default())))
                }
                _ => row.push(Cell::Null),
            }
        }
    }
}
