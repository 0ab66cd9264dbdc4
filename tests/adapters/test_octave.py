"""tgospa.m in Octave. Every path has a space, a quote and other signs of the shells in it."""

import json
import os
import shlex
import shutil
import subprocess
import sys

import numpy as np
import pytest
from scipy.io import loadmat

from support.files import cli, write
from support.structs import PARTS, SINGLE_CASES, check_costs, expected_struct, struct_file

pytestmark = pytest.mark.skipif(not shutil.which("octave") or os.name != "posix", reason="needs Octave")

SETS = """
X = struct('xState', [1 2 3], 'tVec', 1, 'iVec', 3);
Y = struct('xState', [0 2 4], 'tVec', 2, 'iVec', 2);
"""


@pytest.fixture
def octave(tmp_path):
    """Runs a script with tgospa.m laid out as pip installs it, and gives the script's variables."""
    home = tmp_path / "it's my $env!1"
    package, scratch = home / "lib/python3/site-packages/tgospa_adapters", home / "scratch"
    package.mkdir(parents=True)
    scratch.mkdir()
    shutil.copy(os.path.join(cli("matlab").out.strip(), "tgospa.m"), package)
    launcher = f'#!/bin/sh\nexec {shlex.quote(sys.executable)} -m tgospa_adapters "$@"\n'
    write(home / "bin/tgospa", launcher).chmod(0o755)

    def run(script):
        write(home / "script.m", f"addpath(getenv('PACKAGE'));\n{script}\nsave('-v7', 'variables.mat');")
        environment = os.environ | {"PACKAGE": str(package), "TMPDIR": str(scratch), "TGOSPA_COMMAND": ""}
        command = ["octave", "--no-gui", "--norc", "--quiet", "--no-history", "script.m"]
        done = subprocess.run(command, cwd=home, env=environment, capture_output=True, text=True, timeout=600)
        assert done.returncode == 0, done.stderr
        assert not [*scratch.iterdir()]
        return loadmat(home / "variables.mat")

    return run


def call(name, case, *options):
    for option in ("rho", "time_weights", "switch_weights"):
        options += (f"'{option}'", json.dumps(case[option])) if option in case else ()
    arguments = ", ".join(["X", "Y", *(str(case[key]) for key in ("c", "p", "gamma")), *options])
    results = "value, localisation, missed, fa, switching, overall"
    return f"load('{struct_file(name)}'); [{results}] = tgospa({arguments});"


@pytest.mark.parametrize("name", [*SINGLE_CASES, "weights"])
def test_the_authors_values(octave, name):
    case = expected_struct(name)
    found = octave(call(name, case))
    check_costs(case, found["value"].item(), [found[part.replace("false", "fa")] for part in PARTS])


@pytest.mark.parametrize("mode", ["all", "alive"])
def test_the_authors_curves(octave, mode):
    case = expected_struct(f"runs_{mode}")
    found = octave(call(f"runs_{mode}", case, "'Trajectories'", f"'{mode}'"))
    assert found["overall"].item() == pytest.approx(case["overall"], rel=1e-8)
    for part in ("value", *PARTS):
        assert found[part.replace("false", "fa")] == pytest.approx(np.reshape(case[part], (-1, 1)), abs=1e-7)


def test_a_struct_and_a_truth_per_run(octave):
    found = octave(SETS + "d = tgospa(X, Y, 4, 1, Inf); curve = tgospa({X, Y}, {Y; Y}, 4, 1, 1);")
    assert found["d"].item() == 3
    assert found["curve"].ravel() == pytest.approx([1, 0.5, 0.5])


def test_errors_arrive_as_errors(octave):
    attempts = {
        "tgospa(X, setfield(Y, 'tVec', 0), 4, 1, 1)": "tgospa:input tgospa: Y: tVec is 0 for track 1",
        "tgospa(X, Y, [1 2], 1, 1)": "tgospa:input tgospa: c must be one number",
        "tgospa(X, Y, 4, 1, 1, 'TimeWeights', [1 2])": "tgospa:input tgospa: time_weights must have length 3",
        "tgospa(X, Y, 4, 1, 1, 'alpha', 2)": "tgospa:usage tgospa: an option must be one of: rho,",
        "setenv('TGOSPA_COMMAND', fullfile(pwd, 'none')); tgospa(X, Y, 4, 1, 1)": "tgospa:command tgospa: ",
    }
    script = "".join(
        f"try, {attempt}; catch e, said{k} = [e.identifier ' ' e.message]; end; clear e\n"
        for k, attempt in enumerate(attempts)
    )
    found = octave(SETS + script)
    for k, message in enumerate(attempts.values()):
        assert found[f"said{k}"].item().startswith(message)


# MATLAB gives a command to the user's shell, where Octave always takes sh.
IN_TCSH = """
function [status, said] = system(line)
  setenv('LINE', line);
  [status, said] = builtin('system', 'tcsh -f -c "$LINE"');
end
"""


@pytest.mark.skipif(not shutil.which("tcsh"), reason="needs tcsh")
def test_where_the_shell_is_tcsh(octave):
    calls = "d = tgospa(X, Y, 4, 1, Inf); try, tgospa(X, Y, [1 2], 1, 1); catch, said = lasterr(); end"
    found = octave(IN_TCSH + SETS + calls + "\nline = getenv('LINE');")
    assert (found["d"].item(), found["said"].item()[:28]) == (3, "tgospa: c must be one number")
    assert "request.mat" in found["line"].item()
