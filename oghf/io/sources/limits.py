"""How much one input may hold. Sizes come from a file's header, so a refusal costs no decoding."""

from oghf.errors import InputError

MAX_PIXELS = 120_000_000  # admits the 108-megapixel mode of phones
MAX_SIDE = 32_000  # OpenCV's warps address pixels with 16 bits
MAX_PAGES = 1_000


def check_size(name: str, width: int, height: int) -> None:
    if min(width, height) < 1:
        raise InputError(f"{name}: the picture has no pixels")
    if width * height > MAX_PIXELS:
        raise InputError(f"{name}: {width} x {height} pixels is past the limit of {MAX_PIXELS // 10**6} megapixels")
    if max(width, height) > MAX_SIDE:
        raise InputError(f"{name}: {width} x {height} pixels is past the limit of {MAX_SIDE:,} pixels a side")
