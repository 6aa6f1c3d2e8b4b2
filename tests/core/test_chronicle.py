import numpy as np

from swarm.core.chronicle import MOST_ROWS, Chronicle, Tally


def test_thinning_keeps_the_sums_and_bounds_the_rows_in_any_order():
    iterations = np.arange(1, 10_001)
    histories = []
    for order in (iterations, np.random.default_rng(0).permutation(iterations)):
        chronicle = Chronicle()
        for t in order.tolist():
            chronicle.add(Tally(t, best=1 / t, nfev=3, messages=2))
            assert len(chronicle.rows) <= MOST_ROWS
        histories.append(chronicle.history(1.0))
    history = histories[0]
    np.testing.assert_equal(vars(history), vars(histories[1]))
    np.testing.assert_array_equal(history.nfev, 3 * history.iteration)
    np.testing.assert_array_equal(history.best, 1 / history.iteration)
    assert history.messages.sum() == 20_000
