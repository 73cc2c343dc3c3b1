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
RSA, P256, P384 = "rsa:2048", "ec -pkeyopt ec_paramgen_curve:P-256", "ec -pkeyopt ec_paramgen_curve:P-384"
CALLER = f"[callers.clerk]\ntoken_sha256 = '{hashlib.sha256(b'secret').hexdigest()}'\n"
OWN_STAMPS = "[timestamps]\npolicy = '2.999.3'\nkey = { certificate = 'tsa.pem', private_key = 'tsa.key' }\n"


def key_table(name):
    return f"[keys.{name}]\ncertificate = '{name}.pem'\nprivate_key = '{name}.key'\n"


def encode(data):
    return base64.b64encode(data).decode()


def codes(response):
    return " ".join(response["result"][code].split(":")[-1] for code in ("maj", "min") if code in response["result"])


class Folder:
    def __init__(self, path):
        self.path, self.environment = path, {**os.environ, "SOFTHSM2_CONF": str(path / "softhsm.conf")}

    def run(self, command, accepts=True):
        done = subprocess.run(command.split(), cwd=self.path, env=self.environment, capture_output=True, check=False)
        assert (done.returncode == 0) == accepts, (command, done.stderr.decode())
        return done.stdout

    def write(self, name, data):
        (self.path / name).write_bytes(data.encode() if isinstance(data, str) else data)

    def read(self, name):
        return (self.path / name).read_bytes()

    @contextlib.contextmanager
    def serve(self, config):
        self.write("dss.toml", config)
        options = "serve --listen 127.0.0.1:0 --config dss.toml --trust ca.pem --allow-missing-revocation"
        command = [BINARY, *options.split()]
        with subprocess.Popen(command, cwd=self.path, env=self.environment, stderr=subprocess.PIPE, text=True) as child:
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
        with contextlib.closing(http.client.HTTPConnection("127.0.0.1", self.port)) as connection:
            connection.request("POST", path, body, {"Content-Type": content_type, "Authorization": "Bearer secret"})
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
        holders = response.get("optOutp", {}).get("docWithSignature")
        return base64.b64decode((holders[0]["doc"]["b64Data"] if holders else response["sigObj"][0]["b64Sig"])["val"])

    def verify(self, signature, data=None):
        documents = [] if data is None else [{"b64Data": {"val": encode(data)}}]
        request = {"inDocs": {"doc": documents}, "sigObj": [{"b64Sig": {"val": encode(signature)}}]}
        return codes(self.call("/verify", request))


@pytest.fixture(scope="session")
def pki(tmp_path_factory):
    folder = Folder(tmp_path_factory.mktemp("pki"))
    folder.run(f"openssl req -x509 -newkey {P256} -nodes -subj /CN=TEST-CA -keyout ca.key -out ca.pem")
    for name, kind, extension in [
        ("rsa", RSA, "keyUsage=digitalSignature,nonRepudiation"),
        ("ec", P384, "keyUsage=digitalSignature,nonRepudiation"),
        ("tsa", RSA, "extendedKeyUsage=critical,timeStamping"),
        ("server", P256, "subjectAltName=IP:127.0.0.1"),
        ("client", P256, "extendedKeyUsage=clientAuth"),
    ]:
        folder.run(
            f"openssl req -x509 -CA ca.pem -CAkey ca.key -newkey {kind} -nodes -subj /CN=TEST-{name} "
            f"-addext basicConstraints=CA:false -addext {extension} -keyout {name}.key -out {name}.pem"
        )
    return folder


@pytest.fixture(scope="session")
def server(pki):
    rights = "keys = ['rsa', 'ec']\ntimestamps = true\n"
    with pki.serve(CALLER + rights + key_table("rsa") + key_table("ec") + OWN_STAMPS) as client:
        yield client
