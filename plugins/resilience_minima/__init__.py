"""Row-minima strategies, after section 3 of Lee and Lu's paper."""

from resilience.plugin import Strategy, hookimpl


@hookimpl
def resilience_strategies() -> list[Strategy]:
    from resilience_minima.strategies import Brute, Lemma3, Lemma4

    return [Brute(), Lemma3(), Lemma4()]
