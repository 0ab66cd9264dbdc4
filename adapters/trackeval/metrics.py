"""What stands for `trackeval.metrics`."""

from __future__ import annotations

import math
from typing import Any

from tgospa_eval._internal import METRICS, Hota
from tgospa_eval._internal import ratio as _ratio

from ._host import HostClass, host_attribute
from ._metric import COMBINED, BuiltinMetric, Fields, Table
from ._output import save_curves
from ._tgospa import TGOSPA
from .utils import init_config

__all__ = ["CLEAR", "HOTA", "TGOSPA", "Count", "Identity", "JAndF"]

VACE, IDEucl, TrackMAP = (HostClass("metrics", name) for name in ("VACE", "IDEucl", "TrackMAP"))
_JF_NAMES = {"objects": "num_gt_tracks", "J": "J-Mean", "F": "F-Mean"}  # where they differ from ours


class HOTA(BuiltinMetric):
    """Most of its fields are arrays, with an entry for each threshold alpha in `array_labels`."""

    _counted_by = "hota"
    _detections = ("HOTA_TP", "HOTA_FN", "HOTA_FP")

    def __init__(self, config: dict[str, Any] | None = None) -> None:
        loosest = [name for name in Hota.fields if name.endswith("(0)")]
        super().__init__(floats=loosest, summary=[*Hota.fields])
        self.plottable, self.array_labels = True, Hota.alphas.copy()
        self.float_array_fields = [name for name in Hota.fields if name not in loosest]
        self.integer_array_fields = [*self._detections]
        self.fields = self.float_array_fields + self.integer_array_fields + loosest

    def plot_single_tracker_results(
        self, table_res: Table, tracker: str, cls: str, output_folder: str
    ) -> None:
        """Save the fields over alpha as CLASS_plot.pdf and CLASS_plot.png."""
        curves = {name: table_res[COMBINED][name] for name in self.float_array_fields}
        save_curves(self.array_labels, curves, tracker, cls, output_folder)

    def _sums(self, fields: Fields) -> Fields:
        weights = dict.fromkeys(Hota.summed, fields["HOTA_TP"]) | dict.fromkeys(self._detections, 1)
        return {name: fields[name] * weight for name, weight in weights.items()}

    def _row(self, sums: Fields) -> Fields:
        curves = Hota.curves(sums)
        return curves | {name: sums[name] for name in self._detections} | Hota.loosest(curves)


class _AtThreshold(BuiltinMetric):
    @staticmethod
    def get_default_config() -> dict[str, Any]:
        """THRESHOLD is the least similarity of a match."""
        return {"THRESHOLD": 0.5, "PRINT_CONFIG": True}

    def _configure(self, config: dict[str, Any] | None) -> None:
        self.config = init_config(config, self.get_default_config(), self.get_name())
        self.threshold = float(self.config["THRESHOLD"])


class CLEAR(_AtThreshold):
    """MOTA and the other CLEAR MOT figures."""

    _counted_by = "clear"
    _detections = ("CLR_TP", "CLR_FN", "CLR_FP")

    def __init__(self, config: dict[str, Any] | None = None) -> None:
        ratios, counts = _ratios_and_counts("clear")
        super().__init__(
            floats=[*ratios, "CLR_F1", "FP_per_frame", "MOTAL", "MOTP_sum"],
            integers=[*counts, "CLR_Frames"],
            summary=ratios + counts,
        )
        self._configure(config)

    def _of_sequence(self, totals: Fields, num_frames: int) -> Fields:
        if totals["CLR_TP"] or (totals["CLR_FN"] and totals["CLR_FP"]):
            return self._row(totals | {"CLR_Frames": num_frames})
        # Where a side is empty, TrackEval gives only the counts, and leaves out the frames.
        counts = {name: int(totals.get(name, 0)) for name in self.integer_fields}
        return dict.fromkeys(self.float_fields, 0) | counts | {"MLR": 1.0}

    def _sums(self, fields: Fields) -> Fields:
        return super()._sums(fields) | {"CLR_Frames": fields["CLR_Frames"]}

    def _row(self, sums: Fields) -> Fields:
        sums = {"CLR_Frames": 0} | sums
        matches, missed, false = (sums[name] for name in self._detections)
        return super()._row(sums) | {
            "MOTP_sum": sums["MOTP_sum"],
            "CLR_F1": _ratio(matches, matches + (missed + false) / 2),
            "FP_per_frame": _ratio(false, sums["CLR_Frames"]),
            "MOTAL": _ratio(matches - false - math.log10(sums["IDSW"] or 1), matches + missed),
        }


class Identity(_AtThreshold):
    """IDF1 and its parts."""

    _counted_by = "identity"
    _detections = ("IDTP", "IDFN", "IDFP")

    def __init__(self, config: dict[str, Any] | None = None) -> None:
        ratios, counts = _ratios_and_counts("identity")
        super().__init__(floats=ratios, integers=counts)
        self._configure(config)


class JAndF(BuiltinMetric):
    """TrackEval's J&F. It assigns results to objects by J alone, so it can differ from DAVIS's own."""

    _counted_by = "jf"

    def __init__(self, config: dict[str, Any] | None = None) -> None:
        means = [*(_JF_NAMES.get(name, name) for name in METRICS["jf"].summed[1:]), "J&F"]
        super().__init__(floats=means, integers=["num_gt_tracks"], summary=means)
        self.optim_type = "J"

    def combine_classes_det_averaged(self, all_res: Table) -> Fields:
        """As in TrackEval, the same as the average over classes."""
        return self.combine_classes_class_averaged(all_res)

    def _sums(self, fields: Fields) -> Fields:
        count, (_, *means) = fields["num_gt_tracks"], METRICS["jf"].summed
        return {"objects": count} | {name: count * fields[_JF_NAMES.get(name, name)] for name in means}

    def _row(self, sums: Fields) -> Fields:
        found = METRICS["jf"].derived(sums) | {"objects": int(sums["objects"])}
        return {_JF_NAMES.get(name, name): value for name, value in found.items()}


class Count(BuiltinMetric):
    """The numbers of detections and of ids. The evaluator always adds it."""

    _counted_by = "count"

    def __init__(self, config: dict[str, Any] | None = None) -> None:
        super().__init__(integers=[*METRICS["count"].fields])

    def _of_sequence(self, totals: Fields, num_frames: int) -> Fields:
        return self._row(totals) | {"Frames": num_frames}


def _ratios_and_counts(metric: str) -> tuple[list[str], list[str]]:
    kinds = METRICS[metric].fields
    return [name for name in kinds if "%" in kinds[name]], [name for name in kinds if "#" in kinds[name]]


def __getattr__(name: str) -> Any:
    return host_attribute("metrics", name)
