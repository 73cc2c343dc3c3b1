"""CMS signatures (RFC 5652) and time-stamp tokens (RFC 3161) as DER."""

import hashlib
from dataclasses import dataclass, replace

from asn1crypto import cms, core, tsp, x509

import der
import encode_pki
from encode_pki import Fields
from model import DAY, Certificate, Chain, Token

SHA256 = {"algorithm": "sha256"}


@dataclass
class EncodedChain:
    signer: Certificate
    leaf: bytes
    trusted: list[bytes]
    carried: list[bytes]
    crls: list[bytes]


def chain(plan: Chain) -> EncodedChain:
    encoded = {each: encode_pki.certificate(each) for each in plan.path + plan.crl_issuers}
    return EncodedChain(
        signer=plan.leaf,
        leaf=encoded[plan.leaf],
        trusted=[encoded[each] for each in plan.trusted],
        carried=[encoded[each] for each in plan.carried],
        crls=[encode_pki.certificate_list(each) for each in plan.crls],
    )


def digest(data: bytes, algorithm: str) -> bytes:
    return hashlib.new(algorithm, data).digest()


def issuer_name(signer: Certificate) -> x509.Name:
    return encode_pki.name(signer.issuer_spelling or signer.issuer.subject)


def signing_certificate(version: int, certificate: bytes, signer: Certificate) -> Fields:
    """The attribute of RFC 2634 section 5.4, or its second version from RFC 5035."""
    issuer = x509.GeneralName(name="directory_name", value=issuer_name(signer))
    identifier = {
        "cert_hash": digest(certificate, "sha1" if version == 1 else "sha256"),
        "issuer_serial": {"issuer": [issuer], "serial_number": signer.serial},
    }
    kind = "signing_certificate" if version == 1 else "signing_certificate_v2"
    return {"type": kind, "values": [{"certs": [identifier]}]}


def signer_info(
    signer: Certificate, content_type: str, content: bytes, more: list[Fields], forged: bool = False
) -> Fields:
    attributes = cms.CMSAttributes(
        [
            {"type": "content_type", "values": [content_type]},
            {"type": "message_digest", "values": [digest(content, "sha256")]},
            *more,
        ]
    ).dump()
    identifier = {"issuer": issuer_name(signer), "serial_number": signer.serial}
    return {
        "version": "v1",
        "sid": cms.SignerIdentifier(name="issuer_and_serial_number", value=identifier),
        "digest_algorithm": SHA256,
        "signed_attrs": cms.CMSAttributes.load(attributes),
        "signature_algorithm": encode_pki.SIGNATURE_ALGORITHM,
        "signature": encode_pki.sign(attributes, signer.key, forged),
    }


def signed_data(
    content_type: str, content: bytes, signer: bytes, certificates: list[bytes], crls: list[bytes]
) -> bytes:
    encapsulated = der.sequence(
        cms.ContentType(content_type).dump(), der.constructed(0, core.OctetString(content).dump())
    )
    fields = der.sequence(
        cms.CMSVersion("v1" if content_type == "data" else "v3").dump(),
        cms.DigestAlgorithms([SHA256]).dump(),
        encapsulated,
        der.optional_set(0, certificates),
        der.optional_set(1, crls),
        der.set_of(signer),
    )
    return der.sequence(cms.ContentType("signed_data").dump(), der.constructed(0, fields))


def tst_info(plan: Token, data: bytes) -> bytes:
    imprint = digest(b"other data" if plan.wrong_imprint else data, plan.digest)
    fields = {
        "version": "v1",
        "policy": "2.999.3",
        "message_imprint": {
            "hash_algorithm": {"algorithm": plan.digest},
            "hashed_message": imprint,
        },
        "serial_number": int.from_bytes(imprint[:8]),
        "gen_time": plan.time,
    }
    return bytes(tsp.TSTInfo(fields).dump())


def token(plan: Token, data: bytes, authority: EncodedChain, crls: list[bytes]) -> bytes:
    attributes = []
    if plan.ess_version is not None:
        hashed = b"another certificate" if plan.wrong_certificate_hash else authority.leaf
        named = authority.signer
        if plan.wrong_certificate_serial:
            named = replace(named, serial=named.serial + 1)
        attributes.append(signing_certificate(plan.ess_version, hashed, named))
    content = tst_info(plan, data)
    as_signed = tst_info(replace(plan, time=plan.time + DAY), data) if plan.altered else content
    signer = signer_info(authority.signer, "tst_info", as_signed, attributes, plan.forged)
    return signed_data("tst_info", content, with_tokens(signer, []), authority.carried, crls)


def document_signer(content: bytes, signer: EncodedChain) -> Fields:
    attribute = signing_certificate(2, signer.leaf, signer.signer)
    return signer_info(signer.signer, "data", content, [attribute])


def with_tokens(signer: Fields, tokens: list[bytes]) -> bytes:
    kind = cms.CMSAttributeType("signature_time_stamp_token").dump()
    attributes = [der.sequence(kind, der.set_of(each)) for each in tokens]
    return der.sequence(cms.SignerInfo(signer).contents, der.optional_set(1, attributes))
