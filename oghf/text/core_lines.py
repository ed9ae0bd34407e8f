"""From the text detector's cores to a centre line and a height each."""

import numpy as np

from oghf.geometry.centre_lines import MIDDLE, fit_lines, lengths_of, mean_angle, rotation
from oghf.geometry.straightening import Straightening
from oghf.text.detector import Cores, margins_of
from oghf.text.pieces import NO_PIECES, Pieces

# In thicknesses of a core.
DIRECTED = 2.5  # a shorter core shows no direction
WORD = 4.0  # a longer one is more than a tall digit
LENGTH_A_DEGREE = 8.0  # of the polynomial that follows its bends
MOST_ANGLE = 0.9  # radians from the main direction


def main_angle(cores: Cores, level: bool = False) -> float | None:
    """Return the commonest direction of the words, if there are any; or of those that are about `level`."""
    angles, lengths, thicknesses = cores.axes()
    votes = np.minimum(lengths / thicknesses, 2 * WORD)  # so that a table outvotes prose
    words = (lengths > WORD * thicknesses) & ((np.abs(angles) < MOST_ANGLE) | (not level))
    if (
        votes[words].sum()
        <= 0.2 * votes[(np.abs(angles) < MOST_ANGLE) | (lengths < WORD * thicknesses) | (not level)].sum()
    ):
        return None
    angles, votes = angles[words], votes[words]
    nearness = np.cos(2 * (angles - np.linspace(0, np.pi, 36, endpoint=False)[:, None])).clip(0)
    return mean_angle(angles, votes * (nearness[(nearness @ votes).argmax()] > 0))


def lines_of(cores: Cores, main: float) -> Pieces:
    """Return a rough piece for each core. It runs about in the `main` direction, whatever the core's shape."""
    if not len(cores.owners):
        return NO_PIECES
    angles, lengths, thicknesses = cores.axes()
    aside = (angles - main + np.pi / 2) % np.pi - np.pi / 2
    directed = (lengths > DIRECTED * thicknesses) & (np.abs(aside) < MOST_ANGLE)
    degrees = np.where(directed, lengths / thicknesses / LENGTH_A_DEGREE + 1, 0).astype(int)
    angles = main + aside * directed
    lines = fit_lines(cores.points, cores.owners, angles, degrees)
    if directed.any() and not directed.all():  # the others run as their neighbours do
        guides = Pieces.of(lines[directed], 2 * thicknesses[directed])
        sheet = Straightening(lines, main, guides.unit, guides.ties())
        step, centres = rotation(main)[:, 0] * guides.unit, lines[:, MIDDLE]
        drop = (sheet.flat(centres + step) - sheet.flat(centres - step))[:, 1] / 2
        lines = fit_lines(cores.points, cores.owners, np.where(directed, angles, main - np.arctan(drop)), degrees)
    chords = lines[:, -1] - lines[:, 0]
    lengths = lengths_of(lines) + cores.pixel
    thicknesses = np.bincount(cores.owners) * cores.pixel**2 / lengths
    margins = margins_of(lengths, thicknesses)
    outwards = chords / np.linalg.norm(chords, axis=1, keepdims=True) * (margins + cores.pixel / 2)[:, None]
    return Pieces.of(lines + np.linspace(-outwards, outwards, lines.shape[1], axis=1), thicknesses + 2 * margins)
