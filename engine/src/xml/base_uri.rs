//! Joins `xml:base` values, as Canonical XML 1.1 section 2.4 does for an element whose ancestors
//! are left out.

/// RFC 3986 section 5.2.2, except that a relative result keeps its leading `..` and the fragment is
/// dropped.
pub(super) fn join(base: &str, reference: &str) -> String {
    let base = UriParts::of(base);
    let mut target = UriParts::of(reference);
    let has_own_root = !target.scheme.is_empty() || !target.authority.is_empty();

    let path = if has_own_root || target.path.starts_with('/') {
        remove_dot_segments(target.path)
    } else if target.path.is_empty() {
        if target.query.is_empty() {
            target.query = base.query;
        }
        base.path.to_owned()
    } else {
        remove_dot_segments(&(base.folder() + target.path))
    };
    if !has_own_root {
        target.authority = base.authority;
    }
    if target.scheme.is_empty() {
        target.scheme = base.scheme;
    }
    [target.scheme, target.authority, &path, target.query].concat()
}

/// The components of a URI reference, each with its own delimiter. An absent one is empty.
struct UriParts<'a> {
    scheme: &'a str,
    authority: &'a str,
    path: &'a str,
    query: &'a str,
}

impl UriParts<'_> {
    fn of(uri: &str) -> UriParts<'_> {
        let uri = uri.split('#').next().unwrap_or_default();
        let (uri, query) = uri.split_at(uri.find('?').unwrap_or(uri.len()));
        let colon = uri
            .find([':', '/'])
            .filter(|&at| uri[at..].starts_with(':'));
        let (scheme, rest) = uri.split_at(colon.map_or(0, |at| at + 1));
        let host = rest
            .strip_prefix("//")
            .map(|host| host.find('/').unwrap_or(host.len()));
        let (authority, path) = rest.split_at(host.map_or(0, |length| length + 2));
        UriParts {
            scheme,
            authority,
            path,
            query,
        }
    }

    /// The part of the path that a relative reference is appended to.
    fn folder(&self) -> String {
        if self.path.is_empty() && !self.authority.is_empty() {
            return "/".to_owned();
        }
        if self.path.rsplit('/').next() == Some("..") {
            return format!("{}/", self.path);
        }
        let end = self.path.rfind('/').map_or(0, |slash| slash + 1);
        self.path[..end].to_owned()
    }
}

/// Resolves `.` and `..`, and drops empty segments.
fn remove_dot_segments(path: &str) -> String {
    let is_absolute = path.starts_with('/');
    let mut kept = Vec::new();
    for segment in path.split('/') {
        match segment {
            "" | "." => {}
            ".." => {
                let went_up = kept.pop_if(|last| *last != "..").is_some();
                if !went_up && !is_absolute {
                    kept.push(segment);
                }
            }
            _ => kept.push(segment),
        }
    }
    let names_a_folder = matches!(path.rsplit('/').next(), Some("" | "." | ".."));
    if names_a_folder {
        kept.push("");
    }
    let root = if is_absolute { "/" } else { "" };
    [root, &kept.join("/")].concat()
}

#[cfg(test)]
mod tests {
    #[test]
    fn references_resolve_against_absolute_and_relative_bases() {
        let cases = [
            ("http://a/b/c?q", "../d#f", "http://a/d"),
            ("http://a/b/c?q", "", "http://a/b/c?q"),
            ("http://a", "d/", "http://a/d/"),
            ("http://a/b/", "/../x//y/.", "http://a/x/y/"),
            ("http://a/b/", "//h/x", "http://h/x"),
            ("a/b", "urn:x", "urn:x"),
            ("..", "../x", "../../x"),
            ("a/b/", "../../../x", "../x"),
        ];
        for (base, reference, expected) in cases {
            assert_eq!(super::join(base, reference), expected);
        }
    }
}
