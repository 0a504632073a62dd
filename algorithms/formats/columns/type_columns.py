"""Event types and magnitude types, both of which agencies call "Type"."""

from __future__ import annotations

import re
from collections.abc import Sequence

import numpy as np

from ...arrays import Bools, Floats, Texts
from ...distinct import distinct_values
from .headers import header
from .values import by_distinct, is_blank, parse_numbers, plain

_VAGUE_NAMES = ("type", "tipo", "typ", "tip", "тип", "m", "mt", "mx", "scale", "type2")  # the ISC has "TYPE" twice
# With every type of QuakeML and SeisComP that is no located rupture in rock.
_NOT_EARTHQUAKE = re.compile(
    r"^(q|qb|ex|nt|sn|th|ls|bc|lp|vlp|[ks][hmnx]|other( event)?)$"  # codes of ANSS and the ISC
    r"|blast|explos|quarry|slide|collapse|sonic|nuclear|avalanche|rock ?fall|(ice|frost) ?quake|eruption|meteor|thunder"
    r"|crash|acoustic|noise|atmospheric|debris|road cut|levee|anthropogenic|calving|lahar|pyroclastic|(?<!earth )tremor"
    r"|rocket|artillery|bomb|aircraft|long period|low frequency|hybrid|volcanic event"
    r"|duplicate|not existing|not locatable|outside of network|^no[nt] (an )?earthquake"
    r"|spreng|carrière|cantera|voladura|esplos|patlat|взрыв|発破|爆破"
)
_MINE_TREMOR = re.compile(r"min(e|ing)( induced)? tremor")  # what mines call their earthquakes
_MAGNITUDE_TYPE = re.compile(r"m([lwbsdcjhnevtir][a-z_()0-9]{0,5})?|[lwbsdch]|lr")


def vague_type_columns(names: Sequence[str]) -> list[str]:
    """Those that only their contents show to hold magnitude types."""
    return [name for name in names if header(name).stem in _VAGUE_NAMES]


def is_earthquake(event_type: Texts) -> Bools:
    """False only where the type says that the event is something else."""

    def counts(kind: str) -> bool:
        return not _NOT_EARTHQUAKE.search(_MINE_TREMOR.sub("", re.sub("[_-]", " ", plain(kind))))

    return by_distinct(event_type, counts, True)


def holds_magnitude_types(column: Texts | Floats) -> bool:
    """Whether a column with a vague name such as "Type" holds ML, Mw and the like."""
    sample = column[:: max(1, len(column) // 5000)]
    sample = sample[~is_blank(sample)]
    scales = by_distinct(sample, lambda text: bool(_MAGNITUDE_TYPE.fullmatch(plain(text))), False)
    # Old catalogs mark local events L and blasts Q, and those must stay event types.
    return len(sample) > 0 and scales.mean() > 0.8 and bool(is_earthquake(column).all())


def holds_event_types(column: Texts | Floats) -> bool:
    """Numbers are none: GrowClust's "et" is an error of time."""
    if column.dtype.kind not in "OU":
        return False
    kinds = np.array(distinct_values(column), dtype=object)
    kinds = kinds[~is_blank(kinds)]
    is_worded = bool(np.isnan(parse_numbers(kinds)).any()) or len(kinds) == 0
    return is_worded and not holds_magnitude_types(column)
