"""AWS's credential chain. Every service that hands out credentials is a mock on loopback, and S3 is real."""

import hashlib
import hmac
import json
import re
import sys
import time
from pathlib import Path
from urllib.parse import parse_qsl

import pytest
from programs import wait_until
from query_server import QueryServer
from s3 import KEY_ID, SECRET
from stores import ctl
from test_s3 import filled, tokens_sent  # noqa: F401
from town import build, town_flags
from web import Reply, WebServer

KEYS = f"aws_access_key_id = {KEY_ID}\naws_secret_access_key = {SECRET}\n"
WRONG_KEYS = "aws_access_key_id = other\naws_secret_access_key = hidden\n"
ROLES = "/latest/meta-data/iam/security-credentials/"
EXPIRED = Reply(400, b"<Error><Code>ExpiredToken</Code><Message>The provided token has expired.</Message></Error>")


def signer_of(request, secrets):
    """The key whose Signature Version 4 for STS the request bears."""
    pattern = r"Credential=(.*?)/(\d+/[\w-]+/sts/aws4_request), ?SignedHeaders=(.*?), ?Signature=(\w+)"
    key_id, scope, names, signature = re.search(pattern, request.headers["Authorization"]).groups()
    headers = "".join(f"{name}:{request.headers[name]}\n" for name in names.split(";"))
    canonical = "\n".join(["POST", request.path, "", headers, names, hashlib.sha256(request.body).hexdigest()])
    text = ["AWS4-HMAC-SHA256", request.headers["X-Amz-Date"], scope, hashlib.sha256(canonical.encode()).hexdigest()]
    key = f"AWS4{secrets[key_id]}".encode()
    for part in [*scope.split("/"), "\n".join(text)]:
        key = hmac.digest(key, part.encode(), "sha256")
    return key_id if key.hex() == signature else None


class Issuer(WebServer):
    """STS, a container's agent and the instance metadata service. A session token tells who gave it."""

    def __init__(self):
        self.lifetime, self.generation, self.session_status, self.is_down = 3600, 0, 200, False
        super().__init__(self.answer)

    def fields(self, token_key, token):
        expiration = time.strftime("%FT%TZ", time.gmtime(time.time() + self.lifetime))
        token += "'" * self.generation
        return {"AccessKeyId": KEY_ID, "SecretAccessKey": SECRET, token_key: token, "Expiration": expiration}

    def answer(self, request):
        if self.is_down:
            return Reply(500)
        if request.method == "POST":
            return self.assume_role(request, dict(parse_qsl(request.body.decode())))
        if request.path == "/container":
            return Reply(
                200, json.dumps(self.fields("Token", f"container:{request.headers['Authorization']}")).encode()
            )
        if (request.method, request.path) == ("PUT", "/latest/api/token"):
            return Reply(self.session_status if request.headers["X-aws-ec2-metadata-token-ttl-seconds"] else 400, b"s")
        if self.session_status == 200 and request.headers["X-aws-ec2-metadata-token"] != "s":
            return Reply(401)
        pages = {
            ROLES: "my+role\n",
            f"{ROLES}my+role": json.dumps({"Code": "Success"} | self.fields("Token", "instance")),
        }
        return Reply(200, pages[request.path].encode())

    def assume_role(self, request, form):
        if form["Action"] == "AssumeRoleWithWebIdentity":
            caller = form["WebIdentityToken"]
        else:
            caller = signer_of(request, {KEY_ID: SECRET, "other": "hidden"})
            caller = caller and (request.headers["x-amz-security-token"] or caller)
        if not caller:
            return Reply(403, b"<ErrorResponse><Error><Code>SignatureDoesNotMatch</Code></Error></ErrorResponse>")
        fields = self.fields("SessionToken", f"{caller}/{form['RoleArn']}{form.get('ExternalId', '')}")
        return Reply(
            200, ("<R>" + "".join(f"<{name}>{text}</{name}>" for name, text in fields.items()) + "</R>").encode()
        )


@pytest.fixture
def issuer(cleanup):
    return cleanup.enter_context(Issuer())


@pytest.fixture
def env(filled, issuer, tmp_path):  # noqa: F811
    """No keys, a home of its own, and every endpoint on loopback."""
    (tmp_path / ".aws").mkdir()
    (tmp_path / "token").write_text("from-file\n")
    unset = ["AWS_ACCESS_KEY_ID", "AWS_SECRET_ACCESS_KEY", "AWS_CONFIG_FILE", "AWS_SHARED_CREDENTIALS_FILE"]
    mocks = {"AWS_ENDPOINT_URL_STS": issuer.url, "AWS_EC2_METADATA_SERVICE_ENDPOINT": f"{issuer.url}/"}
    return filled.env | dict.fromkeys(unset, "") | mocks | {"HOME": tmp_path}


@pytest.fixture
def ask(filled, env, tmp_path):  # noqa: F811
    """Gives the one session token that S3 saw, or with code=1, the error."""

    def list_snapshots(config="", credentials="", code=0, **variables):
        (tmp_path / ".aws/config").write_text(config)
        (tmp_path / ".aws/credentials").write_text(credentials)
        filled.requests.clear()
        done = ctl(filled.url, "snapshots", "--log-level=debug", env=env | variables, code=code)
        assert SECRET not in done.stderr and "hidden" not in done.stderr
        if code:
            return done.stderr
        [token] = {one.headers["x-amz-security-token"] for one in filled.requests}
        return token

    return list_snapshots


def test_each_link_of_the_chain_comes_before_the_next(ask, issuer, tmp_path):
    links = {
        "instance": {"ULTRA_S3_INSTANCE_ROLE": "true"},
        "container:None": {"AWS_CONTAINER_CREDENTIALS_FULL_URI": f"{issuer.url}/container"},
        "config": {"config": f"[default]\n{KEYS}aws_session_token = config"},
        "file": {"credentials": f"[default]\n{KEYS}aws_session_token = file"},
        "from-file/web": {"AWS_WEB_IDENTITY_TOKEN_FILE": tmp_path / "token", "AWS_ROLE_ARN": "web"},
        "given": {"AWS_ACCESS_KEY_ID": KEY_ID, "AWS_SECRET_ACCESS_KEY": SECRET, "AWS_SESSION_TOKEN": "given"},
    }
    settings = {}
    for token, link in links.items():
        settings |= link
        assert ask(**settings) == token


@pytest.mark.parametrize("variables", [{}, {"ULTRA_S3_INSTANCE_ROLE": "true", "AWS_EC2_METADATA_DISABLED": "true"}])
def test_the_instance_is_not_asked_unless_that_is_turned_on(ask, issuer, filled, variables):  # noqa: F811
    filled.fault = lambda request: None if request.headers["Authorization"] else Reply(403)
    assert "no AWS credentials are set" in ask(code=1, **variables)
    profile = "[default]\nrole_arn = r\ncredential_source = Ec2InstanceMetadata"
    assert "only with ULTRA_S3_INSTANCE_ROLE=true" in ask(profile, code=1, **variables)
    assert issuer.requests == []


def test_the_instance_falls_back_on_version_1_unless_that_is_turned_off(ask, issuer):
    issuer.session_status = 404
    assert ask(ULTRA_S3_INSTANCE_ROLE="true") == "instance"
    refusal = ask(ULTRA_S3_INSTANCE_ROLE="true", AWS_EC2_METADATA_V1_DISABLED="true", code=1)
    assert "the instance role: HTTP 404" in refusal


def test_a_container_is_asked_with_its_token_and_through_no_proxy(ask, issuer, filled, cleanup, tmp_path):  # noqa: F811
    proxy = cleanup.enter_context(WebServer(lambda _: Reply(502)))
    variables = {
        "AWS_CONTAINER_CREDENTIALS_FULL_URI": f"{issuer.url}/container",
        "AWS_CONTAINER_AUTHORIZATION_TOKEN": "given",
        "AWS_ENDPOINT_URL": f"http://localhost:{filled.relay.port}",
        "http_proxy": proxy.url,
        "no_proxy": "localhost",
    }
    assert ask(**variables) == "container:given"
    assert ask(**variables, AWS_CONTAINER_AUTHORIZATION_TOKEN_FILE=tmp_path / "token") == "container:from-file"
    assert len(issuer.requests) == 2 and proxy.requests == []
    assert "the container: cannot read" in ask(
        **variables, AWS_CONTAINER_AUTHORIZATION_TOKEN_FILE=tmp_path / "no", code=1
    )


def test_reads_profiles_as_people_write_them(ask, filled, tmp_path):  # noqa: F811
    config = f"""\ufeff# Written on Windows
        [default]
        {WRONG_KEYS}
        [profile  work ]  ; the one that is asked for
        s3 =
            addressing_style = path
            region = nested
        region=us-east-1 # a comment
        services = local
        [sso-session work]
        region = other
        [services local]
        s3 =
            endpoint_url = {filled.relay.url}
        [work]
        region = ignored
        """.replace("\n", "\r\n")
    (tmp_path / "elsewhere").write_text(f"[work]\n{KEYS}AWS_SESSION_TOKEN = a#b;c==")
    variables = {"AWS_PROFILE": "work", "AWS_SHARED_CREDENTIALS_FILE": "~/elsewhere", "AWS_REGION": ""}
    assert ask(config, **variables) == "a#b;c=="
    assert all("/us-east-1/s3/" in one.headers["Authorization"] for one in filled.requests)
    # Should the profile's endpoint be missed, the request ends at this proxy and not at Amazon.
    with WebServer(lambda _: Reply(502)) as proxy:
        assert ask(config, **variables, AWS_ENDPOINT_URL="", https_proxy=proxy.url, no_proxy="127.0.0.1") == "a#b;c=="


def test_a_profile_assumes_roles_from_any_source(ask, issuer, tmp_path):
    config = f"""
        [default]
        role_arn = second
        source_profile = first
        external_id = +id
        [profile first]
        role_arn = first
        source_profile = base
        [profile base]
        role_arn = own
        source_profile = base
        {WRONG_KEYS}
        [profile web]
        role_arn = web
        web_identity_token_file = {tmp_path}/token
        [profile task]
        role_arn = task
        credential_source = EcsContainer
        """
    assert ask(config) == "other/first/second+id"
    assert ask(config, AWS_PROFILE="base") == "other/own"
    assert ask(config, AWS_PROFILE="web") == "from-file/web"
    container = f"{issuer.url}/container"
    assert ask(config, AWS_PROFILE="task", AWS_CONTAINER_CREDENTIALS_FULL_URI=container) == "container:None/task"


def test_a_profile_runs_a_process(ask, issuer, tmp_path):
    script = tmp_path / "get keys.py"
    script.write_text(f"print({json.dumps({'Version': 1} | issuer.fields('SessionToken', 'process'))!r})")
    assert ask(f'[default]\ncredential_process = {sys.executable} "{script}"') == "process"


def test_a_process_that_hangs_is_ended_in_time_and_when_the_server_stops(ask, filled, env, tmp_path):  # noqa: F811
    script, note = tmp_path / "hang.py", tmp_path / "pid"
    script.write_text(f"import os, time\nopen({str(note)!r}, 'w').write(str(os.getpid()))\ntime.sleep(600)")
    config = f"[default]\ncredential_process = {sys.executable} {script}"
    assert "credential_process: it did not end in 1 s" in ask(config, ULTRA_S3_PROCESS_TIMEOUT=1, code=1)
    note.write_text("")
    with QueryServer(filled.url, env=env | {"ULTRA_S3_PROCESS_TIMEOUT": 3600}):
        process = Path("/proc", wait_until(note.read_text))
        assert re.search(r"SigBlk:\s0+\n", (process / "status").read_text())
    assert not process.exists()


@pytest.mark.parametrize(
    ("profile", "hint"),
    [
        ("[profile other]", "have no profile work"),
        ("aws_secret_access_key = hidden", "profile work: give both"),
        ("role_arn = r", "needs either source_profile or credential_source"),
        ("role_arn = r\nsource_profile = work", "round in a circle"),
        ("role_arn = r\nsource_profile = missing", "source_profile missing has no credentials"),
        ("sso_account_id = 1", "aws configure export-credentials"),
        ("credential_process = false", "credential_process: Child process exited with code 1"),
        ("credential_process = yes hidden", "credential_process: it printed more than 65536 bytes"),
        ("""credential_process = echo '{"AccessKeyId": "a", "SecretAccessKey": "hidden"}'""", "Version must be 1"),
        ("credential_process = echo hidden", "credential_process: the reply holds no credentials"),
    ],
)
def test_a_profile_that_gives_no_credentials_is_named(ask, filled, profile, hint):  # noqa: F811
    config = profile if profile.startswith("[") else f"[profile work]\n{profile}"
    assert hint in ask(config, AWS_PROFILE="work", code=1) and filled.requests == []


@pytest.mark.parametrize("method", ["GET", "HEAD", "PUT"])
def test_a_token_that_expires_early_is_replaced(filled, env, issuer, method):  # noqa: F811
    def expire_once(request):
        issuer.generation |= request.method == method
        return EXPIRED if issuer.generation and request.headers["x-amz-security-token"][-1] != "'" else None

    filled.fault = expire_once
    variables = env | {"AWS_CONTAINER_CREDENTIALS_FULL_URI": f"{issuer.url}/container"}
    build(filled.url, *town_flags("--shift", 60), env=variables)
    assert len(issuer.requests) == 2 and tokens_sent(filled)[-1] == "container:None'"


def test_a_file_that_is_kept_fresh_is_read_again_and_a_stale_one_fails(filled, env, ask, tmp_path):  # noqa: F811
    stale = f"[default]\n{KEYS}aws_session_token = stale"
    filled.fault = lambda request: EXPIRED if request.headers["x-amz-security-token"] == "stale" else None
    assert "400 ExpiredToken" in ask(credentials=stale, code=1) and len(filled.requests) == 1
    refuse = filled.fault
    filled.fault = lambda request: (tmp_path / ".aws/credentials").write_text(f"{stale}-no-more") and refuse(request)
    ctl(filled.url, "snapshots", env=env)
    assert tokens_sent(filled)[-1] == "stale-no-more"


def test_credentials_that_still_hold_outlive_their_issuer(filled, ask, issuer):  # noqa: F811
    issuer.lifetime = 200
    filled.fault = lambda _: setattr(issuer, "is_down", True)
    assert ask(ULTRA_S3_INSTANCE_ROLE="true", AWS_MAX_ATTEMPTS=1) == "instance"
    assert len(issuer.requests) == 4 < 3 + len(filled.requests)
