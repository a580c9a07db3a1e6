"""How long an editor waits for diagnostics after an edit."""

import json
import runpy
import statistics
import subprocess
import time
from typing import IO, Any

from .checking import GENERATE
from .measure import Bench, WrongResult, figure, header, row

LINES = 1_000
EDITS = 30


def send(stream: IO[bytes], message: dict[str, Any]) -> None:
    body = json.dumps({"jsonrpc": "2.0", **message}).encode()
    stream.write(b"Content-Length: %d\r\n\r\n%b" % (len(body), body))
    stream.flush()


def receive(stream: IO[bytes]) -> Any:
    length = int(stream.readline().split(b":")[1])
    stream.readline()
    return json.loads(stream.read(length))


def errors(stream: IO[bytes]) -> int:
    while (message := receive(stream)).get("method") != "textDocument/publishDiagnostics":
        pass
    return sum(diagnostic["severity"] == 1 for diagnostic in message["params"]["diagnostics"])


def waits(bench: Bench, name: str, template: str) -> list[float]:
    """Each edit of the `@` in `template` makes or mends an error."""
    uri, times = (bench.folder / name).as_uri(), []
    command = [bench.binaries / "grind", "lsp"]
    with subprocess.Popen(list(map(str, command)), stdin=subprocess.PIPE, stdout=subprocess.PIPE) as server:
        assert server.stdin and server.stdout
        send(server.stdin, {"id": 1, "method": "initialize", "params": {"capabilities": {}}})
        receive(server.stdout)
        send(server.stdin, {"method": "initialized", "params": {}})
        opened = {"uri": uri, "languageId": "grind", "version": 0, "text": template.replace("@", "0")}
        send(server.stdin, {"method": "textDocument/didOpen", "params": {"textDocument": opened}})
        errors(server.stdout)
        for version in range(1, EDITS + 1):
            changes = [{"text": template.replace("@", "true" if version % 2 else str(version))}]
            edit = {"textDocument": {"uri": uri, "version": version}, "contentChanges": changes}
            start = time.perf_counter()
            send(server.stdin, {"method": "textDocument/didChange", "params": edit})
            if (found := errors(server.stdout)) != version % 2:
                raise WrongResult(f"edit {version} of {name} gave {found} errors")
            times.append(time.perf_counter() - start)
        server.kill()
    return times


def diagnostics(bench: Bench) -> None:
    copy = runpy.run_path(str(GENERATE))["LIBRARY"]["grind"].lstrip()
    library = "".join(copy.replace("@", str(i)) for i in range(-(-LINES // copy.count("\n"))))
    check = bench.grind("check", library)
    program = library + "const edited: Nat = @;\n"
    header(f"diagnostics after an edit of {LINES:,} lines", "median", f"worst of {EDITS}", "median / `grind check`")
    for name, template in [("a.grind", program), ("a.rs", f"grind::grind! {{\n{program}}}\n")]:
        times = waits(bench, name, template)
        median, worst = statistics.median(times), max(times)
        row(f"`{name}`", f"{median * 1000:.0f} ms", f"{worst * 1000:.0f} ms", f"{figure(median / check.seconds)}x")
