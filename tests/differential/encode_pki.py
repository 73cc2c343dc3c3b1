"""Certificates and CRLs as DER. The same case always gives the same bytes."""

import hashlib
import ipaddress
from datetime import datetime
from functools import cache, lru_cache
from typing import Any

from asn1crypto import core, crl, keys, x509
from cryptography.hazmat.primitives import hashes, serialization
from cryptography.hazmat.primitives.asymmetric import ec

import der
from model import (
    STRANGER_KEY,
    Attribute,
    Certificate,
    Crl,
    DistributionPoint,
    Entry,
    GeneralName,
    Name,
    PointName,
    Scope,
)

# What asn1crypto takes for a SEQUENCE.
Fields = dict[str, Any]

SIGNATURE_ALGORITHM = {"algorithm": "sha256_ecdsa"}
# The arc 2.999 is for examples.
UNKNOWN_OID = "2.999.1"
IA5_TAGS = {"email": 1, "dns": 2, "uri": 6}


@cache
def private_key(key: int) -> ec.EllipticCurvePrivateKey:
    secret = hashlib.sha224(f"test key {key}".encode()).digest()
    return ec.derive_private_key(int.from_bytes(secret), ec.SECP256R1())


@cache
def public_key(key: int) -> bytes:
    form = serialization.PublicFormat.SubjectPublicKeyInfo
    return private_key(key).public_key().public_bytes(serialization.Encoding.DER, form)


def key_identifier(key: int) -> bytes:
    return hashlib.sha256(public_key(key)).digest()[:20]


def sign(data: bytes, key: int, forged: bool) -> bytes:
    algorithm = ec.ECDSA(hashes.SHA256(), deterministic_signing=True)
    return private_key(STRANGER_KEY if forged else key).sign(data, algorithm)


def time(instant: datetime) -> x509.Time:
    """RFC 5280 section 4.1.2.5."""
    return x509.Time(name="utc_time" if instant.year < 2050 else "general_time", value=instant)


def relative_name(attribute: Attribute) -> list[Fields]:
    if attribute.type == "email_address":
        return [{"type": attribute.type, "value": attribute.value}]
    value = x509.DirectoryString(name=attribute.string, value=attribute.value)
    return [{"type": attribute.type, "value": value}]


@lru_cache
def encoded_name(attributes: Name) -> bytes:
    return bytes(x509.RDNSequence([relative_name(each) for each in attributes]).dump())


def name(attributes: Name) -> x509.Name:
    # asn1crypto encodes a value anew for each structure around it, unless the value was loaded.
    return x509.Name.load(encoded_name(attributes))


def address(text: str) -> bytes:
    if "/" not in text:
        return ipaddress.ip_address(text).packed
    network = ipaddress.ip_network(text)
    return network.network_address.packed + network.netmask.packed


def general_name(general: GeneralName) -> x509.GeneralName:
    form, value = general
    if not isinstance(value, str):
        return x509.GeneralName(name="directory_name", value=name(value))
    if form == "registered_id":
        return x509.GeneralName(name=form, value=value)
    if form == "other_name":
        text = core.UTF8String(value, explicit=0)
        return x509.GeneralName(name=form, value={"type_id": UNKNOWN_OID, "value": text})
    # The other forms are written by hand, as asn1crypto would normalise them.
    if form == "ip":
        encoded = der.primitive(7, address(value))
    elif form == "edi_party":
        encoded = der.constructed(5, core.UTF8String(value, explicit=1).dump())
    elif form == "x400":
        encoded = der.constructed(3, der.sequence(core.PrintableString(value, implicit=3).dump()))
    else:
        encoded = der.primitive(IA5_TAGS[form], value.encode("ascii"))
    return x509.GeneralName.load(encoded)


def directory(attributes: Name) -> list[x509.GeneralName]:
    return [general_name(GeneralName("directory", attributes))]


def point_name(point: PointName) -> x509.DistributionPointName:
    if isinstance(point, Attribute):
        relative = relative_name(point)
        return x509.DistributionPointName(name="name_relative_to_crl_issuer", value=relative)
    return x509.DistributionPointName(name="full_name", value=[general_name(point)])


def present(**fields: object) -> Fields:
    """The fields that are neither None nor an empty list."""
    return {
        key: value
        for key, value in fields.items()
        if value is not None and not (isinstance(value, list) and not value)
    }


def distribution_point(point: DistributionPoint) -> Fields:
    return present(
        distribution_point=point.name and point_name(point.name),
        reasons=point.reasons and set(point.reasons),
        crl_issuer=point.crl_issuer and directory(point.crl_issuer),
    )


def issuing_distribution_point(scope: Scope) -> Fields:
    only = {f"only_contains_{scope.only}_certs": True} if scope.only else {}
    return only | present(
        distribution_point=scope.name and point_name(scope.name),
        only_some_reasons=scope.reasons and set(scope.reasons),
        indirect_crl=scope.indirect,
    )


def extensions(values: Fields, critical: set[str], unknown_critical: bool | None) -> list[Fields]:
    encoded = [
        {"extn_id": key, "critical": key in critical, "extn_value": value}
        for key, value in values.items()
    ]
    if unknown_critical is not None:
        null = core.Null().dump()
        encoded.append({"extn_id": UNKNOWN_OID, "critical": unknown_critical, "extn_value": null})
    return encoded


def certificate_extensions(plan: Certificate) -> list[Fields]:
    basic_constraints = present(ca=plan.is_ca, path_len_constraint=plan.path_length)
    name_constraints = present(
        permitted_subtrees=[{"base": general_name(each)} for each in plan.permitted],
        excluded_subtrees=[{"base": general_name(each)} for each in plan.excluded],
    )
    policy_constraints = present(
        require_explicit_policy=plan.require_explicit_policy,
        inhibit_policy_mapping=plan.inhibit_policy_mapping,
    )
    values = present(
        key_identifier=key_identifier(plan.key),
        authority_key_identifier={"key_identifier": key_identifier(plan.issuer.key)},
        basic_constraints=None if plan.is_ca is None else basic_constraints,
        key_usage=plan.key_usage,
        extended_key_usage=plan.purposes,
        subject_alt_name=[general_name(each) for each in plan.alt_names],
        name_constraints=name_constraints or None,
        certificate_policies=[{"policy_identifier": each} for each in plan.policies],
        policy_mappings=[
            {"issuer_domain_policy": source, "subject_domain_policy": target}
            for source, target in plan.mappings
        ],
        policy_constraints=policy_constraints or None,
        inhibit_any_policy=plan.inhibit_any_policy,
        crl_distribution_points=[distribution_point(each) for each in plan.points],
    )
    critical = {"basic_constraints", "key_usage", "name_constraints"}
    critical |= {"policy_mappings", "policy_constraints", "inhibit_any_policy"}
    if plan.purposes_critical:
        critical.add("extended_key_usage")
    if plan.policies_critical:
        critical.add("certificate_policies")
    return extensions(values, critical, plan.unknown_extension_critical)


def signed(body: bytes, key: int, forged: bool) -> bytes:
    """The envelope that certificates and CRLs share."""
    algorithm = x509.SignedDigestAlgorithm(SIGNATURE_ALGORITHM).dump()
    return der.sequence(body, algorithm, core.OctetBitString(sign(body, key, forged)).dump())


def certificate(plan: Certificate) -> bytes:
    body = {
        "version": "v3",
        "serial_number": plan.serial,
        "signature": SIGNATURE_ALGORITHM,
        "issuer": name(plan.issuer_spelling or plan.issuer.subject),
        "validity": {"not_before": time(plan.not_before), "not_after": time(plan.not_after)},
        "subject": name(plan.subject),
        "subject_public_key_info": keys.PublicKeyInfo.load(public_key(plan.key)),
    }
    encoded = [x509.Extension(each).dump() for each in certificate_extensions(plan)]
    last = der.constructed(3, der.sequence(*encoded))
    return signed(
        der.sequence(x509.TbsCertificate(body).contents, last), plan.issuer.key, plan.forged
    )


def crl_entry(entry: Entry, previous_issuer: Name) -> Fields:
    # RFC 5280 section 5.3.3: an entry that names no issuer has that of the entry before it.
    issuer = None if entry.issuer == previous_issuer else directory(entry.issuer)
    values = present(crl_reason=entry.reason, certificate_issuer=issuer)
    return present(
        user_certificate=entry.serial,
        revocation_date=time(entry.date),
        crl_entry_extensions=extensions(
            values, {"certificate_issuer"}, entry.unknown_extension_critical
        ),
    )


def certificate_list(plan: Crl) -> bytes:
    delta = DistributionPoint(GeneralName("uri", "http://crl.example.com/delta.crl"))
    values = present(
        authority_key_identifier={"key_identifier": key_identifier(plan.issuer.key)},
        crl_number=plan.number,
        issuing_distribution_point=plan.scope and issuing_distribution_point(plan.scope),
        delta_crl_indicator=plan.base_number,
        freshest_crl=[distribution_point(delta)] if plan.has_freshest_crl else None,
    )
    critical = {"issuing_distribution_point", "delta_crl_indicator"}
    issuers = [plan.issuer.subject] + [entry.issuer for entry in plan.entries]
    body = present(
        version="v2",
        signature=SIGNATURE_ALGORITHM,
        issuer=name(plan.issuer.subject),
        this_update=time(plan.this_update),
        next_update=plan.next_update and time(plan.next_update),
        revoked_certificates=list(map(crl_entry, plan.entries, issuers)),
    )
    fields = extensions(values, critical, plan.unknown_extension_critical)
    last = der.constructed(
        0, der.sequence(*(crl.TBSCertListExtension(each).dump() for each in fields))
    )
    return signed(der.sequence(crl.TbsCertList(body).contents, last), plan.issuer.key, plan.forged)
