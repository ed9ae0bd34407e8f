import pytest
import torch


@pytest.fixture(autouse=True)
def torch_settings_restored():
    """Training sets these for its whole process, and Hypothesis refuses to run with subnormal numbers flushed."""
    threads = torch.get_num_threads()
    yield
    torch.set_num_threads(threads)
    torch.set_flush_denormal(False)
