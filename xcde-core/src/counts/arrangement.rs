//! Hits filtered, sampled and sorted.

use std::collections::BTreeMap;
use std::fmt;

use icu_collator::Collator;
use icu_collator::options::CollatorOptions;
use icu_locale_core::Locale;
use xxhash_rust::xxh3::xxh3_64_with_seed;

use super::frequencies::ROW_WEIGHT;
use super::key::HitKey;
use super::options::CountOptions;
use super::reader::KeyReader;
use crate::budget::{self, Limits};
use crate::catalog::{CatalogConfig, HitField};
use crate::console::{Document, Kept};
use crate::error::{Error, Result, excerpt};
use crate::snippet::Hit;
use crate::text::stem::Language;

/// The hits whose sort keys one thread reads in one go.
const HITS_PER_TASK: usize = 2048;

/// Takes hits in their usual order, and gives some of them in another.
///
/// ```no_run
/// use xcde_core::{Arrangement, CatalogConfig, CountOptions, Document, HitKey};
///
/// let novel = Document::open("novel.xml")?;
/// let config = CatalogConfig::default();
/// let mut lines = Arrangement::new(&config, &CountOptions::default()).sample(50, 1).sort_by(HitKey::parse("right", &config)?);
/// for hit in novel.search(&"--word love".parse()?)?.detailed() {
///     lines.add(&novel, hit?)?;
/// }
/// for line in lines.finish()? {
///     let (document, hit) = line?;
///     println!("{}", document.hit_concordance(&hit, 5)?.right);
/// }
/// # Ok::<(), xcde_core::Error>(())
/// ```
#[must_use]
pub struct Arrangement<'a> {
    config: &'a CatalogConfig,
    reader: KeyReader,
    conditions: Vec<(HitKey, String)>,
    /// Its size and its seed.
    sample: Option<(u64, u64)>,
    order: Vec<HitKey>,
    language: Option<Locale>,
    /// By their lots and then their numbers. A sample is the hits with the least lots.
    kept: BTreeMap<(u64, u64), (Kept, Hit)>,
    added: u64,
}

impl fmt::Debug for Arrangement<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Arrangement").field("added", &self.added).finish_non_exhaustive()
    }
}

impl<'a> Arrangement<'a> {
    /// It keeps all hits, in their order. The configuration gives the values of facets.
    pub fn new(config: &'a CatalogConfig, options: &CountOptions) -> Self {
        Self {
            config,
            reader: KeyReader::new(options),
            conditions: Vec::new(),
            sample: None,
            order: Vec::new(),
            language: None,
            kept: BTreeMap::new(),
            added: 0,
        }
    }

    /// Keeps only the hits that have this value of a key, as [`Frequencies`](crate::Frequencies) gives it.
    pub fn only(mut self, key: HitKey, value: impl Into<String>) -> Self {
        self.conditions.push((key, value.into()));
        self
    }

    /// Keeps at most so many, at random. The same hits and seed always give the same sample.
    pub fn sample(self, size: u64, seed: u64) -> Self {
        Self { sample: Some((size, seed)), ..self }
    }

    /// Sorts by a key, where those given before it are equal.
    pub fn sort_by(mut self, key: HitKey) -> Self {
        self.order.push(key);
        self
    }

    /// Sorts as this language does, such as `sv`. By default it is that of the first hit's `xml:lang`.
    pub fn language(self, tag: &str) -> Result<Self> {
        let locale = locale_named(tag)
            .ok_or_else(|| Error::Query(format!("`{}` is not a language tag, such as sv", excerpt(tag))))?;
        Ok(Self { language: Some(locale), ..self })
    }

    /// Whether it must see all the hits before it can give one. If not, [`admits`](Self::admits) is all that it does.
    pub fn needs_all(&self) -> bool {
        self.sample.is_some() || !self.order.is_empty()
    }

    /// Whether a hit has the values that are asked for.
    pub fn admits(&mut self, document: &Document, hit: &Hit) -> Result<bool> {
        for (key, wanted) in &self.conditions {
            if !self.reader.values(key, self.config, document, hit, false)?.contains(wanted) {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// Takes the next hit.
    pub fn add(&mut self, document: &Document, hit: Hit) -> Result<()> {
        if !self.admits(document, &hit)? {
            return Ok(());
        }
        let (size, seed) = self.sample.unwrap_or((u64::MAX, 0));
        let lot = if self.sample.is_some() { xxh3_64_with_seed(&self.added.to_le_bytes(), seed) } else { 0 };
        self.kept.insert((lot, self.added), (Kept::of(document), hit));
        self.added += 1;
        if self.kept.len() as u64 > size {
            self.kept.pop_last();
        }
        budget::afford(self.kept.len() * (size_of::<(Kept, Hit)>() + ROW_WEIGHT * (1 + self.order.len())))
    }

    /// The hits that are kept. Equal ones stay in their order.
    pub fn finish(self) -> Result<impl ExactSizeIterator<Item = Result<(Document, Hit)>> + use<>> {
        Ok(self.into_sorted()?.into_iter().map(|(document, hit)| Ok((document.open()?, hit))))
    }

    fn into_sorted(mut self) -> Result<Vec<(Kept, Hit)>> {
        let mut kept = Vec::from_iter(std::mem::take(&mut self.kept));
        kept.sort_by_key(|&((_, number), _)| number);
        let hits = Vec::from_iter(kept.into_iter().map(|(_, hit)| hit));
        let Some((document, first)) = hits.first().filter(|_| !self.order.is_empty()) else {
            return Ok(hits);
        };
        let document = &document.open()?;
        let locale = match self.language.take() {
            Some(locale) => locale,
            None => language_at(document, first)?.unwrap_or(Locale::UNKNOWN),
        };
        let limits = Limits::of_this_thread();
        let batches = Vec::from_iter(hits.chunks(HITS_PER_TASK));
        let Self { order, config, reader: KeyReader { options, .. }, .. } = &self;

        let read = |batch: usize| limits.run(|| sort_keys(batches[batch], order, config, options, &locale));
        let mut keys = Vec::with_capacity(hits.len());
        document.threads().ordered(batches.len(), read, |batch| {
            keys.append(&mut batch?);
            Ok::<(), Error>(())
        })?;
        let mut keyed = Vec::from_iter(keys.into_iter().zip(hits));
        keyed.sort_by(|a, b| a.0.cmp(&b.0));
        Ok(keyed.into_iter().map(|(_, hit)| hit).collect())
    }
}

/// For each hit, bytes for each key, which compare as its values do in the language.
fn sort_keys(
    hits: &[(Kept, Hit)],
    order: &[HitKey],
    config: &CatalogConfig,
    options: &CountOptions,
    locale: &Locale,
) -> Result<Vec<Vec<Vec<u8>>>> {
    let collator = Collator::try_new(locale.into(), CollatorOptions::default())
        .map_err(|error| Error::Query(format!("there is no collation for {locale}: {error}")))?;
    let mut reader = KeyReader::new(options);
    let mut all = Vec::with_capacity(hits.len());
    for (document, hit) in hits {
        let document = &document.open()?;
        let mut keys = Vec::with_capacity(order.len());
        for key in order {
            let text = reader.values(key, config, document, hit, true)?.join(" ");
            let mut bytes = Vec::new();
            let Ok(()) = collator.write_sort_key_to(&text, &mut bytes);
            keys.push(bytes);
        }
        all.push(keys);
    }
    Ok(all)
}

fn locale_named(tag: &str) -> Option<Locale> {
    // TEI often has codes of three letters.
    let known = Language::named(tag).filter(|_| !tag.contains('-')).map(Language::code);
    known.unwrap_or(tag).parse().ok()
}

fn language_at(document: &Document, hit: &Hit) -> Result<Option<Locale>> {
    if !document.has_tagstruct() {
        return Ok(None);
    }
    let nearest = "(ancestor-or-self::*/@xml:lang | ancestor-or-self::*/@lang)[last()]";
    Ok(locale_named(&HitField::new(nearest.parse()?).value(document, hit.span.start)?))
}
