"""DIG: the tests of Pellet, Jena and DLog, and the recorded requests of Jena and the OWL API."""

import csv
import re
from collections.abc import Hashable
from pathlib import Path
from xml.etree.ElementTree import Element, fromstring

from harness import Failed, Failures, Server, Setting, outcome

NAMESPACE = "http://dl.kr.org/dig/2003/02/lang"
# Their answers do not depend on the names that a client makes up for class expressions.
ASKS_ON_FACTS = {"instances", "instance", "roleFillers", "relatedIndividuals", "subsumes", "satisfiable", "disjoint"}


def tag(element: Element) -> str:
    return element.tag.rpartition("}")[2]


def content(element: Element) -> Hashable:
    parts = [content(child) for child in element]
    return tag(element), element.get("name"), tuple(parts) if tag(element) == "individualPair" else frozenset(parts)


def post(server: Server, request: bytes, uri: str | None = None) -> Element:
    """`uri` takes the place of that in the request."""
    if uri is not None:
        request = re.sub(rb'(<(?:tells|asks|releaseKB)\b[^>]*?)\suri="[^"]*"', rb"\1", request)
        request = re.sub(rb"<(tells|asks|releaseKB)\b", rb'<\1 uri="' + uri.encode() + b'"', request)
    reply = fromstring(server.send("POST", "/", request).read())
    for element in reply.iter():
        if tag(element) == "error":
            raise Failed(f"error {element.attrib}: {element.text}")
    return reply


def new_kb(server: Server) -> str:
    return post(server, b"<newKB/>")[0].attrib["uri"]


def answers(reply: Element) -> dict[str, Hashable]:
    return {answer.attrib["id"]: content(answer) for answer in reply}


def wrapped(root: str, fragment: bytes) -> bytes:
    return f'<{root} xmlns="{NAMESPACE}">'.encode() + fragment + f"</{root}>".encode()


def pellet_test(server: Server, folder: Path) -> None:
    """The id of each ask starts with its answer."""
    uri, asks = new_kb(server), wrapped("asks", (folder / "queries.xmlf").read_bytes())
    post(server, wrapped("tells", (folder / "kb.xmlf").read_bytes()), uri)
    reply = post(server, asks, uri)
    wrong = [answer.attrib["id"] for answer in reply if not answer.attrib["id"].startswith(tag(answer))]
    if wrong or len(reply) != len(fromstring(asks)):
        raise Failed(f"{len(reply)} answers, of which these are wrong: {wrong}")


def jena_test(server: Server, folder: Path, name: str) -> None:
    server.load(name, [(folder / f"{name}.source.xml").read_bytes()])
    found = answers(post(server, (folder / f"{name}.query.xml").read_bytes(), f"urn:dlog:kb:{name}"))
    expected = answers(fromstring((folder / f"{name}.result.xml").read_bytes()))
    if found != expected:
        raise Failed(f"{found}, and not {expected}")


def dlog_test(server: Server, tells: Path, row: dict[str, str]) -> None:
    uri, concept = new_kb(server), f'<catom name="{row["concept"]}"/>'
    post(server, tells.read_bytes(), uri)
    concept = f"<not>{concept}</not>" if row["negated"] == "yes" else concept
    [answer] = post(server, wrapped("asks", f'<instances id="q">{concept}</instances>'.encode()), uri)
    found = {individual.attrib["name"] for individual in answer}
    if found != set(row["instances"].split()):
        raise Failed(f"these differ: {found ^ set(row['instances'].split())}")


def recorded_request(server: Server, path: Path, uris: dict[str, str], reference: str) -> None:
    """No replies were recorded. So they are held against those from the ontology that the client was given."""
    body = path.read_bytes().split(b"\r\n\r\n", 1)[1]
    request = fromstring(body)
    if tag(request) == "newKB":
        # The recording server named each knowledge base for the number of its request.
        uris[f"urn:mock:kb{int(path.name.partition('-')[0])}"] = post(server, body)[0].attrib["uri"]
        return
    reply = post(server, body, uris.get(request.get("uri", "")))
    if tag(request) != "asks":
        return
    if list(answers(reply)) != [ask.attrib["id"] for ask in request]:
        raise Failed("not every ask is answered, in order")
    if all(tag(ask) in ASKS_ON_FACTS for ask in request) and answers(reply) != answers(post(server, body, reference)):
        raise Failed(f"{answers(reply)} is not what the ontology itself gives")


def run(setting: Setting) -> Failures:
    folder, failures = setting.data / "dig", {}
    with setting.server() as server:
        for asks in sorted(folder.glob("pellet/*/queries.xmlf")):
            failures[f"pellet/{asks.parent.name}"] = outcome(pellet_test, server, asks.parent)
        for asks in sorted(folder.glob("jena/basicq/*.query.xml")):
            name = asks.name.removesuffix(".query.xml")
            failures[f"jena/{name}"] = outcome(jena_test, server, asks.parent, name)
        with open(folder / "dlog/expected.tsv", encoding="utf-8") as file:
            for row in csv.DictReader(file, delimiter="\t"):
                name = f"dlog/{row['kb']}/{'not ' if row['negated'] == 'yes' else ''}{row['concept']}"
                failures[name] = outcome(dlog_test, server, folder / "dlog" / row["kb"], row)
        server.load("recorded", [(folder / "recorded/input.owl").read_bytes()])
        for client in sorted(path for path in (folder / "recorded").iterdir() if path.is_dir()):
            uris: dict[str, str] = {}
            for path in sorted(client.glob("*.http")):
                name = f"recorded/{client.name}/{path.stem}"
                failures[name] = outcome(recorded_request, server, path, uris, "urn:dlog:kb:recorded")
    return failures
