"""A stand-in for the origin of public sets, on loopback, that misbehaves on request."""

import hashlib
import json
import threading
from contextlib import suppress
from dataclasses import dataclass, field
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import unquote

REPOSITORY, COMMIT = "someone/recordings", "c0ffee" * 6 + "0123"


@dataclass
class Answer:
    status: int | None = None
    content: bytes | None = None
    cut_after: int | None = None
    hold: threading.Event | None = None
    """It falls silent at `cut_after` until this is set, then sends the rest."""
    honours_range: bool = True
    range_shift: int = 0
    states_length: bool = True
    headers: dict = field(default_factory=dict)


class Origin(ThreadingHTTPServer):
    """`answers` are used in turn, then `usual`. `requests` has the path and first byte of each."""

    def __init__(self, pins):
        super().__init__(("127.0.0.1", 0), _Handler)
        self.url = f"http://127.0.0.1:{self.server_port}"
        self.pins, self.files, self.requests = pins, {}, []
        self.answers, self.usual = [], Answer()
        self.is_holding = threading.Event()

    def source(self, path, content, **others):
        self.files[path] = content
        digest = hashlib.sha256(content).hexdigest()
        return {
            "repository": REPOSITORY,
            "path": path,
            "size_bytes": len(content),
            "sha256": digest,
            **others,
        }

    def pin(self, name, *files):
        words = {"credit": "A. Author", "licence": "none is stated.", "needed_for": "a figure"}
        pins = words | {"commits": {REPOSITORY: COMMIT}, "files": files}
        (self.pins / f"{name}.json").write_text(json.dumps(pins))

    def publish(self, name, **contents):
        files = [
            {"name": f"{name}/{file}", "sources": [self.source(file, content)]}
            for file, content in contents.items()
        ]
        self.pin(name, *files)


class _Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        origin, path = self.server, unquote(self.path).removeprefix(f"/{REPOSITORY}/{COMMIT}/")
        start = int(self.headers.get("Range", "bytes=0-")[len("bytes=") : -1])
        origin.requests.append((path, start))
        answer = origin.answers.pop(0) if origin.answers else origin.usual
        content = origin.files.get(path) if answer.content is None else answer.content
        start = start + answer.range_shift if start and answer.honours_range else 0
        self.send_response(answer.status or (404 if content is None else 206 if start else 200))
        body = b"" if answer.status or content is None else content[start:]
        headers = answer.headers | ({"Content-Length": len(body)} if answer.states_length else {})
        if start and body:
            headers["Content-Range"] = f"bytes {start}-{len(content) - 1}/{len(content)}"
        for name, value in headers.items():
            self.send_header(name, value)
        with suppress(ConnectionError):
            self.end_headers()
            self.wfile.write(body[: answer.cut_after])
            if answer.hold:
                origin.is_holding.set()
                answer.hold.wait(60)
                self.wfile.write(body[answer.cut_after :])

    def log_message(self, *_):
        pass
