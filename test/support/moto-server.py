"""Serves moto on a free loopback port, prints the port, and ends when its standard input closes."""

import functools
import logging
import sys
import threading

from moto.moto_server.werkzeug_app import create_backend_app
from werkzeug.serving import make_server

app_of = functools.cache(create_backend_app)
SERVICE_OF_TARGET = {"Logs_20140328": "logs", "AWSGlue": "glue", "secretsmanager": "secretsmanager"}
one_at_a_time = threading.Lock()


def app(environ, start_response):
    # moto checks If-None-Match and then writes, with no lock between. S3 does both in one step.
    with one_at_a_time:
        target = environ.get("HTTP_X_AMZ_TARGET", "").split(".")[0]
        return list(app_of(SERVICE_OF_TARGET.get(target, "s3"))(environ, start_response))


logging.getLogger("werkzeug").setLevel(logging.ERROR)
server = make_server("127.0.0.1", 0, app, threaded=True)
threading.Thread(target=server.serve_forever, daemon=True).start()
print(server.port, flush=True)
sys.stdin.read()
