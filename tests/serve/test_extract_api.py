"""POST /extract, and who gets in."""

import inspect
import io
import json
import socket
import zipfile
from concurrent.futures import ThreadPoolExecutor

import httpx
import numpy as np
import pytest

import oghf
from oghf.errors import InputError
from oghf.serve.extract_api import Options
from oghf.serve.server import access_for
from tests.serve.running import REAL, ROOT, Server, picture, wait_for


def extract(server, name="a.png", content=None, query="", **sent):
    return server.http.post(
        f"/extract{query}", files={"file": (name, picture() if content is None else content)}, **sent
    )


def test_the_result_is_that_of_python(tmp_path):
    source = ROOT / "docs/example/bent.jpg"
    with Server(tmp_path, "--mode", "ruled", "--no-ocr", program=REAL) as server:
        answer = extract(server, source.name, source.read_bytes())
    expected = oghf.extract(source, mode="ruled", ocr=False).save(tmp_path / "expected.json")[0]
    cells = [json.loads(text)["pages"][0]["tables"][0]["cells"] for text in (answer.text, expected.read_text())]
    places = [[[cell["row"], cell["col"], *map(min, *cell["polygon"])] for cell in own] for own in cells]
    assert places[0] and np.allclose(*places, atol=0.5)


def test_every_option_of_extract_is_taken_but_for_the_servers_own():
    own = {"source", "progress", "model", "detector", "structure", "links", "device"}
    assert set(inspect.signature(oghf.extract).parameters) - own <= set(Options.model_fields)


def test_options_reach_the_worker_from_the_query_and_the_form(server):
    form = {"mode": "ruled", "columns": "10,20", "locale": "en-US"}
    answer = extract(server, "a.tif", picture("TIFF", pages=3), "?pages=2&ocr=false&lang=de", data=form).json()
    (page,) = answer["pages"]
    (table,) = page["tables"]
    assert (answer["source"], page["number"], table["caption"]) == ("a.tif", 2, "ruled auto de ['10,20']")
    assert table["cells"][5]["value"] == 1200.5
    assert extract(server).json()["pages"][0]["tables"][0].get("caption") is None


def test_nothing_is_kept_and_the_models_load_once(server):
    extract(server)
    loads = server.notes("loads")
    assert json.loads(extract(server, "warned.png").headers["oghf-warnings"]) == ["warned.png: is very dark"]
    assert (server.notes("loads"), server.lines()) == (loads, {})
    wait_for(lambda: not any((server.folder / ".oghf-serve/scratch").iterdir()))


def test_several_files_come_as_an_archive(server):
    assert extract(server, query="?format=csv").headers["content-type"].startswith("text/csv")
    answer = extract(server, "a.tif", picture("TIFF", pages=2), "?format=csv")
    assert zipfile.ZipFile(io.BytesIO(answer.content)).namelist() == ["a.csv", "a.table2.csv"]


@pytest.mark.parametrize(
    ("name", "content", "query", "status", "start"),
    [
        ("empty.png", b"", "", 415, "empty.png: the file is empty"),
        ("notes.pdf", b"hello", "", 415, "notes.pdf: not a PDF"),
        ("cut.png", picture()[:200], "", 422, "cut.png: "),
        ("big.png", picture() + bytes(1_100_000), "", 413, "big.png: is past the limit of 1 MB"),
        ("a.png", None, "?pages=7", 422, "a.png: has 1 page"),
        ("a.png", None, "?pages=x", 422, "pages 'x'"),
        ("a.png", None, "?format=doc", 422, "format: "),
        ("a.png", None, "?area=1,2", 422, "area '1,2'"),
        ("a.png", None, "?model=mine.onnx", 422, "model: not an option"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_bad_request_names_its_cause(server, name, content, query, status, start):
    answer = extract(server, name, content, query)
    assert answer.status_code == status and answer.json()["detail"].startswith(start)


def test_a_request_without_the_file_says_how_to_send_one(server):
    for answer in (server.http.post("/extract", content=picture()), server.http.post("/extract", files={"f": b"1"})):
        assert answer.status_code == 400 and "multipart field 'file'" in answer.json()["detail"]


@pytest.mark.parametrize("chunked", [False, True])
def test_a_large_upload_is_refused_before_it_has_all_been_sent(server, chunked):
    body = b'--b\r\nContent-Disposition: form-data; name="file"; filename="huge.pdf"\r\n\r\n' + bytes(
        1_100_000 * chunked
    )
    length = "Transfer-Encoding: chunked" if chunked else "Content-Length: 9000000000"
    kind = "Content-Type: multipart/form-data; boundary=b"
    head = f"POST /extract HTTP/1.1\r\nHost: localhost\r\n{kind}\r\n{length}\r\n\r\n"
    with socket.create_connection(("127.0.0.1", server.port), timeout=60) as connection:
        connection.sendall(head.encode() + (b"%x\r\n%b\r\n" % (len(body), body) if chunked else body))
        assert connection.recv(100).startswith(b"HTTP/1.1 413")


def test_a_file_that_kills_its_worker_leaves_the_server_up(server):
    answer = extract(server, "killer.png")
    assert answer.status_code == 422 and answer.json()["detail"].startswith("killer.png: its worker died")
    assert extract(server).status_code == 200


def test_a_full_queue_asks_the_client_to_come_back(server):
    (server.home / "hold").touch()
    with ThreadPoolExecutor() as clients:
        admitted = [clients.submit(extract, server, "held.png") for _ in range(2)]
        try:
            wait_for(lambda: server.http.get("/health").json()["requests"] == 2)
            answer = extract(server)
        finally:
            (server.home / "hold").unlink()
    assert (answer.status_code, answer.headers["retry-after"]) == (503, "2")
    assert [request.result().status_code for request in admitted] == [200, 200]


def test_a_client_that_leaves_gives_up_its_place(server):
    (server.home / "hold").touch()
    server.add("held first.png")
    wait_for(lambda: "held first.png" in server.notes("reads"))
    with pytest.raises(httpx.ReadTimeout):
        extract(server, "left.png", timeout=httpx.Timeout(60, read=0.5))
    wait_for(lambda: server.http.get("/health").json()["requests"] == 0)
    (server.home / "hold").unlink()
    assert extract(server).status_code == 200 and "left.png" not in server.notes("reads")


def test_the_description_has_the_file_and_the_options(server):
    described = server.http.get("/openapi.json").json()["paths"]["/extract"]["post"]
    assert [parameter["name"] for parameter in described["parameters"]] == list(Options.model_fields)
    assert described["requestBody"]["content"]["multipart/form-data"]["schema"]["required"] == ["file"]


@pytest.mark.parametrize(
    ("headers", "status"),
    [
        ({"Host": "other.example"}, 403),
        ({"Host": "localhost.other.example"}, 403),
        ({"Origin": "http://other.example"}, 403),
        ({"Origin": "null"}, 403),
        ({"Host": "localhost:80", "Origin": "http://localhost:81"}, 403),
        ({"Sec-Fetch-Site": "cross-site"}, 403),
        ({"Host": "localhost:80", "Origin": "http://localhost:80"}, 200),
        ({"Host": "[::1]:80"}, 200),
    ],
)
def test_a_foreign_host_or_origin_is_refused(server, headers, status):
    answer = extract(server, headers=headers)
    assert answer.status_code == status
    assert answer.headers["content-security-policy"].startswith("default-src 'none'; script-src 'self';")


def test_any_other_address_gets_a_token(monkeypatch):
    monkeypatch.delenv("OGHF_TOKEN", raising=False)
    assert [access_for(host, []).token for host in ("127.0.0.1", "localhost", "::1")] == [None] * 3
    tokens = {access_for(host, []).token for host in ("0.0.0.0", "::", "192.0.2.1")}
    assert len(tokens) == 3 and min(map(len, tokens)) >= 32
    monkeypatch.setenv("OGHF_TOKEN", "short")
    with pytest.raises(InputError, match="OGHF_TOKEN: needs 16"):
        access_for("0.0.0.0", [])


def test_the_printed_token_lets_in_a_program_and_a_browser(tmp_path):
    with Server(tmp_path, "--allow-host", "tables.example") as server:
        token = server.address.partition("?token=")[2]
        for path in ("/", "/health", "/documents", "/page/main.js", "/?token=wrong", "/?token=é"):
            assert server.http.get(path).status_code == 401
        assert (
            extract(server, headers={"Authorization": f"Bearer {token}", "Host": "tables.example"}).status_code == 200
        )
        assert "HttpOnly" in server.http.get(server.address).headers["set-cookie"]
        assert server.http.get("/documents").status_code == 200
