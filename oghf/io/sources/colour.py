"""Any of Pillow's pixel formats to the 8-bit RGB that a viewer would show."""

import io

import numpy as np
from PIL import Image as Pillow
from PIL import ImageStat

from oghf.arrays import Array, Image

_PHOTOMETRIC_TAG, _WHITE_IS_ZERO = 262, 0


def to_rgb(picture: Pillow.Image) -> Image:
    if picture.mode in ("I", "F") or picture.mode.startswith("I;16"):
        picture = _from_deep_grey(picture)
    elif picture.mode == "CMYK":
        picture = _from_inks(picture)
    if picture.has_transparency_data:
        picture = _on_backdrop(picture.convert("LA" if picture.mode == "La" else "RGBA").convert("RGBA"))
    return np.array(picture if picture.mode == "RGB" else picture.convert("RGB"))


def to_eight_bits(samples: Array) -> Array:
    """Scale samples of any depth. White is inferred, as scanners store 10 to 14 bits in 16, and floats end at 1."""
    if samples.dtype == np.uint8:
        return samples
    values = np.nan_to_num(samples.astype(np.float32), copy=False, posinf=0, neginf=0)
    brightest = float(values.max())
    if brightest <= (1 if samples.dtype.kind != "f" else 2):  # resampling overshoots a little
        white = 1
    else:
        white = next((2**bits - 1 for bits in (8, 10, 12, 14, 16) if brightest < 2**bits), int(brightest))
    values *= 255 / white
    return values.round(out=values).clip(0, 255, out=values).astype(np.uint8)


def _from_deep_grey(picture: Pillow.Image) -> Pillow.Image:
    """Pillow's own conversion clips at 255, which turns a 16-bit scan white."""
    samples = np.asarray(picture)
    grey = to_eight_bits(samples)
    if getattr(picture, "tag_v2", {}).get(_PHOTOMETRIC_TAG) == _WHITE_IS_ZERO:  # Pillow inverts only up to 8 bits
        grey = 255 - grey
    if "transparency" in picture.info:
        alpha = (samples != picture.info["transparency"]).astype(np.uint8) * 255
        return Pillow.fromarray(np.dstack([grey, alpha]))
    return Pillow.fromarray(grey)


def _from_inks(picture: Pillow.Image) -> Pillow.Image:
    if profile := picture.info.get("icc_profile"):
        from PIL import ImageCms

        try:
            screen = ImageCms.createProfile("sRGB")
            return ImageCms.profileToProfile(picture, io.BytesIO(profile), screen, outputMode="RGB") or picture
        except ImageCms.PyCMSError:
            pass  # a damaged profile costs only the exact hues
    return picture.convert("RGB")


def _on_backdrop(picture: Pillow.Image) -> Pillow.Image:
    """Lay RGBA on white, or on black if it is nothing but light strokes, which white would swallow."""
    alpha = picture.getchannel("A")
    solid = alpha.point(lambda value: 255 * (value > 127))
    shades = ImageStat.Stat(picture.convert("L"), solid)
    strokes, dark = shades.count[0], sum(shades.h[:128])
    only_light = 0 < strokes < picture.width * picture.height / 2 and dark < strokes / 200 and shades.median[0] > 215
    backdrop = Pillow.new("RGB", picture.size, "black" if only_light else "white")
    backdrop.paste(picture, mask=alpha)
    return backdrop
