//! `xcde xpath`.

use std::io::Write;
use std::path::PathBuf;

use serde_json::json;
use xcde_core::{Document, NodeKind, NodeSet, XPath, XPathOptions, XPathValue};

use crate::hit_line::quote;
use crate::report::{self, Failure, Outcome, Result, Status, Stdout};
use crate::targets::{self, Selection};

#[derive(Clone, Copy, clap::ValueEnum)]
enum Format {
    /// One JSON object a line
    Jsonl,
}

/// Evaluate an XPath 1.0 expression on each document
///
/// Nodes are printed as XML, and any other value as its string. The root element's prefixes are bound,
/// and a name without one is in the root's default namespace.
#[derive(clap::Args)]
#[command(override_usage = "xcde xpath [OPTIONS] <DOC>... <EXPRESSION>")]
#[command(group = clap::ArgGroup::new("form").multiple(false))]
#[command(after_help = "\
Examples:
  xcde xpath play.xml '//sp[@who=\"keeper\"]/l' --text
  xcde xpath novels/ '//p[ft:near(., \"eyes tears\", 5)]' --count
  xcde xpath play.xml '//sp/@who/id::role' --ref-attr who")]
pub(crate) struct Args {
    /// Indexed documents, folders of them and collections, and last the expression. Put `--` before
    /// one that starts with a minus sign
    #[arg(required = true, value_name = "DOC")]
    arguments: Vec<PathBuf>,
    /// Only the documents whose name, below their folder or collection, matches. It can be repeated
    #[arg(long = "doc", value_name = "GLOB")]
    globs: Vec<globset::Glob>,
    /// Bind a namespace prefix
    #[arg(long, value_name = "PREFIX=URI", value_parser = assignment)]
    ns: Vec<(String, String)>,
    /// Give a variable a string
    #[arg(long, value_name = "NAME=VALUE", value_parser = assignment)]
    var: Vec<(String, String)>,
    /// Let a name without a prefix mean no namespace, as the standard does
    #[arg(long)]
    strict_ns: bool,
    /// Take this attribute as an ID
    #[arg(long, value_name = "NAME")]
    id_attr: Vec<String>,
    /// Take this attribute as references to IDs, with or without a leading #
    #[arg(long, value_name = "NAME")]
    ref_attr: Vec<String>,
    /// Print only the total number of nodes
    #[arg(long, group = "form")]
    count: bool,
    /// Print the text of each node
    #[arg(long, group = "form")]
    text: bool,
    /// Print each node with its document, kind, positions, line, text and XML
    #[arg(long, group = "form", value_enum)]
    format: Option<Format>,
    /// Print what each step reads and finds, in place of the result
    #[arg(long, group = "form")]
    explain: bool,
}

fn assignment(text: &str) -> std::result::Result<(String, String), &'static str> {
    text.split_once('=')
        .map(|(name, value)| (name.to_owned(), value.to_owned()))
        .ok_or("it needs an equals sign")
}

pub(crate) fn run(args: &Args) -> Outcome {
    let mut options = XPathOptions::default();
    options.namespaces.extend(args.ns.iter().cloned());
    options.variables.extend(args.var.iter().cloned());
    options.strict_namespaces = args.strict_ns;
    (options.id_attributes, options.reference_attributes) = (args.id_attr.clone(), args.ref_attr.clone());
    let (documents, expression) = targets::split_expression(&args.arguments, "xpath")?;
    let xpath = XPath::new(expression, &options)?;
    if args.count && !xpath.selects_nodes() {
        return Err(Failure::Message("--count needs an expression that selects nodes".into()));
    }
    let mut out = report::stdout();
    let mut found = 0;
    let mut status = Status::Success;
    for target in (Selection { paths: documents.to_vec(), globs: args.globs.clone() }).targets()? {
        let answer =
            |document: &Document| print(document, &xpath, args, &mut out).map(|count| found += count);
        let outcome = target.open().and_then(|opened| opened.each_document(answer));
        status = status.max(report::carry_on(outcome)?);
    }
    if args.count && status == Status::Success {
        writeln!(out, "{found}")?;
    }
    out.flush()?;
    Ok(status.max(if found == 0 { Status::NoHit } else { Status::Success }))
}

/// Gives the number of nodes, or else 0 for `false` and 1 for anything else.
fn print(document: &Document, xpath: &XPath, args: &Args, out: &mut Stdout) -> Result<usize> {
    if args.explain {
        write!(out, "{}\n{}", quote(document.path()), document.explain_xpath(xpath)?)?;
        return Ok(1);
    }
    let mut nodes = match document.xpath(xpath)? {
        XPathValue::Nodes(nodes) => nodes,
        mut value => {
            let text = value.string()?;
            let typed = match value {
                XPathValue::Boolean(flag) => flag.into(),
                // JSON has no NaN or infinity, which stay strings.
                XPathValue::Number(_) => serde_json::from_str(&text).unwrap_or_else(|_| text.as_str().into()),
                _ => serde_json::Value::from(text.as_str()),
            };
            match args.format {
                Some(Format::Jsonl) => writeln!(
                    out,
                    "{}",
                    json!({ "document": document.path().to_string_lossy(), "value": typed })
                )?,
                None => writeln!(out, "{text}")?,
            }
            return Ok(usize::from(typed != false));
        }
    };
    for index in (0..nodes.len()).take_while(|_| !args.count) {
        match args.format {
            Some(Format::Jsonl) => write!(out, "{}", record(document, &mut nodes, index)?)?,
            None if args.text => write!(out, "{}", nodes.text(index)?)?,
            None => nodes.write_xml(index, &mut *out)?,
        }
        writeln!(out)?;
    }
    Ok(nodes.len())
}

fn record(document: &Document, nodes: &mut NodeSet<'_>, index: usize) -> Result<serde_json::Value> {
    let span = nodes.span(index)?;
    let mut xml = Vec::new();
    nodes.write_xml(index, &mut xml)?;
    let kind = match nodes.kind(index) {
        NodeKind::Root => "root",
        NodeKind::Element => "element",
        NodeKind::Namespace => "namespace",
        NodeKind::Attribute => "attribute",
        NodeKind::Text => "text",
        NodeKind::Comment => "comment",
        NodeKind::Instruction => "processing-instruction",
    };
    Ok(json!({
        "document": document.path().to_string_lossy(),
        "start": span.start.position.0,
        "end": span.end.position.0,
        "line": document.line(span.start.position)?,
        "kind": kind,
        "name": nodes.name(index)?,
        "text": nodes.text(index)?,
        "xml": String::from_utf8_lossy(&xml),
    }))
}
