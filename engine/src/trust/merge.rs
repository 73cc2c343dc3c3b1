//! Makes a store's entries from all that it was given. What is trusted does not depend on the order
//! in which that came.

use std::sync::Arc;

use foldhash::HashMap;

use super::anchor::TrustAnchor;
use super::list::TrustedList;
use super::store::TrustEntry;

/// The certificates that were `given` by themselves, and then those of the newest `lists`.
pub(super) fn entries(given: &[TrustEntry], lists: &[Arc<TrustedList>]) -> Vec<TrustEntry> {
    let mut newest = Vec::new();
    for list in lists {
        match successor_of(list, lists) {
            Some(successor) => log_superseded(list, successor),
            None => newest.push(list),
        }
    }
    let undisputed = newest.iter().flat_map(|list| {
        let is_undisputed = |entry: &&TrustEntry| !is_disputed(entry, list, &newest);
        list.entries.iter().filter(is_undisputed)
    });
    let listed = distinct(undisputed);

    let mut entries = distinct(given.iter());
    for entry in &mut entries {
        note_listings(entry, &listed);
    }
    entries.extend(listed);
    entries
}

/// The newest edition of `list`, unless it is that itself.
pub(super) fn successor_of<'l>(
    list: &TrustedList,
    lists: &'l [Arc<TrustedList>],
) -> Option<&'l Arc<TrustedList>> {
    let edition = &list.edition;
    (lists.iter())
        .filter(|other| other.edition.is_of_same_list(edition))
        .filter(|other| other.edition.age_rank() > edition.age_rank())
        .max_by_key(|other| other.edition.age_rank())
}

/// Editions whose numbers and dates run against each other are probably not of one list, as when a
/// test list has the territory of a real one.
fn log_superseded(list: &TrustedList, successor: &TrustedList) {
    let source = &list.source;
    let newer = &successor.source;
    if list.edition.issued > successor.edition.issued {
        tracing::warn!("{source} is not used, as {newer} has a higher number, though it is older");
    } else {
        tracing::info!("{source} is not used, as {newer} supersedes it");
    }
}

/// Two files may claim to be the same edition. Where they give a service different histories,
/// nothing says which is right, so neither is believed.
fn is_disputed(entry: &TrustEntry, list: &Arc<TrustedList>, newest: &[&Arc<TrustedList>]) -> bool {
    let anchor = &entry.anchor;
    let disagrees = |twin: &&&Arc<TrustedList>| {
        let anchors = twin.entries.iter().map(|entry| &entry.anchor);
        let mut listings = anchors.filter(|other| other.has_same_certificate_and_role(anchor));
        listings.clone().next().is_some()
            && !listings.any(|other| other.approvals().eq(anchor.approvals()))
    };
    let twin = (newest.iter())
        .filter(|other| !Arc::ptr_eq(other, list) && other.edition.is_of_same_list(&list.edition))
        .find(disagrees);
    if let Some(twin) = twin {
        tracing::warn!(
            source = list.source,
            "leaving out {}, as {} claims to be the same edition and gives it another status",
            anchor.certificate.label(),
            twin.source
        );
    }
    twin.is_some()
}

/// Joins the entries that grant the same trust.
fn distinct<'e>(entries: impl Iterator<Item = &'e TrustEntry>) -> Vec<TrustEntry> {
    let mut distinct: Vec<TrustEntry> = Vec::new();
    let mut places: HashMap<&[u8], Vec<usize>> = HashMap::default();
    for entry in entries {
        let places = places.entry(entry.anchor.certificate.der()).or_default();
        let is_same = |place: &&usize| distinct[**place].anchor.grants_same_trust(&entry.anchor);
        if let Some(&place) = places.iter().find(is_same) {
            Arc::make_mut(&mut distinct[place].anchor).add_services(&entry.anchor.services);
        } else {
            places.push(distinct.len());
            distinct.push(entry.clone());
        }
    }
    distinct
}

/// Lets a certificate that was given by itself know what the lists say about its key.
fn note_listings(given: &mut TrustEntry, listed: &[TrustEntry]) {
    let is_same_service = |other: &&TrustAnchor| {
        other.role == given.anchor.role && other.certificate.has_same_key(&given.anchor.certificate)
    };
    let anchors = listed.iter().map(|entry| &*entry.anchor);
    let services = anchors.filter(is_same_service).flat_map(|it| &it.services);
    let overruled = services.cloned().collect();
    Arc::make_mut(&mut given.anchor).overruled = overruled;
}
