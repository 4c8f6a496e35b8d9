"""The S3 store, against a real server."""

import itertools
import json
import random
import ssl
import threading
import time
from email.utils import formatdate
from urllib.parse import parse_qs

import pytest
from programs import PATIENCE, run
from s3 import KEY_ID, SECRET, SLOW_DOWN
from stores import append, contents, ctl, flipped, history, ids_in, report_of, town_feed
from test_tls import make_authority
from town import FIRST_DATE, build, town_flags
from web import HANG_UP, Reply, WebServer


@pytest.fixture
def filled(bucket, town_store):
    for key, value in contents(town_store).items():
        if "/locks/" not in key:
            bucket.write(key, value)
    return bucket


def snapshots(bucket, code=0, **variables):
    return ctl(bucket.url, "snapshots", env=bucket.env | variables, code=code)


@pytest.mark.parametrize("style", ["path", "virtual"])
def test_publishes_the_same_keys_and_bytes_as_in_a_folder(bucket, town_store, style):
    host = f"localhost:{bucket.relay.port}"
    env = bucket.env | {"AWS_ENDPOINT_URL": f"http://{host}", "ULTRA_S3_ADDRESSING": style}
    assert [build(bucket.url, *town_flags(), env=env)] == ids_in(bucket.read("default/channels/live"))
    expected = {key: value for key, value in contents(town_store).items() if "/locks/" not in key}
    assert bucket.list() == sorted(expected)
    assert all(bucket.read(key) == value for key, value in expected.items() if "/channels/" not in key)
    assert {request.headers["Host"] for request in bucket.requests} == {
        host if style == "path" else f"{bucket.name}.{host}"
    }
    assert {request.path.startswith(f"/{bucket.name}/") for request in bucket.requests} == {style == "path"}


def test_a_prefix_may_hold_any_text(bucket):
    url = f"{bucket.url}/São João & <co>+100%?/"
    snapshot = build(url, *town_flags(), env=bucket.env)
    assert f"São João &amp; &lt;co&gt;+100%?/default/snapshots/{snapshot}" in bucket.list()
    assert ctl(url, "verify", env=bucket.env).stdout == f"{snapshot}  ok\n"


def test_a_builder_with_an_empty_cache_reuses_the_stores_work(filled):
    counts = report_of("--store", filled.url, *town_flags(), "--from", "2024-10-31", env=filled.env)["counts"]
    assert (counts["streets_built"], counts["slices_built"]) == (0, 0)
    writes = [one for one in filled.requests if one.method == "PUT" and "/objects/" in one.path.replace("locks/o", "")]
    assert len(writes) == 2  # the new date's day, for each kind of time


def test_verify_sees_damage_behind_a_sound_cache_and_a_rebuild_repairs_it(filled):
    ctl(filled.url, "diff", "live", "live", env=filled.env)
    key = filled.list("default/objects/")[0]
    filled.write(key, flipped(filled.read(key)))
    assert key in ctl(filled.url, "verify", env=filled.env, code=1).stderr
    build(filled.url, *town_flags(), "--rebuild", env=filled.env)
    ctl(filled.url, "verify", env=filled.env)


def test_lists_page_by_page_and_collects_garbage(filled, town_store):
    for number in range(5):
        filled.write(f"default/objects/{number:064x}", b"left over")
    env = filled.env | {"ULTRA_S3_PAGE_SIZE": 2}
    assert "0 snapshots and 5 objects" in ctl(filled.url, "gc", "--min-age", 0, env=env).stdout
    assert sum("continuation-token=" in one.path for one in filled.requests) >= 4
    assert filled.list() == sorted(key for key in contents(town_store) if "/locks/" not in key)


def large_feed_flags(tmp_path):
    feed, noise = town_feed(tmp_path / "feed"), random.Random(1)
    append(feed / "stops.txt", *(f"s{n},{noise.randbytes(500).hex()},40,-8,1,," for n in range(6000)))
    return ["--gtfs", feed, "--from", FIRST_DATE, "--days", 1]


def test_uploads_a_large_object_in_parts_and_aborts_an_upload_that_fails(bucket, tmp_path):
    flags = large_feed_flags(tmp_path)
    env = bucket.env | {"ULTRA_S3_PART_MEGABYTES": 5, "AWS_MAX_ATTEMPTS": 2}
    bucket.fault = lambda request: SLOW_DOWN if "partNumber=2" in request.path else None
    assert "503 SlowDown" in report_of("--store", bucket.url, *flags, env=env, code=1)["error"]
    assert any(one.method == "DELETE" and "uploadId=" in one.path for one in bucket.requests)
    assert bucket.list("default/snapshots") == []

    bucket.requests.clear()
    faults = [HANG_UP]
    bucket.fault = lambda request: faults.pop() if faults and "partNumber=2" in request.path else None
    size = report_of("--store", bucket.url, *flags, env=env)["bytes"]["catalog"]
    parts = [len(one.body) for one in bucket.requests if "partNumber=" in one.path]
    assert parts == [5 << 20, size - (5 << 20), size - (5 << 20)]
    ctl(bucket.url, "verify", env=env)


def refusal(status, code, more="", headers=None):
    return Reply(status, f"<?xml version='1.0'?>\n <Error><Code>{code}</Code>{more}</Error>".encode(), headers or {})


def test_joins_parts_again_after_a_200_that_failed_and_survives_a_reply_that_is_lost(bucket, tmp_path):
    def joins(request):
        return request.method == "POST" and "uploadId=" in request.path

    flags = ["--store", bucket.url, *large_feed_flags(tmp_path)]
    env = bucket.env | {"ULTRA_S3_PART_MEGABYTES": 5}
    bucket.fault = lambda request: refusal(200, "InternalError") if joins(request) else None
    assert "HTTP 200 InternalError" in report_of(*flags, env=env, code=1)["error"]
    assert sum(map(joins, bucket.requests)) == 4 and bucket.list("default/snapshots") == []

    faults = [
        lambda _: refusal(200, "SlowDown"),
        lambda _: Reply(200, b"  \n  "),
        lambda request: bucket.forward(request) and HANG_UP,
        lambda _: refusal(404, "NoSuchUpload"),
    ]
    bucket.fault = lambda request: faults.pop(0)(request) if joins(request) else None
    assert report_of(*flags, env=env)["published"] and not faults
    ctl(bucket.url, "verify", env=env)


def test_joining_parts_may_take_longer_than_a_transfer_may_stall(bucket, tmp_path):
    joins = []

    def join_slowly(request):
        if request.method == "POST" and "uploadId=" in request.path:
            joins.append(request)
            time.sleep(4)

    bucket.fault = join_slowly
    env = bucket.env | {"ULTRA_S3_PART_MEGABYTES": 5, "ULTRA_S3_TIMEOUT": 2, "AWS_MAX_ATTEMPTS": 10}
    build(bucket.url, *large_feed_flags(tmp_path), env=env)
    assert len(joins) == 1


@pytest.mark.parametrize(
    ("reply", "attempts"),
    [
        *((refusal(400, code), 2) for code in ("RequestTimeout", "Throttling", "BadDigest", "IncompleteBody")),
        (refusal(409, "OperationAborted"), 2),
        (refusal(403, "RequestThrottled"), 2),
        (refusal(403, "RequestTimeTooSkewed"), 2),
        (Reply(502, b"<html>" + b"Bad gateway. " * 9000), 2),
        (refusal(400, "InvalidArgument"), 1),
        (refusal(403, "AccessDenied"), 1),
        (refusal(501, "NotImplemented"), 1),
    ],
    ids=lambda value: str(getattr(value, "status", value)),
)
def test_tries_again_just_where_the_sdks_do(bucket, reply, attempts):
    bucket.fault = lambda _: reply
    assert f"HTTP {reply.status}" in snapshots(bucket, code=1, AWS_MAX_ATTEMPTS=2).stderr
    assert len(bucket.requests) == attempts


@pytest.mark.parametrize(("lead", "hint"), [(-3600, "60 minutes ahead of"), (1200, "20 minutes behind"), (0, None)])
def test_says_how_far_the_clock_is_off(bucket, lead, hint):
    bucket.fault = lambda _: Reply(403, headers={"Date": formatdate(time.time() + lead, usegmt=True)})
    message = snapshots(bucket, code=1).stderr
    assert f"clock is {hint} the server's" in message if hint else "clock" not in message


def test_sends_a_whole_body_again_after_a_request_timeout(bucket):
    seen = set()

    def fault(request):
        if request.method == "PUT" and request.path not in seen:
            return seen.add(request.path) or refusal(400, "RequestTimeout")

    bucket.fault = fault
    build(bucket.url, *town_flags(), env=bucket.env)
    ctl(bucket.url, "verify", env=bucket.env)


@pytest.mark.parametrize(
    "reply",
    [
        refusal(301, "PermanentRedirect", headers={"x-amz-bucket-region": "eu-south-2"}),
        refusal(301, "PermanentRedirect", "<Endpoint>b.s3.eu-south-2.amazonaws.com</Endpoint>"),
        refusal(301, "PermanentRedirect"),
        refusal(400, "AuthorizationHeaderMalformed", "<Region>eu-south-2</Region>"),
        refusal(400, "IllegalLocationConstraintException", "<Message>The eu-south-2 location constraint is</Message>"),
    ],
)
def test_names_the_region_that_a_bucket_is_in(bucket, reply):
    says_nothing = reply == refusal(301, "PermanentRedirect")
    head = Reply(301, headers={"x-amz-bucket-region": "eu-south-2"} if says_nothing else {})
    bucket.fault = lambda request: head if request.method == "HEAD" else reply
    assert "not us-east-1: set AWS_REGION=eu-south-2" in snapshots(bucket, code=1).stderr


def test_tries_again_after_errors_hang_ups_and_cut_transfers(filled):
    attempts = {}

    def fault(request):
        attempt = next(attempts.setdefault(request.path, itertools.count()))
        if attempt == 1 and "/objects/" in request.path:
            reply = filled.forward(request)
            return Reply(200, reply.body[: len(reply.body) // 2], reply.headers)
        return (SLOW_DOWN, Reply(429), HANG_UP)[len(attempts) % 3] if attempt == 0 else None

    filled.fault = fault
    assert ctl(filled.url, "verify", env=filled.env).stdout.endswith("  ok\n")


def test_backs_off_and_gives_up_but_does_not_repeat_what_is_refused(bucket):
    times = []
    bucket.fault = lambda _: times.append(time.monotonic()) or SLOW_DOWN
    assert "HTTP 503 SlowDown" in snapshots(bucket, code=1).stderr
    pauses = [after - before for before, after in itertools.pairwise(times)]
    assert all(pause >= least for pause, least in zip(pauses, (0.05, 0.1, 0.2), strict=True))
    bucket.fault = None
    message = snapshots(bucket, code=1, AWS_SECRET_ACCESS_KEY="mistyped").stderr
    assert "SignatureDoesNotMatch" in message and "mistyped" not in message and len(bucket.requests) == 5
    assert "NoSuchBucket" in ctl("s3://no-such-bucket", "snapshots", env=bucket.env, code=1).stderr


def test_gives_up_on_a_server_that_stalls(bucket):
    released = threading.Event()
    bucket.fault = lambda _: released.wait(PATIENCE) and HANG_UP
    assert "Timeout" in snapshots(bucket, code=1, ULTRA_S3_TIMEOUT=1, AWS_MAX_ATTEMPTS=1).stderr
    released.set()


def test_a_listing_that_is_cut_short_is_an_error_and_not_an_empty_folder(filled):
    cut = Reply(200, b"<ListBucketResult><IsTruncated>false</IsTruncated>")
    filled.fault = lambda request: cut if "channels%2F" in request.path and "locks" not in request.path else None
    before = filled.list()
    assert "malformed listing" in ctl(filled.url, "gc", "--min-age", 0, env=filled.env, code=1).stderr
    assert filled.list() == before


def tokens_sent(bucket):
    assert all("x-amz-security-token" in one.headers["Authorization"] for one in bucket.requests)
    return [one.headers["x-amz-security-token"] for one in bucket.requests]


def test_signs_and_sends_a_session_token(filled, town_store):
    assert history(town_store)[0] in snapshots(filled, AWS_SESSION_TOKEN="a/b+c==\n").stdout
    assert set(tokens_sent(filled)) == {"a/b+c=="}


@pytest.mark.parametrize("lifetime", [3600, 200])
def test_exchanges_a_web_identity_and_renews_it_before_it_expires(filled, tmp_path, cleanup, lifetime):
    token_file = tmp_path / "token"
    token_file.write_text("jwt+0\n")

    def answer(request):
        form = {key: values[0] for key, values in parse_qs(request.body.decode()).items()}
        if (form["Action"], form["RoleArn"]) != ("AssumeRoleWithWebIdentity", "arn:aws:iam::1:role/ultra"):
            return Reply(403, b"<ErrorResponse><Error><Code>AccessDenied</Code></Error></ErrorResponse>")
        token_file.write_text(f"jwt+{len(sts.requests)}\n")
        fields = {
            "AccessKeyId": KEY_ID,
            "SecretAccessKey": SECRET,
            "SessionToken": f"for-{form['WebIdentityToken']}",
            "Expiration": time.strftime("%FT%TZ", time.gmtime(time.time() + lifetime)),
        }
        inner = "".join(f"<{name}>{value}</{name}>" for name, value in fields.items())
        return Reply(200, f"<Response><Credentials>{inner}</Credentials></Response>".encode())

    sts = cleanup.enter_context(WebServer(answer))
    identity = {
        "AWS_ACCESS_KEY_ID": "",
        "AWS_SECRET_ACCESS_KEY": "",
        "AWS_ENDPOINT_URL_STS": sts.url,
        "AWS_WEB_IDENTITY_TOKEN_FILE": token_file,
    }
    snapshots(filled, **identity, AWS_ROLE_ARN="arn:aws:iam::1:role/ultra")
    tokens = tokens_sent(filled)
    assert len(tokens) > 2 and tokens == [f"for-jwt+{n if lifetime < 300 else 0}" for n in range(len(tokens))]
    assert "web identity: HTTP 403 AccessDenied" in snapshots(filled, code=1, **identity, AWS_ROLE_ARN="other").stderr


def test_speaks_https_only_to_a_server_that_it_trusts(filled, tmp_path, cleanup):
    authority, tls = make_authority(tmp_path), ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    tls.load_cert_chain(authority.cert, authority.key)
    url = cleanup.enter_context(WebServer(filled.forward, tls)).url
    assert "certificate" in snapshots(filled, code=1, AWS_ENDPOINT_URL=url, AWS_MAX_ATTEMPTS=1).stderr
    env = filled.env | {"AWS_ENDPOINT_URL": url, "AWS_CA_BUNDLE": authority.ca}
    assert (
        len(json.loads(run("ultractl", "snapshots", "--store", filled.url, "--json", env=env).stdout)["snapshots"]) == 1
    )
