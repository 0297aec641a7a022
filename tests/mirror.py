"""A web server on loopback that serves files, and misbehaves on request."""

import threading
from contextlib import contextmanager
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer


class _Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        server, wanted = self.server, self.headers.get("Range")
        server.requests.append((self.path, wanted))
        body = server.files.get(self.path)
        fault = server.faults.pop(0) if body and server.faults else None
        if body is None or isinstance(fault, int):
            self.send_response(fault or 404)
            self.send_header("Retry-After", "7")
            self.end_headers()
            return
        start = int(wanted[6:-1]) if wanted and fault != "ignore range" else 0
        self.send_response(206 if start else 200)
        if start:
            self.send_header("Content-Range", f"bytes {start}-{len(body) - 1}/{len(body)}")
        body = {"truncate": body[: len(body) // 2], "corrupt": body[::-1]}.get(fault, body)[start:]
        self.send_header("Content-Length", str(len(body)))
        self.end_headers()
        half = len(body) // 2
        self.wfile.write(body[:half])
        if fault == "stall":
            server.stalled.set()
            threading.Event().wait(0.3)
        if fault != "drop":
            self.wfile.write(body[half:])

    def log_message(self, *_arguments):
        pass


@contextmanager
def mirror(files, faults=()):
    """Each fault, a status or the name of a mishap, spoils one answer in turn."""
    with ThreadingHTTPServer(("127.0.0.1", 0), _Handler) as server:
        server.files, server.faults, server.requests = files, list(faults), []
        server.stalled = threading.Event()
        server.url = f"http://127.0.0.1:{server.server_port}"
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        try:
            yield server
        finally:
            server.shutdown()
