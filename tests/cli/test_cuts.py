import csv
import json

import pytest

LINKS = "source,target,probability\na,b,0.9\nb,c,0.8\nc,a,0.7\nc,New York,0.95\n"


def test_the_table(run, write):
    code, out, err = run("cuts", write(LINKS), "--undirected", "--top", 2, "--seed", 7)
    assert code == 0
    assert out.splitlines() == [
        "probability  edges         side",
        "0.06         b,c c,a       a b",
        '0.05         c,"New York"  "New York"',
    ]
    assert "at most 1e-06, seed 7" in err


def test_json(run, write):
    code, out, _ = run("cuts", write(LINKS), "--undirected", "--json", "--seed", 7)
    answer = json.loads(out)
    assert (code, answer["seed"], len(answer["cuts"])) == (0, 7, 4)
    assert answer["cuts"][1] == {
        "probability": "0.05",
        "edges": [["c", "New York"]],
        "side": ["New York"],
    }


@pytest.mark.parametrize(
    ("name", "cell"),
    [
        ("plain", "plain"),
        ("=1+1", '"=1+1"'),
        ("+1", "'+1"),
        ("-A1", "'-A1"),
        ("@home", "'@home"),
        ("'t", "''t"),
    ],
)
def test_names_stay_text_in_csv(run, write, name, cell):
    file = write(f"source,target,probability\n{name},hub,0.5\nhub,x,1\n")
    code, out, _ = run("cuts", file, "--undirected", "--csv")
    assert code == 0
    assert list(csv.reader(out.splitlines())) == [
        ["probability", "edges", "side"],
        ["0.5", f"{cell},hub", cell],
    ]


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        ([], "--undirected"),
        (["--undirected", "--top", 0], "--top"),
    ],
)
def test_bad_input(run, write, flags, words):
    code, out, err = run("cuts", write(LINKS), *flags)
    assert (code, out) == (2, "")
    assert words in err


def test_a_circuit_has_no_cuts(run, write):
    code, _, err = run("cuts", write("p cnf 1 1\n1 0\n", "f.cnf"))
    assert code == 2
    assert "not a graph" in err


def test_a_limit(run, write):
    code, out, _ = run("cuts", write(LINKS), "--undirected", "--json", "--memory-limit", 5000)
    assert (code, json.loads(out)["complete"]) == (3, False)


def test_it_takes_no_query(run, write, capsys):
    with pytest.raises(SystemExit, match="2"):
        run("cuts", write(LINKS), "--undirected", "--reach", "a", "b")
    assert "unrecognized arguments: --reach" in capsys.readouterr().err


def test_csv_is_safe_in_a_spreadsheet_that_splits_at_semicolons(run, write):
    file = write("source,target,p\na;+1+1,b;@c;d,0.5\n")
    row = run("cuts", file, "--undirected", "--csv")[1].splitlines()[1]
    assert [cell[0] for cell in row.split(";")[1:4]] == ["'", "'", "d"]
