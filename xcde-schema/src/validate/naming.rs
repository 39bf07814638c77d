//! Names in messages: as the document would write them, and with the likeliest slip first.

use crate::names::{Label, Scope};
use crate::wording::{MAX_ALTERNATIVES, address, excerpt};

/// An element's.
pub(super) fn show(label: Label<'_>, scope: &Scope) -> String {
    show_unless_plain(label, scope, scope.namespace(""))
}

/// The default namespace does not apply to attributes.
pub(super) fn show_attribute(label: Label<'_>, scope: &Scope) -> String {
    show_unless_plain(label, scope, "")
}

fn show_unless_plain(label: Label<'_>, scope: &Scope, plain: &str) -> String {
    match scope.prefix_for(label.namespace).filter(|_| label.namespace != plain) {
        Some(prefix) => format!("`{}:{}`", excerpt(prefix), excerpt(label.local)),
        None => label.show_within(plain),
    }
}

/// If something that is expected differs only in its namespace, that is all there is to say. `shown` is for `found`.
pub(super) fn wrong_namespace<'a>(
    found: Label<'_>,
    shown: &str,
    expected: impl IntoIterator<Item = Label<'a>>,
) -> Option<String> {
    let twins =
        expected.into_iter().filter(|label| label.local == found.local && label.namespace != found.namespace);
    let twin = twins.min()?;
    let describe = |namespace: &str| match namespace {
        "" => "no namespace".to_owned(),
        _ => format!("the namespace `{}`", address(namespace)),
    };
    Some(format!(
        "expected {shown} in {}, found it in {}",
        describe(twin.namespace),
        describe(found.namespace)
    ))
}

/// A list that will be cut must keep the names that are like the one found.
pub(super) fn put_likeliest_first<T>(items: &mut [T], found: &str, local: impl Fn(&T) -> &str) {
    if items.len() <= MAX_ALTERNATIVES {
        return;
    }
    let found = excerpt(found).to_lowercase();
    let most_slips = (found.chars().count() / 3).min(2);
    items.sort_by_cached_key(|item| {
        strsim::osa_distance(&found, &excerpt(local(item)).to_lowercase()).min(most_slips + 1)
    });
}
