import subprocess
import sys

SCRIPT = """
import sys, borderalg
borderalg.unfold(borderalg.History("A0 A1 A1 I1").replay())
print(*sys.modules)
"""


def test_the_algebra_loads_no_heavy_library():
    output = subprocess.run([sys.executable, "-c", SCRIPT], capture_output=True, check=True)
    loaded = set(output.stdout.decode().split())
    assert "borderalg.word" in loaded
    assert not loaded & {"numpy", "numba", "scipy", "sympy", "networkx", "hypothesis"}
