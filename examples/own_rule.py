"""Grow with a rule of one's own: does hurrying to close five-fold gaps help a capsid finish?"""

from borderalg import Move
from growth import PaperRates, Parameters, State, grow

RUNS = 60
paper = PaperRates()


def eager_hexamers(state: State, move: Move, alpha_deg: float) -> float:
    """The paper's rates, but ten times faster where an insertion completes a hexamer."""
    completes_hexamer = move.kind == "I" and state.border[move.position] == 5
    return paper(state, move, alpha_deg) * (10 if completes_hexamer else 1)


rules = Parameters(theta0_deg=18, lf=0.5).rules()
for name, variant in {"paper": rules, "eager": rules.replace(rates=eager_hexamers)}.items():
    runs = [grow(variant, seed=1, run=run) for run in range(RUNS)]
    sizes = [state.triangles for state in runs if state.outcome == "closed"]
    print(f"{name}: {len(sizes)} of {RUNS} close, at {sum(sizes) / len(sizes):.0f} triangles")
