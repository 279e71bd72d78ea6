"""The environments, against their libraries' own checkers and against the command."""

import pickle
from dataclasses import replace

import gymnasium
import numpy as np
import pytest
from gymnasium.utils.env_checker import check_env, data_equivalence
from pettingzoo.test import parallel_api_test, parallel_seed_test

from sim.env import ENV_ID, Encoding, parallel_env, team_env
from sim.errors import InputError, RunError
from sim.world.targets.static import Static
from tests.support.footage import CALIBRATION
from tests.support.runs import fly

FAST = ["vehicle=kinematic", "sensing=geometric", "camera.rate=1", "rounds=4", "targets.count=12"]
CRASHES = ["+attack=crash", "attack.first_round=1", "attack.every=1", "attack.budget=4"]
CASES = {
    "attacked": ["+attack=worst_case", "trajectories.samples=1"],
    "crashes": [*CRASHES, "rounds=6", "+scenario=search"],
}


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("case", CASES)
def test_pettingzoos_checks_pass(case):
    parallel_api_test(parallel_env(*FAST, *CASES[case]))
    parallel_seed_test(lambda: parallel_env(*FAST, *CASES[case]))


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("case", CASES)
def test_gymnasiums_checks_pass(case):
    check_env(team_env(*FAST, *CASES[case]), skip_render_check=case != "crashes")


def test_a_runs_choices_earn_its_tracked(tmp_path):
    flown = fly(tmp_path, *FAST, "+attack=worst_case", "planner=random", "seed=7")
    team, drones = (make(*FAST, "+attack=worst_case") for make in (team_env, parallel_env))
    team.reset(seed=7), drones.reset(seed=7)
    for record in flown.rounds:
        actions = [team.encoding.actions.index(name) for name in record.choices]
        observation, reward, terminated, truncated, _ = team.step(actions)
        own, rewards, *_ = drones.step(dict(zip(drones.agents, actions, strict=True)))
        assert {reward, *rewards.values()} == {record.tracked}
        assert (terminated, truncated) == (False, record.round == 4)
        assert tuple(np.flatnonzero(observation["drones"][:, 3])) == record.attacked
        assert observation["belief"].sum() == pytest.approx(12)
        assert own["drone_2"] in drones.observation_space("drone_2")
        assert (own["drone_2"]["worth"] == observation["worth"][[2, 3, 0, 1]]).all()
    assert drones.state() in drones.state_space
    with pytest.raises(RunError, match="reset"):
        team.step(actions)


def test_a_masked_action_flies_the_first_that_is_allowed():
    env = team_env(*FAST, reward=lambda record: -record.round)
    observation, _ = env.reset(seed=0)
    assert observation["action_mask"][0].tolist() == [0, 1, 1, 1]  # forward would leave the arena
    assert (env.action_masks() == observation["action_mask"].ravel()).all()
    after, reward, _, _, info = env.step([0, 0, 0, 0])
    assert info["replaced"].tolist() == [True, False, False, False]
    assert after["drones"][0, :2] == pytest.approx(observation["ends"][0, 1])
    assert reward == -1


def test_a_crashed_drone_terminates_and_so_does_a_team_without_drones():
    drones, team = parallel_env(*FAST, *CRASHES), team_env(*FAST, *CRASHES)
    drones.reset(seed=0), team.reset(seed=0)
    for left in (3, 2, 1, 0):
        _, _, terminated, truncated, _ = drones.step(dict.fromkeys(drones.agents, 1))
        assert (sum(terminated.values()), any(truncated.values())) == (1, False)
        assert len(drones.agents) == left
        assert team.step([1] * 4)[2:4] == (left == 0, False)


class Displaced(Static):
    """Targets that stand still, of which the first few jump elsewhere as the run starts."""

    def __init__(self, count, places):
        super().__init__(count)
        self.places = places

    def advance(self, time, footprints):
        state = super().advance(time, footprints)
        positions = state.positions.copy()
        positions[: len(self.places)] = self.places
        return replace(state, positions=positions)


@pytest.mark.parametrize("mode", [[], ["sensing=camera"], ["+scenario=search"]], ids=str)
def test_observations_do_not_change_when_unseen_targets_are_moved(mode):
    def observations(places):
        words = ["targets=static", f"targets._target_={__name__}.Displaced", *mode]
        env = team_env(*FAST, *words, f"+targets.places={places}", images="sensing=camera" in mode)
        with env:
            # The drones shuttle along the axes, and see nothing of the corners.
            return [env.reset(seed=1)[0], env.step([1, 3, 0, 2])[0], env.step([0, 2, 1, 3])[0]]

    first = observations([[4, 4], [-4, 4]])
    assert data_equivalence(first, observations([[-4, -4], [3.5, -4.5]]), exact=True)
    assert not data_equivalence(first, observations([[4, 4], [2, 0]]))


def test_observations_keep_their_shape_and_images_are_black_when_off():
    env = parallel_env(
        *FAST, "sensing=camera", "+attack=worst_case", "targets.count=0", images=True
    )
    env.reset(seed=0)
    observations = env.step(dict.fromkeys(env.agents, 1))[0]
    env.close()
    other = parallel_env(*FAST, "targets.count=60").observation_space("drone_0")
    for agent, observation in observations.items():
        assert observation in env.observation_space(agent)
        assert observation.pop("images").any() != observation["drones"][0, 3]
        assert observation in other


def test_each_episode_has_a_new_seed_and_the_key_seed_gives_the_first():
    env = team_env(*FAST, "seed=5")
    seeds = [each.reset()[1]["seed"] for each in [env] * 3 + [pickle.loads(pickle.dumps(env))] * 3]
    assert (seeds[0], len(set(seeds)), seeds[:3]) == (5, 3, seeds[3:])


def test_render_gives_the_videos_frame():
    env = parallel_env(*FAST, render_mode="rgb_array")
    env.reset(seed=0)
    before = env.render()
    env.step(dict.fromkeys(env.agents, 1))
    assert (before.shape, before.dtype) == ((720, 1280, 3), np.uint8)
    assert (env.render() != before).any()


def test_vector_environments_agree_in_one_process_and_in_several():
    histories = []
    for mode in ("sync", "async"):
        envs = gymnasium.make_vec(ENV_ID, 2, mode, overrides=[*FAST, "rounds=2"])
        histories.append([envs.reset(seed=3), *(envs.step(np.ones((2, 4), int)) for _ in range(4))])
        envs.close()
    assert data_equivalence(*histories, exact=True)
    assert histories[0][0][1]["seed"].tolist() == [3, 4]


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"reward": "fun"}, "reward=fun is unknown"),
        ({"images": True}, "images=True needs sensing=camera"),
        ({"cells": 0}, "cells=0"),
    ],
)
def test_a_wrong_option_is_named(options, words):
    with pytest.raises(InputError, match=words):
        parallel_env(*FAST, **options)


def test_wrong_actions_are_refused_and_cost_no_round():
    team, drones = team_env(*FAST), parallel_env(*FAST)
    team.reset(), drones.reset()
    for actions in ([0, 1, 2], [0, 1, 2, 4], [0, 1, 2, -1], [0.5] * 4, ["left"] * 4, None):
        with pytest.raises(InputError, match="from 0 to 3 for each of 4 drones"):
            team.step(actions)
    with pytest.raises(InputError, match="give one for each of"):
        drones.step({"drone_0": 1})
    assert team.simulation.situation.round == 1


def test_no_key_is_a_name_that_stable_baselines_refuses():
    """It keeps one PyTorch module for each key, as an attribute of a dict."""
    assert not set(Encoding().space(4)) & {*dir(dict), "forward", "train", "type"}


def test_images_have_the_size_of_a_calibration(tmp_path):
    (tmp_path / "lens.yaml").write_text(CALIBRATION)
    lens = f"camera.calibration={tmp_path / 'lens.yaml'}"
    env = team_env(*FAST, "sensing=camera", "camera.rate=1", lens, images=True)
    env.reset(seed=0)
    observation = env.step(np.zeros(4, dtype=int))[0]
    env.close()
    assert observation in env.observation_space and observation["images"].shape == (4, 480, 640, 3)
