//! Joins `xml:base` values, as Canonical XML 1.1 section 2.4 does for an element whose ancestors are left out.

/// RFC 3986 section 5.2.2, except that a relative result keeps its leading `..` and the fragment is dropped.
pub(super) fn join(base: &str, reference: &str) -> String {
    let (base, reference) = (Parts::of(base), Parts::of(reference));
    let (scheme, authority, path, query) = match reference {
        Parts {
            scheme: "",
            authority: "",
            path: "",
            query,
        } => (
            base.scheme,
            base.authority,
            base.path.to_owned(),
            if query.is_empty() { base.query } else { query },
        ),
        Parts {
            scheme: "",
            authority: "",
            path,
            query,
        } if !path.starts_with('/') => {
            let folder = match base.path {
                "" if !base.authority.is_empty() => "/".to_owned(),
                up if up.rsplit('/').next() == Some("..") => format!("{up}/"),
                other => other[..other.rfind('/').map_or(0, |slash| slash + 1)].to_owned(),
            };
            (
                base.scheme,
                base.authority,
                without_dots(&(folder + path)),
                query,
            )
        }
        Parts {
            scheme: "",
            authority: "",
            path,
            query,
        } => (base.scheme, base.authority, without_dots(path), query),
        Parts {
            scheme: "",
            authority,
            path,
            query,
        } => (base.scheme, authority, without_dots(path), query),
        Parts {
            scheme,
            authority,
            path,
            query,
        } => (scheme, authority, without_dots(path), query),
    };
    [scheme, authority, &path, query].concat()
}

/// Each part with its own delimiter.
struct Parts<'a> {
    scheme: &'a str,
    authority: &'a str,
    path: &'a str,
    query: &'a str,
}

impl Parts<'_> {
    fn of(uri: &str) -> Parts<'_> {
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
        Parts {
            scheme,
            authority,
            path,
            query,
        }
    }
}

fn without_dots(path: &str) -> String {
    let is_absolute = path.starts_with('/');
    let mut kept = Vec::new();
    for segment in path
        .split('/')
        .filter(|segment| !matches!(*segment, "" | "."))
    {
        if segment != ".." || kept.pop_if(|last| *last != "..").is_none() && !is_absolute {
            kept.push(segment);
        }
    }
    if matches!(path.rsplit('/').next(), Some("" | "." | "..")) {
        kept.push("");
    }
    [if is_absolute { "/" } else { "" }, &kept.join("/")].concat()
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
