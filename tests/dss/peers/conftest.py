"""A PKI made by OpenSSL, and servers that use it."""

import base64
import contextlib
import hashlib
import http.client
import json
import os
import subprocess
from pathlib import Path

import pytest

BINARY = Path(os.environ.get("SIGSWEEP", "target/debug/sigsweep")).resolve()
RSA = "rsa:2048"
P256 = "ec -pkeyopt ec_paramgen_curve:P-256"
P384 = "ec -pkeyopt ec_paramgen_curve:P-384"
CALLER = f"[callers.clerk]\ntoken_sha256 = '{hashlib.sha256(b'secret').hexdigest()}'\n"
LOCAL_TSA = """[timestamps]
policy = '2.999.3'
key = { certificate = 'tsa.pem', private_key = 'tsa.key' }
"""


def key_table(name):
    return f"[keys.{name}]\ncertificate = '{name}.pem'\nprivate_key = '{name}.key'\n"


def encode(data):
    return base64.b64encode(data).decode()


def codes(response):
    """The last words of the ResultMajor and the ResultMinor."""
    result = response["result"]
    return " ".join(result[code].split(":")[-1] for code in ("maj", "min") if code in result)


class Folder:
    """A scratch folder, in which programs and servers run."""

    def __init__(self, path):
        self.path = path
        self.environment = {**os.environ, "SOFTHSM2_CONF": str(path / "softhsm.conf")}

    def run(self, command, accepts=True):
        done = subprocess.run(
            command.split(), cwd=self.path, env=self.environment, capture_output=True, check=False
        )
        assert (done.returncode == 0) == accepts, (command, done.stderr.decode())
        return done.stdout

    def write(self, name, data):
        (self.path / name).write_bytes(data.encode() if isinstance(data, str) else data)

    def read(self, name):
        return (self.path / name).read_bytes()

    @contextlib.contextmanager
    def serve(self, config):
        self.write("dss.toml", config)
        options = "--listen 127.0.0.1:0 --config dss.toml --trust ca.pem --allow-missing-revocation"
        command = [BINARY, "serve", *options.split()]
        with subprocess.Popen(
            command, cwd=self.path, env=self.environment, stderr=subprocess.PIPE, text=True
        ) as child:
            try:
                line = child.stderr.readline()
                assert line.startswith("Listening on"), line
                yield Client(int(line.rsplit(":", 1)[1]))
            finally:
                child.terminate()


class Client:
    def __init__(self, port):
        self.port = port

    def post(self, path, content_type, body):
        headers = {"Content-Type": content_type, "Authorization": "Bearer secret"}
        with contextlib.closing(http.client.HTTPConnection("127.0.0.1", self.port)) as connection:
            connection.request("POST", path, body, headers)
            response = connection.getresponse()
            assert response.status == 200
            return response.getheader("Content-Type"), response.read()

    def call(self, path, request):
        return json.loads(self.post(path, "application/json", json.dumps(request))[1])

    def sign(self, data, uri=None, **options):
        """The signature, or the document that holds it."""
        document = {"ID": "d", "refURI": uri, "b64Data": {"val": encode(data)}}
        response = self.call("/sign", {"inDocs": {"doc": [document]}, "optInp": options})
        assert codes(response) == "Success", response
        if documents := response.get("optOutp", {}).get("docWithSignature"):
            return base64.b64decode(documents[0]["doc"]["b64Data"]["val"])
        return base64.b64decode(response["sigObj"][0]["b64Sig"]["val"])

    def verify(self, signature, data=None):
        documents = [] if data is None else [{"b64Data": {"val": encode(data)}}]
        request = {"inDocs": {"doc": documents}, "sigObj": [{"b64Sig": {"val": encode(signature)}}]}
        return codes(self.call("/verify", request))


@pytest.fixture(scope="session")
def pki(tmp_path_factory):
    folder = Folder(tmp_path_factory.mktemp("pki"))
    folder.run(
        f"openssl req -x509 -newkey {P256} -nodes -subj /CN=TEST-CA -keyout ca.key -out ca.pem"
    )
    for name, kind, extension in [
        ("rsa", RSA, "keyUsage=digitalSignature,nonRepudiation"),
        ("ec", P384, "keyUsage=digitalSignature,nonRepudiation"),
        ("tsa", RSA, "extendedKeyUsage=critical,timeStamping"),
        ("server", P256, "subjectAltName=IP:127.0.0.1"),
        ("client", P256, "extendedKeyUsage=clientAuth"),
    ]:
        folder.run(
            f"openssl req -x509 -CA ca.pem -CAkey ca.key -newkey {kind} -nodes "
            f"-subj /CN=TEST-{name} -addext basicConstraints=CA:false -addext {extension} "
            f"-keyout {name}.key -out {name}.pem"
        )
    return folder


@pytest.fixture(scope="session")
def server(pki):
    rights = "keys = ['rsa', 'ec']\ntimestamps = true\n"
    with pki.serve(CALLER + rights + key_table("rsa") + key_table("ec") + LOCAL_TSA) as client:
        yield client
