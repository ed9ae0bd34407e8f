import itertools
from types import SimpleNamespace

import numpy as np
import onnx
import pytest
import torch

from oghf.data.links.example import OUTSIDE, UNKNOWN
from oghf.errors import InputError
from oghf.links.network import open_linker
from oghf.nn.links import LinkNetwork
from oghf.training import links
from oghf.training.loss import link_losses, targets_of
from oghf.training.windows import SIZES, Source, random_window

GENERATED = [Source(None, 1)]


@pytest.fixture(scope="module")
def windows():
    rng = np.random.default_rng(5)
    return [random_window(rng, GENERATED) for _ in range(6)]


@pytest.fixture
def a_second_a_step(monkeypatch):
    """So that a run's length does not depend on the machine."""
    monkeypatch.setattr(links, "time", SimpleNamespace(process_time=itertools.count().__next__))


def loss_of(network, windows):
    with torch.no_grad():
        return sum(link_losses(*network(*map(torch.from_numpy, given)), wanted).sum() for given, wanted in windows)


def test_a_window_has_finite_features_and_a_target_for_each(windows):
    for (pieces, pairs), targets in windows:
        assert len(pieces) <= max(SIZES) and np.isfinite(pieces).all() and np.isfinite(pairs).all()
        assert targets.pairs.shape[:2] == pairs.shape[:2] == (len(pieces), len(pieces))


def test_targets_follow_the_slots_and_what_is_unknown_teaches_nothing():
    heading, left, right = (0, 0, 0, 1, 2, 1, 0), (0, 1, 0, 2, 1, 0, 0), (0, 1, 1, 2, 2, 0, 0)
    targets = targets_of(np.array([heading, left, right, (0, *[UNKNOWN] * 5, 0), OUTSIDE]))
    assert targets.pairs[0, 1].tolist() == [1, 0, 1, 0] and targets.pairs[1, 2].tolist() == [1, 1, 0, 0]
    assert targets.pieces[0].tolist() == [1, 0, 1, 1, 0] and not targets.pieces[4].any()
    assert targets.pairs[1, 3:, 0].tolist() == [1, 0]
    assert targets.pair_weights[1, 3:, 0].all() and not targets.pair_weights[1, 3:, 1:].any()


def test_a_short_run_lowers_the_loss_and_its_file_answers_as_the_network_does(windows, tmp_path, a_second_a_step):
    torch.manual_seed(0)
    network = LinkNetwork(16, 16, 1)
    before = loss_of(network, windows)
    links.train(network, GENERATED, links.Schedule(12, 0.01), tmp_path / "run.pt", print)
    assert loss_of(network, windows) < 0.8 * before
    links.export(network, tmp_path / "links.onnx")
    features = windows[0][0]
    answers = open_linker(tmp_path / "links.onnx").run(features)
    for answer, own in zip(answers, network(*map(torch.from_numpy, features)), strict=True):
        np.testing.assert_allclose(answer, own.detach(), atol=1e-3)


def test_an_interrupted_run_goes_on_from_its_checkpoint(tmp_path, a_second_a_step, monkeypatch):
    def interrupt(_):
        raise KeyboardInterrupt

    monkeypatch.setattr(links, "SAVE_EVERY", 1)
    run, lines = (GENERATED, links.Schedule(3.5, 0.01), tmp_path / "run.pt"), []
    with pytest.raises(KeyboardInterrupt):
        links.train(LinkNetwork(16, 16, 1), *run, interrupt)
    links.train(LinkNetwork(16, 16, 1), *run, lines.append)
    assert [line.split()[2] for line in lines] == ["2", "3"]
    (tmp_path / "run.pt").write_bytes(b"cut short")
    with pytest.raises(InputError, match=r"run\.pt: cannot be resumed"):
        links.train(LinkNetwork(16, 16, 1), *run, print)


def test_every_weight_comes_back_from_the_file_even_where_two_are_equal(tmp_path):
    network, file = LinkNetwork(), tmp_path / "links.onnx"
    with torch.no_grad():
        for weight in network.parameters():
            weight.normal_()
    network.blocks[1].load_state_dict(network.blocks[0].state_dict())
    links.export(network, file)
    torch.testing.assert_close(links.load(file).state_dict(), network.state_dict(), rtol=0, atol=0)

    model = onnx.load(file)  # as an optimiser leaves it
    old = model.graph.initializer[0].name
    model.graph.initializer[0].name = "folded"
    for node in model.graph.node:
        node.input[:] = ["folded" if name == old else name for name in node.input]
    onnx.save(model, file)
    with pytest.raises(InputError, match=r"links\.onnx: lacks this network's weights"):
        links.load(file)
