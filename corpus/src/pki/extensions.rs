//! The extensions of a certificate (RFC 5280, section 4.2).

use super::general_name::{self, GeneralName};
use super::{Name, Profile, Purpose, der};
use crate::oid::{self, Oid};

/// The SEQUENCE of all the extensions that `profile` asks for.
pub(super) fn of(profile: &Profile, key_hash: &[u8], issuer_key_hash: &[u8]) -> Vec<u8> {
    let unknown = profile
        .unknown_critical_extension
        .then(|| der::extension(oid::UNKNOWN_EXTENSION, true, der::NULL));
    der::sequence(&[
        &basic_constraints(profile),
        &key_usage(profile.purpose),
        &der::extension(oid::SUBJECT_KEY_ID, false, &der::octet_string(key_hash)),
        &authority_key_id(issuer_key_hash),
        &certificate_policies(&profile.policies),
        &crl_distribution_points(&profile.distribution_points),
        &extended_key_usage(profile.purpose).unwrap_or_default(),
        &name_constraints(profile).unwrap_or_default(),
        &unknown.unwrap_or_default(),
        &profile.other_extensions.concat(),
    ])
}

pub(super) fn authority_key_id(key_hash: &[u8]) -> Vec<u8> {
    let identifier = der::sequence(&[&der::primitive(0, key_hash)]);
    der::extension(oid::AUTHORITY_KEY_ID, false, &identifier)
}

fn basic_constraints(profile: &Profile) -> Vec<u8> {
    let is_ca = if profile.is_authority { der::TRUE } else { &[] };
    let path_length = profile.path_length.map(|length| der::unsigned(&[length]));
    let constraints = der::sequence(&[is_ca, &path_length.unwrap_or_default()]);
    der::extension(oid::BASIC_CONSTRAINTS, true, &constraints)
}

fn key_usage(purpose: Purpose) -> Vec<u8> {
    const DIGITAL_SIGNATURE: u8 = 0x80;
    const NON_REPUDIATION: u8 = 0x40;
    const KEY_ENCIPHERMENT: u8 = 0x20;
    const KEY_CERT_SIGN: u8 = 0x04;
    const CRL_SIGN: u8 = 0x02;
    let bits = match purpose {
        Purpose::Authority => DIGITAL_SIGNATURE | KEY_CERT_SIGN | CRL_SIGN,
        Purpose::CrlSigning => CRL_SIGN,
        Purpose::Encryption => KEY_ENCIPHERMENT,
        Purpose::OcspSigning | Purpose::Authentication => DIGITAL_SIGNATURE,
        Purpose::Signing => NON_REPUDIATION,
        Purpose::SigningAndAuthentication | Purpose::TimeStamping => {
            DIGITAL_SIGNATURE | NON_REPUDIATION
        }
    };
    let unused_bits = bits.trailing_zeros() as u8;
    der::extension(oid::KEY_USAGE, true, &der::bit_string(unused_bits, &[bits]))
}

fn extended_key_usage(purpose: Purpose) -> Option<Vec<u8>> {
    let purposes: &[Oid] = match purpose {
        Purpose::OcspSigning => &[oid::OCSP_SIGNING],
        Purpose::Authentication => &[oid::CLIENT_AUTHENTICATION, oid::EMAIL_PROTECTION],
        Purpose::TimeStamping => &[oid::TIME_STAMPING],
        _ => return None,
    };
    // RFC 3161, section 2.3.
    Some(key_purposes(purposes, purpose == Purpose::TimeStamping))
}

pub(crate) fn key_purposes(purposes: &[Oid], critical: bool) -> Vec<u8> {
    let purposes: Vec<_> = purposes.iter().flat_map(|arcs| der::oid(arcs)).collect();
    der::extension(
        oid::EXTENDED_KEY_USAGE,
        critical,
        &der::sequence(&[&purposes]),
    )
}

fn name_constraints(profile: &Profile) -> Option<Vec<u8>> {
    let bases = |name: &Option<Name>| Vec::from_iter(name.clone().map(GeneralName::Directory));
    let permitted = bases(&profile.permitted_name);
    let excluded = bases(&profile.excluded_name);
    let has_any = !permitted.is_empty() || !excluded.is_empty();
    has_any.then(|| general_name::name_constraints(&permitted, &excluded))
}

/// The qualifiers only give a certificate the size and parsing cost of a real one.
fn certificate_policies(policies: &[Oid]) -> Vec<u8> {
    const NOTICE: &[u8] = b"Generated for tests. This certificate identifies nobody.";
    let notice = der::sequence(&[&der::value(der::UTF8_STRING, NOTICE)]);
    let statement = der::value(der::IA5_STRING, b"http://pki.invalid/practice-statement");
    let qualifiers = der::sequence(&[
        &der::sequence(&[&der::oid(oid::USER_NOTICE), &notice]),
        &der::sequence(&[&der::oid(oid::PRACTICE_STATEMENT), &statement]),
    ]);
    let policy = |arcs: &Oid| der::sequence(&[&der::oid(arcs), &qualifiers]);
    let policies: Vec<_> = policies.iter().flat_map(policy).collect();
    optional_list(oid::CERTIFICATE_POLICIES, &policies)
}

fn crl_distribution_points(points: &[Vec<u8>]) -> Vec<u8> {
    optional_list(oid::CRL_DISTRIBUTION_POINTS, &points.concat())
}

/// An extension that is a SEQUENCE OF, and is left out if it has no member.
fn optional_list(name: Oid, members: &[u8]) -> Vec<u8> {
    if members.is_empty() {
        return Vec::new();
    }
    der::extension(name, false, &der::sequence(&[members]))
}
