"""The network's blocks and losses: torch only."""
