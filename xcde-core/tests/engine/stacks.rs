//! The deepest queries that are legal, on the smallest stack that the manual promises.

use xcde_core::{
    Collection, CollectionWriter, Document, Query, SnippetOptions, WordRules, XPath, XPathOptions,
};

use crate::support::{folder_with, options};

const STACK: usize = 64 << 10;

fn on_small_stack(work: impl FnOnce() + Send) {
    std::thread::scope(|scope| {
        std::thread::Builder::new().stack_size(STACK).spawn_scoped(scope, work).unwrap();
    });
}

#[test]
fn no_legal_query_overflows_it() {
    let source = format!(
        "<TEI>{}{}{}</TEI>",
        "<a k='v'>".repeat(1000),
        "w <note>n</note>".repeat(1000),
        "</a>".repeat(1000)
    );
    let folder = folder_with(&[("doc.xml", &source)]);
    let path = folder.path().join("doc.xml");
    let options = options(|options| options.rules = WordRules::auto());
    xcde_core::build(&path, &options).unwrap();
    let mut writer = CollectionWriter::open_or_create(folder.path().join("shelf")).unwrap();
    writer.add([("doc.xml", &path)], &options).unwrap();
    writer.commit().unwrap();

    let regexes = [
        format!("{}w{}", "(".repeat(240), ")".repeat(240)),
        format!("{}w{}", "(x|".repeat(80), ")+".repeat(80)),
        format!("{}w{}", "[".repeat(120), "]".repeat(120)),
    ];
    let mut queries = vec![
        "--tag a ".repeat(999) + "--word w",
        "--tag a --withattr k ".repeat(499),
        "--tag a ".repeat(1000),
        "--word w ".repeat(1000),
        format!("--phrase '{}'", "w ".repeat(1000)),
    ];
    for regex in &regexes {
        queries.push(format!("--word --xml_regexp '{regex}' -i"));
    }
    let expressions = [
        format!("{}1{}", "(".repeat(90), ")".repeat(90)),
        format!("//a{}{}", "[a".repeat(90), "]".repeat(90)),
        "/*".repeat(900),
        format!("{}1{}", "if (1) then ".repeat(900), " else 0".repeat(900)),
        format!(".{}", "/(.)".repeat(900)),
        format!("matches('w', '{}w{}')", "(x|".repeat(80), ")+".repeat(80)),
        format!("//a[ft:query(@k, '{}v{}')]", "(x OR ".repeat(16), " -y)".repeat(16)),
        format!("1{}", "+1".repeat(900)),
    ];
    on_small_stack(|| {
        let document = Document::open(&path).unwrap();
        let collection = Collection::open(folder.path().join("shelf")).unwrap();
        for text in &queries {
            let query: Query = text.parse().unwrap();
            let first = document.search(&query).unwrap().next().unwrap().unwrap();
            document.snippet(first, &SnippetOptions::default()).unwrap();
            assert_eq!(collection.count(&query).unwrap(), document.count(&query.clone()).unwrap());
        }
        let nested = Query::cql(&format!("{}\"w\"{}", "(".repeat(15), ")".repeat(15)), &[]).unwrap();
        assert!(document.count(&nested).unwrap() > 0);
        for expression in &expressions {
            let xpath = XPath::new(expression, &XPathOptions::default()).unwrap();
            assert!(!document.xpath(&xpath).unwrap().string().unwrap().is_empty());
        }
    });
}
