//! Results one after another: nodes, or values.

use std::io::Write;

use serde_json::json;
use xcde_core::{Document, NodeSet, XPathAtom, XPathBatch};
use xcde_serve::table::atom_json;

use super::args::Output;
use super::format::{Format, Portioned, Printed, Share};
use crate::hit_format::write_json_line;
use crate::report::Result;

impl Format {
    pub(super) fn print_items(
        &self,
        document: &Document,
        share: Share,
        out: &mut dyn Portioned,
    ) -> Result<Option<Printed>> {
        let mut results = document.xpath_results(&self.xpath)?;
        match share {
            Share::Undivided if results.has_portions() => return Ok(None),
            Share::Turn { turn, turns } => results.take_turns(turn, turns),
            _ => {}
        }
        let mut printed = Printed::default();
        while printed.results < share.limit()
            && let Some(portion) = results.next_portion()?
        {
            out.begin(portion)?;
            let room = usize::try_from(share.limit() - printed.results).unwrap_or(usize::MAX);
            match results.next_batch()? {
                Some(XPathBatch::Nodes(nodes)) => {
                    let count = nodes.len().min(room);
                    printed.results += count as u64;
                    printed.is_positive = true;
                    if self.only_sums() {
                        printed.sum += count as f64;
                        continue;
                    }
                    for index in 0..count {
                        self.print_node(document, nodes, index, out)?;
                    }
                }
                Some(XPathBatch::Atoms(atoms)) => {
                    for atom in atoms.iter().take(room) {
                        printed.results += 1;
                        printed.is_positive |= *atom != XPathAtom::Boolean(false);
                        self.print_atom(document, atom, &mut printed.sum, out)?;
                    }
                }
                None => break,
            }
        }
        Ok(Some(Printed { doubts: results.doubts()?, ..printed }))
    }

    fn print_node(
        &self,
        document: &Document,
        nodes: &mut NodeSet<'_>,
        index: usize,
        out: &mut dyn Write,
    ) -> Result<()> {
        if let Some((layout, config)) = &self.kwic {
            let span = nodes.span(index)?;
            let citation = if document.has_tagstruct() { config.cite(document, span.start)? } else { None };
            return layout.print(
                document,
                &span.into(),
                Some(citation.unwrap_or_default()),
                self.context,
                out,
            );
        }
        if self.output == Output::Jsonl {
            return write_record(document, nodes, index, out);
        }
        self.start_line(document, out)?;
        if self.output == Output::Text {
            out.write_all(nodes.text(index)?.as_bytes())?;
        } else {
            nodes.write_xml(index, &mut *out)?;
        }
        Ok(out.write_all(b"\n")?)
    }

    fn print_atom(
        &self,
        document: &Document,
        atom: &XPathAtom,
        sum: &mut f64,
        out: &mut dyn Write,
    ) -> Result<()> {
        match (self.output, atom) {
            (Output::Count, _) => *sum += 1.0,
            (Output::Total, XPathAtom::Number(number)) => *sum += number,
            (Output::Total, XPathAtom::Boolean(flag)) => *sum += f64::from(*flag),
            (Output::Total, XPathAtom::String(_)) => {
                return Err(xcde_core::Error::Query(
                    "--total adds up numbers, and this gives a string".into(),
                )
                .into());
            }
            (Output::Jsonl, _) => {
                writeln!(
                    out,
                    "{}",
                    json!({ "document": document.path().to_string_lossy(), "value": atom_json(atom) })
                )?;
            }
            _ => {
                self.start_line(document, out)?;
                writeln!(out, "{atom}")?;
            }
        }
        Ok(())
    }
}

fn write_record(
    document: &Document,
    nodes: &mut NodeSet<'_>,
    index: usize,
    out: &mut dyn Write,
) -> Result<()> {
    let span = nodes.span(index)?;
    let (xml, text) = nodes.xml_and_text(index)?;
    let members = [
        ("document", document.path().to_string_lossy().into()),
        ("start", span.start.position.0.into()),
        ("end", span.end.position.0.into()),
        ("line", document.line(span.start.position)?.into()),
        ("kind", nodes.kind(index).name().into()),
        ("name", nodes.name(index)?.into()),
        ("text", text.into()),
        ("xml", xml.into()),
    ];
    write_json_line(members.iter().map(|(name, value)| (*name, value)), out)
}
