"""xmlsec1, OpenSSL, SoftHSM and curl accept what the server makes, and the other way round."""

import hashlib
import http.server
import json
import ssl
import threading
from base64 import b64decode as decode

import pytest

from conftest import CALLER, codes, encode, key_table

ORDER = b"<order xmlns='urn:example:order'><sum>100 euros</sum></order>"
CMS = "urn:ietf:rfc:3369"
RFC_3161 = "urn:ietf:rfc:3161"
XML_TOKEN = "urn:oasis:names:tc:dss:1.0:core:schema:XMLTimeStampToken"
ENVELOPED = {"whichData": "d", "xPathFirstChildOf": "/*"}
VALID = "Success OnAllDocuments"
INVALID = "Success IncorrectSignature"
SOFTHSM = "/usr/lib/softhsm/libsofthsm2.so"
TEMPLATE = """<order><sum>100 euros</sum>
<Signature xmlns="http://www.w3.org/2000/09/xmldsig#"><SignedInfo>
<CanonicalizationMethod Algorithm="http://www.w3.org/TR/2001/REC-xml-c14n-20010315"/>
<SignatureMethod Algorithm="http://www.w3.org/2001/04/xmldsig-more#{}-sha256"/>
<Reference URI=""><Transforms>
<Transform Algorithm="http://www.w3.org/2000/09/xmldsig#enveloped-signature"/></Transforms>
<DigestMethod Algorithm="http://www.w3.org/2001/04/xmlenc#sha256"/><DigestValue/>
</Reference></SignedInfo>
<SignatureValue/><KeyInfo><X509Data><X509Certificate/></X509Data></KeyInfo></Signature></order>"""
TSA_CONFIG = """[tsa]
default_tsa = own
[own]
serial = serial
signer_cert = tsa.pem
signer_key = tsa.key
signer_digest = sha256
default_policy = 2.999.3
digests = sha256
ess_cert_id_alg = sha256
"""

each_key = pytest.mark.parametrize("key", ["rsa", "ec"])


def altered(data):
    return data.replace(b"100 euros", b"900 euros")


def xmlsec_verifies(pki, xml, data=b"", options="", accepts=True):
    pki.write("signed.xml", xml)
    pki.write("order.xml", data)
    command = "xmlsec1 --verify --trusted-pem ca.pem --url-map:order.xml order.xml"
    pki.run(f"{command} {options} signed.xml", accepts)


def openssl_verifies(pki, cms, data=None, accepts=True):
    pki.write("signed.p7s", cms)
    pki.write("content", data or b"")
    content = "-content content" if data else ""
    command = "openssl cms -verify -cades -binary -inform DER -in signed.p7s -CAfile ca.pem"
    return pki.run(f"{command} {content}", accepts)


@each_key
def test_xmlsec_verifies_each_form(pki, server, key):
    options = {"keySel": [{"name": key}], "addTimestamp": [RFC_3161]}
    enveloped = server.sign(ORDER, "", sigPlacement=ENVELOPED, **options)
    xmlsec_verifies(pki, enveloped)
    xmlsec_verifies(pki, altered(enveloped), accepts=False)
    detached = server.sign(ORDER, "order.xml", **options)
    xmlsec_verifies(pki, detached, ORDER)
    xmlsec_verifies(pki, detached, altered(ORDER), accepts=False)
    enveloping = server.sign(ORDER, "#o", incObj=[{"whichData": "d", "objId": "o"}], **options)
    xmlsec_verifies(pki, enveloping)


def test_xmlsec_verifies_xml_tokens(pki, server):
    xmlsec_verifies(pki, server.sign(ORDER, "order.xml", sigType=XML_TOKEN), ORDER)
    stamped = server.sign(ORDER, "", sigPlacement=ENVELOPED, addTimestamp=[XML_TOKEN])
    xmlsec_verifies(pki, stamped)
    token = "--id-attr:Id SignatureValue --node-xpath //*[local-name()='Timestamp']/*"
    xmlsec_verifies(pki, stamped, options=token)


@each_key
def test_openssl_verifies_cms(pki, server, key):
    options = {"sigType": CMS, "keySel": [{"name": key}]}
    attached = server.sign(ORDER, incContent=True, addTimestamp=[RFC_3161], **options)
    assert openssl_verifies(pki, attached) == ORDER
    openssl_verifies(pki, server.sign(ORDER, **options), ORDER)
    openssl_verifies(pki, server.sign(ORDER, **options), altered(ORDER), accepts=False)


def test_openssl_verifies_a_token_against_its_query(pki, server):
    pki.write("content", ORDER)
    pki.run("openssl ts -query -data content -sha256 -cert -out query.tsq")
    text = pki.run("openssl ts -query -in query.tsq -text").decode()
    nonce = int(text.split("Nonce: ")[1].split()[0], 16)
    for sent, accepts in [(nonce, True), (nonce + 1, False)]:
        pki.write("token.tst", server.sign(ORDER, sigType=RFC_3161, nonce=sent))
        pki.run(
            "openssl ts -verify -queryfile query.tsq -token_in -in token.tst -CAfile ca.pem",
            accepts,
        )


@each_key
def test_it_verifies_and_stamps_what_they_sign(pki, server, key):
    pki.write("template.xml", TEMPLATE.format({"rsa": "rsa", "ec": "ecdsa"}[key]))
    xml = pki.run(f"xmlsec1 --sign --privkey-pem {key}.key,{key}.pem template.xml")
    pki.write("content", ORDER)
    cms = pki.run(
        f"openssl cms -sign -cades -binary -stream -in content -outform DER "
        f"-signer {key}.pem -inkey {key}.key"
    )
    stamped = {}
    for name, signature in [("xml", xml), ("cms", cms)]:
        assert server.verify(signature) == VALID
        assert server.verify(altered(signature)) == INVALID
        request = {
            "sigObj": [{"b64Sig": {"val": encode(signature)}}],
            "optInp": {"returnTimestamped": [RFC_3161]},
        }
        stamped[name] = server.call("/verify", request)["optOutp"]["timestampedSig"][0]["sigObj"]
        assert codes(server.call("/verify", {"sigObj": stamped[name]})) == VALID
    xmlsec_verifies(pki, decode(stamped["xml"][0]["b64Sig"]["val"]))
    openssl_verifies(pki, decode(stamped["cms"][0]["b64Sig"]["val"]))


def test_keys_in_a_pkcs11_token_sign(pki):
    (pki.path / "tokens").mkdir()
    pki.write("softhsm.conf", f"directories.tokendir = {pki.path}/tokens\n")
    pki.write("pin", "1234\n")
    pki.run("softhsm2-util --init-token --free --label test --pin 1234 --so-pin 5678")
    config = CALLER + "keys = ['rsa', 'ec']\n"
    for number, key in enumerate(["rsa", "ec"]):
        pki.run(
            f"softhsm2-util --import {key}.key --token test --label {key} --id 0{number} --pin 1234"
        )
        token = f"module = '{SOFTHSM}', token = 'test', label = '{key}', pin_file = 'pin'"
        config += f"[keys.{key}]\ncertificate = '{key}.pem'\npkcs11 = {{ {token} }}\n"
    with pki.serve(config) as client:
        for key in ["rsa", "ec"]:
            selectors = [{"name": key}]
            openssl_verifies(pki, client.sign(ORDER, sigType=CMS, keySel=selectors), ORDER)
            xmlsec_verifies(pki, client.sign(ORDER, "", sigPlacement=ENVELOPED, keySel=selectors))


@pytest.mark.parametrize("scheme", ["http", "https"])
def test_tokens_from_a_service_are_checked(pki, scheme):
    replies = []

    class Service(http.server.BaseHTTPRequestHandler):
        def do_POST(self):
            pki.write("query.tsq", self.rfile.read(int(self.headers["Content-Length"])))
            replies.append(pki.run("openssl ts -reply -config tsa.conf -queryfile query.tsq"))
            # It plays the first reply again, and at last gives a good token with a rejection.
            granted = bytes.fromhex("3003020100")
            rejection = bytes.fromhex("3003020102")
            reply = replies[0] if len(replies) < 4 else replies[-1].replace(granted, rejection, 1)
            self.send_response(200)
            self.send_header("Content-Length", str(len(reply)))
            self.end_headers()
            self.wfile.write(reply)

    pki.write("tsa.conf", TSA_CONFIG)
    with http.server.HTTPServer(("127.0.0.1", 0), Service) as service:
        url = f"{scheme}://127.0.0.1:{service.server_port}?a=1"
        config = f"{CALLER}timestamps = true\n[timestamps]\nurl = '{url}'\n"
        if scheme == "https":
            context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
            context.load_cert_chain(pki.path / "server.pem", pki.path / "server.key")
            service.socket = context.wrap_socket(service.socket, server_side=True)
            config += "ca = 'ca.pem'\n"
        threading.Thread(target=service.serve_forever, args=(0.02,), daemon=True).start()
        with pki.serve(config) as client:
            assert client.verify(client.sign(ORDER, sigType=RFC_3161), ORDER) == VALID
            for data in [ORDER, altered(ORDER), ORDER]:
                request = {
                    "inDocs": {"doc": [{"b64Data": {"val": encode(data)}}]},
                    "optInp": {"sigType": RFC_3161},
                }
                assert codes(client.call("/sign", request)) == "ResponderError GeneralError"
        service.shutdown()


def test_curl_authenticates_with_a_certificate_over_tls(pki):
    digest = hashlib.sha256(ssl.PEM_cert_to_DER_cert(pki.read("client.pem").decode())).hexdigest()
    config = f"[callers.clerk]\ncertificate_sha256 = '{digest}'\nkeys = ['ec']\n{key_table('ec')}"
    config += "[tls]\ncertificate = 'server.pem'\nprivate_key = 'server.key'\nclient_ca = 'ca.pem'"
    with pki.serve(config) as client:
        pki.write(
            "request.json", json.dumps({"inDocs": {"doc": [{"b64Data": {"val": encode(ORDER)}}]}})
        )
        url = f"https://127.0.0.1:{client.port}/sign"
        curl = f"curl -sS --noproxy * --cacert ca.pem --json @request.json {url}"
        response = json.loads(pki.run(f"{curl} --cert client.pem --key client.key"))
        assert codes(response) == "Success"
        for stranger in ["", "--cert ec.pem --key ec.key"]:
            assert b"known caller" in pki.run(f"{curl} {stranger}")
