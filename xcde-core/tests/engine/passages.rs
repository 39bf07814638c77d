//! Passages, against the events that each document was generated from.

use rand::Rng;
use xcde_core::{Passage, PassageEvent, Position};

use crate::generate::{self, Event, merged};
use crate::support::{build, hits};

/// Without the tags that only balance the passage.
fn own_events(passage: &Passage) -> impl Iterator<Item = Event> {
    let own = &passage.events[passage.reopened..passage.events.len() - passage.unfinished];
    own.iter().map(|event| match event {
        PassageEvent::Start(name, attributes) => Event::Start(name.clone(), attributes.clone()),
        PassageEvent::Text(text) | PassageEvent::Marked(text) => Event::Text(text.clone()),
        _ => Event::End,
    })
}

fn marked(passage: &Passage) -> String {
    let mut marked = String::new();
    for event in &passage.events {
        if let PassageEvent::Marked(text) = event {
            marked += text;
        }
    }
    marked
}

#[test]
fn passages_cut_anywhere_join_into_the_document() {
    for seed in 0..60 {
        let mut generated = generate::document(seed, 150);
        let mut random = generate::random(seed);
        let document = build(&generated.source);
        let mut joined = Vec::new();
        let mut from = 0;
        let mut open = 0;
        while from < document.end().0 {
            let to = from + random.random_range(0..40);
            let passage = document.passage(Position(from)..Position(to), None).unwrap();
            assert_eq!(passage.reopened, open, "seed {seed} at {from}");
            joined.extend(own_events(&passage));
            from = to;
            open = passage.unfinished;
        }
        // Passages leave out comments and processing instructions.
        generated.events.retain(|event| *event != Event::Break);
        assert_eq!(merged(&joined), merged(&generated.events), "seed {seed}");
    }
}

#[test]
fn a_mark_runs_across_tags_and_passages() {
    let document = build("<r n='1'><p>one two <b k='v'>three</b></p><p>four five</p></r>");
    let hit = hits(&document, "--phrase 'two three four'")[0];
    for cut in (0..=document.end().0).map(Position) {
        let before = document.passage(Position(0)..cut, Some(hit)).unwrap();
        let after = document.passage(cut..Position(u64::MAX), Some(hit)).unwrap();
        let text = marked(&before) + &marked(&after);
        assert_eq!(text, "two threefour");
    }
    let around = document.passage_around(hits(&document, "--word three")[0], 0).unwrap();
    assert_eq!((around.reopened, around.unfinished, &*marked(&around)), (3, 3, "three"));
    assert_eq!(around.events[2], PassageEvent::Start("b".into(), vec![("k".into(), "v".into())]));

    let element = hits(&document, "--tag b")[0];
    assert_eq!(document.attributes_at(element.start).unwrap(), [("k".into(), "v".into())]);
    assert!(document.attributes_at(hit.start).unwrap_err().to_string().contains("no element starts there"));
}
