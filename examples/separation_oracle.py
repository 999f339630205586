"""The ellipsoid method on exponentially many rows: does a weighting meet every subset's limit?

Ten shares add up to 55, and any k of them to at most the k largest of 1, …, 10. That is the permutahedron,
with 1,022 inequalities, which sorting separates. With one more row the system has a point, or is empty.
"""

from exactlp.ellipsoid import decide_weak

N = 10


def permutahedron_with(extra_rows):
    def oracle(x):
        order = sorted(range(N), key=lambda j: -x[j])
        subsets = [
            ([int(j in order[:k]) for j in range(N)], sum(range(N - k + 1, N + 1))) for k in range(1, N + 1)
        ]
        for row, limit in [*extra_rows, ([-1] * N, -N * (N + 1) // 2), *subsets]:
            if sum(a * value for a, value in zip(row, x, strict=True)) > limit:
                return row, limit
        return None

    return oracle


for at_least in (27, 28):
    first_three = ([-1, -1, -1] + [0] * (N - 3), -at_least)
    decision = decide_weak(permutahedron_with([first_three]), dimension=N)
    answer = f"x = {[str(value) for value in decision.x]}" if decision.feasible else "impossible"
    print(f"first three ≥ {at_least}: {answer} ({decision.steps} steps, {len(decision.A)} rows seen)")
