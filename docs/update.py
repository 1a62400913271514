"""Write the parts of the documentation that are made from the library: `python docs/update.py`."""

import io
from pathlib import Path

from PIL import Image  # comes with matplotlib

import symq
from symq.files.writing import write_atomically
from symq.publish.build.contents import contents

FOLDER = Path(__file__).parent


def main() -> None:
    write_atomically(FOLDER / "models.md", contents())
    sheet = symq.sheet("M/M/1", "M/M/c", "M/M/c/K", "M/G/1", dense=True)
    Image.open(io.BytesIO(sheet._pictures(130)[0])).convert("RGB").quantize(64).save(
        FOLDER / "sheet.png", optimize=True
    )
    symq.plot("M/G/1", "W", rho="0..1", ES=1, Cs=[0, 1, 2], output=FOLDER / "response.png")
    symq.plot("closed", "X", N="1..30", Z=5, D_1=1, D_2="N^2/100", output=FOLDER / "thrashing.png")


if __name__ == "__main__":
    main()
