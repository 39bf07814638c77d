//! From XML Schema documents to a grammar.
//!
//! The `reader` makes a tree of `node`s of one document, each with its `tag`, and a [`Library`] has all the
//! documents that belong together. The [`Compiler`] then makes each part once, when it is first needed:
//! `definitions`, which are `simple_types` or `complex_types` with their `particles` and `attributes`; and
//! `elements`, with their `models` and `identities`. `properties` reads what several sorts of part have.
//!
//! An element's type is made later than the element, which is what lets types be recursive.

mod attribute_set;
mod attributes;
mod compiler;
mod complex_types;
mod definitions;
mod elements;
mod identities;
mod library;
mod models;
mod node;
mod particles;
mod properties;
mod reader;
mod renaming;
mod simple_types;
mod tag;

use std::path::PathBuf;

use xcde_core::{XmlCatalogs, XmlSource};

use crate::error::Result;
use crate::grammar::Grammar;
use compiler::Compiler;
pub(crate) use library::LocalFile;
use library::{Library, PartName, Sort};
use node::Node;
pub(crate) use renaming::Renaming;

pub(crate) fn compile(sources: Vec<XmlSource<'_>>, renaming: Renaming) -> Result<Grammar> {
    grammar_of(&Library::read(sources, renaming)?)
}

/// Of the files that a document names, each with its namespace.
pub(crate) fn compile_hinted(files: &[(String, PathBuf)], catalogs: XmlCatalogs) -> Result<Grammar> {
    grammar_of(&Library::read_hinted(files, catalogs)?)
}

fn grammar_of(library: &Library) -> Result<Grammar> {
    let mut compiler = Compiler::new(library);
    for (name, node) in &library.parts {
        compiler.add_global(name, node)?;
    }
    let substitutions = compiler.finish_elements()?;
    compiler.add_models(&substitutions)?;
    compiler.add_identities()?;
    Ok(Grammar {
        missing: library.missing.clone(),
        targets: library.namespaces.iter().cloned().collect(),
        ..compiler.grammar
    })
}

impl<'a> Compiler<'a> {
    /// Groups are made too, although only their uses are kept, so that a fault in one is always found.
    fn add_global(&mut self, part: &PartName, node: &'a Node) -> Result<()> {
        let name = self.grammar.names.intern(&part.namespace, &part.local);
        match part.sort {
            Sort::Type => {
                let definition = self.definition(node)?;
                // A built-in type keeps its name, even in the schema of XML Schema itself.
                self.grammar.global_definitions.entry(name).or_insert(definition);
            }
            Sort::Element => {
                let element = self.element(node)?;
                self.grammar.global_elements.insert(name, element);
            }
            Sort::Attribute => {
                let attribute = self.attribute(node)?;
                self.grammar.global_attributes.insert(name, attribute);
            }
            Sort::Group => {
                self.group(node)?;
            }
            Sort::AttributeGroup => {
                self.attribute_group(node)?;
            }
            Sort::Notation => {}
        }
        Ok(())
    }
}
