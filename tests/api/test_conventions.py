import re

import pytest
from tests.support.calls import ok, problem


@pytest.mark.parametrize(
    "headers",
    [{"Host": "other.example"}, {"Origin": "https://other.example"}, {"Origin": "null"}],
)
def test_a_foreign_host_or_origin_is_refused(server, headers):
    assert problem(server.http.get("/v1/jobs", headers=headers), 403)["fix"]


def test_the_servers_own_origin_is_allowed(server):
    assert ok(server.http.get("/health", headers={"Origin": server.url}))["status"] == "ok"


def test_every_route_refuses_an_unknown_parameter(server):
    paths = ok(server.http.get("/openapi.json"))["paths"]
    assert len(paths) > 10
    for path, methods in paths.items():
        for method in methods:
            answer = server.http.request(method, re.sub(r"{\w+}", "1", path) + "?surprise=1")
            assert problem(answer, 422)["received"] == "surprise"


def test_an_unknown_route_is_a_problem_document(server):
    assert "/docs" in problem(server.http.get("/v1/nothing"), 404)["fix"]


def test_the_api_page_needs_no_other_server(server):
    links = re.findall(r'(?:src|href)="([^"]+)"', server.http.get("/docs").text)
    assert links
    assert all(link.startswith("/") and server.http.get(link).is_success for link in links)
