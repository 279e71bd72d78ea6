"""How fast the learning environments step."""

from __future__ import annotations

import time
from collections.abc import Callable, Sequence
from concurrent.futures import ProcessPoolExecutor

import gymnasium

from benchmarks.tables import Rows, run_sections
from sim.env import ENV_ID, parallel_env, team_env

_ATTACK = "+attack=worst_case"
_FAST = (_ATTACK, "vehicle=kinematic", "sensing=geometric")
_STEPS = 1000


def steps() -> Rows:
    """The default patrol under `worst_case`, with random actions. Resets are included."""
    yield "Environment", "Cores", "Steps a second", "Times the first row"
    first = None
    for label, cores, rate in (
        ("`team_env`, fast mode", 1, lambda: _team(_FAST, _STEPS)),
        ("`parallel_env`, fast mode", 1, _parallel),
        ("Two of `team_env` in an `AsyncVectorEnv`, fast mode", 2, _vector),
        ("Two of `team_env` in processes of their own, fast mode", 2, _apart),
        ("`team_env`, with flight and images", 1, lambda: _team([_ATTACK], _STEPS // 10)),
    ):
        measured = rate()
        first = first or measured
        yield label, cores, f"{measured:.0f}", f"{measured / first:.2f}"


def _rate(step: Callable[[], object], count: int) -> float:
    step()
    started = time.perf_counter()
    for _ in range(count):
        step()
    return count / (time.perf_counter() - started)


def _team(overrides: Sequence[str], count: int) -> float:
    with team_env(*overrides) as env:
        env.reset(seed=0)

        def step() -> None:
            if any(env.step(env.action_space.sample())[2:4]):
                env.reset()

        return _rate(step, count)


def _parallel() -> float:
    env = parallel_env(*_FAST)
    env.reset(seed=0)

    def step() -> None:
        if not env.agents:
            env.reset()
        env.step({agent: env.action_space(agent).sample() for agent in env.agents})

    return _rate(step, _STEPS)


def _apart() -> float:
    with ProcessPoolExecutor(2) as workers:
        return sum(workers.map(_team, [_FAST] * 2, [_STEPS] * 2))


def _vector() -> float:
    same_step = {"autoreset_mode": "SameStep"}  # or a reset would count as a step
    envs = gymnasium.make_vec(ENV_ID, 2, "async", same_step, overrides=_FAST)
    try:
        envs.reset(seed=0)
        return 2 * _rate(lambda: envs.step(envs.action_space.sample()), _STEPS)
    finally:
        envs.close()


if __name__ == "__main__":
    run_sections(steps)
