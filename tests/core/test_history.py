import numpy as np

from swarm.core.history import MOST_ROWS, Tally, Timeline


def test_thinning_keeps_the_sums_and_bounds_the_rows_in_any_order():
    iterations = np.arange(1, 10_001)
    histories = []
    for order in (iterations, np.random.default_rng(0).permutation(iterations)):
        timeline = Timeline()
        for t in order.tolist():
            timeline.add(Tally(t, best=1 / t, nfev=3, messages=2))
            assert len(timeline.rows) <= MOST_ROWS
        histories.append(timeline.history(1.0))
    history = histories[0]
    np.testing.assert_equal(vars(history), vars(histories[1]))
    np.testing.assert_array_equal(history.nfev, 3 * history.iteration)
    np.testing.assert_array_equal(history.best, 1 / history.iteration)
    assert history.messages.sum() == 20_000
