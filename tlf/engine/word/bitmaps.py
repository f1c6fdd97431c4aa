"""A bitmap as it looks on paper."""

from PIL import Image


def on_white(image: Image.Image) -> Image.Image:
    if image.mode.startswith("I"):  # 16-bit gray, which would be clipped to white
        image = image.point(lambda gray: gray / 256).convert("L")
    if not image.has_transparency_data:
        return image.convert("RGB")
    return Image.alpha_composite(Image.new("RGBA", image.size, "white"), image.convert("RGBA")).convert("RGB")
