"""Write docs/report.png: the tutorial's paper as `theorycheck report` shows it. It needs Chromium."""

import os
import subprocess
from pathlib import Path
from tempfile import TemporaryDirectory

from PIL import Image, ImageOps

from theorycheck import report

DOCS = Path(__file__).parent
ONLY_THE_PAPER = "<style>nav, main > :not(section, [id^=section]) { display: none }</style></head>"
CHROMIUM = ["chromium", "--headless", "--disable-background-networking", "--disable-component-update"]
CHROMIUM += ["--no-sandbox"] * (os.geteuid() == 0)  # it does not start as root otherwise
WINDOW = ["--window-size=820,1400", "--hide-scrollbars"]
"""Wide enough for a README, and higher than the paper. The white margins are cut off."""

if __name__ == "__main__":
    with TemporaryDirectory() as folder:
        page = report(DOCS / "examples/draft.tex", out=folder).path
        page.write_text(page.read_text("utf-8").replace("</head>", ONLY_THE_PAPER), "utf-8")
        shot = Path(folder, "shot.png")
        subprocess.run([*CHROMIUM, *WINDOW, f"--screenshot={shot}", page.as_uri()], check=True)
        picture = Image.open(shot).convert("RGB")
    picture = picture.crop(ImageOps.invert(picture).getbbox())
    ImageOps.expand(picture, border=16, fill="white").save(DOCS / "report.png", optimize=True)
