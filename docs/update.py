"""Write the parts of the manual that are made from the library. `make generate` runs this."""

import io
import shutil
import tempfile
from pathlib import Path

from PIL import Image  # comes with matplotlib
from staffing_plot import staffing_png

import symq
from symq.files.writing import write_atomically
from symq.publish.build.contents import contents

FOLDER = Path(__file__).parent


def save_small(png: bytes, name: str) -> None:
    """Save a picture with few colours, as it is committed."""
    Image.open(io.BytesIO(png)).convert("RGB").quantize(128, method=Image.Quantize.FASTOCTREE).save(
        FOLDER / name, optimize=True
    )


def picture_of_live_page() -> None:
    browser = shutil.which("chromium") or shutil.which("chromium-browser")
    if not browser:
        print("docs/live.png is left as it is, since Chromium is not installed")
        return
    from playwright.sync_api import sync_playwright

    measures = ["p0", "P_wait", "Lq", "Wq", "cdf_Wq"]
    values = {"lam": "100/h", "ES": "3min", "c": 7, "t": "20s"}
    with tempfile.TemporaryDirectory() as folder, sync_playwright() as playwright:
        path = Path(folder, "erlang.html")
        symq.sheet("M/M/c", measures=measures, values=values, live=True, output=path)
        chromium = playwright.chromium.launch(executable_path=browser, args=["--disable-background-networking"])
        page = chromium.new_page(viewport={"width": 1280, "height": 900})
        page.goto(path.as_uri())
        save_small(page.locator(".live").screenshot(), "live.png")


def main() -> None:
    write_atomically(FOLDER / "models.md", contents())
    sheet = symq.sheet("M/M/1", "M/M/c", "M/M/c/K", "M/G/1", dense=True)
    save_small(sheet._pictures(130)[0], "sheet.png")
    picture_of_live_page()
    save_small(staffing_png(), "staffing.png")
    symq.plot("M/G/1", "W", rho="0..1", ES=1, Cs=[0, 1, 2], output=FOLDER / "response.png")
    symq.plot("closed", "X", N="1..30", Z=5, D_1=1, D_2="N^2/100", output=FOLDER / "thrashing.png")


if __name__ == "__main__":
    main()
