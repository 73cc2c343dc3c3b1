//! Paths as records have them, in which `/` enters a folder and `#` a bundle.

/// Whether `path` is `place`, or lies in that folder or bundle.
pub(super) fn is_within(path: &str, place: &str) -> bool {
    path.strip_prefix(place)
        .is_some_and(|rest| rest.is_empty() || rest.starts_with(['/', '#']))
}

/// Without the places that another of them contains or repeats.
pub fn outermost(mut places: Vec<String>) -> Vec<String> {
    places.sort_by_key(String::len);
    let mut kept: Vec<String> = Vec::new();
    for place in places {
        if !kept.iter().any(|outer| is_within(&place, outer)) {
            kept.push(place);
        }
    }
    kept.sort_unstable();
    kept
}

/// The name of the file or of the bundle's member.
pub(super) fn file_name(path: &str) -> &str {
    path.rsplit(['/', '#']).next().unwrap_or_default()
}
