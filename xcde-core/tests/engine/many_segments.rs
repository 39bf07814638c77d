//! A collection with more segments than it holds open, against one segment of the same documents.

use std::path::Path;

use xcde_core::{
    Arrangement, Catalog, CatalogConfig, CatalogSelection, Collection, CollectionWriter, CountOptions,
    Document, Error, Hit, HitKey, Index, PlainOptions, Query, Ranking, RankingStatistics, TemporalQuery,
    TimeProfile, TimeWindow,
};

use crate::collections::{add_and_commit, contents};
use crate::jobs::{begin, output_of};
use crate::support::folder;

const SEGMENTS: usize = 1100;

/// The first half of the segments have names from all over, and the others have stretches of their own.
fn documents_of(segment: usize) -> Vec<(String, String)> {
    let document = |turn: usize| {
        let name = if segment < SEGMENTS / 2 {
            format!("{turn}/{segment:04}")
        } else {
            format!("z/{segment:04}/{turn}")
        };
        let seed = segment * 3 + turn;
        (name, format!("<a><p>ship w{} {}</p><p>sea{}</p></a>", seed % 7, "sea ".repeat(seed % 4), seed % 5))
    };
    (0..3).map(document).collect()
}

fn fill(home: &Path, groups: impl Iterator<Item = Vec<(String, String)>>) {
    let job = begin(home);
    let output = |documents: Vec<(String, String)>| {
        output_of(&job, &Vec::from_iter(documents.iter().map(|(name, xml)| (name.as_str(), xml.as_str()))))
    };
    let outputs = Vec::from_iter(groups.map(output));
    job.commit(&outputs).unwrap();
}

fn line(document: &Document, hit: &Hit) -> String {
    let line = document.hit_concordance(hit, 2).unwrap();
    format!("{} {}[{}]{}", document.name().display(), line.left, line.text, line.right)
}

fn ranking_of(index: &Index) -> Ranking {
    let mut ranking = Ranking::new(&"w3 sea".parse().unwrap(), &PlainOptions::default()).unwrap();
    ranking.add(index).unwrap();
    ranking
}

fn best(ranking: &Ranking) -> Vec<(f64, String)> {
    let units = ranking.best(150).unwrap();
    Vec::from_iter(units.iter().map(|unit| {
        let (document, passage) = unit.passage().unwrap();
        (unit.score(), line(&document, &passage))
    }))
}

fn answers(collection: &Collection) -> Vec<String> {
    let query: Query = "--word sea --word w3".parse().unwrap();
    let mut answers = vec![collection.count(&query).unwrap().to_string()];
    let config = CatalogConfig::default();
    let mut sorted =
        Arrangement::new(&config, &CountOptions::default()).sort_by(HitKey::parse("right", &config).unwrap());
    for part in collection.parts(5.try_into().unwrap()).unwrap() {
        for found in part.search(&query).unwrap().detailed() {
            let (document, hit) = found.unwrap();
            answers.push(line(&document, &hit));
            sorted.add(&document, hit).unwrap();
        }
    }
    answers.extend(sorted.finish().unwrap().map(Result::unwrap).map(|(document, hit)| line(&document, &hit)));

    let mut catalog = Catalog::new(config.clone(), [collection.path()]);
    catalog.add_collection(collection.clone()).unwrap();
    let chosen = CatalogSelection::all(&catalog).with_ids(["1/0001", "z/1000/0"]).unwrap();
    answers.push(format!("{:?}", chosen.counts(&"--word ship".parse().unwrap()).unwrap()));
    let profile = TimeProfile::legislative();
    let temporal =
        TemporalQuery::new("//p[ft:contains(., 'sea2')]", &profile, &TimeWindow::default()).unwrap();
    for found in collection.temporal_search(&temporal).unwrap() {
        answers.push(found.unwrap().0.name().display().to_string());
    }
    answers.push(format!("{:?}", best(&ranking_of(&Index::Collection(collection.clone())))));
    answers
}

#[test]
fn many_segments_answer_as_one_does_and_take_changes() {
    let [home, single, copy] = [folder(), folder(), folder()];
    fill(home.path(), (0..SEGMENTS).map(documents_of));
    fill(single.path(), std::iter::once((0..SEGMENTS).flat_map(documents_of).collect()));
    let many = Collection::open(home.path()).unwrap();
    let one = Collection::open(single.path()).unwrap();
    assert_eq!((many.info().unwrap().segments, one.info().unwrap().segments), (SEGMENTS as u64, 1));
    many.verify().unwrap();
    assert!(answers(&one).len() > 1000 && answers(&many) == answers(&one));

    let shares = many.shares(u64::MAX);
    let open = |share: &xcde_core::CollectionShare| {
        ranking_of(&Index::open_snapshot(home.path(), &share.snapshot).unwrap())
    };
    let mut rankings = Vec::from_iter(shares.iter().map(open));
    let mut totals = RankingStatistics::default();
    for ranking in &rankings {
        totals.merge(ranking.statistics());
    }
    assert!(rankings[0].set_statistics(RankingStatistics::default()).is_err());
    let mut together = Vec::new();
    for ranking in &mut rankings {
        ranking.set_statistics(totals.clone()).unwrap();
        together.append(&mut best(ranking));
    }
    together.sort_by(|a, b| b.0.total_cmp(&a.0).then(a.1.cmp(&b.1)));
    assert!(shares.len() > 4 && together[..150] == best(&ranking_of(&Index::Collection(one))));

    let mut writer = CollectionWriter::open_or_create(copy.path()).unwrap();
    assert_eq!(writer.merge(home.path()).unwrap(), 3 * SEGMENTS as u64);
    writer.commit().unwrap();
    assert_eq!(Collection::open(copy.path()).unwrap().info().unwrap().segments, SEGMENTS as u64);

    for path in [home.path(), single.path()] {
        add_and_commit(path, &[("1/0007", b"<a>sea w3</a>"), ("new", b"<a>w3 sea</a>")]);
    }
    let expected = contents(&Collection::open(single.path()).unwrap());
    let changed = Collection::open(home.path()).unwrap();
    assert!(changed.info().unwrap().segments > 700);
    assert!(contents(&changed) == expected);

    let mut writer = CollectionWriter::open(home.path()).unwrap();
    writer.compact().unwrap();
    writer.commit().unwrap();
    assert!(contents(&Collection::open(home.path()).unwrap()) == expected);
    assert!(matches!(many.count(&"--word ship".parse().unwrap()), Err(Error::Changed { .. })));
}
