//! Whether a name lies in a subtree, for each form of name (RFC 5280 section 4.2.1.10).

use crate::pki::{GeneralName, Name, Subtree};

/// Where a name lies, from the furthest to the closest.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Containment {
    Outside,
    /// The name or the subtree is malformed, or their form has no rules here.
    Unknown,
    /// The name has a wildcard, and stands for names on both sides.
    Partly,
    Inside,
}

/// `name` and `subtree` have the same form.
pub(super) fn containment(name: GeneralName<'_>, subtree: Subtree<'_>) -> Containment {
    use GeneralName::{Directory, Dns, IpAddress, Rfc822, Uri};
    let is_inside = match (name, subtree.base) {
        _ if subtree.is_bounded => None,
        (Dns(name), Dns(base)) if wildcard_may_be(name, base) => return Containment::Partly,
        (Dns(name), Dns(base)) => has_dns_name(base, name),
        (Directory(name), Directory(base)) => has_directory_name(base, name),
        (Rfc822(name), Rfc822(base)) => has_mailbox(base, name),
        (Uri(name), Uri(base)) => uri_host(name).and_then(|host| has_host(base, host)),
        (IpAddress(name), IpAddress(base)) => has_address(base, name),
        _ => None,
    };
    match is_inside {
        Some(true) => Containment::Inside,
        Some(false) => Containment::Outside,
        None => Containment::Unknown,
    }
}

/// Section 7.1: the name starts with all the relative names of the base.
fn has_directory_name(base: Name<'_>, name: Name<'_>) -> Option<bool> {
    Some(name.normalized()?.starts_with(&base.normalized()?))
}

/// The name is the base with any labels added on the left, or with none.
fn has_dns_name(base: &[u8], name: &[u8]) -> Option<bool> {
    let name = match name.strip_prefix(b"*.") {
        Some(parent) => [b"*.", host_name(parent)?].concat(),
        None => host_name(name)?.to_vec(),
    };
    let base = without_root(base);
    Some(match base.strip_prefix(b".") {
        // The standard has no leading period for this form, but CAs write one as for the others.
        Some(domain) => is_below(&name, domain),
        None => base.is_empty() || name.eq_ignore_ascii_case(base) || is_below(&name, base),
    })
}

/// Whether `name` is a wildcard, and `base` is one of the hosts that it stands for.
fn wildcard_may_be(name: &[u8], base: &[u8]) -> bool {
    let Some(parent) = name.strip_prefix(b"*.") else {
        return false;
    };
    let mut parts = without_root(base).splitn(2, |&byte| byte == b'.');
    parts.next().is_some_and(|label| !label.is_empty())
        && (parts.next()).is_some_and(|rest| rest.eq_ignore_ascii_case(without_root(parent)))
}

/// The base is one mailbox, or else it names hosts. Only the local part has case (section 7.5).
fn has_mailbox(base: &[u8], name: &[u8]) -> Option<bool> {
    let (local_part, host) = split_mailbox(name)?;
    if !base.contains(&b'@') {
        return has_host(base, host);
    }
    let (base_local_part, base_host) = split_mailbox(base)?;
    let is_same_host = host_name(host)?.eq_ignore_ascii_case(without_root(base_host));
    // Quoting gives one mailbox many spellings.
    let is_quoted = |local_part: &[u8]| local_part.starts_with(b"\"");
    if is_same_host
        && local_part != base_local_part
        && (is_quoted(local_part) || is_quoted(base_local_part))
    {
        return None;
    }
    Some(is_same_host && local_part == base_local_part)
}

/// The local part and the host. Only a quoted local part may have an `@` of its own.
fn split_mailbox(mailbox: &[u8]) -> Option<(&[u8], &[u8])> {
    let at = memchr::memrchr(b'@', mailbox)?;
    let local_part = &mailbox[..at];
    let is_quoted = matches!(local_part, [b'"', .., b'"']);
    let is_sound = !local_part.iter().any(u8::is_ascii_control)
        && (is_quoted || !local_part.is_empty() && !local_part.contains(&b'@'));
    is_sound.then(|| (local_part, &mailbox[at + 1..]))
}

/// For mailboxes and URIs, the base is one host, or with a leading period all hosts in a domain.
fn has_host(base: &[u8], host: &[u8]) -> Option<bool> {
    let host = host_name(host)?;
    let base = without_root(base);
    Some(match base.strip_prefix(b".") {
        Some(domain) => is_below(host, host_name(domain)?),
        None => base.is_empty() || host.eq_ignore_ascii_case(host_name(base)?),
    })
}

/// The host in the authority of a URI (RFC 3986 section 3.2). A constraint refuses a URI that has
/// none, or that has an IP address there.
fn uri_host(uri: &[u8]) -> Option<&[u8]> {
    let (_scheme, rest) = str::from_utf8(uri).ok()?.split_once(':')?;
    let authority = rest.strip_prefix("//")?.split(['/', '?', '#']).next()?;
    // Browsers take a backslash for a slash, and so would find another host.
    if authority.contains('\\') {
        return None;
    }
    let host = authority.rsplit('@').next()?.split(':').next()?;
    let is_address = host.bytes().all(|byte| matches!(byte, b'0'..=b'9' | b'.'));
    (!is_address).then_some(host.as_bytes())
}

/// The base is an address and its mask. One of the other IP version is outside.
fn has_address(base: &[u8], address: &[u8]) -> Option<bool> {
    if !matches!(address.len(), 4 | 16) || !matches!(base.len(), 8 | 32) {
        return None;
    }
    let (network, mask) = base.split_at(base.len() / 2);
    let agrees = |index: usize| (address[index] ^ network[index]) & mask[index] == 0;
    Some(address.len() == network.len() && (0..address.len()).all(agrees))
}

/// `name` without a final period, if it has only labels that every reader takes alike.
fn host_name(name: &[u8]) -> Option<&[u8]> {
    let is_plain = |byte: &u8| byte.is_ascii_alphanumeric() || matches!(byte, b'-' | b'_');
    let name = without_root(name);
    let mut labels = name.split(|&byte| byte == b'.');
    let is_sound = labels.all(|label| !label.is_empty() && label.iter().all(is_plain));
    is_sound.then_some(name)
}

fn without_root(name: &[u8]) -> &[u8] {
    name.strip_suffix(b".").unwrap_or(name)
}

/// Whether `host` is `domain` with one label or more added on the left.
fn is_below(host: &[u8], domain: &[u8]) -> bool {
    let Some(added) = host.len().checked_sub(domain.len()) else {
        return false;
    };
    let (labels, rest) = host.split_at(added);
    labels.ends_with(b".") && rest.eq_ignore_ascii_case(domain)
}

#[cfg(test)]
mod tests {
    use super::Containment::{Inside, Outside, Partly, Unknown};
    use super::*;

    #[track_caller]
    fn check<B: AsRef<[u8]> + std::fmt::Debug>(
        form: fn(&[u8]) -> GeneralName<'_>,
        rows: &[(B, B, Containment)],
    ) {
        for (base, name, expected) in rows {
            let subtree = Subtree {
                base: form(base.as_ref()),
                is_bounded: false,
            };
            let found = containment(form(name.as_ref()), subtree);
            assert_eq!(found, *expected, "{name:?} in {base:?}");
        }
    }

    #[test]
    fn dns_names() {
        let rows = [
            ("a.test", "A.Test", Inside),
            ("a.test", "x.y.a.test.", Inside),
            ("a.test", "xa.test", Outside),
            ("a.test", "test", Outside),
            (".a.test", "a.test", Outside),
            (".a.test", "x.a.test", Inside),
            ("", "a.test", Inside),
            ("a.test", "*.a.test", Inside),
            (".a.test", "*.a.test", Inside),
            ("x.a.test", "*.a.test", Partly),
            ("x.y.a.test", "*.a.test", Outside),
            ("a.test", "b.test\0.a.test", Unknown),
            ("a.test", "a.test..", Unknown),
        ];
        check(|name| GeneralName::Dns(name), &rows);
    }

    #[test]
    fn mailboxes() {
        let rows = [
            ("a.test", "me@A.TEST", Inside),
            ("a.test", "me@x.a.test", Outside),
            (".a.test", "me@x.a.test", Inside),
            (".a.test", "me@a.test", Outside),
            ("me@a.test", "me@A.test", Inside),
            ("me@a.test", "ME@a.test", Outside),
            ("me@a.test", "me@b.test", Outside),
            ("me@a.test", "\"me\"@a.test", Unknown),
            ("a.test", "\"me@a.test\"@b.test", Outside),
            ("a.test", "me@b.test@a.test", Unknown),
            ("a.test", "a.test", Unknown),
        ];
        check(|name| GeneralName::Rfc822(name), &rows);
    }

    #[test]
    fn uris() {
        let rows = [
            ("a.test", "https://me:secret@A.test:8443/x?y", Inside),
            ("a.test", "https://x.a.test/", Outside),
            (".a.test", "ldap://x.a.test", Inside),
            ("a.test", "https://a.test@b.test/", Outside),
            ("a.test", "https://b.test/a.test", Outside),
            ("a.test", "https://b.test#@a.test", Outside),
            ("a.test", "https://b.test\\@a.test", Unknown),
            ("a.test", "https://%61.test/", Unknown),
            ("a.test", "urn:a.test", Unknown),
            ("a.test", "https://192.0.2.1/", Unknown),
            ("a.test", "https://[2001:db8::1]/", Unknown),
            ("https://a.test", "https://a.test/", Unknown),
        ];
        check(|name| GeneralName::Uri(name), &rows);
    }

    #[test]
    fn addresses() {
        let network: &[u8] = &[192, 0, 2, 0, 255, 255, 255, 128];
        let rows: [(&[u8], &[u8], _); _] = [
            (network, &[192, 0, 2, 127], Inside),
            (network, &[192, 0, 2, 128], Outside),
            (network, &[0; 16], Outside),
            (&[0; 32], &[7; 16], Inside),
            (network, &[192, 0, 2], Unknown),
            (&[192, 0, 2, 0], &[192, 0, 2, 0], Unknown),
        ];
        check(|name| GeneralName::IpAddress(name), &rows);
    }
}
