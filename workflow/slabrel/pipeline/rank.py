"""The ranking, as its rule starts it: the results' folder, then each study's summary."""

import json
import sys
from pathlib import Path

from slabrel.output.report.ranking import ranking, write_ranking

if __name__ == "__main__":
    folder, *paths = map(Path, sys.argv[1:])
    write_ranking(ranking({path.parent.name: json.loads(path.read_bytes()) for path in paths}), folder)
