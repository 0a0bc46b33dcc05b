"""The command that the page offers, as each shell reads it."""

import json
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import continuation as ct
from continuation.explorer import downloads, shells
from continuation.explorer.menu import ModelMenu

MODEL = '[equations]\nx = "β - k*x"\n[parameters]\n"β" = 1\nk = 2\n'
OPTIONS = ["--vary", "β", "--range", "-1.5e-07", "1e+20", "--range2", "-0.5", "-1"]
QUOTABLE = [
    "my models/a b",
    "O'Neil",
    "d’Or",
    "μοντέλο",
    "R&D",
    "a^b",
    "a,b;c",
    "(1)",
    "@a#{b}=",
    "1.10",
]
ECHO = "import json, sys; print(json.dumps(sys.argv[1:]))"


@pytest.fixture
def offer(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def offer(source):
        Path(source).parent.mkdir(exist_ok=True)
        Path(source).write_text(MODEL, encoding="utf-8")
        model = ct.load_model(source)
        menu, changed = ModelMenu(model, source), model.with_parameters(β=-2e-9, k=1e30)
        line = downloads.command_line(menu, "diagram", changed, OPTIONS)
        return line, downloads.model_words(menu, changed) is None

    return offer


def by_rules_of_cmd(line):
    """Only double quotes group. Outside them & | < > ^ act; % and ! act anywhere."""
    assert not re.search(r'[%!]|\\"', line)
    assert not re.search(r"[&|<>^()]", re.sub(r'"[^"]*"', "", line))
    return [word.replace('"', "") for word in re.findall(r'(?:"[^"]*"|[^\s"])+', line)][1:]


def by_rules_of_powershell(line):
    """$, ` and curly double quotes act anywhere. Outside double quotes, so do many more."""
    assert not re.search("[$`“”„]", line)
    assert not re.search("[&|<>(){},;@#'‘’‚‛]", re.sub(r'"[^"]*"', "", line))
    return by_rules_of_cmd(line)


RULES = {"rules of cmd": by_rules_of_cmd, "rules of PowerShell": by_rules_of_powershell}


def by_shell(shell, lines):
    if shell in RULES:
        return list(map(RULES[shell], lines))
    program = f'{"& " * (shell == "pwsh")}"{Path(sys.executable).as_posix()}" -c "{ECHO}"'
    script = "\n".join(program + line.removeprefix("epifold") for line in lines)
    done = subprocess.run([shell, "-c", script], capture_output=True, text=True, check=True)
    return list(map(json.loads, done.stdout.splitlines()))


@pytest.mark.parametrize("shell", [*RULES, *filter(shutil.which, ["sh", "bash", "pwsh"])])
def test_every_shell_reads_the_same_words(offer, shell):
    paths = {f"{stem}.toml": f"{stem}.toml" for stem in QUOTABLE}
    paths |= {"-a.toml": "./-a.toml", "~/a.toml": "./~/a.toml"}
    paths |= {"b\\n.toml": Path("b\\n.toml").as_posix()}
    lines, need_files = zip(*map(offer, paths), strict=True)
    changes = ["--set", "β=-2e-09", "--set", "k=1e+30"]
    assert not any(need_files)
    assert by_shell(shell, lines) == [["diagram", p, *changes, *OPTIONS] for p in paths.values()]


@pytest.mark.parametrize("stem", ["$HOME", "%PATH%", "a!b!", "a`n", "“a”", "a[1]"])
def test_a_path_without_a_common_spelling_gives_way_to_the_download(offer, stem):
    line, needs_file = offer(f"{stem}.toml")
    assert needs_file
    assert by_rules_of_cmd(line) == ["diagram", "model.toml", *OPTIONS]


def test_a_windows_path_is_written_with_forward_slashes(monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(shells.os, "sep", "\\")
        words = [shells.portable_path(path) for path in (r"C:\My Work\m.ode", r"\\host\m.ode")]
    assert shells.join(words) == '"C:/My Work/m.ode" //host/m.ode'


@pytest.mark.parametrize("words", [["a\\\\b"], ["a\\"], ['a"b'], ["a\nb"], ["--set", "k=1"] * 900])
def test_what_some_shell_would_change_is_not_joined(words):
    assert not shells.can_join(words)
