"""How long before a failed run stops had it already become impossible to close?"""

from borderalg import count_completions, decide
from growth import Parameters, classify_failure, grow

for run in range(20):
    state = grow(Parameters(), seed=1, run=run)
    failure = classify_failure(state.history)
    if failure is None:
        continue
    last_chance = state.history[: failure.step - 1].replay()
    print(f"run {run}: a {failure.kind} at move {failure.step} of {len(state.history)}")
    print(f"  after {failure.move}, {failure.reason}")
    print(f"  before it, {decide(last_chance).reason}")
    if last_chance.pentamers_missing <= 5:
        print(f"  completions that were left: {count_completions(last_chance):,}")
