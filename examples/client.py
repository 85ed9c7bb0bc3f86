"""The Python client: a board's MTBF, then a redundant pair of it behind one radio.

Run it with a server's address, or with none for an embedded server.
"""

import sys
from pathlib import Path

from relclient import Block, BomLine, Client, Conditions, Evaluation

BOM = Path(__file__).with_name("controller.csv")
OUTDOORS = Conditions(environment="GF")

with Client(*sys.argv[1:2]) as client:
    board = client.rollup(BOM, conditions=OUTDOORS).boards[0]
    print(f"{board.name}: MTBF {board.mtbf_hours:,.0f} h, {board.unrated_lines} lines unrated")

    part = client.rate_part(BomLine(mpn="GRM155R71C104KA88D"), conditions=OUTDOORS).line
    print(f"{part.part_class}: {part.explanation.formula} = {part.explanation.worked} fpmh")

    pair = client.parallel((BOM, 2), name="pair", conditions=OUTDOORS, evaluation=Evaluation(mttr_hours=24))
    site = client.series(pair, Block(name="radio", mtbf_hours=400_000, mttr_hours=24), name="site").system
    print(f"{site.name}: MTBF {site.mtbf_hours:,.0f} h, availability {site.availability:.6f}")
