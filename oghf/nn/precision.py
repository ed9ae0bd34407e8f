"""Which number types a device computes in natively."""

import torch


def cpu_has_bfloat16() -> bool:
    """Others emulate it, very slowly. torch tells only by a private function, which 2.4 lacks."""
    return getattr(torch.cpu, "_is_avx512_bf16_supported", lambda: False)()
