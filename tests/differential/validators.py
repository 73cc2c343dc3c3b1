"""The verdicts of sigsweep, OpenSSL and pyHanko. None of them is let near a network.

The peers judge a token at the validation time, and a signer at the time of the earliest token that
they accept, or else at the validation time (EN 319 102-1 clause 5.5.4).
"""

import asyncio
import json
import logging
import os
import re
import shlex
import subprocess
from collections.abc import Callable, Coroutine
from dataclasses import dataclass
from datetime import datetime, timedelta
from functools import partial
from logging.handlers import BufferingHandler
from pathlib import Path
from typing import Any

from asn1crypto import cms, crl, x509
from pyhanko.sign.ades.report import AdESPassed
from pyhanko.sign.validation import ades, policy_decl
from pyhanko.sign.validation.errors import SignatureValidationError
from pyhanko.sign.validation.settings import KeyUsageConstraints
from pyhanko_certvalidator.context import CertValidationPolicySpec
from pyhanko_certvalidator.ltv.types import ValidationTimingInfo
from pyhanko_certvalidator.policy_decl import REQUIRE_REVINFO, CertRevTrustPolicy
from pyhanko_certvalidator.registry import SimpleTrustManager
from pyhanko_certvalidator.revinfo.archival import CRLContainer

from encode_cms import digest
from files import Files, TokenFile
from model import ANY_POLICY, VALIDATION_TIME, Kind

BINARY = Path(os.environ.get("SIGSWEEP", "target/debug/sigsweep")).resolve()
TIMEOUT_SECONDS = 300
LOG = logging.getLogger(__name__)


@dataclass(frozen=True)
class Verdict:
    accepted: bool
    # Why the validator refused, in its own words.
    words: str = ""
    proven_time: datetime | None = None

    def __str__(self) -> str:
        if not self.accepted:
            return f"refuses: {self.words}"
        return f"accepts, as of {self.proven_time}" if self.proven_time else "accepts"


def run(*command: str | Path) -> subprocess.CompletedProcess[str]:
    LOG.info("$ %s", shlex.join(map(str, command)))
    return subprocess.run(
        command, capture_output=True, text=True, check=False, timeout=TIMEOUT_SECONDS
    )


def sigsweep(batch: list[Files]) -> list[Verdict]:
    """One run for many cases. Their names differ, so that none can help another."""
    command: list[str | Path] = [BINARY, "verify", "--no-builtin-trust", "--format", "jsonl"]
    command += ["--at", VALIDATION_TIME.isoformat()]
    for files in batch:
        command += [files.document, "--trust", files.folder / "trust.pem"]
        if not files.case.carries_crls:
            command += ["--crl", files.folder / "crls.pem"]
    done = run(*command)
    assert done.returncode in (0, 1), done.stderr
    records = {record["path"]: record for record in map(json.loads, done.stdout.splitlines())}

    verdicts = []
    for files in batch:
        record = records[str(files.document)]
        # Every file is well formed, so to refuse one unread is not to agree with a peer.
        assert record["verdict"] in ("valid", "invalid", "indeterminate"), record
        [signature] = record["signatures"]
        findings = record["findings"] + signature["findings"]
        errors = [each for each in findings if each["severity"] == "error"]
        words = "; ".join(f"{each['code']}: {each['message']}" for each in errors)
        proven = signature["proven_time"] and datetime.fromisoformat(signature["proven_time"])
        verdicts.append(Verdict(record["verdict"] == "valid", words, proven))
    return verdicts


def peer_verdict(
    files: Files,
    refuse_token: Callable[[Files, TokenFile], str | None],
    refuse_signer: Callable[[Files, datetime], str | None],
) -> Verdict:
    refusals = [refuse_token(files, token) for token in files.tokens]
    times = [token.time for token, words in zip(files.tokens, refusals, strict=True) if not words]
    if files.tokens and not times:
        return Verdict(False, "token: " + "; ".join(filter(None, refusals)))
    proven = min(times).replace(microsecond=0) if times else None
    has_signer = files.case.kind is not Kind.TOKEN
    if has_signer and (words := refuse_signer(files, proven or VALIDATION_TIME)):
        return Verdict(False, f"signer: {words}")
    return Verdict(True, proven_time=proven)


def openssl_refusal(*arguments: str | Path) -> str | None:
    done = run("openssl", *arguments)
    if done.returncode == 0:
        return None
    words = " ".join((done.stdout + done.stderr).split())
    # Anything else is a wrong command line or a file that could not be read.
    assert re.search("verification:? fail", words, re.IGNORECASE), words
    return words


def openssl_checks(time: datetime) -> list[str]:
    crls = ["-crl_check", "-crl_check_all", "-extended_crl", "-use_deltas"]
    return [*crls, "-policy_check", "-policy", ANY_POLICY, "-attime", str(int(time.timestamp()))]


def openssl_token(files: Files, token: TokenFile) -> str | None:
    subject = ("-token_in", "-in", token.path, "-data", token.stamped)
    trust = ("-CAfile", files.folder / "store.pem")
    return openssl_refusal("ts", "-verify", *subject, *trust, *openssl_checks(VALIDATION_TIME))


def openssl_signer(files: Files, time: datetime) -> str | None:
    folder = files.folder
    trust = ("-CAfile", folder / "trust.pem", "-no-CApath", "-no-CAstore")
    carried = ("-CRLfile", folder / "crls.pem", "-untrusted", folder / "carried.pem")
    refusal = openssl_refusal(
        "verify", *trust, *openssl_checks(time), *carried, folder / "leaf.pem"
    )
    # The signature and its key's purpose take a run of their own, because `verify -purpose` would
    # demand that purpose of CRL issuers too.
    signature = ("-inform", "DER", "-in", files.document, "-no_check_time")
    return refusal or openssl_refusal("cms", "-verify", *signature, *trust)


def openssl(files: Files) -> Verdict:
    return peer_verdict(files, openssl_token, openssl_signer)


def pyhanko_settings(files: Files) -> policy_decl.SignatureValidationSpec:
    anchors = [x509.Certificate.load(each) for each in files.trusted]
    crls = [CRLContainer(crl.CertificateList.load(each)) for each in files.crls]
    return policy_decl.SignatureValidationSpec(
        cert_validation_policy=CertValidationPolicySpec(
            trust_manager=SimpleTrustManager.build(trust_roots=anchors),
            # A list from after a token says what held at the token's time.
            revinfo_policy=CertRevTrustPolicy(REQUIRE_REVINFO, retroactive_revinfo=True),
            time_tolerance=timedelta(0),
        ),
        revinfo_gathering_policy=policy_decl.RevocationInfoGatheringSpec(
            online_fetching_rule=policy_decl.RevinfoOnlineFetchingRule.LOCAL_ONLY,
            certificate_fetching_rule=policy_decl.CertificateFetchingRule.NEVER_FETCH,
        ),
        local_knowledge=policy_decl.LocalKnowledge(known_crls=crls),
        key_usage_settings=KeyUsageConstraints(key_usage={"digital_signature", "non_repudiation"}),
    )


def pyhanko_refusal(
    validation: Coroutine[None, None, ades.AdESBasicValidationResult[Any]],
) -> str | None:
    """pyHanko returns only a sub-indication, and logs the cause."""
    log = BufferingHandler(capacity=1000)
    logging.getLogger().addHandler(log)
    try:
        result = asyncio.run(validation)
    except (SignatureValidationError, NotImplementedError, TypeError) as error:
        # The last two are how it fails on some forms of name constraint.
        return repr(error)
    finally:
        logging.getLogger().removeHandler(log)
    if result.ades_subindic == AdESPassed.OK:
        return None
    causes = [result.failure_msg, *(record.getMessage() for record in log.buffer)]
    return " ".join(filter(None, [str(result.ades_subindic), *causes]))


def signed_data(path: Path) -> cms.SignedData:
    return cms.ContentInfo.load(path.read_bytes())["content"]


def at(time: datetime) -> ValidationTimingInfo:
    return ValidationTimingInfo(time, best_signature_time=time, point_in_time_validation=True)


def pyhanko_token(files: Files, token: TokenFile) -> str | None:
    return pyhanko_refusal(
        ades.ades_timestamp_validation(
            signed_data(token.path),
            pyhanko_settings(files),
            partial(digest, token.stamped.read_bytes()),
            timing_info=at(VALIDATION_TIME),
        )
    )


def pyhanko_signer(files: Files, time: datetime) -> str | None:
    signature = signed_data(files.document)
    settings = pyhanko_settings(files)
    return pyhanko_refusal(ades.ades_basic_validation(signature, settings, timing_info=at(time)))


def pyhanko(files: Files) -> Verdict:
    return peer_verdict(files, pyhanko_token, pyhanko_signer)
