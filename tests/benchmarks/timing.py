import timeit


def best(*calls, repeat=7):
    """The least time of each call. They take turns, so that a busy spell slows them alike."""
    counts = [max(1, int(0.05 / timeit.timeit(call, number=1))) for call in calls]
    rounds = [
        [timeit.timeit(call, number=n) / n for call, n in zip(calls, counts, strict=True)]
        for _ in range(repeat)
    ]
    return [min(times) for times in zip(*rounds, strict=True)]
