"""A real S3 server on 127.0.0.1: OpenStack Swift with s3api, in one process.

Usage: s3_server.py FOLDER [HOST PORT]. It prints its port when it is ready, and ends when its input is closed.
It checks signatures and payload hashes, and takes both /bucket/key and bucket.localhost/key.
"""

import os
import sys
from pathlib import Path

import eventlet
import eventlet.hubs
import eventlet.wsgi
from swift.common import utils

folder = Path(sys.argv[1]).resolve()
(folder / "node/d1").mkdir(parents=True, exist_ok=True)
utils.SWIFT_CONF_FILE = str(folder / "swift.conf")
Path(utils.SWIFT_CONF_FILE).write_text("[swift-hash]\nswift_hash_path_suffix = test\n")
utils.eventlet_monkey_patch()

from swift.common import wsgi  # noqa: E402  (reads the file above when imported)
from swift.common.http_protocol import SwiftHttpProtocol  # noqa: E402
from swift.common.ring import RingBuilder  # noqa: E402

PROXY = """[pipeline:main]
pipeline = catch_errors proxy_logging listing_formats s3api tempauth slo proxy_logging proxy-server
[app:proxy-server]
use = egg:swift#proxy
account_autocreate = true
node_timeout = 120
conn_timeout = 120
[filter:tempauth]
use = egg:swift#tempauth
user_test_tester = not-a-secret .admin
[filter:s3api]
use = egg:swift#s3api
storage_domain = localhost
""" + "".join(
    f"[filter:{name}]\nuse = egg:swift#{name}\n" for name in ("catch_errors", "proxy_logging", "listing_formats", "slo")
)


class NoCache:
    """Stands in for memcached, which tempauth insists on."""

    def __getattr__(self, _):
        return lambda *args, **kwargs: None


def serve(name, socket, settings):
    path = folder / f"{name}.conf"
    defaults = f"swift_dir = {folder}\ndevices = {folder}/node\nmount_check = false\nlog_level = ERROR\n"
    path.write_text(f"[DEFAULT]\n{defaults}fallocate_reserve = 0\ncontainer_update_timeout = 120\n{settings}")
    app = wsgi.loadapp(str(path))

    def with_cache(env, start):
        env["swift.cache"] = NoCache()
        return app(env, start)

    options = {"log": utils.NullLogger(), "protocol": SwiftHttpProtocol, "capitalize_response_headers": False}
    eventlet.spawn(eventlet.wsgi.server, socket, with_cache, **options)


for tier in ("account", "container", "object"):
    listener = eventlet.listen(("127.0.0.1", 0))
    ring = RingBuilder(4, 1, 0)
    ring.add_dev(dict(id=0, region=1, zone=1, ip="127.0.0.1", port=listener.getsockname()[1], device="d1", weight=1))
    ring.rebalance()
    ring.get_ring().save(f"{folder}/{tier}.ring.gz")
    serve(tier, listener, f"[pipeline:main]\npipeline = server\n[app:server]\nuse = egg:swift#{tier}\n")
listener = eventlet.listen((sys.argv[2], int(sys.argv[3])) if sys.argv[2:] else ("127.0.0.1", 0))
serve("proxy", listener, PROXY)
print(listener.getsockname()[1], flush=True)
eventlet.hubs.trampoline(sys.stdin.fileno(), read=True)
os._exit(0)
