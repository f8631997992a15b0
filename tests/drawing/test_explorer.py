"""The explorer, in a real browser."""

import re
import shutil

import pytest

import kc
from kc.graphs.generators import grid
from tests import oracles
from tests.drawing.looking import AWKWARD, BRIDGE, S_T, chain, marked
from tests.examples import corners

BROWSERS = ("chromium", "chromium-browser", "google-chrome")
OFFLINE = ["background-networking", "component-update", "sync", "quic"]
# A seeded generator in place of the browser's own.
SEEDED = "let s = 1; Math.random = () => (s = (s * 48271) % 2147483647) / 2147483647;"


@pytest.fixture(scope="module")
def browser():
    program = next(filter(None, map(shutil.which, BROWSERS)), None)
    if program is None:
        pytest.skip("the explorer's tests need Chromium on the PATH")
    from playwright.sync_api import sync_playwright

    with sync_playwright() as driver:
        flags = [f"--disable-{feature}" for feature in OFFLINE]
        yield driver.chromium.launch(executable_path=program, args=flags)


@pytest.fixture
def visit(browser, tmp_path):
    page, faults = browser.new_page(), []
    page.add_init_script(SEEDED)
    page.on("pageerror", lambda error: faults.append(error))
    page.on("console", lambda message: faults.append(message.text))
    page.on("request", lambda request: request.url.startswith("file:") or faults.append(request))

    def visit(html):
        (tmp_path / "page.html").write_text(html, encoding="utf-8")
        page.goto((tmp_path / "page.html").as_uri())
        return page

    yield visit
    page.close()
    assert not faults


def click_edge(page, number):
    """Put the mouse on the middle of the line itself."""
    page.mouse.click(
        *page.locator(f"#e{number} path.target").evaluate(
            """line => {
                const point = line.getPointAtLength(line.getTotalLength() / 2);
                const { x, y } = point.matrixTransform(line.getScreenCTM());
                return [x, y];
            }"""
        )
    )


def ids(page, selector):
    return set(page.locator(selector).evaluate_all("shapes => shapes.map(shape => shape.id)"))


@pytest.mark.parametrize("form", ["nobdd", "obdd", "sdnnf"])
def test_clicks_reach_every_world_and_the_match_and_the_proof_follow(visit, form):
    page, world = visit(kc.draw(BRIDGE, S_T, form=form).html), set(BRIDGE.edges)
    for step in range(1, 32):
        number = (step & -step).bit_length() - 1  # A Gray code.
        click_edge(page, number)
        world ^= {BRIDGE.edges[number]}
        absent, match = (
            {BRIDGE.edges[int(key[1:])] for key in ids(page, f"#graph .{state}")}
            for state in ("off", "lit")
        )
        has_match = oracles.has_match(BRIDGE, S_T, world)
        assert absent == set(BRIDGE.edges) - world
        assert match <= world
        assert oracles.has_match(BRIDGE, S_T, match) == has_match
        assert not any(oracles.has_match(BRIDGE, S_T, match - {edge}) for edge in match)
        assert page.inner_text("#verdict").startswith("A match" if has_match else "No match")
        still = kc.draw(BRIDGE, S_T, form=form, world=world)._panels[1]
        assert ids(page, "#circuit .lit") == marked(still)


def test_hovering_over_a_node_shows_its_edge_and_its_meaning(visit):
    page = visit(kc.draw(BRIDGE, S_T).html)
    page.locator("#circuit .node", has_text="a→b").hover()
    assert ids(page, "#graph .pointed") == {"e2"}
    assert "It stands for a→b ∧ b→t." in page.inner_text("#meaning")


def test_random_worlds_approach_the_computed_answer(visit):
    page = visit(kc.draw(BRIDGE, S_T).html)
    page.click("#random")
    assert re.match(r"[01] of 1 =", page.inner_text("#estimate"))
    for _ in range(10):
        page.click("#many")
    hits = page.inner_text("#estimate").partition(" of 10,001 ")[0].replace(",", "")
    assert int(hits) / 10001 == pytest.approx(0.8238, abs=0.015)
    assert page.inner_text("#answer").startswith("0.8238 (exact")


def test_it_works_by_keyboard(visit):
    page = visit(kc.draw(BRIDGE, S_T).html)
    for key in ["Tab"] * 6 + ["Space", "ArrowDown", "Enter"]:
        page.keyboard.press(key)
    assert ids(page, "[aria-checked=false]") == {"e0", "e1"}
    assert page.inner_text("#verdict") == "No match"
    for key in ("a", "Tab"):
        page.keyboard.press(key)
    assert not ids(page, "[aria-checked=false]")
    assert page.inner_text("#meaning").startswith("A choice")
    page.keyboard.press("r")
    assert " of 1 = " in page.inner_text("#estimate")


def test_names_stay_text_inside_a_notebooks_frame(visit):
    picture = kc.draw(*chain(AWKWARD), interactive=True)
    frame = visit(f"<meta charset=utf-8>{picture._repr_mimebundle_()['text/html']}").frames[1]
    verdict = frame.text_content("#verdict:not(:empty)")
    assert all(name in verdict for name in AWKWARD)
    frame.click("#none")
    assert frame.inner_text("#verdict") == "No match"


def test_a_circuit_with_no_graph_has_a_switch_for_each_variable(visit):
    x, y = kc.variables(["x", "<b>"])
    page = visit(kc.draw(x & ~y).html)
    assert page.inner_text("#verdict") == "False"
    page.get_by_role("switch", name="<b>").click()
    assert page.inner_text("#verdict") == "True"


def test_a_circuit_that_is_shown_in_part_is_evaluated_whole(visit):
    page = visit(kc.draw(grid(9, 0.5), corners(9)).html)
    assert page.inner_text("#verdict").count("→") == 16


def test_a_huge_circuit_is_refused_with_a_way_out():
    with pytest.raises(kc.LimitError, match="an SVG or a PNG"):
        _ = kc.draw(grid(40, 0.5), corners(40)).html


def test_a_circuit_on_edges_that_is_no_query_has_no_matches(visit):
    page = visit(kc.draw(~kc.compile(BRIDGE, S_T)).html)
    page.click("#none")
    assert page.inner_text("#verdict") == "True"


def test_no_number_is_rounded_to_0_or_1(visit):
    [x] = kc.variables({"x": "1e-400"})
    page = visit(kc.draw(x).html)
    assert page.get_by_role("switch").get_attribute("aria-label") == "x: probability 1e-400"
    text = page.evaluate("Object.assign(tally, { worlds: 10000, hits: 9999 }), estimateText()")
    assert text == "9,999 of 10,000 = 0.9999 (95%: 0.99943 to 0.999982)"
