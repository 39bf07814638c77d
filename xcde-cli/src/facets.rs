//! Narrowing targets to the documents that have some values of facets.

use std::collections::{BTreeMap, HashSet};
use std::path::PathBuf;
use std::sync::Arc;

use xcde_core::{Catalog, CatalogConfig, CatalogSelection};

use crate::report::{self, Result, Status};
use crate::targets::{Target, keep};

/// The values of one facet add up, and all the facets must hold.
pub(crate) fn narrow(
    targets: Vec<Target>,
    config: CatalogConfig,
    wanted: &[(String, String)],
    status: &mut Status,
) -> Result<Vec<Target>> {
    let mut catalog = Catalog::new(config, Vec::<PathBuf>::new());
    for target in &targets {
        let Some(opened) = status.carry_on(target.open_quietly())? else { continue };
        for warning in catalog.add(&opened)? {
            report::warning(warning);
        }
    }
    let mut by_facet: BTreeMap<&str, Vec<&str>> = BTreeMap::new();
    for (facet, value) in wanted {
        by_facet.entry(facet).or_default().push(value);
    }
    let mut chosen = CatalogSelection::all(&catalog);
    for (facet, values) in by_facet {
        chosen = chosen.with_facet(facet, &values)?;
        for doubt in values.iter().filter_map(|value| catalog.doubt(facet, value)) {
            report::warning(doubt);
        }
    }
    let paths: HashSet<PathBuf> = chosen.entries().map(|entry| entry.path().to_owned()).collect();
    Ok(keep(targets, Arc::new(move |path| paths.contains(path))))
}
