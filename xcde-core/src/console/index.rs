//! The files of one index, and the caches of what has been inflated from them.

use std::any::Any;
use std::ops::RangeInclusive;
use std::path::{Path, PathBuf};
use std::sync::{Arc, OnceLock};

use super::cache::Cache;
use super::held::Held;
use super::line_numbers::{LineEnds, LineNote};
use super::lineage::Lineage;
use super::shelf::Shelf;
use super::substrings::Places;
use super::unit_table::{Postings, PostingsKey, UnitTable};
use crate::error::{Error, Result};
use crate::format::dictionary::Member;
use crate::format::documents::{Documents, Edge, Edges};
use crate::format::knots::Knot;
use crate::format::layout::Layout;
use crate::format::lists::List;
use crate::format::part::Part;
use crate::format::store::Store;
use crate::format::tagstruct::Window;
use crate::text::fold::Folding;
use crate::text::words::WordRules;
use crate::units::Dictionary;

// The capacities of the caches, in bytes. The documentation of `Document` promises their sum.
const SLABS_CAPACITY: usize = 16 << 20;
/// A text draws its words from all over its dictionary, so a cache that holds only a part of that is of little use.
const MEMBERS_CAPACITY: RangeInclusive<usize> = 16 << 20..=1 << 30;
const MEMBER_BYTES_PER_TOKEN: usize = 24;
const WINDOWS_CAPACITY: usize = 8 << 20;
const EXPANSIONS_CAPACITY: usize = 8 << 20;
const UNITS_CAPACITY: usize = 8 << 20;
const POSTINGS_CAPACITY: usize = 24 << 20;
const KNOTS_CAPACITY: usize = 16 << 20;
const LOOKUPS_CAPACITY: usize = 4 << 20;
const PLACES_CAPACITY: usize = 12 << 20;

/// Caches that hold less than this, as after a few look-ups, are not worth emptying.
const NEGLIGIBLE: usize = 1 << 20;

/// A look-up with a longer description is not kept.
const MAX_DESCRIPTION: usize = 1024;

/// The bytes in the list of a character reference or an attribute, with room to spare.
pub(super) const SHORT_EXPANSION: usize = 32;

/// What an index belongs to.
pub(crate) enum Home {
    /// One document, at this path.
    Document(PathBuf),
    /// One document that was read from this path, and whose files have no names.
    Nowhere(PathBuf),
    /// The collection in this folder, of which it is a segment.
    Collection(PathBuf),
}

#[derive(PartialEq, Eq, Hash)]
struct MemberKey {
    dictionary: Dictionary,
    index: u64,
    folding: Option<Folding>,
}

/// It is aligned so that its count of handles, which all threads write, shares a cache line with nothing that they read.
#[repr(align(128))]
pub(crate) struct OpenIndex {
    pub home: Home,
    /// Around all its documents.
    pub edges: Edges,
    pub store: Store,
    pub layout: Layout,
    pub rules: WordRules,
    slabs: Cache<u64, Vec<u8>>,
    members: Cache<MemberKey, Member>,
    windows: Cache<u64, Window>,
    expansions: Cache<u32, Expansion>,
    knots: Cache<u64, Vec<Arc<Knot>>>,
    /// By the names of the units.
    unit_tables: Cache<Vec<String>, UnitTable>,
    postings: Cache<PostingsKey, Postings>,
    /// The ranks that a look-up found, and the points of a search for text, by a description of each. They spare
    /// the documents of a segment from asking again.
    lookups: Cache<String, Vec<u32>>,
    places: Cache<String, Places>,
    pub(super) line_ends: OnceLock<Box<LineEnds>>,
    pub(super) held: Shelf<Held>,
    pub(super) line_notes: Shelf<LineNote>,
    pub(super) lineages: Shelf<Lineage>,
    /// Of a module above this one.
    notes: Shelf<Option<Box<dyn Any + Send>>>,
}

impl OpenIndex {
    /// `rules` are the index's own, if they have been read already.
    pub(super) fn new(store: Store, home: Home, rules: Option<&WordRules>) -> Result<Self> {
        let Store { head, header, .. } = &store;
        let documents = Documents { head, table: &header.documents };
        let edges = documents.outer_edges()?;
        if edges.first != Edge::default() || edges.end.position != header.body.len {
            return Err(head.malformed("list of documents"));
        }
        if let Home::Document(path) = &home
            && documents.len() > 1
        {
            return Err(Error::collection(path, "this is a segment of a collection, not one document", None));
        }
        let layout = Layout::new(&header.counts, header.version).ok_or_else(|| head.malformed("code"))?;
        let rules = match rules {
            Some(rules) => rules.clone(),
            None => header.settings.word_rules().map_err(|_| head.malformed("word rules"))?,
        };
        let process = std::process::id();
        let members_capacity = (layout.tokens() as usize)
            .saturating_mul(MEMBER_BYTES_PER_TOKEN)
            .clamp(*MEMBERS_CAPACITY.start(), *MEMBERS_CAPACITY.end());
        Ok(Self {
            home,
            edges,
            store,
            layout,
            rules,
            slabs: Cache::new(process, SLABS_CAPACITY, Vec::len),
            members: Cache::new(process, members_capacity, Member::weight),
            windows: Cache::new(process, WINDOWS_CAPACITY, Window::weight),
            expansions: Cache::new(process, EXPANSIONS_CAPACITY, |expansion| {
                size_of_val(&expansion.ranks[..]) + size_of_val(&expansion.items[..])
            }),
            knots: Cache::new(process, KNOTS_CAPACITY, |knots| knots.iter().map(|knot| knot.weight()).sum()),
            unit_tables: Cache::new(process, UNITS_CAPACITY, UnitTable::weight),
            postings: Cache::new(process, POSTINGS_CAPACITY, Postings::weight),
            lookups: Cache::new(process, LOOKUPS_CAPACITY, |ranks| size_of_val(&ranks[..]) + MAX_DESCRIPTION),
            places: Cache::new(process, PLACES_CAPACITY, Places::weight),
            line_ends: OnceLock::new(),
            held: Shelf::new(),
            line_notes: Shelf::new(),
            lineages: Shelf::new(),
            notes: Shelf::new(),
        })
    }

    /// Gives back the memory of an index that stays open while many others are read.
    pub(crate) fn rest(&self) {
        self.held.clear();
        self.line_notes.clear();
        self.lineages.clear();
        self.notes.clear();
        let weights = [
            self.slabs.weight(),
            self.members.weight(),
            self.windows.weight(),
            self.expansions.weight(),
            self.knots.weight(),
            self.unit_tables.weight(),
            self.postings.weight(),
            self.lookups.weight(),
            self.places.weight(),
        ];
        if weights.iter().sum::<usize>() < NEGLIGIBLE {
            return;
        }
        self.slabs.clear();
        self.members.clear();
        self.windows.clear();
        self.expansions.clear();
        self.knots.clear();
        self.unit_tables.clear();
        self.postings.clear();
        self.lookups.clear();
        self.places.clear();
        self.store.release_pages();
    }

    pub(crate) fn unit_table(
        &self,
        names: &[String],
        make: impl FnOnce() -> Result<UnitTable>,
    ) -> Result<Arc<UnitTable>> {
        self.unit_tables.get(names.to_vec(), make)
    }

    pub(crate) fn postings(
        &self,
        key: PostingsKey,
        make: impl FnOnce() -> Result<Postings>,
    ) -> Result<Arc<Postings>> {
        self.postings.get(key, make)
    }

    /// What `find` gives, which must depend on nothing but the index and what the description says.
    pub(crate) fn lookup(
        &self,
        description: String,
        find: impl FnOnce() -> Result<Vec<u32>>,
    ) -> Result<Arc<Vec<u32>>> {
        if description.len() > MAX_DESCRIPTION {
            find().map(Arc::new)
        } else {
            self.lookups.get(description, find)
        }
    }

    /// Lends what the thread's last call noted, if that was of the same type.
    pub(crate) fn with_notes<T: Default + Send + 'static, R>(&self, work: impl FnOnce(&mut T) -> R) -> R {
        self.notes.with(|slot| {
            let mut notes = slot.take().and_then(|notes| notes.downcast::<T>().ok()).unwrap_or_default();
            let result = work(&mut notes);
            *slot = Some(notes);
            result
        })
    }

    pub(super) fn places(&self) -> &Cache<String, Places> {
        &self.places
    }

    pub(crate) fn collection_path(&self) -> Option<&Path> {
        match &self.home {
            Home::Document(_) | Home::Nowhere(_) => None,
            Home::Collection(folder) => Some(folder),
        }
    }

    /// One slab of the body.
    pub(super) fn slab(&self, index: u64) -> Result<Arc<Vec<u8>>> {
        let Store { head, header, body, .. } = &self.store;
        self.slabs.get(index, || header.body.slab(header.version, head, body, index))
    }

    /// The member that holds an entry, with its tokens folded if a folding is given.
    pub(super) fn member(
        &self,
        dictionary: Dictionary,
        entry: u32,
        folding: Option<Folding>,
    ) -> Result<Arc<Member>> {
        let Store { head, header, .. } = &self.store;
        let index = header.dictionaries[dictionary as usize].member_of(head, entry)?;
        let member = self.member_at(dictionary, index, folding)?;
        if !member.entries.contains(&entry) {
            return Err(head.malformed("dictionary directory"));
        }
        Ok(member)
    }

    /// The same by its number.
    pub(super) fn member_at(
        &self,
        dictionary: Dictionary,
        index: u64,
        folding: Option<Folding>,
    ) -> Result<Arc<Member>> {
        let Store { head, header, dictionaries, .. } = &self.store;
        let part = &dictionaries[dictionary as usize];
        self.members.get(MemberKey { dictionary, index, folding }, || {
            let plain = header.dictionaries[dictionary as usize].member(head, part, index)?;
            match folding {
                Some(folding) => plain.folded(folding).ok_or_else(|| part.malformed("member")),
                None => Ok(plain),
            }
        })
    }

    pub(super) fn has_inflated(&self, dictionary: Dictionary, index: u64, folding: Option<Folding>) -> bool {
        self.members.has(&MemberKey { dictionary, index, folding })
    }

    /// One window of the tagstruct, which is `part`.
    pub(super) fn window(&self, part: &Part, index: u64) -> Result<Arc<Window>> {
        let Store { head, header, .. } = &self.store;
        self.windows.get(index, || Window::read(head, &header.windows, part, index))
    }

    /// One block of the table of knots.
    pub(super) fn knots(&self, block: u64) -> Result<Arc<Vec<Arc<Knot>>>> {
        let Store { head, header, .. } = &self.store;
        self.knots.get(block, || header.knots.read(head, block))
    }

    /// The tokens that a token stands for, which its list has. A short one is quicker to read again than to share.
    pub(super) fn expansion(&self, rank: u32, list: &List<'_>) -> Result<Arc<Expansion>> {
        let read = || {
            let ranks = list.ranks()?;
            let mut items = Vec::new();
            for (place, &rank) in (0..).zip(&ranks) {
                // Checked once here, so that no reader of an expansion can be made to recurse.
                let plain = self.layout.section(rank).filter(|section| !section.kind.expands());
                if plain.ok_or_else(|| self.store.lists.malformed("expansion"))?.kind.is_item() {
                    items.push(place);
                }
            }
            Ok(Expansion { ranks, items })
        };
        if list.byte_len() <= SHORT_EXPANSION as u64 {
            read().map(Arc::new)
        } else {
            self.expansions.get(rank, read)
        }
    }
}

/// The tokens that one token stands for.
#[derive(Default)]
pub(crate) struct Expansion {
    pub ranks: Vec<u32>,
    /// The places among them of those that take a displacement in an entity. An entity may be a whole book, and
    /// with these no reader has to count from its start.
    pub items: Vec<u32>,
}
