"""The link network: which pieces of text share a table, a row, a column and a cell.

It keeps a state for each piece and for each pair. A piece attends to its pairs, as in AlphaFold's Evoformer (Jumper et
al., 2021), and a pair (i, j) learns from all the paths (i, k), (k, j), which carries a row along a bend.
"""

import torch
from torch import Tensor, nn

from oghf.links.features import PAIR_FEATURES, PIECE_FEATURES
from oghf.links.network import PAIR_ANSWERS, PIECE_ANSWERS

HEADS, PATHS = 4, 8


class Block(nn.Module):
    def __init__(self, piece: int, pair: int) -> None:
        super().__init__()
        self.piece_norm, self.second_norm = nn.LayerNorm(piece), nn.LayerNorm(piece)
        self.read = nn.Linear(pair, 2 * PATHS + HEADS)
        self.values = nn.Linear(piece, piece)
        self.gather = nn.Sequential(
            nn.Linear(2 * piece + HEADS * pair, 2 * piece), nn.ReLU(), nn.Linear(2 * piece, piece)
        )
        self.ends, self.mix, self.out = nn.Linear(piece, 2 * pair), nn.Linear(pair + PATHS, pair), nn.Linear(pair, pair)

    def forward(self, pieces: Tensor, pairs: Tensor) -> tuple[Tensor, Tensor]:
        """`pieces` is (n, piece), and `pairs` (n, n, pair)."""
        own, seen = self.piece_norm(pieces), _normed(pairs)
        read = self.read(seen)
        attention = (2 * read[..., :HEADS]).transpose(1, 2).softmax(dim=2)  # (n, heads, n)
        others = attention.transpose(0, 1) @ self.values(own).unflatten(1, (HEADS, -1)).transpose(0, 1)
        pieces = pieces + self.gather(
            torch.cat([own, others.transpose(0, 1).flatten(1), (attention @ seen).flatten(1)], 1)
        )
        first, second = torch.sigmoid(2 * read[..., HEADS:] - 3).permute(2, 0, 1).contiguous().chunk(2)
        paths = torch.log(0.05 + first @ second.transpose(1, 2)).permute(1, 2, 0)
        start, end = self.ends(self.second_norm(pieces)).chunk(2, dim=1)
        return pieces, pairs + self.out(torch.relu(self.mix(torch.cat([seen, paths], 2)) + start[:, None] + end))


def _normed(states: Tensor) -> Tensor:
    return states * torch.rsqrt((states * states).mean(dim=-1, keepdim=True) + 1e-4)


class LinkNetwork(nn.Module):
    def __init__(self, piece: int = 64, pair: int = 32, blocks: int = 5) -> None:
        super().__init__()
        self.piece_in = nn.Sequential(nn.Linear(PIECE_FEATURES, 2 * piece), nn.ReLU(), nn.Linear(2 * piece, piece))
        self.ends, self.pair_in, self.pair_mix = (
            nn.Linear(piece, 4 * pair),
            nn.Linear(PAIR_FEATURES, 2 * pair),
            nn.Linear(2 * pair, pair),
        )
        self.blocks = nn.ModuleList(Block(piece, pair) for _ in range(blocks))
        self.piece_out = nn.Sequential(nn.LayerNorm(piece), nn.Linear(piece, len(PIECE_ANSWERS)))
        self.pair_out = nn.Linear(pair, len(PAIR_ANSWERS))

    def forward(self, pieces: Tensor, pairs: Tensor) -> tuple[Tensor, Tensor]:
        """Return log odds for each piece, and for each pair: the same both ways round."""
        pieces = self.piece_in(pieces)
        start, end = self.ends(pieces).chunk(2, dim=1)
        pairs = self.pair_mix(torch.relu(self.pair_in(pairs) + start[:, None] + end))
        for block in self.blocks:
            pieces, pairs = block(pieces, pairs)
        odds = self.pair_out(_normed(pairs))
        return self.piece_out(pieces), odds + odds.transpose(0, 1)
