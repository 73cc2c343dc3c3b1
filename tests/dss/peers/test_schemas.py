"""`xmlschema` and `jsonschema` build requests and validate responses by the official schemas."""

import json
import os
import time
from pathlib import Path
from xml.etree import ElementTree

import jsonschema
import pytest
import xmlschema

from conftest import codes, encode

SCHEMAS = Path(os.environ.get("SIGSWEEP_DSS_SCHEMAS", "../shared/specs/schemas/dss2"))
NAMESPACES = {
    "c": "http://docs.oasis-open.org/dss-x/ns/core",
    "b": "http://docs.oasis-open.org/dss-x/ns/base",
}
SOAP = "http://www.w3.org/2003/05/soap-envelope"
RFC_3161 = "urn:ietf:rfc:3161"
ORDER = encode(b"<order><sum>100</sum></order>")


@pytest.fixture(scope="module")
def xsd():
    return xmlschema.XMLSchema(str(SCHEMAS / "oasis-dss-core-schema-v2.0.xsd"), allow="local")


def closed(schema):
    """The official schema lets unknown members pass, which would hide a misspelt one."""
    for definition in [schema, *schema["definitions"].values()]:
        definition["additionalProperties"] = False
    return schema


def test_json(server):
    schema = json.loads((SCHEMAS / "oasis-dss-core-schema.json").read_text())
    validator = jsonschema.Draft4Validator(closed(schema))

    def call(path, name, request):
        validator.validate({name: request})
        response = server.call(path, {name: request})
        validator.validate(response)
        return next(iter(response.values()))

    inputs = {"doc": [{"refURI": "", "b64Data": {"ID": "d", "val": ORDER}}]}
    options = {
        "sigPlacement": {"whichData": "d", "xPathAfter": "//sum"},
        "addTimestamp": [RFC_3161],
    }
    response = call(
        "/sign", "signReq", {"inDocs": inputs, "optInp": {**options, "enforceAsync": True}}
    )
    while codes(response) == "Pending":
        time.sleep(0.01)
        response = call("/retrievePending", "pendingReq", {"reqID": response["respID"]})
    flags = [
        "returnVerificationTime",
        "returnProcDetails",
        "returnSigningTime",
        "returnSigner",
        "verifyManifests",
    ]
    options = {"returnTimestamped": [RFC_3161], **dict.fromkeys(flags, True)}
    inputs = {"doc": [response["optOutp"]["docWithSignature"][0]["doc"]]}
    response = call(
        "/verify", "verifyReq", {"inDocs": inputs, "sigObj": response["sigObj"], "optInp": options}
    )
    assert codes(response) == "Success OnAllDocuments"
    assert len(response["optOutp"]) == 5
    response = call("/verify", "verifyReq", {"optInp": {"returnAugmented": "urn:x"}})
    assert codes(response).endswith("NotSupported")
    response = call("/retrievePending", "pendingReq", {"reqID": "unknown"})
    assert codes(response).endswith("ResponseIdUnknown")


@pytest.mark.parametrize("is_soap", [False, True])
def test_xml(server, xsd, is_soap):
    def post(path, request):
        if is_soap:
            request = f"<s:Envelope xmlns:s='{SOAP}'><s:Body>{request}</s:Body></s:Envelope>"
        content_type, body = server.post(
            path, "application/soap+xml" if is_soap else "application/xml", request
        )
        assert content_type.startswith("application/soap+xml" if is_soap else "text/xml")
        root = ElementTree.fromstring(body)
        (response,) = root.find(f"{{{SOAP}}}Body") if is_soap else [root]
        xsd.validate(response, namespaces={"dss2": NAMESPACES["c"]})
        return response

    def call(path, name, data):
        request = xsd.encode(data, path=f"c:{name}", namespaces=NAMESPACES, unordered=True)
        return post(path, ElementTree.tostring(request, encoding="unicode"))

    def minor(response):
        return response.findtext(".//b:ResultMinor", namespaces=NAMESPACES)

    def inputs(value):
        return {"c:Document": [{"@RefURI": "", "c:Base64Data": {"@ID": "d", "b:Value": value}}]}

    placement = {"@WhichData": "d", "c:XPathAfter": "//sum"}
    options = {
        "c:AddTimestamp": [RFC_3161],
        "c:KeySelector": [{"c:KeyName": "ec"}],
        "c:SignaturePlacement": placement,
    }
    response = call(
        "/sign", "SignRequest", {"c:InputDocuments": inputs(ORDER), "c:OptionalInputs": options}
    )
    pointer = {
        f"@{name}": value for name, value in response.find(".//c:SignaturePtr", NAMESPACES).items()
    }
    flags = ["VerificationTimeInfo", "ProcessingDetails", "SigningTimeInfo", "SignerIdentity"]
    request = {
        "@RequestID": "r1",
        "c:InputDocuments": inputs(response.findtext(".//b:Value", namespaces=NAMESPACES)),
        "c:OptionalInputs": {
            **{f"c:Return{flag}": True for flag in flags},
            "c:ReturnTimestampedSignature": [RFC_3161],
        },
        "c:SignatureObject": [{"c:SignaturePtr": {**pointer, "@WhichData": "d"}}],
    }
    response = call("/verify", "VerifyRequest", request)
    assert minor(response).endswith("OnAllDocuments")
    assert len(response.find("c:OptionalOutputs", NAMESPACES)) == 5
    # The XSD has the type of this request, but no element.
    response = post(
        "/retrievePending", f"<PendingRequest xmlns='{NAMESPACES['c']}' RequestID='unknown'/>"
    )
    assert minor(response).endswith("ResponseIdUnknown")
