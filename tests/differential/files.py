"""Writes a case into a folder, in the forms that the three validators read."""

from dataclasses import dataclass
from datetime import datetime
from pathlib import Path

from asn1crypto import pem

import encode_cms
from encode_cms import EncodedChain
from model import Case, Kind


@dataclass
class TokenFile:
    path: Path
    stamped: Path
    time: datetime


@dataclass
class Files:
    case: Case
    folder: Path
    # The one file that sigsweep verifies.
    document: Path
    tokens: list[TokenFile]
    trusted: list[bytes]
    crls: list[bytes]


def armored(label: str, items: list[bytes]) -> bytes:
    return b"".join(pem.armor(label, each) for each in items)


def write_tokens(
    case: Case, authority: EncodedChain, stamped: Path, crls: list[bytes]
) -> list[TokenFile]:
    files = []
    for number, plan in enumerate(case.tokens):
        path = stamped.with_name(f"{stamped.name}{f'.{number}' if number else ''}.tst")
        path.write_bytes(encode_cms.token(plan, stamped.read_bytes(), authority, crls))
        files.append(TokenFile(path, stamped, plan.time))
    return files


def write(case: Case, folder: Path) -> Files:
    folder.mkdir(parents=True, exist_ok=True)
    chains = [encode_cms.chain(each) for each in case.chains]
    signer = chains[0]
    authority = chains[-1]
    trusted = [each for chain in chains for each in chain.trusted]
    crls = [each for chain in chains for each in chain.crls]
    carried_crls = crls if case.carries_crls else []

    (folder / "trust.pem").write_bytes(armored("CERTIFICATE", trusted))
    (folder / "crls.pem").write_bytes(armored("X509 CRL", crls))
    # `openssl ts` takes CRLs only from the file of trusted certificates.
    store = armored("CERTIFICATE", trusted) + armored("X509 CRL", crls)
    (folder / "store.pem").write_bytes(store)
    (folder / "leaf.pem").write_bytes(armored("CERTIFICATE", [signer.leaf]))
    (folder / "carried.pem").write_bytes(armored("CERTIFICATE", signer.carried))

    content = f"The document of seed {case.seed}.\n".encode()
    if case.kind is Kind.TOKEN:
        (folder / "data.txt").write_bytes(content)
        tokens = write_tokens(case, authority, folder / "data.txt", carried_crls)
        return Files(case, folder, tokens[0].path, tokens, trusted, crls)

    info = encode_cms.document_signer(content, signer)
    (folder / "value.bin").write_bytes(info["signature"])
    tokens = write_tokens(case, authority, folder / "value.bin", [])
    stamped = encode_cms.with_tokens(info, [each.path.read_bytes() for each in tokens])
    document = folder / "signature.p7m"
    signature = encode_cms.signed_data("data", content, stamped, signer.carried, carried_crls)
    document.write_bytes(signature)
    return Files(case, folder, document, tokens, trusted, crls)
