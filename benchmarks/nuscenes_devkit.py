"""Scores ROOT/result.json with nuscenes-devkit, and writes its figures to ROOT/devkit.json.

It runs in the devkit's own environment: `python -I nuscenes_devkit.py ROOT VERSION SCENE,SCENE,...`.
"""

import json
import sys
from pathlib import Path

from nuscenes.eval.common.config import config_factory
from nuscenes.eval.tracking.evaluate import TrackingEval

root, version, scenes = Path(sys.argv[1]), sys.argv[2], sys.argv[3].split(",")
(root / version / "splits.json").write_text(json.dumps({"chosen": scenes}))
config = config_factory("tracking_nips_2019")
paths = str(root / "result.json"), "chosen", str(root / "devkit"), version, str(root)
metrics, _ = TrackingEval(config, *paths, verbose=False).evaluate()
(root / "devkit.json").write_text(json.dumps(metrics.serialize()))
