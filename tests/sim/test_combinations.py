"""The options of different pages, all at once."""

import numpy as np
import pytest

from sim.env import parallel_env, team_env
from sim.simulation import Simulation
from tests.support.runs import FAST

TOGETHER = [
    *FAST,
    "+scenario=herds",
    "team.separation=1",
    "team.altitude_step=0",
    "arena.no_fly=[[[-1,-1],[1,-1],[1,1],[-1,1]]]",
    "defence=trust",
    "alpha=1",
    "rounds=4",
    "camera.rate=2",
]


@pytest.mark.parametrize("attack", ["spoof", "zones", "crash"])
@pytest.mark.parametrize("planner", ["resilient", "refined", "pattern", "lookahead"])
def test_herds_separation_no_fly_and_the_defence_hold_under_each_attack(attack, planner):
    with Simulation(*TOGETHER, f"+attack={attack}", f"planner={planner}") as simulation:
        simulation.reset()
        while not simulation.done:
            simulation.step()
            situation = simulation.situation
            assert (np.abs(situation.positions[situation.available, :2]).max(axis=1) > 1).all()
        assert simulation.scorer.flight.summary()["min_horizontal_separation_m"] >= 1 - 1e-9


def test_the_environments_fly_them_too_with_any_actions():
    team, agents = (make(*TOGETHER, "+attack=spoof") for make in (team_env, parallel_env))
    team.action_space.seed(0)
    team.reset(seed=0)
    agents.reset(seed=0)
    for _ in range(4):
        actions = team.action_space.sample()
        observation, reward, *_ = team.step(actions)
        _, rewards, *_ = agents.step(dict(zip(agents.possible_agents, actions, strict=True)))
        assert observation in team.observation_space
        assert set(rewards.values()) == {reward}
    assert not agents.agents
