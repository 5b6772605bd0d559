from pathlib import Path

import pytest

from silwatch.errors import InputError
from silwatch.methods.petri.net import Exponential, Periodic, Window
from silwatch.readers.nets import parse_net, read_net

NET = """format = 1
horizon = "3y"
intervals = "1y"
indicator = "failed > 0"

[places]
working = 1
failed = 0

[variables]
tests = 0

[transitions.fails]
delay = "exponential"
rate = "2000 FIT"
inputs = ["working"]
outputs = { failed = 1 }
window.tests = ["test"]

[transitions.test]
delay = "periodic"
period = "12mo"
inputs = "failed"
outputs = ["working"]
assign = ["tests = tests + 1"]

[scenarios.valve]
parts = [["fails"]]
"""


def problems_of(text):
    with pytest.raises(InputError) as caught:
        parse_net(text, file="net.toml")
    return [str(problem) for problem in caught.value.problems]


def test_a_net_is_read_with_its_units():
    net = parse_net(NET)
    fails, test = net.transitions
    assert (net.horizon_hours, net.boundaries_hours) == (26280, (8760, 17520))
    assert (fails.delay, fails.window) == (Exponential(rate=2e-6), Window(tests=("test",)))
    assert (test.delay, test.inputs) == (Periodic(period_hours=8760), {"failed": 1})


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_files_as_windows_editors_save_them(tmp_path, encoding):
    path = tmp_path / "net.toml"
    path.write_bytes(f'title = "Ventil på sjøbunn"\n{NET}'.replace("\n", "\r\n").encode(encoding))
    assert read_net(path).title == "Ventil på sjøbunn"


@pytest.mark.parametrize(
    ("content", "message"),
    [(None, "cannot be read"), (b'title = "\xf8"', "not UTF-8"), (b" " * 5_000_001, "5,000,000 bytes")],
    ids=["missing", "latin", "large"],
)
def test_a_file_that_cannot_be_read(tmp_path, content, message):
    path = tmp_path / "net.toml"
    if content:
        path.write_bytes(content)
    with pytest.raises(InputError, match=message):
        read_net(path)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("format = 1", "", "Begin it with the line: format = 1"),
        ("format = 1", "format = 2", "has format 2"),
        ('"3y"', "3y", "not valid TOML"),
        ('"3y"', "3", "horizon: The duration has no unit"),
        ('"3y"', '"0y"', "horizon in hours must be from"),
        ('horizon = "3y"', "", "'horizon' is missing"),
        ('"1y"', '"1min"', "more than 200,000 intervals"),
        ('"1y"', '"0y"', "intervals: "),
        ('"1y"', '["2y", "1y"]', "boundaries of the intervals must rise"),
        ("failed > 0", "faild > 0", "The indicator: 'faild' is neither a place nor a variable. Did you mean"),
        ("working = 1", "working = -1", "tokens in 'working' must be from 0"),
        ("working = 1", "working = 1.5", "whole number"),
        ("tests = 0", "tests = nan", "finite number"),
        ("tests = 0", "tests = 0\nfailed = 0", "both a place and a variable"),
        ("tests = 0", "tests = 0\ntime = 0", "a word of the expression language"),
        ("tests = 0", "tests = 0\nmy-count = 0", "cannot be a name"),
        ('"exponential"', '"exponental"', "Did you mean 'exponential'"),
        ('"exponential"', '"weibull"', "'shape' is missing"),
        ('"exponential"', '"weibull"\nshape = 0', "shape must be from 0.01 to 100"),
        ('"exponential"', '"weibull"\nshape = 2\nage = "1y"', "An age that restarts"),
        ('"2000 FIT"', "0.5", "unlikely to be per hour"),
        (
            'inputs = ["working"]',
            'inputs = ["workin"]',
            "row 13: Transition 'fails': 'workin' is not a place",
        ),
        ('inputs = ["working"]', 'input = ["working"]', "'input' has no meaning here. Did you mean 'inputs'"),
        ("failed = 1 }", "failed = 0 }", "weight of the arc"),
        ("tests = tests + 1", "failed = 0", "Only a variable can be assigned"),
        ('period = "12mo"', 'period = "12mo"\nrenews = ["fail"]', "'fail' is not a transition"),
        ('["test"]', '["fails"]', "not a periodic transition"),
        ('[["fails"]]', '[["test"]]', "not an exponential or Weibull transition"),
        ('[["fails"]]', '["fails"]', "list of lists"),
        ('[["fails"]]', '[["fails"], ["fails"]]', "more than once"),
        ('[["fails"]]', '[["fails"]]\nneeded = 2', "parts needed must be from 1 to 1"),
    ],
)
def test_a_fault_is_named_with_its_file(old, new, message):
    problems = problems_of(NET.replace(old, new))
    assert any(message in problem for problem in problems), problems
    assert all(problem.startswith("net.toml") for problem in problems)


def test_all_faults_come_at_once():
    text = NET.replace('"3y"', "3").replace("failed > 0", "x").replace('"12mo"', "12")
    assert len(problems_of(text.replace('intervals = "1y"', ""))) == 3


def test_a_net_past_the_limits_is_refused():
    many = "".join(f'[transitions.t{number}]\ndelay = "immediate"\n' for number in range(5000))
    assert "5,002 transitions; the limit is 5,000" in problems_of(NET + many)[0]


def test_python_in_a_guard_is_not_run(tmp_path):
    trace = tmp_path / "trace"
    problems = problems_of(NET.replace("failed > 0", f"open('{trace.as_posix()}', 'w')"))
    assert "'open' is not a function" in problems[0]
    assert not trace.exists()


@pytest.mark.parametrize(
    "value",
    ["true", "-1", "1e400", "9" * 400, '""', "[]", "[[1]]", "{}", "{a = []}", "2020-01-01"],
    ids=lambda value: value[:10],
)
def test_no_value_of_any_key_raises_anything_but_an_input_error(value):
    lines, refused = NET.splitlines(), 0
    for row, line in enumerate(lines):
        if " = " in line:
            try:
                parse_net("\n".join([*lines[:row], f"{line.split(' = ')[0]} = {value}", *lines[row + 1 :]]))
            except InputError:
                refused += 1
    assert refused >= 10


def test_the_net_in_the_manual_can_be_read():
    manual = (Path(__file__).parents[2] / "docs" / "nets.md").read_text(encoding="utf-8")
    assert len(parse_net(manual.split("```toml")[1].split("```")[0]).transitions) == 3
