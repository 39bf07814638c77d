//! What the generator's rules make of a tree: [`Item`]s, which refer to the [`Piece`]s and [`Place`]s of a
//! [`Layout`]. Both are numbered in document order.

use std::ops::Range;

use crate::gaps::{Mark, Unsettled};
use crate::generate::Tag;
use crate::write::{Content, Part};

/// It is a word by itself.
pub(crate) const HAN: char = '山';
/// The rules drop it.
pub(crate) const WORD_JOINER: char = '\u{2060}';
/// The number of the text that is in no aside.
pub(crate) const MAIN_TEXT: usize = 0;

pub(crate) enum Item {
    Piece(usize),
    /// With the number of the text that it is in.
    Mark(usize, Mark),
    /// With the items of each of its readings.
    Place(usize, Vec<Vec<Item>>),
}

/// Letters with nothing among them.
pub(crate) struct Piece {
    pub letters: String,
    /// Those of the text or the element that it comes from.
    pub bytes: Range<usize>,
    pub is_in_attribute: bool,
    pub context: Context,
}

pub(crate) struct Place {
    pub preferred: usize,
    pub source: usize,
    pub context: Context,
}

/// What is around something.
#[derive(Clone, Default)]
pub(crate) struct Context {
    pub scene: usize,
    /// The asides, outermost first, each by the number of its text.
    pub asides: Vec<usize>,
    pub places: Vec<usize>,
    /// Whether one of those places prefers another reading.
    pub is_variant: bool,
    /// The elements, outermost first.
    pub names: Vec<&'static str>,
}

impl Context {
    pub(crate) fn text(&self) -> usize {
        self.asides.last().copied().unwrap_or(MAIN_TEXT)
    }

    fn mark(&self, mark: Mark) -> Item {
        Item::Mark(self.text(), mark)
    }
}

pub(crate) struct Element {
    pub name: &'static str,
    pub pieces: Range<usize>,
}

#[derive(Default)]
pub(crate) struct Layout {
    pub pieces: Vec<Piece>,
    pub places: Vec<Place>,
    /// All but the root.
    pub elements: Vec<Element>,
    asides: usize,
}

type Items = Result<Vec<Item>, Unsettled>;

fn tag(part: &Part) -> Option<&Tag> {
    match &part.content {
        Content::Element(tag, _) => Some(tag),
        _ => None,
    }
}

fn name(part: &Part) -> &'static str {
    tag(part).map_or("", |tag| tag.name)
}

fn is_aside(tag: &Tag) -> bool {
    tag.name == "note" && tag.get("type").is_none()
}

fn is_second_part(part: &Part) -> bool {
    tag(part).is_some_and(|tag| tag.get("part").is_some())
}

fn starts_with_revision(parts: &[Part]) -> bool {
    matches!(parts, [a, b, ..] if matches!([name(a), name(b)], ["old", "new"] | ["new", "old"]))
}

fn starts_with_two_parts(parts: &[Part]) -> bool {
    matches!(parts, [first, eol, lb, second, ..]
        if tag(first).is_some_and(|tag| tag.get("full").is_some() && tag.get("part").is_none())
            && name(eol) == "eol" && name(lb) == "lb" && is_second_part(second))
}

/// Whether a reading has one of these names, or is itself alternatives of which one has.
fn is_flagged(part: &Part, names: [&str; 2]) -> bool {
    match &part.content {
        Content::Element(tag, children) if matches!(tag.name, "choice" | "app") => {
            children.iter().any(|child| is_flagged(child, names))
        }
        _ => names.contains(&name(part)),
    }
}

/// Whether there are letters outside asides. If the only ones are inside, it is unsettled.
fn has_letters(parts: &[Part]) -> Result<bool, Unsettled> {
    let mut layout = Layout::default();
    layout.sequence(parts, &Context::default())?;
    let found = layout.pieces.iter().any(|piece| piece.context.asides.is_empty());
    if found || layout.pieces.is_empty() { Ok(found) } else { Err(Unsettled) }
}

/// The marks of an element's start tag and end tag, unless they are inline.
fn edges(tag: &Tag, context: &Context) -> Option<[Mark; 2]> {
    const LOOSE: [Mark; 2] = [Mark::LooseStart, Mark::LooseEnd];
    match tag.name {
        "hi" if tag.get("rend").is_some() => Some(LOOSE),
        "hi" if context.names.last() == Some(&"p") => Some([Mark::Stop; 2]),
        "hi" | "new" | "w" | "choice" | "old" | "ex" | "again" | "eol" | "lb" => None,
        "note" if is_aside(tag) => None,
        "name" | "app" => Some(LOOSE),
        "line" => Some([Mark::LineTag; 2]),
        "tok" => Some([Mark::TextTag; 2]),
        _ => Some([Mark::Stop; 2]),
    }
}

impl Layout {
    pub(crate) fn scene(&mut self, scene: usize, parts: &[Part]) -> Items {
        self.sequence(parts, &Context { scene, ..Context::default() })
    }

    fn sequence(&mut self, mut parts: &[Part], context: &Context) -> Items {
        let mut items = Vec::new();
        while let Some(part) = parts.first() {
            let mut taken = 1;
            if starts_with_revision(parts) {
                if starts_with_revision(&parts[1..]) {
                    return Err(Unsettled);
                }
                taken = 2;
                items.extend(self.alternatives(&parts[..taken], context)?);
            } else if starts_with_two_parts(parts) {
                taken = 4;
                items.extend(self.edited_text(&parts[..taken], context)?);
            } else {
                items.extend(self.part(part, context)?);
            }
            parts = &parts[taken..];
        }
        Ok(items)
    }

    fn part(&mut self, part: &Part, context: &Context) -> Items {
        match &part.content {
            Content::Text(text) => Ok(self.text(text, part, context)),
            Content::Comment => Ok(vec![context.mark(Mark::Comment)]),
            Content::Element(..) if is_second_part(part) => Err(Unsettled),
            Content::Element(tag, _) if tag.name == "again" && context.names.last() != Some(&"row") => {
                Err(Unsettled)
            }
            Content::Element(tag, _) if tag.get("full").is_some() => {
                let mut items = self.edited_text(std::slice::from_ref(part), context)?;
                items.push(context.mark(Mark::NoSecondPart));
                Ok(items)
            }
            Content::Element(tag, _) if matches!(tag.name, "old" | "ex") => {
                // The first reading has the element, and the second is empty.
                let preferred = usize::from(tag.name == "old");
                let place = self.place(preferred, 1 - preferred, context);
                let present = self.inside(part, &self.reading(place, 0))?;
                Ok(vec![Item::Place(place, vec![present, Vec::new()])])
            }
            Content::Element(..) => self.with_tags(part, context),
        }
    }

    fn with_tags(&mut self, part: &Part, context: &Context) -> Items {
        let tag = tag(part).unwrap();
        // Two selectors of different kinds match it.
        if tag.get("rend").is_some() && context.names.last() == Some(&"p") {
            return Err(Unsettled);
        }
        let mut items = self.inside(part, context)?;
        if let Some([start, end]) = edges(tag, context) {
            items.insert(0, context.mark(start));
            items.push(context.mark(end));
        }
        Ok(items)
    }

    /// What an element holds.
    fn inside(&mut self, part: &Part, outer: &Context) -> Items {
        let Content::Element(tag, children) = &part.content else { return Err(Unsettled) };
        let number = self.elements.len();
        self.elements.push(Element { name: tag.name, pieces: self.pieces.len()..0 });
        let mut context = outer.clone();
        context.names.push(tag.name);
        if is_aside(tag) {
            self.asides += 1;
            context.asides.push(self.asides);
        }
        let items = match tag.name {
            "choice" | "app" => self.alternatives(children, &context)?,
            "row" => self.restated(children, &context)?,
            "eol" => vec![context.mark(Mark::HyphenElement)],
            "lb" if tag.get("break").is_some() => vec![context.mark(Mark::Join)],
            "lb" => vec![context.mark(Mark::Break)],
            "tok" => {
                let text = [tag.get("form"), tag.get("more")].map(Option::unwrap_or_default).concat();
                self.text(&text, part, &context)
            }
            _ => self.sequence(children, &context)?,
        };
        self.elements[number].pieces.end = self.pieces.len();
        Ok(items)
    }

    fn place(&mut self, preferred: usize, source: usize, context: &Context) -> usize {
        self.places.push(Place { preferred, source, context: context.clone() });
        self.places.len() - 1
    }

    /// The context inside one reading of a place.
    fn reading(&self, place: usize, reading: usize) -> Context {
        let mut context = self.places[place].context.clone();
        context.places.push(place);
        context.is_variant |= reading != self.places[place].preferred;
        context
    }

    fn alternatives(&mut self, children: &[Part], context: &Context) -> Items {
        let offered = || children.iter().filter(|child| tag(child).is_some_and(|tag| !is_aside(tag)));
        let preferred = offered().position(|child| is_flagged(child, ["corr", "new"])).unwrap_or(0);
        let source = offered().position(|child| is_flagged(child, ["sic", "old"])).unwrap_or(preferred);
        if offered().filter(|child| is_flagged(child, ["sic", "old"])).count() > 1 {
            return Err(Unsettled);
        }
        let place = self.place(preferred, source, context);
        let mut items = Vec::new();
        let mut readings = Vec::new();
        for child in children {
            match &child.content {
                Content::Text(text) if text.trim().is_empty() => {}
                Content::Element(tag, _) if is_aside(tag) => items.extend(self.inside(child, context)?),
                _ => readings.push(self.inside(child, &self.reading(place, readings.len()))?),
            }
        }
        if !readings.is_empty() {
            items.push(Item::Place(place, readings));
        }
        Ok(items)
    }

    fn restated(&mut self, children: &[Part], context: &Context) -> Items {
        let Some(again) = children.iter().position(|child| name(child) == "again") else {
            return self.sequence(children, context);
        };
        let (rest, again) = children.split_at(again);
        if !has_letters(rest)? || !has_letters(again)? {
            // What has no letters is no reading, and the row's own tags end every word.
            return self.sequence(children, context);
        }
        let place = self.place(0, 0, context);
        let first = self.sequence(rest, &self.reading(place, 0))?;
        let second = self.sequence(again, &self.reading(place, 1))?;
        Ok(vec![Item::Place(place, vec![first, second])])
    }

    /// The `full` text of the first part, or else all the parts as they are.
    fn edited_text(&mut self, parts: &[Part], context: &Context) -> Items {
        let first_piece = self.pieces.len();
        let first_element = self.elements.len();
        let place = self.place(0, 1, context);
        let full = tag(&parts[0]).and_then(|tag| tag.get("full")).unwrap();
        let mut edited = vec![context.mark(Mark::TextTag)];
        edited.extend(self.text(full, &parts[0], &self.reading(place, 0)));
        edited.push(context.mark(Mark::TextTag));
        let mut source = Vec::new();
        for part in parts {
            source.extend(self.with_tags(part, &self.reading(place, 1))?);
        }
        self.elements[first_element].pieces.start = first_piece;
        Ok(vec![Item::Place(place, vec![edited, source])])
    }

    fn text(&mut self, text: &str, part: &Part, context: &Context) -> Vec<Item> {
        let mut items = Vec::new();
        for c in text.chars() {
            let mark = match c {
                WORD_JOINER => continue,
                HAN => {
                    items.extend([context.mark(Mark::Stop), self.piece(c, part, context)]);
                    Mark::Stop
                }
                _ if c.is_alphanumeric() => {
                    match items.last() {
                        Some(&Item::Piece(piece)) => self.pieces[piece].letters.push(c),
                        _ => items.push(self.piece(c, part, context)),
                    }
                    continue;
                }
                ' ' => Mark::Space,
                '\n' => Mark::LineFeed,
                '-' | '¬' => Mark::Hyphen,
                '\u{ad}' => Mark::SoftHyphen,
                '|' => Mark::LooseCharacter,
                '/' if context.names.contains(&"w") => Mark::LooseCharacter,
                _ => Mark::Stop,
            };
            items.push(context.mark(mark));
        }
        items
    }

    fn piece(&mut self, letter: char, part: &Part, context: &Context) -> Item {
        self.pieces.push(Piece {
            letters: letter.into(),
            bytes: part.bytes.clone(),
            is_in_attribute: tag(part).is_some(),
            context: context.clone(),
        });
        Item::Piece(self.pieces.len() - 1)
    }
}
