//! Counting, comparing and arranging the hits of `search` and `xpath`, and `xcde keywords`.

mod args;
pub(crate) mod keywords;
mod output;

use xcde_core::{CatalogConfig, Collocations, Document, Frequencies, Hit, HitKey, Index};
use xcde_serve::figures::Figures;

pub(crate) use args::CountingArgs;
pub(crate) use output::Format;

use crate::report::{self, Result, Status};
use crate::targets::{Target, side_by_side};

/// Targets that are opened side by side.
const AT_ONCE: usize = 16;

pub(crate) type Visit<'a> = &'a mut dyn FnMut(&Document, Hit) -> Result<()>;

/// The hits of some query, and what to make of them.
pub(crate) struct Counting<'a> {
    pub args: &'a CountingArgs,
    pub config: CatalogConfig,
    pub targets: &'a [Target],
    pub each_hit: &'a (dyn Fn(&Index, Visit<'_>) -> Result<()> + Sync),
}

fn each_opened(
    targets: &[Target],
    status: &mut Status,
    mut visit: impl FnMut(&Index) -> Result<()>,
) -> Result<()> {
    for batch in targets.chunks(AT_ONCE) {
        for opened in side_by_side(batch, Target::open) {
            status.carry_on(opened.and_then(|opened| visit(&opened)))?;
        }
    }
    Ok(())
}

/// Runs `count` on all the cores, for each document and each part of a collection, and gives its results to `merge`.
fn count_parts<T: Send>(
    targets: &[Target],
    status: &mut Status,
    count: impl Fn(&Index) -> Result<T> + Sync + Send,
    mut merge: impl FnMut(T),
) -> Result<()> {
    for batch in targets.chunks(AT_ONCE) {
        for counted in side_by_side(batch, |target| target.open()?.map_parts(&count)) {
            for part in status.carry_on(counted)?.unwrap_or_default() {
                merge(part);
            }
        }
    }
    Ok(())
}

impl Counting<'_> {
    /// Visits the hits that are kept, in their new order.
    pub(crate) fn arrange(&self, status: &mut Status, visit: Visit<'_>) -> Result<()> {
        let mut arrangement = self.args.arrangement(&self.config)?;
        self.check_keys()?;
        let needs_all = arrangement.needs_all();
        let mut take = |document: &Document, hit: Hit| match needs_all {
            true => Ok(arrangement.add(document, hit)?),
            false if arrangement.admits(document, &hit)? => visit(document, hit),
            false => Ok(()),
        };
        each_opened(self.targets, status, |opened| (self.each_hit)(opened, &mut take))?;
        for line in arrangement.finish()? {
            let (document, hit) = line?;
            visit(&document, hit)?;
        }
        Ok(())
    }

    /// Prints the figures, and tells whether there were any.
    pub(crate) fn tabulate(
        &self,
        format: Option<Format>,
        limit: Option<u64>,
        status: &mut Status,
    ) -> Result<bool> {
        // A bad flag is reported once, and not for each target.
        let _ = self.args.arrangement(&self.config)?;
        self.check_keys()?;
        let figures = if self.args.collocates { self.collocates(status)? } else { self.frequencies(status)? };
        // Figures that lack a document would be wrong.
        Ok(*status == Status::Success && output::print(figures, format, limit)?)
    }

    fn check_keys(&self) -> Result<()> {
        let keys = self
            .args
            .keys()
            .map(|key| HitKey::parse(key, &self.config))
            .collect::<xcde_core::Result<Vec<_>>>()?;
        warn_of_absent_annotations(keys.iter().filter_map(HitKey::annotation), self.targets);
        Ok(())
    }

    /// Visits the hits that pass `--where`.
    fn each_admitted(&self, opened: &Index, visit: Visit<'_>) -> Result<()> {
        let mut filter = self.args.arrangement(&self.config)?;
        (self.each_hit)(opened, &mut |document, hit| {
            if filter.admits(document, &hit)? { visit(document, hit) } else { Ok(()) }
        })
    }

    fn frequencies(&self, status: &mut Status) -> Result<Figures> {
        let keys: Vec<HitKey> = self
            .args
            .group_by
            .iter()
            .map(|key| HitKey::parse(key, &self.config))
            .collect::<xcde_core::Result<_>>()?;
        let empty = || Frequencies::new(keys.clone(), &self.config, &self.args.tokens.options());
        let count = |opened: &Index| {
            let mut part = empty();
            opened.each_document(|document| part.add_document(document))?;
            self.each_admitted(opened, &mut |document, hit| Ok(part.add_hit(document, &hit)?))?;
            Ok(part)
        };
        let mut frequencies = empty();
        count_parts(self.targets, status, count, |part| frequencies.merge(part))?;
        Ok(Figures::of_frequencies(self.args.group_by.iter().map(String::as_str), frequencies.finish()))
    }

    fn collocates(&self, status: &mut Status) -> Result<Figures> {
        let CountingArgs { of, span, min_count, score, tokens, .. } = self.args;
        let empty = || Collocations::new(of, *span, &tokens.options());
        let count = |opened: &Index| {
            let mut part = empty()?;
            self.each_admitted(opened, &mut |document, hit| Ok(part.add_hit(document, &hit)?))?;
            Ok(part)
        };
        let mut near = empty()?;
        count_parts(self.targets, status, count, |part| near.merge(part))?;
        let mut background = near.background(*min_count);
        if near.hits() > 0 && *status == Status::Success {
            for target in self.targets {
                status.carry_on(target.open_quietly().and_then(|opened| Ok(background.add(&opened)?)))?;
            }
        }
        Ok(Figures::of_collocates(of, near.finish(&background), *score))
    }
}

/// A slip in such a name would otherwise pass for there being no value.
pub(crate) fn warn_of_absent_annotations<'a>(names: impl IntoIterator<Item = &'a str>, targets: &[Target]) {
    for name in names {
        let is_in = |target: &Target| {
            target.open_quietly().is_ok_and(|index| index.knows_attribute(name).unwrap_or(false))
        };
        if !targets.iter().any(is_in) {
            report::warning_once(format!(
                "no document has an annotation or a facet named {name:?}; `xcde info --annotations` lists the annotations"
            ));
        }
    }
}
