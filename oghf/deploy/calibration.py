"""The pictures on which ranges are measured: the user's own, or generated ones."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import islice

import numpy as np
from onnx import ModelProto

from oghf.arrays import Array, Image
from oghf.cells.framing import frame, framed_image
from oghf.deploy.graph import fixed_size, input_shape, picture_input
from oghf.io.sources.inputs import find_inputs
from oghf.io.sources.pages import read_pages
from oghf.runtime.model_file import input_planes

SEED = 11  # of pictures that neither training nor validation uses


def sample_pictures(inputs: Sequence[str], count: int, long_side: int, seed: int = SEED) -> Iterator[Image]:
    """Yield up to `count` pictures, scaled and padded for a network.

    They are spread evenly over the files, folders and globs of `inputs`. Without any, they are generated.
    """
    for image in _read(inputs, count) if inputs else _generated(count, long_side, seed):
        height, width = image.shape[:2]
        yield framed_image(image, frame(width, height, long_side / max(width, height)))


def fitted(image: Image, size: tuple[int, int] | None) -> Image:
    """Return the picture scaled and padded to this width and height, if there are any."""
    height, width = image.shape[:2]
    if size is None or size == (width, height):
        return image
    return framed_image(image, frame(width, height, min(size[0] / width, size[1] / height), size))


def feeds(model: ModelProto, pictures: Iterable[Image]) -> Iterator[dict[str, Array]]:
    """Yield each picture as ONNX Runtime takes it for this model."""
    name, batch, size = picture_input(model).name, input_shape(model)[0] or 1, fixed_size(model)
    return ({name: input_planes(fitted(image, size), batch)} for image in pictures)


def _read(inputs: Sequence[str], count: int) -> Iterator[Image]:
    files, errors = find_inputs(inputs)
    if errors:
        raise errors[0]
    chosen = np.linspace(0, len(files) - 1, min(count, len(files))).round().astype(int)
    for index in chosen:
        yield from (page.image for page in islice(read_pages(files[index], words=False), count // len(chosen)))


def _generated(count: int, long_side: int, seed: int) -> Iterator[Image]:
    from oghf.data.examples import make_example

    return (make_example(np.random.default_rng([seed, index]), max(long_side, 128), None)[0] for index in range(count))
